"""A batch's results summed up: its methods against each other and against known optima, and by size and class."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.charts.methods import by_group, profile
from dashboard.display import as_label, notice, show_table, small
from dashboard.downloads import batch_file, download
from dashboard.queue_access import client
from dashboard.views.batch.all_rows import all_rows
from dashboard.words import method_title
from solver.comparing import Entry, against_the_best, by_size_and_class, study_csv
from solver.methods import METHODS
from solver.model.classes import class_of
from solver.model.known_optima import standing
from solver.model.quantities import counted
from worker.store.batches import Progress, Row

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
OPTIMA = "optima"


@st.cache_resource(max_entries=4, show_spinner=False)
def _finished(progress: Progress) -> pd.DataFrame:
    return finished(all_rows(progress), len(progress.settings.methods))


def verdict(progress: Progress) -> None:
    """Says in one line how the paper's method, or else the first other one, does against the proven optimum."""
    methods = progress.settings.methods
    method = "greedy" if "greedy" in methods else next(name for name in methods if name != "exact")
    text = against_the_optimum(compared(_finished(progress), len(methods)), method)
    if stopped := sum(is_stopped_rule(row) for row in all_rows(progress) if row.method == method):
        text += f" {method_title(method)} was stopped before its end on {counted(stopped, 'instance')}, left out here."
    if text := text.strip():
        st.write(f"**{as_label(text)}**")


def compare_methods(progress: Progress) -> None:
    """Shows how often each method reaches the proven best, and its gap and time by size or class."""
    methods = progress.settings.methods
    frame = compared(_finished(progress), len(methods))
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


def against_optima(progress: Progress) -> None:
    """Compares the results with the batch's known optima, if it has any."""
    if not (optima := client().attached(progress.batch, OPTIMA)):
        return
    rows = list(filter(is_the_methods_own, all_rows(progress)))
    pairs = [(row, each) for row in rows if (each := standing(optima, row.label.name, row.cost or 0, row.bound or 0))]
    if unlisted := {row.label.name for row in rows} - {row.label.name for row, _ in pairs}:
        small(f"No known optimum is listed for {counted(len(unlisted), 'instance')}, such as “{min(unlisted)}”.")
    if wrong := {row.label.name: each.disagreement for row, each in pairs if each.disagreement}:
        examples = "".join(f"\n“{name}”: {why}" for name, why in list(wrong.items())[:5])
        notice(f"The known optimum is contradicted for {counted(len(wrong), 'instance')}.{examples}", "error")
    for method in progress.settings.methods:
        if agreeing := [each for row, each in pairs if row.method == method and not each.disagreement]:
            shares = pd.Series([each.share for each in agreeing], dtype=float).dropna()
            excess = f" Mean excess {shares.mean():.3%}, worst {shares.max():.3%}." if len(shares) else ""
            reached = f"{sum(not each.excess for each in agreeing):,} of {len(agreeing):,}"
            small(f"{method_title(method)} reaches {reached} known optima.{excess}")
    if differing := sorted((pair for pair in pairs if pair[1].excess), key=lambda pair: not pair[1].disagreement):
        with st.expander(f"{counted(len(differing), 'result')} other than the known optimum"):
            titles = ("Instance", "Method", "Found", "Known", "Excess", "Disagreement", "Unit")
            lines = [
                (row.label.name, method_title(row.method), row.cost, *each, row.label.unit) for row, each in differing
            ]
            show_table(list(zip(titles, zip(*lines, strict=True), strict=True)), most_rows=10)


def is_the_methods_own(row: Row) -> bool:
    """Tells whether a result counts in its method's figures. That of a rule which was stopped is not the rule's."""
    return row.state in ("optimal", "feasible") and not is_stopped_rule(row)


def is_stopped_rule(row: Row) -> bool:
    """Tells whether a limit or a cancel ended a rule before it had its own sequence."""
    return row.state in ("optimal", "feasible") and bool(row.cut_short) and not METHODS[row.method].any_order_will_do


def finished(rows: Sequence[Row], method_count: int) -> pd.DataFrame:
    """Returns `against_the_best` of the finished results, with their names, classes and certified gaps in percent."""
    own = list(filter(is_the_methods_own, rows))
    classes = [class_of(row.label.name, (row.label.due_range, row.label.tardiness_factor)) for row in own]
    frame = against_the_best(
        Entry(row.task // method_count, row.method, row.label.jobs, *kind, row.cost or 0, row.seconds or 0, row.state)
        for row, kind in zip(own, classes, strict=True)
    )
    frame["class"] = [f"{due_range:g} / {factor:g}" for due_range, factor in classes]
    frame["name"] = [row.label.name for row in own]
    return frame.assign(gap=100 * pd.Series([row.gap for row in own], dtype=float))


def compared(results: pd.DataFrame, method_count: int) -> pd.DataFrame:
    """Returns the lines of `finished` for those instances that all methods have finished."""
    return results[results.groupby("instance")["method"].transform("size") == method_count]


def against_the_optimum(frame: pd.DataFrame, method: str) -> str:
    """Says how close a method comes on the instances of `compared` whose optimum is proven. Empty if none is."""
    own = frame[(frame["method"] == method) & frame["has_proof"]]
    if own.empty:
        return ""
    title = method_title(method)
    gaps = own["excess"].dropna()
    if own["is_best"].all():
        return f"{title} reaches the proven optimum" + (f" on all {len(own):,} instances." if len(own) > 1 else ".")
    if len(own) == 1:
        return f"{title} is {_percent(gaps.max()) + ' ' if len(gaps) else ''}above the proven optimum."
    reached = f"{title} reaches the proven optimum on {own['is_best'].sum():,} of {counted(len(own), 'instance')}."
    if not gaps.any():
        return reached
    worst = f"{_percent(gaps.max())} at worst (“{own['name'][gaps.idxmax()]}”)"
    return f"{reached} It is {_percent(gaps.mean())} above it on average, and {worst}."


def _percent(gap: float) -> str:
    """A small gap has the three decimals of the table that compares the methods."""
    return f"{gap:,.{3 if gap < 10 else 1}f}%" if gap >= 0.001 else "under 0.001%"
