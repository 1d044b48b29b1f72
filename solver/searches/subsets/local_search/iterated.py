"""Iterated local search (Lourenço, Martin and Stützle, 2003).

It tries block moves and swaps around the jobs that last changed, and gives each local optimum a random kick.

It is seeded and counts work rather than time, so a run repeats.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, kernel
from solver.model.quantities import Ints
from solver.searches.random_numbers import draw
from solver.searches.subsets.local_search.moves import SHORT_BLOCK, best_move
from solver.searches.subsets.local_search.schedule import (
    Cut,
    Schedule,
    exchange,
    keeps_precedences,
    new_schedule,
    refresh,
    total,
)
from solver.searches.subsets.problem import Jobs

_COUNTS = (
    "work",
    "random",
    "waiting",
    "best",
    "current",
    "kicks",
    "since_gain",
    "round_best",
    "longest_block",
    "reach",
)
_STATE = np.dtype([*((field, np.int64) for field in _COUNTS), *((f, np.float64) for f in ("tolerance", "step"))])
_WORK_PER_CALL = 300_000
# These were tuned on the changeover set of docs/benchmarks.md.
_REACH = 300  # places by which a block may move
_REACH_AMONG_MANY = 100  # the same in a long list
_YOUNG_KICKS = 1_000
_KICKS_PER_LESSON_IF_YOUNG = 16
_KICKS_PER_LESSON = 128
_LEARNING_RATE = 0.02
_KICK_TRIES = 20
_STEPS_REMEMBERED = 100
_THRESHOLD_LEVELS = 10_000
_LONGEST_BLOCK = 30
_LONGEST_KICK = 3
_TEMPERATURE = 0.02
_SHARE_KEPT = 0.75  # of the moves that pay, by the changeover time that they add
_PATIENCE = 1_000
_KICKS_TO_RESTART = 8


class Trajectory(NamedTuple):
    """The arrays in which a paused local search keeps its place."""

    schedule: Schedule
    current: Ints  # the local optimum from which the next kick starts
    best: Ints
    queue: Ints  # the jobs to look at
    is_queued: Ints
    state: np.ndarray


class LocalSearch:
    """An iterated local search that can be resumed. A block moves by at most `reach` places."""

    def __init__(self, jobs: Jobs, sequence: Ints, check: Callable[[], None], reach: int = _REACH) -> None:
        self._jobs = jobs
        self._check = check
        state = np.zeros(1, _STATE)
        n = len(sequence)
        has_changeovers = jobs.table.any() or jobs.setup.any()
        state["random"] = 1
        state["longest_block"] = _LONGEST_BLOCK if has_changeovers else SHORT_BLOCK
        state["reach"] = reach if n <= _REACH else min(reach, _REACH_AMONG_MANY)
        self._trajectory = Trajectory(
            new_schedule(jobs, sequence),
            sequence.copy(),
            sequence.copy(),
            sequence.copy(),
            np.ones_like(sequence),
            state,
        )
        self.start_from(sequence)

    @property
    def work(self) -> int:
        """Returns the steps taken so far."""
        return int(self._trajectory.state[0]["work"])

    @property
    def kicks(self) -> int:
        """Counts the kicks so far."""
        return int(self._trajectory.state[0]["kicks"])

    def start_from(self, sequence: Ints) -> None:
        """Goes on from this sequence, and forgets the best one so far."""
        trajectory = self._trajectory
        trajectory.schedule.sequence[1:-1] = trajectory.best[:] = trajectory.current[:] = sequence
        trajectory.queue[:] = sequence[::-1]
        trajectory.is_queued[:] = 1
        trajectory.state["waiting"] = len(sequence)
        trajectory.state["best"] = -1

    def improve(self, work: int, kicks: int = 2**60) -> Iterator[Ints]:
        """Yields ever better sequences, until the work or the kicks are used up or nothing is late."""
        state = self._trajectory.state[0]
        until_work = self.work + work
        until_kicks = self.kicks + kicks
        while state["work"] < until_work and state["best"] != 0:
            self._check()
            before = state["best"]
            goes_on = _iterate(self._jobs, self._trajectory, min(until_work, self.work + _WORK_PER_CALL), until_kicks)
            if state["best"] != before:
                yield self._trajectory.best.copy()
            if not goes_on:
                return


@kernel
def _iterate(jobs: Jobs, trajectory: Trajectory, pause_at: int, until_kicks: int) -> bool:
    schedule = trajectory.schedule
    state = trajectory.state[0]
    n = len(jobs.p)
    if state["best"] < 0:
        refresh(jobs, schedule, 1, n + 1)
        state["best"] = state["current"] = state["round_best"] = total(schedule)
    while state["work"] < pause_at and (state["waiting"] or state["kicks"] < until_kicks) and total(schedule):
        if state["waiting"]:
            pick = draw(state, state["waiting"]) if state["kicks"] else state["waiting"] - 1
            state["waiting"] -= 1
            job = trajectory.queue[pick]
            trajectory.queue[pick] = trajectory.queue[state["waiting"]]
            trajectory.is_queued[job] = 0
            _improve_around(jobs, trajectory, schedule.place_of[job])
        else:
            _keep_if_best(trajectory)
            _accept_or_return(jobs, trajectory)
            _kick(jobs, trajectory)
    _keep_if_best(trajectory)
    return state["waiting"] > 0 or state["kicks"] < until_kicks


@helper
def _keep_if_best(trajectory: Trajectory) -> None:
    if total(trajectory.schedule) < trajectory.state[0]["best"]:
        trajectory.state[0]["best"] = total(trajectory.schedule)
        for at in range(len(trajectory.best)):
            trajectory.best[at] = trajectory.schedule.sequence[at + 1]


@helper
def _improve_around(jobs: Jobs, trajectory: Trajectory, place: int) -> None:
    # Most moves that pay add little changeover time. Every so often all are tried, to learn how little.
    state = trajectory.state[0]
    is_young = state["kicks"] < _YOUNG_KICKS
    is_learning = state["kicks"] % (_KICKS_PER_LESSON_IF_YOUNG if is_young else _KICKS_PER_LESSON) == 0
    move = best_move(jobs, trajectory.schedule, place, state, 2**61 if is_learning else int(state["tolerance"]))
    if move.gain:
        if is_learning:
            pull = _SHARE_KEPT if move.added > state["tolerance"] else _SHARE_KEPT - 1
            change = pull * _LEARNING_RATE * (abs(move.added) + state["tolerance"])
            state["tolerance"] = max(0.0, state["tolerance"] + change)
        _apply_move(jobs, trajectory, move.cut)


@helper
def _apply_move(jobs: Jobs, trajectory: Trajectory, cut: Cut) -> None:
    state = trajectory.state[0]
    n = len(jobs.p)
    for edge in cut:
        for at in range(max(1, edge - 1), min(n, edge) + 1):
            job = trajectory.schedule.sequence[at]
            if not trajectory.is_queued[job]:
                trajectory.is_queued[job] = 1
                trajectory.queue[state["waiting"]] = job
                state["waiting"] += 1
    exchange(jobs, trajectory.schedule, cut)
    state["work"] += n


@helper
def _accept_or_return(jobs: Jobs, trajectory: Trajectory) -> None:
    """Accepts a worse local optimum now and then, at a temperature that follows the usual step up."""
    schedule = trajectory.schedule
    state = trajectory.state[0]
    n = len(jobs.p)
    worsening = total(schedule) - state["current"]
    if worsening > 0:
        state["step"] += (
            (min(worsening, 4 * state["step"]) - state["step"]) / _STEPS_REMEMBERED if state["step"] else worsening
        )
    state["since_gain"] += 1
    if total(schedule) < state["round_best"]:
        state["round_best"] = total(schedule)
        state["since_gain"] = 0
    threshold = _TEMPERATURE * state["step"] * -np.log((1 + draw(state, _THRESHOLD_LEVELS)) / _THRESHOLD_LEVELS)
    if worsening <= threshold:
        state["current"] = total(schedule)
        for at in range(n):
            trajectory.current[at] = schedule.sequence[at + 1]
    else:
        for at in range(n):
            schedule.sequence[at + 1] = trajectory.current[at]
        refresh(jobs, schedule, 1, n + 1)
    state["work"] += 2 * n


@helper
def _kick(jobs: Jobs, trajectory: Trajectory) -> None:
    """Exchanges two random blocks. After a long standstill it does so many times, and starts a new round."""
    state = trajectory.state[0]
    n = len(jobs.p)
    state["kicks"] += 1
    is_stuck = state["since_gain"] > _PATIENCE
    for _ in range(_KICKS_TO_RESTART if is_stuck else 1):
        for _ in range(_KICK_TRIES):
            longest = min(_LONGEST_KICK, max(1, n // 3))
            a = 1 + draw(state, n)
            b = a + 1 + draw(state, longest)
            c = b + draw(state, min(n, state["reach"]) // 2 + 1)
            cut = a, b, c, c + 1 + draw(state, longest)
            if cut[3] <= n + 1 and keeps_precedences(jobs, trajectory.schedule, cut):
                _apply_move(jobs, trajectory, cut)
                break
    if is_stuck:
        state["since_gain"] = 0
        state["current"] = 2**61
        state["round_best"] = 2**61
