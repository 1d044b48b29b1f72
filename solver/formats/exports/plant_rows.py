"""A plant's plan as rows: one for each operation, and one for each job."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from solver.formats.grid import first_few
from solver.formats.schedule_columns import (
    JOB_COLUMNS,
    OPERATION,
    OPERATION_COLUMNS,
    PLANT,
    QUEUE_COLUMNS,
    REASON_COLUMNS,
    ROUTE_COLUMNS,
    UNIT,
    in_pieces,
    names_cell,
)
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.reasons import PARTS, queueing_by_machine
from solver.model.plant.settings import plain_settings
from solver.model.quantities import as_plain

Rows = Iterator[Sequence[Any]]


def operation_rows(results: Sequence[PlantResult]) -> Rows:
    """By start. A job's tardiness stands on its last row, so that the column adds up."""
    figures = [_route_columns(result) for result in results]
    ours = [title for title in ROUTE_COLUMNS if any(title in columns for columns in figures)]
    fixed, titles = [*OPERATION_COLUMNS, *ours, OPERATION, UNIT], _own_titles(results)
    yield [*fixed, *_apart_from(titles, [*fixed, PLANT]), PLANT]
    for result, columns in zip(results, figures, strict=True):
        plant, places = result.instance, Counter[str | None]()
        settings = json.dumps(plain_settings(plant), ensure_ascii=False, separators=(",", ":"))
        for step, piece in zip(result.steps, in_pieces(settings, plant.size), strict=True):
            job, operation, machine = int(plant.routes.job[step]), plant.operations[step], result.machine_of(step)
            places[machine] += 1
            is_last = step + 1 == plant.routes.starts[job + 1]
            yield [
                *(result.name, result.method, machine and places[machine], plant.names[job], operation.step, machine),
                *(as_plain(operation.duration), _shown(plant.jobs[job].due), *result.times_of(step)),
                plant.in_units(result.timeline.tardiness[job]) if is_last else None,
                *(columns[title][step] if title in columns else None for title in ours),
                *(step + 1, plant.unit, *((operation.extras or {}).get(title) for title in titles), piece),
            ]


def _route_columns(result: PlantResult) -> dict[str, list[Any]]:
    """By operation, and only for what the plant has."""
    plant, steps = result.instance, result.instance.operations
    owners, place = (
        [job for job in plant.jobs for _ in job.operations],
        {step: at for at, step in enumerate(plant.routes.first, 1)},
    )
    columns: dict[str, list[Any]] = {
        "may_use": [
            None if step.machine in ((), (result.machine_of(at),)) else names_cell(step.machine or ())
            for at, step in enumerate(steps)
        ],
        "wait": [as_plain(step.wait) or None for step in steps],
        "weight": [as_plain(job.weight) for job in owners] if plant.is_weighted else [],
        "release": [_shown(step.release) for step in steps],
        "family": [step.family for step in steps],
        "setup": [as_plain(step.setup) or None for step in steps],
        "changeover": [plant.in_units(ticks) or None for ticks in result.timeline.changeover.tolist()],
        "after": [names_cell(job.after) or None for job in owners],
        "fixed": [place.get(at) for at in range(len(steps))],
    }
    return {title: cells for title, cells in columns.items() if cells.count(None) < len(cells)}


def job_rows(results: Sequence[PlantResult]) -> Rows:
    """By finish, with those of the user's columns that say one thing of each job."""
    weighs, shared = (
        any(result.instance.is_weighted for result in results),
        [job_columns(result.instance) for result in results],
    )
    fixed = [*JOB_COLUMNS, *(["weight", "weighted_tardiness"] * weighs), "work", "steps", UNIT]
    titles = list(dict.fromkeys(title for columns in shared for title in columns))
    yield [*fixed, *_apart_from(titles, fixed)]
    for result, columns in zip(results, shared, strict=True):
        plant = result.instance
        for job, slot in zip(result.order, result.schedule(), strict=True):
            yield [
                *(result.name, result.method, slot.job, slot.due, slot.start, slot.finish, slot.tardiness),
                *([as_plain(plant.jobs[job].weight), plant.cost_in_units(result.timeline.cost[job])] * weighs),
                *(slot.duration, len(plant.jobs[job].operations), plant.unit),
                *(columns[title][job] if title in columns else None for title in titles),
            ]


def reason_rows(results: Sequence[PlantResult]) -> Rows:
    yield [*REASON_COLUMNS, *PARTS, "queueing", "queued_at", "queued_behind", UNIT]
    for result in results:
        for each in result.why_late():
            at = "; ".join(f"{machine}: {time:g}" for machine, time in each.queueing.items())
            yield [
                *(result.name, result.method, each.job, each.due, each.finish, each.late_by, each.alone),
                *(*each.parts.values(), round(sum(each.queueing.values()), 9)),
                *(at, first_few(list(each.behind)), result.instance.unit),
            ]


def queue_rows(results: Sequence[PlantResult]) -> Rows:
    yield [*QUEUE_COLUMNS, UNIT]
    for result in results:
        for machine, figures in queueing_by_machine(result.why_late()).items():
            yield [result.name, result.method, machine, *figures, result.instance.unit]


def job_columns(plant: Plant) -> dict[str, list[str]]:
    """The user's own columns whose cells never differ within a job."""
    columns = {}
    for title in dict.fromkeys(title for step in plant.operations for title in step.extras or ()):
        cells = [{(step.extras or {}).get(title, "") for step in job.operations} - {""} for job in plant.jobs]
        if all(len(texts) <= 1 for texts in cells):
            columns[title] = [min(texts, default="") for texts in cells]
    return columns


def _own_titles(results: Sequence[PlantResult]) -> list[str]:
    steps = (step for result in results for step in result.instance.operations)
    return list(dict.fromkeys(title for step in steps for title in step.extras or ()))


def _apart_from(titles: list[str], ours: list[str]) -> list[str]:
    return [f"{title} (yours)" if title.lower() in ours else title for title in titles]


def _shown(when: Any) -> Any:
    return when if when is None or isinstance(when, date) else as_plain(when)
