"""Splits a table's rows into instances: by an instance column, and then by machine."""

import re
from collections import Counter

from solver.formats.grid import WARNING, Row, first_few, quoted
from solver.formats.schedule_columns import SCHEDULE_COLUMNS
from solver.formats.tables.choosing.resources import machine_fleet
from solver.formats.tables.table import JobTable
from solver.model.plant.machines import spelling
from solver.model.quantities import counted

NO_MACHINE = "no machine"
ONE_MACHINE = "Machine"  # of a plant whose list names none

_CHOICE = "the choice of machines"
_OTHER_MARKS = re.compile(r"[,/;]")


def by_instance(table: JobTable) -> dict[str, list[Row]]:
    """Returns the rows of each instance by its name, which is "" without a column of instances."""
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
    """Returns the places of each machine's rows among these. A machine keeps its first spelling."""
    if "machine" not in table.roles:
        return {None: list(range(len(rows)))}
    table.refuse_errors(rows, table.roles["machine"])
    texts = table.texts(rows, table.roles["machine"])
    if table.options.corrects:
        texts = _one_machine_each(table, rows, texts, notes)
    spelt: dict[str, str] = {}
    groups: dict[str | None, list[int]] = {}
    for place, text in enumerate(texts):
        machine = spelt.setdefault(spelling(text) or NO_MACHINE, text or NO_MACHINE)
        groups.setdefault(machine, []).append(place)
    if respelt := [quoted(text) for text in dict.fromkeys(texts) if text and text not in groups]:
        notes.append(f"Machines that differ only in letter case or spaces count as one: {first_few(respelt)}.")
    if NO_MACHINE in groups:
        lost = [rows[place] for place in groups[NO_MACHINE]]
        notes.append(f"{WARNING}{counted(len(lost), 'job')} with no machine got a plan apart: {table.first_few(lost)}.")
    return groups


def _one_machine_each(table: JobTable, rows: list[Row], texts: list[str], notes: list[str]) -> list[str]:
    """A job with a choice goes to the machine with the fewest jobs."""
    choices = machine_choices(table, texts, notes)
    if not (free := [place for place, text in enumerate(texts) if choices[text][1:]]):
        return texts
    counts = Counter(map(spelling, texts))
    texts = list(texts)
    for place in free:
        texts[place] = min(choices[texts[place]], key=lambda machine: counts[spelling(machine)])
        counts[spelling(texts[place])] += 1
    table.unused += [] if _CHOICE in table.unused else [_CHOICE]
    notes.append(
        f"{WARNING}{counted(len(free), 'job')} with a choice of machines went to the one with the fewest jobs: "
        f"{table.first_few([rows[place] for place in free])}. To let the search choose, add --use route."
    )
    return texts


def machine_choices(table: JobTable, texts: list[str], notes: list[str]) -> dict[str, list[str]]:
    """Returns the machines that each cell names. A comma, a slash or a semicolon parts only known names."""
    fleet = machine_fleet(table)
    cells = {*texts, *(table.texts(table.all_rows, table.roles["machine"]) if "machine" in table.roles else ())}
    known = {spelling(part) for cell in cells for part in cell.split("|") if not _OTHER_MARKS.search(part)}
    in_cells = Counter(part for cell in cells for part in {*map(spelling, _OTHER_MARKS.split(cell))})

    def is_known(name: str) -> bool:
        return bool(fleet.named(name)) if fleet else spelling(name) in known

    def split(text: str) -> list[str]:
        if is_known(text):
            return [text]
        if "|" in text:
            return [name for part in text.split("|") if part.strip() for name in split(part.strip())] or [text]
        parts = [part.strip() for part in _OTHER_MARKS.split(text) if part.strip()]
        is_a_list = any(map(is_known, parts)) or all(in_cells[spelling(part)] > 1 for part in parts)
        if parts[1:] and is_a_list and not all(map(is_known, parts)) and not fleet:
            notes.append(
                f"{WARNING}{quoted(text)} was taken for one machine. If either will do, part them with |, or list "
                "the machines in a table for --machines."
            )
        return parts if parts and (all if not fleet else any)(map(is_known, parts)) else [text]

    return {text: split(text) for text in dict.fromkeys(texts)}
