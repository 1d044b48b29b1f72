"""An operation for each row of a plant's list."""

from collections.abc import Sequence
from itertools import repeat
from typing import Any, NamedTuple

from solver.formats.cells.numerals import Amount
from solver.formats.grid import WARNING, Row, quoted
from solver.formats.tables.choosing.resources import machine_fleet
from solver.formats.tables.columns.families import read_families
from solver.formats.tables.columns.groups import NO_MACHINE, ONE_MACHINE, machine_choices
from solver.formats.tables.columns.needs import read_needs
from solver.formats.tables.columns.overlap import read_overlaps
from solver.formats.tables.columns.spellings import warn_of_listed_machines, warn_of_near_twins
from solver.formats.tables.columns.times import Times
from solver.formats.tables.columns.work import NO_TIME, Work
from solver.formats.tables.table import JobTable
from solver.model.constraints import NO_FAMILY
from solver.model.plant.machines import spelling
from solver.model.plant.records import Operation
from solver.model.quantities import Exact, counted, ratio


class Step(NamedTuple):
    """One row's work, before its times are in the plant's unit."""

    row: Row
    job: str
    label: str
    machine: str
    length: Amount
    setup: Amount
    wait: Amount


def listed_steps(table: JobTable, rows: list[Row], jobs: list[str], work: Work) -> list[Step]:
    """Returns a step for each row. `jobs` names the job of each."""
    labels, machines = (role_texts(table, rows, role) for role in ("step", "machine"))
    return [
        Step(
            row,
            job,
            label,
            machine,
            work.lengths[row[0]],
            work.setups.get(row[0], NO_TIME),
            work.waits.get(row[0], NO_TIME),
        )
        for row, job, label, machine in zip(rows, jobs, labels, machines, strict=True)
    ]


def role_texts(table: JobTable, rows: list[Row], role: str) -> list[str]:
    """Returns the rows' texts in the role's column, which are blank if the table lacks it."""
    if role not in table.roles:
        return [""] * len(rows)
    table.refuse_errors(rows, table.roles[role])
    return table.texts(rows, table.roles[role])


def operations_of(
    table: JobTable, steps: list[Step], times: Times, extras: dict[str, int], notes: list[str]
) -> list[Operation]:
    """Returns an operation for each step, in the plant's unit and labelled with its cell of the step."""
    rows = [step.row for step in steps]
    durations = _in_plant_days(table, times.durations, times, notes)
    setups = _in_plant_days(table, times.setups or [], times, notes)
    if "family" in table.roles:  # outside work needs no set-up, though a join may give it its family's
        setups = [0 if _is_outside(step) else setup for step, setup in zip(steps, setups, strict=True)]
    work = [duration or setup for duration, setup in zip(durations, setups, strict=True)]
    choices = _machines(table, steps, work, notes)
    own = zip(*(table.texts(rows, index) for index in extras.values()), strict=True) if extras else [()] * len(rows)
    columns: dict[str, Sequence[Any]] = {
        "machine": [choices[step.machine] for step in steps],
        "duration": durations,
        "wait": times.scale.convert_noting([step.wait for step in steps], "wait"),
        "step": [step.label for step in steps],
        "release": times.release_moments or times.release_dates or (),
        "family": _families(table, rows, work, notes),
        "setup": setups,
        "extras": [dict(zip(extras, cells, strict=True)) or None for cells in own],
        "needs": read_needs(table, rows, notes),
        "overlap": read_overlaps(table, rows, notes),
        "locked": times.locks or (),
    }
    fields = (columns.get(field) or repeat(Operation._field_defaults[field]) for field in Operation._fields)
    return list(map(Operation, *fields))


def _is_outside(step: Step) -> bool:
    return not any(value for value, _ in step.length) and any(value for value, _ in step.wait)


def _families(table: JobTable, rows: list[Row], work: list[Exact], notes: list[str]) -> list[str]:
    """Outside work needs none."""
    if "family" not in table.roles:
        return []
    busy = [row for row, time in zip(rows, work, strict=True) if time]
    families = iter(read_families(table, busy, notes))
    return [next(families) if time else NO_FAMILY for time in work]


def _machines(table: JobTable, steps: list[Step], work: list[Exact], notes: list[str]) -> dict[str, list[str]]:
    """Returns the machines that each cell allows."""
    choices = machine_choices(table, [step.machine for step in steps], notes)
    has_names = any(choices)
    choices[""] = [NO_MACHINE] if has_names else _pool(table, notes)
    busy = [step for step, time in zip(steps, work, strict=True) if time]
    for text in dict.fromkeys(step.machine for step in busy):
        table.machine_names |= dict.fromkeys(choices[text])
    warn_of_near_twins("machines", {spelling(name): name for name in table.machine_names}.values(), notes)
    if not table.beside.machines and not table.is_export:
        warn_of_listed_machines(table.machine_names, notes)
    if has_names and (lost := [step.row for step in busy if not step.machine]):
        notes.append(
            f"{WARNING}{counted(len(lost), 'step')} with no machine share one called {quoted(NO_MACHINE)}: "
            f"{table.first_few(lost)}."
        )
    return choices


def _pool(table: JobTable, notes: list[str]) -> list[str]:
    """A list that names no machines may use any machine of the table."""
    if not (fleet := machine_fleet(table)) or fleet.named(ONE_MACHINE):
        return [ONE_MACHINE]
    if fleet.machines[1:]:
        is_odd = "step" in table.roles or table.headed("machine")  # such a list most likely lost its machines
        note = "The list names no machines, so each step may use any machine of the table."
        notes.append(f"{WARNING}{note} If that is wrong, set --columns machine=…" if is_odd else note)
    return [machine.name for machine in fleet.table if not machine.kind]


def _in_plant_days(table: JobTable, values: list[Exact], times: Times, notes: list[str]) -> list[Exact]:
    """A day's work is one of the usual hours, even if some machine makes the plant's day longer."""
    unit = times.axis.unit
    usual = table.options.week
    plants = times.scale.week
    if unit not in ("days", "weeks") or not table.options.hours or usual.seconds_in(unit) == plants.seconds_in(unit):
        return values
    notes.append(
        f"{WARNING}Work in {unit} was counted in the usual hours. The result's {unit} are the plant's, of "
        f"{plants.seconds_in(unit) / 3600:g} hours."
    )
    return [value * ratio(usual.seconds_in(unit), plants.seconds_in(unit)) for value in values]
