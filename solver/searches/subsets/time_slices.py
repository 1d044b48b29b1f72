"""Shares the time by counted work, in rough nanoseconds, and never by the clock: so a run repeats."""

import math
from collections.abc import Iterator

from solver.searches.subsets.changeover_slices import lead_with_ng_paths
from solver.searches.subsets.state import SearchState

# These were tuned on the weighted, release and changeover sets of docs/benchmarks.md.
_FIRST_WIDTH, _WIDTH_WITH_PATHS, _WIDENING = 512, 256, 4
_SEARCH_PACE = 25
_FEW_JOBS, _FEW_LINKED_JOBS = 40, 100  # the search alone can prove so many, with changeovers and with links that bind
_NO_IDLE_PACE, _IDLE_PACE = 1_000, 100  # the local search is a last resort where the bounds are strong,
_FEW_CHANGES_PACE, _MANY_CHANGES_PACE = 15, 0.4  # and the main hope where they are weak
_SLICE_WORK, _SLICE_REACH = 100, 300  # steps of the local search, for each job and each place that it may reach


def share_time(state: SearchState) -> Iterator[float]:
    """Between the path bound, ever wider searches and the local search, for as long as the memory allows.

    Before each turn it yields the work that its taker will then have had.
    """
    n = len(state.problem)
    has_changes = bool(state.problem.shop.changes)
    build_work = state.work_to_build_ng_paths() if has_changes else state.work_to_build_paths() / 2
    if has_changes and n > _FEW_JOBS and build_work < math.inf:  # the search alone has no hope
        build_work = 0
    search, width = state.search, _FIRST_WIDTH
    last_search = search.work if search else 0
    while search:
        path_work = state.paths.weighed_work if state.paths else build_work
        search_work = (search.work + 2 * last_search) * _SEARCH_PACE
        local_work = (state.local_work + local_slice(state)) * _local_pace(state)
        yield min(path_work, search_work, local_work)
        if local_work < min(path_work, search_work):
            state.iterate_local_search(local_slice(state))
        elif search_work < path_work:
            before = search.work
            if state.beam_search(width) is not None:
                last_search = search.work - before
                width *= _WIDENING if search.fits(width * _WIDENING) else 2
            elif path_work < math.inf:  # too wide for the memory, until the paths are tighter
                last_search, width = _WIDENING * max(last_search, n), max(1, width // _WIDENING)
            else:
                break
        elif state.paths:
            state.tighten_paths()
        elif has_changes:
            yield from lead_with_ng_paths(state)
            build_work = math.inf
        else:
            state.build_paths()
            build_work, width = math.inf, _WIDTH_WITH_PATHS
            search.work = last_search = 0


def local_slice(state: SearchState) -> int:
    n = len(state.problem)
    return max(state.local_work // 4, _SLICE_WORK * n * min(n, _SLICE_REACH))


def _local_pace(state: SearchState) -> float:
    if state.precedences_bind:  # the paths and the search hardly see them
        return _MANY_CHANGES_PACE if len(state.problem) > _FEW_LINKED_JOBS else _FEW_CHANGES_PACE
    if not state.problem.shop.changes:
        return _NO_IDLE_PACE if state.problem.never_idles else _IDLE_PACE
    return _FEW_CHANGES_PACE if len(state.problem) <= _FEW_JOBS else _MANY_CHANGES_PACE
