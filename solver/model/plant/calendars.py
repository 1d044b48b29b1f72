"""When a machine is on, in ticks of the plant's clock."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import accumulate

from solver.model.plant import timing
from solver.model.worktime import Clock, WorkWeek, merged

ENDLESS = 2**61

Span = tuple[int, int]


@dataclass(frozen=True)
class Calendar:
    """The machine is on from each of `begins`, having worked `worked` until then. `worked` ends with the total.

    The last `period` ticks before `end` repeat for ever, and hold `work_per_period`.
    """

    begins: tuple[int, ...]
    worked: tuple[int, ...]
    end: int
    period: int
    work_per_period: int

    @classmethod
    def of(cls, on: Sequence[Span], end: int, period: int) -> "Calendar":
        """Returns the calendar that is on in these spans, of which the last `period` ticks before `end` repeat."""
        repeating = sum(stop - max(begin, end - period) for begin, stop in on if stop > end - period)
        lengths = accumulate((stop - begin for begin, stop in on), initial=0)
        return cls(tuple(begin for begin, _ in on), tuple(lengths), end, period, repeating)

    @cached_property
    def table(self) -> tuple[int, ...]:
        """The calendar as the timing rule reads it, from place 1: its four figures, `begins` and `worked`."""
        return 0, len(self.begins), self.end, self.period, self.work_per_period, *self.begins, *self.worked

    def worked_by(self, tick: int) -> int:
        """Returns the working time that has passed by that tick."""
        return timing.worked_by(self.table, 1, tick)

    def start_of(self, work: int) -> int:
        """Returns the tick at which the machine takes up its work after having done so much."""
        return timing.start_of(self.table, 1, work)

    def end_of(self, work: int) -> int:
        """Returns the first tick by which the machine has done so much work."""
        return timing.end_of(self.table, 1, work)

    def longest(self, work: int) -> int:
        """Returns how long so much work can take, once the calendar repeats."""
        return work if self.end == ENDLESS else (work // self.work_per_period + 2) * self.period

    @property
    def is_always_on(self) -> bool:
        """Whether it is on whenever the plant's clock runs."""
        return self.worked[-1] == self.end

    @property
    def settles_at(self) -> int:
        """The tick from which nothing but the period repeats."""
        return self.begins[-1] if self.end == ENDLESS else self.end

    def off(self, until: int) -> list[Span]:
        """Returns the stretches before that tick in which the machine stands while the plant's clock runs."""
        spans = []
        tick = 0
        while tick < until:
            work = self.worked_by(tick)
            if (resumes := self.start_of(work)) > tick:
                spans.append((tick, min(resumes, until)))
            base = (
                work
                if work < self.worked[-1]
                else self.worked[-1] - self.work_per_period + (work - self.worked[-1]) % self.work_per_period
            )
            tick = resumes + self.worked[bisect_right(self.worked, base)] - base
        return spans


def joint(calendars: Sequence[Calendar]) -> Calendar:
    """Returns the calendar that is on only while all of these are. Its `work_per_period` is 0 if they never meet."""
    if len(calendars) == 1:
        return calendars[0]
    if idle := next((each for each in calendars if not each.work_per_period), None):
        return idle
    period = max(each.period for each in calendars)
    until = max(each.settles_at for each in calendars) + period
    end = ENDLESS if all(each.end == ENDLESS for each in calendars) else until
    return Calendar.of(without([(0, end)], [span for each in calendars for span in each.off(until)]), end, period)


def hours_of(calendar: Calendar | None) -> tuple[timing.Hours, int]:
    """Returns the table and the place in it by which the timing rule knows a calendar. None is always on."""
    return (calendar.table, 1) if calendar else ((), timing.ALWAYS_ON)


def hours_on(week: WorkWeek, clock: Clock, until: int) -> tuple[list[Span], int]:
    """Returns a week's shifts in seconds of the plant's clock, and their end, a week past `until` and any odd day."""
    last_down = clock.moment(until / clock.unit_seconds, ending=False)
    settled = max(last_down.toordinal(), week.last_odd_day, clock.week.last_odd_day) + 3
    end = clock.seconds_until(datetime.fromordinal(settled)) + clock.week.week_seconds
    spans = (map(clock.seconds_until, span) for span in week.spans(clock.start.toordinal() - 1, settled + 8))
    return merged((max(begin, 0), min(stop, end)) for begin, stop in spans), end


def without(on: Sequence[Span], down: Sequence[Span]) -> list[Span]:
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
