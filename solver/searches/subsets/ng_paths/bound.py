"""The ng-path bound (Baldacci, Mingozzi and Roberti, 2011), raised round by round.

It first finds multipliers and memory in coarse time, where rounds are cheap, and then goes on in true time.
"""

import math
from dataclasses import replace

import numpy as np

from solver.model.quantities import Floats, Ints
from solver.searches.pricing.fitting import fit_prices, place_knots
from solver.searches.stretches import Check
from solver.searches.subsets.ng_paths.memory import Memory
from solver.searches.subsets.ng_paths.multipliers import Multipliers
from solver.searches.subsets.ng_paths.sweeps import BYTES_PER_ARC, BYTES_PER_NODE, Setting, Sweeps
from solver.searches.subsets.path_bound.network import Hubs, canonical, network
from solver.searches.subsets.path_bound.paths import CELLS, MOST_TICKS, Paths, largest_multiplier, scale_for
from solver.searches.subsets.problem import Problem

# Tuned on shops' weeks and the changeover set of docs/benchmarks.md. Work is in rough nanoseconds, as profiled.
_BUILD_WORK_PER_ARC = 30
_MOST_NODES = 5_000_000  # more could not be handled within the time that a cancel may take
_TICKS_PER_JOB = 5  # of coarse time
_LEAST_GRAIN = 3
_SMALL_NETWORK = 1_000_000  # arcs, below which coarse time saves nothing
_SPARE_ROOM = 1.7  # where time must be coarser for good
_MOST_TICKS_PER_JOB = 100
_REACH = 1.15  # of a good sequence's end
_PRICE_CELLS = 64
_FIRST_ACROSS = 0
_MORE_ACROSS = 3
_MOST_ACROSS = 21
_WIDTH = 64
_SETTLED_PROMISE = 4
_SETTLED_GAIN = 8
_SKETCH_WORK = 10  # coarse time ends at so many times the work to build the network
_SKETCH_GAP = 0.01  # or at this gap


def _excess(problem: Problem, sequence: Ints, room: int) -> float:
    """The network's size, as a share of what it may have."""
    hubs = Hubs.of(problem)
    ticks = _reach(problem, sequence)
    nodes = ticks * len(hubs.family)
    size = BYTES_PER_NODE * nodes + BYTES_PER_ARC * ticks * hubs.arcs_per_tick
    return max(nodes / _MOST_NODES, size / max(1, room), problem.load.horizon / MOST_TICKS)


def finest_grain(problem: Problem, sequence: Ints, room: int) -> int:
    """Returns how many ticks must become one for the network to fit well, or 0 if too little of a job is left."""
    if (excess := _excess(problem, sequence, room)) <= 1:
        return 1
    mean = float(problem.jobs.p.mean())
    grain = min(max(math.ceil(_SPARE_ROOM * excess), int(mean / _MOST_TICKS_PER_JOB)), int(mean / _TICKS_PER_JOB))
    return grain if grain > excess else 0


def work_to_build(problem: Problem, sequence: Ints, room: int) -> float:
    """Estimates the work to build the network. It is infinite unless that fits `room` bytes, and its sums 64 bits."""
    if not scale_for(problem.load) or _excess(problem, sequence, room) > 1:
        return math.inf
    return _BUILD_WORK_PER_ARC * _reach(problem, sequence) * Hubs.of(problem).arcs_per_tick


def _longest_step(problem: Problem) -> int:
    """The most time that one job can take with its changeover."""
    return int(problem.jobs.table.max() + (problem.jobs.setup + problem.jobs.p).max())


def _reach(problem: Problem, sequence: Ints) -> int:
    end = int(problem.shop.timeline(sequence).finish[-1])
    return min(problem.load.horizon, int(_REACH * end)) + _longest_step(problem)


class NgBound:
    """The bound with its network, multipliers and memory."""

    def __init__(self, problem: Problem, sequence: Ints, room: int, check: Check) -> None:
        """The network fits `room`, and `sequence` is a good one."""
        self._problem = problem
        self._check = check
        self._scale = scale_for(problem.load)
        hubs = Hubs.of(problem)
        self._columns = len(hubs.family)
        finishes = problem.finishes(sequence)
        self._cells = np.minimum(np.arange(_reach(problem, sequence) + 1) * CELLS // finishes.max(), CELLS - 1)
        largest = largest_multiplier(problem.load) * self._scale
        multipliers = Multipliers(problem, self._cells[finishes], self._columns, largest)
        self._build_work = _BUILD_WORK_PER_ARC * _reach(problem, sequence) * hubs.arcs_per_tick
        grain = int(problem.jobs.p.mean() / _TICKS_PER_JOB)
        self._grain = grain if grain >= _LEAST_GRAIN and self._build_work > _BUILD_WORK_PER_ARC * _SMALL_NETWORK else 1
        self._coarse = _rounded(problem, self._grain)
        costs, rates = _priced(problem, sequence, check)
        self._rounding = rates * (problem.jobs.p - self._grain * self._coarse.jobs.p) * self._scale
        point = (costs * self._scale - self._rounding) / self._grain
        memory = Memory.blank(sequence, hubs.family)
        self._setting = Setting(self._scale, multipliers, room, point, memory, _FIRST_ACROSS, _WIDTH)
        self._sweeps: Sweeps | None = None
        self.work = 0
        self.has_settled = False
        self.is_exhausted = False
        self._coarse_total = self._coarse.shop.cost(sequence)

    @property
    def is_exact(self) -> bool:
        """Says whether it has left coarse time, in which it bounds nothing."""
        return self._grain == 1 and self._sweeps is not None

    @property
    def bound(self) -> int:
        """Returns a lower bound on the sequences within the budget."""
        return -(-self._sweeps.value // self._scale) if self._sweeps and self.is_exact else 0

    def improve(self, sequence: Ints, budget: int) -> Ints:
        """Runs one round, and returns a sequence to try. `sequence` is the best known."""
        if self._grain > 1 and (self.has_settled or self.work > _SKETCH_WORK * self._build_work):
            self._setting.point *= self._grain
            self._setting.point[: len(self._rounding)] += self._rounding
            self._grain = 1
            self._coarse = self._problem
            self._sweeps = None
            self.has_settled = False
        if self._grain > 1:
            budget = self._coarse_total = min(self._coarse_total, self._coarse.shop.cost(sequence))
        if self.has_settled:
            self._setting.most_across += _MORE_ACROSS
        if not (sweeps := self._sweeps or self._build(budget)):
            self.is_exhausted = True
            return sequence
        before = sweeps.value
        work = sweeps.work
        target = (budget + 1) * self._scale
        sweeps.improve(canonical(self._coarse, sequence), budget)
        self.work += sweeps.work - work
        gap = target - sweeps.value
        self.has_settled = sweeps.rounds > 1 and (
            (sweeps.core_value - sweeps.value < gap / _SETTLED_PROMISE and sweeps.value - before < gap / _SETTLED_GAIN)
            or (self._grain > 1 and gap < _SKETCH_GAP * target)
        )
        self.is_exhausted = self._setting.most_across > _MOST_ACROSS
        if not len(sweeps.suggested):
            return sequence
        self._coarse_total = min(self._coarse_total, self._coarse.shop.cost(sweeps.suggested))
        return sweeps.suggested

    def for_search(self, sequence: Ints, budget: int) -> Paths:
        """Returns the labels with which a beam search bounds the jobs that it has left."""
        assert self._sweeps
        return self._sweeps.for_search(sequence, budget)

    def _build(self, budget: int) -> Sweeps | None:
        cells = self._cells[:: self._grain].copy()
        most_arcs = (self._setting.room - BYTES_PER_NODE * len(cells) * self._columns) // BYTES_PER_ARC
        self.work += self._build_work // self._grain
        problem = self._coarse
        jobs = problem.jobs
        reach = len(cells) - 1
        hubs = (0, self._columns - len(problem))
        latest = np.pad(np.where(jobs.w > 0, jobs.d + budget // jobs.w.clip(1), reach), hubs, constant_values=reach)
        times = np.arange(reach + 1)[:, None]
        finish, column = np.nonzero((np.pad(problem.load.earliest, hubs) <= times) & (times <= latest))
        self._check()
        edge = reach - _longest_step(problem)
        if graph := network(problem, finish, column, edge, self._scale, most_arcs, self._check):
            graph.nodes["cell"] = cells[graph.nodes["finish"]]
            self._sweeps = Sweeps(problem, graph, cells, self._setting, self._check)
        return self._sweeps


def _rounded(problem: Problem, grain: int) -> Problem:
    shop = problem.shop.retimed(lambda times: (times + grain // 2) // grain)
    return replace(problem, shop=replace(shop, p=shop.p.clip(1))) if grain > 1 else problem


def _priced(problem: Problem, sequence: Ints, check: Check) -> tuple[Floats, Floats]:
    """(each job's least cost, the price rate where it ends), if it bears its share of its run's changeover."""
    load = problem.load
    family = problem.jobs.family[sequence]
    lengths = problem.jobs.p.copy()
    run = np.append(0, np.cumsum(np.diff(family) != 0))
    shares = np.bincount(run, problem.shop.timeline(sequence).changeover) // np.bincount(run)
    lengths[sequence] += shares.astype(int)[run]
    earliest = np.maximum(load.earliest, lengths)
    load = load._replace(p=lengths, earliest=earliest, d=np.maximum(load.d, earliest))
    finishes = np.maximum(problem.finishes(sequence), earliest)
    *_, fit = fit_prices(load, place_knots(load, finishes, _PRICE_CELLS), finishes, None, check)
    return fit.costs, np.interp(finishes, fit.knots, fit.rates)
