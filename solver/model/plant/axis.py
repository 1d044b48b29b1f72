"""The plant's clock, which runs while at least one machine has hours, and each machine's place on it."""

import functools
from collections.abc import Callable, Sequence
from datetime import date, datetime
from fractions import Fraction

from solver.model.errors import InputError
from solver.model.plant.calendars import ENDLESS, Calendar, Span, hours_on, without
from solver.model.plant.machines import LONGEST_DOWN, never_up, week_of
from solver.model.plant.records import Machine, When
from solver.model.quantities import Exact, ratio, to_exact
from solver.model.worktime import UNITS, Clock, WorkWeek, joint_week

_NEVER = 1_000  # times the plant's whole reach: without dates, a machine that is down so long is never up
_FARTHEST_DAYS = 40 * 366


def plant_week(machines: Sequence[Machine], hours: str | None, days: str | None, days_off: str | None) -> WorkWeek:
    """Returns the week in which at least one of the machines has hours, given the plant's defaults."""
    kinds = {_kind_of_week(machine): machine for machine in machines}.values()
    weeks = [week_of(machine, hours, days, days_off) for machine in kinds]
    return joint_week(weeks or [WorkWeek.parse(hours, days, days_off)])


def _kind_of_week(machine: Machine) -> Machine:
    """Returns a record that is the same for all machines with the same hours."""
    return Machine("", hours=machine.hours, days=machine.days, overtime=machine.overtime)


class PlantAxis:
    """Turns a plant's dates and hours into time on its clock. Raises InputError."""

    def __init__(
        self,
        start: When,
        unit: str | None,
        machines: Sequence[Machine],
        hours: str | None,
        days: str | None,
        days_off: str | None,
    ) -> None:
        self._machines = machines
        self._defaults = hours, days, days_off
        self.origin: Exact = 0
        self.clock: Clock | None = None
        self._down: dict[int, list[tuple[Exact, Exact]]] = {}
        self._hours: dict[int, tuple[list[Span], int]] = {}
        if isinstance(start, date):
            if unit is None or unit not in UNITS:
                raise InputError(f"A plant that starts at a date needs a unit: {', '.join(UNITS)}.", needs=["unit"])
            week = plant_week([each for each in machines if not each.kind], hours, days, days_off)
            moment = start if isinstance(start, datetime) else week.opening(start)
            self.clock = Clock(moment.replace(tzinfo=None, microsecond=0), unit, week)
        else:
            self.origin = to_exact(start)
            if timed := next((each for each in machines if each.hours or each.days or each.overtime), None):
                raise _needs_dates(f"Machine {timed.name!r} has hours of its own")
            if hours or days or days_off:
                raise _needs_dates("The plant has working hours")
        self.offset = functools.cache(self._offset)

    def _offset(self, when: When, *, is_release: bool = False) -> Exact:
        """From the start, in units. A date alone is the end of that day's work, or for a release its beginning."""
        if not isinstance(when, date):
            return to_exact(when) - self.origin
        if not self.clock:
            raise _needs_dates(f"{when} is a date")
        moment = self.clock.week.opening(when) if is_release and not isinstance(when, datetime) else when
        return ratio(self.clock.seconds_until(moment), self.clock.unit_seconds)

    def lay_calendars(self, used: Sequence[int], reach: Callable[[], Exact]) -> set[Exact]:
        """Works out when these machines are on. Returns the times that whole ticks must be able to hit."""
        reach = functools.cache(reach)
        shifts = functools.cache(hours_on)
        for number in used:
            machine = self._machines[number]
            spans = [(max(self.offset(begin), 0), self.offset(end)) for begin, end in machine.down]
            for (begin, end), (_, until) in zip(machine.down, spans, strict=True):
                if isinstance(begin, date) and isinstance(end, date) and self.clock:
                    if end - max(begin, self.clock.start) > LONGEST_DOWN:
                        raise never_up(machine.name, f"it is down until {end:%Y-%m-%d}")
                elif until > _NEVER * max(reach(), 1) and self.offset(begin) < reach():
                    raise never_up(machine.name, f"it is down until {end}")
            self._down[number] = [(begin, end) for begin, end in spans if begin < end]
        until = max((end for spans in self._down.values() for _, end in spans), default=0)
        edges = {edge for spans in self._down.values() for span in spans for edge in span}
        if clock := self.clock:
            weeks = functools.cache(lambda kind: week_of(kind, *self._defaults))
            for number in used:
                if (week := weeks(_kind_of_week(self._machines[number]))) != clock.week:
                    odd_days = [*week.days_off, *(day for day, _ in week.overtime)]
                    last = max([clock.moment(float(until), ending=False).date(), *odd_days])
                    if last.toordinal() - clock.start.toordinal() > _FARTHEST_DAYS:
                        what = "A day off or a down time" if last not in dict(week.overtime) else "Overtime"
                        raise InputError(f"{what} lies as far ahead as {last}. Correct its year.")
                    self._hours[number] = shifts(week, clock, int(until * clock.unit_seconds) + 1)
            laid = {id(hours): hours for hours in self._hours.values()}.values()
            seconds = {edge for on, end in laid for span in (*on, (end, clock.week.week_seconds)) for edge in span}
            edges |= {Fraction(second, clock.unit_seconds) for second in seconds}
        return edges

    def calendars(self, per_unit: int) -> dict[int, Calendar]:
        """Returns the calendars of the stations that are not always on."""
        calendars: dict[int, Calendar] = {}
        known: dict[object, Calendar] = {}
        for number, spans in self._down.items():
            down = _in_ticks(spans, per_unit)
            if down or number in self._hours:
                key = id(self._hours.get(number)), down
                calendars[number] = known[key] = known.get(key) or self._calendar(number, down, per_unit)
        return {number: calendar for number, calendar in calendars.items() if not calendar.is_always_on}

    def down_times(self, per_unit: int) -> dict[int, list[Span]]:
        """Returns by station the stretches in which it is down during its own hours."""
        found = {}
        for number, spans in self._down.items():
            if spans:
                on = self._shifts(number, per_unit)[0]
                found[number] = without(on, without(on, _in_ticks(spans, per_unit)))
        return found

    def _calendar(self, number: int, down: Sequence[Span], per_unit: int) -> Calendar:
        on, end, period = self._shifts(number, per_unit)
        return Calendar.of(without(on, down), end, period)

    def _shifts(self, number: int, per_unit: int) -> tuple[list[Span], int, int]:
        """Returns a station's hours in ticks, where they end, and the period with which they then repeat."""
        if number not in self._hours:
            return [(0, ENDLESS)], ENDLESS, 1
        assert self.clock
        seconds, end = self._hours[number]
        unit = self.clock.unit_seconds
        on = [(begin * per_unit // unit, stop * per_unit // unit) for begin, stop in seconds]
        return on, end * per_unit // unit, self.clock.week.week_seconds * per_unit // unit


def _in_ticks(spans: Sequence[tuple[Exact, Exact]], per_unit: int) -> tuple[Span, ...]:
    return tuple((int(begin * per_unit), int(end * per_unit)) for begin, end in spans)


def _needs_dates(reason: str) -> InputError:
    return InputError(
        f'{reason}, so the start must be a date. Give one and the unit, as in --start "2027-03-08 08:00" --unit hours.',
        needs=["start"],
    )
