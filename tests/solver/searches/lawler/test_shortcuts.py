"""The search spares scans where it can. None of that may change an answer."""

import functools
import random

import numpy as np

from solver import Instance, generate
from solver.searches.lawler.decomposition import SPLIT, behind_second, list_both, list_splits, longest_in
from solver.searches.lawler.problem import Problem
from solver.searches.lawler.search import Search
from solver.searches.pricing.cell_tables import tabulate
from solver.searches.pricing.fitting import fit_prices, place_knots
from tests.support.oracles import total_of


def carry_on():
    pass


def long_due_first(seed):
    """With some noise. Such a list has few sets of jobs, which the search meets at many times and budgets."""
    source = random.Random(seed)
    drawn = generate(jobs=source.randint(40, 60), longest=source.choice([12, 40]), seed=seed)
    durations = [p + source.randint(0, seed % 4) for p in sorted(drawn.durations, reverse=True)]
    instance = Instance(durations, sorted(drawn.d.tolist()))
    return Problem.reduce(instance.p, instance.d)


def splits_by_the_four_rules(p, d, start, longest):
    others = [job for job in range(len(p)) if job != longest]
    places, last = range(longest, len(p)), len(p) - 1
    total = {h: total_of(p, d - start, [*others[:h], longest, *others[h:]]) for h in places}
    finish = {h: start + p[: h + 1].sum() for h in places}
    open_places = [h for h in places if h == last or finish[h] < d[h + 1]]
    return [
        (h, finish[h], max(0, finish[h] - d[longest]), 0, 0)
        for h in open_places
        if all(finish[h] >= d[r] + p[r] for r in range(longest + 1, h + 1))
        and (h == last or total[h + 1] >= total[h])
        and all(total[r] > total[h] for r in open_places if r < h)
    ]


def test_the_splits_are_those_of_the_four_rules_also_when_remembered():
    remembered = 0
    for seed in range(150):
        jobs = long_due_first(seed).jobs
        below, start = len(jobs.p) - seed % 20, seed * 3
        part, splits = np.flatnonzero(jobs.rank < below)[seed % 5 :], np.zeros(len(jobs.p), SPLIT)
        longest = int(jobs.rank[part].argmax())
        assert longest_in(jobs, part, below) == longest_in(jobs, part, 0) == part[longest]
        expected = splits_by_the_four_rules(jobs.p[part], jobs.d[part], start, longest)
        count = list_splits(jobs, part, start, longest, splits)
        assert splits[:count].tolist() == expected, seed
        if (behind := behind_second(part, longest, splits[:count])) >= 0:
            remembered, splits = remembered + 1, np.zeros(2, SPLIT)
            list_both(jobs, part, start, start + jobs.p[part].sum(), longest, behind, splits)
            assert splits.tolist() == expected, seed
    assert remembered > 20


def optimum_by_lawler(p, d):
    @functools.cache
    def best(part, start):
        if not total_of(p, d, part, start):
            return 0
        longest = max(part, key=lambda job: (p[job], job))
        others, at = tuple(job for job in part if job != longest), part.index(longest)
        finishes = {h: start + sum(p[job] for job in part[: h + 1]) for h in range(at, len(part))}
        return min(
            best(others[:h], start) + max(0, finish - d[longest]) + best(others[h:], finish)
            for h, finish in finishes.items()
            if h == len(others) or finish < d[part[h + 1]]
            if all(finish >= d[job] + p[job] for job in others[at:h])
        )

    return best(tuple(range(len(p))), 0)


def test_what_is_remembered_survives_new_prices_and_larger_budgets():
    for seed in range(24):
        problem = long_due_first(seed)
        optimum = optimum_by_lawler(problem.jobs.p.tolist(), problem.jobs.d.tolist())
        search, incumbent = (
            Search(problem, 2 ** (22 + seed % 5), carry_on),
            problem.finishes(np.argsort(problem.jobs.p)),
        )
        knots = place_knots(problem.load, incumbent, 12)
        *_, fit = fit_prices(problem.load, knots, incumbent, None, carry_on)
        for shortfall, factor in ((30, 1.3), (9, 0.7), (3, 1), (1, 1.1), (0, 0.9)):
            bounds = tabulate(problem.load, knots, fit.rates * factor, 40, carry_on)
            assert optimum - shortfall + bool(shortfall) <= search.solve(bounds, optimum - shortfall) <= optimum, seed
        assert total_of(problem.jobs.p, problem.jobs.d, search.best_sequence()) == optimum, seed
