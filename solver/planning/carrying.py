"""What a new list takes over from the last plan: all that it does not say about the plant, and the record."""

from collections.abc import Sequence
from typing import Any

from solver.formatting import warning
from solver.model.constraints import ATTRIBUTE_SEPARATOR, NO_FAMILY, is_by_attribute
from solver.model.errors import InputError
from solver.model.plant.history import Entry
from solver.model.plant.machines import aliases, spelling
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job, Machine
from solver.model.plant.small_plant import UNNAMED
from solver.model.worktime import WorkWeek
from solver.planning.again import set_up
from solver.planning.events import with_event
from solver.planning.record import days_of
from solver.planning.revision import in_real_time, single_rows


def on_machines_of(plant: Plant, jobs: Sequence[Job]) -> Sequence[Job]:
    """Returns checked jobs that name no machine as work for any of the plant's, and others as they are."""
    if plant.fleet.named(UNNAMED) or {step.machine for job in jobs for step in job.operations} != {(UNNAMED,)}:
        return jobs
    names = [each.name for each in plant.machines]
    return [job._replace(operations=[step._replace(machine=names) for step in job.operations]) for job in jobs]


def in_plant_of(old: Plant, fresh: Plant, taken: Sequence[Job], *, is_timeless: bool) -> Plant:
    """Returns a new list with the `taken` orders, in the last plan's plant and with its record. Raises InputError.

    The old plant comes from `in_use`, and the new one from `in_words_of`. A list that `is_timeless` has no hours of its
    own. The plan's locks are left out, since they go with its steps.
    """
    if fresh.unit and old.unit and fresh.unit != old.unit:
        cure = f"Set its unit to {old.unit}"
        raise InputError(f"The new list is in {fresh.unit}, and the plan in {old.unit}. {cure}.", needs=["unit"])
    if old.changeovers and not fresh.has_families:
        cure = "Give the role of the family to the column that holds them"
        raise InputError(f"The plan has changeovers, but the new list has no families. {cure}.", needs=["columns"])
    week = old if is_timeless or not (fresh.hours or fresh.days) else fresh
    days_off = {*WorkWeek.parse(days_off=fresh.days_off or old.days_off).days_off}
    days_off.update(day for entry in old.history.entries if entry.kind == "days off" for day in days_of(entry))
    own = on_machines_of(old, [in_real_time(fresh, job) for job in fresh.jobs])
    promised = _promises(old, fresh)
    own = [
        job._replace(due=promised[job.name], firm=True) if job.name in promised and not job.firm else job for job in own
    ]
    jobs = [*own, *taken]
    has_families = any(step.family is not None for job in jobs for step in job.operations)
    waiting = (fresh.history.held | fresh.history.unread).difference(job.name for job in jobs)
    listed = {*fresh.names}
    entries = [
        entry._replace(end=promised.get(entry.names[0]) if entry.names[0] in waiting else None)
        if entry.kind == "firm"
        else entry
        for entry in old.history.entries
        if entry.kind != "lock" and (entry.kind != "order" or entry.names[0] not in listed)
    ]
    plant = fresh.replace(
        jobs=jobs,
        machines=_stations(old, fresh),
        hours=week.hours,
        days=week.days,
        days_off=sorted(days_off),
        unit=fresh.unit or old.unit,
        changeovers=old.changeovers if fresh.changeovers is None and has_families else fresh.changeovers,
        history=fresh.history._replace(entries=tuple(entries), ready=old.history.ready),
    )
    for entry in (entry for entry in entries if entry.kind == "further"):
        plant = with_event(plant, entry) if any(each.name == entry.names[1] for each in plant.stations) else plant
    return plant


def _promises(old: Plant, fresh: Plant) -> dict[str, Any]:
    """Returns the firm dates that go on. A list with its own takes over only those that the planner has made."""
    made = old.history.orders("firm") if fresh.routes.is_firm.any() else old.names
    on_hold = {each.names[0]: each.end for each in old.history.entries if each.kind == "firm" and each.end is not None}
    return on_hold | {job.name: job.due for job in old.jobs if job.firm and job.name in made}


def _stations(old: Plant, fresh: Plant) -> list[Machine]:
    """A list that describes none of its machines has the old ones. The same goes for its tools and operators.

    A station keeps its spelling, by which the plan and the record know it.
    """
    rows = {spelling(row.name): row for row in single_rows(fresh)}
    described = {bool(row.kind) for row in rows.values() if row.group or row.hours or row.days or row.speed != 1}
    before = {spelling(row.name): row._replace(set_up_for=None, mounted_on=None) for row in old.machine_table}
    groups = {alias for row in before.values() for alias in aliases(row)} - before.keys() | {spelling(UNNAMED)}
    stand_ins = {key for key, row in rows.items() if key in groups - before.keys() and not (row.group or row.hours)}
    twins = {spelling(entry.names[0]) for entry in old.history.entries if entry.kind == "further"}
    stations = {}
    for key, was in before.items():
        if own := rows.get(key):
            base = own if bool(own.kind) in described else was
            said = (pair for pair in was.down if base is not own or _is_entered(old, was, pair))
            stations[key] = base._replace(
                name=was.name,
                down=[*dict.fromkeys((*own.down, *said))],
                overtime=[*(dict(was.overtime) | dict(own.overtime)).items()],
                set_up_for=own.set_up_for,
                mounted_on=own.mounted_on,
                was_used=was.was_used,
                is_mould=own.is_mould if was.is_mould is None else was.is_mould,
            )
        elif bool(was.kind) not in described or key in twins or aliases(was) & stand_ins:
            stations[key] = was
    return [*stations.values(), *(row for key, row in rows.items() if key not in before and key not in stand_ins)]


def _is_entered(plant: Plant, station: Machine, down: tuple[Any, Any]) -> bool:
    return Entry("breakdown", (station.name,), *down) in plant.history.entries


def with_set_ups(fresh: Plant, families: dict[str, str], moulds: dict[str, str], old: Plant) -> Plant:
    """Returns the new list with these set-ups. If it lacks a machine's family, the old table gives its changeovers."""
    rules = fresh.changeovers
    lost = []
    if isinstance(rules, dict) and not is_by_attribute(rules):
        if isinstance(old.changeovers, dict) and not is_by_attribute(old.changeovers):
            known = {key[-2] for key in rules} | {None}
            rules = {key: time for key, time in old.changeovers.items() if key[-2] not in known} | rules
        lost = _lacking_changeovers(fresh, families, rules)
    elif isinstance(rules, dict):
        lost = [name for name, family in families.items() if family.count(ATTRIBUTE_SEPARATOR) < len(rules) - 1]
    kept = {name: family for name, family in families.items() if name not in lost}
    note = warning(f"Some changeovers from the last family on {', '.join(lost)} are unknown, so it starts afresh.")
    notes = [*fresh.notes, note] if lost else fresh.notes
    return fresh.replace(machines=set_up(fresh, kept, moulds), changeovers=rules, notes=notes)


def _lacking_changeovers(plant: Plant, families: dict[str, str], rules: dict[Any, Any]) -> list[str]:
    """Returns the machines for which the table has no time from their family to one that can run there."""
    names = {key[0] for key in rules if len(key) == 3}
    work = set(zip(plant.routes.pool.tolist(), (step.family or NO_FAMILY for step in plant.operations), strict=True))
    lacking = []
    for number, machine in enumerate(plant.machines):
        if source := families.get(machine.name):
            rows = [(), *((name,) for name in names if number in plant.fleet.named(name))]
            targets = {family for pool, family in work if number in plant.routes.pools[pool]} - {source}
            if not all(any((*row, source, target) in rules for row in rows) for target in targets):
                lacking.append(machine.name)
    return lacking
