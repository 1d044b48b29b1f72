"""Cells that say yes or no."""

import re

from solver.formats.grid import Cell, cell_text
from solver.formats.vocabulary import any_of, fold

_YES = any_of("yes, y, true, x, ja, wahr, oui, vrai, sí, sim, да")
_NO = any_of("no, n, false, nein, falsch, non, faux, não, нет, n/a, na")
_TICKS = frozenset("✓✔☑✅√●•*+×☒")
_BLANKS = frozenset(("", "-", "–", "—", "☐"))


def is_ticked(cell: Cell) -> bool | None:
    """Returns True for a tick, yes or 1, False for a blank, no or 0, and None for anything else."""
    text = fold(cell_text(cell)).removesuffix("\ufe0f")
    if figure := re.fullmatch(r"([01])(?:[.,]0{1,2})?", text):
        return figure[1] == "1"
    if text in _BLANKS or _NO.fullmatch(text):
        return False
    return True if text in _TICKS or _YES.fullmatch(text) else None
