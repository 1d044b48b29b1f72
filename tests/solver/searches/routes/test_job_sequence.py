"""One sequence of the jobs for all machines keeps every rule of the plant, and knows what it costs."""

import itertools

import numpy as np
import pytest

from solver import Job, Operation, Plant, generate_plant, solve
from solver.methods import METHODS
from solver.searches.routes import cooling, parts
from solver.searches.routes.annealer import unit_of_cost
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Layout
from solver.searches.routes.job_sequence import SequenceAnnealer, has_free_jobs
from solver.searches.routes.schedule import lay_out, new_schedule
from tests.support.random_plants import checked, plant_of, random_facts


def annealed(graph, seed, temperatures):
    annealer = SequenceAnnealer(graph, seed)
    annealer.start_from(Dispatcher(graph).by_rank(graph.steps["p"][: graph.size]))
    start = annealer.best_cost
    for temperature in temperatures:
        annealer.walk(temperature * unit_of_cost(graph), 300_000)
        annealer.best()  # asking must not disturb the walk
    return annealer, start


def test_a_hot_walk_leaves_a_plan_that_can_be_run_at_the_cost_that_it_believes():
    moved = 0
    for seed in range(200):
        facts = random_facts(seed, 40, machines=5)
        facts["jobs"] = {name: job | {"after": []} for name, job in facts["jobs"].items()}
        layout = Layout((plant := plant_of(facts)).routes)
        assert has_free_jobs(layout.graph)
        annealer, start = annealed(layout.graph, seed, (3, 1))
        plan = annealer.best()
        assert lay_out(layout.graph, new_schedule(layout.graph), plan.order, plan.mode) == annealer.best_cost, seed
        result = METHODS["exact"].plant_result(plant, layout.decisions(plan), bound_ticks=0, seconds=0)
        assert checked(facts, result.to_dict())[0] == plant.cost_in_units(plan.total), seed
        moved += annealer.best_cost < start
    assert moved > 150


def line_cost(jobs):
    free, families, cost = {}, {}, 0
    for job in jobs:
        ready = 0
        for machine, step in enumerate(job.operations):
            setup = step.setup * (families.get(machine) != step.family)
            ready = free[machine] = max(ready, free.get(machine, 0) + setup) + step.duration
            families[machine] = step.family
        cost += job.weight * max(0, ready - job.due)
    return cost


def test_tiny_lines_reach_the_best_sequence():
    for seed in range(20):
        draw = np.random.default_rng(seed).integers
        jobs = [
            Job(
                f"J{job}",
                [Operation(machine, int(draw(1, 9)), family=str(family), setup=int(draw(9))) for machine in "ABC"],
                int(draw(40)),
                int(draw(1, 4)),
            )
            for job, family in enumerate(draw(3, size=1 + seed % 6))
        ]
        annealer, _ = annealed(Layout(Plant(jobs).routes).graph, seed, (2, 0.5, 0.1))
        assert annealer.best().total == min(map(line_cost, itertools.permutations(jobs))), seed


@pytest.mark.parametrize("more", [{"links": 1}, {"tools": 2}])
def test_jobs_that_wait_for_more_than_machines_have_no_such_sequence(more):
    assert not has_free_jobs(Layout(generate_plant(jobs=12, machines=3, families=2, **more).routes).graph)


@pytest.mark.parametrize(("is_line", "tardiness_factor", "trials"), [(True, 0.6, 2), (False, 0.6, 1), (True, 0.08, 0)])
def test_only_a_busy_line_keeps_to_one_sequence_after_a_trial(monkeypatch, is_line, tardiness_factor, trials):
    made = []
    monkeypatch.setattr(parts, "_MOST_FAST_WORK", 300_000_000)
    monkeypatch.setattr(cooling, "SequenceAnnealer", lambda *given: made.append(given) or SequenceAnnealer(*given))
    shape = {"group_size": 2, "families": 6, "heaviest": 5, "line": is_line, "tardiness_factor": tardiness_factor}
    solve(generate_plant(jobs=150, machines=6, **shape), "fast", None, threads=1)
    assert min(len(made), 2) == trials
