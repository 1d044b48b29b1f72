"""The views of one machine's sequence: its Gantt chart, and the sequences of other methods beside it."""

import math
from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard.charts.gantt import gantt, lanes
from dashboard.charts.methods import proof
from dashboard.charts.tardiness import overview
from dashboard.charts.time_scale import TimeScale
from dashboard.display import small
from dashboard.routed import Routed
from dashboard.views.result.tardiness import WORST_SHOWN, worst_jobs
from dashboard.views.visit import KEPT, remembered
from dashboard.words import objective_name, when
from solver import Result, solve
from solver.model.lineup import Lineup, lineup
from worker.store.batches import Detail

_MOST_ROWS = 80
_WINDOW = 30
_MOST_ROWS_FITTED = 200
_FITTED_HEIGHT = 280
ZOOM_HINT = "Point at a bar for details. Hold Ctrl and scroll to zoom, drag to move, double-click to reset."


def gantt_panel(jobs: Lineup, key: str, *, fitted: bool = False, on_click: dict[str, Any] | None = None) -> None:
    """Shows the Gantt chart beside the worst jobs. A `fitted` chart starts small enough for one screen."""
    problem = jobs.result.instance
    count = len(jobs)
    above = st.container()
    left, right = st.columns([3, 1])
    place = left.container(key=f"gantt-{key}")
    with right, st.container(gap="xsmall"):
        worst_jobs(jobs)
    with st.container(horizontal=True):
        if fitted and count > WORST_SHOWN:
            fitted = not st.toggle("Full size", key="full-size", **KEPT)
        unfolds = TimeScale(problem).folded and st.toggle("Show nights and days off", key="nights", **KEPT)
        by_family = bool(jobs.families) and st.toggle("Colour by family", key="by-family", **KEPT)
    places = range(count)
    if fitted and count > _MOST_ROWS_FITTED:
        places = places[_first_shown(jobs) - 1 :][:_WINDOW]
    elif not fitted and count > _MOST_ROWS:
        with above:
            places = _choose_window(jobs, key)
    chart = gantt(jobs, places, folds=not unfolds, by_family=by_family, room=_FITTED_HEIGHT if fitted else math.inf)
    place.altair_chart(chart, **on_click or {})
    first = problem.time_at(jobs.times.start[places[0]], ending=False)
    last = problem.time_at(jobs.times.finish[places[-1]], ending=True)
    span = f"Places {places[0] + 1:,} to {places[-1] + 1:,} of {count:,}. " if len(places) < count else ""
    span += f"From {when(first)} to {when(last)}. " if problem.clock else ""
    st.caption(f"{span}{ZOOM_HINT} An arrow at the edge is a due date farther out.")


def _first_shown(jobs: Lineup) -> int:
    """Returns the place, from 1, at which a window opens: a little before the first late job."""
    first_late = int((jobs.times.tardiness > 0).argmax()) + 1
    return min(max(1, first_late - _WINDOW // 3), len(jobs) - _WINDOW + 1)


def _choose_window(jobs: Lineup, key: str) -> range:
    above = st.container()
    names = jobs.names
    last_start = len(names) - _WINDOW + 1
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = st.slider(f"Show {_WINDOW} jobs from place", 1, last_start, _first_shown(jobs), key=f"window-{key}")
        sought = st.text_input("Or find a job", key=f"find-{key}", width=220).strip().lower()
    if sought:
        matches = [(len(name), place) for place, name in enumerate(names, 1) if sought in name.lower()]
        place = min(matches, default=(0, 0))[1]
        small(f"“{names[place - 1]}” is at place {place:,}." if place else "No job has that name.")
        first = min(max(1, place - 3), last_start) if place else first
    window = range(first - 1, first - 1 + _WINDOW)
    above.altair_chart(overview(jobs, window))
    return window


def on_one_machine(results: Sequence[Result], routed: Routed | None, key: str) -> list[Lineup]:
    """Returns each result's sequence. Of several machines, it asks which."""
    if not routed or routed.is_one_machine:
        return list(map(lineup, results))
    machine = st.selectbox("Machine", routed.queues, 0, routed.station_name, f"machine-{key}", width=260, **KEPT)
    jobs = set(routed.queues[machine])
    return [lineup(result, [job for job in result.order if job in jobs]) for result in results]


def comparison_panel(results: list[Result], routed: Routed | None, key: str) -> None:
    """Shows the methods' sequences beside due-date order and the uploaded order."""
    problem = results[0].instance
    rules = [rule for rule in ("edd", "as-given") if rule not in {result.method for result in results}]
    baselines = remembered("baselines", (key, rules), lambda: [solve(problem, rule) for rule in rules])
    st.altair_chart(lanes(on_one_machine([*results, *baselines], routed, key)))
    st.caption(f"A lane for each stored sequence, with its {objective_name(problem).lower()}. {ZOOM_HINT}")


def proof_panel(detail: Detail) -> None:
    """Shows the best total and the lower bound as the search went on."""
    if detail.history:
        st.altair_chart(proof(detail.history, detail.row.label.unit))
    st.caption("The plan is proven best when the two lines meet. The lower line is the lower bound.")
