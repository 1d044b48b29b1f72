"""The search on one connected part of a plant: cheap steps first, then turns for whatever has had too little work.

Turns are shared by counted work, in rough nanoseconds, and never by the clock: so a run repeats.
"""

import itertools
import math
from collections.abc import Iterator

from solver.running.run import PlantRun
from solver.searches.routes.annealing.annealer import Annealer
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.exhaustive import Exhaustive, bound_alone
from solver.searches.routes.gap_filling import GapFiller
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.prices import Pricing
from solver.searches.routes.timing import new_board

_DISPATCH_WORK, _MOST_RULE_WORK = 600, 300_000_000  # for each node; in all
_TINY = 60  # nodes, up to which the exact search gets turns
_TURN = 3_000_000
# (cells, trials, blur). Blurred prices on few cells rank the operations best, and sharp ones on many give the bound.
_PRICE_LEVELS = ((8, 30, 0.3), (16, 30, 0.3), (32, 40, 0.3), (64, 40, 0.2), (128, 40, 0.08), (256, 40, 0.04))
_LATER_PRICE_LEVELS = ((512, 60, 0.03), (1024, 100, 0.02), (2048, 200, 0.01))
_PRICE_PACE = 10  # the later levels get a tenth of the work
_HOT, _COLD = 1.0, 0.03  # temperatures, in the cost of delaying a mean job by a mean operation
_FIRST_ROUND, _ROUND_GROWTH = 50_000, 2  # work for each node


class Search:
    def __init__(self, run: PlantRun, layout: Layout, plan: Plan, seed: int = 1) -> None:
        self._run, self._layout, self._graph, self._plan = run, layout, layout.graph, plan
        self._dispatcher, self._filler = Dispatcher(self._graph), GapFiller(self._graph, run.check)
        self._annealer, self._exhaustive = Annealer(self._graph, seed), Exhaustive(self._graph)
        self._pricing: Pricing | None = None
        self._dispatches = 0

    @property
    def work(self) -> int:
        rules, prices = self._dispatches * _DISPATCH_WORK * self._graph.size, self._pricing.work if self._pricing else 0
        return rules + prices + self._filler.work + self._annealer.work + self._exhaustive.work

    def offer(self, plan: Plan) -> None:
        if plan.total < self._plan.total:
            self._plan = plan
            self._run.offer(self._layout.decisions(plan), plan.total)

    def steps(self) -> Iterator[None]:
        """Pauses every few milliseconds. It ends only with a proof."""
        self._run.raise_bound(int(bound_alone(self._graph, new_board(self._graph))))
        for _ in itertools.chain([None], self._open(), self._take_turns()):
            if self._run.proven:
                return
            yield
            self._run.check()

    def rehearse(self) -> None:
        self._look()
        self._price(*_PRICE_LEVELS[0])
        next(self._anneal())

    def _open(self) -> Iterator[None]:
        most = max(1, _MOST_RULE_WORK // (_DISPATCH_WORK * self._graph.size))
        for rule in itertools.islice(self._dispatcher.atc_rules(), most):
            self._dispatches += 1
            self.offer(self._dispatcher.follow(rule))
            yield
        if self._graph.size <= _TINY:
            self._look()
            yield
        for level in _PRICE_LEVELS:
            self._price(*level)
            yield

    def _take_turns(self) -> Iterator[None]:
        annealing, levels = self._anneal(), list(_LATER_PRICE_LEVELS)
        while True:
            if self._graph.size <= _TINY and self._exhaustive.work < self._annealer.work:
                self._look()
                yield
            elif levels and self._pricing and self._pricing.work * _PRICE_PACE < self._annealer.work:
                self._price(*levels.pop(0))
                yield
            else:
                yield next(annealing)

    def _look(self) -> None:
        until = self._exhaustive.work + _TURN
        while self._exhaustive.work < until and not self._exhaustive.is_done:
            if plan := self._exhaustive.look(self._run.total, until - self._exhaustive.work):
                self.offer(plan)
        if self._exhaustive.is_done:
            self._run.raise_bound(self._run.total)

    def _price(self, cells: int, trials: int, blur: float) -> None:
        pricing = self._pricing = self._pricing or Pricing(self._graph, self._plan, self._run.check)
        before = pricing.work
        pricing.fit(cells, trials, blur)
        self._run.on_prices(pricing.worth())
        self._run.raise_bound(pricing.bound(max(_TURN, (pricing.work - before) // 3)))
        self._dispatches += 1
        self.offer(self._dispatcher.by_rank(pricing.starts))
        self.offer(self._filler.fill(pricing.starts))

    def _anneal(self) -> Iterator[None]:
        annealer, steps = self._annealer, self._graph.steps[: self._graph.size]
        scale = float(steps["p"][steps["p"] > 0].mean() * steps["w"][steps["w"] > 0].mean())
        for number in itertools.count():
            turns = math.ceil(max(20 * _TURN, _FIRST_ROUND * len(steps)) * _ROUND_GROWTH**number / _TURN)
            annealer.start_from(self._plan)
            for turn in range(turns):
                annealer.walk(scale * _HOT * (_COLD / _HOT) ** (turn / turns), _TURN)
                yield
                if (turn + 1) % math.ceil(len(steps) / 1_000) == 0 or turn + 1 == turns:
                    annealer.tidy()
                    if annealer.best_total < self._plan.total:
                        self.offer(annealer.best())
