"""Choices and profiles that releases saved. Their pages and commands wrote those in released/, for the files there."""

import json
import re
from datetime import datetime
from pathlib import Path

import pytest

from solver import read
from solver.reading.earlier import from_choices
from solver.reading.files import read_all
from solver.reading.mapping import Filter
from solver.reading.profiles import as_plain, from_plain
from tests.support.files import with_part_changed, zipped
from tests.support.reading import book, warnings
from tests.support.stack import invoke

RELEASED = Path(__file__).parent / "released"
SAVED = json.loads((RELEASED / "choices.json").read_text())
START = datetime(2027, 3, 8, 8)


def read_with(name, files, start=None):
    files = files if isinstance(files, dict) else {each: (RELEASED / each).read_bytes() for each in files}
    [reading] = read_all(files.items(), from_choices(SAVED[name]["choices"]).for_today(start=start))
    assert not reading.is_refused, (reading.doubts, reading.faults)
    return reading.problems[0]


def with_a_new_down_time():
    saved = (RELEASED / "week.xlsx").read_bytes()
    old, new = b"2027-03-08 08:00..2027-03-08 10:00", b"2027-03-09 12:00..2027-03-09 14:00"
    return with_part_changed(saved, "xl/worksheets/sheet2.xml", old, new)


@pytest.mark.parametrize("kept_as", ["choices", "profile"])
def test_a_workbooks_choices_hold_and_their_grid_hides_no_down_time(kept_as):
    if kept_as == "choices":
        plant = read_with("4 page workbook", {"tuesday.xlsx": with_a_new_down_time()}, START)
    else:
        [plant] = read(with_a_new_down_time(), name="tuesday.xlsx", profile=RELEASED / "profile.zip", start=START)
    saw, mill = plant.machine_table
    assert (datetime(2027, 3, 9, 12), datetime(2027, 3, 9, 14)) in saw.down
    assert (mill.count, mill.hours) == (2, "06:00-14:00")
    assert (plant.hours, plant.days_off, plant.unit) == ("mon-fri 08:00-16:00", "2027-03-11", "hours")
    assert {job.name: (job.weight, [step.duration for step in job.operations]) for job in plant.jobs} == {
        "A": (7, [4]),
        "B": (1, [2]),
        "C": (1, [3, 1]),
    }
    assert plant.changeovers["Red", "Blue"] == 2
    # The tick was turned off. A profile has no ticks, and its `use` reads as the flag does.
    assert any(step.release for step in plant.operations) == (kept_as == "profile")


@pytest.mark.parametrize(("hours", "warns"), [("10:00-12:00", True), ("06:00-14:00", False), ("", False)])
def test_todays_hours_go_before_those_of_a_grid_that_was_saved_whole(hours, warns):
    said = from_choices({"machines": [["Mill", "", "2", "06:00-14:00"]], "unit": "hours"}).for_today(start=START)
    today = book(Orders="Order,Machine,Hours,Due\nA,Mill,1,2027-03-09", Machines=f"Machine,Hours,Count\nMill,{hours},1")
    [mill] = (plant := read_all([("today.xlsx", today)], said)[0].problems[0]).machine_table
    assert (mill.hours, mill.count, bool(warnings(plant))) == (hours or "06:00-14:00", 2, warns)


@pytest.mark.parametrize("is_saved_anew", [False, True])
@pytest.mark.parametrize(("cell", "time", "warns"), [("5", 5, True), ("0", 0, True), ("2", 2, False), ("", 2, False)])
def test_todays_changeovers_go_before_those_of_a_grid_that_was_saved_whole(cell, time, warns, is_saved_anew):
    said = from_choices({"pairs": SAVED["4 page workbook"]["choices"]["pairs"], "unit": "hours"})
    said = from_plain(as_plain(said.mapping)) if is_saved_anew else said
    today = book(
        Orders="Order,Hours,Due,Colour\nA,1,1,red\nB,1,2,Blue\nC,1,3,Green",
        Changeovers=f"From,Red,Blue,Green\nRed,0,{cell},1\nBlue,0,0,1\nGreen,1,1,0",
    )
    [instance] = read_all([("today.xlsx", today)], said)[0].problems
    assert (instance.changeovers["red", "Blue"], instance.changeovers["Green", "red"]) == (time, 1)
    assert re.findall("red|Blue|Green", warnings(instance)) == ["red", "Blue"] * warns


@pytest.mark.parametrize("kept_as", ["zip", "unpacked", "saved anew"])
@pytest.mark.parametrize("picked", [["Wash"], ["Park"], ["Wash", "Park"], ["Park", "Wash"], []])
def test_a_sheet_that_was_picked_by_hand_goes_before_a_profiles_grid(picked, kept_as, tmp_path):
    """The release put such a sheet last among those that the user had skipped."""
    files = {
        "profile.toml": f'unit = "hours"\nskip_sheet = {["Old", *picked]}\n'
        'changeovers = "changeovers.tsv"\nmachines = "machines.tsv"',
        "changeovers.tsv": "from\tto\ttime\nRed\tBlue\t2\nBlue\tRed\t1\n",
        "machines.tsv": "Machine\tGroup\tCount\tHours\tDays\tDown\tSet up for\nSaw\t\t2\t\t\t\t\n",
    }
    for name, text in files.items() if kept_as == "unpacked" else ():
        (tmp_path / name).write_text(text)
    if not (profile := tmp_path / "profile.toml").exists():
        profile.write_bytes(zipped(files))
    orders = "Order,Machine,Hours,Due,Colour\nA,Saw,1,1,Red\nB,Saw,1,2,Blue"
    sheets = {"Wash": "X,Red,Blue\nRed,0,5\nBlue,,0", "Park": "Machine,Count\nSaw,3"}
    (today := tmp_path / "today.xlsx").write_bytes(
        book(Orders=orders, Old=orders, **{each: sheets[each] for each in picked})
    )
    if kept_as == "saved anew":
        assert not invoke("check", today, "--profile", profile, "--save-profile", profile).exit_code
    [plant] = read(today, profile=profile)
    assert plant.changeovers.items() >= {(("Red", "Blue"), 5 if "Wash" in picked else 2), (("Blue", "Red"), 1)}
    assert (plant.names, len(plant.machines)) == (("A", "B"), 3 if "Park" in picked else 2)


def test_a_grids_times_from_the_start_hold():
    pairs = [["Red", "Blue", "0"], ["Blue", "Red", "0"], ["start", "Red", "3"], ["start", "Blue", "0"]]
    said = from_choices({"pairs": pairs, "unit": "hours"})
    [instance] = read_all([("a.csv", b"Order,Hours,Due,Colour\nA,1,1,Red\nB,1,2,Blue")], said)[0].problems
    assert (instance.changeovers[None, "Red"], instance.changeovers[None, "Blue"]) == (3, 0)


def test_two_files_are_joined_under_other_names_and_by_the_profile():
    files = {"b.csv": (RELEASED / "times.csv").read_bytes(), "a.csv": (RELEASED / "orders.csv").read_bytes()}
    [profiled] = read(RELEASED / "orders.csv", profile=RELEASED / "profile.toml")
    for instance in (read_with("4 page two files", files), profiled):
        assert (instance.names, instance.durations) == (("A", "B"), (5, 3))


@pytest.mark.parametrize("name", ["2 page list", "3 page list"])
def test_a_lists_corrections_ticks_weights_and_changeovers(name):
    instance = read_with(name, ["paint.csv"])
    assert (instance.names, instance.durations, instance.weights) == (("a", "b"), (2, 3), (7, 1))
    assert (instance.changeovers["Red", "Blue"], instance.release_of(0)) == (2, None)


@pytest.mark.parametrize("name", ["3 page plant", "3 submit"])
def test_a_plants_machines(name):
    assert {each.name for each in read_with(name, ["routes.csv"]).machines} == {"Saw 1", "Saw 2", "Mill"}


def test_the_tables_that_the_command_kept_need_no_file():
    plant = read_with("4 submit", ["steps.csv"])
    assert [step.duration for step in plant.operations] == [2, 3, 3]
    assert {each.name: each.speed for each in plant.machines} == {"Saw 1": 1, "Saw 2": 1, "Mill": 0.5}
    assert plant.changeovers["Red", "Blue"] == 3


def test_answers_and_corrections_go_by_their_layout():
    answers = [
        [["job", "kind"], "rows", "Which rows count?", "Not rework", "where", "Kind!=Rework", ""],
        [["job", "kind"], "due", "Which is the due date?", "Ship", "columns", "due=Ship", "3, 4"],
        [["other"], "due", "Which is the due date?", "Need", "columns", "due=Need", "3, 4"],
    ]
    corrections = [[["other"], {"unit": "days"}], [["job", "kind"], {"where": ["Site=N"], "unit": "minutes"}]]
    saved = {
        "answers": answers,
        "corrections": corrections,
        "ticks": {"operator-unsure": False, "weight-unsure": False},
    }
    mapping = from_choices(saved, {("job", "kind")}).mapping
    assert mapping.where == (Filter("Kind", ("Rework",), keeps=False), Filter("Site", ("N",)))
    assert (mapping.unit, {role: each.name for role, each in mapping.columns.items()}) == (
        "minutes",
        {"due": "Ship", "operator": "none"},
    )
