"""Lagrangian multipliers on the precedences, fitted together with the prices.

Each precedence has a rising function of time. Its first job pays that at its finish, and its second earns it at its
start, so no sequence that keeps the precedence gains. While the functions are fitted, each job's choice of a time is
smoothed. The bound is then worked out exactly, and holds however they were fitted.
"""

import math
from collections.abc import Callable

import numpy as np

from solver.model.quantities import Floats, Ints
from solver.searches.ascent import ascend
from solver.searches.pricing.cell_tables import least_by_finish
from solver.searches.pricing.fitting import Fit
from solver.searches.pricing.prices import make_prices, rounding_margin
from solver.searches.stretches import stretches
from solver.searches.subsets.problem import Problem

# Tuned on generated lists of 100 to 1,000 jobs with 3 to 3,000 precedences.
_TIMES_PER_RAMP = 8
_RAMPS = 32
_RATES = 64
_EXACT_CELLS = 2_048
_TRIALS = 60
_FIRST_SMOOTHING = 0.06
_COOLING = 0.6
_ROUNDS = 8
_RATE_METRIC = 100  # a rate moves so much more freely than a slope
_MOST_PRECEDENCES = 3_000
_WORK_PER_ENTRY = 8  # rough nanoseconds, as profiled
_JOBS_AT_ONCE = 200


class PrecedencePrices:
    """The multipliers as one point: the rates at the knots, then each precedence's slope in each of its ramps."""

    def __init__(self, problem: Problem, fit: Fit, sequence: Ints, check: Callable[[], None]) -> None:
        """`fit` ignores the precedences, and `sequence` is a good one."""
        load = problem.load
        n = len(problem)
        finishes = problem.finishes(sequence)
        self._load = load
        self._check = check
        self._sooner, self._later = problem.tightest_precedences(finishes, _MOST_PRECEDENCES)
        end = int(finishes.max())
        self._times = np.linspace(0, end, _RAMPS * _TIMES_PER_RAMP + 1)
        self._knots = np.unique(np.linspace(0, end, _RATES + 1).astype(np.int64))
        self._own = np.where(
            self._times >= np.minimum(load.earliest, end)[:, None],
            load.w[:, None] * (self._times - load.d[:, None]).clip(0),
            np.inf,
        )
        self._starts = (self._times - load.p[:, None]).clip(0)
        rates = np.interp(self._knots, fit.knots, fit.rates)
        self._point = np.append(rates, np.zeros(len(self._sooner) * _RAMPS))[None]
        self._smoothing = _FIRST_SMOOTHING * max(1.0, problem.shop.cost(sequence) - fit.bound) / n
        self.finishes = finishes.astype(np.float64)  # where each job is on average
        self.rounds = self.work = 0

    @property
    def is_finished(self) -> bool:
        """Says whether all rounds have been run."""
        return self.rounds >= _ROUNDS

    def improve(self) -> int:
        """Runs one round, with less smoothing than the last, and returns a lower bound."""
        metric = np.ones_like(self._point)
        metric[0, : len(self._knots)] = _RATE_METRIC
        first_step = float(self._load.w.mean()) * _COOLING**self.rounds
        self._point = ascend(self._evaluate, self._point, metric, first_step, _TRIALS)
        self.rounds += 1
        self._smoothing = self._smoothing * _COOLING
        return self._bound()

    def _parts(self, point: Floats) -> tuple[Floats, Floats]:
        return point[0, : len(self._knots)], point[0, len(self._knots) :].reshape(-1, _RAMPS)

    def _evaluate(self, point: Floats) -> tuple[float, Floats]:
        self._check()
        (rates, slopes) = self._parts(point)
        times = self._times
        n = len(self._own)
        step = times[1]
        rate = np.interp(times[1:] - step / 2, self._knots, rates)
        price = np.append(0, rate.cumsum() * step)
        net = np.zeros((n, _RAMPS))
        np.add.at(net, self._sooner, slopes)
        np.subtract.at(net, self._later, slopes)
        costs = self._own + price - np.interp(self._starts, times, price)
        costs[:, 1:] += np.repeat(net * step, _TIMES_PER_RAMP, axis=1).cumsum(axis=1)
        least = costs.min(axis=1, keepdims=True)
        shares = np.exp(np.maximum((least - costs) / self._smoothing, -50))
        sums = shares.sum(axis=1, keepdims=True)
        shares /= sums
        self.finishes = (shares * times).sum(axis=1)
        value = float((least - self._smoothing * np.log(sums)).sum() - price[-1])

        ends_after = shares[:, :0:-1].cumsum(axis=1)[:, ::-1]
        in_ramps = ends_after.reshape(n, _RAMPS, -1).sum(axis=2) * step
        by_rate = self._overload(shares, ends_after.sum(axis=0))
        self.work += _WORK_PER_ENTRY * (costs.size * 4 + slopes.size * 8)
        return value, np.append(by_rate, in_ramps[self._sooner] - in_ramps[self._later])[None]

    def _overload(self, shares: Floats, ending_later: Floats) -> Floats:
        """For each knot, by how much the jobs ask for more of the machine around it than there is."""
        step = self._times[1]
        steps = len(ending_later)
        knots = len(self._knots)
        at = self._starts.ravel() / step
        weights = shares.ravel()
        cell = at.astype(np.int64).clip(0, steps - 1)
        started = np.bincount(cell, weights, steps)
        busy = ending_later - (started.sum() - started.cumsum()) - np.bincount(cell, weights * (at - cell), steps)
        place = np.interp(self._times[1:] - step / 2, self._knots, np.arange(knots))
        knot = place.astype(np.int64)
        excess = (busy - 1) * step
        by_rate = np.bincount(knot, excess * (1 + knot - place), knots + 1)
        by_rate += np.bincount(knot + 1, excess * (place - knot), knots + 1)
        return by_rate[:-1].astype(np.float64)

    def _bound(self) -> int:
        load = self._load
        (rates, slopes) = self._parts(self._point)
        end = int(self._knots[-1])
        horizon = load.horizon
        edges = np.unique(np.concatenate((np.linspace(0, end, _EXACT_CELLS).astype(np.int64), self._knots)))
        edges = np.unique(np.append(edges, [min(end + 1, horizon), horizon]))
        prices = make_prices(edges, np.where(edges > end, 0, np.interp(edges, self._knots, rates)))
        ramp_edges = self._times[::_TIMES_PER_RAMP]
        # Whole numbers, so that each function truly never falls and their sums are exact.
        rises = np.pad((slopes * ramp_edges[1]).cumsum(axis=1), ((0, 0), (1, 0))).clip(0, 2**52 // len(slopes))

        def paid(link: int, times: Ints) -> Ints:
            return np.maximum.accumulate(np.interp(edges, ramp_edges, rises[link]).astype(np.int64))[times]

        total = 0
        cells = np.arange(len(edges))
        for first, stop in stretches(len(load.p), _JOBS_AT_ONCE, self._check):
            costs = least_by_finish(load, prices, first, stop)
            extra = np.zeros(costs.shape, dtype=np.int64)
            for link in np.flatnonzero((first <= self._sooner) & (self._sooner < stop) & (rises[:, -1] >= 1)).tolist():
                extra[self._sooner[link] - first] += paid(link, cells)
            for link in np.flatnonzero((first <= self._later) & (self._later < stop) & (rises[:, -1] >= 1)).tolist():
                last_starts = prices.edges[1:] - 1 - load.p[self._later[link]]
                start_cells = (np.searchsorted(edges, last_starts, "right") - 1).clip(0)
                extra[self._later[link] - first] -= paid(link, start_cells)
            total += sum((np.floor(costs.clip(max=2**61)).astype(np.int64) + extra).min(axis=1).tolist())
        return total - math.ceil(prices.level[-1] + rounding_margin(prices, load))
