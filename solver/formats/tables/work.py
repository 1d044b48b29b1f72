"""How long each job takes, and in which unit."""

from collections import Counter

from solver.errors import InputError
from solver.formats.cells.numerals import CLOCK_FACE, Amount
from solver.formats.grid import WARNING, Cell, Row, cell_text, quoted
from solver.formats.options import ReadOptions
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import unit_named


def read_work(table: JobTable, rows: list[Row]) -> list[Amount]:
    lengths = table.parsed(rows, "duration", lambda cell: _length(table, cell))
    if table.unit_column is None or table.units["duration"]:
        return lengths
    units = (unit_named(cell_text(cells[table.unit_column])) for _, cells in rows)
    return [[(value, unit or own) for value, unit in amount] for amount, own in zip(lengths, units, strict=False)]


def _length(table: JobTable, cell: Cell) -> Amount:
    amount = table.numbers.amount(cell)
    if amount[0][0].numerator <= 0 and sum(value for value, _ in amount) <= 0:
        raise InputError(f"the duration {quoted(cell)} must be above zero. Correct it, or delete the row.")
    has_two_parts = amount[0][1] == CLOCK_FACE and isinstance(cell, str) and cell.count(":") == 1
    if has_two_parts and table.units["duration"] in ("minutes", "seconds"):
        raise InputError(f"{quoted(cell)} could be hours or minutes. Write it as h:mm:ss, or as a number.")
    return amount


def choose_unit(
    table: JobTable, lengths: list[Amount], offsets: list[Amount], options: ReadOptions, notes: list[str]
) -> str | None:
    chosen = unit_named(options.unit or "")
    written = Counter(amount[0][1] for amount in lengths)
    if CLOCK_FACE in written:
        notes.append("Durations like 1:30 were read as hours and minutes.")
        written["hours"] += written.pop(CLOCK_FACE)
    has_bare = written.pop(None, 0) > 0
    if stated := table.units["duration"] or unit_named(table.grid.unit):
        if chosen and chosen != stated:
            notes.append(f"{WARNING}The file gives durations in {stated}, so --unit {chosen} is not used.")
        return stated
    if chosen:
        return chosen
    if has_bare and len(written) > 1:
        raise InputError(
            f"{table.place_of('duration')}: some durations have no unit, and the "
            "others have several. Give the missing one with --unit.",
            needs=["unit"],
        )
    for_dues = table.units["due"] or next((unit for amount in offsets for _, unit in amount if unit), None)
    unit = written.most_common(1)[0][0] if written else ("hours" if for_dues == CLOCK_FACE else for_dues)
    if unit and has_bare and (written or offsets):
        notes.append(f"{WARNING}Durations without a unit were read as {unit}. If that is wrong, set --unit.")
    return unit if written or offsets else None
