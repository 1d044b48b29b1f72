"""Random numbers for kernels, from a linear congruential generator (Knuth's MMIX).

The generator's state belongs to the caller, so a search with the same seed repeats.
"""

import numpy as np

from solver.compiled import inlined

_MULTIPLIER = np.uint64(6364136223846793005)  # Knuth's, from MMIX
_INCREMENT = np.uint64(1442695040888963407)


@inlined
def _next_bits(state: np.void) -> int:
    """Returns 31 random bits.

    The arithmetic is unsigned, since the compiler may assume that signed numbers never wrap around.
    """
    bits = np.uint64(state["random"]) * _MULTIPLIER + _INCREMENT
    state["random"] = np.int64(bits)
    return int(np.int64(bits >> np.uint64(33)))


@inlined
def draw(state: np.void, count: int) -> int:
    """Returns a whole number from 0 to count - 1. `state` has a field "random"."""
    return _next_bits(state) % count


@inlined
def draw_quickly(state: np.void, count: int) -> int:
    """Returns a whole number from 0 to count - 1 without a division, for counts below 2³¹."""
    return _next_bits(state) * count >> 31
