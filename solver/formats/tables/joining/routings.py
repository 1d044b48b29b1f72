"""Routings: a join by item, whose headers settle the steps, machines and times."""

from solver.formats.cells.numerals import rough_value
from solver.formats.grid import Grid, cell_text
from solver.formats.meanings import LIKELY, is_per_piece, meaning_of, says, spaced
from solver.formats.options import NO_COLUMN, REPLACED_BY_FORMULA, ReadOptions
from solver.formats.tables.headers.header import Header, column_named
from solver.formats.tables.layout import Layout, Part
from solver.formats.tables.side_tables.side_table import Roles, head_of, roles_by_words
from solver.formats.vocabulary import ITEM, STEP, WAIT

_TIMES = ("each", "rate", "duration")
_OF_A_STEP = ("machine", *_TIMES, "setup", "wait", "family")


def routing_roles(titles: list[str]) -> Roles | None:
    """Returns the columns of a routing table, or None unless the headers name an item, a machine and a time."""
    roles = roles_by_words([*titles], {"item": ITEM, "step": STEP})
    for index, title in enumerate(titles):
        is_each = is_per_piece(title) or title.lower().split()[:1] == ["each"]
        role = "wait" if says(title, WAIT) else "each" if is_each else meaning_of(title).role
        if role in _OF_A_STEP and index not in roles.values():
            roles.setdefault(role, index)
    return roles if {"item", "machine"} <= roles.keys() and roles.keys() & _TIMES else None


def routing_header(grid: Grid) -> tuple[int, list[str]] | None:
    """Returns the place and the titles of the first row that heads a routing table."""
    rows = (list(map(cell_text, cells)) for _, cells in head_of(grid))
    return next(((place, titles) for place, titles in enumerate(rows) if routing_roles(titles)), None)


def is_routing_sheet(grid: Grid) -> bool:
    """Returns whether the sheet has a routing table's headers, and no due dates."""
    found = routing_header(grid)
    return bool(found and not any(meaning_of(title).role == "due" for title in found[1]))


def item_column(titles: list[str], options: ReadOptions) -> int | None:
    """Returns the orders' column of items, as --columns or its header names it."""
    if (column := options.column_choices.get("item", NO_COLUMN)) != NO_COLUMN:
        return column_named(titles, column)
    return next((at for at, title in enumerate(titles) if ITEM.fullmatch(spaced(title))), None)


def names_orders(title: str) -> bool:
    """Returns whether the header plainly stands for an order's number. Steps that have one are no item's routing."""
    return meaning_of(title).role == "job" and meaning_of(title).strength >= LIKELY and spaced(title) != "name"


def settle_routings(header: Header, layout: Layout, part: Part, options: ReadOptions, *, has_changeovers: bool) -> None:
    """Gives the routing's columns their roles, and hides from the guesses all else that could describe a step."""
    own = None if part.sheet.across else routing_roles(part.sheet.titles)
    if not own or not part.keys:
        return
    roles = {role: part.offset + at for role, at in own.items()} | {"item": part.keys[0][0]}
    if "family" in roles and all(cells[roles["family"]] == "" for cells in layout.rows):
        del roles["family"]
    chosen = options.column_choices
    if options.formula or any(chosen.get(role, NO_COLUMN) != NO_COLUMN for role in _TIMES):
        roles = {role: at for role, at in roles.items() if role not in REPLACED_BY_FORMULA}
    else:
        header.has_routings = True
        roles = {"once" if role == "duration" else role: at for role, at in roles.items()}
    header.settled |= {"step": None, "wait": None, "setup": None, **roles}

    meanings = [meaning_of(title).role for title in layout.titles[: part.offset]]
    # An order's colour says nothing of a step's set-up, unless changeovers or set-ups by order are asked for.
    setups = (cells[at] for at, role in enumerate(meanings) if role == "setup" for cells in layout.rows)
    has_families = has_changeovers or (options.takes("setup", sure=True) and any(map(rough_value, setups)))
    hidden = (*_TIMES, "machine", "setup", *([] if has_families else ["family"]))
    header.reserved |= {at for at, role in enumerate(meanings) if role in hidden}
    header.reserved |= {*range(part.offset, part.offset + len(part.sheet.titles))}
