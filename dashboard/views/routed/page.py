"""Puts a plant's view together."""

from collections.abc import Callable

import streamlit as st

from dashboard.display import show_notes, tabs
from dashboard.routed import Routed
from dashboard.views.batch.changes import changes_panel
from dashboard.views.instance.panels import proof_panel
from dashboard.views.routed import panels
from dashboard.views.routed.headline import headline
from dashboard.views.routed.plan import plan_panel
from dashboard.views.routed.promise import promise_panel
from dashboard.views.routed.trials import trials_panel
from solver.formats.grid import WARNING
from solver.model.plant.plant_result import PlantResult
from solver.model.quantities import counted
from worker.store.batches import Detail, Progress


def routed_view(progress: Progress, detail: Detail, plan: PlantResult) -> None:
    key = f"{progress.batch}-{detail.row.task}"
    version, routed = st.session_state.get("routed", (None, None))
    if version != (current := (key, detail.row, plan.bound_ticks)):
        routed = Routed(plan)
        st.session_state["routed"] = current, routed
    with st.container():
        headline(routed, detail.row.state)
    notes = [*plan.instance.notes, *plan.caveats]
    with st.container():
        if notes:
            warnings = sum(note.startswith(WARNING) for note in notes)
            title = f"How the list was read: {counted(warnings, 'warning')}" if warnings else "How the list was read"
            with st.expander(title, expanded=bool(plan.instance.doubts)):
                show_notes(notes)
    views: dict[str, Callable[[], None]] = {
        "Plan": lambda: plan_panel(routed, key),
        "Why late": lambda: panels.late_panel(routed, key),
        "Load": lambda: panels.load_panel(routed, key),
        "What would help": lambda: trials_panel(routed, progress.settings, key),
        "Promise an order": lambda: promise_panel(routed, progress, key),
        "Dispatch lists": lambda: panels.lists_panel(routed, progress.settings.title, key),
    }
    if plan.is_searched and detail.history:
        views["Search"] = lambda: proof_panel(detail)
    if plan.instance.keeps_order:
        views = {"What changed": lambda: changes_panel(progress.batch, [plan])} | views
    tabs(views, "routed-tab")
