"""What bounds a search: the cell tables, the path bound if there is one, and which jobs must go before which."""

from typing import NamedTuple

import numpy as np

from solver.compiled import inlined
from solver.pricing.cell_tables import Bounds
from solver.quantities import Ints
from solver.set_search.bitsets import lowest, packed
from solver.set_search.nodes import reach_of
from solver.set_search.paths import FAR, Paths
from solver.set_search.problem import Problem


class Precedence(NamedTuple):
    """For each job, the set of those that must be placed before it in the search's own direction."""

    links: Ints
    dominance: Ints


class Guide(NamedTuple):
    bounds: Bounds
    least: Ints  # each job's least cost anywhere, in grains
    costs: Ints  # [cell, job]: its least cost in the time that is then left, or FAR
    dearer: Ints  # [cell]: the jobs for which that is more
    possible: Ints  # [cell]: the jobs that can be placed there within the budget
    paths: Paths
    precedence: Precedence
    budget: int


def precedence_of(problem: Problem) -> Precedence:
    """A job that is due no later, is no longer and weighs no less goes first (Emmons, 1969; Rinnooy Kan, 1976).

    Swapping the two must keep every link and changeover, and once all jobs are released it delays nobody.
    """
    jobs, n = problem.jobs, len(problem)
    links = np.zeros((n, n), dtype=bool)
    links[jobs.links, np.repeat(np.arange(n), np.diff(jobs.link_starts))] = True
    goes_first = np.triu((jobs.p[:, None] <= jobs.p) & (jobs.w[:, None] >= jobs.w), 1)
    if problem.shop.after:
        goes_first &= np.outer(~links.any(axis=0), ~links.any(axis=1))
    if problem.shop.changes:
        goes_first &= (jobs.family[:, None] == jobs.family) & (jobs.setup[:, None] == jobs.setup)
    return Precedence(*(packed(relation if problem.is_packed else relation.T) for relation in (links, goes_first)))


def make_guide(problem: Problem, bounds: Bounds, paths: Paths, precedence: Precedence, budget: int) -> Guide:
    edges, least = bounds.prices.edges, bounds.ending_by[-1]
    if not problem.is_packed:
        costs, possible = bounds.starting_from, np.ones((1, len(problem)), dtype=bool)
        if paths.scale:
            costs = np.where(edges[:-1, None] > paths.last_chance - problem.load.p, FAR, costs)
    else:
        costs = bounds.ending_by
        if paths.scale:
            costs = np.where(edges[1:, None] <= paths.last_chance, FAR, costs)
        possible = edges[:-1, None] < reach_of(problem.load, bounds, budget)[1][1]
    return Guide(bounds, least, costs, packed(costs > least), packed(possible), paths, precedence, budget)


@inlined
def surcharge(guide: Guide, cell: int, left: Ints, placed: int, allowed: float) -> float:
    """What the jobs left, but for the one being placed, pay above their least cost. Gives up above `allowed`."""
    grains, most, costs, dearer = 0, allowed / guide.bounds.grain, guide.costs[cell], guide.dearer[cell]
    for at in range(len(left)):
        word = left[at] & dearer[at]
        while word:
            job = 64 * at + lowest(word)
            word &= word - 1
            if job != placed:
                grains += costs[job] - guide.least[job]
                if costs[job] == FAR or grains > most:
                    return np.inf
    return grains * guide.bounds.grain
