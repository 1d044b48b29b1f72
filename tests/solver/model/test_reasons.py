"""Why a job is late."""

import io
from datetime import datetime

import openpyxl

from solver import Job, Machine, Operation, Plant, solve
from solver.exports import export
from solver.model.plant.alone import Alone
from solver.model.plant.reasons import CAUSES
from tests.support.plant_checker import Floor
from tests.support.random_plants import FEATURES, MONDAY, plant_of, random_facts, tiny_facts


def test_the_reasons_add_up_to_each_finish():
    seen = set()
    for seed in range(100):
        facts = random_facts(seed, 25, machines=4, features=FEATURES)
        result, floor = solve(plant_of(facts), "atc" if seed % 2 else "spt"), Floor(facts)
        assert len(result.why_late()) == result.late_jobs
        for each in result.why_late():
            finish = int((each.finish - MONDAY).total_seconds() // 3600) if facts["is_dated"] else each.finish
            assert sum(each.parts.values()) + sum(each.queueing.values()) == floor.counted("whole", finish), seed
            assert min(each.parts.values()) >= 0 < min(each.queueing.values(), default=1), seed
            assert each.late_by == float(floor.lateness(each.job, finish))
            assert each.alone <= each.finish
            assert sum(cause.time for cause in each.causes) == floor.counted("whole", finish), seed
            assert all(cause.time > 0 for cause in each.causes), seed
            assert sum(each.down.values()) + each.off_shift == each.parts["off"], seed
            assert sum(each.waiting_for.values()) == each.parts.get("resources", 0), seed
            assert all(facts["machines"][name]["down"] for name in each.down), seed
            assert facts["is_dated"] or not each.off_shift, seed
            seen |= {cause.kind for cause in each.causes}
    assert seen == CAUSES.keys() - {"resource"}


def test_the_finish_alone_is_the_best_in_a_plant_with_no_other_job():
    for seed in range(80):
        facts = tiny_facts(seed) | {"first": []}
        for job in facts["jobs"].values():
            for step in job["steps"]:
                step["release"] = max(step["release"], step.pop("lock", 0))
        plant = plant_of(facts)
        alone = Alone(plant.routes)
        for number, (name, job) in enumerate(facts["jobs"].items()):
            if not job["after"]:
                floor = Floor(facts)  # with the clocks of the whole plant
                floor.jobs = {name: job | {"weight": 1, "firm": False}}
                floor.lateness = lambda _, done, floor=floor: floor.counted("whole", done)
                best = floor.optimum()
                assert list(map(plant.in_units, alone.soonest(number))) == [best, best], seed


def test_a_job_is_late_alone_only_if_no_choice_of_machines_is_in_time():
    steps = [Operation(["M1", "M2"], 2, family="r"), Operation("M1", 2, family="b", setup=5)]
    result = solve(Plant([Job("B", [Operation("M1", 9, family="r")]), Job("A", steps, 7)]), "as-given")
    [late] = result.why_late()
    assert (late.alone, late.is_late_alone, late.is_alone_exact) == (7, False, True)


def test_the_night_is_told_from_a_breakdown_and_is_never_the_main_cause():
    down = [(datetime(2027, 3, 8, 15), datetime(2027, 3, 9, 9))]
    machines = [Machine("Saw", hours="08:00-16:00", down=down), Machine("Oven")]
    plant = Plant(
        [Job("A", [Operation("Saw", 8)], MONDAY), Job("B", [Operation("Oven", 1)])],
        machines,
        start=MONDAY,
        unit="hours",
    )
    [late] = solve(plant).why_late()
    assert (late.parts["off"], late.down, late.off_shift) == (26, {"Saw": 2}, 24)
    assert late.main_cause.label == "Saw down"


def test_waits_for_a_tool_an_operator_and_a_lock_are_named():
    jobs = [
        Job("A", [Operation("P1", 4, needs="Mould")], 4),
        Job("B", [Operation("P2", 6, needs="Ann")], 6),
        Job("C", [Operation("P3", 1, needs=["Mould", "Ann"]), Operation("P4", 1, locked=10)], 7),
    ]
    [late] = solve(Plant(jobs, [Machine("Mould", kind="tool"), Machine("Ann", kind="operator")]), "edd").why_late()
    assert (late.waiting_for, late.queueing, late.locked) == ({"Mould": 4, "Ann": 2}, {}, 3)
    assert (late.parts["resources"], late.parts["release"], late.main_cause.label) == (6, 3, "Waiting for Mould")


def test_with_overlap_a_step_counts_until_the_next_is_ready():
    jobs = [Job("A", [Operation("Mill", 3)], 3), Job("B", [Operation("Saw", 4, overlap=0.25), Operation("Mill", 8)], 4)]
    [late] = solve(Plant(jobs), "edd").why_late()
    assert (late.finish, late.parts["work"], late.queueing, late.behind) == (11, 9, {"Mill": 2}, {"A": 2})


def test_a_worked_example_in_python_and_in_the_workbook():
    jobs = [
        Job("A", [Operation("Saw", 4, family="x")], 4),
        Job("B", [Operation("Saw", 3, wait=2, release=1, family="y", setup=1), Operation("Mill", 2, family="y")], 9),
    ]
    result = solve(Plant(jobs, [Machine("Saw", down=[(6, 8)]), Machine("Mill")]), "edd")
    [late] = result.why_late()
    assert late.parts == {"release": 1, "links": 0, "work": 5, "changeovers": 1, "waits": 2, "off": 2}
    assert (late.finish, late.queueing, late.behind) == (14, {"Saw": 3}, {"A": 3})
    assert (late.alone, late.is_late_alone, result.queueing()) == (8, False, {"Saw": 3})
    book = openpyxl.load_workbook(io.BytesIO(export([result], "xlsx")))
    assert [*book["Why late"].values][1][2:16] == ("B", 9, 14, 5, 8, 1, 0, 5, 1, 2, 2, 3, "Saw: 3", "A")
    assert [*book["Queues"].values][1][2:5] == ("Saw", 3, 1)


def test_a_job_needs_no_new_date_if_another_can_set_the_machine_up_for_it():
    slow = Job("Slow", [Operation("M", 2, family="r", setup=9)], 5, weight=0)
    quick = Job("Quick", [Operation("M", 1, family="r", setup=1)], 9)
    [reasons] = solve(Plant([slow, quick]), "as-given").why_late()[-1:]
    assert (reasons.job, reasons.alone, reasons.is_late_alone) == ("Slow", 11, False)
    assert solve(Plant([slow])).why_late()[0].is_late_alone
