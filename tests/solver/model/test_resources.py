"""Tools and operators: what they hold up, when they work, and what is refused."""

from datetime import datetime

import pytest

from solver import InputError, Job, Machine, Operation, Plant, solve

DATED = {"start": datetime(2027, 3, 8, 8), "unit": "hours", "hours": "08:00-16:00", "days": "mon-fri"}


def test_a_mould_serves_one_press_at_a_time_through_its_changeover():
    jobs = [Job(name, [Operation(f"Press {name}", 2, family=name, setup=1, needs="Mould")], 0) for name in "AB"]
    result = solve(Plant(jobs))
    assert [(row["start"], row["finish"], row["uses"]) for row in result.operations] == [
        (1, 3, ["Mould"]),
        (4, 6, ["Mould"]),
    ]
    assert result.status == "optimal"


def test_a_person_in_two_groups_is_one_person():
    table = ["Saw", "Mill", Machine("Ann", ["Sawyers", "Millers"])]
    jobs = [Job("A", [Operation("Saw", 2, needs="Sawyers")], 2), Job("B", [Operation("Mill", 2, needs="Millers")], 2)]
    plant = Plant(jobs, table)
    assert [(each.name, each.kind) for each in plant.resources] == [("Ann", "resource")]
    assert (solve(plant).objective, solve(plant.replace()).objective) == (2, 2)


def test_two_of_a_group_are_two_people():
    jobs = [Job(name, [Operation(name, 2, needs=["Fitter", "Fitter"])], 2) for name in "AB"]
    assert [solve(Plant(jobs, [Machine("Fitter", count=count)])).objective for count in (2, 3, 4)] == [2, 2, 0]


def test_work_pauses_with_its_operator_who_does_not_extend_the_clock():
    plant = Plant([Job("A", [Operation("Saw", 5, needs="Ann")])], ["Saw", Machine("Ann", hours="12:00-22:00")], **DATED)
    [row] = solve(plant).operations
    assert (row["start"], row["finish"]) == (datetime(2027, 3, 8, 12), datetime(2027, 3, 9, 13))
    assert plant.clock.week.day_seconds == 8 * 3600


@pytest.mark.parametrize(
    ("needs", "table", "words"),
    [
        ("Ann", ["Saw", Machine("Ann", hours="18:00-22:00")], "step '1' can never run: the hours of 'Ann' never meet"),
        (["Ann", "Ann"], None, "needs Ann and Ann at once, and there are too few"),
        ("Saw", None, "'Saw', which is both a machine and a tool"),
    ],
)
def test_needs_that_cannot_be_met_are_refused_by_name(needs, table, words):
    with pytest.raises(InputError, match=words):
        Plant([Job("A", [Operation("Saw", 1, needs=needs)])], table, **DATED)
