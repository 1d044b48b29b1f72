"""The sorting rules that a shop uses without a solver.

Each takes durations and due dates; ties keep the input order.
"""

import numpy as np

from solver.model.quantities import Ints


def earliest_due_first(p: Ints, d: Ints) -> Ints:
    """Sequences the jobs by due date (EDD)."""
    return np.argsort(d, kind="stable")


def shortest_first(p: Ints, d: Ints) -> Ints:
    """Sequences the jobs by duration (SPT)."""
    return np.argsort(p, kind="stable")


def as_given(p: Ints, d: Ints) -> Ints:
    """Leaves the jobs as they were listed."""
    return np.arange(len(p))
