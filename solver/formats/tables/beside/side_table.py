"""A small table with a header that stands beside the jobs."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, islice

from solver.formats.cells.numerals import NumberReader
from solver.formats.grid import HEAD_ROWS, WARNING, Cell, Grid, Row, cell_text, column_letter, is_error, quoted
from solver.formats.meanings import spaced
from solver.formats.vocabulary import TOTAL, fold
from solver.model.errors import InputError

Roles = dict[str, int]


def head_of(grid: Grid) -> list[Row]:
    """Its first rows. The grid's rows can still be read after."""
    rows = iter(grid.rows)
    head = list(islice(rows, HEAD_ROWS))
    grid.rows = chain(head, rows)
    return head


def roles_by_words(cells: list[Cell], patterns: Mapping[str, re.Pattern[str]]) -> Roles:
    """Each role takes the first free column whose whole header is one of its words."""
    roles: Roles = {}
    for role, pattern in patterns.items():
        fitting = (
            at
            for at, cell in enumerate(cells)
            if at not in roles.values() and pattern.fullmatch(spaced(cell_text(cell)))
        )
        if (index := next(fitting, None)) is not None:
            roles[role] = index
    return roles


class SideTable:
    """`option` is the one that names it."""

    def __init__(self, grid: Grid, option: str, header: Row, roles: Roles, decimal: str | None) -> None:
        self.grid, self.option, self.roles, self.titles = grid, option, roles, list(map(cell_text, header[1]))
        self.rows = [self._whole(row) for row in grid.rows if row[0] > header[0] and row[1] != header[1]]
        self.notes = list(grid.notes)
        if self.rows[1:] and TOTAL.fullmatch(
            fold(cell_text(next(cell for cell in self.rows[-1][1] if cell != ""))).strip(": ")
        ):
            self.notes.append(f"In {grid.source}, row {self.rows.pop()[0]} was skipped as a total.")
        figures = (cells[index] for _, cells in self.rows for index in roles.values())
        self.numbers = NumberReader(figures, decimal, grid.separator)
        if unknown := [quoted(title) for at, title in enumerate(self.titles) if title and at not in roles.values()]:
            self.notes.append(f"{WARNING}In {grid.source}, these columns are not used: {', '.join(unknown[:10])}.")

    def _whole(self, row: Row) -> Row:
        number, cells = row
        if any(cell != "" for cell in cells[len(self.titles) :]) and self.grid.separator:
            raise InputError(
                f"{self.grid.source}, row {number}: it has more cells than the header. Put quotation marks around a "
                "value that holds the separator.",
                needs=[self.option],
            )
        cells = cells + [""] * (len(self.titles) - len(cells))
        return number, [
            cell if cell != "" else self.grid.merged.get(number, {}).get(at, "") for at, cell in enumerate(cells)
        ]

    def cell(self, row: Row, role: str) -> Cell:
        cell = row[1][self.roles[role]] if role in self.roles else ""
        if is_error(cell):
            with self.reading(row, role):
                raise InputError(f"{quoted(cell)} is an error of the spreadsheet. Mend the cell.")
        return cell

    def text(self, row: Row, role: str) -> str:
        return cell_text(self.cell(row, role))

    @contextmanager
    def reading(self, row: Row, role: str) -> Iterator[None]:
        """Gives a fault its place."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(self.grid.source):
                raise
            index = self.roles.get(role)
            column = "" if index is None else f", column {column_letter(index)} {quoted(self.titles[index])}"
            raise InputError(
                f"{self.grid.source}, row {row[0]}{column}: {error}", needs=[*error.needs, self.option]
            ) from None
