"""The prices and shares, in equal cells of time from 0. Time after the last cell is free."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.model.quantities import Floats
from solver.searches.routes.setup_bound.relaxation import Relaxation

Table = NDArray[np.float32]  # with a column for each cell

_FIRST_WORK_SHARE = 0.8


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
