"""A script for a release's own code. It prints seeded problems as that release stored and exported them."""

import base64
import inspect
import json
import random
from datetime import date, datetime
from fractions import Fraction

from solver.formats.exports import export

import solver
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
    from tests.support import random_plants  # the release's own
    from tests.support.random_plants import plant_of, random_facts

    is_format_4 = hasattr(solver, "Mode")

    def in_fractions(step, source):
        duration = step.duration * Fraction(source.randint(1, 9), source.choice([1, 3, 4]))
        setup = source.choice([0, Fraction(1, 4), Fraction(2, 3)]) if duration else 0
        return step._replace(duration=duration, setup=setup)

    for seed in range(60):
        source = random.Random(seed)
        plant = plant_of(random_facts(seed, 10, **({"features": random_plants.FEATURES} if is_format_4 else {})))
        jobs = [job._replace(operations=[in_fractions(step, source) for step in job.operations]) for job in plant.jobs]
        yield plant.replace(jobs=jobs) if seed % 2 and not (is_format_4 and plant.routes.has_commitments) else plant
    yield solver.generate_plant(jobs=12, machines=4, group_size=2, families=3, links=2, shifts=True)

    # Input that later versions read in another way.
    Job, Operation, Machine = solver.Job, solver.Operation, solver.Machine
    yield solver.Plant([Job("A", [Operation("Saw", 2, step=20), Operation("Mill", 3, step=10)], 1)])
    yield solver.Plant([Job("A", [Operation("Saw", 2, step=float("nan")), Operation("Mill", 3, step=float("nan"))], 1)])
    yield solver.Plant([Job(name, [Operation("A|B", 2)], 1) for name in (["A", "B"] if is_format_4 else TWINS)])
    yield solver.Plant([Job("A", [Operation("Saw", 0, setup=4, family="r"), Operation("Saw", 1, family="r")], 0)])
    yield solver.Plant([Job("A", [Operation("Saw", 2, family="red", setup=3)], 1)], [Machine("Saw", set_up_for="Red")])
    table = {("r", "b"): 1, ("b", "r"): 2, ("r", "g"): Fraction(1, 7)}
    yield solver.Plant([Job(name, [Operation("Saw", 2, family=name)], 1) for name in "rb"], changeovers=table)

    # Plants that later versions time in another way.
    week = {"start": datetime(2027, 3, 8, 8), "hours": "08:00-16:00", "days": "mon-fri"}
    waiting = [Job("A", [Operation("Saw", 2, wait=5), Operation("Saw", 1)], date(2027, 3, 8))]
    for unit in ("hours", "days"):
        yield solver.Plant(waiting, ["Saw", Machine("Oven", hours="mon-sun 0-24")], unit=unit, **week)
    yield solver.Plant(waiting, [Machine("Saw", hours="9-5")], unit="days", **week | {"hours": "8-4"})
    if is_format_4:
        yield solver.Plant(waiting, [Machine("Saw", overtime=[(date(2027, 3, 9), 3)])], unit="days", **week)
        moulded = [Operation(press, 1, family="Lid", setup=2, needs="Mould") for press in ("P1", "P2", "P1")]
        yield solver.Plant([Job("A", moulded, 0)])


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
