"""Where a table's header stands."""

import functools
from collections.abc import Callable, Sequence

from solver.formatting import Cell, cell_text
from solver.model.values import caseless
from solver.reading.cells.formula import columns_in
from solver.reading.frames import frame_of
from solver.reading.frames.cutting import turned
from solver.reading.mapping import WORK_ROLES, Mapping, TableUse
from solver.reading.propose.headers import WEAK, header_of
from solver.reading.propose.side_tables import changeover_roles, machine_roles
from solver.reading.table import HEAD_ROWS, Row, Table, filled, is_error, is_value

Judge = Callable[[str], set[str]]  # the roles that a header suggests


def with_layout(table: Table, use: TableUse, given: Mapping) -> TableUse:
    """Returns the use with the place of the table's header, unless that was given, and with its headers."""
    if use.header_row is not None:
        return use.changed(headers=tuple(filter(None, frame_of([table], use.changed(name=table.name)).titles)))
    names = [each.name for each in (use.columns or given.columns).values()] + [each.column for each in given.where]
    named = {caseless(name) for name in (*names, *columns_in(given.formula)) if len(name) > 2}
    judge = {"machines": machine_roles, "changeovers": changeover_roles}.get(use.kind, _list_roles)
    row, is_sideways, cells = _header_of(table, named, judge)
    return use.changed(header_row=row, is_sideways=is_sideways, headers=tuple(filter(None, map(cell_text, cells))))


def _header_of(table: Table, named: set[str], judge: Judge) -> tuple[int, bool, list[Cell]]:
    """Returns the header's place among the filled rows, whether it runs down the side, and its cells."""
    head = table.first(HEAD_ROWS)
    score, place = _best_row(head[:1] if table.has_keys else head, named, judge)
    if 1 < len(head) < HEAD_ROWS and score < 2:
        across = turned([(number, cells[:HEAD_ROWS]) for number, cells in head])[0][:3]
        sideways_score, at = _best_row(across, named, judge)
        if sideways_score >= 2 and all(_holds_figures(cells) for _, cells in across[at + 1 : at + 2]):
            titles = list(map(cell_text, across[at][1]))
            roles = set().union(*map(judge, titles))
            if ("due" in roles and roles.intersection(WORK_ROLES)) or len(named & {*map(caseless, titles)}) > 1:
                return at + 1, True, across[at][1]
    if head and not score and not table.has_keys:
        widest = max(filled(cells) for _, cells in head)
        place = next((at for at, (_, cells) in enumerate(head) if filled(cells) > 0.6 * widest), 0)
        if _holds_figures(head[place][1]):
            return 0, False, []
    return place + 1, False, head[place][1] if head else []


def _best_row(rows: Sequence[Row], named: set[str], judge: Judge) -> tuple[float, int]:
    """Returns the score and place of the first row that looks most like a header, by `named` and known words."""
    best, place = 0.0, 0
    widest = max((filled(cells) for _, cells in rows), default=0)
    for at, (_, cells) in enumerate(rows):
        if _holds_figures(cells):
            if best >= 3:
                break
        elif filled(cells) > 1 or widest == 1:
            titles = [cell for cell in cells if isinstance(cell, str) and cell]
            known = len(set().union(*map(judge, titles))) + 2 * len(named.intersection(map(caseless, titles)))
            if (score := known * min(1, 2 * filled(cells) / widest)) > best:
                best, place = score, at
    return best, place


def _holds_figures(cells: list[Cell]) -> bool:
    """A header may have a few figures, such as a year."""
    return sum(is_value(cell) or is_error(cell) for cell in cells) > filled(cells) // 4


@functools.lru_cache(maxsize=4096)
def _list_roles(title: str) -> set[str]:
    role, rank = header_of(title).likeliest
    return {role} if rank > WEAK or role in ("job", "duration", "due") else set()
