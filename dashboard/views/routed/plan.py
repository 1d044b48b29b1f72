"""The Gantt charts by machine and by order, with one order's route lit in both."""

import streamlit as st

from dashboard.charts.routes import PICK, RouteCharts
from dashboard.display import heading, small
from dashboard.routed import Routed
from dashboard.views.routed.choosing import pick_machines, pick_order, set_order
from dashboard.words import when
from solver.model.plant.calendars import Span

_MOST_ORDERS, _ORDERS_OF_A_LARGE_PLANT = 40, 20
_FEWEST_STEPS_FOR_A_WINDOW, _WINDOW_MARKS = 300, 40


def plan_panel(routed: Routed, key: str) -> None:
    with st.container(horizontal=True):
        picked, machines = pick_order(routed, key), pick_machines(routed, key)
    with st.container():
        window = _window(routed, key)
    jobs = routed.worst_first[: None if len(routed.plant) <= _MOST_ORDERS else _ORDERS_OF_A_LARGE_PLANT]
    with st.container():
        if picked is not None:
            small(routed.sentence(routed.plan.explainer.reasons(picked)))
            route = {*machines, *routed.plan.timeline.machine[routed.plant.steps_of(picked)].tolist()}
            machines, jobs = (
                [each for each in routed.queues if each in route],
                jobs if picked in jobs else [picked, *jobs],
            )
    charts = RouteCharts(routed, window, picked)
    if machines:
        heading("By machine", 3)
        _draw(charts.by_machine(machines), key, "by-machine")
    some = (
        f": the {_ORDERS_OF_A_LARGE_PLANT} worst of {len(routed.plant):,}"
        if len(jobs) < len(routed.plant)
        else ", worst first"
    )
    heading(f"By order{some}", 3)
    _draw(charts.by_order(jobs), key, "by-order")
    st.caption(
        "Click a bar to light its order's route. Hold Ctrl and scroll to zoom, drag to move, double-click to reset."
    )


def _draw(chart: object, key: str, name: str) -> None:
    def clicked() -> None:
        [point] = st.session_state[name]["selection"].get(PICK) or [{}]
        set_order(key, int(number) if (number := point.get("number", -1)) >= 0 else None)

    st.altair_chart(chart, width="stretch", key=name, on_select=clicked, selection_mode=PICK)  # type: ignore[call-overload]


def _window(routed: Routed, key: str) -> Span:
    end = max(1, int(routed.times.done.max()))
    if routed.plant.size < _FEWEST_STEPS_FOR_A_WINDOW:
        return 0, end
    ticks = [end * mark // _WINDOW_MARKS for mark in range(_WINDOW_MARKS + 1)]
    low, high = st.select_slider(
        "Show from and until. A shorter stretch shows more detail",
        range(_WINDOW_MARKS + 1),
        (0, _WINDOW_MARKS),
        format_func=lambda mark: when(routed.plant.time_at(ticks[mark], ending=False)),
        key=f"window-{key}",
    )
    low = min(low, _WINDOW_MARKS - 1)
    return ticks[low], max(ticks[max(high, low + 1)], ticks[low] + 1)
