"""What each table of a file was taken for, column by column. `check` prints it, and a page makes pickers of it."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from solver.formats.companions import Companions, sheet_of, unread
from solver.formats.grid import HEAD_ROWS, Cell, Grid, cell_text, column_letter
from solver.formats.job_lists import Outcome
from solver.formats.options import ReadOptions
from solver.formats.tables.choosing.unused import unused_columns
from solver.formats.tables.doubts import references
from solver.formats.tables.headers.header import partly_read
from solver.formats.tables.headers.no_table import NoTable
from solver.formats.tables.joining.sheets import cut_sheet
from solver.formats.tables.layout import Layout, Sheet
from solver.formats.tables.side_tables.machine_header import machine_header
from solver.formats.tables.side_tables.side_table import head_of
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError

_CELLS_SHOWN = 3
_ROWS_SEARCHED = 30


class ColumnView(NamedTuple):
    """A column with its first cells, and the role that it was given."""

    title: str
    letter: str  # in its own table, and "" for one that unfolding added
    reference: str  # how an option names it, among all joined columns
    own_reference: str  # the same within its own table
    cells: list[str]
    role: str | None = None  # or "key", "formula", "where", "unit", "steps_across" or "machines_across"
    unused: str | None = None  # "numbers", "dates" or "names", if it holds such and has no role


class JoinView(NamedTuple):
    """How a table was joined."""

    keys: list[tuple[str, str]] | None  # references, ours first. Empty for `on *`, and None if none were found
    matched: int
    rows: int  # that looked for a match
    our_columns: list[ColumnView]  # among which our keys can be chosen


class TableView(NamedTuple):
    """A sheet or a file."""

    name: str  # as an option names it
    source: str
    taken_for: str  # "orders", "join", "routings", "machines", "changeovers" or "unused"
    row_count: int
    columns: list[ColumnView]
    join: JoinView | None = None


def views_of_list(outcome: Outcome, options: ReadOptions) -> list[TableView]:
    """Returns the view of a job list, and one of each table that was joined to it."""
    table = outcome.table
    layout = outcome.combination.layout
    if layout:
        return _joined_views(layout, table, outcome.error, options)
    if not table:
        view = _plain_view(outcome.grid, "orders", options)
        roles = _roles_by_column(partly_read([each.title for each in view.columns], options).roles)
        return [view._replace(columns=[each._replace(role=roles.get(at)) for at, each in enumerate(view.columns)])]
    rows = [cells for _, cells in (table.rows or table.all_rows)[:_ROWS_SEARCHED]]
    columns = _columns(table.titles, rows, _roles_in(table), unused_columns(table))
    return [TableView(outcome.grid.part, outcome.grid.source, "orders", len(table.all_rows), columns)]


def all_views(companions: Companions, of_lists: list[TableView]) -> list[TableView]:
    """Adds the views of all other tables, and puts them in the order of the file."""
    views = {view.source: view for view in reversed(of_lists)}
    taken = {grid.source: option for grid, option in companions.taken}
    grids = {grid.source: grid for grid in (*companions.sheets, *(grid for grid, _ in companions.taken))}
    for source, grid in grids.items():
        option = taken.get(source, "")
        is_idle = option in ("", "skip_sheet") or (
            option == "routings" and of_lists and not companions.options.routings
        )
        if source not in views:
            view = _plain_view(grid, "unused" if is_idle else option, companions.options)
            views[source] = view._replace(name=grid.part or PurePath(source).name)
    places = {grid.source: place for place, grid in enumerate(companions.grids[:1] + list(grids.values()))}
    return sorted(views.values(), key=lambda view: places.get(view.source, 0))


def _plain_view(grid: Grid, taken_for: str, options: ReadOptions) -> TableView:
    """Of a table that was not read as orders. Its rows may have been read in part."""
    rows = grid.rows if isinstance(grid.rows, list) else []
    head = replace(grid, rows=rows[:HEAD_ROWS], separator=None)
    place = None
    roles: dict[str, int] = {}
    with suppress(InputError):
        if taken_for == "machines":
            header, roles = machine_header(unread(head), options)
            place = head_of(unread(head)).index(header)
    try:
        sheet = sheet_of(head, options) if place is None else cut_sheet(head, place=place)
    except InputError:
        return TableView(grid.part, grid.source, taken_for, len(rows), [])
    columns = _columns(sheet.own_titles, [cells for _, cells in sheet.rows], _roles_by_column(roles), {})
    return TableView(grid.part, grid.source, taken_for, len(sheet.rows) + len(rows[HEAD_ROWS:]), columns)


def _joined_views(
    layout: Layout, table: JobTable | None, error: InputError | None, options: ReadOptions
) -> list[TableView]:
    guessed = error.roles if isinstance(error, NoTable) else partly_read([*layout.titles], options).roles
    roles = _roles_in(table) if table else _roles_by_column(guessed)
    unused = unused_columns(table) if table else {}
    wide = references(layout.titles)
    views: list[TableView] = []
    before: list[ColumnView] = []
    for part in layout.parts:
        sheet = part.sheet
        own_roles = {at: across.option for across in sheet.across for at in across.columns.values()}
        own_roles |= {theirs: "key" for _, theirs in part.keys or ()}
        columns = {}
        for at, column in enumerate(_own_columns(sheet)):
            index = part.offset + at
            is_wide = at not in own_roles and index < len(wide)
            columns[at] = column._replace(
                letter=column.letter if at < len(sheet.own_titles) else "",
                reference=wide[index] if is_wide else f"{sheet.name}.{column.own_reference}",
                role=roles.get(index) if is_wide else own_roles.get(at),
                unused=unused.get(index),
            )
        keys = [(wide[ours], columns[theirs].own_reference) for ours, theirs in part.keys or ()]
        join = JoinView(None if part.keys is None else keys, part.matched, part.offered, list(before))
        shown = [column for column in columns.values() if column.title or column.cells]
        count = len({number for number, _ in sheet.rows})
        name = sheet.name if part.option else sheet.grid.part
        views.append(
            TableView(name, sheet.grid.source, part.option or "orders", count, shown, join if part.option else None)
        )
        before += [column for at, column in columns.items() if at not in own_roles and (column.title or column.cells)]
    return views


def _own_columns(sheet: Sheet) -> list[ColumnView]:
    """An unfolded column shows the cells that the file has."""
    width = len(sheet.own_titles)
    numbers = {number for number, _ in sheet.rows[: _ROWS_SEARCHED * 10]}
    rows = [cells for number, cells in head_of(unread(sheet.grid)) if number in numbers]
    added = _columns(sheet.titles, [cells for _, cells in sheet.rows[:_ROWS_SEARCHED]], {}, {})
    return [*_columns(sheet.own_titles, rows, {}, {}), *added[width:]]


def _columns(
    titles: list[str], rows: list[list[Cell]], roles: dict[int, str], unused: dict[int, str]
) -> list[ColumnView]:
    columns = []
    for at, (title, name) in enumerate(zip(titles, references(titles), strict=True)):
        # Side by side, the cells read as rows. Only a column that is empty there shows later ones.
        cells = [cell_text(row[at]) if at < len(row) else "" for row in rows[:_CELLS_SHOWN]]
        if not any(cells):
            filled = (row[at] for row in rows if at < len(row) and row[at] != "")
            cells = list(map(cell_text, islice(filled, _CELLS_SHOWN)))
        columns.append(ColumnView(title, column_letter(at), name, name, cells, roles.get(at), unused.get(at)))
    return columns


def _roles_in(table: JobTable) -> dict[int, str]:
    roles = table.consulted | dict.fromkeys(table.header.terms.values(), "formula")
    if table.unit_column is not None:
        roles[table.unit_column] = "unit"
    return roles | _roles_by_column(table.read_by) | _roles_by_column(table.roles)


def _roles_by_column(roles: dict[str, int]) -> dict[int, str]:
    return {at: "duration" if role == "once" else role for role, at in roles.items()}
