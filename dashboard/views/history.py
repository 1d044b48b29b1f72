"""The list of past batches."""

from itertools import groupby
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.display import heading, notice, pick_from
from dashboard.queue_access import client
from dashboard.routes import open_batch, page_for
from dashboard.user_time import stamp
from dashboard.views.batch.all_rows import some_rows
from dashboard.words import amount, method_title
from solver.formats.grid import first_few
from solver.model.quantities import counted
from worker.store.batches import Progress

_PAGE = 20
_MOST_TASKS_SUMMED = 2_000  # a larger batch is a benchmark, whose sum says nothing
_PER_HOUR = {"seconds": 3600, "minutes": 60}  # a plant with dates shows its lateness in hours


def history_page() -> None:
    """Lists the batches, newest first. A click opens one."""
    if batch := st.session_state.pop("picked-batch", None):
        open_batch(batch)
    heading("Past batches")
    pages = -(-client().batch_count() // _PAGE)
    if not pages:
        notice("Nothing has been solved yet.")
        st.page_link(page_for("new"), label="Start a new batch")
        return
    st.caption("Click a batch to open it.")
    table = st.container()
    page = st.pagination(pages) if pages > 1 else 1
    batches = client().batches((page - 1) * _PAGE, _PAGE)
    with table:
        pick_from(
            pd.DataFrame(map(_line, batches)).dropna(axis="columns", how="all"),
            "batches",
            lambda row: st.session_state.update({"picked-batch": batches[row].batch}),
            height="content",
        )


def _line(progress: Progress) -> dict[str, Any]:
    methods = progress.settings.methods
    done = f"{progress.finished:,} of {progress.total:,} done"
    failed = f", {progress.failed:,} failed" if progress.failed else ""
    figures = _figures(progress) if progress.total <= _MOST_TASKS_SUMMED else {}
    return {
        "Batch": progress.settings.title,
        "Submitted": stamp(progress.created),
        "From": _source(progress),
        "Late orders": figures.get("late"),
        "Total tardiness": figures.get("tardiness"),
        "State": ("Finished" if progress.state == "finished" else f"{progress.state.capitalize()}, {done}") + failed,
        "Proven best": f"{figures.get('proven', progress.proven):,} of {progress.settings.instances:,}"
        if figures or not methods[1:]
        else None,
        "Methods": counted(len(methods), "method") if methods[1:] else method_title(methods[0]),
    }


def _source(progress: Progress) -> str:
    """The uploaded files, or else the plan's name, which the reader takes from its file."""
    if files := client().attached(progress.batch, "files"):
        return first_few(files)
    label = client().rows(progress.batch, 0, 1)[0].label
    return label.name.partition("/")[0] if progress.settings.instances == 1 or label.machine else ""


@st.cache_data(max_entries=5 * _PAGE, show_spinner=False)
def _figures(progress: Progress) -> dict[str, Any]:
    """Adds up each instance's best result."""
    method_count = len(progress.settings.methods)
    rows = some_rows(progress, 0, progress.total)
    solved = (row for row in rows if row.cost is not None)
    best = [
        min(group, key=lambda row: (row.state != "optimal", row.cost))
        for _, group in groupby(solved, lambda row: row.task // method_count)
    ]
    figures: dict[str, Any] = {"proven": sum(row.state == "optimal" for row in best)}
    if len(best) * method_count == len(rows):
        figures["late"] = f"{sum(row.late_jobs or 0 for row in best):,} of {sum(row.label.jobs for row in best):,}"
        if len({row.label.unit for row in best}) == 1:
            total = sum(row.total or 0 for row in best)
            label = best[0].label
            per_hour = _PER_HOUR.get(label.unit or "") if label.operations and label.is_dated else None
            figures["tardiness"] = amount(total / per_hour, "hours") if per_hour else amount(total, label.unit)
    return figures
