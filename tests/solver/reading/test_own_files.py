"""Templates, examples, samples and generated files read with no question, and as exactly their problems."""

import inspect
import itertools
import random
from datetime import date

import pytest

from solver import Instance, generate, generate_plant, read, solve
from solver.examples.samples import SAMPLES
from solver.exports import EXPORT_FORMATS, export, job_lists, template
from tests.support.oracles import awkward_shop
from tests.support.reading import SHIFT, one, read_text, routes, warnings
from tests.support.saved_plants import facts_of
from tests.support.shared import ROOT

OF_ONE_MACHINE = {
    "due_range": 0.9,
    "tardiness_factor": 1,
    "longest": 2,
    "heaviest": 9,
    "release_range": 0.5,
    "families": 3,
    "links": 3,
}
OF_PLANTS = {
    "steps": 2,
    "group_size": 2,
    "line": True,
    "duration_range": 0.5,
    "tools": 2,
    "operators": 3,
    "overlap": 0.5,
    "locks": 1,
    "firm": 2,
}


def problem_of(problem):
    """By name, since an export lists the jobs in another order."""
    if not isinstance(problem, Instance):
        jobs, table, *rest = facts_of(problem, ["planned", "fixed", "extras"])
        used = {name for step in problem.operations for each in (step.machine, *step.needs) for name in each}
        used |= {
            name for step in problem.operations for mode in step.modes for each in mode.needs or () for name in each
        }
        jobs = [job._replace(after=set(job.after)) for job in jobs]
        return jobs, {each.name: each for each in table if each.name in used or each.group}, rest
    names = problem.names
    columns = (problem.durations, problem.due_dates, problem.weights, problem.release_dates)
    columns += (problem.families or [None] * len(names), problem.setups or [0] * len(names))
    links = [{names[other] for other in others} for others in problem.after]
    jobs = dict(zip(names, zip(*columns, links, strict=True), strict=True))
    return jobs, problem.changeovers, [names[job] for job in problem.first], problem.start, problem.clock


def choices(options):
    """None, each alone, and seeded halves of them."""
    source = random.Random(1)
    halves = (source.sample([*options], len(options) // 2 + 1) for _ in range(25))
    return [{name: options[name] for name in names} for names in ([], *zip(options), *halves)]


def test_the_cases_have_every_option_of_the_generators():
    assert set(inspect.signature(generate).parameters) - set(OF_ONE_MACHINE) == {"family", "jobs", "seed"}
    others = set(inspect.signature(generate_plant).parameters) - {*OF_ONE_MACHINE, *OF_PLANTS}
    assert others == {"jobs", "machines", "seed", "shifts"}  # the command makes no shifts


@pytest.mark.parametrize("kind", ["csv", "zip"])
def test_generated_instances(kind):
    batches = [[generate("lg", jobs=101), generate("dl", jobs=10), generate(jobs=1)]]
    for jobs, options in itertools.product((4, 12), choices(OF_ONE_MACHINE)):
        batches.append([generate(jobs=jobs, seed=seed, **options) for seed in (1, 2)])
    for made in batches:
        assert list(map(problem_of, read_text(job_lists(made, kind)))) == list(map(problem_of, made)), made[0].name


@pytest.mark.parametrize(("kind", "jobs", "machines"), [("csv", 8, 6), ("zip", 4, 2)])
def test_generated_plants(kind, jobs, machines):
    for options in choices(OF_ONE_MACHINE | OF_PLANTS):
        options |= {"group_size": 2} if "duration_range" in options else {}
        made = [generate_plant(jobs=jobs, machines=machines, seed=seed, **options) for seed in (1, 2)]
        assert list(map(problem_of, read_text(job_lists(made, kind)))) == list(map(problem_of, made)), options


@pytest.mark.parametrize("kind", EXPORT_FORMATS)
def test_the_exports_of_the_samples_and_of_awkward_shops(kind):
    for made in (*(sample.make() for sample in SAMPLES.values()), list(map(awkward_shop, range(64)))):
        again = read(export([solve(each, "edd") for each in made], kind))
        assert list(map(problem_of, again)) == list(map(problem_of, made)), made[0].name


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_templates(kind):
    instance, plant = one(template(kind), **SHIFT), one(template(kind, plant=True), **SHIFT)
    assert (instance.durations, instance.due_dates, warnings(instance) + warnings(plant)) == (
        (6, 2.5, 9),
        (48, 48, 56),
        "",
    )
    assert routes(plant) == {
        "Order 1001": [{"Saw": 2}, {"Mill": 6}],
        "Order 1002": [{"Saw": 3}, {}, {"Mill": 4, "Lathe": 4}],
        "Order 1003": [{"Lathe": 5}, {"Mill": 4}],
    }
    assert [step.wait for step in plant.operations] == [0, 1, 0, 8, 0, 0, 0]
    assert [job.due for job in plant.jobs] == [date(2027, 3, day) for day in (16, 17, 15)]
    assert len(plant.machines) == (4 if kind == "xlsx" else 3)


def test_the_examples():
    [plant] = read(ROOT / "examples/orders.csv", **SHIFT)
    assert (plant.size > len(plant), warnings(plant)) == (True, "")
    assert [(len(each), each.notes) for each in read(ROOT / "examples/batch")] == [(4, ()), (7, ()), (5, ())]
