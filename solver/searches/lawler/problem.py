"""The instance in the form that the search works on."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.model.quantities import Ints
from solver.searches.pricing.prices import Load
from solver.searches.reduction import Reduction


class Jobs(NamedTuple):
    """The jobs, numbered by due date and then by duration."""

    p: Ints
    d: Ints
    rank: Ints  # by duration, ties by number
    by_rank: Ints


@dataclass(frozen=True)
class Problem(Reduction):
    """An instance in its reduced form, with the sum of its durations as the horizon."""

    jobs: Jobs
    horizon: int

    @classmethod
    def reduce(cls, p: Ints, d: Ints) -> "Problem":
        """Clamps the due dates, sorts the jobs and divides all times by their common divisor."""
        # Every job ends between its own duration and the horizon, so clamping due dates shifts all totals alike.
        due = np.clip(d, p, p.sum())
        offset = int(np.maximum(due - d, 0).sum())
        scale = int(np.gcd(np.gcd.reduce(p), np.gcd.reduce(due)))
        originals = np.lexsort((p, due))
        p = p[originals] // scale
        due = due[originals] // scale
        by_rank = np.argsort(p, kind="stable")
        return cls(originals, offset, scale, Jobs(p, due, np.argsort(by_rank), by_rank), int(p.sum()))

    @cached_property
    def load(self) -> Load:
        """Returns the jobs as the prices see them."""
        return Load(self.jobs.p, self.jobs.d, np.ones_like(self.jobs.p), self.jobs.p, self.horizon, False)

    def finishes(self, sequence: Ints) -> Ints:
        """Returns each job's completion time in this sequence."""
        finishes = np.empty_like(sequence)
        finishes[sequence] = np.cumsum(self.jobs.p[sequence])
        return finishes
