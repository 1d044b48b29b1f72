"""A plant from a list of steps."""

from collections import defaultdict
from typing import Any, NamedTuple

from solver.formats.grid import Row, quoted
from solver.formats.tables.building.jobs import job_names, jobs_of
from solver.formats.tables.building.operations import listed_steps, operations_of
from solver.formats.tables.columns.changeovers import plant_changeovers
from solver.formats.tables.columns.families import opening_family
from solver.formats.tables.columns.locks import locks_among
from solver.formats.tables.columns.needs import unlisted_resources
from solver.formats.tables.columns.precedences import Precedences, has_precedences
from solver.formats.tables.columns.spellings import fixed_among
from solver.formats.tables.columns.times import Times, read_times
from solver.formats.tables.columns.work import Work
from solver.formats.tables.table import JobTable
from solver.model.constraints import NO_FAMILY
from solver.model.errors import InputError
from solver.model.plant.axis import plant_week
from solver.model.plant.plant import Plant
from solver.model.plant.records import Machine, Operation
from solver.model.problem import Problem
from solver.model.values import caseless


class Alone(NamedTuple):
    """A machine that is planned on its own, with the links of the whole list that it is a part of."""

    name: str | None  # None if the list names no machines
    row: Machine
    links: Precedences | None


def plant_of(
    table: JobTable, name: str, rows: list[Row], work: Work, extras: dict[str, int], alone: Alone | None = None
) -> list[Problem]:
    """Returns the plant that these rows make, or nothing if cells were at fault. Without routes each row is a job."""
    notes: list[str] = []
    names = job_names(table, rows, notes, is_each_its_own=not table.options.has_routes)
    steps = [] if table.faults else listed_steps(table, rows, names, work)
    if alone:
        steps = [step._replace(machine=alone.name or "") for step in steps]
    stations = _stations(table, rows, alone, notes)
    week = plant_week([each for each in stations if not each.kind], *table.options.calendar.values())
    lengths = [step.length for step in steps]
    setups = [step.setup for step in steps]
    if not steps or not (times := read_times(table, rows, lengths, setups, table.options, week)):
        return []
    operations = operations_of(table, steps, times, extras, notes)
    links = alone.links if alone else Precedences(table, rows, notes) if has_precedences(table) else None
    jobs = jobs_of(table, steps, operations, times, links, notes)
    if table.faults:
        return []
    settings = _settings(table, operations, stations, times, notes)
    settings["first"] = fixed_among(table, names, with_steps=True)
    settings["locks"] = locks_among(table, names, times)
    try:
        plant = Plant(jobs, **settings, name=name, notes=table.all_notes(times.notes, notes), unused=table.unused)
    except InputError as error:
        where = f"{table.grid.source}, instance {quoted(name)}" if name else table.grid.source
        raise type(error)(f"{where}: {error}", needs=error.needs) from None
    plant.machine = alone.name if alone else None
    return [plant]


def _stations(table: JobTable, rows: list[Row], alone: Alone | None, notes: list[str]) -> list[Machine]:
    """Returns the plant's machine table. Machines that it lacks altogether are named by the steps."""
    if alone:
        listed = [alone.row] if alone.row.name else []
    else:
        listed = list(table.beside.machines.fleet.table) if table.beside.machines else []
    return listed + unlisted_resources(table, rows, notes)


def _settings(
    table: JobTable, operations: list[Operation], stations: list[Machine], times: Times, notes: list[str]
) -> dict[str, Any]:
    """Returns the arguments of Plant that concern its machines, its clock and its changeovers."""
    spelt = {
        caseless(family): family for step in operations if (family := step.family) and (step.duration or step.setup)
    }
    stations = [
        each._replace(set_up_for=each.set_up_for and opening_family(table, each.set_up_for, spelt)) for each in stations
    ]
    settings: dict[str, Any] = {"machines": stations, "unit": times.axis.unit, "start": times.axis.origin}
    if times.axis.clock:
        settings |= {"start": times.axis.clock.start, **table.options.calendar}
    if any(step.family for step in operations):
        settings["changeovers"] = plant_changeovers(table, _families_on(operations, stations), times.scale, notes)
    return settings


def _families_on(operations: list[Operation], machines: list[Machine]) -> dict[str, dict[str, None]]:
    """Returns the families of each machine or group that the steps name, with those that are set up at the start."""
    families: dict[str, dict[str, None]] = defaultdict(dict)
    for choices, family in dict.fromkeys(
        (tuple(step.machine or ()), step.family) for step in operations if step.duration or step.setup
    ):
        for name in choices:
            families[name][family or NO_FAMILY] = None
    for machine in machines:
        if machine.set_up_for:
            families[machine.name][machine.set_up_for] = None
    return families
