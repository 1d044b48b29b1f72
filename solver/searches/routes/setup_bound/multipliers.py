"""The prices and shares, in equal cells of time from 0. Time after the last cell is free."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.searches.routes.setup_bound.relaxation import Relaxation

Table = NDArray[np.float32]  # with a column for each cell

_FIRST_WORK_SHARE = 0.8


class Tables(NamedTuple):
    """A figure for each multiplier: the multiplier itself, how much is used of it, or an average of its slope."""

    price: Table  # by group: of one tick on one machine
    entry: Table  # by row: at the cell's first tick, from where it runs straight to the next cell's
    rent: Table  # by row. A kind's first row holds its work share

    def zeros(self) -> "Tables":
        """Returns tables of zeros in the same shapes."""
        return Tables(*map(np.zeros_like, self))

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
