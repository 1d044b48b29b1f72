"""Cells as a file holds them, before any meaning is given to them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal

# Text comes trimmed, and an empty cell is "".
Cell = str | int | float | Decimal | datetime | date | time | timedelta
Row = tuple[int, list[Cell]]  # with its number in the file

HEAD_ROWS = 60  # the header must be among so many filled rows
WARNING = "Warning: "  # opens a note that the user must not miss
BLANKS = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
NO_VALUE = "#NO VALUE!"  # stands for a formula that was never calculated

_ERROR = re.compile(
    r"#(N/A|NV|N/D|Н/Д|N/B)|#[¡¿]?(DIV/0|ДЕЛ/0|NO VALUE|[^\W\d]{3,9})[!?]|#GETTING_DATA|#{3,}|Err:\d{3}"
)
_VALUE = re.compile(r"""['="(+\-−–]*[.,]?\d""")


@dataclass
class Grid:
    """The rows of one sheet, text file or JSON list, with what the file says about them."""

    source: str  # how messages name it
    rows: Iterable[Row]  # blank rows left out; may be read only once
    part: str = ""  # the sheet, key or number that sets it apart in its file
    separator: str | None = None  # of a text file; " " for runs of spaces
    row_word: str = "row"
    notes: list[str] = field(default_factory=list)
    start: Cell = ""  # what the file itself says
    unit: str = ""
    is_sheet: bool = False
    file: str = ""  # that it came from, among files that are read together
    has_header: bool = False  # its first row holds keys, whatever they look like
    changeovers: "Grid | None" = None  # a table that the file carries beside the jobs
    implied: tuple[str, ...] = ()  # words of --use without which its format makes no sense
    hidden_rows: frozenset[int] = frozenset()
    merged: dict[int, dict[int, Cell]] = field(default_factory=dict)  # by row and column: the merged cell above
    midnights: frozenset[tuple[int, int]] = frozenset()  # by row and column: dates that a sheet shows with 00:00

    def as_shown(self, number: int, index: int, cell: Cell) -> Cell:
        """Returns a date with its time of 00:00 if the sheet shows that, and any other cell as it is."""
        is_midnight = type(cell) is date and (number, index) in self.midnights
        return datetime.combine(cell, time()) if is_midnight else cell  # type: ignore[arg-type]


def cell_text(cell: Cell) -> str:
    """Returns a cell as a person would type it: 12 and not 12.0."""
    if type(cell) is str:
        return cell
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    return str(cell)


def is_value(cell: Cell) -> bool:
    """Returns whether the cell opens like a number or a date, and so is no header."""
    return not isinstance(cell, str) or bool(_VALUE.match(cell))


def is_error(cell: Cell) -> bool:
    """Returns whether a spreadsheet left an error here, in any of its languages."""
    return type(cell) is str and cell[:1] in "#E" and bool(_ERROR.fullmatch(cell))


def is_filled(cells: list[Cell]) -> bool:
    """Returns whether any cell of the row holds something."""
    return cells.count("") < len(cells)


def column_letter(index: int) -> str:
    """Returns a spreadsheet's letters for a column that is counted from 0."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def quoted(cell: Cell, most: int = 60) -> str:
    """Returns a cell in quotation marks for a message, cut to `most` characters."""
    text = cell_text(cell).replace("\n", " ")
    return f'"{text if len(text) <= most else text[: most - 1] + "…"}"'


def row_text(cells: list[Cell]) -> str:
    """Returns the first cells of a row, quoted for a message."""
    return quoted(", ".join(cell_text(cell) for cell in cells[:20] if cell != ""))


def first_few(texts: Sequence[str], count: int | None = None) -> str:
    """Lists the first five texts, and says how many more of `count` there are."""
    more = (len(texts) if count is None else count) - len(texts[:5])
    return ", ".join(texts[:5]) + (f" and {more:,} more" if more else "")


def storable(text: str) -> str:
    """Replaces the half characters that JSON escapes and file names can hold, and no encoding can."""
    return text if text.isascii() else text.encode(errors="replace").decode()
