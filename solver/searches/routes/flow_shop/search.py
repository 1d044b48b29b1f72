"""Simulated annealing with the heat-bath rule on the sequence of a permutation flow shop.

A window sweeps over the sequence. At each stop, 31 insertions and swaps of one of its jobs are evaluated at once, and
one of them, or no move, is drawn with a probability in proportion to exp(-cost / temperature). The evaluation ends
early when the slopes of the later jobs' cost speak for no move. A delay costs more where more late jobs follow, so the
temperature is higher there, and all parts of the sequence freeze at about the same time.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.quantities import Ints
from solver.searches.random_numbers import draw_quickly
from solver.searches.routes.annealer import Annealer, mean_weight, state_with
from solver.searches.routes.flow_shop.lanes import LANES, Singles, teach_numba
from solver.searches.routes.flow_shop.moves import (
    Moves,
    estimate,
    make_move,
    new_moves,
    propose,
    time_onward,
    time_window,
)
from solver.searches.routes.flow_shop.shop import FlowShop, Timing, find_slopes, new_timing, time_places
from solver.searches.routes.graph import Graph, Layout, Plan
from solver.searches.routes.schedule import plan_of

_LATE_WEIGHT_POWER = 0.6  # the temperature grows so with the weight of the late jobs that follow
_SMOOTHING = 0.3  # of the slopes, in mean durations
_NARROWEST = 16  # places in a window
_WIDENING_PERCENT = 40  # the chance that a window is doubled, again and again
_STOPS_AT_FRONT = 6  # further ones, since few windows cover the first places
_LAST_WINDOW = 4  # places
_MOVES_PER_RETIMING = 16
_FIRST_STRIDE = 4  # places after the window until the first estimate. Each further stride is twice as long
_NOISES = 4096
_PHASES = 1024
_WORK_PER_STOP = 300  # rough nanoseconds
_PLACES_PER_PROPOSAL = 12  # a proposal takes as long as timing so many places
_WORK_PER_RETIMED_STEP = 4

# `window` is its first place, or below 0 during the further stops at the front. `moves` counts since the last retiming,
# and `above_best` is the present sequence's cost as the lanes have it.
_STATE = state_with("window", "moves", fractions=("above_best", "mean_weight", "smoothing"))


class _Annealing(NamedTuple):
    best_sequence: Ints
    noise: Singles  # Gumbel's distribution: the least of cost - temperature × noise is a heat-bath draw
    state: np.ndarray


class FlowShopAnnealer(Annealer):
    """Improves the one sequence in which all machines of a flow shop take its jobs."""

    def __init__(self, layout: Layout, shop: FlowShop, graph: Graph, seed: int) -> None:
        teach_numba()
        super().__init__(graph, seed, _STATE)
        self._layout = layout
        origin = shop.releases.min()  # the lanes have few digits, so their clock starts at the first release
        shop = shop._replace(releases=shop.releases - origin, due=shop.due - origin)
        self._shop = FlowShop(*(np.array(column, np.int64, order="C") for column in shop))
        self._timing = new_timing(self._shop)
        self._moves = new_moves(self._shop)
        noise = np.random.default_rng(0).gumbel(size=_NOISES + LANES).astype(np.float32)
        self._annealing = _Annealing(self._timing.sequence.copy(), noise, self._states)
        self.state["mean_weight"] = mean_weight(graph)
        self.state["smoothing"] = _SMOOTHING * max(1.0, float(shop.durations.mean()))

    def start_from(self, plan: Plan) -> None:
        """Goes on from the sequence in which this plan finishes the jobs."""
        self._timing.sequence[:] = np.argsort(np.argsort(plan.order)[self._layout.last])
        self.state["best_cost"] = np.iinfo(np.int64).max
        self.state["window"] = len(self._timing.sequence)  # the next sweep starts by timing it
        self.walk(0.0, 1)

    def walk(self, temperature: float, work: int) -> None:
        _anneal(self._shop, self._timing, self._moves, self._annealing, temperature, self.work + work)

    def best(self) -> Plan:
        order = self._layout.node[self._layout.routes.operations_of(self._annealing.best_sequence)]
        return plan_of(self._graph, order, np.full(len(order), -1))


@helper
def _retime(shop: FlowShop, timing: Timing, annealing: _Annealing, first: int) -> None:
    """Brings the times and the slopes up to date from place `first` on, and keeps the sequence if it is the best."""
    state = annealing.state[0]
    jobs, machines = shop.durations.shape
    time_places(shop, timing, first, jobs)
    find_slopes(shop, timing, first, state["smoothing"])
    state["cost"] = timing.cost_before[jobs]
    if state["cost"] < state["best_cost"]:
        state["best_cost"] = state["cost"]
        for place in range(jobs):
            annealing.best_sequence[place] = timing.sequence[place]
    state["above_best"] = state["cost"] - state["best_cost"]
    state["moves"] = 0
    state["work"] += _WORK_PER_RETIMED_STEP * (jobs - first) * machines


@inlined
def _draw_lane(costs: Singles, noise: Singles, temperature: float) -> int:
    chosen = 0
    least = costs[0] - temperature * noise[0]
    for lane in range(1, LANES):
        value = costs[lane] - temperature * noise[lane]
        if value < least:
            chosen = lane
            least = value
    return chosen


@inlined
def _draw_window_end(state: np.void, first: int, jobs: int) -> int:
    """Leaves an even number of places after the window, since those are timed in pairs."""
    width = _NARROWEST
    while first + width < jobs and draw_quickly(state, 100) < _WIDENING_PERCENT:
        width *= 2
    stop = min(first + width, jobs)
    return stop + (jobs - stop) % 2


@inlined
def _try_moves(timing: Timing, moves: Moves, annealing: _Annealing, first: int, temperature: float) -> None:
    """Draws a job in a window that starts at place `first`, and makes one of its moves or none."""
    state = annealing.state[0]
    jobs = len(timing.sequence)
    place = _draw_window_end(state, first, jobs)
    source = first + draw_quickly(state, place - first)
    propose(moves, timing.sequence, source, first, place, draw_quickly(state, _PHASES) / _PHASES)
    cost = time_window(moves, timing, source, first, place)
    noise = annealing.noise[draw_quickly(state, _NOISES) :]
    costs = moves.costs[0]
    stride = _FIRST_STRIDE
    while True:
        stop = min(place + stride, jobs)
        cost = cost + time_onward(moves, timing.sequence, place, stop)
        place = stop
        stride *= 2
        estimate(moves, timing, cost, place)
        lane = _draw_lane(costs, noise, temperature)
        if not lane or place == jobs:
            break
    state["work"] += (place - first + _PLACES_PER_PROPOSAL) * len(moves.free)
    if lane:
        make_move(moves, timing.sequence, source, lane)
        state["above_best"] += costs[lane] - costs[0]
        state["moves"] += 1


@kernel
def _anneal(
    shop: FlowShop, timing: Timing, moves: Moves, annealing: _Annealing, temperature: float, until: int
) -> None:
    state = annealing.state[0]
    jobs = len(timing.sequence)
    while state["work"] < until:
        is_new_sweep = state["window"] > max(0, jobs - _LAST_WINDOW)
        if is_new_sweep:
            state["window"] = -_STOPS_AT_FRONT
        first = max(0, state["window"])
        if not is_new_sweep and jobs > 1:
            late_jobs = timing.late_weight[first] / state["mean_weight"]
            _try_moves(timing, moves, annealing, first, temperature * (1 + late_jobs) ** _LATE_WEIGHT_POWER)
        if is_new_sweep or state["above_best"] < 0 or state["moves"] >= _MOVES_PER_RETIMING:
            _retime(shop, timing, annealing, first)
        else:
            time_places(shop, timing, first, first + 1)
        state["window"] += 1
        state["work"] += _WORK_PER_STOP
