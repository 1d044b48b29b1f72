import contextlib
import itertools
import os

import numpy as np
import pytest

from solver import Instance, generate, solve
from solver.running.run import Run
from solver.searches.subsets import stages
from solver.searches.subsets.problem import Problem
from solver.searches.subsets.relaxations import in_working_time, without_waiting
from solver.searches.subsets.state import Proven, SearchState
from tests.support.oracles import awkward_shop, checked_cost, exact_units, shop_optimum

SEEDS = range(int(os.environ.get("PROOF_SEEDS", "480")) // 4)
KINDS = [("releases",), ("weights", "releases"), ("weights", "releases", "links")]


def test_idle_time_before_a_due_date_is_taken_off_it():
    shop = Instance([2, 3, 4], [5, 12, 40], release_dates=[1, 8, 9]).shop  # works from 1 to 3 and from 8 to 15
    assert in_working_time(shop).d.tolist() == [2, 6, 9]


def test_no_job_is_later_in_working_time_in_any_order():
    late = 0
    for seed in SEEDS:
        shop = Problem.reduce(awkward_shop(seed, 5, KINDS[seed % 2]).shop).shop
        relaxed = in_working_time(shop)
        for sequence in itertools.permutations(range(len(shop))):
            assert (relaxed.timeline(sequence).cost <= shop.timeline(sequence).cost).all(), seed
        late += relaxed.cost(sequence) > 0
    assert late > len(SEEDS) / 2


def test_a_job_that_is_not_released_lets_the_next_one_pass():
    shop = Instance([2, 2, 2, 2], [9] * 4, release_dates=[3, 0, 0, 20]).shop
    assert without_waiting(shop, np.array([3, 0, 2, 1])).tolist() == [2, 1, 0, 3]


def test_the_relaxation_alone_holds_the_optimum():
    proven = 0
    for seed in SEEDS:
        instance = awkward_shop(seed, 9, KINDS[seed % 3])
        run = Run(instance.shop)
        run.offer(instance.shop.feasible(np.arange(len(instance))))
        with contextlib.suppress(Proven):
            state = SearchState(run)
            for relaxation in state.relaxations()[:1] if state.problem.shop.r is not None else []:
                list(stages._relax(state, relaxation, stages.THOROUGH))
        assert exact_units(instance, run.bound) <= shop_optimum(instance), seed
        assert checked_cost(instance, run.order.tolist()) == exact_units(instance, run.total)
        proven += run.proven
    assert len(SEEDS) / 4 < proven < len(SEEDS)


@pytest.mark.parametrize("seed", [1, 2])
def test_loose_due_dates_are_proven_beyond_the_reach_of_the_search(seed):
    instance = generate(jobs=200, heaviest=10, release_range=0.5, due_range=0.3, seed=seed)
    assert solve(instance, time_limit=None).status == "optimal"


def test_fast_has_a_close_bound_with_loose_due_dates():
    instance = generate(jobs=500, heaviest=10, release_range=0.5, due_range=0.3, seed=2)
    assert solve(instance, "fast", time_limit=None).gap < 0.005
