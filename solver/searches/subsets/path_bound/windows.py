"""Time windows, by reduced-cost fixing: when each job can end in a sequence that is within the budget.

The prices rule out the times at which a job is too dear, but they cannot tell on-time jobs apart. So on a machine that
never idles, a job must also leave room for those that go before and after it in the sequence that `backward` keeps.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inlined, kernel
from solver.model.quantities import Floats, Ints
from solver.searches.bitsets import holds
from solver.searches.pricing.cell_tables import Bounds
from solver.searches.pricing.prices import Load, every_price
from solver.searches.stretches import Check, stretches
from solver.searches.subsets.path_bound.paths import Int32s
from solver.searches.subsets.problem import Jobs, Problem

BYTES_PER_JOB = 8 * 512
_WORTH_A_ROUND = 0.95  # narrowing goes on while a round takes off a twentieth
_MOST_CELLS = BYTES_PER_JOB // 8
_STEPS_PER_CALL = 4_000_000


class Windows(NamedTuple):
    """In each cell of 2**shift ticks, a job can end from low[job, cell] up to high[job, cell]."""

    price: Floats  # of each tick
    allowed: Floats  # the most that each job may cost
    shift: int
    low: Int32s
    high: Int32s

    @property
    def size(self) -> int:
        """Counts the completion times in all windows."""
        return int((self.high - self.low).clip(0).sum(dtype=np.int64))


def reach_of(load: Load, bounds: Bounds, budget: int) -> tuple[Floats, Ints]:
    """Returns (the most that each job may cost, the completion times outside which it costs more)."""
    edges = bounds.prices.edges
    least = bounds.ending_by[-1] * bounds.grain
    allowed = least + (
        budget + 2 * bounds.margin + bounds.prices.level[-1] - float(bounds.ending_by[-1].sum()) * bounds.grain
    )
    low = np.maximum(load.earliest, edges[np.count_nonzero(bounds.ending_by * bounds.grain > allowed, axis=0)])
    high = edges[np.count_nonzero(bounds.starting_from * bounds.grain <= allowed, axis=0)] + load.p
    return allowed, np.stack((low, np.minimum(high, load.horizon + 1)))


def find_windows(problem: Problem, bounds: Bounds, budget: int, check: Check) -> Windows:
    """Works out every job's windows, and narrows them for as long as that pays."""
    load = problem.load
    n = len(problem)
    allowed, reach = reach_of(load, bounds, budget)
    shift = (load.horizon // min(_MOST_CELLS, 2 * n)).bit_length()
    edges = np.arange((load.horizon >> shift) + 2) << shift
    low = np.maximum(reach[0, :, None], edges[:-1])
    high = np.minimum(reach[1, :, None], edges[1:])
    windows = Windows(every_price(bounds.prices), allowed, shift, low.astype(np.int32), high.astype(np.int32))
    goes_after = problem.precedence.given | problem.precedence.dominance
    sums = np.empty((2, len(edges)), np.int64)
    size = np.inf
    while problem.never_idles and (narrowed := windows.size) < _WORTH_A_ROUND * size:
        size = narrowed
        for stretch in stretches(n, _STEPS_PER_CALL // (4 * n + load.horizon), check):
            _narrow(problem.jobs, goes_after, windows, reach, sums, *stretch)
    return windows


@inlined
def _is_affordable(jobs: Jobs, windows: Windows, job: int, length: int, time: int) -> bool:
    """Says whether the job's priced cost is within the gap if it ends at this time."""
    at = np.uint64(job)
    price = windows.price
    cost = jobs.w[at] * max(0, time - jobs.d[at]) + (price[np.uint64(time)] - price[np.uint64(time - length)])
    return cost <= windows.allowed[at]


@kernel
def _narrow(jobs: Jobs, goes_after: Ints, windows: Windows, reach: Ints, sums: Ints, first: int, stop: int) -> None:
    horizon = len(windows.price) - 1
    for job in range(first, stop):
        _sum_neighbours(jobs, goes_after, reach, job, windows.shift, sums)
        earliest = horizon + 1
        end = 0
        length = jobs.p[job]
        for cell in range(windows.low.shape[1]):
            low = max(windows.low[job, cell], sums[0, cell] + length)
            high = min(windows.high[job, cell], horizon + 1 - sums[1, cell])
            while low < high and not _is_affordable(jobs, windows, job, length, low):
                low += 1
            while low < high and not _is_affordable(jobs, windows, job, length, high - 1):
                high -= 1
            windows.low[job, cell] = low
            windows.high[job, cell] = high
            if low < high:
                earliest = min(earliest, low)
                end = high
        reach[0, job] = earliest
        reach[1, job] = end


@inlined
def _sum_neighbours(jobs: Jobs, goes_after: Ints, reach: Ints, job: int, shift: int, sums: Ints) -> None:
    """For each cell, the work that must be done before the job if it ends there, and the work that must come after.

    A job that would be on time right behind one with a lower number loses nothing by going there.
    """
    before = sums[0]
    after = sums[1]
    last = sums.shape[1] - 1
    for cell in range(last + 1):
        before[cell] = after[cell] = 0
    for other in range(len(jobs.p)):
        if other == job:
            continue
        length = jobs.p[other]
        latest = reach[1, other] - 1
        is_before = holds(goes_after[other], job) or (
            other < job and latest <= jobs.d[job] and not jobs.has_successors[job]
        )
        before[0 if is_before else min(last, (max(-1, latest - length) >> shift) + 1)] += length
        is_after_until = reach[0, other] + jobs.p[job]
        if other > job and not jobs.has_successors[other]:
            is_after_until = max(is_after_until, jobs.d[other] + 1)
        after[last if holds(goes_after[job], other) else min(last, is_after_until >> shift)] += length
    for cell in range(1, last):
        before[cell] += before[cell - 1]
    waiting = after[last]
    for cell in range(last - 1, -1, -1):
        own = after[cell]
        after[cell] = waiting
        waiting += own


class Nodes(NamedTuple):
    """The completion times in the windows that are affordable. Those at t are starts[t] to starts[t + 1]."""

    starts: Ints
    job: Int32s

    @property
    def finish(self) -> Ints:
        """Each node's completion time."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


def list_nodes(problem: Problem, windows: Windows, most: int, check: Check) -> Nodes | None:
    """Lists the nodes in the windows, or returns None if there are more than `most`."""
    ends = np.zeros(problem.load.horizon + 2, dtype=np.int64)
    job = np.empty(0, dtype=np.int32)
    step = _STEPS_PER_CALL // len(problem) >> windows.shift
    for is_filling in (False, True):
        for first, stop in stretches(windows.low.shape[1], step, check):
            _place(problem.jobs, problem.load.p, windows, first, stop, ends[1:], job)
        if not is_filling:
            if ends.sum() > most:
                return None
            job = np.empty(ends.sum(), dtype=np.int32)
            ends[1:] = np.cumsum(ends[:-1])
    return Nodes(ends, job)


@kernel
def _place(jobs: Jobs, lengths: Ints, windows: Windows, first: int, stop: int, ends: Ints, nodes: Int32s) -> None:
    """Counts the nodes that end in the cells from `first` to `stop`, and lists them if there is room."""
    for cell in range(first, stop):
        for job in range(len(lengths)):
            for time in range(windows.low[job, cell], windows.high[job, cell]):
                if _is_affordable(jobs, windows, job, lengths[job], time):
                    if len(nodes):
                        nodes[np.uint64(ends[np.uint64(time)])] = job
                    ends[np.uint64(time)] += 1
