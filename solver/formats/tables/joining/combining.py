"""Carries out the options that combine tables: it unfolds each table, and then joins them in turn."""

from dataclasses import dataclass, field
from typing import NamedTuple

from solver.formats.grid import Cell, cell_text, quoted
from solver.formats.meanings import meaning_of
from solver.formats.options import ReadOptions, flag, join_text
from solver.formats.tables.choosing.status import is_about_the_job, standings
from solver.formats.tables.doubts import Answer, Doubt, reference
from solver.formats.tables.headers.header import column_named
from solver.formats.tables.headers.no_table import NoTable, listed
from solver.formats.tables.joining.join import add_part, join, key_names, layout_of
from solver.formats.tables.joining.keys import find_keys
from solver.formats.tables.joining.routings import item_column, routing_roles
from solver.formats.tables.joining.unfolding import columns_across, share_of_marks, unfolded
from solver.formats.tables.layout import Keys, Layout, Part, Sheet
from solver.model.errors import InputError
from solver.model.values import caseless


class Joined(NamedTuple):
    """A table that is to be joined."""

    sheet: Sheet
    name: str  # as an option names it
    option: str = "join"  # or "routings"
    keys: str | None = None  # as they follow "on"


class NoKeys(InputError):
    """No column of a joined table matches one of the orders."""


@dataclass
class Combination:
    """The wide table as far as it could be made, and the doubts about its keys."""

    layout: Layout | None = None
    doubts: list[Doubt] = field(default_factory=list)

    def combine(self, orders: Sheet, tables: list[Joined], options: ReadOptions) -> Layout:
        """Returns the wide table. Raises InputError, and then keeps what it has made."""
        if not orders.rows:
            raise NoTable(f"{orders.grid.source}: it has no orders. Add a header, and a row for each.", [], False)
        orders, *sheets = _unfolded([orders, *(table.sheet for table in tables)], options)
        layout = self.layout = layout_of(orders)
        for table, sheet in zip(tables, sheets, strict=True):
            part = add_part(layout, sheet, table.option)
            if not sheet.rows:
                raise InputError(f"{sheet.grid.source}: it has no rows to join. Add some.", needs=[table.option])
            keys = self._found_keys(layout, table, options) if table.keys is None else _named_keys(layout, table)
            join(layout, keys, lambda: _are_planned(layout, options))
            if table.keys is None and table.option == "join":
                layout.notes.append(f"{quoted(sheet.name)} was joined by {key_names(layout, part, keys)}.")
        return layout

    def _found_keys(self, layout: Layout, table: Joined, options: ReadOptions) -> Keys:
        part = layout.parts[-1]
        titles = part.sheet.titles
        item = item_column(layout.titles, options) if table.option == "routings" else None
        if item is not None and (roles := routing_roles(titles)):
            return [(item, roles["item"])]
        theirs = [cells for _, cells in part.sheet.rows]
        found = find_keys(layout.titles, layout.rows, titles, theirs, None if item is None else [item])
        if not found:
            raise _no_keys(layout, part, table)
        if found.rivals or not found.is_strong:
            text = f"{quoted(part.sheet.name)} was joined by {key_names(layout, part, found.keys)}, but " + (
                f"could be joined by {key_names(layout, part, found.rivals[0])}."
                if found.rivals
                else "those numbers may match by chance."
            )
            answers = dict.fromkeys(_answer(layout, table, keys) for keys in (found.keys, *found.rivals))
            if table.option == "join" or item is None:
                self.doubts.append(Doubt(f"keys of {part.sheet.name}", text, tuple(answers)))
        return found.keys


def _answer(layout: Layout, table: Joined, keys: Keys) -> Answer:
    part = layout.parts[-1]
    pairs = [(reference(layout.titles, ours), reference(part.sheet.titles, theirs)) for ours, theirs in keys]
    if table.option == "routings":
        return Answer(f"By {pairs[0][0]}", "columns", f"item={pairs[0][0]}")
    return Answer(f"By {key_names(layout, part, keys)}", "join", join_text(table.name, pairs))


def _no_keys(layout: Layout, part: Part, table: Joined) -> NoKeys:
    lacking = "the orders' items" if table.option == "routings" else "a column of the orders"
    cure = f'Name the keys, as in --join "{table.name} on OURS=THEIRS", or write --join "{table.name} on *"'
    return NoKeys(
        f"{part.sheet.grid.source}: none of its columns has the values of {lacking}, so it cannot be joined. "
        f"Its headers are {listed(part.sheet.titles)}. The orders have {listed(layout.titles)}. "
        f"{cure} to give every row to every order.",
        needs=["join", table.option],
    )


def _named_keys(layout: Layout, table: Joined) -> Keys:
    sheet = layout.parts[-1].sheet
    keys = []
    for pair in [] if table.keys == "*" else (table.keys or "").split(","):
        ours, _, theirs = (name.strip() for name in pair.partition("="))
        theirs = theirs or ours
        mine = column_named(layout.titles, ours)
        yours = column_named(sheet.titles, theirs)
        yours = column_named(sheet.own_titles, theirs) if yours is None else yours
        if mine is None or yours is None:
            name, owner, titles = (
                (ours, "the orders lack", layout.titles) if mine is None else (theirs, "that table lacks", sheet.titles)
            )
            raise InputError(
                f"{layout.parts[0].sheet.grid.source}: the join of {quoted(sheet.name)} names {quoted(name)}, which "
                f"{owner}. The headers there are {listed(titles)}. Write the orders' column first, as OURS=THEIRS.",
                needs=["join"],
            )
        keys.append((mine, yours))
    return keys


def _unfolded(sheets: list[Sheet], options: ReadOptions) -> list[Sheet]:
    """Each option unfolds the table that has its columns. Where several do, the one whose cells fit best."""
    for option, names in options.across.items():
        found = {place: columns for place, sheet in enumerate(sheets) if (columns := columns_across(sheet, names))}
        if not found:
            headers = " ".join(f"{quoted(sheet.name)} has {listed(sheet.own_titles)}." for sheet in sheets)
            raise InputError(
                f"{sheets[0].grid.source}: {flag(option)} names {quoted(','.join(names), 200)}, and no table has "
                f"all of these. {headers} Use such headers or letters, and --join the table that has them.",
                needs=[option],
            )
        place = max(found, key=lambda place: share_of_marks(sheets[place], found[place]))
        sheets[place] = unfolded(sheets[place], option, found[place])
    return sheets


def _are_planned(layout: Layout, options: ReadOptions) -> list[bool]:
    """For each row so far, whether it is open and passes --where."""
    dropped: list[tuple[int, set[Cell]]] = []
    for index, title in enumerate(layout.titles[: layout.own_width]):
        cells = {row[index] for row in layout.rows}
        for test in options.conditions:
            if column_named(layout.titles, test.column) == index:
                wanted = set(map(caseless, test.values))
                dropped.append((index, {cell for cell in cells if (caseless(cell_text(cell)) in wanted) != test.keeps}))
        is_status = meaning_of(title).role == "status" and is_about_the_job(title)
        if is_status and options.takes("open", sure=True) and "status" not in options.column_choices:
            dropped.append(
                (index, {cell for cell, standing in standings(title, cells).items() if standing.is_finished})
            )
    return [not any(row[index] in cells for index, cells in dropped) for row in layout.rows]
