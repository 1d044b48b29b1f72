"""Apparent tardiness cost (Vepsalainen and Morton, 1987): the usual dispatch rule for weights.

Of the jobs that can start, take the greatest (w / p) · exp(-slack / (look-ahead · mean p)). In logarithms, jobs
with slack all gain priority at one pace and the others keep theirs, so two heaps find that job.
"""

import heapq
from collections.abc import Callable

import numpy as np

from solver.model.links import followers_of
from solver.model.quantities import Ints
from solver.model.shop import Shop

_JOBS_PER_CHECK = 4_096


def atc_order(shop: Shop, look_ahead: float = 2, check: Callable[[], None] = lambda: None) -> Ints:
    """Sequences the jobs by apparent tardiness cost.

    Jobs wait for their releases and predecessors. Changeovers take their time, but do not sway the choice.
    """
    horizon = look_ahead * float(shop.p.mean())
    base = np.where(shop.weights > 0, np.log(shop.p / np.maximum(shop.weights, 1)), np.inf).tolist()  # less is sooner
    p = shop.p.tolist()
    last_start = (shop.d - shop.p).tolist()
    r = shop.releases.tolist()
    followers = followers_of(shop.after or [()] * len(p))
    waits = list(map(len, shop.after)) or [0] * len(p)
    coming = sorted((r[job], job) for job in range(len(p)) if not waits[job])
    turning: list[tuple[int, int]] = []
    calm: list[tuple[float, int]] = []
    urgent: list[tuple[float, int]] = []
    sequence: list[int] = []
    is_calm = [False] * len(p)
    time = 0
    family = np.int64(shop.changes.opening if shop.changes else -1)
    while len(sequence) < len(p):
        while coming and coming[0][0] <= time:
            job = heapq.heappop(coming)[1]
            is_calm[job] = True
            heapq.heappush(turning, (last_start[job], job))
            heapq.heappush(calm, (base[job] + last_start[job] / horizon, job))
        while turning and turning[0][0] <= time:
            if is_calm[job := heapq.heappop(turning)[1]]:
                is_calm[job] = False
                heapq.heappush(urgent, (base[job], job))
        while calm and not is_calm[calm[0][1]]:
            heapq.heappop(calm)
        if not calm and not urgent:
            time = coming[0][0]
            continue
        takes_calm = not urgent or (calm and (calm[0][0] - time / horizon, calm[0][1]) < urgent[0])
        job = heapq.heappop(calm if takes_calm else urgent)[1]
        is_calm[job] = False
        sequence.append(job)
        if not len(sequence) % _JOBS_PER_CHECK:
            check()
        time += p[job]
        if shop.changes:
            time += int(shop.changes.between(family, job))
            family = shop.changes.family[job]
        for follower in followers[job]:
            waits[follower] -= 1
            if not waits[follower]:
                heapq.heappush(coming, (r[follower], follower))
    return np.array(sequence, dtype=np.int64)
