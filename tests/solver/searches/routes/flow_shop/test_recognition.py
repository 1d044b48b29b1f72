"""Which plants count as flow shops, and that a sequence costs the same in both."""

import numpy as np
import pytest

from solver import Job, Machine, Operation, Plant
from solver.model.plant.routes import Decisions
from solver.model.plant.timetable import timetable
from solver.searches.routes.flow_shop.shop import as_flow_shop
from tests.support.flow_shops import plant_of, random_flow_shop, sequence_cost


def test_a_sequence_costs_the_same_in_the_plant_as_in_its_flow_shop():
    for seed in range(30):
        given = random_flow_shop(seed, 7)
        given = given._replace(durations=given.durations + 1)
        routes, sequence = plant_of(given).routes, np.random.default_rng(seed).permutation(7)
        decisions = Decisions(routes.operations_of(sequence), routes.pool_starts[routes.pool])
        cost = timetable(routes, decisions).cost.sum()
        assert cost == sequence_cost(as_flow_shop(routes), sequence) == sequence_cost(given, sequence), seed


SAW, DRILL = Operation("Saw", 2), Operation("Drill", 3)


def two_jobs(steps=(SAW, DRILL), first_steps=(SAW, DRILL), job=None, **settings):
    return Plant([Job("A", first_steps, 4), Job("B", steps, 5, **job or {})], **settings)


OTHER_PLANTS = {
    "another order": {"steps": [DRILL, SAW]},
    "a skipped machine": {"steps": [SAW]},
    "a machine twice": {"steps": [SAW, SAW], "first_steps": [SAW, SAW]},
    "a choice": {"steps": [SAW, Operation(["Drill", "Mill"], 3)]},
    "steps side by side": {"steps": [Operation("Saw", 2, step="1"), Operation("Drill", 3, step="1")]},
    "outside work": dict.fromkeys(["steps", "first_steps"], (SAW, Operation([], 0, 3))),
    "a later release": {"steps": [SAW, Operation("Drill", 3, release=9)]},
    "a set-up": {"steps": [SAW, Operation("Drill", 3, family="red", setup=1)]},
    "a tool": {"steps": [SAW, Operation("Drill", 3, needs=["Jig"])]},
    "an overlap": {"steps": [Operation("Saw", 2, overlap=0.5), DRILL]},
    "a lock": {"steps": [Operation("Saw", 2, locked=1), DRILL]},
    "a firm date": {"job": {"firm": True}},
    "a link": {"job": {"after": ["A"]}},
    "a fixed step": {"first": [("B", "1")]},
    "downtime": {"machines": [Machine("Saw", down=[(1, 3)]), Machine("Drill")]},
    "an unlimited machine": {"machines": [Machine("Saw", count="unlimited"), Machine("Drill")]},
}


@pytest.mark.parametrize("difference", OTHER_PLANTS)
def test_a_plant_with_anything_more_is_no_flow_shop(difference):
    assert as_flow_shop(two_jobs().routes)
    assert as_flow_shop(two_jobs(**OTHER_PLANTS[difference]).routes) is None
