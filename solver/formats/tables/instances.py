"""A job table to instances: names, the user's own columns, and one instance for each value of an instance column."""

from dataclasses import replace

from solver.errors import InputError
from solver.formats.grid import WARNING, Row, cell_text, column_letter, is_value, quoted
from solver.formats.limits import Allowance, too_many_jobs
from solver.formats.meanings import meaning_of
from solver.formats.options import ReadOptions
from solver.formats.roles import ROLES
from solver.formats.schedule_columns import CALENDAR, SCHEDULE_COLUMNS, read_calendar, unguarded
from solver.formats.tables.table import JobTable
from solver.formats.tables.times import read_times
from solver.formats.vocabulary import PER_PIECE, fold, unit_named
from solver.instance import MAX_JOBS, Instance


def table_instances(table: JobTable, options: ReadOptions, allowance: Allowance) -> list[Instance]:
    """Each is named after its value in the instance column, or "" without one. Raises InputError."""
    _choose_name_column(table, options)
    table.unit_column = _unit_column(table)
    extras = _extra_columns(table)
    groups = _groups(table)
    allowance.check_instances(len(groups), table.grid.source)
    instances = []
    for name, rows in groups.items():
        if len(rows) > MAX_JOBS:
            raise too_many_jobs(f"{table.grid.source}, instance {quoted(name)}")
        try:
            times = read_times(table, rows, _export_options(table, rows, options) if table.is_export else options)
        except InputError as error:
            table.raise_faults(also=error)
            raise
        if not times:
            continue
        names, notes = _job_names(table, rows)
        try:
            instance = Instance(
                times.durations,
                times.due_dates,
                names,
                times.axis.origin,
                name=name,
                unit=times.axis.unit,
                clock=times.axis.clock,
                due_moments=times.due_moments,
                extras={title: texts for title, index in extras.items() if any(texts := _texts(table, rows, index))},
                notes=_warnings_first([*table.notes, *table.numbers.notes, *times.notes, *notes]),
            )
        except InputError as error:
            where = f", instance {quoted(name)}" if name else ""
            raise InputError(f"{table.grid.source}{where}: {error}", needs=error.needs) from None
        instances.append(instance)
    table.raise_faults()
    return instances


def _warnings_first(notes: list[str]) -> list[str]:
    return sorted(dict.fromkeys(notes), key=lambda note: not note.startswith(WARNING))


def _texts(table: JobTable, rows: list[Row], index: int) -> list[str]:
    texts = [cell_text(cells[index]) for _, cells in rows]
    return list(map(unguarded, texts)) if table.is_export and table.grid.separator else texts


def _choose_name_column(table: JobTable, options: ReadOptions) -> None:
    """Without a known header, the first column of words that has no other meaning names the jobs."""
    if "job" in table.roles or "job" in options.column_choices or not table.rows:
        return
    for index, title in enumerate(table.titles[: min(table.roles["duration"], table.roles["due"])]):
        is_free = index not in table.roles.values() and not meaning_of(title).role
        if is_free and any(cells[index] != "" and not is_value(cells[index]) for _, cells in table.rows):
            table.roles["job"] = index
            table.notes.append(f"Job names were taken from {table.column_name(index)}.")
            return


def _unit_column(table: JobTable) -> int | None:
    """A column headed "unit" counts only if it holds units of time, and not pieces or metres."""
    for index, title in enumerate(table.titles):
        if meaning_of(title).role == "unit":
            words = {cell_text(cells[index]) for _, cells in table.rows} - {""}
            if table.is_export or all(unit_named(word) and fold(word) not in ("m", "t", "м") for word in words):
                return index
    return None


def _extra_columns(table: JobTable) -> dict[str, int]:
    """Also notes the columns that users may expect to matter."""
    extras: dict[str, int] = {}
    for index, title in enumerate(table.titles):
        ours = table.is_export and title.lower() in (*SCHEDULE_COLUMNS, CALENDAR)
        if ours or index == table.unit_column or index in table.roles.values():
            continue
        values = {cells[index] for _, cells in table.rows} - {""}
        if not values:
            continue
        role, column = meaning_of(title).role, table.column_name(index)
        column = column[0].upper() + column[1:]
        if role and ROLES[role].unused:
            table.notes.append(f"{WARNING}{column} {ROLES[role].unused}")
        elif role == "machine" and len(values) > 1:
            table.notes.append(
                f"{WARNING}{column} names several machines, but all jobs were put on one. "
                f"To plan each apart, set --columns instance={column_letter(index)}."
            )
        elif role == "quantity" and PER_PIECE.search(fold(table.titles[table.roles["duration"]])):
            table.notes.append(f"{WARNING}{column} is not used: each duration must cover its whole job.")
        elif not title:
            table.notes.append(f"{column} has no header, and is kept as an extra column.")
        name = (unguarded(title) if table.is_export else title) or f"Column {column_letter(index)}"
        extras[name if name not in extras else f"{name} ({column_letter(index)})"] = index
    return extras


def _groups(table: JobTable) -> dict[str, list[Row]]:
    if "instance" not in table.roles:
        return {"": table.rows} if table.rows else {}
    keys = _texts(table, table.rows, table.roles["instance"])
    methods = _texts(table, table.rows, SCHEDULE_COLUMNS.index("method")) if table.is_export else []
    if len(set(methods)) > 1:
        keys = [f"{key}/{method}" for key, method in zip(keys, methods, strict=True)]
    groups: dict[str, list[Row]] = {}
    current = ""
    for key, row in zip(keys, table.rows, strict=True):
        if not key and not current:
            table.fault(row, table.roles["instance"], "the instance is empty. Name the one that this job belongs to.")
        elif not key and not any("empty instance" in note for note in table.notes[-1:]):  # as under merged cells
            table.notes.append(f"{WARNING}Rows with an empty instance cell were added to the instance above them.")
        current = key or current
        groups.setdefault(current, []).append(row)
    return groups


def _job_names(table: JobTable, rows: list[Row]) -> tuple[list[str] | None, list[str]]:
    if "job" not in table.roles:
        return None, []
    names, notes = _texts(table, rows, table.roles["job"]), []
    if "" in names:
        names = [name or str(number) for number, name in enumerate(names, 1)]
        notes.append("Jobs without a name were numbered by their place in the list.")
    if len(set(names)) < len(names):
        notes.append("Some jobs share a name. Each row is still a job of its own.")
    return names, notes


def _export_options(table: JobTable, rows: list[Row], options: ReadOptions) -> ReadOptions:
    """Our own export carries its start and working week. Options that the user gives still win."""
    titles = [title.lower() for title in table.titles]
    calendar = cell_text(rows[0][1][titles.index(CALENDAR)]) if CALENDAR in titles else ""
    try:
        if calendar:
            stored = read_calendar(calendar)
        elif options.start is None:
            stored = {"start": min(table.numbers.amount(cells[titles.index("start")])[0][0] for _, cells in rows)}
        else:
            stored = {}
        return replace(options, **{key: value for key, value in stored.items() if getattr(options, key) is None})
    except InputError as error:
        raise InputError(
            f"{table.grid.source}: the exported start or calendar was changed: {error} Restore it, or clear the "
            "calendar column and give --start.",
            needs=["start"],
        ) from None
