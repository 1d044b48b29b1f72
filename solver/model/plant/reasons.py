"""Where a job's time went, from the start of the plan to its finish.

The account follows the job's steps backwards. Of steps side by side it takes the one that ends last, and of a step
with an overlap only the time until the next one is ready.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from solver.model.plant.alone import Alone
from solver.model.plant.calendars import Calendar, hours_of
from solver.model.plant.plant import Plant
from solver.model.plant.precedences import stages_of
from solver.model.plant.records import KINDS
from solver.model.plant.routes import Decisions, Seat
from solver.model.plant.timetable import Timetable
from solver.model.plant.timing import worked_by
from solver.model.quantities import Ints

PARTS = {
    "release": "Waiting for its release",
    "links": "Waiting for linked orders",
    "work": "Its own work",
    "changeovers": "Changeovers",
    "waits": "Waits and outside work",
    "off": "Machines off or down",
}
RESOURCES = "resources"  # a further part, in a plant with tools or operators
CAUSES = {part: label for part, label in PARTS.items() if part != "off"} | {
    "lock": "Waiting for its locked start",
    "down": "{} down",
    "off_shift": "Outside working hours",
    "queueing": "Queueing at {}",
    **dict.fromkeys(KINDS, "Waiting for {}"),
}
_PART_OF = {"lock": "release", "down": "off", "off_shift": "off", **dict.fromkeys(KINDS, RESOURCES)}
_MOST_AHEAD = 200  # on one machine; a longer queue is named by its end
_NO_STATION = -1


class Cause(NamedTuple):
    """Some of a job's time. `kind` is a key of CAUSES, and `name` the machine, tool or operator, if it is about one."""

    kind: str
    name: str | None
    time: float

    @property
    def label(self) -> str:
        """The cause in a planner's words."""
        return CAUSES[self.kind].format(self.name)


@dataclass(frozen=True)
class Reasons:
    """`parts` and `queueing`, which is by machine, add up to the time on the plant's clock until the job's finish.

    `causes` divides the same time more finely, the longest first. `alone` is a finish that it can reach with the plant
    to itself, and with `is_alone_exact` the soonest. `is_late_alone` is true only where that is proven.
    """

    job: str
    due: float | datetime | date | None
    finish: float | datetime
    late_by: float
    parts: dict[str, float]
    causes: list[Cause]
    alone: float | datetime
    is_late_alone: bool
    is_alone_exact: bool
    find_behind: Callable[[], tuple[list[str], Iterable[float]]] = field(repr=False, compare=False)

    @cached_property
    def behind(self) -> dict[str, float]:
        """The jobs that it queued behind, with how long each ran meanwhile. In a large plant they are hundreds."""
        return dict(zip(*self.find_behind(), strict=True))

    @property
    def queueing(self) -> dict[str, float]:
        """How long it queued at each machine."""
        return self._by_name("queueing")

    @property
    def main_cause(self) -> Cause | None:
        """The longest cause that a planner can act on, which is never the night, or None if there is no other.

        A job's own work and waits are the cause only if they make it late by themselves, and outweigh all delays.
        """
        causes = [cause for cause in self.causes if cause.kind != "off_shift"]
        delays = [cause for cause in causes if cause.kind not in ("work", "waits")]
        is_mostly_own = 2 * sum(cause.time for cause in delays) < sum(cause.time for cause in causes)
        is_own = self.is_late_alone and is_mostly_own and not self.down  # alone, it would still meet the breakdown
        return next(iter(causes if is_own else delays or causes), None)

    @property
    def waiting_for(self) -> dict[str, float]:
        """The waits for each tool and operator once the machine was free, which add up to `parts["resources"]`."""
        return self._by_name(*KINDS)

    @property
    def down(self) -> dict[str, float]:
        """The share of `parts["off"]` in which each machine, tool or operator was down during its hours."""
        return self._by_name("down")

    @property
    def off_shift(self) -> float:
        """The rest of `parts["off"]`, which lies outside working hours."""
        return sum(self._by_name("off_shift").values())

    @property
    def locked(self) -> float:
        """The share of `parts["release"]` in which a step waited for its locked start."""
        return sum(self._by_name("lock").values())

    def _by_name(self, *kinds: str) -> dict[str, float]:
        return {str(cause.name): cause.time for cause in self.causes if cause.kind in kinds}


Account = Counter[tuple[str, int]]  # ticks by kind of cause and station


class Explainer:
    """Gives the reasons for any job of a plan."""

    def __init__(self, plant: Plant, decisions: Decisions, times: Timetable) -> None:
        self._plant = plant
        self._routes = routes = plant.routes
        self._decisions = decisions
        self._arrays = times
        self._times = Timetable._make(column.tolist() for column in times)
        self._seats = [routes.modes[mode] for mode in decisions.mode.tolist()]
        self._names = np.array(plant.names, object)
        self._down = {station: Calendar(tuple(spans)) for station, spans in plant.down_times.items()}
        self._stages = stages_of(routes)
        self._alone = Alone(routes)

    def reasons(self, job: int) -> Reasons:
        """Returns where the time of the job with that number went."""
        plant = self._plant
        account, queued = self._account(job)
        parts = dict.fromkeys([*PARTS, RESOURCES] if plant.resources else PARTS, 0)
        causes = []
        for (kind, station), ticks in account.most_common():
            if kind != "queueing":
                parts[_PART_OF.get(kind, kind)] += ticks
            if ticks:
                name = None if station == _NO_STATION else plant.stations[station].name
                causes.append(Cause(kind, name, plant.in_units(ticks)))
        done = self._times.done[job]
        least, reached = (min(tick, done) for tick in self._alone.soonest(job))
        return Reasons(
            job=plant.names[job],
            due=plant.due_of(job),
            finish=plant.time_at(done, ending=True),
            late_by=plant.in_units(self._times.tardiness[job]),
            parts={part: plant.in_units(ticks) for part, ticks in parts.items()},
            find_behind=partial(self._behind, job, queued),
            alone=plant.time_at(reached, ending=True),
            is_late_alone=self._alone.must_be_late(job),
            is_alone_exact=least == reached,
            causes=causes,
        )

    def _account(self, job: int) -> tuple[Account, list[int]]:
        """Returns the job's time by cause, and the steps of it that queue at a machine."""
        routes = self._routes
        times = self._times
        account: Account = Counter()
        queued = []
        until = times.done[job]
        first = routes.stage[routes.starts[job]]
        last = routes.stage[routes.starts[job + 1] - 1]
        steps = [max(stage, key=times.end.__getitem__) for stage in self._stages[first : last + 1]]
        linked = max((times.done[other] for other in routes.after[job]), default=0)
        earlier_ends = [linked, *(times.end[step] for step in steps[:-1])]
        for step, earlier_end in zip(reversed(steps), reversed(earlier_ends), strict=True):
            if self._add_step(account, step, until):
                queued.append(step)
            until = min(until, times.ready[step])
            if until > earlier_end:
                held = max(min(until, int(routes.release[step])) - earlier_end, 0)
                account["lock" if routes.lock[step] == routes.release[step] else "release", _NO_STATION] += held
                account["off_shift", _NO_STATION] += until - earlier_end - held
                until = earlier_end
        account["links", _NO_STATION] += until
        return account, queued

    def _add_step(self, account: Account, step: int, until: int) -> bool:
        """Adds a step's time from when it is ready up to that tick, and tells whether it queues at its machine."""
        times = self._times
        seat = self._seats[step]
        hours, calendar = hours_of(seat.calendar)
        ready = min(times.ready[step], until)
        finish = min(times.finish[step], until)
        reached = first = worked_by(hours, calendar, ready)
        last = worked_by(hours, calendar, finish)
        begun = worked_by(hours, calendar, times.start[step])
        free = begun - times.changeover[step]
        if seat.uses:  # each station accounts for the time by which it is free later than those before it
            free = worked_by(hours, calendar, times.finish[times.previous[step]]) * (times.previous[step] >= 0)
        stretches = [("queueing", seat.machine, free)]
        for tick, station in self._resources_free[step] if seat.uses else ():
            stretches.append((str(self._plant.stations[station].kind), station, worked_by(hours, calendar, tick)))
        for kind, station, end in (*stretches, ("changeovers", _NO_STATION, begun), ("work", _NO_STATION, last)):
            if (end := min(end, last)) > reached:
                account[kind, station] += end - reached
                reached = end
        account["waits", _NO_STATION] += min(times.end[step], until) - finish
        if off := finish - ready - (last - first):
            self._add_off(account, seat, ready, finish, off)
        return min(free, last) > first

    def _add_off(self, account: Account, seat: Seat, begin: int, end: int, off: int) -> None:
        for station in (seat.machine, *seat.uses):
            if down := self._down.get(station):
                lost = min(down.worked_by(end) - down.worked_by(begin), off)
                account["down", station] += lost
                off -= lost
        account["off_shift", _NO_STATION] += off

    @cached_property
    def _resources_free(self) -> dict[int, list[tuple[int, int]]]:
        """By operation: when each of its tools and operators is free for it, the soonest first."""
        free: dict[int, int] = {}
        found = {}
        for step in self._decisions.order.tolist():
            uses = [each for each in self._seats[step].uses if not self._routes.stations[each].is_unlimited]
            found[step] = sorted((free.get(each, 0), each) for each in uses)
            free |= dict.fromkeys(uses, self._times.finish[step])
        return found

    @cached_property
    def _sequences(self) -> tuple[Ints, Ints]:
        """The operations machine by machine, each machine's in sequence, and each operation's place among them."""
        order = self._decisions.order
        steps = order[np.argsort(self._arrays.machine[order], kind="stable")]
        return steps, np.argsort(steps)

    def _behind(self, job: int, queued: list[int]) -> tuple[list[str], Iterable[float]]:
        """Returns the other jobs that run while these steps queue, and for how long, the longest first."""
        times = self._arrays
        sequence, place = self._sequences
        jobs = [np.empty(0, np.int64)]
        ticks = [np.empty(0, np.int64)]
        for step in reversed(queued):
            ready = self._times.ready[step]
            ahead = sequence[max(place[step] - _MOST_AHEAD, 0) : place[step]][::-1]
            ahead = ahead[(times.machine[ahead] == times.machine[step]) & (times.finish[ahead] > ready)]
            work = times.work[ahead]
            if len(ahead) and self._times.start[ahead[-1]] < ready:
                hours = hours_of(self._seats[ahead[-1]].calendar)
                work[-1] = worked_by(*hours, self._times.finish[ahead[-1]]) - worked_by(*hours, ready)
            jobs.append(self._routes.job[ahead])
            ticks.append(work)
        others, first, number = np.unique(np.concatenate(jobs), return_index=True, return_inverse=True)
        totals = np.zeros(len(others), np.int64)
        np.add.at(totals, number, np.concatenate(ticks))
        order = np.lexsort((first, -totals))
        order = order[others[order] != job]
        return self._names[others[order]].tolist(), map(self._plant.in_units, totals[order])


def queueing_by_machine(reasons: Iterable[Reasons]) -> dict[str, tuple[float, int]]:
    """Returns where these jobs queue most: for how long in all, and how many of them."""
    return summed(each.queueing for each in reasons)


def summed(waits: Iterable[dict[str, float]]) -> dict[str, tuple[float, int]]:
    """Returns for each name how long some jobs wait for it in all, and how many of them. The longest comes first."""
    times = defaultdict[str, list[float]](list)
    for each in waits:
        for name, time in each.items():
            times[name].append(time)
    totals = {name: (round(sum(each), 9), len(each)) for name, each in times.items()}
    return dict(sorted(totals.items(), key=lambda item: -item[1][0]))
