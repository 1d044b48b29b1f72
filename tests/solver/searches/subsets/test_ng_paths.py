"""The bound for changeovers, held to the plain oracle.

A good first order would hide an unsound rule. So these searches are blind: they know only that some order costs one
more than the optimum, and have no local search.
"""

import contextlib
import functools
import itertools
import os
import random

import numpy as np
import pytest

from solver import generate, solve, warm_up
from solver.running.run import Run
from solver.searches.simplify import search_the_rest
from solver.searches.subsets import stages
from solver.searches.subsets.ng_paths import bound, sweeps
from solver.searches.subsets.ng_paths.multipliers import Multipliers
from solver.searches.subsets.state import Proven, SearchState
from tests.support.oracles import FEATURES, awkward_shop, exact_units, shop_optimum

SEEDS = range(int(os.environ.get("PROOF_SEEDS", "160")))


@pytest.fixture(autouse=True, scope="module")
def _compiled():
    warm_up()


@functools.cache
def case(seed):
    """(a list with changeovers and any other features, its optimum in ticks)."""
    features = [each for bit, each in enumerate(FEATURES) if each == "changeovers" or (seed | seed >> 5) >> bit & 1]
    instance = awkward_shop(seed, features=features)
    return instance, int(shop_optimum(instance) / exact_units(instance, 1))


def blind_search(run, optimum, seed, built):
    """Leaves the run proven, at the optimum if every rule is sound."""
    source = np.random.default_rng(seed)
    run.order, run.total = run.shop.feasible(source.permutation(len(run.shop))), optimum + 1
    state = SearchState(run)
    with contextlib.suppress(Proven):
        state.take_prices(np.array([0, state.problem.load.horizon]), np.zeros(2))
        if run.shop.changes and state.work_to_build_ng_paths() < np.inf:
            built.append(seed)
            paths = state.build_ng_paths()
            paths._setting.most_across, paths._setting.width = seed % 7, 1 + seed % 5 * 3
            for _ in range(1 + seed % 9):
                paths.improve(state.sequence, state.budget)
                state.raise_bound(paths.bound)
                if seed % 3 == 0:  # hostile multipliers, on the links too
                    paths._setting.point += source.normal(size=len(paths._setting.point)) * 10.0 ** (seed % 5 + 1)
        state.beam_search(5_000)


def misled_seeds(seeds, built):
    for seed in seeds:
        instance, optimum = case(seed)

        def search(rest, seed=seed):
            stages.exact(known := Run(rest.shop))  # the list as a whole holds this to the oracle
            blind_search(rest, known.total, seed, built)

        run = Run(instance.shop)
        with contextlib.suppress(AssertionError):  # a bound above a real order's total
            search_the_rest(run, search, search)
        if not run.bound == run.total == optimum:
            yield seed


@pytest.mark.parametrize("reach", [1.0, 1.15])
def test_a_blind_search_finds_the_optimum(monkeypatch, reach):
    monkeypatch.setattr(bound, "_REACH", reach)
    monkeypatch.setattr(bound, "_SMALL_NETWORK", 0 if reach > 1 else 10**9)
    monkeypatch.setattr(sweeps, "_STEPS", 15)
    assert list(misled_seeds(SEEDS, built := [])) == []
    assert len(built) > len(SEEDS) / 2


def _links_paid_backwards(monkeypatch):
    table = Multipliers.table

    def backwards(multipliers, point):
        return table(multipliers, np.where(np.arange(len(point)) < multipliers._n, point, -point - 1_000))

    monkeypatch.setattr(Multipliers, "table", backwards)


def _bits_that_stand_for_any_job(monkeypatch):
    monkeypatch.setattr(sweeps, "learn", lambda memory, *_: [each.fill(1) for each in memory[3:]])


@pytest.mark.parametrize("plant", [_links_paid_backwards, _bits_that_stand_for_any_job])
def test_a_blind_search_catches_a_planted_fault(monkeypatch, plant):
    plant(monkeypatch)
    assert next(misled_seeds(SEEDS, []), None) is not None


def week(jobs, seed):
    source = random.Random(seed)
    families, due_range = source.choice([2, 3, 6, jobs]), source.choice([0.1, 0.3, 0.8])
    instance = generate(
        jobs=jobs, heaviest=10, release_range=0.5, due_range=due_range, families=families, links=seed % 7, seed=seed
    )
    if seed % 2:  # a matrix, with short cuts
        pairs = itertools.permutations(sorted(set(instance.families)), 2)
        return instance.replace(setups=None, changeovers={pair: source.choice([0, 20, 150]) for pair in pairs})
    return instance


def test_a_blind_search_agrees_with_the_plain_one_beyond_the_reach_of_the_oracle(monkeypatch):
    monkeypatch.setattr(bound, "_SMALL_NETWORK", 0)
    monkeypatch.setattr("solver.searches.subsets.ng_paths.memory._BITS", 4)  # jobs then share bits, as in a long list
    for seed in SEEDS[::17]:
        shop = week(15, seed).shop
        with monkeypatch.context() as plain:
            plain.setattr(SearchState, "work_to_build_ng_paths", lambda _: np.inf)
            stages.exact(known := Run(shop))
        blind_search(run := Run(shop), known.total, 9 * seed + 8, built := [])
        assert built
        assert run.bound == run.total == known.total, seed


def test_a_week_of_fifty_jobs_is_proven():
    instance = generate(jobs=50, heaviest=10, release_range=0.5, due_range=0.3, families=5, links=3)
    assert solve(instance, time_limit=None).status == "optimal"
