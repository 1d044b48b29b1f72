"""A plant from a list of steps."""

from collections import defaultdict
from typing import Any

from solver.formats.cells.text import caseless
from solver.formats.grid import Row, quoted
from solver.formats.tables.building.jobs import job_names, jobs_of
from solver.formats.tables.building.operations import listed_steps, operations_of
from solver.formats.tables.columns.changeovers import plant_changeovers
from solver.formats.tables.columns.families import opening_family
from solver.formats.tables.columns.groups import ONE_MACHINE as ONE_MACHINE
from solver.formats.tables.columns.spellings import fixed_among
from solver.formats.tables.columns.times import read_times
from solver.formats.tables.columns.work import Work
from solver.formats.tables.table import JobTable
from solver.model.constraints import NO_FAMILY
from solver.model.errors import InputError
from solver.model.plant.axis import plant_week
from solver.model.plant.plant import Plant
from solver.model.plant.records import Machine, Operation
from solver.model.problem import Problem


def plant_of(
    table: JobTable, name: str, rows: list[Row], work: Work, extras: dict[str, int], alone: Machine | None = None
) -> list[Problem]:
    """Empty if cells were at fault. With a machine `alone`, each row is a job of that machine."""
    notes: list[str] = []
    where = f"{table.grid.source}, instance {quoted(name)}" if name else table.grid.source
    jobs = job_names(table, rows, notes, is_each_its_own=bool(alone))
    steps = [] if table.faults else listed_steps(table, rows, jobs, work)
    machines = [alone] if alone else list(table.beside.machines.fleet.table) if table.beside.machines else []
    week = plant_week(machines, *table.options.calendar.values())
    rows = [step.row for step in steps]
    setups = [step.setup for step in steps]
    if not steps or not (
        times := read_times(table, rows, [step.length for step in steps], setups, table.options, week)
    ):
        return []
    operations = operations_of(table, steps, times, extras, notes)
    made = jobs_of(table, steps, operations, times, notes)
    if table.faults:
        return []
    spelt = {caseless(family): family for step in operations if (family := step.family) and step.duration}
    machines = [
        each._replace(set_up_for=each.set_up_for and opening_family(table, each.set_up_for, spelt)) for each in machines
    ]
    has_families = any(step.family for step in operations)
    clock = times.axis.clock
    known = {job.name for job in made}
    settings: dict[str, Any] = (
        {"start": clock.start, **table.options.calendar} if clock else {"start": times.axis.origin}
    )
    settings["changeovers"] = (
        plant_changeovers(table, _families_on(operations, machines), times.scale, notes) if has_families else None
    )
    settings["first"] = fixed_among(table, known, with_steps=True)
    notes = table.all_notes(times.notes, notes)
    try:
        plant = Plant(made, machines, **settings, unit=times.axis.unit, name=name, notes=notes, unused=table.unused)
    except InputError as error:
        raise type(error)(f"{where}: {error}", needs=error.needs) from None
    plant.machine = alone and alone.name
    return [plant]


def _families_on(operations: list[Operation], machines: list[Machine]) -> dict[str, dict[str, None]]:
    """Returns the families of each machine or group that the steps name, with those that are set up at the start."""
    families: dict[str, dict[str, None]] = defaultdict(dict)
    for choices, family in dict.fromkeys(
        (tuple(step.machine or ()), step.family) for step in operations if step.duration
    ):
        for name in choices:
            families[name][family or NO_FAMILY] = None
    for machine in machines:
        if machine.set_up_for:
            families[machine.name][machine.set_up_for] = None
    return families
