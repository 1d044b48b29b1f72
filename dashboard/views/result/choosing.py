"""The controls that several of a plant's tabs share: the filter, the picked order and step, and the machines shown."""

from typing import Any, NamedTuple

import streamlit as st

from dashboard.display import small
from dashboard.routed import OrderFilter, Routed
from dashboard.views.visit import KEPT, remembered
from solver.model.quantities import counted, in_natural_order

_MOST_MACHINES = 15
_LONGEST_HINT = 22


class Picked(NamedTuple):
    """The order that the planner is looking at, and perhaps one of its steps. The choice holds from tab to tab."""

    job: int | None = None
    step: int | None = None


def picked(key: str) -> Picked:
    """Returns what was last picked in this plan."""
    choice: Picked = st.session_state.get(f"picked-{key}", Picked())
    return choice


def set_picked(key: str, job: int | None, step: int | None = None) -> None:
    """Picks an order, or with None nothing."""
    st.session_state[f"picked-{key}"] = Picked(job, step)


def pick_order(routed: Routed, key: str, *, late_only: bool = False) -> int | None:
    """Shows a box in which to find an order, and returns that order. Among late orders it opens on the worst."""
    jobs = routed.late_jobs if late_only else routed.jobs
    job = picked(key).job
    if late_only and job not in jobs:
        job = jobs[0]
    elif job is not None and job not in jobs:  # a dimmed bar was clicked
        jobs = [job, *jobs]
    widget = f"picker-{key}-{late_only}"
    st.session_state[widget] = None if job is None else routed.plant.names[job]

    def keep() -> None:
        set_picked(key, routed.number.get(st.session_state[widget]))

    names = [routed.plant.names[each] for each in jobs]
    hint = "Find an order, or click a bar, to change it"
    st.selectbox("Order", names, None, key=widget, on_change=keep, width=340, **_hinted(hint))
    return job


def pick_stations(routed: Routed, key: str, most: int = _MOST_MACHINES) -> list[int]:
    """Returns the machines, tools and operators to show: the `most` busiest of each side until others are chosen."""
    machines = [station for station in routed.busiest if station < len(routed.plant.machines)]
    resources = [station for station in routed.busiest if station >= len(routed.plant.machines)]
    chosen = [*machines[:most], *resources[:most]]
    if len(chosen) < len(routed.busiest):
        what = "machines, tools and operators" if resources else "machines"
        hint = f"The {len(chosen)} busiest of {len(routed.busiest):,} {what}. Find others"
        name = routed.station_name
        box = f"machines-{key}-{most}"
        chosen = st.multiselect(what.capitalize(), routed.stations, None, name, box, **_hinted(hint), **KEPT) or chosen
    return [station for station in routed.stations if station in chosen]


def filtered(whole: Routed, key: str) -> Routed:
    """Shows the filter on the planner's own columns, if there are any. Returns the plan as the tabs then show it."""
    titles = " or ".join(whole.own)
    hint = f"Filter by {titles if len(titles) <= _LONGEST_HINT else 'a column'}"
    column = titles and st.selectbox("Filter by", [*whole.own], None, key=f"filter-{key}", width=260, **_hinted(hint))
    if not column:
        return whole
    choices = sorted({text for cells in whole.own[column] for text in cells}, key=in_natural_order)
    texts = st.multiselect("Show only", choices, key=f"filter-{key}-{column}", width=300, **_hinted("Show only…"))
    if not texts:
        return whole
    routed = remembered("filtered", (whole, column, texts), lambda: Routed(whole.plan, OrderFilter(column, (*texts,))))
    late = routed.late_jobs
    total = f", by {routed.length(routed.times.tardiness[late].sum())} in all" if late else ""
    small(f"The tabs show {counted(len(routed.jobs), 'order')} of {len(routed.plant):,}. Late: {len(late):,}{total}.")
    return routed


def _hinted(hint: str) -> dict[str, Any]:
    """Returns the arguments of a box that has a hint inside it, and no label above it."""
    return {"placeholder": hint, "label_visibility": "collapsed"}
