"""A small table with a header that stands beside the jobs, such as the machine table."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, islice

from solver.formats.cells.numerals import NumberReader
from solver.formats.cells.text import compose_cells
from solver.formats.grid import (
    HEAD_ROWS,
    WARNING,
    Cell,
    Grid,
    Row,
    cell_text,
    column_letter,
    is_error,
    is_value,
    quoted,
)
from solver.formats.meanings import meaning_of, spaced
from solver.formats.vocabulary import TOTAL, any_of, fold, unit_named
from solver.model.errors import InputError

Roles = dict[str, int]

_OTHER_UNITS = any_of("pcs?, pieces?, ea, units?, stk?, stück, шт, pct, percent, no, nr, date, hh, mm, dd, yy(yy)?")
_NO_UNIT = ("", "-", "–", "#")


def head_of(grid: Grid) -> list[Row]:
    """Returns the grid's first rows. All of its rows can still be read afterwards."""
    rows = iter(grid.rows)
    head = list(islice(rows, HEAD_ROWS))
    grid.rows = chain(head, rows)
    return head


def roles_by_words(cells: list[Cell], patterns: Mapping[str, re.Pattern[str]]) -> Roles:
    """Gives each role the first free column whose whole header is one of the role's words."""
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


def with_units(titles: list[str], cells: list[Cell], key: int | None = None) -> list[str] | None:
    """Returns the titles with their units, like "Setup (min)", if the row under them holds only units. Else None.

    A machine or an item may be called "M" or "T", so the `key` column shows a unit only in brackets.
    """
    if any(is_value(cell) for cell in cells if cell != ""):
        return None
    texts = list(map(cell_text, cells))
    units = [text.strip("()[] ") for text in texts]
    if key is not None and texts[key] == units[key] and units[key] not in _NO_UNIT:
        return None
    named = [unit for unit in units if unit not in _NO_UNIT]
    if not any(texts) or not all(map(_is_unit, named)):
        return None
    return [
        title if unit in _NO_UNIT or not title or _has_unit(title, unit) else f"{title} ({unit})"
        for title, unit in zip(titles, [*units, *[""] * len(titles)], strict=False)
    ]


def _has_unit(title: str, unit: str) -> bool:
    """A unit that stands twice in a header reads as none."""
    own = meaning_of(title).unit
    return own is not None and own == (unit_named(unit) or meaning_of(unit).unit)


def _is_unit(text: str) -> bool:
    words = re.findall(r"[^\W\d_]+", re.sub(r"\b(per|pro|je|par|por|a)\b", " ", fold(text).replace("%", " pct ")))
    return bool(words) and all(unit_named(word) or _OTHER_UNITS.fullmatch(word) for word in words)


class SideTable:
    """The rows under a header, without a row of units or of totals. `option` is the one that names the table."""

    def __init__(self, grid: Grid, option: str, header: Row, roles: Roles, decimal: str | None) -> None:
        self.grid = grid
        self.option = option
        self.roles = roles
        self.titles = list(map(cell_text, header[1]))
        self.rows = [self._whole(row) for row in grid.rows if row[0] > header[0] and row[1] != header[1]]
        self.notes = list(grid.notes)
        compose_cells(self.rows)
        if self.rows[1:] and (titles := with_units(self.titles, self.rows[0][1], roles.get("item", roles["machine"]))):
            self.titles = titles
            del self.rows[0]
        if self.rows[1:] and _is_total(self.rows[-1]):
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
        """Returns the row's cell for the role, or "" without such a column. Refuses a spreadsheet's error."""
        cell = row[1][self.roles[role]] if role in self.roles else ""
        if is_error(cell):
            with self.reading(row, role):
                raise InputError(f"{quoted(cell)} is an error of the spreadsheet. Mend the cell.")
        return cell

    def text(self, row: Row, role: str) -> str:
        """Returns the same cell as text."""
        return cell_text(self.cell(row, role))

    @contextmanager
    def reading(self, row: Row, role: str) -> Iterator[None]:
        """Adds the file, row and column to an InputError that is raised inside the block."""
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


def _is_total(row: Row) -> bool:
    label = next(cell for cell in row[1] if cell != "")
    return bool(TOTAL.fullmatch(fold(cell_text(label)).strip(": ")))
