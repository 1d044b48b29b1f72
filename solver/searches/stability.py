"""Schedule stability: keeps a new sequence close to the plan in use.

The jobs are numbered as that plan runs them, so this is an insertion sort that skips every swap which would cost.
"""

import numpy as np

from solver.model.quantities import Ints
from solver.model.shop import Shop

_MOST_TRIALS = 8_000  # a fraction of a second
_MOST_WORK = 8_000_000


def steadied(shop: Shop, sequence: Ints) -> Ints:
    """Returns the sequence with each job moved back ahead of those that it used to precede, where that is free."""
    cost = shop.cost(sequence)
    trials = min(_MOST_TRIALS, _MOST_WORK // len(sequence))
    sequence = sequence.copy()
    fixed = len(shop.first)
    has_changed = True
    while has_changed:
        has_changed = False
        for last in range(fixed + 1, len(sequence)):
            for place in range(last, fixed, -1):
                before, job = sequence[place - 1 : place + 1].tolist()
                if before < job or (shop.after and before in shop.after[job]):
                    break
                if (trials := trials - 1) < 0:
                    return sequence
                sequence[place - 1 : place + 1] = job, before
                if (new_cost := shop.cost(sequence)) > cost:
                    sequence[place - 1 : place + 1] = before, job
                    break
                cost = new_cost
                has_changed = True
    return sequence


def with_newcomers(shop: Shop, planned: Ints, newcomers: Ints) -> Ints:
    """Returns the planned sequence with each new job where it costs least.

    Of such places it takes the one with the least changeover time, and then the last.
    """

    def standing(sequence: Ints) -> tuple[int, int]:
        timeline = shop.timeline(sequence)
        return timeline.cost.sum(), timeline.changeover.sum()

    sequence = planned
    trials = min(_MOST_TRIALS, _MOST_WORK // len(shop)) // max(1, len(newcomers))
    for job in newcomers:
        places = np.unique(np.linspace(len(shop.first), len(sequence), max(2, trials)).round().astype(int))
        sequence = min((np.insert(sequence, place, job) for place in places[::-1]), key=standing)
    return shop.feasible(sequence)
