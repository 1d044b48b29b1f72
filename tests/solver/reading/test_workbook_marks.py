"""What a workbook shows beside its values: errors, formulas, merged cells and hidden rows."""

import io
import subprocess
import sys
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from solver import read, solve
from solver.exports import export
from tests.support.files import ods, saved, with_part_changed, xlsx
from tests.support.reading import (
    after_each_answer,
    assert_fault,
    jobs,
    one,
)

ROWS = [["job", "p", "d"], ["A", 5, 9], ["B", 2.5, 7], ["C", 4, 6]]


def edited(change, rows=ROWS):
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Jobs=rows)))
    change(book.active)
    return saved(book.save)


def old_format(change, rows=ROWS):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Jobs", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    change(sheet)
    return saved(book.save)


def open_format(old, new):
    return with_part_changed(ods(Jobs=ROWS), "content.xml", old, new)


ROW_B = b'<table:table-row><table:table-cell office:value-type="string"><text:p>B'
DUE_OF_A, DUE_OF_B = (b'<table:table-cell office:value-type="float" office:value="%d"/>' % due for due in (9, 7))


@pytest.mark.parametrize(
    "data",
    [
        edited(lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)),
        old_format(lambda sheet: setattr(sheet.row(2), "hidden", True)),
        open_format(ROW_B, ROW_B.replace(b"row>", b'row table:visibility="filter">')),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_hidden_rows_are_asked_about(data):
    assert [each.names for each in after_each_answer(data, "hidden_rows")] == [("A", "C"), ("A", "B", "C")]
    assert one(data, use="open").names == ("A", "C")


def written_by_a_library(*results):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        for number, result in enumerate(results, 1):
            sheet.write_formula(number, 2, "=B2*2", None, result)
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        written_by_a_library(0, 0, 0),
        xlsx(Jobs=[*ROWS, ["D", 1, "=B5*2"]]),
        xlsx(Jobs=[*ROWS, ["=A4", "=B4", "=C4"]]),
        open_format(DUE_OF_B, b'<table:table-cell table:formula="of:=1+1"/>'),
    ],
    ids=["zeros", "no value", "whole row", "ods"],
)
def test_a_formula_that_was_never_calculated_is_refused(data):
    assert_fault(data, "bad_row", "row ", "#NO VALUE")


def test_a_calculated_formula_is_its_value_even_if_that_is_zero():
    assert one(written_by_a_library(10, 0, 8)).due_dates == (10, 0, 8)


@pytest.mark.parametrize(
    "data",
    [
        xlsx(Jobs=[*ROWS[:2], ["#REF!"] * 3, ROWS[3]]),
        xlsx(Jobs=[*ROWS[:2], ["B", 2, "#N/A"]]),
        old_format(lambda sheet: sheet.row(2).set_cell_error(2, "#REF!")),
        open_format(DUE_OF_B, b'<table:table-cell table:formula="of:=1/0"><text:p>#DIV/0!</text:p></table:table-cell>'),
        b"job;p;d\nA;5;9\n#BEZUG!;#BEZUG!;#BEZUG!\nC;4;6\n",
        b"5,9\n4,6\n#REF!,#REF!\n",
    ],
    ids=["whole row", "due date", "xls", "ods", "csv", "bare"],
)
def test_an_error_is_neither_a_blank_nor_a_remark(data):
    assert_fault(data, "bad_row", "row 3", '"#')


def test_an_error_in_a_column_that_is_not_used_does_no_harm():
    assert one(xlsx(Jobs=[[*ROWS[0], "Cost"], ["A", 5, 9, "#REF!"]])).extras == {"Cost": ("#REF!",)}


@pytest.mark.parametrize(
    "data",
    [
        edited(lambda sheet: sheet.merge_cells("C2:C3")),
        old_format(lambda sheet: sheet.write_merge(1, 2, 2, 2, 9)),
        with_part_changed(
            open_format(DUE_OF_A, DUE_OF_A.replace(b"/>", b' table:number-rows-spanned="2"/>')),
            "content.xml",
            DUE_OF_B,
            b"<table:covered-table-cell/>",
        ),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_a_merged_cell_holds_for_each_of_its_rows(data):
    assert jobs(one(data)) == [("A", 5, 9), ("B", 2.5, 9), ("C", 4, 6)]


def test_a_merged_duration_is_never_counted_twice():
    assert_fault(edited(lambda sheet: sheet.merge_cells("B2:B3")), "bad_row", 'row 3 (job "B"), column B')
    tall = edited(lambda sheet: [sheet.merge_cells(f"{column}2:{column}3") for column in "ABC"])
    assert jobs(one(tall)) == [("A", 5, 9), ("C", 4, 6)]


def test_long_durations_in_a_1904_workbook():
    def in_1904(sheet):
        sheet.parent.epoch = CALENDAR_MAC_1904
        for cell, hours, style in (("B2", 26, "h:mm"), ("B3", 48, "h:mm"), ("B4", 30, "[h]:mm")):
            sheet[cell], sheet[cell].number_format = hours / 24, style
        for row in (2, 3, 4):
            sheet[f"C{row}"] = datetime(2027, 3, 9, 12)

    assert jobs(one(edited(in_1904), start="2027-03-09")) == [("A", 26, 12), ("B", 48, 12), ("C", 30, 12)]


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's count of peak memory")
def test_the_limit_on_cells_holds_for_the_whole_workbook(tmp_path):
    book = openpyxl.Workbook()
    for _ in range(6):
        sheet = book.create_sheet()
        sheet["A1"] = sheet["Z760000"] = 1
    book.save(path := tmp_path / "sparse.xlsx")
    assert_fault(path.read_bytes(), "file", "plan.csv", "20,000,000 cells")
    script = (
        "import contextlib, solver, sys\nwith contextlib.suppress(solver.InputError): solver.read(sys.argv[1])\n"
        "print(open('/proc/self/status').read().partition('VmHWM:')[2].split()[0])"
    )
    assert int(subprocess.check_output([sys.executable, "-c", script, path])) < 300_000


def test_a_value_under_a_merged_cell_is_not_used():
    book = xlsx(Jobs=[["Job", "Hours", "Due", "Weight"], ["A", 1, 5, 2], ["B", 2, 99, 3], ["C", 3, 7, 88]])
    merges = b'</sheetData><mergeCells><mergeCell ref="C2:C3"/><mergeCell ref="C4:D4"/></mergeCells>'
    instance = one(with_part_changed(book, "xl/worksheets/sheet1.xml", b"</sheetData>", merges))
    assert (instance.due_dates, instance.weights) == ((5, 5, 7), (2, 3, 1))


def test_hidden_rows_are_seen_whatever_the_case_of_the_sheets_entry():
    book = xlsx(Jobs=[["Job", "Hours", "Due"], ["A", 1, 5], ["B", 2, 9]])
    book = with_part_changed(book, "xl/worksheets/sheet1.xml", b'<row r="3"', b'<row r="3" hidden="1"')
    book = with_part_changed(book, "xl/_rels/workbook.xml.rels", b"sheet1.xml", b"Sheet1.xml")
    assert one(book, hidden_rows="skip").names == ("A",)


def test_a_release_at_midnight_stays_within_the_night_shift():
    rows = [["Job", "Hours", "Due", "Release"], ["A", 1, 9, datetime(2027, 3, 9)], ["B", 1, 9, date(2027, 3, 9)]]
    instance = one(xlsx(Jobs=rows), start="2027-03-08 22:00", hours="22:00-06:00")
    assert instance.release_dates == (2, 8)
    [again] = read(export([solve(instance)], "xlsx"))
    assert (again.release_dates, again.notes) == ((2, 8), ())
