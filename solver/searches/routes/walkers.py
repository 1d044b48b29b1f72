"""A walker is one thread's annealing: it stands at a plan, moves on from there, and remembers its best."""

from typing import Protocol

from solver.searches.routes.annealing.annealer import OperationAnnealer
from solver.searches.routes.annealing.parallel import ParallelAnnealer, has_parallel_machines
from solver.searches.routes.flow_shop.recognition import decisions_of, sequence_of
from solver.searches.routes.flow_shop.search import FlowShopSearch
from solver.searches.routes.flow_shop.shop import FlowShop
from solver.searches.routes.graph import Graph, Layout, Plan
from solver.searches.routes.job_moves.annealer import JobAnnealer
from solver.searches.routes.serial_generation import SerialGenerator

_LEAST_TURN, _TURN_PER_NODE = 6_000_000, 6_000  # work. Handing the plan to the other annealer takes a tenth of it
_JOB_HEAT = 3.3  # moves of whole jobs change more, so they get so many times the temperature
# The ratio of the job moves' gains to the single moves', for equal work, at which they share the work evenly.
_EVEN_RATIO = (0.7, 0.3)  # without changeovers, and with them
_LEAST_SHARE, _MOST_SHARE = 0.04, 0.9  # of the job moves
_MEMORY = 0.8  # of an annealer's gains, from one of its turns to the next
_CHANGEOVER_WEIGHT = 0.3  # in mean weights
_PARALLEL_UNIT = 0.1  # plans for parallel machines melt sooner, since no route or changeover holds them
_FADES_BELOW = 0.1  # the temperature under which that weight fades, so that the cost alone decides in the end


class Walker(Protocol):
    """What a cooling needs of a walker."""

    @property
    def cost(self) -> int:
        """What its present plan costs, with locks and firm dates as heavy due dates."""

    def start_from(self, plan: Plan) -> None:
        """Goes on from this plan."""

    def walk(self, level: float, work: int) -> None:
        """Anneals for about so much work, at a level that each kind of walker explains."""

    def present(self) -> Plan:
        """Returns the plan at which it stands."""

    def new_best(self, *, is_last: bool) -> Plan | None:
        """Returns its best plan, if it has not returned it before. Only the last call is sure to see the very best."""


def unit_of_cost(graph: Graph) -> float:
    """Returns the unit of temperature: what it costs to delay a job of mean weight by an operation of mean length."""
    p = graph.steps["p"]
    unit = float(p[p > 0].mean()) * _mean_weight(graph) if p.any() else 1.0
    return unit * _PARALLEL_UNIT if has_parallel_machines(graph) and not graph.has_changeovers else unit


def _mean_weight(graph: Graph) -> float:
    weights = graph.steps["weight"]
    return float(weights[weights > 0].mean()) if weights.any() else 1.0


class PlantWalker:
    """Moves of single operations and of whole jobs take turns, and each gets the share of the work that it earns.

    Its level is the temperature, in units of `unit_of_cost`.
    """

    def __init__(self, graph: Graph, seed: int) -> None:
        self._jobs = JobAnnealer(graph, seed)
        is_parallel = has_parallel_machines(graph)  # then a job is one operation, so job moves add little
        self._job_heat = 1 if is_parallel else _JOB_HEAT
        self._even_ratio = _EVEN_RATIO[graph.has_changeovers]
        self._most_share = _LEAST_SHARE if is_parallel else _MOST_SHARE
        kind = ParallelAnnealer if is_parallel else OperationAnnealer
        self._operations = kind(graph, seed) if graph.is_simple else None
        self._active: JobAnnealer | OperationAnnealer | ParallelAnnealer = self._operations or self._jobs
        self._unit = unit_of_cost(graph)
        self._changeover_weight = _CHANGEOVER_WEIGHT * _mean_weight(graph)
        self._turn = max(_LEAST_TURN, _TURN_PER_NODE * graph.size)
        self._turn_began = (0, 0.0)  # the active annealer's work and gains
        self._rates = {self._jobs: 0.0, self._active: 0.0}  # the recent gain for a unit of work
        self._owed = 0.5  # turns, to the job moves
        self._best: Plan | None = None
        self._best_cost = 0

    @property
    def cost(self) -> int:
        """What its present plan costs."""
        return self._active.cost

    def start_from(self, plan: Plan) -> None:
        """Goes on from this plan."""
        self._active.start_from(plan)
        self._best_cost = self._active.cost

    def walk(self, level: float, work: int) -> None:
        """Anneals for about so much work."""
        self._jobs.state["changeover_weight"] = self._changeover_weight * min(1.0, level / _FADES_BELOW)
        self._active.walk(self._unit * level * (self._job_heat if self._active is self._jobs else 1), work)
        if self._active.work - self._turn_began[0] >= self._turn:
            self._end_turn()

    def _end_turn(self) -> None:
        self._note_best()
        last = self._active
        rate = (last.gained - self._turn_began[1]) / (last.work - self._turn_began[0])
        self._rates[last] = _MEMORY * self._rates[last] + (1 - _MEMORY) * rate if self._rates[last] else rate
        if self._operations:
            by_jobs = self._rates[self._jobs] + 1e-18
            share = by_jobs / (by_jobs + self._even_ratio * self._rates[self._operations] + 1e-18)
            self._owed += min(max(share, _LEAST_SHARE), self._most_share) - (last is self._jobs)
            self._active = self._jobs if self._owed > 0.5 else self._operations
            if self._operations in (last, self._active):
                self._active.start_from(last.present())
        self._turn_began = self._active.work, self._active.gained

    def _note_best(self) -> None:
        if self._active.best_cost < self._best_cost:
            self._best_cost = self._active.best_cost
            self._best = self._active.best()

    def present(self) -> Plan:
        """Returns the plan at which it stands."""
        return self._active.present()

    def new_best(self, *, is_last: bool) -> Plan | None:
        """Returns its best plan, if it has not returned it before."""
        if is_last or not self._active.best_cost:
            self._note_best()
        best = self._best
        self._best = None
        return best


class FlowShopWalker:
    """Keeps one sequence of the jobs on all machines. Its level is how far the cooling has come, from 0 to 1."""

    def __init__(self, layout: Layout, shop: FlowShop, plan: Plan, seed: int) -> None:
        self._layout = layout
        self._generator = SerialGenerator(layout.graph, lambda: None)
        self._search = FlowShopSearch(shop, seed, sequence_of(layout.routes, layout.decisions(plan)))
        self._turn = max(_LEAST_TURN, _TURN_PER_NODE * layout.graph.size)
        self._reported = (-1, 0)  # the cost and the work at that time

    @property
    def cost(self) -> int:
        """What its best sequence costs."""
        return self._search.best_cost

    def start_from(self, plan: Plan) -> None:
        """Goes on from the sequence in which this plan finishes the jobs."""
        self._search.adopt(sequence_of(self._layout.routes, self._layout.decisions(plan)))

    def walk(self, level: float, work: int) -> None:
        """Anneals for about so much work."""
        self._search.advance(work, level)

    def present(self) -> Plan:
        """Returns the plan of its best sequence."""
        decisions = decisions_of(self._layout.routes, self._search.best_sequence)
        return self._generator.lay_out(*self._layout.nodes_of(decisions))

    def new_best(self, *, is_last: bool) -> Plan | None:
        """Returns its best plan, if it has not returned it before."""
        cost, work = self._reported
        if cost == self.cost or not (is_last or not self.cost or self._search.work - work >= self._turn):
            return None
        self._reported = self.cost, self._search.work
        return self.present()
