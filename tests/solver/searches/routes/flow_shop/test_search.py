"""The annealing of a flow shop's sequence, held to brute force."""

import itertools

import numpy as np
import pytest

from solver.searches.routes.annealer import unit_of_cost
from solver.searches.routes.flow_shop.search import FlowShopAnnealer
from solver.searches.routes.flow_shop.shop import as_flow_shop
from solver.searches.routes.graph import Layout
from solver.searches.routes.schedule import plan_of
from tests.support.flow_shops import plant_of, random_flow_shop, sequence_cost


def busy_shop(*shape):
    shop = random_flow_shop(*shape)
    return shop._replace(durations=shop.durations + 1)


def annealed(shop, seed=0, work=200_000):
    """Returns the best sequence and the annealer."""
    layout = Layout(plant_of(shop).routes)
    graph = layout.graph
    annealer = FlowShopAnnealer(layout, as_flow_shop(layout.routes), graph, seed)
    plan = plan_of(graph, np.arange(graph.size), np.full(graph.size, -1))
    for temperatures in (np.geomspace(0.6, 0.01, 8), (0.003, 0.003)):
        annealer.start_from(plan)
        assert annealer.best_cost == plan.total
        for temperature in temperatures:
            annealer.walk(temperature * unit_of_cost(graph), work)
        plan = annealer.best()
    sequence = np.argsort(np.argsort(plan.order)[layout.last]).tolist()
    assert annealer.best_cost == plan.total == sequence_cost(shop, sequence)
    return sequence, annealer


@pytest.mark.parametrize("longest", [9, 10**14])
def test_tiny_shops_reach_the_optimum(longest):
    for seed in range(42):
        shop = busy_shop(seed, jobs := 1 + seed % 6, longest)
        optimum = min(sequence_cost(shop, sequence) for sequence in itertools.permutations(range(jobs)))
        assert annealed(shop)[1].best_cost == optimum, seed


def test_a_late_start_of_the_clock_changes_nothing():
    shop = busy_shop(3, 40)
    later = shop._replace(releases=shop.releases + 10**12, due=shop.due + 10**12)
    assert annealed(later)[0] == annealed(shop)[0]


@pytest.mark.parametrize("seed", range(4))
def test_no_insertion_improves_the_best_sequence(seed):
    best, annealer = annealed(shop := busy_shop(seed, 30, 99), work=3_000_000)
    for source, target in itertools.permutations(range(30), 2):
        sequence = best.copy()
        sequence.insert(target, sequence.pop(source))
        assert sequence_cost(shop, sequence) >= annealer.best_cost


def test_a_seed_repeats_and_work_comes_in_short_slices():
    (one, annealer), (again, _), (other, _) = (annealed(busy_shop(1, 300, 99), seed) for seed in (5, 5, 6))
    assert one == again != other
    assert 2_000_000 <= annealer.work < 2_200_000
