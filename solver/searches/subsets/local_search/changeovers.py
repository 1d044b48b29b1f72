"""Lessens the changeover time of a finished sequence, without raising its weighted tardiness.

First, whole stretches of the sequence are batched by family. Then simulated annealing (Kirkpatrick, Gelatt and Vecchi,
1983) moves runs of one family, and parts of runs, among the sequences that cost no more. It is seeded and counts its
work, so a run repeats. It is a heuristic: the changeover time is not proven least.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from solver.compiled import helper, kernel
from solver.model.quantities import Ints
from solver.model.shop import Shop
from solver.searches.random_numbers import draw
from solver.searches.subsets.local_search.schedule import (
    Cut,
    Schedule,
    changeover_between,
    exchange,
    gain_of,
    keeps_precedences,
    new_schedule,
    refresh,
    total,
)
from solver.searches.subsets.problem import Jobs

_COUNTS = ("random", "work", "cost", "changeover", "least", "floor")
_STATE = np.dtype([(field, np.int64) for field in _COUNTS])
# Work is in places timed, of a few nanoseconds each.
_WORK_PER_TRIAL = 25
_WORK_PER_CUBE = 100  # for each job cubed, so that a short list stays quick while it is interpreted
_MOST_WORK = 60_000_000
_WORK_PER_CALL = 500_000
_SECONDS_PER_WORK = 5e-9
_BATCHING_WORK = 3_000_000
_SLOWER_WITH_PRECEDENCES = 30
_SHORTEST_STRETCH = 4
_TEMPERATURE = 0.3  # at the start, as a share of a mean changeover
_LEVELS = 10_000
_MOST_RUNS_PASSED = 32
_LONGEST_MIXED_BLOCK = 6


def rough_seconds(shop: Shop) -> float:
    """Estimates how long `fewer_changeovers` takes on this shop."""
    return _SECONDS_PER_WORK * _work_for(shop)


def fewer_changeovers(shop: Shop, sequence: Ints, check: Callable[[], None]) -> Iterator[Ints]:
    """Yields sequences with ever less changeover time, none of which costs more than `sequence`.

    The shop has changeovers and no fixed jobs.
    """
    floor = _least_changeover_time(shop)
    for improve in (_batched, annealed):
        if _standing(shop, sequence)[1] > floor:
            for better in improve(shop, sequence, floor, check):
                yield (sequence := better)


def _work_for(shop: Shop) -> int:
    return min(_MOST_WORK, _WORK_PER_CUBE * len(shop) ** 3)


def _standing(shop: Shop, sequence: Ints) -> tuple[int, int]:
    """Returns (weighted tardiness, changeover time), which compare in that order."""
    timeline = shop.timeline(sequence)
    return int(timeline.cost.sum()), int(timeline.changeover.sum())


def _least_changeover_time(shop: Shop) -> int:
    """Returns a lower bound: each family is entered at least once, and only one of them from the start."""
    assert shop.changes
    family, setup, table, opening = shop.changes
    count = table.shape[1]
    least_setup = np.full(count, setup.max())
    np.minimum.at(least_setup, family, setup)
    from_others = np.where(np.eye(count, dtype=bool), table.max(), table[:count]).min(axis=0) + least_setup
    from_start = table[opening] + least_setup * (np.arange(count) != opening)
    present = np.unique(family)
    return int(from_others[present].sum() + (from_start - from_others)[present].min())


def _batched(shop: Shop, sequence: Ints, floor: int, check: Callable[[], None]) -> Iterator[Ints]:
    """Sorts the whole sequence by family, and where that would cost, each half of it, and so on."""
    assert shop.changes
    standing = _standing(shop, sequence)
    stretches = deque([(0, len(sequence))])
    for _ in range(max(1, _BATCHING_WORK // (len(shop) + 1_000) // (_SLOWER_WITH_PRECEDENCES if shop.after else 1))):
        if not stretches or standing[1] <= floor:
            return
        check()
        low, high = stretches.popleft()
        set_up_for = shop.changes.family[sequence[low - 1]] if low else shop.changes.opening
        families = np.append(set_up_for, shop.changes.family[sequence[low:high]])
        _, first_seen, numbers = np.unique(families, return_index=True, return_inverse=True)
        trial = sequence.copy()
        trial[low:high] = sequence[low:high][np.argsort(first_seen[numbers[1:]], kind="stable")]
        trial = shop.feasible(trial)
        if (new := _standing(shop, trial)) < standing:
            standing = new
            yield (sequence := trial)
        elif high - low >= 2 * _SHORTEST_STRETCH:
            stretches += (low, (low + high) // 2), ((low + high) // 2, high)


def annealed(shop: Shop, sequence: Ints, floor: int, check: Callable[[], None]) -> Iterator[Ints]:
    """Yields ever better sequences, until the work is used up or the changeover time is down to `floor`."""
    jobs = Jobs.of(shop)
    schedule = new_schedule(jobs, sequence)
    best = sequence.copy()
    standing = _standing(shop, sequence)
    states = np.array([(1, 0, standing[0], standing[1], standing[1], floor)], _STATE)
    state = states[0]
    temperature = _TEMPERATURE * standing[1] / max(1, int(np.count_nonzero(shop.timeline(sequence).changeover)))
    work = _work_for(shop)
    while state["work"] < work and state["least"] > floor:
        check()
        pause_at = min(work, int(state["work"]) + _WORK_PER_CALL)
        _anneal.sized(len(shop))(jobs, schedule, best, states, temperature, work, pause_at)
        if (state["cost"], state["least"]) < standing:
            standing = int(state["cost"]), int(state["least"])
            yield _runs_by_due_date(shop, best)


def _runs_by_due_date(shop: Shop, sequence: Ints) -> Ints:
    """Undoes the annealing's shuffling within each run of one family, if that is free."""
    assert shop.changes
    run = np.cumsum(np.diff(shop.changes.family[sequence], prepend=-1) != 0)
    tidy = sequence[np.lexsort((shop.d[sequence], run))]
    is_free = _standing(shop, tidy) <= _standing(shop, sequence) and not shop.broken_link(tidy)
    return tidy if is_free else sequence.copy()


@kernel
def _anneal(
    jobs: Jobs, schedule: Schedule, best: Ints, states: np.ndarray, temperature: float, work: int, pause_at: int
) -> None:
    state = states[0]
    n = len(best)
    if not state["work"]:
        refresh(jobs, schedule, 1, n + 1)
    while state["work"] < pause_at and state["least"] > state["floor"]:
        cut = _random_move(schedule, state)
        a, b, _, d = cut
        state["work"] += _WORK_PER_TRIAL + (d - a) // 4
        if a == b or b == d:
            continue
        added = changeover_between(schedule, a - 1, b) + changeover_between(schedule, d - 1, a)
        added += changeover_between(schedule, b - 1, d)
        added -= schedule.places[a]["changeover"] + schedule.places[b]["changeover"] + schedule.places[d]["changeover"]
        if added > 0:
            threshold = -np.log((1 + draw(state, _LEVELS)) / _LEVELS) * temperature * (1 - state["work"] / work)
            if added > threshold:
                continue
        state["work"] += (n - a) // 8
        if gain_of(schedule, cut, -1) < 0 or not keeps_precedences(jobs, schedule, cut):
            continue
        exchange(jobs, schedule, cut)
        state["work"] += n
        state["changeover"] += added
        if total(schedule) < state["cost"] or state["changeover"] < state["least"]:
            state["cost"] = total(schedule)
            state["least"] = state["changeover"]
            for at in range(n):
                best[at] = schedule.sequence[at + 1]


@helper
def _random_move(schedule: Schedule, state: np.void) -> Cut:
    """Picks a block and a place for it. The move may be empty.

    Most blocks stop at the next job of their own family, since a family's jobs are usually best left as they stand.
    """
    places = schedule.places
    end = len(places) - 1
    first = 1 + draw(state, end - 1)
    stop = first + 1
    family = places[first]["family"]
    shape = draw(state, 8)
    goes_forward = draw(state, 2) == 1
    if shape == 0:
        stop = min(end, stop + draw(state, _LONGEST_MIXED_BLOCK))
    if shape >= 5 or (shape >= 2 and not goes_forward):
        while first > 1 and places[first - 1]["family"] == family:
            first -= 1
    if shape >= 5 or (shape >= 2 and goes_forward):
        while places[stop]["family"] == family:
            stop += 1

    direction = 1 if goes_forward else -1
    passed = stop if goes_forward else first - 1
    steps = 1 + draw(state, 1 + draw(state, min(end, _MOST_RUNS_PASSED)))
    passes_runs = shape != 1
    passes_own = shape <= 1 or draw(state, 4) == 0
    while steps and 0 < passed < end and (passes_own or places[passed]["family"] != family):
        steps -= int(not passes_runs or places[passed + direction]["family"] != places[passed]["family"])
        passed += direction
    return (first, stop, stop, passed) if goes_forward else (passed + 1, first, first, stop)
