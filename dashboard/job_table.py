"""Jobs and schedules as tables for people to read."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import groupby
from typing import Any

from dashboard.charts.style import titled
from dashboard.words import amount, days_late, when
from solver import Instance, Job, Operation, Plant
from solver.model.machine_result import MachineResult
from solver.model.problem import Problem
from solver.model.result import Slot

Columns = list[tuple[str, list[Any]]]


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

    def step_text(step: Operation) -> str:
        work = f"{' or '.join(step.machine or ())} {amount(float(step.duration), plant.unit)}"
        work += f" (and {amount(float(step.setup), plant.unit)} of set-up)" if step.setup else ""
        wait = amount(float(step.wait), plant.unit)
        return f"outside {wait}" if not step.machine else f"{work}, then wait {wait}" if step.wait else work

    stages = groupby(job.operations, lambda step: step.step)
    return [" + ".join(map(step_text, steps)) for _, steps in stages]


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
