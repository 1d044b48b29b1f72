"""The problem in the form that the dynamic programme over subsets works on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.compiled import inlined
from solver.model.quantities import Ints
from solver.model.shop import Changes, Shop
from solver.searches.bitsets import packed
from solver.searches.pricing.prices import Load
from solver.searches.reduction import Reduction


class Jobs(NamedTuple):
    """A shop with every array present, as kernels need it. Family `len(table) - 1` stands for either end."""

    p: Ints
    d: Ints
    w: Ints
    r: Ints
    family: Ints
    setup: Ints
    table: Ints
    opening: int
    predecessor_starts: Ints  # job j must follow predecessors[predecessor_starts[j] : predecessor_starts[j + 1]]
    predecessors: Ints
    has_successors: Ints

    @classmethod
    def of(cls, shop: Shop) -> "Jobs":
        """Fills in the arrays that the shop lacks."""
        zeros = np.zeros_like(shop.p)
        family, setup, table, opening = shop.changes or Changes(zeros, zeros, np.zeros((2, 1), dtype=np.int64))
        predecessors = np.array([other for others in shop.after for other in others], dtype=np.int64)
        predecessor_starts = np.append(0, np.cumsum(list(map(len, shop.after)) or zeros))
        square = np.pad(table, ((0, 0), (0, 1)))
        has_successors = np.bincount(predecessors, minlength=len(shop))
        figures = shop.p, shop.d, shop.weights, shop.releases
        return cls(
            *figures, family, setup, square, opening % len(square), predecessor_starts, predecessors, has_successors
        )


@inlined
def changeover(jobs: Jobs, family: int, job: int) -> int:
    """Returns the changeover from this family to this job."""
    at = np.uint64(job)  # unsigned indices skip the test for negative ones
    return jobs.table[np.uint64(family), np.uint64(jobs.family[at])] + (
        jobs.setup[at] if family != jobs.family[at] else 0
    )


@inlined
def finish_after(jobs: Jobs, time: int, family: int, job: int) -> int:
    """Returns when the job ends, if the machine is free from `time` and set up for `family`."""
    return max(jobs.r[np.uint64(job)], time + changeover(jobs, family, job)) + jobs.p[np.uint64(job)]


@inlined
def cost_at(jobs: Jobs, job: int, finish: int) -> int:
    """Returns the job's weighted tardiness if it ends at `finish`."""
    return jobs.w[np.uint64(job)] * max(0, finish - jobs.d[np.uint64(job)])


@inlined
def has_predecessors(jobs: Jobs, job: int) -> bool:
    """Says whether the job must wait for another."""
    return jobs.predecessor_starts[job] < jobs.predecessor_starts[job + 1]


@inlined
def follows(jobs: Jobs, job: int, other: int) -> bool:
    """Says whether `other` is a direct predecessor of `job`."""
    link = jobs.predecessor_starts[job]
    stop = jobs.predecessor_starts[job + 1]
    while link < stop and jobs.predecessors[link] != other:
        link += 1
    return link < stop


class Precedence(NamedTuple):
    """For each job, the set of those that must be placed before it in the search's own direction."""

    given: Ints
    dominance: Ints


@dataclass(frozen=True)
class Problem(Reduction):
    """A shop in its reduced form. Its jobs are numbered by due date, then duration, then falling weight."""

    shop: Shop

    @classmethod
    def reduce(cls, shop: Shop) -> "Problem":
        """Clamps the due dates, sorts the jobs and divides all times by their common divisor."""
        # Every job ends between its earliest finish and the horizon, so clamping due dates shifts all costs alike.
        due = np.clip(shop.d, _earliest_finishes(shop), _horizon(shop))
        offset = int((shop.weights * np.maximum(due - shop.d, 0)).sum())
        originals = np.lexsort((-shop.weights, shop.p, due))
        shop = replace(shop, d=due).part(originals, 0, shop.changes.opening if shop.changes else -1)
        changes = shop.changes
        times = (shop.p, shop.d, shop.releases, *((changes.setup, changes.table.ravel()) if changes else ()))
        scale = int(np.gcd.reduce(np.concatenate(times)))
        return cls(originals, offset, scale, shop.retimed(lambda ticks: ticks // scale))

    @cached_property
    def jobs(self) -> Jobs:
        """Returns the jobs as kernels need them."""
        return Jobs.of(self.shop)

    @property
    def never_idles(self) -> bool:
        """Says whether every sequence fills the same stretch of time, so that a set of jobs fixes when it ends."""
        return self.shop.r is None and not self.shop.changes

    @cached_property
    def load(self) -> Load:
        """Returns the jobs as the prices see them, each with the changeover that it cannot avoid."""
        shop = self.shop
        earliest = _earliest_finishes(self.shop)
        length = shop.p + _changeover_range(shop)[0]
        return Load(length, shop.d, shop.weights, earliest, _horizon(shop), not self.never_idles)

    @cached_property
    def precedence(self) -> Precedence:
        """Returns the given precedences, and those that dominance adds.

        A job that is due no later, is no longer and weighs no less goes first (after Emmons, 1969).

        Swapping the two must keep every precedence and changeover, and once all jobs are released it delays nobody.
        """
        jobs = self.jobs
        n = len(self)
        given = np.zeros((n, n), dtype=bool)
        given[jobs.predecessors, np.repeat(np.arange(n), np.diff(jobs.predecessor_starts))] = True
        goes_first = np.triu((jobs.p[:, None] <= jobs.p) & (jobs.w[:, None] >= jobs.w), 1)
        if self.shop.after:
            goes_first &= np.outer(~given.any(axis=0), ~given.any(axis=1))
        if self.shop.changes:
            goes_first &= (jobs.family[:, None] == jobs.family) & (jobs.setup[:, None] == jobs.setup)
        return Precedence(*(packed(relation if self.never_idles else relation.T) for relation in (given, goes_first)))

    def finishes(self, sequence: Ints) -> Ints:
        """Returns each job's completion time in this sequence."""
        finishes = np.empty_like(sequence)
        finishes[sequence] = self.shop.timeline(sequence).finish
        return finishes

    def tightest_precedences(self, finishes: Ints, most: int) -> tuple[Ints, Ints]:
        """Returns (first jobs, second jobs) of the precedences whose two jobs end closest together."""
        sooner = self.jobs.predecessors
        later = np.repeat(np.arange(len(self)), np.diff(self.jobs.predecessor_starts))
        chosen = np.argsort(finishes[later] - finishes[sooner], kind="stable")[:most]
        return sooner[chosen], later[chosen]


def _changeover_range(shop: Shop) -> tuple[Ints, Ints]:
    """The shortest changeover that each job can have, and the longest."""
    if not shop.changes:
        return np.zeros_like(shop.p), np.zeros_like(shop.p)
    family, setup, table, opening = shop.changes
    is_own = np.eye(len(table), table.shape[1], dtype=np.bool_)
    from_others = np.where(is_own, table.max(), table).min(axis=0)[family] + setup
    may_follow_own = (np.bincount(family)[family] > 1) | (family == opening)
    shortest = np.where(may_follow_own, np.minimum(from_others, table.diagonal()[family]), from_others)
    return shortest, table.max(axis=0)[family] + setup


def _earliest_finishes(shop: Shop) -> Ints:
    return np.maximum(shop.releases, _changeover_range(shop)[0]) + shop.p


def _horizon(shop: Shop) -> int:
    """No sequence ends later."""
    return int(shop.releases.max() + shop.p.sum() + _changeover_range(shop)[1].sum())
