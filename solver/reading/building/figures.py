"""The figures of a list's rows: work, set-ups, waits, dates and weights, in the plan's unit."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from fractions import Fraction
from typing import TypeVar, cast

from solver.formatting import WARNING, Cell, cell_text, quoted
from solver.model.errors import InputError
from solver.model.quantities import Exact, counted
from solver.model.values import caseless, common_zone, has_offset, on_wall_clock
from solver.reading.building.listing import Listing
from solver.reading.building.orders import Order
from solver.reading.building.scale import Scale
from solver.reading.building.work import lengths_in, numbers_in, read_work, shares_in
from solver.reading.cells.dates import gives_date, looks_like_date
from solver.reading.cells.moments import moment_in
from solver.reading.cells.numerals import amount_of, number_of
from solver.reading.cells.vocabulary import is_firm, is_ticked
from solver.reading.faults import Fault, Refusal
from solver.reading.table import NO_VALUES, is_value

Value = TypeVar("Value")
When = Exact | datetime | date


@dataclass
class Figures:
    """Each goes by row, and a row that does not say has none. What holds for a whole order goes by its first row."""

    durations: dict[int, Exact]
    setups: dict[int, Exact]
    waits: dict[int, Exact]
    rests: dict[int, Exact]
    overlaps: dict[int, Exact]
    releases: dict[int, When]
    locks: dict[int, When]
    dues: dict[int, When]
    weights: dict[int, Exact]
    firm: dict[int, bool]
    begun: set[int]  # the rows that are partly made
    idle: set[int] = field(default_factory=set)  # the rows that take no time at all


def read_figures(listing: Listing, scale: Scale, orders: Sequence[Order]) -> Figures:
    """Reads every used column for these orders. Cells that cannot be read become the listing's faults."""
    rows = [row for order in orders for step in order.steps for row in step if row not in listing.frame.faults]
    durations, made = read_work(listing, scale, rows)
    left = [row for row in rows if made.get(row) != 1] if made else rows
    setups, waits, rests = (lengths_in(listing, scale, role, left) for role in ("setup", "wait", "rest"))
    if merged := listing.field("setup"):  # a merged set-up is one set-up
        setups = {row: each for row, each in setups.items() if merged.lines[row] not in merged.merged}

    def of_orders(role: str, read: Callable[[list[int]], dict[int, Value]]) -> dict[int, Value]:
        return _of_orders(listing, orders, role, read) if listing.field(role) else {}

    figures = Figures(
        durations=durations,
        setups=setups,
        waits=waits,
        rests=rests,
        overlaps=_overlaps(listing, rows),
        releases=_moments(listing, scale, "release", rows),
        locks=_moments(listing, scale, "locked", rows),
        dues=of_orders("due", lambda own: _moments(listing, scale, "due", own)),
        weights=of_orders("weight", lambda own: _weights(listing, own)),
        firm=of_orders("firm", lambda own: _firm_marks(listing, own)),
        begun={row for row, share in made.items() if 0 < share < 1},
    )
    timed = setups, waits, rests
    figures.idle = {
        row for row, each in durations.items() if not each.numerator and not any(of.get(row) for of in timed)
    }
    _check_blank_work(listing, [row for row in left if row not in durations], figures)
    _note_undated(listing, orders, figures)
    _put_on_one_clock(listing, scale, (figures.dues, figures.releases, figures.locks))
    return figures


def _check_blank_work(listing: Listing, rows: list[int], figures: Figures) -> None:
    """A step may be only a wait, or only a set-up if its whole time is left empty. Any other needs its time."""
    if not (column := next(filter(None, map(listing.field, ("duration", "each", "rate"))), None)):
        return
    set_up_only = []
    for row in (row for row in rows if column.cells[row] in NO_VALUES):
        if figures.waits.get(row) or figures.rests.get(row):
            figures.durations[row] = 0
        elif figures.setups.get(row) and column is listing.field("duration") and column.cells[row] in ("", "-"):
            figures.durations[row] = 0
            set_up_only.append(row)
        else:
            listing.fault(row, column, "the time is missing. Fill it in, or write 0 if there is no work.")
    if set_up_only:
        listing.note(
            f"{WARNING}Steps without a time are planned with their set-up alone: {listing.jobs_in(set_up_only)}."
        )


def _of_orders(
    listing: Listing, orders: Sequence[Order], role: str, read: Callable[[list[int]], dict[int, Value]]
) -> dict[int, Value]:
    """Returns by each order's first row the value of its last step that gives one, even if that step is finished."""
    if not listing.has_routes and listing.mapping.same_step != "either":
        return read([order.all_rows[0] for order in orders])
    values = read([row for order in orders for row in order.rows])
    lacking = (order for order in orders if not any(row in values for row in order.rows))
    values |= read([row for order in lacking for row in order.all_rows if row not in order.rows])
    found = {}
    differing = []
    for order in orders:
        if given := [values[row] for row in order.all_rows if row in values]:
            found[order.all_rows[0]] = given[-1]
            differing += [order.all_rows[0]] * (given.count(given[-1]) < len(given))
    if differing and (column := listing.field(role)):
        listing.note(f"The rows of {listing.jobs_in(differing)} differ in {column.shown}. The last step's counts.")
    return found


def _moments(listing: Listing, scale: Scale, role: str, rows: Iterable[int]) -> dict[int, When]:
    if not (field := listing.field(role)):
        return {}
    column, decimal = listing.mapping.columns[role], listing.decimal_of(field)
    if column.format and not scale.start:
        raise Refusal(Fault("start", field.table.source, "calendar dates need a start and a unit of time.", "start"))

    def parse(cell: Cell) -> When | None:
        if cell in NO_VALUES or not gives_date(cell, scale.start):
            return None
        if role == "locked" and not is_value(cell) and not looks_like_date(cell):
            if is_ticked(cell) is False:
                return None
            raise InputError(f"{quoted(cell)} does not say when the work starts. Write that time here.")
        if not column.format:
            if looks_like_date(cell):
                raise InputError(f"{quoted(cell)} is a date, and the others are numbers. Write them all alike.")
            return scale.converted(amount_of(cell, decimal), column.unit)
        moment = moment_in(cell, column.format, scale.start)
        if column.midnight_ends_day and isinstance(moment, datetime) and moment.time() == time():
            return moment if "24:00" in cell_text(cell) else moment.date()
        return moment

    is_as_written = not (column.format or scale.start) and scale.keeps(column.unit)
    moments = listing.parsed(field, rows, parse, keeps_whole_numbers=is_as_written)
    for row in [row for row, each in moments.items() if each is None]:
        del moments[row]
    return cast("dict[int, When]", moments)


def _weights(listing: Listing, rows: list[int]) -> dict[int, Exact]:
    column, labels = listing.field("weight"), listing.mapping.weights
    assert column

    def parse(cell: Cell) -> Exact:
        if not labels:
            weight = number_of(cell, listing.decimal_of(column))
        elif (label := caseless(cell_text(cell))) in labels:
            weight = Fraction(labels[label])
        else:
            raise InputError(f"the priority {quoted(cell)} has no weight.", needs=["weights"])
        if weight < 0:
            raise InputError(f"{quoted(cell)} is below zero. Write a weight of 0 or more.")
        return weight

    return listing.parsed(column, [row for row in rows if column.cells[row] not in NO_VALUES or "" in labels], parse)


def _firm_marks(listing: Listing, rows: list[int]) -> dict[int, bool]:
    column = listing.field("firm")
    assert column

    def parse(cell: Cell) -> bool:
        if (mark := is_firm(cell)) is None:
            raise InputError(f"{quoted(cell)} does not say whether the date is firm. Write yes or no.")
        return mark

    return {row: True for row, mark in listing.parsed(column, rows, parse).items() if mark}


def _overlaps(listing: Listing, rows: list[int]) -> dict[int, Exact]:
    """A transfer batch of 0 is the whole lot."""
    overlaps = shares_in(listing, "overlap", rows)
    if batches := numbers_in(listing, "transfer", rows):
        lots = numbers_in(listing, "quantity", batches)
        overlaps |= {row: Fraction(batches[row]) / lot for row, lot in lots.items() if 0 < batches[row] < lot}
    return overlaps


def _note_undated(listing: Listing, orders: Sequence[Order], figures: Figures) -> None:
    column = listing.field("due")
    if not column or (orders and all(cell in NO_VALUES for cell in column.cells)):
        raise Refusal(Fault("column", listing.frame.table.source, "no job has a due date. Fill some in.", "columns"))
    if len(figures.dues) < len(orders):
        undated = [order.all_rows[0] for order in orders if order.all_rows[0] not in figures.dues]
        last = orders[-1].rows[-1]
        if orders[2:] and undated[-1] == last and 2 * figures.durations.get(last, 0) == sum(figures.durations.values()):
            listing.fault(last, column, "it is empty, and the row could be a total. Give it a due date, or delete it.")
        listing.note(
            f"{WARNING}{counted(len(undated), 'job')} without a due date can never be late, and will go where nobody "
            f"is harmed: {listing.jobs_in(undated)}."
        )


def _put_on_one_clock(listing: Listing, scale: Scale, columns: Sequence[dict[int, When]]) -> None:
    if not scale.start:
        return
    stamps = [each for column in columns for each in column.values() if isinstance(each, datetime) and each.tzinfo]
    zone = common_zone([each for each in stamps if has_offset(each)], scale.start)
    for column in columns if stamps else ():
        for row, each in column.items():
            if isinstance(each, datetime) and each.tzinfo:
                column[row] = on_wall_clock(each, zone if has_offset(each) else None)
    if stamps and zone:
        listing.note(f"All times, the start too, are taken in the time zone {zone}.")
