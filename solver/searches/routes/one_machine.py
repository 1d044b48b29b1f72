"""A part of a plant that is one machine, as the problem that the searches for one machine solve."""

from typing import NamedTuple

import numpy as np

from solver.model.instance import MAX_JOBS
from solver.model.plant.routes import Decisions, Routes
from solver.model.problem import ints
from solver.model.quantities import Ints
from solver.model.shop import Changes, Shop


class OneMachine(NamedTuple):
    """In the machine's own time. A lock is a mere release there, and a firm date a due date like any other."""

    shop: Shop
    steps: Ints  # the operation that each of the shop's jobs stands for
    before: Ints  # outside work
    after: Ints
    mode: Ints  # by operation: its only one
    is_exact: bool  # otherwise the shop's totals are only bounds, and not even those if lateness has hours of its own

    def decisions(self, order: Ints) -> Decisions:
        """Returns the plant's plan for a sequence of the jobs on that machine."""
        return Decisions(np.concatenate((self.before, self.steps[order], self.after)), self.mode)


def as_one_machine(routes: Routes, *, must_bound: bool = True) -> OneMachine | None:
    """Returns the plant as a problem for one machine, or None if it is not one.

    Outside work before a job's first step is a release, and any time after its last an earlier due date.
    A rule needs no bound, so without `must_bound` it overlooks a wait before a linked job, and a begun changeover.
    """
    steps, numbers = np.flatnonzero(routes.p), np.arange(len(routes.p))
    if len(routes.stations) != 1 or routes.stations[0].is_unlimited or routes.stage[-1] != numbers[-1]:
        return None
    if routes.has_overlap:
        return None
    jobs, (calendar, _, opening, table) = routes.job[steps], routes.stations[0]
    firsts, lasts = (np.searchsorted(jobs, np.arange(len(routes.d)), side) for side in ("left", "right"))
    if len(steps) > MAX_JOBS or (firsts == lasts).any():
        return None
    lasts -= 1
    leads, trails = numbers < steps[firsts][routes.job], numbers >= steps[lasts][routes.job]
    awaited, waiting = ints({other for others in routes.after for other in others}), ints(map(len, routes.after)) > 0
    tails = np.bincount(routes.job, routes.wait * trails > 0, len(routes.d)) > 0
    if (
        ((routes.p == 0) & ~leads & (~trails | (routes.release > 0))).any()
        or routes.wait[~leads & ~trails].any()
        or (must_bound and tails[awaited].any())
        or (leads & waiting[routes.job]).any()
    ):
        return None

    release, d, w = routes.release.copy(), np.full(len(steps), routes.d.max()), np.zeros_like(steps)
    for step in numbers[leads].tolist():
        release[step + 1] = max(release[step + 1], routes.end_after(step, int(release[step])))
    d[lasts], w[lasts] = routes.d - np.add.reduceat(routes.wait * trails, routes.starts[:-1]), routes.w
    release = release[steps]
    if calendar:
        release, d = (ints(min(tick, calendar.worked_by(tick)) for tick in ticks.tolist()) for ticks in (release, d))
    after = [
        [place - 1] if place > firsts[job] else [int(lasts[other]) for other in routes.after[job]]
        for place, job in enumerate(jobs.tolist())
    ]
    mode = routes.pool_starts[routes.pool]
    efforts = routes.efforts_in(mode)[steps]
    setup = efforts["setup"].copy()
    usual = routes.tables[table, opening, routes.family[steps]] + setup * (routes.family[steps] != opening)
    is_under_way = (efforts["opening"] >= 0) & (efforts["opening"] != usual)
    first = tuple(np.searchsorted(steps, ints(routes.first)).tolist())
    if first and is_under_way[first[0]]:  # the rest of its changeover becomes a release
        opening = int(routes.family[steps[first[0]]])
        release[first[0]] = max(release[first[0]], efforts["opening"][first[0]])
        if must_bound and routes.tables[table, opening, opening]:
            return None
    elif must_bound and not first and is_under_way.any():
        return None
    changes = Changes(routes.family[steps], setup, routes.tables[table], opening) if routes.has_changeovers else None
    weights, releases = None if (w == 1).all() else w, release if release.any() else None
    shop = Shop(routes.p[steps], d, weights, releases, changes, after if any(after) else (), first)
    is_exact = not (calendar or routes.has_commitments or routes.tally.regular or routes.usual_wait.any())
    return OneMachine(shop, steps, numbers[leads], numbers[trails & (routes.p == 0)], mode, is_exact)


def independent_machines(routes: Routes, *, must_bound: bool = False) -> list[OneMachine] | None:
    """Returns each machine's problem, the smallest first, or None if something joins the machines.

    Their `steps` are numbered as in the plant. With `must_bound`, their totals must also add up to the plant's.
    """
    if len(routes.job) > len(routes.d) or routes.has_resources or any(seats[1:] for seats in routes.seats):
        return None
    machine = routes.machine_of[routes.pool]
    if any(machine[job] != machine[other] for job, others in enumerate(routes.after) for other in others):
        return None
    queued = np.flatnonzero(np.array(routes.can_queue)[routes.pool])
    if len(queued) < len(machine) and (must_bound or any(routes.after)):
        return None
    queued = queued[np.argsort(machine[queued], kind="stable")]
    found = []
    for jobs in filter(len, np.split(queued, np.flatnonzero(np.diff(machine[queued])) + 1)):
        single = as_one_machine(routes.part(jobs).routes, must_bound=must_bound)
        if not single or (must_bound and not single.is_exact):
            return None
        found.append(single._replace(steps=jobs))
    return sorted(found, key=lambda single: len(single.steps))
