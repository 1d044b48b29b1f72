"""What a release stored must open in every later one. Never regenerate a fixture: add one for a new format."""

import json
from datetime import date, datetime
from pathlib import Path

import pytest

from solver import generate, solve
from tests.support.stack import eventually, run_process
from worker import QueueError
from worker.store.connection import FORMAT


def load(up, number):
    stored = json.loads((Path(__file__).parent / f"stored_format_{number}.json").read_text())
    loading = up.redis.pipeline()
    for command in stored["commands"]:
        loading.execute_command(*command)
    loading.execute()
    return stored


def test_format_1_opens_whole_and_its_unfinished_batch_goes_on(up):
    stored = load(up, 1)
    finished, unfinished = stored["finished"], stored["unfinished"]

    progress = up.client.progress(finished)
    assert (progress.state, progress.settings.title, progress.total, progress.failed) == ("finished", "Week 10 ✓", 6, 1)
    assert up.client.refusals(finished) == ["bad.csv: it is empty."]
    week, week_edd, shifted, _, long, failed = up.client.results(finished)
    assert (week.total_tardiness, week.status, week_edd.total_tardiness, week_edd.status) == (
        26,
        "optimal",
        53.5,
        "feasible",
    )
    assert week.schedule()[0] == (
        1,
        "Pump flange",
        2.5,
        date(2027, 3, 8),
        datetime(2027, 3, 8, 8),
        datetime(2027, 3, 8, 10, 30),
        0,
    )
    assert week.extra_columns()["Customer"][0] == "Water"
    assert week.instance.clock.week.days_off == (date(2027, 4, 1),)
    assert (shifted.instance.start, shifted.total_tardiness, shifted.notes) == (180, 184.75, ["A note."])
    assert (long.cut_short, long.status) == ("time limit", "feasible")
    assert up.client.details(finished, 2)[0].history[-1][1:] == (long.total_tardiness, long.lower_bound)
    assert (failed.status, failed.reason) == ("failed", "A reason.")

    eventually(lambda: up.client.progress(unfinished).ended)
    assert [result.total_tardiness for result in up.client.results(unfinished)] == [39.9, 58.4]


def test_a_newer_format_is_refused_untouched(up):
    batch = up.client.submit([generate(jobs=5)])
    up.client.wait(batch)
    up.redis.set("dueline:format", FORMAT + 1)
    before = {key: up.redis.execute_command("MEMORY", "USAGE", key) for key in up.redis.keys("dueline:batch*")}
    for request in (up.client.batches, lambda: up.client.submit([generate(jobs=5)]), lambda: up.client.delete(batch)):
        with pytest.raises(QueueError, match="newer Dueline"):
            request()
    refused = run_process("worker", "--data-dir", up.data_dir)
    assert (refused.returncode, "newer Dueline" in refused.stderr) == (1, True)
    assert before == {key: up.redis.execute_command("MEMORY", "USAGE", key) for key in up.redis.keys("dueline:batch*")}
    assert up.redis.getset("dueline:format", FORMAT) == str(FORMAT + 1)


def test_format_2_opens_whole(up):
    stored = load(up, 2)
    lathe, press, booth = up.client.results(stored["batch"])
    assert [(result.objective, result.status) for result in (lathe, press, booth)] == [
        (total, "optimal") for total in stored["objectives"]
    ]
    assert (lathe.instance.machine, lathe.sequence[0]) == ("Lathe", "Hub")
    assert lathe.instance.release_of(2) == datetime(2027, 3, 10, 8)
    assert (press.instance.after[1], press.instance.setups[0]) == ((0,), 0.75)
    assert booth.instance.changeovers["Black", "White"] == 1.5
    assert up.client.attached(stored["batch"], "choices") == {"hours": "08:00-16:00"}


def test_format_3_opens_whole(up):
    best, by_due_date = up.client.results(load(up, 3)["batch"])
    assert [(each.objective, each.status) for each in (best, by_due_date)] == [(7, "optimal"), (10.5, "feasible")]
    flange = best.to_frame().set_index("job").loc["Flange ✓"]
    assert list(zip(flange["machine"], flange["start"], flange["finish"], strict=True)) == [
        ("Saw", datetime(2027, 3, 8, 11, 30), datetime(2027, 3, 8, 14, 30)),
        ("Lathe 1", datetime(2027, 3, 8, 14, 30), datetime(2027, 3, 9, 11)),
    ]
    assert {late.job: late.parts for late in best.why_late()} == {
        "Flange ✓": {"release": 1, "links": 0, "work": 7.5, "changeovers": 0.5, "waits": 0, "off": 2},
        "Shaft": {"release": 0, "links": 0, "work": 7, "changeovers": 1, "waits": 9, "off": 2},
    }
    assert [(job.name, job.weight, job.after) for job in best.instance.jobs] == [
        ("Shaft", 2, ()),
        ("Flange ✓", 1, ()),
        ("Hub", 1, ("Flange ✓",)),
    ]
    assert solve(best.instance).objective == 7


def test_format_4_opens_whole(up):
    moulding, by_machine = up.client.results(load(up, 4)["batch"])
    assert [(each.objective, each.status) for each in (moulding, by_machine)] == [(2.5, "optimal"), (2, "optimal")]
    assert [(step["machine"], step["start"], step["finish"], step.get("uses")) for step in moulding.operations] == [
        ("Press 1", datetime(2027, 3, 8, 8), datetime(2027, 3, 8, 11), ["Mould 12", "Ann"]),
        ("Lathe A", datetime(2027, 3, 8, 8, 45), datetime(2027, 3, 8, 11, 45), None),
        ("Press 1", datetime(2027, 3, 8, 13), datetime(2027, 3, 8, 15), ["Mould 12"]),
        ("Lathe B", datetime(2027, 3, 8, 15), datetime(2027, 3, 9, 8, 15), None),
    ]
    plant = moulding.instance
    pressing, turning, locked, _ = plant.operations
    assert (pressing.planned, pressing.progress) == (("Press 1", 0, "Mould 12", "Ann"), ("Press 1", 0, 1, None, ()))
    assert (pressing.overlap, pressing.locked_to, locked.locked) == (0.25, "Press 1", datetime(2027, 3, 8, 13))
    assert turning.modes[1] == (("Lathe B",), 4.5, 0.5, (("Setters",),))
    assert [(each.kind, each.group) for each in plant.resources[:2]] == [
        ("tool", None),
        ("operator", ("Setters", "Packers")),
    ]
    assert ([job.firm for job in plant.jobs], plant.changeovers) == ([True, False], {"Colour": 0.5, "Width": 1})
    assert [step["start"] for step in by_machine.operations] == [0, 1, 1.25, 3]


def test_format_5_opens_whole(up):
    [plan] = up.client.results(load(up, 5)["batch"])
    assert (plan.objective, plan.status) == (7, "optimal")
    assert [(step["machine"], step["start"], step["finish"]) for step in plan.operations] == [
        ("P1", datetime(2027, 3, 8, 9), datetime(2027, 3, 8, 11)),
        ("P2", datetime(2027, 3, 8, 12), datetime(2027, 3, 8, 14)),
        ("P1", datetime(2027, 3, 9, 13), datetime(2027, 3, 9, 15)),
    ]
    press, _, oven, mould = plan.instance.stations
    assert (press.overtime, oven.was_used, mould.is_mould, mould.mounted_on) == (((None, 1),), True, True, "P1")
    assert plan.timeline.changeover.all()
