"""What every solve begins with: construction heuristics, coarse prices and narrow beams."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.compiled import TINY
from solver.model.quantities import Ints
from solver.model.shop import Shop
from solver.running.run import Run
from solver.searches.rules.atc import atc_order
from solver.searches.stretches import Check
from solver.searches.subsets.state import Proven, SearchState

# Widths, cells and budgets were tuned on the weighted, release and changeover sets of docs/benchmarks.md.
_FIRST_STAGES = ((64, 16), (200, 128))  # (price cells, beam width)
_FINE_CELLS = 600
_FAST_WIDTH = 512
_MANY_JOBS = 400  # above this a beam is too narrow to steer
_FIRST_WORK = 3_000  # steps of the local search, for each pair of jobs
_MOST_JOBS_FROM_THE_BACK = 10_000
_NEAR_MOVE = 20  # places by which a job may move in a beam's sequence
FAR_MOVE = 30  # the same in a rougher sequence


class Effort(NamedTuple):
    """The limits on the first phase's work."""

    beam_work: int  # width × jobs²
    local_work: int
    fine_above: float  # the number of jobs beyond which the opening ends with fine prices


THOROUGH = Effort(600_000_000, 200_000_000, _MANY_JOBS)  # one look then takes about a second
BRISK = Effort(6_000_000, 30_000_000, math.inf)  # from the front, a label costs far more


def first_phase(run: Run, effort: Effort) -> SearchState:
    """Runs the first phase, and returns the state from which the search goes on. It may raise Proven."""
    for sequence in _constructed(run.shop, run.check):
        run.offer(sequence)
        if run.proven:
            raise Proven
    run.check()
    state = SearchState(run)
    state.raise_bound(0)  # what the reduction took off is certain
    problem = state.problem
    n = len(state.problem)
    if 2 * n <= TINY:  # the search alone is enough, and it is interpreted
        state.take_prices(np.array([0, problem.load.horizon]), np.zeros(2))
        state.beam_search(2**n * n)
    if problem.shop.changes:
        state.iterate_local_search(min(_FIRST_WORK * n * n, effort.local_work // 2))
    elif not problem.never_idles:
        state.polish(state.sequence, FAR_MOVE, effort.local_work // 4)
    for cells, width in _FIRST_STAGES:
        _price_and_search(state, cells, width, effort)
    if n > effort.fine_above and not problem.shop.changes and not problem.shop.after:
        _price_and_search(state, _FINE_CELLS, _FAST_WIDTH, effort)
    return state


def _price_and_search(state: SearchState, cells: int, width: int, effort: Effort) -> None:
    state.fit_prices(cells)
    problem = state.problem
    n = len(state.problem)
    sequence = state.beam_search(max(1, min(width, effort.beam_work // n**2)))
    if sequence is None or n > _MANY_JOBS:
        state.follow_prices(FAR_MOVE, effort.local_work)
    if sequence is not None and (not problem.never_idles or problem.shop.cost(sequence) > state.budget + 1):
        state.polish(sequence, _NEAR_MOVE, effort.local_work)


def _constructed(shop: Shop, check: Check) -> Iterator[Ints]:
    """Each suits another kind of instance. The first comes before any check, so that a stop always finds one."""
    yield shop.feasible(np.argsort(shop.d, kind="stable"))
    yield atc_order(shop, check=check)
    check()
    if shop.r is not None:
        yield atc_order(shop, look_ahead=max(4, len(shop) / 20), check=check)
    elif len(shop) <= _MOST_JOBS_FROM_THE_BACK:
        yield shop.feasible(_cheapest_last(shop))


def _cheapest_last(shop: Shop) -> Ints:
    """From the back, always the job whose tardiness there costs least for each unit of its length."""
    pace = shop.weights / shop.p
    d = shop.d.astype(np.float64)
    sequence = []
    end = float(shop.p.sum())
    costs = np.empty(len(shop))
    placed = np.zeros(len(shop))
    for _ in range(len(shop)):
        np.multiply(end - d, pace, out=costs)
        costs += placed
        sequence.append(job := int(costs.argmin()))
        end = end - shop.p[job]
        placed[job] = np.inf
    return np.array(sequence[::-1])
