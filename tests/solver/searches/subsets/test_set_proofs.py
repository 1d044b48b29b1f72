"""A false "optimal" is the worst fault, so each stage is forced on small shops and held to a plain oracle."""

import contextlib
import functools
import itertools
import math
import os
import random
from dataclasses import replace

import numpy as np
import pytest

from solver import Instance, generate, solve, warm_up
from solver.running.run import Run
from solver.searches.pricing.cell_tables import tabulate
from solver.searches.subsets import stages
from solver.searches.subsets.labels.search import Search
from solver.searches.subsets.path_bound import rounds
from solver.searches.subsets.path_bound.paths import no_paths
from solver.searches.subsets.path_bound.rounds import PathBound
from solver.searches.subsets.problem import Problem
from solver.searches.subsets.state import Proven, SearchState
from tests.support.oracles import awkward_instance, awkward_shop, checked_cost, exact_units, optimum_ticks, shop_optimum

SEEDS = range(int(os.environ.get("PROOF_SEEDS", "320")))
WIDE = 5_000


@pytest.fixture(autouse=True, scope="module")
def _compiled():
    warm_up()


def carry_on():
    pass


@functools.cache
def case(seed):
    """(instance, its optimum in ticks), for every combination of the features but fixed jobs."""
    instance = awkward_shop(seed // 16 * 32 + seed % 16)
    return instance, int(shop_optimum(instance) / exact_units(instance, 1))


def reduced(seed):
    instance, optimum = case(seed)
    problem = Problem.reduce(instance.shop)
    return problem, problem.reduced_total(optimum)


def hostile_bounds(problem, seed):
    source, load = np.random.default_rng(seed), problem.load
    knots = np.unique([0, load.horizon, *source.integers(0, load.horizon, source.integers(0, 12))])
    falling, wild = np.sort(source.uniform(0, load.w.sum(), len(knots)))[::-1], source.normal(size=len(knots))
    rates = [falling, -falling, wild, wild * 1e12, wild * 0, falling + 1e9, falling / 3][seed % 7]
    return tabulate(load, knots, np.abs(rates) if load.may_idle else rates, seed % 40, carry_on)


def assert_decides(problem, bounds, paths, budget, optimum, seed):
    search = Search(problem, 2**28, carry_on)
    beam, whole = (search.solve(bounds, paths, budget, width) for width in (1 + seed % 3, WIDE))
    assert beam.bound <= optimum, seed
    assert whole.bound == min(optimum, budget + 1), seed
    if optimum <= budget:
        assert problem.shop.cost(whole.sequence) == optimum
        assert not problem.shop.broken_link(whole.sequence)


def test_exact_equals_the_oracle_with_every_combination():
    for seed in SEEDS:
        instance = awkward_shop(seed)
        result = solve(instance)
        assert result.status == "optimal", seed
        assert (
            exact_units(instance, result.total_ticks) == checked_cost(instance, result.order) == shop_optimum(instance)
        ), seed


def test_the_search_is_right_with_hostile_prices_and_every_budget():
    for seed in SEEDS:
        problem, optimum = reduced(seed)
        for turn, budget in enumerate([optimum // 2, optimum - 1, optimum, 2 * optimum + 5]):
            assert_decides(problem, hostile_bounds(problem, seed + turn), no_paths(len(problem)), budget, optimum, seed)


def test_paths_keep_an_optimal_order_with_hostile_multipliers_and_tracked_jobs(monkeypatch):
    monkeypatch.setattr("solver.searches.subsets.path_bound.stored_paths._NODES_PER_SORT", 20)
    built = 0
    for seed in SEEDS:
        (problem, optimum), source = reduced(seed), np.random.default_rng(seed)
        bounds, budget = hostile_bounds(problem, seed), optimum + seed % 3 * (1 + optimum // 10)
        if problem.shop.changes or not (paths := PathBound.build(problem, bounds, budget, 2**28, carry_on)):
            continue
        built += 1
        for step in range(4):
            if step % 2:
                paths.improve(budget)
            else:
                size = min(paths._largest or 1, 10 ** int(source.integers(2, 12)))
                paths.sweep(
                    (paths._multipliers + source.integers(-size, size, len(problem))).clip(
                        -paths._largest, paths._largest
                    ),
                    budget,
                )
            assert paths.bound <= optimum, seed
            assert_decides(problem, bounds, paths.for_search(budget), budget, optimum, seed)
            if step:
                paths.track(source.permutation(len(problem)), step, budget)
    assert built > len(SEEDS) / 3


def test_every_stage_in_turn_holds_the_optimum_at_every_report():
    for seed in SEEDS:
        (instance, optimum), seen = case(seed), []
        run = Run(instance.shop, on_change=lambda run, seen=seen: seen.append((run.bound, run.total, run.order)))
        run.offer(instance.shop.feasible(np.arange(len(instance))))
        state = SearchState(run)
        with contextlib.suppress(Proven):
            state.fit_prices(2 + seed % 12)
            if not state.problem.shop.changes:
                state.build_paths()
            for _ in range(seed % 6 if state.paths else 0):
                state.tighten_paths()
            state.beam_search(1)
            state.iterate_local_search(seed % 5 * 100)
            state.beam_search(WIDE)
        assert run.bound == run.total == optimum, seed
        for bound, total, sequence in seen:
            assert bound <= optimum <= total
            assert checked_cost(instance, sequence.tolist()) == exact_units(instance, total)


def test_weights_and_prices_that_are_all_zero_can_be_tabulated():
    problem = Problem.reduce(Instance([3, 1, 2], [1, 1, 1], weights=[0, 0, 0]).shop)
    assert_decides(problem, hostile_bounds(problem, 4), no_paths(3), 5, 0, 0)


def test_equal_hashes_are_not_taken_for_equal_sets():
    for seed in SEEDS[::5]:
        problem, optimum = reduced(seed)
        search = Search(problem, 2**28, carry_on)
        search._keys[:] = 0
        assert search.solve(hostile_bounds(problem, 4), no_paths(len(problem)), 2 * optimum, WIDE).bound == optimum


@pytest.mark.parametrize("features", [("weights",), ("weights", "releases", "changeovers", "links")])
def test_tiny_memory_gives_up_but_never_lies(features):
    outcomes = set()
    for seed in range(40):
        instance = awkward_shop(seed, 11 if len(features) == 1 else 9, features)
        optimum = shop_optimum(instance)
        result = solve(instance, time_limit=None, memory_limit_mb=0.002 * 2 ** (seed % 8))
        assert exact_units(instance, result.bound_ticks) <= optimum <= checked_cost(instance, result.order), seed
        outcomes.add((result.status, result.cut_short))
    assert outcomes == {("optimal", None), ("feasible", "memory limit")}


def test_the_last_search_is_at_least_half_as_wide_as_the_memory_allows(monkeypatch):
    widths, solve_with = [], Search.solve

    def noting_width(search, bounds, paths, budget, width):
        widths.extend([width] * search.fits(width))
        return solve_with(search, bounds, paths, budget, width)

    monkeypatch.setattr(Search, "solve", noting_width)
    monkeypatch.setattr("solver.searches.subsets.labels.search.MOST_WIDTH", 1_500)
    instance = generate(jobs=200, heaviest=10, longest=10**9, due_range=0.8)
    assert solve(instance, time_limit=None).cut_short == "memory limit"
    assert max(widths) == 1_024


def test_paths_with_no_room_to_grow_get_another_turn_with_a_lower_budget(monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_NO_IDLE_NODES", 0)
    run = Run(generate(jobs=40, heaviest=10).shop)
    run.offer(np.arange(40))
    state = SearchState(run)
    state.fit_prices(64)
    state.build_paths()
    while state.paths.weighed_work < math.inf:
        state.tighten_paths()
    state.paths.for_search(state.budget)
    assert state.paths.weighed_work == math.inf
    state.paths.for_search(state.budget - 1)
    assert state.paths.weighed_work < math.inf


@pytest.mark.parametrize("method", ["exact", "fast"])
@pytest.mark.parametrize(
    "settings",
    [
        {"jobs": 100, "due_range": 1, "seed": 2},
        {"jobs": 40, "release_range": 0.5},
        {"jobs": 80, "release_range": 0.5, "due_range": 0.3, "seed": 2},
        {"jobs": 16, "families": 4, "links": 2},
    ],
    ids=["weights", "releases", "loose", "families"],
)
def test_the_optimum_lies_between_bound_and_objective_at_every_stop(method, settings):
    instance, stops = generate(heaviest=10, **settings), set()
    optimum = solve(instance, time_limit=None).total_ticks
    for stop_at in (round(1.3**power) for power in itertools.count()):
        asked = itertools.count()
        result = solve(instance, method, cancel=lambda asked=asked, stop_at=stop_at: next(asked) >= stop_at)
        assert result.bound_ticks <= optimum <= checked_cost(instance, result.order) == result.total_ticks
        stops.add((result.bound_ticks, result.total_ticks))
        if not result.cut_short:
            break
    assert len(stops) > 2


def test_the_set_search_agrees_with_the_split_search_on_plain_instances():
    for seed in SEEDS[::4]:
        source = random.Random(seed)
        settings = {"due_range": source.choice([0.2, 0.6, 1]), "tardiness_factor": source.choice([0.4, 0.6, 0.8])}
        instance = generate(jobs=source.randint(20, 70), longest=source.choice([5, 100, 10**9]), seed=seed, **settings)
        for each, optimum in (
            (instance, solve(instance).total_ticks),
            (small := awkward_instance(seed), optimum_ticks(small)),
        ):
            stages.exact(run := Run(each.shop))
            assert run.bound == run.total == optimum, seed


def test_both_directions_agree_beyond_the_reach_of_the_oracle():
    for seed in SEEDS[::12]:
        shop = generate(jobs=30, heaviest=5, longest=10, due_range=0.6, links=seed % 5, seed=seed).shop
        stages.exact(backward := Run(shop))
        stages.exact(forward := Run(replace(shop, d=shop.d + 1, r=np.ones_like(shop.p))))
        assert backward.bound == backward.total == forward.total == forward.bound, seed


def test_a_long_list_can_be_cancelled_within_its_first_rule():
    instance = generate(jobs=5_000, heaviest=10, release_range=0.5)
    result = solve(instance, cancel=lambda: True)
    assert result.cut_short == "cancelled"
    assert result.objective == solve(instance, "edd").objective != solve(instance, "atc").objective
