"""The time lost between families: one time, a time for each column that differs, or a table as rows or a matrix."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from solver.formatting import Cell, quoted
from solver.model.errors import InputError
from solver.model.quantities import Exact
from solver.model.values import Spellings, caseless
from solver.reading.building.listing import Listing
from solver.reading.building.scale import Scale
from solver.reading.building.side_listing import side_listing
from solver.reading.cells.numerals import amount_of
from solver.reading.cells.vocabulary import OPENING, fold, is_ticked
from solver.reading.faults import Fault, Refusal
from solver.reading.frames.frame import Field
from solver.reading.mapping import Column
from solver.reading.table import NO_VALUES, Table, is_value

Changeovers = Exact | dict[Any, Exact] | None  # as Instance and Plant take them

TICKS = "ticks"  # the format of a table that says only whether a change takes time
TURNED = "turned"  # the format of a matrix's side, where the families before the change stand along the top


class _Entry(NamedTuple):
    row: int
    column: Field
    source: str
    target: str


def read_changeovers(tables: Sequence[Table], listing: Listing, scale: Scale) -> Changeovers:
    """Returns the mapping's changeovers in the plan's unit. Raises InputError."""
    mapping = listing.mapping

    def length(text: str) -> Exact:
        return scale.converted(amount_of(text, mapping.decimal or "point"), None)

    side = side_listing(tables, listing, "changeovers", ["from"])
    if side and (mapping.changeover_by or (mapping.changeover and not _has_ticks(side))):
        raise Refusal(
            Fault("changeover", side.frame.table.source, "a changeover time is given too. Keep one.", "changeover")
        )
    if mapping.changeover_by:
        times = {listing.find(name): length(time) for name, time in mapping.changeover_by.items()}
        return {listing.frame.name_of(column): times.get(column, 0) for column in listing.attributes}
    one_time = length(mapping.changeover) if mapping.changeover else None
    if not side and not mapping.changeover_edits:
        return one_time
    families = Spellings(dict.fromkeys(listing.families))
    pairs = _read_table(side, scale, families, one_time) if side else {}
    if not side:
        known = set(listing.families) - NO_VALUES
        pairs = {(source, target): one_time or 0 for source in known for target in known if source != target}
    for source, target, time in mapping.changeover_edits:
        pair = families.of(source) or None, families.of(target)
        pairs = {key: each for key, each in pairs.items() if key[-2:] != pair} | {pair: length(time)}
    merged = {key[-2:]: time for key, time in pairs.items()}
    return merged if all(merged[key[-2:]] == time for key, time in pairs.items()) else pairs


def for_one_machine(changeovers: Changeovers) -> Changeovers:
    """Returns the changeovers of a list without machines. Raises InputError if they differ by machine."""
    if isinstance(changeovers, dict) and any(isinstance(key, tuple) and len(key) == 3 for key in changeovers):
        raise InputError("the changeovers differ by machine, and the list names no machines. Add a column for them.")
    return changeovers


def _read_table(side: Listing, scale: Scale, families: Spellings, one_time: Exact | None) -> dict[Any, Exact]:
    written = side.mapping.columns.get("time", Column())
    is_ticks = _has_ticks(side)
    if is_ticks and one_time is None:
        raise Refusal(Fault("changeover", side.frame.table.source, "it gives no time for a change.", "changeover"))

    def parse(column: Field, cell: Cell) -> Exact | None:
        if is_ticks:
            return one_time if is_ticked(cell) else 0
        if cell in NO_VALUES or cell in ("x", "X"):
            return None
        time = scale.converted(amount_of(cell, side.decimal_of(column)), written.unit)
        if time < 0:
            raise InputError(f"{quoted(cell)} is below zero. Correct it.")
        return time

    entries = list(_entries(side))
    times = {
        column: side.parsed(column, range(len(side.frame)), lambda cell, column=column: parse(column, cell))  # type: ignore[misc]
        for column in dict.fromkeys(entry.column for entry in entries)
    }
    spellings = Spellings(families.of(name) for entry in entries for name in (entry.target, entry.source))
    targets = {caseless(entry.target) for entry in entries}
    pairs: dict[Any, Exact] = {}
    for row, column, source, target in entries:
        if (time := times[column].get(row)) is not None and target:
            is_start = not source or (OPENING.are(fold(source).strip("()")) and caseless(source) not in targets)
            machine = side.texts("machine")[row]
            key = *filter(None, [machine]), None if is_start else spellings.of(source), spellings.of(target)
            if pairs.setdefault(key, time) != time:
                side.fault(row, column, f"there is another time from {quoted(source)} to {quoted(target)}. Keep one.")
    side.raise_faults()
    return pairs


def _has_ticks(side: Listing) -> bool:
    return side.mapping.columns.get("time", Column()).format == TICKS


def _entries(side: Listing) -> Iterator[_Entry]:
    sources, time = side.texts("from"), side.field("time")
    if time and side.field("to"):
        yield from (_Entry(row, time, *pair) for row, pair in enumerate(zip(sources, side.texts("to"), strict=True)))
        return
    is_turned = side.mapping.columns["from"].format == TURNED
    for column in matrix_columns(side.unused_fields, sources):
        for row in (row for row, label in enumerate(sources) if label):
            yield _Entry(row, column, *((column.title, sources[row]) if is_turned else (sources[row], column.title)))


def matrix_columns(fields: Sequence[Field], labels: Sequence[str]) -> list[Field]:
    """Returns a matrix's columns: those that a family down its side heads, and any other that holds no words."""
    families = set(map(caseless, labels))

    def holds_times(column: Field) -> bool:
        return all(is_ticked(cell) is not None or is_value(cell) for cell in set(column.cells))

    return [each for each in fields if each.title and (caseless(each.title) in families or holds_times(each))]
