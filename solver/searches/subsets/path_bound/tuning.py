"""Tunes the path bound's multipliers on a core of good nodes, by the volume algorithm."""

from collections.abc import Callable

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Floats, Ints
from solver.searches.stretches import stretches
from solver.searches.subsets.path_bound.graph import CLOSES, REACH, Graph, count_uses
from solver.searches.subsets.path_bound.paths import FAR
from solver.searches.subsets.volume import Volume, best_value, blend_of, new_volume, step

_ARCS_PER_CALL = 5_000_000


def tune(
    core: Graph, multipliers: Ints, target: int, largest: int, steps: int, lengths: Ints, check: Callable[[], None]
) -> tuple[Ints, int, Floats]:
    """Returns (better multipliers, the core's value with them, how contested each job is).

    A job is contested if the paths seldom use it exactly once. The tuning stops early at `target`.
    """
    highest = np.full_like(multipliers, largest)
    volume = new_volume(multipliers, np.sqrt(lengths / lengths.mean()), -highest, highest, target)
    contest, uses = np.zeros((2, len(multipliers)))
    reach = np.empty(len(core.job), REACH)
    closing = np.flatnonzero(core.ends & CLOSES)
    for first, stop in stretches(steps, _ARCS_PER_CALL // (len(core.sources) + len(core.job) + 1), check):
        if not _ascend(core, reach, closing, volume, contest, uses, stop - first):
            break
    return volume.best, best_value(volume), contest


@kernel
def _ascend(
    core: Graph, reach: np.ndarray, closing: Ints, volume: Volume, contest: Floats, uses: Floats, steps: int
) -> bool:
    """Takes so many steps, and returns False once there is nothing more to gain."""
    for _ in range(steps):
        value = count_uses(core, volume.trial, reach, closing, uses)
        if value == FAR:
            return False
        subgradient = uses
        for job in range(len(uses)):
            value += volume.trial[job]
            subgradient[job] = 1 - uses[job]
        goes_on = step(volume, value, subgradient)
        blend = blend_of(volume) / 4
        for job in range(len(uses)):
            contest[job] += blend * (abs(subgradient[job]) - contest[job])
        if not goes_on:
            return False
    return True
