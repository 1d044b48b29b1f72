"""The moves of whole jobs keep every rule of the plant, and know what they cost."""

import pytest

from solver import generate_plant
from solver.methods import METHODS
from solver.searches.routes.annealer import unit_of_cost
from solver.searches.routes.annealing.annealer import OperationAnnealer
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Layout
from solver.searches.routes.job_moves.annealer import JobAnnealer
from solver.searches.routes.schedule import lay_out, new_schedule
from tests.support.random_plants import FEATURES, checked, plant_of, random_facts


def first_plan(graph):
    return Dispatcher(graph).by_rank(graph.steps["p"][: graph.size])


def test_a_hot_walk_leaves_a_plan_that_can_be_run_at_the_cost_that_it_believes():
    moved = 0
    for seed in range(120):
        plant = plant_of(facts := random_facts(seed, 40, machines=5, features=FEATURES))
        layout = Layout(plant.routes)
        annealer = JobAnnealer(layout.graph, seed)
        annealer.start_from(start := first_plan(layout.graph))
        annealer.walk(3 * unit_of_cost(layout.graph), 1_000_000)
        for plan, cost in ((annealer.present(), annealer.cost), (annealer.best(), annealer.best_cost)):
            assert lay_out(layout.graph, new_schedule(layout.graph), plan.order, plan.mode) == cost, seed
            result = METHODS["exact"].plant_result(plant, layout.decisions(plan), bound_ticks=0, seconds=0)
            assert checked(facts, result.to_dict())[0] == plant.cost_in_units(plan.total), seed
        assert annealer.state["lost"] == annealer.present().lost, seed
        moved += annealer.best().score < start.score
    assert moved > 100


@pytest.mark.parametrize("seed", [1, 2])
def test_on_a_line_they_beat_moves_of_single_operations(seed):
    graph = Layout(generate_plant(jobs=60, machines=5, line=True, families=5, heaviest=5, seed=seed).routes).graph
    totals = []
    for annealer in (JobAnnealer(graph, 1), OperationAnnealer(graph, 1)):
        annealer.start_from(first_plan(graph))
        for temperature in (1, 0.5, 0.2, 0.05):
            annealer.walk(temperature * unit_of_cost(graph), 15_000_000)
        totals.append(annealer.best().total)
    assert totals[0] < 0.9 * totals[1]
