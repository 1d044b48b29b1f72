"""Prices on each machine's time, under which jobs that plan for themselves just fill the plant.

At any prices, the jobs' cheapest ways less the price of all machine time are a lower bound (Lagrangian relaxation).
Changeovers, tools, operators, links and fixed steps are dropped, which can only lower it.
"""

import math
from collections.abc import Callable

import numpy as np

from solver.model.quantities import Floats, Ints
from solver.searches.ascent import ascend
from solver.searches.routes.branch_and_bound import bound_alone
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import Schedule, finishes, lay_out, new_schedule, start_times
from solver.searches.routes.subproblems import Chains, Prices, Ways, find_ways

_ROOM = 2_000_000  # grid points for one job
_SPARE = 1.5  # a job may wait so much longer than its present cost would pay for
_ROUNDING = 1e-11  # of all that was added up: far above what doubles lose
_POINTS_PER_CELL = 1.5  # uneven, so that the grid does not keep to the cells' edges
_IDLE_ROW_PACE = 0.2  # at which a row without prices moves, beside the dearest


class Pricing:
    def __init__(self, graph: Graph, plan: Plan, check: Callable[[], None]) -> None:
        self._graph, self._check, self.work = graph, check, 0
        schedule, n = new_schedule(graph), graph.size
        bound_alone(graph, schedule)
        self._chains, row_of = _chains(graph, schedule.slots["handover" if graph.has_overlap else "end"])
        lay_out(graph, schedule, plan.order, plan.mode)
        chains, rows = self._chains, len(self._chains.row_machine)
        self.starts = start_times(graph, schedule).astype(np.float64)  # by node: the mean of its cheapest ones
        self._horizon = int(finishes(graph, schedule).max())
        self._spans, self._row_of = np.ones(rows, np.int64), row_of
        np.maximum.at(self._spans, row_of[schedule.slots["machine"][:n]], _own_finishes(graph, schedule))
        is_priced = graph.machines["is_unlimited"][chains.row_machine] == 0
        self._capacity = (np.bincount(row_of, minlength=rows) * is_priced)[:, None]
        room = max(_ROOM, 8 * int(np.diff(chains.starts).max(initial=0) + 1) * rows)
        self._slack = chains.d - (chains.head + chains.tail)[chains.starts[1:] - 1]
        self._longest = np.maximum(self._horizon * 9 // 8 - chains.head[chains.starts[:-1]], 0)
        self._ways = Ways(
            self._longest.copy(),
            np.zeros(len(chains.d)),
            np.zeros(len(chains.node)),
            np.zeros((rows, 1)),
            *np.empty((2, room)),
        )
        self.rates = np.zeros((rows, 1))  # for a tick, by row and cell
        self._width = self._spans.copy()
        self.value = 0.0

    def fit(self, cells: int, trials: int, blur: float) -> None:
        """Goes on from the present prices, with so many cells. `blur` is in cells of delay."""
        width = -(-self._spans // cells)
        middles = (np.arange(cells) + 0.5) * width[:, None] // self._width[:, None]
        rates = np.take_along_axis(self.rates, middles.astype(np.int64).clip(0, self.rates.shape[1] - 1), 1)
        self._width, self._ways = width, self._ways._replace(use=np.zeros_like(rates))
        grid, room = max(1, int(self._horizon / cells / _POINTS_PER_CELL)), self._capacity * width[:, None]

        def evaluate(rates: Floats) -> tuple[float, Floats]:
            self.value = self._evaluate(rates, grid, blur * self._horizon / cells)[0]
            self.work += 150_000 + 60 * rates.size
            return self.value, (self._ways.use - room) * (room > 0)

        level = rates.max(axis=1, keepdims=True)
        metric = (
            (level + _IDLE_ROW_PACE * level.max() if level.any() else 1.0) / np.maximum(room, 1) * np.ones_like(rates)
        )
        self.rates = ascend(evaluate, rates, metric, float(level.max() / cells or self._chains.w.mean()), trials)
        self.starts[self._chains.node] = self._ways.start
        affordable = self._slack + _SPARE * (self._ways.cost.clip(0) / self._chains.w + self._horizon / cells)
        self._ways.reach[:] = np.clip(affordable, 0, self._longest)

    def worth(self) -> dict[int, float]:
        """For each machine, the price of all its time: what the bound would lose if there were a little more of it."""
        return dict(enumerate((self.rates.sum(axis=1) * self._width)[self._row_of[:-1]].tolist()))

    def bound(self, work: int) -> int:
        """Proves what the present prices are worth, on as fine a grid as so much work allows."""
        reach, links = self._ways.reach, np.diff(self._chains.starts)
        grid = max(
            1,
            math.ceil(18 * float(reach @ links.astype(float)) / work),
            math.ceil((reach * (links + 1.0)).max() * 4 / _ROOM),
        )
        value, size = self._evaluate(self.rates, grid, 0.0)
        return math.ceil(value - _ROUNDING * size)

    def _evaluate(self, rates: Floats, grid: int, blur: float) -> tuple[float, float]:
        """(the value, the size of the sums behind it)."""
        paid = np.zeros((len(rates), rates.shape[1] + 2))
        paid[:, 1:-1] = (rates * self._width[:, None]).cumsum(axis=1)
        paid[:, -1], prices, job = paid[:, -2], Prices(paid, self._width), 0
        self._ways.use[:] = 0
        while job < len(self._chains.d):
            self._check()
            job, work = find_ways(self._graph, self._chains, prices, self._ways, job, grid, blur)
            self.work += work
        jobs, plant = float(self._ways.cost.sum()), float((paid[:, -1:] * self._capacity).sum())
        return jobs - plant, jobs + plant + len(self._chains.node) * float(paid.max()) / 100


def _own_finishes(graph: Graph, schedule: Schedule) -> Ints:
    """Returns each node's finish in its machine's working time, or later."""
    return schedule.slots["ended"][: graph.size] if graph.is_simple else finishes(graph, schedule)


def _chains(graph: Graph, ends_alone: Ints) -> tuple[Chains, Ints]:
    """Of the jobs that have a weight. Also each machine's row."""
    steps, numbers = graph.steps[: graph.size], np.arange(graph.size)
    is_last = np.append(np.diff(steps["job"]) != 0, True)
    counts = np.repeat(steps["weight"][is_last] > 0, np.diff(np.append(-1, numbers[is_last])))
    for join in np.flatnonzero(steps["is_join"]).tolist():
        first = int(steps["pred"][join])
        counts[first:join] &= np.arange(join - first) == steps["p"][first:join].argmax()
    counts &= (steps["handover"] < 0) | is_last  # its next step no longer waits for it
    node = numbers[counts]
    ready = np.maximum(steps["release"], ends_alone[steps["pred"]])
    for each in numbers[steps["more_preds"] < steps["preds_stop"]].tolist():
        ready[each] = max(
            ready[each], ends_alone[graph.arcs[steps["more_preds"][each] : steps["preds_stop"][each]]].max()
        )
    starts = np.append(0, np.flatnonzero(is_last[node]) + 1)
    firsts, own = np.unique(graph.steps["effort"], return_inverse=True)
    leads = np.minimum.reduceat(graph.efforts["lead"], firsts)[own[: graph.size]]
    until = np.append(0, (leads + steps["wait"])[node].cumsum())
    tail = np.repeat(until[starts[1:]], np.diff(starts)) - until[:-1]
    row_machine, row_of = np.unique(graph.machines["kind"], return_inverse=True)
    pool_of = np.arange(len(graph.pool_starts) - 1).repeat(np.diff(graph.pool_starts))
    choices = np.unique(np.column_stack((pool_of, row_of[graph.modes["machine"]], graph.modes["variant"])), axis=0)
    pools, rows, variants = choices.T.astype(np.int64, order="C")
    choice_starts = np.searchsorted(pools, np.arange(len(graph.pool_starts)))
    last = node[starts[1:] - 1]
    figures = ready[node], tail, steps["d"][last], steps["weight"][last]
    return Chains(starts, node, *figures, choice_starts, rows, variants, row_machine), row_of
