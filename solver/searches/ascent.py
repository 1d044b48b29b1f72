"""Multiplier ascent by projected L-BFGS (Nocedal, 1980).

It maximises a smooth concave function of multipliers that are 0 or more. The last few steps and their changes of
gradient stand in for the curvature. A multiplier at 0 whose gradient points below 0 is held, and every step is cut off
at 0.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from solver.model.quantities import Floats

_MEMORY = 12
_ENOUGH_RISE = 1e-4
_SETTLED = 1e-9


def _dot(one: Floats, other: Floats) -> float:
    return float(np.einsum("ij,ij", one, other))  # BLAS would take other cores, and add up in another order there


def ascend(
    evaluate: Callable[[Floats], tuple[float, Floats]], point: Floats, metric: Floats, first_step: float, trials: int
) -> Floats:
    """Returns a point at least as good as `point`, after at most `trials` trial steps.

    `evaluate` gives the value and the gradient, and was last called with the point that this returns. `metric` scales
    the gradient's entries, and the first step changes none by more than `first_step`.
    """
    (value, slope) = evaluate(point)
    pairs = deque[tuple[Floats, Floats, float]](maxlen=_MEMORY)
    length = 1.0
    scale = 0.0
    is_current = True
    direction = None
    for _ in range(trials):
        if direction is None:
            is_free = (point > 0) | (slope > 0)
            if not (steepest := float(np.abs(slope * metric * is_free).max())):
                break
            direction = _direction(slope * is_free, pairs, metric * (scale or first_step / steepest)) * is_free
        trial = np.maximum(point + length * direction, 0)
        new_value, new_slope = evaluate(trial)
        step = trial - point
        change = slope - new_slope
        is_current = new_value >= value + _ENOUGH_RISE * max(0.0, _dot(slope, step))
        if not is_current:
            length /= 4
            if length < 1 / 64 and pairs:
                pairs.clear()
                direction = None
            continue
        if (curvature := _dot(step, change)) > 0:
            pairs.append((step, change, curvature))
            scale = curvature / _dot(change * (step != 0), change * metric)
        has_settled = new_value - value <= _SETTLED * abs(value)
        point = trial
        value = new_value
        slope = new_slope
        direction = None
        length = 1.0 if curvature > 0 else 4 * length
        if has_settled:
            break
    if not is_current:
        evaluate(point)
    return point


def _direction(slope: Floats, pairs: deque[tuple[Floats, Floats, float]], metric: Floats) -> Floats:
    direction = slope.copy()
    shares = []
    for step, change, curvature in reversed(pairs):
        shares.append(share := _dot(step, direction) / curvature)
        direction -= share * change
    direction *= metric
    for (step, change, curvature), share in zip(pairs, reversed(shares), strict=True):
        direction += (share - _dot(change, direction) / curvature) * step
    return direction
