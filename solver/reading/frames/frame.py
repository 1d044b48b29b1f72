"""A table by columns, in which each cell still knows where it stands in its file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from solver.formatting import Cell, cell_text, column_letter, quoted
from solver.model.values import caseless
from solver.reading.faults import Fault, LeftOut, Refusal
from solver.reading.table import Table

_PLACE = re.compile(r"[A-Z]{1,2}|[1-9]\d{0,2}")
_BRACKETS = re.compile(r"\s*[(\[][^)\]]*[)\]]$")


@dataclass(eq=False)
class Field:
    """One column. `cells` and `lines` go by the frame's rows."""

    title: str
    table: Table
    at: int | None  # its place in its table, or None if unfolding made it
    cells: Sequence[Cell]
    lines: Sequence[int]  # the rows' numbers in the file
    is_sideways: bool = False  # then its place is a row's number, and its lines are columns
    merged: frozenset[int] = frozenset()  # the lines whose cell is a merged one from above
    is_key: bool = False  # a join has brought it, and it repeats the column that it was matched with
    role: str | None = None  # that unfolding made it for

    @cached_property
    def texts(self) -> list[str]:
        """Its cells as a person would type them."""
        return [cell if type(cell) is str else cell_text(cell) for cell in self.cells]

    @property
    def shown(self) -> str:
        """How a message names it."""
        return quoted(self.title) if self.title else f"column {column_letter(self.at or 0)}"

    @property
    def address(self) -> str:
        """Its table and its letter, which no other column has."""
        return f"{self.table.name}.{column_letter(self.at or 0)}"

    def line_name(self, row: int) -> str:
        """Returns where one of the frame's rows stands in this column's table."""
        line = self.lines[row]
        return f"column {column_letter(line - 1)}" if self.is_sideways else f"{self.table.row_word} {line}"

    def place(self, row: int, job: str = "") -> str:
        """Returns where a cell stands, for a message."""
        own = "column" if self.at is None or self.table.has_keys else f"column {column_letter(self.at)}"
        own = " ".join(filter(None, (f"row {self.at}" if self.is_sideways else own, self.title and quoted(self.title))))
        return f"{self.table.source}, {self.line_name(row)}{f' (job {quoted(job)})' if job else ''}, {own}"

    def taking(self, rows: Sequence[int]) -> "Field":
        """Returns the column for these of its rows. Row -1 is a blank."""
        cells, lines = [*self.cells, ""], [*self.lines, 0]
        return replace(self, cells=[cells[row] for row in rows], lines=[lines[row] for row in rows])


@dataclass(eq=False)
class Frame:
    """The columns of one table, or of the orders and all that is joined to them."""

    table: Table
    fields: list[Field]
    origins: Sequence[int]  # by row: the row of its first table that it came from
    notes: list[str] = field(default_factory=list)
    skipped: list[LeftOut] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)  # lone cells between its rows, which may speak of those below
    faults: dict[int, Fault] = field(default_factory=dict)  # by row. They count only if the row is planned
    announced: int | None = None  # the count of rows above a table without a header
    _found: dict[str, Field | None] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.origins)

    @cached_property
    def titles(self) -> tuple[str, ...]:
        """The headers of its columns."""
        return tuple(each.title for each in self.fields)

    @property
    def headers_text(self) -> str:
        """A sentence that lists its columns, for a message."""
        return f"The columns are {', '.join(each.shown for each in self.fields[:60])}."

    def taking(self, rows: Sequence[int]) -> "Frame":
        """Returns a frame of these rows, in which a row may come several times."""
        return replace(
            self,
            fields=[each.taking(rows) for each in self.fields],
            origins=[self.origins[row] for row in rows],
            notes=[*self.notes],
            faults={at: self.faults[row] for at, row in enumerate(rows) if row in self.faults} if self.faults else {},
        )

    def line_name(self, row: int) -> str:
        """Returns where a row stands in the first table."""
        return self.fields[0].line_name(row)

    def find(self, name: str) -> Field | None:
        """Returns the column with this header, letter or number. A table's name and a dot may stand in front."""
        if name not in self._found:
            self._found[name] = self._look_for(name)
        return self._found[name]

    def column(self, name: str, option: str = "columns") -> Field:
        """Returns the column that an option names. Raises Refusal if there is none."""
        if found := self.find(name):
            return found
        problem = f"there is no column {quoted(name)}. {self.headers_text}"
        raise Refusal(Fault("column", self.table.source, problem, option))

    def _look_for(self, name: str) -> Field | None:
        own = [each for each in self.fields if each.table is self.table]
        if found := _by_place(own, name) or _by_title(self.fields, name):
            return found
        for table in dict.fromkeys(each.table for each in self.fields):
            for prefix in (f"{table.name}.", f"{table.name.rpartition('.')[0]}."):
                if caseless(name).startswith(caseless(prefix)):
                    theirs, rest = [each for each in self.fields if each.table is table], name[len(prefix) :]
                    if found := _by_title(theirs, rest) or _by_place(theirs, rest):
                        return found
        if re.fullmatch(r"#[1-9]\d{0,3}", name):  # as releases saved a column: by its place among those of all tables
            return next(iter(self.fields[int(name[1:]) - 1 :]), None)
        return _by_place(own, name.upper())

    def name_of(self, column: Field) -> str:
        """Returns the plainest name by which `find` gives this column."""
        if column.title and self.find(column.title) is column:
            return column.title
        letter = column_letter(self.fields.index(column) if column.is_sideways else column.at or 0)
        names = f"{column.table.name}.{column.title}", letter, column.address
        return next((name for name in names[not column.title :] if self.find(name) is column), column.title)


def _by_place(fields: list[Field], name: str) -> Field | None:
    placed = enumerate(each for each in fields if each.at is not None) if _PLACE.fullmatch(name) else ()
    places = ((number if each.is_sideways else each.at or 0, each) for number, each in placed)
    return next((each for at, each in places if name in (column_letter(at), str(at + 1))), None)


def _by_title(fields: list[Field], name: str) -> Field | None:
    """Failing its very spelling, a header is found in any letter case, and then without the unit in its brackets."""
    plain = _spaced(name)
    spellings = (str, name), (_spaced, plain), (lambda title: _spaced(_BRACKETS.sub("", title)), plain)
    found = (each for spelt, wanted in spellings for each in fields if spelt(each.title) == wanted)
    return next(found, None) if plain else None


def _spaced(title: str) -> str:
    return " ".join(caseless(title).split())
