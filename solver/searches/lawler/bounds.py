"""Lagrangian bounds on subproblems, from each job's least cost inside the subproblem's stretch of time."""

import numpy as np

from solver.compiled import helper, inlined
from solver.model.quantities import Ints
from solver.searches.lawler.memo import first_slot
from solver.searches.pricing.cell_tables import Bounds
from solver.searches.pricing.prices import cell_of, price_in

Moment = tuple[int, float]  # a time's cell and its price

# Subproblems that differ only in their start time share their sum, as long as their ends stay in the same cells.
SUM = np.dtype([(field, np.int64) for field in ("jobs", "cells", "grains")])
_FEWEST_JOBS_TO_KEEP = 32


@inlined
def moment_of(bounds: Bounds, time: int) -> Moment:
    """Returns a time's cell and its cumulative price."""
    cell = cell_of(bounds.prices.edges, time)
    return cell, price_in(bounds.prices, cell, time)


@helper
def estimate(bounds: Bounds, part: Ints, start: Moment, end: Moment) -> float:
    """Returns the least costs of the jobs in `part`, less the price of the stretch from `start` to `end`."""
    return _least_sum(bounds, part, start[0], end[0]) * bounds.grain - (end[1] - start[1])


@inlined
def estimate_again(bounds: Bounds, sums: np.ndarray, key: int, part: Ints, start: Moment, end: Moment) -> float:
    """Returns the same as `estimate`, from the cache `sums` if the subproblem with this key is still there."""
    cells = start[0] << 32 | end[0]
    kept = sums[first_slot(key, cells, len(sums)) if len(part) >= _FEWEST_JOBS_TO_KEEP else 0]
    if kept["jobs"] != key or kept["cells"] != cells:
        kept["jobs"] = key
        kept["cells"] = cells
        kept["grains"] = _least_sum(bounds, part, start[0], end[0])
    return kept["grains"] * bounds.grain - (end[1] - start[1])


@inlined
def least_cost(bounds: Bounds, job: int, start: Moment, end: Moment) -> float:
    """Returns one job's share of an estimate.

    With the job's cost at a split in its place, the estimate bounds every sequence that has the split.
    """
    return max(bounds.ending_by[end[0], job], bounds.starting_from[start[0], job]) * bounds.grain


@inlined
def _least_sum(bounds: Bounds, part: Ints, start_cell: int, end_cell: int) -> int:
    sooner = bounds.ending_by[end_cell]
    later = bounds.starting_from[start_cell]
    grains = 0
    for place in range(len(part)):
        job = np.uint64(part[place])
        grains += max(sooner[job], later[job])
    return grains
