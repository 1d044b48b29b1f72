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
from solver.reading.cells.numerals import amount_of, number_of
from solver.reading.cells.vocabulary import unit_named
from solver.reading.faults import Fault, Refusal
from solver.reading.table import NO_VALUES


def read_work(listing: Listing, scale: Scale, rows: Sequence[int]) -> tuple[dict[int, Exact], dict[int, Exact]]:
    """Returns the time that is left of each row that gives one, and the shares that are made.

    Of a time a piece, a rate and a whole time, the first that a row fills counts.
    """
    if listing.formula:
        return _by_formula(listing, scale, rows)
    if not any(map(listing.field, ("duration", "each", "rate"))):
        raise Refusal(Fault("column", listing.frame.table.source, "no column holds the durations.", "columns"))
    work = _by_quantity(listing, scale, rows)
    work |= lengths_in(listing, scale, "duration", [row for row in rows if row not in work] if work else rows)
    shares = _shares_made(listing, rows)
    work |= {row: scale.tidied(work[row] * (1 - share)) for row, share in shares.items() if share and row in work}
    return work | {row: 0 for row, share in shares.items() if share == 1}, shares


def lengths_in(listing: Listing, scale: Scale, role: str, rows: Iterable[int]) -> dict[int, Exact]:
    """Returns the filled cells of a column of times, in the plan's unit."""
    if not (field := listing.field(role)):
        return {}
    column, decimal = listing.mapping.columns[role], listing.decimal_of(field)

    def parse(unit: str | None, cell: Cell) -> Exact:
        length = scale.converted(amount_of(cell, decimal, column.format), unit, by_wall_clock=role == "rest")
        return _not_below_zero(length, cell, column.is_remainder)

    rows = [row for row in rows if field.cells[row] not in NO_VALUES]
    for row in (row for row in rows if field.lines[row] in field.merged) if field.merged and role == "duration" else ():
        listing.fault(row, field, "the time is merged with the one above. Give each row its own.")
    if column.unit or not (units := listing.field("unit")):
        return listing.parsed(field, rows, partial(parse, column.unit))
    by_unit: dict[str | None, list[int]] = defaultdict(list)
    for row, unit in listing.parsed(units, rows, _unit).items():
        by_unit[unit].append(row)
    parts = (listing.parsed(field, own, partial(parse, unit)) for unit, own in by_unit.items())
    return {row: length for part in parts for row, length in part.items()}


def numbers_in(listing: Listing, role: str, rows: Iterable[int]) -> dict[int, Exact]:
    """Returns the filled cells of a column of plain numbers, none of which may be below zero."""
    if not (field := listing.field(role)):
        return {}
    decimal, is_remainder = listing.decimal_of(field), listing.mapping.columns[role].is_remainder
    rows = [row for row in rows if field.cells[row] not in NO_VALUES]
    return listing.parsed(field, rows, lambda cell: _not_below_zero(number_of(cell, decimal), cell, is_remainder))


def shares_in(listing: Listing, role: str, rows: Iterable[int]) -> dict[int, Exact]:
    """Returns the filled cells of a column of shares, from 0 to 1. More than all that is `done` is all."""
    if not (field := listing.field(role)):
        return {}
    whole = 100 if listing.mapping.columns[role].format == "percent" else 1

    def parse(cell: Cell) -> Exact:
        share = Fraction(number_of(cell, listing.decimal_of(field)), 1 if "%" in str(cell) else whole)
        if share < 0 or (share > 1 and role != "done"):
            raise InputError(f"{quoted(cell)} is no share of the lot. Write one from 0% to 100%.")
        return share if share < 1 else 1

    return listing.parsed(field, [row for row in rows if field.cells[row] not in NO_VALUES], parse)


def _not_below_zero(figure: Exact, cell: Cell, is_remainder: bool) -> Exact:
    if figure.numerator < 0 and not is_remainder:
        raise InputError(f"{quoted(cell)} is below zero. Correct it.")
    return figure if figure.numerator >= 0 else 0


def _unit(cell: Cell) -> str | None:
    if cell in NO_VALUES or unit_named(str(cell)):
        return unit_named(str(cell))
    raise InputError(f"{quoted(cell)} is no unit of time. Write minutes, hours or days.")


def _by_quantity(listing: Listing, scale: Scale, rows: Sequence[int]) -> dict[int, Exact]:
    columns = listing.mapping.columns
    each = lengths_in(listing, scale, "each", rows)
    if each and (per := columns["each"].per) != 1:
        each = {row: Fraction(time, per) for row, time in each.items()}
    if rate := listing.field("rate"):
        period = scale.converted(((1, None),), columns["rate"].unit)
        rates = numbers_in(listing, "rate", [row for row in rows if row not in each])
        crews = numbers_in(listing, "crew", rates)
        for row, pace in rates.items():
            if pace := pace * crews.get(row, 1):
                each[row] = Fraction(period) / pace
            elif listing.texts("duration")[row] in NO_VALUES:
                listing.fault(row, rate, "at a rate of 0 the work never ends. Correct it.")
    if not each:
        return {}
    if not (quantity := listing.field("quantity")):
        raise Refusal(Fault("column", listing.frame.table.source, "no column holds the quantities.", "columns"))
    for row in (row for row in each if quantity.cells[row] in NO_VALUES):
        listing.fault(row, quantity, "the quantity is missing. Fill it in.")
    listing.note(f"Durations were worked out from the quantities in {quantity.shown}.")
    product = cache(lambda time, pieces: scale.tidied(time * pieces))
    return {row: product(each[row], pieces) for row, pieces in numbers_in(listing, "quantity", each).items()}


def _shares_made(listing: Listing, rows: Sequence[int]) -> dict[int, Exact]:
    if not (done := listing.field("done")):
        return {}
    if any(listing.mapping.columns[role].is_remainder for role in ("duration", "quantity") if listing.field(role)):
        return {}  # it has been taken off already
    listing.note(f"What {done.shown} says is made already is not planned.")
    if listing.mapping.columns["done"].format != "pieces":
        return shares_in(listing, "done", rows)
    made = {row: pieces for row, pieces in numbers_in(listing, "done", rows).items() if pieces}
    lots = numbers_in(listing, "quantity", made)
    for row in (row for row in made if row not in lots):
        listing.fault(row, done, "the quantity that was ordered is missing, so what is left is not known. Fill it in.")
    return {row: Fraction(made[row]) / lot if made[row] < lot else 1 for row, lot in lots.items()}


def _by_formula(listing: Listing, scale: Scale, rows: Sequence[int]) -> tuple[dict[int, Exact], dict[int, Exact]]:
    formula = listing.formula
    assert formula
    unit = listing.mapping.columns["duration"].unit if "duration" in listing.mapping.columns else None

    def parse(decimal: str | None, cell: Cell) -> Exact:
        if cell in NO_VALUES:
            return 0
        try:
            return number_of(cell, decimal)
        except InputError:  # a time that names its own unit
            return Fraction(scale.converted(amount_of(cell, decimal), None)) / scale.converted(((1, None),), unit)

    fields = list(map(listing.find, formula.columns))
    figures = [listing.parsed(each, rows, partial(parse, listing.decimal_of(each))) for each in fields]
    result = cache(lambda cells: scale.tidied(scale.converted(((max(formula.value(cells), 0), None),), unit)))
    work: dict[int, Exact] = {}
    for row in rows:
        try:
            work[row] = result(tuple([of[row] for of in figures])) if all(row in of for of in figures) else 1
        except ZeroDivisionError:
            listing.fault(
                row, (fields or listing.frame.fields)[-1], "the formula divides by zero here. Correct the row."
            )
    listing.note(f"Durations were worked out as {listing.mapping.formula}.")
    return work, {}
