"""The plant's clock, which runs while anything can go on, and the place of each station's hours on it."""

import functools
from collections.abc import Callable, Sequence
from datetime import date, datetime
from fractions import Fraction

from solver.model.errors import InputError
from solver.model.plant.calendars import ENDLESS, Calendar, Span, hours_on, without
from solver.model.plant.machines import LONGEST_DOWN, never_up, week_of
from solver.model.plant.records import Machine, When
from solver.model.plant.tally import Tally
from solver.model.plant.weeks import Weeks, kind_of_week
from solver.model.quantities import Exact, ratio, to_exact
from solver.model.worktime import UNITS, Clock, WorkWeek

_NEVER = 1_000  # times the plant's whole reach: without dates, a machine that is down so long is never up
_FARTHEST_DAYS = 40 * 366
_LEAST_LATE_SECONDS = 60

Shifts = tuple[list[Span], int]  # in seconds of the plant's clock, and their end


def plant_week(machines: Sequence[Machine], hours: str | None, days: str | None, days_off: str | None) -> WorkWeek:
    """Returns the week that gives the length of a day and a week, given the machines that some step can use."""
    return Weeks.of(machines, hours, days, days_off).usual


class PlantAxis:
    """Turns a plant's dates and hours into time on its clock. Raises InputError.

    `defaults` are the plant's hours, days and days off.
    """

    def __init__(
        self,
        start: When,
        unit: str | None,
        machines: Sequence[Machine],
        defaults: tuple[str | None, str | None, str | None],
        weeks: Callable[[], Weeks],
    ) -> None:
        self._machines = machines
        self._defaults = defaults
        self.origin: Exact = 0
        self.clock: Clock | None = None
        self.numbers: Clock | None = None  # on which a time that is given as a number counts
        self._down: dict[int, list[tuple[Exact, Exact]]] = {}
        self._hours: dict[int, Shifts | None] = {}
        self._tallied: list[Shifts | None] = [None] * 3  # the usual, the regular and the staffed hours
        if isinstance(start, date):
            if unit is None or unit not in UNITS:
                raise InputError(f"A plant that starts at a date needs a unit: {', '.join(UNITS)}.", needs=["unit"])
            usual, regular, staffed, whole = self._weeks = weeks()
            moment = start if isinstance(start, datetime) else staffed.opening(start)
            moment = moment.replace(tzinfo=None, microsecond=0)
            others = (None if week == whole else week for week in (usual, regular, staffed))
            self.clock = Clock(moment, unit, whole, *others)
            self.numbers = Clock(moment, unit, usual if unit in ("days", "weeks") else regular)
        else:
            self.origin = to_exact(start)
            if timed := next((each for each in machines if each.hours or each.days or each.overtime), None):
                raise _needs_dates(f"Machine {timed.name!r} has hours of its own")
            if any(defaults):
                raise _needs_dates("The plant has working hours")
        self.offset = functools.cache(self._offset)

    def _offset(self, when: When, *, is_release: bool = False) -> Exact:
        """From the start, in units. A date alone is the end of that day's work, or for a release its beginning."""
        clock = self.clock
        if not isinstance(when, date):
            if not (when and clock and self.numbers and self.numbers.week != clock.week):
                return to_exact(when) - self.origin
            seconds, rest = divmod(to_exact(when) * clock.unit_seconds, 1)
            moment = self.numbers.moment(seconds / clock.unit_seconds, ending=not (is_release or rest))
            return Fraction(clock.seconds_until(moment) + rest, clock.unit_seconds)
        if not clock:
            raise _needs_dates(f"{when} is a date")
        when = self._weeks.staffed.opening(when) if is_release and not isinstance(when, datetime) else when
        return ratio(clock.seconds_until(when), clock.unit_seconds)

    def due(self, when: When) -> tuple[Exact, bool]:
        """Returns a due date's offset, and whether regular hours lie between it and the start.

        Before the start, the offset is minus the lateness at the start.
        """
        offset = self.offset(when)
        if offset >= 0 or not (clock := self.clock) or not (regular := clock.regular):
            return offset, offset < 0
        moment = clock.moment(float(offset), ending=True)
        overdue = regular.worked_by(clock.start) - regular.worked_by(moment)
        resumes = min(regular.moment_at(regular.worked_by(moment), ending=False), clock.start)
        overtime = self._weeks.staffed.worked_by(resumes) - self._weeks.staffed.worked_by(moment)
        return -ratio(overdue + overtime, clock.unit_seconds), overdue > 0

    def lay_calendars(self, used: Sequence[int], reach: Callable[[], Exact], *, has_waits: bool) -> set[Exact]:
        """Works out when these stations are on. Returns the times that whole ticks must be able to hit."""
        reach = functools.cache(reach)
        for number in used:
            machine = self._machines[number]
            spans = [(max(self.offset(begin, is_release=True), 0), self.offset(end)) for begin, end in machine.down]
            for (begin, end), (_, until) in zip(machine.down, spans, strict=True):
                if isinstance(begin, date) and isinstance(end, date) and self.clock:
                    if end - max(begin, self.clock.start) > LONGEST_DOWN:
                        raise never_up(machine.name, f"it is down until {end:%Y-%m-%d}")
                elif until > _NEVER * max(reach(), 1) and self.offset(begin) < reach():
                    raise never_up(machine.name, f"it is down until {end}")
            self._down[number] = [(begin, end) for begin, end in spans if begin < end]
        until = max((end for spans in self._down.values() for _, end in spans), default=0)
        edges = {edge for spans in self._down.values() for span in spans for edge in span}
        if not (clock := self.clock):
            return edges
        shifts = functools.cache(functools.partial(_shifts_of, clock, until))
        weeks = functools.cache(lambda kind: week_of(kind, *self._defaults))
        self._hours = {number: shifts(weeks(kind_of_week(self._machines[number]))) for number in used}
        usual, regular, staffed, _ = self._weeks
        self._tallied = [shifts(usual) if has_waits else None, shifts(regular), shifts(staffed)]
        laid = {id(hours): hours for hours in (*self._hours.values(), *self._tallied) if hours}.values()
        seconds = {edge for on, end in laid for span in (*on, (end, clock.week.week_seconds)) for edge in span}
        if self._tallied[-1]:
            seconds.add(_LEAST_LATE_SECONDS)
        return edges | {Fraction(second, clock.unit_seconds) for second in seconds}

    def tally(self, per_unit: int) -> Tally:
        """Returns the calendars by which waits and lateness count."""
        calendars = (Calendar.of(*self._in_ticks(hours, per_unit)) for hours in self._tallied)
        usual, regular, staffed = (None if each.is_always_on else each for each in calendars)
        least_late = _LEAST_LATE_SECONDS * per_unit // self.clock.unit_seconds if self.clock and staffed else 0
        return Tally(usual, regular, staffed, least_late)

    def calendars(self, per_unit: int) -> dict[int, Calendar]:
        """Returns the calendars of the stations that are not always on. Those that are alike share one."""
        calendars: dict[int, Calendar] = {}
        known: dict[object, Calendar] = {}
        for number, spans in self._down.items():
            down = _spans_in_ticks(spans, per_unit)
            key = id(hours := self._hours.get(number)), down
            if key not in known:
                on, end, period = self._in_ticks(hours, per_unit)
                known[key] = Calendar.of(without(on, down), end, period)
            calendars[number] = known[key]
        return {number: calendar for number, calendar in calendars.items() if not calendar.is_always_on}

    def down_times(self, per_unit: int) -> dict[int, list[Span]]:
        """Returns by station the stretches in which it is down during its own hours."""
        found = {}
        for number, spans in self._down.items():
            if spans:
                on = self._in_ticks(self._hours.get(number), per_unit)[0]
                found[number] = without(on, without(on, _spans_in_ticks(spans, per_unit)))
        return found

    def _in_ticks(self, hours: Shifts | None, per_unit: int) -> tuple[list[Span], int, int]:
        """Returns some hours in ticks, where they end, and the period with which they then repeat."""
        if not hours:
            return [(0, ENDLESS)], ENDLESS, 1
        assert self.clock
        seconds, end = hours
        unit = self.clock.unit_seconds
        on = [(begin * per_unit // unit, stop * per_unit // unit) for begin, stop in seconds]
        return on, end * per_unit // unit, self.clock.week.week_seconds * per_unit // unit


def _shifts_of(clock: Clock, until: Exact, week: WorkWeek) -> Shifts | None:
    """Returns a week's shifts to beyond `until` and its odd days, or None if it is the clock's own."""
    if week == clock.week:
        return None
    odd_days = [*week.days_off, *(day for day, _ in week.overtime)]
    last = max([clock.moment(float(until), ending=False).date(), *odd_days])
    if last.toordinal() - clock.start.toordinal() > _FARTHEST_DAYS:
        what = "A day off or a down time" if last not in dict(week.overtime) else "Overtime"
        raise InputError(f"{what} lies as far ahead as {last}. Correct its year.")
    return hours_on(week, clock, int(until * clock.unit_seconds) + 1)


def _spans_in_ticks(spans: Sequence[tuple[Exact, Exact]], per_unit: int) -> tuple[Span, ...]:
    return tuple((int(begin * per_unit), int(end * per_unit)) for begin, end in spans)


def _needs_dates(reason: str) -> InputError:
    return InputError(
        f"{reason}, so the start must be a date. Give one, such as 2027-03-08 08:00, and the unit of the durations.",
        needs=["start"],
    )
