"""The paper's condition (1): no move of one job and no swap of two lowers the total. Necessary, but no proof."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver.compiled import helper, kernel
from solver.instance import Instance
from solver.quantities import Ints


@dataclass(frozen=True)
class Move:
    """The job at place `source` goes to place `target` (from 0). In a swap, the job there takes its place."""

    kind: Literal["move", "swap"]
    source: int
    target: int
    gain: float = 0

    def apply(self, order: Sequence[int]) -> tuple[int, ...]:
        jobs = np.array(order)
        rearrange(jobs, self.source, self.target, self.kind == "swap")
        return tuple(jobs.tolist())


def best_move(instance: Instance, order: Sequence[int]) -> Move | None:
    """The move or swap that gains most, or None if the order passes. Raises InputError for a wrong order."""
    jobs = instance.checked_order(order)
    p = instance.p[jobs]
    lateness = np.cumsum(p) - instance.d[jobs]
    best, most = None, 0
    for place in range(len(jobs)):
        gain, target, is_swap = _best_change.sized(len(jobs))(p, lateness, place, most)
        if gain > most:
            best, most = Move("swap" if is_swap else "move", place, int(target), instance.in_units(gain)), gain
    return best


@kernel
def _best_change(p: Ints, lateness: Ints, place: int, to_beat: int) -> tuple[int, int, bool]:
    return best_change(p, lateness, place, len(p), to_beat)


@helper
def best_change(p: Ints, lateness: Ints, place: int, reach: int, to_beat: int) -> tuple[int, int, bool]:
    """(gain, target, is_swap) of the best move of one job, or swap with a later one, within `reach` places.

    `p` and `lateness` are in schedule order. The gain is `to_beat` if nothing beats that.
    """
    best, target, is_swap = to_beat, place, False
    own = max(0, lateness[place])

    passed = others_gain = 0
    for other in range(place - 1, max(-1, place - 1 - reach), -1):
        passed += p[other]
        others_gain += max(0, lateness[other]) - max(0, lateness[other] + p[place])
        if own + others_gain <= best:
            break  # the others only lose more, and the job cannot win more than its own tardiness
        gain = others_gain + own - max(0, lateness[place] - passed)
        if gain > best:
            best, target = gain, other

    passed = others_gain = late_between = 0
    for other in range(place + 1, min(len(p), place + 1 + reach)):
        passed += p[other]
        own_gain = own - max(0, lateness[place] + passed)
        shift = p[other] - p[place]
        pair_gain = own_gain + max(0, lateness[other]) - max(0, lateness[other] - passed + shift)
        # Tardiness is convex, so the jobs between gain at most -shift for each late one.
        if pair_gain - shift * late_between > best:
            for between in range(place + 1, other):
                pair_gain += max(0, lateness[between]) - max(0, lateness[between] + shift)
            if pair_gain > best:
                best, target, is_swap = pair_gain, other, True
        others_gain += max(0, lateness[other]) - max(0, lateness[other] - p[place])
        if others_gain + own_gain > best:
            best, target, is_swap = others_gain + own_gain, other, False
        late_between += int(lateness[other] > 0)
    return best, target, is_swap


@helper
def rearrange(values: Ints, source: int, target: int, is_swap: bool) -> None:
    moved = values[source]
    if is_swap:
        values[source] = values[target]
    elif source < target:
        span = values[source : target + 1]
        for place in range(len(span) - 1):
            span[place] = span[place + 1]
    else:
        span = values[target : source + 1]
        for place in range(len(span) - 1, 0, -1):
            span[place] = span[place - 1]
    values[target] = moved
