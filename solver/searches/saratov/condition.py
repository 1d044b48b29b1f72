"""The paper's condition (1): no move of one job and no swap of two lowers the total. Necessary, but no proof."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver.compiled import kernel
from solver.model.instance import Instance
from solver.model.quantities import Ints
from solver.searches.moves import best_change, rearrange
from solver.searches.subsets.local_search.single_moves import best_single_change


@dataclass(frozen=True)
class Move:
    """The job at place `source` goes to place `target` (from 0). In a swap, the job there takes its place."""

    kind: Literal["move", "swap"]
    source: int
    target: int
    gain: float = 0

    def apply(self, order: Sequence[int]) -> tuple[int, ...]:
        """Returns the order after this move."""
        jobs = np.array(order)
        rearrange(jobs, self.source, self.target, self.kind == "swap")
        return tuple(jobs.tolist())


def best_move(instance: Instance, order: Sequence[int]) -> Move | None:
    """Returns the move or swap that gains most, or None if the order passes. Raises InputError for a wrong order."""
    jobs = instance.checked_order(order)
    if not instance.shop.is_plain:
        gain, source, target, is_swap = best_single_change(instance.shop, jobs)
        return Move("swap" if is_swap else "move", source, target, instance.cost_in_units(gain)) if gain else None
    p = instance.p[jobs]
    lateness = np.cumsum(p) - instance.d[jobs]
    best = None
    most = 0
    for place in range(len(jobs)):
        gain, target, is_swap = _best_change.sized(len(jobs))(p, lateness, place, most)
        if gain > most:
            best = Move("swap" if is_swap else "move", place, int(target), instance.in_units(gain))
            most = gain
    return best


@kernel
def _best_change(p: Ints, lateness: Ints, place: int, to_beat: int) -> tuple[int, int, bool]:
    return best_change(p, lateness, place, len(p), to_beat)
