"""Reads a table's durations and due dates onto one axis of working time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TypeVar

from solver.errors import InputError
from solver.formats.cells.numerals import Amount
from solver.formats.grid import WARNING, Row
from solver.formats.options import ReadOptions
from solver.formats.tables.axis import Axis, Scale, make_clock, read_start
from solver.formats.tables.moments import disguised_moments, has_date, holds_dates, on_one_clock, read_moments
from solver.formats.tables.no_table import listed
from solver.formats.tables.table import JobTable
from solver.formats.tables.work import Work, choose_unit
from solver.quantities import Exact, counted, ratio
from solver.worktime import UNITS

Value = TypeVar("Value")


@dataclass
class Times:
    durations: list[Exact]
    setups: list[Exact] | None
    due_dates: list[Exact | None]
    due_moments: list[datetime | date | None] | None
    axis: Axis
    notes: list[str]


def read_times(table: JobTable, rows: list[Row], work: Work, options: ReadOptions) -> Times | None:
    """None if cells were at fault; those are listed in the table. Raises InputError for a missing option."""
    notes: list[str] = []
    start, dated = read_start(table, options), _dated_rows(table, rows, notes)
    moments: list[datetime | date] | None = None
    offsets: list[Amount] = []
    if holds_dates(table, dated, "due", start, notes):
        moments = read_moments(table, dated, "due", start, notes)
    else:
        offsets = table.parsed(dated, "due", table.numbers.amount)
    if table.faults:
        return None

    lengths = [work.lengths[number] for number, _ in rows]
    unit = choose_unit(table, lengths, offsets, options, notes)
    scale = Scale(table.grid.source, unit, options.week, notes)
    durations, setups = scale.convert(lengths, unit, "duration"), None
    if "setup" in table.roles:
        amounts = [work.setups[number] for number, _ in rows]
        if unit and any(value and not own for amount in amounts for value, own in amount):
            notes.append(f"Set-up times without a unit were read as {unit}.")
        setups = scale.convert(amounts, unit, "set-up time")
    if offsets:
        moments = disguised_moments(table, dated, offsets, durations, start, notes)
    if isinstance(start, date) and not isinstance(start, datetime):
        start = options.week.opening(start)

    if moments:
        clock = make_clock(table, start, unit, options.week, notes)
        assert isinstance(start, datetime)
        moments, axis = on_one_clock(moments, start, notes), Axis(unit, 0, clock)
        dues = [ratio(clock.seconds_until(moment), clock.unit_seconds) for moment in moments]
    else:
        dues = scale.convert(offsets, table.unit_of("due") or unit, "due date")
        axis = _axis_for_numbers(table, start, scale, notes)
        if options.unit and not (table.unit_of("due") or axis.clock or any(amount[0][1] for amount in offsets)):
            notes.append(f"Due dates were read as {unit} too. If that is wrong, set --due-unit.")
    return Times(
        durations, setups, spread(dues, dated, rows), spread(moments, dated, rows) if moments else None, axis, notes
    )


def spread(values: Sequence[Value], some: list[Row], rows: list[Row]) -> list[Value | None]:
    """The values of some rows, with None for the others."""
    if len(some) == len(rows):
        return list(values)
    by_number = {number: value for (number, _), value in zip(some, values, strict=True)}
    return [by_number.get(number) for number, _ in rows]


def _dated_rows(table: JobTable, rows: list[Row], notes: list[str]) -> list[Row]:
    due = table.roles["due"]
    dated = [row for row in rows if has_date(row[1][due])]
    if len(dated) < len(rows):
        if not dated and not table.is_export and not any(has_date(cells[due]) for _, cells in table.all_rows):
            raise InputError(
                f"{table.place_of('due')}: no job has a due date. Fill some in, or name another column with "
                f"--columns. The headers are {listed(table.titles)}.",
                needs=["columns"],
            )
        blank = [row for row in rows if not has_date(row[1][due])]
        notes.append(
            f"{WARNING}{counted(len(blank), 'job')} without a due date can never be late, and will go where "
            f"nobody is harmed: {table.first_few(blank)}."
        )
    return dated


def _axis_for_numbers(table: JobTable, start: object, scale: Scale, notes: list[str]) -> Axis:
    unit = scale.unit
    if not isinstance(start, datetime):
        return Axis(unit, scale.convert([start], unit, "start")[0] if isinstance(start, list) else 0, None)
    if unit not in UNITS:
        notes.append(f"{WARNING}The start date is not used, since the file has no dates and no unit (--unit).")
        return Axis(unit, 0, None)
    notes.append(f"Due dates are numbers, and were read as working {table.unit_of('due') or unit} after the start.")
    return Axis(unit, 0, make_clock(table, start, unit, scale.week, notes))
