"""Clock time to working time and back, so that shifts and days off leave the problem unchanged."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import accumulate
from typing import TypeVar

from solver.model.errors import InputError
from solver.model.quantities import Exact, ratio
from solver.model.week_text import ALL_DAY, DAY, Shifts, Stretch, parse_days_off, parse_down, parse_week, week_texts

UNITS = ("seconds", "minutes", "hours", "days", "weeks")

_LAST_DAY = date.max.toordinal()

Time = TypeVar("Time", int, datetime)


@dataclass(frozen=True)
class WorkWeek:
    """When the machine runs: the shifts of each weekday, from Monday."""

    shifts: tuple[Shifts, ...] = (ALL_DAY,) * 7
    days_off: tuple[date, ...] = ()
    down: tuple[Stretch, ...] = ()
    overtime: tuple[tuple[date, int], ...] = ()  # days whose last shift is longer by so many seconds

    @classmethod
    def parse(
        cls, hours: str | None = None, days: str | None = None, days_off: str | None = None, down: str | None = None
    ) -> "WorkWeek":
        """Reads texts like "08:00-12:00,13:00-17:00", "mon-fri" and "2027-12-24..2027-12-31". Raises InputError."""
        return cls(
            parse_week(hours, days), parse_days_off(days_off) if days_off else (), parse_down(down) if down else ()
        )

    def as_texts(self) -> tuple[str, ...]:
        """Returns the arguments of `parse` that give this week."""
        texts = *week_texts(self.shifts), ",".join(day.isoformat() for day in self.days_off)
        down = ",".join(f"{begin.isoformat()}..{end.isoformat()}" for begin, end in self.down)
        return (*texts, down) if down else texts

    @property
    def is_round_the_clock(self) -> bool:
        """Whether the machine never stands."""
        return self._by_weekday[-1] == 7 * DAY and not self._odd_days

    @cached_property
    def day_seconds(self) -> int:
        """The working seconds of the commonest working day."""
        return _length(self._usual)

    @property
    def week_seconds(self) -> int:
        """The working seconds of a week without days off."""
        return self._by_weekday[-1]

    def seconds_in(self, unit: str) -> int:
        """Returns the working seconds in a unit. A day is the commonest working day, and a week a working week."""
        return (1, 60, 3600, self.day_seconds, self.week_seconds)[UNITS.index(unit)]

    def opening(self, day: date) -> datetime:
        """Returns when that day's work begins."""
        return self._on(day, (self.shifts[day.weekday()] or self._usual)[0][0])

    def closing(self, day: date) -> datetime:
        """Returns when that day's work ends, which after a night shift is on the next day."""
        shifts = (*(self.shifts[day.weekday()] or self._usual), *self._shifts_on(day.toordinal()))
        return self._on(day, max(end for _, end in shifts))

    def longer_day(self, weekday: int, seconds: int) -> Shifts:
        """Returns a weekday's shifts with so much overtime at their end, as far as the next day leaves room."""
        if not (shifts := self.shifts[weekday]):
            return ()
        latest = DAY + min(each[0][0] for each in (shifts, self.shifts[weekday - 6]) if each)
        begin, end = shifts[-1]
        return *shifts[:-1], (begin, min(end + seconds, latest))

    @property
    def last_odd_day(self) -> int:
        """The ordinal of the last day that does not have its weekday's shifts, or 0."""
        return max(self._odd_days, default=0)

    def worked_by(self, moment: datetime | date) -> int:
        """Returns the working seconds since the year 1. A bare date means the end of that day's work."""
        day = moment.toordinal()
        if not isinstance(moment, datetime):
            return self._before(day + 1)
        second = moment.hour * 3600 + moment.minute * 60 + moment.second
        shifts = self._shifts_on(day)
        if not shifts or second < shifts[0][0]:  # yesterday's night shift may still be running
            day -= 1
            second += DAY
            shifts = self._shifts_on(day)
        return self._before(day) + sum(min(max(second, begin), end) - begin for begin, end in shifts)

    def moment_at(self, worked: int, *, ending: bool) -> datetime:
        """Inverts `worked_by`. At a break, an ending falls before the break and a beginning after it."""
        day, second = self._day_holding(worked - ending)
        for begin, end in self._shifts_on(day):
            if second < end - begin:
                break
            second -= end - begin
        return _after_midnight(day, begin + second + ending)

    def spans(self, first: int, last: int) -> Iterator[Stretch]:
        """Yields the shifts of the days from one ordinal to another, both included."""
        for day in range(max(1, first), last + 1):
            midnight = datetime.fromordinal(day)
            for begin, end in self._shifts_on(day):
                yield midnight + timedelta(seconds=begin), midnight + timedelta(seconds=end)

    def breaks(self, first: datetime, last: datetime) -> list[Stretch]:
        """Returns the stretches between two moments in which the machine stands."""
        return without([(first, last)], self.spans(first.toordinal() - 1, last.toordinal()))

    @cached_property
    def _usual(self) -> Shifts:
        counts = Counter(map(_length, self.shifts))
        return max(filter(None, self.shifts), key=lambda shifts: (counts[_length(shifts)], _length(shifts)))

    @cached_property
    def _by_weekday(self) -> list[int]:
        return list(accumulate(map(_length, self.shifts), initial=0))

    @cached_property
    def _odd_days(self) -> dict[int, Shifts]:
        """Those that do not have their weekday's shifts, by ordinal."""
        odd = {day.toordinal(): self.longer_day(day.weekday(), seconds) for day, seconds in self.overtime}
        odd |= dict.fromkeys((day.toordinal() for day in self.days_off), ())
        for begin, end in self.down:
            for day in range(max(1, begin.toordinal() - 1), end.toordinal() + 1):
                stop, resume = (int((edge - datetime.fromordinal(day)).total_seconds()) for edge in (begin, end))
                odd[day] = tuple(without(odd.get(day, self.shifts[(day - 1) % 7]), [(stop, resume)]))
        return odd

    @cached_property
    def _lost(self) -> tuple[list[int], list[int]]:
        """The odd days, and the working seconds lost before each. Overtime counts as a negative loss."""
        days = sorted(self._odd_days)
        losses = (_length(self.shifts[(day - 1) % 7]) - _length(self._odd_days[day]) for day in days)
        return days, list(accumulate(losses, initial=0))

    @cached_property
    def _odd_openings(self) -> list[int]:
        return list(map(self._before, self._lost[0]))

    def _shifts_on(self, ordinal: int) -> Shifts:
        return self._odd_days.get(ordinal, self.shifts[(ordinal - 1) % 7])  # day 1 is a Monday

    def _on(self, day: date, second: int) -> datetime:
        """A day without shifts borrows the usual ones, as far as its neighbours leave room."""
        before = self.shifts[day.weekday() - 1]
        after = self.shifts[day.weekday() - 6]
        second = max(second, before[-1][1] - DAY) if before else second
        second = min(second, after[0][0] + DAY) if after else second
        return _after_midnight(day.toordinal(), second)

    def _before(self, ordinal: int) -> int:
        weeks, weekday = divmod(ordinal - 1, 7)
        days, lost = self._lost
        return weeks * self._by_weekday[-1] + self._by_weekday[weekday] - lost[bisect_left(days, ordinal)]

    def _day_holding(self, worked: int) -> tuple[int, int]:
        """Returns the day in which that working second lies, and its place in that day's work."""
        days, lost = self._lost
        passed = bisect_right(self._odd_openings, worked)
        if passed and (second := worked - self._odd_openings[passed - 1]) < _length(self._odd_days[days[passed - 1]]):
            return days[passed - 1], second
        weeks, second = divmod(worked + lost[passed], self._by_weekday[-1])
        weekday = bisect_right(self._by_weekday, second) - 1
        return weeks * 7 + weekday + 1, second - self._by_weekday[weekday]


@dataclass(frozen=True)
class JointWeek(WorkWeek):
    """The time in which at least one of several machines has hours. They share their days off."""

    members: tuple[WorkWeek, ...] = ()

    @cached_property
    def _odd_days(self) -> dict[int, Shifts]:
        near = {day + step for week in self.members for day in week._odd_days for step in (-1, 0, 1)}
        days = {day: _joint_day(self.members, day) for day in near}
        return {day: shifts for day, shifts in days.items() if shifts != self.shifts[(day - 1) % 7]}


def joint_week(weeks: Iterable[WorkWeek]) -> WorkWeek:
    """Returns the week that works whenever at least one of these does."""
    members = tuple(dict.fromkeys(weeks))
    if len(members) == 1:
        return members[0]
    usual = [WorkWeek(week.shifts) for week in members]
    return JointWeek(tuple(_joint_day(usual, day) for day in range(1, 8)), members[0].days_off, members=members)


def _joint_day(weeks: Sequence[WorkWeek], day: int) -> Shifts:
    """A day lasts until the last of its night shifts ends, and takes in whatever else is worked until then."""
    before, own, after = ([shift for week in weeks for shift in week._shifts_on(day + step)] for step in (-1, 0, 1))
    begin, end = (max([DAY, *(stop for _, stop in shifts)]) for shifts in (before, own))
    return tuple(without([*own, *((a + DAY, b + DAY) for a, b in after)], [(0, begin - DAY), (end, 3 * DAY)]))


def merged(spans: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    """Returns the spans in order, with those that touch or overlap as one."""
    whole: list[tuple[Time, Time]] = []
    for begin, end in sorted(spans):
        if whole and begin <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(end, whole[-1][1])
        elif begin < end:
            whole.append((begin, end))
    return whole


def without(on: Iterable[tuple[Time, Time]], down: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    """Returns what is left of the spans in `on` once those in `down` are taken out."""
    left = []
    down = merged(down)
    for begin, end in on:
        for at in range(bisect_right(down, begin, key=lambda span: span[1]), len(down)):
            stop, resume = down[at]
            if stop >= end:
                break
            left.append((begin, stop))
            begin = resume
        left.append((begin, end))
    return merged(left)


def _after_midnight(day: int, second: int) -> datetime:
    """The work of 9999-12-31 may end on a day that no calendar has, and then ends with the calendar."""
    return datetime.fromordinal(day) + timedelta(seconds=min(second, DAY - 1) if day == _LAST_DAY else second)


def _length(shifts: Shifts) -> int:
    return sum(end - begin for begin, end in shifts)


@dataclass(frozen=True)
class Clock:
    """Ties an instance's working time, counted in `unit` from `start`, to the calendar."""

    start: datetime
    unit: str
    week: WorkWeek = WorkWeek()
    usual: WorkWeek | None = None  # if another week gives the length of a day
    regular: WorkWeek | None = None  # if lateness counts in fewer hours
    staffed: WorkWeek | None = None  # if it runs on, for rests or waits, while no machine has hours

    @cached_property
    def unit_seconds(self) -> int:
        """The working seconds in one unit."""
        return (self.usual or self.week).seconds_in(self.unit)

    @cached_property
    def wall_unit(self) -> Exact:
        """The length of one unit by the wall clock, on which a day has 24 hours, in units of working time."""
        return ratio(WorkWeek().seconds_in(self.unit), self.unit_seconds)

    @property
    def working_week(self) -> WorkWeek:
        """The week in which lateness counts."""
        return self.regular or self.week

    @cached_property
    def _origin(self) -> int:
        return self.week.worked_by(self.start)

    def seconds_until(self, moment: datetime | date) -> int:
        """Returns the working seconds from the start to a moment, or to the end of a bare date's work."""
        return self.week.worked_by(moment) - self._origin

    def units_until(self, when: datetime | date, *, is_opening: bool = False) -> Exact:
        """Returns the same in units. With `is_opening`, a bare date is the beginning of its work."""
        moment = (self.staffed or self.week).opening(when) if is_opening and not isinstance(when, datetime) else when
        return ratio(self.seconds_until(moment), self.unit_seconds)

    def moment(self, units: float, *, ending: bool) -> datetime:
        """Returns the clock time after so much work, to the second. Raises InputError outside the years 1 to 9999."""
        seconds = round(units * self.unit_seconds)
        try:
            return self.week.moment_at(self._origin + seconds, ending=ending and seconds != 0)
        except (OverflowError, ValueError):
            raise InputError(
                f"{units:g} {self.unit} from the start is outside the calendar. Check the figure and its unit.",
                needs=["unit"],
            ) from None

    def deadline(self, due: datetime | date) -> datetime:
        """Returns where a due date lies on a time axis. A bare date lies at the hour when work ends."""
        return due if isinstance(due, datetime) else self.week.closing(due)


def parse_iso(text: str) -> datetime | date:
    """Inverts `isoformat`, so that a bare date stays a date."""
    return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)
