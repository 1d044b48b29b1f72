"""Windows may rule out optimal orders, but never the one that the search from the back keeps."""

import functools
import random

import numpy as np

from solver import Instance, generate, solve
from solver.searches.pricing.cell_tables import tabulate
from solver.searches.pricing.fitting import fit_prices, place_knots
from solver.searches.subsets.path_bound.windows import find_windows, list_nodes, reach_of
from solver.searches.subsets.problem import Problem


def carry_on():
    pass


def priced(instance, cells):
    problem = Problem.reduce(instance.shop)
    incumbent = problem.finishes(problem.renumbered(np.array(solve(instance).order)))
    *_, fit = fit_prices(problem.load, place_knots(problem.load, incumbent, cells), incumbent, None, carry_on)
    return problem, tabulate(problem.load, fit.knots, fit.rates, 3 * cells, carry_on)


def kept_order(shop):
    """(the optimum, the optimal order with the highest job numbers when read from the back)."""

    @functools.cache
    def best(left):
        end, options = sum(shop.p[job] for job in left), []
        for job in left - {other for waiting in left if shop.after for other in shop.after[waiting]}:
            cost, sequence = best(left - {job})
            options.append((cost + shop.weights[job] * max(0, end - shop.d[job]), (*sequence, job)))
        return min(options, key=lambda option: (option[0], -option[1][-1]), default=(0, ()))

    return best(frozenset(range(len(shop))))


def test_every_job_of_the_kept_order_ends_at_a_node():
    for seed in range(240):
        dates = {"due_range": (0.2, 0.6, 1)[seed % 3], "tardiness_factor": (0.3, 0.4, 0.5, 0.7)[seed % 4]}
        drawn = generate(jobs=8, longest=(2, 4, 30)[seed // 12 % 3], heaviest=3, seed=seed, **dates)
        source = random.Random(seed)
        after = [[other for other in range(job) if source.random() < seed % 5 // 3 * 0.15] for job in range(8)]
        instance = Instance(drawn.durations, drawn.due_dates, weights=drawn.weights, after=after)
        problem, bounds = priced(instance, 8)
        optimum, sequence = kept_order(problem.shop)
        windows = find_windows(problem, bounds, optimum + seed % 7 // 3 * 5, carry_on)
        nodes = list_nodes(problem, windows, 10**6, carry_on)
        for job, finish in enumerate(problem.finishes(np.array(sequence))):
            assert job in nodes.job[nodes.starts[finish] : nodes.starts[finish + 1]], seed


def test_on_time_jobs_keep_little_of_the_time_that_the_prices_leave_them():
    instance = generate(jobs=120, heaviest=10, tardiness_factor=0.4)
    problem, bounds = priced(instance, 120)
    budget = problem.reduced_total(solve(instance).total_ticks)
    low, high = reach_of(problem.load, bounds, budget)[1]
    assert 0 < find_windows(problem, bounds, budget, carry_on).size < (high - low).sum() / 4
