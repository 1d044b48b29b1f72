"""Proposes changes around an operation that a late job is queueing at."""

import numpy as np

from solver.compiled import inlined
from solver.model.plant.timing import end_of, worked_by
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.annealing.change import GIVEN_UP, Walk, estimate, relocate
from solver.searches.routes.graph import Graph
from solver.searches.routes.schedule import at, mode_on, ready_at

_TRIES_TO_PICK = 30
_ANY_NODE, _OTHER_MACHINE, _FARTHER, _EXCHANGE = 15, 50, 55, 15  # percent of the tries
_FARTHEST = 20  # neighbours that a node may pass
_NEARBY = 100  # places in which to look for an operation of another machine


@inlined
def propose(graph: Graph, walk: Walk) -> int:
    """Relocates a random node or two, and returns the least that this seems to add to the cost."""
    state, slots = walk.state[0], walk.slots
    node, is_any = 0, draw_quickly(state, 100) < _ANY_NODE
    for _ in range(_TRIES_TO_PICK):
        node = draw_quickly(state, graph.size)
        slot, state["work"] = at(slots, node), state["work"] + 8
        if is_any or (slot["flow"] and slot["parent"] == slot["before"]):
            break
    before, kind = int(at(slots, node)["before"]), draw_quickly(state, 100)
    mover = before if kind & 1 and before < graph.size else node
    step = at(graph.steps, mover)
    state["moved"], state["noted"], state["low"], state["high"] = 0, 0, 0, -1
    if step["is_fixed"] or not step["can_queue"]:
        return GIVEN_UP
    if kind < _OTHER_MACHINE and step["modes_stop"] - step["first_mode"] > 1:
        return _to_another_machine(graph, walk, mover)
    return _within_its_machine(graph, walk, mover, mover == before)


@inlined
def _reach(state: np.void) -> int:
    """Draws how many neighbours a node passes: mostly one, and seldom many."""
    if draw_quickly(state, 100) >= _FARTHER:
        return 1
    return 2 + draw_quickly(state, 1 + draw_quickly(state, 1 + draw_quickly(state, _FARTHEST)))


@inlined
def _within_its_machine(graph: Graph, walk: Walk, node: int, is_forwards: bool) -> int:
    """The node passes some of its neighbours, or changes places with the last of them."""
    passed, origin, follower = node, at(walk.slots, node)["before"], at(walk.slots, node)["after"]
    for _ in range(_reach(walk.state[0])):
        further = at(walk.slots, passed)["after"] if is_forwards else at(walk.slots, passed)["before"]
        if at(graph.steps, further)["is_fixed"]:
            break
        passed = further
        walk.state[0]["work"] += 8
    if passed == node:
        return GIVEN_UP
    relocate(graph, walk, node, passed if is_forwards else at(walk.slots, passed)["before"])
    if draw_quickly(walk.state[0], 100) < _EXCHANGE and passed not in (origin, follower):
        relocate(graph, walk, passed, origin)
    first, last = (at(walk.slots, origin)["after"], at(walk.slots, node)["after"]) if is_forwards else (node, follower)
    return estimate(graph, walk.slots, first, last)


@inlined
def _to_another_machine(graph: Graph, walk: Walk, node: int) -> int:
    """It goes there at about its present time or sooner, alone or in exchange for the operation that it finds."""
    state, slots, step, slot = walk.state[0], walk.slots, at(graph.steps, node), at(walk.slots, node)
    mode = step["first_mode"] + draw_quickly(state, step["modes_stop"] - step["first_mode"] - 1)
    machine = int(graph.modes[mode + (mode >= slot["mode"])]["machine"])
    finish = end_of(graph.hours, slot["calendar"], slot["ended"])
    earliest = max(ready_at(graph, slots, node)[0], finish - slot["p"] * 3)
    tick = earliest + int((finish - earliest) / 16 * draw_quickly(state, 20))
    time = worked_by(graph.hours, graph.machines[machine]["calendar"], tick)
    before = _last_ended_by(graph, walk, machine, time, slot["place"])
    after, own_machine, origin = int(at(slots, before)["after"]), slot["machine"], slot["before"]
    first = follower = slot["after"]
    relocate(graph, walk, node, before)
    if not at(graph.steps, after)["is_fixed"] and draw_quickly(state, 2) and mode_on(graph, after, own_machine) >= 0:
        relocate(graph, walk, after, origin)
        first = after
    return estimate(graph, slots, first, follower) + estimate(graph, slots, node, slot["after"])


@inlined
def _last_ended_by(graph: Graph, walk: Walk, machine: int, time: int, near: int) -> int:
    """But none before a fixed one. The ring's own node if there is none."""
    slots, node = walk.slots, graph.size + machine
    if at(graph.machines, machine)["is_unlimited"]:
        return node
    node, steps = int(at(slots, node)["before"]), 0
    for place in range(near - 1, max(-1, near - _NEARBY), -1):
        steps += 1
        if at(slots, at(walk.order, place))["machine"] == machine:
            node = at(walk.order, place)
            break
    while not at(graph.steps, node)["is_fixed"] and at(slots, node)["ended"] > time:
        node, steps = at(slots, node)["before"], steps + 1
    after = at(slots, node)["after"]
    while after < graph.size and (at(slots, after)["ended"] <= time or at(graph.steps, after)["is_fixed"]):
        node, after, steps = after, at(slots, after)["after"], steps + 1
    walk.state[0]["work"] += 3 * steps
    return node
