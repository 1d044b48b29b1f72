"""Rounds of heating and cooling, each from the best plan. The plant itself shows how hot is hot enough."""

import math
from collections.abc import Callable, Iterator

from solver.running.run import PlantRun
from solver.searches.routes.annealing.annealer import Annealer
from solver.searches.routes.graph import Graph, Plan

TIME_SLICE = 3_000_000  # work, in rough nanoseconds

# Temperatures are in the cost of delaying a mean job by a mean operation.
_FIRST_HEAT, _COLD, _HOTTEST = 0.3, 0.003, 30
_HEATING = 0.15  # of a round, at the most
_HEAT_RISE = 30  # the most by which the temperature grows meanwhile
# Heating ends once the plan is worse by a share of its gap, of its total, or by a few such delays.
# A round without a gain raises that.
_EXCESS, _LEAST_EXCESS, _FEWEST_DELAYS = 0.4, 0.002, 3
_EXCESS_GROWTH, _MOST_BOOST = 1.6, 10
_FEWEST_TURNS, _FIRST_ROUND, _ROUND_GROWTH = 12, 50_000, 2  # work for each node
_LONGEST_ROUND = 20_000  # work for each pair of nodes. Beyond that, several rounds do better than one
_LAST_ROUND = 0.98  # of the time that is left


class Cooling:
    def __init__(
        self, run: PlantRun, graph: Graph, seed: int, best: Callable[[], Plan], offer: Callable[[Plan], None]
    ) -> None:
        self._run, self._size, self._best, self._offer = run, graph.size, best, offer
        self._walker = Annealer(graph, seed)
        p, w = (graph.steps[field] for field in ("p", "weight"))
        self._scale = float(p[p > 0].mean() * w[w > 0].mean()) if p.any() and w.any() else 1.0
        self._turns = self._offered = 0

    @property
    def work(self) -> int:
        return int(self._walker.state["work"])

    def turns(self) -> Iterator[None]:
        state, hot, boost = self._walker.state, _FIRST_HEAT, 1.0
        for number, shares in enumerate(self._rounds()):
            self._walker.start_from(start := self._best())
            cost = self._offered = int(state["total"])
            gap, coolest, share = start.total - self._run.bound, hot / 5, 0.0
            excess = boost * max(_EXCESS * gap, _LEAST_EXCESS * start.total, _FEWEST_DELAYS * self._scale)
            while number and state["total"] < cost + excess and (share := next(shares, 1)) < _HEATING:
                self._walk(hot := min(coolest * _HEAT_RISE ** (share / _HEATING), _HOTTEST))
                yield
            for later in shares:
                self._walk(_COLD + hot * (1 - later) / (1 - share))
                yield
            self._collect()
            boost = 1.0 if self._best().score < start.score or boost > _MOST_BOOST else boost * _EXCESS_GROWTH

    def _walk(self, temperature: float) -> None:
        self._walker.walk(self._scale * temperature, TIME_SLICE)
        self._turns += 1
        if self._turns % math.ceil(self._size / 1_000) == 0:
            self._collect()

    def _collect(self) -> None:
        self._walker.tidy()
        if self._walker.state["best"] < self._offered:
            self._offered = int(self._walker.state["best"])
            self._offer(self._walker.best())

    def _rounds(self) -> Iterator[Iterator[float]]:
        """For each, how far it has come at each turn. Only the last before a time limit goes by the clock."""
        run, pace = self._run, TIME_SLICE * 1e-9
        turns = max(_FEWEST_TURNS, _FIRST_ROUND * self._size // TIME_SLICE)
        longest = max(turns, _LONGEST_ROUND * self._size**2 // TIME_SLICE)
        while run.seconds + pace * (turns + min(turns * _ROUND_GROWTH, longest)) < run.time_limit:
            began = run.seconds
            yield (turn / turns for turn in range(turns))
            pace, turns = (run.seconds - began) / turns, min(turns * _ROUND_GROWTH, longest)
        while True:
            yield self._until(run.seconds, run.seconds + _LAST_ROUND * (run.time_limit - run.seconds))

    def _until(self, began: float, end: float) -> Iterator[float]:
        yield 0.0
        while (now := self._run.seconds) < end:
            yield (now - began) / (end - began)
