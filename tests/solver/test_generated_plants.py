"""Generated plants: released seeds stay as they were, and what is written reads back."""

import random
import subprocess
import sys

import pytest

from solver import InputError, generate_plant, read, solve
from solver.exports.lists import job_lists
from solver.model.plant.modes import modes_of
from tests.support.release import RELEASES, unpack_release
from tests.support.stack import clean_environment

RELEASED_SEEDS = """
from solver import generate_plant
from solver.formats.exports import job_lists
for seed in range(40):
    more = {"group_size": 2, "heaviest": 5, "release_range": 0.3, "families": 3, "links": 4} if seed % 2 else {}
    plant = generate_plant(jobs=9, machines=5, steps=1 + seed % 5, seed=seed, shifts=seed % 3 == 0, **more)
    print(job_lists([plant], "csv"), [tuple(each[:7]) for each in plant.machines], plant.ticks_per_unit)
"""
FEATURES = {"line": True, "duration_range": 0.5, "tools": 2, "operators": 3, "overlap": 0.25, "locks": 3, "firm": 2}
FEATURES |= {"heaviest": 5, "release_range": 0.3, "families": 3, "links": 2}


def some_features(seed, **more):
    source = random.Random(seed)
    chosen = {name: value for name, value in FEATURES.items() if source.random() < 0.5}
    return generate_plant(jobs=8, machines=5, group_size=2, steps=3, seed=seed, **chosen, **more)


def test_released_seeds_give_the_released_plants_and_files(capsys):
    environment = clean_environment(**unpack_release(RELEASES[2]))
    then = subprocess.run([sys.executable, "-P", "-c", RELEASED_SEEDS], env=environment, capture_output=True, text=True)
    exec(RELEASED_SEEDS.replace("solver.formats.exports", "solver.exports"))
    assert capsys.readouterr().out == then.stdout != ""


def test_each_feature_is_there():
    plant = generate_plant(jobs=8, machines=6, group_size=2, **FEATURES)
    centres = [{"M1", "M2"}, {"M3", "M4"}, {"M5", "M6"}]
    for job in plant.jobs:
        assert all(set(step.machine) <= centre for step, centre in zip(job.operations, centres, strict=True))
        assert [(len(step.needs), step.overlap) for step in job.operations] == [(2, 0.25), (1, 0.25), (1, 1)]
    slowdowns = {mode.duration / step.duration for step in plant.operations for mode in step.modes}
    assert 1 == min(slowdowns) < max(slowdowns) <= 1.5
    assert [each.kind for each in plant.resources] == ["tool"] * 2 + ["operator"] * 3
    assert (sum(step.locked is not None for step in plant.operations), sum(job.firm for job in plant.jobs)) == (3, 2)


def test_a_feature_changes_nothing_else():
    def outline(plant):
        return [(job.due, job.weight, [step.duration for step in job.operations]) for job in plant.jobs]

    shop = {"jobs": 8, "machines": 6, "group_size": 2, "heaviest": 3}
    more = {name: FEATURES[name] for name in ("duration_range", "tools", "operators", "overlap", "locks", "firm")}
    assert outline(generate_plant(**shop, **more)) == outline(generate_plant(**shop))


def test_all_locks_can_be_kept():
    for seed in range(30):
        plant = some_features(seed, shifts=seed % 2)
        firsts = [job._replace(operations=job.operations[:1], firm=False) for job in plant.jobs]
        if locked := [job for job in firsts if job.operations[0].locked is not None]:
            assert solve(plant.replace(jobs=locked), time_limit=30).missed_locks == {}, seed


def test_a_written_plant_reads_back_as_itself():
    def facts(plant):
        def modes(step):
            return {(name, *mode[1:3], *map(frozenset, mode.needs)) for mode in modes_of(step) for name in mode.machine}

        steps = [
            (step.step, modes(step), step.release or 0, step.family, step.overlap, step.locked)
            for step in plant.operations
        ]
        return steps, [(job.name, job.due, job.weight, set(job.after), job.firm) for job in plant.jobs]

    for seed in range(60):
        plant = some_features(seed)
        [again] = read(job_lists([plant], "csv"))
        assert facts(again) == facts(plant), seed
        assert not [note for note in again.notes if note.startswith("Warning")], seed


@pytest.mark.parametrize(
    "settings",
    [{"overlap": 1.5}, {"tools": -1}, {"locks": 5}, {"firm": 5}, {"duration_range": 1}, {"locks": 4, "links": 1}],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        generate_plant(jobs=4, machines=2, **settings)
