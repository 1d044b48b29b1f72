"""Sets of plants with known plans. They are not ours to distribute, and are read from the folder `INSTANCES`."""

import csv
import multiprocessing
import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from benchmarks.measuring import table
from solver import Plant, read, solve
from solver.solving import warm_up_routes

INSTANCES = Path(os.environ.get("DUELINE_INSTANCES", Path(__file__).parents[2] / "shared" / "instances"))
ABSENT = "Not measured: set DUELINE_INSTANCES to the folder that holds the sets."

_SECONDS = 10
_SHORTER = {"parallel-weighted": 1}
_SETS = ("lines", "set-up-shops", "by-machine", "moulding", "flexible", "unrelated", "flow-shop", "job-shop")
_MORE_SETS = ("job-shop-large", "parallel-weighted", "plants")
_THREADED = ("lines", "set-up-shops", "moulding", "job-shop")
_MOST_THREADED = 6  # plants of a set, evenly spread
_PLAN_COLUMNS = ("best", "prototype", "db244bd", "gpu", "optalcp")
_BEST_UNRELATED = 136_696  # that set has no table
_SLACK = 500  # is added to both costs of a ratio, since some plants can be on time


class Case(NamedTuple):
    """One plant of a set, with the cost of its best listed plan."""

    set: str
    name: str
    best: float


class Outcome(NamedTuple):
    """What a solve gave."""

    case: Case
    cost: float
    bound: float

    @property
    def ratio(self) -> float:
        """Its cost against the best listed."""
        return (self.cost + _SLACK) / (self.case.best + _SLACK)


def cases_of(name: str) -> list[Case]:
    """Returns the plants of a set."""
    if name == "unrelated":
        return [Case(name, "jobs", _BEST_UNRELATED)]
    rows = csv.DictReader((INSTANCES / f"{name}.csv").read_text().splitlines())
    return [Case(name, row["instance"], min(float(row[key]) for key in _PLAN_COLUMNS if row.get(key))) for row in rows]


def plant_of(case: Case) -> Plant:
    """Reads a case's plant."""
    folder = INSTANCES / case.set
    options: dict[str, Any] = {"use": "all,route" + ",tool,operator,overlap" * (case.set == "moulding")}
    if (folder / "changeovers.csv").exists():
        options["changeovers"] = folder / "changeovers.csv"
    [plant] = read(folder / f"{case.name}.csv", same_step="either", **options)
    assert isinstance(plant, Plant)
    return plant


def _solved(case: Case, threads: int, seed: int) -> Outcome:
    result = solve(plant_of(case), time_limit=_SHORTER.get(case.set, _SECONDS), threads=threads, seed=seed)
    print(*case, threads, seed, result.objective, result.lower_bound, result.late_jobs, flush=True)
    return Outcome(case, result.objective, result.lower_bound)


def _solve_all(cases: Sequence[Case], threads: int = 1, seeds: Sequence[int] = (1,)) -> list[Outcome]:
    """Keeps two cores busy."""
    with ProcessPoolExecutor(2 // threads, multiprocessing.get_context("spawn"), warm_up_routes) as pool:
        futures = [pool.submit(_solved, case, threads, seed) for case in cases for seed in seeds]
        return [future.result() for future in futures]


def by_set(names: Sequence[str] = (*_SETS, *_MORE_SETS)) -> str:
    """Solves every plant of every set on one core."""
    if not INSTANCES.is_dir():
        return ABSENT
    outcomes = _solve_all([case for name in names for case in cases_of(name)])
    rows = []
    for name in names:
        own = [each for each in outcomes if each.case.set == name]
        total = sum(each.cost for each in own)
        reached = sum(each.cost <= each.case.best for each in own)
        figures = mean(each.ratio for each in own), total / sum(each.case.best for each in own)
        bounds = sum(each.bound for each in own) / total
        rows.append((f"`{name}`", len(own), *(f"{figure:.4f}" for figure in figures), reached, f"{bounds:.1%}"))
    return table(("Set", "Plants", "Mean ratio", "Ratio of the sums", "As good or better", "Bound ÷ plan"), rows)


def by_threads() -> str:
    """Compares two threads with one over three seeds, and five seeds with each other on the plants of 100 orders."""
    if not INSTANCES.is_dir():
        return ABSENT
    cases = []
    for name in _THREADED:
        own = cases_of(name)
        stride = -(-len(own) // _MOST_THREADED)
        cases += own[stride - 1 :: stride]
    one, two = (_solve_all(cases, threads, (1, 2, 3)) for threads in (1, 2))
    further = _solve_all([case for case in cases if "-100" in case.name], 2, (4, 5))
    groups = {case.name: {case} for case in cases if case.set != "job-shop"}
    groups |= {f"`{name}`": {case for case in cases if case.set == name} for name in _THREADED}
    groups["All four sets"] = set(cases)
    rows = []
    for name, group in groups.items():
        runs = [[each for each in outcomes if each.case in group] for outcomes in (one, two)]
        alone, together = (mean(each.ratio for each in own) for own in runs)
        costs = [each.cost for each in (*two, *further) if {each.case} == group]
        spread = f"{max(costs) / min(costs) - 1:.1%}" if len(costs) == 5 else ""
        bounds = (min(each.bound / each.cost if each.cost else 1 for each in own) for own in runs)
        least = ", ".join(f"{bound:.2f}" for bound in bounds) if costs else ""
        rows.append((name, f"{alone:.3f}", f"{together:.3f}", f"{1 - together / alone:.1%}", spread, least))
    return table(("Plant or set", "One thread", "Two", "Saving", "Spread of five seeds", "Bound ÷ plan"), rows)
