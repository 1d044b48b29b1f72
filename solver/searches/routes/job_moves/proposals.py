"""The moves: a job follows another, two jobs swap, a run of one family moves, or one operation does.

On a line, an order that passes another on one machine must pass it on all, so moving one operation hardly ever pays.
Each move starts from an anchor, and a partner some way off on a machine that the anchor may use.
"""

import numpy as np

from solver.compiled import helper, inlined
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.graph import Graph
from solver.searches.routes.job_moves.placing import (
    beside,
    give_way,
    is_valid,
    neighbour_on,
    place_at,
    start_of_node,
    want,
)
from solver.searches.routes.job_moves.sequence import MOST_MOVERS, STAYS, Sequence
from solver.searches.routes.schedule import at, mode_on

KINDS = FOLLOW, SWAP, RUN, SINGLE, REINSERT = range(5)

_TRIES_TO_PICK = 3  # an anchor that a late job waits for
_ANY_MODE = 40  # percent of the moves, in which the anchor draws a mode
_KEEPING_MACHINES = 25  # percent of the jobs that follow, in which some steps stay on their machines
_DISTANCES = np.exp(np.linspace(0, np.log(40), 64)).astype(np.int64)  # log-uniform, in places on a machine
_LONGEST_RUN = 16
_FARTHEST_RUN = 80


@helper
def propose(graph: Graph, sequence: Sequence, kind: int) -> bool:
    """Puts a random move of that kind in hand, and tells whether it keeps all routes and links."""
    state, kept = sequence.state[0], sequence.kept
    state["work"] += 120
    node = 0
    for _ in range(_TRIES_TO_PICK):
        node = at(sequence.order, state["frozen"] + draw_quickly(state, graph.size - state["frozen"]))
        if at(kept, node)["flow"] and at(graph.steps, node)["can_queue"]:
            break
    step = at(graph.steps, node)
    if not step["can_queue"] or step["job_stop"] - step["job_first"] > MOST_MOVERS // 2:
        return False
    is_later = draw_quickly(state, 2) == 1
    mode = int(at(kept, node)["mode"])
    if draw_quickly(state, 100) < _ANY_MODE:
        mode = step["first_mode"] + draw_quickly(state, int(step["modes_stop"] - step["first_mode"]))
    machine = int(at(graph.modes, mode)["machine"])
    if kind == RUN:
        _move_run(graph, sequence, node, machine, is_later)
        return is_valid(graph, sequence)
    partner = _partner(graph, sequence, node, machine, is_later)
    if partner >= graph.size:  # the machine has no work on that side
        want(sequence, node, at(kept, node)["place"], mode, start_of_node(sequence, node))
        return mode != at(kept, node)["mode"]
    is_after = is_later
    if mode != at(kept, node)["mode"] or at(graph.steps, partner)["family"] == step["family"]:
        is_after = is_later == (draw_quickly(state, 4) > 0)
    if kind in (SINGLE, REINSERT):
        beside(graph, sequence, node, mode, partner, is_after)
        give_way(graph, sequence, node, kind == REINSERT)
    elif at(graph.steps, partner)["job"] != step["job"]:
        for side in range(1 + (kind == SWAP)):
            _follow(graph, sequence, partner if side else node, node if side else partner, is_after and kind == FOLLOW)
    return is_valid(graph, sequence)


@inlined
def _next(sequence: Sequence, node: int, is_later: bool) -> int:
    return int(at(sequence.kept, node)["after"] if is_later else at(sequence.kept, node)["before"])


@inlined
def _nearest(graph: Graph, sequence: Sequence, node: int, machine: int, is_later: bool) -> int:
    """Returns the machine's first node on that side of the given one."""
    if machine == at(sequence.slots, node)["machine"]:
        return _next(sequence, node, is_later)
    before = neighbour_on(graph, sequence, machine, at(sequence.kept, node)["place"])
    return _next(sequence, before, True) if is_later else before


@inlined
def _partner(graph: Graph, sequence: Sequence, node: int, machine: int, is_later: bool) -> int:
    """Returns a node some way off on the machine. With changeovers it is often the next of the same family."""
    state = sequence.state[0]
    other = _nearest(graph, sequence, node, machine, is_later)
    distance = _DISTANCES[draw_quickly(state, len(_DISTANCES))]
    family = at(graph.steps, node)["family"]
    seeks_family = graph.has_changeovers and draw_quickly(state, 2) == 1
    if seeks_family:
        distance = _DISTANCES[draw_quickly(state, len(_DISTANCES) * 2 // 3)]
    for walked in range(1, _FARTHEST_RUN if other < graph.size else 0):
        own = at(graph.steps, other)["family"]
        splits_run = graph.has_changeovers and own == at(graph.steps, _next(sequence, other, is_later))["family"]
        if walked >= distance and (own == family or not (seeks_family or splits_run)):
            break
        if at(graph.steps, _next(sequence, other, is_later))["is_fixed"]:
            break
        other = _next(sequence, other, is_later)
        state["work"] += 2
    return other


@helper
def _follow(graph: Graph, sequence: Sequence, node: int, leader: int, is_after: bool) -> None:
    """Puts each step of a node's job beside the leader's step on a machine that it may use.

    A step without such a partner shifts by as much as the last one did.
    """
    state, kept, slots = sequence.state[0], sequence.kept, sequence.slots
    step, lead = at(graph.steps, node), at(graph.steps, leader)
    if state["movers"] + step["job_stop"] - step["job_first"] > MOST_MOVERS or at(kept, node)["wanted_place"] != STAYS:
        return
    shift = start_of_node(sequence, leader) - start_of_node(sequence, node)
    unmatched = int(lead["job_first"])
    keeps_machines = draw_quickly(state, 100) < _KEEPING_MACHINES
    for own in range(step["job_first"], step["job_stop"]):
        if at(kept, own)["place"] < state["frozen"]:
            continue
        mode = -1
        partner = unmatched
        while mode < 0 and partner < lead["job_stop"] and at(graph.steps, own)["can_queue"]:
            machine = at(slots, partner)["machine"]
            mode = at(kept, own)["mode"] if machine == at(slots, own)["machine"] else mode_on(graph, own, machine)
            partner += 1
        state["work"] += 25 + 4 * (partner - unmatched)
        if mode >= 0:
            unmatched = partner
            is_kept = own != node and keeps_machines and draw_quickly(state, 2) == 0
            beside(graph, sequence, own, at(kept, own)["mode"] if is_kept else mode, partner - 1, is_after)
            shift = start_of_node(sequence, partner - 1) - start_of_node(sequence, own)
        else:
            start = start_of_node(sequence, own) + shift
            want(sequence, own, place_at(sequence, start), at(kept, own)["mode"], start)
    give_way(graph, sequence, step["job_first"], False)


@inlined
def _move_run(graph: Graph, sequence: Sequence, node: int, machine: int, is_later: bool) -> None:
    """Moves the jobs of a run of one family, or its part from the node to one end, to the edge of another run."""
    state, steps = sequence.state[0], graph.steps
    family = at(steps, node)["family"]
    front = back = node
    count = 1
    for is_front in (True, False):
        is_wanted = is_front or draw_quickly(state, 2) == 1
        while is_wanted and count < _LONGEST_RUN:
            other = _next(sequence, front if is_front else back, is_later == is_front)
            if at(steps, other)["is_fixed"] or at(steps, other)["family"] != family:
                break
            front, back = (other, back) if is_front else (front, other)
            count += 1
    edge = _nearest(graph, sequence, front, machine, is_later)
    if at(steps, edge)["is_fixed"]:
        return
    seeks_family = draw_quickly(state, 2) == 1
    runs = _FARTHEST_RUN if seeks_family else _DISTANCES[draw_quickly(state, len(_DISTANCES) // 2)]
    is_after = is_later
    for _ in range(_FARTHEST_RUN):
        state["work"] += 3
        if seeks_family and at(steps, edge)["family"] == family:
            is_after = not is_later
            break
        other = _next(sequence, edge, is_later)
        runs -= at(steps, other)["family"] != at(steps, edge)["family"]
        if at(steps, other)["is_fixed"] or not runs:
            break
        edge = other
    node = back if is_later else front
    for _ in range(count):
        if at(steps, node)["job"] != at(steps, edge)["job"]:
            _follow(graph, sequence, node, edge, is_after)
        node = _next(sequence, node, True)
