"""Fits the multipliers on ever finer cells, and proves them from time to time, in slices of counted work."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.model.plant.routes import Routes
from solver.searches.routes.setup_bound.multipliers import (
    WORK_PER_CELL,
    WORK_PER_ROW,
    Tables,
    climb,
    first_multipliers,
    new_fit,
)
from solver.searches.routes.setup_bound.proof import WORK_PER_TICK, Proof
from solver.searches.routes.setup_bound.relaxation import Relaxation, on_staffed_time, relax
from solver.searches.routes.setup_bound.subproblems import spread_jobs


class _Level(NamedTuple):
    cells: int
    steps: int
    pace: float  # the part by which prices change in the first step
    smoothing: float  # in the cost of a cell's delay at the mean weight


_LEVELS = (
    _Level(16, 60, 0.36, 0.13),
    _Level(32, 150, 0.24, 0.13),
    _Level(64, 130, 0.12, 0.13),
    _Level(128, 120, 0.07, 0.13),
    _Level(256, 110, 0.05, 0.16),
    _Level(512, 200, 0.035, 0.2),
    _Level(1024, 400, 0.02, 0.25),
)
_LAST_PACE = 0.25  # at a level's end, as a part of that at its start
_LAST_SMOOTHING = 0.15
_MOST_SHARES = 1_000_000  # rows times cells. Each takes 32 bytes
_MOST_PROOF_WORK = 400_000_000
_MOST_TICKS = 100_000  # in a proof, whose slices hold whole jobs
_MOST_GROUP_TICKS = 1_000_000  # each takes 16 bytes
_LEAST_PRICE = 0.003  # of the highest. The cells end soon after the last price above this
_SLICE = 2_000_000  # work
_WORK_PER_CALL = 15_000
_WORK_PER_OPERATION = 15_000  # to relax the plant


class SetupBound:
    """A lower bound on a plant's weighted tardiness, which rises as it is given work. It uses no random numbers."""

    def __init__(self, routes: Routes) -> None:
        self.bound = 0
        self.work = 0  # in rough nanoseconds
        self.is_done = False  # more work would change nothing
        self._slices = self._climb_levels(routes)

    def advance(self, work: int) -> None:
        """Goes on for about so much work."""
        until = self.work + work
        while self.work < until and not self.is_done:
            done = next(self._slices, None)
            self.is_done = done is None
            self.work += done or 0

    def _climb_levels(self, routes: Routes) -> Iterator[int]:
        if not routes.w.any() or _LEVELS[0].cells * len(routes.efforts) > _MOST_SHARES:
            return
        routes, pace = on_staffed_time(routes)
        relaxation = relax(routes)
        yield _WORK_PER_OPERATION * len(routes.job)
        multipliers = first_multipliers(relaxation)
        longest = width = horizon = _longest_horizon(relaxation)
        levels = [level for level in _LEVELS if level.cells * len(multipliers.rent) <= _MOST_SHARES]
        for level in levels:
            new_width = -(-horizon // level.cells)
            multipliers = multipliers.resampled(width, new_width, -(-horizon // new_width))
            width = new_width
            before = self.work
            yield from _fit(relaxation, multipliers, width, level)
            grain, proof_work = _proof_size(relaxation, horizon)
            if level is levels[-1] or self.work - before > proof_work:
                proof = Proof(relaxation, multipliers, width, grain)
                while not proof.is_done:
                    yield _WORK_PER_CALL + proof.advance(_SLICE)
                self.bound = max(self.bound, int(pace * proof.bound()))
            highest = multipliers.price.max(axis=0)
            last_cell = int(np.flatnonzero(highest >= _LEAST_PRICE * highest.max())[-1])
            if width == 1 and level.cells >= 4 * horizon:  # single ticks have been fitted three times
                return
            horizon = min(longest, (last_cell + 2) * width)


def _longest_horizon(relaxation: Relaxation) -> int:
    """Estimates by when all work is done, even if each operation has a set-up of its own."""
    choices = np.diff(relaxation.choice_starts)
    times = (relaxation.work + relaxation.setup[relaxation.kind]) / np.repeat(choices, choices)
    loads = np.bincount(relaxation.group[relaxation.kind], times, len(relaxation.machines))
    busiest = (loads / np.maximum(relaxation.machines, 1))[relaxation.machines > 0].max(initial=1)
    return int(busiest + (relaxation.head + relaxation.tail).max())


def _proof_size(relaxation: Relaxation, horizon: int) -> tuple[int, int]:
    """Returns the finest grain that a proof can afford, and the work that it then takes."""
    work_per_tick = WORK_PER_TICK * len(relaxation.kind)
    ticks = min(_MOST_TICKS, _MOST_PROOF_WORK // work_per_tick, _MOST_GROUP_TICKS // len(relaxation.machines))
    grain = -(-horizon // ticks)
    return grain, work_per_tick * horizon // grain


def _fit(relaxation: Relaxation, multipliers: Tables, width: int, level: _Level) -> Iterator[int]:
    """Improves the multipliers in place, and yields the work of each slice."""
    rows, cells = multipliers.rent.shape
    climb(fit := new_fit(relaxation, multipliers, width), 0.0, 0)
    first_smoothing = level.smoothing * width * float(relaxation.weight.mean())
    for step in range(level.steps):
        progress = step / level.steps
        smoothing = first_smoothing * _LAST_SMOOTHING**progress
        job = 0
        while job < len(relaxation.due):
            job, work, _ = spread_jobs(fit, smoothing, job, _SLICE)
            yield _WORK_PER_CALL + work
        climb(fit, level.pace * _LAST_PACE**progress, step + 1)
        yield _WORK_PER_CALL + rows * (WORK_PER_ROW + WORK_PER_CELL * cells)
