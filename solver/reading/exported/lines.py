"""The rows of an export, whose cells may have been edited or saved anew by a spreadsheet."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple, TypeVar

from solver.exports.schedule_columns import CALENDAR, DAYS_LATE, PLANT, UNIT, unguarded
from solver.formatting import Cell, cell_text, quoted
from solver.model.errors import InputError
from solver.model.quantities import Exact
from solver.model.values import caseless
from solver.reading.building.scale import start_of
from solver.reading.cells.dates import looks_like_date
from solver.reading.cells.moments import moment_in
from solver.reading.cells.numerals import amount_of
from solver.reading.faults import Fault, Refusal
from solver.reading.mapping import NO_COLUMN, Mapping, Today
from solver.reading.propose.moments import fitting_orders
from solver.reading.table import Row, Table

Value = TypeVar("Value")

_DATED = ("due", "start", "finish", "release", "locked")
_CHANGED = (ValueError, TypeError, KeyError, AttributeError, ArithmeticError)


class Line(NamedTuple):
    """One row. The user's own columns are kept apart, since they may have the titles of ours."""

    table: Table
    number: int
    cells: dict[str, Cell]
    extras: dict[str, str]
    decimal: str
    date_order: str

    def text(self, title: str) -> str:
        """Returns the cell in one of our columns as text, which is empty if the export lacks that column."""
        return cell_text(self.cells.get(title, ""))

    def read(self, title: str, parse: Callable[[str], Value]) -> Value | None:
        """Returns what a filled cell holds. Raises Refusal."""
        try:
            return parse(text) if (text := self.text(title)) else None
        except InputError as error:
            raise self.refusal(title, str(error)) from None
        except _CHANGED:
            raise self.refusal(title, "the exported cell was changed. Restore it.") from None

    def figure(self, title: str) -> Any:
        """Returns the number or the date in a cell, or None. Raises Refusal."""
        cell = self.cells.get(title, "")
        if looks_like_date(cell):
            return self.read(title, lambda _: moment_in(cell, self.date_order, None))
        return self.read(title, lambda _: self.number_in(cell))

    def number_in(self, cell: Cell) -> Exact:
        """Returns a figure in the export's unit. Raises InputError."""
        (figure, unit), *_ = amount_of(cell, self.decimal)
        if unit:
            raise InputError(f"{quoted(cell)} is not a plain number. Write it in the unit of the export.")
        return figure

    def refusal(self, title: str, problem: str) -> Refusal:
        """Returns the error for one of its cells."""
        place = f'{self.table.source}, {self.table.row_word} {self.number}, column "{title}"'
        return Refusal(Fault("export", place, problem))


def lines_of(table: Table, rows: Sequence[Row], given: Mapping) -> Iterator[Line]:
    """Yields the rows under a header that pass the filters, without the roles that are ignored."""

    def shown(cell: Cell) -> Cell:
        return unguarded(cell) if table.separator and isinstance(cell, str) else cell

    titles = [cell_text(shown(cell)) for cell in rows[0][1]]
    lower = [title.lower() for title in titles]
    first_own = lower.index(UNIT) + 1 if UNIT in lower else len(titles)
    is_ours = [at < first_own or title in (PLANT, CALENDAR, DAYS_LATE) for at, title in enumerate(titles)]
    ignored = {role for role, column in given.columns.items() if column.name == NO_COLUMN}
    ours = {title: at for at, title in enumerate(lower) if is_ours[at] and title not in ignored}
    own = {title: at for at, title in enumerate(titles) if title and not is_ours[at]}
    body = [(number, [*map(shown, cells), *[""] * (len(titles) - len(cells))]) for number, cells in rows[1:]]
    for test in given.where:
        if caseless(test.column) not in lower:
            raise Refusal(Fault("column", table.source, f"there is no column {quoted(test.column)}.", "where"))
        at, wanted = lower.index(caseless(test.column)), set(map(caseless, test.values))
        body = [row for row in body if (caseless(cell_text(row[1][at])) in wanted) == test.keeps]
    dates = {cells[ours[title]] for title in _DATED if title in ours for _, cells in body}
    order, *rivals = [given.date_order] if given.date_order else fitting_orders(list(dates), None)[0]
    if rivals:
        raise Refusal(Fault("dates", table.source, "its dates could have the day or the month first.", "date_order"))
    has_commas = table.separator == ";" and any("," in str(cells[ours["duration"]]) for _, cells in body)
    decimal = given.decimal or ("comma" if has_commas else "point")
    for number, cells in body:
        extras = {title: cell_text(cells[at]) for title, at in own.items()}
        yield Line(table, number, {title: cells[at] for title, at in ours.items()}, extras, decimal, order)


def given_start(line: Line, given: Mapping, today: Today) -> Exact | datetime | date | None:
    """Returns the start that the user has given, if any."""
    start = start_of(today, line.table, given)
    return start[0][0] if isinstance(start, tuple) else start
