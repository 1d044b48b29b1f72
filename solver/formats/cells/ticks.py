"""Cells that say yes or no."""

import re

from solver.formats.cells.text import has_value
from solver.formats.grid import Cell, cell_text
from solver.formats.vocabulary import any_of, fold

_YES = any_of("yes, y, true, x, ja, wahr, oui, vrai, sí, sim, да")
_NO = any_of("no, n, false, nein, falsch, non, faux, não, нет, n/a, na")
_FIRM = any_of("firm, fixed, promised, committed, confirmed, hard, fix, fest, ferme, firme")
_SOFT = any_of("soft, open, tentative, requested")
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


def is_firm(cell: Cell) -> bool | None:
    """Returns whether the cell marks a due date as firm, or None if it is neither a yes nor a no."""
    text = fold(cell_text(cell))
    if _FIRM.fullmatch(text) or text == "-1":  # as Access writes true
        return True
    return False if _SOFT.fullmatch(text) or not has_value(cell) else is_ticked(cell)
