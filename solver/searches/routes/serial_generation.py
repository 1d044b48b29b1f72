"""A plan from a ranking: each operation in turn goes into the earliest gap that holds it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.plant.timing import begun_at, end_of, worked_by
from solver.model.quantities import Floats, Ints
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import (
    at,
    changeover,
    effort_in,
    latest_starts,
    lay_out,
    modes_on,
    new_schedule,
    plan_on,
    ready_at,
    set_mode,
)

_GAP = np.dtype([("begin", np.int64), ("end", np.int64), ("before", np.int32), ("after", np.int32)])
_NEVER = 2**62
_WORK_PER_CALL = 5_000_000


class Gaps(NamedTuple):
    """Each machine's, in order and in its own time. The last never ends."""

    gaps: np.ndarray
    starts: Ints
    stops: Ints
    shortest: Ints  # a gap below its machine's shortest operation is forgotten


class SerialGenerator:
    def __init__(self, graph: Graph, check: Callable[[], None]) -> None:
        self._graph, self._check, self.schedule, self.work = graph, check, new_schedule(graph), 0
        steps, pools = graph.steps[: graph.size], len(graph.pool_starts) - 1
        pool_of = np.arange(pools).repeat(np.diff(graph.pool_starts))
        room = (
            np.bincount(graph.modes["machine"], np.bincount(steps["pool"], minlength=pools)[pool_of]).astype(np.int64)
            + 2
        )
        by_pool, shortest = np.full(pools, _NEVER), np.full(len(room), _NEVER)
        np.minimum.at(by_pool, steps["pool"], steps["p"])
        np.minimum.at(shortest, graph.modes["machine"], by_pool[pool_of])
        self._gaps = Gaps(np.empty(room.sum(), _GAP), room.cumsum() - room, np.zeros_like(room), shortest)

    def in_route_order(self, rank: Floats | Ints) -> Ints:
        """The nodes by rank, but the fixed ones first, and none before one that it waits for."""
        rank = rank.astype(np.float64)
        _make_consistent(self._graph, rank)
        return np.argsort(rank, kind="stable")

    def fill(self, rank: Floats | Ints) -> Plan:
        graph, schedule, order, done = self._graph, self.schedule, self.in_route_order(rank), 0
        while done < graph.size:
            self._check()
            done, work = _fill(graph, schedule.slots, self._gaps, order, done)
            self.work += work
        order = np.argsort(latest_starts(graph, schedule), kind="stable")
        return plan_on(schedule, lay_out(graph, schedule, order, modes_on(schedule)))

    def lay_out(self, rank: Floats | Ints, mode: Ints) -> Plan:
        """Without filling any gap."""
        return plan_on(self.schedule, lay_out(self._graph, self.schedule, self.in_route_order(rank), mode))


@kernel
def _make_consistent(graph: Graph, rank: Floats) -> None:
    lowest = np.inf
    for node in range(graph.size):
        lowest = min(lowest, rank[node])
    front = min(lowest, 0.0) * 2 - len(graph.fixed) - 2
    for number in range(len(graph.fixed)):
        rank[graph.fixed[number]] = front + 1 + number
    for node in range(graph.size):
        step = graph.steps[node]
        own = rank[node] if step["can_queue"] else front
        if step["pred"] < graph.size:
            own = max(own, rank[step["pred"]])
        for arc in range(step["more_preds"], step["preds_stop"]):
            own = max(own, rank[graph.arcs[arc]])
        rank[node] = own


@inlined
def _first_fit(graph: Graph, slots: np.ndarray, gaps: Gaps, node: int, mode: int, ready: int) -> tuple[int, int, int]:
    """(the gap, where in it the node would end, the gaps looked at)."""
    machine = at(graph.modes, mode)["machine"]
    p, low, high = effort_in(graph, node, mode)["p"], gaps.starts[machine], gaps.stops[machine] - 1
    if at(graph.steps, node)["is_fixed"]:
        low = high
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if at(gaps.gaps, middle)["end"] < ready + p else (low, middle)
    while True:
        gap = at(gaps.gaps, high)
        ended = begun_at(gap["begin"], changeover(graph, gap["before"], node, mode), ready) + p
        if (
            gap["end"] == _NEVER
            or ended + changeover(graph, node, gap["after"], at(slots, gap["after"])["mode"]) <= gap["end"]
        ):
            return high, ended, high - low
        high += 1


@inlined
def _put(gap: np.void, begin: int, end: int, before: int, after: int) -> None:
    gap["begin"], gap["end"], gap["before"], gap["after"] = begin, end, before, after


@helper
def _occupy(graph: Graph, gaps: Gaps, node: int, machine: int, place: int, ended: int, p: int) -> int:
    """Returns the number of gaps that moved."""
    records, step, stop = gaps.gaps, graph.steps[node], gaps.stops[machine]
    begin, end, before, after = (
        records[place]["begin"],
        records[place]["end"],
        records[place]["before"],
        records[place]["after"],
    )
    keeps_left = ended - p - begin >= gaps.shortest[machine] and not step["is_fixed"]
    keeps_right = end - ended >= gaps.shortest[machine] or end == _NEVER
    growth = int(keeps_left) + int(keeps_right) - 1
    if growth:
        for count in range(stop - place - 1):
            source = stop - 1 - count if growth > 0 else place + 1 + count
            old = at(records, source)
            _put(at(records, source + growth), old["begin"], old["end"], old["before"], old["after"])
    if keeps_left:
        _put(records[place], begin, ended - p, before, node)
    if keeps_right:
        _put(records[place + keeps_left], ended, end, node, after)
    gaps.stops[machine] += growth
    return (stop - place) * abs(growth)


@kernel
def _fill(graph: Graph, slots: np.ndarray, gaps: Gaps, order: Ints, done: int) -> tuple[int, int]:
    """Goes on from `done` for a while. Returns (how far it came, its work)."""
    for machine in range(0 if done else len(graph.machines)):
        gaps.stops[machine] = gaps.starts[machine] + 1
        _put(gaps.gaps[gaps.starts[machine]], 0, _NEVER, graph.size + machine, len(slots) - 1)
    work = 0
    while done < graph.size and work < _WORK_PER_CALL:
        node = order[done]
        step, slot, ready = at(graph.steps, node), at(slots, node), ready_at(graph, slots, node)[0]
        chosen, place, soonest, least_left = -1, 0, 0, 0
        for mode in range(step["first_mode"], step["modes_stop"]):
            calendar = graph.modes[mode]["calendar"]
            gap, ended, looks = _first_fit(graph, slots, gaps, node, mode, worked_by(graph.hours, calendar, ready))
            finish, left = end_of(graph.hours, calendar, ended), ended - gaps.gaps[gap]["begin"]
            work += 40 + 2 * looks
            if chosen < 0 or (finish, left) < (soonest, least_left):
                chosen, place, soonest, least_left, slot["ended"] = mode, gap, finish, left, ended
        set_mode(graph, slot, node, chosen)
        slot["end"] = soonest + step["wait"]
        if not graph.machines[slot["machine"]]["is_unlimited"]:
            work += _occupy(graph, gaps, node, slot["machine"], place, slot["ended"], slot["p"])
        done += 1
    return done, work
