"""Puts operations back where the plan in use has them, wherever that costs nothing."""

from solver.compiled import helper, kernel
from solver.model.quantities import Ints
from solver.searches.routes.annealing.change import LONGEST_STRETCH, Walk, keep, link, mend_order, propagate, take_back
from solver.searches.routes.annealing.moves import copy_stretch, rotate, write_stretch
from solver.searches.routes.graph import Graph


@helper
def _take_if_free(graph: Graph, walk: Walk) -> bool:
    link(graph, walk, walk.new)
    walk.state[0]["noted"] = 0
    change = propagate(graph, walk, 0) if mend_order(graph, walk) else 1
    if change > 0:
        take_back(graph, walk)
    else:
        keep(graph, walk)
        walk.state[0]["total"] += change
    return change <= 0


@helper
def _back_to_its_machine(graph: Graph, walk: Walk, node: int, machine: int, rank: Ints) -> bool:
    """There it follows the last operation that it followed before."""
    slots, before = walk.slots, int(walk.slots[graph.size + machine]["before"])
    while not graph.steps[before]["is_fixed"] and not 0 <= rank[before] < rank[node]:
        before = slots[before]["before"]
        walk.state[0]["work"] += 3
    walk.state[0]["stretches"] = 2
    write_stretch(walk.old, 0, slots[node]["before"], node, slots[node]["after"])
    write_stretch(walk.new, 0, slots[node]["before"], -1, slots[node]["after"])
    write_stretch(walk.old, 1, before, -1, slots[before]["after"])
    write_stretch(walk.new, 1, before, node, slots[before]["after"])
    return _take_if_free(graph, walk)


@helper
def _back_past_neighbours(graph: Graph, walk: Walk, node: int, rank: Ints, is_forwards: bool) -> bool:
    """Past as many as it can of those that it has overtaken, or that have overtaken it."""
    slots, other, count = walk.slots, node, 0
    while count < LONGEST_STRETCH - 1:
        other = slots[other]["after"] if is_forwards else slots[other]["before"]
        if graph.steps[other]["is_fixed"] or rank[other] < 0 or (rank[other] < rank[node]) != is_forwards:
            break
        count += 1
    for passed in range(count, 0, -1):
        first = node
        for _ in range(0 if is_forwards else passed):
            first = slots[first]["before"]
        copy_stretch(walk, first, passed + 1)
        rotate(walk, passed + 1, 1 if is_forwards else passed)
        if _take_if_free(graph, walk):
            return True
    return False


@kernel
def steady(graph: Graph, walk: Walk, rank: Ints, mode: Ints, until: int) -> None:
    """`rank` and `mode` are those of the plan in use, and negative for what it lacks."""
    has_changed = True
    while has_changed:
        has_changed = False
        for node in range(graph.size):
            if walk.state[0]["work"] > until:
                return
            if rank[node] < 0 or graph.steps[node]["is_fixed"] or not graph.steps[node]["can_queue"]:
                continue
            if mode[node] >= 0 and mode[node] != walk.slots[node]["mode"]:
                has_changed |= _back_to_its_machine(graph, walk, node, int(graph.modes[mode[node]]["machine"]), rank)
            for is_forwards in (False, True):
                has_changed |= _back_past_neighbours(graph, walk, node, rank, is_forwards)
