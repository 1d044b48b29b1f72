"""Reads a plant's records as the same values would be read in a file.

Step numbers order the steps, "A|B" is a choice, offsets from UTC count, and a name finds its like in any spelling.
A plant that was stored or exported is spared all this, since it must open as it was saved.
"""

import functools
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from solver.formatting import warning
from solver.model.constraints import respelt
from solver.model.errors import InputError
from solver.model.plant.jobs import CheckedSteps, check_distinct, checked_jobs
from solver.model.plant.machines import aliases, spelling
from solver.model.plant.records import Job, Machine, Operation, When
from solver.model.values import STEP_NUMBER, Spellings, common_zone, composed, has_offset, on_wall_clock, step_key


class Records(NamedTuple):
    """What a plant is made of, once each record has been checked by itself."""

    jobs: list[Job]
    machines: list[Machine]
    changeovers: Any
    notes: tuple[str, ...] = ()


def with_routes_as_meant(records: Records) -> Records:
    """Returns the records with their steps in order, and their names resolved. Raises InputError."""
    jobs = _with_choices(_with_links([_in_step_order(job) for job in records.jobs]), records.machines)
    return _with_families(records._replace(jobs=jobs))


def _in_step_order(job: Job) -> Job:
    try:
        route = _route(tuple([step.step for step in job.operations]))
    except InputError as error:
        raise InputError(f"Job {job.name!r} {error}") from None
    if not route:
        return job
    return job._replace(operations=CheckedSteps(job.operations[at]._replace(step=label) for at, label in route))


@functools.lru_cache(maxsize=1024)
def _route(labels: tuple[str, ...]) -> list[tuple[int, str]]:
    """Returns the places of steps in their order, each with its label, or nothing if they are right as they are."""
    route = _numbered([label for label in labels if label])
    if "" not in labels:
        return route
    if [at for at, _ in route] != list(range(len(route))):
        raise InputError("has steps out of order, and some without a number. Give each step its number.")
    filled = [label or str(number) for number, label in enumerate(labels, 1)]
    if _numbered(filled) or len(set(filled)) < len(set(labels)) - 1 + labels.count(""):
        filled = [label or f"({number})" for number, label in enumerate(labels, 1)]
    return list(enumerate(filled))


def _numbered(labels: Sequence[str]) -> list[tuple[int, str]]:
    """Labels such as "Cut 2" and "Bend 1" number different things, and say nothing of the order."""
    found = [STEP_NUMBER.fullmatch(label) for label in labels]
    if len({each and each.string[: each.start(1)].casefold() for each in found}) != 1 or not found[0]:
        return []
    keys = [step_key(label) or () for label in labels]
    spelt: dict[object, str] = {}
    order = sorted(range(len(labels)), key=keys.__getitem__)
    route = [(at, spelt.setdefault(keys[at], labels[at])) for at in order]
    return [] if route == list(enumerate(labels)) else route


def _with_links(jobs: list[Job]) -> list[Job]:
    check_distinct([composed(job.name) for job in jobs])
    spelt = {composed(job.name): job.name for job in jobs}
    return [
        job._replace(after=tuple(spelt.get(composed(name), name) for name in job.after)) if job.after else job
        for job in jobs
    ]


def _with_choices(jobs: list[Job], table: list[Machine]) -> list[Job]:
    """A name that the machine table has stays whole."""
    named = {(step.machine, *step.needs) for job in jobs for step in job.operations}
    named |= {mode.needs for job in jobs for step in job.operations for mode in step.modes}  # type: ignore[misc]
    if not (marked := {name for lists in named for names in lists for name in names if "|" in name}):
        return jobs
    known = {alias for row in table for alias in aliases(row)}
    parts = {name: [*filter(None, map(str.strip, name.split("|")))] for name in marked if spelling(name) not in known}

    def split(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(part for name in names for part in parts.get(name) or [name])

    def chosen(record: Any) -> Any:
        return record._replace(machine=split(record.machine), needs=tuple(map(split, record.needs)))

    changed = _changed(jobs, lambda step: chosen(step)._replace(modes=tuple(map(chosen, step.modes))))
    return checked_jobs(job._replace(operations=list(job.operations)) for job in changed) if parts else jobs


def _with_families(records: Records) -> Records:
    """Two families may differ in letter case alone. A set-up or a changeover that fits neither takes the first."""
    families = dict.fromkeys(step.family for job in records.jobs for step in job.operations if step.family)
    if not families:
        return records
    spellings = Spellings(families)
    jobs = records.jobs
    if any(spellings.of(family) != family for family in families):
        jobs = _changed(jobs, lambda step: step._replace(family=step.family and spellings.of(step.family)))
    changeovers, openings = respelt(records.changeovers, [row.set_up_for for row in records.machines], families)
    machines = [row._replace(set_up_for=opening) for row, opening in zip(records.machines, openings, strict=True)]
    return records._replace(jobs=jobs, machines=machines, changeovers=changeovers)


def on_one_clock(records: Records, start: When) -> Records:
    """Returns the records with all times as the plant's own clock shows them."""
    times = [job.due for job in records.jobs]
    times += [time for job in records.jobs for step in job.operations for time in (step.release, step.locked) if time]
    times += [edge for row in records.machines for pair in row.down for edge in pair]
    stamps = [time for time in times if isinstance(time, datetime) and has_offset(time)]
    if not stamps or not isinstance(start, date):
        return records
    zone = common_zone(stamps, start)

    def local(time: Any) -> Any:
        return on_wall_clock(time, zone) if has_offset(time) else time

    jobs = _changed(records.jobs, lambda step: step._replace(release=local(step.release), locked=local(step.locked)))
    is_shifted = any(local(stamp) != stamp.replace(tzinfo=None) for stamp in stamps)
    note = f"All times, the start too, are taken in the time zone {zone}."
    return records._replace(
        jobs=[job._replace(due=local(job.due)) for job in jobs],
        machines=[row._replace(down=tuple(tuple(map(local, pair)) for pair in row.down)) for row in records.machines],
        notes=(note if has_offset(start) else warning(note),) * is_shifted,
    )


def _changed(jobs: list[Job], change: Callable[[Operation], Operation]) -> list[Job]:
    return [job._replace(operations=CheckedSteps(map(change, job.operations))) for job in jobs]
