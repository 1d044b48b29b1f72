"""Schedules as rows, with all that it takes to read them back: one for each job of a machine, or step of a plant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import count, cycle, repeat
from typing import Any

from solver.exports.rows import Part, Rows, job_columns, laid_out, own_columns, step_columns, without_empty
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
            plants.append(Part(outcome, _operation_columns(outcome), own_columns(outcome.instance, outcome.steps)))
        elif isinstance(outcome, MachineResult):
            columns = job_columns(outcome) if with_days_late else outcome.slot_columns()
            machines.append(Part(outcome, columns | _shop_columns(outcome), outcome.extra_columns()))
    tables = {}
    if machines or not plants:
        tables["Schedules"] = laid_out(machines, SCHEDULE_COLUMNS, [*SHOP_COLUMNS, UNIT], [CALENDAR, DAYS_LATE])
    if plants:
        tables["Operations"] = laid_out(plants, OPERATION_COLUMNS, [*ROUTE_COLUMNS, OPERATION, UNIT], [PLANT])
    return tables


def export_notes(outcome: object) -> list[str]:
    """Returns a note for what the outcome's exported schedule leaves out."""
    if isinstance(outcome, MachineResult):
        rules = outcome.instance.changeovers
        is_cut = isinstance(rules, dict) and not is_by_attribute(rules) and not _table_cells(outcome)[1]
    else:
        is_cut = isinstance(outcome, PlantResult) and _kept_changeovers(outcome.instance) is not None
    return [_CUT_CHANGEOVERS] if is_cut else []


def _shop_columns(result: MachineResult) -> dict[str, Any]:
    """Returns those further columns in which one machine's list has anything, by place in the sequence."""
    instance = result.instance
    rules: Any = instance.changeovers
    columns = result.shop_columns()
    on_every_row: dict[str, Any] = {"set_up_for": instance.set_up_for}
    if instance.setups:
        columns["setup"] = [as_plain(instance.setups[job]) for job in result.order]
    if is_by_attribute(rules):
        on_every_row["changeover_rule"] = json_cell({name: as_plain(time) for name, time in rules.items()})
    elif isinstance(rules, dict):
        columns["changeover_rule"] = _table_cells(result)[0]
    elif rules:
        on_every_row["changeover_rule"] = as_plain(rules)
    if instance.clock:
        on_every_row[CALENDAR] = write_calendar(instance.clock)
    elif instance.shop.r is not None or instance.shop.changes:  # the first job need not begin at the start
        on_every_row[CALENDAR] = str(instance.in_units(instance.start_tick))
    return columns | {title: repeat(cell) for title, cell in on_every_row.items() if cell}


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


def _operation_columns(result: PlantResult) -> dict[str, Any]:
    """Returns the columns in which the plant has anything, by the operations' starts."""
    plant = result.instance
    steps = result.steps
    columns = step_columns(result, steps)
    if not (any(each.speed != 1 for each in plant.machines) or any(step.progress for step in plant.operations)):
        del columns["work"]  # it is the duration as listed
    places = defaultdict[str | None, Iterator[int]](lambda: count(1))
    columns["position"] = [machine and next(places[machine]) for machine in columns["machine"]]
    last_steps = (plant.routes.starts[1:] - 1).tolist()  # they hold their jobs' tardiness, so that it adds up
    late = dict(zip(last_steps, map(plant.in_units, result.timeline.tardiness), strict=True))
    columns |= {"tardiness": list(map(late.get, steps)), OPERATION: [step + 1 for step in steps]}
    settings = plain_settings(plant) | {"version": EXPORT_VERSION} | ({"unused": plant.unused} if plant.unused else {})
    if (kept := _kept_changeovers(plant)) is not None:
        settings["changeovers"] = kept
    columns[PLANT] = in_pieces(json_cell(settings), plant.size)
    listed = without_empty(_route_columns(result))
    return without_empty(columns) | {title: [cells[step] for step in steps] for title, cells in listed.items()}


def _kept_changeovers(plant: Plant) -> list[Any] | None:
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
    """Returns by operation what the plant asks for. Times are those of the mode in use."""
    plant = result.instance
    steps = plant.operations
    owners = [job for job in plant.jobs for _ in job.operations]
    place = {step: at for at, step in enumerate(plant.routes.first, 1)}
    chosen = list(map(plant.listed_mode, range(plant.size), result.decisions.mode.tolist()))
    return {
        "due": [_shown(job.due) for job in owners],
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
        "after": [names_cell(job.after) or None for job in owners],
        "fixed": [place.get(at) for at in range(len(steps))],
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


def _modes_cell(step: Operation, in_use: Mode | Operation) -> str | None:
    """The mode in use lists only its machines. The rest is in the row's own cells, where it can be read and edited."""
    if not step.modes:
        return None
    return json_cell([[mode.machine] if mode is in_use else to_plain(mode) for mode in step.modes])


def _shown(when: Any) -> Any:
    return when if when is None or isinstance(when, date) else as_plain(when)
