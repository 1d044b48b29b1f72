"""Where a job's time went, from the start of the plan to its finish."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby

from solver.model.plant.jobs import in_link_order
from solver.model.plant.plant import Plant
from solver.model.plant.routes import OUTSIDE, Routes
from solver.model.plant.timetable import Timer, Timetable

PARTS = {
    "release": "Waiting for its release",
    "links": "Waiting for linked orders",
    "work": "Its own work",
    "changeovers": "Changeovers",
    "waits": "Waits and outside work",
    "off": "Machines off or down",
}
_MOST_AHEAD = 200  # on one machine; a longer queue is named by its end


@dataclass(frozen=True)
class Reasons:
    """`parts` and `queueing`, which is by machine, add up to the time on the plant's clock until the job's finish.

    `behind` gives the jobs that it queued behind, with how long each ran meanwhile, the longest first.
    `alone` is its finish if it had the plant to itself.
    """

    job: str
    due: float | datetime | date | None
    finish: float | datetime
    late_by: float
    parts: dict[str, float]
    queueing: dict[str, float]
    behind: dict[str, float]
    alone: float | datetime
    is_late_alone: bool


class Explainer:
    def __init__(self, plant: Plant, times: Timetable) -> None:
        self._plant, self._routes = plant, plant.routes
        self._machine, self._owner = times.machine.tolist(), plant.routes.job.tolist()
        self._times = Timetable(*(column.tolist() for column in times))
        self._ends = (times.finish + plant.routes.wait).tolist()
        self._alone = _finishes_alone(plant.routes)

    def reasons(self, job: int) -> Reasons:
        plant, times, routes = self._plant, self._times, self._routes
        parts, queueing, behind = Counter(dict.fromkeys(PARTS, 0)), Counter[int](), Counter[int]()
        now = parts["links"] = max((times.done[other] for other in routes.after[job]), default=0)
        for stage in _stages(routes, job):
            step = max(stage, key=self._ends.__getitem__)  # the others run beside it
            ready, machine, work = times.ready[step], self._machine[step], times.work[step]
            waited = self._worked(machine, ready, times.start[step])
            changeover = min(waited, times.changeover[step])
            parts.update(
                release=max(ready - now, 0),
                work=work - max(now - ready, 0),
                changeovers=changeover,
                waits=int(routes.wait[step]),
            )
            parts["off"] += times.finish[step] - ready - waited - work
            if waited > changeover:
                queueing[machine] += waited - changeover
                behind.update(self._ahead_of(step))
            now = self._ends[step]
        behind.pop(job, None)
        alone = min(self._alone[job], now)
        return Reasons(
            *(plant.names[job], plant.due_of(job), plant.time_at(now, ending=True)),
            late_by=plant.in_units(times.tardiness[job]),
            parts={part: plant.in_units(ticks) for part, ticks in parts.items()},
            queueing={plant.machines[at].name: plant.in_units(ticks) for at, ticks in queueing.most_common()},
            behind={plant.names[other]: plant.in_units(ticks) for other, ticks in behind.most_common()},
            alone=plant.time_at(alone, ending=True),
            is_late_alone=bool(alone > routes.d[job]),
        )

    def finish_alone(self, job: int) -> int:
        return self._alone[job]

    def _worked(self, machine: int, begin: int, end: int) -> int:
        calendar = None if machine == OUTSIDE else self._routes.stations[machine].calendar
        return calendar.worked_by(end) - calendar.worked_by(begin) if calendar else end - begin

    def _ahead_of(self, step: int) -> Counter[int]:
        times, ahead, other = self._times, Counter[int](), self._times.previous[step]
        while other >= 0 and times.finish[other] > times.ready[step] and len(ahead) < _MOST_AHEAD:
            begin = max(times.start[other], times.ready[step])
            ahead[self._owner[other]] += self._worked(self._machine[step], begin, times.finish[other])
            other = times.previous[other]
        return ahead


def _stages(routes: Routes, job: int) -> list[list[int]]:
    return [list(steps) for _, steps in groupby(range(*routes.starts[job : job + 2]), routes.stage.__getitem__)]


def _finishes_alone(routes: Routes) -> list[int]:
    """Each step takes the mode that finishes it first. A linked job has the plant to itself too."""
    timer = Timer(routes)
    for job in in_link_order(routes.after):
        timer.last.clear()
        for step in range(*routes.starts[job : job + 2]):
            timer.place(step, min((timer.times_if(step, mode).finish, mode) for mode in routes.modes_of(step))[1])
    return [timer.done(job) for job in range(len(routes.d))]


def queueing_by_machine(reasons: Iterable[Reasons]) -> dict[str, tuple[float, int]]:
    """Where these jobs queue most: (for how long in all, how many of them)."""
    totals: dict[str, tuple[float, int]] = {}
    for machine, time in (pair for each in reasons for pair in each.queueing.items()):
        total, count = totals.get(machine, (0, 0))
        totals[machine] = round(total + time, 9), count + 1
    return dict(sorted(totals.items(), key=lambda item: -item[1][0]))
