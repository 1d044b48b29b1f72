"""What a plan is judged by after its score: changeover time, and finishing soon."""

import itertools
import os

import pytest

from solver import Job, Operation, Plant, generate_plant, solve
from solver.solving import warm_up_routes
from tests.support.plant_checker import Floor
from tests.support.random_plants import checked, plain_facts, plant_of


@pytest.fixture(autouse=True, scope="module")
def compiled():
    warm_up_routes()


def relaxed(plant):
    return plant.replace(jobs=[job._replace(due=10**7) for job in plant.jobs])


def test_ten_jobs_that_alternate_end_with_one_changeover():
    jobs = [Job(f"J{n}", [Operation("M", 2, family="ab"[n % 2])], 100 + n) for n in range(10)]
    assert solve(Plant(jobs, changeovers=3)).timeline.changeover.sum() == 3


@pytest.mark.parametrize("method", ["exact", "fast"])
def test_the_last_changeover_can_be_removed(method):
    jobs = [Job("A", [Operation("M1", 2, family="x")], 20), Job("B", [Operation(["M1", "M2"], 4, family="y")], 5)]
    result = solve(Plant(jobs, changeovers=1), method)
    assert (result.objective, result.status, result.timeline.changeover.sum()) == (0, "optimal", 0)


def test_plain_plants_are_proven_at_the_brute_force_optimum():
    for seed in range(int(os.environ.get("PROOF_SEEDS", 100))):
        result = solve(plant_of(facts := plain_facts(seed)))
        best = Floor(facts).best_score()[2]
        assert (checked(facts, result.to_dict())[0], result.objective, result.status) == (best, best, "optimal"), seed


@pytest.mark.parametrize("method", ["exact", "fast"])
def test_a_line_with_time_to_spare_sets_up_for_each_family_about_once(method):
    plant = relaxed(generate_plant(jobs=60, machines=8, group_size=2, line=True, families=6))
    once = {(step.step, step.family): step.setup for step in plant.operations}
    result = solve(plant, method)
    assert result.status == "optimal"
    assert plant.in_units(result.timeline.changeover.sum()) <= 1.25 * sum(once.values())


def test_changeovers_are_not_saved_at_the_cost_of_a_due_date():
    jobs = [Job(f"J{n}", [Operation("M", 2, family="ab"[n % 2]), Operation("N", 1)], 5 * n + 3) for n in range(12)]
    result = solve(Plant(jobs, changeovers=3))
    assert (result.objective, result.status) == (0, "optimal")


def steps_that_fit_earlier(result):
    """Of a plant with one clock, plain routes and a set-up at each change of family."""
    steps = {(job.name, step.step): step for job in result.instance.jobs for step in job.operations}
    ready, queues, count = {}, {}, 0
    for row in result.operations:
        queues.setdefault(row["machine"], []).append(row | {"ready": ready.get(row["job"], 0)})
        ready[row["job"]] = row["finish"]

    def lost(before, row):
        old, new = (each and steps[each["job"], each["step"]] for each in (before, row))
        return new.setup if new and (not old or old.family != new.family) else 0

    for queue in queues.values():
        queue = [None, *queue, None]
        for at, row in enumerate(queue[1:-1], 1):
            saved = lost(queue[at - 1], row) + lost(row, queue[at + 1]) - lost(queue[at - 1], queue[at + 1])
            for before, after in itertools.pairwise(queue[:at]):
                start = max(row["ready"], (before["finish"] if before else 0) + lost(before, row))
                fits = start + row["finish"] - row["start"] + lost(row, after) <= after["start"]
                if fits and lost(before, row) + lost(row, after) - lost(before, after) <= saved:
                    count += 1
                    break
    return count


@pytest.mark.parametrize("families", [0, 5])
def test_no_step_of_a_finished_plan_fits_into_an_earlier_gap(families):
    plant = generate_plant(jobs=40, machines=10, group_size=2, families=families, tardiness_factor=0.4)

    def unfinished(checks):
        calls = itertools.count()
        return solve(plant, cancel=lambda: next(calls) > checks)

    assert any(steps_that_fit_earlier(unfinished(checks)) for checks in (300, 400, 500))
    assert steps_that_fit_earlier(solve(plant, "fast")) == 0
