"""Lower bounds on subproblems, from each job's least cost inside the subproblem's stretch of time."""

import numpy as np

from solver.compiled import helper
from solver.pricing.cell_tables import Bounds, price_at
from solver.pricing.prices import cell_of, price_in
from solver.quantities import Ints


@helper
def estimate(bounds: Bounds, part: Ints, start: int, end: int) -> float:
    """The least costs of the jobs in `part`, less the price of the stretch from `start` to `end`."""
    start_cell, end_cell = cell_of(bounds.prices.edges, start), cell_of(bounds.prices.edges, end)
    sooner, later = bounds.ending_by[end_cell], bounds.starting_from[start_cell]
    grains = 0
    for place in range(len(part)):
        job = np.uint64(part[place])
        grains += max(sooner[job], later[job])
    return grains * bounds.grain - (price_in(bounds.prices, end_cell, end) - price_in(bounds.prices, start_cell, start))


@helper
def estimate_others(bounds: Bounds, part: Ints, longest: int, start: int, end: int) -> float:
    """The same without the longest job's cost. Adding `cost_of` a split bounds every order with that split."""
    own = estimate(bounds, part[longest : longest + 1], start, end) + (price_at(bounds, end) - price_at(bounds, start))
    return estimate(bounds, part, start, end) - own


@helper
def cost_of(bounds: Bounds, split: np.void, length: int) -> float:
    return split["own"] + (price_at(bounds, split["finish"]) - price_at(bounds, split["finish"] - length))
