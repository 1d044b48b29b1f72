"""The neighbourhood of block moves and swaps. Moves that add more changeover time than is tolerated are not costed."""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined
from solver.searches.subsets.local_search.schedule import Cut, Schedule, changeover_between, gain_of, keeps_precedences
from solver.searches.subsets.problem import Jobs

SHORT_BLOCK = 3
_LONG_BLOCK = 12
_WORK_TO_COST = 4  # one move, where a look at a changeover is 1


class Move(NamedTuple):
    """An exchange of two stretches, with the cost that it saves."""

    gain: int
    cut: Cut
    added: int  # changeover time


@helper
def best_move(jobs: Jobs, schedule: Schedule, place: int, state: np.void, tolerance: int) -> Move:
    """Returns the best move of the shortest block that begins at this place and has one, or a gain of 0."""
    end = len(jobs.p) + 1
    low = max(1, place - state["reach"])
    high = min(end, place + state["reach"] + 1)
    entering = schedule.spare  # what the changeover to this job adds, ahead of each place
    least = 2**60
    for target in range(low, high + 1):
        added = changeover_between(schedule, target - 1, place) - schedule.places[np.uint64(target)]["changeover"]
        entering[np.uint64(target)] = added
        least = least if place <= target <= place + 1 else min(least, added)
    state["work"] += high - low

    best = Move(0, (0, 0, 0, 0), 0)
    for stop in range(place + 1, min(end, place + state["longest_block"]) + 1):
        if not _is_worth_moving(schedule, place, stop):
            continue
        saved = schedule.places[place]["changeover"] + schedule.places[stop]["changeover"]
        closed = changeover_between(schedule, place - 1, stop) - saved
        if closed + least <= tolerance:
            state["work"] += (high - low) // 2
            for target in range(low, high + 1):
                added = closed + entering[np.uint64(target)]
                if added > tolerance or place <= target <= stop:
                    continue
                added += changeover_between(schedule, stop - 1, target)
                if added <= tolerance:
                    cut = (target, place, place, stop) if target < place else (place, stop, stop, target)
                    best = _better(jobs, schedule, state, best, cut, added)
        for other in range(low, high if stop == place + 1 else low):  # a single job may also be swapped
            added = entering[np.uint64(other)] - saved - schedule.places[np.uint64(other + 1)]["changeover"]
            if added > tolerance or -1 <= other - place <= 1:
                continue
            added += changeover_between(schedule, place, other + 1) + changeover_between(schedule, place - 1, other)
            added += changeover_between(schedule, other, stop)
            state["work"] += 1
            if added <= tolerance:
                first = min(place, other)
                second = max(place, other)
                best = _better(jobs, schedule, state, best, (first, first + 1, second, second + 1), added)
        if best.gain:
            break
    return best


@inlined
def _better(jobs: Jobs, schedule: Schedule, state: np.void, best: Move, cut: Cut, added: int) -> Move:
    state["work"] += _WORK_TO_COST
    gain = gain_of(schedule, cut, best.gain)
    return Move(gain, cut, added) if gain > best.gain and keeps_precedences(jobs, schedule, cut) else best


@helper
def _is_worth_moving(schedule: Schedule, place: int, stop: int) -> bool:
    """A long block must end where a run of one family ends, and a very long one must also begin in that family."""
    last = schedule.places[stop - 1]["family"]
    size = stop - place
    is_one_family = last == schedule.places[place]["family"]
    return size <= SHORT_BLOCK or (last != schedule.places[stop]["family"] and (size <= _LONG_BLOCK or is_one_family))
