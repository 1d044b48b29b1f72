"""Weights, release dates, changeovers, links and fixed jobs, with every method."""

import math
from fractions import Fraction

import pytest

from solver import InputError, Instance, best_move, generate, solve
from solver.methods import METHODS
from solver.searches.subsets import stages
from tests.support.oracles import awkward_shop, checked_cost, exact_units, neighbours, shop_optimum, shop_schedule
from worker.store.records import decode_instance, encode_instance


@pytest.mark.parametrize("method", METHODS)
def test_an_independent_check_accepts_every_schedule(method):
    for seed in range(160):
        instance = awkward_shop(seed, 7 if seed % 5 else 30)
        result = solve(instance, method, 0.2)
        assert checked_cost(instance, result.order) == exact_units(instance, result.total_ticks), seed
        assert len(instance) > 7 or exact_units(instance, result.bound_ticks) <= shop_optimum(instance), seed
        expected = shop_schedule(instance, result.order)
        assert [(slot.start, slot.finish) for slot in result.schedule()] == [
            tuple(map(float, row[1:3])) for row in expected
        ]
        assert result.total_tardiness == pytest.approx(sum(slot.tardiness for slot in result.schedule()))
        assert result.objective == float(sum(row[3] for row in expected)) == instance.objective(result.order)


def test_the_objective_is_weighted_and_the_total_is_not():
    result = solve(Instance([4, 3], [2, 2], "AB", weights=[2.5, 0.5], release_dates=[1, None]))
    assert (result.sequence, result.total_tardiness, result.objective, result.lower_bound) == (
        ["A", "B"],
        9,
        10.5,
        10.5,
    )
    assert list(result.to_frame().columns[7:]) == ["weight", "weighted_tardiness", "release"]


def test_a_rule_keeps_its_order_and_says_what_it_ignores():
    instance = generate(jobs=12, heaviest=9, release_range=0.5)
    for method in ("greedy", "pairwise", "edd", "spt"):
        result = solve(instance, method)
        assert result.order == solve(Instance(instance.durations, instance.due_dates), method).order
        assert "without regard to weights or release dates" in result.notes[-1]
    assert not solve(instance, "atc").notes


def test_atc_equals_its_formula():
    for seed in range(40):
        instance = generate(jobs=25, heaviest=9, longest=1000, due_range=0.5, release_range=seed % 3 / 2, seed=seed)
        p, d, w, r = instance.durations, instance.due_dates, instance.weights, instance.release_dates
        left, time, order = set(range(25)), 0, []
        while left:
            time = max(time, min(r[job] for job in left))
            priority = {
                j: w[j] / p[j] * math.exp(-max(0, d[j] - p[j] - time) / (2 * sum(p) / 25))
                for j in sorted(left)
                if r[j] <= time
            }
            order.append(job := max(priority, key=priority.get))
            left, time = left - {job}, time + p[job]
        assert list(solve(instance, "atc").order) == order


def test_what_is_plain_at_heart_goes_to_the_plain_search(monkeypatch):
    monkeypatch.setattr(stages, "first_phase", None)
    plain = generate(jobs=200)
    optimum = solve(plain).objective
    assert solve(plain.replace(weights=[2.5] * 200, release_dates=[-5] * 200)).objective == 2.5 * optimum
    assert solve(plain.replace(start=-9, release_dates=[0] * 200)).objective == optimum
    assert solve(plain.replace(weights=[0] + [3] * 199, first=["7", "9"])).status == "optimal"


def test_the_best_move_is_the_best_that_may_be_worked():
    for seed in range(160):
        instance = awkward_shop(seed, 7)
        order = solve(instance, "as-given").order
        allowed = [other for other in neighbours(order) if not instance.objection(other)]
        gain = checked_cost(instance, order) - min(checked_cost(instance, other) for other in [order, *allowed])
        move = best_move(instance, order)
        assert (move.gain if move else 0) == float(gain), seed
        assert not move or checked_cost(instance, move.apply(order)) == checked_cost(instance, order) - gain


def test_a_search_that_counts_work_repeats():
    instance = generate(jobs=60, heaviest=9, families=8, links=5)
    assert solve(instance, "fast", None).order == solve(instance, "fast", None).order


def test_the_store_and_replace_keep_everything():
    fields = (
        "durations",
        "due_dates",
        "weights",
        "release_dates",
        "families",
        "setups",
        "changeovers",
        "after",
        "first",
    )
    for instance in map(awkward_shop, range(128)):
        for copy in (decode_instance(encode_instance(instance)), instance.replace(name="copy")):
            assert [getattr(copy, field) for field in fields] == [getattr(instance, field) for field in fields]
            assert (copy.ticks_per_unit, copy.weight_scale) == (instance.ticks_per_unit, instance.weight_scale)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"weights": [1, -1, 1]}, "'B' has weight -1"),
        ({"weights": [1, 10**18, Fraction(1, 3)]}, "too large"),
        ({"release_dates": [1]}, "3 durations but 1 release dates"),
        ({"changeovers": 1}, "need a family"),
        ({"families": "xyx", "changeovers": {("x", "y"): 1}}, r"no time from 'y' \(job 'B'\) to 'x'"),
        ({"after": ["C", "A", "B"]}, "cycle: 'A' after 'C' after 'B' after 'A'"),
        ({"after": [[0], [], []]}, "cycle: 'A' after 'A'"),
        ({"after": ["Z", [], []]}, "'A' must follow 'Z', but there is no such job"),
        ({"after": [[], "A", []], "first": "B"}, "fixed job 'B' must follow 'A'"),
    ],
)
def test_a_problem_that_makes_no_sense_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Instance([1, 2, 3], [1, 2, 3], "ABC", **fields)
