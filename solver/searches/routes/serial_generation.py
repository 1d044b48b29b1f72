"""Serial schedule generation (Kelley, 1963): each operation of a ranking in turn takes the earliest gap that holds it.

An operation that is placed never moves again. So the first of the ranking get the times that they want, and the later
ones fill what is left between them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.plant.routes import Decisions
from solver.model.plant.timing import begun_at, end_of, start_of, worked_by
from solver.model.quantities import Floats, Ints
from solver.searches.routes.graph import Graph, Layout, Plan
from solver.searches.routes.schedule import (
    allowed_by_route,
    at,
    changeover,
    effort_in,
    has_left,
    new_schedule,
    plan_of,
    plan_on,
    remount,
    set_mode,
    set_times,
)

_GAP = np.dtype([("begin", np.int64), ("end", np.int64), ("before", np.int32), ("after", np.int32)])
_NEVER = 2**62
_WORK_PER_CALL = 5_000_000
_BEFORE_FIRM_DATE, _BEFORE_LOCK, _LOCKED_AND_FREE = range(1, 4)  # tiers of urgency


class Gaps(NamedTuple):
    """Each station's free stretches, in order and on the plant's clock. The last never ends."""

    gaps: np.ndarray
    starts: Ints
    stops: Ints
    shortest: Ints  # a gap below its station's shortest operation is forgotten
    reserved: Ints  # by node: the changeover for which its tools and operators are held


class SerialGenerator:
    """Makes plans from rankings of the nodes. `check` is called every few milliseconds."""

    def __init__(self, graph: Graph, check: Callable[[], None] = lambda: None) -> None:
        self._graph = graph
        self._check = check
        self._schedule = new_schedule(graph)
        self.work = 0
        steps = graph.steps[: graph.size]
        pools = len(graph.pool_starts) - 1
        pool_of = np.arange(pools).repeat(np.diff(graph.pool_starts))
        takers = np.append(pool_of, pool_of.repeat(graph.modes["uses_stop"] - graph.modes["uses"]))
        stations, takers = np.divmod(np.unique(np.append(graph.modes["machine"], graph.uses) * pools + takers), pools)
        counts = np.bincount(steps["pool"], minlength=pools)
        room = np.bincount(stations, counts[takers], len(graph.machines)).astype(np.int64) + 2
        by_pool = np.full(pools, _NEVER)
        np.minimum.at(by_pool, steps["pool"], steps["p"])
        shortest = np.full(len(room), _NEVER)
        np.minimum.at(shortest, stations, by_pool[takers])
        reserved = np.zeros(graph.size, np.int64)
        self._gaps = Gaps(np.empty(room.sum(), _GAP), room.cumsum() - room, np.zeros_like(room), shortest, reserved)

    def fill(self, rank: Floats | Ints, mode: Ints | None = None) -> Plan:
        """Returns the plan for a ranking. A node without a mode, or with -1, takes the one that finishes it first."""
        graph = self._graph
        order = in_route_order(self._graph, rank)
        mode = np.full(graph.size, -1) if mode is None else mode
        done = 0
        while done < graph.size:
            self._check()
            done, work = _fill(graph, self._schedule.slots, self._gaps, order, mode, done)
            self.work += work
        filled = plan_on(graph, self._schedule)
        return plan_of(graph, np.argsort(filled.start, kind="stable"), filled.mode)


def with_commitments_first(graph: Graph, plan: Plan, check: Callable[[], None] = lambda: None) -> Plan:
    """Returns a plan that misses its locks and firm dates by less, if booking those first gives one."""
    if not plan.score.lock_delay + plan.score.firm_delay:
        return plan
    tier, deadline = np.zeros((2, graph.size), np.int64)
    _find_urgency(graph, tier, deadline)
    generator, plans = SerialGenerator(graph, check), [plan]
    for tiers in (tier, np.minimum(tier, _BEFORE_LOCK)):
        rank = np.argsort(np.lexsort((plan.start, deadline * (tier > 0), -tiers)))
        plans.append(generator.fill(rank, np.where(tier > 0, -1, plan.mode)))
    return min(plans, key=lambda each: each.score)


def plan_by_rank(graph: Graph, rank: Floats | Ints, mode: np.ndarray) -> Plan:
    """Returns the plan in which each station works in the sequence of the ranking, and no gap is filled."""
    return plan_of(graph, in_route_order(graph, rank), mode)


def plan_for(layout: Layout, decisions: Decisions) -> Plan:
    """Returns decisions as a plan in terms of nodes."""
    return plan_by_rank(layout.graph, *layout.nodes_of(decisions))


def in_route_order(graph: Graph, rank: Floats | Ints) -> Ints:
    """Returns the nodes by rank, but the fixed ones first, and none before one that it waits for."""
    rank = rank.astype(np.float64)
    _make_consistent(graph, rank, rank.min())
    return np.argsort(rank, kind="stable")


@kernel
def _make_consistent(graph: Graph, rank: Floats, lowest: float) -> None:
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


@kernel
def _find_urgency(graph: Graph, tier: Ints, deadline: Ints) -> None:
    """Gives each node the tier and the time of the most urgent lock or firm date that waits for it."""
    for node in range(graph.size - 1, -1, -1):
        step = graph.steps[node]
        if step["lock"] >= 0 or step["is_firm"]:
            tier[node] = _BEFORE_LOCK if step["lock"] >= 0 else _BEFORE_FIRM_DATE
            deadline[node] = step["lock"] if step["lock"] >= 0 else step["d"]
        for arc in range(step["succs"], step["succs_stop"]):
            later = graph.arcs[arc]
            if (tier[later], -deadline[later]) > (tier[node], -deadline[node]):
                tier[node] = tier[later]
                deadline[node] = deadline[later]
        if step["lock"] >= 0 and step["pred"] >= graph.size:
            tier[node] = _LOCKED_AND_FREE


@inlined
def _gap_until(gaps: Gaps, low: int, station: int, tick: int) -> int:
    """Returns the station's first gap from `low` on that lasts until that tick."""
    if at(gaps.gaps, low)["end"] >= tick:
        return low
    return low + int(np.searchsorted(gaps.gaps["end"][low : gaps.stops[station] - 1], tick))


@inlined
def _leaves_room(graph: Graph, slots: np.ndarray, gaps: Gaps, gap: np.void, node: int, finish: int) -> bool:
    """Tells whether the operation after a gap keeps its time if the node comes before it and finishes then."""
    if gap["end"] == _NEVER or finish > gap["end"]:
        return bool(gap["end"] == _NEVER)
    after = at(slots, gap["after"])
    lost = changeover(graph, node, gap["after"], after["mode"])
    is_held = at(graph.modes, after["mode"])["uses"] < at(graph.modes, after["mode"])["uses_stop"]
    if is_held and lost > at(gaps.reserved, gap["after"]):
        return False
    return bool(worked_by(graph.hours, after["calendar"], finish) + lost <= after["ended"] - after["p"])


@inlined
def _strands(graph: Graph, slots: np.ndarray, gaps: Gaps, gap: np.void, machine: int) -> bool:
    """Tells whether taking a mould to that machine in this gap leaves its next operation too little time to set up."""
    after = at(slots, gap["after"])
    if gap["end"] == _NEVER or after["machine"] == machine:
        return False
    return bool(at(gaps.reserved, gap["after"]) < remount(graph, gap["after"], gap["after"], after["mode"]))


@helper
def _first_fit(graph: Graph, slots: np.ndarray, gaps: Gaps, node: int, mode: int) -> tuple[int, int, int]:
    """Returns the machine's gap that a node takes in that mode, the working time at which it begins, and the work."""
    seat = at(graph.modes, mode)
    calendar = seat["calendar"]
    p = effort_in(graph, node, mode)["p"]
    ready = allowed_by_route(graph, slots, node, mode)
    place = gaps.starts[seat["machine"]]
    work = 40
    while True:
        place = _gap_until(gaps, place, seat["machine"], end_of(graph.hours, calendar, ready + p))
        gap = at(gaps.gaps, place)
        lost = changeover(graph, gap["before"], node, mode)
        opens = worked_by(graph.hours, calendar, gap["begin"])
        begun = begun_at(opens, lost, ready)
        use = seat["uses"]
        while use < seat["uses_stop"]:  # until all of them have a gap at once
            station = at(graph.uses, use)
            own = _gap_until(gaps, gaps.starts[station], station, end_of(graph.hours, calendar, begun + p))
            if use < seat["moulds_stop"]:
                while _strands(graph, slots, gaps, at(gaps.gaps, own), seat["machine"]):
                    own += 1
                if has_left(graph, mode, gap["before"], at(gaps.gaps, own)["before"]):
                    lost = max(lost, remount(graph, gap["before"], node, mode))
            free = worked_by(graph.hours, calendar, at(gaps.gaps, own)["begin"])
            use = seat["uses"] if max(free, opens) + lost > begun else use + 1
            begun = begun_at(max(free, opens), lost, begun)
            ready = max(ready, free)
            work += 20
        work += 4
        if _leaves_room(graph, slots, gaps, gap, node, end_of(graph.hours, calendar, begun + p)):
            return place, begun, work
        place += 1


@inlined
def _put(gap: np.void, begin: int, end: int, before: int, after: int) -> None:
    gap["begin"], gap["end"], gap["before"], gap["after"] = begin, end, before, after


@helper
def _occupy(graph: Graph, gaps: Gaps, node: int, station: int, place: int, start: int, finish: int) -> int:
    """Takes a stretch out of a station's gap, and returns the number of gaps that moved."""
    records = gaps.gaps
    stop = gaps.stops[station]
    begin, end = records[place]["begin"], records[place]["end"]
    before, after = records[place]["before"], records[place]["after"]
    keeps_left = start - begin >= gaps.shortest[station] and not graph.steps[node]["is_fixed"]
    keeps_right = end - finish >= gaps.shortest[station] or end == _NEVER
    growth = int(keeps_left) + int(keeps_right) - 1
    if growth:
        for count in range(stop - place - 1):
            source = stop - 1 - count if growth > 0 else place + 1 + count
            records[source + growth] = records[source]
    if keeps_left:
        _put(records[place], begin, start, before, node)
    if keeps_right:
        _put(records[place + keeps_left], finish, end, node, after)
    gaps.stops[station] += growth
    return (stop - place) * abs(growth)


@inlined
def _take(graph: Graph, slots: np.ndarray, gaps: Gaps, node: int, place: int) -> int:
    """Books a timed node on all its stations, and returns the work."""
    slot = at(slots, node)
    seat = at(graph.modes, slot["mode"])
    begun = slot["ended"] - slot["p"]
    finish = slot["finish"]
    before = gaps.gaps[place]["before"]
    gaps.reserved[node] = changeover(graph, before, node, slot["mode"])
    for use in range(seat["uses"], seat["moulds_stop"]):
        own = _gap_until(gaps, gaps.starts[at(graph.uses, use)], at(graph.uses, use), finish)
        if has_left(graph, slot["mode"], before, at(gaps.gaps, own)["before"]):
            gaps.reserved[node] = max(gaps.reserved[node], remount(graph, before, node, slot["mode"]))
    work = 0
    if not graph.machines[slot["machine"]]["is_unlimited"]:
        start = start_of(graph.hours, slot["calendar"], begun)
        work += _occupy(graph, gaps, node, int(slot["machine"]), place, start, finish)
    for use in range(seat["uses"], seat["uses_stop"]):
        station = at(graph.uses, use)
        start = start_of(graph.hours, slot["calendar"], begun - gaps.reserved[node])
        own = _gap_until(gaps, gaps.starts[station], station, finish)
        work += _occupy(graph, gaps, node, station, own, start, finish)
    return work


@kernel
def _fill(graph: Graph, slots: np.ndarray, gaps: Gaps, order: Ints, given: Ints, done: int) -> tuple[int, int]:
    """Goes on from `done` for a while, and returns how far it came and its work."""
    for station in range(0 if done else len(graph.machines)):
        gaps.stops[station] = gaps.starts[station] + 1
        _put(gaps.gaps[gaps.starts[station]], 0, _NEVER, graph.size + station, len(slots) - 1)
    work = 0
    while done < graph.size and work < _WORK_PER_CALL:
        node = order[done]
        step = at(graph.steps, node)
        chosen = -1
        chosen_place = chosen_begun = soonest = least_idle = 0
        first = given[node] if given[node] >= 0 else step["first_mode"]
        for mode in range(first, first + 1 if given[node] >= 0 else step["modes_stop"]):
            place, begun, effort = _first_fit(graph, slots, gaps, node, mode)
            finish = end_of(graph.hours, graph.modes[mode]["calendar"], begun + effort_in(graph, node, mode)["p"])
            idle = finish - gaps.gaps[place]["begin"]
            work += effort
            if chosen < 0 or (finish, idle) < (soonest, least_idle):
                chosen, chosen_place, chosen_begun, soonest, least_idle = mode, place, begun, finish, idle
        set_mode(graph, at(slots, node), node, chosen)
        set_times(graph, at(slots, node), node, chosen_begun)
        work += _take(graph, slots, gaps, node, chosen_place)
        done += 1
    return done, work
