"""The volume algorithm (Barahona and Anbil, 2000), which tunes the multipliers of both path bounds.

It is a subgradient method that always steps from the best point so far, along a running average of the subgradients.
The step is a share, the pace, of what would reach the target. It only steers, and proves nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Floats, Ints
from solver.searches.stretches import Check

# Tuned on the weighted and changeover sets of docs/benchmarks.md.
_FIRST_PACE = 0.05
_FASTER = 1.2
_SLOWER = 0.95
_BLEND = 0.1
_NO_VALUE = -(2**61)
_STATE = np.dtype([("value", np.int64), ("target", np.int64), ("steps", np.int64), ("pace", np.float64)])


class Range(NamedTuple):
    """How each multiplier may move."""

    lowest: Ints
    highest: Ints
    stiffness: Floats  # scales its step


def climb(
    evaluate: Callable[[Ints], tuple[int, Floats]], start: Ints, limits: Range, target: int, steps: int, check: Check
) -> tuple[Ints, int, Floats]:
    """Returns (the best point, its value, how contested each multiplier is), after at most so many steps.

    `evaluate` gives a point's value and subgradient. A multiplier is contested if its subgradient is seldom 0.
    """
    best = start.copy()
    trial = start.copy()
    averages = np.zeros((2, len(start)))
    state = np.array([(_NO_VALUE, target, 0, _FIRST_PACE)], _STATE)
    for _ in range(steps):
        check()
        if not _step(best, trial, averages, limits, state, *evaluate(trial)):
            break
    return best, int(state[0]["value"]), averages[1]


@kernel
def _step(
    best: Ints, trial: Ints, averages: Floats, limits: Range, states: np.ndarray, value: int, subgradient: Floats
) -> bool:
    """Sets the next trial point. It returns False once the target is reached, or there is no direction left."""
    direction, contest = averages[0], averages[1]
    lowest, highest, stiffness = limits
    state = states[0]
    state["steps"] += 1
    blend = max(_BLEND, 1 / state["steps"])
    is_better = value > state["value"]
    agreement = size = 0.0
    for at in range(len(best)):
        if is_better:
            best[at] = trial[at]
        agreement += subgradient[at] * direction[at] * stiffness[at]
        direction[at] += blend * (subgradient[at] - direction[at])
        contest[at] += blend / 4 * (abs(subgradient[at]) - contest[at])
        if best[at] > lowest[at] or direction[at] > 0:  # else it is held at its limit
            size += direction[at] ** 2 * stiffness[at]
    if is_better:
        state["value"] = value
        state["pace"] *= _FASTER if agreement >= 0 else 1
    else:
        state["pace"] *= _SLOWER
    if state["value"] >= state["target"] or size < 1e-9:
        return False
    stride = state["pace"] * (state["target"] - state["value"]) / size
    for at in range(len(best)):
        moved = best[at] + stride * direction[at] * stiffness[at]
        # Limits beyond 2⁵³ are rounded as floats, so they are applied again to the whole number.
        trial[at] = min(max(round(min(max(moved, lowest[at]), highest[at])), lowest[at]), highest[at])
    return True
