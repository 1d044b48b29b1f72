"""The bound with set-ups against the brute-force oracle, also with planted faults. PROOF_SEEDS runs more cases."""

import functools
import os
import random

import numpy as np
import pytest

from solver import Job, Operation, Plant
from solver.model.plant.records import Progress
from solver.searches.routes.setup_bound import bound, relaxation
from solver.searches.routes.setup_bound.bound import SetupBound
from solver.searches.routes.setup_bound.multipliers import Tables
from solver.searches.routes.setup_bound.proof import Proof
from tests.support.plant_checker import Floor
from tests.support.random_plants import FEATURES, plant_of, random_facts

SEEDS = range(int(os.environ.get("PROOF_SEEDS", 200)))


@pytest.fixture(autouse=True)
def _few_levels(monkeypatch):
    monkeypatch.setattr(bound, "_LEVELS", (bound._Level(8, 20, 0.3, 0.1), bound._Level(128, 60, 0.2, 0.1)))


@functools.cache
def case(seed):
    """(routes, the optimum in their ticks). Most have set-ups and early due dates, so that a wrong bound shows."""
    source, is_one_group = random.Random(seed), seed % 4 == 1
    facts = random_facts(seed, 5, features=() if is_one_group else FEATURES)
    for job in facts["jobs"].values() if seed % 4 else ():
        job["due"] = job["due"] and job["due"] // 4
        for step in job["steps"]:
            if step["work"] and not step["family"]:
                step["family"], step["setup"] = source.choice([("A", 2), ("A", 3), ("B", 4)])
            if step["work"] and is_one_group and len(job["steps"]) == 1:
                step["machines"] = list(facts["machines"])
    plant = plant_of(facts)
    return plant.routes, round(Floor(facts).optimum() / plant.cost_in_units(1))


def final_bound(routes):
    search = SetupBound(routes)
    while not search.is_done:
        search.advance(10**7)
    return search.bound


def test_no_bound_is_above_the_optimum_and_many_reach_it():
    reached = 0
    for seed in SEEDS:
        routes, optimum = case(seed)
        value = final_bound(routes)
        assert value <= optimum, seed
        reached += 0 < value == optimum
    assert reached > len(SEEDS) // 5


def test_any_multipliers_on_any_grain_give_a_bound(monkeypatch):
    source, positive = np.random.default_rng(0), 0

    def disturbed(relaxed, multipliers, width, _grain):
        tables = (table * source.uniform(0.7, 1.3, table.shape) for table in multipliers)
        factors = 1, 3, 3  # shares that do not add up to 1
        wrong = Tables(*((table * factor).astype(np.float32) for table, factor in zip(tables, factors, strict=True)))
        return Proof(relaxed, wrong, width, int(source.integers(1, 4)))

    monkeypatch.setattr(bound, "Proof", disturbed)
    for seed in SEEDS:
        routes, optimum = case(seed)
        value = final_bound(routes)
        assert value <= optimum, seed
        positive += value > optimum / 2
    assert positive > len(SEEDS) // 4


def test_a_changeover_that_has_begun_counts_only_with_what_is_left():
    def job(name, family, progress=None):
        return Job(name, [Operation("Press", 2, family=family, setup=10, progress=progress)], 0)

    plant = Plant([job("A", "red", Progress("Press", changeover=1)), job("B", "blue")], first=[("A", "1")])
    assert 3 + 12 <= final_bound(plant.routes) <= 3 + 15


def test_a_step_that_has_handed_over_holds_up_only_the_next_step_s_end():
    steps = [Operation("Saw", 10, overlap=0.5, progress=Progress("Saw", worked=6, handover=1)), Operation("Drill", 20)]
    plant = Plant([Job("A", steps, 0)], first=[("A", "1")])
    assert 4 + 10 <= plant.cost_in_units(final_bound(plant.routes)) <= 1 + 20


FAULTS = {
    "longer set-ups": lambda relaxed: {"setup": relaxed.setup + 1},
    "no machine starts set up": lambda relaxed: {"is_open": relaxed.is_open * 0},
    "longer work": lambda relaxed: {"work": relaxed.work + 1},
    "later starts": lambda relaxed: {"head": relaxed.head + 1},
    "one machine in each group": lambda relaxed: {"machines": np.minimum(relaxed.machines, 1)},
}


def is_caught():
    return any(final_bound(case(seed)[0]) > case(seed)[1] for seed in SEEDS)


@pytest.mark.parametrize("fault", FAULTS)
def test_the_cases_catch_a_relaxation_that_asks_too_much(fault, monkeypatch):
    def faulty(routes):
        relaxed = relaxation.relax(routes)
        return relaxed._replace(**FAULTS[fault](relaxed))

    monkeypatch.setattr(bound, "relax", faulty)
    assert is_caught()


def test_the_cases_catch_a_dropped_overlap(monkeypatch):
    monkeypatch.setattr(relaxation, "_overlaps", lambda routes: 0)
    assert is_caught()


@pytest.mark.parametrize("shares", ["entry_scale", "rent_scale"])
def test_the_cases_catch_a_batch_that_is_charged_twice(shares, monkeypatch):
    def faulty(*arguments):
        proof = Proof(*arguments)
        getattr(proof._ticks, shares)[:] *= 2
        return proof

    monkeypatch.setattr(bound, "Proof", faulty)
    assert is_caught()
