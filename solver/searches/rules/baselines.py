"""The orders that a shop uses without a solver. Ties keep the input order."""

import numpy as np

from solver.model.quantities import Ints


def earliest_due_first(p: Ints, d: Ints) -> Ints:
    return np.argsort(d, kind="stable")


def shortest_first(p: Ints, d: Ints) -> Ints:
    return np.argsort(p, kind="stable")


def as_given(p: Ints, d: Ints) -> Ints:
    return np.arange(len(p))
