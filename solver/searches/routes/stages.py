"""The search on one connected part of a plant: cheap steps first, then turns for whatever has had too little work.

Turns are shared by counted work, in rough nanoseconds, so a run repeats. `pacing` says when the clock counts.
"""

import itertools
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from typing import NamedTuple

from solver.compiled import TINY, without_compiling
from solver.running.run import PlantRun
from solver.searches.routes import team
from solver.searches.routes.branch_and_bound import BranchAndBound, bound_alone
from solver.searches.routes.cooling import Cooling
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.multipliers import Pricing
from solver.searches.routes.pacing import Allowance, Pacer
from solver.searches.routes.schedule import new_schedule
from solver.searches.routes.serial_generation import SerialGenerator, with_commitments_first
from solver.searches.routes.setup_bound.bound import SetupBound


class _Level(NamedTuple):
    """A fit of the prices. Smooth ones on few cells rank the operations best, and sharp ones on many give the bound."""

    cells: int
    trials: int
    smoothing: float
    wait: float = 0  # until the annealing has had so many times the work of the prices


_DISPATCH_WORK, _MOST_RULE_WORK = 600, 300_000_000  # for each node; in all
_PROVABLE, _BRANCHED = 24, 60  # nodes, up to which branch and bound gets half of the work, and any
_INTERPRETED_BRANCHING = 400_000  # work, which plain Python does in about a second
_PRICE_LEVELS = (
    _Level(8, 30, 0.3),
    _Level(16, 30, 0.3),
    _Level(32, 40, 0.3),
    _Level(64, 40, 0.2),
    _Level(128, 40, 0.08),
    _Level(256, 40, 0.04),
    _Level(512, 60, 0.025, wait=0.5),
    _Level(1024, 100, 0.015, wait=3),
    _Level(2048, 200, 0.01, wait=6),
)
# Prices pay if they give a better plan, or a bound of half the plan. If they have not paid by so many cells, without
# changeovers and with them, finer ones wait long.
_CELLS_ON_TRIAL, _LONG_WAIT = (128, 32), 6
_SPARE_TIME = 5  # a level takes about twice as long as the one before, and must leave the annealing time to cool
_MOST_FOR_SETUP_BOUND = 12_000  # nodes. Its first step cannot be cancelled, and then takes a quarter of a second
_SETUP_BOUND_SHARE = 0.18  # of the work


class Search:
    """Improves a part's plan and its bound."""

    def __init__(self, run: PlantRun, layout: Layout, plan: Plan, allowance: Allowance) -> None:
        self._run = run
        self._layout = layout
        self._graph = layout.graph
        self._plan = plan
        with without_compiling(self._graph.size):
            self._dispatcher = Dispatcher(self._graph)
        self._generator = SerialGenerator(self._graph, run.check)
        pacer = self._pacer = Pacer(run, allowance, lambda: self._cooling.team.work, lambda: self.work)
        self._cooling: Cooling = Cooling(run, layout, pacer, lambda: self._plan, self.offer)
        self._tree = BranchAndBound(self._graph)
        self._pricing: Pricing | None = None
        self._levels = list(_PRICE_LEVELS)  # those still to come
        self._priced_bound = self._pricing_work = 0
        self._has_priced_plan = False
        self._pricing_seconds = 0.0
        self._setup_bound = SetupBound(layout.routes)
        self._dispatches = 0

    @property
    def work(self) -> int:
        """The work done so far, in rough nanoseconds. That of further threads does not count."""
        rules = self._dispatches * _DISPATCH_WORK * self._graph.size + self._generator.work
        bounds = self._pricing_work + self._setup_bound.work + self._tree.work
        return rules + bounds + self._cooling.team.work

    def offer(self, plan: Plan) -> None:
        """Keeps the plan if it is the best so far."""
        if plan.score < self._plan.score:
            self._plan = plan
            self._run.offer(self._layout.decisions(plan), plan.score)

    def steps(self) -> Generator[None, None, None]:
        """Searches, and pauses every few milliseconds. It ends only with a proof."""
        with closing(self._cooling.team):
            for step in itertools.chain(self._opening(), self._turns()):
                step()
                if self._run.proven:
                    return
                yield
                self._run.check()

    def rehearse(self) -> None:
        """Calls the kernels of every stage."""
        self._branch(team.TIME_SLICE)
        self._price()
        self._setup_bound.advance(100 * team.TIME_SLICE if self._graph.has_changeovers else 0)
        for epoch in itertools.islice(self._cooling.epochs(), 24):
            epoch()

    def _opening(self) -> Iterator[Callable[[], None]]:
        size = self._graph.size
        yield self._bound_alone
        if size <= TINY:
            yield self._branch_without_compiling
        most = max(1, _MOST_RULE_WORK // (_DISPATCH_WORK * size))
        for rule in itertools.islice(self._dispatcher.atc_rules(), most):
            yield partial(self._construct, self._dispatcher.follow, rule)
        for rank in itertools.islice(self._dispatcher.batched_rankings(), most // 4):
            yield partial(self._construct, self._generator.fill, rank)
        if size <= _BRANCHED:
            yield partial(self._branch, team.TIME_SLICE)
        while self._levels and not self._wait_for(self._levels[0]):
            yield self._price

    def _turns(self) -> Iterator[Callable[[], None]]:
        size = self._graph.size
        has_setups = self._graph.has_changeovers and TINY < size <= _MOST_FOR_SETUP_BOUND
        epochs = self._cooling.epochs()
        while True:
            if size <= _BRANCHED and self._tree.work * max(1, (size / _PROVABLE) ** 4) < self._cooling.team.work:
                yield partial(self._branch, team.TIME_SLICE)
            elif has_setups and self._is_setup_bound_due():
                yield self._bound_setups
            elif self._levels and self._is_due(self._levels[0]):
                yield self._price
            else:
                yield next(epochs)

    def _is_setup_bound_due(self) -> bool:
        """It takes its share early, since the first rounds of annealing do little but find the right heat."""
        annealed, expected = self._cooling.team.work, self._pacer.expected_work
        share = _SETUP_BOUND_SHARE * (max(annealed, expected) if expected < math.inf else annealed)
        return not self._setup_bound.is_done and self._setup_bound.work < min(annealed, share)

    def _is_due(self, level: _Level) -> bool:
        has_time = self._run.seconds + _SPARE_TIME * self._pricing_seconds < self._run.time_limit
        is_the_better_bound = self._priced_bound >= self._setup_bound.bound
        return has_time and is_the_better_bound and self._pricing_work * self._wait_for(level) < self._cooling.team.work

    def _wait_for(self, level: _Level) -> float:
        has_paid = self._has_priced_plan or 2 * self._priced_bound >= self._run.total
        return level.wait if has_paid or level.cells <= _CELLS_ON_TRIAL[self._graph.has_changeovers] else _LONG_WAIT

    def _bound_alone(self) -> None:
        with without_compiling(self._graph.size):
            self._run.raise_bounds(bound_alone(self._graph, new_schedule(self._graph)))

    def _construct(self, build: Callable[..., Plan], guide: object) -> None:
        self._dispatches += 1
        self.offer(with_commitments_first(self._graph, build(guide), self._run.check))

    def _branch_without_compiling(self) -> None:
        with without_compiling(self._graph.size):
            self._construct(self._dispatcher.follow, self._dispatcher.atc())
            while self._tree.work < _INTERPRETED_BRANCHING and not self._run.proven:
                self._run.check()
                self._branch(_INTERPRETED_BRANCHING // 50)

    def _branch(self, work: int) -> None:
        until = self._tree.work + work
        while self._tree.work < until and not self._tree.is_done:
            if plan := self._tree.search(self._run.score, until - self._tree.work):
                self.offer(plan)
        if self._tree.is_done:
            self._run.raise_bounds(self._run.score)

    def _bound_setups(self) -> None:
        self._setup_bound.advance(team.TIME_SLICE)
        self._run.raise_bound(self._setup_bound.bound)

    def _price(self) -> None:
        """Fits the next level of prices, and takes a bound and two plans from them."""
        cells, trials, smoothing, _ = self._levels.pop(0)
        if self._run.bound == self._run.total:  # only the delays to locks or firm dates are in doubt
            return
        pricing = self._pricing = self._pricing or Pricing(self._graph, self._plan, self._run.check)
        began = self._run.seconds
        pricing.fit(cells, trials, smoothing)
        self._run.on_prices(pricing.worth())
        self._priced_bound = pricing.bound(max(team.TIME_SLICE, (pricing.work - self._pricing_work) // 2))
        self._pricing_work = pricing.work
        self._run.raise_bound(self._priced_bound)
        self._pricing_seconds = self._run.seconds - began
        plan = self._plan
        self._construct(self._dispatcher.by_rank, pricing.starts)
        self._construct(self._generator.fill, pricing.starts)
        self._has_priced_plan |= self._plan is not plan
