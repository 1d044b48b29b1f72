"""The model's rules of time, for kernels. A machine's own time counts only the ticks in which it is on."""

from typing import Any, NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.plant import timing
from solver.model.quantities import Ints
from solver.searches.routes.graph import Graph, Plan

# `ended` is in the machine's own time. `end` is on the plant's clock, and includes the wait.
_TIMES, _NUMBERS = (
    ("ended", "end", "flow", "onward", "pending"),
    ("machine", "before", "after", "cause", "parent", "place"),
)
SLOT = np.dtype([*((field, np.int64) for field in _TIMES), *((field, np.int32) for field in _NUMBERS)])


class Schedule(NamedTuple):
    """A plan while it is being made or changed."""

    slots: np.ndarray
    order: Ints
    waits: Ints  # for so many predecessors


def new_schedule(graph: Graph) -> Schedule:
    return Schedule(np.zeros(len(graph.steps), SLOT), np.zeros(graph.size, np.int64), np.zeros(graph.size, np.int64))


def plan_on(schedule: Schedule, total: int) -> Plan:
    return Plan(schedule.order.copy(), schedule.slots["machine"][: len(schedule.order)].astype(np.int64), int(total))


def finishes(graph: Graph, schedule: Schedule) -> Ints:
    return (schedule.slots["end"] - graph.steps["wait"])[: graph.size]


@inlined
def at(records: np.ndarray, index: Any) -> Any:
    return records[np.uint64(index)]  # unsigned indices skip the test for negative ones


@inlined
def own_time(graph: Graph, machine: int, tick: int) -> int:
    return timing.worked_by(graph.hours, at(graph.machines, machine)["calendar"], tick)


@inlined
def start_of(graph: Graph, machine: int, work: int) -> int:
    return timing.start_of(graph.hours, at(graph.machines, machine)["calendar"], work)


@inlined
def end_of(graph: Graph, machine: int, work: int) -> int:
    return timing.end_of(graph.hours, at(graph.machines, machine)["calendar"], work)


@inlined
def changeover(graph: Graph, before: int, node: int) -> int:
    if not graph.has_changeovers:
        return 0
    old, step = at(graph.steps, before)["family"], at(graph.steps, node)
    listed = graph.table[np.uint64(old), np.uint64(step["family"])]
    return timing.changeover_time(listed, step["setup"], old, step["family"])


@inlined
def ready_at(graph: Graph, slots: np.ndarray, node: int) -> tuple[int, int]:
    """(when its route lets it start, the predecessor that decides that or else none)."""
    step = at(graph.steps, node)
    cause = int(step["pred"])
    ready = at(slots, cause)["end"]
    for arc in range(step["more_preds"], step["preds_stop"]):
        if at(slots, graph.arcs[arc])["end"] > ready:
            cause = graph.arcs[arc]
            ready = at(slots, cause)["end"]
    return (ready, cause) if ready >= step["release"] else (step["release"], len(slots) - 1)


@inlined
def cost_at(step: np.void, end: int) -> int:
    return step["w"] * max(0, end - step["d"])


@inlined
def retime(graph: Graph, slots: np.ndarray, node: int) -> None:
    """From its predecessors on its route and on its machine. `cause` is the one that it waits for."""
    step, slot = at(graph.steps, node), at(slots, node)
    ready, cause = ready_at(graph, slots, node)
    ready, free = (
        own_time(graph, slot["machine"], ready),
        at(slots, slot["before"])["ended"] + changeover(graph, slot["before"], node),
    )
    slot["cause"] = slot["before"] if free > ready else cause
    slot["ended"] = max(free, ready) + step["p"]
    slot["end"] = end_of(graph, slot["machine"], slot["ended"]) + step["wait"]


@inlined
def last_on(graph: Graph, slots: np.ndarray, machine: int) -> int:
    return int(at(slots, graph.size + machine)["before"])


@inlined
def ended_if_next(graph: Graph, slots: np.ndarray, node: int, machine: int, ready: int) -> int:
    last = last_on(graph, slots, machine)
    free = at(slots, last)["ended"] + changeover(graph, last, node)
    return max(free, own_time(graph, machine, ready)) + at(graph.steps, node)["p"]


@helper
def clear(graph: Graph, schedule: Schedule) -> None:
    for node in range(graph.size):
        step = graph.steps[node]
        schedule.waits[node] = step["preds_stop"] - step["more_preds"] + (step["pred"] < graph.size)
    for node in range(graph.size, len(graph.steps)):
        schedule.slots[node]["before"] = schedule.slots[node]["after"] = node
        schedule.slots[node]["machine"] = node - graph.size


@inlined
def append(graph: Graph, schedule: Schedule, node: int, machine: int, place: int) -> int:
    """Puts it last on the machine. Returns its cost."""
    slots, ring = schedule.slots, graph.size + machine
    slot = at(slots, node)
    slot["machine"], slot["before"], slot["after"], slot["place"] = machine, last_on(graph, slots, machine), ring, place
    if not at(graph.machines, machine)["is_unlimited"]:
        at(slots, slot["before"])["after"] = at(slots, ring)["before"] = node
    schedule.order[place] = node
    retime(graph, slots, node)
    return cost_at(at(graph.steps, node), slot["end"])


@helper
def soonest_machine(graph: Graph, slots: np.ndarray, node: int) -> int:
    pool, ready, chosen, soonest = graph.steps[node]["pool"], ready_at(graph, slots, node)[0], -1, 0
    for choice in range(graph.pool_starts[pool], graph.pool_starts[pool + 1]):
        machine = graph.pool_machines[choice]
        finish = end_of(graph, machine, ended_if_next(graph, slots, node, machine, ready))
        if chosen < 0 or finish < soonest:
            chosen, soonest = machine, finish
    return chosen


@kernel
def lay_out(graph: Graph, schedule: Schedule, order: Ints, machine: Ints) -> int:
    """Returns the total. A node whose machine is negative takes the one that finishes it first."""
    clear(graph, schedule)
    total = 0
    for place in range(graph.size):
        node = order[place]
        chosen = machine[node] if machine[node] >= 0 else soonest_machine(graph, schedule.slots, node)
        total += append(graph, schedule, node, chosen, place)
    return total
