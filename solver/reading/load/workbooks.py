"""Workbooks (xlsx, xls, ods) to tables, one for each sheet."""

import contextlib
import io
import pickle
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from solver.formatting import WARNING, Cell, quoted
from solver.model.errors import InputError
from solver.reading.limits import MAX_COLUMNS, MAX_SHEET_CELLS
from solver.reading.load import sheet_reader
from solver.reading.load.sheet_marks import Marks, Place, column_index, ods_marks, xls_marks, xlsx_marks
from solver.reading.load.sources import open_archive, unpack
from solver.reading.table import BLANKS, Row, Table, filled

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_SECONDS_ALLOWED = 120
_CELL_ADDRESS = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"')


def workbook_tables(source: str, data: bytes) -> list[Table]:
    """Returns a table for each visible sheet that holds anything. Raises InputError."""
    parts = _unpacked(source, data)
    try:
        sheets = (
            sheet_reader.read_sheets(io.BytesIO(data), MAX_SHEET_CELLS) if _is_modest_xlsx(parts) else _read_apart(data)
        )
    except sheet_reader.Unreadable as fault:
        cures = {
            "password": "the workbook is protected by a password. Save a copy without one.",
            "size": f"its sheets span more than {MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table.",
        }
        cure = cures.get(str(fault), "the workbook is damaged, or far too large. Save it again as xlsx or CSV.")
        raise InputError(f"{source}: {cure}") from None

    notes = [f"Skipped the hidden sheet {quoted(name)}." for name, _, rows in sheets if rows is None]
    if (all_marks := _marks(data, parts)) is None:
        notes.append(
            f"{WARNING}Hidden rows and error cells cannot be seen in this workbook. To check them, save it as xlsx."
        )
    tables = []
    for name, corner, rows in sheets:
        if rows:
            marks = (all_marks or {}).get(name, Marks())
            table = Table(f"{source}, sheet {quoted(name)}", _filled_rows(rows, corner, marks), name, notes=[*notes])
            table.is_sheet = True
            table.hidden_rows = frozenset(row + 1 for row in marks.hidden_rows)
            table.merged = _uncover_merged(rows, corner, marks)
            _show_midnights(rows, corner, marks)
            tables.append(table)
    if not tables:
        raise InputError(f"{source}: the workbook has no visible sheet with anything on it. Add or unhide the jobs.")
    return tables


def _unpacked(source: str, data: bytes) -> dict[str, bytes]:
    if not data.startswith(b"PK"):
        return {}
    archive = open_archive(source, data)
    return {member.filename: unpack(source, archive, member) for member in archive.infolist()}  # checks the sizes too


def _marks(data: bytes, parts: dict[str, bytes]) -> dict[str, Marks] | None:
    with contextlib.suppress(Exception):  # calamine has read the values, and forgives more than these parsers do
        if "xl/workbook.xml" in map(str.lower, parts):
            return xlsx_marks(parts)
        return ods_marks(parts["content.xml"]) if parts else xls_marks(data)
    return None


def _filled_rows(rows: list[list[Any]], corner: Place, marks: Marks) -> Iterator[Row]:
    top, left = corner
    margin: list[Cell] = [""] * min(left, MAX_COLUMNS)  # keeps the letters of the columns true
    errors: dict[int, dict[int, str]] = defaultdict(dict)
    for (row, column), text in marks.errors.items():
        if column < MAX_COLUMNS:
            errors[row][column] = text
    # A formula without a value is no cell to calamine, so it may lie outside the rows that were read.
    for row in sorted({*errors, *range(top, top + len(rows))}) if errors else range(top, top + len(rows)):
        values = rows[row - top] if 0 <= row - top < len(rows) else []
        if filled(values) or row in errors:
            cells = margin + [_cell(value) for value in values]
            for column, text in errors[row].items() if row in errors else ():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
            if filled(cells):
                yield row + 1, cells


def _uncover_merged(rows: list[list[Any]], corner: Place, marks: Marks) -> dict[int, dict[int, Cell]]:
    """Empties the cells that a merged one covers. Returns what the sheet shows in those below its first."""
    (top, left) = corner
    room = len(rows) * len(rows[0])
    merged: dict[int, dict[int, Cell]] = defaultdict(dict)
    for (first, column), (last, last_column) in marks.merges.items():
        is_filled_in = 0 <= first - top < len(rows) and 0 <= column - left < len(rows[0])
        value = marks.errors.get((first, column)) or (_cell(rows[first - top][column - left]) if is_filled_in else "")
        columns = range(max(column, left), min(last_column + 1, left + len(rows[0])))
        for row in range(max(first, top), min(last + 1, top + len(rows))) if room > 0 else ():
            for covered in columns[(row, column) == (first, columns.start) :]:
                rows[row - top][covered - left] = ""
                marks.errors.pop((row, covered), None)
            if row > first and value != "":
                merged[row + 1][column] = value
            room -= max(1, len(columns))  # true merges never overlap
    return dict(merged)


def _show_midnights(rows: list[list[Any]], corner: Place, marks: Marks) -> None:
    """Gives a date its time of 00:00 where the sheet shows that."""
    top, left = corner
    for row, column in marks.midnights:
        cells = rows[row - top] if 0 <= row - top < len(rows) else []
        if 0 <= column - left < len(cells) and type(cells[column - left]) is date:
            cells[column - left] = datetime.combine(cells[column - left], time())


def _is_modest_xlsx(parts: dict[str, bytes]) -> bool:
    """Whether every cell's address shows that the sheets are safe to open in this process."""
    if "xl/workbook.xml" not in parts:
        return False
    spanned = 0
    for xml in parts.values():
        if b"sheetData" in xml:
            addresses = _CELL_ADDRESS.findall(xml)
            if len(addresses) != sum(len(re.findall(start + rb"c[\s>/]", xml)) for start in (b"<", b":")):
                return False
            width = max(map(column_index, {letters for letters, _ in addresses}), default=0) + 1
            spanned += width * max((int(row) for _, row in addresses), default=0)
    return spanned <= MAX_SHEET_CELLS and not any(re.search(rb'[cC]ount="\d{8}', xml) for xml in parts.values())


def _read_apart(data: bytes) -> list[sheet_reader.Sheet]:
    """In a process of its own, because a sheet too large to allocate ends the process that reads it."""
    command = [sys.executable, "-P", str(Path(sheet_reader.__file__)), str(MAX_SHEET_CELLS)]
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS_ALLOWED, check=True)
    except subprocess.SubprocessError as error:
        out_of_memory = b"memory allocation" in (getattr(error, "stderr", None) or b"")
        raise sheet_reader.Unreadable("size" if out_of_memory else "damaged") from None
    answer = pickle.loads(child.stdout)  # written by our own script, of plain values only
    if isinstance(answer, str):
        raise sheet_reader.Unreadable(answer)
    return answer


def _cell(value: Any) -> Cell:
    if type(value) is str:
        return value.strip(BLANKS)
    return str(value).upper() if type(value) is bool else value
