"""Steps that a list marks as begun, and the set-ups that such a step need not pay again."""

from collections.abc import Iterable, Iterator, Sequence

from solver.model.plant.history import IncludedSetups
from solver.reading.building.figures import Figures
from solver.reading.building.orders import Order
from solver.reading.cells.vocabulary import is_under_way


def marked_as_begun(figures: Figures, orders: Sequence[Order]) -> Iterator[list[int]]:
    """Yields the rows of each step that comes first in its order, and is partly done or has a status that says so."""
    listing = figures.listing
    statuses = listing.texts("status")
    for order in orders if (figures.made or "status" in listing.fields) and not listing.today.first else ():
        row = order.steps[0][0]
        is_orders = any(statuses[other] == statuses[row] for step in order.steps[1:] for other in step)
        is_begun = 0 < figures.made.get(row, 0) < 1 or (is_under_way(statuses[row]) and not is_orders)
        if is_begun and not figures.links.get(order.all_rows[0]):
            yield order.steps[0] if listing.has_alternatives else [row]


def resume(figures: Figures, steps: Sequence[list[int]]) -> None:
    """Takes from the figures what these running steps have behind them: a release, and a set-up of their own."""
    for row in (row for step in steps for row in step):
        figures.releases.pop(row, None)
        if figures.durations.get(row) and not figures.shares_setup(row):
            figures.setups.pop(row, None)
    if jobs := figures.listing.jobs_in([step[0] for step in steps]):
        figures.listing.note(f"These have begun, so they stay first and need no set-up: {jobs}.")


def included_setups(figures: Figures, named: Iterable[tuple[str, Order]]) -> IncludedSetups:
    """Returns the set-ups that are part of the work. Only the last plan may know that such a step has begun."""
    return {
        (name, figures.durations[row] + figures.setups[row]): figures.setups[row]
        for name, order in (named if figures.setups else ())
        for row in reversed(order.rows)
        if figures.setups.get(row) and figures.durations.get(row) and not figures.shares_setup(row)
    }
