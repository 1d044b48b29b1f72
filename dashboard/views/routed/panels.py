"""The tabs that only show a plant's plan."""

import streamlit as st

from dashboard.charts import shares
from dashboard.charts.load import load_map
from dashboard.charts.reasons import reasons_bar
from dashboard.charts.style import titled
from dashboard.display import file_name, heading, notice, show_table, small
from dashboard.downloads import download
from dashboard.job_table import Columns
from dashboard.print_page import dispatch_columns, dispatch_page
from dashboard.routed import Routed
from dashboard.views.routed.choosing import pick_machines, pick_order
from dashboard.words import amount, when
from solver.formats.exports.plant_rows import job_columns
from solver.formats.grid import first_few
from solver.model.quantities import counted

_MOST_MACHINES_IN_THE_MAP = 40


def late_panel(routed: Routed, key: str) -> None:
    if not routed.late:
        notice("No order is late.")
        return
    picked, unit = pick_order(routed, key, late_only=True), routed.plant.unit
    assert picked is not None
    reasons = routed.plan.explainer.reasons(picked)
    notice(f"{routed.sentence(reasons)}\n{routed.advice(reasons)}", "warning" if reasons.is_late_alone else "info")
    with st.container(key="reasons"):
        if parts := routed.parts(reasons):
            st.altair_chart(reasons_bar(parts, unit), width="stretch")
        if reasons.behind:
            small(
                "It queues behind "
                + first_few([f"{job} ({amount(time, unit)})" for job, time in reasons.behind.items()])
                + "."
            )
    heading(counted(len(routed.late), "late order"), 3)
    own = job_columns(routed.plant)
    show_table(_late_columns(routed, own), height="content" if len(routed.late) <= 10 else 390)
    left, right = st.columns(2, gap="large")
    with left:
        heading("Where late orders queue most", 3)
        if routed.queueing:
            times = [time for time, _ in routed.queueing.values()]
            st.altair_chart(shares.by_column(routed.queueing, times, titled("Queueing", unit)), width="stretch")
        else:
            st.caption("No late order has to queue.")
    if own:
        with right:
            heading("By a column of your own", 3)
            title = st.selectbox("Column", list(own), label_visibility="collapsed")
            costs = map(routed.plant.cost_in_units, routed.times.cost.tolist())
            axis = titled("Late by × weight" if routed.plant.is_weighted else "Late by", unit)
            st.altair_chart(shares.by_column(own[title], costs, axis), width="stretch")


def _late_columns(routed: Routed, own: dict[str, list[str]]) -> Columns:
    late, causes = routed.late, [routed.parts(each) for each in routed.late]
    return [
        ("Order", [each.job for each in late]),
        ("Due", [when(each.due) for each in late]),
        ("Ready", [when(each.finish) for each in late]),
        (titled("Late by", routed.plant.unit), [round(each.late_by, 2) or each.late_by for each in late]),
        ("Most of its time", [max(parts, key=parts.__getitem__, default="") for parts in causes]),
        ("Late even alone", ["Yes" if each.is_late_alone else "No" for each in late]),
        *((title, [cells[routed.number[each.job]] for each in late]) for title, cells in own.items()),
    ]


def load_panel(routed: Routed, key: str) -> None:
    if machines := pick_machines(routed, key, _MOST_MACHINES_IN_THE_MAP):
        st.altair_chart(load_map(routed, machines), width="stretch")
    st.caption("Work and changeovers, as a share of the time for which the machine is on. A gap has no such time.")


def lists_panel(routed: Routed, title: str, key: str) -> None:
    machines = routed.plant.machines
    with st.container(horizontal=True):
        machine = st.selectbox(
            "Machine",
            list(routed.queues),
            format_func=lambda at: machines[at].name,
            label_visibility="collapsed",
            width=300,
            key=f"list-{key}",
        )
        download("Print all machines", lambda: dispatch_page(routed, title), file_name(title, ".html"))
    if machine is not None:
        show_table(dispatch_columns(routed, machine), height="content" if len(routed.queues[machine]) <= 20 else 600)
