"""The exported columns of a plant's plan, with all that it takes to read the plant and the plan back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain, count
from typing import Any

from solver.exports.schedule_columns import (
    EXPORT_VERSION,
    LONGEST_CELL,
    OPERATION,
    PLANT,
    in_pieces,
    json_cell,
    names_cell,
    needs_cell,
)
from solver.model.constraints import NO_FAMILY
from solver.model.plant.codec import plain_settings, to_plain
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import Mode, Operation
from solver.model.quantities import as_plain


def operation_columns(result: PlantResult) -> dict[str, Any]:
    """Returns the columns in which the plant has anything, by the operations' starts.

    A job's tardiness is on its last row, so that it adds up.
    """
    plant = result.instance
    steps = result.steps
    jobs = plant.routes.job[steps].tolist()
    machines = list(map(result.machine_of, steps))
    places = defaultdict[str | None, Iterator[int]](lambda: count(1))
    starts, finishes = zip(*map(result.times_of, steps), strict=True)
    late = dict(
        zip((plant.routes.starts[1:] - 1).tolist(), map(plant.in_units, result.timeline.tardiness), strict=True)
    )
    return {
        "position": [machine and next(places[machine]) for machine in machines],
        "job": [plant.names[job] for job in jobs],
        "step": [plant.operations[step].step for step in steps],
        "machine": machines,
        "due": [_shown(plant.jobs[job].due) for job in jobs],
        "start": starts,
        "finish": finishes,
        "tardiness": list(map(late.get, steps)),
        OPERATION: [step + 1 for step in steps],
        PLANT: in_pieces(_settings_text(plant), plant.size),
    } | {title: [cells[step] for step in steps] for title, cells in _route_columns(result).items()}


def own_columns(plant: Plant, steps: Sequence[int]) -> dict[str, list[str | None]]:
    """Returns the user's own columns for these operations."""
    extras = [plant.operations[step].extras or {} for step in steps]
    return {title: [cells.get(title) for cells in extras] for title in dict.fromkeys(chain(*extras))}


def _settings_text(plant: Plant) -> str:
    settings = plain_settings(plant) | {"version": EXPORT_VERSION} | ({"unused": plant.unused} if plant.unused else {})
    return json_cell(settings if (kept := kept_changeovers(plant)) is None else settings | {"changeovers": kept})


def kept_changeovers(plant: Plant) -> list[Any] | None:
    """Returns the pairs of the plant's own families if its rows cannot hold the whole table, and otherwise None."""
    if not isinstance(plant.changeovers, dict):
        return None
    settings = plain_settings(plant)
    rules = settings.get("changeovers")
    if not isinstance(rules, list) or len(json_cell(settings)) <= plant.size * (LONGEST_CELL // 2):
        return None
    known = {None, NO_FAMILY, *(step.family for step in plant.operations)}
    known |= {machine.set_up_for for machine in plant.machines}
    kept = [rule for rule in rules if known.issuperset(rule[-3:-1])]
    return kept if len(kept) < len(rules) else None


def _route_columns(result: PlantResult) -> dict[str, list[Any]]:
    """Returns by operation the columns in which the plant has anything. Times are those of the mode in use."""
    plant = result.instance
    steps = plant.operations
    owners = [job for job in plant.jobs for _ in job.operations]
    place = {step: at for at, step in enumerate(plant.routes.first, 1)}
    chosen = list(map(plant.listed_mode, range(plant.size), result.decisions.mode.tolist()))
    is_not_as_listed = any(each.speed != 1 for each in plant.machines) or any(step.progress for step in steps)
    columns: dict[str, list[Any]] = {
        "duration": [as_plain(mode.duration) for mode in chosen],
        "may_use": [
            None if step.machine in ((), (result.machine_of(at),)) else names_cell(step.machine or ())
            for at, step in enumerate(steps)
        ],
        "rest": [as_plain(step.rest) or None for step in steps],
        "wait": [as_plain(step.wait) or None for step in steps],
        "weight": [as_plain(job.weight) for job in owners] if plant.is_weighted else [],
        "release": [_shown(step.release) for step in steps],
        "family": [step.family for step in steps],
        "setup": [as_plain(mode.setup) if mode.setup else None for mode in chosen],
        "changeover": [plant.in_units(ticks) or None for ticks in result.timeline.changeover.tolist()],
        "after": [names_cell(job.after) or None for job in owners],
        "fixed": [place.get(at) for at in range(len(steps))],
        "work": list(map(plant.in_units, result.timeline.work.tolist())) if is_not_as_listed else [],
        "uses": [
            needs_cell([[name] for name in result.uses_of(at)]) or None
            for at in range(len(steps) if plant.resources else 0)
        ],
        "needs": [needs_cell(mode.needs) if mode.needs else None for mode in chosen],
        "overlap": [None if step.overlap == 1 else as_plain(step.overlap) for step in steps],
        "locked": [_shown(step.locked) for step in steps],
        "locked_to": [step.locked_to for step in steps],
        "firm": ["yes" if job.firm else None for job in owners],
        "modes": list(map(_modes_cell, steps, chosen)),
        "progress": [step.progress and json_cell(to_plain(step.progress)) for step in steps],
    }
    return {title: cells for title, cells in columns.items() if cells.count(None) < len(cells)}


def _modes_cell(step: Operation, in_use: Mode | Operation) -> str | None:
    """The mode in use lists only its machines. The rest is in the row's own cells, where it can be read and edited."""
    if not step.modes:
        return None
    return json_cell([[mode.machine] if mode is in_use else to_plain(mode) for mode in step.modes])


def _shown(when: Any) -> Any:
    return when if when is None or isinstance(when, date) else as_plain(when)
