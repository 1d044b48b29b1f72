"""Bounds from simpler problems and from the links' prices, held to the plain oracle."""

import contextlib
import random

import numpy as np
import pytest

from solver import generate, solve, warm_up
from solver.running.run import Run
from solver.searches.subsets import precedence_prices, stages
from solver.searches.subsets.problem import Problem
from solver.searches.subsets.relaxations import feature_relaxations, in_coarser_time
from solver.searches.subsets.state import Proven, SearchState
from tests.support.oracles import awkward_shop, exact_units, shop_optimum

WEEK = {"heaviest": 10, "release_range": 0.5, "due_range": 0.3}


@pytest.fixture(autouse=True, scope="module")
def _compiled():
    warm_up()


def test_no_order_costs_more_in_a_relaxation():
    for seed in range(240):
        problem, source = Problem.reduce(awkward_shop(seed // 16 * 32 + seed % 16).shop), np.random.default_rng(seed)
        for relaxation in feature_relaxations(problem.shop):
            sequence = problem.shop.feasible(source.permutation(len(problem)))
            assert relaxation.shop.cost(sequence) <= problem.shop.cost(sequence), seed


def test_no_order_costs_more_in_coarser_time_though_short_jobs_are_dropped():
    outcomes = set()
    for seed in range(400):
        shop = awkward_shop(seed, features=["weights", "changeovers", *["releases"] * (seed % 2)]).shop
        if not (shop := Problem.reduce(shop).shop).changes:
            continue
        coarse = in_coarser_time(shop, grain := 2 + seed % 4)
        outcomes.add(coarse and len(coarse.shop) < len(shop))
        for turn in range(20 if coarse else 0):
            sequence, is_kept = np.random.default_rng(turn).permutation(len(shop)), shop.p >= grain
            assert grain * coarse.shop.cost((is_kept.cumsum() - 1)[sequence[is_kept[sequence]]]) <= shop.cost(
                sequence
            ), seed
    assert outcomes == {None, True, False}


def test_time_that_is_too_fine_for_the_paths_is_made_coarser():
    state = stages.first_phase(Run(generate(jobs=30, families=4, longest=10**6, **WEEK).shop), stages.THOROUGH)
    assert state.run.bound < 0.7 * state.run.total
    list(stages._relax(state, state.relaxations()[-1], stages.THOROUGH))
    assert state.run.bound > 0.95 * state.run.total


def test_the_links_prices_hold_however_they_are_fitted(monkeypatch):
    monkeypatch.setattr(precedence_prices, "_TRIALS", 8)
    raised = 0
    for seed in range(80):
        instance = awkward_shop(seed, features=["links", *["weights"] * (seed % 2), *["releases"] * (seed % 3 == 0)])
        run, source = Run(instance.shop), np.random.default_rng(seed)
        run.offer(instance.shop.feasible(np.arange(len(instance))))
        state, optimum = SearchState(run), int(shop_optimum(instance) / exact_units(instance, 1))
        with contextlib.suppress(Proven):
            state.fit_prices(8)
            if prices := state.precedence_prices():
                bounds = [prices.improve(), prices.improve()]
                prices._point = prices._point * source.uniform(0, 2, prices._point.shape) + 10.0 ** (seed % 5 - 3)
                assert state.problem.original_total(max(*bounds, prices._bound())) <= optimum, seed
                raised += state.problem.original_total(bounds[-1]) > run.bound
    assert raised > 10


def test_links_that_bind_are_priced():
    result = solve(generate(jobs=150, heaviest=10, links=150), "fast")
    assert result.lower_bound > 0.93 * result.objective


@pytest.mark.parametrize("seed", range(6))
def test_a_bound_is_never_below_that_with_a_feature_dropped(seed):
    """A slight feature must not cost the bound that the list has without it."""
    plain, source = generate(jobs=120, seed=seed, **WEEK), random.Random(seed)
    families = [source.choice("abc") for _ in range(120)]
    slightly = [
        plain.replace(families=families, changeovers={(a, b): int(a + b == "ab") for a in "abc" for b in "abc"}),
        plain.replace(after=[[]] * 119 + [[int(np.argmin(plain.d[:119]))]]),
    ][seed % 2]
    assert solve(slightly, "fast").lower_bound >= solve(plain, "fast").lower_bound
