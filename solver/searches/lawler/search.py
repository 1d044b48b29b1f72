"""Depth-first branch and bound over Lawler's decomposition (1977), on an explicit stack so that it can pause.

Given a subproblem and a budget, it finds the optimum if that is within the budget, else a lower bound above it. Without
prices the budgets are infinite, which leaves plain dynamic programming over the memo.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.quantities import Ints
from solver.model.result import MEMORY_LIMIT
from solver.running.run import Stopped
from solver.searches.lawler.bounds import SUM, Moment, estimate_again, least_cost, moment_of
from solver.searches.lawler.decomposition import (
    INFINITE,
    SPLIT,
    behind_second,
    list_both,
    list_splits,
    longest_in,
    place_of,
    settled_total,
    trim,
)
from solver.searches.lawler.memo import MOST_COUNTED, ONLY_A_BOUND, Memo, key_of, slot_of
from solver.searches.lawler.problem import Jobs, Problem
from solver.searches.moves import rearrange
from solver.searches.pricing.cell_tables import Bounds, certain, is_priced

_FRAME_FIELDS = (
    *("low", "size", "start", "end", "budget"),  # the subproblem
    *("below", "key", "longest", "behind", "stage"),
    *("split", "splits_end"),  # the split in hand, and the end of this frame's splits
    *("best", "best_place"),  # the best split that kept the budget
    "floor",  # the least bound among the splits that broke it
)
FRAME = np.dtype([(field, np.int64) for field in _FRAME_FIELDS])
OPEN, NEXT_SPLIT, BEFORE_SOLVED, AFTER_SOLVED = range(4)

_CURSOR = np.dtype([(field, np.int64) for field in ("depth", "answer", "memo_room", "work", "states")])
DONE, PAUSED, MEMO_FULL, SPLITS_FULL = range(4)

# Work is counted in jobs scanned, so that a run takes the same steps on every machine.
_WORK_PER_STEP = 30
_WORK_PER_CALL = 2_000_000
_MOST_SUMS = 2**14


class Stack(NamedTuple):
    """The arrays in which a paused search keeps its place."""

    sequence: Ints
    frames: np.ndarray
    splits: np.ndarray
    sums: np.ndarray
    cursor: np.ndarray


class Search:
    """The search with its memo, which lasts from one call of `solve` to the next."""

    def __init__(self, problem: Problem, memory_bytes: int, check: Callable[[], None]) -> None:
        n = len(problem)
        self._problem = problem
        self._check = check
        self._split_bytes = memory_bytes // 16
        self._memo = Memo(memory_bytes - 4 * self._split_bytes)
        frames = np.zeros(n + 2, FRAME)
        splits = np.zeros(n * min(n, 16), SPLIT)
        sums = np.zeros(1 + min(n * n // 8, _MOST_SUMS, self._split_bytes // SUM.itemsize), SUM)
        self._stack = Stack(np.arange(n), frames, splits, sums, np.zeros(1, _CURSOR))

    @property
    def states(self) -> int:
        """Counts the subproblems opened so far."""
        return int(self._stack.cursor[0]["states"])

    @property
    def work(self) -> int:
        """Returns the work done so far, in jobs scanned."""
        return int(self._stack.cursor[0]["work"])

    def solve(self, bounds: Bounds, budget: int = INFINITE, until_work: int = INFINITE) -> int | None:
        """Returns the optimum if it is within `budget`, and else a bound above the budget.

        It returns None if the work runs out first, and raises Stopped at the run's limits.
        """
        problem = self._problem
        memo = self._memo
        n = len(self._problem)
        self._stack.sequence[:] = np.arange(n)
        self._stack.sums["jobs"] = 0  # the prices may be new
        _begin(self._stack.frames[0], 0, n, 0, problem.horizon, budget, 0)
        cursor = self._stack.cursor[0]
        cursor["depth"] = 0
        while self.work < until_work:
            self._check()
            cursor["memo_room"] = room = memo.room
            pause_at = min(until_work, self.work + _WORK_PER_CALL)
            status = _advance.sized(n)(problem.jobs, bounds, memo.table, self._stack, pause_at)
            memo.used += room - int(cursor["memo_room"])
            if status == DONE:
                return int(cursor["answer"])
            if status == MEMO_FULL:
                memo.make_room(n, self._check)
            elif status == SPLITS_FULL:
                if self._stack.splits.nbytes > self._split_bytes:
                    raise Stopped(MEMORY_LIMIT)
                self._stack = self._stack._replace(splits=np.tile(self._stack.splits, 2))
        return None

    def best_sequence(self) -> Ints:
        """Rebuilds an optimal sequence from the memo, once `solve` has kept its budget."""
        sequence = np.arange(len(self._problem))
        frames = self._stack.frames
        _begin(frames[0], 0, len(sequence), 0, self._problem.horizon, 0, 0)
        pending = 1
        while pending := _rebuild.sized(len(sequence))(self._problem.jobs, self._memo.table, sequence, frames, pending):
            self._check()
        return sequence


@helper
def _begin(frame: np.void, low: int, size: int, start: int, end: int, budget: int, splits_used: int) -> None:
    frame["low"] = low
    frame["size"] = size
    frame["start"] = start
    frame["end"] = end
    frame["budget"] = budget
    frame["split"] = splits_used
    frame["stage"] = OPEN


@kernel
def _advance(jobs: Jobs, bounds: Bounds, memo: np.ndarray, stack: Stack, pause_at: int) -> int:
    sequence = stack.sequence
    frames = stack.frames
    splits = stack.splits
    cursor = stack.cursor[0]
    while cursor["depth"] >= 0:
        frame = frames[cursor["depth"]]
        if cursor["work"] >= pause_at:
            return PAUSED
        if cursor["memo_room"] <= 0:
            return MEMO_FULL
        cursor["work"] += _WORK_PER_STEP

        if frame["stage"] == OPEN:
            if frame["split"] + frame["size"] > len(splits):
                return SPLITS_FULL
            cursor["answer"] = _first_phase(jobs, bounds, memo, stack, frame)
            if cursor["answer"] >= 0:
                cursor["depth"] -= 1
            continue
        if frame["split"] == frame["splits_end"]:
            cursor["answer"] = _close(memo, frame, cursor)
            cursor["depth"] -= 1
            continue

        split = splits[frame["split"]]
        child = frames[cursor["depth"] + 1]
        low = frame["low"]
        place = split["place"]
        child["below"] = jobs.rank[frame["key"] & 0xFFFFF]
        if frame["stage"] == AFTER_SOLVED:
            split["after"] = cursor["answer"]
        elif frame["stage"] == BEFORE_SOLVED:
            split["before"] = cursor["answer"]
        total = split["own"] + split["before"] + split["after"]
        spare = frame["budget"] - total if is_priced(bounds) else INFINITE

        if spare < 0 or frame["stage"] == AFTER_SOLVED:
            if total > frame["budget"]:
                frame["floor"] = min(frame["floor"], total)
            else:
                frame["best"] = total
                frame["best_place"] = place
                frame["budget"] = total - 1
            if frame["stage"] != NEXT_SPLIT:
                rearrange(sequence, low + place, low + frame["longest"], False)
            frame["split"] += 1
            frame["stage"] = NEXT_SPLIT
        elif frame["stage"] == NEXT_SPLIT:
            rearrange(sequence, low + frame["longest"], low + place, False)
            end = split["finish"] - jobs.p[sequence[low + place]]
            _begin(child, low, place, frame["start"], end, split["before"] + spare, frame["splits_end"])
            frame["stage"] = BEFORE_SOLVED
            cursor["depth"] += 1
        else:
            size = frame["size"] - place - 1
            budget = split["after"] + spare
            _begin(child, low + place + 1, size, split["finish"], frame["end"], budget, frame["splits_end"])
            frame["stage"] = AFTER_SOLVED
            cursor["depth"] += 1
    return DONE


@inlined
def _first_phase(jobs: Jobs, bounds: Bounds, memo: np.ndarray, stack: Stack, frame: np.void) -> int:
    """The frame's answer if it is known at once. Else -1, with its splits listed."""
    cursor = stack.cursor[0]
    low = frame["low"]
    frame["size"], frame["end"] = trim(jobs, stack.sequence[low : low + frame["size"]], frame["end"])
    part = stack.sequence[low : low + frame["size"]]
    total = settled_total(jobs, part, frame["end"])
    if total >= 0:
        return total
    longest_job = longest_in(jobs, part, frame["below"])
    frame["key"] = key_of(part, longest_job)
    known = memo[slot_of(memo, frame["key"], frame["start"])]
    if known["jobs"] != 0 and (known["place"] != ONLY_A_BOUND or known["value"] > frame["budget"]):
        return known["value"]

    cursor["states"] += 1
    cursor["work"] += len(part)
    longest = place_of(part, longest_job)
    frame["longest"] = longest
    frame["stage"] = NEXT_SPLIT
    frame["best_place"] = ONLY_A_BOUND
    frame["floor"] = INFINITE
    splits = stack.splits[frame["split"] :]
    if known["jobs"] != 0 and known["behind"] >= 0:
        count = list_both(jobs, part, frame["start"], frame["end"], longest, int(known["behind"]), splits)
    else:
        count = list_splits(jobs, part, frame["start"], longest, splits)
    frame["behind"] = behind_second(part, longest, splits[:count])
    if is_priced(bounds):
        count = _rank_splits(jobs, bounds, memo, stack, part, frame, splits[:count])
    frame["splits_end"] = frame["split"] + count
    return -1


@inlined
def _rank_splits(
    jobs: Jobs, bounds: Bounds, memo: np.ndarray, stack: Stack, part: Ints, frame: np.void, splits: np.ndarray
) -> int:
    """Bounds both sides of each split, and keeps those within the budget, the most promising first."""
    start = frame["start"]
    end = frame["end"]
    longest = frame["longest"]
    length = jobs.p[part[longest]]
    below = jobs.rank[part[longest]]
    cursor = stack.cursor[0]
    opening = moment_of(bounds, start)
    closing = moment_of(bounds, end)
    others = estimate_again(bounds, stack.sums, frame["key"], part, opening, closing)
    others -= least_cost(bounds, part[longest], opening, closing)
    kept = 0
    standing = longest
    for index in range(len(splits)):
        split = splits[index]
        place = split["place"]
        finish = split["finish"]
        own = split["own"]
        before = after = 0
        begun = moment_of(bounds, finish - length)
        done = moment_of(bounds, finish)
        total = certain(bounds, others + (own + (done[1] - begun[1])))
        if total <= frame["budget"]:
            cursor["work"] += 2 * len(part)
            rearrange(part, standing, place, False)
            standing = place
            before_key, before = _bound_subproblem(
                jobs, bounds, stack.sums, part[:place], finish - length, opening, begun, below
            )
            after_key, after = _bound_subproblem(jobs, bounds, stack.sums, part[place + 1 :], end, done, closing, below)
            if before_key and own + before + after <= frame["budget"]:
                before = max(before, memo[slot_of(memo, before_key, start)]["value"])  # 0 in an empty slot
            if after_key and own + before + after <= frame["budget"]:
                after = max(after, memo[slot_of(memo, after_key, finish)]["value"])
            total = own + before + after
        if total > frame["budget"]:
            frame["floor"] = min(frame["floor"], total)
            continue

        hole = kept
        while hole and splits[hole - 1]["own"] + splits[hole - 1]["before"] + splits[hole - 1]["after"] > total:
            splits[hole] = splits[hole - 1]
            hole -= 1
        split = splits[hole]
        split["place"] = place
        split["finish"] = finish
        split["own"] = own
        split["before"] = before
        split["after"] = after
        kept += 1
    rearrange(part, standing, longest, False)
    return kept


@inlined
def _bound_subproblem(
    jobs: Jobs, bounds: Bounds, sums: np.ndarray, part: Ints, end: int, opening: Moment, closing: Moment, below: int
) -> tuple[int, int]:
    """(a subproblem's key, a lower bound from the prices), or (0, its optimum) if that needs no search."""
    size, finish = trim(jobs, part, end)
    trimmed = part[:size]
    total = settled_total(jobs, trimmed, finish)
    if total >= 0:
        return 0, total
    key = key_of(trimmed, longest_in(jobs, trimmed, below))
    last = closing if finish == end else moment_of(bounds, finish)
    return key, certain(bounds, estimate_again(bounds, sums, key, trimmed, opening, last))


@helper
def _close(memo: np.ndarray, frame: np.void, cursor: np.void) -> int:
    """Records the frame's answer. Once a split has kept the budget, the bounds of the others do not count."""
    entry = memo[slot_of(memo, frame["key"], frame["start"])]
    cursor["memo_room"] -= int(entry["jobs"] == 0)
    entry["jobs"] = frame["key"]
    entry["start"] = frame["start"]
    entry["size"] = min(frame["size"], MOST_COUNTED)
    entry["behind"] = frame["behind"] if frame["behind"] <= MOST_COUNTED else -1
    entry["place"] = frame["best_place"]
    entry["value"] = frame["floor"] if frame["best_place"] == ONLY_A_BOUND else frame["best"]
    return entry["value"]


@kernel
def _rebuild(jobs: Jobs, memo: np.ndarray, sequence: Ints, frames: np.ndarray, pending: int) -> int:
    """Applies the remembered splits to the subproblems in `frames`, and returns how many are left."""
    work = 0
    while pending and work < _WORK_PER_CALL:
        pending -= 1
        frame = frames[pending]
        low = frame["low"]
        start = frame["start"]
        size, end = trim(jobs, sequence[low : low + frame["size"]], frame["end"])
        part = sequence[low : low + size]
        work += size
        if settled_total(jobs, part, end) < 0:
            longest_job = longest_in(jobs, part, 0)
            place = memo[slot_of(memo, key_of(part, longest_job), start)]["place"]
            rearrange(part, place_of(part, longest_job), place, False)
            finish = end
            for job in part[place + 1 :]:
                finish -= jobs.p[job]
            _begin(frames[pending], low, place, start, finish - jobs.p[part[place]], 0, 0)
            _begin(frames[pending + 1], low + place + 1, size - place - 1, finish, end, 0, 0)
            pending += 2
    return pending
