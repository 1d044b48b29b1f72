"""Warm start and schedule stability: a search starts from the plan in use, and in the end keeps what costs nothing."""

import numpy as np

from solver.compiled import without_compiling
from solver.model.plant.routes import Decisions, Routes
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.job_moves.annealer import JobAnnealer
from solver.searches.routes.serial_generation import plan_by_rank

_CUTS = 8
_STEADYING_WORK = 200_000_000


class WarmStart:
    """A plan in use, in terms of nodes."""

    def __init__(self, layout: Layout, decisions: Decisions) -> None:
        self._layout, self._graph = layout, layout.graph
        self._rank, self._mode = np.full((2, layout.graph.size), -1)
        self._rank[layout.node[decisions.order]] = np.arange(len(decisions.order))
        self._mode[layout.node] = decisions.mode
        self._own: Decisions | None = None

    def plan(self) -> Plan:
        """Returns it as a whole plan. Operations that it does not know go last, by their due dates."""
        due = np.argsort(np.argsort(Dispatcher(self._graph).due, kind="stable"))
        rank = np.where(self._rank < 0, len(due) + due, self._rank)
        plan = plan_by_rank(self._graph, rank, self._mode)
        self._own = self._layout.decisions(plan)
        return plan

    def is_all_of(self, decisions: Decisions) -> bool:
        """Tells whether these decisions are the plan in use itself."""
        return self._own is not None and all(map(np.array_equal, self._own, decisions))

    def kept_in(self, plan: Plan) -> Plan:
        """Returns as good a plan, with the old order from as early on as can be, and single operations put back."""
        place = np.argsort(plan.order).astype(np.float64)
        for cut in range(_CUTS):
            is_old = (place >= len(place) * cut / _CUTS) & (self._rank >= 0)
            old, rank = np.flatnonzero(is_old), place.copy()
            rank[old[np.argsort(self._rank[old])]] = np.sort(place[old])  # they share out their places by rank
            mixed = plan_by_rank(self._graph, rank, np.where(is_old, self._mode, plan.mode))
            if mixed.score <= plan.score:
                plan = mixed
                break
        steadied = JobAnnealer(self._graph, 1).tidied(plan, _STEADYING_WORK, (self._rank, self._mode))
        return steadied if steadied.score <= plan.score else plan


def laid_out(routes: Routes, in_use: Decisions) -> Decisions:
    """Returns a plan in use as a whole plan that can be run, with the fixed steps first."""
    layout = Layout(routes)
    with without_compiling(layout.graph.size):
        return layout.decisions(WarmStart(layout, in_use).plan())
