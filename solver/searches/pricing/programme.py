"""The linear programme for the price rates, solved by the predictor-corrector interior-point method (Mehrotra, 1992).

    maximise    Σ λ_j - (price of the horizon)
    subject to  λ_j ≤ weighted tardiness + price of [C - p_j, C]   for each listed placement (j, C)
                ceiling ≥ rate_0 ≥ rate_1 ≥ ... ≥ rate_K = 0

With idle time a rate may also rise, so each lies between 0 and the ceiling. Weights are scaled to a mean of 1.

Each λ_j meets only its own job's placements, so it is eliminated, and a step solves one K-by-K system. Nothing here has
to be accurate: whatever rates come out, `prices` derives a true bound from them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import helper, kernel, vector_kernel
from solver.model.quantities import Floats, Ints
from solver.searches.pricing.prices import Load

_MOST_STEPS = 60
_TO_THE_BOUNDARY = 0.99


class Rows(NamedTuple):
    """Constraints  λ_job - weights · rates[first_knot:] ≤ limit,  grouped by job. The rates' own rows come last."""

    job_starts: Ints
    first_knot: Ints
    weight_starts: Ints
    weights: Floats


def best_rates(
    load: Load, knots: Ints, placed: Ints, finishes: Ints, tolerance: float, check: Callable[[], None]
) -> tuple[Floats, float]:
    """Solves the programme, and returns (rates, its value). `placed` is sorted, and holds every job."""
    n = len(load.p)
    free = len(knots) - 1
    weight = float(load.w.mean()) or 1.0
    unit = knots[-1] / n  # the mean duration, so that the numbers do not depend on the instance's scale
    rows, limits = _constraints(load, knots, placed, finishes, unit, weight)
    widths = np.diff(knots) / unit
    goal = np.concatenate((np.ones(n), -(widths + np.append(0, widths[:-1])) / 2))

    # Start strictly inside the constraints, with each job spread evenly over its placements.
    point = np.concatenate((np.zeros(n), n * (1 - knots[:-1] / knots[-1])))
    slack = np.empty_like(limits)
    _apply(rows, point, slack)
    point[:n] = np.minimum.reduceat((limits - slack)[: len(placed)], rows.job_starts[:-1]) - n / 4
    _apply(rows, point, slack)
    slack = limits - slack
    share = 1 / np.diff(rows.job_starts)[placed]
    share = np.append(share, np.mean(share * slack[: len(placed)]) / slack[len(placed) :])

    matrix = np.empty((free, free))
    pull = np.zeros(free)
    places = np.empty(free, dtype=np.int64)

    def newton_step(stiffness: Floats, target: Floats) -> tuple[Floats, Floats, Floats]:
        """Steps of the point, the slacks and the shares that aim each share × slack at `target` × slack."""
        step = goal.copy()
        slack_step = np.empty_like(target)
        _solve(rows, stiffness, matrix, target, step)
        _apply(rows, step, slack_step)
        return step, -slack_step, target - share + stiffness * slack_step

    for _ in range(_MOST_STEPS):
        check()
        gap = _dot(share, slack)
        if gap * unit * weight < tolerance:
            break
        stiffness = share / slack
        matrix.fill(0)
        _assemble(rows, stiffness, matrix, pull, places)
        _cholesky(matrix, places)
        _, slack_step, share_step = newton_step(stiffness, np.zeros_like(share))
        reached = _dot(share + _reach(share, share_step) * share_step, slack + _reach(slack, slack_step) * slack_step)
        centre = (reached / gap) ** 2 * gap / len(share)
        step, slack_step, share_step = newton_step(stiffness, (centre - share_step * slack_step) / slack)
        if not np.isfinite(step).all():
            break
        length = _TO_THE_BOUNDARY * _reach(slack, slack_step)
        point += length * step
        slack += length * slack_step
        share += _TO_THE_BOUNDARY * _reach(share, share_step) * share_step
    return np.append(point[n:].clip(0), 0.0) * weight, _dot(goal, point) * unit * weight


def _constraints(
    load: Load, knots: Ints, placed: Ints, finishes: Ints, unit: float, weight: float
) -> tuple[Rows, Floats]:
    n = len(load.p)
    free = len(knots) - 1
    starts = finishes - load.p[placed]
    first_knot = np.searchsorted(knots, starts, side="right") - 1
    counts = np.minimum(np.searchsorted(knots, finishes), free - 1) - first_knot + 1
    if load.may_idle:  # after the placements: each rate under the ceiling, and each above 0
        own_knots = np.tile(np.arange(free), 2)
        own_counts = np.ones(2 * free, dtype=np.int64)
        own_weights = np.repeat([-1.0, 1.0], free)
    else:  # rate_0 under the ceiling, each rate above the next, and the last above 0
        own_knots = np.append(0, np.arange(free))
        own_counts = np.concatenate(([1], np.full(free - 1, 2), [1]))
        own_weights = np.concatenate(([-1.0], np.tile([1.0, -1.0], free - 1), [1.0]))
    rows = Rows(
        np.searchsorted(placed, np.arange(n + 1)),
        np.concatenate((first_knot, own_knots)),
        np.concatenate(([0], np.cumsum(np.concatenate((counts, own_counts))))),
        np.concatenate((np.zeros(counts.sum()), own_weights)),
    )
    _integrate(rows, knots, starts, finishes, unit)
    costs = load.w[placed] * np.maximum(finishes - load.d[placed], 0) / (unit * weight)
    return rows, np.concatenate((costs, np.full(len(own_knots) - free, 2.0 * n), np.zeros(free)))


@vector_kernel
def _integrate(rows: Rows, knots: Ints, starts: Ints, finishes: Ints, unit: float) -> None:
    """How much each knot's rate adds to the price of each placement."""
    for row in range(len(starts)):
        weights = rows.weights[rows.weight_starts[row] : rows.weight_starts[row + 1]]
        for index in range(len(weights)):
            left = knots[rows.first_knot[row] + index]
            right = knots[rows.first_knot[row] + index + 1]
            low = max(starts[row], left)
            high = min(finishes[row], right)
            if low < high:
                towards_right = (low + high - 2 * left) / (2 * (right - left))
                weights[index] += (high - low) * (1 - towards_right) / unit
                if index + 1 < len(weights):
                    weights[index + 1] += (high - low) * towards_right / unit


@helper
def _price_of_row(rows: Rows, row: int, rates: Floats) -> float:
    total = 0.0
    shift = rows.first_knot[row] - rows.weight_starts[row]
    for index in range(rows.weight_starts[row], rows.weight_starts[row + 1]):
        total += rows.weights[np.uint64(index)] * rates[np.uint64(index + shift)]
    return total


@helper
def _add_row(rows: Rows, row: int, factor: float, sums: Floats) -> None:
    shift = rows.first_knot[row] - rows.weight_starts[row]
    for index in range(rows.weight_starts[row], rows.weight_starts[row + 1]):
        sums[np.uint64(index + shift)] += factor * rows.weights[np.uint64(index)]


@vector_kernel
def _apply(rows: Rows, point: Floats, sides: Floats) -> None:
    """The left side of every constraint at `point`: the λ of each job, then the rates."""
    n = len(rows.job_starts) - 1
    for row in range(len(sides)):
        sides[row] = -_price_of_row(rows, row, point[n:])
    for job in range(n):
        for row in range(rows.job_starts[job], rows.job_starts[job + 1]):
            sides[row] += point[job]


@vector_kernel
def _assemble(rows: Rows, stiffness: Floats, matrix: Floats, pull: Floats, touched: Ints) -> None:
    """The lower triangle of the normal equations, with every λ eliminated."""
    for row in range(len(stiffness)):
        first = rows.first_knot[row]
        weights = rows.weights[rows.weight_starts[row] : rows.weight_starts[row + 1]]
        for i in range(len(weights)):
            line = matrix[first + i, first:]
            factor = stiffness[row] * weights[i]
            for j in range(i + 1):
                line[j] += factor * weights[j]
    for job in range(len(rows.job_starts) - 1):
        total = 0.0
        count = 0
        seen = 0
        for row in range(rows.job_starts[job], rows.job_starts[job + 1]):  # in order of time
            total += stiffness[row]
            _add_row(rows, row, stiffness[row], pull)
            stop = rows.first_knot[row] + rows.weight_starts[row + 1] - rows.weight_starts[row]
            for knot in range(max(seen, rows.first_knot[row]), stop):
                touched[count] = knot
                count += 1
            seen = max(seen, stop)
        for i in range(count):
            line = matrix[touched[i]]
            factor = pull[touched[i]] / total
            for j in range(i + 1):
                line[np.uint64(touched[j])] -= factor * pull[np.uint64(touched[j])]
        for i in range(count):
            pull[touched[i]] = 0


@vector_kernel
def _cholesky(matrix: Floats, first_filled: Ints) -> None:
    """In place, skipping each row's leading zeros. Unlike LAPACK's, it survives pivots lost to rounding."""
    for i in range(len(matrix)):
        line = matrix[i]
        first = 0
        while first < i and line[first] == 0:
            first += 1
        first_filled[i] = first
        for j in range(first, i + 1):
            shared = max(first, first_filled[j])
            mine = line[shared:j]
            theirs = matrix[j, shared:j]
            rest = line[j]
            for k in range(len(mine)):
                rest -= mine[k] * theirs[k]
            if j < i:
                line[j] = rest / matrix[j, j]
            else:
                line[i] = np.sqrt(rest) if rest > 1e-13 * abs(line[i]) else 1e50  # freezes that rate for a step


@kernel  # with reordered sums, its rounding would depend on where the arrays lie in memory
def _solve(rows: Rows, stiffness: Floats, factor: Floats, target: Floats, step: Floats) -> None:
    """Turns `step`, which comes in as the goal, into the Newton step."""
    n = len(rows.job_starts) - 1
    rates = step[n:]
    for job in range(n):
        total = 0.0
        for row in range(rows.job_starts[job], rows.job_starts[job + 1]):
            step[job] -= target[row]
            total += stiffness[row]
        for row in range(rows.job_starts[job], rows.job_starts[job + 1]):
            _add_row(rows, row, target[row] + stiffness[row] * step[job] / total, rates)
    for row in range(rows.job_starts[n], len(target)):
        _add_row(rows, row, target[row], rates)

    for i in range(len(rates)):
        rest = rates[i]
        line = factor[i]
        for k in range(i):
            rest -= line[k] * rates[k]
        rates[i] = rest / line[i]
    for i in range(len(rates) - 1, -1, -1):
        line = factor[i]
        rates[i] = solved = rates[i] / line[i]
        for k in range(i):
            rates[k] -= line[k] * solved

    for job in range(n):
        total = 0.0
        for row in range(rows.job_starts[job], rows.job_starts[job + 1]):
            step[job] += stiffness[row] * _price_of_row(rows, row, rates)
            total += stiffness[row]
        step[job] /= total


@vector_kernel
def _dot(left: Floats, right: Floats) -> float:
    """NumPy's would start BLAS threads, which fight the other workers for cores."""
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


@vector_kernel
def _reach(values: Floats, steps: Floats) -> float:
    """The longest step, up to 1, that keeps every value positive."""
    length = 1.0
    for index in range(len(values)):
        if values[index] + length * steps[index] < 0:
            length = -values[index] / steps[index]
    return length
