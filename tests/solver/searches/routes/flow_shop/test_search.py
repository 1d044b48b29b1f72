"""The annealing of a flow shop's sequence, held to brute force."""

import itertools

import numpy as np
import pytest

from solver.searches.routes.flow_shop.search import FlowShopSearch
from tests.support.flow_shops import random_flow_shop, sequence_cost


def annealed(shop, seed=0, work=200_000):
    search = FlowShopSearch(shop, seed, np.arange(len(shop.due)))
    for progress in np.linspace(0, 1, 10):
        search.advance(work, progress)
    assert sorted(search.best_sequence) == list(range(len(shop.due)))
    assert search.best_cost == sequence_cost(shop, search.best_sequence.tolist())
    return search


@pytest.mark.parametrize("longest", [9, 10**14])
def test_tiny_shops_reach_the_optimum(longest):
    for seed in range(42):
        shop = random_flow_shop(seed, jobs := 1 + seed % 6, longest)
        optimum = min(sequence_cost(shop, sequence) for sequence in itertools.permutations(range(jobs)))
        assert annealed(shop).best_cost == optimum, seed


def test_a_late_start_of_the_clock_changes_nothing():
    shop = random_flow_shop(3, 40)
    later = shop._replace(releases=shop.releases + 10**12, due=shop.due + 10**12)
    assert annealed(later).best_sequence.tolist() == annealed(shop).best_sequence.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_no_insertion_improves_the_best_sequence(seed):
    shop = random_flow_shop(seed, 30, 99)
    search = annealed(shop, work=3_000_000)
    for source, target in itertools.permutations(range(30), 2):
        sequence = search.best_sequence.tolist()
        sequence.insert(target, sequence.pop(source))
        assert sequence_cost(shop, sequence) >= search.best_cost


def test_a_seed_repeats_and_work_comes_in_short_slices():
    shop = random_flow_shop(1, 300, 99)
    one, again, other = (annealed(shop, seed) for seed in (5, 5, 6))
    assert one.best_sequence.tolist() == again.best_sequence.tolist() != other.best_sequence.tolist()
    assert 2_000_000 <= one.work < 2_200_000


def test_an_adopted_sequence_is_the_best_only_if_it_costs_less():
    shop = random_flow_shop(2, 40, 99)
    good, search = annealed(shop), FlowShopSearch(shop, 0, np.arange(40))
    assert search.best_cost == sequence_cost(shop, range(40)) > good.best_cost
    for sequence in good.best_sequence, np.arange(40):
        search.adopt(sequence)
        assert (search.best_cost, search.best_sequence.tolist()) == (good.best_cost, good.best_sequence.tolist())
