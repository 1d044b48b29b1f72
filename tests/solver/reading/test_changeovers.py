"""Set-ups and changeovers: by family, by pair, by machine, and by the columns that differ."""

import pytest

from solver import solve
from solver.reading.files import read_all
from solver.reading.mapping import ChangeoverEdit, Mapping, Today
from solver.reading.options import Said
from tests.support.reading import (
    assert_fault,
    book,
    doubt,
    one,
    read_text,
    warnings,
)
from tests.support.stack import invoke

COLOURS = "job,Hours,due,Colour\nA,2,4,Red\nB,1,2,white\nC,1,9,RED\n"
PAIRS = {("Red", "white"): 1.5, ("white", "Red"): 0.5}
TWO_MACHINES = "job,machine,duration,due,family\nA,M1,1,1,Red\nB,M1,1,2,Blue\nC,M2,1,1,Red\nD,M2,1,2,Blue\n"
BY_MACHINE = b"machine,from,to,time\nm1,Red,Blue,3\nM1,Blue,Red,9\n,Red,Blue,5\n,Blue,Red,9\n"
GROUPS = b"machine,group\nM1,Old\nM2,New\nM3,Old\n"


def test_set_ups_are_paid_at_each_change_of_family():
    def finishes(**options):
        found = one("job,p,d,Setup,Family\nA,2,0,1,T1\nB,1,0,2,T1\nC,1,0,3,T2\n", **options)
        return [slot.finish for slot in solve(found, "as-given").schedule()]

    assert finishes() == [3, 4, 8]
    assert finishes(columns="family=none") == [3, 6, 10]
    assert finishes(columns="setup=none", changeover=0.5) == [2, 3, 4.5]
    assert one(COLOURS, changeover="30 min").changeovers == 0.5
    assert doubt("p,d\n1,2\n", changeover=1).kind == "family"


@pytest.mark.parametrize(
    "table",
    [
        "from,to,time\nred,white,1.5\nwhite,red,0.5\nblue,red,9\n",
        "Nach;Von;Rüstzeit (min)\nwhite;red;90\nred;white;30\n",
        ",Red,White\nRed,,1.5\nWhite,0.5,-\n",
        "Changeovers (min)\nfrom/to;White;Red\nWhite;x;30\nRed;90;\n",
        "to/from,Red,White\nRed,,0.5\nWhite,1:30,\n",
        "From Red White\nRed 0 1.5\nWhite 0.5 0\n",
        "de_config,para_config,minutos\nRed,White,90\nWhite,Red,30\n",
        "Xa,Xb,Hours,Note\nRed,White,1.5,wash\nWhite,Red,0.5,\n",
        ",Red,White,Remarks\nRed,0,1.5,wash twice\nWhite,0.5,0,\n",
        "No.,Colour,Red,White\n1,Red,0,1.5\n2,White,0.5,0\n",
        "Red,White,From\n0,1.5,Red\n0.5,0,White\n",
    ],
)
def test_forms_of_the_table(table):
    assert one(COLOURS, changeovers=table.encode()).changeovers.items() >= PAIRS.items()


def test_a_workbook_carries_its_table_on_a_sheet():
    content = book(Changeovers=",Red,White\nRed,,1.5\nWhite,0.5\nStart,2,0", Jobs=COLOURS)
    for options in ({}, {"changeovers": "Changeovers"}):
        assert one(content, **options).changeovers == PAIRS | {(None, "Red"): 2, (None, "white"): 0}
    assert one(content, skip_sheet="Changeovers").changeovers is None


def test_a_matrix_of_marks_takes_its_time_from_the_option_and_one_of_costs_is_passed_over():
    content = book(
        Jobs=COLOURS,
        Costs="From/To ($),Red,White\nRed,0,70\nWhite,90,0",
        Washes="From/To,Red,White\nRed,no,yes\nWhite,,no",
    )
    assert one(content, changeover=1.5).changeovers.items() >= {(("Red", "white"), 1.5), (("white", "Red"), 0)}
    assert doubt(content).kind == "changeover"


@pytest.mark.parametrize(
    ("table", "kind", "place", "value"),
    [
        ("from,to,time\nred,white,1\n", "file", "plan.csv", "'white' (job 'B') to 'Red' (job 'A')"),
        ("from,to,time\nred,white,1\nRed,White,2\n", "side_table", "row 3, column C", '"Red" to "White"'),
        (",Red,White\nRed,,soon\nWhite,1,\n", "side_table", "row 2, column C", '"soon"'),
        (BY_MACHINE.decode().replace("Blue", "White"), "file", "plan.csv", "machine"),
    ],
)
def test_a_faulty_table_is_refused(table, kind, place, value):
    assert_fault(COLOURS, kind, place, value, changeovers=table.encode())


def test_what_is_no_changeover_table_is_asked_about():
    assert doubt(COLOURS, changeovers=b"hello\n").kind == "changeovers"


def with_saved(content, last=None, **mapping):
    [found] = read_all([("plan", content)], Said(Mapping(**mapping), Today(last_changeovers=last or {})))
    return found


@pytest.mark.parametrize(
    ("then", "today", "time", "warns"),
    [
        ("1.5", 1.5, 0.25, False),
        ("1.5", 3, 3, True),
        ("", 3, 3, True),
        ("1.5", "", 0.25, False),
        ("", 0.25, 0.25, False),
    ],
)
def test_a_typed_time_holds_until_the_table_gets_another(then, today, time, warns):
    content = book(Jobs=COLOURS, Changeovers=f"From,Red,White\nRed,,{today}\nWhite,2,")
    [instance] = with_saved(content, changeover_edits=(ChangeoverEdit("red", "White", "15 min", then),)).problems
    assert (instance.changeovers, bool(warnings(instance))) == ({("Red", "white"): time, ("white", "Red"): 2}, warns)


TYPED = (ChangeoverEdit("Red", "White", "2"), ChangeoverEdit("White", "Red", "0"))


@pytest.mark.parametrize("family", ["Green", ""])
def test_a_family_that_the_typed_times_lack_is_never_changed_to_in_no_time(family):
    content = f"{COLOURS}D,1,9,{family}\n".encode()
    found = with_saved(content, changeover_edits=TYPED)
    assert (found.problems, [fault.option for fault in found.faults]) == ([], ["changeovers"])
    times = with_saved(content, changeover_edits=TYPED, changeover="3").problems[0].changeovers
    assert (times["Red", "white"], times["white", "Red"], times["Red", family or "no family"]) == (2, 0, 3)


def test_a_bad_typed_time_is_named_by_its_families():
    [fault] = with_saved(COLOURS.encode(), changeover_edits=(ChangeoverEdit("Red", "White", "-1"),)).faults
    assert (fault.kind, '"Red" to "white"' in fault.place) == ("changeover_edit", True)


@pytest.mark.parametrize("saved", [{"changeover": "3"}, {"changeover_edits": TYPED[1:]}])
def test_the_last_plans_table_stands_in_under_what_was_saved(saved):
    [instance] = with_saved(COLOURS.encode(), {("RED", "White"): 7}, **saved).problems
    assert instance.changeovers == {("Red", "white"): 7, ("white", "Red"): 3 if "changeover" in saved else 0}


def test_a_saved_time_fills_the_blanks_of_a_later_sheet_unless_it_was_given_in_its_place(tmp_path):
    content = book(Jobs=COLOURS, Changeovers="From,Red,White\nRed,,5\nWhite,,")
    for first_day, times in ((COLOURS.encode(), {("Red", "white"): 5, ("white", "Red"): 1}), (content, 1)):
        (path := tmp_path / "monday").write_bytes(first_day)
        assert not invoke("check", path, "--changeover", "1", "--save-profile", tmp_path / "p.toml").exit_code
        assert one(content, profile=tmp_path / "p.toml").changeovers == times


def test_cicirellos_format():
    lists = (
        "Process Times:\n5\n3\nWeights:\n0\n2\nDuedates:\n9\n4\nSetup Times:\n-1\t0\t1\n-1\t1\t2\n0\t1\t3\n1\t0\t4\n"
    )
    text = f"Problem Instance: 1\nProblem Size: 2\nBegin Problem Specification\n{lists}End Problem Specification\n"
    result = solve(one(text))
    assert (result.sequence, result.objective, result.schedule()[1].finish) == (["2", "1"], 2, 14)
    assert_fault(text.partition("Duedates")[0], "file", "plan.csv")


@pytest.mark.parametrize(
    ("table", "machines", "objectives"),
    [
        (BY_MACHINE, None, [3, 5]),
        (b"Where,Change,,How long\n" + BY_MACHINE, None, [3, 5]),
        (b"Work centre;Red;Blue;from/to\nM1;0;3;Red\nM1;9;0;Blue\nM2;0;5;Red\nM2;9;0;Blue\n", None, [3, 5]),
        (b"from,to,time,group\nRed,Blue,3,Old\nRed,Blue,5,New\nBlue,Red,9,\n", GROUPS, [3, 5]),
        (b"machine,from,to,time\nM1,Red,Blue,3\nOld,Red,Blue,4\n,Red,Blue,5\n,Blue,Red,9\n", GROUPS, [3, 5]),
        (BY_MACHINE + b"M1,,Red,2\nM1,,Blue,2\n", None, [3 + 2 * 2, 5]),  # a blank is the start
        (b"machine,from,to,time\nM1,Red,Blue,3\nM1,Blue,Red,9\n", None, [3, 3]),
    ],
)
def test_a_row_holds_for_its_machine_or_group_and_one_without_for_the_others(table, machines, objectives):
    options = {"changeovers": table, "machines": machines}
    assert solve(one(TWO_MACHINES, **options)).objective == sum(objectives)
    apart = read_text(TWO_MACHINES, columns="instance=machine", **options)
    assert [solve(each).objective for each in apart] == objectives


def test_a_workbooks_sheet_may_go_by_machine_and_have_a_row_of_units():
    sheet = "Machine,From,To,Time\n,,,min\nM1,Red,Blue,180\nM2,Red,Blue,300\n,Blue,Red,540"
    assert solve(one(book(Orders=TWO_MACHINES, Changeovers=sheet), unit="hours")).objective == 8


def test_families_and_machines_may_be_numbers():
    orders = TWO_MACHINES.replace("M", "").replace("Red", "0").replace("Blue", "3")
    rows = b"1,0,3,3\n1,3,0,9\n2,0,3,5\n2,3,0,9\n"
    table = b"ProductionLine,SourceProduct,DestinationProduct,TransitionTime\n" + rows
    assert solve(one(orders, changeovers=table)).objective == 8
    assert doubt(orders, changeovers=b"k,x,y,z\n" + rows).kind == "changeovers"


@pytest.mark.parametrize("options", [{}, {"ignore": "machine"}])
def test_the_pairs_of_a_family_that_no_order_has_today_are_kept(options):
    table = b"from,to,time\nRed,Blue,3\nBlue,Red,9\nRed,Green,7\nGreen,Red,2\n"
    assert one(TWO_MACHINES, changeovers=table, **options).changeovers["Green", "Red"] == 2


ROLLS = "job,Minutes,due,Colour,Width\nA,1,0,red,40\nB,1,0,Red,60\nC,1,0,blue,60.0\nD,1,0,RED,40\n"


@pytest.mark.parametrize("machines", [None, b"machine\nWinder\n"])
@pytest.mark.parametrize("changeover", ["Colour=20,Width=45", "width=0.75 h,D=20", {"Colour": 20, "Width": "45 min"}])
def test_a_change_costs_the_times_of_the_columns_that_differ(changeover, machines):
    result = solve(one(ROLLS, changeover=changeover, machines=machines))
    assert (result.sequence[2:], result.objective) == (["B", "C"], 1 + 2 + (3 + 45) + (4 + 45 + 20))


def test_a_machine_may_be_set_up_for_some_values():
    text, by_column = "job,Machine,Minutes,due,Colour,Width\nA,L1,1,0,red,40\n", "Colour=20,Width=45"
    assert solve(one(text, machines=b"machine,set up for\nL1,RED|60\n", changeover=by_column)).objective == 46
    assert_fault(text, "file", "plan.csv", "red", machines=b"machine,set up for\nL1,red\n", changeover=by_column)


def test_set_ups_by_family_are_paid_beside_the_changeovers_by_column():
    text = "job,Minutes,due,Width,family,setup\nA,1,0,40,F1,5\nB,1,0,40,F2,5\nC,1,0,60,F2,5\n"
    assert solve(one(text, changeover="Width=45")).objective == 6 + 12 + (18 + 45)


def test_the_columns_must_exist_and_exclude_a_table():
    assert '"Shade"' in doubt(ROLLS, changeover="Shade=20").text
    assert_fault(ROLLS, "changeover", changeover="Colour=20", changeovers=BY_MACHINE)
