"""Adds an entry to a plant's record, to try what would help or to enter what has happened.

The plant comes from `in_use`, `advanced` or `following`, so that its search starts from the plan in use.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from solver.model.arguments import one_or_more
from solver.model.errors import InputError
from solver.model.plant.history import Entry
from solver.model.plant.machines import spelling, week_of
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job, Machine, Operation
from solver.model.worktime import WorkWeek
from solver.planning.fixing import with_stuck_steps_freed
from solver.planning.record import days_of
from solver.planning.revision import single_rows, with_steps
from solver.searches.routes.steadiness import RUSH

Event = Entry | Job  # a job is a rush order

_LONGEST_OVERTIME = timedelta(days=366)


def with_event(plant: Plant, event: Event) -> Plant:
    """Returns the plant in which an entry holds, or that has one more order. Raises InputError."""
    if isinstance(event, Job):
        return _with_rush_order(plant, event)
    if not isinstance(event, Entry) or event.kind not in _ADDERS:
        raise InputError(f"{event!r} cannot be added. Give a Job, or an Entry of the kind {', '.join(_ADDERS)}.")
    entry = event._replace(names=tuple(map(str, one_or_more(event.names))))
    add, needed = _ADDERS[entry.kind]
    if lacking := [field for field in needed if getattr(entry, field) in (None, ())]:
        raise InputError(f"An entry of the kind {entry.kind!r} needs its {' and '.join(lacking)}.")
    return add(plant, entry)


def _with_breakdown(plant: Plant, entry: Entry) -> Plant:
    if entry.begin == entry.end:
        raise InputError(f"The breakdown of {entry.names[0]!r} must end after it begins. Correct one of its times.")
    for name in entry.names:
        number, rows = station_number(plant, name), single_rows(plant)
        rows[number] = rows[number]._replace(down=[*rows[number].down, (entry.begin, entry.end)])  # type: ignore[list-item]
        plant = plant.replace(machines=rows)
        said = Entry("breakdown", (rows[number].name,), *single_rows(plant)[number].down[-1])
        plant = plant.replace(history=plant.history.plus(said))
    return with_stuck_steps_freed(plant)


def _with_overtime(plant: Plant, entry: Entry) -> Plant:
    """All that a station works with stays on too, since it could not use those hours alone."""
    rows = single_rows(plant)
    named = {station_number(plant, name) for name in entry.names}
    for number in sorted(named.union(*(helpers_of(plant, each) for each in named))):
        row = rows[number]
        if number in named and not has_room(plant, row):
            raise InputError(f"{row.name!r} has no hours left in its working days. Try a further machine.")
        days = _overtime_days(plant, row, entry) if has_room(plant, row) else []
        if number in named and not days:
            raise InputError(f"{row.name!r} has no working day left up to {entry.end}. Choose a later day.")
        rows[number] = row._replace(overtime=[*row.overtime, *((day, entry.hours or 0) for day in days)])
    return plant.replace(machines=rows)


def _overtime_days(plant: Plant, station: Machine, entry: Entry) -> Sequence[date | None]:
    """Returns a station's working days in the entry whose overtime would not be over by the plant's start."""
    assert plant.clock
    start = plant.clock.start
    if entry.begin is entry.end is None:
        return [None]
    days = days_of(entry._replace(begin=entry.begin or start.date() - timedelta(1)))
    if days and days[-1] - start.date() > _LONGEST_OVERTIME:
        raise InputError(f"{entry.end} is over a year ahead. Correct it, or leave it out for overtime on every day.")
    week = week_of(station, plant.hours, plant.days, plant.days_off)
    working = (day for day in days if week.shifts[day.weekday()] and day not in week.days_off)
    return [day for day in working if week.closing(day) + timedelta(hours=float(entry.hours or 0)) > start]


def has_room(plant: Plant, station: Machine) -> bool:
    """Tells whether some working day of a station could be longer."""
    if not plant.clock:
        return False
    week = week_of(station, plant.hours, plant.days, None)
    return any(week.longer_day(weekday, 60) != shifts for weekday, shifts in enumerate(week.shifts))


def helpers_of(plant: Plant, number: int) -> set[int]:
    """Returns the other stations that some step may take together with this one."""
    teams = ((seat.machine, *seat.uses) for seat in plant.routes.modes)
    return {station for team in teams if number in team for station in team} - {number}


def _with_further(plant: Plant, entry: Entry) -> Plant:
    """The twin has its model's hours, times and changeovers, but not its down time. It may have a row already."""
    rows = single_rows(plant)
    model = rows[station_number(plant, entry.names[-1])]
    twin = entry.names[0] if entry.names[1:] else f"{model.name} (new)"
    while not entry.names[1:] and (plant.fleet.named(twin) or plant.fleet.named(twin, resources=True)):
        twin += "'"
    if all(row.name != twin for row in rows):
        rows.append(model._replace(name=twin, down=(), set_up_for=None, mounted_on="" if model.is_mould else None))
    key = spelling(model.name)

    def widened(names: Sequence[str]) -> tuple[str, ...]:
        return (*names, twin) if key in map(spelling, names) and twin not in names else tuple(names)

    def with_choice(record: Any) -> Any:
        return record._replace(machine=widened(record.machine), needs=tuple(map(widened, record.needs)))

    def offered(_: int, step: Operation) -> Any:
        return with_choice(step)._replace(modes=tuple(map(with_choice, step.modes)))

    rules = plant.changeovers
    if isinstance(rules, dict):
        own = (row for row in rules if isinstance(row, tuple) and len(row) == 3 and spelling(row[0]) == key)
        rules = rules | {(twin, *row[1:]): rules[row] for row in own}
    history = plant.history.plus(Entry("further", (twin, model.name)))
    return plant.replace(jobs=with_steps(plant, offered), machines=rows, changeovers=rules, history=history)


def _with_days_off(plant: Plant, entry: Entry) -> Plant:
    if not (days := days_of(entry)):
        raise InputError("The last day off is before the first. Correct one of them.")
    said = Entry("days off", (), days[0], days[-1])
    days += WorkWeek.parse(days_off=plant.days_off).days_off
    return plant.replace(days_off=sorted({*days}), history=plant.history.plus(said))


def _with_priority(plant: Plant, entry: Entry) -> Plant:
    """A rush only steers the search. A firm date is the entry's end, or else the order's due date."""
    if unknown := [name for name in entry.names if name not in plant.names]:
        raise InputError(f"There is no order called {unknown[0]!r}. It may be done by then.")
    jobs = [
        job._replace(due=job.due if entry.end is None else entry.end, firm=True)
        if entry.kind == "firm" and job.name in entry.names
        else job
        for job in plant.jobs
    ]
    return plant.replace(jobs=jobs, history=plant.history.plus(*(Entry(entry.kind, (name,)) for name in entry.names)))


_ADDERS = {  # by kind: how an entry is added, and the fields that it needs
    "breakdown": (_with_breakdown, ("names", "begin", "end")),
    "overtime": (_with_overtime, ("names", "hours")),
    "days off": (_with_days_off, ("begin", "end")),
    "further": (_with_further, ("names",)),
    "rush": (_with_priority, ("names",)),
    "firm": (_with_priority, ("names",)),
}


def _with_rush_order(plant: Plant, job: Job) -> Plant:
    """It outweighs all others. Without a date of its own, it is made as soon as can be."""
    changed = plant.with_job(job if job.due is None else job._replace(weight=urgent_weight(plant)))
    entries = [Entry("order", changed.names[-1:]), *[Entry("rush", changed.names[-1:])] * (job.due is None)]
    return changed.replace(history=plant.history.plus(*entries))


def urgent_weight(plant: Plant) -> Any:
    """Returns a weight that puts an order ahead of all others."""
    return RUSH * max(1, *(job.weight for job in plant.jobs))


def station_number(plant: Plant, name: str) -> int:
    """Returns the number of the machine, tool or operator of that name. Raises InputError."""
    for number, station in enumerate(plant.stations):
        if spelling(station.name) == spelling(name):
            return number
    raise InputError(f"The plant has no machine, tool or operator called {name!r}. Check the name.")
