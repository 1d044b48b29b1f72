"""The reading options, and the profiles that keep them."""

import json
import shlex
import tomllib

import pytest

from solver import InputError, read
from solver.reading.faults import faults_of
from solver.reading.mapping import Lock
from solver.reading.options import Said, with_options
from tests.support.files import zipped
from tests.support.reading import assert_fault, book, jobs, one, read_text, routes
from tests.support.stack import invoke


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("changeover", "Colour=20,Colour=5"),
        ("changeover", "Colour=soon"),
        ("columns", "length=B"),
        ("date_format", "%Y"),
        ("days", "x"),
        ("encoding", "no"),
        ("hours", "8"),
        ("lock", "A/10"),
        ("lock", "A/10=Saw@"),
        ("lock", ["A/10=Saw", "A/10=Mill"]),
        ("machine_columns", "due=B"),
        ("same_step", "both"),
        ("statuses", "C=gone"),
        ("unit", "ages"),
        ("units", "job=hours"),
        ("use", "magic"),
        ("weights", "High=-1"),
    ],
)
def test_a_senseless_value_is_refused_by_its_option(option, value):
    with pytest.raises(InputError) as caught:
        with_options(Said(), **{option: value})
    assert caught.value.needs == {option}
    assert "['" not in str(caught.value)
    assert "--" not in faults_of(caught.value)[0].problem  # which a page shows


def test_a_formula_beside_a_column_of_work_is_refused_in_words_that_a_page_can_show():
    with pytest.raises(InputError) as caught:
        with_options(Said(), duration="[A] * 2", columns="each=Cycle")
    [fault] = faults_of(caught.value)
    assert (fault.option, '"Cycle"' in fault.problem, "--" in fault.problem) == ("duration", True, False)


def test_values_may_hold_the_marks_that_part_them():
    said = with_options(
        Said(), changeover="Colour=0,5 h, Width = 45 min", lock=["7/1/20=Lathe A@2027-03-08 08:00", "B/10=Saw", "C=@4"]
    )
    assert said.mapping.changeover_by == {"Colour": "0,5 h", "Width": "45 min"}
    assert said.today.locks == (
        Lock("7/1/20", "Lathe A", "2027-03-08 08:00"),
        Lock("B/10", "Saw", None),
        Lock("C", None, "4"),
    )


def test_what_an_option_names_must_be_in_some_file():
    assert_fault("p,d\n1,2\n", "slip", "plan.csv", '"machine"', use="machine")
    assert_fault("p,d,Weight\n1,2,3\n", "slip", "plan.csv", '"Wieght"', ignore="Wieght")
    assert len(read_text(zipped({"a.csv": "p,d\n1,2\n", "b.csv": "p,d,Machine\n1,2,x\n"}), use="machine")) == 2


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """Writes files, and saves the profile of a command line."""
    monkeypatch.chdir(tmp_path)

    def save(files, line):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        done = invoke("check", *shlex.split(line), "--save-profile", "plant.toml")
        assert done.exit_code == 0, done.output
        return tmp_path / "plant.toml"

    return save


ORDERS = "Order,Due\nA,9\nB,9"
OPERATIONS = "Order,Step,Machine,Duration\nA,1,Saw,{0}\nA,2,Mill,1\nB,1,Saw,{0}"


def routes_with(sawing):
    return {"A": [{"Saw": sawing}, {"Mill": 1}], "B": [{"Saw": sawing}]}


@pytest.mark.parametrize("named", ["operations.csv", "monday/operations.csv"])
def test_a_profile_joins_each_days_operations_to_that_days_orders(saved, named):
    files = {f"{day}/orders.csv": ORDERS for day in ("monday", "tuesday")}
    files |= {"monday/operations.csv": OPERATIONS.format(2), "tuesday/operations.csv": OPERATIONS.format(7)}
    profile = saved(files, f"monday/orders.csv --join {named}")
    assert routes(*read("tuesday/orders.csv", profile=profile)) == routes_with(7)
    assert json.loads(invoke("check", "tuesday/orders.csv", "--profile", profile, "--json").stdout)["work"]["Saw"] == 14
    (profile.parent / "tuesday/operations.csv").unlink()
    with pytest.raises(InputError) as caught:
        read("tuesday/orders.csv", profile=profile)
    assert [each.kind for each in caught.value.doubts] == ["table"]
    (profile.parent / "tuesday/steps.csv").write_text(OPERATIONS.format(9))
    assert routes(*read("tuesday/orders.csv", profile=profile, join="steps.csv")) == routes_with(9)


def test_a_profile_finds_a_renamed_sheet_by_its_headers(saved):
    decoy = "Order,Step,Machine,Duration,Archived\nA,1,Saw,99,x"
    profile = saved(
        {"monday.xlsx": book(Orders=ORDERS, Mon=OPERATIONS.format(2))}, "monday.xlsx --sheet Orders --join Mon"
    )
    tuesday = book(Mon=decoy, Tue=OPERATIONS.format(7), Backlog=ORDERS)
    assert routes(one(tuesday, profile=profile, ignore="others")) == routes_with(7)


def test_a_table_that_lies_elsewhere_is_kept_by_its_whole_path(saved, monkeypatch):
    files = {"monday/orders.csv": ORDERS, "master/data.xlsx": book(Notes="None", Flow=OPERATIONS.format(2))}
    profile = saved(files, "monday/orders.csv --join master/data.xlsx:Flow")
    monkeypatch.chdir("monday")
    assert routes(*read("orders.csv", profile=profile)) == routes_with(2)


def test_a_profile_holds_nothing_of_one_day_and_options_override_it(saved):
    text = "job,X,Y,Z,Status\nA,5,9,1,Open\nB,1,2,1,K\nC,?,2,1,Open\n"
    line = (
        'a.csv --duration "2*[X]" --columns due=Z --statuses K=finished --unit days --start 3 --first A --bad-rows skip'
    )
    profile = saved({"a.csv": text}, line)
    assert tomllib.loads(profile.read_text()).keys() == {"format", "formula", "columns", "statuses", "unit"}
    assert_fault(text, "bad_row", "row 4", '"?"', profile=profile)
    found = one(text, profile=profile, bad_rows="skip")
    assert (jobs(found), found.unit, found.start, found.first) == ([("A", 10, 1)], "days", 0, ())
    found = one(text, profile=profile, bad_rows="skip", unit="hours", columns="duration=X,due=Y")
    assert (jobs(found), found.unit) == ([("A", 5, 9)], "hours")


def test_a_flag_may_name_the_keys_of_one_of_a_profiles_joins(saved):
    content = book(
        Orders="Order,Item,Due\nA,Pin,9\nB,Nut,9", Times="Item,Time\nPin,8\nNut,6", Crews="Item,Crew\nPin,2\nNut,1"
    )
    profile = saved({"a.xlsx": content}, 'a.xlsx --join Times --join Crews --duration "[Time] / [Crew]"')
    assert one(content, profile=profile, join="Times on Item=Item").durations == (4, 6)


@pytest.mark.parametrize(
    "text",
    [
        "start = 1",
        "unit = ",
        'unit = "ages"',
        'unit = ["days"]',
        "format = 99",
        'format = 5\nunit = "ages"',
        'format = 5\ncolour = "red"',
        'format = 5\n[columns.length]\nname = "B"',
    ],
)
def test_a_spoilt_profile_is_named(text, tmp_path):
    (profile := tmp_path / "week.toml").write_text(text)
    with pytest.raises(InputError, match=r"week\.toml"):
        one("p,d\n1,2\n", profile=profile)
