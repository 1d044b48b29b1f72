"""Several threads on one plant, seeds, and plans that need no compiler."""

import itertools
import os
import subprocess
import sys
import threading
from contextlib import closing
from types import SimpleNamespace

import pytest

from solver import InputError, generate_plant, solve
from solver.running import run
from solver.searches.routes import parts, team
from solver.solving import warm_up_routes
from tests.support.random_plants import FEATURES, checked, plant_of, random_facts

PLANT = generate_plant(jobs=30, machines=6, group_size=2, families=4, heaviest=5, tardiness_factor=0.6)


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    warm_up_routes()
    monkeypatch.setattr(parts, "_MOST_FAST_WORK", 250_000_000)


def searching_threads():
    return sum(each.name.startswith("dueline-search") for each in threading.enumerate())


def test_a_seed_and_a_number_of_threads_repeat():
    plans = [solve(PLANT, "fast", None, threads=3, seed=seed).operations for seed in (5, 5, 6)]
    assert plans[0] == plans[1] != plans[2]


def test_a_run_that_ends_early_repeats_however_the_clock_runs(monkeypatch):
    plans = []
    for tick in (1e-6, 1e-3):
        clock = itertools.count(0, tick)
        monkeypatch.setattr(run, "solving_clock", clock.__next__)
        result = solve(PLANT, "fast", 10, threads=2)
        assert result.cut_short is None
        plans.append(result.operations)
    assert plans[0] == plans[1]


class Scripted:
    """An annealer that lowers its cost by its own pace. Its plan is its cost."""

    def __init__(self, pace):
        self.pace = pace

    def start_from(self, plan):
        self.cost = self.best_cost = plan

    def walk(self, temperature, work):
        self.cost = self.best_cost = self.cost - self.pace

    def best(self):
        return self.best_cost


def test_each_thread_goes_its_own_way_and_the_best_plan_survives_the_loss_of_a_core():
    watch, offered = SimpleNamespace(seed=1, memory_bytes=2**30, threads=lambda: 2), []
    hired = [Scripted(1), Scripted(10)]
    with closing(team.Team(watch, SimpleNamespace(size=1), offered.append)) as both:
        annealers = iter(hired)
        both.start(lambda graph, seed: next(annealers), 1000 + team._LONE_EPOCHS)
        for _ in range(team._LONE_EPOCHS + 4):
            both.walk(1)
        assert ([each.cost for each in hired], both.leader.cost, offered[-1]) == ([996, 960], 960, 960)
        watch.threads = lambda: 1
        both.walk(1)
    assert ([each.cost for each in hired], offered[-1]) == ([996, 950], 950)


def test_plans_of_several_threads_can_be_run():
    for seed in range(4):
        facts = random_facts(seed, 70, machines=5, features=FEATURES)
        result = solve(plant_of(facts), "fast", threads=2)
        assert checked(facts, result.to_dict()) == (result.objective, result.total_tardiness, result.late_jobs)


def test_borrowed_cores_are_taken_and_a_cancel_ends_their_threads():
    callers, seen, calls = set(), [0], itertools.count()

    def cancel():
        callers.add(threading.current_thread())
        seen.append(searching_threads())
        return max(seen) == 2 and next(calls) > 5

    result = solve(PLANT, time_limit=None, spare_cores=lambda: 2, cancel=cancel)
    assert (result.cut_short, max(seen), callers) == ("cancelled", 2, {threading.current_thread()})
    assert searching_threads() == 0


def test_a_small_memory_limit_leaves_one_thread():
    seen = []
    solve(PLANT, "fast", threads=8, memory_limit_mb=0.3, cancel=lambda: seen.append(searching_threads()))
    assert max(seen) == 0


@pytest.mark.parametrize("option", [{"threads": 0}, {"threads": 1.5}, {"seed": -1}])
def test_bad_threads_and_seeds_are_refused(option):
    with pytest.raises(InputError, match="whole number"):
        solve(PLANT, **option)


def test_tiny_plants_and_first_plans_need_no_compiler(tmp_path):
    script = """if True:
        import sys
        from solver import generate_plant, solve
        from tests.support.plant_checker import Floor
        from tests.support.random_plants import checked, plant_of, random_facts, FEATURES
        for seed in range(25):
            facts = random_facts(seed, 4, features=FEATURES)
            if len(facts["machines"]) > 1:
                result = solve(plant_of(facts))
                assert (checked(facts, result.to_dict())[0], result.status) == (Floor(facts).optimum(), "optimal"), seed
        print(solve(generate_plant(jobs=100, machines=10), cancel=lambda: True).objective, "numba" in sys.modules)
    """
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    said = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert said.stdout.split() == [str(solve(generate_plant(jobs=100, machines=10), "edd").objective), "False"], (
        said.stderr
    )
