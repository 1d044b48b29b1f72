"""Clock time to working time and back, so that shifts and days off leave the problem unchanged."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import accumulate

from solver.model.errors import InputError
from solver.model.week_text import ALL_DAY, DAY, Shifts, parse_days_off, parse_week, week_texts

UNITS = ("seconds", "minutes", "hours", "days", "weeks")


@dataclass(frozen=True)
class WorkWeek:
    """When the machine runs: the shifts of each weekday, from Monday."""

    shifts: tuple[Shifts, ...] = (ALL_DAY,) * 7
    days_off: tuple[date, ...] = ()

    @classmethod
    def parse(cls, hours: str | None = None, days: str | None = None, days_off: str | None = None) -> "WorkWeek":
        """From texts like "08:00-12:00,13:00-17:00", "mon-fri" and "2027-12-24..2027-12-31". Raises InputError."""
        return cls(parse_week(hours, days), parse_days_off(days_off) if days_off else ())

    def as_texts(self) -> tuple[str, str, str]:
        """The arguments of `parse` that give this week."""
        return *week_texts(self.shifts), ",".join(day.isoformat() for day in self.days_off)

    @property
    def is_round_the_clock(self) -> bool:
        return self._by_weekday[-1] == 7 * DAY and not self.days_off

    @cached_property
    def day_seconds(self) -> int:
        return _length(self._usual)

    def seconds_in(self, unit: str) -> int:
        """A day is the commonest working day, and a week one working week."""
        return (1, 60, 3600, self.day_seconds, self._by_weekday[-1])[UNITS.index(unit)]

    def opening(self, day: date) -> datetime:
        """When that day's work begins."""
        return self._on(day, (self.shifts[day.weekday()] or self._usual)[0][0])

    def closing(self, day: date) -> datetime:
        return self._on(day, (self.shifts[day.weekday()] or self._usual)[-1][1])

    def worked_by(self, moment: datetime | date) -> int:
        """Working seconds from the start of the calendar. A bare date means the end of that day's work."""
        day = moment.toordinal()
        if not isinstance(moment, datetime):
            return self._before(day + 1)
        second, shifts = moment.hour * 3600 + moment.minute * 60 + moment.second, self._shifts_on(day)
        if not shifts or second < shifts[0][0]:  # yesterday's night shift may still be running
            day, second, shifts = day - 1, second + DAY, self._shifts_on(day - 1)
        return self._before(day) + sum(min(max(second, begin), end) - begin for begin, end in shifts)

    def moment_at(self, worked: int, *, ending: bool) -> datetime:
        """The inverse of `worked_by`. At a break, an ending falls before it and a beginning after it."""
        day, second = self._day_holding(worked - ending)
        for begin, end in self._shifts_on(day):
            if second < end - begin:
                break
            second -= end - begin
        return datetime.fromordinal(day) + timedelta(seconds=begin + second + ending)

    def breaks(self, first: datetime, last: datetime) -> Iterator[tuple[datetime, datetime]]:
        """The stretches between two moments in which the machine stands."""
        stopped = first
        for day in range(max(1, first.toordinal() - 1), last.toordinal() + 1):
            for shift in self._shifts_on(day):
                begin, end = (datetime.fromordinal(day) + timedelta(seconds=second) for second in shift)
                if stopped < min(begin, last):
                    yield stopped, min(begin, last)
                stopped = max(stopped, end)
        if stopped < last:
            yield stopped, last

    @cached_property
    def _usual(self) -> Shifts:
        counts = Counter(map(_length, self.shifts))
        return max(filter(None, self.shifts), key=lambda shifts: (counts[_length(shifts)], _length(shifts)))

    @cached_property
    def _by_weekday(self) -> list[int]:
        return list(accumulate(map(_length, self.shifts), initial=0))

    @cached_property
    def _lost(self) -> tuple[list[int], list[int]]:
        """The days off, and the working seconds lost before each."""
        days = sorted({day.toordinal() for day in self.days_off})
        return days, list(accumulate((_length(self.shifts[(day - 1) % 7]) for day in days), initial=0))

    @cached_property
    def _off(self) -> frozenset[int]:
        return frozenset(self._lost[0])

    def _shifts_on(self, ordinal: int) -> Shifts:
        return () if ordinal in self._off else self.shifts[(ordinal - 1) % 7]  # day 1 is a Monday

    def _on(self, day: date, second: int) -> datetime:
        """A day without shifts borrows the usual ones, as far as its neighbours leave room."""
        before, after = self.shifts[day.weekday() - 1], self.shifts[day.weekday() - 6]
        second = max(second, before[-1][1] - DAY) if before else second
        second = min(second, after[0][0] + DAY) if after else second
        return datetime.combine(day, time()) + timedelta(seconds=second)

    def _before(self, ordinal: int) -> int:
        (weeks, weekday), (days, lost) = divmod(ordinal - 1, 7), self._lost
        return weeks * self._by_weekday[-1] + self._by_weekday[weekday] - lost[bisect_left(days, ordinal)]

    def _day_holding(self, worked: int) -> tuple[int, int]:
        """(the day in which that working second lies, its place in that day's work)."""
        (days, lost), skipped = self._lost, 0
        while True:
            weeks, second = divmod(worked + skipped, self._by_weekday[-1])
            weekday = bisect_right(self._by_weekday, second) - 1
            ordinal = weeks * 7 + weekday + 1
            if skipped == (lost_by_then := lost[bisect_right(days, ordinal)]):
                return ordinal, second - self._by_weekday[weekday]
            skipped = lost_by_then


def _length(shifts: Shifts) -> int:
    return sum(end - begin for begin, end in shifts)


@dataclass(frozen=True)
class Clock:
    """Ties an instance's working time, counted in `unit` from `start`, to the calendar."""

    start: datetime
    unit: str
    week: WorkWeek = WorkWeek()

    @cached_property
    def unit_seconds(self) -> int:
        return self.week.seconds_in(self.unit)

    @cached_property
    def _origin(self) -> int:
        return self.week.worked_by(self.start)

    def seconds_until(self, moment: datetime | date) -> int:
        return self.week.worked_by(moment) - self._origin

    def moment(self, units: float, *, ending: bool) -> datetime:
        """The clock time after so much work, to the second. Raises InputError outside the years 1 to 9999."""
        seconds = round(units * self.unit_seconds)
        try:
            return self.week.moment_at(self._origin + seconds, ending=ending and seconds != 0)
        except (OverflowError, ValueError):
            raise InputError(
                f"{units:g} {self.unit} from the start is outside the calendar. Check the unit (--unit).",
                needs=["unit"],
            ) from None

    def deadline(self, due: datetime | date) -> datetime:
        """Where a due date lies on a time axis: a bare date at the hour when work ends."""
        return due if isinstance(due, datetime) else self.week.closing(due)


def parse_iso(text: str) -> datetime | date:
    """The inverse of `isoformat`, which keeps a bare date bare."""
    return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)
