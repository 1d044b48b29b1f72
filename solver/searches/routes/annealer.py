"""What all annealers of a plant have in common. Each is seeded and counts work rather than time, so it repeats."""

from abc import ABC, abstractmethod

import numpy as np

from solver.compiled import helper, inlined
from solver.model.quantities import Ints
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import new_schedule, plan_of

_THRESHOLDS = -np.log((np.arange(1024) + 0.5) / 1024)  # what is accepted, in temperatures


def state_with(*counts: str, fractions: tuple[str, ...] = ()) -> np.dtype:
    """Returns the record in which an annealer's kernels keep its figures, with these further fields."""
    whole = ("random", "work", "cost", "best_cost", *counts)
    return np.dtype([*((field, np.int64) for field in whole), *((field, np.float64) for field in fractions)])


@inlined
def tolerance(state: np.void, temperature: float) -> float:
    """Draws the most that a move may add to the cost (Metropolis and others, 1953)."""
    return temperature * _THRESHOLDS[draw_quickly(state, len(_THRESHOLDS))]


def mean_weight(graph: Graph) -> float:
    """Returns the mean weight of the jobs that have one."""
    weights = graph.steps["weight"]
    return float(weights[weights > 0].mean()) if weights.any() else 1.0


def unit_of_cost(graph: Graph) -> float:
    """Returns the unit of temperature: what it costs to delay a job of mean weight by an operation of mean length."""
    p = graph.steps["p"]
    return float(p[p > 0].mean()) * mean_weight(graph) if p.any() else 1.0


class Annealer(ABC):
    """Stands at a plan, moves on, and remembers its best. Its costs hold locks and firm dates as heavy due dates."""

    def __init__(self, graph: Graph, seed: int, state: np.dtype) -> None:
        self._graph = graph
        self._states = np.zeros(1, state)  # kernels take the record in an array
        self.state = self._states[0]
        self.state["random"] = seed

    @property
    def work(self) -> int:
        """The work done so far, in rough nanoseconds."""
        return int(self.state["work"])

    @property
    def cost(self) -> int:
        """What the present plan costs."""
        return int(self.state["cost"])

    @property
    def best_cost(self) -> int:
        """The least cost since the start."""
        return int(self.state["best_cost"])

    @abstractmethod
    def start_from(self, plan: Plan) -> None:
        """Goes on from this plan, and forgets the best one so far."""

    @abstractmethod
    def walk(self, temperature: float, work: int) -> None:
        """Anneals at that temperature, which is in units of the cost, for about so much work."""

    @abstractmethod
    def best(self) -> Plan:
        """Returns the plan of the least cost since the start."""


class ScheduleAnnealer(Annealer):
    """Changes a whole schedule in place. Its best plan is copied only when the walk is about to leave it."""

    def __init__(self, graph: Graph, seed: int, state: np.dtype) -> None:
        super().__init__(graph, seed, state)
        self._schedule = new_schedule(graph)
        self._best = np.zeros((2, graph.size), np.int64)  # its order and its modes

    def present(self) -> Plan:
        """Returns the plan at which the annealing stands."""
        return plan_of(self._graph, self._schedule.order, self._schedule.slots["mode"])

    def best(self) -> Plan:
        return self.present() if self.state["is_unsaved"] else plan_of(self._graph, *self._best)


@helper
def save(order: Ints, records: np.ndarray, best: Ints, state: np.void) -> None:
    """Copies a ScheduleAnnealer's best plan, given each node's record with its mode."""
    for node in range(len(order)):
        best[0, node], best[1, node] = order[node], records[node]["mode"]
    state["is_unsaved"] = 0
    state["work"] += 2 * len(order)
