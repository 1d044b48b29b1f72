"""Tunes the multipliers on a core by the volume algorithm (Barahona and Anbil, 2000). It steers, and proves nothing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Floats, Ints
from solver.searches.subsets.path_bound.graph import CLOSES, REACH, Graph, count_uses
from solver.searches.subsets.path_bound.paths import FAR

_ARCS_PER_CALL = 5_000_000
# The volume algorithm's own controls, tuned on the weighted sets of docs/benchmarks.md.
_FIRST_PACE = 0.05
_FASTER = 1.2
_SLOWER = 0.95
_BLEND = 0.1
_STATE = np.dtype([(field, np.float64) for field in ("value", "pace", "target", "largest", "steps")])


class Ascent(NamedTuple):
    best: Ints
    trial: Ints
    direction: Floats  # an average of how much each job was left out
    stiffness: Floats
    contest: Floats  # likewise, of how far its uses were from one
    uses: Floats
    state: np.ndarray


def tune(
    core: Graph, multipliers: Ints, target: int, largest: int, steps: int, lengths: Ints, check: Callable[[], None]
) -> tuple[Ints, int, Floats]:
    """(multipliers, the core's value with them, how contested each job is). It stops early at `target`."""
    n = len(multipliers)
    stiffness = np.sqrt(lengths / lengths.mean())
    direction, contest, uses = np.zeros((3, n))
    ascent = Ascent(multipliers.copy(), multipliers.copy(), direction, stiffness, contest, uses, np.zeros(1, _STATE))
    ascent.state[0] = -np.inf, _FIRST_PACE, target, largest, 0
    reach = np.empty(len(core.job), REACH)
    closing = np.flatnonzero(core.ends & CLOSES)
    at_once = max(1, _ARCS_PER_CALL // (len(core.sources) + len(core.job) + 1))
    for done in range(0, steps, at_once):
        check()
        if not _ascend(core, reach, closing, ascent, min(at_once, steps - done)):
            break
    return ascent.best, int(max(-FAR, ascent.state[0]["value"])), ascent.contest


@kernel
def _ascend(core: Graph, reach: np.ndarray, closing: Ints, ascent: Ascent, steps: int) -> bool:
    """False once there is nothing more to gain."""
    best, trial, direction, stiffness, contest, uses, _ = ascent
    state = ascent.state[0]
    for _ in range(steps):
        length = count_uses(core, trial, reach, closing, uses)
        if length == FAR:
            return False
        value = float(length)
        agreement = 0.0
        size = 0.0
        state["steps"] += 1
        blend = max(_BLEND, 1 / state["steps"])
        for job in range(len(best)):
            value += trial[job]
            agreement += (1 - uses[job]) * direction[job] * stiffness[job]
            direction[job] += blend * (1 - uses[job] - direction[job])
            contest[job] += blend / 4 * (abs(1 - uses[job]) - contest[job])
            size += direction[job] ** 2 * stiffness[job]
        if value > state["value"]:
            state["value"] = value
            state["pace"] *= _FASTER if agreement >= 0 else 1
            for job in range(len(best)):
                best[job] = trial[job]
        else:
            state["pace"] *= _SLOWER
        if state["value"] >= state["target"] or size < 1e-9:
            return False
        stride = state["pace"] * (state["target"] - state["value"]) / size
        for job in range(len(best)):
            moved = best[job] + stride * direction[job] * stiffness[job]
            trial[job] = round(min(max(moved, -state["largest"]), state["largest"]))
    return True
