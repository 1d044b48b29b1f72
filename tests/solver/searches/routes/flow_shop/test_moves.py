"""The lanes' costs and the slopes, held to a plain timing of each sequence."""

import numpy as np
import pytest

from solver.compiled import kernel
from solver.searches.routes.flow_shop.lanes import LANES, teach_numba
from solver.searches.routes.flow_shop.moves import estimate, make_move, new_moves, propose, time_onward, time_window
from solver.searches.routes.flow_shop.shop import find_slopes, new_timing, time_places
from tests.support.flow_shops import random_flow_shop, sequence_cost


def timed(shop, source):
    timing = new_timing(shop)
    source.shuffle(timing.sequence)
    time_places(shop, timing, 0, len(shop.due))
    find_slopes(shop, timing, 0, 1e-6)
    return timing


def evaluate(moves, timing, source, first, stop):
    jobs = len(timing.sequence)
    cost = time_window(moves, timing, source, first, stop) + time_onward(moves, timing.sequence, stop, jobs)
    estimate(moves, timing, cost, jobs)


def moved(moves, sequence, source, lane):
    sequence = sequence.copy()
    make_move(moves, sequence, source, lane)
    return tuple(sequence.tolist())


@pytest.mark.parametrize("run", [evaluate, kernel(evaluate)], ids=["plain", "compiled"])
def test_each_lane_has_the_change_in_cost_that_its_move_makes(run):
    teach_numba()
    for seed in range(40):
        jobs, source = 2 + seed, np.random.default_rng(seed)
        shop = random_flow_shop(seed, jobs)
        timing, moves = timed(shop, source), new_moves(shop)
        stop = jobs - 2 * int(source.integers(jobs // 2))
        first = int(source.integers(stop - 1))
        place = int(source.integers(first, stop))
        propose(moves, timing.sequence, place, first, stop, source.random())
        run(moves, timing, place, first, stop)
        costs = np.array([sequence_cost(shop, moved(moves, timing.sequence, place, lane)) for lane in range(LANES)])
        assert costs[0] == timing.cost_before[-1]
        assert (moves.costs[0] - moves.costs[0, 0]).tolist() == (costs - costs[0]).tolist(), seed


@pytest.mark.parametrize("place", [0, 7, 15])
def test_a_window_of_16_places_holds_every_insertion_and_swap(place):
    moves, jobs = new_moves(random_flow_shop(0, 16)), list(range(16))
    others = [job for job in jobs if job != place]
    insertions = {(*others[:target], place, *others[target:]) for target in jobs}
    swaps = {tuple({place: target, target: place}.get(job, job) for job in jobs) for target in jobs}
    propose(moves, np.arange(16), place, 0, 16, 0.99)
    assert {moved(moves, np.arange(16), place, lane) for lane in range(LANES)} == insertions | swaps


def test_a_slope_is_what_the_later_jobs_lose_by_a_tick():
    steep = 0
    for seed in range(30):
        shop = random_flow_shop(seed, 12, longest=10**6)  # so that no two paths tie
        timing, place = timed(shop, np.random.default_rng(seed)), 1 + seed % 11
        later, free = timing.sequence[place:].tolist(), timing.free[place]
        losses = [
            sequence_cost(shop, later, free + tick) - sequence_cost(shop, later, free) for tick in np.eye(len(free))
        ]
        assert timing.slopes[place] == pytest.approx(losses, abs=1e-4), seed
        steep += max(losses) > 1
    assert steep > 15
