"""What each table is for."""

from collections.abc import Sequence
from functools import cached_property

from solver.formatting import first_few, quoted
from solver.model.instance import MAX_JOBS
from solver.model.values import caseless
from solver.reading.cells.formula import Formula
from solver.reading.faults import Answer, Doubt
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Frame
from solver.reading.limits import too_many_jobs
from solver.reading.mapping import Mapping, TableKind, TableUse
from solver.reading.propose import side_tables
from solver.reading.propose.evidence import Evidence
from solver.reading.propose.headers import WITHIN, header_of
from solver.reading.propose.layout import layout_of
from solver.reading.roles import ROLES
from solver.reading.table import HEAD_ROWS, Table

WORK_ROLES = ("duration", "each", "rate")
_OF_ONE_MACHINE = {"job", "duration", "due", "weight", "release", "family", "setup", "after", "item"}
_ROOM_FOR_REMARKS = 10 * HEAD_ROWS


class _Seen:
    """A table whose use is not given."""

    def __init__(self, table: Table, given: Mapping) -> None:
        self.table = table
        self._given = given
        self.use = with_layout(table, TableUse("unused", table.name), given)

    @cached_property
    def frame(self) -> Frame:
        return frame_of([self.table], self.use.changed(kind="orders"))

    def has(self, *roles: str, rank: int = 0) -> bool:
        """Tells whether it has the column that is named for one of the roles, or else one that suggests it."""
        named = [each.name for role in roles if (each := self._given.column(role))]
        if "duration" in roles and self._given.formula:
            named = Formula(self._given.formula).columns
        if named or not self.use.header_row:
            return any(map(self.frame.find, named)) if named else len(self.frame.fields) > 1
        return any(
            header_of(each.title).suggests.get(role, 0) > rank
            and Evidence(each, range(len(self.frame))).fits(ROLES[role].holds)
            for each in self.frame.fields
            for role in roles
        )


def table_uses(tables: Sequence[Table], given: Mapping) -> tuple[tuple[TableUse, ...], list[Doubt]]:
    """Returns a use for every table, under its name of today, and a doubt for each that was given and is missing."""
    uses: dict[str, TableUse] = {}
    doubts = []
    for use in given.tables:
        free = [table for table in tables if table.name not in uses]
        if use.name and (table := find_table(free, use, given)):
            uses[table.name] = with_layout(table, use.changed(name=table.name), given)
        elif use.name and use.kind != "unused" and not _is_replaced(use, given):
            doubts.append(_missing(use, free))
    seen = [_Seen(table, given) for table in tables if table.name not in uses]
    has_orders = any(use.kind == "orders" for use in uses.values())
    if len(seen) > 1 or has_orders:
        _find_side_tables(seen, uses, given)
        seen = [each for each in seen if each.table.name not in uses]
    if not has_orders and seen:
        for each in seen if len(seen) == 1 else _orders_among(seen):
            uses[each.table.name] = each.use.changed(kind="orders")
    rest = [each for each in seen if each.table.name not in uses]
    timed = [each for each in rest if each.has(*WORK_ROLES) and not (has_orders and each.has("due", rank=1))]
    if len(timed) == 1 and not _has_work(tables, uses, given):
        uses[timed[0].table.name] = timed[0].use.changed(kind="join")
    orders_first = sorted(uses.values(), key=lambda use: use.kind != "orders")
    return (*orders_first, *(each.use for each in rest if each.table.name not in uses)), doubts


def _is_replaced(use: TableUse, given: Mapping) -> bool:
    """A saved table that is gone gives way to one that is named for the same use. Only saved ones have headers."""
    return bool(use.headers) and any(other.name and not other.headers for other in given.uses_of(use.kind))


def find_table(tables: Sequence[Table], use: TableUse, given: Mapping) -> Table | None:
    """Returns the table that has a use's headers, or else its name."""
    wanted = caseless(use.name)
    named = [each for each in tables if wanted in map(caseless, (each.name, each.part, each.name.rpartition(".")[0]))]
    if use.headers:
        headers = set(map(caseless, use.headers))
        for table in [*named, *tables]:
            if set(map(caseless, with_layout(table, use, given).headers)) == headers:
                return table
    return next(iter(named), None)


def with_layout(table: Table, use: TableUse, given: Mapping) -> TableUse:
    """Returns the use with the place of the table's header, unless that was given, and with its headers."""
    if use.header_row is None:
        named = [each.name for each in (use.columns or given.columns).values()] + [each.column for each in given.where]
        named += Formula(given.formula).columns if given.formula else []
        judge = side_tables.JUDGES.get(use.kind)
        layout = layout_of(table, frozenset(caseless(name) for name in named if len(name) > 2), judge)
        headers = tuple(filter(None, layout.titles))
        return use.changed(header_row=layout.header_row, is_sideways=layout.is_sideways, headers=headers)
    return use.changed(headers=tuple(filter(None, frame_of([table], use.changed(name=table.name)).titles)))


def refuse_if_too_long(table: Table, use: TableUse, given: Mapping) -> None:
    """Raises InputError for a list of one machine that has too many rows, before it is read to its end."""
    if use.is_sideways or len(table.first(MAX_JOBS + _ROOM_FOR_REMARKS)) < MAX_JOBS + _ROOM_FOR_REMARKS:
        return
    roles = {role for title in use.headers for role in header_of(title).suggests} | given.columns.keys()
    if roles <= _OF_ONE_MACHINE and not (given.where or given.repeats or given.tables):
        raise too_many_jobs(table.source)


def _find_side_tables(seen: list[_Seen], uses: dict[str, TableUse], given: Mapping) -> None:
    for kind in ("changeovers", "days_off", "machines"):
        if any(use.kind == kind for use in uses.values()) or _is_ruled_out(kind, given):
            continue
        said = next(iter(given.uses_of(kind)), TableUse(kind))
        free = (each.table for each in seen if each.table.name not in uses and "due" not in _plain_roles(each.use))
        tried = ((table, with_layout(table, said.changed(name=table.name), given)) for table in free)
        found = [use for table, use in tried if side_tables.is_of_kind(table, use)]
        if len(found) == 1:
            uses[found[0].name] = found[0]


def _is_ruled_out(kind: TableKind, given: Mapping) -> bool:
    role = {"machines": "machine", "changeovers": "family"}.get(kind, "")
    return given.says(role) and not given.column(role)


def _plain_roles(use: TableUse) -> set[str]:
    return {
        role
        for title in use.headers
        for role, rank in header_of(title).suggests.items()
        if rank >= WITHIN and title[1:]
    }


def _orders_among(seen: list[_Seen]) -> list[_Seen]:
    """Each table with due dates and times is a list. Without any such, one table is the orders."""
    if whole := [each for each in seen if each.has("due", rank=1) and each.has(*WORK_ROLES)]:
        return [each for each in whole if each.use.header_row] or whole
    return [
        max(
            seen,
            key=lambda each: (
                each.has("due", rank=1),
                each.has("job"),
                each.has("due"),
                each.has(*WORK_ROLES),
                len(each.frame),
            ),
        )
    ]


def _has_work(tables: Sequence[Table], uses: dict[str, TableUse], given: Mapping) -> bool:
    parts = [
        table for table in tables if table.name in uses and uses[table.name].kind in ("orders", "join", "routings")
    ]
    if given.formula:
        frames = [frame_of(tables, uses[table.name]) for table in parts]
        return all(any(frame.find(name) for frame in frames) for name in Formula(given.formula).columns)
    return any(_Seen(table, given).has(*WORK_ROLES) for table in parts)


def _missing(use: TableUse, tables: Sequence[Table]) -> Doubt:
    option = "sheet" if use.kind == "orders" else use.kind
    text = f"There is no sheet or file called {quoted(use.name)}"
    text += f", and none with the headers {first_few(list(map(quoted, use.headers)))}." if use.headers else "."
    answers = [Answer(f"It is now {quoted(table.name)}", option, table.name) for table in tables if tables[1:]]
    return Doubt("table", text, (*answers, Answer("Do without it", "skip_sheet", use.name)), values=(use.name,))
