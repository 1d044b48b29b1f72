"""A table of jobs while it is being read: its rows, the roles of its columns, and the faults found so far."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import chain, filterfalse
from typing import Any, NamedTuple, TypeVar

from solver.formats.cells.dates import looks_like_date
from solver.formats.cells.numerals import NumberReader
from solver.formats.grid import (
    NO_VALUE,
    WARNING,
    Cell,
    Grid,
    Row,
    cell_text,
    column_letter,
    first_few,
    is_error,
    quoted,
)
from solver.formats.meanings import meaning_of
from solver.formats.options import IN_ALL, ReadOptions
from solver.formats.roles import ROLES
from solver.formats.schedule_columns import exported_columns, unguarded
from solver.formats.tables.doubts import Doubt, column_doubt, column_option
from solver.formats.tables.evidence import SAMPLE, Evidence
from solver.formats.tables.headers.header import Header
from solver.formats.tables.layout import Layout, Titles, shown_titles
from solver.formats.tables.side_tables.changeover_table import ChangeoverTable
from solver.formats.tables.side_tables.machine_table import MachineTable
from solver.model.errors import InputError

Parsed = TypeVar("Parsed")

_MOST_FAULTS_SHOWN = 10
_FIGURES = (
    "duration",
    "due",
    "quantity",
    "each",
    "rate",
    "once",
    "setup",
    "weight",
    "release",
    "wait",
    "locked",
    "transfer",
)
_NEVER_CALCULATED = (
    "this is a formula that was never calculated. Open the workbook in a spreadsheet, and save it again."
)


class NothingLeft(InputError):
    """Every row was left out. Among several sheets that is no fault."""


class LeftOut(NamedTuple):
    """A row that is not planned, and why."""

    place: str
    job: str
    reason: str
    kind: str  # one word, to count by


class Fault(NamedTuple):
    """A row that cannot be planned as it stands."""

    row: int
    text: str  # with the file and the place
    needs: frozenset[str]


class Proposal(NamedTuple):
    """Something that the table allows beyond the plain problem, whether or not it was taken."""

    use: str
    text: str
    sure: bool
    taken: bool


class SideTables(NamedTuple):
    """The side tables. Of each kind there is the one in use, and the one that the file itself holds."""

    changeovers: ChangeoverTable | None = None
    own_changeovers: ChangeoverTable | None = None
    machines: MachineTable | None = None
    own_machines: MachineTable | None = None
    doubts: tuple[Doubt, ...] = ()


@dataclass
class JobTable:
    """The rows under a header, and all that the stages of reading have found out about them."""

    grid: Grid
    options: ReadOptions
    header: Header
    notes: list[str]
    sideways_rows: list[int]  # the file's row for each of our columns, if the table lay sideways
    beside: SideTables
    layout: Layout | None = None  # if it was combined from several
    rows: list[Row] = field(default_factory=list)  # each as wide as the titles
    all_rows: list[Row] = field(default_factory=list)  # with those left out, which still show how things are written
    units: dict[int, str | None] = field(default_factory=dict)  # by column
    unit_column: int | None = None
    date_order: tuple[str, str | None] | None = None  # with its note
    stamps: list[datetime] | None = None  # all its times with offsets, once one has been met
    left_out: list[LeftOut] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)  # the titles of columns that could have mattered
    finished: set[int] = field(default_factory=set)  # row numbers
    filtered: set[int] = field(default_factory=set)
    changeovers: ChangeoverTable | None = None
    best_columns: dict[str, int] = field(default_factory=dict)  # by role, whether used or not
    priorities: dict[str, int] = field(default_factory=dict)  # the labels of a weight column, with a guess for each
    machine_names: dict[str, None] = field(default_factory=dict)  # those that routes name, in order
    worked_out: list[str] = field(default_factory=list)  # the formula's first results
    proposals: list[Proposal] = field(default_factory=list)
    found: set[str] = field(default_factory=set)  # the words of --use for which it has columns
    read_by: dict[str, int] = field(default_factory=dict)  # columns that count though their role is not turned on
    likely: dict[str, list[int]] = field(default_factory=dict)  # by role, where the cells have overruled the headers
    doubts: list[Doubt] = field(default_factory=list)
    unsettled: list[str] = field(default_factory=list)  # refusals that wait for an answer
    faults: list[Fault] = field(default_factory=list)
    can_skip: bool = False  # --bad-rows skip would get past the faults
    consulted: dict[int, str] = field(default_factory=dict)  # columns that served as a "key", for "where" or "status"

    def __post_init__(self) -> None:
        self.titles = self.header.titles
        self.roles = self.header.roles
        self.skips_bad_rows = self.options.bad_rows == "skip"
        self.changeovers = self.beside.changeovers
        for doubt in self.beside.doubts:
            self.doubt(doubt)

    @cached_property
    def exported(self) -> dict[str, int]:
        """The columns that Dueline wrote, if this is a schedule that it exported."""
        return exported_columns(self.titles)

    @cached_property
    def is_export(self) -> bool:
        """Whether this is a schedule that Dueline exported."""
        return bool(self.exported)

    def takes(self, use: str, *, sure: bool) -> bool:
        """Returns whether that word of --use is turned on, by the options or by the file's format."""
        return use in self.grid.implied or self.options.takes(use, sure=sure)

    @property
    def figure_columns(self) -> list[int]:
        """The columns that are read as numbers."""
        return [*(index for role, index in self.roles.items() if role in _FIGURES), *self.header.terms.values()]

    @cached_property
    def numbers(self) -> NumberReader:
        """The table's one reader of numbers, so that the decimal mark is settled across all its instances."""
        columns = self.figure_columns
        cells = (row[index] for _, row in self.all_rows for index in columns)
        return NumberReader(filterfalse(looks_like_date, cells), self.options.decimal, self.grid.separator)

    @cached_property
    def evidence(self) -> Evidence:
        """What the cells show, in a sample of whole jobs."""
        rows = self.rows
        if len(rows) > SAMPLE and (job := self.roles.get("job")) is not None:
            names = list(dict.fromkeys(cells[job] for _, cells in rows[:: len(rows) // SAMPLE]))
            chosen = set(names[:: max(1, len(rows) // len({cells[job] for _, cells in rows}))])
            rows = [row for row in rows if row[1][job] in chosen]
        return Evidence(rows[: 2 * SAMPLE], self.options.date_order, self.start_day)

    def look_again(self) -> None:
        """Forgets the evidence, after the rows or the jobs have changed."""
        vars(self).pop("evidence", None)

    @cached_property
    def start_day(self) -> date | None:
        """The day on which the plan starts, if the start is a date."""
        start: Any = self.grid.start if self.options.start is None else self.options.start
        return (
            (Evidence([(0, [start])], self.options.date_order).days(0) or [None])[0]
            if isinstance(start, str | date)
            else None
        )

    @property
    def spare_columns(self) -> list[int]:
        """The columns that have no role."""
        taken = {*self.roles.values(), *self.read_by.values(), *self.exported.values(), *self.header.terms.values()}
        return [index for index in range(len(self.titles)) if index not in taken]

    @property
    def free_columns(self) -> list[int]:
        """The columns that have no role, and whose cells may be guessed at."""
        return [index for index in self.spare_columns if index not in self.header.reserved]

    def add_column(self, title: str) -> int:
        """Adds an empty column to a wide table, and returns its index."""
        assert isinstance(self.titles, Titles)
        self.titles.append(title)
        self.titles.qualified.append(title)
        for _, cells in self.all_rows:
            cells.append("")
        return len(self.titles) - 1

    def keys(self, rows: Sequence[Row], *roles: str) -> list[tuple[Cell, ...]]:
        """Returns each row's cells for the instance and these roles, as far as the table has such columns."""
        found = self.best_columns | self.read_by | self.roles
        columns = [[cells[found[role]] for _, cells in rows] for role in ("instance", *roles) if role in found]
        return list(zip(*columns, strict=True)) if columns else [()] * len(rows)

    def is_given(self, role: str) -> bool:
        """Returns whether the role's column is settled, and so must not be guessed at."""
        is_formula = role == "duration" and bool(self.options.formula)
        return role in self.options.column_choices or role in self.header.settled or self.is_export or is_formula

    def doubt(self, doubt: Doubt) -> None:
        """Raises a doubt, unless there is one on its topic already."""
        if all(other.topic != doubt.topic for other in self.doubts):
            self.doubts.append(doubt)
            self.notes.append(doubt.note)

    def doubt_column(self, role: str, text: str, columns: Sequence[int | None]) -> None:
        """Asks which column has the role: one of these, or any other whose cells fit it."""
        fitting = [at for at in self.free_columns if self.evidence.could_be(role, at) and at not in self.consulted]
        named = [at for at in columns if at is not None]
        offered = [*columns[:1], *named, *fitting, *columns]
        self.doubt(column_doubt(role, text, self.titles, self.evidence, offered))

    def refuse_until(self, role: str, problem: str, columns: Sequence[int]) -> None:
        """Refuses the table until the role's column is named. Reading goes on, to ask all questions at once."""
        self.doubt_column(role, problem[0].upper() + problem[1:], columns)
        cure = f"Choose one, as in {column_option(self.titles, {role: columns[0]})}."
        self.unsettled.append(f"{self.grid.source}: {problem} {cure}")

    def headed(self, role: str) -> list[int]:
        """Returns the role's column, or else the free ones whose headers suggest it, the likeliest first."""
        if role in self.roles or role in self.options.column_choices:
            return [self.roles[role]] if role in self.roles else []
        if role in self.likely:
            return self.likely[role]
        taken = {*self.roles.values(), *self.exported.values()}
        if ROLES[role].use in IN_ALL:  # routings have never given these
            taken |= self.header.reserved
        found = {at: each for at, title in enumerate(self.titles) if (each := meaning_of(title)).role == role}
        return sorted(found.keys() - taken, key=lambda at: (found[at].is_further, -found[at].strength, at))

    def all_notes(self, *more: list[str]) -> list[str]:
        """Returns the table's notes and these further ones, each once and the warnings first."""
        of_machines = self.beside.machines.notes if self.beside.machines else []
        notes = dict.fromkeys(chain(self.notes, self.numbers.notes, of_machines, *more))
        return sorted(notes, key=lambda note: not note.startswith(WARNING))

    def named(self, *columns: int) -> str:
        """Lists columns by their headers, for a message."""
        titles = shown_titles(self.titles)
        return first_few([quoted(titles[at]) if titles[at] else self.column_name(at) for at in columns])

    def unit_of(self, role: str) -> str | None:
        """Returns the unit of time that the role's column states, if it states one."""
        return self.units.get(self.roles.get(role, -1))

    def texts(self, rows: list[Row], index: int) -> list[str]:
        """Returns the cells of a column as text."""
        texts = [cell_text(cells[index]) for _, cells in rows]
        return list(map(unguarded, texts)) if self.is_export and self.grid.separator else texts

    def parsed(self, rows: list[Row], role: str, parse: Callable[[Cell], Parsed]) -> list[Parsed]:
        """Returns the values of the role's column. Cells that cannot be read are left out, and listed as faults."""
        index = self.roles[role]
        values = []
        for row in rows:
            try:
                values.append(parse(row[1][index]))
            except InputError as error:
                if not self.refuse_errors([row], index):
                    problem = str(error) if str(error).endswith(".") else f"{error}. Write a plain number."
                    self.fault(row, index, problem, error.needs)
        return values

    def refuse_errors(self, rows: list[Row], index: int) -> bool:
        """Lists a spreadsheet's errors in a column as faults. Returns whether there were any."""
        broken = [row for row in rows if is_error(row[1][index])]
        for row in broken:
            problem = f"{quoted(row[1][index])} is an error of the spreadsheet. Mend the cell, or delete the row."
            self.fault(row, index, _NEVER_CALCULATED if row[1][index] == NO_VALUE else problem)
        return bool(broken)

    def leave_out(self, rows: list[Row], kind: str, reason: Callable[[Row], str]) -> None:
        """Takes rows out of the plan, and records why."""
        numbers = {number for number, _ in rows}
        self.left_out += [LeftOut(self.row_name(row[0]), self.job_of(row), reason(row), kind) for row in rows]
        self.rows = [row for row in self.rows if row[0] not in numbers]
        self.look_again()

    def job_of(self, row: Row) -> str:
        """Returns the name of the row's job, or "" if it has none."""
        return cell_text(row[1][self.roles["job"]]) if "job" in self.roles else ""

    def first_few(self, rows: list[Row]) -> str:
        """Lists the first jobs of these rows, for a message."""
        if rows[1:] and len(names := {self.job_of(row) or row[0]: row for row in rows}) < len(rows):
            rows = list(names.values())
        return first_few(
            [quoted(job, 30) if (job := self.job_of(row)) else self.row_name(row[0]) for row in rows[:5]], len(rows)
        )

    def place_of(self, role: str) -> str:
        """Names the file and the column of a role, for a message."""
        return f"{self.grid.source}, {self.column_name(self.roles[role])}"

    def own_number(self, number: int) -> int:
        """Returns the number that a row has in the orders' file."""
        return self.layout.origin(number)[0] if self.layout else number

    def row_name(self, number: int) -> str:
        """Names a row as the orders' file has it."""
        number = self.own_number(number)
        return f"column {column_letter(number - 1)}" if self.sideways_rows else f"{self.grid.row_word} {number}"

    def column_name(self, index: int) -> str:
        """Names a column as its file has it."""
        if self.layout:
            return self.layout.column_name(index)
        title = f" {quoted(self.titles[index])}" if self.titles[index] else ""
        if self.sideways_rows:
            return f"row {self.sideways_rows[index]}{title}"
        return f"column {column_letter(index)}{title}" if self.grid.row_word == "row" else f"field{title or index + 1}"

    def cell_name(self, row: Row, index: int | None) -> str:
        """Names the file, the row and the column where a cell really stands."""
        column = None if index is None else self.column_name(index)
        if self.layout and index is not None:
            part, number, own_column = self.layout.cell_place(row, index)
            if part.option and number:
                return f"{part.sheet.grid.source}, row {number}, {own_column}"
            column = column if part.option else own_column
        job = f" (job {quoted(job)})" if (job := self.job_of(row)) else ""
        return f"{self.grid.source}, {self.row_name(row[0])}{job}{f', {column}' if column else ''}"

    def fault(self, row: Row, index: int | None, problem: str, needs: Iterable[str] = ()) -> None:
        """Lists a fault of a cell, or without an index of a whole row."""
        self.fault_at(row, f"{self.cell_name(row, index)}: {problem}", needs)

    def fault_at(self, row: Row, text: str, needs: Iterable[str] = ()) -> None:
        """Lists a fault that keeps the row from being planned. The text names its place."""
        self.faults.append(Fault(row[0], text, frozenset(needs)))

    def raise_faults(self, also: InputError | None = None) -> None:
        """Raises an InputError that lists the faults, if there are any."""
        needs = set(also.needs if also else ())
        if self.unsettled:
            raise InputError("\n".join(self.unsettled), needs=["columns", *needs])
        if not self.faults:
            return
        texts = list(dict.fromkeys(fault.text for fault in sorted(self.faults, key=lambda fault: fault[:2])))
        lines = _some_of_each_column(texts)
        if len(texts) > len(lines):
            lines.append(f"…and {len(texts) - len(lines):,} more faults in {self.grid.source}.")
        needs.update(*(fault.needs for fault in self.faults))
        if self.can_skip:
            needs.add("bad_rows")
            if not all("unmatched" in fault.needs for fault in self.faults):
                lines[-1] += " To plan without such orders, add --bad-rows skip."
        raise InputError("\n".join([*lines, *([str(also)] if also else [])]), needs=needs)


def _some_of_each_column(texts: list[str]) -> list[str]:
    """Many faults in one column must not hide the first of another."""
    seen = Counter[str]()
    ranks = {}
    for text in texts:
        column = found[0] if (found := re.search(r", (column|field)\b[^:]*:", text)) else ""
        seen[column] += 1
        ranks[text] = seen[column]
    shown = set(sorted(texts, key=ranks.__getitem__)[:_MOST_FAULTS_SHOWN])
    return [text for text in texts if text in shown]
