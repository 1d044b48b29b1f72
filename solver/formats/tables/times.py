"""Reads a table's durations and due dates onto one axis of working time."""

from dataclasses import dataclass
from datetime import date, datetime

from solver.formats.cells.dates import looks_like_date
from solver.formats.cells.numerals import Amount
from solver.formats.grid import WARNING, Row
from solver.formats.options import ReadOptions
from solver.formats.tables.axis import Axis, Scale, make_clock, read_start
from solver.formats.tables.moments import disguised_moments, on_one_clock, read_moments
from solver.formats.tables.table import JobTable
from solver.formats.tables.work import choose_unit, read_work
from solver.quantities import Exact, ratio
from solver.worktime import UNITS


@dataclass
class Times:
    durations: list[Exact]
    due_dates: list[Exact]
    axis: Axis
    due_moments: list[datetime | date] | None
    notes: list[str]


def read_times(table: JobTable, rows: list[Row], options: ReadOptions) -> Times | None:
    """None if cells were at fault; those are listed in the table. Raises InputError for a missing option."""
    notes: list[str] = []
    start, lengths = read_start(table, options), read_work(table, rows)
    moments: list[datetime | date] | None = None
    offsets: list[Amount] = []
    if any(looks_like_date(cells[table.roles["due"]]) for _, cells in rows[:200]):
        moments = read_moments(table, rows, options, start, notes)
    else:
        offsets = table.parsed(rows, "due", table.numbers.amount)
    if table.faults:
        return None

    unit = choose_unit(table, lengths, offsets, options, notes)
    scale = Scale(table.grid.source, unit, options.week, notes)
    durations = scale.convert(lengths, unit, "duration")
    moments = moments or disguised_moments(table, rows, offsets, durations, start, notes)
    if isinstance(start, date) and not isinstance(start, datetime):
        start = options.week.opening(start)
    if moments:
        clock = make_clock(table, start, unit, options.week, notes)
        assert isinstance(start, datetime)
        moments = on_one_clock(moments, start, notes)
        dues = [ratio(clock.seconds_until(moment), clock.unit_seconds) for moment in moments]
        return Times(durations, dues, Axis(unit, 0, clock), moments, notes)

    dues = scale.convert(offsets, table.units["due"] or unit, "due date")
    if not isinstance(start, datetime):
        t0 = scale.convert([start], unit, "start")[0] if isinstance(start, list) else 0
        return Times(durations, dues, Axis(unit, t0, None), None, notes)
    if unit not in UNITS:
        notes.append(f"{WARNING}The start date is not used, since the file has no dates and no unit (--unit).")
        return Times(durations, dues, Axis(unit, 0, None), None, notes)
    notes.append(f"Due dates are numbers, and were read as working {unit} after the start.")
    return Times(durations, dues, Axis(unit, 0, make_clock(table, start, unit, options.week, notes)), None, notes)
