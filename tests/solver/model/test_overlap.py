"""Steps that begin before the one before them ends, and steps that have begun already."""

import pytest

from solver import InputError, Job, Machine, Operation, Plant, solve
from solver.model.plant.records import Progress


def times(*steps, **more):
    result = solve(Plant([Job("A", steps, 0)], **more))
    assert result.status == "optimal"
    return [(row["start"], row["finish"]) for row in sorted(result.operations, key=lambda row: row["step"])]


def test_a_slower_step_begins_once_the_share_is_done():
    assert times(Operation("Saw", 4, wait=1, overlap=0.25), Operation("Mill", 10)) == [(0, 4), (2, 12)]


def test_a_quicker_step_begins_late_enough_not_to_run_dry():
    assert times(Operation("Saw", 10, wait=1, overlap=0.25), Operation("Mill", 2)) == [(0, 10), (9.5, 11.5)]


def test_a_set_up_without_families_is_not_part_of_the_lot():
    assert times(Operation("Saw", 4, setup=2, overlap=0.5), Operation("Mill", 8, setup=1)) == [(0, 6), (4, 13)]


def test_overlap_is_ignored_across_a_link():
    jobs = [Job("A", [Operation("Saw", 4, overlap=0.25)]), Job("B", [Operation("Mill", 4)], 0, after="A")]
    assert solve(Plant(jobs)).objective == 8


@pytest.mark.parametrize("share", [-0.1, 1.5, 25])
def test_an_overlap_outside_0_to_1_is_refused(share):
    with pytest.raises(InputError, match=r"Job 'A', step '1': its overlap is .* from 0 to 1"):
        times(Operation("Saw", 4, overlap=share), Operation("Mill", 1))


def test_a_step_that_has_begun_has_only_the_rest_to_do():
    running = Operation("Oven", 10, family="r", setup=3, overlap=0.5, progress=Progress("Oven", 0, 4))
    machines = [Machine("Oven", count="unlimited"), "Mill"]
    assert times(running, Operation("Mill", 20, family="r"), machines=machines) == [(0, 6), (1, 21)]
    passed = running._replace(wait=5, progress=Progress("Oven", 0, 7, 3))
    assert times(passed, Operation("Mill", 20, family="r"), machines=machines) == [(0, 3), (3, 23)]


def test_a_changeover_under_way_counts_only_on_its_machine():
    step = Operation({"A": 5, "B": 1}, family="r", setup=8, progress=Progress("A", changeover=3))
    assert times(step) == [(3, 8)]
