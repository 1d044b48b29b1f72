"""Proves what the multipliers are worth: each job's subproblem is solved exactly, by a dynamic programme over ticks."""

import math
from typing import NamedTuple

import numpy as np

from solver.compiled import inlined, kernel
from solver.model.quantities import Floats, Ints
from solver.searches.routes.setup_bound.multipliers import Tables
from solver.searches.routes.setup_bound.relaxation import Relaxation

WORK_PER_TICK = 4  # rough nanoseconds, for each choice
_ROUNDING = 1e-15  # what a double can lose in one sum, with a wide margin


class _Ticks(NamedTuple):
    """The multipliers as the ticks see them, and room for one job's subproblem."""

    cell: Ints  # by tick
    within: Floats  # by tick: how much of its cell has passed
    paid: Floats  # by group and tick: the price of all time before it
    entry_scale: Floats  # by kind and cell: makes its shares add up to 1, whatever the ascent has left
    rent_scale: Floats
    onward: Floats  # by tick: the least cost of the job's later steps, if the next may start then
    starting: Floats  # by tick: the same from this step on, if it starts then
    charged: Floats  # by tick: what a choice would be charged for working all the time before it


class Proof:
    """Adds up the jobs' subproblems in slices. Time is rounded down to multiples of `grain` ticks."""

    def __init__(self, relaxation: Relaxation, multipliers: Tables, width: int, grain: int) -> None:
        self._relaxation = relaxation.coarsened(grain)
        self._multipliers = multipliers
        self._grain = grain
        self._job = 0
        self._costs = np.zeros(len(relaxation.due))
        times = np.arange(0, multipliers.price.shape[1] * width, grain)
        prices = (multipliers.price * (relaxation.machines[:, None] > 0)).astype(np.float64)
        paid = np.zeros((len(prices), len(times) + 1))
        np.cumsum(prices[:, times // width], axis=1, out=paid[:, 1:])
        scales = (
            1 / np.add.reduceat(shares, relaxation.row_starts[:-1], dtype=np.float64)
            for shares in (multipliers.entry, multipliers.rent)
        )
        self._ticks = _Ticks(times // width, times % width / width, paid, *scales, *np.zeros((3, len(times) + 1)))

    @property
    def is_done(self) -> bool:
        """Whether all jobs have been solved."""
        return self._job == len(self._costs)

    def advance(self, work: int) -> int:
        """Solves jobs for about so much work, and at least one. Returns the work done."""
        self._job, done = _solve_jobs(self._relaxation, self._multipliers, self._ticks, self._costs, self._job, work)
        return done

    def bound(self) -> int:
        """Returns a cost that no plan is below."""
        all_time = self._ticks.paid[:, -1]
        jobs = float(self._costs.sum())
        machines = float(all_time @ self._relaxation.machines)
        size = jobs + machines + len(self._relaxation.head) * float(all_time.max())
        sums = len(self._ticks.cell) + self._relaxation.row_starts[-1]
        return max(0, self._grain * math.ceil(jobs - machines - _ROUNDING * sums * size))


@inlined
def _least_cost(relaxation: Relaxation, job: int, step: int, start: int) -> float:
    """Returns the job's tardiness cost if this step starts then and nothing waits any more."""
    return float(relaxation.weight[job]) * max(0, start + relaxation.tail[step] - relaxation.due[job])


@inlined
def _try_choice(relaxation: Relaxation, multipliers: Tables, ticks: _Ticks, job: int, step: int, choice: int) -> None:
    """Lowers `starting` wherever this choice costs less."""
    kind = relaxation.kind[choice]
    paid = ticks.paid[relaxation.group[kind]]
    entry = multipliers.entry[relaxation.row[choice]]
    rent = multipliers.rent[relaxation.row[choice]]
    work_share = multipliers.rent[relaxation.row_starts[kind]]
    entry_scale = ticks.entry_scale[kind]
    rent_scale = ticks.rent_scale[kind]
    setup = relaxation.setup[kind]
    work = relaxation.work[choice]
    lag = relaxation.lag[choice]
    is_last = step + 1 == relaxation.step_starts[job + 1]
    horizon = len(ticks.cell)

    charged = 0.0
    for tick in range(horizon):
        cell = np.uint64(ticks.cell[tick])
        charged += (np.float64(rent[cell]) + work_share[cell]) * rent_scale[cell] * (paid[tick + 1] - paid[tick])
        ticks.charged[tick + 1] = charged

    in_batch = 0.0 if relaxation.is_open[kind] else math.inf  # the least charge for being in a batch by now
    for tick in range(horizon):
        cell = np.uint64(ticks.cell[tick])
        if tick >= setup:
            following = min(cell + np.uint64(1), np.uint64(len(entry) - 1))
            share = entry[cell] * entry_scale[cell]
            share += ticks.within[tick] * (entry[following] * entry_scale[following] - share)
            in_batch = min(in_batch, share * (paid[tick] - paid[np.uint64(tick - setup)]))
        if is_last:
            later = float(relaxation.weight[job]) * max(0, tick + lag - relaxation.due[job])
        elif tick + lag < horizon:
            later = ticks.onward[np.uint64(max(0, tick + lag))]
        else:
            later = _least_cost(relaxation, job, step + 1, tick + lag)
        working = ticks.charged[np.uint64(min(tick + work, horizon))] - ticks.charged[tick]
        ticks.starting[tick] = min(ticks.starting[tick], in_batch + working + later)
        in_batch += rent[cell] * rent_scale[cell] * (paid[tick + 1] - paid[tick])


@kernel
def _solve_jobs(
    relaxation: Relaxation, multipliers: Tables, ticks: _Ticks, costs: Floats, job: int, most_work: int
) -> tuple[int, int]:
    """Finds the jobs' least costs from this one on. Returns the next job and the work done."""
    horizon = len(ticks.cell)
    work = 0
    while job < len(costs):
        for step in range(relaxation.step_starts[job + 1] - 1, relaxation.step_starts[job] - 1, -1):
            ticks.starting[:] = math.inf
            for choice in range(relaxation.choice_starts[step], relaxation.choice_starts[step + 1]):
                _try_choice(relaxation, multipliers, ticks, job, step, choice)
                work += WORK_PER_TICK * horizon
            head = relaxation.head[step]
            least = _least_cost(relaxation, job, step, max(horizon, head))
            for tick in range(horizon - 1, -1, -1):
                if tick >= head:
                    least = min(least, ticks.starting[tick])
                ticks.onward[tick] = least
        costs[job] = ticks.onward[0]
        job += 1
        if work >= most_work:
            break
    return job, work
