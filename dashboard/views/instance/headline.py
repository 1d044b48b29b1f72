"""What is proven, and the figures that a planner looks for first."""

import numpy as np
import streamlit as st

from dashboard.display import notice
from dashboard.words import amount, method_title
from solver import Result, solve
from solver.result import verdict, without
from solver.run import CANCELLED, MEMORY_LIMIT, TIME_LIMIT
from worker.store.batches import Detail

_STOPS = {
    TIME_LIMIT: "Time ran out before the end; “Run again” gives it more.",
    MEMORY_LIMIT: "The memory limit was reached; “Run again” can raise it.",
    CANCELLED: "It was cancelled before the end.",
}


def headline(detail: Detail) -> None:
    result = detail.result
    assert result
    instance = result.instance
    if result.status == "optimal":
        caveat = f", {without(instance.unused)}" if instance.unused else ""
        notice(f"Proven best{caveat}: no other order has less total tardiness.", "warning" if caveat else "good")
    else:
        state = {"solving": "Still working.", "cancelled": _STOPS[CANCELLED]}.get(detail.row.state)
        stop = state or _STOPS.get(result.cut_short or "", f"“{method_title('exact')}” finds the best and proves it.")
        bound = amount(result.lower_bound, instance.unit)
        floor = f" No order can total less than {bound}." if result.lower_bound else ""
        notice(f"This order is {verdict(result.gap)}.{floor} {stop}")

    order = np.array(result.order)
    worst = instance.in_units(max(0, (np.cumsum(instance.p[order]) - instance.d[order]).max()))
    clock = " Only working time counts." if instance.clock else ""
    columns = st.columns(5)
    columns[0].metric(
        "Total tardiness",
        amount(result.total_tardiness, instance.unit),
        help=f"All jobs' lateness added up (ΣTj).{clock}",
    )
    columns[1].metric("Late jobs", f"{result.late_jobs:,} of {len(instance):,}")
    columns[2].metric("Worst job is late by", amount(worst, instance.unit), help="The greatest tardiness (Tmax).")
    for column, method, label in zip(
        columns[3:], ("as-given", "edd"), ("uploaded order", "due-date order"), strict=True
    ):
        with column:
            _saving(result, solve(instance, method), label)


def _saving(result: Result, baseline: Result, label: str) -> None:
    saved, unit = baseline.total_ticks - result.total_ticks, result.instance.unit
    share = f"{-saved / baseline.total_ticks:+.0%}" if saved and baseline.total_ticks else None
    st.metric(
        f"{'Saves' if saved >= 0 else 'Loses'} on {label}",
        amount(result.instance.in_units(abs(saved)), unit),
        share,
        delta_color="inverse",
        help=f"The {label} totals {amount(baseline.total_tardiness, unit)}.",
    )
