import random

import pytest

from solver import InputError, Instance, best_move, solve
from tests.support.oracles import awkward_instance, neighbours, total_of


@pytest.mark.parametrize("most_jobs", [7, 20])
def test_finds_the_best_of_all_moves_and_swaps(most_jobs):
    kinds = set()
    for seed in range(120):
        instance = awkward_instance(seed, most_jobs)
        p, d = instance.p.tolist(), instance.d.tolist()
        shuffled = random.Random(seed).sample(range(len(p)), len(p))
        for order in (shuffled, solve(instance, "pairwise").order):
            total = total_of(p, d, order)
            least = min([total, *(total_of(p, d, other) for other in neighbours(order))])
            move = best_move(instance, order)
            assert (move is None) == (least == total)
            if move:
                kinds.add(move.kind)
                assert total_of(p, d, move.apply(order)) == least
                assert move.gain == instance.in_units(total - least)
    assert kinds == {"move", "swap"}


def test_passing_is_no_proof():
    instances = (awkward_instance(seed, 20) for seed in range(500))
    assert any(
        best_move(instance, greedy.order) is None and solve(instance).total_ticks < greedy.total_ticks
        for instance in instances
        for greedy in [solve(instance, "greedy")]
    )


def test_a_wrong_order_is_refused():
    with pytest.raises(InputError, match="each job number"):
        best_move(Instance([1, 2], [1, 2]), [0, 0])
