"""The search on one connected part of a plant: cheap steps first, then turns for whatever has had too little work.

Turns are shared by counted work, in rough nanoseconds, so a run repeats. Only near a time limit does the clock count.
"""

import itertools
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial

from solver.compiled import TINY, without_compiling
from solver.running.run import PlantRun
from solver.searches.routes import team
from solver.searches.routes.branch_and_bound import BranchAndBound, bound_alone
from solver.searches.routes.cooling import Cooling
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.multipliers import Pricing
from solver.searches.routes.schedule import new_schedule
from solver.searches.routes.serial_generation import SerialGenerator
from solver.searches.routes.setup_bound.bound import SetupBound

_DISPATCH_WORK, _MOST_RULE_WORK = 600, 300_000_000  # for each node; in all
_PROVABLE, _BRANCHED = 24, 60  # nodes, up to which branch and bound gets half of the work, and any
_INTERPRETED_BRANCHING = 400_000  # work, which plain Python does in about a second
# (cells, trials, smoothing). Smooth prices on few cells rank the operations best. Sharp ones on many give the bound.
_PRICE_LEVELS = ((8, 30, 0.3), (16, 30, 0.3), (32, 40, 0.3), (64, 40, 0.2), (128, 40, 0.08), (256, 40, 0.04))
# Each waits until the annealing has had so many times the work of the prices.
_LATER_PRICE_LEVELS = {(512, 60, 0.025): 0.5, (1024, 100, 0.015): 3, (2048, 200, 0.01): 6}
_SPARE_TIME = 5  # a level takes about twice as long as the one before, and must leave the annealing time to cool
_MOST_FOR_SETUP_BOUND = 12_000  # nodes. Its first step cannot be cancelled, and then takes a quarter of a second
_SETUP_BOUND_SHARE = 0.1  # of a lone thread's annealing, and twice as much of each further thread's


class Search:
    """Improves a part's plan and its bound."""

    def __init__(self, run: PlantRun, layout: Layout, plan: Plan) -> None:
        self._run = run
        self._layout = layout
        self._graph = layout.graph
        self._plan = plan
        with without_compiling(self._graph.size):
            self._dispatcher = Dispatcher(self._graph)
        self._generator = SerialGenerator(self._graph, run.check)
        self._cooling = Cooling(run, layout, lambda: self._plan, self.offer)
        self._tree = BranchAndBound(self._graph)
        self._pricing: Pricing | None = None
        self._priced_bound = 0
        self._pricing_seconds = 0.0
        self._setup_bound = SetupBound(layout.routes)
        self._dispatches = 0

    @property
    def work(self) -> int:
        """The work done so far, in rough nanoseconds. That of further threads does not count."""
        rules = self._dispatches * _DISPATCH_WORK * self._graph.size + self._generator.work
        return rules + self._pricing_work + self._setup_bound.work + self._cooling.work + self._tree.work

    @property
    def _pricing_work(self) -> int:
        return self._pricing.work if self._pricing else 0

    def offer(self, plan: Plan) -> None:
        """Keeps the plan if it is the best so far."""
        if plan.score < self._plan.score:
            self._plan = plan
            self._run.offer(self._layout.decisions(plan), plan.score)

    def steps(self) -> Generator[None, None, None]:
        """Searches, and pauses every few milliseconds. It ends only with a proof."""
        with closing(self._cooling):
            for step in itertools.chain(self._opening(), self._turns()):
                step()
                if self._run.proven:
                    return
                yield
                self._run.check()

    def rehearse(self) -> None:
        """Calls the kernels of every stage."""
        self._branch(team.TIME_SLICE)
        self._price(*_PRICE_LEVELS[0])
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
        for level in _PRICE_LEVELS:
            yield partial(self._price, *level)

    def _turns(self) -> Iterator[Callable[[], None]]:
        """The bounds are errands of the calling thread, while any other threads go on annealing."""
        size = self._graph.size
        levels = list(_LATER_PRICE_LEVELS)
        epochs = self._cooling.epochs()
        has_setups = self._graph.has_changeovers and TINY < size <= _MOST_FOR_SETUP_BOUND
        while True:
            threads = self._run.threads()
            annealed = self._cooling.work
            if size <= _BRANCHED and self._tree.work * max(1, (size / _PROVABLE) ** 4) < annealed:
                errand, work = partial(self._branch, team.epoch_work()), 0
            elif has_setups and self._is_setup_bound_due(annealed * min(2 * threads - 1, 7)):
                errand, work = partial(self._bound_setups), 0
            elif levels and self._is_due(levels[0]):
                errand, work = partial(self._price, *levels.pop(0)), self._pricing_work
            else:
                yield next(epochs)
                continue
            yield partial(next(epochs), errand, work) if threads > 1 else errand

    def _is_setup_bound_due(self, annealed: int) -> bool:
        return not self._setup_bound.is_done and self._setup_bound.work < _SETUP_BOUND_SHARE * annealed

    def _is_due(self, level: tuple[int, int, float]) -> bool:
        has_time = self._run.seconds + _SPARE_TIME * self._pricing_seconds < self._run.time_limit
        is_the_better_bound = self._priced_bound >= self._setup_bound.bound
        return has_time and is_the_better_bound and self._pricing_work * _LATER_PRICE_LEVELS[level] < self._cooling.work

    def _bound_alone(self) -> None:
        with without_compiling(self._graph.size):
            self._run.raise_bounds(bound_alone(self._graph, new_schedule(self._graph)))

    def _construct(self, build: Callable[..., Plan], guide: object) -> None:
        self._dispatches += 1
        self.offer(self._generator.with_commitments_first(build(guide)))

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
        self._setup_bound.advance(team.epoch_work())
        self._run.raise_bound(self._setup_bound.bound)

    def _price(self, cells: int, trials: int, smoothing: float) -> None:
        if self._run.bound == self._run.total:  # only the delays to locks or firm dates are in doubt
            return
        pricing = self._pricing = self._pricing or Pricing(self._graph, self._plan, self._run.check)
        before = pricing.work
        began = self._run.seconds
        pricing.fit(cells, trials, smoothing)
        self._run.on_prices(pricing.worth())
        self._priced_bound = pricing.bound(max(team.TIME_SLICE, (pricing.work - before) // 2))
        self._run.raise_bound(self._priced_bound)
        self._pricing_seconds = self._run.seconds - began
        self._construct(self._dispatcher.by_rank, pricing.starts)
        self._construct(self._generator.fill, pricing.starts)
