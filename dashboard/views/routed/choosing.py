"""The controls that several of a plant's tabs share."""

import streamlit as st

from dashboard.routed import Routed
from dashboard.words import shortened

_MOST_MACHINES = 15


def pick_order(routed: Routed, key: str, *, late_only: bool = False) -> int | None:
    """The choice holds from tab to tab."""
    jobs = routed.worst_first[: routed.plan.late_jobs if late_only else None]
    picked, widget = st.session_state.get(f"picked-{key}"), f"picker-{key}-{late_only}"
    shown = picked if picked in jobs else jobs[0] if late_only else None
    st.session_state[widget] = None if shown is None else routed.plant.names[shown]
    st.selectbox(
        "Order",
        [routed.plant.names[job] for job in jobs],
        None,
        key=widget,
        on_change=lambda: set_order(key, routed.number.get(st.session_state[widget])),
        placeholder="Find an order, or click a bar",
        label_visibility="collapsed",
        width=300,
    )
    return shown


def set_order(key: str, job: int | None) -> None:
    st.session_state[f"picked-{key}"] = job


def pick_machines(routed: Routed, key: str, most: int = _MOST_MACHINES) -> list[int]:
    """All of a small plant's, and else the busiest until others are chosen."""
    if len(routed.queues) <= most:
        return list(routed.queues)
    chosen = st.multiselect(
        "Machines",
        range(len(routed.plant.machines)),
        format_func=lambda machine: shortened(routed.plant.machines[machine].name),
        key=f"machines-{key}-{most}",
        placeholder=f"The {most} busiest of {len(routed.queues):,} machines. Find others",
        label_visibility="collapsed",
        persist_state="page",
    )
    return [machine for machine in routed.queues if machine in (chosen or routed.busiest[:most])]
