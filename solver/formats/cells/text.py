"""Cells that stand for nothing, and texts that are one name in two Unicode forms."""

import re
from collections.abc import Iterable

from solver.formats.grid import Cell, Row
from solver.formats.vocabulary import fold
from solver.model.values import composed

_WORD = re.compile(r"[^\W_]+")
_MOST_WORDS = 12  # of a name that is searched for others
_NO_VALUE = {"", "NA", "N/A", "n/a", "NV", "NULL", "-", "–", "—", "00.00.0000"}  # as MS Project, SQL and SAP write it


def has_value(cell: Cell) -> bool:
    """Tells whether the cell is filled with more than a mark for "none"."""
    return cell not in _NO_VALUE


def compose_cells(rows: Iterable[Row]) -> None:
    """Puts every text of the rows into the composed form, in place."""
    for _, cells in rows:
        for cell in cells:
            if type(cell) is str and not cell.isascii():
                cells[:] = [composed(each) if type(each) is str else each for each in cells]
                break


def names_within(names: Iterable[str]) -> dict[str, list[str]]:
    """Returns, for each name that holds others of them as whole words, those others."""
    words = {name: tuple(_WORD.findall(fold(name))) for name in names}
    by_words = {own: name for name, own in words.items()}
    found = {}
    for name, own in words.items():
        count = min(len(own), _MOST_WORDS)
        runs = (own[first:last] for first in range(count) for last in range(first + 1, count + 1))
        if others := [by_words[run] for run in dict.fromkeys(runs) if run != own and run in by_words]:
            found[name] = others
    return found
