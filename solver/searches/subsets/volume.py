"""The volume algorithm (Barahona and Anbil, 2000), which tunes the multipliers of both path bounds.

It is a subgradient method that always steps from the best point so far, along a running average of the subgradients.
The step is a share, the pace, of what would reach the target. It only steers, and proves nothing.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, kernel
from solver.model.quantities import Floats, Ints

# Tuned on the weighted and changeover sets of docs/benchmarks.md.
_FIRST_PACE = 0.05
_FASTER = 1.2
_SLOWER = 0.95
_BLEND = 0.1
_NO_VALUE = -(2**61)
_STATE = np.dtype([("value", np.int64), ("target", np.int64), ("steps", np.int64), ("pace", np.float64)])


class Volume(NamedTuple):
    """An ascent in progress. The caller evaluates `trial`, and hands what it finds to `step`."""

    best: Ints
    trial: Ints
    direction: Floats
    stiffness: Floats  # scales each multiplier's step
    lowest: Ints
    highest: Ints
    state: np.ndarray


def new_volume(start: Ints, stiffness: Floats, lowest: Ints, highest: Ints, target: int) -> Volume:
    """Starts an ascent from `start`, which keeps each multiplier between `lowest` and `highest`."""
    state = np.array([(_NO_VALUE, target, 0, _FIRST_PACE)], _STATE)
    return Volume(start.copy(), start.copy(), np.zeros(len(start)), stiffness, lowest, highest, state)


def best_value(volume: Volume) -> int:
    """Returns the value at the best point so far."""
    return int(volume.state[0]["value"])


@helper
def blend_of(volume: Volume) -> float:
    """Returns the weight that the latest subgradient had in the running average."""
    return max(_BLEND, 1 / volume.state[0]["steps"])


@helper
def step(volume: Volume, value: int, subgradient: Floats) -> bool:
    """Takes in the trial point's value and subgradient, and sets the next trial point.

    It returns False once the target is reached, or there is no direction left.
    """
    best, trial, direction, stiffness, lowest, highest, _ = volume
    state = volume.state[0]
    state["steps"] += 1
    blend = blend_of(volume)
    is_better = value > state["value"]
    agreement = size = 0.0
    for at in range(len(best)):
        if is_better:
            best[at] = trial[at]
        agreement += subgradient[at] * direction[at] * stiffness[at]
        direction[at] += blend * (subgradient[at] - direction[at])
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


step_from_python = kernel(step)
