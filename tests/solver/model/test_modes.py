"""Machines that differ: durations by machine, speeds, and changeovers by machine and by attribute."""

import pytest

from solver import InputError, Instance, Job, Machine, Mode, Operation, Plant, solve


def runs(result):
    return [(row["job"], row["machine"], row["start"], row["finish"]) for row in result.operations]


def test_a_step_runs_in_one_of_its_modes():
    jobs = [Job(name, [Operation({"Lathe A": 3, "Lathe B": 4.5})], due) for name, due in (("X", 3), ("Y", 4))]
    result = solve(Plant(jobs))
    assert sorted(runs(result)) == [("X", "Lathe A", 0, 3), ("Y", "Lathe B", 0, 4.5)]
    assert (result.objective, result.status) == (0.5, "optimal")


def test_modes_with_equal_times_are_plain_alternatives():
    [step] = Plant([Job("X", [Operation({"A": 2, "B": 2})])]).operations
    assert step == Plant([Job("X", [Operation(["A", "B"], 2)])]).operations[0]


@pytest.mark.parametrize(("speed", "finish"), [(0.8, 4.75), (0.7, 1 + 30 / 7), (1.5, 3)])
def test_speed_divides_the_duration_and_leaves_the_set_up(speed, finish):
    plant = Plant([Job("X", [Operation("Lathe", 3, setup=1)], 0)], [Machine("Lathe", speed=speed)])
    assert solve(plant).objective == pytest.approx(finish, rel=1e-15)


def test_many_odd_speeds_are_rounded_in_favour_of_waiting():
    speeds = [0.83, 0.89, 0.97, 1.01, 1.03, 1.07, 1.09, 1.13, 1.27, 1.31]
    jobs = [Job(str(speed), [Operation(f"M{speed}", 5)], 0) for speed in speeds]
    result = solve(Plant(jobs, [Machine(f"M{speed}", speed=speed) for speed in speeds]))
    assert all(0 <= row["finish"] - 5 / float(row["job"]) < 1e-6 for row in result.operations)


def test_a_changeover_for_a_machine_overrules_its_group_and_the_general_row():
    machines = [Machine("A", "Presses"), Machine("B", "Presses"), Machine("C")]
    steps = {name: [Operation(name, 1, family=family) for family in "xy"] for name in "ABC"}
    table = {("x", "y"): 5, ("y", "x"): 9, ("Presses", "x", "y"): 3, ("A", "x", "y"): 1}
    result = solve(Plant([Job(name, steps[name], 0) for name in steps], machines, changeovers=table))
    assert {slot.job: slot.finish for slot in result.schedule()} == {"A": 3, "B": 5, "C": 7}


def test_a_change_costs_the_sum_of_the_attributes_that_differ():
    families = ["red | 40", "red | 60", "blue | 40"]
    times = {"Colour": 20, "Width": 45}
    plant = Plant([Job("X", [Operation("M", 1, family=each) for each in families], 0)], changeovers=times)
    instance = Instance([1] * 3, [0] * 3, families=families, changeovers=times)
    assert solve(plant).timeline.changeover.tolist() == [0, 45, 65]
    assert solve(instance, "as-given").timeline.changeover.tolist() == [0, 45, 65]


def test_a_plant_keeps_the_changeovers_that_it_does_not_need_yet():
    plant = Plant([Job("X", [Operation("M", 1, family="x")], 0)], changeovers={("x", "y"): 2, ("y", "x"): 7})
    more = plant.replace(jobs=[*plant.jobs, Job("Y", [Operation("M", 1, family="y")], 0)])
    assert solve(more).objective == 1 + 4


@pytest.mark.parametrize(
    ("step", "more", "words"),
    [
        (Operation({"A": 1, "B": 0}), {}, "step '1': one of its modes takes no time"),
        (Operation([Mode("A", 1, 5), Mode("A", 2, 0)], family="x"), {}, "two modes on 'A'"),
        (Operation("A", 1), {"machines": [Machine("A", speed=0)]}, "its speed is 0"),
        (Operation("A", 1, family="red"), {"changeovers": {"Colour": 1, "Width": 2}}, "'red' lacks a value"),
        (
            Operation("A", 1, family="x"),
            {"machines": [Machine("A", set_up_for="y")], "changeovers": {("B", "y", "x"): 1}},
            "no time from 'y' to 'x' .* on 'A'",
        ),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(step, more, words):
    with pytest.raises(InputError, match=words):
        Plant([Job("X", [step])], **more)
