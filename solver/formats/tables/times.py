"""Reads a table's durations and due dates onto one axis of working time."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import TypeVar

from solver.errors import InputError
from solver.formats.cells.dates import coded_moment, looks_like_date, moment_of, settle_order
from solver.formats.cells.numerals import CLOCK_FACE, Amount, NumberReader
from solver.formats.grid import WARNING, Cell, Row, cell_text, quoted
from solver.formats.options import ReadOptions
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import unit_named
from solver.quantities import Exact, ratio
from solver.worktime import UNITS, Clock, WorkWeek

Parsed = TypeVar("Parsed")

_FAR_DAYS = 5 * 365


@dataclass
class Times:
    durations: list[Exact]
    due_dates: list[Exact]
    start: Exact
    unit: str | None
    clock: Clock | None
    due_moments: list[datetime | date] | None
    notes: list[str]


class TimeReader:
    """One for a table, so that the decimal mark and the date order are settled across all its instances."""

    def __init__(self, table: JobTable, options: ReadOptions, unit_column: int | None) -> None:
        self._table, self._unit_column = table, unit_column
        self._duration, self._due = table.roles["duration"], table.roles["due"]
        figures = (
            cell
            for _, cells in table.rows
            for cell in (cells[self._duration], cells[self._due])
            if not looks_like_date(cell)
        )
        self.numbers = NumberReader(figures, options.decimal, table.grid.separator)
        self._order: tuple[str, str | None] | None = None

    def read(self, rows: list[Row], options: ReadOptions) -> Times | None:
        """None if cells were at fault; those are listed in the table. Raises InputError for a missing option."""
        notes: list[str] = []
        start = self._start(options)
        lengths = self._column(rows, self._duration, self._length)
        if self._unit_column is not None and not self._table.units["duration"]:
            lengths = [self._with_row_unit(amount, row) for amount, row in zip(lengths, rows, strict=False)]

        moments: list[datetime | date] | None = None
        offsets: list[Amount] = []
        if any(looks_like_date(cells[self._due]) for _, cells in rows[:200]):
            moments = self._moments(rows, options, start, notes)
        else:
            offsets = self._column(rows, self._due, self.numbers.amount)
        if self._table.faults:
            return None

        unit = self._unit(lengths, offsets, options, notes)
        scale = _Scale(self._table.grid.source, unit, options.week, notes)
        durations = scale.convert(lengths, unit, "duration")
        moments = moments or self._disguised_moments(rows, offsets, durations, start, notes)
        if isinstance(start, date) and not isinstance(start, datetime):
            start = datetime.combine(start, time()) + timedelta(seconds=options.week.shifts[0][0])
        if moments:
            clock = self._clock(start, unit, options.week, notes)
            assert isinstance(start, datetime)
            moments = _on_one_clock(moments, start, notes)
            dues = [ratio(clock.seconds_until(moment), clock.unit_seconds) for moment in moments]
            return Times(durations, dues, 0, unit, clock, moments, notes)

        dues = scale.convert(offsets, self._table.units["due"] or unit, "due date")
        if not isinstance(start, datetime):
            t0 = scale.convert([start], unit, "start")[0] if isinstance(start, list) else 0
            return Times(durations, dues, t0, unit, None, None, notes)
        if unit not in UNITS:
            notes.append(f"{WARNING}The start date is not used, since the file has no dates and no unit (--unit).")
            return Times(durations, dues, 0, unit, None, None, notes)
        notes.append(f"Due dates are numbers, and were read as working {unit} after the start.")
        return Times(durations, dues, 0, unit, self._clock(start, unit, options.week, notes), None, notes)

    def _column(self, rows: list[Row], index: int, parse: Callable[[Cell], Parsed]) -> list[Parsed]:
        values = []
        for row in rows:
            try:
                if row[1][index] == "":
                    what = "due date" if index == self._due else "duration"
                    raise InputError(
                        f"the {what} is empty, or a formula without a value. Fill it in, or delete the row."
                    )
                values.append(parse(row[1][index]))
            except InputError as error:
                problem = str(error) if str(error).endswith(".") else f"{error}. Write a plain number."
                self._table.fault(row, index, problem, error.needs)
        return values

    def _length(self, cell: Cell) -> Amount:
        amount = self.numbers.amount(cell)
        if amount[0][0].numerator <= 0 and sum(value for value, _ in amount) <= 0:
            raise InputError(f"the duration {quoted(cell)} must be above zero. Correct it, or delete the row.")
        has_two_parts = amount[0][1] == CLOCK_FACE and isinstance(cell, str) and cell.count(":") == 1
        if has_two_parts and self._table.units["duration"] in ("minutes", "seconds"):
            raise InputError(f"{quoted(cell)} could be hours or minutes. Write it as h:mm:ss, or as a number.")
        return amount

    def _with_row_unit(self, amount: Amount, row: Row) -> Amount:
        assert self._unit_column is not None
        return [(value, unit or unit_named(cell_text(row[1][self._unit_column]))) for value, unit in amount]

    def _start(self, options: ReadOptions) -> Amount | datetime | date | None:
        given = self._table.grid.start if options.start is None else options.start
        if isinstance(given, Fraction):
            return [(given, None)]
        try:
            if looks_like_date(given):
                return moment_of(given, settle_order([given], options.date_order, None)[0])
            return None if given == "" else NumberReader([], None, None).amount(given)
        except InputError as error:
            problem = str(error) if error.needs else f"{quoted(given)} is neither a number nor a date and time."
            raise InputError(
                f'{self._table.grid.source}: the start: {problem} Write it like --start "2027-03-08 08:00".',
                needs=["start"],
            ) from None

    def _moments(self, rows: list[Row], options: ReadOptions, start: object, notes: list[str]) -> list[datetime | date]:
        table = self._table
        try:
            cells = [] if self._order else [cells[self._due] for _, cells in table.rows]
            self._order = self._order or settle_order(
                cells, options.date_order, start if isinstance(start, date) else None
            )
        except InputError as error:
            also = "" if isinstance(start, date) else " Set --start too."
            raise InputError(
                f"{table.grid.source}, {table.column_name(self._due)}: {error}{also}",
                needs=[*error.needs, *(["start"] if also else [])],
            ) from None
        order, note = self._order
        notes += [note] if note else []
        moments = self._column(rows, self._due, lambda cell: moment_of(cell, order))

        stamps = [moment for moment in moments if isinstance(moment, datetime)]
        all_midnight = stamps and not table.is_export and all(stamp.time() == time() for stamp in stamps)
        if all_midnight and not any("24:00" in cell_text(cells[self._due]) for _, cells in rows):
            notes.append(f"{WARNING}Every due time is 00:00, so they were read as dates: due when the day's work ends.")
            return [moment.date() if isinstance(moment, datetime) else moment for moment in moments]
        if 0 < len(stamps) < len(moments) and table.grid.is_sheet:
            notes.append(
                f"{WARNING}A workbook cannot tell 00:00 from no time. Such cells are due when the day's work ends."
            )
        return moments

    def _unit(self, lengths: list[Amount], offsets: list[Amount], options: ReadOptions, notes: list[str]) -> str | None:
        table, chosen = self._table, unit_named(options.unit or "")
        written = Counter(amount[0][1] for amount in lengths)
        if CLOCK_FACE in written:
            notes.append("Durations like 1:30 were read as hours and minutes.")
            written["hours"] += written.pop(CLOCK_FACE)
        has_bare = written.pop(None, 0) > 0
        if stated := table.units["duration"] or unit_named(table.grid.unit):
            if chosen and chosen != stated:
                notes.append(f"{WARNING}The file gives durations in {stated}, so --unit {chosen} is not used.")
            return stated
        if chosen:
            return chosen
        if has_bare and len(written) > 1:
            raise InputError(
                f"{table.grid.source}, {table.column_name(self._duration)}: some durations have no unit, and the "
                "others have several. Give the missing one with --unit.",
                needs=["unit"],
            )
        for_dues = table.units["due"] or next((unit for amount in offsets for _, unit in amount if unit), None)
        unit = written.most_common(1)[0][0] if written else ("hours" if for_dues == CLOCK_FACE else for_dues)
        if unit and has_bare and (written or offsets):
            notes.append(f"{WARNING}Durations without a unit were read as {unit}. If that is wrong, set --unit.")
        return unit if written or offsets else None

    def _disguised_moments(
        self, rows: list[Row], offsets: list[Amount], durations: list[Exact], start: object, notes: list[str]
    ) -> list[datetime | date] | None:
        """Due dates that look like numbers but are times of day, or dates that lost their format."""
        example = quoted(rows[0][1][self._due])
        if all(amount[0][1] == CLOCK_FACE for amount in offsets):
            if isinstance(start, date) and all(0 <= amount[0][0] <= 24 for amount in offsets):
                notes.append(f"{WARNING}Due times like {example} were read as times on the day of the start.")
                midnight = datetime.combine(start, time())
                return [midnight + timedelta(seconds=round(amount[0][0] * 3600)) for amount in offsets]
            if start is None:
                notes.append(f"{WARNING}Due times like {example} count from 0:00. If work starts later, set --start.")
        if self._table.units["due"] or self._table.is_export or isinstance(start, list):
            return None
        first = offsets[0][0][0]
        if not coded_moment(float(first)) or (not isinstance(start, date) and first < 4 * sum(durations)):
            return None  # within reach of the schedule, so they are what they seem
        moments = [coded_moment(float(amount[0][0])) if not amount[0][1] else None for amount in offsets]
        found = [moment for moment in moments if moment]
        if len(found) < len(moments):
            return None
        if not isinstance(start, date):
            raise InputError(
                f"{self._table.grid.source}, {self._table.column_name(self._due)}: {example} looks like the date "
                f"{found[0]:%Y-%m-%d} without its format. If so, set --start to a date. If not, set --start to 0.",
                needs=["start"],
            )
        if abs(found[0].toordinal() - start.toordinal()) > _FAR_DAYS:
            return None
        notes.append(
            f"{WARNING}Due dates like {example} were read as dates without their format ({found[0]:%Y-%m-%d})."
        )
        return found

    def _clock(self, start: object, unit: str | None, week: WorkWeek, notes: list[str]) -> Clock:
        missing = {}
        if not isinstance(start, datetime):
            missing["start"] = 'when the machine is free, as in --start "2027-03-08 08:00"'
        if unit not in UNITS:
            missing["unit"] = "the unit of the durations, as in --unit hours"
        if not isinstance(start, datetime) or unit is None or missing:
            raise InputError(
                f"{self._table.grid.source}, {self._table.column_name(self._due)}: the due dates are calendar dates. "
                f"Give {' and '.join(missing.values())}.",
                needs=missing,
            )
        if week == WorkWeek():
            notes.append("The machine runs round the clock. If it does not, set --hours and --days.")
        return Clock(start.replace(tzinfo=None, microsecond=0), unit, week)


@dataclass
class _Scale:
    source: str
    unit: str | None
    week: WorkWeek
    notes: list[str]

    def convert(self, amounts: list[Amount], bare_unit: str | None, what: str) -> list[Exact]:
        units = {unit for amount in amounts for _, unit in amount}
        factors = {unit: self._factor("hours" if unit == CLOCK_FACE else unit or bare_unit, what) for unit in units}
        if all(factor == 1 for factor in factors.values()) and all(len(amount) == 1 for amount in amounts):
            return [amount[0][0] for amount in amounts]
        return [sum(value * factors[unit] for value, unit in amount) for amount in amounts]

    def _factor(self, unit: str | None, what: str) -> Exact:
        if unit is None or self.unit is None or unit == self.unit:
            return 1
        if unit not in UNITS or self.unit not in UNITS:
            raise InputError(
                f"{self.source}: a {what} in {unit} cannot be turned into {self.unit}. Use one unit for all."
            )
        day = (
            f" (a working day is {self.week.day_seconds / 3600:g} hours)" if {unit, self.unit} & set(UNITS[3:]) else ""
        )
        self.notes.append(f"Each {what} in {unit} was converted to {self.unit}{day}.")
        return ratio(self.week.seconds_in(unit), self.week.seconds_in(self.unit))


def _on_one_clock(moments: list[datetime | date], start: datetime, notes: list[str]) -> list[datetime | date]:
    """Drops time zones, after moving every moment into the start's zone, or else the first one named."""
    far = next((moment for moment in moments if abs(moment.toordinal() - start.toordinal()) > _FAR_DAYS), None)
    if far:
        notes.append(f"{WARNING}The due date {far.isoformat()} is more than five years from the start.")
    zones = [moment.tzinfo for moment in moments if isinstance(moment, datetime) and moment.tzinfo]
    if not zones:
        return moments
    zone = start.tzinfo or zones[0]
    notes.append(f"{'' if start.tzinfo else WARNING}All times, the start too, are taken in the time zone {zone}.")
    return [
        moment.astimezone(zone).replace(tzinfo=None)
        if isinstance(moment, datetime) and moment.tzinfo and 1 < moment.year < 9999
        else moment
        for moment in moments
    ]
