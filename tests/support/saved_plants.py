"""Seeded plants with all that saving must keep, and what has to be the same once they are opened again."""

import itertools
import random
from fractions import Fraction

from solver import solve
from solver.model.plant.records import Progress
from tests.support.random_plants import FEATURES, plant_of, random_facts

RISKY = ["=1+1", "+49 30", "-x", "@SUM(A1)", "'=quoted", "007", "[a]", "a|b; c", 'say "so"']


def with_steps(plant, change):
    places = itertools.count()
    jobs = [job._replace(operations=[change(next(places), step) for step in job.operations]) for job in plant.jobs]
    return plant.replace(jobs=jobs)


def plant_under_way(seed):
    """Besides the features of `random_facts` it may have steps under way, locked machines and thirds of an hour."""
    source = random.Random(seed)
    plant = plant_of(random_facts(seed, 8, features=FEATURES))
    plan = solve(plant, "edd")

    def changed(at, step):
        machine = plan.machine_of(at)
        if machine and source.random() < 0.15:
            times = source.choice([None, 0, Fraction(1, 2)]), Fraction(1, 4), source.choice([None, None, 1])
            step = step._replace(progress=Progress(machine, *times))
        if machine and source.random() < 0.1:
            step = step._replace(locked_to=machine)
        if step.locked is None and seed % 3 == 0 and not plant.routes.has_commitments:
            step = step._replace(wait=step.wait + Fraction(1, 3), overlap=source.choice([step.overlap, Fraction(1, 3)]))
        return step._replace(extras={"Remark": source.choice(RISKY), "locked": "no", "wait": "7", "uses": "none"})

    plant = with_steps(plant, changed)
    if plant.has_families and seed % 4 == 0 and not plant.routes.has_commitments:
        plant = with_steps(
            plant.replace(changeovers=None), lambda at, step: step._replace(family=f"{step.family} | {at % 2}")
        )
        machines = [each._replace(set_up_for=None) for each in plant.machine_table]
        plant = plant.replace(machines=machines, changeovers={"Colour": 2, "Width": Fraction(1, 2)})
    return plant


def facts_of(plant, but=()):
    """All that makes a plant what it is. `but` names fields of Operation to leave aside."""
    blank = dict.fromkeys(but)
    jobs = [job._replace(operations=[step._replace(**blank) for step in job.operations]) for job in plant.jobs]
    about = plant.start, plant.clock, plant.unit, plant.ticks_per_unit, plant.routes.first, plant.unused
    return jobs, plant.machine_table, plant.changeovers, about
