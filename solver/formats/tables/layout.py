"""A wide table that was combined from several, and where each of its cells really stands."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple

from solver.formats.grid import Cell, Grid, Row, cell_text, column_letter, quoted

FIRST_ROW = 2  # the number of a wide table's first row, below its header
Origin = tuple[int, ...]  # a wide row's number in each of its tables, or 0 where it found no match
Keys = list[tuple[int, int]]  # pairs of a column of the wide table and one of the table that is joined to it


class Titles(list[str]):
    """The headers of a wide table, with the further names by which an option may call them."""

    def __init__(self) -> None:
        super().__init__()
        self.qualified: list[str] = []  # "Times.Setup" where two tables share a header, and else the header
        self.aliases: dict[str, int] = {}  # by folded name


def shown_titles(titles: list[str]) -> list[str]:
    """Returns the headers as a message names them: with their table in front, where two tables share one."""
    return titles.qualified if isinstance(titles, Titles) else titles


class Across(NamedTuple):
    """Columns that were unfolded into rows."""

    option: str
    columns: dict[str, int]  # the column that each step or machine came from
    added: range  # the columns that replace them, of which the first holds those names


class Flaw(NamedTuple):
    """What unfolding found wrong with a row. It matters only if the row is planned."""

    column: int | None
    problem: str
    is_idle: bool = False  # the row has no step, and so no work


@dataclass
class Sheet:
    """A table under its header, whether it stands in a sheet or in a file of its own."""

    grid: Grid
    titles: list[str]
    rows: list[Row]  # each as wide as the titles
    own_titles: list[str]  # as the file has them: without a row of units, and before any unfolding
    notes: list[str] = field(default_factory=list)
    across: list[Across] = field(default_factory=list)
    roles: dict[str, int] = field(default_factory=dict)  # of the columns that unfolding added
    flaws: dict[int, Flaw] = field(default_factory=dict)  # by row number

    @property
    def name(self) -> str:
        """The sheet's name, or else the file's."""
        return self.grid.part or PurePosixPath(self.grid.source.replace("\\", "/")).name

    def column_name(self, index: int) -> str:
        """Names a column as the file has it."""
        if index >= len(self.own_titles):
            return f"the unfolded column {quoted(self.titles[index])}"
        title = self.own_titles[index]
        return f"column {column_letter(index)} {quoted(title)}" if title else f"column {column_letter(index)}"


@dataclass
class Part:
    """One of the tables in a wide table."""

    sheet: Sheet
    offset: int  # of its first column in the wide table
    option: str = ""  # "join" or "routings", and "" for the orders
    keys: Keys | None = None  # empty for `on *`, and None while they are not found
    matched: int = 0
    offered: int = 0  # the rows that looked for a match in it
    repeats: bool = False  # some row had several matches


@dataclass
class Layout:
    """The rows of a wide table, and the tables that they were made from. The first of those holds the orders."""

    parts: list[Part]
    titles: Titles
    rows: list[list[Cell]]
    origins: list[Origin]
    notes: list[str] = field(default_factory=list)

    @property
    def own_width(self) -> int:
        """The number of columns that the orders have in their file."""
        return len(self.parts[0].sheet.own_titles)

    @property
    def repeats(self) -> bool:
        """Whether an order's row may have become several."""
        return any(part.repeats or part.sheet.across for part in self.parts)

    def origin(self, number: int) -> Origin:
        """Returns where the wide row with that number stands in each table."""
        return self.origins[number - FIRST_ROW]

    def place_of(self, index: int) -> int:
        """Returns the place among the parts of the table that a wide column came from."""
        return bisect_right(self.parts, index, key=lambda part: part.offset) - 1

    def column_name(self, index: int) -> str:
        """Names a wide column by its letter in its own table, and by that table unless it holds the orders."""
        part = self.parts[self.place_of(index)]
        if index - part.offset >= len(part.sheet.titles):
            return f"column {quoted(self.titles[index])}"
        name = part.sheet.column_name(index - part.offset)
        return f"{name} of {quoted(part.sheet.name)}" if part.option else name

    def cell_place(self, row: Row, index: int) -> tuple[Part, int, str]:
        """Returns a cell's table, its row there (0 without a match), and the name of its column there."""
        place = self.place_of(index)
        part = self.parts[place]
        own = index - part.offset
        if own >= len(part.sheet.titles):
            return self.parts[0], self.origin(row[0])[0], self.column_name(index)
        for across in part.sheet.across:
            if own in across.added:
                own = across.columns.get(cell_text(row[1][part.offset + across.added[0]]), own)
        return part, self.origin(row[0])[place], part.sheet.column_name(own)

    def flaws(self, number: int) -> Iterator[tuple[Part, int, Flaw]]:
        """Yields the flaws of the rows that a wide row was made from, each with its table and its row there."""
        for part, own in zip(self.parts, self.origin(number), strict=True):
            if own in part.sheet.flaws:
                yield part, own, part.sheet.flaws[own]
