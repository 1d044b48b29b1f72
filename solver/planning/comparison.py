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
from solver.model.worktime import parse_iso

KINDS = ("Now late", "Later still", "New", "Now on time", "Less late", "Moved", "Done or gone")  # worst news first


class Effect(NamedTuple):
    """A job's finish and its tardiness, before and after a change. It has no finish in a plan that lacks it."""

    job: str
    due: float | date | None
    finish_before: float | datetime | None
    late_before: float
    finish: float | datetime | None
    late: float

    @property
    def is_in_both(self) -> bool:
        """Whether both plans have the job."""
        return None not in (self.finish_before, self.finish)

    @property
    def delay(self) -> float:
        """How much its tardiness has grown."""
        return round(self.late - self.late_before, 9) if self.is_in_both else 0

    @property
    def kind(self) -> str:
        """One of KINDS."""
        if not self.is_in_both:
            return "Done or gone" if self.finish is None else "New"
        if self.delay > 0:
            return "Later still" if self.late_before else "Now late"
        if self.delay < 0:
            return "Less late" if self.late else "Now on time"
        return "Moved"


class Comparison(NamedTuple):
    """Two plans by one plant's due dates and weights. Each has the figures that it shows when it is the plan in use."""

    saving: float
    before: float
    effects: list[Effect]  # of the jobs whose tardiness differs, the greatest gain first
    moved: list[Effect]  # the same, with those whose finish differs at no cost


def compared(plant: Plant, before: PlantResult, after: PlantResult) -> Comparison:
    """Compares two plans for the jobs of `plant`, which both must have."""
    old, new = ({slot.job: (slot.finish, slot.tardiness) for slot in plan.schedule()} for plan in (before, after))
    costs = [sum(float(job.weight) * each[job.name][1] for job in plant.jobs) for each in (old, new)]
    moved = [
        Effect(name, plant.due_of(job), *old[name], *new[name])
        for job, name in enumerate(plant.names)
        if old[name] != new[name]
    ]
    moved.sort(key=lambda each: each.delay)
    return Comparison(round(costs[0] - costs[1], 6), costs[0], [each for each in moved if round(each.delay, 3)], moved)


def judged(plan: PlantResult) -> tuple[float, ...]:
    """Returns what a plan is judged by, in units: its delays to locks and to firm dates, and its objective."""
    plant = plan.instance
    lock_delay, firm_delay, total = score(plant.routes, plan.timeline)
    return plant.in_units(lock_delay), plant.in_units(firm_delay), plant.cost_in_units(total)


class Planned(NamedTuple):
    """A job in a plan, in a form that JSON holds."""

    machine: str  # earlier releases named it for machines that were planned alone
    job: str
    place: int
    finish: str | float  # ISO, with a clock
    late: float  # in working hours, with a clock
    due: str | None = None  # ISO, and only with a clock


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


def changed_dates(earlier: Sequence[Planned], later: Sequence[Planned], units_per_hour: float = 1) -> list[Effect]:
    """Returns what has changed, the worst first. Jobs are matched by name."""

    def outcome(job: Planned | None) -> tuple[float | datetime | None, float]:
        if not job:
            return None, 0
        return datetime.fromisoformat(job.finish) if isinstance(
            job.finish, str
        ) else job.finish, job.late * units_per_hour

    old = defaultdict[str, list[Planned]](list)
    for job in reversed(earlier):
        old[composed(job.job)].append(job)
    changes = []
    for job in later:
        was = namesakes.pop() if (namesakes := old[composed(job.job)]) else None
        effect = Effect(job.job, parse_iso(job.due) if job.due else None, *outcome(was), *outcome(job))
        if not was or was.finish != job.finish or (effect.delay and not (job.due and was.due == job.due)):
            changes.append(effect)
    changes += [Effect(job.job, None, *outcome(job), None, 0) for jobs in reversed(old.values()) for job in jobs]
    return sorted(changes, key=lambda each: (KINDS.index(each.kind), -abs(each.delay)))
