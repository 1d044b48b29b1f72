"""Proofs and gaps with weights, release dates, changeovers and links."""

from statistics import mean
from typing import Any

from benchmarks.measuring import apart, table
from solver import generate, solve

KINDS: dict[str, dict[str, Any]] = {
    "Plain": {},
    "Weights": {"heaviest": 10},
    "Weights, releases": {"heaviest": 10, "release_range": 0.5, "due_range": 0.3},
    "A shop's week": {"heaviest": 10, "release_range": 0.5, "due_range": 0.3, "families": 5, "links": 3},
}
_SIZES = {"Weights": (100, 300, 1000), "Weights, releases": (50, 100, 200, 500), "A shop's week": (20, 30, 40, 50)}


def by_size() -> str:
    rows = []
    for kind, sizes in _SIZES.items():
        for jobs in sizes:
            results = [solve(generate(jobs=jobs, seed=seed, **KINDS[kind]), time_limit=10) for seed in (1, 2, 3)]
            proven = f"{sum(result.status == 'optimal' for result in results)} of 3"
            gap = max(1 - result.lower_bound / result.objective for result in results if result.objective)
            rows.append((kind, jobs, proven, mean(result.seconds for result in results), f"{gap:.2%}"))
    return table(("Kind", "Jobs", "Proven", "Mean s", "Widest gap, of the objective"), rows)


def _against_atc(kind: str, jobs: int, seconds: float) -> tuple[str, str]:
    instance = generate(jobs=jobs, **KINDS[kind])
    result = solve(instance, time_limit=seconds)
    saving, gap = 1 - result.objective / solve(instance, "atc").objective, 1 - result.lower_bound / result.objective
    return f"{saving:.1%}", f"{gap:.2%}"


def without_proof() -> str:
    rows = []
    for case in (("A shop's week", 200, 1), ("Weights, releases", 10_000, 30)):
        figures, peak = apart(_against_atc, *case)
        rows.append((*case, *figures, peak))
    return table(("Kind", "Jobs", "Limit s", "Saves on `atc`", "Gap, of the objective", "Peak MB"), rows)
