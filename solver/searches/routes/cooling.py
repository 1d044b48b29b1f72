"""The temperatures of the simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).

It goes in rounds of heating and cooling, each from the best plan. The plant itself shows how hot is hot enough.
"""

from collections.abc import Callable, Iterator

from solver.running.run import PlantRun
from solver.searches.routes.flow_shop.recognition import as_flow_shop
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.pacing import Pacer
from solver.searches.routes.team import TIME_SLICE, Team
from solver.searches.routes.walkers import FlowShopWalker, PlantWalker, unit_of_cost

# Temperatures are in the cost of delaying a mean job by a mean operation.
_FIRST_HEAT, _COLD, _HOTTEST = 0.3, 0.003, 30
_SHAPE = (1.2, 0.9)  # the temperature falls with this power of the time that is left, without changeovers and with them
_HEATING = 0.15  # of a round, at the most
_HEAT_RISE = 30  # the most by which the temperature grows meanwhile
# Heating ends once the plan is worse by a share of its gap. That is kept to a share of its total, without changeovers
# and with them, since a wide gap tells of a weak bound.
_EXCESS, _MOST_EXCESS = 0.4, (0.12, 0.4)
_AMPLE_WORK = 12_000  # for each pair of nodes. With so much, batches can be melted further and still have time to form
_LEAST_EXCESS, _FEWEST_DELAYS = 0.002, 3  # of the total; in units of temperature
# A round without a gain raises the excess.
_EXCESS_GROWTH, _MOST_BOOST = 1.6, 10
_FEWEST_EPOCHS, _FIRST_ROUND, _ROUND_GROWTH = 12, 50_000, 3  # work for each node
# Work for each pair of nodes, without changeovers and with them. Beyond that, several rounds do better than one.
_LONGEST_ROUND = (20_000, 300_000)
_STRETCHES = 6  # of a cooling. Between them, the walkers that are behind go on from the leader's plan
_LEAST_FLOW_SHOP = 24  # nodes
_IN_ONE_SEQUENCE = 0.88  # of a flow shop's round. The rest lets the machines' sequences differ
_FLOW_SHOP_HEAT = 0.03  # for that rest
_FLOW_SHOP_GROWTH = 8  # its rounds keep nothing of the last one


class Cooling:
    """Drives the walkers of all threads. `best` gives the best plan so far, and `offer` takes better ones."""

    def __init__(
        self, run: PlantRun, layout: Layout, pacer: Pacer, best: Callable[[], Plan], offer: Callable[[Plan], None]
    ) -> None:
        self._run = run
        self._pacer = pacer
        self._best = best
        graph = self._graph = layout.graph
        self._teams = [Team(run, graph.size, lambda seed: PlantWalker(graph, seed), offer)]
        if graph.size >= _LEAST_FLOW_SHOP and (shop := as_flow_shop(layout.routes)):
            self._teams.append(Team(run, graph.size, lambda seed: FlowShopWalker(layout, shop, best(), seed), offer))
        self._heat = _FIRST_HEAT
        self._boost = 1.0

    @property
    def work(self) -> int:
        """The work done so far on each thread, in rough nanoseconds."""
        return sum(team.work for team in self._teams)

    def epochs(self) -> Iterator[Callable[..., None]]:
        """Yields for ever. Each item does the next epoch when it is called, and takes an errand as `Team.walk` does."""
        for number, progress in enumerate(self._rounds()):
            if len(self._teams) > 1:
                yield from self._flow_shop_round(progress)
            else:
                yield from self._round(progress, is_first=not number)

    def close(self) -> None:
        """Ends the threads."""
        for team in self._teams:
            team.close()

    def _round(self, progress: Iterator[float], *, is_first: bool) -> Iterator[Callable[..., None]]:
        team = self._teams[0]
        start = self._best()
        team.start_from(start)
        least_excess = max(_LEAST_EXCESS * start.total, _FEWEST_DELAYS * unit_of_cost(self._graph))
        excess = self._share_of_gap() * (start.total - self._run.bound)
        excess = min(excess, _MOST_EXCESS[self._graph.has_changeovers] * start.total)
        warm_enough = team.cost + self._boost * max(excess, least_excess)
        coolest = self._heat / 5
        share = 0.0
        while not is_first and team.cost < warm_enough and (share := next(progress, 1)) < _HEATING:
            self._heat = min(coolest * _HEAT_RISE ** (share / _HEATING), _HOTTEST)
            yield team.at(self._heat)
        yield from self._cool(self._heat, share, progress)
        has_gained = self._best().score < start.score
        self._boost = 1.0 if has_gained or self._boost > _MOST_BOOST else self._boost * _EXCESS_GROWTH

    def _share_of_gap(self) -> float:
        """With changeovers it is up to twice as much, and less for a plant that is large for its time."""
        ampleness = min(1.0, self._pacer.expected_work / (_AMPLE_WORK * self._graph.size**2))
        return 2 * _EXCESS * ampleness if self._graph.has_changeovers else _EXCESS

    def _flow_shop_round(self, progress: Iterator[float]) -> Iterator[Callable[..., None]]:
        team = self._teams[1]
        team.start_from(self._best())
        while (share := next(progress, 1)) < _IN_ONE_SEQUENCE:
            yield team.at(share / _IN_ONE_SEQUENCE)
        team.collect(is_last=True)
        self._teams[0].start_from(self._best())
        yield from self._cool(_FLOW_SHOP_HEAT, share, progress)

    def _cool(self, heat: float, began: float, progress: Iterator[float]) -> Iterator[Callable[..., None]]:
        team = self._teams[0]
        trades = 0
        for share in progress:
            cooled = (share - began) / (1 - began)
            if cooled * _STRETCHES >= trades + 1:
                trades = int(cooled * _STRETCHES)
                team.trade()
            yield team.at(_COLD + heat * (1 - cooled) ** _SHAPE[self._graph.has_changeovers])
        team.collect(is_last=True)

    def _rounds(self) -> Iterator[Iterator[float]]:
        size = self._graph.size
        first = max(_FEWEST_EPOCHS * TIME_SLICE, _FIRST_ROUND * size)
        longest = max(first, _LONGEST_ROUND[self._graph.has_changeovers] * size**2)
        return self._pacer.rounds(first, _FLOW_SHOP_GROWTH if len(self._teams) > 1 else _ROUND_GROWTH, longest)
