"""What differs between two plans, job by job."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from solver.model.result import Result
from solver.model.values import composed
from solver.model.worktime import Clock, parse_iso


class Planned(NamedTuple):
    """A job in a plan, in a form that JSON holds."""

    machine: str
    job: str
    place: int
    finish: str | float  # ISO, with a clock
    late: float  # in working hours, with a clock
    due: str | None = None  # ISO, and only with a clock


class Change(NamedTuple):
    """A job in two plans, of which one may lack it."""

    before: Planned | None
    after: Planned | None
    has_moved: bool = False  # past other jobs, or to another machine

    @property
    def delay(self) -> float:
        """How much its tardiness has grown."""
        return round(self.after.late - self.before.late, 9) if self.before and self.after else 0

    @property
    def kind(self) -> str | None:
        """One of KINDS, or None if nothing has changed."""
        if not self.before or not self.after:
            return "New" if self.after else "Done or gone"
        if self.delay > 0:
            return "Later still" if self.before.late else "Now late"
        if self.delay < 0:
            return "Less late" if self.after.late else "Now on time"
        return "Moved" if self.has_moved else None


KINDS = ("Now late", "Later still", "New", "Now on time", "Less late", "Moved", "Done or gone")  # worst news first


def planned_jobs(results: Sequence[Result]) -> list[Planned]:
    """Returns the jobs of the plans for one or more machines."""
    jobs = []
    for result in results:
        clock = result.instance.clock
        machine = result.instance.machine or (result.name if results[1:] else "")
        for slot in result.schedule():
            finish = slot.finish.isoformat() if isinstance(slot.finish, datetime) else slot.finish
            late = slot.tardiness * clock.unit_seconds / 3600 if clock else slot.tardiness
            due = slot.due.isoformat() if isinstance(slot.due, date) else None
            jobs.append(Planned(machine, slot.job, slot.position, finish, late, due))
    return jobs


def changes_between(earlier: Sequence[Planned], later: Sequence[Planned]) -> list[Change]:
    """Returns what has changed, the worst first.

    Jobs are matched by name: first on their own machine, from the end if a name repeats, and then on any.
    """
    waiting = defaultdict[str, list[Planned]](list)
    matches: dict[Planned, Planned] = {}
    for job in earlier:
        waiting[composed(job.job)].append(job)
    for anywhere in (False, True):
        for job in reversed(later):
            fitting = [old for old in waiting[composed(job.job)] if anywhere or old.machine == job.machine]
            if fitting and job not in matches:
                matches[job] = fitting[-1]
                waiting[composed(job.job)].remove(fitting[-1])
    by_machines = defaultdict[tuple[str, str], list[Planned]](list)
    for job in filter(matches.__contains__, later):
        by_machines[matches[job].machine, job.machine].append(job)
    unmoved = {
        jobs[index]
        for (old, new), jobs in by_machines.items()
        if old == new
        for index in _longest_rise([matches[job].place for job in jobs])
    }
    changes = [Change(matches.get(job), job, job in matches and job not in unmoved) for job in later]
    return _worst_first(changes + [Change(job, None) for jobs in waiting.values() for job in jobs])


def changed_dates(earlier: Sequence[Planned], later: Sequence[Planned], clock: Clock | None) -> list[Change]:
    """Returns what has changed in a plant, whose jobs have moved if their finish has. `clock` is the later plan's."""
    old = {composed(job.job): job for job in earlier}
    pairs = ((old.pop(composed(job.job), None), job) for job in later)
    changes = [
        Change(was and _late_on(clock, was), job, bool(was and was.finish != job.finish))
        for was, job in pairs
        if not (was and job.due and (was.finish, was.due) == (job.finish, job.due))
    ]
    return _worst_first(changes + [Change(job, None) for job in old.values()])


def _late_on(clock: Clock | None, job: Planned) -> Planned:
    """Counts a job's lateness on another clock. Otherwise overtime would make it seem later on the same date."""
    if not (clock and job.late and job.due and isinstance(job.finish, str)):
        return job
    seconds = clock.seconds_until(parse_iso(job.finish)) - clock.seconds_until(parse_iso(job.due))
    is_same_clock = abs(seconds - 3600 * job.late) < 1  # a finish is stored to the second
    return job if is_same_clock else job._replace(late=max(seconds, 0) / 3600)


def _worst_first(changes: list[Change]) -> list[Change]:
    return sorted((each for each in changes if each.kind), key=lambda each: (KINDS.index(each.kind), -abs(each.delay)))


def _longest_rise(places: Sequence[int]) -> list[int]:
    """The indices of the most jobs that keep their order among themselves. Only the others have moved."""
    ends: list[int] = []
    previous = []
    for index, place in enumerate(places):
        length = bisect_left(ends, place, key=places.__getitem__)
        previous.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [index]
    rise = []
    index = ends[-1]
    while index >= 0:
        rise.append(index)
        index = previous[index]
    return rise
