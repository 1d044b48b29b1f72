"""Finds new places in the sequence for the nodes of a move, and for the steps of their jobs that must give way."""

import numpy as np

from solver.compiled import helper, inlined
from solver.model.plant.timing import end_of
from solver.searches.routes.graph import Graph
from solver.searches.routes.job_moves.sequence import STAYS, Sequence
from solver.searches.routes.schedule import at, effort_in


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
def give_way(graph: Graph, sequence: Sequence, anchor: int) -> None:
    """Moves the other steps of the anchor's job as far as its route needs."""
    kept, frozen = sequence.kept, sequence.state[0]["frozen"]
    for node in range(anchor - 1, at(graph.steps, anchor)["job_first"] - 1, -1):
        step, old = at(graph.steps, node), at(kept, node)
        latest, due = 2 * graph.size, 2**62
        for arc in range(step["succs"], step["succs_stop"]):
            latest = min(latest, _position(at(kept, graph.arcs[arc])))
            due = min(due, _expected_start(sequence, graph.arcs[arc]) - _lag(graph, sequence, node))
        if _position(old) > latest and old["place"] >= frozen:
            want(sequence, node, min(place_at(sequence, due), latest // 2), old["mode"], due)
    for node in range(anchor + 1, at(graph.steps, anchor)["job_stop"]):
        step, old = at(graph.steps, node), at(kept, node)
        soonest, ready = 0, step["release"]
        for arc in range(step["more_preds"] - 1, step["preds_stop"] if step["pred"] < graph.size else -1):
            soonest = max(soonest, _position(at(kept, graph.arcs[arc])))
            ready = max(ready, _expected_start(sequence, graph.arcs[arc]) + _lag(graph, sequence, graph.arcs[arc]))
        if old["wanted_place"] != STAYS:
            old["wanted_place"] = max(old["wanted_place"], (soonest + 1) // 2)
        elif _position(old) < soonest and old["place"] >= frozen:
            want(sequence, node, max(place_at(sequence, ready), (soonest + 1) // 2), old["mode"], ready)
    sequence.state[0]["work"] += 8 * (at(graph.steps, anchor)["job_stop"] - at(graph.steps, anchor)["job_first"])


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
