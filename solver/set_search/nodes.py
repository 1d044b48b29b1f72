"""The nodes of the path bound: every completion time at which a job's priced cost is within the gap."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import kernel
from solver.pricing.cell_tables import Bounds
from solver.pricing.prices import Load, every_price
from solver.quantities import Floats, Ints
from solver.set_search.paths import Int32s

_PLACEMENTS_PER_CALL = 4_000_000


class Nodes(NamedTuple):
    """Those that end at t are starts[t] to starts[t + 1]."""

    starts: Ints
    job: Int32s


def reach_of(load: Load, bounds: Bounds, budget: int) -> tuple[Floats, Ints]:
    """(the most that each job may cost, the stretch of completion times outside which the tables show that it does)."""
    edges, least = bounds.prices.edges, bounds.ending_by[-1] * bounds.grain
    allowed = least + (
        budget + 2 * bounds.margin + bounds.prices.level[-1] - float(bounds.ending_by[-1].sum()) * bounds.grain
    )
    low = np.maximum(load.earliest, edges[np.count_nonzero(bounds.ending_by * bounds.grain > allowed, axis=0)])
    high = edges[np.count_nonzero(bounds.starting_from * bounds.grain <= allowed, axis=0)] + load.p
    return allowed, np.stack((low, np.minimum(high, load.horizon + 1)))


def list_nodes(load: Load, bounds: Bounds, budget: int, most: int, check: Callable[[], None]) -> Nodes | None:
    """None if there are more than `most`."""
    price, (allowed, windows) = every_price(bounds.prices), reach_of(load, bounds, budget)
    ends, job = np.zeros(load.horizon + 2, dtype=np.int64), np.empty(0, dtype=np.int32)
    step = max(1, _PLACEMENTS_PER_CALL // len(load.p))
    for is_filling in (False, True):
        for first in range(0, len(price), step):
            check()
            _place(load, price, allowed, windows, first, first + step, ends[1:], job)
        if not is_filling:
            if ends.sum() > most:
                return None
            job, ends[1:] = np.empty(ends.sum(), dtype=np.int32), np.cumsum(ends[:-1])
    return Nodes(ends, job)


@kernel
def _place(
    load: Load, price: Floats, allowed: Floats, windows: Ints, first: int, stop: int, ends: Ints, nodes: Int32s
) -> None:
    """Counts the nodes that end from `first` to `stop`, and lists them if there is room."""
    for job in range(len(load.p)):
        p, d, w, most = load.p[job], load.d[job], load.w[job], allowed[job]
        for time in range(max(first, windows[0, job]), min(stop, windows[1, job])):
            at = np.uint64(time)
            if w * max(0, time - d) + (price[at] - price[np.uint64(time - p)]) <= most:
                if len(nodes):
                    nodes[np.uint64(ends[at])] = job
                ends[at] += 1
