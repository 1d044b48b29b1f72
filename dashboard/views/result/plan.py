"""A planner's Gantt charts, with the controls that change the plan by hand."""

import math
from bisect import bisect_right
from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from dashboard.charts.routes import RouteCharts
from dashboard.charts.timeline import PICK, label_pixels
from dashboard.display import heading, notice
from dashboard.routed import Routed
from dashboard.views.result.by_hand import EditedPlan, draft_panel, gaps_button, step_editor
from dashboard.views.result.choosing import pick_order, pick_stations, set_picked
from dashboard.views.result.sequence import gantt_panel
from dashboard.words import when
from solver.model.lineup import Lineup
from solver.model.plant.calendars import Span

_MOST_ORDERS = 40
_ORDERS_OF_A_LARGE_PLANT = 20
_MARKS = 40  # on the slider
_NARROW_PLOT = 720  # pixels, in a window of 900
_NAMED_SHARE = 0.75  # so many of the bars have room for a name when the chart opens


def plan_panel(routed: Routed, sequence: Callable[[], Lineup], draft: EditedPlan) -> None:
    """Shows one machine by job, or a plant by machine and by order. Picking an order opens its controls."""
    key = draft.key
    is_by_job = routed.is_one_machine and not routed.only
    with st.container(horizontal=True):
        job = pick_order(routed, key)
        stations = [] if is_by_job else pick_stations(routed, key)
        if routed.plant.keeps_order:
            gaps_button(draft)
    jobs = routed.jobs if len(routed.jobs) <= _MOST_ORDERS else routed.jobs[:_ORDERS_OF_A_LARGE_PLANT]
    some = f": the {len(jobs)} worst of {len(routed.jobs):,}" if len(jobs) < len(routed.jobs) else ", worst first"
    step = None
    with st.container():
        if job is not None:
            step = step_editor(routed, draft, job)
            seats = map(routed.seat, routed.plant.steps_of(job))
            wanted = {*stations, *(station for seat in seats for station in (seat.machine, *seat.uses))}
            stations = [station for station in routed.stations if station in wanted]
            jobs = jobs if job in jobs else [job, *jobs]
        if draft.refusal:
            notice(draft.refusal, "warning")
            draft.refusal = None
    with st.container():
        draft_panel(routed, draft, is_brief=False, job=job)
    if is_by_job:
        fitted = draft.progress.settings.instances > 1
        gantt_panel(sequence(), key, fitted=fitted, on_click=_on_click(routed, key, "by-job"))
        return
    with st.container():
        if stations:
            heading("By machine, tool and operator" if routed.routes.has_resources else "By machine", 3)
            with st.container():
                window = _window(routed, step, key)
            chart = RouteCharts(routed, window, job, step).by_machine(stations)
            st.altair_chart(chart, **_on_click(routed, key, "by-machine"))
    heading(f"By order{some}", 3)
    chart = RouteCharts(routed, (0, routed.end), job, step).by_order(jobs)
    st.altair_chart(chart, **_on_click(routed, key, "by-order"))
    st.caption(
        "Click a bar to light its order's route and to change that step. A narrow bar shows the end of its order's "
        "name. Hold Ctrl and scroll to zoom, drag to move, and double-click to reset."
    )


def _on_click(routed: Routed, key: str, name: str) -> dict[str, Any]:
    """Returns the arguments with which a click on the chart of that name picks a step."""

    def clicked() -> None:
        [point] = st.session_state[name]["selection"].get(PICK) or [{}]
        if (step := int(point.get("number", -1))) >= 0:
            set_picked(key, int(routed.routes.job[step]), step)
        else:
            set_picked(key, None)

    return {"key": name, "on_select": clicked, "selection_mode": PICK}


def _window(routed: Routed, step: int | None, key: str) -> Span:
    """Returns the stretch to draw. It opens short enough for names on the bars, and follows the picked step."""
    opening = opening_marks(routed)
    if opening == _MARKS:
        return 0, routed.end
    staffed = routed.staffed
    ticks = [*(staffed.start_of(staffed.worked_by(routed.end) * mark // _MARKS) for mark in range(_MARKS)), routed.end]
    low, high = st.session_state.get(f"window-{key}", (0, opening))
    place = None if step is None else (step, int(routed.times.start[step]))
    is_new = place != st.session_state.get(f"followed-{key}")
    if place and is_new and not (routed.times.finish[step] > ticks[low] and place[1] < ticks[high]):
        marks = max(1, high - low)
        low = min(max(0, bisect_right(ticks, place[1]) - 1 - marks // 3), _MARKS - marks)
        high = low + marks
    st.session_state.update({f"followed-{key}": place, f"window-{key}": (low, high)})
    # The labels are the slider's values, so a slider whose labels have changed must be a new one.
    slider = f"slider-{key}-{routed.end}-{low}-{high}"
    st.select_slider(
        "The stretch of the plan that is shown. Drag its ends to see more",
        range(_MARKS + 1),
        (low, high),
        format_func=lambda mark: when(routed.plant.time_at(ticks[mark], ending=mark == _MARKS)),
        key=slider,
        on_change=lambda: st.session_state.update({f"window-{key}": st.session_state[slider]}),
    )
    low = min(low, _MARKS - 1)
    return ticks[low], ticks[max(high, low + 1)]


def opening_marks(routed: Routed) -> int:
    """Returns how many fortieths of a plan fit a narrow window with most bars named."""
    work = routed.times.work[routed.times.work > 0]
    length = routed.staffed.worked_by(routed.end)
    if not len(work) or length < _MARKS:
        return _MARKS
    span = np.quantile(work, 1 - _NAMED_SHARE) * _NARROW_PLOT / label_pixels(max(map(len, routed.name_ends)))
    marks = max(1, math.floor(_MARKS * span / length))
    return _MARKS if marks > 0.45 * _MARKS else marks  # a plan that nearly fits is better seen whole
