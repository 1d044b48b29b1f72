"""Writes tables as a formatted xlsx workbook, in which text is always text and dates are real dates.

A header's cell holds the column's title, which scripts read. Its number format shows people a label in its place.
"""

import functools
import html
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Any, NamedTuple, TextIO

from solver.exports.schedule_columns import LONGEST_CELL
from solver.formatting import cell_text, column_letter
from solver.model.collector import collector_paused

Table = list[Sequence[Any]]  # its first row is its header

SHEET_ROWS = 1_048_575  # Excel's limit, less the header

_CUT = " […cut: too long for a workbook]"
_CUT_NOTE = f"A cell holds {LONGEST_CELL:,} characters, so the rest was cut. The CSV and JSON exports keep it whole."
_DAY = "ddd yyyy-mm-dd"
_MOMENT = "ddd yyyy-mm-dd hh:mm"
_GIVEN_TIMES = ("due", "release", "locked")  # here a day and its midnight mean different things
_ROWS_MEASURED = 200
_WIDEST = 50
_WIDEST_PROSE = 110
_LINE_HEIGHT = 15
_MOST_LINES = 25
_DAY_ZERO = datetime(1899, 12, 30)
_ONE_DAY = timedelta(days=1)
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

_letters = functools.cache(column_letter)


class Column(NamedTuple):
    """How a column looks. Without a `number_format`, its numbers get two decimals unless all of them are whole."""

    label: str
    number_format: str | None = None
    is_hidden: bool = False
    marks_lateness: bool = False
    is_prose: bool = False


class Total(str):
    """A cell that makes its row one of totals, which is set off."""


def _as_titled(_sheet: str, table: Table) -> list[Column]:
    return list(map(Column, table[0]))


@collector_paused()
def write_workbook(
    tables: Mapping[str, Iterator[Sequence[Any]]], describe: Callable[[str, Table], list[Column]] = _as_titled
) -> bytes:
    """Returns a workbook with a sheet for each table, whose first row is its header. A long one runs on over several.

    `describe` gives the columns of a sheet, from its table's name and its rows.
    """
    import xlsxwriter  # only exports need it

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        writer = _SheetWriter(workbook)
        for name, rows in tables.items():
            header = next(rows)
            for number, some in enumerate(_sheetfuls(rows), 1):
                table = [header, *some]
                writer.write(name if number == 1 else f"{name} {number}", table, describe(name, table))
        if writer.cuts:
            table = [("sheet", "cell", "column", "characters", "note"), *writer.cuts]
            writer.write("Cut cells", table, describe("Cut cells", table))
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


class _SheetWriter:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._style = functools.cache(lambda **style: workbook.add_format({"valign": "top", **style}))
        self._inline = functools.cache(_inline_text)
        self.cuts: list[Sequence[Any]] = []

    def write(self, name: str, table: Table, columns: list[Column]) -> None:
        """Adds a sheet that can be filtered, and that prints one page wide with its header on each page."""
        header, *rows = table
        sheet = self._workbook.add_worksheet(name)
        formats = []
        widths = []
        for at, column in enumerate(columns):
            numbers = [row[at] for row in rows if isinstance(row[at], int | float)]
            formats.append(column.number_format or _number_format(numbers))
            width = _width(column, [row[at] for row in rows[:_ROWS_MEASURED]], max(map(abs, numbers), default=0))
            sheet.set_column(at, at, width, None, {"hidden": column.is_hidden})
            widths.append(width)
            sheet.write_string(0, at, header[at], self._header_style(header[at], column.label))
        sheet.set_row(
            0, _height((column.label, widths[at]) for at, column in enumerate(columns) if not column.is_hidden)
        )
        usual = self._cell_styles(columns, formats)
        totals = self._cell_styles(columns, formats, bold=True, top=1)
        prose = [at for at, column in enumerate(columns) if column.is_prose]
        stream = _row_stream(sheet, len(table))
        for number, row in enumerate(rows, 2):
            height = f' ht="{_height((row[at], widths[at]) for at in prose)}" customHeight="1"' if prose else ""
            cells = self._cells(name, number, row, header, totals if Total in map(type, row) else usual)
            stream.write(f'<row r="{number}"{height}>{"".join(cells)}</row>')
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)
        sheet.set_header("&L&B&A&R&D &T")
        sheet.set_footer("&L&F&RPage &P of &N")

    def _header_style(self, title: str, label: str) -> Any:
        shown = "".join(letter for letter in label[:100] if letter.isprintable() and letter not in '"\\')
        number_format = "@" if label == title else f'General;General;General;"{shown}"'
        return self._style(bold=True, bg_color="#DDE7F0", bottom=1, text_wrap=True, num_format=number_format)

    def _cell_styles(self, columns: list[Column], formats: list[str], **more: Any) -> list[dict[str, int]]:
        """Returns for each column the number of its style for each kind of cell."""
        figure = {"align": "right", "indent": 1, **more}
        late = figure | {"bold": True, "font_color": "#B34700"}
        styles = [
            {
                "text": self._style(num_format="@", text_wrap=column.is_prose, **more),
                "day": self._style(num_format=_DAY, align="left", **more),
                "moment": self._style(num_format=_MOMENT, align="left", **more),
                "zero": self._style(num_format=number_format, **figure),
                "number": self._style(num_format=number_format, **late if column.marks_lateness else figure),
            }
            for column, number_format in zip(columns, formats, strict=True)
        ]
        return [{kind: style._get_xf_index() for kind, style in each.items()} for each in styles]

    def _cells(
        self, sheet: str, number: int, row: Sequence[Any], header: Sequence[str], styles: list[dict[str, int]]
    ) -> Iterator[str]:
        for at, cell in enumerate(row):
            if cell is None:
                continue
            place = f"{_letters(at)}{number}"
            if isinstance(cell, str) or (isinstance(cell, date) and _must_be_text(cell, header[at])):
                text = cell_text(cell)
                if len(text) > LONGEST_CELL // 2 and len(units := text.encode("utf-16-le")) > 2 * LONGEST_CELL:
                    self.cuts.append((sheet, place, header[at], len(text), _CUT_NOTE))
                    text = units[: 2 * (LONGEST_CELL - len(_CUT))].decode("utf-16-le", "ignore") + _CUT
                yield f'<c r="{place}" s="{styles[at]["text"]}" t="inlineStr">{self._inline(text)}</c>'
                continue
            kind = "number" if cell else "zero"
            if isinstance(cell, datetime):
                kind, cell = "moment", (cell - _DAY_ZERO) / _ONE_DAY
            elif isinstance(cell, date):
                kind, cell = "day", (cell - _DAY_ZERO.date()).days
            yield f'<c r="{place}" s="{styles[at][kind]}"><v>{cell:.16G}</v></c>'


def _row_stream(sheet: Any, row_count: int) -> TextIO:
    """Returns the file that takes a sheet's rows as XML, once it has its header.

    XlsxWriter's own calls take five times as long for each cell, and it has no public way around them.
    """
    sheet._write_single_row()
    vars(sheet).update(dim_rowmax=row_count - 1)
    stream: TextIO = sheet.fh
    return stream


def _inline_text(text: str) -> str:
    """What XML cannot hold is written as _xHHHH_, and so is the underscore of a text that looks like that."""
    coded = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return f'<is><t xml:space="preserve">{html.escape(coded, quote=False)}</t></is>'


def _must_be_text(when: date, title: str) -> bool:
    """A workbook has no dates before 1901, and a midnight would read back as its whole day."""
    return when.year < 1901 or (title in _GIVEN_TIMES and isinstance(when, datetime) and when.time() == time())


def _number_format(numbers: list[float]) -> str:
    if any(0 < abs(number) < 0.005 for number in numbers):  # two decimals would show these as 0
        return "General"
    return "#,##0.00" if any(number % 1 for number in numbers) else "#,##0"


def _width(column: Column, cells: list[Any], largest: float) -> int:
    """Returns a width in characters, for which a long label breaks into two lines."""
    lengths = [len(f"{largest:,.2f}")] if largest else []
    lengths += [len(cell) for cell in cells if isinstance(cell, str)]
    lengths += [len(_MOMENT if isinstance(cell, datetime) else _DAY) for cell in cells if isinstance(cell, date)]
    label = max([len(column.label) // 2, *map(len, column.label.split())]) + 2  # the filter's button takes room
    return min(_WIDEST_PROSE if column.is_prose else _WIDEST, max([label, *lengths]) + 2)


def _height(texts: Iterable[tuple[str, int]]) -> int:
    """Returns the height in points of a row with these texts, each in a column of that width."""
    lines = max((len(textwrap.wrap(text[: width * _MOST_LINES], width)) for text, width in texts), default=1)
    return min(max(lines, 1), _MOST_LINES) * _LINE_HEIGHT + 2
