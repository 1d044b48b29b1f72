"""Workbooks (xlsx, xls, ods) to grids, one for each sheet."""

import io
import pickle
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.formats.containers import sheet_reader
from solver.formats.containers.sources import open_archive, unpack
from solver.formats.grid import BLANKS, Cell, Grid, Row, is_filled, quoted
from solver.formats.limits import MAX_SHEET_CELLS

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_SECONDS_ALLOWED = 120
_CELL_ADDRESS = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"')


def workbook_grids(source: str, data: bytes) -> list[Grid]:
    try:
        sheets = sheet_reader.read_sheets(io.BytesIO(data)) if _is_modest_xlsx(source, data) else _read_apart(data)
    except sheet_reader.Unreadable as fault:
        cures = {
            "password": "the workbook is protected by a password. Save a copy without one.",
            "size": f"a sheet spans more than {MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table.",
        }
        cure = cures.get(str(fault), "the workbook is damaged, or far too large. Save it again as xlsx or CSV.")
        raise InputError(f"{source}: {cure}") from None

    hidden = [f"Skipped the hidden sheet {quoted(name)}." for name, _, rows in sheets if rows is None]
    grids = []
    for name, (top, left), rows in sheets:
        if rows:
            filled = _filled_rows(rows, top, left)
            grids.append(Grid(f"{source}, sheet {quoted(name)}", filled, name, notes=[*hidden], is_sheet=True))
    if not grids:
        raise InputError(f"{source}: the workbook has no visible sheet with anything on it. Add or unhide the jobs.")
    return grids


def _filled_rows(rows: list[list[Any]], top: int, left: int) -> Iterator[Row]:
    margin: list[Cell] = [""] * min(left, 50)  # keeps the letters of the columns true
    for number, values in enumerate(rows, top + 1):
        if is_filled(values) and is_filled(cells := [_cell(value) for value in values]):
            yield number, margin + cells


def _is_modest_xlsx(source: str, data: bytes) -> bool:
    """Whether every cell's address shows that the sheets are safe to open in this process."""
    if not data.startswith(b"PK"):
        return False
    archive = open_archive(source, data)
    parts = {member.filename: unpack(source, archive, member) for member in archive.infolist()}  # checks the sizes too
    if "xl/workbook.xml" not in parts:
        return False
    for xml in parts.values():
        if b"sheetData" in xml:
            addresses = _CELL_ADDRESS.findall(xml)
            if len(addresses) != len(re.findall(rb"[<:]c[\s>/]", xml)):
                return False
            width = 26 ** max((len(letters) for letters, _ in addresses), default=0)
            if width * max((int(row) for _, row in addresses), default=0) > MAX_SHEET_CELLS:
                return False
    return not any(re.search(rb'[cC]ount="\d{8}', xml) for xml in parts.values())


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
