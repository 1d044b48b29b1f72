"""Simpler problems in which no sequence costs more than in the shop, so that each one's bound holds for it."""

import heapq
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.model.quantities import Ints
from solver.model.shop import Shop


class Relaxation(NamedTuple):
    """A simpler shop, and how its jobs and ticks map to those of the original."""

    shop: Shop
    grain: int = 1  # the shop's ticks in one of its own
    jobs: Ints | None = None  # in coarser time, the shop's jobs that it has


def feature_relaxations(shop: Shop) -> list[Relaxation]:
    """Lists the relaxations that drop one feature each. No job of the shop may be due before its release."""
    if shop.changes:  # a bound that knows the changeovers gains nothing by dropping precedences or releases
        return [Relaxation(replace(shop, changes=None))]
    unreleased = [] if shop.r is None else [Relaxation(in_working_time(shop))]
    return unreleased + ([Relaxation(replace(shop, after=()))] if shop.after else [])


def in_coarser_time(shop: Shop, grain: int) -> Relaxation | None:
    """Relaxes a shop with changeovers by rounding every time in the sequence's favour.

    Jobs shorter than the grain are dropped. It returns None if one of those could be a short cut from one family to
    another.
    """
    assert shop.changes
    kept = np.flatnonzero(shop.p >= grain)
    changes = shop.changes
    into = changes.between(np.arange(len(changes.table))[:, None], np.arange(len(shop)))
    for job in np.flatnonzero(shop.p < grain):
        if (into[:, [job]] + shop.p[job] + into[changes.family[job]] < into).any():
            return None
    coarse = replace(shop.retimed(lambda times: times // grain), d=-(-shop.d // grain))
    return Relaxation(coarse.part(kept, 0, changes.opening), grain, kept) if len(kept) else None


def in_working_time(shop: Shop) -> Shop:
    """Relaxes a shop without changeovers to one without releases, by counting only the time in which it works.

    No sequence has done more work by any time than the sequence of the releases. So a job that ends behind more work
    than that sequence has done by the job's due date is late by at least the difference.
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
