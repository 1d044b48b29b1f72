"""The machine table's column of down times: dates, ranges of dates and times, or ranges of numbers."""

import re
from datetime import date, datetime, time
from functools import cached_property
from typing import Any

from solver.formats.cells.dates import coded_moment, looks_like_date, moment_of, settle_order
from solver.formats.cells.numerals import rough_value
from solver.formats.grid import WARNING, Cell, Row, cell_text, quoted
from solver.formats.options import ReadOptions
from solver.formats.tables.evidence import Evidence
from solver.formats.tables.side_tables.side_table import SideTable
from solver.formats.vocabulary import unit_named
from solver.model.errors import InputError

_RANGE = re.compile(r"\s*(?:\.{2,}|…| [-–] |\bto\b|\bbis\b)\s*")
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)")
_NEAR_DAYS = 2 * 365  # a number that would be a date this close to the start is one


class DownTimes:
    """Reads the column's cells. Whether the day or the month comes first is settled once, from all of them."""

    def __init__(self, table: SideTable, options: ReadOptions) -> None:
        self._table = table
        self._options = options
        self._noted: set[str] = set()

    def of(self, row: Row) -> list[tuple[Any, Any]]:
        """Returns the row's down times as pairs (from, until). Raises InputError, without the cell's place."""
        return [self._down_time(self._with_dates(ends)) for ends in _ranges(self._table.cell(row, "down"))]

    def _down_time(self, ends: list[Cell]) -> tuple[Any, Any]:
        first = ends[0]
        last = ends[-1]
        if len(ends) <= 2 and looks_like_date(first):
            begin = moment_of(first, self._date_order)
            if isinstance(begin, datetime) and (clock := _TIME_OF_DAY.fullmatch(str(last))):
                return begin, datetime.combine(begin.date(), time(int(clock[1]), int(clock[2])))
            if looks_like_date(last) and (ends[1:] or not isinstance(begin, datetime)):
                return begin, moment_of(last, self._date_order)
        elif len(ends) == 2 and "" not in ends and not isinstance(last, date):
            (begin_at, begin_unit), (end_at, end_unit) = (self._table.numbers.amount(end)[0] for end in ends)
            if not begin_unit and not end_unit:
                return begin_at, end_at
        raise InputError(
            f"{quoted('..'.join(map(cell_text, ends)))} is no down time. Write 2027-03-10 08:00..2027-03-10 12:00, "
            "whole days, or numbers like 10..14, and split several by semicolons."
        )

    def _with_dates(self, ends: list[Cell]) -> list[Cell]:
        """Turns dates that lost their format, such as a spreadsheet's serial 46456, back into dates."""
        if looks_like_date(ends[0]) or not self._start:
            return ends
        coded = (coded_moment(rough_value(end) or 0) for end in ends)
        near = [each for each in coded if each and abs(each.toordinal() - self._start.toordinal()) <= _NEAR_DAYS]
        if len(near) < len(ends):
            return ends
        example = f"In {self._table.grid.source}, down times like {quoted(ends[0])} were read as"
        if ends[1:] and (unit := unit_named(self._options.unit or "")) in ("seconds", "minutes"):
            self._note("numbers", f"{WARNING}{example} {unit} after the start. If they are dates, write them so.")
            return ends
        self._note("dates", f"{WARNING}{example} dates without their format ({near[0]:%Y-%m-%d}).")
        if ends[1:] and any(isinstance(each, datetime) for each in near):  # then a whole number is a midnight
            return [each if isinstance(each, datetime) else datetime.combine(each, time()) for each in near]
        return list(near)

    def _note(self, kind: str, note: str) -> None:
        if kind not in self._noted:
            self._noted.add(kind)
            self._table.notes.append(note)

    @cached_property
    def _start(self) -> date | None:
        start: Any = self._options.start
        if not isinstance(start, str | date):
            return None
        return (Evidence([(0, [start])], self._options.date_order).days(0) or [None])[0]

    @cached_property
    def _date_order(self) -> str:
        cells = (self._table.cell(row, "down") for row in self._table.rows)
        dates = [end for cell in cells for ends in _ranges(cell) for end in ends if looks_like_date(end)]
        order, note = settle_order(dates, self._options.date_order, None)
        self._table.notes += [note] if note else []
        return order


def _ranges(cell: Cell) -> list[list[Cell]]:
    if not isinstance(cell, str):
        return [[cell]]
    return [[*_RANGE.split(part.strip())] for part in re.split(r"[;\n]", cell) if part.strip(" -–")]
