"""A batch's results summed up: its methods against each other, and by size and class."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard import comparison
from dashboard.charts.methods import by_group, profile
from dashboard.display import as_label, notice
from dashboard.downloads import batch_file, download
from dashboard.views.batch.all_rows import all_rows
from dashboard.words import method_title
from solver.comparing import by_size_and_class, study_csv
from solver.model.quantities import counted
from worker.store.batches import Progress

_EXCESS = "The excess is over the best total that any method found. Where that is 0, a miss has no percentage."
_STUDY_COLUMNS = {
    "jobs": st.column_config.NumberColumn("Jobs"),
    "due_range": st.column_config.NumberColumn("Spread", help="The due-date range, R."),
    "tardiness_factor": st.column_config.NumberColumn("Tightness", help="The tardiness factor, T."),
    "method": st.column_config.TextColumn("Method"),
    "count": st.column_config.NumberColumn("Finished"),
    "proven": st.column_config.NumberColumn("Optimum proven", help="By any method."),
    "optima": st.column_config.Column("Optimum reached"),
    "mean_excess_percent": st.column_config.NumberColumn("Mean excess", format="%.3f%%"),
    "worst_excess_percent": st.column_config.NumberColumn("Worst excess", format="%.3f%%"),
    "mean_seconds": st.column_config.NumberColumn("Mean seconds", format="%.4f"),
    "worst_seconds": st.column_config.NumberColumn("Worst seconds", format="%.4f"),
}


@st.cache_resource(max_entries=4, show_spinner=False)
def _finished(progress: Progress) -> pd.DataFrame:
    return comparison.finished(all_rows(progress), len(progress.settings.methods))


def verdict(progress: Progress) -> None:
    """Says in one line how the paper's method, or else the first other one, does against the proven optimum."""
    methods = progress.settings.methods
    method = "greedy" if "greedy" in methods else next(name for name in methods if name != "exact")
    text = comparison.against_the_optimum(comparison.compared(_finished(progress), len(methods)), method)
    if stopped := sum(comparison.is_stopped_rule(row) for row in all_rows(progress) if row.method == method):
        text += f" {method_title(method)} was stopped before its end on {counted(stopped, 'instance')}, left out here."
    if text := text.strip():
        st.write(f"**{as_label(text)}**")


def compare_methods(progress: Progress) -> None:
    """Shows how often each method reaches the proven best, and its gap and time by size or class."""
    methods = progress.settings.methods
    frame = comparison.compared(_finished(progress), len(methods))
    if frame.empty:
        notice("No instance has a result from every method yet.")
        return
    one_group = {"jobs": 0, "due_range": 0, "tardiness_factor": 0}
    scores = by_size_and_class(frame.assign(**one_group))
    scores["optima"] = [f"{each.optima:,} of {each.proven:,}" for each in scores.itertuples()]
    _show(scores.drop(columns=[*one_group, "count", "proven"]))
    st.caption(
        f"On the {counted(frame['instance'].nunique(), 'instance')} that every method has finished, with no rule "
        f"stopped early. The optima are those that any of them has proven. {_EXCESS}"
    )
    _means(frame, methods, ("excess", "seconds"), "by")


def study_table(progress: Progress) -> None:
    """Shows each method's figures by size and class, and for several methods their performance profile."""
    frame = _finished(progress)
    if frame.empty:
        notice("No method has finished an instance yet.")
        return
    table = by_size_and_class(frame)
    _show(table)
    st.caption(_EXCESS)
    download("Table (CSV)", lambda: study_csv(table), batch_file(progress, progress.settings.title, "study", "csv"))
    if progress.settings.methods[1:]:
        st.altair_chart(profile(frame, progress.settings.methods))


def benchmark_charts(progress: Progress) -> None:
    """Shows how many instances are proven, and the mean time and certified gap by size or class."""
    frame = _finished(progress)
    proven = frame.loc[frame["has_proof"], "instance"].nunique()
    figures, charts = st.columns([1, 4])
    figures.metric("Instances proven", f"{proven:,} of {progress.settings.instances:,}")
    figures.metric("Time spent solving", f"{frame['seconds'].sum():,.2f} s")
    if not frame.empty:
        with charts:
            _means(frame, progress.settings.methods, ("seconds", "gap"), "over")


def _show(table: pd.DataFrame) -> None:
    shown = table.assign(method=table["method"].map(method_title))
    st.dataframe(shown, hide_index=True, column_config=_STUDY_COLUMNS, placeholder="")


def _means(frame: pd.DataFrame, methods: Sequence[str], values: Sequence[str], key: str) -> None:
    by = st.segmented_control("By", ("jobs", "class"), default="jobs", required=True, format_func=str.title, key=key)
    for column, value in zip(st.columns(len(values)), values, strict=True):
        column.altair_chart(by_group(frame, methods, by, value))
