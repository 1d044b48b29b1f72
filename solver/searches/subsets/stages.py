"""The methods `exact` and `fast` for any shop: cheap steps first, then turns for whatever has had too little work."""

import contextlib
import itertools
import math
from collections.abc import Iterator

import numpy as np

from solver.model.result import MEMORY_LIMIT
from solver.running.run import Run, Stopped
from solver.searches.subsets.construction import first_orders
from solver.searches.subsets.first_phase import BRISK, FAR_MOVE, THOROUGH, Effort, open_attempt
from solver.searches.subsets.relaxations import Relaxation
from solver.searches.subsets.state import Attempt, Proven
from solver.searches.subsets.time_slices import local_turn, take_turns
from solver.searches.subsets.working_time import without_waiting

# Work is in rough nanoseconds. These were tuned on the sets of docs/benchmarks.md.
_FAST_WORK, _FAST_LINK_ROUNDS = 20_000, 2  # the first is of the local search, for each pair of jobs
_LINK_HEAD_START, _WORTH_A_ROUND = 2, 0.1  # the second is a share of the gap
_PACE_BESIDE_NG, _PACE_BESIDE_LOCAL = 4, 0.05  # of a relaxation, by what the problem itself has for its changeovers
_COARSE_HEAD_START = 5  # coarser time searches for orders too
_REHEARSED_ROUNDS = 8  # by then the network has shrunk


def exact(run: Run) -> None:
    with contextlib.suppress(Proven):
        attempt = open_attempt(run, THOROUGH)
        for _ in _all_turns(attempt, THOROUGH):
            pass
        # No proof fits in the memory. Time that the caller has granted can still buy a better order.
        attempt.explore(local_turn(attempt))
        while run.is_timed:
            attempt.explore(local_turn(attempt))
        raise Stopped(MEMORY_LIMIT)


def fast(run: Run) -> None:
    is_packed = run.shop.r is None and not run.shop.changes
    with contextlib.suppress(Proven):
        attempt = _glance(run, THOROUGH if is_packed and not run.shop.after else BRISK, _FAST_LINK_ROUNDS)
        if not is_packed:
            attempt.explore(min(_FAST_WORK * len(attempt.problem) ** 2, BRISK.local_work))


def _glance(run: Run, effort: Effort, link_rounds: int) -> Attempt:
    """The opening, also of every relaxation that can raise the bound."""
    attempt = open_attempt(run, effort)
    list(itertools.islice(_price_links(attempt, effort), 1 + link_rounds))
    for relaxation in attempt.relaxations():
        if relaxation.grain == 1 and _can_help(attempt, relaxation.shop.cost(attempt.order)):
            relaxed = attempt.relaxed(relaxation)
            with contextlib.suppress(Proven):
                _glance(relaxed, effort, 0)
            _take_over(attempt, relaxation, relaxed)
            _follow(attempt, relaxation, relaxed, effort)
    return attempt


def rehearse(run: Run) -> None:
    """Calls every kernel that a shop of this kind can need."""
    run.offer(next(first_orders(run.shop, run.check)))
    attempt = Attempt(run)
    attempt.price(8)
    if run.shop.changes:
        attempt.explore(BRISK.local_work // len(run.shop))
        paths = attempt.lay_ng_paths()
        for _ in range(_REHEARSED_ROUNDS):
            paths.improve(attempt.order, attempt.budget + 1)
    else:
        attempt.lay_paths()
        assert attempt.paths
        attempt.tighten_paths()
        attempt.paths.track(attempt.order, 1, attempt.budget)
        attempt.tighten_paths()
    if prices := attempt.link_prices():
        prices.improve()
    attempt.explore(1)
    with contextlib.suppress(Proven):
        attempt.look(1)


def _all_turns(attempt: Attempt, effort: Effort) -> Iterator[float]:
    """The problem's own turns, its links' prices and its relaxations. Whichever has had the least work goes on."""
    takers = [take_turns(attempt), _price_links(attempt, effort)]
    takers += [_relax(attempt, relaxation, effort) for relaxation in attempt.relaxations()]
    works = [0.0] * len(takers)
    while (least := min(works)) < math.inf:
        yield least
        works[works.index(least)] = next(takers[works.index(least)], math.inf)


def _price_links(attempt: Attempt, effort: Effort) -> Iterator[float]:
    if attempt.problem.shop.changes or not attempt.problem.shop.after:
        return
    yield attempt.work_to_open
    run, prices, last = attempt.run, attempt.link_prices(), -math.inf
    before = run.bound
    while prices and not prices.is_finished:
        attempt.raise_bound(bound := prices.improve())
        order = attempt.problem.shop.feasible(np.argsort(prices.finishes, kind="stable"))
        attempt.polish(order, FAR_MOVE, effort.local_work)
        attempt.links_bind = run.bound - before > run.total - run.bound
        if bound - last < (attempt.budget - bound) * _WORTH_A_ROUND:
            return
        last = bound
        yield attempt.work_to_open + prices.work / _LINK_HEAD_START


def _relax(attempt: Attempt, relaxation: Relaxation, effort: Effort) -> Iterator[float]:
    """Solves a simpler problem, step by step, for as long as that can raise the bound.

    With loose due dates the releases hardly touch the late jobs, but they leave the on-time ones countless ties.
    """
    yield attempt.work_to_open
    if relaxation.grain == 1 and not _can_help(attempt, relaxation.shop.cost(attempt.order)):
        return
    relaxed, followed = attempt.relaxed(relaxation), -1
    pace = 1.0
    if attempt.problem.shop.changes:
        pace = _PACE_BESIDE_NG if attempt.work_to_lay_ng_paths() < math.inf else _PACE_BESIDE_LOCAL
        pace /= _COARSE_HEAD_START if relaxation.grain > 1 else 1
    relaxed.check()
    try:
        for work in _steps(relaxed, effort):
            _take_over(attempt, relaxation, relaxed)
            if relaxed.total != followed:
                _follow(attempt, relaxation, relaxed, effort)
                followed = relaxed.total
            if not _can_help(attempt, relaxation.grain * relaxed.total):
                return
            yield attempt.work_to_open + pace * work
    except Stopped:
        _take_over(attempt, relaxation, relaxed)
        raise


def _can_help(attempt: Attempt, relaxed_total: int) -> bool:
    return relaxed_total > attempt.problem.reduced_total(attempt.run.bound)


def _take_over(attempt: Attempt, relaxation: Relaxation, relaxed: Run) -> None:
    attempt.run.states, relaxed.states = attempt.run.states + relaxed.states, 0
    attempt.raise_bound(relaxation.grain * relaxed.bound)


def _follow(attempt: Attempt, relaxation: Relaxation, relaxed: Run, effort: Effort) -> None:
    """Tries its order, unless that ignores changeovers. Jobs that it lacks keep their places."""
    shop, order = attempt.problem.shop, attempt.order
    if relaxation.jobs is not None:
        order[np.isin(order, relaxation.jobs)] = relaxation.jobs[relaxed.order]
        attempt.polish(shop.feasible(order), len(order), effort.local_work)
    elif not shop.changes:
        attempt.polish(without_waiting(shop, relaxed.order), FAR_MOVE, effort.local_work)


def _steps(run: Run, effort: Effort) -> Iterator[float]:
    """Pauses before each turn and once more at the end."""
    with contextlib.suppress(Proven):
        yield from _all_turns(open_attempt(run, effort), effort)
    yield 0
