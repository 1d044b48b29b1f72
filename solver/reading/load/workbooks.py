"""Workbooks (xlsx, xls, ods) to tables, one for each sheet."""

import pickle
import re
import subprocess
import sys
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

from solver.formatting import Cell, quoted, warning
from solver.model.errors import InputError
from solver.reading.limits import MAX_COLUMNS, MAX_SHEET_CELLS
from solver.reading.load import sheet_reader
from solver.reading.load.sheet_marks import Marks, Place, column_index, marks_of
from solver.reading.load.sources import open_archive, unpack
from solver.reading.table import BLANKS, Table, filled

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_SECONDS_ALLOWED = 120
_CELL_ADDRESS = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"')
_UNSEEN = warning("Hidden rows and error cells cannot be seen in this workbook. To check them, save it as xlsx.")


def workbook_tables(data: bytes) -> list[Table]:
    """Returns a table for each visible sheet that holds anything. Raises InputError."""
    archive = open_archive(data) if data.startswith(b"PK") else None
    members = [(each.filename.lower(), unpack(archive, each)) for each in archive.infolist()] if archive else []
    parts = dict(members)  # a package's names have no letter case
    is_modest = len(parts) == len(members) and _is_modest_xlsx(parts)
    sheets = sheet_reader.read_sheets(data, MAX_SHEET_CELLS) if is_modest else _read_apart(data)
    if isinstance(sheets, str):
        raise InputError(sheets.format(MAX_SHEET_CELLS))
    marks = marks_of(data, parts)
    notes = [f"Skipped the hidden sheet {quoted(name)}." for name, sheet in sheets.items() if sheet is None]
    notes += [_UNSEEN] * (marks is None)
    tables = [
        replace(_table(*sheet, (marks or {}).get(name, Marks())), part=name, place=f"sheet {quoted(name)}", notes=notes)
        for name, sheet in sheets.items()
        if sheet and sheet[1]
    ]
    if not tables:
        raise InputError("the workbook has no visible sheet with anything on it. Add or unhide the jobs.")
    return tables


def _table(corner: Place, values: list[list[Any]], marks: Marks) -> Table:
    """Returns the cells as the sheet shows them. One that a merged cell covers is empty."""
    top, left = corner
    margin = [""] * min(left, MAX_COLUMNS)  # keeps the letters of the columns true
    rows = {row: margin + cells for row, cells in enumerate(values, top) if filled(cells)}

    def cell_at(row: int, column: int) -> Cell:
        return _cell(cells[column]) if column < len(cells := rows.get(row, ())) else ""

    for (row, column), text in marks.errors.items():
        if column < MAX_COLUMNS:  # a formula without a value is no cell to calamine, so it may lie outside the rows
            cells = rows.setdefault(row, [])
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
    for row, column in marks.midnights:
        if type(day := cell_at(row, column)) is date:
            rows[row][column] = datetime.combine(day, time())
    merged: dict[int, dict[int, Cell]] = {}
    room = len(values) * (left + len(values[0]))  # true merges never overlap
    for (first, column), (last, last_column) in marks.merges.items():
        for row in range(max(first, top), min(last + 1, top + len(values))) if room > 0 else ():
            cells, covered = rows.get(row, []), slice(column + (row == first), last_column + 1)
            cells[covered] = [""] * len(cells[covered])
            room -= max(1, len(cells[covered]))
            if row > first and (value := cell_at(first, column)) != "":
                merged.setdefault(row + 1, {})[column] = value
    shown = ((row + 1, cells) for row in sorted(rows) if filled(cells := list(map(_cell, rows.pop(row)))))
    return Table(shown, is_sheet=True, hidden_rows=frozenset(row + 1 for row in marks.hidden_rows), merged=merged)


def _is_modest_xlsx(parts: dict[str, bytes]) -> bool:
    """Whether every cell's address shows that the sheets are safe to open in this process."""
    if "xl/workbook.xml" not in parts:
        return False
    spanned = 0
    for xml in (xml for xml in parts.values() if b"sheetData" in xml):
        addresses = _CELL_ADDRESS.findall(xml)
        if len(addresses) != sum(len(re.findall(start + rb"c[\s>/]", xml)) for start in (b"<", b":")):
            return False
        width = max(map(column_index, {letters for letters, _ in addresses}), default=0) + 1
        spanned += width * max((int(row) for _, row in addresses), default=0)
    return spanned <= MAX_SHEET_CELLS and not any(re.search(rb'[cC]ount="\d{8}', xml) for xml in parts.values())


def _read_apart(data: bytes) -> sheet_reader.Sheets | str:
    """In a process of its own, because a sheet too large to allocate ends the process that reads it."""
    command = [sys.executable, "-P", sheet_reader.__file__, str(MAX_SHEET_CELLS)]
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS_ALLOWED, check=True)
    except subprocess.SubprocessError as error:
        is_too_large = b"memory allocation" in (getattr(error, "stderr", None) or b"")
        return sheet_reader.TOO_LARGE if is_too_large else sheet_reader.DAMAGED
    return pickle.loads(child.stdout)  # written by our own script, of plain values only


def _cell(value: Any) -> Cell:
    if type(value) is str:
        return value.strip(BLANKS)
    return str(value).upper() if type(value) is bool else value
