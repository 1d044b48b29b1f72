"""Text files to grids: separated values and bare rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from solver.formats.containers.research_grids import research_grids
from solver.formats.grid import BLANKS, HEAD_ROWS, Cell, Grid, Row, is_value
from solver.model.errors import InputError

_WIDE_GAPS = "  "
_SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", _WIDE_GAPS, _SPACES)
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_FIGURE = re.compile(r"[-+]?\d+(?:[.,:/-]\d+)*")

HeaderFinder = Callable[[list[Row]], int | None]  # the header's place among the rows


def text_grids(source: str, text: str, find_header: HeaderFinder, *, holds_jobs: bool) -> list[Grid]:
    """Returns the grids of a text file. One that only serves a job list is never in a benchmark's format."""
    if holds_jobs and (grids := research_grids(source, text)):
        return grids
    if declared := _DECLARED.match(text):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = _find_separator(text[:32_768], find_header)
    return [Grid(source, _rows(source, text, separator), separator=separator[0])]


def _find_separator(sample: str, find_header: HeaderFinder) -> str:
    """The separator that gives the most regular table. Known headers decide only among those that come close."""
    found = [separator for separator in _SEPARATORS if separator in sample] or [","]
    if len(found) == 1:
        return found[0]
    first_line = sample[: sample.find("\n")]
    marks = [separator for separator in found if separator.strip(" ")]
    if (
        len(marks) == 1
        and sample.count(marks[0]) == first_line.count(marks[0]) * len(sample.splitlines())
        and '"' not in sample
    ):
        head = list(islice(_rows("", sample, marks[0], strict=False), 2))
        if find_header(head) == 0:
            return marks[0]  # the usual case: nothing could be more regular
    heads = {separator: list(islice(_rows("", sample, separator, strict=False), HEAD_ROWS)) for separator in found}
    regular = {separator: _rows_alike(head) for separator, head in heads.items()}
    close = [separator for separator in found if regular[separator] >= 0.75 * max(regular.values())]
    by_marks = max((count for separator, count in regular.items() if separator.strip(" ")), default=0)
    # Spaces may be part of any cell, so they must do better than the marks.
    trusted = [separator for separator in found if separator.strip(" ") or regular[separator] > by_marks]
    for separator in sorted(trusted, key=lambda separator: separator not in close):
        head = heads[separator]
        if (place := find_header(head)) is not None:
            # Under a long title the table may be the smaller part of the file.
            widths = [len(cells) for _, cells in head[place : place + 2]]
            if separator in close or widths[0] == widths[-1] or (separator.strip(" ") and widths[-1] > 1):
                return separator

    def rows_of_figures(separator: str) -> int:
        return sum(sum(bool(_FIGURE.fullmatch(str(cell))) for cell in cells) >= 2 for _, cells in heads[separator])

    whole = [separator for separator in trusted if separator.strip(" ") and regular[separator] == len(heads[separator])]
    if whole and heads[whole[0]] and not any(map(is_value, heads[whole[0]][0][1])):
        return whole[0]  # a header that we do not know
    return max(found, key=rows_of_figures)


def _rows_alike(head: list[Row]) -> int:
    return max(Counter(len(cells) for _, cells in head if len(cells) > 1).values(), default=0)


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

    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for record in reader:
            if strict and (ran_out or (reader.line_num > number and _swallowed_rows(record, separator))):
                raise csv.Error
            cells = [cell.strip(BLANKS) for cell in record]
            if any(cells):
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
