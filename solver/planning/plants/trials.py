"""What would help: a changed plant, and how its plan compares with that of the unchanged one."""

import math
from collections import Counter
from datetime import date, datetime
from fractions import Fraction
from typing import Any, NamedTuple

from solver.model.errors import InputError
from solver.model.plant.machines import spelling, week_of
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import UNLIMITED, Machine, When
from solver.model.quantities import Exact, ratio, show_number, to_exact
from solver.model.week_text import DAY
from solver.model.worktime import WorkWeek
from solver.planning.plants.revision import with_steps

USUAL_OVERTIME = 2  # hours
_RUSH = 20  # times the heaviest weight


class Trial(NamedTuple):
    title: str
    plant: Plant


class Effect(NamedTuple):
    """On one job."""

    job: str
    finish_before: float | datetime
    finish: float | datetime
    late_before: float
    late: float


class Comparison(NamedTuple):
    """By the unchanged plant's clock, due dates and weights, so that a longer day does not count as more lateness."""

    saving: float
    before: float
    effects: list[Effect]  # of the jobs whose tardiness differs, the greatest gain first


def overtime(plant: Plant, name: str, hours: float) -> Trial:
    """After each working day of that machine. `plant` comes from `in_use`, as for all trials. Raises InputError."""
    machine = _named(plant, name)
    if not (longer := _longer_week(plant, machine, hours)):
        raise InputError(f"{name!r} has no hours left in its working days. Try a further machine.")
    text, days, *_ = longer.as_texts()
    machines = [each._replace(hours=text, days=days) if each is machine else each for each in plant.machines]
    changed = _in_hours(plant).replace(machines=machines)
    return Trial(f"{show_number(hours)} more hours a day on {name}", _with_waits_as_long(changed, plant))


def _with_waits_as_long(changed: Plant, plant: Plant) -> Plant:
    """Waits run on the plant's clock. A longer day in the plant must not seem to hurry its vendors."""
    assert changed.clock
    assert plant.clock
    growth, unit = Fraction(changed.clock.week.week_seconds, plant.clock.week.week_seconds), changed.clock.unit_seconds
    if growth == 1 or not plant.routes.wait.any():
        return changed
    jobs = with_steps(changed, lambda _, step: step._replace(wait=ratio(math.ceil(step.wait * growth * unit), unit)))
    return changed.replace(jobs=jobs)


def _longer_week(plant: Plant, machine: Machine, hours: float) -> WorkWeek | None:
    if not plant.clock:
        return None
    week, days = week_of(machine, plant.hours, plant.days, None).shifts, []
    for shifts, tomorrow in zip(week, (*week[1:], week[0]), strict=True):
        latest = DAY + min(each[0][0] for each in (shifts, tomorrow) if each) if shifts else 0
        days.append(shifts and (*shifts[:-1], (shifts[-1][0], min(shifts[-1][1] + 60 * round(60 * hours), latest))))
    return WorkWeek(tuple(days)) if tuple(days) != week else None


def _in_hours(plant: Plant) -> Plant:
    """A day's work must not grow with the plant's day."""
    if not plant.clock or plant.unit not in ("days", "weeks"):
        return plant
    scale, rules = ratio(plant.clock.unit_seconds, 3600), plant.changeovers
    fields = ("duration", "wait", "setup")
    jobs = with_steps(plant, lambda _, step: step._replace(**{field: getattr(step, field) * scale for field in fields}))
    changeovers = (
        {pair: time * scale for pair, time in rules.items()} if isinstance(rules, dict) else rules and rules * scale
    )
    return plant.replace(jobs=jobs, unit="hours", changeovers=changeovers)


def further_machine(plant: Plant, name: str) -> Trial:
    """With the same hours, and none of its down time."""
    twin = _named(plant, name)._replace(name=f"{name} (new)", down=(), set_up_for=None)
    while any(spelling(each.name) == spelling(twin.name) for each in plant.machines):
        twin = twin._replace(name=f"{twin.name}'")
    jobs = with_steps(
        plant,
        lambda _, step: (
            step._replace(machine=[*step.machine, twin.name])
            if step.machine and name in step.machine and step.fixed is None
            else step
        ),
    )
    return Trial(f"A further machine like {name}", plant.replace(jobs=jobs, machines=[*plant.machines, twin]))


def breakdown(plant: Plant, name: str, begin: When, end: When) -> Trial:
    machine = _named(plant, name)
    machines = [each._replace(down=[*each.down, (begin, end)]) if each is machine else each for each in plant.machines]
    return Trial(f"A breakdown of {name}", plant.replace(machines=machines))


def rush(plant: Plant, name: str) -> Trial:
    """The job is to finish as soon as it can."""
    weight, now = _RUSH * max(1, *(job.weight for job in plant.jobs)), plant.clock.start if plant.clock else plant.start
    jobs = [job._replace(weight=weight, due=now) if job.name == name else job for job in plant.jobs]
    return Trial(f"Rushing {name}", plant.replace(jobs=jobs))


def promising(plan: PlantResult, plant: Plant, count: int = 3) -> list[Trial]:
    """More time on the machines whose time is dearest. Without prices, on those where late jobs spend most."""
    routes, spent = plan.instance.routes, Counter[str](plan.queueing())
    for step in plan.steps:
        if plan.timeline.tardiness[routes.job[step]] and (name := plan.machine_of(step)):
            spent[name] += plan.instance.in_units(plan.timeline.work[step])  # type: ignore[assignment]
    best: dict[Any, Machine] = {}  # one of each work centre
    for number in sorted(
        range(len(plant.machines)), key=lambda at: (-plan.worth.get(at, 0), -spent[plant.machines[at].name])
    ):
        if (machine := plant.machines[number]).count != UNLIMITED and (plan.worth.get(number) or spent[machine.name]):
            best.setdefault(max((pool for pool in routes.pools if number in pool), key=len), machine)
    return [
        overtime(plant, each.name, USUAL_OVERTIME)
        if _longer_week(plant, each, USUAL_OVERTIME)
        else further_machine(plant, each.name)
        for each in list(best.values())[:count]
    ]


def compared(plant: Plant, before: PlantResult, after: PlantResult) -> Comparison:
    """For the jobs of `plant`."""
    old, new = ({slot.job: slot.finish for slot in result.schedule()} for result in (before, after))
    effects, costs = [], [0.0, 0.0]
    for number, job in enumerate(plant.jobs):
        due = ratio(int(plant.routes.d[number]), plant.ticks_per_unit)
        late = [0 if job.due is None else float(max(0, _offset(plant, each[job.name]) - due)) for each in (old, new)]
        costs = [cost + float(job.weight) * time for cost, time in zip(costs, late, strict=True)]
        effects += [Effect(job.name, old[job.name], new[job.name], *late)] if round(late[0] - late[1], 3) else []
    return Comparison(
        round(costs[0] - costs[1], 6), costs[0], sorted(effects, key=lambda each: each.late - each.late_before)
    )


def _offset(plant: Plant, time: float | date) -> Exact:
    if plant.clock and isinstance(time, date):
        return ratio(plant.clock.seconds_until(time), plant.clock.unit_seconds)
    return to_exact(time) - plant.start


def _named(plant: Plant, name: str) -> Machine:
    return next(each for each in plant.machines if each.name == name)
