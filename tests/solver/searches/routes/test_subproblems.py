"""The jobs' subproblems against plain enumeration, and what the fitted multipliers say of small plants."""

import random

import numpy as np
import pytest

from solver import Job, Operation, Plant
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Layout
from solver.searches.routes.multipliers import Pricing
from solver.searches.routes.subproblems import Prices, solve_subproblems

MACHINES, CELLS, WIDTH = ["Saw", "Mill", "Drill"], 8, 3


def pricing_of(plant):
    graph = Layout(plant.routes).graph
    return Pricing(graph, Dispatcher(graph).by_rank(np.arange(graph.size)), lambda: None)


class PricedJob:
    """One job of three steps, each with a choice of machines, under random prices."""

    def __init__(self, seed):
        source = random.Random(seed)
        modes = [{name: source.randint(1, 6) for name in source.sample(MACHINES, 2)} for _ in range(3)]
        self.steps = [(times, source.randint(0, 2)) for times in modes]
        self.due, self.weight = source.randint(5, 25), source.randint(1, 4)
        operations = [Operation(times, wait=wait) for times, wait in self.steps]
        plant = Plant([Job("A", operations, self.due, self.weight)])
        self.pricing = pricing_of(plant)
        self.group = {machine.name: self.pricing._group_of[at] for at, machine in enumerate(plant.machines)}
        self.multipliers = np.random.default_rng(seed).uniform(0, 6, (len(self.pricing._width), CELLS))
        self.multipliers[self.pricing._group_of[-1]] = 0

    def solved(self, grid, smoothing, change=0):
        paid = np.pad((self.multipliers + change).cumsum(axis=1) * WIDTH, ((0, 0), (1, 0)))
        prices = Prices(np.column_stack([paid, paid[:, -1]]), np.full(len(paid), WIDTH), grid, smoothing)
        solutions = self.pricing._solutions._replace(reach=np.array([60]), use=np.zeros_like(self.multipliers))
        solve_subproblems(self.pricing._graph, self.pricing._chains, prices, solutions, 0)
        return float(solutions.cost[0]), solutions.use

    def least_cost(self):
        by_tick = self.multipliers.repeat(WIDTH, axis=1)
        costs = {0: 0.0}  # by the time at which the next step may start
        for times, wait in self.steps:
            later = {}
            for start in range(min(costs), 60):
                before = min(cost for ready, cost in costs.items() if ready <= start)
                for name, work in times.items():
                    cost = before + by_tick[self.group[name], start : start + work].sum()
                    later[start + work + wait] = min(cost, later.get(start + work + wait, cost))
            costs = later
        return min(cost + self.weight * max(0, done - self.due) for done, cost in costs.items())


@pytest.mark.parametrize("seed", range(20))
def test_a_subproblem_is_exact_on_every_tick_and_never_too_high_on_a_coarser_grid(seed):
    job = PricedJob(seed)
    least = job.least_cost()
    assert job.solved(1, 0.0)[0] == pytest.approx(least)
    assert all(job.solved(grid, 0.0)[0] <= least + 1e-9 for grid in (2, 3, 5))


@pytest.mark.parametrize("seed", range(10))
def test_the_time_that_a_job_uses_is_the_slope_of_its_smoothed_cost(seed):
    job = PricedJob(seed)
    change = np.random.default_rng(seed).uniform(0, 1e-6, job.multipliers.shape)
    rise = (job.solved(2, 3.0, change)[0] - job.solved(2, 3.0, -change)[0]) / 2
    assert rise > 0
    assert rise == pytest.approx((job.solved(2, 3.0)[1] * change).sum(), rel=0.01)


def test_the_fitted_multipliers_find_the_bottleneck_the_sequence_and_nearly_the_optimum():
    weights = [2, 5, 1, 4, 3]
    plant = Plant([Job(f"J{weight}", [Operation("Saw", 10), Operation("Drill", 1)], 0, weight) for weight in weights])
    optimum = sum(weight * (10 * (6 - weight) + 1) for weight in weights)  # the heaviest first
    pricing = pricing_of(plant)
    assert pricing.bound(10**6) == 11 * sum(weights)
    for level in (8, 30, 0.3), (64, 100, 0.1):
        pricing.fit(*level)
    assert 0.97 * optimum < pricing.bound(10**6) <= optimum
    assert np.argsort(pricing.starts[::2]).tolist() == np.argsort(weights)[::-1].tolist()
    worth = {machine.name: pricing.worth()[at] for at, machine in enumerate(plant.machines)}
    assert worth["Saw"] > 10 * worth["Drill"]
