"""Cells and names as text, for messages and files."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Self

# Text comes trimmed, and an empty cell is "".
Cell = str | int | float | Decimal | datetime | date | time | timedelta

NO_VALUE = "#NO VALUE!"  # stands for a formula that was never calculated


class Note(str):
    """A note, as the line that scripts and files get. A page shows its `text`, and a warning in colour."""

    text: str
    is_warning = False
    doubt = ""  # the question with which an earlier release planned the list

    def __new__(cls, line: str, **fields: str | bool) -> Self:
        """Makes a note, whose text is its line unless another is given."""
        note = super().__new__(cls, line)
        vars(note).update({"text": line} | fields)
        return note


def warning(text: str) -> Note:
    """Returns a note that the user must not miss."""
    return Note(f"Warning: {text}", text=text, is_warning=True)


def as_note(note: object) -> Note:
    """Returns a note as it is, and any other text as a plain one."""
    return note if isinstance(note, Note) else Note(str(note))


def is_warning(note: str) -> bool:
    """Tells whether the user must not miss the note."""
    return as_note(note).is_warning


def cell_text(cell: Cell) -> str:
    """Returns a cell as a person would type it: 12 and not 12.0."""
    if type(cell) is str:
        return cell
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    return str(cell)


def column_letter(index: int) -> str:
    """Returns a spreadsheet's letters for a column that is counted from 0."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def quoted(cell: Cell, most: int = 60) -> str:
    """Returns a cell in quotation marks for a message, cut to `most` characters."""
    text = cell_text(cell).replace("\n", " ")
    return f'"{text if len(text) <= most else text[: most - 1] + "…"}"'


def first_few(texts: Sequence[str], count: int | None = None) -> str:
    """Lists the first five texts, and says how many more of `count` there are."""
    more = (len(texts) if count is None else count) - len(texts[:5])
    return ", ".join(texts[:5]) + (f" and {more:,} more" if more else "")


def storable(text: str) -> str:
    """Replaces the half characters that JSON escapes and file names can hold, and no encoding can."""
    return text if text.isascii() else text.encode(errors="replace").decode()
