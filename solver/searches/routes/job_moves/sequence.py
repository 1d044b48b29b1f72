"""A plan as one sequence of all nodes, sorted by start, in which a move gives some nodes new places and modes.

Any such sequence that keeps the routes is a plan, so no move is lost to a cycle. A trial times the nodes from the first
place that changed. The cost is convex in the times, and a node's `flow`, the late weight whose critical path runs
through it, is the slope. So the delays known so far bound the whole change, and most trials end soon after the move.
With calendars, or a new choice of operator, that bound is only an estimate, and a few good moves are lost.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined
from solver.model.plant.timing import begun_at, end_of, worked_by
from solver.model.quantities import Ints
from solver.searches.routes.annealer import state_with
from solver.searches.routes.graph import Graph
from solver.searches.routes.schedule import (
    Schedule,
    all_free_at,
    at,
    begun_after,
    changeover,
    changeover_if_next,
    cost_at,
    delay_between,
    end_after,
    free_at,
    last_on,
    occupy,
    ready_at,
    set_mode,
    set_times,
    sort_key,
)

MOST_MOVERS = 256
STAYS = -1
_LEAST_STRIDE = 16  # places between checkpoints
_PLACES_PER_TEST = 12  # of the bound

# A node as it stands in the accepted plan, and what the move in hand does to it.
_TIMES = ("end", "ended", "finish", "lost", "flow", "passed_on", "delay", "handover", "wanted_start")
_NUMBERS = ("parent", "before", "after", "mode", "place", "reach", "wanted_place", "wanted_mode")
_KEPT = np.dtype([*((field, np.int64) for field in _TIMES), *((field, np.int32) for field in _NUMBERS)])
_COUNTS = ("lost", "best_lost", "is_unsaved", "movers", "frozen", "stride", "work_per_node")
_TRIAL = ("low", "high", "timed", "cost_change", "lost_change", "may_rechoose")
STATE = state_with(*_COUNTS, *_TRIAL, fractions=("changeover_weight", "gained"))


class Sequence(NamedTuple):
    """The first `frozen` places hold the fixed steps. `lost` is changeover time."""

    slots: np.ndarray  # by node: the times of the trial in hand, or else of the accepted plan
    kept: np.ndarray
    order: Ints
    starts: Ints  # by place
    machines: Ints  # by place
    trial: Ints  # the sequence on trial, from `low` to `high`
    movers: Ints
    checkpoints: np.ndarray  # at every `stride`-th place: each station's last node before it
    state: np.ndarray


def new_sequence(graph: Graph, schedule: Schedule, state: np.ndarray) -> Sequence:
    """Returns the arrays for a sequence that shares a schedule's slots and order."""
    slots, order, _ = schedule
    state["stride"] = stride = max(_LEAST_STRIDE, len(graph.machines))
    state["work_per_node"] = (9 if graph.is_simple else 20) + 15 * (len(graph.hours) > 1)
    kept = np.zeros(len(slots), _KEPT)
    kept["wanted_place"] = STAYS
    checkpoints = np.empty((graph.size // stride + 1, len(graph.machines)), np.int32)
    checkpoints[0] = np.arange(graph.size, len(slots))
    starts, machines, trial = np.zeros((3, graph.size), np.int64)
    return Sequence(slots, kept, order, starts, machines, trial, np.zeros(MOST_MOVERS, np.int64), checkpoints, state)


@inlined
def _rewind(graph: Graph, sequence: Sequence, place: int) -> None:
    """Gives each station the last node that it has before that place."""
    stride = sequence.state[0]["stride"]
    row = np.uint64(place) // np.uint64(stride)
    for station in range(len(graph.machines)):
        at(sequence.slots, graph.size + station)["before"] = sequence.checkpoints[row, np.uint64(station)]
    for earlier in range(np.int64(row) * stride, place):
        occupy(graph, sequence.slots, at(sequence.order, earlier))


@inlined
def _merge(graph: Graph, sequence: Sequence) -> bool:
    """Writes the trial's stretch of the sequence. Returns False if it is the same as before."""
    state, kept, movers = sequence.state[0], sequence.kept, sequence.movers
    low = graph.size
    high = 0
    for count in range(state["movers"]):  # an insertion sort by the new place, and then the old
        node = at(movers, count)
        key = at(kept, node)["wanted_place"], at(kept, node)["place"]
        low = min(low, key[0], key[1])
        high = max(high, key[0] - 1, key[1])
        while count and (at(kept, movers[count - 1])["wanted_place"], at(kept, movers[count - 1])["place"]) > key:
            movers[count] = movers[count - 1]
            count -= 1
        movers[count] = node
    filled = low
    merged = 0
    for place in range(low, high + 2):
        while merged < state["movers"] and at(kept, at(movers, merged))["wanted_place"] == place:
            sequence.trial[np.uint64(filled)] = at(movers, merged)
            filled += 1
            merged += 1
        if place <= high and at(kept, at(sequence.order, place))["wanted_place"] == STAYS:
            sequence.trial[np.uint64(filled)] = at(sequence.order, place)
            filled += 1
    state["low"] = low
    state["high"] = high
    return state["movers"] > 0


@inlined
def _rechosen(graph: Graph, slots: np.ndarray, node: int, mode: int) -> int:
    """Returns the mode that differs from this one only in taking the tools and operators that are free first."""
    seat = at(graph.modes, mode)
    soonest = all_free_at(graph, slots, mode)
    if soonest > free_at(graph, slots, seat["machine"]):
        for other in range(seat["first_sibling"], seat["siblings_stop"]):
            if all_free_at(graph, slots, other) < soonest:
                soonest = all_free_at(graph, slots, other)
                mode = other
    return mode


@inlined
def _time_next(graph: Graph, sequence: Sequence, node: int) -> tuple[int, int]:
    """Times a node as the next on its stations, and returns the changes in its cost and in its changeover."""
    slots = sequence.slots
    step, slot, old = at(graph.steps, node), at(slots, node), at(sequence.kept, node)
    before, lost = last_on(graph, slots, slot["machine"]), old["lost"]
    if graph.has_moulds:
        lost = changeover_if_next(graph, slots, node, slot["mode"])
    elif before != old["before"] or slot["mode"] != old["mode"]:
        lost = changeover(graph, before, node, slot["mode"])
    if graph.is_simple:
        ready = worked_by(graph.hours, slot["calendar"], ready_at(graph, slots, node)[0])
        slot["ended"] = begun_at(at(slots, before)["ended"], lost, ready) + slot["p"]
        slot["end"] = end_after(graph, step, end_of(graph.hours, slot["calendar"], slot["ended"]))
    else:
        _time_with_resources(graph, sequence, node, lost)
    occupy(graph, slots, node)
    end, is_same_mode = slot["end"], slot["mode"] == old["mode"]
    old["delay"] = slot["ended"] - old["ended"] if is_same_mode else delay_between(graph, old["end"], end)
    return cost_at(graph, step, end) - cost_at(graph, step, old["end"]) if step["w"] else 0, lost - old["lost"]


@inlined
def _time_with_resources(graph: Graph, sequence: Sequence, node: int, lost: int) -> None:
    """A node whose time changes anyway takes the tools and operators that are free first."""
    slots, slot = sequence.slots, at(sequence.slots, node)
    for attempt in range(2):
        begun = begun_after(graph, slots, node, slot["mode"], lost)
        if attempt or not sequence.state[0]["may_rechoose"] or begun + slot["p"] == at(sequence.kept, node)["ended"]:
            break
        mode = _rechosen(graph, slots, node, slot["mode"])
        if mode == slot["mode"]:
            break
        set_mode(graph, slot, node, mode)
    set_times(graph, slot, node, begun)


@inlined
def _still_to_come(kept: np.ndarray, node: int) -> int:
    """Returns what timing a node changes in the least cost of the nodes that are not timed yet."""
    old = at(kept, node)
    return old["passed_on"] * old["delay"] - old["flow"] * at(kept, old["parent"])["delay"]


@helper
def try_move(graph: Graph, sequence: Sequence, most: float) -> bool:
    """Times the move in hand, and tells whether it adds no more than `most`. Then call `accept` or `reject`."""
    state, kept = sequence.state[0], sequence.kept
    if not _merge(graph, sequence):
        return False
    _rewind(graph, sequence, state["low"])
    for mover in range(state["movers"]):
        node = at(sequence.movers, mover)
        set_mode(graph, at(sequence.slots, node), node, at(kept, node)["wanted_mode"])
    _time_trial(graph, sequence, most)
    state["work"] += 60 + len(graph.machines) + 4 * (state["high"] - state["low"])
    state["work"] += state["work_per_node"] * (state["timed"] - state["low"])
    change = state["cost_change"] + state["changeover_weight"] * state["lost_change"]
    return bool(state["timed"] == graph.size and change <= most)


@inlined
def _time_trial(graph: Graph, sequence: Sequence, most: float) -> None:
    """Times the nodes until the end, or until they must add more than `most`."""
    state, kept = sequence.state[0], sequence.kept
    stop = state["high"] + 1
    cost = lost = to_come = 0
    for place in range(state["low"], stop):
        its_cost, its_lost = _time_next(graph, sequence, at(sequence.trial, place))
        cost += its_cost
        lost += its_lost
    settled = stop
    for place in range(state["low"], stop):  # only now is every old parent of these nodes timed
        to_come += _still_to_come(kept, at(sequence.order, place))
        settled = max(settled, at(kept, at(sequence.order, place))["reach"] + 1)
    while stop < graph.size and (stop < settled or cost + to_come + state["changeover_weight"] * lost <= most):
        first = stop
        stop = min(max(stop + _PLACES_PER_TEST, settled), graph.size)
        for place in range(first, stop):
            its_cost, its_lost = _time_next(graph, sequence, at(sequence.order, place))
            cost += its_cost
            lost += its_lost
            to_come += _still_to_come(kept, at(sequence.order, place))
    state["timed"], state["cost_change"], state["lost_change"] = stop, cost, lost


@inlined
def _forget_move(sequence: Sequence) -> None:
    for mover in range(sequence.state[0]["movers"]):
        at(sequence.kept, at(sequence.movers, mover))["wanted_place"] = STAYS
    sequence.state[0]["movers"] = sequence.state[0]["timed"] = 0


@helper
def reject(graph: Graph, sequence: Sequence) -> None:
    """Takes back the move in hand, tried or not."""
    state = sequence.state[0]
    for place in range(state["low"], state["timed"]):
        node = at(sequence.order, place)
        slot, old = at(sequence.slots, node), at(sequence.kept, node)
        slot["end"], slot["ended"], slot["handover"], old["delay"] = old["end"], old["ended"], old["handover"], 0
        slot["finish"] = old["finish"]
        if slot["mode"] != old["mode"]:
            set_mode(graph, slot, node, old["mode"])
    _forget_move(sequence)


@helper
def accept(graph: Graph, sequence: Sequence) -> None:
    """Keeps the move that was tried."""
    state = sequence.state[0]
    for place in range(state["low"], state["high"] + 1):
        sequence.order[np.uint64(place)] = at(sequence.trial, place)
    state["cost"] += state["cost_change"]
    _forget_move(sequence)
    settle(graph, sequence, state["low"])


@helper
def settle(graph: Graph, sequence: Sequence, low: int) -> None:
    """Takes the slots' times from that place on as the accepted plan."""
    first = _sort_by_start(graph, sequence, low)
    _link(graph, sequence, first)
    _gather_flows(graph, sequence)
    state = sequence.state[0]
    state["work"] += (state["work_per_node"] + 5) * (graph.size - first) + 3 * graph.size


@inlined
def _sort_by_start(graph: Graph, sequence: Sequence, low: int) -> int:
    """Returns the first place that has changed."""
    order, starts, frozen = sequence.order, sequence.starts, sequence.state[0]["frozen"]
    first = low
    shifts = 0
    for source in range(low, graph.size):
        node = at(order, source)
        start = sort_key(graph, sequence.slots, node) if source >= frozen else 0
        place = source
        while place > frozen and at(starts, place - 1) > start:
            order[np.uint64(place)] = at(order, place - 1)
            starts[np.uint64(place)] = at(starts, place - 1)
            place -= 1
        order[np.uint64(place)] = node
        starts[np.uint64(place)] = start
        first = min(first, place)
        shifts += source - place
    sequence.state[0]["work"] += shifts
    return first


@inlined
def _link(graph: Graph, sequence: Sequence, first: int) -> None:
    """Notes each node's times, its neighbours on its machine and the parent that decides its start."""
    state, slots, kept = sequence.state[0], sequence.slots, sequence.kept
    _rewind(graph, sequence, first)
    row = first // state["stride"] + 1
    for place in range(first, graph.size):
        if place == row * state["stride"]:
            for station in range(len(graph.machines)):
                sequence.checkpoints[row, station] = last_on(graph, slots, station)
            row += 1
        node = at(sequence.order, place)
        slot, old = at(slots, node), at(kept, node)
        before = last_on(graph, slots, slot["machine"])
        if before != old["before"] or slot["mode"] != old["mode"] or graph.has_moulds:
            state["lost"] -= old["lost"]
            old["lost"] = changeover_if_next(graph, slots, node, slot["mode"])
            state["lost"] += old["lost"]
        old["end"], old["ended"], old["handover"], old["delay"] = slot["end"], slot["ended"], slot["handover"], 0
        old["finish"] = slot["finish"]
        old["before"], old["mode"], old["place"] = before, slot["mode"], place
        old["after"] = graph.size + slot["machine"]
        if not at(graph.machines, slot["machine"])["is_unlimited"]:
            at(kept, before)["after"] = node
        old["parent"] = _parent(graph, slots, node, before, old["lost"])
        sequence.machines[np.uint64(place)] = slot["machine"]
        occupy(graph, slots, node)
    for station in range(len(graph.machines)):
        last = last_on(graph, slots, station)
        if at(slots, last)["machine"] == station:  # and not a tool or an operator
            at(kept, last)["after"] = graph.size + station


@inlined
def _parent(graph: Graph, slots: np.ndarray, node: int, before: int, lost: int) -> int:
    slot = at(slots, node)
    free = at(slots, before)["ended"]
    if not graph.is_simple:
        seat = at(graph.modes, slot["mode"])
        free = free_at(graph, slots, slot["machine"])
        for use in range(seat["uses"], seat["uses_stop"]):
            if free_at(graph, slots, at(graph.uses, use)) > free:
                free = free_at(graph, slots, at(graph.uses, use))
                before = last_on(graph, slots, at(graph.uses, use))
        free = worked_by(graph.hours, slot["calendar"], free)
    return before if free + lost == slot["ended"] - slot["p"] else ready_at(graph, slots, node)[1]


@inlined
def _gather_flows(graph: Graph, sequence: Sequence) -> None:
    """Also notes each node's `reach`: the last place of another job's node whose start it decides."""
    kept = sequence.kept
    for node in range(len(kept)):
        at(kept, node)["passed_on"] = at(kept, node)["reach"] = 0
    for place in range(graph.size - 1, -1, -1):
        node = at(sequence.order, place)
        step, old = at(graph.steps, node), at(kept, node)
        old["flow"] = old["passed_on"] + (step["w"] if old["end"] > step["d"] else 0)
        parent = at(kept, old["parent"])
        parent["passed_on"] += old["flow"]
        if old["parent"] != step["pred"]:
            parent["reach"] = max(parent["reach"], place)
