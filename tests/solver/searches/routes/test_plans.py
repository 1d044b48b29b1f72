"""Plans and bounds against the independent checker. PROOF_SEEDS runs more cases."""

import itertools
import os
from fractions import Fraction

import pytest

from solver import Instance, Job, Machine, Operation, Plant, generate, generate_plant, solve
from solver.model.plant.records import Progress
from solver.model.plant.timetable import score
from solver.searches.routes import cooling, finishing, stages, team, turns
from solver.searches.routes.annealing.annealer import OperationAnnealer
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Layout
from solver.solving import warm_up_routes
from tests.support.plant_checker import Floor
from tests.support.random_plants import FEATURES, checked, plant_of, random_facts, tiny_facts

SEEDS = int(os.environ.get("PROOF_SEEDS", 200))


def after_checks(count):
    calls = itertools.count()
    return lambda: next(calls) >= count


@pytest.fixture(autouse=True, scope="module")
def compiled():
    warm_up_routes()


@pytest.fixture
def short_turns(monkeypatch):
    """Every stage gets its turn within a few dozen checks."""
    monkeypatch.setattr("solver.solving.usable_cores", lambda: 1)  # waiting for other threads uses up checks
    monkeypatch.setattr(team, "TIME_SLICE", 60_000)
    monkeypatch.setattr(turns, "_LEAST_TURN", 100_000)
    monkeypatch.setattr(turns, "_TURN_PER_NODE", 0)
    monkeypatch.setattr(finishing, "_MOST_WORK", 1_000_000)
    monkeypatch.setattr(cooling, "_FIRST_ROUND", 5_000)
    monkeypatch.setattr(stages, "_MOST_RULE_WORK", 0)
    monkeypatch.setattr(stages, "_PRICE_LEVELS", (stages._Level(4, 6, 0.3), stages._Level(32, 12, 0.03)))


def assert_can_be_run(facts, result):
    assert checked(facts, result.to_dict()) == (result.objective, result.total_tardiness, result.late_jobs)


def score_of(result):
    plant = result.instance
    lock_delay, firm_delay, total = score(plant.routes, result.timeline)
    return tuple(Fraction(ticks, plant.ticks_per_unit) for ticks in (lock_delay, firm_delay, total))


def test_tiny_plants_are_proven_at_the_brute_force_optimum():
    for seed in range(SEEDS):
        facts = tiny_facts(seed)
        result = solve(plant_of(facts))
        assert_can_be_run(facts, result)
        assert (score_of(result), result.status) == (Floor(facts).best_score(), "optimal"), seed


@pytest.mark.usefixtures("short_turns")
def test_without_the_exact_search_no_bound_is_above_the_optimum(monkeypatch):
    monkeypatch.setattr(stages, "TINY", 0)
    monkeypatch.setattr(stages, "_BRANCHED", 0)
    raised = 0
    for seed in range(SEEDS, SEEDS + SEEDS // 2):
        plant, best = plant_of(facts := tiny_facts(seed)), Floor(facts).best_score()
        result = solve(plant, cancel=after_checks(60))
        assert_can_be_run(facts, result)
        assert result.lower_bound <= float(best[2]), seed
        assert score_of(result) == best if result.status == "optimal" else score_of(result) >= best, seed
        raised += result.lower_bound > solve(plant, "edd").lower_bound
    assert raised > SEEDS // 15


@pytest.mark.parametrize("method", ["exact", "edd", "spt", "atc", "as-given"])
@pytest.mark.usefixtures("short_turns")
def test_every_plan_can_be_run_and_every_report_is_true(method):
    for seed in range(SEEDS // (8 if method == "exact" else 20)):
        facts, reports = random_facts(seed, 70, machines=6, features=FEATURES), []
        result = solve(plant_of(facts), method, progress=reports.append, cancel=after_checks(150))
        assert_can_be_run(facts, result)
        assert [each.total_ticks for each in reports] == [each.timeline.cost.sum() for each in reports], seed
        assert reports[-1].total_ticks == result.total_ticks >= result.bound_ticks


@pytest.mark.parametrize("seed", range(6))
def test_fast_stops_by_itself_and_repeats(seed):
    plant = plant_of(facts := random_facts(seed, 25, machines=4, features=FEATURES))
    one, other = solve(plant, "fast"), solve(plant, "fast")
    assert_can_be_run(facts, one)
    assert (one.operations, one.lower_bound, one.cut_short) == (other.operations, other.lower_bound, None)


def test_the_search_beats_every_rule_and_repeats_for_the_same_work():
    plant = generate_plant(jobs=40, machines=8, group_size=2, heaviest=5, families=3, links=4, shifts=True)
    one, other = (solve(plant, time_limit=None, cancel=after_checks(500), threads=1) for _ in range(2))
    assert (one.operations, one.cut_short) == (other.operations, "cancelled")
    assert 0 < one.lower_bound < one.objective < min(solve(plant, rule).objective for rule in ("edd", "spt", "atc"))


def test_a_free_machine_takes_the_best_operation_that_waits():
    jobs = [
        Job("Long", [Operation("Saw", 5), Operation(None, wait=0)], 6),
        Job("Late", [Operation("Saw", 1, release=1)], 2),
        Job("Short", [Operation("Saw", 2)], 9),
    ]
    assert [solve(Plant(jobs), rule).sequence for rule in ("edd", "spt", "as-given")] == [
        ["Long", "Late", "Short"],
        ["Short", "Late", "Long"],
        ["Long", "Late", "Short"],
    ]


def test_machines_that_nothing_joins_keep_their_proofs():
    lists = [generate(jobs=120, seed=1), generate(jobs=40, heaviest=9, seed=2)]
    jobs = [
        Job(f"{machine}-{name}", [Operation(None, wait=2), Operation(machine, p, wait=3)], due + 5, weight)
        for machine, each in zip("AB", lists, strict=True)
        for name, p, due, weight in zip(each.names, each.durations, each.due_dates, each.weights, strict=True)
    ]
    routed = [Job(name, [Operation("C", 2), Operation("D", 2)], 4) for name in "XY"]
    result = solve(Plant(jobs + routed))
    assert (result.status, result.objective) == ("optimal", sum(solve(each).objective for each in lists) + 2)


def test_down_time_counts_as_tardiness_on_one_machine_too():
    plant = Plant([Job(name, [Operation("Saw", 2)], 2) for name in "AB"], [Machine("Saw", down=[(3, 13)])])
    assert (solve(plant).objective, solve(plant).status, solve(Instance([2, 2], [2, 2])).objective) == (
        12,
        "optimal",
        2,
    )


def planned_like(result):
    places = {step: (result.machine_of(step), place, *result.uses_of(step)) for place, step in enumerate(result.steps)}
    steps = (step._replace(planned=places[at]) for at, step in enumerate(result.instance.operations))
    return result.instance.replace(
        jobs=[job._replace(operations=[next(steps) for _ in job.operations]) for job in result.instance.jobs]
    )


@pytest.mark.usefixtures("short_turns")
def test_a_plan_in_use_changes_only_for_a_gain():
    for seed in range(SEEDS // 5):
        facts = random_facts(seed, 8 + seed % 30, machines=4, features=FEATURES)
        old = solve(plant_of(facts), "exact" if seed % 2 else "spt", cancel=after_checks(100))
        new = solve(planned_like(old), cancel=after_checks(100))
        assert_can_be_run(facts, new)
        assert score_of(new) < score_of(old) or sorted(map(str, new.operations)) == sorted(map(str, old.operations)), (
            seed
        )


def test_a_gain_leaves_the_rest_of_the_plan_in_use_alone():
    plant = generate_plant(jobs=60, machines=6, group_size=2, tardiness_factor=0, due_range=0)
    old = solve(plant.replace(jobs=[job._replace(due=10**6) for job in plant.jobs]), "as-given")
    rushed = planned_like(old)
    rushed = rushed.replace(jobs=[job._replace(due=0) if job.name == "J50" else job for job in rushed.jobs])
    new = solve(rushed, cancel=after_checks(300), threads=1)
    assert new.objective == sum(step.duration for step in plant.jobs[49].operations)

    def queues(result):
        rows = [row for row in result.operations if row["job"] != "J50"]
        return [[(row["job"], row["step"]) for row in rows if row["machine"] == each.name] for each in plant.machines]

    assert queues(new) == queues(old)


@pytest.mark.usefixtures("short_turns")
def test_annealing_alone_reaches_the_optimum_of_jobs_of_one_step(monkeypatch):
    monkeypatch.setattr(stages, "TINY", 0)
    monkeypatch.setattr(stages, "_BRANCHED", 0)
    suited = reached = 0
    for seed in range(SEEDS // 2):
        facts = random_facts(seed, 14, machines=3) | {"first": []}
        steps = {name: [step for step in job["steps"] if step["work"]][:1] for name, job in facts["jobs"].items()}
        facts["jobs"] = {
            name: facts["jobs"][name] | {"steps": own, "after": []} for name, own in list(steps.items())[:6] if own
        }
        if facts["jobs"]:
            result, optimum = solve(plant_of(facts), cancel=after_checks(80)), Floor(facts).optimum()
            assert_can_be_run(facts, result)
            assert result.lower_bound <= optimum <= result.objective, seed
            suited, reached = suited + 1, reached + (result.objective == optimum)
    assert reached >= 0.97 * suited > SEEDS // 4


def test_a_short_walk_improves_a_poor_plan():
    """The compiler may fold away arithmetic that wraps around in signed numbers, and then no move is ever tried."""
    graph = Layout(generate_plant(jobs=20, machines=4).routes).graph
    walker = OperationAnnealer(graph, 1)
    walker.start_from(start := Dispatcher(graph).by_rank(graph.steps["p"][: graph.size]))
    walker.walk(1.0, 3_000_000)
    assert walker.best().total < 0.9 * start.total


@pytest.mark.parametrize("method", ["edd", "fast"])
@pytest.mark.parametrize("is_linked", [False, True])
def test_a_step_that_claims_to_have_handed_over_still_follows_what_it_waits_for(method, is_linked):
    first, begun = Operation("Saw", 5, wait=4), Operation("Mill", 4, overlap=0.5, progress=Progress(handover=1))
    rush = Job("Rush", [Operation("Saw", 3), Operation("Drill", 1)], 4, firm=True)
    steps = [begun, Operation("Drill", 2)]
    own = [Job("A", [first], 1), Job("B", steps, 2, after="A")] if is_linked else [Job("B", [first, *steps], 2)]
    plan = solve(Plant([*own, rush]), method)
    assert {row["machine"]: row["start"] for row in plan.operations if row["job"] != "Rush"} == {
        "Saw": 3,
        "Mill": 12,
        "Drill": 15,
    }
