"""What all annealers of a plant have in common. Each is seeded and counts work rather than time, so it repeats."""

from abc import ABC, abstractmethod

import numpy as np

from solver.compiled import inlined
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.graph import Graph, Plan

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

    state: np.void  # a record of `state_with`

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
