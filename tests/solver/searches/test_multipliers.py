"""The two multiplier ascents and the jobs' subproblems, on problems whose answers are known."""

import itertools

import numpy as np
import pytest

from solver.searches.ascent import ascend
from solver.searches.pricing.prices import Load, cheapest_finishes, make_prices
from solver.searches.subsets import volume


def bowl(seed):
    """(a concave quadratic, its top among points that are 0 or more), built from the conditions for an optimum."""
    source = np.random.default_rng(seed)
    root = source.normal(size=(12, 12))
    curvature = root @ root.T + np.eye(12)
    top = source.uniform(1, 5, 12) * (source.random(12) < 0.6)
    linear = curvature @ top - source.uniform(1, 5, 12) * (top == 0)
    asked = []

    def evaluate(point):
        asked.append(point.copy())
        return float(linear @ point[0] - point[0] @ curvature @ point[0] / 2), linear - point @ curvature

    return evaluate, top, asked


@pytest.mark.parametrize("seed", range(10))
def test_lbfgs_reaches_a_top_that_lies_on_the_boundary(seed):
    evaluate, top, asked = bowl(seed)
    found = ascend(evaluate, np.ones((1, 12)), np.ones((1, 12)), 1.0, 200)
    assert found[0] == pytest.approx(top, abs=0.01)
    assert all((point >= 0).all() for point in asked)


@pytest.mark.parametrize("trials", range(6))
def test_lbfgs_cut_short_is_no_worse_and_has_last_evaluated_what_it_returns(trials):
    evaluate, _, asked = bowl(1)
    start = np.ones((1, 12))
    found = ascend(evaluate, start, np.ones((1, 12)), 500.0, trials)  # so long a step overshoots
    assert (asked[-1] == found).all()
    assert evaluate(found)[0] >= evaluate(start)[0]


def climb(costs, limit, target):
    """Relaxes "each row is assigned once" in an assignment problem, whose dual has no gap."""
    n = len(costs)
    limits = np.full(n, limit)
    values = []

    def evaluate(trial):
        assert (np.abs(trial) <= limit).all()
        reduced = costs - trial[:, None]
        values.append(int(reduced.min(axis=0).sum() + trial.sum()))
        return values[-1], 1.0 - np.bincount(reduced.argmin(axis=0), minlength=n)

    start = np.zeros(n, dtype=np.int64)
    best, value, _ = volume.climb(evaluate, start, volume.Range(-limits, limits, np.ones(n)), target, 600, lambda: None)
    assert value == max(values) == (costs - best[:, None]).min(axis=0).sum() + best.sum()
    return values


@pytest.mark.parametrize("seed", range(5))
def test_the_volume_algorithm_closes_the_gap_of_an_assignment_problem(seed):
    source = np.random.default_rng(seed)
    costs = source.integers(0, 10**6, (6, 6)) + source.integers(0, 10**6, (6, 1))
    optimum = min(costs[rows, range(6)].sum() for rows in itertools.permutations(range(6)))
    values = climb(costs, 10**9, optimum + 10**5)
    assert 0 <= optimum - max(values) < (optimum - values[0]) / 100
    assert max(climb(costs, 1_000, optimum)) <= values[0] + 12 * 1_000
    assert len(climb(costs, 10**9, values[0])) == 1


@pytest.mark.parametrize("seed", range(20))
def test_each_jobs_subproblem_finds_its_cheapest_completion_time(seed):
    source = np.random.default_rng(seed)
    p = source.integers(1, 30, 8)
    earliest = p + source.integers(0, 40, 8)
    load = Load(p, earliest + source.integers(0, 90, 8), source.integers(0, 9, 8), earliest, 200, True)
    knots = np.unique(np.append(source.integers(0, 200, 6), [0, 200]))
    rates = source.uniform(0, 20, len(knots))
    price = np.append(0, np.interp(np.arange(200) + 0.5, knots, rates).cumsum())
    costs, finishes = cheapest_finishes(load, make_prices(knots, rates), lambda: None)
    for job in range(8):
        cost_by_finish = {
            end: load.w[job] * max(0, end - load.d[job]) + price[end] - price[end - p[job]]
            for end in range(earliest[job], 201)
        }
        assert costs[job] == pytest.approx(min(cost_by_finish.values()))
        assert costs[job] == pytest.approx(cost_by_finish[finishes[job]])
