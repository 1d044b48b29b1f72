"""Random draws for kernels. The state is the caller's, so a search repeats."""

import numpy as np

from solver.running.compiled import inlined

_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407  # Knuth's, from MMIX


@inlined
def draw(state: np.void, count: int) -> int:
    """From 0 to count - 1. `state` has a field "random"."""
    state["random"] = state["random"] * _MULTIPLIER + _INCREMENT
    return (state["random"] >> 33 & 0x7FFFFFFF) % count


@inlined
def draw_quickly(state: np.void, count: int) -> int:
    """The same without a division, for counts below 2³¹."""
    state["random"] = state["random"] * _MULTIPLIER + _INCREMENT
    return (state["random"] >> 33 & 0x7FFFFFFF) * count >> 31
