"""Simpler problems in which no sequence costs more than in the shop, so that each one's bound holds for it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.model.quantities import Ints
from solver.model.shop import Shop
from solver.searches.subsets.working_time import in_working_time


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
    changes = changes._replace(setup=changes.setup // grain, table=changes.table // grain)
    coarse = replace(shop, p=shop.p // grain, d=-(-shop.d // grain), r=shop.releases // grain, changes=changes)
    return Relaxation(coarse.part(kept, 0, changes.opening), grain, kept) if len(kept) else None
