"""Simulated annealing that moves one operation along or between the machines' sequences.

It works out only what a move touches, so it is quick on plants of any size. It needs a simple graph: one without tools,
operators and overlap.
"""

import numpy as np

from solver.compiled import inlined, kernel
from solver.searches.routes.annealer import Annealer, tolerance
from solver.searches.routes.annealing.change import (
    LONGEST_STRETCH,
    NOTE,
    STATE,
    Walk,
    estimate,
    gather_flow,
    keep,
    link,
    mend_order,
    propagate,
    take_back,
)
from solver.searches.routes.annealing.moves import propose
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import lay_out, new_schedule, plan_of, plan_on

_WORK_PER_TRY = 40  # rough nanoseconds


class OperationAnnealer(Annealer):
    """Improves a plan by the moves of `moves`."""

    def __init__(self, graph: Graph, seed: int) -> None:
        self._graph = graph
        self._schedule = new_schedule(graph)
        old, new = np.zeros((2, 2, LONGEST_STRETCH + 4), np.int64)
        marks, old_order, stack, best_order, best_mode = np.zeros((5, graph.size + 1), np.int64)
        slots, order, _ = self._schedule
        notes = np.zeros(graph.size, NOTE)
        state = np.zeros(1, STATE)
        self._walk = Walk(slots, order, old, new, marks, notes, old_order, stack, best_order, best_mode, state)
        self.state = state[0]
        self.state["random"] = seed

    def start_from(self, plan: Plan) -> None:
        self.state["best_cost"] = self.state["cost"] = lay_out(self._graph, self._schedule, plan.order, plan.mode)
        self.state["is_unsaved"] = 1
        self.state["work"] += 100 * self._graph.size
        _find_flows(self._graph, self._walk)

    def walk(self, temperature: float, work: int) -> None:
        _walk_on(self._graph, self._walk, temperature, self.work + work)

    def present(self) -> Plan:
        """Returns the plan at which the annealing stands, sorted by start: a move then has little to sort."""
        plan = plan_on(self._graph, self._schedule)
        return plan_of(self._graph, np.argsort(plan.start, kind="stable"), plan.mode)

    def best(self) -> Plan:
        if self.state["is_unsaved"]:
            return self.present()
        return plan_of(self._graph, self._walk.best_order, self._walk.best_mode)


@kernel
def _find_flows(graph: Graph, walk: Walk) -> None:
    for node in range(graph.size):
        walk.slots[node]["parent"] = walk.slots[node]["cause"]
    for place in range(graph.size - 1, -1, -1):
        gather_flow(graph, walk.slots, walk.order[place])


@inlined
def _save(graph: Graph, walk: Walk) -> None:
    for node in range(graph.size):
        walk.best_order[node], walk.best_mode[node] = walk.order[node], walk.slots[node]["mode"]
    walk.state[0]["is_unsaved"] = 0
    walk.state[0]["work"] += 2 * graph.size


@kernel
def _walk_on(graph: Graph, walk: Walk, temperature: float, until: int) -> None:
    state = walk.state[0]
    while state["work"] < until:
        state["work"] += _WORK_PER_TRY
        most = int(tolerance(state, temperature))
        if not propose(graph, walk) or estimate(graph, walk) > most:
            continue
        link(graph, walk, walk.new)
        state["noted"] = 0
        change = propagate(graph, walk, most) if mend_order(graph, walk) else most + 1
        if change > most or (change > 0 and state["is_unsaved"]):
            take_back(graph, walk)
            if change <= most:  # the best plan is copied only when the walk is about to leave it
                _save(graph, walk)
            continue
        keep(graph, walk)
        state["cost"] += change
        state["gained"] -= min(change, 0)
        if state["cost"] < state["best_cost"]:
            state["best_cost"], state["is_unsaved"] = state["cost"], 1
