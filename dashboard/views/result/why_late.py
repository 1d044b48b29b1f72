"""Why each late order is late, and where the late orders wait most."""

import streamlit as st

from dashboard.charts.reasons import reasons_bar
from dashboard.charts.style import titled
from dashboard.charts.tardiness import by_column
from dashboard.display import heading, notice, show_table, small
from dashboard.late_words import cause_and_cure, cause_label, order_state, prospect, queue_and_bottleneck
from dashboard.routed import Routed
from dashboard.schedule_table import Columns, date_columns
from dashboard.views.result.choosing import pick_order
from solver.formatting import first_few
from solver.model.lineup import lineup
from solver.model.quantities import counted

_WAITS = ("queueing", "tool", "operator", "resource")


def late_panel(routed: Routed, key: str) -> None:
    """Shows one late order's causes, then all late orders, and then where they wait."""
    if not routed.late_jobs:
        notice("None of the orders shown is late." if routed.only else "No order is late.")
        return
    job = pick_order(routed, key, late_only=True)
    assert job is not None
    _one_order(routed, job)
    heading(counted(len(routed.late), "late order"), 3)
    with st.container():
        if contrast := queue_and_bottleneck(routed):
            notice(contrast)
    jobs = lineup(routed.plan, routed.late_jobs)
    causes: Columns = [
        ("Main cause", [cause_label(routed, each) for each in routed.late]),
        ("Needs a new date", ["Yes" if each.is_late_alone else "" for each in routed.late]),
    ]
    show_table([("Order", jobs.names), *date_columns(jobs), *causes, *jobs.own.items()], most_rows=10)
    if not routed.is_one_machine:
        _waits(routed)


def _one_order(routed: Routed, job: int) -> None:
    reasons = routed.plan.explainer.reasons(job)
    lines = (order_state(routed, job), cause_and_cure(routed, reasons), prospect(routed, reasons))
    notice("\n".join(lines), "warning" if reasons.is_late_alone else "info")
    with st.container(key="reasons"):
        if reasons.causes:
            st.altair_chart(reasons_bar(reasons.causes, routed))
        if reasons.behind:
            others = [f"{other} ({routed.amount(time)})" for other, time in reasons.behind.items()]
            small(f"It waits behind {first_few(others)}.")


def _waits(routed: Routed) -> None:
    heading("Where late orders wait most", 3)
    waits = [cause for each in routed.late for cause in each.causes if cause.kind in _WAITS]
    if not waits:
        st.caption("No late order has to queue.")
        return
    names = [cause.name or "" for cause in waits]
    chart = by_column(names, [routed.shown(cause.time) for cause in waits], titled("Waiting", routed.unit))
    st.altair_chart(chart)
