"""Clock time to working time and back, so that shifts and days off leave the problem unchanged."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property

from solver.errors import InputError

DAY = 86_400
UNITS = ("seconds", "minutes", "hours", "days", "weeks")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

_FULL_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SHIFT = re.compile(r"(\d{1,2})(?::(\d\d))?\s*[-–]\s*(\d{1,2})(?::(\d\d))?")
_LONGEST_BREAK_DAYS = 3660


@dataclass(frozen=True)
class WorkWeek:
    """When the machine runs. Shifts are seconds from the midnight of their day; a night shift ends past 24:00."""

    shifts: tuple[tuple[int, int], ...] = ((0, DAY),)
    weekdays: tuple[int, ...] = tuple(range(7))
    days_off: tuple[date, ...] = ()

    @classmethod
    def parse(cls, hours: str | None = None, days: str | None = None, days_off: str | None = None) -> "WorkWeek":
        """From texts like "08:00-12:00,13:00-17:00", "mon-fri" and "2027-12-24..2027-12-31". Raises InputError."""
        return cls(
            _parse_shifts(hours) if hours else cls.shifts,
            _parse_weekdays(days) if days else cls.weekdays,
            _parse_days_off(days_off) if days_off else (),
        )

    def as_texts(self) -> tuple[str, str, str]:
        """The arguments of `parse` that give this week."""

        def clock_face(second: int) -> str:
            hour, minute = divmod((second if second == DAY else second % DAY) // 60, 60)
            return f"{hour:02}:{minute:02}"

        days = [WEEKDAYS[day] for day in self.weekdays]
        is_run = len(days) > 2 and self.weekdays[-1] - self.weekdays[0] == len(days) - 1
        return (
            ",".join(f"{clock_face(begin)}-{clock_face(end)}" for begin, end in self.shifts),
            f"{days[0]}-{days[-1]}" if is_run else ",".join(days),
            ",".join(day.isoformat() for day in self.days_off),
        )

    @cached_property
    def day_seconds(self) -> int:
        return sum(end - begin for begin, end in self.shifts)

    def seconds_in(self, unit: str) -> int:
        """A day is one working day, and a week one working week."""
        lengths = (1, 60, 3600, self.day_seconds, self.day_seconds * len(self.weekdays))
        return lengths[UNITS.index(unit)]

    def worked_by(self, moment: datetime | date) -> int:
        """Working seconds from the start of the calendar. A bare date means the end of that day's work."""
        day = moment.toordinal()
        if not isinstance(moment, datetime):
            return self._days_before(day + 1) * self.day_seconds
        second = moment.hour * 3600 + moment.minute * 60 + moment.second
        if second < self.shifts[0][0]:
            day, second = day - 1, second + DAY  # yesterday's night shift may still be running
        before = self._days_before(day)
        if self._days_before(day + 1) == before:
            return before * self.day_seconds
        return before * self.day_seconds + sum(min(max(second, begin), end) - begin for begin, end in self.shifts)

    def moment_at(self, worked: int, *, ending: bool) -> datetime:
        """The inverse of `worked_by`. At a break, an ending falls before it and a beginning after it."""
        days, second = divmod(worked - ending, self.day_seconds)
        for begin, end in self.shifts:
            if second < end - begin:
                break
            second -= end - begin
        return datetime.fromordinal(self._working_day(days)) + timedelta(seconds=begin + second + ending)

    def breaks(self, first: datetime, last: datetime) -> Iterator[tuple[datetime, datetime]]:
        """The stretches between two moments in which the machine stands."""
        stopped = first
        for day in range(max(1, first.toordinal() - 1), last.toordinal() + 1):
            if self._days_before(day + 1) == self._days_before(day):
                continue
            for shift in self.shifts:
                begin, end = (datetime.fromordinal(day) + timedelta(seconds=second) for second in shift)
                if stopped < min(begin, last):
                    yield stopped, min(begin, last)
                stopped = max(stopped, end)
        if stopped < last:
            yield stopped, last

    @cached_property
    def _lost_days(self) -> list[int]:
        return sorted({day.toordinal() for day in self.days_off if day.weekday() in self.weekdays})

    def _days_before(self, ordinal: int) -> int:
        weeks, weekday = divmod(ordinal - 1, 7)  # day 1 is a Monday
        return weeks * len(self.weekdays) + bisect_left(self.weekdays, weekday) - bisect_left(self._lost_days, ordinal)

    def _working_day(self, number: int) -> int:
        lost = 0
        while True:
            weeks, place = divmod(number + lost, len(self.weekdays))
            ordinal = weeks * 7 + self.weekdays[place] + 1
            lost_by_then = bisect_left(self._lost_days, ordinal + 1)
            if lost_by_then == lost:
                return ordinal
            lost = lost_by_then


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
        if isinstance(due, datetime):
            return due
        return datetime.combine(due, time()) + timedelta(seconds=self.week.shifts[-1][1])


def parse_iso(text: str) -> datetime | date:
    """The inverse of `isoformat`, which keeps a bare date bare."""
    return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)


def _parse_shifts(text: str) -> tuple[tuple[int, int], ...]:
    refusal = InputError(
        f"--hours {text!r} is not a working day. Write shifts in order and within 24 hours, "
        "like 08:00-16:00 or 08:00-12:00,13:00-17:00.",
        needs=["hours"],
    )
    shifts: list[tuple[int, int]] = []
    for part in text.split(","):
        match = _SHIFT.fullmatch(part.strip())
        if not match or max(int(match[2] or 0), int(match[4] or 0)) > 59:
            raise refusal
        begin, end = (int(match[i]) * 3600 + int(match[i + 1] or 0) * 60 for i in (1, 3))
        if begin >= DAY or end > DAY:
            raise refusal
        while shifts and begin < shifts[-1][1]:
            begin += DAY
        while end <= begin:
            end += DAY
        shifts.append((begin, end))
    if shifts[-1][1] - shifts[0][0] > DAY:
        raise refusal
    return tuple(shifts)


def _parse_weekdays(text: str) -> tuple[int, ...]:
    chosen: set[int] = set()
    for part in text.lower().split(","):
        words = [word.strip() for word in re.split("[-–]", part)]
        ends = [day for word in words for day, name in enumerate(_FULL_WEEKDAYS) if word[1:] and name.startswith(word)]
        if len(ends) != len(words) or len(ends) > 2:
            raise InputError(f"--days {text!r} names no weekdays. Write mon-fri or mon,wed,sat.", needs=["days"])
        chosen.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(sorted(chosen))


def _parse_days_off(text: str) -> tuple[date, ...]:
    chosen: set[date] = set()
    for part in text.split(","):
        first, _, last = part.partition("..")
        try:
            begin, end = (date.fromisoformat(day.strip()).toordinal() for day in (first, last or first))
        except ValueError:
            begin, end = 1, 0
        if not 0 <= end - begin <= _LONGEST_BREAK_DAYS:
            raise InputError(
                f"--days-off {part.strip()!r} is not a date or a range of dates. "
                "Write 2027-05-01,2027-12-24..2027-12-31.",
                needs=["days_off"],
            )
        chosen.update(map(date.fromordinal, range(begin, end + 1)))
    return tuple(sorted(chosen))
