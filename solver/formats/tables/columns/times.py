"""Reads a table's durations and due dates onto one axis of working time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TypeVar

from solver.formats.cells.dates import coded_moment, looks_like_date
from solver.formats.cells.numerals import Amount, rough_value
from solver.formats.cells.text import has_value
from solver.formats.cells.ticks import is_ticked
from solver.formats.grid import WARNING, Row, cell_text, is_value, quoted
from solver.formats.options import ReadOptions
from solver.formats.tables.columns.axis import Axis, Scale, make_clock, read_start
from solver.formats.tables.columns.moments import (
    FAR_DAYS,
    disguised_moments,
    holds_dates,
    read_moments,
    rows_with_dates,
)
from solver.formats.tables.columns.periods import period_ends
from solver.formats.tables.columns.work import choose_unit
from solver.formats.tables.columns.zones import on_one_clock
from solver.formats.tables.headers.no_table import listed
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.quantities import Exact, counted, ratio
from solver.model.worktime import UNITS, WorkWeek

Value = TypeVar("Value")

_STARTS = {"release": "release date", "locked": "locked start"}


@dataclass
class Times:
    """The times of some rows, in one unit. The moments are the dates as they were given, if they were dates."""

    durations: list[Exact]
    setups: list[Exact] | None
    due_dates: list[Exact | None]
    due_moments: list[datetime | date | None] | None
    release_dates: list[Exact | None] | None
    release_moments: list[datetime | date | None] | None
    locks: Sequence[Exact | datetime | date | None] | None
    zoned_start: datetime | None  # with the offset that it was given
    axis: Axis
    scale: Scale
    notes: list[str]


def read_times(
    table: JobTable,
    rows: list[Row],
    lengths: list[Amount],
    setup_times: list[Amount] | None,
    options: ReadOptions,
    week: WorkWeek,
) -> Times | None:
    """Reads the rows' dates, and puts them on one axis with these lengths and set-up times.

    Returns None if cells were at fault, which the table then lists. Raises InputError for a missing option.
    """
    notes: list[str] = []
    start = read_start(table, options)
    dated = _dated_rows(table, rows, notes)
    moments: list[datetime | date] | None = None
    offsets: list[Amount] = []
    if holds_dates(table, dated, "due", start, notes):
        moments = read_moments(table, dated, "due", start, notes)
    else:
        offsets = table.parsed(dated, "due", table.numbers.amount)
    if table.faults:
        return None

    unit = choose_unit(table, lengths, offsets, options, notes)
    scale = Scale(table.grid.source, unit, week, notes)
    durations = scale.convert(lengths, unit, "duration")
    setups = None
    if setup_times is not None:
        setups = scale.convert_noting(setup_times, "set-up time")
    if offsets:
        moments = period_ends(table, dated, offsets, notes)
        moments = moments or disguised_moments(table, dated, offsets, durations, start, notes)
    if isinstance(start, date) and not isinstance(start, datetime):
        start = week.opening(start)

    if moments:
        clock = make_clock(table, "due", start, scale)
        assert isinstance(start, datetime)
        moments = on_one_clock(table, moments, start, notes)
        axis = Axis(unit, 0, clock)
        dues = [ratio(clock.seconds_until(moment), clock.unit_seconds) for moment in moments]
    else:
        dues = scale.convert(offsets, table.unit_of("due") or unit, "due date")
        axis = _axis_for_numbers(table, start, scale, notes, has_dues=bool(offsets))
        if (
            options.unit
            and offsets
            and not (table.unit_of("due") or axis.clock or any(amount[0][1] for amount in offsets))
        ):
            notes.append(f"Due dates were read as {unit} too. If that is wrong, set --due-unit.")
    starts: dict[str, tuple[list[Exact | None], list[datetime | date | None] | None]] = {}
    for role in filter(table.roles.__contains__, _STARTS):
        values, dates, axis = _read_starts(table, rows, role, start, axis, scale)
        starts[role] = values, dates
    if table.faults:
        return None
    releases, release_moments = starts.get("release", (None, None))
    locks, lock_moments = starts.get("locked", (None, None))
    return Times(
        durations=durations,
        setups=setups,
        due_dates=spread(dues, dated, rows),
        due_moments=spread(moments, dated, rows) if moments else None,
        release_dates=releases,
        release_moments=release_moments,
        locks=lock_moments or locks,
        zoned_start=start if isinstance(start, datetime) else None,
        axis=axis,
        scale=scale,
        notes=notes,
    )


def _read_starts(
    table: JobTable, rows: list[Row], role: str, start: object, axis: Axis, scale: Scale
) -> tuple[list[Exact | None], list[datetime | date | None] | None, Axis]:
    """Reads the release dates or the locked starts. A date alone is the beginning of that day's work."""
    index = table.roles[role]
    what = _STARTS[role]
    dated = rows_with_dates(table, rows, role)
    if role == "release" and (placeholders := _placeholders(table, _others(rows, dated), role)):
        scale.notes.append(
            f"{WARNING}A release date like {quoted(placeholders[0][1][index])} stands for none, so these jobs may "
            f"begin at the start: {table.first_few(placeholders)}. If they are on hold, leave them out with --where."
        )
    if role == "locked":
        dated = _with_locked_times(table, dated, has_clock=bool(axis.clock))
    moments: list[datetime | date] = []
    if isinstance(start, datetime) and axis.clock and not table.unit_of(role):
        _restore_dates(table, dated, role, start)
    if holds_dates(table, dated, role, start, scale.notes):
        clock = axis.clock or make_clock(table, role, start, scale)
        assert isinstance(start, datetime)
        moments = on_one_clock(table, read_moments(table, dated, role, start, scale.notes), start, scale.notes)
        begins = [each if isinstance(each, datetime) else clock.week.opening(each) for each in moments]
        values = [ratio(clock.seconds_until(each), clock.unit_seconds) for each in begins]
        moments = list(begins) if role == "locked" else moments
        axis = axis._replace(clock=clock)
    else:
        offsets = table.parsed(dated, role, table.numbers.amount)
        if axis.clock and offsets and coded_moment(float(offsets[0][0][0])) and not table.unit_of(role):
            table.fault(dated[0], index, "this looks like a date without its format. Format the column as dates.")
        elif axis.clock and any(amount[0][0] for amount in offsets):
            scale.notes.append(f"{what.capitalize()}s are numbers, and were read as working time after the start.")
        values = scale.convert(offsets, table.unit_of(role) or table.unit_of("due") or scale.unit, what)
    if table.faults:
        return [], None, axis
    if role == "locked" and (past := [row for row, value in zip(dated, values, strict=True) if value < axis.origin]):
        scale.notes.append(
            f"{WARNING}Some locks lie before the start, so those steps begin as soon as they can, with all their work "
            f"still to do: {table.first_few(past)}."
        )
    return spread(values, dated, rows), spread(moments, dated, rows) if moments else None, axis


def _restore_dates(table: JobTable, rows: list[Row], role: str, start: datetime) -> None:
    """Turns numbers that are all dates near the start, such as a spreadsheet's serials, into those dates."""
    index = table.roles[role]
    dates = []
    for _, cells in rows:
        moment = None if looks_like_date(cells[index]) else coded_moment(rough_value(cells[index]) or 0)
        if not moment or abs(moment.toordinal() - start.toordinal()) > FAR_DAYS:
            return
        dates.append(moment)
    if rows:
        table.notes.append(
            f"{WARNING}{_STARTS[role].capitalize()}s like {quoted(rows[0][1][index])} were read as dates without their "
            f"format ({dates[0]:%Y-%m-%d})."
        )
    for (_, cells), moment in zip(rows, dates, strict=True):
        cells[index] = moment


def _with_locked_times(table: JobTable, rows: list[Row], *, has_clock: bool) -> list[Row]:
    """Returns the rows that are locked. A lock needs a time, and among dates also its day."""
    index = table.roles["locked"]
    locked = []
    for row in rows:
        cell = row[1][index]
        if not is_value(cell) and is_ticked(cell) is False:
            continue
        if not is_value(cell) and is_ticked(cell):
            problem = "a lock needs the time at which the work starts. Write that here, or name its column as locked=…"
            table.fault(row, index, f"{problem} in --columns.")
        elif has_clock and ":" in cell_text(cell) and not looks_like_date(cell):
            table.fault(row, index, f"{quoted(cell)} does not say on which day. Write it like 2027-03-08 14:00.")
        else:
            locked.append(row)
    return locked


def spread(values: Sequence[Value], some: list[Row], rows: list[Row]) -> list[Value | None]:
    """Returns a value for each of the rows: the given ones for `some` of them, and None for the others."""
    if len(some) == len(rows):
        return list(values)
    by_number = {number: value for (number, _), value in zip(some, values, strict=True)}
    return [by_number.get(number) for number, _ in rows]


def _dated_rows(table: JobTable, rows: list[Row], notes: list[str]) -> list[Row]:
    due = table.roles["due"]
    dated = rows_with_dates(table, rows, "due")
    if len(dated) < len(rows):
        if not dated and not table.is_export and not any(has_value(cells[due]) for _, cells in table.all_rows):
            raise InputError(
                f"{table.place_of('due')}: no job has a due date. Fill some in, or name another column with "
                f"--columns. The headers are {listed(table.titles)}.",
                needs=["columns"],
            )
        blank = _others(rows, dated)
        if placeholders := _placeholders(table, blank, "due"):
            notes.append(f"A due date like {quoted(placeholders[0][1][due])} stands for none.")
        if table.options.has_routes:
            blank = list({table.job_of(row) or row[0]: row for row in blank}.values())
        notes.append(
            f"{WARNING}{counted(len(blank), 'job')} without a due date can never be late, and will go where "
            f"nobody is harmed: {table.first_few(blank)}."
        )
    return dated


def _others(rows: list[Row], some: list[Row]) -> list[Row]:
    numbers = {number for number, _ in some}
    return [row for row in rows if row[0] not in numbers]


def _placeholders(table: JobTable, undated: list[Row], role: str) -> list[Row]:
    return [row for row in undated if has_value(row[1][table.roles[role]])]


def _axis_for_numbers(table: JobTable, start: object, scale: Scale, notes: list[str], *, has_dues: bool) -> Axis:
    unit = scale.unit
    if not isinstance(start, datetime):
        return Axis(unit, scale.convert([start], unit, "start")[0] if isinstance(start, list) else 0, None)
    if unit not in UNITS:
        notes.append(f"{WARNING}The start date is not used, since the file has no dates and no unit (--unit).")
        return Axis(unit, 0, None)
    if has_dues:
        notes.append(f"Due dates are numbers, and were read as working {table.unit_of('due') or unit} after the start.")
    return Axis(unit, 0, make_clock(table, "due", start, scale))
