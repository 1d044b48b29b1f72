"""Why a job is late."""

import io

import openpyxl

from solver import Job, Machine, Operation, Plant, solve
from solver.formats.exports import export
from tests.support.plant_checker import Floor
from tests.support.random_plants import MONDAY, plant_of, random_facts


def test_the_reasons_add_up_to_each_finish():
    seen = set()
    for seed in range(200):
        facts = random_facts(seed, 25, machines=4)
        result, floor = solve(plant_of(facts), "atc" if seed % 2 else "spt"), Floor(facts)
        assert len(result.why_late()) == result.late_jobs
        for each in result.why_late():
            finish = int((each.finish - MONDAY).total_seconds() // 3600) if facts["is_dated"] else each.finish
            assert sum(each.parts.values()) + sum(each.queueing.values()) == floor.counted(None, finish), seed
            assert min(each.parts.values()) >= 0 < min(each.queueing.values(), default=1), seed
            assert each.late_by == floor.lateness(each.job, finish)
            assert each.alone <= each.finish
            seen |= {part for part, time in each.parts.items() if time}
    assert len(seen) == 6


def test_the_finish_alone_is_that_of_a_plant_with_no_other_job():
    for seed in range(100):
        facts = random_facts(seed, 12)
        for each in solve(plant_of(facts), "edd").why_late():
            job = facts["jobs"][each.job]
            is_chain = len({step["step"] for step in job["steps"]}) == len(job["steps"])
            if is_chain and not job["after"] and all(len(step["machines"]) <= 1 for step in job["steps"]):
                alone = solve(plant_of(facts | {"jobs": {each.job: job}, "first": []}))
                assert each.alone == min(alone.schedule()[0].finish, each.finish), seed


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
    assert [*book["Why late"].values][1][2:-1] == ("B", 9, 14, 5, 8, 1, 0, 5, 1, 2, 2, 3, "Saw: 3", "A")
    assert [*book["Queues"].values][1][2:5] == ("Saw", 3, 1)
