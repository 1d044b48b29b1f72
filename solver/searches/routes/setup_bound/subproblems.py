"""The jobs' subproblems, smoothed and on a coarse grid. They prove nothing, but show which multipliers to raise.

A job spreads over the starts that are nearly as cheap as its best, so that what it uses changes smoothly with the
multipliers. Its grid counts delay, one cell's width at a time, and one of its points is just on time. Passing from
one step to the next then needs no rounding, which would blur the due date. Charges are interpolated onto that grid.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.quantities import Floats
from solver.searches.routes.setup_bound.multipliers import Fit
from solver.searches.routes.setup_bound.relaxation import Relaxation

_WORK_PER_CHOICE = 300  # rough nanoseconds
_WORK_PER_CELL = 18
_NEVER = 1e100
_NEGLIGIBLE = 1e-12  # of a job. Smaller parts would become subnormal numbers, which are slow


@inlined
def _soft_min(one: float, other: float, smoothing: float) -> tuple[float, float]:
    """Returns the minimum with its corner rounded by a parabola, and its slope in `one`."""
    nearness = max(smoothing - abs(one - other), 0.0)
    value = min(one, other) - nearness * nearness * (0.25 / smoothing)
    return value, min(1.0, max(0.0, 0.5 + (other - one) * (0.5 / smoothing)))


@helper
def _add_shifted(target: Floats, source: Floats, shift: float, factor: float) -> None:
    """Adds factor × source[i + shift] to each target[i]. The source is interpolated, and 0 beyond its ends."""
    shift = min(max(shift, -1.0 - len(target)), 1.0 + len(source))
    whole = math.floor(shift)
    for offset, part in ((whole, 1 - (shift - whole)), (whole + 1, shift - whole)):
        into = target[max(0, -offset) :]
        taken = source[max(0, offset) :]
        for index in range(min(len(into), len(taken)) if part else 0):
            into[index] += factor * part * taken[index]


@inlined
def _extra_lag(relaxation: Relaxation, job: int, step: int, choice: int) -> int:
    """Returns how much more this choice delays its job than the step's quickest."""
    next_tail = relaxation.tail[step + 1] if step + 1 < relaxation.step_starts[job + 1] else 0
    return relaxation.lag[choice] + next_tail - relaxation.tail[step]


@inlined
def _charge(fit: Fit, smoothing: float, choice: int, entering: Floats, remaining: Floats, charges: Floats) -> None:
    """Sets `charges[1 + c]` to the choice's least charge if it starts with cell c. `charges[0]` repeats cell 0."""
    relaxation, width, multipliers = fit[:3]
    kind = relaxation.kind[choice]
    price = multipliers.price[relaxation.group[kind]]
    entry = multipliers.entry[relaxation.row[choice]]
    rent = multipliers.rent[relaxation.row[choice]]
    work_share = multipliers.rent[relaxation.row_starts[kind]]
    setup_price = fit.setup_prices[kind]
    by_cell = charges[1:]
    cells = len(price)
    total = 0.0
    in_batch = 0.0 if relaxation.is_open[kind] else _NEVER
    for cell in range(cells):
        back = np.uint64(cells - 1 - cell)  # a second sum, which the processor does meanwhile
        total += (rent[back] + work_share[back]) * price[back] * width
        remaining[back] = total
        in_batch, entering[cell] = _soft_min(entry[cell] * setup_price[cell], in_batch, smoothing)
        by_cell[cell] = in_batch
        in_batch += rent[cell] * price[cell] * width
    _add_shifted(by_cell, remaining, 0.0, 1.0)
    _add_shifted(by_cell, remaining, relaxation.work[choice] / width, -1.0)
    charges[0] = charges[1]


@inlined
def _use(fit: Fit, choice: int, entering: Floats, starts: Floats, changes: Floats) -> None:
    """Records what the choice uses, given the part of its job that starts with each cell."""
    relaxation, width, _, use = fit[:4]
    entries = use.entry[relaxation.row[choice]]
    in_batch = use.rent[relaxation.row[choice]]
    kind_work = use.rent[relaxation.row_starts[relaxation.kind[choice]]]
    cells = len(starts)
    for cell in range(cells):
        changes[cell] = starts[cell]
    _add_shifted(changes, starts, -relaxation.work[choice] / width, -1.0)
    working = 0.0
    for cell in range(cells):
        working += changes[cell]
        changes[cell] = working
        kind_work[cell] += working
    waiting = 0.0
    for countdown in range(cells):
        back = np.uint64(cells - 1 - countdown)
        in_batch[back] = changes[back] + waiting
        waiting += starts[back] + _NEGLIGIBLE
        entries[back] = waiting * entering[back]
        waiting *= 1 - entering[back]


class _Grid(NamedTuple):
    """The points at which a job's steps may start. At point i, a step starts at done + i × width - its tail."""

    done: int
    width: int
    points: int
    ready: float  # the point, from 0 to 1, at which the first step may start


@inlined
def _grid(relaxation: Relaxation, job: int, width: int, cells: int) -> _Grid:
    first = relaxation.step_starts[job]
    earliest = relaxation.head[first] + relaxation.tail[first]
    early_by = (earliest - relaxation.due[job]) % width
    points = max(2, cells - (relaxation.head[first] - early_by) // width)
    return _Grid(earliest - early_by, width, points, early_by / width)


@inlined
def _tardiness_cost(relaxation: Relaxation, job: int, grid: _Grid, point: float) -> float:
    return relaxation.weight[job] * max(0.0, grid.done - relaxation.due[job] + point * grid.width)


@helper
def _solve(fit: Fit, job: int, grid: _Grid, smoothing: float) -> float:
    """Goes through the job's steps from the last, notes in `fit` how the job divides, and returns its cost."""
    relaxation, cells = fit.relaxation, fit.pars.shape[1]
    first_step = relaxation.step_starts[job]
    first_choice = relaxation.choice_starts[first_step]
    onward = fit.lines[0, : grid.points]  # what the later steps cost beyond the tardiness at that point
    least = fit.lines[1, : grid.points]
    costs = fit.lines[2, : grid.points]
    remaining = fit.lines[3, :cells]
    charges = fit.lines[4, : cells + 1]
    onward[:] = 0.0
    for step in range(relaxation.step_starts[job + 1] - 1, first_step - 1, -1):
        origin = (grid.done - relaxation.tail[step]) / grid.width
        least[:] = _NEVER
        for choice in range(relaxation.choice_starts[step], relaxation.choice_starts[step + 1]):
            entering = fit.entering[choice - first_choice]
            choosing = fit.choosing[choice - first_choice]
            _charge(fit, smoothing, choice, entering, remaining, charges)
            delay = _extra_lag(relaxation, job, step, choice) / grid.width
            for point in range(grid.points):
                costs[point] = _tardiness_cost(relaxation, job, grid, point + delay)
            _add_shifted(costs, charges, origin + 1, 1.0)
            _add_shifted(costs, onward, delay, 1.0)
            for point in range(grid.points):
                least[point], choosing[point] = _soft_min(costs[point], least[point], smoothing)
        starting = fit.starting[step - first_step]
        earliest = (relaxation.head[step] + relaxation.tail[step] - grid.done) // grid.width
        value = _tardiness_cost(relaxation, job, grid, max(grid.points, earliest))
        for countdown in range(grid.points):
            point = grid.points - 1 - countdown
            at = np.uint64(point)
            value, starting[at] = _soft_min(least[at] if point >= earliest else _NEVER, value, smoothing)
            onward[at] = value - _tardiness_cost(relaxation, job, grid, point)
    return _tardiness_cost(relaxation, job, grid, grid.ready) + onward[0] + grid.ready * (onward[1] - onward[0])


@helper
def _follow(fit: Fit, job: int, grid: _Grid) -> None:
    """Follows the job's parts from its first step on, and records what they use."""
    relaxation, cells = fit.relaxation, fit.pars.shape[1]
    first_step = relaxation.step_starts[job]
    first_choice = relaxation.choice_starts[first_step]
    arriving = fit.lines[0, : grid.points]
    undecided = fit.lines[1, : grid.points]
    chosen = fit.lines[2, : grid.points]
    changes = fit.lines[3, :cells]
    starts = fit.lines[4, : cells + 1]
    arriving[:] = 0.0
    arriving[0] = 1 - grid.ready
    arriving[1] = grid.ready
    for step in range(first_step, relaxation.step_starts[job + 1]):
        origin = (grid.done - relaxation.tail[step]) / grid.width
        starting = fit.starting[step - first_step]
        waiting = 0.0
        for point in range(grid.points):
            waiting += arriving[point] + _NEGLIGIBLE
            undecided[point] = waiting * starting[point]
            waiting *= 1 - starting[point]
            arriving[point] = 0.0
        for choice in range(relaxation.choice_starts[step + 1] - 1, relaxation.choice_starts[step] - 1, -1):
            choosing = fit.choosing[choice - first_choice]
            for point in range(grid.points):
                chosen[point] = undecided[point] * choosing[point]
                undecided[point] -= chosen[point]
            _add_shifted(arriving, chosen, -_extra_lag(relaxation, job, step, choice) / grid.width, 1.0)
            starts[:] = 0.0
            _add_shifted(starts, chosen, -origin - 1, 1.0)
            starts[1] += starts[0]
            _use(fit, choice, fit.entering[choice - first_choice], starts[1:], changes)


@kernel
def spread_jobs(fit: Fit, smoothing: float, job: int, most_work: int) -> tuple[int, int, float]:
    """Solves jobs from this one on, and records in `fit.use` how much they take of each share, in jobs.

    The kinds' rows of work are added to. Returns the next job, the work done, and the sum of these jobs' costs.
    """
    relaxation, cells = fit.relaxation, fit.pars.shape[1]
    work = 0
    cost = 0.0
    while job < len(relaxation.due) and work < most_work:
        grid = _grid(relaxation, job, fit.width, cells)
        cost += _solve(fit, job, grid, smoothing)
        _follow(fit, job, grid)
        first = relaxation.step_starts[job]
        stop = relaxation.step_starts[job + 1]
        choices = relaxation.choice_starts[stop] - relaxation.choice_starts[first]
        work += choices * (_WORK_PER_CHOICE + _WORK_PER_CELL * cells)
        job += 1
    return job, work, cost
