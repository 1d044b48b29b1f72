"""The sortable, filterable, paged table of results."""

from typing import Any

import pandas as pd
import streamlit as st

from dashboard.paged_table import paged_table
from dashboard.routes import JUST_PICKED, select_task
from dashboard.views.batch.all_rows import all_rows, some_rows, state_of
from dashboard.words import method_title
from solver.model.result import says_nothing
from worker.store.batches import Progress, Row

PAGE = 10

_STATES = {
    "All results": (),
    "Proven best": ("optimal",),
    "Not proven": ("feasible",),
    "Not finished": ("waiting", "solving", "cancelled"),
    "Failed": ("failed",),
}


def results_table(progress: Progress, selected: int | None) -> None:
    """Shows a page of results, and marks the selected task. A click on a row opens it."""
    settings = progress.settings
    kept: dict[str, Any] = {"label_visibility": "collapsed", "persist_state": "page"}
    with st.container(horizontal=True):
        search = st.text_input("Find", placeholder="Find by name", key="find", **kept).strip().lower()
        states = _STATES[st.selectbox("Show", list(_STATES), key="show", width=150, **kept)]
        method = None
        if settings.methods[1:]:
            method = st.selectbox(
                "Method", settings.methods, None, method_title, placeholder="All methods", key="only", width=190, **kept
            )
    matching = None
    if search or states or method:
        matching = [
            row
            for row in all_rows(progress)
            if search in row.label.name.lower() and (not states or row.state in states) and method in (None, row.method)
        ]

    def lines(start: int, stop: int) -> pd.DataFrame:
        if matching is not None:
            rows = matching[start:stop]
        else:
            rows = some_rows(progress, start, stop) if stop - start <= PAGE else all_rows(progress)
        return _frame(rows, selected, several_methods=len(settings.methods) > 1)

    def pick(task: int) -> None:
        select_task(settings, int(task))
        st.session_state[JUST_PICKED] = int(task) + 1

    if count := progress.total if matching is None else len(matching):
        key = f"results-{progress.batch}-{hash((search, states, method))}"
        paged_table(key, count, PAGE, lines, pick, column_config=_COLUMNS, row_height=30)
    else:
        st.caption("Nothing matches.")


_COLUMNS = {
    "open": st.column_config.TextColumn("", width=28),
    "Instance": st.column_config.TextColumn(width=210),
    "Result": st.column_config.TextColumn(width=270),
    "Gap": st.column_config.NumberColumn(
        format="%.3f%%", help="The most that it can be above the optimum, by the best bound that any method has."
    ),
    "Total tardiness": st.column_config.NumberColumn(format="localized", help="ΣTj: how late the jobs are, added up."),
    "Weighted": st.column_config.NumberColumn(format="localized", help="ΣwjTj, to which the result refers."),
    "Jobs": st.column_config.NumberColumn(format="localized"),
    "Late jobs": st.column_config.NumberColumn(format="localized"),
    "Seconds": st.column_config.NumberColumn(format="%.3f"),
}


def _frame(rows: list[Row], selected: int | None, *, several_methods: bool) -> pd.DataFrame:
    lines = (
        {
            "open": "▶" if row.task == selected else "",
            "Instance": row.label.name,
            "Jobs": row.label.jobs,
            "Method": method_title(row.method) if several_methods else None,
            "Result": state_of(row),
            "Gap": None if says_nothing(row.gap) else 100 * (row.gap or 0),
            "Total tardiness": row.total,
            "Weighted": row.objective,
            "Unit": row.label.unit,
            "Late jobs": row.late_jobs,
            "Seconds": row.seconds,
        }
        for row in rows
    )
    figures = dict.fromkeys(("Gap", "Total tardiness", "Weighted", "Seconds"), float)
    return pd.DataFrame(lines, [row.task for row in rows]).astype(figures | {"Late jobs": "Int64"})
