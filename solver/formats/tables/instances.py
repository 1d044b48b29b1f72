"""A job table to instances: choose the rows, take the proposals that were asked for, and convert each column."""

from typing import Any

from solver.formats.grid import WARNING, Row, quoted
from solver.formats.limits import Allowance, too_many_jobs
from solver.formats.tables.beside.changeover_table import ChangeoverTable
from solver.formats.tables.choosing import names, selection
from solver.formats.tables.choosing.proposals import propose, propose_quantities
from solver.formats.tables.columns.exported import export_options, exported_fields, take_exported_columns
from solver.formats.tables.columns.families import changeovers_for, propose_families, read_families
from solver.formats.tables.columns.groups import by_instance, by_machine
from solver.formats.tables.columns.links import Links
from solver.formats.tables.columns.times import Times, read_times
from solver.formats.tables.columns.weights import read_weights, suggest_weights
from solver.formats.tables.columns.work import Work, read_work
from solver.formats.tables.table import JobTable, NothingLeft
from solver.model.errors import InputError
from solver.model.instance import MAX_JOBS, Instance, blanks

ALL_OFFERS = "To take all that this file offers"


def table_instances(table: JobTable, allowance: Allowance, carried: ChangeoverTable | None) -> list[Instance]:
    """Each is named after its value in the instance column, or "" without one. Raises InputError."""
    try:
        work = _choose_rows_and_columns(table, carried)
        extras, groups = names.own_columns(table), by_instance(table)
        allowance.check_instances(len(groups), table.grid.source)
        instances = [each for name, rows in groups.items() for each in _instances(table, name, rows, work, extras)]
    except InputError as error:
        table.raise_faults(also=error)
        raise
    table.raise_faults()
    if not instances:
        reasons = " ".join(note.removeprefix(WARNING) for note in table.notes if "Left out" in note or "No row" in note)
        raise NothingLeft(f"{table.grid.source}: no job is left to plan. {reasons} Check the file and the options.")
    allowance.check_instances(len(instances), table.grid.source)
    return instances


def _choose_rows_and_columns(table: JobTable, carried: ChangeoverTable | None) -> Work:
    names.choose_name_column(table)
    selection.leave_out_summaries(table)
    for condition in table.options.conditions:
        selection.keep_matching(table, condition)
    selection.leave_out_finished(table)
    table.unit_column = names.unit_column(table)
    propose_quantities(table)
    if table.is_export:
        take_exported_columns(table)
    for role in ("setup", "weight", "release", "after"):
        propose(table, role)
    if "weight" in table.best_columns and "weight" not in table.exported:
        table.priorities = suggest_weights(table, table.best_columns["weight"])
    try:
        propose_families(table, carried)
        return read_work(table)
    finally:
        propose(table, "machine")  # last, so that it counts only machines with work
        if len(waiting := [each.use for each in table.proposals if each.sure and not each.taken]) > 1:
            table.notes.append(f"{ALL_OFFERS}, add --use {','.join(waiting)}.")
        for use in sorted(table.options.asked - table.found):
            table.notes.append(f"{WARNING}This table has no column for {quoted(use)}, so that is not used here.")


def _instances(table: JobTable, name: str, rows: list[Row], work: Work, extras: dict[str, int]) -> list[Instance]:
    times = read_times(table, rows, work, export_options(table, rows) if table.is_export else table.options)
    if not times:
        return []
    columns = _columns(table, rows, times)
    machines = by_machine(table, rows, times.notes)
    numbers = (
        {machine: [rows[place][0] for place in places] for machine, places in machines.items()}
        if "after" in table.roles
        else {}
    )
    links = Links(table, rows, times.notes) if numbers else None
    if table.faults:
        return []
    if links:
        links.warn_across(list(numbers.values()))
    own = {title: table.texts(rows, index) for title, index in extras.items()}
    instances = []
    for machine, places in machines.items():
        label = "/".join(filter(None, (name, machine)))
        where = f"{table.grid.source}, instance {quoted(label)}" if label else table.grid.source
        if len(places) > MAX_JOBS:
            raise too_many_jobs(where)
        notes: list[str] = []
        fields = {field: _picked(values, places) for field, values in columns.items()}
        fields["names"] = names.completed_names(fields["names"], notes)
        if fields.get("families"):
            fields["changeovers"] = changeovers_for(table, fields["families"], times.scale, notes)
        if table.is_export:
            fields |= exported_fields(table, _picked(rows, places))
        if links:
            fields["after"] = links.among(numbers[machine])
        if table.options.fixed_jobs:
            known = set(fields["names"] or map(str, range(1, len(places) + 1)))
            fields["first"] = [job for job in table.options.fixed_jobs if job in known]
        notes = [*table.notes, *table.numbers.notes, *times.notes, *notes]
        try:
            instance = Instance(
                **fields,
                undated=blanks(fields["due_dates"]),
                start=times.axis.origin,
                name=name,
                unit=times.axis.unit,
                clock=times.axis.clock,
                extras={title: texts for title, cells in own.items() if any(texts := _picked(cells, places))},
                notes=sorted(dict.fromkeys(notes), key=lambda note: not note.startswith(WARNING)),
                machine=machine,
                unused=table.unused,
            )
        except InputError as error:
            raise InputError(f"{where}: {error}", needs=error.needs) from None
        instances.append(instance)
    return instances


def _columns(table: JobTable, rows: list[Row], times: Times) -> dict[str, Any]:
    """The arguments of Instance that have a value for each row."""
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
