"""That the fitting of the multipliers follows true slopes, finds strong bounds, and works in slices."""

import random

import numpy as np
import pytest

from solver import Job, Operation, Plant, solve
from solver.searches.routes.setup_bound import bound
from solver.searches.routes.setup_bound.bound import SetupBound
from solver.searches.routes.setup_bound.multipliers import climb, first_multipliers, new_fit
from solver.searches.routes.setup_bound.relaxation import relax
from solver.searches.routes.setup_bound.subproblems import spread_jobs


def line(jobs, setup=60, scale=1):
    """A saw and then either of two drills, of which one is slow. Without set-ups there is time to spare."""
    source = random.Random(jobs)

    def job(number):
        saw, drill = (scale * source.randint(20, 60) for _ in range(2))
        steps = [
            Operation(machine, work, family=f"F{number % 4}", setup=scale * setup)
            for machine, work in (("Saw", saw), ({"New drill": drill, "Old drill": 2 * drill}, 0))
        ]
        return Job(f"J{number}", steps, scale * (150 + 44 * number), source.choice([1, 2, 5]))

    return Plant([job(number) for number in range(jobs)])


def advanced(plant, work):
    search = SetupBound(plant.routes)
    search.advance(work)
    return search


def test_what_the_jobs_use_is_the_slope_of_their_cost():
    relaxed, source, width = relax(line(8).routes), np.random.default_rng(0), 70
    multipliers = first_multipliers(relaxed).resampled(1, 1, 12)
    multipliers.price[:] *= source.uniform(0.5, 1.5, multipliers.price.shape) * np.linspace(3, 0.1, 12)

    def solved(table, change):
        changed = multipliers._replace(**{table: (getattr(multipliers, table) + change).astype(np.float32)})
        climb(ascent := new_fit(relaxed, changed, width), 0.0, 0)
        return spread_jobs(ascent, 80.0, 0, 10**9)[2], ascent

    ascent = solved("price", 0)[1]
    row_kind = np.repeat(np.arange(len(relaxed.group)), np.diff(relaxed.row_starts))
    slopes = {
        "entry": ascent.use.entry * ascent.setup_prices[row_kind],
        "rent": ascent.use.rent * multipliers.price[relaxed.group[row_kind]] * width,
    }
    climb(ascent, 0.0, 1)
    slopes["price"] = (ascent.mean.price * 10 + relaxed.machines[:, None]) * width  # the mean takes a tenth of it
    for table, slope in slopes.items():
        change = source.uniform(0, 0.002, slope.shape) * getattr(multipliers, table)
        rise = (solved(table, change)[0] - solved(table, -change)[0]) / 2
        assert rise == pytest.approx((slope * change).sum(), rel=0.01), table
        assert rise > 1


def test_a_line_that_is_late_only_for_its_set_ups_has_a_bound_of_half_its_plan():
    cost = solve(line(24), "fast").total_ticks
    assert advanced(line(24, setup=0), 10**8).bound < 0.02 * cost
    assert 0.5 * cost < advanced(line(24), 10**8).bound <= cost


def test_fine_ticks_cost_little_of_the_bound(monkeypatch):
    monkeypatch.setattr(bound, "_LEVELS", bound._LEVELS[:3])
    monkeypatch.setattr(bound, "_MOST_PROOF_WORK", 10**7)
    coarse, fine = (advanced(line(24, scale=scale), 10**9) for scale in (1, 10**6))
    assert fine.is_done
    assert fine.bound == pytest.approx(coarse.bound * 10**6, rel=0.1)


def test_the_slices_are_short_and_their_size_changes_nothing():
    whole, sliced = advanced(line(60), 10**8), SetupBound(line(60).routes)
    while sliced.work < whole.work:
        before = sliced.work
        sliced.advance(1)
        assert 0 < sliced.work - before < 3_000_000
    assert sliced.bound == whole.bound > 0


def test_a_plant_too_large_for_the_memory_gets_no_bound(monkeypatch):
    monkeypatch.setattr(bound, "_MOST_SHARES", 100)
    search = advanced(line(24), 10**9)
    assert (search.is_done, search.bound) == (True, 0)
