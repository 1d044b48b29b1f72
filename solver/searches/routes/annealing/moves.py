"""Proposes changes around an operation that a late job is queueing at."""

import numpy as np

from solver.compiled import inlined
from solver.model.plant.timing import end_of, worked_by
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.annealing.change import LONGEST_STRETCH, Walk
from solver.searches.routes.graph import Graph
from solver.searches.routes.schedule import at, mode_on, ready_at

_TRIES_TO_PICK = 30
_ANY_NODE, _OTHER_MACHINE, _FARTHER, _EXCHANGE = 15, 50, 55, 15  # percent of the tries
_NEARBY = 100  # places in which to look for an operation of another machine


@inlined
def propose(graph: Graph, walk: Walk) -> bool:
    """Writes a random move into the walk's stretches, and tells whether it found one."""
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
    if step["is_fixed"] or not step["can_queue"]:
        return False
    if kind < _OTHER_MACHINE and step["modes_stop"] - step["first_mode"] > 1:
        return _to_another_machine(graph, walk, mover)
    return before < graph.size and _within_its_machine(graph, walk, mover, mover == before)


@inlined
def _reach(state: np.void) -> int:
    """Draws how many neighbours a node passes: mostly one, and seldom many."""
    if draw_quickly(state, 100) >= _FARTHER:
        return 1
    return 2 + draw_quickly(state, 1 + draw_quickly(state, 1 + draw_quickly(state, LONGEST_STRETCH - 2)))


@inlined
def _within_its_machine(graph: Graph, walk: Walk, node: int, is_forwards: bool) -> bool:
    """The node passes some of its neighbours, or changes places with the last of them."""
    state, slots = walk.state[0], walk.slots
    count, wanted, first = 1, 1 + _reach(state), node
    while count < wanted:
        node = at(slots, node)["after"] if is_forwards else at(slots, node)["before"]
        if at(graph.steps, node)["is_fixed"]:
            break
        count, first = count + 1, first if is_forwards else node
    node = int(at(slots, first)["before"])
    state["stretches"], walk.old[0, 0], walk.new[0, 0] = 1, count + 2, count + 2
    for place in range(1, count + 3):
        walk.old[0, place] = walk.new[0, place] = node
        node = at(slots, node)["after"]
    if draw_quickly(state, 100) < _EXCHANGE:
        walk.new[0, 2], walk.new[0, count + 1] = walk.old[0, count + 1], walk.old[0, 2]
    else:
        source = 1 if is_forwards else count - 1
        for place in range(count):
            walk.new[0, 2 + place], source = walk.old[0, 2 + source], source + 1 if source + 1 < count else 0
    return count > 1


@inlined
def _to_another_machine(graph: Graph, walk: Walk, node: int) -> bool:
    """It goes there at about its present time or sooner, alone or in exchange for the operation that it finds."""
    state, slots, step, slot = walk.state[0], walk.slots, at(graph.steps, node), at(walk.slots, node)
    first, stop = step["first_mode"], step["modes_stop"]
    machine = int(graph.modes[first + draw_quickly(state, stop - first - 1)]["machine"])
    machine = int(graph.modes[stop - 1]["machine"]) if machine == slot["machine"] else machine
    finish = end_of(graph.hours, slot["calendar"], slot["ended"])
    earliest = max(ready_at(graph, slots, node)[0], finish - slot["p"] * 3)
    tick = earliest + int((finish - earliest) / 16 * draw_quickly(state, 20))
    time = worked_by(graph.hours, graph.machines[machine]["calendar"], tick)
    before = _last_ended_by(graph, walk, machine, time, slot["place"])
    after = int(at(slots, before)["after"]) if not at(graph.machines, machine)["is_unlimited"] else before
    may_swap = not at(graph.steps, after)["is_fixed"] and draw_quickly(state, 2) == 0
    swaps = may_swap and mode_on(graph, after, slot["machine"]) >= 0
    state["stretches"] = 2
    _write_stretch(walk.old, 0, slot["before"], node, slot["after"])
    _write_stretch(walk.new, 0, slot["before"], after if swaps else -1, slot["after"])
    _write_stretch(walk.old, 1, before, after if swaps else -1, at(slots, after)["after"] if swaps else after)
    _write_stretch(walk.new, 1, before, node, at(slots, after)["after"] if swaps else after)
    return True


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


@inlined
def _write_stretch(rows: np.ndarray, row: int, before: int, node: int, after: int) -> None:
    """A node of -1 stands for none."""
    rows[row, 0] = 2 if node < 0 else 3
    rows[row, 1], rows[row, 2], rows[row, 3] = before, after if node < 0 else node, after
