"""Time slices with changeovers. The ng-path bound leads, and the searches get a share of each round's work.

Their share follows what they can hope to gain: the beam search gets more once the bound has settled, and the local
search gets most where no proof is in reach.
"""

from collections.abc import Iterator

from solver.searches.subsets.state import SearchState

# Tuned on shops' weeks and the changeover set of docs/benchmarks.md. Work is in rough nanoseconds, as profiled.
_LOCAL_PACE = 3
_SEARCH_PACE = 15
_LOCAL_SHARE = 0.35
_LOCAL_SHARE_OUT_OF_REACH = 4.0
_UNPROVABLE_GAP = 0.15
_STALLED_GAIN = 1 / 8  # a share of the gap, between two settlings
_UNPROVABLE_GAP_IF_STALLED = 0.012
_SEARCH_SHARE = 0.2
_SEARCH_SHARE_IF_SETTLED = 1.0
_RESTART_WORK = 4_000  # for each pair of jobs
_LATEST = 3
_SHORTER_FROM_A_BEAM = 4
_NARROWEST = 100
_WORK_PER_LABEL_AND_JOB = 60


def lead_with_ng_paths(state: SearchState) -> Iterator[float]:
    """Runs rounds until the bound can learn no more, and yields the work so far after each."""
    paths = state.build_ng_paths()
    n = len(state.problem)
    credit = 0.0
    last_width = 0
    last_gap = state.budget
    work_per_width = float(_WORK_PER_LABEL_AND_JOB * n * n)
    restart_work = _RESTART_WORK * n * n
    starts = []
    is_out_of_reach = False
    local_credit = restart_work / 2
    settled_bound = 0
    while not paths.is_exhausted:
        before = paths.work
        suggested = paths.improve(state.sequence, state.budget)
        state.raise_bound(paths.bound)
        spent = paths.work - before
        gap = state.budget - paths.bound
        if paths.is_exact and (paths.has_settled or is_out_of_reach):
            is_stalled = is_out_of_reach or paths.bound - settled_bound < _STALLED_GAIN * gap
            is_out_of_reach = gap > (_UNPROVABLE_GAP_IF_STALLED if is_stalled else _UNPROVABLE_GAP) * state.budget
            settled_bound = paths.bound
        if is_out_of_reach:  # no proof is in sight, so the time goes to the sequence
            work = int(spent * _LOCAL_SHARE_OUT_OF_REACH / _LOCAL_PACE / 2)
            state.iterate_local_search(work)
            state.restart_local_search(suggested, work)
        starts.append(suggested)
        local_credit += spent * _LOCAL_SHARE / _LOCAL_PACE
        if local_credit >= restart_work:  # a shorter search would not get down to the best sequence's level
            state.restart_local_search(min(starts[-_LATEST:], key=state.problem.shop.cost), restart_work)
            starts = []
            local_credit -= restart_work
        if paths.is_exact and not is_out_of_reach:
            credit += spent * (_SEARCH_SHARE_IF_SETTLED if paths.has_settled else _SEARCH_SHARE)
        width = int(credit / work_per_width)
        if state.search and width >= _NARROWEST and (width >= 2 * last_width or 2 * gap <= last_gap):
            while not state.search.fits(width) and width > 1:
                width //= 2
            before = state.search.work
            if (sequence := state.beam_search(width)) is not None:
                state.restart_local_search(sequence, restart_work // _SHORTER_FROM_A_BEAM)
            work_per_width = max(n, (state.search.work - before) * _SEARCH_PACE / width)
            credit = 0.0
            last_width = width
            last_gap = gap
        yield paths.work
