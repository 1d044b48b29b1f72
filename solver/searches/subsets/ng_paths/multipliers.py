"""The Lagrangian multipliers of the ng-path bound: what a path is paid for a job, by cell of time.

A job has one multiplier for being done once. A precedence has one for each cell: its first job pays it if it ends in
that cell or later, and its second job earns it likewise. No sequence that keeps the precedence gains by that.
"""

from collections.abc import Callable

import numpy as np

from solver.model.quantities import Floats, Ints
from solver.searches.subsets.path_bound.paths import CELLS, FAR
from solver.searches.subsets.problem import Problem
from solver.searches.subsets.volume import best_value, new_volume, step_from_python

_MOST_PRECEDENCES = 1_000
# Tuned on shops' weeks and the changeover set of docs/benchmarks.md.
_PRECEDENCE_STIFFNESS = 4 / CELLS

Evaluate = Callable[[Ints], tuple[int, Floats]]


class Multipliers:
    """Turns points into tables, and tunes them. A point holds the jobs' multipliers, then the precedences'."""

    def __init__(self, problem: Problem, cells: Ints, columns: int, largest: int) -> None:
        """`cells` is where each job ends in a good sequence. No entry of a table exceeds `largest`."""
        self._n = len(problem)
        self._columns = columns
        lengths = problem.load.p
        self._sooner, self._later = problem.tightest_precedences(cells, _MOST_PRECEDENCES)
        # Counted from where the precedence lies in that sequence, its multipliers hardly disturb the jobs' own.
        self._is_past = np.arange(CELLS) <= (cells[self._sooner] + cells[self._later])[:, None] // 2
        sizes = self._n, CELLS * len(self._sooner)
        self._highest = np.repeat([largest // 2, largest // (2 * max(1, sizes[1]))], sizes)
        self._lowest = np.repeat([-(largest // 2), 0], sizes)
        self._stiffness = np.append(np.sqrt(lengths / lengths.mean()), np.full(sizes[1], _PRECEDENCE_STIFFNESS))

    def allowed(self, wish: Floats) -> Ints:
        """Returns the nearest point within the limits. A wish may leave out the precedences."""
        whole = np.append(wish, np.zeros(len(self._highest) - len(wish))).clip(-FAR, FAR).round().astype(np.int64)
        return whole.clip(self._lowest, self._highest)

    def table(self, point: Ints) -> Ints:
        """Returns what a path is paid at this point, by [column, cell]."""
        table = np.zeros((self._columns, CELLS), dtype=np.int64)
        steps = point[self._n :].reshape(-1, CELLS)
        table[: self._n] = point[: self._n, None]
        if len(steps):
            paid = steps.cumsum(axis=1) - (steps * self._is_past).sum(axis=1, keepdims=True)
            np.subtract.at(table, self._sooner, paid)
            np.add.at(table, self._later, paid)
        return table

    def tune(
        self, evaluate: Evaluate, point: Ints, target: int, steps: int, check: Callable[[], None]
    ) -> tuple[Ints, int]:
        """Returns (a better point, its value), after at most so many steps of the volume algorithm.

        `evaluate` gives a table's value, and the uses of each [job, cell] in the shortest path.
        """
        volume = new_volume(point, self._stiffness, self._lowest, self._highest, target)
        for _ in range(steps):
            check()
            value, uses = evaluate(self.table(volume.trial))
            if not step_from_python(volume, value, self._subgradient(uses)):
                break
        return volume.best, best_value(volume)

    def _subgradient(self, uses: Floats) -> Floats:
        from_cell = uses[:, ::-1].cumsum(axis=1)[:, ::-1]
        excess = from_cell[self._sooner] - from_cell[self._later]
        return np.append(1 - from_cell[:, 0], excess - self._is_past * excess[:, :1])
