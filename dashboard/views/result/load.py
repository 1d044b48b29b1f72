"""How full the machines, tools and operators are, by day and in all."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from dashboard.charts.style import BLUE, facts_of, row_axis, row_label
from dashboard.display import Columns, heading, notice, show_table
from dashboard.routed import Routed
from dashboard.views.result.choosing import pick_stations
from dashboard.words import amount, figure, when
from solver.exports.rows import titled

_MOST_PERIODS = 45
_PERIODS_WITHOUT_DATES = 20
_MOST_ROWS = 40


class Load(NamedTuple):
    """A station's times by period: `work`, `busy` with changeovers too, `available`, and that only `until_the_end`."""

    name: str
    times: pd.DataFrame
    is_unlimited: bool = False  # then no share of its time is meaningful


class Loads:
    """The load that the orders shown put on the stations. Times are hours, or the plant's units if it has no dates."""

    def __init__(self, routed: Routed) -> None:
        self._routed = routed
        plant = routed.plant
        self.unit = "hours" if plant.clock else plant.unit
        self._per_tick = (plant.clock.unit_seconds / 3600 if plant.clock else 1) / plant.ticks_per_unit
        self._end = max(1, int(routed.times.finish.max()))
        self._periods = _periods(routed, self._end)

    def of(self, station: int) -> Load:
        """Returns one station's load."""
        routed = self._routed
        edges = [0, *self._periods]
        by_calendar = defaultdict(list)  # a step also pauses while its tool or operator is off
        for step in routed.shown_steps(routed.queues.get(station, [])):
            by_calendar[routed.calendar_of(step)].append(step)
        work, changeovers = np.zeros((2, len(edges)))
        for calendar, steps in by_calendar.items():
            worked = np.array([[calendar.worked_by(edge)] for edge in edges])
            starts = [calendar.worked_by(tick) for tick in routed.times.start[steps].tolist()]
            work += np.clip(worked - starts, 0, routed.times.work[steps]).sum(axis=1)
            starts = list(map(routed.plan.changeover_begins, steps))
            changeovers += np.clip(worked - starts, 0, routed.times.changeover[steps]).sum(axis=1)
        hours = routed.hours_of(station)
        available = np.array([hours.worked_by(edge) for edge in edges])
        so_far = pd.DataFrame({"work": work, "busy": work + changeovers, "available": available})
        so_far["until_the_end"] = available.clip(max=hours.worked_by(self._end))
        times = so_far.diff()[1:].set_axis(list(self._periods.values())) * self._per_tick
        return Load(routed.station_name(station), times, routed.routes.stations[station].is_unlimited)


def _periods(routed: Routed, end: int) -> dict[int, str]:
    """Returns the periods' names by their ends: working days, weeks if those are many, or else equal stretches."""
    plant = routed.plant
    if not plant.clock:
        edges = np.unique(np.linspace(0, end, _PERIODS_WITHOUT_DATES + 1).astype(np.int64)).tolist()
        return {stop: when(plant.time_at(begin, ending=False)) for begin, stop in pairwise(edges)}
    days = (plant.clock.moment(plant.in_units(end), ending=True) - plant.clock.start) // timedelta(1)
    weeks = math.ceil(days / _MOST_PERIODS / 7) if days >= _MOST_PERIODS else 0
    return {stop: day.strftime("%d %b %Y" if weeks else "%a %d %b") for day, (_, stop) in routed.days(weeks)}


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


def load_map(loads: Sequence[Load], unit: str | None) -> alt.LayerChart:
    """Draws a cell for each period in which a station has hours, with its busy time and its share if they fit."""
    labels = [row_label(row, load.name) for row, load in enumerate(loads)]
    frame = pd.DataFrame(
        {
            "lane": label,
            "Machine": load.name,
            "From": period,
            "share": 0 if load.is_unlimited else min(busy / available, 1),
            "Load": "" if load.is_unlimited else f"{busy / available:.0%}",
            "Busy": amount(busy, unit),
            "Available": "unlimited" if load.is_unlimited else amount(available, unit),
            "time": (figure(round(busy, 1) or busy) + " h" * (unit == "hours")) if busy else "",
        }
        for label, load in zip(labels, loads, strict=True)
        for period, busy, available in load.times[["busy", "available"]].itertuples()
        if available
    )
    axis = alt.Axis(orient="top", labelAngle=0, labelOverlap="greedy", labelSeparation=8, labelFlush=False)
    x = alt.X("From:N", scale=alt.Scale(domain=list(loads[0].times.index)), axis=axis, title=None)
    base = alt.Chart(frame).encode(x, row_axis(labels), tooltip=facts_of(frame))
    shades = alt.Scale(domain=[0, 1], range=["#E3F0F8", BLUE], interpolate="rgb")
    cells = base.mark_rect(xOffset=0.5, x2Offset=-0.5, yOffset=0.5, y2Offset=-0.5)
    layers = [cells.encode(color=alt.Color("share:Q", scale=shades, legend=None))]
    for field, rise in (("time", -7), ("Load", 7)):
        fits = f"datum.time && bandwidth('x') > 5.8 * length(datum.{field}) + 3 ? datum.{field} : ''"
        colour = alt.ExprRef("datum.share > 0.7 ? 'white' : 'black'")
        layers.append(base.mark_text(text=alt.ExprRef(fits), dy=rise, fontSize=11, color=colour, aria=False))
    return alt.LayerChart(layer=layers, height=alt.Step(34))
