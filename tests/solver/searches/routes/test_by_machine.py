import random

import pytest

from solver import InputError, Instance, Job, Machine, Operation, Plant, solve
from solver.methods import METHODS
from solver.model.plant.records import Progress
from solver.searches.routes.one_machine import independent_machines


def machine_lists(seed):
    """Returns the arguments of an Instance for each machine."""
    rng = random.Random(seed)
    lists = {}
    for machine in ("Saw", "Mill", "Lathe")[: rng.randint(1, 3)]:
        jobs = range(rng.randint(1, 7))
        lists[machine] = {
            "durations": [rng.randint(1, 9) for _ in jobs],
            "due_dates": [rng.randint(0, 20) for _ in jobs],
            "names": [f"{machine} {job}" for job in jobs],
            "weights": [rng.randint(1, 4) if seed % 2 else 1 for _ in jobs],
            "release_dates": [rng.randint(0, 12) if seed % 3 == 1 else 0 for _ in jobs],
            "after": [[f"{machine} 0"] * (job > 0 and seed % 5 == 2 and rng.random() < 0.3) for job in jobs],
        }
        if seed % 4 == 3:
            lists[machine] |= {"families": [rng.choice("ab") for _ in jobs], "setups": [2 for _ in jobs]}
    return lists


def as_jobs(machine, own):
    families, setups = (own.get(field, [None] * len(own["names"])) for field in ("families", "setups"))
    for job, name in enumerate(own["names"]):
        step = Operation(
            machine, own["durations"][job], release=own["release_dates"][job], family=families[job], setup=setups[job]
        )
        yield Job(name, [step], own["due_dates"][job], own["weights"][job], own["after"][job])


@pytest.mark.parametrize("method", METHODS)
def test_each_independent_machine_gets_the_sequence_of_its_own_instance(method):
    for seed in range(20):
        lists = machine_lists(seed)
        plan = solve(Plant(job for machine, own in lists.items() for job in as_jobs(machine, own)), method)
        alone = {machine: solve(Instance(**own), method) for machine, own in lists.items()}
        for machine, result in alone.items():
            assert [step["job"] for step in plan.operations if step["machine"] == machine] == result.sequence, seed
        assert plan.objective == sum(result.objective for result in alone.values())
        assert plan.status == "optimal" or method != "exact"


def test_the_papers_method_keeps_locks_and_down_time_and_leaves_outside_work_alone():
    jobs = [
        Job("Long", [Operation("Saw", 5)], 5),
        Job("Pinned", [Operation("Saw", 1, locked=2)], 30),
        Job("Milled", [Operation("Mill", 3, wait=1)], 4),
        Job("Bought", [Operation(None, wait=6)], 4),
    ]
    plan = solve(Plant(jobs, ["Saw", Machine("Mill", down=[(1, 3)])]), "greedy")
    assert {slot.job: slot.finish for slot in plan.schedule()} == {"Pinned": 3, "Long": 8, "Milled": 6, "Bought": 6}


@pytest.mark.parametrize(
    "jobs",
    [
        [Job("A", [Operation("Saw", 1), Operation("Mill", 1)])],
        [Job("A", [Operation(["Saw", "Mill"], 1)])],
        [Job("A", [Operation("Saw", 1)]), Job("B", [Operation("Mill", 1)], after=["A"])],
        [Job("A", [Operation("Saw", 1, needs="Ann")]), Job("B", [Operation("Mill", 1, needs="Ann")])],
    ],
)
def test_the_papers_method_refuses_machines_that_something_joins(jobs):
    with pytest.raises(InputError, match="exact"):
        solve(Plant(jobs), "greedy")


@pytest.mark.parametrize(("left", "family"), [(0, None), (1, "blue"), (3, "red")])
def test_one_machine_keeps_its_proof_while_a_changeover_is_under_way(left, family):
    rng = random.Random(left)
    rows = [(rng.randint(1, 9), rng.randint(0, 60), rng.choice(["red", "blue"])) for _ in range(14)]
    begun = Operation("Saw", 2, family="red", setup=4, fixed=0, progress=Progress("Saw", left))
    jobs = [Job(f"J{at}", [Operation("Saw", p, family=own, setup=4)], due) for at, (p, due, own) in enumerate(rows)]
    plant = Plant([Job("Begun", [begun], 0), *jobs], [Machine("Saw", set_up_for=family)])
    durations, dues, families = zip(*rows, strict=True)
    others = solve(Instance(durations, dues, start=left + 2, families=families, setups=4, set_up_for="red"))
    assert independent_machines(plant.routes, must_bound=True)
    assert (solve(plant).objective, solve(plant).status) == (left + 2 + others.objective, "optimal")
