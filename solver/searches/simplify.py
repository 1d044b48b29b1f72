"""Hands a method the simplest problem that decides the instance, and carries what it finds back."""

from dataclasses import replace

import numpy as np

from solver.model.quantities import Ints
from solver.model.result import CANCELLED
from solver.model.shop import Shop
from solver.running.run import Apply, Run, Stopped
from solver.searches.subsets.local_search import changeovers

_MOST_TIME_FOR_CHANGEOVERS = 0.05  # of the time limit, which the search leaves unused


def search_the_rest(run: Run, on_plain: Apply, on_any: Apply) -> None:
    """Searches without the fixed jobs, the wait for the first release, and the jobs that lose nothing by going last.

    With changeovers it then lessens those, unless the run began from a plan in use, which comes first.
    """
    shop = run.shop
    if shop.is_plain:
        on_plain(run)
        return
    is_warm_start = bool(len(run.order))
    fixed, free, time, family = _after_fixed(shop)
    last = free[:0]
    if not shop.changes and len(free):  # with changeovers, any job may be a short cut between two others
        latest = max(time, shop.releases.max()) + shop.p[free].sum()
        can_wait = (shop.weights[free] == 0) | (shop.d[free] >= latest)
        can_wait &= ~np.isin(free, [other for others in shop.after for other in others])
        last = free[can_wait][np.argsort(shop.d[free[can_wait]], kind="stable")]
        free = free[~can_wait]
        time = max(time, int(shop.releases[free].min())) if len(free) else time
    offset = shop.cost(fixed)
    if not len(free):
        run.offer(np.concatenate((fixed, last)))
        run.raise_bound(offset)
        return
    rest = shop.part(free, time, family)
    factor = int(np.gcd.reduce(rest.weights)) or 1
    rest = replace(rest, w=None if (rest.weights == factor).all() else rest.weights // factor)

    def carry_back(inner: Run) -> None:
        run.offer(np.concatenate((fixed, free[inner.order], last)))
        run.raise_bound(offset + factor * inner.bound)

    inner = run.within(rest, carry_back)
    lessens = bool(rest.changes) and not is_warm_start
    if lessens:
        inner.time_limit -= min(changeovers.rough_seconds(rest), _MOST_TIME_FOR_CHANGEOVERS * run.time_limit)
    ran_out = None
    try:
        (on_plain if rest.is_plain else on_any)(inner)
    except Stopped as stop:
        if not lessens or stop.reason == CANCELLED or not len(inner.order):
            raise
        ran_out = stop.reason
    finally:
        run.states = inner.states
    if lessens:
        for sequence in changeovers.fewer_changeovers(rest, inner.order, run.check):
            run.settle(np.concatenate((fixed, free[sequence])))
    if ran_out:
        raise Stopped(ran_out)


def follow_rule(run: Run, apply: Apply, *, sees_all: bool = False) -> None:
    """Lets a dispatch rule sequence the jobs that are not fixed.

    The rule gets durations and due dates alone, unless it `sees_all`.
    """
    shop = run.shop
    if shop.is_plain:
        apply(run)
        return
    fixed, free, time, family = _after_fixed(shop)
    if not len(free):
        run.settle(fixed)
        return
    rest = shop.part(free, time, family)

    def carry_back(inner: Run) -> None:
        run.settle(np.concatenate((fixed, free[rest.feasible(inner.order)])))

    apply(run.within(rest if sees_all else Shop(rest.p, rest.d), carry_back))


def _after_fixed(shop: Shop) -> tuple[Ints, Ints, int, int]:
    """Returns (the fixed jobs, the others, when those may begin, the family for which the machine is then set up)."""
    fixed = np.array(shop.first, dtype=np.int64)
    free = np.setdiff1d(np.arange(len(shop)), fixed)
    if not shop.first:
        return fixed, free, 0, shop.changes.opening if shop.changes else -1
    return (
        fixed,
        free,
        int(shop.timeline(fixed).finish[-1]),
        int(shop.changes.family[fixed[-1]]) if shop.changes else -1,
    )
