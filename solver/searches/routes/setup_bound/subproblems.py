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
from solver.searches.routes.setup_bound.multipliers import Table, Tables
from solver.searches.routes.setup_bound.relaxation import Relaxation

_WORK_PER_CHOICE = 300  # rough nanoseconds
_WORK_PER_CELL = 18
_NEVER = 1e100
_NEGLIGIBLE = 1e-12  # of a job. Smaller parts would become subnormal numbers, which are slow


class Room(NamedTuple):
    """Room for one job's subproblem. Each array has an entry for each cell or each point of the job's grid."""

    entering: Floats  # by choice of the job: the part of those in a batch who have just entered it
    choosing: Floats  # by choice of the job: the part that takes it, of those who take no later one
    starting: Floats  # by step of the job: the part of those waiting who start now
    lines: Floats  # five for passing figures


def new_room(relaxation: Relaxation, cells: int) -> Room:
    """Returns room for the largest job."""
    choices = int(np.diff(relaxation.choice_starts[relaxation.step_starts]).max())
    entering, choosing, starting = np.zeros((3, choices, cells + 2))
    return Room(entering, choosing, starting, np.zeros((5, cells + 2)))


@inlined
def _soft_min(one: float, other: float, smoothing: float) -> tuple[float, float]:
    """Returns the minimum with its corner rounded by a parabola, and its slope in `one`."""
    nearness = max(smoothing - abs(one - other), 0.0)
    value = min(one, other) - nearness * nearness * (0.25 / smoothing)
    return value, min(1.0, max(0.0, 0.5 + (other - one) * (0.5 / smoothing)))


@inlined
def _fill(line: Floats, value: float) -> None:
    for index in range(len(line)):
        line[index] = value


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
def _charge(
    relaxation: Relaxation,
    multipliers: Tables,
    setup_prices: Table,
    width: int,
    smoothing: float,
    choice: int,
    entering: Floats,
    remaining: Floats,
    charges: Floats,
) -> None:
    """Sets `charges[1 + c]` to the choice's least charge if it starts with cell c. `charges[0]` repeats cell 0."""
    kind = relaxation.kind[choice]
    price = multipliers.price[relaxation.group[kind]]
    entry = multipliers.entry[relaxation.row[choice]]
    rent = multipliers.rent[relaxation.row[choice]]
    work_share = multipliers.rent[relaxation.row_starts[kind]]
    setup_price = setup_prices[kind]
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
def _use(
    relaxation: Relaxation, use: Tables, width: int, choice: int, entering: Floats, starts: Floats, changes: Floats
) -> None:
    """Records what the choice uses, given the part of its job that starts with each cell."""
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
def _solve(
    relaxation: Relaxation,
    multipliers: Tables,
    setup_prices: Table,
    room: Room,
    job: int,
    grid: _Grid,
    smoothing: float,
) -> float:
    """Goes through the job's steps from the last, notes in `room` how the job divides, and returns its cost."""
    cells = multipliers.price.shape[1]
    first_step = relaxation.step_starts[job]
    first_choice = relaxation.choice_starts[first_step]
    onward = room.lines[0, : grid.points]  # what the later steps cost beyond the tardiness at that point
    least = room.lines[1, : grid.points]
    costs = room.lines[2, : grid.points]
    remaining = room.lines[3, :cells]
    charges = room.lines[4, : cells + 1]
    _fill(onward, 0.0)
    for step in range(relaxation.step_starts[job + 1] - 1, first_step - 1, -1):
        origin = (grid.done - relaxation.tail[step]) / grid.width
        _fill(least, _NEVER)
        for choice in range(relaxation.choice_starts[step], relaxation.choice_starts[step + 1]):
            entering = room.entering[choice - first_choice]
            choosing = room.choosing[choice - first_choice]
            _charge(relaxation, multipliers, setup_prices, grid.width, smoothing, choice, entering, remaining, charges)
            delay = _extra_lag(relaxation, job, step, choice) / grid.width
            for point in range(grid.points):
                costs[point] = _tardiness_cost(relaxation, job, grid, point + delay)
            _add_shifted(costs, charges, origin + 1, 1.0)
            _add_shifted(costs, onward, delay, 1.0)
            for point in range(grid.points):
                least[point], choosing[point] = _soft_min(costs[point], least[point], smoothing)
        starting = room.starting[step - first_step]
        earliest = (relaxation.head[step] + relaxation.tail[step] - grid.done) // grid.width
        value = _tardiness_cost(relaxation, job, grid, max(grid.points, earliest))
        for countdown in range(grid.points):
            point = grid.points - 1 - countdown
            at = np.uint64(point)
            value, starting[at] = _soft_min(least[at] if point >= earliest else _NEVER, value, smoothing)
            onward[at] = value - _tardiness_cost(relaxation, job, grid, point)
    return _tardiness_cost(relaxation, job, grid, grid.ready) + onward[0] + grid.ready * (onward[1] - onward[0])


@helper
def _follow(relaxation: Relaxation, use: Tables, room: Room, job: int, grid: _Grid) -> None:
    """Follows the job's parts from its first step on, and records what they use."""
    cells = use.price.shape[1]
    first_step = relaxation.step_starts[job]
    first_choice = relaxation.choice_starts[first_step]
    arriving = room.lines[0, : grid.points]
    undecided = room.lines[1, : grid.points]
    chosen = room.lines[2, : grid.points]
    changes = room.lines[3, :cells]
    starts = room.lines[4, : cells + 1]
    _fill(arriving, 0.0)
    arriving[0] = 1 - grid.ready
    arriving[1] = grid.ready
    for step in range(first_step, relaxation.step_starts[job + 1]):
        origin = (grid.done - relaxation.tail[step]) / grid.width
        starting = room.starting[step - first_step]
        waiting = 0.0
        for point in range(grid.points):
            waiting += arriving[point] + _NEGLIGIBLE
            undecided[point] = waiting * starting[point]
            waiting *= 1 - starting[point]
            arriving[point] = 0.0
        for choice in range(relaxation.choice_starts[step + 1] - 1, relaxation.choice_starts[step] - 1, -1):
            choosing = room.choosing[choice - first_choice]
            for point in range(grid.points):
                chosen[point] = undecided[point] * choosing[point]
                undecided[point] -= chosen[point]
            _add_shifted(arriving, chosen, -_extra_lag(relaxation, job, step, choice) / grid.width, 1.0)
            _fill(starts, 0.0)
            _add_shifted(starts, chosen, -origin - 1, 1.0)
            starts[1] += starts[0]
            _use(relaxation, use, grid.width, choice, room.entering[choice - first_choice], starts[1:], changes)


@kernel
def spread_jobs(
    relaxation: Relaxation,
    multipliers: Tables,
    setup_prices: Table,
    use: Tables,
    room: Room,
    width: int,
    smoothing: float,
    job: int,
    most_work: int,
) -> tuple[int, int, float]:
    """Solves jobs from this one on, and records in `use` how much they take of each share, in jobs.

    The kinds' rows of work are added to. Returns the next job, the work done, and the sum of these jobs' costs.
    """
    cells = multipliers.price.shape[1]
    work = 0
    cost = 0.0
    while job < len(relaxation.due) and work < most_work:
        grid = _grid(relaxation, job, width, cells)
        cost += _solve(relaxation, multipliers, setup_prices, room, job, grid, smoothing)
        _follow(relaxation, use, room, job, grid)
        first = relaxation.step_starts[job]
        stop = relaxation.step_starts[job + 1]
        choices = relaxation.choice_starts[stop] - relaxation.choice_starts[first]
        work += choices * (_WORK_PER_CHOICE + _WORK_PER_CELL * cells)
        job += 1
    return job, work, cost
