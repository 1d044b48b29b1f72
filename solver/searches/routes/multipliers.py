"""Lagrangian relaxation of the machines' capacity (Chen, Chu and Proth, 1998), by prices on their time.

At any prices, the jobs' subproblems less the price of all machine time are a lower bound. The best prices are those
under which jobs that plan for themselves just fill the plant, so the jobs' starts also rank the operations for a plan.
Changeovers, tools, operators, precedences between jobs and fixed steps are dropped, which can only lower the bound.
"""

import math
from collections.abc import Callable

import numpy as np

from solver.model.quantities import Floats, Ints
from solver.searches.ascent import ascend
from solver.searches.routes.branch_and_bound import bound_alone
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import lay_out, new_schedule
from solver.searches.routes.subproblems import WORK_PER_PROVEN_POINT, Chains, Prices, Solutions, solve_subproblems

_ROOM = 2_000_000  # grid points for one job
_SPARE = 1.5  # a job may wait so much longer than its present cost would pay for
_ROUNDING = 1e-11  # of all that was added up: far above what doubles lose
_POINTS_PER_CELL = 1.5  # uneven, so that the grid does not keep to the cells' edges
_IDLE_GROUP_PACE = 0.2  # at which a group without prices moves, beside the dearest
_WORK_PER_TRIAL = 150_000  # of the ascent itself, in rough nanoseconds
_WORK_PER_MULTIPLIER = 60


class Pricing:
    """The multipliers of a plant, by group of interchangeable machines and by cell of time.

    The cells cover the time that `plan` takes. `check` is called every few milliseconds, and may raise to stop.
    """

    def __init__(self, graph: Graph, plan: Plan, check: Callable[[], None]) -> None:
        self._graph = graph
        self._check = check
        self.work = 0
        schedule = new_schedule(graph)
        bound_alone(graph, schedule)
        group_machine, self._group_of = np.unique(graph.machines["kind"], return_inverse=True)
        ends_alone = schedule.slots["handover" if graph.has_overlap else "end"]
        chains = self._chains = _chains(graph, ends_alone, group_machine, self._group_of)
        groups = len(group_machine)
        is_priced = graph.machines["is_unlimited"][group_machine] == 0
        self._machines = (np.bincount(self._group_of, minlength=groups) * is_priced)[:, None]

        lay_out(graph, schedule, plan.order, plan.mode)
        self.starts = plan.start.astype(np.float64)  # by node: the mean start in its subproblem
        slots = schedule.slots[: graph.size]
        self._horizon = int(slots["finish"].max())
        self._spans = np.ones(groups, np.int64)  # by group: the working time that its cells cover
        own_finishes = slots["ended" if graph.is_simple else "finish"]  # in each machine's working time, or later
        np.maximum.at(self._spans, self._group_of[slots["machine"]], own_finishes)
        self._width = self._spans.copy()
        self._multipliers = np.zeros((groups, 1))  # the price of one tick

        self._slack = chains.d - (chains.head + chains.tail)[chains.starts[1:] - 1]
        self._longest_reach = np.maximum(self._horizon * 9 // 8 - chains.head[chains.starts[:-1]], 0)
        room = max(_ROOM, 8 * int(np.diff(chains.starts).max(initial=0) + 1) * groups)
        self._solutions = Solutions(
            reach=self._longest_reach.copy(),
            cost=np.zeros(len(chains.d)),
            start=np.zeros(len(chains.node)),
            use=np.zeros((groups, 1)),
            values=np.empty(room),
            shares=np.empty(room),
        )

    def fit(self, cells: int, trials: int, smoothing: float) -> None:
        """Improves the multipliers on so many cells, in at most so many trials. `smoothing` is in cells of delay."""
        self._divide_into(cells)
        grid = max(1, int(self._horizon / cells / _POINTS_PER_CELL))
        capacity = self._machines * self._width[:, None]

        def evaluate(multipliers: Floats) -> tuple[float, Floats]:
            value, _ = self._evaluate(multipliers, grid, smoothing * self._horizon / cells)
            self.work += _WORK_PER_TRIAL + _WORK_PER_MULTIPLIER * multipliers.size
            return value, (self._solutions.use - capacity) * (capacity > 0)

        highest = self._multipliers.max(axis=1, keepdims=True)
        pace = highest + _IDLE_GROUP_PACE * highest.max() if highest.any() else 1.0
        metric = pace / np.maximum(capacity, 1) * np.ones_like(self._multipliers)
        first_step = float(highest.max() / cells or self._chains.w.mean())
        self._multipliers = ascend(evaluate, self._multipliers, metric, first_step, trials)
        self.starts[self._chains.node] = self._solutions.start
        affordable = self._slack + _SPARE * (self._solutions.cost.clip(0) / self._chains.w + self._horizon / cells)
        self._solutions.reach[:] = np.clip(affordable, 0, self._longest_reach)

    def worth(self) -> dict[int, float]:
        """Returns each machine's shadow price: that of all its time, which the bound would lose with more of it."""
        by_group = self._multipliers.sum(axis=1) * self._width
        return dict(enumerate(by_group[self._group_of[:-1]].tolist()))

    def bound(self, work: int) -> int:
        """Returns the lower bound that the multipliers prove, on as fine a grid as so much work allows."""
        reach = self._solutions.reach
        steps = np.diff(self._chains.starts)
        grid_for_work = math.ceil(WORK_PER_PROVEN_POINT * float(reach @ steps.astype(float)) / work)
        grid_for_room = math.ceil((reach * (steps + 1.0)).max() * 4 / _ROOM)
        value, size = self._evaluate(self._multipliers, max(1, grid_for_work, grid_for_room), 0.0)
        return math.ceil(value - _ROUNDING * size)

    def _divide_into(self, cells: int) -> None:
        """Gives each new cell the multiplier of the old one at its middle."""
        width = -(-self._spans // cells)
        middles = (np.arange(cells) + 0.5) * width[:, None] // self._width[:, None]
        old_cells = middles.astype(np.int64).clip(0, self._multipliers.shape[1] - 1)
        self._multipliers = np.take_along_axis(self._multipliers, old_cells, 1)
        self._width = width
        self._solutions = self._solutions._replace(use=np.zeros_like(self._multipliers))

    def _evaluate(self, multipliers: Floats, grid: int, smoothing: float) -> tuple[float, float]:
        """Returns the Lagrangian function's value, and the size of the sums behind it."""
        paid = np.zeros((len(multipliers), multipliers.shape[1] + 2))
        paid[:, 1:-1] = (multipliers * self._width[:, None]).cumsum(axis=1)
        paid[:, -1] = paid[:, -2]
        prices = Prices(paid, self._width, grid, smoothing)
        self._solutions.use[:] = 0
        job = 0
        while job < len(self._chains.d):
            self._check()
            job, work = solve_subproblems(self._graph, self._chains, prices, self._solutions, job)
            self.work += work
        jobs = float(self._solutions.cost.sum())
        machines = float((paid[:, -1:] * self._machines).sum())
        return jobs - machines, jobs + machines + len(self._chains.node) * float(paid.max()) / 100


def _chains(graph: Graph, ends_alone: Ints, group_machine: Ints, group_of: Ints) -> Chains:
    """Returns the chains of the jobs that have a weight, given when each node would end if it had the plant alone."""
    steps = graph.steps[: graph.size]
    is_last = np.append(np.diff(steps["job"]) != 0, True)
    node = _chain_nodes(graph, is_last)
    starts = np.append(0, np.flatnonzero(is_last[node]) + 1)
    last = node[starts[1:] - 1]

    first_efforts, own = np.unique(graph.steps["effort"], return_inverse=True)
    leads = np.minimum.reduceat(graph.efforts["lead"], first_efforts)[own[: graph.size]]
    elapsed = np.append(0, (leads + steps["wait"])[node].cumsum())

    earliest = steps["release"].copy()
    np.maximum.at(earliest, *graph.passed_on(ends_alone))

    pool_of = np.arange(len(graph.pool_starts) - 1).repeat(np.diff(graph.pool_starts))
    choices = np.unique(np.column_stack((pool_of, group_of[graph.modes["machine"]], graph.modes["variant"])), axis=0)
    pools, groups, variants = choices.T.astype(np.int64, order="C")
    return Chains(
        starts=starts,
        node=node,
        head=earliest[node],
        tail=np.repeat(elapsed[starts[1:]], np.diff(starts)) - elapsed[:-1],
        d=steps["d"][last],
        w=steps["weight"][last],
        choice_starts=np.searchsorted(pools, np.arange(len(graph.pool_starts))),
        choice_group=groups,
        choice_variant=variants,
        group_machine=group_machine,
    )


def _chain_nodes(graph: Graph, is_last: np.ndarray) -> Ints:
    """Returns the nodes that the chains keep, given which are the last of their jobs."""
    steps = graph.steps[: graph.size]
    is_kept = np.repeat(steps["weight"][is_last] > 0, np.diff(np.append(-1, np.flatnonzero(is_last))))
    for join in np.flatnonzero(steps["is_join"]).tolist():
        first = int(steps["pred"][join])
        is_kept[first:join] &= np.arange(join - first) == steps["p"][first:join].argmax()
    is_kept &= (steps["handover"] < 0) | is_last  # once it has handed over, its next step no longer waits for it
    return np.flatnonzero(is_kept)
