"""How long each row's work takes: as its cell says, by its quantity, or by a formula, less what is made already."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, partial

from solver.formatting import Cell, quoted
from solver.model.errors import InputError
from solver.model.quantities import Exact
from solver.reading.building.listing import Listing
from solver.reading.building.scale import Scale
from solver.reading.cells.formula import Formula
from solver.reading.cells.numerals import amount_of, number_of
from solver.reading.cells.vocabulary import unit_named
from solver.reading.table import NO_VALUES

ByRow = dict[int, Exact]


def read_work(listing: Listing, scale: Scale, rows: Sequence[int]) -> tuple[ByRow, ByRow]:
    """Returns the time that is left of each row that gives one, and the shares that are made.

    Of a time a piece, a rate and a whole time, the first that a row fills counts.
    """
    if listing.mapping.formula:
        listing.note(f"Durations were worked out as {listing.mapping.formula}.")
        return _by_formula(listing, scale, Formula(listing.mapping.formula), rows), {}
    if not listing.mapping.gives_work:
        raise listing.refusal("column", "no column holds the durations.", "columns")
    work = _by_quantity(listing, scale, rows)
    whole = lengths_in(listing, scale, "duration", [row for row in rows if row not in work] if work else rows)
    if (column := listing.fields.get("duration")) and column.merged:
        for row in (row for row in whole if column.lines[row] in column.merged):
            listing.fault(row, column, "the time is merged with the one above. Give each row its own.")
    work |= whole
    shares = _shares_made(listing, rows)
    work |= {row: scale.tidied(work[row] * (1 - share)) for row, share in shares.items() if share and row in work}
    return work | {row: 0 for row, share in shares.items() if share == 1}, shares


def lengths_in(listing: Listing, scale: Scale, role: str, rows: Iterable[int]) -> ByRow:
    """Returns the filled cells of a column of times, in the plan's unit."""
    if not (field := listing.fields.get(role)):
        return {}
    column, decimal = listing.mapping.columns[role], listing.decimal_of(field)

    def parse(unit: str | None, cell: Cell) -> Exact:
        length = scale.converted(amount_of(cell, decimal, column.format), unit, by_wall_clock=role == "rest")
        return not_below_zero(length, cell, column.is_remainder)

    if column.unit or "unit" not in listing.fields:
        return listing.filled(role, rows, partial(parse, column.unit))
    by_unit = defaultdict(list)
    filled = (row for row in rows if field.cells[row] not in NO_VALUES)
    for row, unit in listing.parsed(listing.fields["unit"], filled, _unit).items():
        by_unit[unit].append(row)
    parts = (listing.filled(role, own, partial(parse, unit)) for unit, own in by_unit.items())
    return {row: length for part in parts for row, length in part.items()}


def numbers_in(listing: Listing, role: str, rows: Iterable[int]) -> ByRow:
    """Returns the filled cells of a column of plain numbers, none of which may be below zero."""
    is_remainder = listing.mapping.written(role).is_remainder
    return listing.filled(role, rows, lambda cell: not_below_zero(listing.number_in(role, cell), cell, is_remainder))


def shares_in(listing: Listing, role: str, rows: Iterable[int]) -> ByRow:
    """Returns the filled cells of a column of shares, from 0 to 1. More than all that is `done` is all."""

    def parse(cell: Cell) -> Exact:
        is_percent = listing.mapping.written(role).format == "percent" and "%" not in str(cell)
        share = Fraction(listing.number_in(role, cell), 100 if is_percent else 1)
        if share < 0 or (share > 1 and role != "done"):
            raise InputError(f"{quoted(cell)} is no share of the lot. Write one from 0% to 100%.")
        return share if share < 1 else 1

    return listing.filled(role, rows, parse)


def not_below_zero(figure: Exact, cell: Cell, is_remainder: bool = False) -> Exact:
    """Returns a cell's figure. Below zero, what remains is nothing, and anything else raises InputError."""
    if figure.numerator < 0 and not is_remainder:
        raise InputError(f"{quoted(cell)} is below zero. Correct it.")
    return figure if figure.numerator >= 0 else 0


def _unit(cell: Cell) -> str:
    if cell in NO_VALUES or unit_named(str(cell)):
        return unit_named(str(cell)) or ""
    raise InputError(f"{quoted(cell)} is no unit of time. Write minutes, hours or days.")


def _by_quantity(listing: Listing, scale: Scale, rows: Sequence[int]) -> ByRow:
    each = lengths_in(listing, scale, "each", rows)
    if (per := listing.mapping.written("each").per) != 1:
        each = {row: Fraction(time, per) for row, time in each.items()}
    if rate := listing.fields.get("rate"):
        period = scale.converted(((1, None),), listing.mapping.written("rate").unit)
        rates = numbers_in(listing, "rate", [row for row in rows if row not in each])
        crews = numbers_in(listing, "crew", rates)
        for row, pace in rates.items():
            if pace := pace * crews.get(row, 1):
                each[row] = Fraction(period) / pace
            elif listing.texts("duration")[row] in NO_VALUES:
                listing.fault(row, rate, "at a rate of 0 the work never ends. Correct it.")
    if not each:
        return {}
    if not (quantity := listing.fields.get("quantity")):
        raise listing.refusal("column", "no column holds the quantities.", "columns")
    for row in (row for row in each if quantity.cells[row] in NO_VALUES):
        listing.fault(row, quantity, "the quantity is missing. Fill it in.")
    listing.note(f"Durations were worked out from the quantities in {quantity.shown}.")
    product = cache(lambda time, pieces: scale.tidied(time * pieces))
    return {row: product(each[row], pieces) for row, pieces in numbers_in(listing, "quantity", each).items()}


def _shares_made(listing: Listing, rows: Sequence[int]) -> ByRow:
    done, written = listing.fields.get("done"), listing.mapping.written
    if not done or any(written(role).is_remainder for role in listing.fields.keys() & {"duration", "quantity"}):
        return {}  # or it has been taken off already
    listing.note(f"What {done.shown} says is made already is not planned.")
    if written("done").format != "pieces":
        return shares_in(listing, "done", rows)
    made = {row: pieces for row, pieces in numbers_in(listing, "done", rows).items() if pieces}
    lots = numbers_in(listing, "quantity", made)
    for row in (row for row in made if row not in lots):
        listing.fault(row, done, "the quantity that was ordered is missing, so what is left is not known. Fill it in.")
    return {row: Fraction(made[row]) / lot if made[row] < lot else 1 for row, lot in lots.items()}


def _by_formula(listing: Listing, scale: Scale, formula: Formula, rows: Sequence[int]) -> ByRow:
    unit = listing.mapping.written("duration").unit

    def parse(decimal: str | None, cell: Cell) -> Exact:
        try:
            return 0 if cell in NO_VALUES else number_of(cell, decimal)
        except InputError:  # a time that names its own unit
            return Fraction(scale.converted(amount_of(cell, decimal), None)) / scale.converted(((1, None),), unit)

    fields = list(map(listing.frame.column, formula.columns))
    figures = [listing.parsed(each, rows, partial(parse, listing.decimal_of(each))) for each in fields]
    result = cache(lambda cells: scale.tidied(scale.converted(((max(formula.value(cells), 0), None),), unit)))
    work: ByRow = {}
    for row in rows:
        try:
            work[row] = result(tuple([of[row] for of in figures])) if all(row in of for of in figures) else 1
        except ZeroDivisionError:
            last = (fields or listing.frame.fields)[-1]
            listing.fault(row, last, "the formula divides by zero here. Correct the row.")
    return work
