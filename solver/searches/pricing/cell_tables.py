"""Each job's least cost before and after every cell of time, from which a search bounds any set of jobs."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Floats, Ints
from solver.searches.pricing.prices import (
    CELLS_PER_CALL,
    Load,
    Prices,
    grain_for,
    least_costs,
    make_prices,
    rounding_margin,
)
from solver.searches.stretches import stretches

BYTES_PER_JOB_AND_CELL = 16


class Bounds(NamedTuple):
    """The prices with their tables of least costs.

    The tables are [cell, job], in whole multiples of `grain`, so that their sums are exact.
    """

    prices: Prices
    ending_by: Ints  # least cost when the job ends in this cell or sooner
    starting_from: Ints  # least cost when it starts in this cell or later
    grain: float
    margin: float


def tabulate(load: Load, knots: Ints, rates: Floats, cells: int, check: Callable[[], None]) -> Bounds:
    """Builds the tables from any rates, on about `cells` cells. Finer cells follow a subproblem's ends more closely."""
    parts = max(1, cells // len(knots))
    inner = knots[:-1, None] + np.diff(knots)[:, None] // parts * np.arange(parts)
    edges = np.unique(np.append(inner, knots[-1]))
    prices = make_prices(edges, np.interp(edges, knots, rates))

    n = len(load.p)
    margin = rounding_margin(prices, load)
    grain = grain_for(margin)
    bounds = Bounds(prices, np.empty((len(edges), n), np.int64), np.empty((len(edges), n), np.int64), grain, margin)
    for first, stop in stretches(len(edges), CELLS_PER_CALL // n, check):  # or the first jobs would wait for every page
        bounds.ending_by[first:stop] = bounds.starting_from[first:stop] = 0
    for stretch in stretches(n, CELLS_PER_CALL // len(edges), check):
        _fill.sized(2 * n)(load, bounds, *stretch, np.empty(len(edges)), np.empty(len(edges)))
    return bounds


@kernel
def _fill(load: Load, bounds: Bounds, first: int, stop: int, by_finish: Floats, by_start: Floats) -> None:
    cells = len(by_finish)
    per_grain = 1 / bounds.grain
    for job in range(first, stop):
        overall, _ = least_costs(bounds.prices, load, job, by_finish, by_start)
        sooner = later = np.inf
        for cell in range(cells):
            back = cells - 1 - cell
            sooner = min(sooner, by_finish[cell])
            later = min(later, by_start[back])
            # A cell that the job cannot reach is never asked for.
            bounds.ending_by[cell, job] = math.floor((sooner if sooner < np.inf else overall) * per_grain)
            bounds.starting_from[back, job] = math.floor((later if later < np.inf else overall) * per_grain)


def least_by_finish(load: Load, prices: Prices, first: int, stop: int) -> Floats:
    """Returns [job, cell]: the least cost of each of these jobs when it ends in that cell, or infinity."""
    costs = np.empty((stop - first, len(prices.level)))
    _fill_by_finish(load, prices, first, costs, np.empty(len(prices.level)))
    return costs


@kernel
def _fill_by_finish(load: Load, prices: Prices, first: int, costs: Floats, by_start: Floats) -> None:
    for row in range(len(costs)):
        least_costs(prices, load, first + row, costs[row], by_start)
