"""How close the other methods come, and how quickly everything answers."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import mean, median

from benchmarks.measuring import apart, short, table, timed
from solver import Instance, generate, solve
from solver.exports import job_lists
from solver.methods import METHODS
from solver.model.machine_result import MachineResult
from solver.model.quantities import show_gap
from tests.support.oracles import literal_greedy, modified_due_date

_HEURISTICS = [name for name in METHODS if name not in ("exact", "atc")]  # atc is a rule for weights


def _proven(instance: Instance) -> MachineResult:
    result = solve(instance, time_limit=None)
    assert result.status == "optimal"
    return result


def gaps() -> str:
    rows = []
    for jobs in (50, 500, 800, 1200):
        optima = [_proven(generate(jobs=jobs, seed=seed)) for seed in range(1, 6)]
        cells = []
        for method in _HEURISTICS:
            results = [solve(best.instance, method) for best in optima]
            excess = mean(ours.total_ticks / best.total_ticks - 1 for ours, best in zip(results, optima, strict=True))
            seconds = mean(result.seconds for result in results)
            cells.append(f"{short(100 * excess)}%" + (f" in {short(seconds)} s" if seconds > 0.002 else ""))
        rows.append((jobs, *cells))
    instance = generate(jobs=500)
    literal = literal_greedy(instance.p.tolist(), instance.d.tolist(), order_others=modified_due_date)
    assert list(solve(instance, "greedy").order) == literal
    return table(("Jobs", *(f"`{name}`" for name in _HEURISTICS)), rows)


def families() -> str:
    rows = []
    for family, sizes in (("lg", (5, 9, 15, 25, 35)), ("dl", (7, 13, 25, 49))):
        for jobs in sizes:
            optima = [_proven(generate(family, jobs=jobs, seed=seed)) for seed in range(1, 21)]
            hits = (
                sum(solve(best.instance, method).total_ticks == best.total_ticks for best in optima)
                for method in ("greedy", "pairwise", "fast")
            )
            rows.append((family.upper(), jobs, *hits, mean(best.seconds for best in optima)))
    return table(("Family", "Jobs", "`greedy`", "`pairwise`", "`fast`", "`exact`: mean s"), rows)


def _limited(jobs: int, method: str, limit: float) -> tuple[float, float, float]:
    """(seconds, gap, the longest time between two looks at the clock and the cancel flag)."""
    looks: list[float] = []
    result = solve(generate(jobs=jobs), method, limit, cancel=lambda: bool(looks.append(time.perf_counter())))  # type: ignore[func-returns-value]
    return result.seconds, result.gap or 0, max(later - sooner for sooner, later in pairwise(looks))


def long_instances() -> str:
    rows = []
    for jobs, method, limit in [
        *((10_000, method, limit) for method, limit in (("exact", 1), ("fast", 30), ("greedy", 2))),
        *((100_000, method, limit) for method, limit in (("exact", 2), ("greedy", 2))),
    ]:
        (seconds, gap, pause), peak = apart(_limited, jobs, method, limit)
        rows.append((jobs, f"`{method}`", limit, f"{seconds:.2f}", show_gap(gap), pause, peak))
    return table(("Jobs", "Method", "Limit s", "Took s", "Certified gap", "Cancellation latency s", "Peak MB"), rows)


def latency() -> str:
    lists = [(each.p.tolist(), each.d.tolist()) for each in (generate(jobs=50, seed=seed) for seed in range(1000))]
    each = timed(lambda: [solve(Instance(p, d)) for p, d in lists]) / len(lists)
    rows = [("`solve(Instance(…))`, 50 jobs, mean of 1,000", f"{short(1000 * each)} ms")]
    with tempfile.TemporaryDirectory() as folder:
        for jobs in (10, 50):
            (path := Path(folder, "jobs.csv")).write_bytes(job_lists([generate(jobs=jobs)], "csv"))
            command = [sys.executable, "-m", "dueline", "solve", str(path)]
            seconds = median(timed(partial(subprocess.run, command, check=True, capture_output=True)) for _ in range(5))
            rows.append((f"`dueline solve`, {jobs} jobs, whole process, median of 5", f"{short(seconds)} s"))
    return table(("What", "Time"), rows)
