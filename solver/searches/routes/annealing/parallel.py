"""Simulated annealing for parallel machines: plants in which each job has one step.

A machine's sequence then stands alone, so a move is timed on two short lists, and far moves are as cheap as near ones.
A job moves, or two jobs swap.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.plant.timing import begun_at, end_of, worked_by
from solver.model.quantities import Ints
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.annealer import Annealer, state_with, tolerance
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import at, changeover, cost_at, end_after, plan_of

_ENTRY = np.dtype([("node", np.int64), ("ended", np.int64), ("cost", np.int64)])  # the cost of the list up to here
_CHOICE = np.dtype([("mode", np.int64), ("p", np.int64)])
_LONGEST_MEAN_LIST, _MOST_ENTRIES = 200, 2_000_000
_WORK_PER_TRY, _WORK_PER_ENTRY = 40, 4  # rough nanoseconds
_MOVE, _SWAP = 30, 55  # running shares of the tries, in percent. The rest swap machines and find places of their own
_NO_JOB = -1


class Lists(NamedTuple):
    """A row for each machine, and two to try a change in. Place 0 holds the machine's own node."""

    rows: np.ndarray
    lengths: Ints
    best: np.ndarray
    best_lengths: Ints
    choices: np.ndarray  # by machine and node. The mode is -1 where the node cannot run
    state: np.ndarray


def has_parallel_machines(graph: Graph) -> bool:
    """Tells whether each job is one step that queues for a machine, in a plant of modest size."""
    machines = len(graph.machines) - 1
    is_plain = not len(graph.arcs) and not len(graph.fixed) and not graph.machines["is_unlimited"][:-1].any()
    is_modest = graph.size <= _LONGEST_MEAN_LIST * machines and graph.size * machines <= _MOST_ENTRIES
    return graph.is_simple and is_plain and is_modest and bool(graph.steps["can_queue"][: graph.size].all())


class ParallelAnnealer(Annealer):
    """Improves a plan for parallel machines."""

    def __init__(self, graph: Graph, seed: int) -> None:
        super().__init__(graph, seed, state_with())
        count = len(graph.machines) + 1
        rows, best = np.zeros((2, count, graph.size + 2), _ENTRY)
        lengths, best_lengths = np.zeros((2, count), np.int64)
        choices = np.full((count - 2, graph.size), -1, _CHOICE)
        for node, step in enumerate(graph.steps[: graph.size]):
            modes = np.arange(step["first_mode"], step["modes_stop"])
            machines = graph.modes["machine"][modes]
            choices["mode"][machines, node] = modes
            choices["p"][machines, node] = graph.efforts["p"][step["effort"] + graph.modes["variant"][modes]]
        self._lists = Lists(rows, lengths, best, best_lengths, choices, self._states)

    def start_from(self, plan: Plan) -> None:
        _fill(self._graph, self._lists, plan.order, plan.mode)

    def walk(self, temperature: float, work: int) -> None:
        _walk_on(self._graph, self._lists, temperature, self.work + work)

    def best(self) -> Plan:
        rows, lengths = self._lists.best, self._lists.best_lengths[:-2]
        order = np.concatenate([row["node"][1:length] for row, length in zip(rows, lengths, strict=False)])
        mode = np.empty_like(order)
        mode[order] = self._lists.choices["mode"][np.arange(len(lengths)).repeat(lengths - 1), order]
        return plan_of(self._graph, order, mode)


@inlined
def _follow(graph: Graph, lists: Lists, row: int, place: int, machine: int, node: int) -> int:
    """Puts a node at that place of a row, after the one before it, and returns the next place."""
    step, choice = at(graph.steps, node), lists.choices[np.uint64(machine), np.uint64(node)]
    before, entry = lists.rows[np.uint64(row), np.uint64(place - 1)], lists.rows[np.uint64(row), np.uint64(place)]
    calendar = at(graph.machines, machine)["calendar"]
    lost = changeover(graph, before["node"], node, choice["mode"])
    ended = begun_at(before["ended"], lost, worked_by(graph.hours, calendar, step["release"])) + choice["p"]
    entry["node"], entry["ended"] = node, ended
    entry["cost"] = before["cost"] + cost_at(graph, step, end_after(graph, step, end_of(graph.hours, calendar, ended)))
    return place + 1


@inlined
def _copy(source: np.ndarray, target: np.ndarray, first: int, stop: int) -> None:
    for place in range(first, stop):
        target[np.uint64(place)] = at(source, place)


@helper
def _save(lists: Lists) -> None:
    for machine in range(len(lists.choices)):
        _copy(lists.rows[machine], lists.best[machine], 0, lists.lengths[machine])
        lists.best_lengths[machine] = lists.lengths[machine]
    lists.state[0]["best_cost"] = lists.state[0]["cost"]


@inlined
def _cost_of(lists: Lists, row: int) -> int:
    return at(lists.rows[row], lists.lengths[row] - 1)["cost"]


@kernel
def _fill(graph: Graph, lists: Lists, order: Ints, mode: Ints) -> None:
    for machine in range(len(lists.choices)):
        lists.rows[machine, 0]["node"] = graph.size + machine
        lists.lengths[machine] = 1
    for node in order:
        machine = graph.modes[mode[node]]["machine"]
        lists.lengths[machine] = _follow(graph, lists, machine, lists.lengths[machine], machine, node)
    lists.state[0]["cost"] = 0
    for machine in range(len(lists.choices)):
        lists.state[0]["cost"] += _cost_of(lists, machine)
    _save(lists)


@inlined
def _edit(graph: Graph, lists: Lists, spare: int, machine: int, out: int, node: int, into: int, instead: int) -> int:
    """Tries a list with `instead` or nothing at its place `out`, and with the node before its place `into`.

    0 is no place. Returns the first place that differs.
    """
    row, length = lists.rows[machine], lists.lengths[machine]
    first = place = min(out or length, into or length)
    _copy(row, lists.rows[spare], first - 1, first)
    for old in range(first, length):
        own = instead if old == out else at(row, old)["node"]
        if old == into:
            place = _follow(graph, lists, spare, place, machine, node)
            own = own if instead == _NO_JOB else _NO_JOB  # a swap within the list replaces both jobs
        if own != _NO_JOB:
            place = _follow(graph, lists, spare, place, machine, own)
    lists.lengths[spare] = _follow(graph, lists, spare, place, machine, node) if into == length else place
    return first


@inlined
def _place_near(lists: Lists, machine: int, time: int) -> int:
    """Returns about the first place that ends after that time. It may be the one beyond the list's end."""
    low = 1 + int(np.searchsorted(lists.rows[machine]["ended"][1 : lists.lengths[machine]], time + 1))
    shift = draw_quickly(lists.state[0], 3) + draw_quickly(lists.state[0], 2) - 1
    return max(1, min(low + shift, lists.lengths[machine]))


@inlined
def _try_move(graph: Graph, lists: Lists, one: int, place: int, other: int) -> tuple[int, int]:
    """Tries a move of one machine's job to the other, and returns the first places that differ on both, or 0."""
    state, spare = lists.state[0], len(lists.choices)
    kind, is_far = draw_quickly(state, 100), draw_quickly(state, 2)
    node, time = at(lists.rows[one], place)["node"], at(lists.rows[one], place)["ended"] - 1
    target = 1 + draw_quickly(state, lists.lengths[other]) if is_far else _place_near(lists, other, time)
    partner = at(lists.rows[other], target)["node"] if kind >= _MOVE and target < lists.lengths[other] else _NO_JOB
    if other == one:
        return 0 if target == place else _edit(graph, lists, spare, one, place, node, target, partner), 0
    is_swap = partner != _NO_JOB
    if is_swap and lists.choices[one, partner]["mode"] < 0:
        return 0, 0
    here, there = place, target
    if is_swap and kind >= _SWAP:  # each keeps about its time, or the partner goes to its due date
        its_time = at(graph.steps, partner)["d"] if kind & 3 == 3 else at(lists.rows[other], target)["ended"] - 1
        here = _place_near(lists, one, its_time)
        there = target if kind & 1 else _place_near(lists, other, time)
    first = _edit(graph, lists, spare, one, place, partner, here * is_swap, _NO_JOB)
    return first, _edit(graph, lists, spare + 1, other, target * is_swap, node, there, _NO_JOB)


@inlined
def _keep(lists: Lists, spare: int, machine: int, first: int) -> None:
    _copy(lists.rows[spare], lists.rows[machine], first, lists.lengths[spare])
    lists.lengths[machine] = lists.lengths[spare]


@kernel
def _walk_on(graph: Graph, lists: Lists, temperature: float, until: int) -> None:
    state, spare = lists.state[0], len(lists.choices)
    while state["work"] < until:
        state["work"] += _WORK_PER_TRY
        one = draw_quickly(state, spare)
        if lists.lengths[one] == 1:
            continue
        place = 1 + draw_quickly(state, lists.lengths[one] - 1)
        step = at(graph.steps, at(lists.rows[one], place)["node"])
        mode = step["first_mode"] + draw_quickly(state, int(step["modes_stop"] - step["first_mode"]))
        other = int(at(graph.modes, mode)["machine"])
        first, second = _try_move(graph, lists, one, place, other)
        if not first:
            continue
        change = _cost_of(lists, spare) - _cost_of(lists, one)
        state["work"] += _WORK_PER_ENTRY * (lists.lengths[spare] - first)
        if second:
            change += _cost_of(lists, spare + 1) - _cost_of(lists, other)
            state["work"] += _WORK_PER_ENTRY * (lists.lengths[spare + 1] - second)
        if change <= tolerance(state, temperature):
            _keep(lists, spare, one, first)
            if second:
                _keep(lists, spare + 1, other, second)
            state["cost"] += change
            if state["cost"] < state["best_cost"]:
                _save(lists)
