"""Prices on machine time: a cumulative price M(t), quadratic on each of a row of cells.

A job that ends at C costs its tardiness plus M(C) - M(C - p). Over any order the M terms telescope, so the
jobs' least costs, less the price of the whole stretch, bound the tardiness from below. That holds for any M.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, kernel
from solver.quantities import Floats, Ints
from solver.split_search.problem import Jobs

CELLS_PER_CALL = 1_000_000


class Prices(NamedTuple):
    """M(t) = level + x * (rate + x * bend), where x = t - edges[cell]. The last cell is the horizon alone."""

    edges: Ints
    level: Floats
    rate: Floats
    bend: Floats


def make_prices(knots: Ints, rates: Floats) -> Prices:
    """The prices whose rate runs straight from knot to knot. Knots rise from 0 to the horizon."""
    widths = np.diff(knots)
    level = np.concatenate(([0.0], np.cumsum(widths * (rates[:-1] + rates[1:]) / 2)))
    bend = np.append(np.diff(rates) / (2 * widths), 0.0)
    return Prices(np.append(knots, knots[-1] + 1), level, np.array(rates, dtype=np.float64), bend)


def rounding_margin(prices: Prices, job_count: int) -> float:
    """More than floats can be wrong by in a bound on so many jobs. docs/methods.md gives the argument."""
    widths = np.diff(prices.edges).astype(np.float64)
    magnitude = np.abs(prices.level) + widths * (np.abs(prices.rate) + widths * np.abs(prices.bend))
    return 256 * 2.0**-53 * (job_count + 2) * (float(magnitude.max()) + float(prices.edges[-1]))


def cheapest_finishes(jobs: Jobs, prices: Prices, check: Callable[[], None]) -> tuple[Floats, Ints]:
    """Each job's least cost, and the completion time that has it."""
    costs, finishes = np.empty(len(jobs.p)), np.empty_like(jobs.p)
    by_finish, by_start = np.empty(len(prices.level)), np.empty(len(prices.level))
    step = max(1, CELLS_PER_CALL // len(prices.level))
    for first in range(0, len(costs), step):
        check()
        some = slice(first, first + step)
        _cheapest_finishes(jobs.p[some], jobs.d[some], prices, costs[some], finishes[some], by_finish, by_start)
    return costs, finishes


@kernel
def _cheapest_finishes(
    p: Ints, d: Ints, prices: Prices, costs: Floats, finishes: Ints, by_finish: Floats, by_start: Floats
) -> None:
    for job in range(len(p)):
        costs[job], finishes[job] = least_costs(prices, p[job], d[job], by_finish, by_start)


@helper
def cell_of(edges: Ints, time: int) -> int:
    low, size = 0, len(edges) - 1
    while size > 1:
        half = size // 2
        low += half if edges[np.uint64(low + half)] <= time else 0
        size -= half
    return low


@helper
def price_in(prices: Prices, cell: int, time: int) -> float:
    at = np.uint64(cell)
    x = float(time - prices.edges[at])
    return prices.level[at] + x * (prices.rate[at] + x * prices.bend[at])


@helper
def least_costs(prices: Prices, p: int, d: int, by_finish: Floats, by_start: Floats) -> tuple[float, int]:
    """A job's least cost over every whole completion time, and that time. Also its least by cell of finish and start.

    The cost is one quadratic while the finish and the start each stay in a cell and on one side of the due date,
    so each such piece has its minimum at an end or beside its vertex. The work is independent of the horizon.
    """
    edges = prices.edges
    for cell in range(len(by_finish)):
        by_finish[cell] = by_start[cell] = np.inf
    best, best_finish = np.inf, p
    low, start_cell, finish_cell = p, 0, cell_of(edges, p)
    while finish_cell < len(by_finish):
        front, back = np.uint64(finish_cell), np.uint64(start_cell)
        finish_edge, start_edge = edges[np.uint64(finish_cell + 1)], edges[np.uint64(start_cell + 1)] + p
        high = min(finish_edge, start_edge) - 1
        if low < d:
            high = min(high, d - 1)

        at_low = max(0, low - d) + (price_in(prices, finish_cell, low) - price_in(prices, start_cell, low - p))
        slope = 1.0 if low >= d else 0.0
        slope += prices.rate[front] + 2 * prices.bend[front] * (low - edges[front])
        slope -= prices.rate[back] + 2 * prices.bend[back] * (low - p - edges[back])
        bend = prices.bend[front] - prices.bend[back]
        offset = high - low
        if slope < 0 < slope + 2 * bend * offset:
            offset = min(offset, int(0.5 - slope / (2 * bend)))
        drop = offset * (slope + offset * bend)
        cost = at_low + min(drop, 0.0)

        by_finish[front], by_start[back] = min(by_finish[front], cost), min(by_start[back], cost)
        if cost <= best:
            best, best_finish = cost, low + (offset if drop < 0 else 0)
        low = high + 1
        finish_cell += int(low == finish_edge)
        start_cell += int(low == start_edge)
    return best, best_finish
