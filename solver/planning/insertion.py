"""Puts one more job into a plan without making any other late, or later still.

This is insertion by total float, as in the critical path method. The plan is laid out again in its own sequence, and
each new step goes in at the first place where the steps behind it have the float for it. Calendars differ, so the
floats are estimates. The timing rule has the last word: a plan that harms anyone is dropped, and less float is tried.
"""

from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np

from solver.model.plant.calendars import hours_of
from solver.model.plant.precedences import awaited_stages
from solver.model.plant.routes import Decisions, Routes
from solver.model.plant.timetable import Timer, Timetable, lock_delays
from solver.model.plant.timing import worked_by
from solver.model.problem import ints
from solver.model.quantities import Ints

_DIVISORS = (1, 2, 8, 2**62)  # of the float; the last leaves none
_ENDLESS = 2**61


def with_last_job(routes: Routes, decisions: Decisions) -> Decisions:
    """Returns a plan for all jobs, given one that lacks the last job and is in the order of its starts."""
    last, appended = _Insertion(routes, decisions, None, []).plan()
    deadlines = np.maximum(routes.d, appended.done)
    floats = _floats(routes, decisions, appended, deadlines)
    for divisor in _DIVISORS:
        latest = (appended.start + floats // divisor).tolist()
        tried, found = _Insertion(routes, decisions, appended, latest).plan()
        keeps_locks = (lock_delays(routes, found) <= lock_delays(routes, appended)).all()
        if keeps_locks and (found.done <= deadlines)[:-1].all():
            return tried if found.done[-1] < appended.done[-1] else last
    return last


def _floats(routes: Routes, decisions: Decisions, times: Timetable, deadlines: Ints) -> Ints:
    """Returns by about how much each planned operation could start later, with all jobs done by their deadlines."""
    start, finish, changeover, handover = (
        column.tolist() for column in (times.start, times.finish, times.changeover, times.handover)
    )
    stages = routes.stage.tolist()
    modes = decisions.mode.tolist()
    awaited = awaited_stages(routes)
    handover_by = [_ENDLESS] * len(awaited)  # by stage
    for stage, deadline in zip(routes.stage[routes.starts[1:] - 1].tolist(), deadlines.tolist(), strict=True):
        handover_by[stage] = deadline
    free_by: dict[int, int] = {}  # by station
    floats = [0] * len(stages)
    is_locked = (routes.lock >= 0).tolist()
    for step in decisions.order[::-1].tolist():
        held = routes.held_in(modes[step])
        room = [
            handover_by[stages[step]] - handover[step],
            *(free_by.get(each, _ENDLESS) - finish[step] for each in held),
        ]
        floats[step] = 0 if is_locked[step] else max(min(room), 0)
        latest = start[step] + floats[step]
        free_by |= dict.fromkeys(held, latest - changeover[step])
        for stage in awaited[stages[step]]:
            handover_by[stage] = min(handover_by[stage], latest)
    return ints(floats)


class _Insertion:
    """One pass over the plan. `latest` has each operation's latest start. Without `times` the new job goes last."""

    def __init__(self, routes: Routes, decisions: Decisions, times: Timetable | None, latest: list[int]) -> None:
        self._routes = routes
        self._timer = Timer(routes)
        self._times = times
        self._latest = latest
        self._planned = decisions.order.tolist()
        self._mode = decisions.mode.tolist()
        self._order: list[int] = []
        self._new = deque(range(*routes.starts[-2:]))
        self._fixed = set(routes.first)
        self._held = list(map(routes.held_in, range(len(routes.modes))))
        self._queues = defaultdict[int, deque[int]](deque)  # by station: the planned operations still to come
        for step in self._planned:
            for station in self._held[self._mode[step]]:
                self._queues[station].append(step)
        self._modes_with: dict[int, list[int]] = {}  # by station: the next new step's modes that take it

    def plan(self) -> tuple[Decisions, Timetable]:
        """Returns the plan with the new job, and its times."""
        linked = np.isin(self._routes.job[self._planned], self._routes.after[-1])
        opens = int(np.flatnonzero(linked).max(initial=-1)) + 1 if self._times else len(self._planned)
        for step in self._planned[:opens]:
            self._place_planned(step)
        self._go_on()
        for step in self._planned[opens:]:
            self._place_planned(step)
            freed = (mode for each in self._held[self._mode[step]] for mode in self._modes_with.get(each, ()))
            if self._new and self._insert(freed):
                self._go_on()
        return Decisions(ints(self._order), ints(self._mode)), self._timer.timetable()

    def _place_planned(self, step: int) -> None:
        self._timer.place(step, self._mode[step])
        self._order.append(step)
        for station in self._held[self._mode[step]]:
            self._queues[station].popleft()

    def _go_on(self) -> None:
        """Inserts new steps for as long as they fit, and notes the stations for which the next one waits."""
        while self._new and self._insert(self._routes.modes_of(self._new[0])):
            pass
        self._modes_with = defaultdict(list)
        for mode in self._routes.modes_of(self._new[0]) if self._new else ():
            for station in self._held[mode]:
                self._modes_with[station].append(mode)

    def _insert(self, modes: Iterable[int]) -> bool:
        """Puts the next new step here, in the mode that fits and finishes it first. Tells whether there is one."""
        step = self._new[0]
        if not (fitting := [mode for mode in modes if self._fits(step, mode)]):
            return False
        self._mode[step] = min(fitting, key=lambda mode: self._timer.times_if(step, mode).finish)
        self._timer.place(step, self._mode[step])
        self._order.append(self._new.popleft())
        return True

    def _fits(self, step: int, mode: int) -> bool:
        behind = [self._queues[station][0] for station in self._held[mode] if self._queues[station]]
        if not behind or not self._times:
            return True
        own = self._timer.times_if(step, mode)
        for other in behind:
            if other in self._fixed or self._times.finish[other] <= own.ready:
                return False
            seat = self._routes.modes[self._mode[other]]
            changeover = int(self._times.changeover[other])
            if seat.machine == own.machine:
                has_left = seat.moulds != self._routes.modes[mode].moulds and bool(seat.moulds)
                changeover = self._timer.changeover(step, other, self._mode[other], has_left=has_left)
            elif set(seat.moulds).intersection(self._held[mode]):
                changeover = self._timer.changeover(
                    int(self._times.previous[other]), other, self._mode[other], has_left=True
                )
            hours = hours_of(seat.calendar)
            if worked_by(*hours, own.finish) + changeover > worked_by(*hours, self._latest[other]):
                return False
        return True
