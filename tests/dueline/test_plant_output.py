"""What the command says about a plant's plan."""

import json
import re

import pytest

from solver import read
from solver.exports import EXPORT_FORMATS
from tests.support.stack import invoke


@pytest.fixture
def solved(tmp_path):
    def run(text, *options):
        (path := tmp_path / "list.csv").write_text(text)
        return invoke("solve", path, *options).stdout

    return run


def cells(line):
    return re.split(r"\s{2,}", line.strip())


def test_a_missed_lock_and_firm_date_come_first_and_steps_show_their_tools_and_locks(solved):
    text = "job,step,machine,duration,due,tool,locked,firm\n"
    text += "A,1,Saw,3,4,Jig,,yes\nA,2,Mill,2,4,,1,yes\nB,1,Drill,2,20,Jig,6,no\n"
    lines = solved(text).splitlines()
    assert "misses locked starts: A/2 by 2" in lines[0]
    assert "misses firm dates: A by 1" in lines[1]
    assert sum("misses" in line for line in lines) == 2
    rows = list(map(cells, lines))
    assert ["Saw", "A", "1", "0", "3", "Jig"] in rows
    assert ["Mill", "A", "2", "3", "5", "missed by 2"] in rows
    assert ["Drill", "B", "1", "6", "8", "Jig", "to this start"] in rows
    assert ["A", "4", "5", "1", "missed"] in rows


def test_a_missed_lock_counts_in_working_hours_in_the_note_and_the_table_alike(solved):
    text = "job,step,machine,duration (h),rest (h),due,locked\n"
    text += "A,1,Saw,8,1,2027-03-20,\nA,2,Mill,2,0,2027-03-20,2027-03-15 14:00\n"
    output = solved(text, "--start", "2027-03-15", "--hours", "08:00-16:00")
    assert "misses locked starts: A/2 by 2 hours" in output
    assert "missed by 2 hours" in output


def test_a_plant_without_them_has_no_such_columns_and_no_bound_that_says_nothing(solved):
    text = "job,step,machine,duration,due\n" + "".join(f"J{n},1,Saw,4,3\nJ{n},2,Mill,1,3\n" for n in range(6))
    [fields] = map(json.loads, solved(text, "-m", "edd", "--json").splitlines())
    assert 0 < fields["lower_bound"] < fields["objective"] / 2
    output = solved(text, "-m", "edd")
    assert cells(output.splitlines()[0]) == ["Machine", "Job", "Step", "Start", "Finish"]
    assert ("not proven best" in output, "above the best" in output) == (True, False)


@pytest.mark.parametrize("kind", EXPORT_FORMATS)
def test_a_row_for_each_mode_goes_to_a_plan_and_every_export(solved, tmp_path, kind):
    text = "job,step,machine,duration,due\nA,1,Lathe A,3,3\nA,1,Lathe B,4.5,3\nB,1,Lathe A,2,3\nB,1,Lathe B,2.5,3\n"
    solved(text, "--same-step", "either", "-o", tmp_path / f"plan.{kind}")
    [plant] = read(tmp_path / f"plan.{kind}")
    assert [([mode.duration for mode in step.modes], step.planned[0]) for step in plant.operations] == [
        ([3, 4.5], "Lathe A"),
        ([2, 2.5], "Lathe B"),
    ]


@pytest.mark.parametrize("text", ["job,hours,due\nA,9,2027-03-15\n", "job,machine,hours,due\nA,Saw,9,2027-03-15\n"])
def test_lateness_is_printed_with_its_unit(solved, text):
    output = solved(text, "--start", "2027-03-15", "--hours", "08:00-16:00", "--days", "mon-fri")
    header, _, row = next(table for table in output.split("\n\n") if "Late by" in table).splitlines()
    assert dict(zip(cells(header), cells(row), strict=True))["Late by (working hours)"] == "1"
