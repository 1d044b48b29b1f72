"""The methods `exact` and `fast` for any shop: cheap steps first, then turns for whatever has had too little work."""

import contextlib
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.model.result import MEMORY_LIMIT
from solver.running.compiled import TINY
from solver.running.run import Run, Stopped
from solver.searches.sets.attempt import Attempt, Proven
from solver.searches.sets.changeover_turns import lead_with_ng_paths
from solver.searches.sets.openings import first_orders
from solver.searches.sets.relaxations import Relaxation
from solver.searches.sets.working_time import without_waiting

# Widths, cells and budgets were tuned on the weighted, release and changeover sets of docs/benchmarks.md.
_OPENING_STAGES = ((64, 16), (200, 128))  # (price cells, beam width)
_FINE_CELLS, _FAST_WIDTH, _FAST_LINK_ROUNDS = 600, 512, 2
_FIRST_WIDTH, _WIDTH_WITH_PATHS, _WIDENING = 512, 256, 4

# Turns are shared by counted work, in rough nanoseconds, and never by the clock: so a run repeats.
_SEARCH_PACE, _LINK_HEAD_START = 25, 2
_PACE_BESIDE_NG, _PACE_BESIDE_LOCAL = 4, 0.05  # of a relaxation, by what the problem itself has for its changeovers
_FEW_JOBS, _MANY_JOBS = (
    40,
    400,
)  # changeovers are proven up to the first; above the second a beam is too narrow to steer
_REHEARSED_ROUNDS = 8  # by then the network has shrunk
_FEW_LINKED_JOBS, _WORTH_A_ROUND = 100, 0.1  # of the gap
_PACKED_PACE, _IDLE_PACE = 1_000, 100  # the local search is a last resort where the bounds are strong,
_FEW_CHANGES_PACE, _MANY_CHANGES_PACE = 15, 0.4  # and the main hope where they are weak

# Budgets of the local search, in its own steps of about a nanosecond, for each pair of jobs.
_OPENING_WORK, _FAST_WORK = 3_000, 20_000
_TURN_WORK, _TURN_REACH = 100, 300
_NEAR, _FAR = 20, 30  # places by which a job may move, in a beam's order and in a rougher one


class Effort(NamedTuple):
    beam_work: int  # width × jobs²
    local_work: int
    fine_above: float  # the number of jobs beyond which the opening ends with fine prices


_THOROUGH = Effort(600_000_000, 200_000_000, _MANY_JOBS)  # one look then takes about a second
_BRISK = Effort(6_000_000, 30_000_000, math.inf)  # from the front, a label costs far more


def exact(run: Run) -> None:
    with contextlib.suppress(Proven):
        attempt = _open(run, _THOROUGH)
        for _ in _all_turns(attempt, _THOROUGH):
            pass
        # No proof fits in the memory. Time that the caller has granted can still buy a better order.
        attempt.explore(_local_turn(attempt))
        while run.is_timed:
            attempt.explore(_local_turn(attempt))
        raise Stopped(MEMORY_LIMIT)


def fast(run: Run) -> None:
    is_packed = run.shop.r is None and not run.shop.changes
    with contextlib.suppress(Proven):
        attempt = _glance(run, _THOROUGH if is_packed and not run.shop.after else _BRISK, _FAST_LINK_ROUNDS)
        if not is_packed:
            attempt.explore(min(_FAST_WORK * len(attempt.problem) ** 2, _BRISK.local_work))


def _glance(run: Run, effort: Effort, link_rounds: int) -> Attempt:
    """The opening, also of every relaxation that can raise the bound."""
    attempt = _open(run, effort)
    list(itertools.islice(_price_links(attempt, effort), 1 + link_rounds))
    for relaxation in attempt.relaxations():
        if relaxation.grain == 1 and _can_help(attempt, relaxation.shop.cost(attempt.order)):
            relaxed = attempt.relaxed(relaxation)
            with contextlib.suppress(Proven):
                _glance(relaxed, effort, 0)
            _take_over(attempt, relaxation, relaxed)
            _follow(attempt, relaxed, effort)
    return attempt


def rehearse(run: Run) -> None:
    """Calls every kernel that a shop of this kind can need."""
    run.offer(next(first_orders(run.shop, run.check)))
    attempt = Attempt(run)
    attempt.price(8)
    if run.shop.changes:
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


def _open(run: Run, effort: Effort) -> Attempt:
    for order in first_orders(run.shop, run.check):
        run.offer(order)
        if run.proven:
            raise Proven
    run.check()
    attempt = Attempt(run)
    attempt.raise_bound(0)  # what the reduction took off is certain
    problem, n = attempt.problem, len(attempt.problem)
    if 2 * n <= TINY:  # the search alone is enough, and it is interpreted
        attempt.take_prices(np.array([0, problem.load.horizon]), np.zeros(2))
        attempt.look(2**n * n)
    if problem.shop.changes:
        attempt.explore(min(_OPENING_WORK * n * n, effort.local_work // 2))
    elif not problem.is_packed:
        attempt.polish(attempt.order, _FAR, effort.local_work // 4)
    for cells, width in _OPENING_STAGES:
        _price_and_look(attempt, cells, width, effort)
    if n > effort.fine_above and not problem.shop.changes and not problem.shop.after:
        _price_and_look(attempt, _FINE_CELLS, _FAST_WIDTH, effort)
    return attempt


def _price_and_look(attempt: Attempt, cells: int, width: int, effort: Effort) -> None:
    attempt.price(cells)
    problem, n = attempt.problem, len(attempt.problem)
    order = attempt.look(max(1, min(width, effort.beam_work // n**2)))
    if order is None or n > _MANY_JOBS:
        attempt.follow_prices(_FAR, effort.local_work)
    if order is not None and (not problem.is_packed or problem.shop.cost(order) > attempt.budget + 1):
        attempt.polish(order, _NEAR, effort.local_work)


def _all_turns(attempt: Attempt, effort: Effort) -> Iterator[float]:
    """The problem's own turns, its links' prices and its relaxations. Whichever has had the least work goes on."""
    takers = [_take_turns(attempt), _price_links(attempt, effort)]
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
        attempt.polish(order, _FAR, effort.local_work)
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
    relaxed.check()
    try:
        for work in _steps(relaxed, effort):
            _take_over(attempt, relaxation, relaxed)
            if relaxed.total != followed:
                _follow(attempt, relaxed, effort)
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


def _follow(attempt: Attempt, relaxed: Run, effort: Effort) -> None:
    """Tries its order, unless that ignores changeovers."""
    if not attempt.problem.shop.changes:
        attempt.polish(without_waiting(attempt.problem.shop, relaxed.order), _FAR, effort.local_work)


def _steps(run: Run, effort: Effort) -> Iterator[float]:
    """Pauses before each turn and once more at the end."""
    with contextlib.suppress(Proven):
        yield from _all_turns(_open(run, effort), effort)
    yield 0


def _take_turns(attempt: Attempt) -> Iterator[float]:
    """Between the path bound, ever wider searches and the local search, for as long as the memory allows.

    Before each turn it yields the work that its taker will then have had.
    """
    n = len(attempt.problem)
    has_changes = bool(attempt.problem.shop.changes)
    lay_work = attempt.work_to_lay_ng_paths() if has_changes else attempt.work_to_lay_paths() / 2
    if has_changes and n > _FEW_JOBS and lay_work < math.inf:  # the search alone has no hope
        lay_work = 0
    search, width = attempt.search, _FIRST_WIDTH
    last_search = search.work if search else 0
    while search:
        path_work = attempt.paths.weighed_work if attempt.paths else lay_work
        search_work = (search.work + 2 * last_search) * _SEARCH_PACE
        local_work = (attempt.local_work + _local_turn(attempt)) * _local_pace(attempt)
        yield min(path_work, search_work, local_work)
        if local_work < min(path_work, search_work):
            attempt.explore(_local_turn(attempt))
        elif search_work < path_work:
            before = search.work
            if attempt.look(width) is not None:
                last_search = search.work - before
                width *= _WIDENING if search.fits(width * _WIDENING) else 2
            elif path_work < math.inf:  # too wide for the memory, until the paths are tighter
                last_search, width = _WIDENING * max(last_search, n), max(1, width // _WIDENING)
            else:
                break
        elif attempt.paths:
            attempt.tighten_paths()
        elif has_changes:
            yield from lead_with_ng_paths(attempt)
            lay_work = math.inf
        else:
            attempt.lay_paths()
            lay_work, width = math.inf, _WIDTH_WITH_PATHS
            search.work = last_search = 0


def _local_turn(attempt: Attempt) -> int:
    n = len(attempt.problem)
    return max(attempt.local_work // 4, _TURN_WORK * n * min(n, _TURN_REACH))


def _local_pace(attempt: Attempt) -> float:
    if attempt.links_bind:  # the paths and the search hardly see them
        return _MANY_CHANGES_PACE if len(attempt.problem) > _FEW_LINKED_JOBS else _FEW_CHANGES_PACE
    if not attempt.problem.shop.changes:
        return _PACKED_PACE if attempt.problem.is_packed else _IDLE_PACE
    return _FEW_CHANGES_PACE if len(attempt.problem) <= _FEW_JOBS else _MANY_CHANGES_PACE
