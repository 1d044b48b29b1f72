"""Bytes to tables of cells, each with its place. Nothing here knows what a column means."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from solver.model.errors import InputError
from solver.model.values import distinct
from solver.reading.limits import MAX_BYTES
from solver.reading.load.json_lists import json_tables
from solver.reading.load.research import research_tables
from solver.reading.load.separated import separated_table
from solver.reading.load.sources import Content, file_name
from solver.reading.load.workbooks import WORKBOOK_MARKS, workbook_tables
from solver.reading.table import Table

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
_ENCODINGS = (*_UNICODE, "cp1250", "cp1251", "cp1252", "mac-roman", "gb18030", "shift_jis")


def load(
    files: Iterable[tuple[str, Content]], encoding: str | None = None, separator: str | None = None
) -> list[Table]:
    """Returns the tables of (name, bytes) pairs, each with a name of its own. Raises InputError.

    The content decides the format, since exports often carry the wrong extension.
    """
    tables = []
    for source, data in files:
        if not isinstance(data, bytes):
            raise data or InputError(f"{source}: it holds no table.")
        try:
            is_workbook = data.startswith(WORKBOOK_MARKS)
            own = workbook_tables(data) if is_workbook else _text_tables(source, data, encoding, separator)
        except InputError as error:
            raise InputError(f"{source}: {error}", needs=error.needs) from None
        tables += [replace(table, file=source) for table in own]
    parts = Counter(table.part for table in tables)
    names = [
        (table.part if parts[table.part] == 1 else "") or ":".join(filter(None, (file_name(table.file), table.part)))
        for table in tables
    ]
    for table, name in zip(tables, distinct(names), strict=True):
        table.name = name
    return tables


def _text_tables(source: str, data: bytes, chosen: str | None, separator: str | None) -> list[Table]:
    import chardet  # workbooks do without it

    sample = data.rstrip(b"\x1a")
    guess = not chosen and chardet.detect(sample, max_bytes=MAX_BYTES, include_encodings=_ENCODINGS, compat_names=False)
    encoding = guess["encoding"] if guess else chosen
    try:
        text = data.decode(encoding or "latin-1").lstrip("\ufeff").rstrip("\0")
    except UnicodeError as error:
        problem = f"byte {getattr(error, 'start', 0) + 1} is not valid {encoding} text. Save the file as UTF-8."
        raise InputError(problem, needs=["encoding"]) from None
    opening = text[:200].lstrip()
    if not encoding or "\0" in text or opening.startswith("%PDF"):
        raise InputError("this is binary data, not text. Use CSV, text, JSON, xlsx, xls, ods or a zip.")
    if opening[:5].lower() in ("<html", "<!doc", "<?xml", "<tabl"):
        raise InputError("this is a web page or XML. Open it in a spreadsheet and save it as xlsx or CSV.")
    if opening.startswith("```"):  # copied from a chat or a wiki
        text = re.sub(r"(?m)^[ \t]*```\w*", "", text)
    tables = json_tables(text) or research_tables(text) or [separated_table(source, text, separator)]
    for table in tables if guess and encoding not in _UNICODE else ():
        table.notes.append(f"The text is not UTF-8, and was read as {encoding}. Check the names.")
    return tables
