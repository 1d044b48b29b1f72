"""Makes a change to a plan, works out only what it touches, and takes it back.

The cost is convex in the times, and `flow`, the late weight whose longest path runs through a node, is its slope. So
the delays that are known so far bound the whole change, and most changes are given up after a few nodes.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inlined, kernel
from solver.model.plant.timing import begun_at, end_of, worked_by
from solver.model.quantities import Ints
from solver.searches.routes.annealer import state_with
from solver.searches.routes.graph import Graph
from solver.searches.routes.schedule import (
    at,
    changeover,
    cost_at,
    delay_between,
    end_after,
    mode_on,
    ready_at,
    set_mode,
)

GIVEN_UP = 2**62

STATE = state_with("is_unsaved", "stamp", "moved", "noted", "low", "high", fractions=("gained",))
NOTE = np.dtype([("ended", np.int64), ("end", np.int64), ("node", np.int32), ("cause", np.int32)])


class Walk(NamedTuple):
    """A change relocates one node or two. Its seeds are the nodes that then follow another one than before."""

    slots: np.ndarray
    order: Ints
    origins: Ints  # for each node that has moved: the one that it followed
    seeds: Ints  # three for each: itself, and its old and its new follower
    marks: Ints  # by place: the stamp of the pass that must visit it
    notes: np.ndarray  # what to restore
    old_order: Ints
    stack: Ints
    state: np.ndarray


@inlined
def relocate(graph: Graph, walk: Walk, node: int, before: int) -> None:
    """Adds to the change that a node follows that one, on its machine."""
    slot, moved = at(walk.slots, node), walk.state[0]["moved"]
    walk.origins[moved], walk.seeds[3 * moved], walk.seeds[3 * moved + 1] = slot["before"], node, slot["after"]
    _link(graph, walk.slots, node, before)
    walk.seeds[3 * moved + 2] = slot["after"]
    walk.state[0]["moved"] += 1


@inlined
def _link(graph: Graph, slots: np.ndarray, node: int, before: int) -> None:
    slot, machine = at(slots, node), at(slots, before)["machine"]
    at(slots, slot["before"])["after"], at(slots, slot["after"])["before"] = slot["after"], slot["before"]
    slot["before"], slot["after"] = before, at(slots, before)["after"]
    if not at(graph.machines, machine)["is_unlimited"]:
        at(slots, before)["after"] = at(slots, slot["after"])["before"] = node
    if slot["machine"] != machine:
        set_mode(graph, slot, node, mode_on(graph, node, machine))


@inlined
def _late_weight(step: np.void, end: int) -> int:
    return step["w"] if end > step["d"] else 0


@inlined
def estimate(graph: Graph, slots: np.ndarray, node: int, last: int) -> int:
    """Returns the least that the change adds on a stretch of one machine, if no part arrives sooner than now."""
    ended, added = at(slots, at(slots, node)["before"])["ended"], 0
    while node < graph.size:
        step, slot = at(graph.steps, node), at(slots, node)
        ready = worked_by(graph.hours, slot["calendar"], ready_at(graph, slots, node)[0])
        ended = begun_at(ended, changeover(graph, slot["before"], node, slot["mode"]), ready) + slot["p"]
        end = end_after(graph, step, end_of(graph.hours, slot["calendar"], ended))
        passed_on = (slot["flow"] if node == last else slot["onward"]) - _late_weight(step, slot["end"])
        added += passed_on * delay_between(graph, slot["end"], end)
        added += cost_at(graph, step, end) - cost_at(graph, step, slot["end"])
        node = graph.size if node == last else slot["after"]
    return added


@inlined
def _mend_order(graph: Graph, walk: Walk) -> bool:
    """Pulls forward whatever a node now waits for. False if the change makes a cycle."""
    slots, state, low, high = walk.slots, walk.state[0], graph.size, -1
    for node in walk.seeds[: 3 * state["moved"]]:
        before = at(slots, node)["before"]
        if max(before, node) < graph.size and at(slots, before)["place"] > at(slots, node)["place"]:
            low, high = min(low, at(slots, node)["place"]), max(high, at(slots, before)["place"])
    state["low"], state["high"] = low, high
    state["work"] += 8 * max(0, high - low)
    unplaced, is_open = graph.size, graph.size + 1
    for place in range(low, high + 1):
        walk.old_order[place] = walk.order[place]
        at(slots, walk.order[place])["place"] = unplaced
    filled = low
    for place in range(low, high + 1):
        depth, walk.stack[0] = 0, walk.old_order[place]
        while depth >= 0 and at(slots, walk.stack[0])["place"] >= unplaced:
            node = walk.stack[depth]
            step, slot = at(graph.steps, node), at(slots, node)
            awaited = int(slot["before"] if at(slots, slot["before"])["place"] >= unplaced else step["pred"])
            for arc in range(step["more_preds"], step["preds_stop"]):
                if at(slots, graph.arcs[arc])["place"] >= unplaced:
                    awaited = graph.arcs[arc]
            if at(slots, awaited)["place"] == is_open:
                return False
            if at(slots, awaited)["place"] == unplaced:
                slot["place"], walk.stack[depth + 1], depth = is_open, awaited, depth + 1
            else:
                slot["place"], walk.order[filled] = filled, node
                filled, depth = filled + 1, depth - 1
    return True


@inlined
def _retime(graph: Graph, slots: np.ndarray, node: int) -> None:
    """Times a node of a simple graph from its predecessors on its route and on its machine."""
    slot = at(slots, node)
    ready, cause = ready_at(graph, slots, node)
    ready = worked_by(graph.hours, slot["calendar"], ready)
    begun = begun_at(at(slots, slot["before"])["ended"], changeover(graph, slot["before"], node, slot["mode"]), ready)
    slot["cause"] = slot["before"] if begun > ready else cause
    slot["ended"] = begun + slot["p"]
    slot["end"] = end_after(graph, at(graph.steps, node), end_of(graph.hours, slot["calendar"], slot["ended"]))


@inlined
def _mark(walk: Walk, slot: np.void, stamp: int) -> int:
    """1 if it was not marked yet."""
    if at(walk.marks, slot["place"]) == stamp:
        return 0
    walk.marks[np.uint64(slot["place"])], slot["pending"] = stamp, 0
    return 1


@inlined
def _pass_delay(walk: Walk, node: int, later: int, delay: int, stamp: int) -> tuple[int, int]:
    """(1 if newly marked, what that adds to the bound)."""
    slot = at(walk.slots, later)
    is_new, known = _mark(walk, slot, stamp), slot["pending"]
    if slot["parent"] == node:
        slot["pending"] = slot["flow"] * delay
    return is_new, slot["pending"] - known


@inlined
def propagate(graph: Graph, walk: Walk, most: int) -> int:
    """Times the change and returns what it adds to the total, or GIVEN_UP once that must be above `most`."""
    slots, state = walk.slots, walk.state[0]
    if not _mend_order(graph, walk):
        return GIVEN_UP
    stamp = state["stamp"] = state["stamp"] + 1
    place, last_seed, waiting, bound, noted = graph.size, 0, 0, 0, 0
    for node in walk.seeds[: 3 * state["moved"]]:
        if node < graph.size:
            place, last_seed = min(place, at(slots, node)["place"]), max(last_seed, at(slots, node)["place"])
            waiting += _mark(walk, at(slots, node), stamp)
    first = place
    while waiting:
        while at(walk.marks, place) != stamp:
            place += 1
        node = at(walk.order, place)
        step, slot, note = at(graph.steps, node), at(slots, node), at(walk.notes, noted)
        note["node"], note["ended"], note["end"], note["cause"] = node, slot["ended"], slot["end"], slot["cause"]
        _retime(graph, slots, node)
        noted, waiting = noted + 1, waiting - 1
        bound += cost_at(graph, step, slot["end"]) - cost_at(graph, step, note["end"]) - slot["pending"]
        if slot["end"] != note["end"]:
            delay = delay_between(graph, note["end"], slot["end"])
            for arc in range(step["succs"], step["succs_stop"]):
                is_new, more = _pass_delay(walk, node, graph.arcs[np.uint64(arc)], delay, stamp)
                waiting, bound = waiting + is_new, bound + more
        if slot["ended"] != note["ended"] and slot["after"] < graph.size:
            is_new, more = _pass_delay(walk, node, slot["after"], slot["ended"] - note["ended"], stamp)
            waiting, bound = waiting + is_new, bound + more
        if bound > most and place >= last_seed:
            bound = GIVEN_UP
            break
        place += 1
    state["noted"] = noted
    state["work"] += 22 * noted + (place - first) // 2
    return bound


@inlined
def take_back(graph: Graph, walk: Walk) -> None:
    """Restores the times, the order and the sequences from before the change."""
    state = walk.state[0]
    for number in range(state["noted"]):
        note = at(walk.notes, number)
        slot = at(walk.slots, note["node"])
        slot["ended"], slot["end"], slot["cause"] = note["ended"], note["end"], note["cause"]
    for place in range(state["low"], state["high"] + 1):
        walk.order[place] = walk.old_order[place]
        at(walk.slots, walk.order[place])["place"] = place
    for moved in range(state["moved"] - 1, -1, -1):
        _link(graph, walk.slots, walk.seeds[3 * moved], walk.origins[moved])


@inlined
def _gather_flow(graph: Graph, slots: np.ndarray, node: int) -> None:
    """Works out a node's flow from those of the nodes whose starts it decides."""
    step, slot = at(graph.steps, node), at(slots, node)
    flow = _late_weight(step, slot["end"])
    for arc in range(step["succs"], step["succs_stop"]):
        later = at(slots, graph.arcs[np.uint64(arc)])
        flow += later["flow"] if later["parent"] == node and later["before"] != node else 0
    after = at(slots, slot["after"])
    slot["onward"], slot["flow"] = flow, flow + (after["flow"] if after["parent"] == node else 0)


@kernel
def find_flows(graph: Graph, walk: Walk) -> None:
    """Works out the flows of a schedule that has just been laid out."""
    for node in walk.order:
        _retime(graph, walk.slots, node)
        walk.slots[node]["parent"] = walk.slots[node]["cause"]
    for node in walk.order[::-1]:
        _gather_flow(graph, walk.slots, node)


@inlined
def keep(graph: Graph, walk: Walk) -> None:
    """Brings the flows up to date, from the nodes whose longest paths or lateness have changed."""
    slots, state = walk.slots, walk.state[0]
    stamp = state["stamp"] = state["stamp"] + 1
    place = waiting = 0
    for number in range(state["noted"]):
        note = at(walk.notes, number)
        step, slot = at(graph.steps, note["node"]), at(slots, note["node"])
        crosses_due_date = _late_weight(step, slot["end"]) != _late_weight(step, note["end"])
        if note["node"] in walk.seeds[: 3 * state["moved"]] or crosses_due_date or slot["cause"] != slot["parent"]:
            for node in (note["node"], slot["parent"], slot["cause"]):
                if node < graph.size:
                    place, waiting = max(place, at(slots, node)["place"]), waiting + _mark(walk, at(slots, node), stamp)
            slot["parent"] = slot["cause"]
    first, visits = place, 0
    while waiting:
        while at(walk.marks, place) != stamp:
            place -= 1
        slot = at(slots, at(walk.order, place))
        old = slot["flow"]
        _gather_flow(graph, slots, at(walk.order, place))
        if slot["flow"] != old and slot["parent"] < graph.size:
            waiting += _mark(walk, at(slots, slot["parent"]), stamp)
        place, waiting, visits = place - 1, waiting - 1, visits + 1
    state["work"] += 20 * visits + 5 * state["noted"] + (first - place) // 2
