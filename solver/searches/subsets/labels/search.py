"""Beam search: one pass of the dynamic programme with layers of limited width, which is exact if it drops no label."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.model.quantities import Ints
from solver.searches.pricing.cell_tables import Bounds
from solver.searches.subsets.labels import backward, forward
from solver.searches.subsets.labels.pruning import make_pruning
from solver.searches.subsets.labels.store import DONE, PAUSED, STEP, Labels, layer_bytes, new_labels
from solver.searches.subsets.path_bound.paths import Paths
from solver.searches.subsets.problem import Problem

MOST_JOBS = 5_000  # beyond this, who goes before whom takes too long to tabulate
MOST_WIDTH = 2**21  # a wider layer could not be closed within the time that a cancel may take

_LAYER_SHARE = 0.75  # of the memory; the rest holds the steps by which a sequence is traced back
_WORK_PER_CALL = 1_000_000


class Outcome(NamedTuple):
    """What one pass found."""

    sequence: Ints  # the best found within the budget, or else the part that got farthest
    bound: int  # on the optimum


class Search:
    """Runs passes on one problem, and counts their labels and their work."""

    def __init__(self, problem: Problem, memory_bytes: int, check: Callable[[], None]) -> None:
        self._problem = problem
        self._memory = memory_bytes
        self._check = check
        self._keys = np.random.default_rng(1).integers(0, 2**62, len(problem))
        self.states = self.work = 0

    def fits(self, width: int) -> bool:
        """Says whether layers of this width fit the memory."""
        return width <= MOST_WIDTH and layer_bytes(len(self._problem), width) <= _LAYER_SHARE * self._memory

    def solve(self, bounds: Bounds, paths: Paths, budget: int, width: int) -> Outcome | None:
        """Looks for a sequence that costs at most `budget`.

        It returns None if the memory runs out, and may raise Stopped.
        """
        problem = self._problem
        n = len(self._problem)
        if not self.fits(width):
            return None
        pruning = make_pruning(problem, bounds, paths, budget)
        steps = min(n * width + 1, 2**31 - 1, max(1, self._memory - layer_bytes(n, width)) // STEP.itemsize + 1)
        store = new_labels(n, width, steps, self._keys)
        root = store.labels[0]
        cursor = store.cursor[0]
        root["grains"] = pruning.least.sum()
        root["multipliers"] = paths.multipliers.sum()
        root["tracked"] = paths.bits.sum()
        if problem.never_idles:
            root["time"] = problem.load.horizon
        else:
            root["family"] = problem.jobs.opening
            root["weight_left"] = problem.jobs.w.sum()
        status = PAUSED
        try:
            while status == PAUSED:
                self._check()
                pause_at = cursor["work"] + _WORK_PER_CALL
                if problem.never_idles:
                    status = backward.advance.sized(2 * n)(problem.jobs, pruning, store, pause_at)
                else:
                    status = forward.advance.sized(2 * n)(problem.jobs, pruning, store, self._detours, pause_at)
        finally:
            self.states += int(cursor["extended"])
            self.work += int(cursor["work"])
        return self._outcome(store, budget) if status == DONE else None

    def _outcome(self, store: Labels, budget: int) -> Outcome:
        cursor = store.cursor[0]
        n = len(self._problem)
        bound = budget + 1
        # The last layer that has labels. If a beam came to a dead end, its rows are still those of the parents.
        depth = cursor["depth"] - (cursor["count"] == 0)
        last = store.labels[(depth & 1) * (len(store.labels) // 2) :][: cursor["count"] or cursor["parents"]]
        best = last[np.argmin(last["cost" if depth == n else "bound"])]
        step = best["step"]
        placed = []
        while step:
            step, job, _ = store.steps[step].item()
            placed.append(job)
        sequence = np.array(placed if self._problem.never_idles else placed[::-1], dtype=np.int64)
        bound = int(best["cost"]) if depth == n else bound
        if (dropped := float(cursor["dropped"])) < math.inf:
            bound = min(bound, math.ceil(dropped - 1e-12 * abs(dropped)))
        return Outcome(sequence, bound)

    @cached_property
    def _detours(self) -> Ints:
        jobs = self._problem.jobs
        changes = self._problem.shop.changes
        if not changes:
            return np.zeros((0, 0), dtype=np.int64)
        into = changes.between(np.arange(changes.table.shape[1])[:, None], np.arange(len(jobs.p)))
        rows = []
        for row in into:
            self._check()
            rows.append((row - into).max(axis=1).clip(0))
        return np.array(rows)
