"""An instance for each machine."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import Any

from solver.formats.grid import Row, column_letter, quoted
from solver.formats.limits import too_many_jobs
from solver.formats.options import ReadOptions
from solver.formats.tables.building.plants import Alone, plant_of
from solver.formats.tables.choosing import names
from solver.formats.tables.choosing.resources import NEED_ROLES, can_hold_up, machine_fleet
from solver.formats.tables.columns.changeovers import machine_changeovers
from solver.formats.tables.columns.exported import export_options, exported_fields
from solver.formats.tables.columns.families import opening_family, read_families
from solver.formats.tables.columns.groups import by_machine
from solver.formats.tables.columns.locks import read_firm
from solver.formats.tables.columns.moments import rows_with_dates
from solver.formats.tables.columns.precedences import Precedences, has_precedences
from solver.formats.tables.columns.spellings import fixed_among
from solver.formats.tables.columns.times import Times, read_times
from solver.formats.tables.columns.weights import read_weights
from solver.formats.tables.columns.work import Work
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.instance import MAX_JOBS, Instance, blanks
from solver.model.plant.machines import LONGEST_DOWN, never_up, week_of
from solver.model.plant.records import UNLIMITED, Machine
from solver.model.problem import Problem
from solver.model.quantities import Exact
from solver.model.values import caseless
from solver.model.week_text import down_text


def instances_of(table: JobTable, name: str, rows: list[Row], work: Work, extras: dict[str, int]) -> list[Problem]:
    """Returns a problem for each machine of one instance's rows, or none if cells were at fault.

    Machines that cannot be planned apart make one Plant, and so does one machine that an Instance cannot express.
    """
    if _is_one_plant(table):
        return plant_of(table, name, rows, work, extras)
    idle_needs = [
        table.roles[role] for role in NEED_ROLES if table.roles.get(role) not in (None, table.roles.get("family"))
    ]
    extras = extras | {table.titles[index] or column_letter(index): index for index in idle_needs}
    notes: list[str] = []
    machines = by_machine(table, rows, notes)
    links = Precedences(table, rows, notes) if has_precedences(table) else None
    if links and not table.faults:
        links.warn_across([[rows[place][0] for place in places] for places in machines.values()])
    options = export_options(table, rows) if table.is_export else table.options
    shared = None if machine_fleet(table) else _read_columns(table, rows, work, options, extras)
    problems: list[Problem] = []
    for machine, places in machines.items():
        label = "/".join(filter(None, (name, machine)))
        own_rows = _picked(rows, places)
        where = f"{table.grid.source}, instance {quoted(label)}" if label else table.grid.source
        if len(places) > MAX_JOBS:
            raise too_many_jobs(where)
        about = _listed(table, machine)
        if _needs_a_plant(table, own_rows, about):
            for plant in plant_of(table, name, own_rows, work, extras, Alone(machine, about, links)):
                plant.notes = tuple(table.all_notes(list(plant.notes), notes))
                problems.append(plant)
            continue
        read = (
            _read_columns(table, own_rows, work, _options_for(about, options), extras, about.speed)
            if about.name
            else shared
        )
        if not read:
            continue
        places = list(range(len(places))) if about.name else places
        fields = {field: _picked(values, places) for field, values in read[0].items()}
        fields["extras"] = {title: texts for title, cells in read[1].items() if any(texts := _picked(cells, places))}
        fields |= {"name": name, "machine": machine}
        fields |= {"after": links.among([number for number, _ in own_rows])} if links else {}
        _complete(table, fields, own_rows, read[2], about, list(notes))
        try:
            problems.append(Instance(**fields))
        except InputError as error:
            raise type(error)(f"{where}: {error}", needs=error.needs) from None
    return problems


def _is_one_plant(table: JobTable) -> bool:
    """Machines are one problem if they share a tool or an operator, or if the list leaves the choice to the plan."""
    if table.options.locks:  # a lock may name any of its job's machines
        return True
    machine = table.roles.get("machine")
    fleet = machine_fleet(table)
    if machine is None and fleet and (fleet.machines[1:] or fleet.machines[0].count == UNLIMITED):
        return True
    return any(can_hold_up(table, table.roles[role], machine) for role in NEED_ROLES if role in table.roles)


def _needs_a_plant(table: JobTable, rows: list[Row], machine: Machine) -> bool:
    """An Instance has no locks and no firm dates, and only a plant's clock can show down times that are numbers."""
    if "locked" in table.roles and rows_with_dates(table, rows, "locked"):
        return True
    if "firm" in table.roles and any(read_firm(table, rows)):
        return True
    return any(not isinstance(begin, datetime) for begin, _ in machine.down)


def _listed(table: JobTable, name: str | None) -> Machine:
    """Returns the machine's row in the machine table, or one without a name if there is no table."""
    if not (fleet := machine_fleet(table)):
        return Machine("")
    found = [fleet.machines[number] for number in fleet.named(name)] if name else fleet.machines
    source = table.grid.source
    if not found:
        raise InputError(
            f"{source}: the machine table lacks {name!r}. Add it there, or correct the name.", needs=["machines"]
        )
    if found[1:] or found[0].count != 1:
        raise InputError(
            f"{source}: {name!r} stands for several machines. To share the work among them, add --use route.",
            needs=["route"],
        )
    return found[0]


def _options_for(machine: Machine, options: ReadOptions) -> ReadOptions:
    down: Any = machine.down
    for begin, end in down:
        if end - begin > LONGEST_DOWN:
            raise never_up(machine.name, f"it is down until {end:%Y-%m-%d}")
    hours, days, _ = week_of(machine, *options.calendar.values()).as_texts()
    return replace(options, hours=hours, days=days, down=down_text(down))


def _read_columns(
    table: JobTable, rows: list[Row], work: Work, options: ReadOptions, extras: dict[str, int], speed: Exact = 1
) -> tuple[dict[str, Any], dict[str, list[str]], Times] | None:
    """Returns the arguments of Instance that have a value for each row, the user's own columns, and the times."""
    lengths, setups = ([amounts[number] for number, _ in rows] if amounts else None for amounts in work[:2])
    if not (times := read_times(table, rows, lengths or [], setups, options, options.week)):
        return None
    if speed != 1:
        times.durations = [Fraction(duration, speed) for duration in times.durations]
    columns = _columns(table, rows, times)
    return None if table.faults else (columns, {title: table.texts(rows, at) for title, at in extras.items()}, times)


def _complete(
    table: JobTable, fields: dict[str, Any], rows: list[Row], times: Times, machine: Machine, notes: list[str]
) -> None:
    fields["names"] = names.completed_names(fields["names"], notes)
    if families := fields.get("families"):
        spelt = {caseless(family): family for family in families} if machine.set_up_for else {}
        opening = machine.set_up_for and opening_family(table, machine.set_up_for, spelt)
        fields["set_up_for"] = opening
        fields["changeovers"] = machine_changeovers(
            table, [*families, *filter(None, [opening])], fields["machine"] or machine.name, times.scale, notes
        )
    if table.is_export:
        fields |= exported_fields(table, rows)
    if table.options.fixed_jobs:
        fields["first"] = fixed_among(table, fields["names"] or map(str, range(1, len(rows) + 1)), with_steps=False)
    if (machine.hours or machine.days or machine.down) and not times.axis.clock:
        raise InputError(
            f"{table.grid.source}: {machine.name!r} has hours or dates, and the list has none. Set --start "
            '"2027-03-08 08:00" and --unit.',
            needs=["start"],
        )
    fields |= {"undated": blanks(fields["due_dates"]), "start": times.axis.origin, "unit": times.axis.unit}
    fields |= {"clock": times.axis.clock, "notes": table.all_notes(times.notes, notes), "unused": table.unused}


def _columns(table: JobTable, rows: list[Row], times: Times) -> dict[str, Any]:
    columns: dict[str, Any] = {
        "durations": times.durations,
        "due_dates": times.due_dates,
        "due_moments": times.due_moments,
        "release_dates": times.release_dates,
        "names": names.job_names(table, rows),
    }
    if "weight" in table.roles:
        columns["weights"] = read_weights(table, rows)
    if "family" in table.roles and (not table.is_export or any(table.texts(rows, table.roles["family"]))):
        columns |= {"families": read_families(table, rows, times.notes), "setups": times.setups}
    elif times.setups:
        columns["durations"] = [duration + setup for duration, setup in zip(times.durations, times.setups, strict=True)]
    return columns


def _picked(values: list[Any] | None, places: list[int]) -> Any:
    return values if values is None or len(places) == len(values) else [values[place] for place in places]
