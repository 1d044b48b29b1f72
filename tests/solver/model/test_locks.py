"""Locks and firm dates: kept before all else, missed by as little as can be, and refused when they clash."""

import pytest

from solver import InputError, Job, Operation, Plant, generate_plant, solve

SAW = [Job(name, [Operation(["Saw 1", "Saw 2"], 4), Operation("Mill", 2)], 6) for name in "ABC"]


def row_of(result, job, step):
    return next(row for row in result.operations if (row["job"], row["step"]) == (job, step))


@pytest.mark.parametrize("method", ["exact", "fast", "edd", "spt", "atc", "as-given"])
def test_every_method_keeps_a_lock_that_can_be_kept(method):
    result = solve(Plant(SAW, locks={"C/1": ("Saw 2", 1), "A/1": "Saw 2", "C/2": (None, 5)}), method)
    assert [(row["machine"], row["start"]) for row in (row_of(result, "C", "1"), row_of(result, "C", "2"))] == [
        ("Saw 2", 1),
        ("Mill", 5),
    ]
    assert (row_of(result, "A", "1")["machine"], result.missed_locks) == ("Saw 2", {})


def test_an_impossible_lock_is_missed_by_as_little_as_can_be_and_said_first():
    result = solve(Plant(SAW, locks={"C/2": ("Mill", 1)}, notes=["Read from a list."]))
    assert (result.missed_locks, result.status) == ({"C/2": 3}, "optimal")
    assert result.notes[0] == "Warning: The plan misses locked starts: C/2 by 3. No plan does better."


def test_a_firm_date_comes_before_any_weight():
    jobs = [Job("Big", [Operation("M", 4)], 4, weight=1_000), Job("Promised", [Operation("M", 4)], 4, firm=True)]
    result = solve(Plant(jobs))
    assert (result.sequence, result.objective, result.status) == (["Promised", "Big"], 4_000, "optimal")


def test_a_total_at_its_bound_is_no_proof_while_a_firm_date_might_be_missed_by_less():
    jobs = [Job(name, [Operation("M", p)], 0, weight=0, firm=True) for name, p in (("A", 5), ("B", 1))]
    result = solve(Plant(jobs), "as-given")
    assert (result.objective, result.lower_bound, result.status, result.gap) == (0, 0, "feasible", None)


def test_the_first_plan_of_a_large_plant_keeps_its_locks():
    plant = generate_plant(jobs=200, machines=8, group_size=2)
    rows = solve(plant, "spt").operations[::25]
    locks = {
        (row["job"], row["step"]): (row["machine"], row["start"]) for row in rows if row["step"] == rows[0]["step"]
    }
    assert len(locks) > 3
    assert solve(plant.replace(locks=locks), cancel=lambda: True).missed_locks == {}


@pytest.mark.parametrize(
    ("locks", "words"),
    [
        ({"A/1": ("Saw 1", 0), "B/1": ("Saw 1", 3)}, "'A/1' and 'B/1' clash: both need 'Saw 1'"),
        ({"A/1": ("Saw 1", 0), "A/2": ("Mill", 3)}, "'A/1' and 'A/2' clash: the second must wait"),
        ({"A/1": "Mill"}, "step '1' is locked to 'Mill', on which it cannot run. Choose from Saw 1, Saw 2"),
        ({"A/3": "Mill"}, "Choose from A/1, A/2"),
        ({"A/1": 5}, "must be a machine, or a pair"),
    ],
)
def test_bad_locks_are_refused_by_name(locks, words):
    with pytest.raises(InputError, match=words):
        Plant(SAW, locks=locks)


def test_the_delays_of_locked_steps_side_by_side_add_up():
    steps = [Operation("Saw", 3, step="1"), *(Operation(name, 1, step="2", locked=1) for name in ("A", "B"))]
    assert solve(Plant([Job("J", steps)])).missed_locks == {"J/2": 4}
