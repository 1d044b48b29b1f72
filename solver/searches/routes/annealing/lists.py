"""Annealing where each job has one step. A machine's list then stands alone, so far moves are cheap to try."""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.quantities import Floats, Ints
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.annealing.change import STATE, THRESHOLDS
from solver.searches.routes.annealing.moves import may_use
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import at, changeover, cost_at, end_of, own_time

_ENTRY = np.dtype([("node", np.int64), ("ended", np.int64), ("cost", np.int64)])  # the cost of the list up to here
_LONGEST_MEAN_LIST, _MOST_ENTRIES = 200, 2_000_000
_WORK_PER_TRY, _WORK_PER_ENTRY = 40, 4  # rough nanoseconds
_MOVE, _SWAP, _TRADE = 30, 55, 97  # running shares of the tries, in percent. The rest exchange the ends of two lists


class Lists(NamedTuple):
    """A row for each machine, and two to try a change in. Place 0 holds the machine's own node."""

    rows: np.ndarray
    lengths: Ints
    best: np.ndarray
    best_lengths: Ints
    state: np.ndarray


def suits_lists(graph: Graph) -> bool:
    machines = len(graph.machines) - 1
    is_plain = not len(graph.arcs) and not len(graph.fixed) and not graph.machines["is_unlimited"][:-1].any()
    is_modest = graph.size <= _LONGEST_MEAN_LIST * machines and graph.size * machines <= _MOST_ENTRIES
    return is_plain and is_modest and bool(graph.steps["can_queue"][: graph.size].all())


class ListAnnealer:
    """It is used as the Annealer is."""

    def __init__(self, graph: Graph, seed: int) -> None:
        self._graph, count = graph, len(graph.machines) + 1
        (rows, best), (lengths, best_lengths) = (
            np.zeros((2, count, graph.size + 2), _ENTRY),
            np.zeros((2, count), np.int64),
        )
        self._lists = Lists(rows, lengths, best, best_lengths, np.zeros(1, STATE))
        self.state = self._lists.state[0]
        self.state["random"] = seed

    def start_from(self, plan: Plan) -> None:
        _fill(self._graph, self._lists, plan.order, plan.machine)

    def tidy(self) -> None:
        """Lists need none."""

    def walk(self, temperature: float, work: int) -> None:
        _walk_on(self._graph, self._lists, THRESHOLDS, temperature, self.state["work"] + work)

    def best(self) -> Plan:
        lists, lengths = self._lists, self._lists.best_lengths[:-2]
        order = np.concatenate([row["node"][1:length] for row, length in zip(lists.best, lengths, strict=False)])
        machine = np.empty_like(order)
        machine[order] = np.arange(len(lengths)).repeat(lengths - 1)
        return Plan(order, machine, int(self.state["best"]))


@inlined
def _follow(graph: Graph, row: np.ndarray, place: int, machine: int, node: int) -> int:
    """Puts the node at that place, after the one before it. Returns the next place."""
    step, before, entry = at(graph.steps, node), at(row, place - 1), at(row, place)
    free = before["ended"] + changeover(graph, before["node"], node)
    entry["node"], entry["ended"] = node, max(free, own_time(graph, machine, step["release"])) + step["p"]
    entry["cost"] = before["cost"] + cost_at(step, end_of(graph, machine, entry["ended"]) + step["wait"])
    return place + 1


@inlined
def _copy(source: np.ndarray, target: np.ndarray, first: int, stop: int) -> None:
    for place in range(first, stop):
        old, new = at(source, place), at(target, place)
        new["node"], new["ended"], new["cost"] = old["node"], old["ended"], old["cost"]


@helper
def _save(lists: Lists) -> None:
    for machine in range(len(lists.rows) - 2):
        _copy(lists.rows[machine], lists.best[machine], 0, lists.lengths[machine])
        lists.best_lengths[machine] = lists.lengths[machine]
    lists.state[0]["best"] = lists.state[0]["total"]


@kernel
def _fill(graph: Graph, lists: Lists, order: Ints, machine: Ints) -> None:
    for each in range(len(lists.rows) - 2):
        lists.rows[each, 0]["node"], lists.lengths[each] = graph.size + each, 1
    for node in order:
        each = machine[node]
        lists.lengths[each] = _follow(graph, lists.rows[each], lists.lengths[each], each, node)
    lists.state[0]["total"] = 0
    for each in range(len(lists.rows) - 2):
        lists.state[0]["total"] += lists.rows[each, lists.lengths[each] - 1]["cost"]
    _save(lists)


@inlined
def _edit(graph: Graph, lists: Lists, spare: int, machine: int, out: int, node: int, into: int) -> int:
    """Tries the list without its place `out`, and with the node before its place `into`. 0 is no place.

    Returns the first place that differs.
    """
    row, trial, length = lists.rows[machine], lists.rows[spare], lists.lengths[machine]
    first = place = min(out or length, into or length)
    _copy(row, trial, first - 1, first)
    for old in range(first, length):
        if old == into:
            place = _follow(graph, trial, place, machine, node)
        if old != out:
            place = _follow(graph, trial, place, machine, at(row, old)["node"])
    lists.lengths[spare] = _follow(graph, trial, place, machine, node) if into == length else place
    return first


@inlined
def _swap_within(graph: Graph, lists: Lists, spare: int, machine: int, one: int, other: int) -> int:
    row, trial, first = lists.rows[machine], lists.rows[spare], min(one, other)
    _copy(row, trial, first - 1, first)
    for place in range(first, lists.lengths[machine]):
        _follow(
            graph, trial, place, machine, at(row, other if place == one else one if place == other else place)["node"]
        )
    lists.lengths[spare] = lists.lengths[machine]
    return first


@inlined
def _take_end(graph: Graph, lists: Lists, spare: int, machine: int, first: int, source: int, since: int) -> bool:
    """Tries the list with another's end. False if the machine cannot do that."""
    _copy(lists.rows[machine], lists.rows[spare], first - 1, first)
    place, is_allowed = first, True
    for old in range(since, lists.lengths[source]):
        node = at(lists.rows[source], old)["node"]
        place, is_allowed = (
            _follow(graph, lists.rows[spare], place, machine, node),
            is_allowed and may_use(graph, node, machine),
        )
    lists.lengths[spare] = place
    return is_allowed


@inlined
def _place_near(lists: Lists, machine: int, time: int) -> int:
    """About the first that ends after that time. It may be the one beyond the list's end."""
    row, low, high = lists.rows[machine], 1, lists.lengths[machine]
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if at(row, middle)["ended"] > time else (middle + 1, high)
    shift = draw_quickly(lists.state[0], 3) + draw_quickly(lists.state[0], 2) - 1
    return max(1, min(low + shift, lists.lengths[machine]))


@inlined
def _cost_of(lists: Lists, row: int) -> int:
    return at(lists.rows[row], lists.lengths[row] - 1)["cost"]


@inlined
def _keep(lists: Lists, spare: int, machine: int, first: int) -> None:
    _copy(lists.rows[spare], lists.rows[machine], first, lists.lengths[spare])
    lists.lengths[machine] = lists.lengths[spare]


@kernel
def _walk_on(graph: Graph, lists: Lists, thresholds: Floats, temperature: float, until: int) -> None:
    state, machines = lists.state[0], len(lists.rows) - 2
    while state["work"] < until:
        state["work"] += _WORK_PER_TRY
        one, kind = draw_quickly(state, machines), draw_quickly(state, 100)
        if lists.lengths[one] == 1:
            continue
        place = 1 + draw_quickly(state, lists.lengths[one] - 1)
        entry = at(lists.rows[one], place)
        node, time, pool = entry["node"], entry["ended"], at(graph.steps, entry["node"])["pool"]
        other = graph.pool_machines[
            graph.pool_starts[pool] + draw_quickly(state, graph.pool_starts[pool + 1] - graph.pool_starts[pool])
        ]
        is_far = kind < _TRADE and draw_quickly(state, 2) == 0
        target = 1 + draw_quickly(state, lists.lengths[other]) if is_far else _place_near(lists, other, time - 1)
        partner = at(lists.rows[other], target)["node"] if kind >= _MOVE and target < lists.lengths[other] else -1
        first = second = 0
        if other == one:
            if target == place:
                continue
            first = (
                _edit(graph, lists, machines, one, place, node, target)
                if partner < 0
                else _swap_within(graph, lists, machines, one, place, target)
            )
        elif kind >= _TRADE:
            first, second = place, target
            if not (
                _take_end(graph, lists, machines, one, place, other, target)
                and _take_end(graph, lists, machines + 1, other, target, one, place)
            ):
                continue
        elif partner < 0 or may_use(graph, partner, one):
            here, there = place, target
            if partner >= 0 and kind >= _SWAP:  # each keeps about its time, or one of them goes to its due date
                is_timely = kind & 1
                here = _place_near(
                    lists,
                    one,
                    at(graph.steps, partner)["d"] if kind & 3 == 3 else at(lists.rows[other], target)["ended"] - 1,
                )
                there = _place_near(lists, other, time - 1) if not is_timely else target
            first = _edit(graph, lists, machines, one, place, partner, here if partner >= 0 else 0)
            second = _edit(graph, lists, machines + 1, other, target if partner >= 0 else 0, node, there)
        else:
            continue
        change = _cost_of(lists, machines) - _cost_of(lists, one)
        state["work"] += _WORK_PER_ENTRY * (lists.lengths[machines] - first)
        if second:
            change += _cost_of(lists, machines + 1) - _cost_of(lists, other)
            state["work"] += _WORK_PER_ENTRY * (lists.lengths[machines + 1] - second)
        if change <= temperature * thresholds[draw_quickly(state, len(thresholds))]:
            _keep(lists, machines, one, first)
            if second:
                _keep(lists, machines + 1, other, second)
            state["total"] += change
            if state["total"] < state["best"]:
                _save(lists)
