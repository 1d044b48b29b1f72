import csv
import io
import json
from datetime import datetime
from fractions import Fraction

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from solver import Instance, generate, read, solve
from solver.examples.samples import workshop_week
from solver.exports import EXPORT_FORMATS, Unsolved, export, workbook_writer
from tests.support.reading import SHIFT, one, read_text

RISKY = ["=1+1", "+49 30", "-x", "@SUM(A1)", "'=quoted", "007", "Total", "http://example.invalid"]


def risky():
    return Instance(range(1, 9), [9] * 8, RISKY, name="=name", extras={"=note": RISKY, "Start": RISKY})


def same_problem(instance):
    return (
        sorted(zip(instance.names, instance.durations, instance.due_dates, strict=True)),
        instance.start,
        instance.clock,
    )


INSTANCES = [
    workshop_week(),
    risky(),
    Instance([Fraction(1, 3), 1.125, 2], [180.5, -4, 183], start=180, unit="days"),
    one("Duration (min),Due\n20,2027-03-09 00:00\n95,2027-03-08\n9,2027-03-08 09:10\n", **SHIFT, days_off="2027-03-10"),
    one("Duration (h),Due\n20,30\n5,-2\n", **SHIFT),
]


@pytest.mark.parametrize("file_format", EXPORT_FORMATS)
def test_an_exported_schedule_reads_back_as_the_same_problem_in_its_new_order(file_format):
    results = [solve(instance.replace(name=f"case {number}")) for number, instance in enumerate(INSTANCES)]
    together = read_text(export(results, file_format))
    for result, from_batch in zip(results, together, strict=True):
        for again in (from_batch, one(export([result], file_format))):
            assert same_problem(again) == same_problem(result.instance)
            assert solve(again, "as-given").total_tardiness == result.total_tardiness
            assert list(again.extras.values()) == [tuple(cells) for cells in result.extra_columns().values()]


def test_each_method_reads_back_as_its_own_instance():
    results = [solve(workshop_week(), method) for method in ("exact", "edd")]
    assert [list(instance.names) for instance in read_text(export(results, "csv"))] == [r.sequence for r in results]


def test_no_csv_cell_can_run_as_a_formula():
    for summary in (False, True):
        rows = csv.reader(io.StringIO(export([solve(risky())], "csv", summary=summary).decode("utf-8-sig")))
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


def test_a_workbook_has_text_real_dates_and_the_users_columns():
    book = openpyxl.load_workbook(io.BytesIO(export([solve(workshop_week()), solve(risky(), "as-given")], "xlsx")))
    header, first, *rest = book["Schedules"].iter_rows()
    row = {title.value: cell.value for title, cell in zip(header, first, strict=True)}
    assert (row["start"], row["due"], row["Customer"]) == (datetime(2027, 3, 8, 8), datetime(2027, 3, 8), "Water")
    assert [(cells[3].value, cells[3].data_type) for cells in rest[-8:]] == [(name, "s") for name in RISKY]
    assert not [cell for sheet in book for cells in sheet.iter_rows() for cell in cells if cell.data_type == "f"]
    assert [cell.value for cell in book["Summary"][2][:4]] == ["A workshop's week", "exact", "optimal", 26]


def test_a_workbook_holds_markup_control_codes_and_what_looks_like_their_escapes():
    names = ["<b>&amp;</b>", "bell\x07", "_x0041_", "two\nlines"]
    data = export([solve(Instance([1] * 4, [9] * 4, names), "as-given")], "xlsx")
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("Schedules")
    assert [row[3] for row in sheet.to_python()[1:]] == names


def test_long_workbooks_run_on_without_splitting_a_schedule(monkeypatch):
    monkeypatch.setattr(workbook_writer, "SHEET_ROWS", 25)
    data = export([solve(generate(jobs=10, seed=seed)) for seed in range(3)], "xlsx")
    assert openpyxl.load_workbook(io.BytesIO(data)).sheetnames == ["Schedules", "Schedules 2", "Summary"]
    assert list(map(len, read_text(data))) == [10, 10, 10]


def test_a_summary_lists_what_was_not_solved():
    outcomes = [solve(risky()), Unsolved("big", "exact", "failed", "Its worker died.")]
    assert "big,exact,failed,,,,,,,,Its worker died.,,,,,,,,\r\n" in export(outcomes, "csv", summary=True).decode()
    assert [record["status"] for record in json.loads(export(outcomes, "json"))] == ["optimal", "failed"]


def test_a_workbook_says_which_cells_it_had_to_cut():
    result = solve(Instance([1], [1], ["A"], extras={"Remark": ["x" * 40_000]}))
    book = openpyxl.load_workbook(io.BytesIO(export([result], "xlsx")))
    assert ["Schedules" in row and 40_000 in row for row in book["Cut cells"].values] == [False, True]
    assert read(export([result], "xlsx"), name="a.xlsx")[0].notes == ()


@pytest.mark.parametrize("file_format", EXPORT_FORMATS)
def test_an_export_keeps_jobs_without_a_due_date_and_names_that_differ_only_in_unicode_form(file_format):
    instance = Instance([1, 2], [1, None], ["Caf\u00e9", "Cafe\u0301"], undated=[1])
    again = one(export([solve(instance, "as-given")], file_format))
    assert (again.names, again.due_of(0), again.due_of(1)) == (instance.names, 1, None)


def test_a_users_own_weight_column_stays_unused_in_an_export():
    exported = export([solve(one("job,p,d,weight\nA,5,1,7\n", ignore="weight"))], "csv")
    assert exported.decode("utf-8-sig").splitlines()[0].endswith(",tardiness,unit,weight")
    assert one(exported).weights == (1,)
