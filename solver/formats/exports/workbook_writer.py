"""Writes tables as a formatted xlsx workbook, in which text is always text and dates are real dates."""

import io
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from itertools import chain, groupby
from typing import Any

from solver.formats.grid import cell_text, column_letter
from solver.formats.schedule_columns import CUT_COLUMNS, LONGEST_CELL

SHEET_ROWS = 1_048_575  # Excel's limit, less the header

_CUT = " […cut: too long for a workbook]"
_CUT_NOTE = f"A cell holds {LONGEST_CELL:,} characters, so the rest was cut. The CSV and JSON exports keep it whole."


def write_workbook(tables: Mapping[str, Iterator[Sequence[Any]]]) -> bytes:
    """Each table's first row is its header. A table too long for one sheet runs on over further sheets."""
    import xlsxwriter  # only exports need it

    file, cuts = io.BytesIO(), list[Sequence[Any]]()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        styles = {
            "header": workbook.add_format({"bold": True, "bg_color": "#DDE7F0", "bottom": 1}),
            "late": workbook.add_format({"bold": True, "font_color": "#B34700"}),
            "text": workbook.add_format({"num_format": "@"}),
            "gap": workbook.add_format({"num_format": "0.000%"}),
            "date": workbook.add_format({"num_format": "yyyy-mm-dd", "align": "left"}),
            "time": workbook.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"}),
        }
        for name, rows in tables.items():
            header = next(rows)
            for number, some in enumerate(_sheetfuls(rows), 1):
                _write_sheet(
                    workbook.add_worksheet(name if number == 1 else f"{name} {number}"), header, some, styles, cuts
                )
        if cuts:
            _write_sheet(workbook.add_worksheet("Cut cells"), CUT_COLUMNS, cuts, styles, [])
    return file.getvalue()


def _sheetfuls(rows: Iterator[Sequence[Any]]) -> Iterator[list[Sequence[Any]]]:
    """Never splits a schedule, whose rows share their first two cells."""
    sheet: list[Sequence[Any]] = []
    for _, group in groupby(rows, key=lambda row: row[:2]):
        schedule = list(group)
        if len(sheet) + len(schedule) > SHEET_ROWS:
            yield sheet
            sheet = []
        sheet += schedule
    yield sheet


def _write_sheet(
    sheet: Any, header: Sequence[str], rows: list[Sequence[Any]], styles: dict[str, Any], cuts: list[Sequence[Any]]
) -> None:
    for column, title in enumerate(header):
        lengths = (len(cell_text(row[column])) for row in chain([header], rows[:200]) if row[column] is not None)
        sheet.set_column(column, column, min(50, max(lengths) + 4))
        sheet.write_string(0, column, title, styles["header"])
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            if isinstance(cell, str) and len(cell.encode("utf-16-le")) > 2 * LONGEST_CELL:
                kept = cell.encode("utf-16-le")[: 2 * (LONGEST_CELL - len(_CUT))].decode("utf-16-le", "ignore")
                sheet.write_string(number, column, kept + _CUT, styles["text"])
                cuts.append((sheet.name, f"{column_letter(column)}{number + 1}", header[column], len(cell), _CUT_NOTE))
            elif isinstance(cell, str) or (isinstance(cell, date) and cell.year < 1901):
                sheet.write_string(number, column, cell_text(cell), styles["text"])
            elif (
                isinstance(cell, datetime)
                and not (cell.hour or cell.minute or cell.second)
                and header[column] in ("due", "release")
            ):
                sheet.write_string(number, column, cell_text(cell), styles["text"])  # or it would read back as a date
            elif isinstance(cell, date):
                sheet.write_datetime(number, column, cell, styles["time" if isinstance(cell, datetime) else "date"])
            elif cell is not None:
                style = "late" if header[column] == "tardiness" and cell else header[column]
                sheet.write_number(number, column, cell, styles.get(style))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(header) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
