"""The methods `exact` and `fast` for any shop: cheap steps first, then time slices for the part with the least work."""

import contextlib
import itertools
import math
from collections.abc import Iterator

import numpy as np

from solver.model.result import MEMORY_LIMIT
from solver.running.run import Run, Stopped
from solver.searches.subsets.first_phase import BRISK, FAR_MOVE, THOROUGH, Effort, first_phase
from solver.searches.subsets.local_search import changeovers
from solver.searches.subsets.relaxations import Relaxation, without_waiting
from solver.searches.subsets.state import Proven, SearchState
from solver.searches.subsets.time_slices import local_slice, share_time

# Work is in rough nanoseconds. These were tuned on the sets of docs/benchmarks.md.
_FAST_WORK = 20_000  # of the local search, for each pair of jobs
_FAST_PRECEDENCE_ROUNDS = 2
_PRECEDENCE_HEAD_START = 2
_WORTH_A_ROUND = 0.1  # a share of the gap
_PACE_BESIDE_NG = 4  # of a relaxation, where the problem itself has ng-paths
_PACE_BESIDE_LOCAL = 0.05  # and where it has only the local search
_COARSE_HEAD_START = 5  # coarser time searches for sequences too
_REHEARSED_ROUNDS = 8  # by then the network has shrunk


def exact(run: Run) -> None:
    """Searches until the sequence is proven, or a limit stops it."""
    with contextlib.suppress(Proven):
        state = first_phase(run, THOROUGH)
        for _ in _all_slices(state, THOROUGH):
            pass
        # No proof fits in the memory. Time that the caller has granted can still buy a better sequence.
        state.iterate_local_search(local_slice(state))
        while run.is_timed:
            state.iterate_local_search(local_slice(state))
        raise Stopped(MEMORY_LIMIT)


def fast(run: Run) -> None:
    """Runs the first phase and a short local search, and leaves out the long searches."""
    never_idles = run.shop.r is None and not run.shop.changes
    with contextlib.suppress(Proven):
        state = _first_phases(run, THOROUGH if never_idles and not run.shop.after else BRISK, _FAST_PRECEDENCE_ROUNDS)
        if not never_idles:
            state.iterate_local_search(min(_FAST_WORK * len(state.problem) ** 2, BRISK.local_work))


def _first_phases(run: Run, effort: Effort, precedence_rounds: int) -> SearchState:
    """Runs the first phase of the problem, and of every relaxation that can raise the bound."""
    state = first_phase(run, effort)
    list(itertools.islice(_price_precedences(state, effort), 1 + precedence_rounds))
    for relaxation in state.relaxations():
        if relaxation.grain == 1 and _can_help(state, relaxation.shop.cost(state.sequence)):
            relaxed = state.relaxed(relaxation)
            with contextlib.suppress(Proven):
                _first_phases(relaxed, effort, 0)
            _take_over(state, relaxation, relaxed)
            _follow(state, relaxation, relaxed, effort)
    return state


def rehearse(run: Run) -> None:
    """Calls every kernel that a shop of this kind can need."""
    run.offer(run.shop.feasible(np.argsort(run.d, kind="stable")))
    state = SearchState(run)
    state.fit_prices(8)
    if run.shop.changes:
        state.iterate_local_search(BRISK.local_work // len(run.shop))
        list(changeovers.annealed(state.problem.shop, state.sequence, -1, run.check))
        paths = state.build_ng_paths()
        for _ in range(_REHEARSED_ROUNDS):
            paths.improve(state.sequence, state.budget + 1)
    else:
        state.build_paths()
        assert state.paths
        state.tighten_paths()
        state.paths.track(state.sequence, 1, state.budget)
        state.tighten_paths()
    if prices := state.precedence_prices():
        prices.improve()
    state.iterate_local_search(1)
    with contextlib.suppress(Proven):
        state.beam_search(1)


def _all_slices(state: SearchState, effort: Effort) -> Iterator[float]:
    """Runs the problem's own search, its precedences' prices and its relaxations, the least served first."""
    parts = [share_time(state), _price_precedences(state, effort)]
    parts += [_relax(state, relaxation, effort) for relaxation in state.relaxations()]
    works = [0.0] * len(parts)
    while (least := min(works)) < math.inf:
        yield least
        works[works.index(least)] = next(parts[works.index(least)], math.inf)


def _price_precedences(state: SearchState, effort: Effort) -> Iterator[float]:
    if state.problem.shop.changes or not state.problem.shop.after:
        return
    yield state.first_phase_work
    run = state.run
    prices = state.precedence_prices()
    last = -math.inf
    before = run.bound
    while prices and not prices.is_finished:
        state.raise_bound(bound := prices.improve())
        sequence = state.problem.shop.feasible(np.argsort(prices.finishes, kind="stable"))
        state.polish(sequence, FAR_MOVE, effort.local_work)
        state.precedences_bind = run.bound - before > run.total - run.bound
        if bound - last < (state.budget - bound) * _WORTH_A_ROUND:
            return
        last = bound
        yield state.first_phase_work + prices.work / _PRECEDENCE_HEAD_START


def _relax(state: SearchState, relaxation: Relaxation, effort: Effort) -> Iterator[float]:
    """Solves a simpler problem, step by step, for as long as that can raise the bound.

    With loose due dates the releases hardly touch the late jobs, but they leave the on-time ones countless ties.
    """
    yield state.first_phase_work
    if relaxation.grain == 1 and not _can_help(state, relaxation.shop.cost(state.sequence)):
        return
    relaxed = state.relaxed(relaxation)
    followed = -1
    pace = 1.0
    if state.problem.shop.changes:
        pace = _PACE_BESIDE_NG if state.work_to_build_ng_paths() < math.inf else _PACE_BESIDE_LOCAL
        pace /= _COARSE_HEAD_START if relaxation.grain > 1 else 1
    relaxed.check()
    try:
        for work in _steps(relaxed, effort):
            _take_over(state, relaxation, relaxed)
            if relaxed.total != followed:
                _follow(state, relaxation, relaxed, effort)
                followed = relaxed.total
            if not _can_help(state, relaxation.grain * relaxed.total):
                return
            yield state.first_phase_work + pace * work
    except Stopped:
        _take_over(state, relaxation, relaxed)
        raise


def _can_help(state: SearchState, relaxed_total: int) -> bool:
    return relaxed_total > state.problem.reduced_total(state.run.bound)


def _take_over(state: SearchState, relaxation: Relaxation, relaxed: Run) -> None:
    state.run.states = state.run.states + relaxed.states
    relaxed.states = 0
    state.raise_bound(relaxation.grain * relaxed.bound)


def _follow(state: SearchState, relaxation: Relaxation, relaxed: Run, effort: Effort) -> None:
    """Tries its sequence, unless that ignores changeovers. Jobs that it lacks keep their places."""
    shop = state.problem.shop
    sequence = state.sequence
    if relaxation.jobs is not None:
        sequence[np.isin(sequence, relaxation.jobs)] = relaxation.jobs[relaxed.order]
        state.polish(shop.feasible(sequence), len(sequence), effort.local_work)
    elif not shop.changes:
        state.polish(without_waiting(shop, relaxed.order), FAR_MOVE, effort.local_work)


def _steps(run: Run, effort: Effort) -> Iterator[float]:
    """Solves a relaxation, and pauses before each time slice and once more at the end."""
    with contextlib.suppress(Proven):
        yield from _all_slices(first_phase(run, effort), effort)
    yield 0
