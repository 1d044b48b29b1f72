"""A job table to instances: choose the rows, take the proposals that were asked for, and convert each column."""

from typing import Any

from solver.errors import InputError
from solver.formats.grid import WARNING, Row, quoted
from solver.formats.limits import Allowance, too_many_jobs
from solver.formats.tables import names, selection
from solver.formats.tables.exported import export_options
from solver.formats.tables.groups import by_instance, by_machine
from solver.formats.tables.proposals import propose, propose_quantities
from solver.formats.tables.table import JobTable, NothingLeft
from solver.formats.tables.times import read_times
from solver.formats.tables.work import Work, read_work
from solver.instance import MAX_JOBS, Instance

ALL_OFFERS = "To take all that this file offers"


def table_instances(table: JobTable, allowance: Allowance) -> list[Instance]:
    """Each is named after its value in the instance column, or "" without one. Raises InputError."""
    try:
        work = _choose_rows_and_columns(table)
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


def _choose_rows_and_columns(table: JobTable) -> Work:
    names.choose_name_column(table)
    selection.leave_out_summaries(table)
    for condition in table.options.conditions:
        selection.keep_matching(table, condition)
    selection.leave_out_finished(table)
    table.unit_column = names.unit_column(table)
    propose_quantities(table)
    for role in ("setup", "weight", "release", "after"):
        propose(table, role)
    try:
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
    durations = [p + s for p, s in zip(times.durations, times.setups, strict=True)] if times.setups else times.durations
    columns: dict[str, Any] = {
        "durations": durations,
        "due_dates": times.due_dates,
        "due_moments": times.due_moments,
        "names": names.job_names(table, rows),
    }
    machines = by_machine(table, rows, times.notes)
    own = {title: table.texts(rows, index) for title, index in extras.items()}
    instances = []
    for machine, places in machines.items():
        label = "/".join(filter(None, (name, machine)))
        where = f"{table.grid.source}, instance {quoted(label)}" if label else table.grid.source
        if len(places) > MAX_JOBS:
            raise too_many_jobs(where)
        notes = [*table.notes, *table.numbers.notes, *times.notes]
        fields = {field: _picked(values, places) for field, values in columns.items()}
        fields["names"] = names.completed_names(fields["names"], notes)
        try:
            instance = Instance(
                **fields,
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


def _picked(values: list[Any] | None, places: list[int]) -> Any:
    return values if values is None or len(places) == len(values) else [values[place] for place in places]
