"""Bytes to grids."""

import re
from functools import partial

from solver.formats.containers.decoding import decode
from solver.formats.containers.json_grids import LOOKS_LIKE_JSON, json_grids
from solver.formats.containers.text_grids import text_grids
from solver.formats.containers.workbook_grids import WORKBOOK_MARKS, workbook_grids
from solver.formats.grid import Grid
from solver.formats.options import ReadOptions
from solver.formats.tables.headers.header import header_place
from solver.model.errors import InputError


def grids_in(source: str, data: bytes, options: ReadOptions, *, holds_jobs: bool = True) -> list[Grid]:
    """Returns a file's tables. The content decides the format, since exports often carry the wrong extension."""
    if data.startswith(WORKBOOK_MARKS):
        return workbook_grids(source, data)
    text, notes = decode(source, data, options.encoding)
    if text.lstrip()[:5].lower() in ("<html", "<!doc", "<?xml", "<tabl"):
        raise InputError(f"{source}: this is a web page or XML. Open it in a spreadsheet and save it as xlsx or CSV.")
    if text.lstrip().startswith("```"):  # copied from a chat or a wiki
        text = re.sub(r"(?m)^[ \t]*```\w*", "", text)
    grids = (
        json_grids(source, text)
        if LOOKS_LIKE_JSON.match(text)
        else text_grids(source, text, partial(header_place, options=options), holds_jobs=holds_jobs)
    )
    for grid in grids:
        grid.notes += notes
    return grids
