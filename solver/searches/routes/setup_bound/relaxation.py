"""The simpler plant on which the bound is proven. No plan costs more there than in the real one.

A job is a chain of steps, which keeps only the longest of steps that run side by side. Interchangeable machines form a
group. A family's set-up on a group is the shortest that any change to it can take. Calendars, tools, operators and
fixed steps are dropped, and precedences between jobs only delay the earliest starts. Where a calendar interrupts an
operation, it counts as having run without a break up to its finish.
"""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from graphlib import TopologicalSorter
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solver.model.plant.calendars import hours_of
from solver.model.plant.routes import OUTSIDE, Routes
from solver.model.plant.timing import changeover_time, share_of, worked_by
from solver.model.problem import ints
from solver.model.quantities import Ints

FREE_GROUP = 0  # outside work and unlimited machines, whose time has no price
_NONE_BEGUN = 2**62

_Kind = tuple[int, int]  # group and family


class Relaxation(NamedTuple):
    """Arrays by job, step, choice, kind and group, in ticks. A kind of batch is one family on one group.

    A table of shares has a row for each kind's work, followed by a row for each of the kind's choices.
    """

    step_starts: Ints  # job j has the steps from step_starts[j] up to step_starts[j + 1]
    due: Ints
    weight: Ints

    choice_starts: Ints  # by step, likewise
    head: Ints  # its earliest start
    tail: Ints  # the least time from its start until its job is done

    kind: Ints  # by choice
    row: Ints
    work: Ints
    lag: Ints  # from its start until the next step may start, or the job is done

    row_starts: Ints  # by kind
    group: Ints
    setup: Ints
    is_open: Ints  # 1 if a machine's first batch may take less than that set-up

    machines: Ints  # by group; 0 for the free one

    def coarsened(self, grain: int) -> "Relaxation":
        """Returns a relaxation whose tick is `grain` of these, and whose costs count `grain` times.

        Rounding every start down keeps a plan feasible, because all lengths are rounded down too.
        """
        lengths = {name: getattr(self, name) // grain for name in ("head", "tail", "work", "lag", "setup")}
        return self._replace(due=-(-self.due // grain), **lengths)


class _OwnSetup(NamedTuple):
    whole: int
    left: int  # of a changeover that has begun already


class _Choice(NamedTuple):
    kind: _Kind
    work: int
    lag: int


class _Setup(NamedTuple):
    later: int  # after another family
    first: int  # as the first on a machine


def relax(routes: Routes) -> Relaxation:
    """Returns the relaxation of a plant. It leaves out the jobs without a weight."""
    groups = _groups(routes)
    choices, own_setups = _choices(routes, groups)
    setups = _setups(routes, groups, own_setups)
    lags = [min(choice.lag for choice in own) for own in choices]
    heads = _heads(routes, [min(min(setups[choice.kind]) for choice in own) for own in choices], lags)
    jobs = np.flatnonzero(routes.w)
    chains = [[max(steps, key=lags.__getitem__) for steps in _stages(routes, job)] for job in jobs.tolist()]
    steps = [step for chain in chains for step in chain]
    kept = [choice for step in steps for choice in choices[step]]
    kinds = {kind: number for number, kind in enumerate(sorted({choice.kind for choice in kept}))}
    kind = ints(kinds[choice.kind] for choice in kept)
    return Relaxation(
        step_starts=np.cumsum([0, *map(len, chains)]),
        due=routes.d[jobs],
        weight=routes.w[jobs],
        choice_starts=np.cumsum([0, *(len(choices[step]) for step in steps)]),
        head=ints(heads[step] for step in steps),
        tail=ints(tail for chain in chains for tail in np.cumsum([lags[step] for step in reversed(chain)])[::-1]),
        kind=kind,
        row=np.argsort(np.argsort(kind, kind="stable")) + kind + 1,
        work=ints(choice.work for choice in kept),
        lag=ints(choice.lag for choice in kept),
        row_starts=np.append(0, np.cumsum(np.bincount(kind) + 1)),
        group=ints(group for group, _ in kinds),
        setup=ints(setups[each].later for each in kinds),
        is_open=ints(setups[each].first < setups[each].later for each in kinds),
        machines=ints(map(len, groups)),
    )


def _groups(routes: Routes) -> list[list[int]]:
    """Returns the machines by group. Those of a group have the same modes and the same table of changeovers."""
    modes = defaultdict(set)
    for pool, seats in enumerate(routes.seats):
        for seat in seats:
            if seat.machine != OUTSIDE and not routes.stations[seat.machine].is_unlimited:
                modes[seat.machine].add((pool, seat.variant))
    groups = defaultdict(list)
    for machine in sorted(modes):
        groups[routes.stations[machine].table, frozenset(modes[machine])].append(machine)
    return [[], *groups.values()]


def _choices(routes: Routes, groups: list[list[int]]) -> tuple[list[list[_Choice]], dict[_Kind, _OwnSetup]]:
    """Returns each operation's quickest mode on each of its groups, and the least own set-up in each kind."""
    group_of = {machine: group for group, machines in enumerate(groups) for machine in machines}
    variants = [{(group_of.get(seat.machine, FREE_GROUP), seat.variant) for seat in seats} for seats in routes.seats]
    efforts = routes.efforts[["p", "setup", "opening"]].tolist()
    columns = routes.pool, routes.effort_starts[:-1], routes.family, routes.wait - _overlaps(routes)
    choices = []
    own_setups: dict[_Kind, _OwnSetup] = {}
    for pool, first_effort, family, gap in zip(*(column.tolist() for column in columns), strict=True):
        least: dict[_Kind, int] = {}
        for group, variant in sorted(variants[pool]):
            work, setup, left = efforts[first_effort + variant]
            kind = group, family
            least[kind] = min(work, least.get(kind, work))
            known = own_setups.get(kind, _OwnSetup(setup, _NONE_BEGUN))
            own_setups[kind] = _OwnSetup(min(known.whole, setup), known.left if left < 0 else min(known.left, left))
        choices.append([_Choice(kind, work, work + gap) for kind, work in least.items()])
    return choices, own_setups


def _overlaps(routes: Routes) -> Ints:
    """Returns by how much, at the most, the steps after each operation may start before the end of its wait."""
    overlaps = np.zeros_like(routes.wait)
    for step in np.flatnonzero(routes.overlaps).tolist():
        following = np.searchsorted(routes.stage, routes.stage[step] + np.array([1, 2]))
        later = routes.efforts[slice(*routes.effort_starts[following])]
        share = routes.overlap[step].tolist()
        overlaps[step] = max(0, *(work - share_of(run, *share) for work, run in later[["p", "run"]].tolist()))
        # Work that is left after the handover may be interrupted, or the handover may have happened already.
        if routes.handover[step] < 0 and not any(seat.calendar for seat in routes.seats[routes.pool[step]]):
            own = routes.efforts[routes.effort_starts[step] : routes.effort_starts[step + 1]]
            overlaps[step] = min(overlaps[step], (own["p"] - own["lead"]).max())
    return overlaps


def _setups(routes: Routes, groups: list[list[int]], own_setups: dict[_Kind, _OwnSetup]) -> dict[_Kind, _Setup]:
    """Returns the least time that a change to each kind takes."""
    setups = dict.fromkeys(own_setups, _Setup(0, 0))
    for group, kinds in groupby(sorted(own_setups), lambda kind: kind[0]):
        if group == FREE_GROUP:
            continue
        families = ints(family for _, family in kinds)
        table = routes.tables[routes.stations[groups[group][0]].table]
        openings = {routes.stations[machine].opening for machine in groups[group]}
        for family in families.tolist():
            own, left = own_setups[group, family]
            first = min(left, *(changeover_time(table.item(old, family), own, old, family) for old in openings))
            others = table[families[families != family], family]
            setups[group, family] = _Setup(int(others.min()) + own if len(others) else first, first)
    return setups


def _stages(routes: Routes, job: int) -> list[list[int]]:
    steps = range(routes.starts[job], routes.starts[job + 1])
    return [list(stage) for _, stage in groupby(steps, routes.stage.item)]


def _heads(routes: Routes, setups: list[int], lags: list[int]) -> list[int]:
    """Returns each operation's earliest start, given the least set-up that must have come before it."""
    heads = np.maximum(routes.release, setups).tolist()
    done: dict[int, int] = {}
    for job in TopologicalSorter(dict(enumerate(routes.after))).static_order():
        ready = max((done[other] for other in routes.after[job]), default=0)
        for steps in _stages(routes, job):
            for step in steps:
                heads[step] = max(heads[step], ready)
            ready = max(heads[step] + lags[step] for step in steps)
        done[job] = ready
    return heads


def on_staffed_time(routes: Routes) -> tuple[Routes, Fraction]:
    """Returns routes for the relaxation, and a pace. No plan costs less than the pace times its cost there.

    Where lateness has hours of its own, the staffed hours become the clock, since all work lies in them. Rests and
    waits that leave them are dropped. Overtime does not count as lateness. Regular time passes at a steady pace beside
    staffed time, but for a bounded lead or lag, by which the due dates are put off.
    """
    regular, staffed = routes.tally.regular, routes.tally.staffed
    if not regular:
        return routes, Fraction(1)
    hours = hours_of(staffed)
    pace = Fraction(regular.work_per_period, staffed.work_per_period if staffed else regular.period)
    calendars = [regular, staffed] if staffed else [regular]
    repeats = max(each.end for each in calendars)
    edges = {0, repeats, *(edge for each in calendars for span in each.off(repeats) for edge in span)}
    lags = [pace * worked_by(*hours, tick) - regular.worked_by(tick) for tick in edges]
    grace = math.ceil((max(lags) - min(lags)) / pace)
    release, d = (
        ints(min(tick, worked_by(*hours, max(tick, 0))) for tick in own.tolist()) for own in (routes.release, routes.d)
    )
    return replace(routes, release=release, d=d + grace, wait=routes.wait * (not staffed)), pace
