"""The plant's clock, which runs while anything can go on, and the place of each station's hours on it."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction

from solver.model.errors import InputError
from solver.model.plant.calendars import Calendar, Span, Tally
from solver.model.plant.machines import LONGEST_DOWN, never_up, week_of
from solver.model.plant.records import Machine, When
from solver.model.plant.weeks import Weeks, kind_of_week
from solver.model.quantities import Exact, ratio, to_exact
from solver.model.worktime import UNITS, Clock, WorkWeek, merged, without

_NEVER = 1_000  # times the plant's whole reach: without dates, a machine that is down so long is never up
_FARTHEST_DAYS = 40 * 366
_LEAST_LATE_SECONDS = 60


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
        self._hours: dict[int, Calendar | None] = {}  # in seconds
        self._tallied: list[Calendar | None] = [None] * 3  # the usual, the regular and the staffed hours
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
        return clock.units_until(when, is_opening=is_release)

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
        shifts = functools.cache(functools.partial(_hours_on, clock, until))
        kinds = {number: kind_of_week(self._machines[number]) for number in used}
        examples = {kind: self._machines[number] for number, kind in kinds.items()}
        hours = {kind: shifts(week_of(machine, *self._defaults)) for kind, machine in examples.items()}
        self._hours = {number: hours[kind] for number, kind in kinds.items()}
        usual, regular, staffed, _ = self._weeks
        self._tallied = [shifts(usual) if has_waits else None, shifts(regular), shifts(staffed)]
        laid = filter(None, (*hours.values(), *self._tallied))
        seconds = {edge for each in laid for span in (*each.spans, (each.end, each.period)) for edge in span}
        if self._tallied[-1]:
            seconds.add(_LEAST_LATE_SECONDS)
        return edges | {Fraction(second, clock.unit_seconds) for second in seconds}

    def tally(self, per_unit: int) -> Tally:
        """Returns the calendars by which waits and lateness count."""
        calendars = (self._in_ticks(hours, per_unit) for hours in self._tallied)
        usual, regular, staffed = (None if each.is_always_on else each for each in calendars)
        least_late = _LEAST_LATE_SECONDS * per_unit // self.clock.unit_seconds if self.clock and staffed else 0
        return Tally(usual, regular, staffed, least_late)

    def calendars(self, per_unit: int) -> tuple[dict[int, Calendar], dict[int, list[Span]]]:
        """Returns the calendars of the stations that are not always on, and when each is down during its own hours.

        Stations that are alike share a calendar.
        """
        calendars = {}
        down_times = {}
        known: dict[object, tuple[Calendar, list[Span]]] = {}
        for number, spans in self._down.items():
            down = tuple((int(begin * per_unit), int(end * per_unit)) for begin, end in spans)
            key = id(hours := self._hours.get(number)), down
            if key not in known:
                own = self._in_ticks(hours, per_unit)
                up = without(own.spans, down)
                known[key] = replace(own, spans=tuple(up)), without(own.spans, up)
            calendars[number], lost = known[key]
            if down:
                down_times[number] = lost
        return {number: calendar for number, calendar in calendars.items() if not calendar.is_always_on}, down_times

    def _in_ticks(self, hours: Calendar | None, per_unit: int) -> Calendar:
        if not (hours and self.clock):
            return Calendar()
        unit = self.clock.unit_seconds
        on = tuple((begin * per_unit // unit, stop * per_unit // unit) for begin, stop in hours.spans)
        return Calendar(on, hours.end * per_unit // unit, hours.period * per_unit // unit)


def _hours_on(clock: Clock, until: Exact, week: WorkWeek) -> Calendar | None:
    """Returns a week's shifts in seconds of the clock, or None if it is the clock's own.

    They repeat from a few days past `until` and the last odd day.
    """
    if week == clock.week:
        return None
    odd_days = [*week.days_off, *(day for day, _ in week.overtime)]
    last = max([clock.moment(float(until), ending=False).date(), *odd_days])
    if last.toordinal() - clock.start.toordinal() > _FARTHEST_DAYS:
        what = "A day off or a down time" if last not in dict(week.overtime) else "Overtime"
        raise InputError(f"{what} lies as far ahead as {last}. Correct its year.")
    last_down = clock.moment((int(until * clock.unit_seconds) + 1) / clock.unit_seconds, ending=False)
    settled = max(last_down.toordinal(), week.last_odd_day, clock.week.last_odd_day) + 3
    end = clock.seconds_until(datetime.fromordinal(settled)) + clock.week.week_seconds
    spans = (map(clock.seconds_until, span) for span in week.spans(clock.start.toordinal() - 1, settled + 8))
    on = merged((max(begin, 0), min(stop, end)) for begin, stop in spans)
    return Calendar(tuple(on), end, clock.week.week_seconds)


def _needs_dates(reason: str) -> InputError:
    return InputError(
        f"{reason}, so the start must be a date. Give one, such as 2027-03-08 08:00, and the unit of the durations.",
        needs=["start"],
    )
