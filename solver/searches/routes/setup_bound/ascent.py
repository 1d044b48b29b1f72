"""Raises the bound by exponentiated gradient steps, with the step sizes of Adam and Nesterov's momentum.

A share grows where its operation uses more than the mean of its kind, and a price where its group is asked for more
time than it has. Each step multiplies, so all stay positive, and each multiplier moves at about the same pace however
rarely it is used.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.quantities import Floats
from solver.searches.routes.setup_bound.multipliers import Table, Tables
from solver.searches.routes.setup_bound.relaxation import FREE_GROUP, Relaxation

WORK_PER_ROW = 60  # of a step, in rough nanoseconds
WORK_PER_CELL = 2
_MOMENTUM = 0.9
_MEMORY = 0.99  # of the slopes' mean squares
_FLAT = 1e-4  # slopes far below this move nothing
_TRACE = 1e-12  # keeps the averages away from subnormal numbers, which are slow
_SHARE_PACE = 3  # how much faster than prices shares move
_LEAST_SHARE = 3e-4  # of an equal one. What has fallen to 0 could never grow again
_LEAST_PRICE = 1e-4  # of the mean weight


class Ascent(NamedTuple):
    """The multipliers, with what a step needs to know."""

    multipliers: Tables
    use: Tables  # the slope of the jobs' costs in each multiplier: in jobs for a share, in machines for a price
    mean: Tables  # of the recent slopes
    square: Tables
    setup_prices: Table  # by kind and cell: of a set-up that ends as the cell begins, or as soon as it can
    lines: Table  # two for passing figures, by cell
    sums: Floats  # by cell's edge


def new_ascent(relaxation: Relaxation, multipliers: Tables, width: int) -> Ascent:
    """Returns an ascent from these multipliers, whose cells are `width` ticks wide."""
    cells = multipliers.price.shape[1]
    use, mean, square = (multipliers.zeros() for _ in range(3))
    setup_prices = np.zeros((len(relaxation.setup), cells), np.float32)
    ascent = Ascent(multipliers, use, mean, square, setup_prices, np.zeros((2, cells), np.float32), np.zeros(cells + 2))
    climb(relaxation, ascent, width, 0.0, 0)
    return ascent


@inlined
def _setup_span(setup: int, width: int, cell: int, cells: int) -> tuple[float, float]:
    """Returns the beginning and the end, in cells, of the set-up for a batch that starts with this cell."""
    length = min(setup / width, cells)
    end = max(length, cell)
    return end - length, end


@inlined
def _interpolate(sums: Floats, place: float) -> float:
    edge = np.uint64(place)
    return sums[edge] + (place - edge) * (sums[edge + np.uint64(1)] - sums[edge])


@inlined
def _scatter(sums: Floats, place: float, amount: float) -> None:
    edge = np.uint64(place)
    sums[edge] += amount * (1 - (place - edge))
    sums[edge + np.uint64(1)] += amount * (place - edge)


@helper
def _step(values: Table, use: Table, par: Table, mean: Table, square: Table, pace: float, least: float) -> None:
    """Raises one row of multipliers where their use is above par, and lowers them elsewhere."""
    half_pace = np.float32(pace / 2)
    for cell in range(len(values)):
        slope = use[cell] - par[cell] + np.float32(_TRACE)
        mean[cell] += np.float32(1 - _MOMENTUM) * (slope - mean[cell])
        square[cell] += np.float32(1 - _MEMORY) * (slope * slope - square[cell])
        ahead = mean[cell] + np.float32(1 - _MOMENTUM) * (slope - mean[cell])
        change = half_pace * ahead / (math.sqrt(square[cell]) + np.float32(_FLAT))
        root = np.float32(1) + max(change, np.float32(-0.5))  # its square is close to exp(2 × change)
        values[cell] = max(values[cell] * root * root, np.float32(least))


@helper
def _step_shares(
    shares: Table, use: Table, mean: Table, square: Table, lines: Table, first: int, stop: int, pace: float
) -> None:
    """Moves the rows of shares from `first` up to `stop`, and leaves their use of the whole in `lines[0]`."""
    par = lines[0]
    total = lines[1]
    for cell in range(len(par)):
        par[cell] = total[cell] = 0
    for row in range(first, stop):
        for cell in range(len(par)):
            par[cell] += shares[row, cell] * use[row, cell]
    for row in range(first, stop):
        _step(shares[row], use[row], par, mean[row], square[row], pace, _LEAST_SHARE / (stop - first))
        for cell in range(len(par)):
            total[cell] += shares[row, cell]
    for row in range(first, stop):
        for cell in range(len(par)):
            shares[row, cell] /= total[cell]


@inlined
def _step_kind(relaxation: Relaxation, ascent: Ascent, kind: int, width: int, pace: float) -> None:
    """Moves a kind's shares, and adds the machines that its batches take to its group's use."""
    multipliers, use, mean, square, _, lines, changes = ascent
    first = relaxation.row_starts[kind]
    stop = relaxation.row_starts[kind + 1]
    load = use.price[relaxation.group[kind]]
    cells = len(load)
    _step_shares(multipliers.entry, use.entry, mean.entry, square.entry, lines, first + 1, stop, pace)
    for edge in range(len(changes)):
        changes[edge] = 0
    for cell in range(cells):
        begin, end = _setup_span(relaxation.setup[kind], width, cell, cells)
        _scatter(changes, begin, lines[0, cell])
        _scatter(changes, end, -lines[0, cell])
    _step_shares(multipliers.rent, use.rent, mean.rent, square.rent, lines, first, stop, pace)
    setting_up = 0.0
    for cell in range(cells):
        setting_up += changes[cell]
        load[cell] += setting_up + lines[0, cell]
        use.rent[first, cell] = 0


@inlined
def _price_setups(relaxation: Relaxation, ascent: Ascent, kind: int, width: int) -> None:
    price = ascent.multipliers.price[relaxation.group[kind]]
    paid = ascent.sums
    cells = len(price)
    total = paid[0] = 0.0
    for cell in range(cells):
        total += price[cell] * width
        paid[cell + 1] = total
    for cell in range(cells):
        begin, end = _setup_span(relaxation.setup[kind], width, cell, cells)
        ascent.setup_prices[kind, cell] = _interpolate(paid, end) - _interpolate(paid, begin)


@kernel
def climb(relaxation: Relaxation, ascent: Ascent, width: int, pace: float, steps: int) -> None:
    """Takes step number `steps`, which changes prices by about the part `pace`. Step 0 only prices the set-ups."""
    multipliers, use, mean, square, _, lines, _ = ascent
    if steps:
        pace *= math.sqrt(1 - _MEMORY**steps)  # the mean squares start at 0
        for kind in range(len(relaxation.group)):
            _step_kind(relaxation, ascent, kind, width, _SHARE_PACE * pace)
        least = 0.0
        for weight in relaxation.weight:
            least += _LEAST_PRICE * weight / len(relaxation.weight)
        for group in range(FREE_GROUP + 1, len(relaxation.machines)):
            load = use.price[group]
            for cell in range(len(load)):
                lines[0, cell] = relaxation.machines[group]
            _step(multipliers.price[group], load, lines[0], mean.price[group], square.price[group], pace, least)
            for cell in range(len(load)):
                load[cell] = 0
    for kind in range(len(relaxation.group)):
        _price_setups(relaxation, ascent, kind, width)
