"""What each table is for."""

from collections.abc import Sequence

from solver.formatting import quoted
from solver.model.instance import MAX_JOBS
from solver.model.values import caseless
from solver.reading.cells.formula import columns_in
from solver.reading.faults import Answer, Doubt, quoted_few
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Frame
from solver.reading.limits import too_many_jobs
from solver.reading.mapping import WORK_ROLES, Mapping, TableKind, TableUse
from solver.reading.propose.candidate import Candidate
from solver.reading.propose.headers import WEAK, WITHIN, header_of
from solver.reading.propose.layout import with_layout
from solver.reading.propose.side_tables import is_of_kind
from solver.reading.table import HEAD_ROWS, Table

_OF_ONE_MACHINE = {"job", "duration", "due", "weight", "release", "family", "setup", "after", "item"}
_SIDE_TABLES: dict[TableKind, str] = {"changeovers": "family", "days_off": "", "machines": "machine"}  # and their roles
_ROOM_FOR_REMARKS = 10 * HEAD_ROWS


def table_uses(
    tables: Sequence[Table], given: Mapping, optional: Sequence[str] = ()
) -> tuple[tuple[TableUse, ...], list[Doubt]]:
    """Returns a use for every table, under its name of today, and a doubt for each that was given and is missing."""
    uses: list[TableUse] = []
    doubts = []
    free = list(tables)
    for use in (use for use in given.tables if use.name):
        if table := find_table(free, use, given):
            uses.append(with_layout(table, use.changed(name=table.name), given))
            free.remove(table)
        elif use.kind != "unused" and use.name not in optional and not _is_replaced(use, given):
            doubts.append(_missing(use, free))
    lists = {table: _as_list(table, given) for table in free}

    def has(table: Table, *roles: str, least: int = WEAK) -> bool:
        use = lists.get(table) or _as_list(table, given)
        if named := _named_for(roles, given):
            return any(map(frame_of([table], use).find, named))
        if use.header_row:
            return _suggests(frame_of([table], use), roles, least)
        # Without a header it may have anything, but beside a table that plainly names jobs it is rather a matrix.
        headed = (frame_of(tables, each) for each in (*uses, *lists.values()) if each.kind == "orders")
        return len(frame_of([table], use).fields) > 1 and not any(_suggests(each, ["job"], WITHIN) for each in headed)

    def likeness(table: Table) -> tuple[int, ...]:
        signs = has(table, "due", least=WITHIN), has(table, "job"), has(table, "due"), has(table, *WORK_ROLES)
        return *signs, len(frame_of([table], lists[table]))

    has_orders = any(use.kind == "orders" for use in uses)
    if free[1:] or has_orders:
        uses += _take_side_tables(lists, uses, given)
    if lists and not has_orders:  # each table with due dates and times is a list, and without any such, one is
        orders = list(lists)
        if orders[1:]:
            whole = [each for each in lists if has(each, "due", least=WITHIN) and has(each, *WORK_ROLES)]
            orders = [each for each in whole if lists[each].header_row] or whole or [max(lists, key=likeness)]
        uses += map(lists.pop, orders)
    timed = [each for each in lists if has(each, *WORK_ROLES) and not (has_orders and has(each, "due", least=WITHIN))]
    if len(timed) == 1:  # it is joined, if the list has no times yet
        parts = {use.name: use for use in uses if use.kind in ("orders", "join", "routings")}
        found = [any(frame_of(tables, use).find(name) for use in parts.values()) for name in columns_in(given.formula)]
        if not (all(found) if found else any(has(each, *WORK_ROLES) for each in tables if each.name in parts)):
            uses.append(lists.pop(timed[0]).changed(kind="join"))
    uses.sort(key=lambda use: use.kind != "orders")
    return (*uses, *(use.changed(kind="unused") for use in lists.values())), doubts


def _as_list(table: Table, given: Mapping) -> TableUse:
    return with_layout(table, TableUse("orders", table.name), given)


def _named_for(roles: Sequence[str], given: Mapping) -> list[str]:
    in_formula = columns_in(given.formula) if "duration" in roles else []
    return in_formula or [given.names[role] for role in roles if given.column(role)]


def _suggests(frame: Frame, roles: Sequence[str], least: int) -> bool:
    """Tells whether a column's header suggests one of the roles, and its cells fit that."""
    ranks = ((field, role, header_of(field.title).suggests.get(role, 0)) for field in frame.fields for role in roles)
    return any(rank >= least and Candidate(frame, field).fits(role) for field, role, rank in ranks)


def _is_replaced(use: TableUse, given: Mapping) -> bool:
    """A saved table that is gone gives way to one that is named for the same use. Only saved ones have headers."""
    return bool(use.headers) and any(other.name and not other.headers for other in given.uses_of(use.kind))


def find_table(tables: Sequence[Table], use: TableUse, given: Mapping) -> Table | None:
    """Returns the table that has a use's headers, or else its name."""
    wanted = caseless(use.name)
    named = [each for each in tables if wanted in map(caseless, (each.name, each.part, each.name.rpartition(".")[0]))]
    for table in (*named, *tables) if use.headers else ():
        if set(map(caseless, with_layout(table, use, given).headers)) == set(map(caseless, use.headers)):
            return table
    return next(iter(named), None)


def refuse_if_too_long(table: Table, use: TableUse, given: Mapping) -> None:
    """Raises InputError for a list of one machine that has too many rows, before it is read to its end."""
    if use.is_sideways or len(table.first(MAX_JOBS + _ROOM_FOR_REMARKS)) < MAX_JOBS + _ROOM_FOR_REMARKS:
        return
    roles = {role for title in use.headers for role in header_of(title).suggests} | given.columns.keys()
    if roles <= _OF_ONE_MACHINE and not (given.where or given.repeats or given.tables):
        raise too_many_jobs(table.source)


def _take_side_tables(lists: dict[Table, TableUse], uses: list[TableUse], given: Mapping) -> list[TableUse]:
    """Takes out of `lists` the one table that is plainly of each kind that is lacking."""
    taken = []
    for kind, role in _SIDE_TABLES.items():
        if any(use.kind == kind for use in uses) or given.rules_out(role):
            continue
        said = next(iter(given.uses_of(kind)), TableUse(kind))
        undated = (table for table, use in lists.items() if not any(map(_is_due, use.headers)))
        tried = ((table, with_layout(table, said.changed(name=table.name), given)) for table in undated)
        if len(found := [(table, use) for table, use in tried if is_of_kind(frame_of([table], use), use)]) == 1:
            [(table, use)] = found
            taken.append(use)
            del lists[table]
    return taken


def _is_due(title: str) -> bool:
    return len(title) > 1 and "due" in header_of(title).clear_roles


def _missing(use: TableUse, tables: Sequence[Table]) -> Doubt:
    option = "sheet" if use.kind == "orders" else use.kind
    text = f"There is no sheet or file called {quoted(use.name)}"
    text += f", and none with the headers {quoted_few(use.headers)}." if use.headers else "."
    answers = [Answer(f"It is now {quoted(table.name)}", option, table.name) for table in tables if tables[1:]]
    return Doubt("table", text, (*answers, Answer("Do without it", "skip_sheet", use.name)), values=(use.name,))
