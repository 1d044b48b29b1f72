"""The methods `exact` and `fast` for any shop: cheap steps first, then turns for whatever has had too little work."""

import contextlib
import itertools
import math
from collections.abc import Iterator

import numpy as np

from solver.model.result import MEMORY_LIMIT
from solver.running.compiled import TINY
from solver.running.run import Run, Stopped
from solver.searches.sets.attempt import Attempt, Proven
from solver.searches.sets.changeover_turns import lead_with_ng_paths
from solver.searches.sets.openings import first_orders
from solver.searches.sets.working_time import without_waiting

# Widths, cells and budgets were tuned on the weighted, release and changeover sets of docs/benchmarks.md.
_OPENING_STAGES = ((64, 16), (200, 128))  # (price cells, beam width)
_FINE_CELLS, _FAST_WIDTH = 600, 512
_FIRST_WIDTH, _WIDTH_WITH_PATHS, _WIDENING = 512, 256, 4

# Turns are shared by counted work, in rough nanoseconds, and never by the clock: so a run repeats.
_SEARCH_PACE, _NG_HEAD_START = 25, 4
_FEW_JOBS, _MANY_JOBS = (
    40,
    400,
)  # changeovers are proven up to the first; above the second a beam is too narrow to steer
_PACKED_PACE, _IDLE_PACE = 1_000, 100  # the local search is a last resort where the bounds are strong,
_FEW_CHANGES_PACE, _MANY_CHANGES_PACE = 15, 0.4  # and the main hope where they are weak

# Budgets of the local search, in its own steps of about a nanosecond: for each pair of jobs, and at the most.
_OPENING_WORK, _MOST_OPENING_WORK = 3_000, 100_000_000
_FAST_WORK, _MOST_WORK = 20_000, 200_000_000
_FIRST_POLISH_WORK = 50_000_000
_TURN_WORK, _TURN_REACH = 100, 300
_NEAR, _FAR = 20, 30  # places by which a job may move, in a beam's order and in a rougher one
_MOST_BEAM_WORK = 600_000_000  # width × jobs², which keeps one look to about a second


def exact(run: Run) -> None:
    with contextlib.suppress(Proven):
        attempt = _open(run)
        relaxation, relaxed_work = _relax(attempt), 0.0
        for work in itertools.chain(_take_turns(attempt), [math.inf]):
            while relaxed_work < work:
                relaxed_work = next(relaxation, math.inf)
        # No proof fits in the memory. Time that the caller has granted can still buy a better order.
        attempt.explore(_local_turn(attempt))
        while run.is_timed:
            attempt.explore(_local_turn(attempt))
        raise Stopped(MEMORY_LIMIT)


def fast(run: Run) -> None:
    with contextlib.suppress(Proven):
        attempt = _open(run)
        list(itertools.islice(_relax(attempt), 2))  # up to its first turn
        if not attempt.problem.is_packed:
            attempt.explore(min(_FAST_WORK * len(attempt.problem) ** 2, _MOST_WORK))


def rehearse(run: Run) -> None:
    """Calls every kernel that a shop of this kind can need."""
    run.offer(next(first_orders(run.shop, run.check)))
    attempt = Attempt(run)
    attempt.price(8)
    if run.shop.changes:
        paths = attempt.lay_ng_paths()
        for _ in range(3):
            paths.improve(attempt.order, attempt.budget + 1)
    else:
        attempt.lay_paths()
        assert attempt.paths
        attempt.tighten_paths()
        attempt.paths.track(attempt.order, 1, attempt.budget)
        attempt.tighten_paths()
    attempt.look(1)
    attempt.explore(1)


def _open(run: Run) -> Attempt:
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
        attempt.explore(min(_OPENING_WORK * n * n, _MOST_OPENING_WORK))
    elif not problem.is_packed:
        attempt.polish(attempt.order, _FAR, _FIRST_POLISH_WORK)
    for cells, width in _OPENING_STAGES:
        _price_and_look(attempt, cells, width)
    if n > _MANY_JOBS and not problem.shop.changes:
        _price_and_look(attempt, _FINE_CELLS, _FAST_WIDTH)
    return attempt


def _price_and_look(attempt: Attempt, cells: int, width: int) -> None:
    attempt.price(cells)
    problem, n = attempt.problem, len(attempt.problem)
    order = attempt.look(max(1, min(width, _MOST_BEAM_WORK // n**2)))
    if order is None or n > _MANY_JOBS:
        attempt.follow_prices(_FAR, _MOST_WORK)
    if order is not None and (not problem.is_packed or problem.shop.cost(order) > attempt.budget + 1):
        attempt.polish(order, _NEAR, _MOST_WORK)


def _relax(attempt: Attempt) -> Iterator[float]:
    """Solves the problem without its releases, step by step, for as long as that can raise the bound.

    With loose due dates the releases hardly touch the late jobs, but they leave the on-time ones countless ties.
    """
    if not attempt.can_relax:
        return
    yield attempt.work_to_open
    relaxed, followed = attempt.relaxed(), -1
    relaxed.check()
    for work in _steps(relaxed):
        attempt.run.states, relaxed.states = attempt.run.states + relaxed.states, 0
        attempt.raise_bound(relaxed.bound)
        if relaxed.total != followed:
            attempt.polish(without_waiting(attempt.problem.shop, relaxed.order), _FAR, _MOST_WORK)
            followed = relaxed.total
        if relaxed.total <= attempt.problem.reduced_total(attempt.run.bound):
            return
        yield attempt.work_to_open + work


def _steps(run: Run) -> Iterator[float]:
    """Pauses before each turn and once more at the end."""
    with contextlib.suppress(Proven):
        yield from _take_turns(_open(run))
    yield 0


def _take_turns(attempt: Attempt) -> Iterator[float]:
    """Between the path bound, ever wider searches and the local search, for as long as the memory allows.

    Before each turn it yields the work that its taker will then have had.
    """
    n = len(attempt.problem)
    has_changes = bool(attempt.problem.shop.changes)
    lay_work = attempt.work_to_lay_ng_paths() / _NG_HEAD_START if has_changes else attempt.work_to_lay_paths() / 2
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
    if not attempt.problem.shop.changes:
        return _PACKED_PACE if attempt.problem.is_packed else _IDLE_PACE
    return _FEW_CHANGES_PACE if len(attempt.problem) <= _FEW_JOBS else _MANY_CHANGES_PACE
