"""The one axis of time onto which a list is read: its unit, its working week and its start."""

from collections.abc import Sequence
from datetime import date, datetime
from fractions import Fraction
from functools import cached_property
from typing import Any

from solver.formatting import Cell, quoted
from solver.model.errors import InputError
from solver.model.plant.axis import plant_week
from solver.model.plant.machines import aliases, spelling
from solver.model.plant.records import Machine
from solver.model.quantities import MOST_DECIMALS, STEPS_PER_UNIT, Exact, ratio, show_number
from solver.model.worktime import UNITS, Clock, WorkWeek
from solver.reading.building.listing import Listing
from solver.reading.building.stations import StationNames
from solver.reading.cells.dates import looks_like_date, moment_of
from solver.reading.cells.moments import moment_in
from solver.reading.cells.numerals import CLOCK_FACE, Amount, amount_of
from solver.reading.faults import Fault, Refusal
from solver.reading.mapping import Mapping, Today
from solver.reading.table import Table

_WALL_CLOCK = WorkWeek()


def start_of(today: Today, table: Table, mapping: Mapping) -> Amount | datetime | date | None:
    """Returns the start that was given, or that the file names, as a length of time or a date. Raises Refusal."""
    given = table.start if today.start is None else today.start
    if isinstance(given, Fraction):
        return ((given, None),)
    try:
        if not looks_like_date(given):
            return None if given == "" else amount_of(given, "point")
        orders = [mapping.date_order] if mapping.date_order else ["dmy"] if "." in str(given) else ["dmy", "mdy"]
        [moment] = {found for order in orders if (found := _in_order(given, order))}
    except ValueError:
        problem = f'the start {quoted(given)} is neither a number nor one date. Write it like "2027-03-08 08:00".'
        raise Refusal(Fault("start", table.source, problem, "start")) from None
    return moment


def _in_order(cell: Cell, order: str) -> datetime | date | None:
    try:
        return moment_of(cell, order, date.today())
    except InputError:
        return None


def _usable(machines: Sequence[Machine], listing: Listing) -> list[Machine]:
    """Returns the machines that the list names, or all if it names none."""
    stations = StationNames(listing.texts("machine"), machines, listing.mapping)
    named = {spelling(name) for cell in set(listing.texts("machine")) for name in stations.choices(cell)}
    own = [each for each in machines if not each.kind]
    return [each for each in own if named & aliases(each)] or own


def _days_off(tables: Sequence[Table], listing: Listing) -> list[str]:
    """Returns the ranges in a table of holidays, which has a column of days and perhaps one of the last of each."""
    if not (side := listing.beside(tables, "days_off", "day")):
        return []
    rows, written = range(len(side.frame)), side.mapping.written("day").format or "ymd"
    first, last = (side.filled(role, rows, lambda cell: moment_in(cell, written, None)) for role in ("day", "until"))
    side.raise_faults("side_table")
    listing.note(f"The days off are those of {side.frame.table.name!r}.")
    return [f"{day:%Y-%m-%d}..{last.get(row, day):%Y-%m-%d}" for row, day in first.items()]


class Scale:
    """Converts lengths of time into the plan's unit. With `rounding`, each is a whole number of so many parts of it."""

    def __init__(
        self, tables: Sequence[Table], listing: Listing, machines: Sequence[Machine], rounding: int | None
    ) -> None:
        mapping = listing.mapping
        self._listing = listing
        self._rounding = rounding
        self.unit = mapping.unit
        days_off = ",".join(filter(None, (mapping.days_off, *_days_off(tables, listing))))
        self.calendar: dict[str, Any] = {"hours": mapping.hours, "days": mapping.days, "days_off": days_off or None}
        self.week = WorkWeek.parse(**self.calendar) if any(self.calendar.values()) else _WALL_CLOCK
        if machines and not mapping.hours:
            self.week = plant_week(_usable(machines, listing), **self.calendar)
        if rounding:
            listing.note(f"The times were rounded to 1/{rounding:,} of their unit, to keep the arithmetic exact.")

        start = start_of(listing.today, listing.frame.table, mapping)
        self.origin: Exact = self.converted(start, None) if isinstance(start, tuple) else 0
        self.start: datetime | None = None
        if isinstance(start, date) and self.unit in UNITS:
            self.start = start if isinstance(start, datetime) else self.week.opening(start)
            if self.week.is_round_the_clock and not mapping.hours:
                listing.note("No working hours were given, so the work goes on round the clock.")
        elif isinstance(start, date):
            listing.note(
                "The start date is not used, since the list has no dates and no unit of time.", is_warning=True
            )

    @cached_property
    def clock(self) -> Clock | None:
        """The calendar of one machine, if the plan starts at a date."""
        if not self.start or not self.unit:
            return None
        return Clock(self.start.replace(tzinfo=None, microsecond=0), self.unit, self.week)

    def keeps(self, unit: str | None) -> bool:
        """Tells whether a bare figure in that unit stays as it is."""
        return unit in (None, self.unit) and not self._rounding

    def converted(self, amount: Amount, bare_unit: str | None, *, by_wall_clock: bool = False) -> Exact:
        """Returns an amount in the plan's unit. A figure without a unit of its own is in `bare_unit`."""
        if len(amount) == 1 and self.keeps(amount[0][1] or bare_unit):
            return amount[0][0]
        week = _WALL_CLOCK if by_wall_clock else self.week
        total = sum(figure * self._factor(own or bare_unit or self.unit, week) for figure, own in amount)
        return _in_steps(total, self._rounding) if self._rounding else total

    def tidied(self, time: Exact) -> Exact:
        """Rounds a time that was worked out to a whole second, if its decimals are endless."""
        if self._rounding:
            return _in_steps(time, self._rounding)
        if MOST_DECIMALS % time.denominator == 0 or STEPS_PER_UNIT % time.denominator == 0:
            return time
        return _in_steps(time, self.week.seconds_in(self.unit) if self.unit in UNITS else 36_000)

    def _factor(self, unit: str | None, week: WorkWeek) -> Exact:
        unit = "hours" if unit == CLOCK_FACE else unit
        if unit == self.unit:
            return 1
        if unit and unit not in UNITS and self.unit in UNITS:
            raise InputError(f"{unit} cannot be turned into {self.unit}. Write it in {self.unit}, or a date as a date.")
        if not (unit and self.unit and unit in UNITS and self.unit in UNITS):
            raise InputError(f"{unit} cannot be turned into {self.unit or 'plain numbers'}.", needs=["unit"])
        if week is self.week and {unit, self.unit} & {"days", "weeks"}:
            self._listing.note(f"A day counts as {show_number(week.day_seconds / 3600)} working hours.")
        return ratio(week.seconds_in(unit), week.seconds_in(self.unit))


def _in_steps(time: Exact, steps: int) -> Exact:
    return ratio(round(time * steps) or (time > 0), steps)
