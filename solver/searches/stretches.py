"""Cuts a long loop into stretches of a few milliseconds, and looks for a cancel before each."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np

from solver.model.quantities import Ints

Check = Callable[[], None]
Stretch = tuple[int, int]  # the first number, and the one after the last


def stretches(count: int, step: int, check: Check) -> Iterator[Stretch]:
    """Yields the numbers up to `count`, at most `step` and at least one at a time."""
    return between([*range(0, count, max(1, step)), count], check)


def stretches_of(starts: Ints, size: int, check: Check, *, backwards: bool = False) -> Iterator[Stretch]:
    """Yields groups with about `size` items in all. Group k has starts[k] to starts[k + 1]."""
    cuts = np.searchsorted(starts, np.arange(size, starts[-1], size)).tolist()
    return between([0, *cuts, len(starts) - 1], check, backwards=backwards)


def between(edges: Iterable[int], check: Check, *, backwards: bool = False) -> Iterator[Stretch]:
    """Yields each edge with the next."""
    for stretch in list(pairwise(edges))[:: -1 if backwards else 1]:
        check()
        yield stretch
