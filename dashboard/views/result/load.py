"""How full the machines, tools and operators are, by day and in all."""

import pandas as pd
import streamlit as st

from dashboard.charts.load import load_map
from dashboard.charts.style import titled
from dashboard.display import heading, notice, show_table
from dashboard.routed import Routed
from dashboard.schedule_table import Columns
from dashboard.station_loads import Load, Loads
from dashboard.views.result.choosing import pick_stations

_MOST_ROWS = 40


def load_panel(routed: Routed, key: str) -> None:
    """Shows the load as a map over time and as a table of totals. The first row adds the machines up."""
    loads = Loads(routed)
    shown = {at: loads.of(at) for at in pick_stations(routed, key, _MOST_ROWS) if at in routed.usable}
    if not (rows := list(shown.values())):
        notice("No machine has work for these orders.")
        return
    limited = [load.times for at, load in shown.items() if at < len(routed.plant.machines) and not load.is_unlimited]
    if limited[1:]:
        name = "All machines" if len(limited) == len(routed.plant.usable) else f"These {len(limited)} machines"
        rows.insert(0, Load(name, sum(limited[1:], limited[0])))
    with st.container(key="load-map"):
        st.altair_chart(load_map(rows, loads.unit))
    st.caption("Work and changeovers, and their share of the time available. Days without hours have no colour.")
    heading("In all, until the plan ends", 3)
    totals = pd.DataFrame([row.times.sum() for row in rows])
    available = totals["until_the_end"].mask([row.is_unlimited for row in rows])
    columns: Columns = [
        ("Machine, tool or operator" if routed.routes.has_resources else "Machine", [row.name for row in rows]),
        (titled("Work", loads.unit), [*totals["work"].round(2)]),
        (titled("Changeovers", loads.unit), [time or None for time in (totals["busy"] - totals["work"]).round(2)]),
        (titled("Available", loads.unit), [*available.round(2)]),
        ("Load (%)", [*(100 * totals["busy"] / available).round()]),
    ]
    show_table(columns, most_rows=20)
