"""A false "optimal" is the worst fault, so the search is forced down every path and held to the subset DP."""

import itertools
import os
import random
from fractions import Fraction

import numpy as np
import pytest

from solver import generate, solve
from solver.model.result import MEMORY_LIMIT
from solver.running.run import Run, Stopped
from solver.searches.lawler import memo, search
from solver.searches.lawler.bounds import Bounds, lower_bound, price_at
from solver.searches.lawler.decomposition import INFINITE
from solver.searches.lawler.problem import Problem
from solver.searches.lawler.search import Search
from solver.searches.lawler.stages import SearchState
from solver.searches.pricing.prices import cheapest_finishes, make_prices, rounding_margin
from solver.solving import warm_up
from tests.support.oracles import awkward_instance, optimum_ticks, total_of

SEEDS = range(int(os.environ.get("PROOF_SEEDS", "300")))


@pytest.fixture(autouse=True, scope="module")
def _compiled():
    warm_up()


def carry_on():
    pass


def started(instance, **options):
    run = Run(instance.shop, **options)
    run.offer(np.arange(len(instance)))
    return run, SearchState(run)


def bad_prices(problem, seed):
    source = np.random.default_rng(seed)
    knots = np.unique([0, problem.horizon, *source.integers(0, problem.horizon, source.integers(0, 12))])
    falling = np.sort(source.uniform(0, len(problem), len(knots)))[::-1]
    wild = source.normal(size=len(knots))
    return knots, [falling, -falling, wild, wild * 1e12, wild * 0, falling + 1e9][seed % 6]


def bounds_from(problem, knots, rates):
    prices = make_prices(knots, rates)
    return Bounds.of(problem, prices, cheapest_finishes(problem.load, prices, carry_on)[0])


def test_exact_equals_the_subset_dp():
    for seed in SEEDS:
        instance = awkward_instance(seed)
        result = solve(instance)
        assert (result.status, result.total_ticks) == ("optimal", optimum_ticks(instance)), seed
        assert sorted(result.order) == list(range(len(instance)))


def test_the_search_is_right_with_fitted_prices():
    for seed in SEEDS:
        instance = awkward_instance(seed)
        run, state = started(instance)
        state.fit_prices(2 + seed % 12)
        state.prove(INFINITE)
        assert run.bound == run.total == optimum_ticks(instance), seed


def test_the_search_is_right_with_bad_prices_and_every_budget():
    for seed in SEEDS:
        instance = awkward_instance(seed)
        problem = Problem.reduce(instance.p, instance.d)
        optimum = problem.reduced_total(optimum_ticks(instance))
        searcher = Search(problem, 2**24, carry_on)
        # One memo throughout, as when prices are refined.
        for turn, budget in enumerate([0, optimum // 2, optimum - 1, optimum + seed % 3 * optimum]):
            searcher.prune_with(bounds_from(problem, *bad_prices(problem, seed + turn)))
            assert sorted(searcher.best_sequence()) == list(range(len(problem))), seed
            answer = searcher.solve(budget)
            assert answer == optimum if budget >= optimum else budget < answer <= optimum, seed
        assert total_of(problem.jobs.p, problem.jobs.d, searcher.best_sequence()) == optimum


def test_prices_agree_with_the_plain_decomposition_beyond_the_reach_of_the_dp():
    for seed in SEEDS[::4]:
        source = random.Random(seed)
        longest = source.choice([5, 100, 10**11])
        instance = generate(
            jobs=source.randint(30, 120 if longest <= 100 else 60),
            due_range=source.choice([0.1, 0.2, 0.6]),
            tardiness_factor=source.choice([0.4, 0.6, 0.8]),
            longest=longest,
            seed=seed,
        )
        run, state = started(instance)
        state.fit_prices(source.choice([4, 30, 200]))
        state.prove(INFINITE)
        plain = Search(state.problem, 2**28, carry_on).solve()
        assert run.bound == run.total == state.problem.original_total(plain), seed


def test_a_tiny_memo_evicts_or_gives_up_but_never_lies(monkeypatch):
    evictions, make_room = [], memo.Memo.make_room

    def counting(self, *args):
        before = self.used
        make_room(self, *args)
        evictions.append(self.used < before)

    monkeypatch.setattr(memo.Memo, "make_room", counting)
    outcomes = set()
    for seed in SEEDS:
        instance = awkward_instance(seed, 12) if seed % 2 else generate("lg", jobs=11, seed=seed)
        optimum = optimum_ticks(instance)
        run, state = started(instance)
        monkeypatch.setattr(search, "Memo", lambda _, slots=8 + seed % 60: memo.Memo(slots * 64))
        state._search = Search(state.problem, 2**24, carry_on)
        state.fit_prices(3)
        evictions_before, reason = len(evictions), None
        try:
            state.prove(INFINITE)
        except Stopped as stop:
            reason = stop.reason
        assert run.bound <= optimum <= run.total, seed
        assert reason == MEMORY_LIMIT or run.proven
        outcomes.add((reason, any(evictions[evictions_before:])))
    assert {(None, True), (MEMORY_LIMIT, True)} <= outcomes


@pytest.mark.parametrize("method", ["exact", "fast"])
def test_the_optimum_lies_between_bound_and_total_at_every_stop(method):
    instance = generate(jobs=220, seed=3)
    problem = Problem.reduce(instance.p, instance.d)
    optimum = problem.original_total(Search(problem, 2**30, carry_on).solve())
    stops = set()
    for stop_at in itertools.count(0, 2):
        asked = itertools.count()
        result = solve(instance, method, cancel=lambda asked=asked, stop_at=stop_at: next(asked) >= stop_at)
        assert result.bound_ticks <= optimum <= result.total_ticks
        assert sorted(result.order) == list(range(220))
        stops.add((result.bound_ticks, result.total_ticks))
        if not result.cut_short:
            break
    assert len(stops) > 4


def test_small_forced_runs_hold_the_optimum_at_every_report():
    for seed in SEEDS[::2]:
        instance, seen = awkward_instance(seed), []
        _, state = started(instance, on_change=lambda run, seen=seen: seen.append((run.bound, run.total)))
        for cells in (2, 20):
            state.fit_prices(cells)
            state.prove(100)
        optimum = optimum_ticks(instance)
        assert all(bound <= optimum <= total for bound, total in seen), seed


def exact_price(prices, time):
    cell = int(np.searchsorted(prices.edges, time, side="right")) - 1
    x = time - int(prices.edges[cell])
    return Fraction(prices.level[cell]) + x * (Fraction(prices.rate[cell]) + x * Fraction(prices.bend[cell]))


def test_least_costs_are_true_minima_within_a_fraction_of_the_margin():
    for seed in range(60):
        instance = generate(jobs=6, longest=40, due_range=0.8, seed=seed)
        problem = Problem.reduce(instance.p, instance.d)
        prices = make_prices(*bad_prices(problem, seed))
        table = [exact_price(prices, time) for time in range(problem.horizon + 1)]
        costs, _ = cheapest_finishes(problem.load, prices, carry_on)
        for p, d, cost in zip(problem.jobs.p.tolist(), problem.jobs.d.tolist(), costs, strict=True):
            least = min(max(0, end - d) + table[end] - table[end - p] for end in range(p, problem.horizon + 1))
            assert abs(Fraction(cost) - least) < rounding_margin(prices, problem.load) / 8 / 10


def test_the_margin_is_needed_and_enough_when_rounding_dwarfs_a_tick():
    overshoots = 0
    for seed in range(100):
        instance = generate(jobs=5, tardiness_factor=1, due_range=0, longest=10**6, seed=seed)
        problem = Problem.reduce(instance.p, instance.d)
        optimum = problem.reduced_total(optimum_ticks(instance))
        # With every job late these rates are exactly optimal, and a constant added to them changes only the rounding.
        knots = np.append(0, np.cumsum(np.sort(problem.jobs.p)))
        run, state = started(instance)
        prices = make_prices(knots, np.arange(5.0, -1, -1) + 1e13 / 3)
        value = cheapest_finishes(problem.load, prices, carry_on)[0].sum() - prices.level[-1]
        overshoots += value > optimum
        assert value - rounding_margin(prices, problem.load) <= optimum
        bounds = bounds_from(problem, knots, prices.rate)
        assert lower_bound(bounds, bounds.costs.sum(), price_at(bounds, problem.horizon)) <= optimum
        state._search.prune_with(bounds)
        state.prove(INFINITE)
        assert run.bound == run.total == optimum_ticks(instance)
    assert overshoots
