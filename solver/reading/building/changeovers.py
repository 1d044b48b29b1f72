"""The time lost between families: one time, a time for each column that differs, or a table as rows or a matrix."""

from collections.abc import Sequence
from functools import partial
from itertools import permutations
from typing import Any

from solver.formatting import Cell, first_few, quoted
from solver.model.errors import InputError
from solver.model.quantities import Exact
from solver.model.values import Spellings, caseless
from solver.reading.building.listing import Listing, unused_in
from solver.reading.building.scale import Scale
from solver.reading.building.work import not_below_zero
from solver.reading.cells.numerals import amount_of
from solver.reading.cells.vocabulary import OPENING, fold, is_ticked
from solver.reading.frames.frame import Field
from solver.reading.table import NO_VALUES, Table, is_value

Changeovers = Exact | dict[Any, Exact] | None  # as Instance and Plant take them

TICKS = "ticks"  # the format of a table that says only whether a change takes time
TURNED = "turned"  # the format of a matrix's side, where the families before the change stand along the top


def read_changeovers(tables: Sequence[Table], listing: Listing, scale: Scale) -> Changeovers:
    """Returns the mapping's changeovers in the plan's unit. Raises InputError."""
    mapping = listing.mapping

    def length(text: str) -> Exact:
        return scale.converted(amount_of(text, mapping.decimal or "point"), None)

    side = listing.beside(tables, "changeovers", "from")
    if side and (mapping.changeover_by or (mapping.changeover and side.mapping.written("time").format != TICKS)):
        raise side.refusal("changeover", "a changeover time is given too. Keep one.", "changeover")
    if mapping.changeover_by:
        times = {listing.find(name): length(time) for name, time in mapping.changeover_by.items()}
        return {listing.frame.name_of(column): times.get(column, 0) for column in listing.attributes}
    one_time = length(mapping.changeover) if mapping.changeover else None
    if not (side or mapping.changeover_edits or mapping.changeover_fills):
        return one_time
    families = Spellings(dict.fromkeys(listing.families))

    def by_pair(cells: Sequence[tuple[str, str, str]]) -> dict[Any, Exact]:
        return {(families.of(source) or None, families.of(target)): length(time) for source, target, time in cells}

    fills, edits = by_pair(mapping.changeover_fills), by_pair(mapping.changeover_edits)
    if side:
        pairs = _filled(_read_table(side, scale, families, one_time), fills, listing)
    else:
        pairs = dict.fromkeys(permutations(set(listing.families) - NO_VALUES, 2), one_time or 0) | fills
    pairs = {key: time for key, time in pairs.items() if key[-2:] not in edits} | edits
    merged = {key[-2:]: time for key, time in pairs.items()}
    return merged if all(merged[key[-2:]] == time for key, time in pairs.items()) else pairs


def _filled(table: dict[Any, Exact], fills: dict[Any, Exact], listing: Listing) -> dict[Any, Exact]:
    """Returns today's table with its blanks filled, and warns of the times that it overrules."""
    overruled = dict.fromkeys(key[-2:] for key, time in table.items() if fills.get(key[-2:], time) != time)
    if names := [f"from {quoted(source) if source else 'the start'} to {quoted(to)}" for source, to in overruled]:
        text = f"The file has changed the changeover {first_few(names)}, so your saved grid no longer counts there."
        listing.note(text, is_warning=True)
    given = {key[-2:] for key in table}
    return table | {pair: time for pair, time in fills.items() if pair not in given}


def for_one_machine(changeovers: Changeovers) -> Changeovers:
    """Returns the changeovers of a list without machines. Raises InputError if they differ by machine."""
    if isinstance(changeovers, dict) and any(isinstance(key, tuple) and len(key) == 3 for key in changeovers):
        raise InputError("the changeovers differ by machine, and the list names no machines. Add a column for them.")
    return changeovers


def _read_table(side: Listing, scale: Scale, families: Spellings, one_time: Exact | None) -> dict[Any, Exact]:
    written, rows = side.mapping.written("time"), range(len(side.frame))
    if written.format == TICKS and one_time is None:
        raise side.refusal("changeover", "it gives no time for a change.", "changeover")

    def parse(decimal: str | None, cell: Cell) -> Exact | None:
        if written.format == TICKS:
            return one_time if is_ticked(cell) else 0
        if cell in NO_VALUES or cell in ("x", "X"):
            return None
        return not_below_zero(scale.converted(amount_of(cell, decimal), written.unit), cell)

    labels = side.texts("from")
    columns: dict[Field, dict[int, tuple[str, ...]]]  # the families before and after, by column of times and row
    if side.fields.keys() >= {"to", "time"}:
        columns = {side.fields["time"]: dict(enumerate(zip(labels, side.texts("to"), strict=True)))}
    else:
        turn = -1 if side.mapping.written("from").format == TURNED else 1
        matrix = matrix_columns(unused_in(side.frame, side.mapping), labels)
        columns = {each: {row: (labels[row], each.title)[::turn] for row in rows if labels[row]} for each in matrix}
    spellings = Spellings(families.of(name) for own in columns.values() for pair in own.values() for name in pair[::-1])
    targets = {caseless(target) for own in columns.values() for _, target in own.values()}
    pairs: dict[Any, Exact] = {}
    for column, own in columns.items():
        for row, time in side.parsed(column, rows, partial(parse, side.decimal_of(column))).items():
            source, target = own.get(row, ("", ""))
            is_start = not source or (OPENING.are(fold(source).strip("()")) and caseless(source) not in targets)
            machine = side.texts("machine")[row]
            key = *filter(None, [machine]), None if is_start else spellings.of(source), spellings.of(target)
            if target and pairs.setdefault(key, time) != time:
                side.fault(row, column, f"there is another time from {quoted(source)} to {quoted(target)}. Keep one.")
    side.raise_faults("side_table")
    return pairs


def matrix_columns(fields: Sequence[Field], labels: Sequence[str]) -> list[Field]:
    """Returns a matrix's columns: those that a family down its side heads, and any other that holds no words."""
    families = set(map(caseless, labels))

    def holds_times(column: Field) -> bool:
        return all(is_ticked(cell) is not None or is_value(cell) for cell in set(column.cells))

    return [each for each in fields if each.title and (caseless(each.title) in families or holds_times(each))]
