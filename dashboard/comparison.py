"""How the methods of a batch compare."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from worker.store.batches import Row
from worker.store.records import Label

_CLASS_IN_NAME = re.compile(r"R(?:DD)?=?(\d(?:\.\d+)?)_TF?=?(\d(?:\.\d+)?)")
_MOST_SIZES = 20


def class_of(label: Label) -> str:
    """Due-date range and tardiness factor: from the name if it has them, else measured and rounded to 0.2."""
    if named := _CLASS_IN_NAME.search(label.name):
        due_range, factor = map(float, named.groups())
    else:
        due_range, factor = (round(5 * min(max(x, 0), 1)) / 5 for x in (label.due_range, label.tardiness_factor))
    return f"{due_range:g} / {factor:g}"


def finished(rows: Sequence[Row], method_count: int) -> pd.DataFrame:
    """A line for each result, with its certified gap in percent."""
    lines = [
        (
            row.task // method_count,
            row.method,
            row.label.jobs,
            class_of(row.label),
            row.cost,
            row.seconds,
            row.state,
            row.gap,
        )
        for row in rows
        if row.state in ("optimal", "feasible")
    ]
    frame = pd.DataFrame(lines, columns=["instance", "method", "jobs", "class", "total", "seconds", "state", "gap"])
    return frame.assign(gap=100 * frame["gap"].astype(float))


def compared(rows: Sequence[Row], method_count: int) -> pd.DataFrame:
    """On the instances that all methods have finished, and with the gap to the best total of any."""
    frame = finished(rows, method_count)
    frame = frame[frame.groupby("instance")["method"].transform("size") == method_count].astype({"total": float})
    best = frame.groupby("instance")["total"].transform("min")
    frame["is_best"] = frame["total"] == best
    frame["has_proof"] = (frame["state"] == "optimal").groupby(frame["instance"]).transform("any")
    # A percentage of zero is undefined; such misses still count against "optimal".
    frame["gap"] = (100 * (frame["total"] - best) / best.replace(0, np.nan)).mask(frame["is_best"], 0)
    return frame


def scoreboard(frame: pd.DataFrame) -> pd.DataFrame:
    by_method = frame.assign(optimal=frame["is_best"] & frame["has_proof"]).groupby("method", sort=False)
    return by_method.agg(
        optimal=("optimal", "sum"),
        proven=("has_proof", "sum"),
        mean_gap=("gap", "mean"),
        worst_gap=("gap", "max"),
        seconds=("seconds", "mean"),
    ).reset_index()


def means(frame: pd.DataFrame, by: str, value: str) -> pd.DataFrame:
    groups = frame[by]
    if by == "jobs" and groups.nunique() > _MOST_SIZES:
        bands = pd.qcut(groups, _MOST_SIZES // 2, duplicates="drop")
        groups = bands.cat.rename_categories(lambda band: f"up to {int(band.right):,}")
    return frame.assign(group=groups).groupby(["group", "method"])[value].mean().reset_index(name="value")
