"""What a change of plan does to each order."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.timetable import score
from solver.model.result import Result
from solver.model.values import composed


class Effect(NamedTuple):
    """A job's finish and its tardiness, before and after a change."""

    job: str
    finish_before: float | datetime
    finish: float | datetime
    late_before: float
    late: float


class Comparison(NamedTuple):
    """Two plans by one plant's due dates and weights. Each has the figures that it shows when it is the plan in use."""

    saving: float
    before: float
    effects: list[Effect]  # of the jobs whose tardiness differs, the greatest gain first
    moved: list[Effect]  # the same, with those whose finish differs at no cost


def compared(plant: Plant, before: PlantResult, after: PlantResult) -> Comparison:
    """Compares two plans for the jobs of `plant`, which both must have."""
    old = _outcomes(plant, before)
    new = _outcomes(plant, after)
    weights = [float(job.weight) for job in plant.jobs]
    costs = [sum(weight * late for weight, (_, late) in zip(weights, each, strict=True)) for each in (old, new)]
    moved = [
        Effect(name, was[0], now[0], was[1], now[1])
        for name, was, now in zip(plant.names, old, new, strict=True)
        if was != now
    ]
    moved.sort(key=lambda each: each.late - each.late_before)
    effects = [each for each in moved if round(each.late - each.late_before, 3)]
    return Comparison(round(costs[0] - costs[1], 6), costs[0], effects, moved)


def judged(plan: PlantResult) -> tuple[float, ...]:
    """Returns what a plan is judged by, in units: its delays to locks and to firm dates, and its objective."""
    plant = plan.instance
    lock_delay, firm_delay, total = score(plant.routes, plan.timeline)
    return plant.in_units(lock_delay), plant.in_units(firm_delay), plant.cost_in_units(total)


def _outcomes(plant: Plant, plan: PlantResult) -> list[tuple[float | datetime, float]]:
    """Returns the finish and the tardiness of each of the plant's jobs in the plan."""
    own = plan.instance
    times = plan.timeline
    numbers = {name: job for job, name in enumerate(own.names)}
    return [
        (own.time_at(times.done[job], ending=True), own.in_units(times.tardiness[job]))
        for job in map(numbers.__getitem__, plant.names)
    ]


class Planned(NamedTuple):
    """A job in a plan, in a form that JSON holds."""

    machine: str  # earlier releases named it for machines that were planned alone
    job: str
    place: int
    finish: str | float  # ISO, with a clock
    late: float  # in working hours, with a clock
    due: str | None = None  # ISO, and only with a clock


class Change(NamedTuple):
    """A job in two plans, of which one may lack it."""

    before: Planned | None
    after: Planned | None
    has_moved: bool = False  # it has another finish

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


def planned_jobs(result: Result) -> list[Planned]:
    """Returns the jobs of a plan, to be kept with the one that follows it."""
    clock = result.instance.clock
    jobs = []
    for slot in result.schedule():
        finish = slot.finish.isoformat() if isinstance(slot.finish, datetime) else slot.finish
        late = slot.tardiness * clock.unit_seconds / 3600 if clock else slot.tardiness
        due = slot.due.isoformat() if isinstance(slot.due, date) else None
        jobs.append(Planned("", slot.job, slot.position, finish, late, due))
    return jobs


def changed_dates(earlier: Sequence[Planned], later: Sequence[Planned]) -> list[Change]:
    """Returns what has changed, the worst first. Jobs are matched by name."""
    old = defaultdict[str, list[Planned]](list)
    for job in reversed(earlier):
        old[composed(job.job)].append(job)
    changes = []
    for job in later:
        was = namesakes.pop() if (namesakes := old[composed(job.job)]) else None
        if not (was and job.due and (was.finish, was.due) == (job.finish, job.due)):
            changes.append(Change(was, job, bool(was and was.finish != job.finish)))
    changes += [Change(job, None) for jobs in reversed(old.values()) for job in jobs]
    return sorted((each for each in changes if each.kind), key=lambda each: (KINDS.index(each.kind), -abs(each.delay)))
