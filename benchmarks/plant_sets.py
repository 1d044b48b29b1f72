"""Sets of plants with known plans. They are not ours to distribute, and are read from the folder `INSTANCES`."""

import csv
import multiprocessing
import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks.measuring import table
from solver import Plant, generate_plant, read, solve
from solver.solving import warm_up_routes

INSTANCES = Path(os.environ.get("DUELINE_INSTANCES", Path(__file__).parents[2] / "shared" / "instances"))
ABSENT = "Not measured: set DUELINE_INSTANCES to the folder that holds the sets."

_SECONDS = 10
_SHORTER = {"parallel-weighted": 1}
_SEEDS = (1, 2, 3)
_WITH_SETUPS = ("busy-lines", "lines", "set-up-shops", "by-machine", "moulding", "unrelated")
# Of these sets, at most so many plants are taken, evenly spread.
_SAMPLED = {"flexible": 4, "flow-shop": 4, "job-shop": 8, "job-shop-large": 4, "parallel-weighted": 25, "plants": 4}
_THREADED = ("set-up-shops", "moulding")
_PLAN_COLUMNS = ("best", "prototype", "db244bd", "gpu", "optalcp")
_BEST_UNRELATED = 136_696  # that set has no table
_TINY_JOBS = (5, 6, 7, 8)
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
    """Returns the plants of a set, or its sample."""
    if name == "unrelated":
        return [Case(name, "jobs", _BEST_UNRELATED)]
    if name == "tiny":  # generated, since no set has plants that are small enough for a proof
        return [Case(name, str(jobs), 0) for jobs in _TINY_JOBS]
    rows = csv.DictReader((INSTANCES / f"{name}.csv").read_text().splitlines())
    cases = [Case(name, row["instance"], min(float(row[key]) for key in _PLAN_COLUMNS if row.get(key))) for row in rows]
    stride = -(-len(cases) // _SAMPLED.get(name, len(cases)))
    return cases[stride - 1 :: stride]


def plant_of(case: Case) -> Plant:
    """Reads a case's plant."""
    if case.set == "tiny":
        return generate_plant(jobs=int(case.name), machines=4, steps=4)
    folder = INSTANCES / case.set
    options: dict[str, Any] = {"use": "all,route" + ",tool,operator,overlap" * (case.set == "moulding")}
    if (folder / "changeovers.csv").exists():
        options["changeovers"] = folder / "changeovers.csv"
    [plant] = read(folder / f"{case.name}.csv", same_step="either", **options)
    assert isinstance(plant, Plant)
    return plant


def _solved(case: Case, threads: int, seed: int, patches: Mapping[str, object]) -> Outcome:
    with ExitStack() as stack:
        for name, value in patches.items():
            stack.enter_context(patch(f"solver.searches.routes.{name}", value))
        result = solve(plant_of(case), time_limit=_SHORTER.get(case.set, _SECONDS), threads=threads, seed=seed)
    print(*case, threads, seed, result.objective, result.lower_bound, *patches, flush=True)
    return Outcome(case, result.objective, result.lower_bound)


def solve_all(
    cases: Sequence[Case], seeds: Sequence[int] = _SEEDS, threads: int = 1, patches: Mapping[str, object] = {}
) -> list[Outcome]:
    """Keeps two cores busy. `patches` replace names in the search's modules."""
    with ProcessPoolExecutor(2 // threads, multiprocessing.get_context("spawn"), warm_up_routes) as pool:
        futures = [pool.submit(_solved, case, threads, seed, patches) for case in cases for seed in seeds]
        return [future.result() for future in futures]


def by_set(names: Sequence[str] = (*_WITH_SETUPS, *_SAMPLED)) -> str:
    """Solves each set on one core."""
    if not INSTANCES.is_dir():
        return ABSENT
    rows = []
    for name in names:
        outcomes = solve_all(cases := cases_of(name))
        worst = max(mean(each.ratio for each in outcomes if each.case == case) for case in cases)
        bounds = sum(each.bound for each in outcomes) / sum(each.cost for each in outcomes)
        ratio = mean(each.ratio for each in outcomes)
        rows.append((f"`{name}`", len(cases), f"{ratio:.3f}", f"{worst:.3f}", f"{bounds:.0%}"))
    return table(("Set", "Plants", "Mean ratio", "Worst plant", "Bound ÷ plan"), rows)


def by_threads() -> str:
    """Compares two threads with one."""
    if not INSTANCES.is_dir():
        return ABSENT
    rows = []
    for name in _THREADED:
        alone, together = (mean(each.ratio for each in solve_all(cases_of(name), threads=count)) for count in (1, 2))
        rows.append((f"`{name}`", f"{alone:.3f}", f"{together:.3f}", f"{1 - together / alone:.1%}"))
    return table(("Set", "One thread", "Two", "Saving"), rows)
