"""The one record that says how a list is read.

It is the profile, the saved choice and the state of a page's pickers. What a user gives is a partial mapping, and
`propose` fills in the rest. It holds no data from a file, and nothing that is for one upload: that is `Today`.
"""

from datetime import date, datetime
from typing import Any, Literal, NamedTuple, Self

import msgspec

from solver.model.plant.records import Machine
from solver.model.quantities import Exact, Number

NO_COLUMN = "none"
WORK_ROLES = ("duration", "each", "rate")  # any of them gives the time of the work

TableKind = Literal["orders", "join", "routings", "machines", "changeovers", "days_off", "unused"]
Standing = Literal["open", "finished", "cancelled", "held"]
Keys = tuple[tuple[str, str], ...]  # pairs of columns, with that of the orders first


class _Record(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    def changed(self, **changes: Any) -> Self:
        """Returns a copy with some fields changed."""
        return msgspec.structs.replace(self, **changes)


class Column(_Record, frozen=True):
    """Where a role's cells stand, and how they are written.

    `name` is a header, a letter, a number from 1 or "Table.Header". It is empty while nobody has said, and "none" if no
    column has the role. A column without a `unit` has the plan's.

    The `format` of dates is "dmy", "mdy", "ymd", a format for strptime, "dd.mm", "serial", "weeks", "months" or "h:mm",
    and without one they are numbers. That of a time is "h:mm" or "mm:ss". That of a share is "percent" or "pieces", and
    without one the whole is 1. A status with the format "date" is finished wherever it has one, and any other format
    names the status for which a tick stands.
    """

    name: str = ""
    unit: str | None = None
    format: str | None = None
    per: int = 1  # the pieces for which a time is given
    is_remainder: bool = False  # it holds what is left, so less than nothing is nothing
    midnight_ends_day: bool = False  # a time of 00:00 stands for none


_UNSAID = Column()


class TableUse(_Record, frozen=True):
    """What one table is for. It is found by its `headers`, or else by its `name`: a sheet, a file or "file:sheet"."""

    kind: TableKind
    name: str = ""
    headers: tuple[str, ...] = ()
    header_row: int | None = None  # among the filled rows, from 1. With 0 it has none
    is_sideways: bool = False
    decimal: str | None = None
    keys: Keys | None = None  # of a join. With none at all, every row goes with every order
    columns: dict[str, Column] = {}  # by role, of a table that is no part of the list


class Filter(_Record, frozen=True):
    """Keeps the rows that have one of these values in a column, or else drops them."""

    column: str
    values: tuple[str, ...]
    keeps: bool = True

    def __str__(self) -> str:
        return f"{self.column}{'=' if self.keeps else '!='}{'|'.join(self.values)}"


class MachineEdit(_Record, frozen=True):
    """What was changed by hand in one row of the machine table. It applies on top of today's table."""

    cells: dict[str, str] = {}  # by role. Its down times add to those of the table
    replaced: dict[str, str] = {}  # the table's own cells at that time. Once one changes, it counts again
    not_down: tuple[str, ...] = ()  # down times of the table that do not hold
    is_added: bool = False  # the row stands even if today's table lacks it


class ChangeoverEdit(NamedTuple):
    """A time that was typed for a change of family. It applies on top of today's table."""

    source: str  # empty for the start
    target: str
    time: str
    replaced: str = ""  # the table's own time then. Once the table has another, that counts


class Mapping(_Record, frozen=True):
    """How a list is read. A field that is None or empty has not been said."""

    tables: tuple[TableUse, ...] = ()
    files: Literal["together", "apart"] | None = None
    encoding: str | None = None
    separator: str | None = None
    steps_across: tuple[str, ...] = ()
    machines_across: tuple[str, ...] = ()
    where: tuple[Filter, ...] = ()

    columns: dict[str, Column] = {}  # by role
    further_statuses: tuple[Column, ...] = ()  # any of them can say that a row is finished
    formula: str | None = None  # for the duration
    use: tuple[str, ...] = ()  # the words of roles that count even where they are in doubt
    ignored: tuple[str, ...] = ()  # columns that do not bear on the plan
    ignores_others: bool = False  # nor does any other column or table without a role

    statuses: dict[str, Standing] = {}  # by the cell in lower case
    weights: dict[str, str] = {}  # exact numbers, by the priority in lower case
    routes: bool | None = None  # whether rows of one job are its steps
    hidden_rows: Literal["skip", "plan"] | None = None
    repeats: Literal["once", "each"] | None = None
    same_step: Literal["either", "all"] | None = None
    spellings: Literal["one", "apart"] | None = None  # of names that differ only in case, spaces or punctuation
    name_lists: Literal["choice", "whole"] | None = None  # of names like "Lathe 1, Lathe 2"

    unit: str | None = None  # of the plan
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    date_format: str | None = None
    hours: str | None = None
    days: str | None = None
    days_off: str | None = None

    changeover: str | None = None  # the time of any change of family for which no table or edit has one
    changeover_by: dict[str, str] = {}  # or that of a change in each of these columns
    changeover_edits: tuple[ChangeoverEdit, ...] = ()
    machine_edits: dict[str, MachineEdit] = {}  # by machine

    def column(self, role: str) -> Column | None:
        """Returns the role's column, or None if it has none."""
        column = self.columns.get(role)
        return column if column and column.name not in ("", NO_COLUMN) else None

    def written(self, role: str) -> Column:
        """Returns how the role's cells are written, even if it has no column."""
        return self.columns.get(role, _UNSAID)

    def says(self, role: str) -> bool:
        """Tells whether the role has a column, or is said to have none."""
        return bool(self.written(role).name)

    def rules_out(self, role: str) -> bool:
        """Tells whether the role is said to have no column."""
        return self.says(role) and not self.column(role)

    @property
    def names(self) -> dict[str, str]:
        """The column's name of each role that has one."""
        return {role: each.name for role, each in self.columns.items() if each.name not in ("", NO_COLUMN)}

    @property
    def gives_work(self) -> bool:
        """Whether a column or a formula gives the time of the work."""
        return bool(self.formula) or any(map(self.column, WORK_ROLES))

    @property
    def key_names(self) -> list[str]:
        """The columns by which other tables are joined."""
        return [our for use in self.tables for our, _ in use.keys or ()]

    @property
    def has_changeovers(self) -> bool:
        """Whether a time or a table says what a change of family takes."""
        return bool(self.changeover or self.changeover_edits or self.uses_of("changeovers"))

    def with_column(self, role: str, **changes: Any) -> "Mapping":
        """Returns a copy in which something is said about a role's column."""
        return self.changed(columns=self.columns | {role: self.written(role).changed(**changes)})

    def uses_of(self, *kinds: TableKind) -> list[TableUse]:
        """Returns what is said about the tables of these kinds."""
        return [use for use in self.tables if use.kind in kinds]

    def with_table(self, use: TableUse) -> "Mapping":
        """Returns a copy in which a table has this use and no other. A side table replaces any of its kind."""
        is_single = use.kind in ("machines", "changeovers", "days_off")

        def gives_way(other: TableUse) -> bool:
            return other.name.casefold() == use.name.casefold() or (is_single and other.kind == use.kind)

        place = next((at for at, other in enumerate(self.tables) if gives_way(other)), len(self.tables))
        later = (other for other in self.tables[place:] if not gives_way(other))
        return self.changed(tables=(*self.tables[:place], use, *later))


class Lock(NamedTuple):
    """A step that must run on a machine, at a time, or both."""

    step: str  # "JOB/STEP", or a job alone
    machine: str | None
    time: str | None


class Today(_Record, frozen=True):
    """What holds for one upload only, and is never saved."""

    start: Number | datetime | date | None = None
    first: tuple[str, ...] = ()
    locks: tuple[Lock, ...] = ()
    skips: frozenset[str] = frozenset()  # the kinds of fault whose orders are left out: "bad_row", "unmatched"
    attached: dict[str, bytes] = {}  # by name, the tables that came as bytes
    sets_changeover: bool = False  # the mapping's time was given just now, so it is meant in place of a table
    last_changeovers: dict[Any, Exact] = {}  # the last plan's table, which stands in for a missing one
    last_machines: tuple[Machine, ...] = ()  # likewise, so that an edit of one leaves the others as they were
    replaced_by_grids: dict[str, dict[Any, frozenset[str]]] = {}  # see earlier.with_picked_sheets
    optional: tuple[str, ...] = ()  # the names of tables that may be missing, since the last plan stands in for them
    folders: tuple[str, ...] = ()  # in which a table's file is looked for, after the orders' own
    asked: tuple[tuple[str, str], ...] = ()  # options that name a role or a column, which some file must then have
