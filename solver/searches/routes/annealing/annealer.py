"""Simulated annealing that moves one operation along or between the machines' sequences.

It works out only what a move touches, so it is quick on plants of any size. It needs a simple graph: one without tools,
operators and overlap.
"""

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Ints
from solver.searches.routes.annealer import ScheduleAnnealer, save, tolerance
from solver.searches.routes.annealing import change
from solver.searches.routes.annealing.moves import propose
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import lay_out

_WORK_PER_TRY = 60  # rough nanoseconds


class OperationAnnealer(ScheduleAnnealer):
    """Improves a plan by the moves of `moves`."""

    def __init__(self, graph: Graph, seed: int) -> None:
        super().__init__(graph, seed, change.STATE)
        origins, seeds, marks, old_order, stack = np.zeros((5, graph.size + 6), np.int64)
        slots, order, _ = self._schedule
        notes = np.zeros(graph.size, change.NOTE)
        self._walk = change.Walk(slots, order, origins, seeds, marks, notes, old_order, stack, self._states)

    def start_from(self, plan: Plan) -> None:
        order = np.argsort(plan.start, kind="stable")  # a move then has little to sort
        self.state["best_cost"] = self.state["cost"] = lay_out(self._graph, self._schedule, order, plan.mode)
        self.state["is_unsaved"] = 1
        self.state["work"] += 100 * self._graph.size
        change.find_flows(self._graph, self._walk)

    def walk(self, temperature: float, work: int) -> None:
        _walk_on(self._graph, self._walk, self._best, temperature, self.work + work)


@kernel
def _walk_on(graph: Graph, walk: change.Walk, best: Ints, temperature: float, until: int) -> None:
    state = walk.state[0]
    while state["work"] < until:
        state["work"] += _WORK_PER_TRY
        most = int(tolerance(state, temperature))
        added = propose(graph, walk)
        added = change.propagate(graph, walk, most) if added <= most else added
        if added > most or (added > 0 and state["is_unsaved"]):
            change.take_back(graph, walk)
            if added <= most:
                save(walk.order, walk.slots, best, state)
            continue
        change.keep(graph, walk)
        state["cost"] += added
        state["gained"] -= min(added, 0)
        if state["cost"] < state["best_cost"]:
            state["best_cost"], state["is_unsaved"] = state["cost"], 1
