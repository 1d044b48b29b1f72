"""A problem with releases, relaxed to one without idle time by counting only the time in which the machine works.

No sequence has done more work by any time than the sequence of the releases. So a job that ends behind more work than
that sequence has done by the job's due date is late by at least the difference.
"""

import heapq
from dataclasses import replace

import numpy as np

from solver.model.quantities import Ints
from solver.model.shop import Shop


def in_working_time(shop: Shop) -> Shop:
    """Returns a shop without releases, in which no sequence costs more than in this one.

    The shop must have no changeovers, and no job that is due before its release.
    """
    by_release = np.argsort(shop.releases, kind="stable")
    timeline = shop.timeline(by_release)
    in_hand = np.searchsorted(timeline.start, shop.d, side="right") - 1
    done = np.cumsum(shop.p[by_release])[in_hand] - np.maximum(timeline.finish[in_hand] - shop.d, 0)
    return replace(shop, d=done, r=None)


def without_waiting(shop: Shop, sequence: Ints) -> Ints:
    """Makes a non-delay sequence: always this sequence's first job that is released, as far as precedences allow."""
    p = shop.p[sequence].tolist()
    coming = sorted(zip(shop.releases[sequence].tolist(), range(len(sequence)), strict=True))[::-1]
    ready: list[int] = []
    places = []
    time = 0
    while coming or ready:
        time = time if ready else max(time, coming[-1][0])
        while coming and coming[-1][0] <= time:
            heapq.heappush(ready, coming.pop()[1])
        places.append(heapq.heappop(ready))
        time += p[places[-1]]
    return shop.feasible(sequence[places])
