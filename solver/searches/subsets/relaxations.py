"""Simpler problems in which no order costs more than in the shop, so that each one's bound holds for it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.model.quantities import Ints
from solver.model.shop import Shop
from solver.searches.subsets.working_time import in_working_time


class Relaxation(NamedTuple):
    shop: Shop
    grain: int = 1  # the shop's ticks in one of its own
    jobs: Ints | None = None  # in coarser time, the shop's jobs that it has


def feature_relaxations(shop: Shop) -> list[Relaxation]:
    """Each drops one feature, and has relaxations of its own. No job of the shop is due before its release."""
    if shop.changes:  # a bound that knows the changeovers gains nothing by dropping links or releases
        return [Relaxation(replace(shop, changes=None))]
    unreleased = [] if shop.r is None else [Relaxation(in_working_time(shop))]
    return unreleased + ([Relaxation(replace(shop, after=()))] if shop.after else [])


def in_coarser_time(shop: Shop, grain: int) -> Relaxation | None:
    """With every time rounded in the order's favour. Jobs shorter than the grain are dropped.

    None if one of those could be a short cut from one family to another. The shop has changeovers.
    """
    assert shop.changes
    kept = np.flatnonzero(shop.p >= grain)
    changes = shop.changes
    into = changes.between(np.arange(len(changes.table))[:, None], np.arange(len(shop)))
    for job in np.flatnonzero(shop.p < grain):
        if (into[:, [job]] + shop.p[job] + into[changes.family[job]] < into).any():
            return None
    changes = changes._replace(setup=changes.setup // grain, table=changes.table // grain)
    coarse = replace(shop, p=shop.p // grain, d=-(-shop.d // grain), r=shop.releases // grain, changes=changes)
    return Relaxation(coarse.part(kept, 0, changes.opening), grain, kept) if len(kept) else None
