"""The one axis of working time onto which a table is read: its start, its unit and its calendar."""

from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from solver.formats.cells.dates import looks_like_date, moment_of, settle_order
from solver.formats.cells.numerals import CLOCK_FACE, Amount, NumberReader
from solver.formats.grid import quoted
from solver.formats.options import ReadOptions
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.quantities import Exact, ratio
from solver.model.worktime import UNITS, Clock, WorkWeek


class Axis(NamedTuple):
    """The unit of a problem's times, the number at which they start, and the calendar if they have one."""

    unit: str | None
    origin: Exact
    clock: Clock | None


def read_start(table: JobTable, options: ReadOptions) -> Amount | datetime | date | None:
    """Returns the start that the option or the file gives, as an amount or a date. Raises InputError."""
    given = table.grid.start if options.start is None else options.start
    if isinstance(given, Fraction):
        return [(given, None)]
    try:
        if looks_like_date(given):
            return moment_of(given, settle_order([given], options.date_order, None)[0])
        return None if given == "" else NumberReader([], None, None).amount(given)
    except InputError as error:
        problem = str(error) if error.needs else f"{quoted(given)} is neither a number nor a date and time."
        raise InputError(
            f'{table.grid.source}: the start: {problem} Write it like --start "2027-03-08 08:00".',
            needs=["start"],
        ) from None


def make_clock(table: JobTable, role: str, start: object, scale: "Scale") -> Clock:
    """Returns the clock for the role's dates. Raises InputError if the start or the unit is lacking."""
    missing = {}
    unit = scale.unit
    week = scale.week
    if not isinstance(start, datetime):
        missing["start"] = 'when the machine is free, as in --start "2027-03-08 08:00"'
    if unit not in UNITS:
        missing["unit"] = "the unit of the durations, as in --unit hours"
    if not isinstance(start, datetime) or unit is None or missing:
        raise InputError(
            f"{table.place_of(role)}: the {role} dates are calendar dates. Give {' and '.join(missing.values())}.",
            needs=missing,
        )
    if week == WorkWeek():
        runs = "A machine without hours of its own runs" if table.options.has_routes else "The machine runs"
        scale.notes.append(f"{runs} round the clock. If it does not, set --hours and --days.")
    return Clock(start.replace(tzinfo=None, microsecond=0), unit, week)


@dataclass
class Scale:
    """Converts lengths of time into the problem's unit, and notes each conversion."""

    source: str
    unit: str | None
    week: WorkWeek
    notes: list[str]

    def convert(self, amounts: list[Amount], bare_unit: str | None, what: str) -> list[Exact]:
        """Returns the amounts in the problem's unit. One without a unit of its own is in `bare_unit`."""
        units = {unit for amount in amounts for _, unit in amount}
        factors = {unit: self._factor("hours" if unit == CLOCK_FACE else unit or bare_unit, what) for unit in units}
        if all(factor == 1 for factor in factors.values()) and all(len(amount) == 1 for amount in amounts):
            return [amount[0][0] for amount in amounts]
        return [sum(value * factors[unit] for value, unit in amount) for amount in amounts]

    def convert_noting(self, amounts: list[Amount], what: str) -> list[Exact]:
        """Does the same for amounts whose bare numbers are in the problem's unit, and notes that they were."""
        if self.unit and any(value and not unit for amount in amounts for value, unit in amount):
            self.notes.append(f"{what.capitalize()}s without a unit were read as {self.unit}.")
        return self.convert(amounts, self.unit, what)

    def _factor(self, unit: str | None, what: str) -> Exact:
        if unit is None or unit == self.unit:
            return 1
        if self.unit is None:
            if what == "start":
                return 1
            raise InputError(
                f"{self.source}: a {what} is in {unit}, but the durations have no unit. Give it, as in --unit hours.",
                needs=["unit"],
            )
        if unit not in UNITS or self.unit not in UNITS:
            raise InputError(
                f"{self.source}: a {what} in {unit} cannot be turned into {self.unit}. Use one unit for all."
            )
        day = (
            f" (a working day is {self.week.day_seconds / 3600:g} hours)" if {unit, self.unit} & set(UNITS[3:]) else ""
        )
        self.notes.append(f"Each {what} in {unit} was converted to {self.unit}{day}.")
        return ratio(self.week.seconds_in(unit), self.week.seconds_in(self.unit))
