"""Simulated annealing with moves of whole jobs.

It steers by the cost plus a small price on changeover time, which leads to plans with time to spare where the cost
alone is flat. Each kind of move gets a share of the work in proportion to what it has lately gained for its work.
"""

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Floats, Ints
from solver.searches.routes.annealer import ScheduleAnnealer, save, tolerance
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.job_moves.proposals import KINDS, RUN, propose
from solver.searches.routes.job_moves.sequence import STATE, Sequence, accept, new_sequence, reject, settle, try_move
from solver.searches.routes.job_moves.tidying import tidy
from solver.searches.routes.schedule import lay_out
from solver.searches.routes.serial_generation import in_route_order

_MEMORY = 0.9  # of the gains and the work, from one call to the next
_LEAST_SHARE = 0.03


class JobAnnealer(ScheduleAnnealer):
    """Improves a plan by the moves of `proposals`. Of plans that cost the same, it keeps the least changeover time."""

    def __init__(self, graph: Graph, seed: int) -> None:
        super().__init__(graph, seed, STATE)
        self.sequence = new_sequence(graph, self._schedule, self._states)
        self.state["may_rechoose"] = 1
        self._kinds = np.ones(len(KINDS))
        self._kinds[RUN] = graph.has_changeovers
        self._gains, self._spent = np.zeros((2, len(KINDS)))

    def start_from(self, plan: Plan) -> None:
        graph, state, starts = self._graph, self.state, plan.start
        is_fixed = graph.steps["is_fixed"][: graph.size] > 0
        order = in_route_order(graph, starts)
        frozen = state["frozen"] = np.flatnonzero(is_fixed[order]).max(initial=-1) + 1
        order[frozen:] = order[frozen:][np.lexsort((order[frozen:], starts[order[frozen:]]))]
        state["cost"] = lay_out(graph, self._schedule, order, plan.mode)
        self.sequence.kept["mode"] = -1
        _begin(graph, self.sequence)
        state["best_cost"], state["best_lost"], state["is_unsaved"] = state["cost"], state["lost"], 1
        state["work"] += 150 * graph.size

    def walk(self, temperature: float, work: int) -> None:
        earnings = self._kinds * (self._gains + 1e-9) / (self._spent + 1)
        shares = self._kinds * _LEAST_SHARE + earnings / earnings.sum()
        gains, spent = np.zeros((2, len(shares)))
        _walk_on(self._graph, self.sequence, self._best, shares, gains, spent, temperature, self.work + work)
        self.state["gained"] += gains.sum()
        self._gains = _MEMORY * self._gains + gains
        self._spent = _MEMORY * self._spent + spent

    def tidied(self, plan: Plan, work: int, in_use: tuple[Ints, Ints] | None = None) -> Plan:
        """Returns the plan with nodes moved into earlier gaps, or to their ranks and modes in a plan in use."""
        self.start_from(plan)
        self.state["may_rechoose"] = self.state["changeover_weight"] = 0
        rank, mode = in_use or np.zeros((2, 0), np.int64)
        tidy(self._graph, self.sequence, rank, mode, self.work + work)
        return self.present()


@kernel
def _begin(graph: Graph, sequence: Sequence) -> None:
    settle(graph, sequence, 0)


@kernel
def _walk_on(
    graph: Graph, sequence: Sequence, best: Ints, shares: Floats, gains: Floats, spent: Floats, heat: float, until: int
) -> None:
    state = sequence.state[0]
    if state["frozen"] == graph.size:
        state["work"] = until
    while state["work"] < until:
        kind = 0
        for other in range(1, len(shares)):  # the kind that is furthest behind its share
            if (spent[other] + 1) * shares[kind] < (spent[kind] + 1) * shares[other]:
                kind = other
        began = state["work"]
        if propose(graph, sequence, kind) and try_move(graph, sequence, tolerance(state, heat)):
            if state["is_unsaved"] and (state["cost_change"], state["lost_change"]) > (0, 0):
                save(sequence.order, sequence.kept, best, state)
            gains[kind] += max(0.0, -state["cost_change"] - state["changeover_weight"] * state["lost_change"])
            accept(graph, sequence)
            if (state["cost"], state["lost"]) < (state["best_cost"], state["best_lost"]):
                state["best_cost"], state["best_lost"], state["is_unsaved"] = state["cost"], state["lost"], 1
        else:
            reject(graph, sequence)
        spent[kind] += state["work"] - began
