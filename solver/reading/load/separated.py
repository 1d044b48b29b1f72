"""A text whose cells are split by a mark or by spaces."""

import csv
import functools
import io
import re
from collections.abc import Iterator
from statistics import mode

from solver.formatting import Cell
from solver.model.errors import InputError
from solver.reading.cells.dates import looks_like_date
from solver.reading.cells.vocabulary import unit_named
from solver.reading.table import BLANKS, HEAD_ROWS, Row, Table, is_value

SPACES = " "

_MARKS = [",", ";", "\t", "|"]
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_MOST_SAMPLED = 16_384  # characters
_WIDE_GAP = re.compile(r"[ \t]{2,}|\t")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]*[)\]])?)')  # in quotation marks, or with the brackets after it


def separated_table(source: str, text: str, separator: str | None) -> Table:
    """Returns the text as a table. Its first line may declare the separator, as Excel's "sep=;" does."""
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    lines = text[:_MOST_SAMPLED].splitlines()[:HEAD_ROWS]
    separator = separator or (declared[1] if declared else _mark_of(re.sub(r"\d+", "1", "\n".join(lines))))
    if separator == SPACES or (not separator and any(sum(map(is_value, line.split())) > 1 for line in lines)):
        widths = {len(_WIDE_GAP.split(line.strip())) for line in lines if len(line.split()) > 1} - {1}
        is_aligned = len(widths) == 1 and all(_WIDE_GAP.search(line.strip()) for line in lines if is_value(line[-1:]))
        return Table(_spaced_rows(text, lines, is_aligned), separator=SPACES, is_split_at_words=not is_aligned)
    return Table(_rows(source, text, separator or "\0"), separator=separator or ",")


@functools.lru_cache(maxsize=256)
def _mark_of(sample: str) -> str:
    """The figures in the sample are all 1, so that the thousands of files of one batch are judged once."""
    import clevercsv  # slow to import

    dialect = clevercsv.Detector().detect(sample, delimiters=_MARKS)
    return (dialect and dialect.delimiter) or ""


def _spaced_rows(text: str, head: list[str], is_aligned: bool) -> Iterator[Row]:
    """Where wide gaps line up the columns, a single space is part of a cell."""
    width = mode([len(words) for words in map(_words, head) if any(map(is_value, words))] or [0])
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if line := line.strip(BLANKS):
            cells = _WIDE_GAP.split(line) if is_aligned else _words(line)
            if len(cells) > width and not any(map(is_value, cells)):  # in a header, a capital may begin each column
                cells = phrases if len(phrases := re.split(r" (?=[A-ZА-Я])(?![^(]*\))", line)) == width else cells
            yield number, [*cells]


def _words(line: str) -> list[str]:
    """A number keeps its unit, and a date its time."""
    words: list[str] = []
    for word in map("".join, _WORD.findall(line)):
        is_time = (":" in word or word.lower() in ("am", "pm")) and words and looks_like_date(words[-1])
        if is_time or (words and is_value(words[-1]) and unit_named(word)):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def _rows(source: str, text: str, separator: str) -> Iterator[Row]:
    has_run_out = False

    # The reader forgives text after a closing quote, but then it also runs on to the end after a lone quote.
    def lines() -> Iterator[str]:
        nonlocal has_run_out
        yield from io.StringIO(text, newline=None)
        has_run_out = True

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for record in reader:
            if has_run_out or (reader.line_num > number and _swallows_rows(record, separator)):
                raise csv.Error
            cells: list[Cell] = [cell.strip(BLANKS) for cell in record]
            if any(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{source}, row {number}: a quotation mark (") opens here and is not closed in its cell, or the cell '
            "is far too long. Close or remove the mark."
        ) from None


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Tells whether a cell of several lines holds what looks like the rest of a row of figures."""
    mark = re.escape(separator)
    return any(re.search(rf"{mark} ?\d[^{mark}\n]*{mark} ?-?\d[^\n]*\n", cell) for cell in record)
