import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from solver import InputError, Instance, dl_instance, generate, generate_plant, lg_instance, solve
from solver.examples.samples import second_worked_example
from solver.methods import METHODS
from solver.model.quantities import show_gap, show_number
from solver.solving import DEFAULT_TIME_LIMIT, time_limit_for
from tests.support.oracles import awkward_instance, optimum_ticks
from tests.support.shared import ROOT


def test_decimals_are_exact():
    assert solve(Instance([0.1, 0.2], [0.3, 0.3]), "as-given").total_tardiness == 0
    assert solve(Instance([0.1 + 0.2], [0.3])).total_tardiness == 0


def test_any_kind_of_number_will_do():
    instance = Instance([np.int32(2), np.float64(0.5), np.float32(0.1), "1.25", Decimal("3"), Fraction(1, 3)], range(6))
    assert instance.durations == (2, Fraction(1, 2), Fraction(1, 10), Fraction(5, 4), 3, Fraction(1, 3))


def test_the_start_shifts_the_schedule():
    frame = solve(Instance([2, 3], [-1, 14.5], ["a", "b"], start=10), "as-given").to_frame()
    assert frame[["job", "start", "finish", "tardiness"]].values.tolist() == [["a", 10, 12, 13], ["b", 12, 15, 0.5]]


@pytest.mark.parametrize(
    ("durations", "due_dates", "message"),
    [
        ([], [], "1 to 100,000 jobs"),
        ([1, 0], [1, 1], "Job '2' has duration 0"),
        ([1, 2], [1], "2 durations but 1 due dates"),
        ([1, float("nan")], [1, 1], "duration of job 2"),
        ([1], [None], "due date of job 1"),
        ([True], [1], "not a number"),
        ([10**18, 1], [1, 1], "too large for exact arithmetic"),
        ([1e-15, 10**6], [1, 1], "too large for exact arithmetic"),
        (["1e999999999"], [1], "too large"),
    ],
)
def test_bad_values_are_refused(durations, due_dates, message):
    with pytest.raises(InputError, match=message):
        Instance(durations, due_dates)


@pytest.mark.parametrize("options", [{"method": "best"}, {"time_limit": 0}, {"time_limit": float("nan")}])
def test_bad_settings_are_refused(options):
    with pytest.raises(InputError):
        solve(Instance([1], [1]), **options)


def test_baselines():
    instance = Instance([3, 1, 2, 1], [5, 9, 1, 5])
    orders = [solve(instance, method).order for method in ("edd", "spt", "as-given")]
    assert orders == [(2, 0, 3, 1), (1, 3, 2, 0), (0, 1, 2, 3)]


def test_every_method_gives_a_valid_bound_and_an_honest_status():
    for seed in range(150):
        instance = awkward_instance(seed, 8)
        optimum = optimum_ticks(instance)
        for method in METHODS:
            result = solve(instance, method)
            assert result.bound_ticks <= optimum <= result.total_ticks
            assert result.status == "feasible" or result.total_ticks == optimum


@pytest.mark.parametrize("method", ["exact", "fast"])
def test_never_worse_than_the_rules_even_when_stopped_at_once(method):
    for seed in range(40):
        instance = awkward_instance(seed, 200) if seed % 2 else generate(jobs=300, due_range=seed / 40, seed=seed)
        rules = min(solve(instance, rule).total_ticks for rule in ("pairwise", "edd", "spt"))
        assert solve(instance, method, cancel=lambda: True).total_ticks <= rules


@pytest.mark.parametrize("method", ["exact", "fast", "greedy"])
def test_a_limit_or_a_cancel_returns_a_whole_order_and_says_so(method):
    instance = generate(jobs=3000)
    for options, reason in [({"time_limit": 0.01}, "time limit"), ({"cancel": lambda: True}, "cancelled")]:
        result = solve(instance, method, **options)
        assert (result.cut_short, result.status) == (reason, "feasible")
        assert "Cut short" in result.notes[-1]
        assert sorted(result.order) == list(range(3000))


def test_the_memory_limit_ends_a_proof_cleanly():
    result = solve(generate("lg", jobs=61), memory_limit_mb=1)
    assert (result.cut_short, result.status) == ("memory limit", "feasible")


def test_progress_closes_in_from_both_sides():
    reports = []
    result = solve(generate(jobs=400), progress=reports.append)
    totals, bounds = [report.total_tardiness for report in reports], [report.lower_bound for report in reports]
    assert totals == sorted(totals, reverse=True)
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[-1] == totals[-1] == result.total_tardiness < totals[0]


@pytest.mark.parametrize("longest", [31_536_000, 10**12])
def test_large_numbers_cost_no_more_states(longest):
    result = solve(generate(jobs=300, longest=longest))
    assert result.status == "optimal"
    assert result.states < 100_000


def test_a_small_instance_never_waits_for_numba():
    program = """
import sys
from solver import solve
from tests.support.oracles import awkward_instance, optimum_ticks
for instance in map(awkward_instance, range(40)):
    assert solve(instance).total_ticks == optimum_ticks(instance) <= solve(instance, "greedy").total_ticks
assert "numba" not in sys.modules
"""
    finished = subprocess.run([sys.executable, "-W", "error", "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


def test_lg_gives_the_second_worked_example():
    instance, example = lg_instance([0.1, 0.1], delta=0.5, epsilon=0.5), second_worked_example()
    assert (instance.durations, instance.due_dates) == (example.durations, example.due_dates)
    assert "reconstruction" in instance.notes[0]


def test_dl_keeps_its_defining_inequalities():
    instance = dl_instance([3, 1, 4])
    a, b = instance.durations[:6], 13 * 4
    assert instance.durations[6:] == (b,) * 4
    assert [a[0] - a[1], a[2] - a[3], a[4] - a[5]] == [3, 1, 4]
    assert min(a[1] - a[2], a[3] - a[4]) > 2 * 3 * 4
    assert a[5] > 3 * b + 15 * (a[0] - a[5])
    assert instance.due_dates[:2] == (4 + a[1], 4 + a[1] + 18)
    assert instance.due_dates[-1] == 4 * b + 4 + a[1] + a[3] + a[5]


def test_random_instances_follow_their_class_and_seed():
    instance = generate(jobs=500, due_range=0.4, tardiness_factor=0.3, longest=9, seed=5)
    horizon = sum(instance.durations)
    assert set(instance.durations) == set(range(1, 10))
    assert 0.5 * horizon - 1 <= min(instance.due_dates) < 0.52 * horizon
    assert 0.88 * horizon < max(instance.due_dates) <= 0.9 * horizon
    assert generate(jobs=3, seed=1).durations == (14, 85, 77)


def test_a_family_refuses_a_size_that_it_cannot_have():
    with pytest.raises(InputError, match="Try 7 or 10"):
        generate("dl", jobs=8)


def test_figures_for_people():
    assert [show_gap(gap) for gap in (0.000201, 0.0002, 0.17, 3.77)] == ["0.021%", "0.020%", "17%", "377%"]
    assert [show_number(x) for x in (1234567, 58.4, 4 / 3, 137995307201.03)] == [
        *("1,234,567", "58.4", "1.333333", "137,995,307,201.03")
    ]


def test_atc_can_be_cancelled():
    result = solve(generate(jobs=9_000, heaviest=5, links=10), "atc", cancel=lambda: True)
    assert (result.cut_short, sorted(result.order)) == ("cancelled", list(range(9_000)))


def test_only_the_default_time_limit_is_shorter_for_a_plant():
    small, large = generate_plant(jobs=5, machines=2), generate_plant(jobs=5_000, machines=50)
    assert time_limit_for([small], DEFAULT_TIME_LIMIT) == 10
    assert time_limit_for([small, large], DEFAULT_TIME_LIMIT) == round(large.size / 1_000) > 10
    assert time_limit_for([small, generate(jobs=5)], DEFAULT_TIME_LIMIT) == 60
    assert [time_limit_for([small], given) for given in (60.0, None)] == [60, None]
