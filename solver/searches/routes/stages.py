"""The search on one connected part of a plant: cheap steps first, then turns for whatever has had too little work.

Turns are shared by counted work, in rough nanoseconds, so a run repeats. Only near a time limit does the clock count.
"""

import itertools
from collections.abc import Iterator

from solver.running.run import PlantRun
from solver.searches.routes.annealing.cooling import TIME_SLICE, Cooling
from solver.searches.routes.branch_and_bound import BranchAndBound, bound_alone
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.multipliers import Pricing
from solver.searches.routes.schedule import new_schedule
from solver.searches.routes.serial_generation import SerialGenerator

_DISPATCH_WORK, _MOST_RULE_WORK = 600, 300_000_000  # for each node; in all
_HOPEFUL, _TINY = 24, 60  # nodes, up to which the exact search gets half of the work, and any
# (cells, trials, blur). Blurred prices on few cells rank the operations best, and sharp ones on many give the bound.
_PRICE_LEVELS = ((8, 30, 0.3), (16, 30, 0.3), (32, 40, 0.3), (64, 40, 0.2), (128, 40, 0.08), (256, 40, 0.04))
# Each waits until the annealing has had so many times the work of the prices.
_LATER_PRICE_LEVELS = {(512, 60, 0.025): 0.5, (1024, 100, 0.015): 3, (2048, 200, 0.01): 6}
_SPARE_TIME = 5  # a level takes about twice as long as the one before, and must leave the annealing time to cool


class Search:
    def __init__(self, run: PlantRun, layout: Layout, plan: Plan) -> None:
        self._run, self._layout, self._graph, self._plan = run, layout, layout.graph, plan
        self._dispatcher, self._generator = Dispatcher(self._graph), SerialGenerator(self._graph, run.check)
        self._annealer = Cooling(run, self._graph, run.seed, lambda: self._plan, self.offer)
        self._tree = BranchAndBound(self._graph)
        self._pricing: Pricing | None = None
        self._dispatches, self._pricing_seconds = 0, 0.0
        self._looking_pace = max(1, (self._graph.size / _HOPEFUL) ** 4)

    @property
    def work(self) -> int:
        rules, prices = self._dispatches * _DISPATCH_WORK * self._graph.size, self._pricing.work if self._pricing else 0
        return rules + prices + self._generator.work + self._annealer.work + self._tree.work

    def offer(self, plan: Plan) -> None:
        if plan.score < self._plan.score:
            self._plan = plan
            self._run.offer(self._layout.decisions(plan), plan.score)

    def _offer_start(self, plan: Plan) -> None:
        self.offer(self._generator.with_commitments_first(plan))

    def steps(self) -> Iterator[None]:
        """Pauses every few milliseconds. It ends only with a proof."""
        self._run.raise_bounds(bound_alone(self._graph, new_schedule(self._graph)))
        for _ in itertools.chain([None], self._open(), self._take_turns()):
            if self._run.proven:
                return
            yield
            self._run.check()

    def rehearse(self) -> None:
        self._look()
        self._price(*_PRICE_LEVELS[0])
        next(self._annealer.turns())

    def _open(self) -> Iterator[None]:
        most = max(1, _MOST_RULE_WORK // (_DISPATCH_WORK * self._graph.size))
        for rule in itertools.islice(self._dispatcher.atc_rules(), most):
            self._dispatches += 1
            self._offer_start(self._dispatcher.follow(rule))
            yield
        if self._graph.size <= _TINY:
            self._look()
            yield
        for level in _PRICE_LEVELS:
            self._price(*level)
            yield

    def _take_turns(self) -> Iterator[None]:
        annealing, levels = self._annealer.turns(), list(_LATER_PRICE_LEVELS)
        while True:
            if self._graph.size <= _TINY and self._tree.work * self._looking_pace < self._annealer.work:
                self._look()
                yield
            elif levels and self._is_due(levels[0]):
                self._price(*levels.pop(0))
                yield
            elif self._graph.is_simple:
                yield next(annealing)
            else:
                self._look()
                yield

    def _is_due(self, level: tuple[int, int, float]) -> bool:
        has_time = self._run.seconds + _SPARE_TIME * self._pricing_seconds < self._run.time_limit
        return (
            has_time and (self._pricing.work if self._pricing else 0) * _LATER_PRICE_LEVELS[level] < self._annealer.work
        )

    def _look(self) -> None:
        until = self._tree.work + TIME_SLICE
        while self._tree.work < until and not self._tree.is_done:
            if plan := self._tree.look(self._run.score, until - self._tree.work):
                self.offer(plan)
        if self._tree.is_done:
            self._run.raise_bounds(self._run.score)

    def _price(self, cells: int, trials: int, blur: float) -> None:
        if self._run.bound == self._run.total:  # only the delays to locks or firm dates are in doubt
            return
        pricing = self._pricing = self._pricing or Pricing(self._graph, self._plan, self._run.check)
        before, began = pricing.work, self._run.seconds
        pricing.fit(cells, trials, blur)
        self._run.on_prices(pricing.worth())
        self._run.raise_bound(pricing.bound(max(TIME_SLICE, (pricing.work - before) // 2)))
        self._pricing_seconds = self._run.seconds - began
        self._dispatches += 1
        self._offer_start(self._dispatcher.by_rank(pricing.starts))
        self._offer_start(self._generator.fill(pricing.starts))
