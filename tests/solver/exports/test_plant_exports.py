"""An exported plan reads back as the same plant, with the same plan in use."""

import csv
import io
import json
from datetime import datetime
from fractions import Fraction

import openpyxl
import pytest

from solver import InputError, Instance, Job, Machine, Mode, Operation, Plant, read, solve
from solver.exports import export
from solver.exports.schedule_columns import ROUTE_COLUMNS
from tests.support.files import saved
from tests.support.reading import assert_fault
from tests.support.saved_plants import RISKY, facts_of, plant_under_way


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def read_rows(rows, **options):
    file = io.StringIO()
    writer = csv.DictWriter(file, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    [plant] = read(file.getvalue().encode(), **options)
    return plant


def assert_comes_back(plan, kind, seed=None):
    [again] = read(export([plan], kind))
    aside = ("planned", "fixed", "extras")  # fixed steps are numbered anew, and clashing titles gain "(yours)"
    assert facts_of(again, aside) == facts_of(plan.instance, aside), seed
    for place, step in enumerate(plan.steps):
        assert again.operations[step].planned == (plan.machine_of(step), place, *plan.uses_of(step))
        assert [*(again.operations[step].extras or {}).values()] == [
            *(plan.instance.operations[step].extras or {}).values()
        ]
    assert again.plan_in_use().mode.tolist() == plan.decisions.mode.tolist()


@pytest.mark.parametrize(("kind", "seeds"), [("csv", range(60)), ("json", range(150, 190)), ("xlsx", range(200, 240))])
def test_every_feature_survives(kind, seeds):
    titles = set()
    for seed in seeds:
        plan = solve(plant_under_way(seed), "edd")
        assert_comes_back(plan, kind, seed)
        titles |= rows_of(export([plan], "csv"))[0].keys()
    assert titles >= set(ROUTE_COLUMNS)


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx"])
def test_any_name_stays_as_it_is(kind):
    jobs = [
        Job(name, [Operation([Mode(f"{name}!", 2), Mode("Saw", 3, needs=())], step=name, family=name, needs=[name])], 1)
        for name in RISKY
        if "|" not in name
    ]
    assert_comes_back(solve(Plant(jobs, unused=["Shift"]), "edd"), kind)


def moulding():
    jobs = [
        Job("Lid", [Operation({"Press A": 5, "Press B": 2}, needs=["Mould 12", ["Ann", "Bob"]])], 2),
        Job("Cup", [Operation({"Press A": 4, "Press B": 1}, needs="Ann", locked_to="Press A")], 2),
    ]
    return solve(Plant(jobs, [Machine("Press A", speed=2), Machine("Press B")]))


def test_rows_say_what_the_plan_chose():
    rows = {row["job"]: row for row in rows_of(export([moulding()], "csv"))}
    titles = ("machine", "duration", "work", "uses", "needs")
    assert [rows["Lid"][title] for title in titles] == ["Press B", "2", "2", "Mould 12 + Bob", "Mould 12 + Ann|Bob"]
    assert [rows["Cup"][title] for title in titles] == ["Press A", "4", "2", "Ann", "Ann"]


def test_an_edited_duration_is_that_of_the_mode_in_use():
    rows = [row | {"duration": 9} for row in rows_of(export([moulding()], "csv")) if row["job"] == "Lid"]
    assert [mode[:2] for mode in read_rows(rows).operations[0].modes] == [(("Press A",), 5), (("Press B",), 9)]


def test_sorting_the_rows_leaves_the_plan_in_use():
    plan = solve(Plant([Job(name, [Operation("Saw", 2)], due) for name, due in zip("ABC", (6, 2, 4), strict=True)]))
    rows = sorted(rows_of(export([plan], "csv")), key=lambda row: row["job"])
    assert read_rows(rows).plan_in_use().order.tolist() == [1, 2, 0]


def test_a_lock_can_be_added_to_an_export():
    plant = Plant([Job("A", [Operation(["Saw", "Mill"], 2)])], start=datetime(2027, 3, 8), unit="hours")
    [again] = read(export([solve(plant)], "csv"), lock="A/1=Mill@2027-03-08 05:00")
    assert [(step["machine"], step["start"].hour) for step in solve(again).operations] == [("Mill", 5)]


@pytest.mark.parametrize(
    ("title", "cell"), [("modes", "[[1,2]]"), ("needs", "[1"), ("firm", "perhaps"), ("start", "x")]
)
def test_a_spoilt_cell_is_named(title, cell):
    rows = rows_of(export([moulding()], "csv"))
    titles = [*rows[0]]
    titles.insert(11, "firm")
    rows = [{each: row.get(each, "") for each in titles} for row in rows]
    rows[0][title] = cell
    with pytest.raises(InputError, match=f'row 2, column "{title}"'):
        read_rows(rows)


def test_an_export_of_a_newer_version_is_refused():
    rows = rows_of(export([moulding()], "csv"))
    with pytest.raises(InputError, match="newer Dueline"):
        read_rows([row | {"plant": json.dumps(json.loads(row["plant"]) | {"version": 3})} for row in rows])


def test_a_table_of_changeovers_too_long_for_the_rows_keeps_the_plants_own_families():
    table = {(f"Family {one}", f"Family {other}"): 1 + one for one in range(60) for other in range(60) if one != other}
    plant = Plant([Job(name, [Operation("Saw", 1, family=f"Family {name}")], 1) for name in "12"], changeovers=table)
    [again] = read(export([solve(plant)], "xlsx"))
    assert again.changeovers == {("Family 1", "Family 2"): 2, ("Family 2", "Family 1"): 3}


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx"])
def test_one_machine_keeps_its_changeovers(kind):
    families = ["red | 40", "red | 50", "blue | 40"]
    table = {(one, other): len(one) for one in [*families, "unused"] for other in [*families, "unused"] if one != other}
    for rules in ({"Colour": 2, "Width": Fraction(1, 3)}, table):
        instance = Instance([1, 2, 3], [2, 2, 4], families=families, changeovers=rules)
        assert read(export([solve(instance)], kind))[0].changeovers == instance.changeovers


@pytest.mark.parametrize(("families", "is_cut"), [(5, False), (60, True)])
def test_an_export_says_that_it_cut_the_changeovers(families, is_cut):
    names = [f"Family {number}" for number in range(families)]
    table = {(one, other): 1 for one in names for other in names if one != other}
    plant = Plant([Job(name, [Operation("Saw", 1, family=name)], 1) for name in names[:2]], changeovers=table)
    for problem in (plant, Instance([1, 1], [1, 1], families=names[:2], changeovers=table)):
        results = [solve(problem, "edd")]
        book = openpyxl.load_workbook(io.BytesIO(export(results, "xlsx")))
        written = str(list(book["Notes"].values)) if "Notes" in book else ""
        for text in (written, export(results, "json").decode()):
            assert ("too long for this export" in text) == is_cut
        assert b"too long" not in export(results, "json", summary=True)


def test_in_a_workbook_a_due_date_that_is_changed_on_an_orders_first_row_counts():
    plant = Plant([Job(name, [Operation("Saw", 2), Operation("Mill", 1)], 9) for name in "AB"])
    book = openpyxl.load_workbook(io.BytesIO(export([solve(plant, "edd")], "xlsx")))
    header, *rows = book["Operations"].rows
    job, due = ([cell.value for cell in header].index(title) for title in ("job", "due"))
    first, last = (row[due] for row in rows if row[job].value == "A")
    first.value = 4
    assert [each.due for each in read(saved(book.save))[0].jobs] == [4, 9]
    last.value = 5
    assert_fault(saved(book.save), "export", 'column "due"', '"4", "5"')


def test_in_a_csv_file_an_orders_rows_must_agree_in_their_due_date():
    rows = rows_of(export([solve(Plant([Job("A", [Operation("Saw", 2), Operation("Mill", 1)], 9)]))], "csv"))
    assert read_rows([row | {"due": 4} for row in rows]).jobs[0].due == 4
    with pytest.raises(InputError, match='column "due"'):
        read_rows([rows[0] | {"due": 4}, rows[1]])
