"""Moves of single operations and of whole jobs take turns, and each kind gets the share of the work that it earns."""

from solver.searches.routes.annealer import Annealer, mean_weight, unit_of_cost
from solver.searches.routes.annealing.annealer import OperationAnnealer
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.job_moves.annealer import JobAnnealer

_LEAST_TURN, _TURN_PER_NODE = 6_000_000, 6_000  # work. Handing the plan to the other annealer takes a tenth of it
_JOB_HEAT = 3.3  # moves of whole jobs change more, so they get so many times the temperature
# The ratio of the job moves' gains to the single moves', for equal work, at which they share the work evenly.
_EVEN_RATIO = (0.7, 0.3)  # without changeovers, and with them
_LEAST_SHARE, _MOST_SHARE = 0.04, 0.9  # of the job moves
_MEMORY = 0.8  # of an annealer's gains, from one of its turns to the next
_CHANGEOVER_WEIGHT = 0.3  # in mean weights
_FADES_BELOW = 0.1  # units of temperature, under which that weight fades, so that the cost alone decides in the end


class TakingTurns(Annealer):
    """Anneals any plant. One with tools, operators or overlap gets only the moves of whole jobs."""

    def __init__(self, graph: Graph, seed: int) -> None:
        self._jobs = JobAnnealer(graph, seed)
        self._operations = OperationAnnealer(graph, seed) if graph.is_simple else None
        self._active: JobAnnealer | OperationAnnealer = self._operations or self._jobs
        self._even_ratio = _EVEN_RATIO[graph.has_changeovers]
        self._changeover_weight = _CHANGEOVER_WEIGHT * mean_weight(graph)
        self._fades_below = _FADES_BELOW * unit_of_cost(graph)
        self._turn = max(_LEAST_TURN, _TURN_PER_NODE * graph.size)
        self._rates = {self._jobs: 0.0, self._active: 0.0}  # the recent gain for a unit of work
        self._owed = 0.5  # turns, to the job moves

    @property
    def best_cost(self) -> int:
        return min(self._earlier_cost, self._active.best_cost)

    def start_from(self, plan: Plan) -> None:
        self._active.start_from(plan)
        self._earlier_best, self._earlier_cost = plan, self._active.cost
        self._begin_turn()

    def walk(self, temperature: float, work: int) -> None:
        self._jobs.state["changeover_weight"] = self._changeover_weight * min(1.0, temperature / self._fades_below)
        self._active.walk(temperature * (_JOB_HEAT if self._active is self._jobs else 1), work)
        if self._operations and self.work - self._turn_began >= self._turn:
            self._end_turn(self._operations)

    def best(self) -> Plan:
        return self._active.best() if self._active.best_cost < self._earlier_cost else self._earlier_best

    def _begin_turn(self) -> None:
        self.state = self._active.state
        self.state["gained"] = 0
        self._turn_began = self.work

    def _end_turn(self, operations: OperationAnnealer) -> None:
        self._earlier_best, self._earlier_cost = self.best(), self.best_cost
        last = self._active
        rate = float(self.state["gained"]) / (self.work - self._turn_began)
        self._rates[last] = _MEMORY * self._rates[last] + (1 - _MEMORY) * rate if self._rates[last] else rate
        by_jobs = self._rates[self._jobs] + 1e-18
        share = by_jobs / (by_jobs + self._even_ratio * self._rates[operations] + 1e-18)
        self._owed += min(max(share, _LEAST_SHARE), _MOST_SHARE) - (last is self._jobs)
        self._active = self._jobs if self._owed > 0.5 else operations
        if operations in (last, self._active):
            self._active.start_from(last.present())
        self._begin_turn()
