"""A diving heuristic: at each subproblem of Lawler's decomposition, take the split with the least bound and never go
back.
"""

from collections.abc import Callable

import numpy as np

from solver.compiled import helper, kernel
from solver.model.quantities import Floats, Ints
from solver.searches.lawler.bounds import estimate, least_cost, moment_of
from solver.searches.lawler.decomposition import SPLIT, list_splits, longest_in, place_of, settled_total, trim
from solver.searches.lawler.problem import Jobs, Problem
from solver.searches.moves import rearrange
from solver.searches.pricing.cell_tables import Bounds

_WORK_PER_CALL = 4_000_000
_MOST_SPLITS_TRIED = 24


def dive(problem: Problem, bounds: Bounds, check: Callable[[], None]) -> Ints:
    """Returns a nearly optimal sequence, found in one pass."""
    n = len(problem)
    sequence = np.arange(n)
    splits = np.zeros(n, SPLIT)
    costs = np.empty(n)
    parts = np.zeros((n + 2, 4), dtype=np.int64)
    parts[0] = 0, n, 0, problem.horizon
    pending = 1
    while pending := _descend(problem.jobs, bounds, sequence, parts, pending, splits, costs):
        check()
    return sequence


@kernel
def _descend(
    jobs: Jobs, bounds: Bounds, sequence: Ints, parts: Ints, pending: int, splits: np.ndarray, costs: Floats
) -> int:
    """Splits the subproblems in `parts` (low, size, start, end), and returns how many are left."""
    work = 0
    while pending and work < _WORK_PER_CALL:
        pending -= 1
        low, size, start, end = parts[pending]
        size, end = trim(jobs, sequence[low : low + size], end)
        part = sequence[low : low + size]
        work += size
        if settled_total(jobs, part, end) >= 0:
            continue
        longest = place_of(part, longest_in(jobs, part, 0))
        count = list_splits(jobs, part, start, longest, splits)
        split = splits[0 if count == 1 else _choose(jobs, bounds, part, longest, start, end, splits[:count], costs)]
        place = split["place"]
        finish = split["finish"]
        rearrange(part, longest, place, False)
        before = parts[pending]
        after = parts[pending + 1]
        before[0] = low
        before[1] = place
        before[2] = start
        before[3] = finish - jobs.p[part[place]]
        after[0] = low + place + 1
        after[1] = size - place - 1
        after[2] = finish
        after[3] = end
        pending += 2
    return pending


@helper
def _choose(
    jobs: Jobs, bounds: Bounds, part: Ints, longest: int, start: int, end: int, splits: np.ndarray, costs: Floats
) -> int:
    length = jobs.p[part[longest]]
    opening = moment_of(bounds, start)
    closing = moment_of(bounds, end)
    others = estimate(bounds, part, opening, closing) - least_cost(bounds, part[longest], opening, closing)
    for index in range(len(splits)):
        finish = splits[index]["finish"]
        price = moment_of(bounds, finish)[1] - moment_of(bounds, finish - length)[1]
        costs[index] = others + splits[index]["own"] + price
    chosen = 0
    least = np.inf
    for _ in range(_MOST_SPLITS_TRIED):
        cheapest = 0
        for index in range(len(splits)):
            if costs[index] < costs[cheapest]:
                cheapest = index
        if costs[cheapest] >= least:
            break
        costs[cheapest] = np.inf
        place = splits[cheapest]["place"]
        finish = splits[cheapest]["finish"]
        rearrange(part, longest, place, False)
        before = estimate(bounds, part[:place], opening, moment_of(bounds, finish - length))
        after = estimate(bounds, part[place + 1 :], moment_of(bounds, finish), closing)
        rearrange(part, place, longest, False)
        total = splits[cheapest]["own"] + max(0.0, before) + max(0.0, after)
        if total < least:
            chosen = cheapest
            least = total
    return chosen
