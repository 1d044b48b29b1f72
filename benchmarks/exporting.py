"""The time that a plant's exports take, at full size and at a tenth of it."""

from dataclasses import replace
from functools import partial

from benchmarks.measuring import short, table, timed
from solver import generate_plant, solve
from solver.exports import export


def exporting(jobs: int = 20_000) -> str:
    """Returns the table of times to export a plan of about five operations a job, with its reasons."""
    shop = partial(generate_plant, machines=50, group_size=2, families=10, heaviest=5, shifts=True)
    plans = [solve(shop(jobs=count), "edd") for count in (jobs, jobs // 10)]
    rows = []
    for file_format in ("csv", "json", "xlsx"):
        # A copy has worked out neither its times nor its reasons.
        whole, tenth = (timed(partial(export, [replace(plan)], file_format)) for plan in plans)
        rows.append(
            (f"{plans[0].instance.size:,} operations as {file_format}", whole, tenth, f"{short(whole / tenth)}×")
        )
    return table(("Export", "Seconds", "A tenth of it", "Ratio"), rows)
