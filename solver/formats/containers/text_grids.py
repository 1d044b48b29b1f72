"""Text files to grids: separated values, bare rows and OR-Library's wt files."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from solver.errors import InputError
from solver.formats.grid import BLANKS, HEAD_ROWS, WARNING, Cell, Grid, Row, is_filled

_WIDE_GAPS, _SPACES = "  ", " "
_SEPARATORS = ("\t", ";", ",", "|", _WIDE_GAPS, _SPACES)
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_FIGURE = re.compile(r"[-+]?\d+(?:[.,:/-]\d+)*")
_ORLIB_INSTANCES = 125

HeaderTest = Callable[[list[Row]], bool]


def text_grids(source: str, text: str, names_columns: HeaderTest) -> list[Grid]:
    if grids := _orlib_grids(source, text):
        return grids
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text[:32_768], names_columns)
    return [Grid(source, _rows(source, text, separator), separator=separator[0])]


def _find_separator(sample: str, names_columns: HeaderTest) -> str:
    """The first separator that reveals known headers, else the one that gives most rows of plain figures."""
    found = [separator for separator in _SEPARATORS if separator in sample] or [","]
    if len(found) == 1:
        return found[0]
    heads = {}
    for separator in found:
        heads[separator] = list(islice(_rows("", sample, separator, strict=False), HEAD_ROWS))
        if names_columns(heads[separator]):
            return separator

    def rows_of_figures(separator: str) -> int:
        return sum(sum(bool(_FIGURE.fullmatch(str(cell))) for cell in cells) >= 2 for _, cells in heads[separator])

    return max(found, key=rows_of_figures)


def _rows(source: str, text: str, separator: str, *, strict: bool = True) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    cells: list[Cell]
    if separator == _WIDE_GAPS or (separator == _SPACES and '"' not in text):
        for number, line in enumerate(lines, 1):
            if line := line.strip(BLANKS):
                yield number, [*(re.split(r"[ \t]{2,}|\t", line) if separator == _WIDE_GAPS else line.split())]
        return

    ran_out = False

    # The reader forgives text after a closing quote, but then it also runs on to the end after a lone quote.
    def watched() -> Iterator[str]:
        nonlocal ran_out
        yield from (line.strip(" \n") + "\n" for line in lines) if separator == _SPACES else lines
        ran_out = True

    reader, number = csv.reader(watched(), delimiter=separator, skipinitialspace=True), 1
    try:
        for record in reader:
            if strict and (ran_out or (reader.line_num > number and _swallowed_rows(record, separator))):
                raise csv.Error
            cells = [cell.strip(BLANKS) for cell in record]
            if is_filled(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        if strict:
            raise InputError(
                f'{source}, row {number}: a quotation mark (") opens here and is not closed in its cell, or the cell '
                "is far too long. Close or remove the mark."
            ) from None


def _swallowed_rows(record: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what looks like the rest of a job's row."""
    mark = re.escape(separator)
    return any(re.search(rf"{mark} ?\d[^{mark}\n]*{mark} ?-?\d[^\n]*\n", cell) for cell in record)


def _orlib_grids(source: str, text: str) -> list[Grid]:
    """125 instances, each n durations, n weights and n due dates, wrapped over lines without regard to meaning."""
    if not re.match(r"\s*\d+(?:[ \t]+\d+){4}", text) or not re.fullmatch(r"[0-9\s\x1a]+", text):
        return []
    numbers: list[Cell] = [*text.replace("\x1a", "").split()]
    jobs, rest = divmod(len(numbers), 3 * _ORLIB_INSTANCES)
    if rest or len(re.findall(r"\d+", text.lstrip().partition("\n")[0])) < 10 > jobs:
        return []
    note = f"{WARNING}This OR-Library file has weights, which are not used. Totals differ from its published optima."
    grids = []
    for number, first in enumerate(range(0, len(numbers), 3 * jobs), 1):
        pairs = zip(numbers[first : first + jobs], numbers[first + 2 * jobs : first + 3 * jobs], strict=True)
        rows: list[Row] = [(0, ["p", "d"]), *enumerate(map(list, pairs), 1)]
        grids.append(Grid(f"{source}, instance {number}", rows, str(number), row_word="job", notes=[note]))
    return grids
