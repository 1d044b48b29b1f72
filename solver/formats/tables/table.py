"""A table of jobs while it is being read: its rows, the roles of its columns, and the faults found so far."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import filterfalse
from typing import NamedTuple, TypeVar

from solver.formats.cells.dates import looks_like_date
from solver.formats.cells.numerals import NumberReader
from solver.formats.grid import NO_VALUE, Cell, Grid, Row, cell_text, column_letter, first_few, is_error, quoted
from solver.formats.options import ReadOptions
from solver.formats.schedule_columns import exported_columns, unguarded
from solver.formats.tables.beside.changeover_table import ChangeoverTable
from solver.formats.tables.headers.header import Header
from solver.model.errors import InputError

Parsed = TypeVar("Parsed")

_MOST_FAULTS_SHOWN = 10
_FIGURES = ("duration", "due", "quantity", "each", "rate", "setup", "weight", "release")
_NEVER_CALCULATED = (
    "this is a formula that was never calculated. Open the workbook in a spreadsheet, and save it again."
)


class NothingLeft(InputError):
    """Every row was left out. Among several sheets that is no fault."""


class LeftOut(NamedTuple):
    place: str
    job: str
    reason: str


class Proposal(NamedTuple):
    """Something that the table allows beyond the plain problem, whether or not it was taken."""

    use: str
    text: str
    sure: bool
    taken: bool


@dataclass
class JobTable:
    grid: Grid
    options: ReadOptions
    header: Header
    notes: list[str]
    sideways_rows: list[int]  # the file's row for each of our columns, if the table lay sideways
    rows: list[Row] = field(default_factory=list)  # each as wide as the titles
    all_rows: list[Row] = field(default_factory=list)  # with those left out, which still show how things are written
    units: dict[int, str | None] = field(default_factory=dict)  # by column
    unit_column: int | None = None
    date_order: tuple[str, str | None] | None = None  # with its note
    left_out: list[LeftOut] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)  # the titles of columns that could have mattered
    finished: set[int] = field(default_factory=set)  # row numbers
    filtered: set[int] = field(default_factory=set)
    changeovers: ChangeoverTable | None = None
    best_columns: dict[str, int] = field(default_factory=dict)  # by role, whether used or not
    priorities: dict[str, int] = field(default_factory=dict)  # the labels of a weight column, with a guess for each
    proposals: list[Proposal] = field(default_factory=list)
    found: set[str] = field(default_factory=set)  # the words of --use for which it has columns
    faults: list[tuple[int, str]] = field(default_factory=list)
    needs: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.titles, self.roles = self.header.titles, self.header.roles

    @cached_property
    def exported(self) -> dict[str, int]:
        """The columns that Dueline wrote, if this is a schedule that it exported."""
        return exported_columns(self.titles)

    @cached_property
    def is_export(self) -> bool:
        return bool(self.exported)

    def takes(self, use: str, *, sure: bool) -> bool:
        return use in self.grid.implied or self.options.takes(use, sure=sure)

    @cached_property
    def numbers(self) -> NumberReader:
        """One for the table, so that the decimal mark is settled across all its instances."""
        columns = [index for role, index in self.roles.items() if role in _FIGURES]
        cells = (row[index] for _, row in self.all_rows for index in columns)
        return NumberReader(filterfalse(looks_like_date, cells), self.options.decimal, self.grid.separator)

    def unit_of(self, role: str) -> str | None:
        return self.units.get(self.roles.get(role, -1))

    def texts(self, rows: list[Row], index: int) -> list[str]:
        texts = [cell_text(cells[index]) for _, cells in rows]
        return list(map(unguarded, texts)) if self.is_export and self.grid.separator else texts

    def parsed(self, rows: list[Row], role: str, parse: Callable[[Cell], Parsed]) -> list[Parsed]:
        """The values of a column. Cells that cannot be read are left out, and listed as faults."""
        index, values = self.roles[role], []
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

    def leave_out(self, rows: list[Row], reason: Callable[[Row], str]) -> None:
        numbers = {number for number, _ in rows}
        self.left_out += [LeftOut(self.row_name(row[0]), self.job_of(row), reason(row)) for row in rows]
        self.rows = [row for row in self.rows if row[0] not in numbers]

    def job_of(self, row: Row) -> str:
        return cell_text(row[1][self.roles["job"]]) if "job" in self.roles else ""

    def first_few(self, rows: list[Row]) -> str:
        return first_few(
            [quoted(job, 30) if (job := self.job_of(row)) else self.row_name(row[0]) for row in rows[:5]], len(rows)
        )

    def place_of(self, role: str) -> str:
        return f"{self.grid.source}, {self.column_name(self.roles[role])}"

    def row_name(self, number: int) -> str:
        return f"column {column_letter(number - 1)}" if self.sideways_rows else f"{self.grid.row_word} {number}"

    def column_name(self, index: int) -> str:
        title = f" {quoted(self.titles[index])}" if self.titles[index] else ""
        if self.sideways_rows:
            return f"row {self.sideways_rows[index]}{title}"
        return f"column {column_letter(index)}{title}" if self.grid.row_word == "row" else f"field{title or index + 1}"

    def fault(self, row: Row, index: int | None, problem: str, needs: Iterable[str] = ()) -> None:
        job = self.job_of(row)
        place = self.row_name(row[0]) + (f" (job {quoted(job)})" if job != "" else "")
        self.faults.append((row[0], f"{place}{'' if index is None else ', ' + self.column_name(index)}: {problem}"))
        self.needs.update(needs)

    def raise_faults(self, also: InputError | None = None) -> None:
        if self.faults:
            lines = [f"{self.grid.source}, {fault}" for _, fault in sorted(self.faults)[:_MOST_FAULTS_SHOWN]]
            if len(self.faults) > len(lines):
                lines.append(f"…and {len(self.faults) - len(lines):,} more faults in {self.grid.source}.")
            if also:
                lines.append(str(also))
            raise InputError("\n".join(lines), needs=self.needs | (also.needs if also else set()))
