"""Cells as a file holds them, before any meaning is given to them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from solver.formatting import Cell

Row = tuple[int, list[Cell]]  # with its number in the file

HEAD_ROWS = 60  # the header must be among so many filled rows
BLANKS = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"

_VALUE = re.compile(r"""['="(+\-−–]*[.,]?\d""")
_ERROR = re.compile(
    r"#(N/A|NV|N/D|Н/Д|N/B)|#[¡¿]?(DIV/0|ДЕЛ/0|NO VALUE|[^\W\d]{3,9})[!?]|#GETTING_DATA|#{3,}|Err:\d{3}"
)
# As MS Project, SQL, pandas and SAP write it.
NO_VALUES = frozenset(("", "NA", "N/A", "n/a", "NV", "NULL", "null", "NaN", "nan", "-", "–", "—", "00.00.0000"))


@dataclass(eq=False)
class Table:
    """The filled rows of one sheet, text file or JSON list, with what the file says about them."""

    unread: Iterable[Row]  # a text is split only as far as it is needed, so that a huge one is refused quickly
    part: str = ""  # the sheet, key or number that sets it apart in its file
    place: str = ""  # how messages name that part
    name: str = ""  # by which a mapping knows it: its part, or else its file's name
    file: str = ""
    separator: str | None = None  # of a text file; " " for runs of spaces
    is_split_at_words: bool = False  # even by a single space, which may be part of a cell
    row_word: str = "row"
    notes: list[str] = field(default_factory=list)
    start: Cell = ""  # what the file itself says
    unit: str = ""
    is_sheet: bool = False
    has_keys: bool = False  # its first row is its header, whatever it looks like
    hidden_rows: frozenset[int] = frozenset()
    merged: dict[int, dict[int, Cell]] = field(default_factory=dict)  # by row and column: the merged cell above
    cuts: dict[Any, Any] = field(default_factory=dict)  # what has been cut from it, since that is done once

    def __post_init__(self) -> None:
        self.unread = iter(self.unread)
        self._read: list[Row] = []

    @property
    def source(self) -> str:
        """How messages name it."""
        return f"{self.file}, {self.place}" if self.place else self.file

    def first(self, count: int) -> list[Row]:
        """Returns up to so many rows. Raises InputError if the text cannot be split that far."""
        self._read += islice(self.unread, max(0, count - len(self._read)))
        return self._read[:count]

    @property
    def rows(self) -> list[Row]:
        """All of its rows."""
        self._read += self.unread
        return self._read


def is_value(cell: Cell) -> bool:
    """Tells whether the cell opens like a number or a date, and so is no header."""
    return not isinstance(cell, str) or bool(_VALUE.match(cell))


def is_error(cell: Cell) -> bool:
    """Tells whether a spreadsheet left an error here, in any of its languages."""
    return type(cell) is str and cell[:1] in "#E" and bool(_ERROR.fullmatch(cell))


def filled(cells: list[Cell]) -> int:
    """Counts the cells that hold something."""
    return len(cells) - cells.count("")
