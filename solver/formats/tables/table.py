"""A table of jobs while it is being read: its rows, the roles of its columns, and the faults found so far."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from solver.errors import InputError
from solver.formats.cells.dates import looks_like_date
from solver.formats.cells.numerals import NumberReader
from solver.formats.grid import Cell, Grid, Row, column_letter, quoted
from solver.formats.options import ReadOptions
from solver.formats.schedule_columns import SCHEDULE_COLUMNS

Parsed = TypeVar("Parsed")

_MOST_FAULTS_SHOWN = 10


class NoTable(InputError):
    """No job table was recognised. `titles` are the columns that the user could choose from."""

    def __init__(self, message: str, titles: list[str], has_figures: bool, *, is_tie: bool = False) -> None:
        super().__init__(message, needs=["columns"] if titles[1:] else [])
        self.titles, self.has_figures, self.is_tie = titles, has_figures, is_tie


@dataclass
class JobTable:
    grid: Grid
    options: ReadOptions
    titles: list[str]
    roles: dict[str, int]
    notes: list[str]
    sideways_rows: list[int]  # the file's row for each of our columns, if the table lay sideways
    rows: list[Row] = field(default_factory=list)  # each as wide as the titles
    units: dict[str, str | None] = field(default_factory=dict)
    unit_column: int | None = None
    date_order: tuple[str, str | None] | None = None  # with its note; settled once for all instances
    faults: list[tuple[int, str]] = field(default_factory=list)
    needs: set[str] = field(default_factory=set)

    @cached_property
    def is_export(self) -> bool:
        return tuple(title.lower() for title in self.titles[: len(SCHEDULE_COLUMNS)]) == SCHEDULE_COLUMNS

    @cached_property
    def numbers(self) -> NumberReader:
        """One for the table, so that the decimal mark is settled across all its instances."""
        columns = self.roles["duration"], self.roles["due"]
        figures = (cells[index] for _, cells in self.rows for index in columns if not looks_like_date(cells[index]))
        return NumberReader(figures, self.options.decimal, self.grid.separator)

    def parsed(self, rows: list[Row], role: str, parse: Callable[[Cell], Parsed]) -> list[Parsed]:
        """The values of a column. Cells that cannot be read are left out, and listed as faults."""
        index, values = self.roles[role], []
        for row in rows:
            try:
                if row[1][index] == "":
                    what = "due date" if role == "due" else "duration"
                    raise InputError(
                        f"the {what} is empty, or a formula without a value. Fill it in, or delete the row."
                    )
                values.append(parse(row[1][index]))
            except InputError as error:
                problem = str(error) if str(error).endswith(".") else f"{error}. Write a plain number."
                self.fault(row, index, problem, error.needs)
        return values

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
        job = row[1][self.roles["job"]] if "job" in self.roles else ""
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
