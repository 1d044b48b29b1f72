"""Finds good prices: solve the programme on a few placements of each job, add each job's cheapest, and repeat."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from solver.pricing.prices import cheapest_finishes, make_prices, rounding_margin
from solver.pricing.programme import best_rates
from solver.quantities import Floats, Ints
from solver.split_search.problem import Problem

_MOST_ROUNDS = 25
_PRECISION = 0.05


@dataclass(frozen=True)
class Fit:
    knots: Ints
    rates: Floats
    bound: float  # safe from rounding
    finishes: Ints  # where each job is cheapest


def evaluate(problem: Problem, knots: Ints, rates: Floats, check: Callable[[], None]) -> Fit:
    prices = make_prices(knots, rates)
    costs, finishes = cheapest_finishes(problem.jobs, prices, check)
    return Fit(knots, rates, float(costs.sum() - prices.level[-1]) - rounding_margin(prices, len(problem)), finishes)


def stretched(fit: Fit, sample: Problem, problem: Problem, check: Callable[[], None]) -> Fit:
    """A sample's prices for the whole problem. A rate counts jobs kept waiting, so it grows with their number."""
    inner = (fit.knots[:-1] * (problem.horizon / sample.horizon)).astype(np.int64)
    knots, kept = np.unique(np.append(inner, problem.horizon), return_index=True)
    return evaluate(problem, knots, fit.rates[kept] * (len(problem) / len(sample)), check)


def place_knots(problem: Problem, order: Ints, cells: int) -> Ints:
    """Knots at completion times of a good order, densest where its jobs are near their due dates."""
    p, d = problem.jobs.p[order], problem.jobs.d[order]
    finishes = np.cumsum(p)
    lateness = finishes - d
    # Before the first late job the rate is flat. After the last due date the jobs run shortest first,
    # and the rate bends only where the duration changes.
    tight = int(np.argmax(lateness > -4 * p.max()))
    tail = int(np.searchsorted(finishes, d.max() + 2 * p.max()))
    in_tail = _spread(finishes[tail:][np.diff(p[tail:], append=0) != 0], cells // 2)
    in_front = _spread(finishes[:tight], cells // 20)
    between = _spread(finishes[tight : tail + 1], cells - len(in_tail) - len(in_front))
    return np.unique(np.concatenate(([0], in_front, between, in_tail, [problem.horizon])))


def _spread(times: Ints, most: int) -> Ints:
    return times[np.linspace(0, len(times) - 1, min(most, len(times))).astype(np.int64)]


def fit_prices(
    problem: Problem, knots: Ints, order: Ints, earlier: Fit | None, check: Callable[[], None]
) -> Iterator[Fit]:
    """Yields ever better prices, until what is left to gain is a small part of the gap to the order's total."""
    jobs, n = problem.jobs, len(problem)
    in_order = np.empty(n, dtype=np.int64)
    in_order[order] = np.cumsum(jobs.p[order])
    total = float(np.maximum(in_order - jobs.d, 0).sum())
    # A real order keeps the programme bounded. Rates never rise, so an on-time job is cheapest at its due date.
    anchors = [np.maximum(in_order, jobs.d), jobs.d]
    centres = [in_order] if earlier is None else [in_order, earlier.finishes]
    placed, finishes = _placements(problem, anchors + [time for centre in centres for time in _around(knots, centre)])
    best, tolerance = -np.inf, _PRECISION * (total - (earlier.bound if earlier else 0)) / 4
    for _ in range(_MOST_ROUNDS):
        rates, value = best_rates(jobs, knots, placed, finishes, max(tolerance, 1e-9 * total, 0.01), check)
        fit = evaluate(problem, knots, rates, check)
        if fit.bound > best:
            best = fit.bound
            yield fit
        if value - best < max(_PRECISION * (total - best), 0.1) and tolerance < _PRECISION * (total - best):
            return
        tolerance = max(_PRECISION * (total - value) / 4, (value - best) / 50)
        placed, finishes = _placements(problem, [fit.finishes], (placed, finishes))


def _around(knots: Ints, times: Ints) -> list[Ints]:
    cell = np.searchsorted(knots, times).clip(1, len(knots) - 1)
    width = knots[cell] - knots[cell - 1]
    return [times - width, times, times + width]


def _placements(problem: Problem, columns: list[Ints], kept: tuple[Ints, Ints] | None = None) -> tuple[Ints, Ints]:
    """(jobs, completion times), sorted and distinct. Each column has a time for every job."""
    placed = np.tile(np.arange(len(problem)), len(columns))
    finishes = np.clip(columns, problem.jobs.d, problem.horizon).ravel()
    if kept:
        placed, finishes = np.concatenate((kept[0], placed)), np.concatenate((kept[1], finishes))
    by_job = np.lexsort((finishes, placed))
    placed, finishes = placed[by_job], finishes[by_job]
    distinct = np.append(True, (np.diff(placed) != 0) | (np.diff(finishes) != 0))
    return placed[distinct], finishes[distinct]
