"""Simulated annealing on one sequence of the jobs, which every machine keeps. It suits a line with changeovers.

On a busy line the order of the batches decides the cost. A move of a batch among the operations leaves the machines of
each group ill shared, and is hardly ever accepted. Here each step takes the machine that suits it best when its turn
comes, so such a move is judged fairly. The moves sweep along the sequence, so the times before a move always stand.
"""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.plant.timing import ALWAYS_ON, begun_at, end_of, worked_by
from solver.model.quantities import Ints
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.annealer import Annealer, mean_weight, state_with, tolerance
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.schedule import (
    at,
    changeover,
    cost_at,
    effort_in,
    end_after,
    last_on,
    lay_out,
    new_schedule,
    occupy,
    ready_at,
    rewind,
)
from solver.searches.routes.serial_generation import in_route_order, plan_by_rank

_DISTANCES = np.exp(np.linspace(0, np.log(60), 64)).astype(np.int64) - 1  # log-uniform, in jobs passed
_TRIES_AT_EDGE = 4  # of a batch, on average. Inside a batch there is one
_WATCHED = 6  # jobs after a move. The least of their delays is taken to hold for all that follow
_LATE_JOBS_POWER = 0.6  # the temperature grows so with the late jobs that follow, since a delay costs more there
_WORK_PER_TRY, _WORK_PER_MODE = 100, 6  # rough nanoseconds
_ONWARDS, _BACK, _SWAP = range(3)

# A job, by its first node, at its place. `cost` and `late_weight` are those of all jobs before it.
_PLACE = np.dtype([(field, np.int64) for field in ("job", "family", "end", "cost", "late_weight")])


class _Sweep(NamedTuple):
    """`places` and `trial` have one more place at the end, for the totals."""

    slots: np.ndarray
    order: Ints  # its first `frozen` nodes keep their times
    places: np.ndarray
    trial: np.ndarray
    lasts: Ints  # by station: its last node before the place at which the sweep stands
    best: Ints
    state: np.ndarray


def has_free_jobs(graph: Graph) -> bool:
    """Tells whether the jobs can go in any sequence, and wait for nothing but machines."""
    successors, waited_for = graph.passed_on(graph.steps["job"])
    return graph.is_simple and np.array_equal(graph.steps["job"][successors], waited_for)


class SequenceAnnealer(Annealer):
    """Improves the sequence of a plant that `has_free_jobs`."""

    def __init__(self, graph: Graph, seed: int) -> None:
        super().__init__(graph, seed, state_with("place", "frozen"))
        self._schedule = new_schedule(graph)
        self._steps = graph.steps[: graph.size]
        self._jobs = np.unique(self._steps["job_first"]).astype(np.int64)
        self._mean_weight = mean_weight(graph)
        slots, order, _ = self._schedule
        places, trial = np.zeros((2, len(self._jobs) + 1), _PLACE)
        trial["family"] = -1  # which ends the last batch
        lasts = np.zeros(len(graph.machines), np.int64)
        self._sweep = _Sweep(slots, order, places, trial, lasts, self._jobs.copy(), self._states)

    def start_from(self, plan: Plan) -> None:
        """Goes on from the sequence in which this plan, on average, does each job's steps."""
        graph, steps, jobs = self._graph, self._steps, self._jobs
        order = in_route_order(graph, np.argsort(plan.order))
        lay_out(graph, self._schedule, order, plan.mode)
        self.state["frozen"] = np.flatnonzero(steps["is_fixed"][order]).max(initial=-1) + 1
        sums = np.add.reduceat(self._sweep.slots["finish"][: graph.size], jobs, dtype=float)
        sequence = np.argsort(sums / np.diff(jobs, append=graph.size), kind="stable")
        self._sweep.best[:] = jobs[sequence]
        self._sweep.places["family"] = np.append(np.minimum.reduceat(steps["family"], jobs)[sequence], -1)
        self.state["cost"] = self.state["best_cost"] = _time_best(graph, self._sweep)

    def walk(self, temperature: float, work: int) -> None:
        _walk_on(self._graph, self._sweep, temperature, self._mean_weight, self.work + work)

    def best(self) -> Plan:
        graph, sweep = self._graph, deepcopy(self._sweep)
        _time_best(graph, sweep)
        rank = np.zeros(graph.size)
        rank[sweep.best] = np.arange(len(sweep.best))
        return plan_by_rank(graph, rank[self._steps["job_first"]], sweep.slots["mode"])


@inlined
def _time_node(graph: Graph, slots: np.ndarray, node: int, is_plain: bool) -> None:
    """Puts a node last in the mode that finishes it first, with the time that it takes from the machine added.

    `is_plain` promises that there are no calendars. It is a constant, for which the compiler makes a tight loop.
    """
    step, slot = at(graph.steps, node), at(slots, node)
    ready = ready_at(graph, slots, node)[0]
    least, chosen, chosen_ended = 2**62, 0, 0
    for mode in range(step["first_mode"], step["modes_stop"]):
        seat = at(graph.modes, mode)
        calendar = ALWAYS_ON if is_plain else seat["calendar"]
        before = last_on(graph, slots, seat["machine"])
        lost, p = changeover(graph, before, node, mode), effort_in(graph, node, mode)["p"]
        ended = begun_at(at(slots, before)["ended"], lost, worked_by(graph.hours, calendar, ready)) + p
        merit = end_of(graph.hours, calendar, ended) + lost + p
        if merit < least:
            least, chosen, chosen_ended = merit, mode, ended
    seat = at(graph.modes, chosen)
    slot["mode"], slot["machine"], slot["ended"] = chosen, seat["machine"], chosen_ended
    if is_plain:
        slot["end"] = chosen_ended + step["wait"]
    else:
        slot["end"] = end_after(graph, step, end_of(graph.hours, seat["calendar"], chosen_ended))
    occupy(graph, slots, node)


@inlined
def _time_job(graph: Graph, sweep: _Sweep, own: np.void, following: np.void, is_plain: bool) -> None:
    frozen = sweep.state[0]["frozen"]
    cost, last = own["cost"], at(graph.steps, own["job"])["job_stop"] - 1
    modes = 0
    for node in range(own["job"], last + 1):
        step, slot = at(graph.steps, node), at(sweep.slots, node)
        if slot["place"] >= frozen:
            _time_node(graph, sweep.slots, node, is_plain)
        modes += 1 + step["modes_stop"] - step["first_mode"]
        cost += step["w"] * max(0, slot["end"] - step["d"]) if is_plain else cost_at(graph, step, slot["end"])
    step, own["end"] = at(graph.steps, last), at(sweep.slots, last)["end"]
    following["cost"] = cost
    following["late_weight"] = own["late_weight"] + (step["weight"] if own["end"] > step["d"] else 0)
    sweep.state[0]["work"] += _WORK_PER_MODE * modes * (1 if is_plain else 3)


@helper
def _time_jobs(graph: Graph, sweep: _Sweep, places: np.ndarray, first: int, stop: int) -> None:
    """Times the jobs at these places, after those that the stations have."""
    for place in range(first, stop):
        if len(graph.hours) == 1:
            _time_job(graph, sweep, at(places, place), at(places, place + 1), True)
        else:
            _time_job(graph, sweep, at(places, place), at(places, place + 1), False)


@inlined
def _stand_at(graph: Graph, sweep: _Sweep, place: int) -> None:
    """Notes what the stations have, which must be the jobs before that place."""
    sweep.state[0]["place"] = place
    for station in range(len(sweep.lasts)):
        sweep.lasts[station] = last_on(graph, sweep.slots, station)


@inlined
def _back_to_place(graph: Graph, sweep: _Sweep) -> None:
    for station in range(len(sweep.lasts)):
        at(sweep.slots, graph.size + station)["before"] = at(sweep.lasts, station)


@helper
def _restart(graph: Graph, sweep: _Sweep) -> None:
    """Takes the sweep back to the front, where the stations have only the frozen nodes."""
    rewind(graph, sweep.slots, sweep.order, sweep.state[0]["frozen"])
    _stand_at(graph, sweep, 0)


@kernel
def _time_best(graph: Graph, sweep: _Sweep) -> int:
    """Takes up the best sequence, and returns its cost."""
    for place in range(len(sweep.best)):
        sweep.places[place]["job"] = sweep.best[place]
    _restart(graph, sweep)
    _time_jobs(graph, sweep, sweep.places, 0, len(sweep.best))
    return sweep.places[len(sweep.best)]["cost"]


@inlined
def _batch_end(places: np.ndarray, place: int) -> int:
    stop = place + 1
    while at(places, stop)["family"] == at(places, place)["family"]:
        stop += 1
    return stop


@inlined
def _block_end(sweep: _Sweep, place: int) -> int:
    """Draws the end of the jobs that move from that place: one, the rest of its batch, or a part of that."""
    if draw_quickly(sweep.state[0], 2):
        return place + 1
    stop = _batch_end(sweep.places, place)
    return stop if draw_quickly(sweep.state[0], 3) else place + 1 + draw_quickly(sweep.state[0], stop - place)


@inlined
def _farther(sweep: _Sweep, place: int, family: int) -> int:
    """Draws a place from that one on, and half of the time goes on to a job of the family."""
    place += _DISTANCES[draw_quickly(sweep.state[0], len(_DISTANCES))]
    seeks_family = draw_quickly(sweep.state[0], 2) == 1
    while seeks_family and place < len(sweep.best) and at(sweep.places, place)["family"] != family:
        place += 1
    return place


@inlined
def _put(target: np.void, source: np.void) -> None:
    target["job"], target["family"] = source["job"], source["family"]


@inlined
def _propose(sweep: _Sweep, low: int) -> int:
    """Writes a move that begins at that place into the trial, and returns where it ends, or 0 if it found none.

    A block goes onwards from there, or comes back to there, or two jobs swap.
    """
    state, places = sweep.state[0], sweep.places
    kind = draw_quickly(state, 5) // 2
    if kind == _ONWARDS:
        middle = _block_end(sweep, low)
        high = _farther(sweep, middle, at(places, low)["family"])
        if high >= len(sweep.best):
            return 0
        if at(places, high)["family"] != at(places, low)["family"]:
            high = _batch_end(places, high)
        elif high == middle or draw_quickly(state, 2):
            high += 1
    else:
        middle = _farther(sweep, low + 1, at(places, max(0, low - draw_quickly(state, 2)))["family"])
        if middle >= len(sweep.best):
            return 0
        high = middle + 1 if kind == _SWAP else _block_end(sweep, middle)
    for place in range(low, high):
        source = place + middle - (low if place + middle - low < high else high)
        if kind == _SWAP and place > low:
            source = low if place == middle else place
        _put(at(sweep.trial, place), at(places, source))
    return high


@inlined
def _is_accepted(graph: Graph, sweep: _Sweep, low: int, high: int, most: float) -> bool:
    """Times the trial until its end, or until it seems to add more than `most`."""
    places, trial, jobs = sweep.places, sweep.trial, len(sweep.best)
    trial[low]["cost"], trial[low]["late_weight"] = places[low]["cost"], places[low]["late_weight"]
    _time_jobs(graph, sweep, trial, low, high)
    for first in range(high, jobs, _WATCHED):
        stop = min(first + _WATCHED, jobs)
        for place in range(first, stop):
            _put(at(trial, place), at(places, place))
        _time_jobs(graph, sweep, trial, first, stop)
        delay = np.inf
        for place in range(first, stop):
            delay = min(delay, at(trial, place)["end"] - at(places, place)["end"])
        to_come = delay * (places[jobs]["late_weight"] - places[stop]["late_weight"])
        if trial[stop]["cost"] - places[stop]["cost"] + to_come > most:
            return False
    return bool(trial[jobs]["cost"] - places[jobs]["cost"] <= most)


@inlined
def _keep(sweep: _Sweep, low: int) -> None:
    state, places, jobs = sweep.state[0], sweep.places, len(sweep.best)
    for place in range(low, jobs + 1):
        places[place] = sweep.trial[place]
    state["cost"] = places[jobs]["cost"]
    if state["cost"] < state["best_cost"]:
        state["best_cost"] = state["cost"]
        for place in range(jobs):
            sweep.best[place] = places[place]["job"]


@kernel
def _walk_on(graph: Graph, sweep: _Sweep, temperature: float, unit_weight: float, until: int) -> None:
    state, places, jobs = sweep.state[0], sweep.places, len(sweep.best)
    while state["work"] < until:
        low = state["place"]
        state["work"] += _WORK_PER_TRY + 2 * len(sweep.lasts)
        late_jobs = (places[jobs]["late_weight"] - places[low]["late_weight"]) / unit_weight
        most = tolerance(state, temperature * (1 + late_jobs) ** _LATE_JOBS_POWER)
        _back_to_place(graph, sweep)
        high = _propose(sweep, low)
        if high and _is_accepted(graph, sweep, low, high, most):
            _keep(sweep, low)
        is_edge = not low or places[low]["family"] != places[low - 1]["family"]
        if is_edge and draw_quickly(state, _TRIES_AT_EDGE):
            continue
        if low + 2 >= jobs:
            _restart(graph, sweep)
        else:
            _back_to_place(graph, sweep)
            _time_jobs(graph, sweep, places, low, low + 1)
            _stand_at(graph, sweep, low + 1)
