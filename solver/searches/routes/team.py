"""An annealer for each thread. Each goes its own way, and they meet after equal counted work, so a run repeats."""

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from solver.running.run import PlantRun
from solver.searches.routes.annealer import Annealer
from solver.searches.routes.graph import Graph, Plan

TIME_SLICE = 3_000_000  # work, in rough nanoseconds, between two looks at the clock and at a cancel

_BYTES_PER_NODE = 1_500  # of an annealer
_SEED_STRIDE = 1_000_003
_LONE_EPOCHS = 6  # the first load the kernels, and the run's clock stands still only for this thread
_WORK_BETWEEN_OFFERS = 10_000  # for each node. Making the plan to offer takes a few percent of that

Kind = Callable[[Graph, int], Annealer]  # makes an annealer from a seed


class Team:
    """Runs as many annealers as the run may have threads. Only the calling thread reports to the run."""

    def __init__(self, run: PlantRun, graph: Graph, offer: Callable[[Plan], None]) -> None:
        self._run, self._graph, self._offer = run, graph, offer
        self._most = max(1, run.memory_bytes // 2 // (_BYTES_PER_NODE * graph.size))
        self._seeds = (seed % 2**63 for seed in itertools.count(run.seed, _SEED_STRIDE))
        self._annealers: list[Annealer] = []
        self._pool = ThreadPoolExecutor(self._most, "dueline-search")
        self.work = 0  # of each thread

    @property
    def leader(self) -> Annealer:
        """The annealer that has found the best plan since the start."""
        return min(self._annealers, key=lambda each: each.best_cost)

    def start(self, kind: Kind, plan: Plan | None = None) -> None:
        """Has annealers of that kind go on from the plan, or else each from the best of its thread."""
        self._kind = kind
        self._annealers = [self._hire(each) for each in ([plan] if plan else [own.best() for own in self._annealers])]
        self._offered_cost, self._offered_at = self.leader.best_cost + 1, self.work

    def walk(self, temperature: float) -> None:
        """Does one epoch."""
        self._resize()
        own, *others = self._annealers
        helpers = [self._pool.submit(annealer.walk, temperature, TIME_SLICE) for annealer in others]
        own.walk(temperature, TIME_SLICE)
        for helper in helpers:
            helper.result()
        self.work += TIME_SLICE
        if self.work - self._offered_at >= _WORK_BETWEEN_OFFERS * self._graph.size:
            self.offer_best()

    def offer_best(self) -> None:
        """Offers the leader's best plan, if that is new."""
        if self.leader.best_cost < self._offered_cost:
            self._offered_cost, self._offered_at = self.leader.best_cost, self.work
            self._offer(self.leader.best())

    def close(self) -> None:
        """Ends the threads."""
        self._pool.shutdown()

    def _hire(self, plan: Plan) -> Annealer:
        annealer = self._kind(self._graph, next(self._seeds))
        annealer.start_from(plan)
        return annealer

    def _resize(self) -> None:
        """Lets go of the annealers that are behind, or takes on some, which go on from the leader's best plan."""
        wanted = min(self._run.threads(), self._most) if self.work >= _LONE_EPOCHS * TIME_SLICE else 1
        if wanted < len(self._annealers):
            self._annealers = sorted(self._annealers, key=lambda each: each.best_cost)[:wanted]
        while len(self._annealers) < wanted:
            self._annealers.append(self._hire(self.leader.best()))
