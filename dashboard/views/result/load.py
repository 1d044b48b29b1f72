"""How full the machines, tools and operators are, by day and in all."""

from collections.abc import Sequence

import streamlit as st

from dashboard.charts.load import load_map
from dashboard.charts.style import titled
from dashboard.display import heading, notice, show_table
from dashboard.routed import Routed
from dashboard.schedule_table import Columns
from dashboard.station_loads import Load, Loads, total
from dashboard.views.result.choosing import pick_stations
from solver.exports.dispatch_lists import workloads

_MOST_ROWS = 40


def load_panel(routed: Routed, key: str) -> None:
    """Shows the load as a map over time and as a table of totals. The first row adds the machines up."""
    stations = pick_stations(routed, key, _MOST_ROWS)
    if not stations:
        notice("No machine has work for these orders.")
        return
    loads = Loads(routed)
    rows = [loads.of(station) for station in stations if routed.is_machine(station)]
    if (limited := [row for row in rows if not row.is_unlimited])[1:]:
        is_all = len(limited) == sum(map(routed.is_machine, routed.queues))
        idle = (each.station for each in workloads(routed.plan) if is_all and not each.steps and not each.row.kind)
        limited += (row for row in map(loads.of, idle) if not row.is_unlimited)
        rows.insert(0, total("All machines" if is_all else f"These {len(limited)} machines", limited))
    rows += [loads.of(station) for station in stations if not routed.is_machine(station)]
    with st.container(key="load-map"):
        st.altair_chart(load_map(rows, loads.periods, loads.unit), width="stretch")
    st.caption("Work and changeovers, and their share of the time available. Days without hours have no colour.")
    heading("In all, until the plan ends", 3)
    title = "Machine, tool or operator" if routed.routes.has_resources else "Machine"
    show_table(_totals(title, rows, loads.unit), most_rows=20)


def _totals(title: str, rows: Sequence[Load], unit: str | None) -> Columns:
    def added(times: str) -> list[float]:
        return [round(float(getattr(row, times).sum()), 2) for row in rows]

    available = [None if row.is_unlimited else round(row.available_in_all, 2) for row in rows]
    shares = [round(100 * busy / time) if time else None for busy, time in zip(added("busy"), available, strict=True)]
    changeovers = [(titled("Changeovers", unit), added("changeovers"))] if any(added("changeovers")) else []
    return [
        (title, [row.name for row in rows]),
        (titled("Work", unit), added("work")),
        *changeovers,
        (titled("Available", unit), available),
        ("Load (%)", shares),
    ]
