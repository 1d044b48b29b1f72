"""The list of past batches."""

from itertools import groupby
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.display import heading, notice
from dashboard.paged_table import paged_table
from dashboard.queue_access import client
from dashboard.routes import open_batch, page_for
from dashboard.user_time import local
from dashboard.views.batch.all_rows import some_rows
from dashboard.words import method_title
from solver.formatting import first_few
from solver.model.quantities import counted
from worker.store.batches import Progress

_PAGE = 20
_MOST_TASKS_SUMMED = 2_000  # a larger batch is a benchmark, whose sum says nothing
_PER_HOUR = {"seconds": 3600, "minutes": 60}  # a plan with dates shows its lateness in hours
_COLUMNS = {
    "Submitted": st.column_config.DatetimeColumn(format="DD MMM YYYY, HH:mm"),
    "Tardiness": st.column_config.NumberColumn(format="localized", help="What was minimised, with any weights."),
}


def history_page() -> None:
    """Lists the batches, newest first. A click opens one."""
    if batch := st.session_state.pop("picked-batch", None):
        open_batch(batch)
    heading("Past batches")
    if not (count := client().batch_count()):
        notice("Nothing has been solved yet.")
        st.page_link(page_for("new"), label="Start a new batch")
        return

    def lines(start: int, stop: int) -> pd.DataFrame:
        batches = client().batches(start, stop - start)
        return pd.DataFrame(map(_line, batches), [each.batch for each in batches])

    def pick(batch: str) -> None:
        st.session_state["picked-batch"] = batch

    paged_table("batches", count, _PAGE, lines, pick, column_config=_COLUMNS)


def _line(progress: Progress) -> dict[str, Any]:
    methods = progress.settings.methods
    done = f"{progress.finished:,} of {progress.total:,} done"
    failed = f", {progress.failed:,} failed" if progress.failed else ""
    figures = _figures(progress) if progress.total <= _MOST_TASKS_SUMMED else {}
    proven = figures.get("proven", None if methods[1:] else progress.proven)
    return {
        "Batch": progress.settings.title,
        "Submitted": local(progress.created).replace(tzinfo=None),
        "From": _source(progress),
        **{title: figures.get(title) for title in ("Orders", "Late orders", "Tardiness", "Counted in")},
        "State": ("Finished" if progress.state == "finished" else f"{progress.state.capitalize()}, {done}") + failed,
        "Proven best": None if proven is None else f"{proven:,} of {progress.settings.instances:,}",
        "Methods": counted(len(methods), "method") if methods[1:] else method_title(methods[0]),
    }


def _source(progress: Progress) -> str:
    """The uploaded files, or else the plan's name, which the reader takes from its file."""
    if files := client().attached(progress.batch, "files"):
        return first_few(files)
    label = client().rows(progress.batch, 0, 1)[0].label
    return label.name.partition("/")[0] if progress.settings.instances == 1 or label.machine else ""


@st.cache_data(max_entries=5_000, show_spinner=False)
def _figures(progress: Progress) -> dict[str, Any]:
    """Adds up each instance's best result."""
    settings = progress.settings
    solved = (row for row in some_rows(progress, 0, progress.total) if row.cost is not None)
    instances = groupby(solved, lambda row: settings.instance_of(row.task))
    best = [min(rows, key=lambda row: (row.state != "optimal", row.cost)) for _, rows in instances]
    figures: dict[str, Any] = {"proven": sum(row.state == "optimal" for row in best)}
    if len(best) < settings.instances:
        return figures
    figures |= {"Orders": sum(row.label.jobs for row in best), "Late orders": sum(row.late_jobs or 0 for row in best)}
    if len({row.label.unit for row in best}) == 1:
        label = best[0].label
        per_hour = _PER_HOUR.get(label.unit or "") if label.is_dated else None
        words = ["weighted" * any(row.objective is not None for row in best), "hours" if per_hour else label.unit]
        figures["Tardiness"] = sum(row.cost or 0 for row in best) / (per_hour or 1)
        figures["Counted in"] = " ".join(filter(None, words)) or None
    return figures
