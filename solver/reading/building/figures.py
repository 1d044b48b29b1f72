"""The figures of a list's rows: work, set-ups, waits, dates and weights, in the plan's unit."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import partial

from solver.formatting import Cell, cell_text, quoted
from solver.model.constraints import NO_FAMILY
from solver.model.errors import InputError
from solver.model.quantities import Exact, counted
from solver.model.values import caseless, common_zone, has_offset, on_wall_clock
from solver.reading.building.changeovers import read_changeovers
from solver.reading.building.links import read_links
from solver.reading.building.listing import Listing, Value
from solver.reading.building.orders import Order, what_is_left
from solver.reading.building.scale import Scale
from solver.reading.building.work import ByRow, lengths_in, not_below_zero, numbers_in, read_work, shares_in
from solver.reading.cells.dates import gives_date, looks_like_date
from solver.reading.cells.moments import moment_in
from solver.reading.cells.numerals import amount_of, whole_numbers
from solver.reading.cells.vocabulary import is_firm, is_ticked
from solver.reading.mapping import WORK_ROLES
from solver.reading.table import NO_VALUES, Table, is_value

When = Exact | datetime | date


class Figures:
    """Reads every used column for these orders. Cells that cannot be read become the listing's faults.

    Each figure goes by row, and a row that does not say has none. What holds for a whole order goes by its first row.
    """

    def __init__(self, tables: Sequence[Table], listing: Listing, scale: Scale, orders: list[Order]) -> None:
        self.listing = listing
        self.scale = scale
        self.orders = orders
        rows = [row for order in orders for step in order.steps for row in step if row not in listing.frame.faults]
        self.durations, self.made = read_work(listing, scale, rows)
        left = [row for row in rows if self.made.get(row) != 1] if self.made else rows
        self.setups = lengths_in(listing, scale, "setup", left)
        if merged := listing.fields.get("setup"):  # a merged set-up is one set-up
            self.setups = {row: each for row, each in self.setups.items() if merged.lines[row] not in merged.merged}
        self.waits = lengths_in(listing, scale, "wait", left)
        self.rests = lengths_in(listing, scale, "rest", left)
        self.overlaps = self._overlaps(rows)
        self.releases = self._moments("release", rows)
        self.locks = self._moments("locked", rows)
        self.dues = self._of_orders("due", partial(self._moments, "due"))
        self.weights = self._of_orders("weight", self._weights)
        self.firm = self._of_orders("firm", lambda own: listing.filled("firm", own, _firm_mark))
        self._check_blank_work([row for row in left if row not in self.durations])
        self._check_undated()
        self._put_on_one_clock()
        self.changeovers = read_changeovers(tables, listing, scale)
        self._leave_out_idle_rows()
        self.links = read_links(listing, self.orders)

    def shares_setup(self, row: int) -> bool:
        """Tells whether a row has a family. A set-up that no other row can share is part of the work."""
        return self.listing.has_families and self.listing.families[row] not in NO_VALUES - {"NA"}

    def work_of(self, row: int) -> tuple[Exact, Exact, str | None]:
        """Returns a row's duration, set-up time and family."""
        duration, setup = self.durations[row], self.setups.get(row, 0)
        if not self.listing.has_families:
            return duration, setup, None
        if not self.shares_setup(row):
            return duration + setup, 0, NO_FAMILY
        family = self.listing.families[row]
        return (duration, setup, family) if duration else (setup, 0, family)

    def _of_orders(self, role: str, read: Callable[[list[int]], dict[int, Value]]) -> dict[int, Value]:
        """Returns by each order's first row the value of its last step that gives one, even if that is finished."""
        listing, orders = self.listing, self.orders
        if not (column := listing.fields.get(role)):
            return {}
        if not listing.mapping.routes and not listing.has_alternatives:
            return read([order.all_rows[0] for order in orders])
        values = read([row for order in orders for row in order.rows])
        lacking = (order for order in orders if not any(row in values for row in order.rows))
        values |= read([row for order in lacking for row in order.all_rows if row not in order.rows])
        given = {order.all_rows[0]: [values[row] for row in order.all_rows if row in values] for order in orders}
        if differing := [first for first, own in given.items() if own and own.count(own[-1]) < len(own)]:
            listing.note(f"The rows of {listing.jobs_in(differing)} differ in {column.shown}. The last step's counts.")
        return {first: own[-1] for first, own in given.items() if own}

    def _moments(self, role: str, rows: list[int]) -> dict[int, When]:
        listing, scale = self.listing, self.scale
        if not (field := listing.fields.get(role)):
            return {}
        column, decimal = listing.mapping.columns[role], listing.decimal_of(field)
        if column.format and not scale.start:
            raise listing.refusal("start", "calendar dates need a start and a unit of time.", "start")
        is_as_written = not (column.format or scale.start) and scale.keeps(column.unit)
        if is_as_written and (wholes := whole_numbers([field.cells[row] for row in rows])):
            return dict(zip(rows, wholes, strict=True))

        def parse(cell: Cell) -> When | None:
            is_word = role == "locked" and not is_value(cell) and not looks_like_date(cell)
            if not gives_date(cell, scale.start) or (is_word and is_ticked(cell) is False):
                return None
            if is_word:
                raise InputError(f"{quoted(cell)} does not say when the work starts. Write that time here.")
            if not column.format:
                if looks_like_date(cell):
                    raise InputError(f"{quoted(cell)} is a date, and the others are numbers. Write them all alike.")
                return scale.converted(amount_of(cell, decimal), column.unit)
            moment = moment_in(cell, column.format, scale.start)
            if column.format == "weeks" and role != "due" and not looks_like_date(cell):
                return moment - timedelta(days=6)  # work may start on that week's Monday
            if column.midnight_ends_day and isinstance(moment, datetime) and moment.time() == time():
                return moment if "24:00" in cell_text(cell) else moment.date()
            return moment

        return listing.parsed(field, rows, parse)

    def _weights(self, rows: list[int]) -> ByRow:
        listing, labels = self.listing, self.listing.mapping.weights

        def parse(cell: Cell) -> Exact:
            if labels and (label := caseless(cell_text(cell))) not in labels:
                raise InputError(f"the priority {quoted(cell)} has no weight.", needs=["weights"])
            return not_below_zero(Fraction(labels[label]) if labels else listing.number_in("weight", cell), cell)

        column = listing.fields["weight"]
        return listing.parsed(column, rows, parse) if "" in labels else listing.filled("weight", rows, parse)

    def _overlaps(self, rows: list[int]) -> ByRow:
        """A transfer batch of 0 is the whole lot."""
        overlaps = shares_in(self.listing, "overlap", rows)
        batches = numbers_in(self.listing, "transfer", rows)
        lots = numbers_in(self.listing, "quantity", batches)
        return overlaps | {row: Fraction(batches[row]) / lot for row, lot in lots.items() if 0 < batches[row] < lot}

    def _check_blank_work(self, rows: list[int]) -> None:
        """A step may be only a wait, or only a set-up if its whole time is left empty. Any other needs its time."""
        listing = self.listing
        if not (column := next(filter(None, map(listing.fields.get, WORK_ROLES)), None)):
            return
        set_up_only = []
        for row in (row for row in rows if column.cells[row] in NO_VALUES):
            if self.waits.get(row) or self.rests.get(row):
                self.durations[row] = 0
            elif self.setups.get(row) and "duration" in listing.fields and column.cells[row] in ("", "-"):
                self.durations[row] = 0
                set_up_only.append(row)
            else:
                listing.fault(row, column, "the time is missing. Fill it in, or write 0 if there is no work.")
        if jobs := listing.jobs_in(set_up_only):
            listing.note(f"Steps without a time are planned with their set-up alone: {jobs}.", is_warning=True)

    def _check_undated(self) -> None:
        listing, orders, column = self.listing, self.orders, self.listing.fields.get("due")
        if not column or (orders and all(cell in NO_VALUES for cell in column.cells)):
            raise listing.refusal("column", "no job has a due date. Fill some in.", "columns")
        if len(self.dues) < len(orders):
            undated = [order.all_rows[0] for order in orders if order.all_rows[0] not in self.dues]
            last = orders[-1].rows[-1]
            if orders[2:] and undated[-1] == last and 2 * self.durations.get(last, 0) == sum(self.durations.values()):
                problem = "it is empty, and the row could be a total. Give it a due date, or delete it."
                listing.fault(last, column, problem)
            text = f"{counted(len(undated), 'job')} without a due date can never be late, and will go where nobody"
            listing.note(f"{text} is harmed: {listing.jobs_in(undated)}.", is_warning=True)

    def _put_on_one_clock(self) -> None:
        if not (start := self.scale.start):
            return
        columns = self.dues, self.releases, self.locks
        cells = ((column, row, each) for column in columns for row, each in column.items())
        zoned = [(column, row, each) for column, row, each in cells if isinstance(each, datetime) and each.tzinfo]
        zone = common_zone([each for _, _, each in zoned if has_offset(each)], start)
        for column, row, each in zoned:
            column[row] = on_wall_clock(each, zone if has_offset(each) else None)
        if zoned and zone:
            self.listing.note(f"All times, the start too, are taken in the time zone {zone}.")

    def _leave_out_idle_rows(self) -> None:
        """A row that takes no time at all stays only if its release holds back other steps."""
        workless = (row for row, each in self.durations.items() if not each.numerator)
        if idle := {row for row in workless if not any(of.get(row) for of in (self.setups, self.waits, self.rests))}:
            holding = {row for order in self.orders if not idle.issuperset(order.rows) for row in order.rows}
            idle -= holding & self.releases.keys()
            dropped = [row for order in self.orders for row in order.rows if row in idle]
            self.listing.leave_out(dropped, "no_work", "No work is left", "without work", is_warning=True)
            self.orders = what_is_left(self.listing, self.orders)


def _firm_mark(cell: Cell) -> bool | None:
    if (mark := is_firm(cell)) is None:
        raise InputError(f"{quoted(cell)} does not say whether the date is firm. Write yes or no.")
    return mark or None
