"""What calamine leaves out of a sheet: hidden rows, error cells, formulas without a value, and merged cells."""

import contextlib
import html
import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from solver.formatting import NO_VALUE

Place = tuple[int, int]  # row and column, from 0

# A row's or a cell's tag, and all that follows up to the next such tag.
_CELL = re.compile(rb"<(?:\w+:)?(row|c)\b([^<>]*)>((?:[^<]++|<(?!(?:\w+:)?(?:c|row)\b|/(?:\w+:)?sheetData))*+)")
_WORTH_A_LOOK = (b't="e"', b"t='e'", b"<f", b":f>", b":f ", b":f/", b"hidden=")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^>/]*>([^<]*)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
_WHOLE_NUMBER = rb"""c r=["']([A-Z]{1,3})(\d{1,7})["'] s=["'](?:%s)["'][^<>]*><(?:\w+:)?v>\d+(?:\.0*)?<"""
_MOST_ROWS = 2**20


@dataclass
class Marks:
    """What a sheet holds beside its values."""

    hidden_rows: set[int] = field(default_factory=set)
    errors: dict[Place, str] = field(default_factory=dict)
    merges: dict[Place, Place] = field(default_factory=dict)  # from the first cell of each to its last
    midnights: set[Place] = field(default_factory=set)  # shown with 00:00. To calamine they are bare dates


def column_index(letters: bytes) -> int:
    """Returns the index, counted from 0, of the column with these letters."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def marks_of(data: bytes, parts: dict[str, bytes]) -> dict[str, Marks] | None:
    """Returns the marks by sheet name, if they can be seen. An xlsx or ods file has `parts`, named in lower case."""
    with contextlib.suppress(Exception):  # calamine has read the values, and forgives more than these parsers do
        if "xl/workbook.xml" in parts:
            return _xlsx_marks(parts)
        return _ods_marks(parts["content.xml"]) if parts else _xls_marks(data)
    return None


def _xlsx_marks(parts: dict[str, bytes]) -> dict[str, Marks]:
    book = parts["xl/workbook.xml"]
    timed = b"|".join(_timed_styles(parts.get("xl/styles.xml", b"<none/>")))
    links = ElementTree.fromstring(parts.get("xl/_rels/workbook.xml.rels", b"<none/>"))
    targets = {link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))) for link in links}
    wants_calculating = bool(re.search(rb"""fullCalcOnLoad=["'][1t]""", book))
    marks = {}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        xml = parts.get(targets.get(_local(sheet).get("id"), "")[1:].lower(), b"")
        found = marks[sheet.get("name", "")] = _sheet_marks(xml, wants_calculating)
        found.midnights = {_place(*address) for address in re.findall(_WHOLE_NUMBER % timed, xml)} if timed else set()
    return marks


def _timed_styles(xml: bytes) -> list[bytes]:
    styles = ElementTree.fromstring(xml)
    formats = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    formats.setdefault("22", "m/d/yy h:mm")  # the one built-in format with both a day and a time
    codes = (formats.get(each.get("numFmtId"), "") for each in styles.iterfind("{*}cellXfs/*"))
    return [b"%d" % number for number, code in enumerate(codes) if _shows_time(code)]


def _shows_time(code: str) -> bool:
    return {"d", "h"} <= set(re.sub(r'"[^"]*"|\[[^]]*\]', "", code).lower())


def _place(letters: bytes, row: bytes) -> Place:
    return int(row) - 1, column_index(letters)


def _sheet_marks(xml: bytes, wants_calculating: bool) -> Marks:
    marks = Marks(merges={_place(*corners[:2]): _place(*corners[2:]) for corners in _MERGE.findall(xml)})
    if not any(sign in xml for sign in _WORTH_A_LOOK):
        return marks
    row = column = -1
    results: dict[int, dict[Place, bytes]] = defaultdict(dict)  # of formulas, by column
    for tag, attributes, content in _CELL.findall(xml):
        address = re.search(rb""" r=["']([A-Z]{0,3})(\d{1,7})["']""", attributes)
        if tag == b"row":
            row = int(address[2]) - 1 if address else row + 1
            column = -1
            if re.search(rb"""hidden=["'][1t]""", attributes):
                marks.hidden_rows.add(row)
            continue
        row, column = (int(address[2]) - 1, column_index(address[1])) if address else (row, column + 1)
        value = found[1] if (found := _VALUE.search(content)) else b""
        if re.search(rb""" t=["']e["']""", attributes):
            marks.errors[row, column] = html.unescape(value.decode(errors="replace")) or "#VALUE!"
        elif _FORMULA.search(content):
            results[column][row, column] = value
            if not value and not re.search(rb""" t=["']str["']""", attributes):
                marks.errors[row, column] = NO_VALUE
    for values in results.values():
        # Libraries that cannot calculate write 0 for every formula, and ask the spreadsheet to do it on opening.
        if wants_calculating and set(values.values()) == {b"0"}:
            marks.errors |= dict.fromkeys(values, NO_VALUE)
    return marks


def _ods_marks(content: bytes) -> dict[str, Marks]:
    if not re.search(rb"formula=|visibility=|s-spanned=|T00:00:00|value-type=.error", content):
        return {}
    sheets = ElementTree.fromstring(content).iterfind(".//{*}table")
    return {_local(sheet).get("name", ""): _table_marks(sheet) for sheet in sheets}


def _table_marks(sheet: ElementTree.Element) -> Marks:
    marks = Marks()
    for rows, line in _repeated(sheet.iterfind(".//{*}table-row"), "number-rows-repeated"):
        if _local(line).get("visibility") in ("filter", "collapse"):
            marks.hidden_rows.update(rows)
        for columns, cell in _repeated(iter(line), "number-columns-repeated"):
            about = _local(cell)
            text = "".join(cell.itertext())
            down, across = (int(about.get(f"number-{lines}-spanned", 1)) - 1 for lines in ("rows", "columns"))
            if down or across:
                marks.merges[rows.start, columns.start] = rows.start + down, columns.start + across
            if about.get("date-value", "").endswith("T00:00:00"):
                marks.midnights |= {(row, column) for row in rows[:1000] for column in columns[:10]}
            is_uncalculated = "formula" in about and "value-type" not in about and not len(cell)
            if is_uncalculated or about.get("value-type") == "error" or ("formula" in about and text.startswith("#")):
                marks.errors |= {(row, columns.start): text or NO_VALUE for row in rows}
                marks.errors |= {(rows.start, column): text or NO_VALUE for column in columns[:1000]}
    return marks


def _repeated(elements: Iterator[ElementTree.Element], repeat: str) -> Iterator[tuple[range, ElementTree.Element]]:
    first = 0
    for element in elements:
        stop = first + int(_local(element).get(repeat, 1))
        if first < _MOST_ROWS:
            yield range(first, min(stop, _MOST_ROWS)), element
        first = stop


def _xls_marks(data: bytes) -> dict[str, Marks]:
    import xlrd  # only the old format needs it

    marks = {}
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    timed = {each.xf_index for each in book.xf_list if _shows_time(book.format_map[each.format_key].format_str or "")}
    for sheet in book:
        found = marks[sheet.name] = Marks({row for row, about in sheet.rowinfo_map.items() if about.hidden})
        found.merges = {(top, left): (below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells}
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    found.errors[row, column] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
                elif cell.ctype == xlrd.XL_CELL_DATE and cell.xf_index in timed:
                    found.midnights.add((row, column))
    return marks


def _local(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
