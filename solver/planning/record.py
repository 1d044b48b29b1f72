"""The record of what the planner has said. It goes from plan to plan, and each entry holds until it has passed."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from functools import reduce
from typing import Any

from solver.model.errors import InputError
from solver.model.plant.history import Entry
from solver.model.plant.machines import spelling
from solver.model.plant.plant import Plant
from solver.model.plant.precedences import steps_before
from solver.model.plant.records import Machine, Operation
from solver.model.plant.small_plant import as_plant
from solver.model.result import Result
from solver.model.worktime import WorkWeek
from solver.planning.revision import single_rows, start_of, with_steps


def entries(plan: Result | Plant, *, only_said: bool = False) -> list[Entry]:
    """Returns all that holds at a plan's start, by default with its list's down times, locks and firm dates."""
    plant = as_plant(plan.instance) if isinstance(plan, Result) else plan
    found = [*plant.history.entries, *_overtime(plant.stations)]
    if not only_said:
        found += [Entry("breakdown", (row.name,), *pair) for row in single_rows(plant) for pair in row.down]
        found += [Entry("firm", (job.name,)) for job in plant.jobs if job.firm]
        found += [lock_entry(plant, at) for at, step in enumerate(plant.operations) if is_locked(step)]
    return holding(plant, dict.fromkeys(found), start_of(plant)) if found else []


def lock_entry(plant: Plant, step: int) -> Entry:
    """Returns the entry for a lock of the operation with that number."""
    return Entry("lock", (plant.names[plant.routes.job[step]], str(plant.operations[step].step)))


def is_locked(step: Operation) -> bool:
    """Tells whether a step has a lock. A frozen one is tied to its machine only for as long as it is frozen."""
    return step.locked is not None or (step.locked_to is not None and step.fixed is None)


def holding(plant: Plant, said: Iterable[Entry], start: Any) -> list[Entry]:
    """Returns those entries that have not passed by that start, and whose orders the plant has or waits for."""
    jobs = dict(zip(plant.names, plant.jobs, strict=True))

    def holds(entry: Entry) -> bool:
        if entry.kind == "breakdown":
            return bool(entry.end > start)
        if entry.kind in ("overtime", "days off", "further"):
            return entry.end is None or bool(entry.end >= start.date())
        job = jobs.get(entry.names[0])
        if job and entry.kind == "lock":
            steps = (step for step in job.operations if step.step == entry.names[1])
            return any(step.locked is not None or step.locked_to for step in steps)
        return entry.end is not None or bool(job and (job.firm or entry.kind != "firm"))

    return list(filter(holds, said))


def _overtime(rows: Iterable[Machine]) -> list[Entry]:
    """Stations that stay on alike share an entry, as a machine does with its tools and operators."""
    alike = defaultdict[tuple[Any, ...], list[str]](list)
    for row in rows:
        by_hours = defaultdict[tuple[bool, float], list[Any]](list)
        for day, hours in row.overtime:
            by_hours[day is None, float(hours)].append(day)
        for (_, hours), days in by_hours.items():
            alike[days[0], days[-1], hours].append(row.name)
    return [Entry("overtime", tuple(names), *figures) for figures, names in alike.items()]


def days_of(entry: Entry) -> list[date]:
    """Returns an entry's days, from its first to its last. Raises InputError."""
    if not (isinstance(entry.begin, date) and isinstance(entry.end, date)):
        raise InputError(f"An entry of the kind {entry.kind!r} needs dates for its begin and its end.")
    return list(map(date.fromordinal, range(entry.begin.toordinal(), entry.end.toordinal() + 1)))


def without(plant: Plant, removed: Iterable[Entry]) -> Plant:
    """Returns the plant in which these entries no longer hold. Raises InputError."""
    return reduce(_without, removed, plant)


def _without(plant: Plant, entry: Entry) -> Plant:
    rows, jobs, days_off = single_rows(plant), list(plant.jobs), plant.days_off
    name, *_ = entry.names or ("",)
    if entry.kind in ("breakdown", "overtime"):
        rows = [_as_usual(plant, row, entry) if row.name in entry.names else row for row in rows]
    elif entry.kind == "days off":
        days = set(WorkWeek.parse(days_off=days_off).days_off).difference(days_of(entry))
        days_off = ",".join(map(date.isoformat, sorted(days))) or None
    elif entry.kind == "further":
        rows = [row._replace(mounted_on="") if row.mounted_on == name else row for row in rows if row.name != name]
        jobs = with_steps(plant, lambda at, step: _without_station(step, name, plant.step_names[at]))
    elif entry.kind == "order":
        jobs = with_steps(plant, lambda at, step: None if plant.names[plant.routes.job[at]] == name else step)
    elif entry.kind == "firm":
        jobs = [job._replace(firm=False) if job.name == name else job for job in jobs]
    elif entry.kind == "lock":
        jobs = with_steps(plant, lambda at, step: _unlocked(plant, at, step, entry))
    rules = plant.changeovers
    if entry.kind == "further" and isinstance(rules, dict):
        rules = {key: time for key, time in rules.items() if not (isinstance(key, tuple) and key[:-2] == (name,))}
    changed = plant.replace(jobs=jobs, machines=rows, days_off=days_off, changeovers=rules)
    said = (each for each in plant.history.entries if each != entry)
    return changed.replace(history=plant.history._replace(entries=(*holding(changed, said, start_of(plant)),)))


def _as_usual(plant: Plant, row: Machine, entry: Entry) -> Machine:
    """Overtime that has been worked stays, since orders that were overdue then count it."""
    if entry.kind == "breakdown":
        return row._replace(down=[pair for pair in row.down if tuple(pair) != (entry.begin, entry.end)])
    start = start_of(plant)
    assert isinstance(start, datetime)
    days = [day for day in days_of(entry) if day >= start.date()] if entry.end else [None]
    return row._replace(
        overtime=[pair for pair in row.overtime if pair[0] not in days or float(pair[1]) != entry.hours]
    )


def _unlocked(plant: Plant, at: int, step: Operation, entry: Entry) -> Operation:
    """A step that was put next gives up its place, and so do the fixed steps that wait for it."""
    if lock_entry(plant, at) == entry:
        return step._replace(locked=None, locked_to=None, fixed=step.fixed if step.progress else None)
    before = steps_before(plant.routes, at) if step.fixed is not None else ()
    is_behind = any(lock_entry(plant, each) == entry and not plant.operations[each].progress for each in before)
    return step._replace(fixed=None) if is_behind else step


def _without_station(step: Operation, name: str, title: str) -> Operation:
    def others(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(each for each in names if spelling(each) != spelling(name))

    def narrowed(record: Any) -> Any:
        return record._replace(machine=others(record.machine), needs=tuple(map(others, record.needs)))

    if step.progress and step.progress.worked and name in (step.progress.machine, *step.progress.uses):
        raise InputError(f"{title!r} is running with {name!r}. Remove that entry once the step is done.")
    step = step._replace(locked_to=None) if step.locked_to == name else step
    return narrowed(step)._replace(modes=tuple(map(narrowed, step.modes)))
