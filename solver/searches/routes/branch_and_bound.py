"""Branch and bound for tiny plants. Operations are placed in the order of their starts, so each plan is met once."""

import numpy as np

from solver.compiled import helper, kernel
from solver.model.plant.routes import Score
from solver.model.plant.timing import end_of, start_of, worked_by
from solver.model.quantities import Ints
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import (
    Schedule,
    all_free_at,
    allowed_by_route,
    append,
    begun_if_next,
    clear,
    effort_in,
    end_after,
    finish_if_next,
    free_at,
    handover_at,
    last_on,
    new_schedule,
    plan_on,
    rewind,
    scored,
    soonest_mode,
    start_in,
)

_FRAME = np.dtype([(field, np.int64) for field in ("placed", "now", "last", "node", "choice", "must_start_before")])
_PAUSED, _FOUND, _DONE = range(3)
_NEVER = 2**62
_WORK_PER_NODE = 25  # rough nanoseconds


class BranchAndBound:
    """A depth-first search that can be paused."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._schedule = graph, new_schedule(graph)
        self._frames = np.zeros(graph.size + 2, _FRAME)
        self._cursor = np.array([-1, 0, 0])  # the depth, the nodes placed and the work
        self.is_done = False

    @property
    def work(self) -> int:
        """The work done so far, in rough nanoseconds."""
        return int(self._cursor[2])

    def search(self, to_beat: Score, work: int) -> Plan | None:
        """Goes on until it returns a better plan, has done so much work, or `is_done`: then there is none."""
        status = _descend(self._graph, self._schedule, self._frames, self._cursor, tuple(to_beat), self.work + work)
        self.is_done = status == _DONE
        return plan_on(self._graph, self._schedule) if status == _FOUND else None


def bound_alone(graph: Graph, schedule: Schedule) -> Score:
    """Returns the score if every job had the plant to itself, and leaves those times on the schedule."""
    return Score(*map(int, _bound_alone(graph, schedule)))


@kernel
def _bound_alone(graph: Graph, schedule: Schedule) -> tuple[int, int, int]:
    clear(graph, schedule)
    return _least_score(graph, schedule, 0)


@helper
def _least_score(graph: Graph, schedule: Schedule, now: int) -> tuple[int, int, int]:
    """No operation that is left starts before `now`, or before its machine is free. Placed ones wait for -1."""
    slots = schedule.slots
    score = 0, 0, 0
    for node in range(graph.size):
        step = graph.steps[node]
        start = start_in(graph, slots[node]) if schedule.waits[node] < 0 else _NEVER
        if schedule.waits[node] >= 0:
            earliest = now if step["can_queue"] else 0
            soonest = handover = _NEVER
            for mode in range(step["first_mode"], step["modes_stop"]):
                calendar = graph.modes[mode]["calendar"]
                free = worked_by(graph.hours, calendar, max(earliest, all_free_at(graph, slots, mode)))
                begun = max(free, allowed_by_route(graph, slots, node, mode))
                soonest = min(soonest, end_of(graph.hours, calendar, begun + effort_in(graph, node, mode)["p"]))
                if step["lock"] >= 0:
                    start = min(start, start_of(graph.hours, calendar, begun))
                if graph.has_overlap:
                    handover = min(handover, handover_at(graph, node, mode, begun))
            slots[node]["end"] = end_after(graph, step, soonest)
            slots[node]["handover"] = handover
        score = scored(graph, step, start, slots[node]["end"], score)
    return score


@helper
def _append(graph: Graph, schedule: Schedule, node: int, mode: int, placed: int) -> int:
    schedule.waits[node] = -1
    for arc in range(graph.steps[node]["succs"], graph.steps[node]["succs_stop"]):
        schedule.waits[graph.arcs[arc]] -= 1
    return append(graph, schedule, node, mode, placed)


@helper
def _place(graph: Graph, schedule: Schedule, node: int, mode: int, placed: int) -> int:
    """Also places whatever then need not queue. Returns the number placed."""
    placed = placed if node < 0 else _append(graph, schedule, node, mode, placed)
    for later in range(node + 1, graph.size):
        if schedule.waits[later] == 0 and not graph.steps[later]["can_queue"]:
            placed = _append(graph, schedule, later, -1, placed)
    return placed


@helper
def _take_back(graph: Graph, schedule: Schedule, placed: int, kept: int) -> None:
    for place in range(placed - 1, kept - 1, -1):
        node = schedule.order[place]
        schedule.waits[node] = 0
        for arc in range(graph.steps[node]["succs"], graph.steps[node]["succs_stop"]):
            schedule.waits[graph.arcs[arc]] += 1
    rewind(graph, schedule.slots, schedule.order, kept)


@helper
def _soonest_finish(graph: Graph, schedule: Schedule) -> int:
    """Whatever starts after this leaves room for a whole operation before it (Giffler and Thompson, 1960)."""
    soonest = _NEVER
    for node in range(0 if graph.has_changeovers else graph.size):  # that one could change what follows it
        if schedule.waits[node] == 0:
            mode = soonest_mode(graph, schedule.slots, node)
            soonest = min(soonest, finish_if_next(graph, schedule.slots, node, mode))
    return soonest


@helper
def _has_twin(graph: Graph, slots: np.ndarray, mode: int) -> bool:
    """Tells whether a mode takes a station in whose place an earlier one, of its kind and in its state, would do."""
    seat = graph.modes[mode]
    for use in range(seat["uses"] - 1, seat["uses_stop"]):
        is_machine = use < seat["uses"]
        station = int(seat["machine"]) if is_machine else graph.uses[use]
        family = graph.steps[last_on(graph, slots, station)]["family"]
        is_bare = family == graph.steps[len(slots) - 1]["family"]
        if graph.has_moulds and use < seat["moulds_stop"] and not (is_machine and is_bare):
            continue  # it matters which mould is where
        for other in range(graph.machines[station]["kind"], station):
            if (
                graph.machines[other]["kind"] == graph.machines[station]["kind"]
                and free_at(graph, slots, other) == free_at(graph, slots, station)
                and (not is_machine or graph.steps[last_on(graph, slots, other)]["family"] == family)
                and other not in graph.uses[seat["uses"] : seat["uses_stop"]]
            ):
                return True
    return False


@helper
def _next_branch(graph: Graph, schedule: Schedule, frame: np.void, fixed: int) -> tuple[int, int]:
    """(mode, start) for the frame's node, which this moves on. The mode is -1 when no branch is left."""
    while frame["node"] < graph.size:
        node, pool = frame["node"], graph.steps[frame["node"]]["pool"]
        choice = graph.pool_starts[pool] + frame["choice"]
        if schedule.waits[node] != 0 or 0 <= fixed != node or choice == graph.pool_starts[pool + 1]:
            frame["node"], frame["choice"] = node + 1, 0
            continue
        frame["choice"] += 1
        begun = begun_if_next(graph, schedule.slots, node, choice)
        start = start_of(graph.hours, graph.modes[choice]["calendar"], begun)
        is_next = (start, node) > (frame["now"], frame["last"]) and start < frame["must_start_before"]
        if (fixed >= 0 or is_next) and not _has_twin(graph, schedule.slots, choice):
            return choice, start
    return -1, 0


@helper
def _open(graph: Graph, schedule: Schedule, frame: np.void, placed: int, now: int, last: int) -> None:
    frame["placed"], frame["now"], frame["last"], frame["node"], frame["choice"] = placed, now, last, 0, 0
    frame["must_start_before"] = _soonest_finish(graph, schedule)


@kernel
def _descend(graph: Graph, schedule: Schedule, frames: np.ndarray, cursor: Ints, to_beat: tuple, until: int) -> int:
    if cursor[0] < 0:
        clear(graph, schedule)
        cursor[0], cursor[1] = 0, _place(graph, schedule, -1, 0, 0)
        _open(graph, schedule, frames[0], cursor[1], 0, -1)
        if cursor[1] == graph.size:
            return _FOUND
    while cursor[2] < until:
        depth, frame = cursor[0], frames[cursor[0]]
        _take_back(graph, schedule, cursor[1], frame["placed"])
        cursor[1], cursor[2] = frame["placed"], cursor[2] + _WORK_PER_NODE * graph.size
        fixed = graph.fixed[depth] if depth < len(graph.fixed) else -1
        mode, start = _next_branch(graph, schedule, frame, fixed)
        if mode < 0:
            if not depth:
                return _DONE
            cursor[0] -= 1
            continue
        now, last = (0, -1) if fixed >= 0 else (start, frame["node"])
        cursor[1] = _place(graph, schedule, frame["node"], mode, cursor[1])
        if _least_score(graph, schedule, now) < to_beat:
            if cursor[1] == graph.size:
                return _FOUND
            cursor[0] += 1
            _open(graph, schedule, frames[depth + 1], cursor[1], now, last)
    return _PAUSED
