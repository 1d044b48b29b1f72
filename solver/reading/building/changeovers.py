"""The time lost between families: one time, a time for each column that differs, or a table as rows or a matrix."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any, TypeVar

from solver.formatting import Cell, cell_text, first_few, quoted
from solver.model.constraints import NO_FAMILY, Pair
from solver.model.errors import InputError
from solver.model.quantities import Exact, as_plain
from solver.model.values import Spellings, caseless
from solver.reading.building.listing import Listing, unused_in
from solver.reading.building.machine_table import read_machines
from solver.reading.building.scale import Scale
from solver.reading.building.work import not_below_zero
from solver.reading.cells.numerals import CLOCK_FACE, Amount, amount_of
from solver.reading.cells.vocabulary import OPENING, fold, is_ticked
from solver.reading.faults import Fault, Refusal
from solver.reading.frames.frame import Field
from solver.reading.mapping import ChangeoverEdit
from solver.reading.table import NO_VALUES, Table, is_value

Changeovers = Exact | dict[Any, Exact] | None  # as Instance and Plant take them
Time = TypeVar("Time")

TICKS = "ticks"  # the format of a table that says only whether a change takes time
TURNED = "turned"  # the format of a matrix's side, where the families before the change stand along the top


def read_changeovers(tables: Sequence[Table], listing: Listing, scale: Scale) -> Changeovers:
    """Returns the mapping's changeovers in the plan's unit. Raises InputError."""
    mapping = listing.mapping

    def length(text: str) -> Exact:
        return scale.converted(amount_of(text, mapping.decimal or "point"), None)

    side = listing.beside(tables, "changeovers", "from")
    is_ticks = side and side.mapping.written("time").format == TICKS
    if side and (mapping.changeover_by or (mapping.changeover and listing.today.sets_changeover and not is_ticks)):
        raise side.refusal("changeover", "a changeover time is given too. Keep one.", "changeover")
    if mapping.changeover_by:
        times = {listing.frame.column(name): length(time) for name, time in mapping.changeover_by.items()}
        return {listing.frame.name_of(column): times.get(column, 0) for column in listing.attributes}
    one_time = length(mapping.changeover) if mapping.changeover else None
    last = {} if listing.today.sets_changeover else listing.today.last_changeovers
    if not (side or mapping.changeover_edits or (one_time and last)):
        return one_time
    spelt = Spellings(dict.fromkeys(listing.families)).of
    pairs = {
        (*machine, source and spelt(source), spelt(target)): time for (*machine, source, target), time in last.items()
    }
    pairs = _read_table(side, listing, scale.converted) if side else pairs
    if one_time is not None and not is_ticks:
        listed = {pair_of(*key[-2:]) for key in pairs}
        changes = (pair for pair in product(*families_in(tables, listing)) if pair[0] != pair[1])
        pairs |= {pair: one_time for pair in changes if pair_of(*pair) not in listed}
    if mapping.changeover_edits:
        pairs = _edited(pairs, listed_times(tables, listing), listing, length)
    merged = {key[-2:]: time for key, time in pairs.items()}
    return merged if all(merged[key[-2:]] == time for key, time in pairs.items()) else pairs


def pair_of(source: str | None, target: str) -> Pair:
    """Returns the key by which a change is known, however its families are spelt."""
    return caseless(source or ""), caseless(target)


def families_in(tables: Sequence[Table], listing: Listing) -> tuple[list[str], list[str]]:
    """Returns the families before a change and those after it. A machine may be set up for one that no order has."""
    targets = dict.fromkeys(NO_FAMILY if each in NO_VALUES - {"NA"} else each for each in listing.families)
    openings = [row.set_up_for for row in read_machines(tables, listing)]
    openings += [edit.cells.get("set_up_for") for edit in listing.mapping.machine_edits.values()]
    return [*targets | dict.fromkeys(map(Spellings(targets).of, filter(None, openings)))], [*targets]


def listed_times(tables: Sequence[Table], listing: Listing) -> dict[Pair, str]:
    """Returns the times of today's table as one would type them, with those of several machines side by side."""

    def typed(amount: Amount, bare_unit: str | None) -> str:
        terms = (f"{cell_text(as_plain(figure))} {unit or bare_unit or ''}".strip() for figure, unit in amount)
        return " ".join(terms).replace(CLOCK_FACE, "hours")

    times = defaultdict(set)
    side = listing.beside(tables, "changeovers", "from")
    for key, text in _read_table(side, listing, typed).items() if side else ():
        times[pair_of(*key[-2:])].add(text)
    return {pair: "; ".join(sorted(texts)) for pair, texts in times.items()}


def holding_edits(edits: Sequence[ChangeoverEdit], listed: dict[Pair, str]) -> dict[Pair, ChangeoverEdit]:
    """Returns the edits but for those where the table has got another time since. The later word counts."""
    by_pair = {pair_of(edit.source, edit.target): edit for edit in edits}
    return {pair: edit for pair, edit in by_pair.items() if listed.get(pair, edit.replaced) == edit.replaced}


def _edited(
    pairs: dict[Any, Exact], listed: dict[Pair, str], listing: Listing, length: Callable[[str], Exact]
) -> dict[Any, Exact]:
    spelt = Spellings(dict.fromkeys(listing.families)).of

    def name_of(edit: ChangeoverEdit) -> str:
        return f"from {quoted(spelt(edit.source)) if edit.source else 'the start'} to {quoted(spelt(edit.target))}"

    times = {}
    for edit in listing.mapping.changeover_edits:
        try:
            times[edit] = not_below_zero(length(edit.time), edit.time)
        except InputError as error:
            raise Refusal(Fault("changeover_edit", f"The typed changeover {name_of(edit)}", str(error))) from None
    holding = holding_edits(listing.mapping.changeover_edits, listed)
    kept = {key: time for key, time in pairs.items() if pair_of(*key[-2:]) not in holding}
    own = {pair_of(*key[-2:]): time for key, time in kept.items()}
    if lapsed := [name_of(edit) for edit, time in times.items() if own.get(pair_of(*edit[:2]), time) != time]:
        text = f"The file has changed the changeover {first_few(lapsed)}, so your edit no longer counts."
        listing.note(text, is_warning=True)
    return kept | {(spelt(edit.source) or None, spelt(edit.target)): times[edit] for edit in holding.values()}


def for_one_machine(changeovers: Changeovers) -> Changeovers:
    """Returns the changeovers of a list without machines. Raises InputError if they differ by machine."""
    if isinstance(changeovers, dict) and any(isinstance(key, tuple) and len(key) == 3 for key in changeovers):
        raise InputError("the changeovers differ by machine, and the list names no machines. Add a column for them.")
    return changeovers


def _read_table(side: Listing, listing: Listing, convert: Callable[[Amount, str | None], Time]) -> dict[Any, Time]:
    written, rows, one_time = side.mapping.written("time"), range(len(side.frame)), listing.mapping.changeover
    if written.format == TICKS and not one_time:
        raise side.refusal("changeover", "it gives no time for a change.", "changeover")

    def parse(decimal: str | None, cell: Cell) -> Time | None:
        if written.format == TICKS:
            return convert(amount_of((is_ticked(cell) and one_time) or 0, listing.mapping.decimal or "point"), None)
        if cell in NO_VALUES or cell in ("x", "X"):
            return None
        amount = amount_of(cell, decimal)
        not_below_zero(min(figure for figure, _ in amount), cell)
        return convert(amount, written.unit)

    families = Spellings(dict.fromkeys(listing.families))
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
    pairs: dict[Any, Time] = {}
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
