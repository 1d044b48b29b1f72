"""Where a table's header stands."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from solver.formatting import Cell, cell_text
from solver.model.values import caseless
from solver.reading.frames.cutting import turned
from solver.reading.propose.headers import WEAK, header_of
from solver.reading.table import HEAD_ROWS, Row, Table, filled, is_error, is_value

_OF_WORK = ("duration", "each", "rate")

Judge = Callable[[str], set[str]]  # the roles that a header suggests


class Layout(NamedTuple):
    """A header's place among the filled rows, from 1, and its titles. A table without one has 0."""

    header_row: int
    is_sideways: bool
    titles: tuple[str, ...]


def layout_of(table: Table, named: frozenset[str], judge: Judge | None = None) -> Layout:
    """Finds the row that looks most like a header: by the `named` columns, then by known words, then by its width."""
    head = table.first(HEAD_ROWS)
    judge = judge or _roles_of
    score, place = _best_row(head[:1] if table.has_keys else head, named, judge)
    if 1 < len(head) < HEAD_ROWS and score < 2:
        across = turned([(number, cells[:HEAD_ROWS]) for number, cells in head])[0][:3]
        sideways = _best_row(across, named, judge)
        if sideways[0] >= 2 and all(_holds_figures(cells) for _, cells in across[sideways[1] + 1 :][:1]):
            titles = tuple(map(cell_text, across[sideways[1]][1]))
            roles = set().union(*map(judge, titles))
            if ("due" in roles and roles.intersection(_OF_WORK)) or len(named & {*map(caseless, titles)}) > 1:
                return Layout(sideways[1] + 1, True, titles)
    if not score and not table.has_keys:
        widest = max((filled(cells) for _, cells in head), default=0)
        place = next((at for at, (_, cells) in enumerate(head) if filled(cells) > 0.6 * widest), 0)
        if head and _holds_figures(head[place][1]):
            return Layout(0, False, ())
    return Layout(place + 1, False, tuple(map(cell_text, head[place][1])) if head else ())


def _best_row(rows: Sequence[Row], named: frozenset[str], judge: Judge) -> tuple[float, int]:
    """Returns the best row's score and place. Of rows that score alike, the first is best."""
    best, place = 0.0, 0
    widest = max((filled(cells) for _, cells in rows), default=0)
    for at, (_, cells) in enumerate(rows):
        if _holds_figures(cells):
            if best >= 3:
                break
            continue
        if filled(cells) > 1 or widest == 1:
            titles = [cell for cell in cells if isinstance(cell, str) and cell]
            known = len(set().union(*map(judge, titles))) + 2 * len(named.intersection(map(caseless, titles)))
            if (score := known * min(1, 2 * filled(cells) / widest)) > best:
                best, place = score, at
    return best, place


def _holds_figures(cells: list[Cell]) -> bool:
    """A header may have a few figures, such as a year."""
    return sum(is_value(cell) or is_error(cell) for cell in cells) > filled(cells) // 4


@functools.lru_cache(maxsize=4096)
def _roles_of(title: str) -> set[str]:
    suggests = header_of(title).suggests
    first = next(iter(suggests), None)
    return {first} if first and (suggests[first] > WEAK or first in ("job", "duration", "due")) else set()
