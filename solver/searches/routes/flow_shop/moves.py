"""Evaluates 31 moves of one job at once, each in a lane of its own, beside the unchanged sequence in lane 0.

A move inserts the job at another place of a window, or swaps it with the job there. Within the window a lane can hold
only one of three jobs at each place, so a choice between three numbers replaces a table look-up. After the window all
lanes hold the same jobs. Lanes are single-precision numbers: they only steer, and `shop` gives every reported cost.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined
from solver.model.quantities import Ints
from solver.searches.routes.flow_shop.lanes import LANES, Lanes, Singles, larger, load, new_table, pick, spread, store
from solver.searches.routes.flow_shop.shop import FlowShop, Timing

_INSERTIONS = LANES // 2  # lanes 1 to 16; the rest swap
_SWAPS = LANES - 1 - _INSERTIONS
_RELEASE, _DUE, _WEIGHT, _DURATIONS = range(4)  # columns of a job's figures. The waits follow the durations
_TARGET, _IS_INSERTION = range(2)  # rows of `Moves.lanes`


class Moves(NamedTuple):
    """The moves under evaluation. All tables but `figures` have a column for each lane."""

    figures: Singles  # by job and column
    has_waits: bool
    lanes: Singles
    costs: Singles  # one row: the last estimate
    free: Singles  # by machine: when it has done the places evaluated so far
    successor: Singles  # by column: the figures of the job that takes the moved job's place


class _Place(NamedTuple):
    """The three jobs that a lane can hold at a place of the window."""

    unmoved: Singles
    shifted: Singles
    moved: Singles
    is_shifted: Lanes
    is_other: Lanes  # than the moved job


def new_moves(shop: FlowShop) -> Moves:
    """Returns room to evaluate moves in this shop."""
    has_waits = bool(shop.waits.any())
    # A job that is overdue at its release costs a constant more, which would only use up digits.
    columns = [shop.releases, np.maximum(shop.due, shop.releases), shop.weights, shop.durations]
    figures = np.column_stack([*columns, shop.waits] if has_waits else columns).astype(np.float32, order="C")
    lanes = new_table(2)
    lanes[_IS_INSERTION, 1 : _INSERTIONS + 1] = 1
    free = new_table(shop.durations.shape[1])
    return Moves(figures, has_waits, lanes, new_table(1), free, new_table(figures.shape[1]))


@helper
def propose(moves: Moves, sequence: Ints, source: int, first: int, stop: int, phase: float) -> None:
    """Spreads targets for the job at `source` evenly from place `first` up to `stop`. `phase`, below 1, shifts them."""
    others = stop - first - 1
    for lane in range(LANES):
        if lane > _INSERTIONS:
            target = first + int((lane - 1 - _INSERTIONS + phase) * (others / _SWAPS))
            target += target >= source
            successor = target
        elif lane:
            target = first + int((lane - 1 + phase) * (others / _INSERTIONS))
            target += target >= source
            successor = source + 1 if target > source else source - 1
        else:
            target = successor = source
        moves.lanes[_TARGET, lane] = target
        figures = moves.figures[sequence[successor]]
        for column in range(len(figures)):
            moves.successor[column, lane] = figures[column]


@inlined
def _figure(place: _Place, column: int) -> Lanes:
    at = np.uint64(column)
    return pick(place.is_other, pick(place.is_shifted, place.shifted[at], place.unmoved[at]), place.moved[at])


@inlined
def _add_place(moves: Moves, place: _Place) -> Lanes:
    """Times one place of the window, and returns its cost."""
    machines = len(moves.free)
    ready = _figure(place, _RELEASE)
    for machine in range(machines):
        ready = larger(ready, load(moves.free, machine)) + _figure(place, _DURATIONS + machine)
        store(moves.free, machine, ready)
        if moves.has_waits:
            ready = ready + _figure(place, _DURATIONS + machines + machine)
    return larger(ready - _figure(place, _DUE), 0) * _figure(place, _WEIGHT)


@inlined
def _add_successor(moves: Moves) -> Lanes:
    """Times the place that the moved job has left, and returns its cost."""
    machines = len(moves.free)
    ready = load(moves.successor, _RELEASE)
    for machine in range(machines):
        ready = larger(ready, load(moves.free, machine)) + load(moves.successor, _DURATIONS + machine)
        store(moves.free, machine, ready)
        if moves.has_waits:
            ready = ready + load(moves.successor, _DURATIONS + machines + machine)
    return larger(ready - load(moves.successor, _DUE), 0) * load(moves.successor, _WEIGHT)


@inlined
def _add_pair(moves: Moves, one: Singles, two: Singles) -> Lanes:
    """Times the same two jobs in all lanes, and returns their cost. The processor overlaps their chains of sums."""
    machines = len(moves.free)
    one_ready = spread(one[_RELEASE])
    two_ready = spread(two[_RELEASE])
    for machine in range(machines):
        column = np.uint64(_DURATIONS + machine)
        one_ready = larger(one_ready, load(moves.free, machine)) + one[column]
        two_ready = larger(two_ready, one_ready) + two[column]
        store(moves.free, machine, two_ready)
        if moves.has_waits:
            one_ready = one_ready + one[_DURATIONS + machines + machine]
            two_ready = two_ready + two[_DURATIONS + machines + machine]
    return larger(one_ready - one[_DUE], 0) * one[_WEIGHT] + larger(two_ready - two[_DUE], 0) * two[_WEIGHT]


@inlined
def time_window(moves: Moves, timing: Timing, source: int, first: int, stop: int) -> Lanes:
    """Times the proposed moves from place `first` up to `stop`, and returns the cost of those places."""
    for machine in range(len(moves.free)):
        store(moves.free, machine, timing.free[first, machine])
    sequence = timing.sequence
    targets = load(moves.lanes, _TARGET)
    is_insertion = load(moves.lanes, _IS_INSERTION)
    cost = spread(0)
    for place in range(first, stop):
        if place == source:
            cost = cost + _add_successor(moves)
            continue
        towards_source = 1 if place < source else -1
        past_target = (place - targets) * towards_source
        jobs = _Place(
            moves.figures[sequence[place]],
            moves.figures[sequence[min(place - towards_source, len(sequence) - 1)]],
            moves.figures[sequence[source]],
            past_target * is_insertion,
            past_target * past_target,
        )
        cost = cost + _add_place(moves, jobs)
    return cost


@inlined
def time_onward(moves: Moves, sequence: Ints, first: int, stop: int) -> Lanes:
    """Times an even number of places after the window, and returns their cost."""
    cost = spread(0)
    for place in range(first, stop, 2):
        cost = cost + _add_pair(moves, moves.figures[sequence[place]], moves.figures[sequence[place + 1]])
    return cost


@inlined
def estimate(moves: Moves, timing: Timing, cost: Lanes, place: int) -> None:
    """Sets `costs` to each lane's cost up to `place`, plus what the slopes there say that it adds to later jobs."""
    for machine in range(len(moves.free)):
        cost = cost + (load(moves.free, machine) - timing.free[place, machine]) * timing.slopes[place, machine]
    store(moves.costs, 0, cost)


@inlined
def make_move(moves: Moves, sequence: Ints, source: int, lane: int) -> None:
    """Changes the sequence as this lane proposes."""
    target = int(moves.lanes[_TARGET, lane])
    job = sequence[source]
    if moves.lanes[_IS_INSERTION, lane]:
        step = 1 if target > source else -1
        for place in range(source, target, step):
            sequence[place] = sequence[place + step]
    else:
        sequence[source] = sequence[target]
    sequence[target] = job
