"""The Lagrangian multipliers of the ng-path bound: what a path is paid for a job, by cell of time.

A job has one multiplier for being done once. A precedence has one for each cell: its first job pays it if it ends in
that cell or later, and its second job earns it likewise. No sequence that keeps the precedence gains by that.
"""

import numpy as np

from solver.model.quantities import Floats, Ints
from solver.searches.subsets.path_bound.paths import CELLS
from solver.searches.subsets.problem import Problem
from solver.searches.subsets.volume import Range

_MOST_PRECEDENCES = 1_000
# Tuned on shops' weeks and the changeover set of docs/benchmarks.md.
_PRECEDENCE_STIFFNESS = 4 / CELLS


class Multipliers:
    """Turns points into tables. A point holds the jobs' multipliers, then the precedences'."""

    def __init__(self, problem: Problem, cells: Ints, columns: int, largest: int) -> None:
        """`cells` is where each job ends in a good sequence. No entry of a table exceeds `largest`."""
        self._n = len(problem)
        self._columns = columns
        lengths = problem.load.p
        self._sooner, self._later = problem.tightest_precedences(cells, _MOST_PRECEDENCES)
        # Counted from where the precedence lies in that sequence, its multipliers hardly disturb the jobs' own.
        self._is_past = np.arange(CELLS) <= (cells[self._sooner] + cells[self._later])[:, None] // 2
        sizes = self._n, CELLS * len(self._sooner)
        highest = np.repeat([largest // 2, largest // (2 * max(1, sizes[1]))], sizes)
        stiffness = np.append(np.sqrt(lengths / lengths.mean()), np.full(sizes[1], _PRECEDENCE_STIFFNESS))
        self.limits = Range(np.repeat([-(largest // 2), 0], sizes), highest, stiffness)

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

    def subgradient(self, uses: Floats) -> Floats:
        """Returns it for a path with so many uses of each [job, cell]."""
        from_cell = uses[:, ::-1].cumsum(axis=1)[:, ::-1]
        excess = from_cell[self._sooner] - from_cell[self._later]
        return np.append(1 - from_cell[:, 0], excess - self._is_past * excess[:, :1])
