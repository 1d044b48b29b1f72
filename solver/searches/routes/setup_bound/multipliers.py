"""The prices and shares, in equal cells of time from 0, and the ascent that fits them. Time after the cells is free.

It takes exponentiated gradient steps, with the step sizes of Adam and Nesterov's momentum. A share grows where its
operation uses more than the mean of its kind, and a price where its group is asked for more time than it has. Each step
multiplies, so all stay positive, and each multiplier moves at about the same pace however rarely it is used.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled import helper, inlined, kernel
from solver.model.quantities import Floats
from solver.searches.routes.setup_bound.relaxation import FREE_GROUP, Relaxation

Table = NDArray[np.float32]  # with a column for each cell

WORK_PER_ROW = 60  # of a step, in rough nanoseconds
WORK_PER_CELL = 2
_FIRST_WORK_SHARE = 0.8
_MOMENTUM = 0.9
_MEMORY = 0.99  # of the slopes' mean squares
_FLAT = 1e-4  # slopes far below this move nothing
_TRACE = 1e-12  # keeps the averages away from subnormal numbers, which are slow
_SHARE_PACE = 3  # how much faster than prices shares move
_LEAST_SHARE = 3e-4  # of an equal one. What has fallen to 0 could never grow again
_LEAST_PRICE = 1e-4  # of the mean weight


class Tables(NamedTuple):
    """A figure for each multiplier: the multiplier itself, how much is used of it, or an average of its slope."""

    price: Table  # by group: of one tick on one machine
    entry: Table  # by row: at the cell's first tick, from where it runs straight to the next cell's
    rent: Table  # by row. A kind's first row holds its work share

    def resampled(self, width: int, new_width: int, cells: int) -> "Tables":
        """Returns these tables for so many cells of another width. Each new cell copies the old one at its middle."""
        old = np.minimum((np.arange(cells) + 0.5) * new_width // width, self.price.shape[1] - 1).astype(np.int64)
        return Tables(*(table.take(old, axis=1) for table in self))


def first_multipliers(relaxation: Relaxation) -> Tables:
    """Returns one cell, in which each priced tick costs the mean weight and each kind's choices have equal shares."""
    entry = np.zeros((relaxation.row_starts[-1], 1), np.float32)
    entry[relaxation.row, 0] = 1 / (np.diff(relaxation.row_starts) - 1)[relaxation.kind]
    rent = entry * np.float32(1 - _FIRST_WORK_SHARE)
    rent[relaxation.row_starts[:-1]] = _FIRST_WORK_SHARE
    price = (relaxation.machines[:, None] > 0) * relaxation.weight.mean()
    return Tables(price.astype(np.float32), entry, rent)


class Fit(NamedTuple):
    """Multipliers while they are fitted, with room for one job's subproblem and for a step of the ascent."""

    relaxation: Relaxation
    width: int  # of a cell, in ticks
    multipliers: Tables
    use: Tables  # the slope of the jobs' costs in each multiplier: in jobs for a share, in machines for a price
    mean: Tables  # of the recent slopes
    square: Tables
    setup_prices: Table  # by kind and cell: of a set-up that ends as the cell begins, or as soon as it can
    pars: Table  # two lines for passing figures
    lines: Floats  # five more. These and the next have an entry for each cell's edge, or each point of a job's grid
    entering: Floats  # by choice of the job: the part of those in a batch who have just entered it
    choosing: Floats  # by choice of the job: the part that takes it, of those who take no later one
    starting: Floats  # by step of the job: the part of those waiting who start now


def new_fit(relaxation: Relaxation, multipliers: Tables, width: int) -> Fit:
    """Returns a fit that goes on from these multipliers. Step 0 of the ascent must come first."""
    cells = multipliers.price.shape[1]
    use, mean, square = (Tables(*map(np.zeros_like, multipliers)) for _ in range(3))
    setup_prices, pars = (np.zeros((rows, cells), np.float32) for rows in (len(relaxation.setup), 2))
    choices = int(np.diff(relaxation.choice_starts[relaxation.step_starts]).max())
    room = (np.zeros((rows, cells + 2)) for rows in (5, choices, choices, choices))
    return Fit(relaxation, width, multipliers, use, mean, square, setup_prices, pars, *room)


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
def _step_shares(shares: Table, use: Table, mean: Table, square: Table, pars: Table, pace: float) -> None:
    """Moves these rows of shares, and leaves their use of the whole in `pars[0]`."""
    pars[:] = 0
    par, total = pars[0], pars[1]
    for row in range(len(shares)):
        for cell in range(len(par)):
            par[cell] += shares[row, cell] * use[row, cell]
    for row in range(len(shares)):
        _step(shares[row], use[row], par, mean[row], square[row], pace, _LEAST_SHARE / len(shares))
        for cell in range(len(par)):
            total[cell] += shares[row, cell]
    for row in range(len(shares)):
        for cell in range(len(par)):
            shares[row, cell] /= total[cell]


@inlined
def _step_kind(fit: Fit, kind: int, pace: float) -> None:
    """Moves a kind's shares, and adds the machines that its batches take to its group's use."""
    relaxation, width, multipliers, use, mean, square = fit[:6]
    first, stop = relaxation.row_starts[kind], relaxation.row_starts[kind + 1]
    load, changes = use.price[relaxation.group[kind]], fit.lines[0]
    rows = slice(first + 1, stop)
    _step_shares(multipliers.entry[rows], use.entry[rows], mean.entry[rows], square.entry[rows], fit.pars, pace)
    changes[:] = 0
    for cell in range(len(load)):
        begin, end = _setup_span(relaxation.setup[kind], width, cell, len(load))
        _scatter(changes, begin, fit.pars[0, cell])
        _scatter(changes, end, -fit.pars[0, cell])
    rows = slice(first, stop)
    _step_shares(multipliers.rent[rows], use.rent[rows], mean.rent[rows], square.rent[rows], fit.pars, pace)
    setting_up = 0.0
    for cell in range(len(load)):
        setting_up += changes[cell]
        load[cell] += setting_up + fit.pars[0, cell]
    use.rent[first] = 0


@inlined
def _price_setups(fit: Fit, kind: int) -> None:
    price, paid = fit.multipliers.price[fit.relaxation.group[kind]], fit.lines[0]
    total = paid[0] = 0.0
    for cell in range(len(price)):
        total += price[cell] * fit.width
        paid[cell + 1] = total
    for cell in range(len(price)):
        begin, end = _setup_span(fit.relaxation.setup[kind], fit.width, cell, len(price))
        fit.setup_prices[kind, cell] = _interpolate(paid, end) - _interpolate(paid, begin)


@kernel
def climb(fit: Fit, pace: float, steps: int) -> None:
    """Takes step number `steps`, which changes prices by about the part `pace`. Step 0 only prices the set-ups."""
    relaxation, _, multipliers, use, mean, square = fit[:6]
    if steps:
        pace *= math.sqrt(1 - _MEMORY**steps)  # the mean squares start at 0
        for kind in range(len(relaxation.group)):
            _step_kind(fit, kind, _SHARE_PACE * pace)
        least, par = _LEAST_PRICE * relaxation.weight.mean(), fit.pars[0]
        for group in range(FREE_GROUP + 1, len(relaxation.machines)):
            par[:] = relaxation.machines[group]
            _step(multipliers.price[group], use.price[group], par, mean.price[group], square.price[group], pace, least)
            use.price[group] = 0
    for kind in range(len(relaxation.group)):
        _price_setups(fit, kind)
