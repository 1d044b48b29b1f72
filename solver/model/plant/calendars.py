"""When a machine is on, and when waits and lateness count, in ticks of the plant's clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from solver.model.plant import timing
from solver.model.worktime import without

ENDLESS = 2**61

Span = tuple[int, int]
Bases = tuple[int, int, int]


@dataclass(frozen=True)
class Calendar:
    """The machine is on in these `spans`. The last `period` ticks before `end` repeat for ever."""

    spans: tuple[Span, ...] = ((0, ENDLESS),)
    end: int = ENDLESS
    period: int = 1

    @cached_property
    def _repeating(self) -> list[Span]:
        return without(self.spans, [(0, self.end - self.period)])

    @cached_property
    def work_per_period(self) -> int:
        """The working time of the part that repeats."""
        return sum(stop - begin for begin, stop in self._repeating)

    @cached_property
    def table(self) -> tuple[int, ...]:
        """As the timing rule reads it, from place 1: four figures, each span's beginning, and the work before each."""
        begins = (begin for begin, _ in self.spans)
        worked = accumulate((stop - begin for begin, stop in self.spans), initial=0)
        return 0, len(self.spans), self.end, self.period, self.work_per_period, *begins, *worked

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
        return self.table[-1] == self.end

    @property
    def settles_at(self) -> int:
        """The tick from which nothing but the period repeats."""
        return self.spans[-1][0] if self.end == ENDLESS else self.end

    def off(self, until: int) -> list[Span]:
        """Returns the stretches before that tick in which the machine stands while the plant's clock runs."""
        shifts = range(self.period, until - self.end + self.period, self.period)
        later = [(begin + shift, stop + shift) for shift in shifts for begin, stop in self._repeating]
        return without([(0, until)], [*self.spans, *later])


def joint(calendars: Sequence[Calendar]) -> Calendar:
    """Returns the calendar that is on only while all of these are. Its `work_per_period` is 0 if they never meet."""
    if len(calendars) == 1:
        return calendars[0]
    if idle := next((each for each in calendars if not each.work_per_period), None):
        return idle
    period = max(each.period for each in calendars)
    until = max(each.settles_at for each in calendars) + period
    end = ENDLESS if all(each.end == ENDLESS for each in calendars) else until
    on = without([(0, end)], [span for each in calendars for span in each.off(until)])
    return Calendar(tuple(on), end, period)


def hours_of(calendar: Calendar | None) -> tuple[timing.Hours, int]:
    """Returns the table and the place in it by which the timing rule knows a calendar. None is always on."""
    return (calendar.table, 1) if calendar else ((), timing.ALWAYS_ON)


@dataclass(frozen=True)
class Tally:
    """The calendars of a plant's `Weeks`. Each is None if it is on whenever the plant's clock runs."""

    usual: Calendar | None = None
    regular: Calendar | None = None
    staffed: Calendar | None = None
    least_late: int = 0  # a rest or a wait that ends past the due date, while nobody works, is late by so much

    @cached_property
    def table(self) -> tuple[timing.Hours, int, int, int]:
        """The hours as the timing rule reads them, and the places of the three calendars."""
        hours = [0]
        places = []
        for calendar in (self.usual, self.regular, self.staffed):
            places.append(len(hours) if calendar else timing.ALWAYS_ON)
            hours += calendar.table[1:] if calendar else ()
        return tuple(hours), places[0], places[1], places[2]

    def after_wait(self, tick: int, wait: int, usual_wait: int) -> int:
        """Returns the end of a wait from that tick."""
        return timing.after_wait(*self.table[:2], tick, wait, usual_wait) if usual_wait else tick + wait

    def bases(self, due: int, has_resumed: bool = False) -> Bases:
        """Returns what the timing rule needs to count lateness from a due date."""
        hours, _, regular, staffed = self.table
        return timing.deadline(hours, regular, staffed, due, has_resumed)

    def delay(self, due: int, tick: int, has_resumed: bool = False) -> int:
        """Returns the time that counts from a lock or a due date up to that tick."""
        if tick <= due or not self.regular:
            return max(tick - due, 0)
        hours, _, regular, staffed = self.table
        return timing.lateness(hours, regular, staffed, self.bases(due, has_resumed), tick)

    def late(self, due: int, tick: int, has_resumed: bool) -> int:
        """Returns how late a job is that is done at that tick."""
        return max(self.delay(due, tick, has_resumed), min(tick - due, self.least_late))
