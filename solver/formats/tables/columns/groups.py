"""Splits a table's rows into instances: by an instance column, and then by machine."""

from solver.formats.grid import WARNING, Row, first_few, quoted
from solver.formats.schedule_columns import SCHEDULE_COLUMNS
from solver.formats.tables.table import JobTable
from solver.model.quantities import counted

NO_MACHINE = "no machine"


def by_instance(table: JobTable) -> dict[str, list[Row]]:
    if "instance" not in table.roles:
        return {"": table.rows} if table.rows else {}
    keys = table.texts(table.rows, table.roles["instance"])
    methods = table.texts(table.rows, SCHEDULE_COLUMNS.index("method")) if table.is_export else []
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


def by_machine(table: JobTable, rows: list[Row], notes: list[str]) -> dict[str | None, list[int]]:
    """Places among the rows. A machine keeps its first spelling."""
    if "machine" not in table.roles:
        return {None: list(range(len(rows)))}
    table.refuse_errors(rows, table.roles["machine"])
    texts = table.texts(rows, table.roles["machine"])
    spelling: dict[str, str] = {}
    groups: dict[str | None, list[int]] = {}
    visited: dict[str, set[str]] = {}
    for place, text in enumerate(texts):
        machine = spelling.setdefault(" ".join(text.casefold().split()) or NO_MACHINE, text or NO_MACHINE)
        groups.setdefault(machine, []).append(place)
        visited.setdefault(table.job_of(rows[place]), set()).add(machine)
    if respelt := [quoted(text) for text in dict.fromkeys(texts) if text and text not in groups]:
        notes.append(f"Machines that differ only in letter case or spaces count as one: {first_few(respelt)}.")
    if NO_MACHINE in groups:
        lost = [rows[place] for place in groups[NO_MACHINE]]
        notes.append(f"{WARNING}{counted(len(lost), 'job')} with no machine got a plan apart: {table.first_few(lost)}.")
    if routed := [quoted(job) for job, machines in visited.items() if job and len(machines) > 1]:
        notes.append(
            f"{WARNING}Some orders visit several machines: {first_few(routed)}. Each machine is planned alone, "
            "and the route between them is not kept."
        )
    return groups
