"""Finds new places in the sequence for the nodes of a move, and for the steps of their jobs that must give way."""

import numpy as np

from solver.compiled import helper, inlined
from solver.model.plant.timing import end_of
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.graph import Graph
from solver.searches.routes.job_moves.sequence import STAYS, Sequence
from solver.searches.routes.schedule import at, changeover, effort_in

_GAPS_SEEN = 6  # on each machine, by a step that gives way
_MODES_SEEN = 3


@inlined
def start_of_node(sequence: Sequence, node: int) -> int:
    """Returns a node's start in the accepted plan."""
    return int(at(sequence.starts, at(sequence.kept, node)["place"]))


@inlined
def finish_of_node(graph: Graph, sequence: Sequence, node: int) -> int:
    """Returns a node's finish in the accepted plan."""
    return end_of(graph.hours, at(sequence.slots, node)["calendar"], at(sequence.kept, node)["ended"])


@inlined
def want(sequence: Sequence, node: int, place: int, mode: int, start: int) -> None:
    """Adds a node to the move in hand. It goes before the node that is now at that place, and expects that start."""
    state, old = sequence.state[0], at(sequence.kept, node)
    if old["wanted_place"] == STAYS:
        sequence.movers[np.uint64(state["movers"])] = node
        state["movers"] += 1
    old["wanted_place"], old["wanted_mode"], old["wanted_start"] = max(place, state["frozen"]), mode, start


@inlined
def beside(graph: Graph, sequence: Sequence, node: int, mode: int, partner: int, is_after: bool) -> None:
    """Adds a node to the move in hand, directly before or after a partner."""
    start = finish_of_node(graph, sequence, partner) if is_after else start_of_node(sequence, partner)
    if at(sequence.kept, partner)["place"] > at(sequence.kept, node)["place"]:  # it leaves room behind it
        start -= at(sequence.slots, node)["p"] * (
            at(sequence.slots, node)["machine"] == at(graph.modes, mode)["machine"]
        )
    want(sequence, node, at(sequence.kept, partner)["place"] + is_after, mode, start)


@inlined
def place_at(sequence: Sequence, tick: int) -> int:
    """Returns the first place whose node starts at that tick or later."""
    frozen = sequence.state[0]["frozen"]
    sequence.state[0]["work"] += 25
    return frozen + int(np.searchsorted(sequence.starts[frozen:], tick))


@inlined
def neighbour_on(graph: Graph, sequence: Sequence, machine: int, place: int) -> int:
    """Returns the machine's last node before that place, or the machine's own node."""
    stride = sequence.state[0]["stride"]
    row = max(place - 1, 0) // stride
    if at(graph.machines, machine)["is_unlimited"]:
        return graph.size + machine
    for earlier in range(place - 1, row * stride - 1, -1):
        if at(sequence.machines, earlier) == machine:
            return int(at(sequence.order, earlier))
    return int(sequence.checkpoints[row, machine])


@inlined
def _position(old: np.void) -> int:
    """Twice its place in the trial, where odd numbers are the nodes that stay."""
    return 2 * old["place"] + 1 if old["wanted_place"] == STAYS else 2 * old["wanted_place"]


@inlined
def _expected_start(sequence: Sequence, node: int) -> int:
    old = at(sequence.kept, node)
    return start_of_node(sequence, node) if old["wanted_place"] == STAYS else int(old["wanted_start"])


@inlined
def _lag(graph: Graph, sequence: Sequence, node: int) -> int:
    """Returns about how long after a node's start its next step can begin."""
    old = at(sequence.kept, node)
    mode = old["mode"] if old["wanted_place"] == STAYS else old["wanted_mode"]
    return int(effort_in(graph, node, mode)["lead"] + at(graph.steps, node)["wait"])


@helper
def give_way(graph: Graph, sequence: Sequence, anchor: int, is_eager: bool) -> None:
    """Moves the other steps of the anchor's job as far as its route needs. If eager, all later ones get new places."""
    kept = sequence.kept
    for node in range(anchor - 1, at(graph.steps, anchor)["job_first"] - 1, -1):
        step = at(graph.steps, node)
        latest, due = 2 * graph.size, 2**62
        for arc in range(step["succs"], step["succs_stop"]):
            latest = min(latest, _position(at(kept, graph.arcs[arc])))
            due = min(due, _expected_start(sequence, graph.arcs[arc]) - _lag(graph, sequence, node))
        is_late = is_eager and _expected_start(sequence, node) > due
        if (_position(at(kept, node)) > latest or is_late) and at(kept, node)["place"] >= sequence.state[0]["frozen"]:
            _find_gap(graph, sequence, node, due, latest // 2, False)
    for node in range(anchor + 1, at(graph.steps, anchor)["job_stop"]):
        step, old = at(graph.steps, node), at(kept, node)
        soonest, ready = 0, step["release"]
        for arc in range(step["more_preds"] - 1, step["preds_stop"] if step["pred"] < graph.size else -1):
            soonest = max(soonest, _position(at(kept, graph.arcs[arc])))
            ready = max(ready, _expected_start(sequence, graph.arcs[arc]) + _lag(graph, sequence, graph.arcs[arc]))
        if old["place"] < sequence.state[0]["frozen"]:
            continue
        if old["wanted_place"] != STAYS:
            old["wanted_place"] = max(old["wanted_place"], (soonest + 1) // 2)
        elif _position(old) < soonest or is_eager:
            _find_gap(graph, sequence, node, ready, (soonest + 1) // 2, True)
    sequence.state[0]["work"] += 8 * (at(graph.steps, anchor)["job_stop"] - at(graph.steps, anchor)["job_first"])


@inlined
def _skipping(sequence: Sequence, node: int, other: int, is_later: bool) -> int:
    """Returns `other`, or if that is the node itself, its neighbour on that side."""
    if other != node:
        return other
    return int(at(sequence.kept, node)["after"] if is_later else at(sequence.kept, node)["before"])


@helper
def _find_gap(graph: Graph, sequence: Sequence, node: int, tick: int, limit: int, is_later: bool) -> None:
    """Moves a node to the cheapest of a few gaps from that tick on, or up to it. It does not pass the place `limit`.

    A gap costs the delay to the late jobs behind it, the changeover that it adds, and its distance from the tick.
    """
    state, kept, step = sequence.state[0], sequence.kept, at(graph.steps, node)
    near = place_at(sequence, tick)
    near = max(near, limit) if is_later else min(near, limit)
    urgency = at(graph.steps, step["job_stop"] - 1)["w"] * (0.1 + draw_quickly(state, 64) / 64) + 1e-3
    choices = int(step["modes_stop"] - step["first_mode"])
    mode = int(at(kept, node)["mode"])
    least = np.inf
    want(sequence, node, near, mode, tick)
    for _ in range(min(choices, _MODES_SEEN) if step["can_queue"] else 0):
        p = effort_in(graph, node, mode)["p"]
        before = _skipping(sequence, node, neighbour_on(graph, sequence, at(graph.modes, mode)["machine"], near), False)
        for _ in range(_GAPS_SEEN):
            after = _skipping(sequence, node, at(kept, before)["after"], True)
            added = changeover(graph, before, node, mode)
            start = finish_of_node(graph, sequence, before) + added
            start = max(start, tick) if is_later else start
            cost = urgency * (start + p - tick if is_later else abs(tick - start) / 4 + max(0, start - tick))
            if after < graph.size:
                onward = changeover(graph, node, after, at(kept, after)["mode"])
                cost += at(kept, after)["flow"] * max(0, start + p + onward - start_of_node(sequence, after))
                added += onward - at(kept, after)["lost"]
            cost += state["changeover_weight"] * added
            state["work"] += 14
            if cost < least:
                least = cost
                low = at(kept, before)["place"] + 1 if before < graph.size else 0
                high = at(kept, after)["place"] if after < graph.size else graph.size
                want(sequence, node, min(max(near, low), high), mode, start)
            if after >= graph.size if is_later else at(graph.steps, before)["is_fixed"]:
                break
            before = after if is_later else _skipping(sequence, node, at(kept, before)["before"], False)
        stride = 1 if choices <= _MODES_SEEN else 1 + draw_quickly(state, choices - 1)
        mode = step["first_mode"] + (mode - step["first_mode"] + stride) % choices


@inlined
def is_valid(graph: Graph, sequence: Sequence) -> bool:
    """Tells whether the move in hand leaves every node after those that it waits for."""
    kept = sequence.kept
    is_fine = True
    for mover in range(sequence.state[0]["movers"]):
        node = at(sequence.movers, mover)
        step, own = at(graph.steps, node), _position(at(kept, node))
        for arc in range(step["more_preds"] - 1, step["preds_stop"] if step["pred"] < graph.size else -1):
            is_fine &= _position(at(kept, graph.arcs[arc])) <= own
        for arc in range(step["succs"], step["succs_stop"]):
            is_fine &= _position(at(kept, graph.arcs[arc])) >= own
    return is_fine
