"""What the pickers make of a choice, checked by reading the file with it."""

import io
import zipfile

import pytest

from dashboard.views.new_batch import machine_grid, shop_choices
from dashboard.views.new_batch.corrections import (
    kind_of,
    role_of,
    with_answer,
    with_keys,
    with_kind,
    with_option,
    with_role,
)
from dashboard.views.new_batch.profile import profile_file
from dashboard.views.new_batch.saved import known_corrections
from dashboard.views.new_batch.table_pickers import with_the_pages_cure
from dashboard.words import without_flags
from solver import read
from solver.formats.options import ReadOptions
from solver.formats.reading import read_all
from tests.support.files import xlsx

ORDERS = [["Order", "Item", "Spare", "Due"], ["A", "k1", "k2", 4], ["B", "k2", "k1", 5]]
TIMES = [["Q1", "Q2", "Q3"], ["k1", 3, 30], ["k2", 5, 50]]


class Planner:
    """Makes choices as the page does: each on the reading that the last one gave."""

    def __init__(self, content, name="a.xlsx"):
        self.file = name, content
        self.take({})

    def take(self, corrections):
        self.corrections = corrections
        [self.reading] = read_all([self.file], ReadOptions(use="all", **corrections), opens_files=False)

    def table(self, name):
        return next(table for table in self.reading.tables if table.name == name)

    def kind(self, name, kind):
        self.take(with_kind(self.corrections, self.reading.tables, self.table(name), kind))
        assert kind_of(self.corrections, self.table(name)) == kind

    def role(self, name, letter, role):
        def column():
            return next(each for each in self.table(name).columns if each.letter == letter)

        self.take(with_role(self.corrections, self.table(name), column(), role))
        assert role_of(self.corrections, self.table(name), column()) == role

    @property
    def durations(self):
        assert not self.reading.refusals
        return self.reading.instances[0].durations


def joined():
    planner = Planner(xlsx(Orders=ORDERS, Times=TIMES))
    planner.kind("Times", "join")
    planner.take(with_keys(planner.corrections, planner.reading.tables, "Times", [("Item", "Q1")]))
    planner.role("Times", "B", "duration")
    return planner


def test_a_role_moves_between_columns_and_keys_can_be_changed():
    planner = joined()
    assert planner.durations == (3, 5)
    planner.role("Times", "C", "duration")
    planner.take(with_keys(planner.corrections, planner.reading.tables, "Times", [("Spare", "Q1")]))
    assert planner.durations == (50, 30)
    planner.take(with_option(planner.corrections, "duration", "[Q2] + 1"))
    assert planner.durations == (6, 4)
    planner.role("Times", "C", "duration")
    assert planner.durations == (50, 30)


def test_a_table_that_is_no_longer_used_takes_its_roles_with_it():
    planner = joined()
    planner.kind("Times", "unused")
    assert planner.corrections == {"sheet": ["Orders"], "skip_sheet": ["Times"]}


@pytest.mark.parametrize("role", ["job", "duration", "due"])
def test_the_pickers_outlast_taking_a_needed_role_away(role):
    planner = Planner(b"job,duration,due\nA,4,8\nB,8,4\n", "a.csv")
    letter = {"job": "A", "duration": "B", "due": "C"}[role]
    planner.role("", letter, None)
    planner.role("", letter, role)
    assert (planner.durations, planner.reading.instances[0].names) == ((4, 8), ("A", "B"))


def test_columns_without_headers_can_be_swapped():
    planner = Planner(b"4,9\n8,7\n", "a.csv")
    planner.role("", "B", "duration")
    planner.role("", "A", "due")
    assert planner.durations == (9, 7)


def test_every_answer_about_a_machine_tables_numbers_settles_the_doubt():
    orders = [["Order", "Machine", "Hours", "Due"], ["A", "P", 4, 4], ["B", "Q", 4, 4]]
    planner = Planner(xlsx(Orders=orders, Machines=[["Machine", "Z"], ["P", 1], ["Q", 2]]))
    planner.take({"machines": "Machines", "same_step": "either"})
    [doubt] = planner.reading.doubts
    asked = planner.corrections
    for answer in doubt.answers:
        planner.take(with_answer(asked, answer.option, answer.value))
        assert (planner.reading.doubts, planner.reading.refusals) == ([], [])


def test_saved_choices_follow_their_tables_to_other_names():
    corrections = joined().corrections
    known = {"corrections": [[ORDERS[0], corrections]], "tables": {"Orders": ORDERS[0], "Times": TIMES[0]}}
    planner = Planner(xlsx(**{"Times 12": TIMES, "Week 12": ORDERS}))
    planner.take(known_corrections(known, planner.reading))
    assert planner.durations == (3, 5)


def test_the_answers_that_an_earlier_release_saved_still_hold():
    layout = ["job", "site", "alpha", "beta", "gamma"]
    known = {
        "corrections": [[layout, {"columns": {"due": "Gamma"}, "where": ["Site!=West"]}]],
        "answers": [
            [layout, "duration", "No duration column was recognised.", "Alpha", "columns", "duration=Alpha", "1, 2"],
            [layout, "due", "No due-date column was recognised.", "Beta", "columns", "due=Beta", "7, 7"],
            [layout, "status", "Is it finished?", "South is finished", "where", "Site!=South", "1 row"],
            [["other"], "repeats", "Twice?", "Once", "repeats", "once", ""],
        ],
    }
    planner = Planner(b"Job,Site,Alpha,Beta,Gamma\na,North,1,7,9\nb,South,2,7,9\nc,West,3,7,9\n", "a.csv")
    planner.take(known_corrections(known, planner.reading))
    assert (planner.durations, planner.reading.instances[0].due_dates) == ((1,), (9,))
    assert "repeats" not in planner.corrections


def test_a_refusal_points_to_the_pickers_and_keeps_the_users_own_text():
    [refusal] = Planner(b"Ref,Alpha. A --start,Beta\nA,4,8\n", "a.csv").reading.refusals
    message = without_flags(with_the_pages_cure(refusal))
    assert message.endswith('"Alpha. A --start", C "Beta". You can settle this under “Tables and columns”.')


def test_a_fault_in_a_grid_is_named_as_the_grid_shows_it():
    jobs = ("a.csv", b"Job,Machine,Hours,Due,Family\nA,P,1,1,red\nB,Q,1,1,blue\n")
    rows = [["P", *[""] * 8], ["Q", "", "often", *[""] * 6]]
    [reading] = read_all([jobs], ReadOptions(**machine_grid.with_grid({"use": ["route"]}, rows)))
    message = machine_grid.in_its_own_words(str(reading.refusals[0]), rows)
    assert message.startswith('In the grid of machines, the row of "Q", under "Count": "often" is no count.')

    pairs = [["red", "blue", "1"], ["blue", "red", "long"]]
    [reading] = read_all([jobs], ReadOptions(**shop_choices.with_changeovers({}, {"pairs": pairs})))
    message = shop_choices.in_its_own_words(str(reading.refusals[0]), pairs)
    assert message.startswith('In the grid of changeovers, from "blue" to "red": "long"')


def test_a_profile_carries_the_grid_of_machines_and_not_the_days_start(tmp_path):
    rows = [["P", "", "2", *[""] * 4, "50%", ""]]
    options = machine_grid.with_grid({"use": ["all", "route"], "start": "5"}, rows)
    zipfile.ZipFile(io.BytesIO(profile_file(options))).extractall(tmp_path)
    [plant] = read(b"Job,Machine,Hours,Due\nA,P,1,1\n", profile=tmp_path / "profile.toml")
    assert (plant.start, [machine.speed * 2 for machine in plant.machines]) == (0, [1, 1])
