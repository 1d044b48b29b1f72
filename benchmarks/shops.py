"""Proofs and gaps with weights, release dates, changeovers and links."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations, product
from statistics import mean, median
from typing import Any

from benchmarks.measuring import apart, gap_of, table
from solver import Instance, generate, solve

KINDS: dict[str, dict[str, Any]] = {
    "Plain": {},
    "Weights": {"heaviest": 10},
    "Weights, releases": {"heaviest": 10, "release_range": 0.5, "due_range": 0.3},
    "A shop's week": {"heaviest": 10, "release_range": 0.5, "due_range": 0.3, "families": 5, "links": 3},
}
_SIZES = {"Weights": (100, 300, 1000), "Weights, releases": (50, 100, 200, 500)}


def _outcome(instance: Instance, seconds: float) -> tuple[bool, float, float]:
    result = solve(instance, time_limit=seconds)
    return result.status == "optimal", result.seconds, gap_of(result)


def by_size() -> str:
    rows = []
    for kind, sizes in _SIZES.items():
        for jobs in sizes:
            outcomes = (_outcome(generate(jobs=jobs, seed=seed, **KINDS[kind]), 10) for seed in (1, 2, 3))
            proven, times, gaps = zip(*outcomes, strict=True)
            rows.append((kind, jobs, f"{sum(proven)} of 3", mean(times), f"{max(gaps):.2%}"))
    return table(("Kind", "Jobs", "Proven", "Mean s", "Widest gap"), rows)


def _week(jobs: int, seed: int, changes: str, families: int, due_range: float) -> Instance:
    shape: dict[str, Any] = KINDS["A shop's week"] | {"families": families, "due_range": due_range}
    week = generate(jobs=jobs, seed=seed, **shape)
    source, names = random.Random(seed), sorted(set(week.families or ()))
    matrix = {pair: source.randint(10, 100) for pair in permutations(names, 2)}
    return (
        week if changes == "Set-ups" else week.replace(setups=None, changeovers=50 if changes == "One time" else matrix)
    )


def _summary(instances: list[Instance], seconds: float) -> list[object]:
    with ThreadPoolExecutor(2) as threads:
        outcomes, peaks = zip(*threads.map(lambda each: apart(_outcome, each, seconds), instances), strict=True)
    proven, times, gaps = zip(*outcomes, strict=True)
    counts = [len(instances[0]), seconds, f"{sum(proven)} of {len(proven)}", median(times)]
    return [*counts, f"{median(gaps):.1%}", f"{max(gaps):.1%}", max(peaks)]


def many_links(jobs: int) -> list[object]:
    """Returns the row for lists with a link for every tenth job, for every job, and two for every job."""
    linked = [generate(jobs=jobs, heaviest=10, links=links, seed=links) for links in (jobs // 10, jobs, 2 * jobs)]
    return ["Weights and links alone", *_summary(linked, 10)]


def weeks() -> str:
    """A row has one list for each of 3, 5 and 10 families, or for each of three numbers of links."""
    rows = []
    cases = [(80, 10, changes, due) for changes, due in product(("Set-ups", "One time", "Matrix"), (0.3, 0.6))]
    for jobs, seconds, changes, due in [
        (50, 10, "Matrix", 0.8),
        *cases,
        (200, 20, "Set-ups", 0.3),
        (400, 20, "Set-ups", 0.3),
    ]:
        instances = [_week(jobs, seed, changes, families, due) for seed, families in enumerate((3, 5, 10), 11)]
        rows.append([f"{changes}, R = {due}", *_summary(instances, seconds)])
    rows += [many_links(jobs) for jobs in (50, 300)]
    return table(("Kind", "Jobs", "Limit s", "Proven", "Median s", "Median gap", "Widest gap", "Peak MB"), rows)


def _against_atc(kind: str, jobs: int, seconds: float) -> tuple[str, str]:
    instance = generate(jobs=jobs, **KINDS[kind])
    result = solve(instance, time_limit=seconds)
    saving, gap = 1 - result.objective / solve(instance, "atc").objective, gap_of(result)
    return f"{saving:.1%}", f"{gap:.2%}"


def without_proof() -> str:
    rows = []
    for case in (("A shop's week", 200, 1), ("Weights, releases", 10_000, 30)):
        figures, peak = apart(_against_atc, *case)
        rows.append((*case, *figures, peak))
    return table(("Kind", "Jobs", "Limit s", "Saves on `atc`", "Gap", "Peak MB"), rows)
