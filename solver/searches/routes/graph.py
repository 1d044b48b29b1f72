"""A plant as kernels need it: a node for each operation, numbered so that every arc of a route leads forwards.

A stage of several operations ends in a node that joins them. After those nodes stands one for each machine, which
opens and closes the ring of its operations. The last machine is for outside work, and its node also stands for "none".
"""

from typing import NamedTuple

import numpy as np

from solver.model.plant.jobs import in_link_order
from solver.model.plant.routes import OUTSIDE, Decisions, Routes
from solver.model.problem import ints
from solver.model.quantities import Ints

_TIMES = ("p", "wait", "release", "setup", "d", "w")  # only a job's last node has a weight
_NUMBERS = ("job", "family", "pool", "is_fixed", "pred", "more_preds", "preds_stop", "succs", "succs_stop", "can_queue")
STEP = np.dtype([*((field, np.int64) for field in _TIMES), *((field, np.int32) for field in _NUMBERS)])
MACHINE = np.dtype([(field, np.int64) for field in ("is_unlimited", "calendar", "kind")])


class Graph(NamedTuple):
    steps: np.ndarray
    arcs: Ints  # a node's further predecessors, and its successors
    machines: np.ndarray  # `kind` is the same for those that are interchangeable throughout
    pool_starts: Ints
    pool_machines: Ints
    hours: Ints  # all calendars, for the timing rule
    table: Ints
    fixed: Ints
    size: int
    has_changeovers: bool


class Plan(NamedTuple):
    """By node."""

    order: Ints
    machine: Ints
    total: int


class Layout:
    """The graph of some routes, and the way between its plans and their decisions."""

    def __init__(self, routes: Routes) -> None:
        self.routes, outside = routes, len(routes.stations)
        jobs = ints(in_link_order(routes.after)) if any(routes.after) else np.arange(len(routes.d))
        operations = routes.operations_of(jobs)
        opens = np.append(True, np.diff(routes.stage[operations]) != 0)
        stage = opens.cumsum() - 1
        is_joined = np.bincount(stage) > 1
        nodes = np.arange(len(operations)) + (is_joined.cumsum() - is_joined)[stage]
        closers = nodes[np.append(opens[1:], True)] + is_joined  # by stage
        size = int(closers[-1]) + 1
        self.operation, self.node = np.full(size, -1), np.empty_like(nodes)
        self.operation[nodes], self.node[operations] = operations, nodes

        steps = np.zeros(size + outside + 1, STEP)
        pools = [pool or (outside,) for pool in (*routes.pools, ())]
        no_family = len(routes.table) - 1
        steps["pool"], steps["family"] = len(routes.pools), no_family
        for field in ("p", "wait", "release", "setup", "pool", "job"):
            steps[field][nodes] = getattr(routes, field)[operations]
        steps["family"][nodes] = np.where(routes.p > 0, routes.family, no_family)[operations]
        steps["family"][size:-1] = [station.opening % (no_family + 1) for station in routes.stations]
        steps["can_queue"] = np.append(routes.can_queue, False)[steps["pool"]]
        steps["is_fixed"][self.node[ints(routes.first)]] = steps["is_fixed"][size:] = 1
        owner = routes.job[operations[opens]]  # by stage
        steps["job"][closers] = owner
        is_first, is_last = np.append(True, np.diff(owner) != 0), np.append(np.diff(owner) != 0, True)
        self.last = np.empty_like(jobs)  # each job's last node
        self.last[jobs] = closers[is_last]
        steps["d"][self.last], steps["w"][self.last] = routes.d, routes.w

        follows, joins = ~is_first[stage], is_joined[stage]
        links = [
            (self.last[other], node)
            for job, others in enumerate(routes.after)
            for other in others
            for node in self._openers(job)
        ]
        sources = np.concatenate((closers[stage[follows] - 1], nodes[joins], ints(link[0] for link in links)))
        targets = np.concatenate((nodes[follows], closers[stage[joins]], ints(link[1] for link in links)))
        machines, hours = _machines(routes)
        self.graph = Graph(
            steps,
            _arcs(steps, sources, targets),
            machines,
            np.cumsum([0, *map(len, pools)]),
            ints(machine for pool in pools for machine in pool),
            hours,
            np.pad(routes.table, ((0, 0), (0, 1))),
            self.node[ints(routes.first)],
            size,
            routes.has_changeovers,
        )

    def _openers(self, job: int) -> Ints:
        first, stop = self.routes.starts[job : job + 2]
        return self.node[first:stop][self.routes.stage[first:stop] == self.routes.stage[first]]

    def decisions(self, plan: Plan) -> Decisions:
        order, machine = self.operation[plan.order], plan.machine[self.node]
        return Decisions(order[order >= 0], np.where(machine == len(self.routes.stations), OUTSIDE, machine))

    def nodes_of(self, decisions: Decisions) -> tuple[Ints, Ints]:
        """(a rank for each node, its machine). A join has no rank of its own."""
        rank, machine = np.zeros(self.graph.size, np.int64), np.full(self.graph.size, len(self.routes.stations))
        rank[self.node[decisions.order]] = np.arange(len(decisions.order))
        machine[self.node] = decisions.machine % (len(self.routes.stations) + 1)
        return rank, machine


def _arcs(steps: np.ndarray, sources: Ints, targets: Ints) -> Ints:
    numbers, by_target, by_source = (
        np.arange(len(steps)),
        np.argsort(targets, kind="stable"),
        np.argsort(sources, kind="stable"),
    )
    first, stop = (np.searchsorted(targets[by_target], numbers, side) for side in ("left", "right"))
    steps["pred"] = np.where(first < stop, np.append(sources[by_target], 0)[first], len(steps) - 1)
    steps["more_preds"], steps["preds_stop"] = np.minimum(first + 1, stop), stop
    steps["succs"], steps["succs_stop"] = (
        len(sources) + np.searchsorted(sources[by_source], numbers, side) for side in ("left", "right")
    )
    return np.concatenate((sources[by_target], targets[by_source]))


def _machines(routes: Routes) -> tuple[np.ndarray, Ints]:
    machines = np.zeros(len(routes.stations) + 1, MACHINE)
    machines[-1]["is_unlimited"], machines[-1]["kind"] = 1, len(routes.stations)
    pools_of: list[list[int]] = [[] for _ in routes.stations]
    for number, pool in enumerate(routes.pools):
        for machine in pool:
            pools_of[machine].append(number)
    hours = [0]
    places: dict[int, int] = {}
    kinds: dict[object, int] = {}
    for number, (calendar, is_unlimited, _) in enumerate(routes.stations):
        kind = kinds.setdefault((id(calendar), is_unlimited, *pools_of[number]), number)
        machines[number]["is_unlimited"], machines[number]["kind"] = is_unlimited, kind
        if calendar:
            machines[number]["calendar"] = places.setdefault(id(calendar), len(hours))
            if places[id(calendar)] == len(hours):
                hours += calendar.table[1:]
    return machines, ints(hours)
