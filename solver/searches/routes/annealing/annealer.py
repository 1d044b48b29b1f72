"""The walk itself. It is seeded and counts work rather than time, so it repeats."""

import numpy as np

from solver.compiled import inlined, kernel
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.annealing.change import (
    LONGEST_STRETCH,
    NOTE,
    STATE,
    THRESHOLDS,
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
from solver.searches.routes.annealing.stability import steady
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import lay_out, modes_on, new_schedule, plan_on, start_times

_WORK_PER_TRY = 40  # rough nanoseconds


class Annealer:
    def __init__(self, graph: Graph, seed: int) -> None:
        self._graph, self._schedule, n = graph, new_schedule(graph), graph.size
        old, new = np.zeros((2, 2, LONGEST_STRETCH + 4), np.int64)
        marks, old_order, stack, best_order, best_mode = np.zeros((5, n + 1), np.int64)
        slots, order, _ = self._schedule
        self._walk = Walk(
            slots,
            order,
            old,
            new,
            marks,
            np.zeros(n, NOTE),
            old_order,
            stack,
            best_order,
            best_mode,
            np.zeros(1, STATE),
        )
        self.state = self._walk.state[0]
        self.state["random"] = seed

    def start_from(self, plan: Plan) -> None:
        """It goes on from this plan, and forgets the best one so far."""
        self._lay_out(plan.order, plan.mode)
        self.state["best"], self.state["is_unsaved"] = self.state["total"], 1

    def tidy(self) -> None:
        """Sorts the order by time again, which keeps the stretches short that a change must mend."""
        graph = self._graph
        order = np.argsort(start_times(graph, self._schedule), kind="stable")
        self._lay_out(order, modes_on(self._schedule))

    def _lay_out(self, order: np.ndarray, mode: np.ndarray) -> None:
        self.state["total"] = lay_out(self._graph, self._schedule, order, mode)
        self.state["work"] += 100 * self._graph.size
        _find_flows(self._graph, self._walk)

    def walk(self, temperature: float, work: int) -> None:
        _walk_on(self._graph, self._walk, THRESHOLDS, temperature, self.state["work"] + work)

    def steadied(self, plan: Plan, rank: np.ndarray, mode: np.ndarray, work: int) -> Plan:
        self.start_from(plan)
        steady(self._graph, self._walk, rank, mode, self.state["work"] + work)
        return plan_on(self._graph, self._schedule)

    def best(self) -> Plan:
        graph = self._graph
        if self.state["is_unsaved"]:
            return plan_on(graph, self._schedule)
        spare = new_schedule(graph)
        lay_out(graph, spare, self._walk.best_order, self._walk.best_mode)
        return plan_on(graph, spare)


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
def _walk_on(graph: Graph, walk: Walk, thresholds: np.ndarray, temperature: float, until: int) -> None:
    state = walk.state[0]
    while state["work"] < until:
        state["work"] += _WORK_PER_TRY
        most = int(temperature * thresholds[draw_quickly(state, len(thresholds))])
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
        state["total"] += change
        if state["total"] < state["best"]:
            state["best"], state["is_unsaved"] = state["total"], 1
