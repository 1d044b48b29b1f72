"""Dispatch: a machine that is free takes the best operation that waits for it and has its tools and operators.

Every rule has one form. At time t the least of `base + max(0, last_start - t) / horizon` goes first, which is the
logarithm of the apparent tardiness cost (Vepsalainen and Morton, 1987). Operations with slack all gain at one pace and
the others keep their priority, so two heaps for each pool find the best.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.plant.timing import start_of, worked_by
from solver.model.quantities import Floats, Ints
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import (
    Schedule,
    all_free_at,
    allowed_by_route,
    append,
    clear,
    free_at,
    new_schedule,
    plan_on,
    ready_at,
)

_ENTRY = np.dtype([("key", np.float64), ("item", np.int64)])
_LOOK_AHEADS, _LEAD_FACTORS = (2, 0.5, 8, 32), (2, 1, 4)  # in mean durations; in multiples of the work that follows
_LEAST_LOT = 8  # jobs


class Rule(NamedTuple):
    """The figures of the formula above. The arrays are by node."""

    base: Floats
    last_start: Floats
    horizon: float


class Queues(NamedTuple):
    """Heap 0 holds the events. Heaps 2p + 1 and 2p + 2 hold pool p's operations with slack, and without."""

    entries: np.ndarray
    starts: Ints
    sizes: Ints
    mode_starts: Ints  # each machine's modes, with their pools
    modes: Ints
    pools: Ints
    wakes_at: Floats  # by machine: the time of its event, or infinity. The last entry counts the outdated events


class Dispatcher:
    """Makes plans by rules."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._schedule, self._steps = graph, new_schedule(graph), graph.steps[: graph.size]
        machines, pool_sizes = len(graph.machines), np.diff(graph.pool_starts)
        takers = np.bincount(self._steps["pool"], minlength=len(pool_sizes))
        room = np.append(2 * graph.size + machines, takers.repeat(2))
        by_machine = np.argsort(graph.modes["machine"], kind="stable")
        self._queues = Queues(
            np.empty(room.sum(), _ENTRY),
            room.cumsum() - room,
            np.zeros_like(room),
            np.searchsorted(graph.modes["machine"][by_machine], np.arange(machines + 1)),
            by_machine,
            np.arange(len(pool_sizes)).repeat(pool_sizes)[by_machine],
            np.zeros(machines + 1),
        )
        self._outlook = np.zeros((4, graph.size))
        _look_ahead(graph, self._outlook)
        self.due: Floats = self._outlook[0]  # for each node, the soonest due date that waits for it

    def follow(self, rule: Rule) -> Plan:
        """Returns the plan that a rule makes."""
        _dispatch(self._graph, self._schedule, self._queues, rule)
        return plan_on(self._graph, self._schedule)

    def by_rank(self, rank: Floats | Ints) -> Plan:
        """Returns the plan in which a free machine takes the waiting node of the lowest rank."""
        return self.follow(Rule(rank.astype(np.float64), np.zeros(len(rank)), 1.0))

    def atc(
        self, look_ahead: float = _LOOK_AHEADS[0], lead_factor: float = _LEAD_FACTORS[0], *, by_job: bool = False
    ) -> Rule:
        """Returns the apparent tardiness cost. `by_job` divides the weight by all the work that is left."""
        (due, weight, work, waits), p = self._outlook, self._steps["p"]
        with np.errstate(divide="ignore"):
            base = np.log(np.maximum(p + work * by_job, 1) / weight)
        horizon = look_ahead * max(1.0, float(p.mean()) + float(work.mean()) * by_job)
        return Rule(base, due - p - self._steps["wait"] - waits - lead_factor * work, horizon)

    def batched_rankings(self) -> Iterator[Floats]:
        """Yields rankings that take the nodes by due date in 1, 2, 4 or more lots, and each lot family by family."""
        steps = self._steps
        by_due_date = np.argsort(np.lexsort((np.arange(len(steps)), self.due)))[steps["job_first"]]
        lots = 1
        while self._graph.has_changeovers and lots * _LEAST_LOT <= max(_LEAST_LOT, steps["job"].max() + 1):
            lot = by_due_date * lots // len(steps)
            family = np.where(lot % 2, -steps["family"], steps["family"])  # a lot begins as the last one ended
            yield np.argsort(np.lexsort((by_due_date, family, lot))).astype(np.float64)
            lots *= 2

    def atc_rules(self) -> Iterator[Rule]:
        """Yields the apparent tardiness cost with many settings, the usual ones first."""
        for lead_factor in _LEAD_FACTORS:
            for look_ahead in _LOOK_AHEADS:
                yield self.atc(look_ahead, lead_factor)
                yield self.atc(look_ahead / 2, lead_factor, by_job=True)


@kernel
def _look_ahead(graph: Graph, outlook: Floats) -> None:
    """For each node: the due date and the weight that wait for it, and the work and the waits until then."""
    for node in range(graph.size - 1, -1, -1):
        step = graph.steps[node]
        due, weight, work, waits = float(step["d"]) if step["w"] else 2.0**62, float(step["w"]), 0.0, 0.0
        for arc in range(step["succs"], step["succs_stop"]):
            later = graph.arcs[arc]
            its_work = outlook[2, later] + graph.steps[later]["p"]
            its_waits = outlook[3, later] + graph.steps[later]["wait"]
            weight = max(weight, outlook[1, later])
            if its_work + its_waits - work - waits >= outlook[0, later] - due:
                due, work, waits = outlook[0, later], its_work, its_waits
        outlook[0, node], outlook[1, node], outlook[2, node], outlook[3, node] = due, weight, work, waits


@inlined
def _entry(entries: np.ndarray, place: int) -> tuple[float, int]:
    return entries[place]["key"], entries[place]["item"]


@helper
def _add(queues: Queues, heap: int, key: float, item: int) -> None:
    entries, hole = queues.entries[queues.starts[heap] :], queues.sizes[heap]
    queues.sizes[heap] += 1
    while hole and (key, item) < _entry(entries, (hole - 1) // 2):
        entries[hole]["key"], entries[hole]["item"] = _entry(entries, (hole - 1) // 2)
        hole = (hole - 1) // 2
    entries[hole]["key"], entries[hole]["item"] = key, item


@helper
def _take(queues: Queues, heap: int) -> int:
    queues.sizes[heap] -= 1
    entries, size = queues.entries[queues.starts[heap] :], queues.sizes[heap]
    top, last, hole = entries[0]["item"], _entry(entries, size), 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += int(child + 1 < size and _entry(entries, child + 1) < _entry(entries, child))
        if last < _entry(entries, child):
            break
        entries[hole]["key"], entries[hole]["item"] = _entry(entries, child)
        hole = child
    entries[hole]["key"], entries[hole]["item"] = last
    return top


@helper
def _wake(graph: Graph, schedule: Schedule, queues: Queues, machine: int, time: int) -> None:
    """Has a machine look for work once it is free and on. Its event comes after all arrivals of that moment."""
    calendar = graph.machines[machine]["calendar"]
    free = worked_by(graph.hours, calendar, max(time, free_at(graph, schedule.slots, machine)))
    wakes_at = float(start_of(graph.hours, calendar, free))
    is_waiting = queues.wakes_at[machine] < np.inf
    if wakes_at < queues.wakes_at[machine] and not (is_waiting and queues.wakes_at[-1] >= graph.size):
        queues.wakes_at[-1] += is_waiting
        queues.wakes_at[machine] = wakes_at
        _add(queues, 0, wakes_at, graph.size + machine)


@helper
def _best_heap(
    graph: Graph, schedule: Schedule, queues: Queues, rule: Rule, machine: int, time: float
) -> tuple[int, int, int]:
    """Returns the heap whose top goes next and its mode. If nothing can start, the heap is 0.

    The third figure is the soonest tick at which an operation gets the tools and operators that it waits for, or -1.
    """
    chosen = chosen_node = chosen_mode = 0
    least = 0.0
    later = -1
    for choice in range(queues.mode_starts[machine], queues.mode_starts[machine + 1]):
        calm = 2 * queues.pools[choice] + 1
        if not queues.sizes[calm] + queues.sizes[calm + 1]:
            continue
        mode = queues.modes[choice]
        if not graph.is_simple:
            calendar = graph.modes[mode]["calendar"]
            free = worked_by(graph.hours, calendar, max(int(time), all_free_at(graph, schedule.slots, mode)))
            start = start_of(graph.hours, calendar, free)
            if float(start) > time:
                later = start if later < 0 else min(later, start)
                continue
        while queues.sizes[calm] and rule.last_start[queues.entries[queues.starts[calm]]["item"]] <= time:
            node = _take(queues, calm)
            _add(queues, calm + 1, rule.base[node], node)
        for heap in (calm, calm + 1):
            if queues.sizes[heap]:
                node = queues.entries[queues.starts[heap]]["item"]
                value = rule.base[node] + max(0.0, rule.last_start[node] - time) / rule.horizon
                if not chosen or (value, node) < (least, chosen_node):
                    chosen, least, chosen_node, chosen_mode = heap, value, node, mode
    return chosen, chosen_mode, later


@helper
def _pass_on(graph: Graph, schedule: Schedule, queues: Queues, first: int, placed: int) -> int:
    """Frees the successors of the nodes placed from `first` on, and returns the number placed."""
    while first < placed:
        step = graph.steps[schedule.order[first]]
        for arc in range(step["succs"], step["succs_stop"]):
            schedule.waits[graph.arcs[arc]] -= 1
            if not schedule.waits[graph.arcs[arc]]:
                placed = _arrive(graph, schedule, queues, graph.arcs[arc], placed)
        first += 1
    return placed


@helper
def _arrive(graph: Graph, schedule: Schedule, queues: Queues, node: int, placed: int) -> int:
    if not graph.steps[node]["can_queue"]:
        return append(graph, schedule, node, -1, placed)
    if not graph.steps[node]["is_fixed"]:
        ready = ready_at(graph, schedule.slots, node)[0]
        if graph.has_overlap:
            mode = int(graph.steps[node]["first_mode"])
            allowed = allowed_by_route(graph, schedule.slots, node, mode)
            ready = start_of(graph.hours, graph.modes[mode]["calendar"], allowed)
        _add(queues, 0, float(ready), node)
    return placed


@kernel
def _dispatch(graph: Graph, schedule: Schedule, queues: Queues, rule: Rule) -> None:
    clear(graph, schedule)
    queues.wakes_at[:-1] = np.inf
    placed = passed = fixed = 0
    for node in range(graph.size):
        if not schedule.waits[node]:
            placed = _arrive(graph, schedule, queues, node, placed)
    while True:
        passed = placed = _pass_on(graph, schedule, queues, passed, placed)
        if fixed < len(graph.fixed):
            placed = append(graph, schedule, graph.fixed[fixed], -1, placed)
            fixed += 1
            continue
        if not queues.sizes[0]:
            return
        time = queues.entries[0]["key"]
        event = _take(queues, 0)
        if event < graph.size:
            pool = graph.steps[event]["pool"]
            _add(queues, 2 * pool + 1, rule.base[event] + rule.last_start[event] / rule.horizon, event)
            for mode in range(graph.pool_starts[pool], graph.pool_starts[pool + 1]):
                machine = int(graph.modes[mode]["machine"])
                if not graph.is_simple or queues.wakes_at[machine] == np.inf:
                    _wake(graph, schedule, queues, machine, int(time))
        elif queues.wakes_at[event - graph.size] != time:
            queues.wakes_at[-1] -= 1
        else:
            machine = event - graph.size
            queues.wakes_at[machine] = np.inf
            heap, mode, later = _best_heap(graph, schedule, queues, rule, machine, time)
            if heap:
                placed = append(graph, schedule, _take(queues, heap), mode, placed)
            if heap or later >= 0:
                _wake(graph, schedule, queues, machine, int(time) if heap else later)
