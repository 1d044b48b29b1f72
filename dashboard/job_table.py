"""Jobs and schedules as tables for people to read."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import groupby
from typing import Any

from dashboard.charts.style import titled
from dashboard.words import amount, days_late, when
from solver import Instance, Job, Mode, Operation, Plant
from solver.model.machine_result import MachineResult
from solver.model.problem import Problem
from solver.model.result import Slot

Columns = list[tuple[str, list[Any]]]

_MOST_MODES = 3


def job_rows(problem: Problem, *, several: bool) -> Iterator[dict[str, str]]:
    """Yields a row of texts for each job. With `several` problems, a row also names its list."""
    if isinstance(problem, Instance):
        yield from _machine_rows(problem, several)
    if isinstance(problem, Plant):
        for number, job in enumerate(problem.jobs):
            row = {
                "Order": job.name,
                "Due": when(problem.due_of(number)),
                "Route": " → ".join(route_stages(problem, job)),
            }
            yield row | ({"List": problem.name} if several else {})


def route_stages(plant: Plant, job: Job) -> list[str]:
    """Describes each stage of a job's route. Steps that run side by side share a stage."""
    stages = groupby(job.operations, lambda step: step.step)
    return [" + ".join(_step_text(step, plant.unit) for step in steps) for _, steps in stages]


def _step_text(step: Operation, unit: str | None) -> str:
    wait = amount(float(step.wait), unit)
    if not step.machine:
        return f"outside {wait}"
    ways = []
    for mode in step.modes[:_MOST_MODES] or [Mode(step.machine, step.duration)]:
        setup = step.setup if mode.setup is None else mode.setup
        needs = step.needs if mode.needs is None else mode.needs
        way = f"{_any_of(mode.machine)}: {amount(float(mode.duration), unit)}"
        way += f" (and {amount(float(setup), unit)} of set-up)" if setup else ""
        ways.append(way + (f" with {' and '.join(map(_any_of, needs))}" if needs else ""))
    if more := len(step.modes[_MOST_MODES:]):
        ways.append(f"{more:,} more")
    return ", or ".join(ways) + (f", then wait {wait}" if step.wait else "")


def _any_of(names: str | Sequence[str]) -> str:
    return names if isinstance(names, str) else " or ".join(names)


def _machine_rows(instance: Instance, several: bool) -> Iterator[dict[str, str]]:
    shop = instance.shop
    group = {"Machine": instance.machine} if instance.machine else {"List": instance.name} if several else {}
    for job, name in enumerate(instance.names):
        duration = amount(instance.in_units(instance.p[job]), instance.unit)
        row = {"Job": name, "Duration": duration, "Due": when(instance.due_of(job))} | group
        if shop.w is not None:
            row["Weight"] = amount(int(shop.w[job]) / instance.weight_scale, None)
        if (release := instance.release_of(job)) is not None:
            row["Earliest start"] = when(release)
        if instance.families:
            row["Family"] = instance.families[job]
        if instance.setups:
            row["Set-up at a change"] = amount(float(instance.setups[job]), instance.unit)
        if shop.after:
            row["Must follow"] = ", ".join(instance.names[other] for other in shop.after[job])
        yield row


def schedule_columns(result: MachineResult) -> Columns:
    """Returns one machine's schedule as (title, cells) pairs."""
    instance = result.instance
    shop = result.shop_columns()
    unit = instance.unit
    places, jobs, durations, dues, starts, finishes, late = map(list, zip(*result.schedule(), strict=True))

    def times(values: list[Any]) -> list[Any]:
        return [None if value is None else when(value) for value in values] if instance.clock else values

    columns = [("Place", places), ("Job", jobs)]
    if "family" in shop:
        columns += [
            ("Family", shop["family"]),
            (titled("Changeover", unit), [time or None for time in shop["changeover"]]),
        ]
    columns += [(titled("Duration", unit), durations), ("Due", times(dues)), ("Start", times(starts))]
    columns.append(("Finish", times(finishes)))
    if instance.clock:
        columns.append(("Days late", [slot_days_late(instance, slot) for slot in result.schedule()]))
    columns.append((titled("Late by", unit), late))
    if "weight" in shop:
        columns += [("Weight", shop["weight"]), ("Late by × weight", shop["weighted_tardiness"])]
    if "release" in shop:
        columns.append(("Earliest start", times(shop["release"])))
    columns += [
        (title, shop[field]) for field, title in (("after", "Must follow"), ("fixed", "Fixed")) if field in shop
    ]
    return columns + list(result.extra_columns().items())


def slot_days_late(problem: Problem, slot: Slot) -> int | None:
    """Returns by how many working days a job misses its date, or None if it is on time or has no calendar date."""
    if problem.clock and slot.tardiness and isinstance(slot.due, date) and isinstance(slot.finish, datetime):
        return days_late(problem.clock.week, slot.due, slot.finish)
    return None


def grouping_columns(result: MachineResult) -> dict[str, list[str]]:
    """Returns the columns by which tardiness can be broken down, with their cells in schedule order."""
    families = result.instance.families
    return result.extra_columns() | ({"Family": [families[job] for job in result.order]} if families else {})
