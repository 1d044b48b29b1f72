"""Turns a wide table into a job table, which is then read like any other."""

from dataclasses import replace

from solver.formats.grid import HEAD_ROWS, Grid, Row, quoted
from solver.formats.meanings import HINTED, meaning_of
from solver.formats.options import NO_COLUMN, REPLACED_BY_FORMULA, ReadOptions
from solver.formats.tables.finding.cutting import table_under
from solver.formats.tables.headers.header import Header, assign_roles
from solver.formats.tables.headers.no_table import no_table
from solver.formats.tables.joining.routings import settle_routings
from solver.formats.tables.layout import FIRST_ROW, Layout
from solver.formats.tables.table import JobTable, SideTables
from solver.formats.vocabulary import fold
from solver.model.errors import InputError


def wide_table(layout: Layout, options: ReadOptions, beside: SideTables) -> JobTable:
    """Returns the job table. Raises NoTable if it has no durations or no due dates."""
    if not options.has_routes and (layout.repeats or any(part.option == "routings" for part in layout.parts)):
        options = replace(options, use=[*options.use_words, "route"])
        beside = beside._replace(machines=beside.machines or beside.own_machines)
        layout.notes.append("The join gives orders their steps or machines, so they are planned as one plant.")
    _refuse_shared_headers(layout, options)
    rows = list(enumerate(layout.rows, FIRST_ROW))
    grid = _grid(layout, rows)
    header = Header(0, layout.titles, {}, joined_from=layout.own_width)
    _settle_unfolded(header, layout, options)
    for part in layout.parts:
        if part.option == "routings":
            has_changeovers = options.has_changeovers or bool(beside.own_changeovers)
            settle_routings(header, layout, part, options, has_changeovers=has_changeovers)
    if not assign_roles(header, options) or "due" not in header.roles or header.work is None:
        raise no_table(grid, rows[:HEAD_ROWS], options, header)
    table = JobTable(grid, options, header, list(layout.notes), [], beside, layout)
    table.consulted |= {ours: "key" for part in layout.parts for ours, _ in part.keys or ()}
    return table_under(table, [], rows)


def _grid(layout: Layout, rows: list[Row]) -> Grid:
    """The orders' grid, with its marks moved to the wide rows."""
    orders = layout.parts[0].sheet.grid
    hidden = (number for number, _ in rows if layout.origin(number)[0] in orders.hidden_rows)
    midnights = set()
    for place, part in enumerate(layout.parts):
        for column in {column for _, column in part.sheet.grid.midnights}:
            shown = (
                number for number, _ in rows if (layout.origin(number)[place], column) in part.sheet.grid.midnights
            )
            midnights |= {(number, part.offset + column) for number in shown}
    return replace(
        orders,
        rows=rows,
        has_header=True,
        hidden_rows=frozenset(hidden if orders.hidden_rows else ()),
        merged={},
        midnights=frozenset(midnights),
    )


def _settle_unfolded(header: Header, layout: Layout, options: ReadOptions) -> None:
    roles = {role: part.offset + at for part in layout.parts for role, at in part.sheet.roles.items()}
    process = roles.pop("process", None)
    meanings = map(meaning_of, layout.titles)
    if process is not None and not any(each.role == "machine" and each.strength > HINTED for each in meanings):
        roles["machine"] = process
    chosen = {role for role, column in options.column_choices.items() if column != NO_COLUMN}
    if options.formula or chosen & {*REPLACED_BY_FORMULA} - {"quantity"}:
        roles.pop("duration", None)
    header.settled |= roles


def _refuse_shared_headers(layout: Layout, options: ReadOptions) -> None:
    """An option must say which table it means, if two that differ have the header."""
    titles = layout.titles
    rivals = [at for at in range(len(titles)) if layout.parts[layout.place_of(at)].option != "routings"]
    for name in options.named_columns:
        first, *others = [at for at in rivals if fold(titles[at]) == fold(name)] or [0]
        for other in others:
            if titles.qualified[first] != titles.qualified[other] and any(
                row[first] != row[other] for row in layout.rows
            ):
                raise InputError(
                    f"{layout.parts[0].sheet.grid.source}: two tables have a column {quoted(name)}. "
                    f"Write {quoted(titles.qualified[first], 200)} or {quoted(titles.qualified[other], 200)}.",
                    needs=["columns"],
                )
