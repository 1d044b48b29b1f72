"""Schedules as rows, with all that it takes to read them back: one for each job of a machine, or step of a plant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import count, cycle
from typing import Any

from solver.exports.rows import Part, Rows, days_late_column, laid_out, own_columns
from solver.exports.schedule_columns import (
    CALENDAR,
    DAYS_LATE,
    EXPORT_VERSION,
    LONGEST_CELL,
    OPERATION,
    OPERATION_COLUMNS,
    PLANT,
    ROUTE_COLUMNS,
    SCHEDULE_COLUMNS,
    SHOP_COLUMNS,
    UNIT,
    in_pieces,
    json_cell,
    names_cell,
    needs_cell,
    write_calendar,
)
from solver.exports.summary import Outcome
from solver.formatting import warning
from solver.model.constraints import NO_FAMILY, is_by_attribute
from solver.model.machine_result import MachineResult
from solver.model.plant.codec import plain_settings, to_plain
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import Mode, Operation
from solver.model.quantities import as_plain

_CUT_CHANGEOVERS = warning(
    "The changeover table is too long for this export, which keeps only the pairs that its own jobs need. "
    "To plan other families, give the whole table again."
)


def schedule_tables(outcomes: Iterable[object], *, with_days_late: bool = False) -> dict[str, Rows]:
    """Returns by a sheet's name the rows of the single machines, and of the plants. It always has one of the two."""
    machines = []
    plants = []
    for outcome in outcomes:
        if isinstance(outcome, PlantResult):
            plants.append(Part(outcome, operation_columns(outcome), own_columns(outcome.instance, outcome.steps)))
        elif isinstance(outcome, MachineResult):
            days = days_late_column(outcome) if with_days_late else {}
            machines.append(Part(outcome, machine_columns(outcome) | days, outcome.extra_columns()))
    tables = {}
    if machines or not plants:
        tables["Schedules"] = laid_out(machines, SCHEDULE_COLUMNS, [*SHOP_COLUMNS, UNIT], [CALENDAR, DAYS_LATE])
    if plants:
        tables["Operations"] = laid_out(plants, OPERATION_COLUMNS, [*ROUTE_COLUMNS, OPERATION, UNIT], [PLANT])
    return tables


def export_notes(outcome: Outcome) -> list[str]:
    """Returns a note for what the outcome's exported schedule leaves out."""
    if isinstance(outcome, PlantResult):
        is_cut = kept_changeovers(outcome.instance) is not None
    else:
        is_cut = isinstance(outcome, MachineResult) and loses_changeovers(outcome)
    return [_CUT_CHANGEOVERS] if is_cut else []


def machine_columns(result: MachineResult) -> dict[str, Any]:
    """Returns the columns in which the list has anything, by place in the sequence."""
    instance = result.instance
    columns = result.slot_columns() | result.shop_columns() | _changeover_rules(result)
    if instance.clock:
        columns[CALENDAR] = [write_calendar(instance.clock)] * len(instance)
    elif instance.shop.r is not None or instance.shop.changes:  # the first job need not begin at the start
        columns[CALENDAR] = [str(instance.in_units(instance.start_tick))] * len(instance)
    return columns


def _changeover_rules(result: MachineResult) -> dict[str, list[Any]]:
    """Returns the columns that it takes to read the same changeovers back."""
    instance = result.instance
    rules: Any = instance.changeovers
    columns: dict[str, list[Any]] = {}
    if instance.set_up_for:
        columns["set_up_for"] = [instance.set_up_for] * len(instance)
    if instance.setups:
        columns["setup"] = [as_plain(instance.setups[job]) for job in result.order]
    if is_by_attribute(rules):
        columns["changeover_rule"] = [json_cell({name: as_plain(time) for name, time in rules.items()})] * len(instance)
    elif isinstance(rules, dict):
        columns["changeover_rule"] = _table_cells(result)[0]
    elif rules:
        columns["changeover_rule"] = [as_plain(rules)] * len(instance)
    return columns


def loses_changeovers(result: MachineResult) -> bool:
    """Tells whether the result's rows cannot hold its whole table of changeovers."""
    rules = result.instance.changeovers
    return isinstance(rules, dict) and not is_by_attribute(rules) and not _table_cells(result)[1]


def _table_cells(result: MachineResult) -> tuple[list[str | None], bool]:
    """Spreads a table over the rows. The first row of each family holds the changes into it, as [from, time].

    Changes into families that no job has are shared out as [from, to, time], unless a workbook could not hold them.
    Returns the cells, and whether they hold the whole table.
    """
    rules: Any = result.instance.changeovers
    families = [(result.instance.families or ())[job] for job in result.order]
    into: dict[str, list[Any]] = defaultdict(list)
    for (source, target), time in rules.items():
        into[target].append([source, as_plain(time)])
    needed = [into.pop(family, []) for family in families]
    whole = [list(entries) for entries in needed]
    spare = ([source, target, time] for target, entries in into.items() for source, time in entries)
    for entry, entries in zip(spare, cycle(whole)):
        entries.append(entry)
    cells = [json_cell(entries) if entries else None for entries in whole]
    if all(len(cell or "") <= LONGEST_CELL // 2 for cell in cells):
        return cells, True
    return [json_cell(entries) if entries else None for entries in needed], not into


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
