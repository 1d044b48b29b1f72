"""The batch's buttons. They stay outside the polling fragment, where pop-ups stop responding."""

import streamlit as st

from dashboard.downloads import export_buttons, print_button
from dashboard.print_page import print_page
from dashboard.queue_access import client, explaining_refusals
from dashboard.routes import page_for
from dashboard.views.batch.benchmark_view import optima_button
from dashboard.views.batch.plans import best_results
from solver.model.machine_result import MachineResult
from solver.solving import DEFAULT_TIME_LIMIT
from worker.store.batches import Progress


def actions(progress: Progress, *, is_plant: bool) -> None:
    """Shows the buttons that fit the batch's state. `is_plant` says that its instances are one plant's machines."""
    batch = progress.batch
    queue = client()
    with st.container(horizontal=True, horizontal_alignment="right"):
        if not progress.ended:
            if st.button("Cancel", disabled=progress.state == "cancelling", help="Keeps the best plans found so far."):
                with explaining_refusals():
                    queue.cancel(batch)
                    st.rerun()
        elif progress.could_improve:
            _search_longer(progress)
        if not is_plant and progress.settings.instances > 1:
            optima_button(batch)
        elif progress.ended and progress.finished > progress.failed and st.button("Plan again", type="primary"):
            st.switch_page(page_for("again"), query_params={"id": batch})
        if is_plant:
            results = [result for result in best_results(progress).values() if isinstance(result, MachineResult)]
            title = progress.settings.title
            print_button("Print", title, lambda origin: print_page(results, title, origin))
        with st.popover("Export"):
            if not progress.ended:
                st.caption("The batch is running, so these hold the results so far.")
            export_buttons(progress.settings.title, lambda: list(queue.results(batch)), "batch", summaries=True)
        with st.popover("Delete"):
            st.write("Delete this batch and all its results?")
            if st.button("Delete for good", type="primary"):
                with explaining_refusals():
                    queue.delete(batch)
                    st.switch_page(page_for("batches"))


def _search_longer(progress: Progress) -> None:
    with st.popover("Search longer"):
        st.write("Solves again what failed, was cancelled or ran out of time. The limits hold for each solve.")
        earlier = progress.settings.time_limit or DEFAULT_TIME_LIMIT
        limit = st.number_input("Time limit (s)", min_value=1, value=max(1, round(5 * earlier)))
        memory = st.number_input(
            "Memory limit (MB)", min_value=1, value=max(1, round(progress.settings.memory_limit_mb))
        )
        if st.button("Start the search", type="primary"):
            with explaining_refusals():
                client().rerun(progress.batch, limit, memory_limit_mb=memory)
                st.rerun()
