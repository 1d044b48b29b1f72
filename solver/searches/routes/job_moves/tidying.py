"""Moves single operations where that costs nothing: back to where the plan in use has them, or into earlier gaps."""

from solver.compiled import helper, inlined, kernel
from solver.model.plant.timing import begun_at, end_of, start_of, worked_by
from solver.model.quantities import Ints
from solver.searches.routes.graph import Graph
from solver.searches.routes.job_moves.placing import (
    finish_of_node,
    is_valid,
    neighbour_on,
    place_at,
    start_of_node,
    want,
)
from solver.searches.routes.job_moves.sequence import MOST_MOVERS, Sequence, accept, reject, try_move
from solver.searches.routes.schedule import allowed_by_route, at, changeover

_MOST_TRIES = 8  # for one operation in one pass


@kernel
def tidy(graph: Graph, sequence: Sequence, rank: Ints, mode: Ints, until: int) -> None:
    """Goes on until nothing changes or so much work is done.

    `rank` and `mode` are those of the plan in use, and negative for what it lacks. If they are empty, operations move
    into earlier gaps instead.
    """
    state = sequence.state[0]
    has_changed = True
    while has_changed:
        has_changed = False
        for place in range(state["frozen"], graph.size):
            node = sequence.order[place]
            if state["work"] > until:
                return
            if not graph.steps[node]["can_queue"]:
                continue
            if not len(rank):
                has_changed |= _move_up(graph, sequence, node)
            elif rank[node] >= 0:
                has_changed |= _put_back(graph, sequence, node, rank, mode[node])


@helper
def _take_if_free(graph: Graph, sequence: Sequence, node: int, place: int, mode: int, must_gain_time: bool) -> bool:
    """Moves a node if that raises no cost. To gain time, it must add no changeover and lower the sum of all ends."""
    want(sequence, node, place, mode, 0)
    state = sequence.state[0]
    is_free = _take_along(graph, sequence, node, place) and is_valid(graph, sequence) and try_move(graph, sequence, 0.0)
    if is_free and must_gain_time:
        delay = 0
        for later in range(state["low"], graph.size):
            delay += at(sequence.slots, sequence.order[later])["end"] - at(sequence.kept, sequence.order[later])["end"]
        is_free = delay < 0 and state["lost_change"] <= 0
    if is_free:
        accept(graph, sequence)
    else:
        reject(graph, sequence)
    return is_free


@inlined
def _take_along(graph: Graph, sequence: Sequence, node: int, place: int) -> bool:
    """Adds to a node's move whatever it passes and is tied to, so that no other machine's sequence changes.

    Returns False if that would make a cycle, or is too much.
    """
    state, kept = sequence.state[0], sequence.kept
    is_later = place > kept[node]["place"]
    machine = sequence.slots[node]["machine"] if kept[node]["wanted_mode"] == kept[node]["mode"] else -1
    count = 0
    while count < state["movers"]:
        mover = sequence.movers[count]
        step = graph.steps[mover]
        first = step["succs"] if is_later else step["more_preds"] - (step["pred"] < graph.size)
        stop = step["succs_stop"] if is_later else step["preds_stop"]
        for arc in range(first, stop + (count > 0)):  # and for all but the first, its neighbour on its machine
            other = graph.arcs[arc] if arc < stop else kept[mover]["after"] if is_later else kept[mover]["before"]
            if other < graph.size and (kept[other]["place"] < place) == is_later:
                if state["movers"] == MOST_MOVERS or (sequence.slots[other]["machine"] == machine and other != node):
                    return False
                mode = kept[other]["wanted_mode"] if other == node else kept[other]["mode"]
                want(sequence, other, place, mode, 0)
        count += 1
    return True


@inlined
def _put_back(graph: Graph, sequence: Sequence, node: int, rank: Ints, mode: int) -> bool:
    """Gives a node its old mode, or moves it past as many as it can of the nodes whose sequence with it is new."""
    kept = sequence.kept
    if 0 <= mode != kept[node]["mode"]:
        machine = graph.modes[mode]["machine"]
        before = neighbour_on(graph, sequence, int(machine), graph.size)
        while not graph.steps[before]["is_fixed"] and not 0 <= rank[before] < rank[node]:
            before = int(kept[before]["before"])
            sequence.state[0]["work"] += 3
        low = kept[before]["place"] + 1 if before < graph.size else 0
        high = kept[kept[before]["after"]]["place"] if kept[before]["after"] < graph.size else graph.size
        return _take_if_free(graph, sequence, node, min(max(kept[node]["place"], low), high), mode, False)
    for is_later in (False, True):
        other = node
        while True:
            further = kept[other]["after"] if is_later else kept[other]["before"]
            if graph.steps[further]["is_fixed"] or rank[further] < 0 or (rank[further] < rank[node]) != is_later:
                break
            other = further
            sequence.state[0]["work"] += 3
        for _ in range(_MOST_TRIES):
            if other == node:
                break
            if _take_if_free(graph, sequence, node, kept[other]["place"] + is_later, int(kept[node]["mode"]), False):
                return True
            other = kept[other]["before"] if is_later else kept[other]["after"]
    return False


@inlined
def _move_up(graph: Graph, sequence: Sequence, node: int) -> bool:
    """Moves a node into an earlier gap of its machine that holds it."""
    kept, step, slot = sequence.kept, graph.steps[node], sequence.slots[node]
    mode, calendar = int(slot["mode"]), slot["calendar"]
    ready = allowed_by_route(graph, sequence.slots, node, mode)
    soonest_finish = end_of(graph.hours, calendar, ready + slot["p"])
    needs_more = graph.modes[mode]["uses"] < graph.modes[mode]["uses_stop"]
    after = kept[node]["before"]
    while not graph.steps[after]["is_fixed"] and start_of_node(sequence, after) >= soonest_finish:
        sequence.state[0]["work"] += 15
        before = kept[after]["before"]
        free = worked_by(graph.hours, calendar, finish_of_node(graph, sequence, before))
        begun = begun_at(free, changeover(graph, before, node, mode), ready)
        onward = changeover(graph, node, after, kept[after]["mode"])
        finish = end_of(graph.hours, calendar, begun + slot["p"])
        follower = sequence.slots[after]
        if worked_by(graph.hours, follower["calendar"], finish) + onward <= follower["ended"] - follower["p"]:
            first = place_at(sequence, start_of(graph.hours, calendar, begun))
            for arc in range(step["more_preds"] - (step["pred"] < graph.size), step["preds_stop"]):
                first = max(first, kept[graph.arcs[arc]]["place"] + 1)
            last = kept[after]["place"] if needs_more else first  # a tool may be free only later in the gap
            for place in range(first, last + 1, 1 + (last - first) // _MOST_TRIES):
                if _take_if_free(graph, sequence, node, place, mode, True):
                    return True
        after = before
    return False
