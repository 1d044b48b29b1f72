"""Time slices for the parts of the search. They go by counted work and never by the clock, so a run repeats."""

import math
from collections.abc import Iterator

from solver.searches.subsets.changeover_slices import lead_with_ng_paths
from solver.searches.subsets.state import SearchState

# These were tuned on the weighted, release and changeover sets of docs/benchmarks.md.
_FIRST_WIDTH = 512
_WIDTH_WITH_PATHS = 256
_WIDENING = 4
_SEARCH_PACE = 25
_FEW_JOBS = 40  # the beam search alone can prove so many with changeovers
_FEW_LINKED_JOBS = 100  # and so many with precedences that bind
_NO_IDLE_PACE = 1_000  # the local search is a last resort where the bounds are strong
_IDLE_PACE = 100
_FEW_CHANGES_PACE = 15
_MANY_CHANGES_PACE = 0.4  # it is the main hope where they are weak
_SLICE_WORK = 100  # steps of the local search, for each job and each place that it may reach
_SLICE_REACH = 300


def share_time(state: SearchState) -> Iterator[float]:
    """Gives slices to the path bound, ever wider beam searches and the local search, while the memory allows.

    Before each slice it yields the work, in rough nanoseconds, that its part will then have had.
    """
    n = len(state.problem)
    has_changes = bool(state.problem.shop.changes)
    build_work = state.work_to_build_ng_paths() if has_changes else state.work_to_build_paths() / 2
    if has_changes and n > _FEW_JOBS and build_work < math.inf:  # the search alone has no hope
        build_work = 0
    search = state.search
    width = _FIRST_WIDTH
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
                last_search = _WIDENING * max(last_search, n)
                width = max(1, width // _WIDENING)
            else:
                break
        elif state.paths:
            state.tighten_paths()
        elif has_changes:
            yield from lead_with_ng_paths(state)
            build_work = math.inf
        else:
            state.build_paths()
            build_work = math.inf
            width = _WIDTH_WITH_PATHS
            search.work = last_search = 0


def local_slice(state: SearchState) -> int:
    """Returns the number of steps in the local search's next slice."""
    n = len(state.problem)
    return max(state.local_work // 4, _SLICE_WORK * n * min(n, _SLICE_REACH))


def _local_pace(state: SearchState) -> float:
    if state.precedences_bind:  # the paths and the search hardly see them
        return _MANY_CHANGES_PACE if len(state.problem) > _FEW_LINKED_JOBS else _FEW_CHANGES_PACE
    if not state.problem.shop.changes:
        return _NO_IDLE_PACE if state.problem.never_idles else _IDLE_PACE
    return _FEW_CHANGES_PACE if len(state.problem) <= _FEW_JOBS else _MANY_CHANGES_PACE
