"""Methods compared over many instances, by size and class."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from solver.exports import Outcome
from solver.exports.files import write_csv
from solver.model.classes import work_and_due_dates
from solver.model.result import Result

if TYPE_CHECKING:
    import pandas as pd

LEAST_INSTANCES = 5  # fewer say nothing about a size or a class

_GROUP = ["jobs", "due_range", "tardiness_factor"]


class Entry(NamedTuple):
    """A finished result, as far as a comparison needs it. Its seconds are 0 if they are not known."""

    instance: int
    method: str
    jobs: int
    due_range: float
    tardiness_factor: float
    total: float
    seconds: float
    status: str


def study(results: Iterable[Outcome]) -> "pd.DataFrame":
    """Returns a line for each size, class and method. Failures, and rules that were stopped, are left out."""
    numbers: dict[object, int] = {}
    seen: Counter[object] = Counter()
    entries = []
    for each in results:
        if isinstance(each, Result):
            instance = each.name, *(figures.tobytes() for figures in work_and_due_dates(each.instance))
            seen[instance, each.method] += 1  # a batch may hold an instance twice
            number = numbers.setdefault((instance, seen[instance, each.method]), len(numbers))
            figures = each.due_range, each.tardiness_factor, each.objective, each.seconds
            if each.is_searched or not each.cut_short:
                entries.append(Entry(number, each.method, len(each.instance), *figures, each.status))
    return by_size_and_class(against_the_best(entries))


def against_the_best(entries: Iterable[Entry]) -> "pd.DataFrame":
    """Adds to each entry its `excess` over its instance's best total in percent, and whether that total `has_proof`."""
    import pandas as pd  # slow to import, and the command rarely needs it

    frame = pd.DataFrame(entries, columns=Entry._fields).astype({"total": float, "seconds": float})
    best = frame.groupby("instance")["total"].transform("min")
    frame["is_best"] = frame["total"] == best
    # A rule may get below the proven best by missing a lock or a firm date, and then the two do not compare.
    frame["has_proof"] = ((frame["status"] == "optimal") & frame["is_best"]).groupby(frame["instance"]).transform("any")
    frame["is_optimal"] = frame["is_best"] & frame["has_proof"]
    # A percentage of zero is undefined. Such a miss still counts against the optima that are reached.
    frame["excess"] = (100 * (frame["total"] - best) / best.mask(best == 0)).mask(frame["is_best"], 0)
    frame["seconds"] = frame["seconds"].mask(frame["seconds"] == 0)
    return frame


def by_size_and_class(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Sums up the lines of `against_the_best`."""
    table = frame.groupby([*_GROUP, "method"], sort=False).agg(
        count=("instance", "size"),
        proven=("has_proof", "sum"),
        optima=("is_optimal", "sum"),
        mean_excess_percent=("excess", "mean"),
        worst_excess_percent=("excess", "max"),
        mean_seconds=("seconds", "mean"),
        worst_seconds=("seconds", "max"),
    )
    return table.reset_index().sort_values(_GROUP, kind="stable", ignore_index=True)


def table_rows(table: "pd.DataFrame", decimals: int) -> list[list[object]]:
    """Returns a study's lines in plain values, with None where a figure is missing."""
    return table.round(decimals).astype(object).where(table.notna(), None).to_numpy().tolist()


def study_csv(table: "pd.DataFrame") -> bytes:
    """Returns a study's table as a file."""
    return write_csv([list(table), *table_rows(table, 9)])
