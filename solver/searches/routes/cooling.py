"""The temperatures of the simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).

It goes in rounds of heating and cooling, each from the best plan. The plant itself shows how hot is hot enough. On a
line, each round first anneals one sequence of the jobs for all machines.
"""

from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from solver.running.run import PlantRun
from solver.searches.routes.annealer import unit_of_cost
from solver.searches.routes.annealing.parallel import ParallelAnnealer, has_parallel_machines
from solver.searches.routes.flow_shop.search import FlowShopAnnealer
from solver.searches.routes.flow_shop.shop import as_flow_shop
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.job_sequence import SequenceAnnealer, has_free_jobs
from solver.searches.routes.pacing import Pacer
from solver.searches.routes.team import TIME_SLICE, Kind, Team
from solver.searches.routes.turns import TakingTurns

Epoch = Callable[[], None]  # does the next epoch

# Temperatures are in the cost of delaying a mean job by a mean operation.
_FIRST_HEAT, _COLD, _HOTTEST = 0.3, 0.003, 30
_SHAPE = (1.2, 0.9)  # the temperature falls with this power of the time that is left, without changeovers and with them
_PARALLEL_UNIT = 0.1  # plans for parallel machines melt sooner, if no changeover holds them
_HEATING, _HEAT_RISE = 0.15, 30  # of a round, at the most; the most by which the temperature grows meanwhile
# Heating ends once the plan is worse by a share of its gap. That is kept to a share of its total, without changeovers
# and with them, since a wide gap tells of a weak bound.
_EXCESS, _MOST_EXCESS = 0.4, (0.12, 0.4)
_FEWEST_DELAYS = 3  # the least excess, in units of temperature
_EXCESS_GROWTH, _MOST_BOOST = 1.6, 10  # a round without a gain raises the excess
_AMPLE_WORK = 12_000  # for each pair of nodes. With so much, batches can be melted further and still have time to form
_FEWEST_EPOCHS, _FIRST_ROUND, _FIRST_SHARE = 12, 100_000, 0.015  # its most work for each node, and of the whole search
_ROUND_GROWTH = 8  # a round keeps little of the one before, so the last gets nearly all the time
# Work for each pair of nodes, without changeovers and with them. Beyond that, several rounds do better than one.
_LONGEST_ROUND = (20_000, 300_000)
_LEAST_FLOW_SHOP = 24  # nodes
_CLEAR_WIN = 0.9  # a short round favours one sequence, which has fewer ways to go, so it must cost this much less
_BUSY = 0.4  # the cost for each job, in units of temperature. With less late, one sequence makes too long batches
# A sequence's temperatures: by which share of the round each stretch ends, and from how hot to how cold it goes.
_LINE_COOLING = 0.5, 0.05
_LINE, _FLOW_SHOP = [(0.5, *_LINE_COOLING)], [(0.8, 0.6, 0.1), (0.88, 0.1, _COLD)]
_FLOW_SHOP_HEAT = 0.03  # for the rest, which lets the machines' sequences differ


class Cooling:
    """Drives the annealers of all threads. `best` gives the best plan so far, and `offer` takes better ones."""

    def __init__(
        self, run: PlantRun, layout: Layout, pacer: Pacer, best: Callable[[], Plan], offer: Callable[[Plan], None]
    ) -> None:
        self._run, self._layout, self._pacer, self._best = run, layout, pacer, best
        graph = self._graph = layout.graph
        self.team = Team(run, graph, offer)
        is_parallel = has_parallel_machines(graph)
        self._kind: Kind = ParallelAnnealer if is_parallel else TakingTurns
        self._unit = unit_of_cost(graph) * (_PARALLEL_UNIT if is_parallel and not graph.has_changeovers else 1)
        self._heat = _FIRST_HEAT

    def epochs(self) -> Iterator[Epoch]:
        """Yields for ever."""
        graph, team = self._graph, self.team
        first = min(_FIRST_ROUND * graph.size, _FIRST_SHARE * self._pacer.expected_work)
        first = max(_FEWEST_EPOCHS * TIME_SLICE, int(first))
        shares = np.arange(0, 1, TIME_SLICE / first).tolist()
        shop = as_flow_shop(self._layout.routes) if graph.size >= _LEAST_FLOW_SHOP else None
        team.start(self._kind, self._best())
        yield from self._cool(0, iter(shares))
        is_line = False
        is_busy = self._best().total > _BUSY * self._unit * len(self._layout.last)
        if graph.has_changeovers and is_busy and has_free_jobs(graph):
            to_beat = _CLEAR_WIN * team.leader.best_cost
            yield from self._sequence(SequenceAnnealer, [(1, *_LINE_COOLING)], iter(shares))
            is_line = team.leader.best_cost < to_beat
        longest = max(first, _LONGEST_ROUND[graph.has_changeovers] * graph.size**2)
        boost = 1.0
        for progress in self._pacer.rounds(min(first * _ROUND_GROWTH, longest), _ROUND_GROWTH, longest):
            start = self._best()
            if shop:
                share = yield from self._sequence(partial(FlowShopAnnealer, self._layout, shop), _FLOW_SHOP, progress)
                team.start(self._kind)
                self._heat = _FLOW_SHOP_HEAT
            else:
                share = (yield from self._sequence(SequenceAnnealer, _LINE, progress)) if is_line else 0
                team.start(self._kind, None if is_line else start)
                share = yield from self._warm(boost, share, progress)
            yield from self._cool(share, progress)
            boost = 1.0 if self._best() is not start or boost > _MOST_BOOST else boost * _EXCESS_GROWTH

    def _sequence(
        self, kind: Kind, stretches: list[tuple[float, float, float]], progress: Iterator[float]
    ) -> Generator[Epoch, None, float]:
        """Anneals one sequence of the jobs, and returns how far the round has come."""
        began = 0.0
        for until, hot, cold in stretches:
            self.team.start(kind, None if began else self._best())
            while (share := next(progress, 1)) < until:
                yield partial(self.team.walk, self._unit * hot * (cold / hot) ** ((share - began) / (until - began)))
            self.team.offer_best()
            began = until
        return began

    def _warm(self, boost: float, began: float, progress: Iterator[float]) -> Generator[Epoch, None, float]:
        """Finds the round's heat, and returns how far the round has come."""
        total, has_changeovers = self._best().total, self._graph.has_changeovers
        ampleness = min(1.0, self._pacer.expected_work / (_AMPLE_WORK * self._graph.size**2))
        excess = _EXCESS * (2 * ampleness if has_changeovers else 1) * (total - self._run.bound)
        excess = max(min(excess, _MOST_EXCESS[has_changeovers] * total), _FEWEST_DELAYS * self._unit)
        warm_enough, coolest, share = self.team.leader.cost + boost * excess, self._heat / 5, began
        while self.team.leader.cost < warm_enough and (share := next(progress, 1)) < began + _HEATING:
            self._heat = min(coolest * _HEAT_RISE ** ((share - began) / _HEATING), _HOTTEST)
            yield partial(self.team.walk, self._unit * self._heat)
        return share

    def _cool(self, began: float, progress: Iterator[float]) -> Iterator[Epoch]:
        for share in progress:
            left = ((1 - share) / (1 - began)) ** _SHAPE[self._graph.has_changeovers]
            yield partial(self.team.walk, self._unit * (_COLD + self._heat * left))
        self.team.offer_best()
