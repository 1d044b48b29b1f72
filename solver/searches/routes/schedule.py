"""A schedule's state in the kernels, and how the timing rule fills it in, one node at a time."""

from typing import Any, NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.plant.routes import Score
from solver.model.plant.timing import (
    after_wait,
    begun_at,
    begun_to_keep_up,
    changeover_time,
    deadline,
    end_of,
    handed_over_at,
    lateness,
    remount_time,
    share_of,
    start_of,
    worked_by,
)
from solver.model.quantities import Ints
from solver.searches.routes.graph import Graph, Plan

# `ended` and the work `p` are in the working time of the node's mode. `end` is on the plant's clock, after the wait.
# `finish` is before it, and is not kept up by the moves on a simple graph, which do not need it.
# `before` and `after` link each machine's sequence into a ring. `cause` is the node that decides its start.
_TIMES = ("ended", "end", "finish", "p", "handover", "lost", "flow", "onward", "pending")
_NUMBERS = ("mode", "machine", "calendar", "before", "after", "cause", "parent", "place")
SLOT = np.dtype([*((field, np.int64) for field in _TIMES), *((field, np.int32) for field in _NUMBERS)])


class Schedule(NamedTuple):
    """A plan while it is being made or changed."""

    slots: np.ndarray
    order: Ints
    waits: Ints  # for so many predecessors


def new_schedule(graph: Graph) -> Schedule:
    """Returns an empty schedule."""
    order, waits = np.zeros((2, graph.size), np.int64)
    return Schedule(np.zeros(len(graph.steps), SLOT), order, waits)


def plan_on(graph: Graph, schedule: Schedule) -> Plan:
    """Returns a copy of a timed schedule. Its sequence and its changeover time hold only if `append` has filled it."""
    slots, start = schedule.slots[: graph.size], np.empty(graph.size, np.int64)
    score = Score(*map(int, _score(graph, schedule.slots, start)))
    mode, end = (slots[field].astype(np.int64) for field in ("mode", "end"))
    return Plan(schedule.order.copy(), mode, start, end, score, int(slots["lost"].sum()))


def plan_of(graph: Graph, order: Ints, mode: np.ndarray) -> Plan:
    """Returns the plan of these decisions."""
    schedule = new_schedule(graph)
    lay_out(graph, schedule, order, mode.astype(np.int64))
    return plan_on(graph, schedule)


@inlined
def at(records: np.ndarray, index: Any) -> Any:
    """Returns records[index]. An unsigned index skips the test for a negative one."""
    return records[np.uint64(index)]


@inlined
def effort_in(graph: Graph, node: int, mode: int) -> Any:
    """Returns what a node takes in that mode."""
    return at(graph.efforts, at(graph.steps, node)["effort"] + at(graph.modes, mode)["variant"])


@inlined
def set_mode(graph: Graph, slot: np.void, node: int, mode: int) -> None:
    """Gives a node's slot a mode, without timing it."""
    slot["mode"] = mode
    slot["machine"] = at(graph.modes, mode)["machine"]
    slot["calendar"] = at(graph.modes, mode)["calendar"]
    slot["p"] = effort_in(graph, node, mode)["p"]


@inlined
def mode_on(graph: Graph, node: int, machine: int) -> int:
    """Returns the node's first mode on that machine, or -1."""
    step = at(graph.steps, node)
    for mode in range(step["first_mode"], step["modes_stop"]):
        if at(graph.modes, mode)["machine"] == machine:
            return mode
    return -1


@inlined
def changeover(graph: Graph, before: int, node: int, mode: int) -> int:
    """Returns the working time that a node in that mode loses if it follows `before`, and any mould stays on."""
    if not graph.has_changeovers:
        return 0
    if before >= graph.size and effort_in(graph, node, mode)["opening"] >= 0:
        return int(effort_in(graph, node, mode)["opening"])
    return _listed_changeover(graph, before, node, mode)


@inlined
def _listed_changeover(graph: Graph, before: int, node: int, mode: int) -> int:
    old = at(graph.steps, before)["family"]
    new = at(graph.steps, node)["family"]
    listed = graph.tables[np.uint64(at(graph.modes, mode)["table"]), np.uint64(old), np.uint64(new)]
    return changeover_time(listed, effort_in(graph, node, mode)["setup"], old, new)


@inlined
def remount(graph: Graph, before: int, node: int, mode: int) -> int:
    """Returns what `changeover` does, but for a node whose mould has been elsewhere."""
    old = at(graph.steps, before)["family"]
    new = at(graph.steps, node)["family"]
    listed = graph.tables[at(graph.modes, mode)["table"], -1, new]
    usual = _listed_changeover(graph, before, node, mode)
    return remount_time(usual, listed, effort_in(graph, node, mode)["setup"], old, new)


@inlined
def has_left(graph: Graph, mode: int, before: int, holder: int) -> bool:
    """Tells whether a mode's mould must be set up again, given the last nodes on its machine and on the mould."""
    if before < graph.size:
        return holder != before
    return bool(holder < graph.size or at(graph.modes, mode)["is_away"])


@inlined
def changeover_if_next(graph: Graph, slots: np.ndarray, node: int, mode: int) -> int:
    """Returns the working time that a node would lose if it came next, in that mode."""
    seat = at(graph.modes, mode)
    before = last_on(graph, slots, seat["machine"])
    for use in range(seat["uses"], seat["moulds_stop"]):
        if has_left(graph, mode, before, last_on(graph, slots, at(graph.uses, use))):
            return remount(graph, before, node, mode)
    return changeover(graph, before, node, mode)


@inlined
def end_after(graph: Graph, step: np.void, tick: int) -> int:
    """Returns the end of a node's rest and wait, if they begin at that tick."""
    return after_wait(graph.hours, graph.usual, tick, step["wait"], step["usual_wait"])


@inlined
def ready_at(graph: Graph, slots: np.ndarray, node: int) -> tuple[int, int]:
    """Returns when its route lets a node start, and the predecessor that decides that or else the last node."""
    step = at(graph.steps, node)
    cause = int(step["pred"])
    ready = at(slots, cause)["end"]
    for arc in range(step["more_preds"], step["preds_stop"]):
        if at(slots, graph.arcs[arc])["end"] > ready:
            cause = graph.arcs[arc]
            ready = at(slots, cause)["end"]
    return (ready, cause) if ready >= step["release"] else (step["release"], len(slots) - 1)


@inlined
def late_at(graph: Graph, step: np.void, end: int) -> int:
    """Returns how late a node is if it ends then. That is right only for a node that has a weight."""
    if graph.regular and step["w"] and end > step["d"]:
        bases = step["resumes"], step["staffed_base"], step["regular_base"]
        counted = lateness(graph.hours, graph.regular, graph.staffed, bases, end)
        return max(counted, min(end - step["d"], graph.least_late))
    return max(0, end - step["d"])


@inlined
def delay_between(graph: Graph, old_end: int, end: int) -> int:
    """Returns the regular time between two ticks, by which the searches estimate what a delay costs."""
    return worked_by(graph.hours, graph.regular, end) - worked_by(graph.hours, graph.regular, old_end)


@inlined
def cost_at(graph: Graph, step: np.void, end: int) -> int:
    """Returns what the searches steer by for a node that ends then."""
    return step["w"] * late_at(graph, step, end)


@inlined
def scored(graph: Graph, step: np.void, start: int, end: int, score: tuple[int, int, int]) -> tuple[int, int, int]:
    """Returns a score with what a node adds to it. Its start matters only if it is locked."""
    late = late_at(graph, step, end)
    lock = step["lock"]
    lock_delay = 0
    if 0 <= lock < start:
        bases = deadline(graph.hours, graph.regular, graph.staffed, lock, False)
        lock_delay = lateness(graph.hours, graph.regular, graph.staffed, bases, start)
    return score[0] + lock_delay, score[1] + step["is_firm"] * late, score[2] + step["weight"] * late


@inlined
def start_in(graph: Graph, slot: np.void) -> int:
    """Returns the tick at which a timed node starts."""
    return start_of(graph.hours, slot["calendar"], slot["ended"] - slot["p"])


@inlined
def sort_key(graph: Graph, slots: np.ndarray, node: int) -> int:
    """Returns a timed node's start, or 0 if it has begun already: its next step may resume before it does."""
    return 0 if at(graph.steps, node)["handover"] >= 0 else start_in(graph, at(slots, node))


@kernel
def _score(graph: Graph, slots: np.ndarray, starts: Ints) -> tuple[int, int, int]:
    """Also fills in `starts`."""
    score = 0, 0, 0
    for node in range(graph.size):
        starts[node] = sort_key(graph, slots, node)
        score = scored(graph, graph.steps[node], start_in(graph, slots[node]), slots[node]["end"], score)
    return score


@inlined
def last_on(graph: Graph, slots: np.ndarray, machine: int) -> int:
    """Returns the machine's last node so far, or the node of its ring."""
    return int(at(slots, graph.size + machine)["before"])


@inlined
def free_at(graph: Graph, slots: np.ndarray, station: int) -> int:
    """Returns the tick at which the station's last node so far finishes."""
    return at(slots, last_on(graph, slots, station))["finish"]


@inlined
def all_free_at(graph: Graph, slots: np.ndarray, mode: int) -> int:
    """Returns the tick by which a mode's machine, tools and operators are all free."""
    seat = at(graph.modes, mode)
    free = free_at(graph, slots, seat["machine"])
    for use in range(seat["uses"], seat["uses_stop"]):
        free = max(free, free_at(graph, slots, at(graph.uses, use)))
    return free


@inlined
def allowed_by_route(graph: Graph, slots: np.ndarray, node: int, mode: int) -> int:
    """Returns the working time from which its route lets a node begin, in that mode."""
    calendar = at(graph.modes, mode)["calendar"]
    if not graph.has_overlap:
        return worked_by(graph.hours, calendar, ready_at(graph, slots, node)[0])
    step = at(graph.steps, node)
    effort = effort_in(graph, node, mode)
    ready = step["release"]
    least = 0
    for arc in range(step["more_preds"] - 1, step["preds_stop"] if step["pred"] < graph.size else -1):
        earlier = at(graph.steps, graph.arcs[arc])
        ready = max(ready, at(slots, graph.arcs[arc])["handover"])
        if earlier["share"] < earlier["parts"] and not step["is_join"]:
            tail = share_of(effort["run"], earlier["share"], earlier["parts"])
            end = at(slots, graph.arcs[arc])["end"]
            least = max(least, begun_to_keep_up(graph.hours, calendar, end, tail, effort["p"]))
    return max(least, worked_by(graph.hours, calendar, ready))


@inlined
def handover_at(graph: Graph, node: int, mode: int, begun: int) -> int:
    """Returns the tick from which a node that begins at that working time lets its next step begin."""
    step = at(graph.steps, node)
    if step["share"] < step["parts"] and step["handover"] >= 0:
        return int(step["handover"])
    lead = effort_in(graph, node, mode)["lead"]
    return end_after(graph, step, handed_over_at(graph.hours, at(graph.modes, mode)["calendar"], begun, lead))


@inlined
def begun_after(graph: Graph, slots: np.ndarray, node: int, mode: int, lost: int) -> int:
    """Returns the working time at which a node would begin if it came next, in that mode and with that changeover."""
    free = worked_by(graph.hours, at(graph.modes, mode)["calendar"], all_free_at(graph, slots, mode))
    return begun_at(free, lost, allowed_by_route(graph, slots, node, mode))


@helper
def begun_if_next(graph: Graph, slots: np.ndarray, node: int, mode: int) -> int:
    """Returns the same with the changeover that it would have."""
    return begun_after(graph, slots, node, mode, changeover_if_next(graph, slots, node, mode))


@inlined
def set_times(graph: Graph, slot: np.void, node: int, begun: int) -> None:
    """Times a node that has its mode, and begins at that working time."""
    slot["ended"] = begun + slot["p"]
    slot["finish"] = end_of(graph.hours, slot["calendar"], slot["ended"])
    slot["end"] = end_after(graph, at(graph.steps, node), slot["finish"])
    if graph.has_overlap:
        slot["handover"] = handover_at(graph, node, slot["mode"], begun)


@inlined
def finish_if_next(graph: Graph, slots: np.ndarray, node: int, mode: int) -> int:
    """Returns the tick at which a node would finish if it came next, in that mode."""
    ended = begun_if_next(graph, slots, node, mode) + effort_in(graph, node, mode)["p"]
    return end_of(graph.hours, at(graph.modes, mode)["calendar"], ended)


@helper
def clear(graph: Graph, schedule: Schedule) -> None:
    """Empties all machines."""
    for node in range(graph.size):
        step = graph.steps[node]
        schedule.waits[node] = step["preds_stop"] - step["more_preds"] + (step["pred"] < graph.size)
    for node in range(graph.size, len(graph.steps)):
        schedule.slots[node]["before"] = schedule.slots[node]["after"] = node
        schedule.slots[node]["machine"] = node - graph.size


@inlined
def occupy(graph: Graph, slots: np.ndarray, node: int) -> None:
    """Makes a node the last on its stations."""
    slot = at(slots, node)
    if not at(graph.machines, slot["machine"])["is_unlimited"]:
        at(slots, graph.size + slot["machine"])["before"] = node
    if not graph.is_simple:
        for use in range(at(graph.modes, slot["mode"])["uses"], at(graph.modes, slot["mode"])["uses_stop"]):
            at(slots, graph.size + at(graph.uses, use))["before"] = node


@helper
def rewind(graph: Graph, slots: np.ndarray, order: Ints, count: int) -> None:
    """Leaves on the stations only so many of the first nodes."""
    for ring in range(graph.size, len(slots)):
        slots[ring]["before"] = ring
    for place in range(count):
        occupy(graph, slots, order[place])


@helper
def append(graph: Graph, schedule: Schedule, node: int, mode: int, place: int) -> int:
    """Puts a node last, and returns the next place. A negative mode becomes the one that finishes first."""
    slots = schedule.slots
    mode = mode if mode >= 0 else soonest_mode(graph, slots, node)
    slot = at(slots, node)
    set_mode(graph, slot, node, mode)
    slot["before"] = last_on(graph, slots, slot["machine"])
    slot["after"] = graph.size + slot["machine"]
    slot["place"] = place
    slot["lost"] = changeover_if_next(graph, slots, node, mode)
    schedule.order[place] = node
    set_times(graph, slot, node, begun_after(graph, slots, node, mode, slot["lost"]))
    if not at(graph.machines, slot["machine"])["is_unlimited"]:
        at(slots, slot["before"])["after"] = node
    occupy(graph, slots, node)
    return place + 1


@helper
def soonest_mode(graph: Graph, slots: np.ndarray, node: int) -> int:
    """Returns the mode in which a node would finish first if it came next."""
    step = graph.steps[node]
    chosen = int(step["first_mode"])
    soonest = -1
    for mode in range(chosen, step["modes_stop"] if step["modes_stop"] > chosen + 1 else 0):
        finish = finish_if_next(graph, slots, node, mode)
        if soonest < 0 or finish < soonest:
            chosen = mode
            soonest = finish
    return chosen


@kernel
def lay_out(graph: Graph, schedule: Schedule, order: Ints, mode: Ints) -> int:
    """Times the nodes in this sequence, and returns their cost."""
    clear(graph, schedule)
    total = 0
    for place in range(graph.size):
        node = order[place]
        append(graph, schedule, node, mode[node], place)
        total += cost_at(graph, graph.steps[node], schedule.slots[node]["end"])
    return total
