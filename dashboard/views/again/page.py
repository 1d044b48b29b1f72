"""Puts the page together, and submits. The earlier batch stays as it is."""

from functools import partial

import streamlit as st

from dashboard.display import heading, small
from dashboard.queue_access import client, explaining_refusals
from dashboard.routed import Routed
from dashboard.views.again.events import added_events, removed_entries
from dashboard.views.again.submit import submit_after
from dashboard.views.again.update import corrections, new_start
from dashboard.views.again.upload import NewExport, uploaded
from dashboard.views.visit import remembered
from solver.planning.following import following
from solver.planning.lists import one_list
from solver.planning.next_plant import amended, as_it_ran
from solver.planning.standing import Standing
from worker.following import best_plan

_UPDATE = "Update this plan"
_UPLOAD = "Upload a new export"


def again_page() -> None:
    """Makes the next plan from the batch that the address names: by updating it, or from a new export."""
    progress = client().progress(st.query_params.get("id", ""))
    batch = progress.batch
    heading("Plan again")
    small(f"The next plan starts from “{progress.settings.title}”, which stays as it is.")
    plan = remembered("best-plan", (batch, progress.revision), lambda: best_plan(client(), progress))
    routed = remembered("plan-to-update", plan, lambda: Routed(plan))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        source = st.segmented_control(
            "Jobs", (_UPDATE, _UPLOAD), default=_UPDATE, required=True, label_visibility="collapsed"
        )
        meaning = "So many stay in place after the one that is running."
        fixed_next = st.number_input("Steps to freeze on each machine", 0, 1_000, 0, width=260, help=meaning)
    export = NewExport()
    if source == _UPDATE:
        with st.container(horizontal=True):
            start = new_start(plan.instance, batch)
    elif (export := uploaded(plan.instance, client().attached(batch, "choices") or {})).problems:
        fresh = export.problems[0]
        start = fresh.clock.start if fresh.clock else fresh.start
    else:
        st.button("Solve", type="primary", disabled=True, width=160)
        return
    with explaining_refusals():
        Standing.at(plan, start)  # which refuses a start that is too early
        removed = removed_entries(plan.instance, start, batch)
        entries, orders = added_events(routed, start, batch)
        ran = as_it_ran(plan, entries)
        if source == _UPDATE:
            make = corrections(routed if ran is plan else Routed(ran), start, fixed_next, batch)
        else:
            make = partial(following, ran, one_list(export.problems), fixed_next)
        if st.button("Solve", type="primary", width=160):
            with st.spinner("Sending…"):
                plant = amended(plan, make(), [*entries, *(order() for order in orders)], removed)
                submit_after(progress, plan, plant, export)
