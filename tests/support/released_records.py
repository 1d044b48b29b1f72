"""A script for a release's own code. It prints seeded problems as that release stored and exported them."""

import base64
import inspect
import json
import random
from fractions import Fraction

import solver
from solver.formats.exports import export
from worker.store.records import encode_instance, encode_schedule

TWINS = ["Caf\u00e9", "Cafe\u0301"]  # one name in two Unicode forms, which these releases kept apart


def instances():
    for seed in range(20):
        source = random.Random(seed)
        durations = [Fraction(source.randint(1, 30), source.choice([1, 3, 4])) for _ in range(5)]
        more = {}
        if "families" in inspect.signature(solver.Instance).parameters:
            table = {(one, other): source.choice([0, 0.1, 2]) for one in "rbg" for other in "rbg" if one != other}
            more = {"families": source.choices("rb", k=5), "changeovers": source.choice([table, 0.5])}
            more |= {"weights": source.choices([0.5, 1, 3], k=5), "release_dates": source.choices([0, 7.5], k=5)}
            more |= {"set_up_for": "R"} if more["changeovers"] == 0.5 and hasattr(solver, "Plant") else {}
        yield solver.Instance(durations, source.choices(range(30), k=5), [*TWINS, *"abc"], seed % 3, **more)


def plants():
    from tests.support.random_plants import plant_of, random_facts  # the release's own

    def in_fractions(step, source):
        duration = step.duration * Fraction(source.randint(1, 9), source.choice([1, 3, 4]))
        setup = source.choice([0, Fraction(1, 4), Fraction(2, 3)]) if duration else 0
        return step._replace(duration=duration, setup=setup)

    for seed in range(60):
        source = random.Random(seed)
        plant = plant_of(random_facts(seed, 10))
        jobs = [job._replace(operations=[in_fractions(step, source) for step in job.operations]) for job in plant.jobs]
        yield plant.replace(jobs=jobs) if seed % 2 else plant
    yield solver.generate_plant(jobs=12, machines=4, group_size=2, families=3, links=2, shifts=True)

    # Input that later versions read in another way.
    Job, Operation, Machine = solver.Job, solver.Operation, solver.Machine
    yield solver.Plant([Job("A", [Operation("Saw", 2, step=20), Operation("Mill", 3, step=10)], 1)])
    yield solver.Plant([Job("A", [Operation("Saw", 2, step=float("nan")), Operation("Mill", 3, step=float("nan"))], 1)])
    yield solver.Plant([Job(name, [Operation("A|B", 2)], 1) for name in TWINS])
    yield solver.Plant([Job("A", [Operation("Saw", 0, setup=4, family="r"), Operation("Saw", 1, family="r")], 0)])
    yield solver.Plant([Job("A", [Operation("Saw", 2, family="red", setup=3)], 1)], [Machine("Saw", set_up_for="Red")])
    table = {("r", "b"): 1, ("b", "r"): 2, ("r", "g"): Fraction(1, 7)}
    yield solver.Plant([Job(name, [Operation("Saw", 2, family=name)], 1) for name in "rb"], changeovers=table)


def main():
    for number, problem in enumerate([*instances(), *(plants() if hasattr(solver, "Plant") else ())]):
        result = solver.solve(problem, "edd")
        saved = {"instance": encode_instance(problem), "schedule": encode_schedule(result, [])}
        saved |= {"result": result.to_dict(), "slots": [list(map(str, slot)) for slot in result.schedule()]}
        saved |= {"ticks_per_unit": problem.ticks_per_unit, "exports": {}}
        for kind in ["csv", "json", "xlsx"][number % 3 :][:1]:
            content = export([result], kind)
            try:
                [again] = solver.read(content)
            except solver.InputError:
                continue
            saved["exports"][kind] = base64.b64encode(content).decode(), encode_instance(again)
        print(json.dumps(saved))


if __name__ == "__main__":
    main()
