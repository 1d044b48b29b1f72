"""The batch's buttons. They stay outside the polling fragment, where pop-ups stop responding."""

from functools import partial

import streamlit as st

from dashboard.downloads import export_buttons
from dashboard.queue_access import client, explaining_refusals
from dashboard.routes import page_for
from dashboard.views.batch.compare import OPTIMA
from solver.exports import export
from solver.reading.optima import read_optima
from solver.solving import DEFAULT_TIME_LIMIT
from worker import Client
from worker.following import is_one_plan
from worker.store.batches import Progress


def actions(progress: Progress) -> None:
    """Shows the buttons that fit the batch's state."""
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
        if not is_one_plan(queue, progress):
            _optima_button(batch)
        elif progress.ended and progress.finished > progress.failed and st.button("Plan again", type="primary"):
            st.switch_page(page_for("again"), query_params={"id": batch})
        with st.popover("Export"):
            if not progress.ended:
                st.caption("The batch is running, so these hold the results so far.")
            export_buttons(progress, progress.settings.title, partial(_export, queue, batch), summaries=True)
        with st.popover("Delete"):
            st.write("Delete this batch and all its results?")
            if st.button("Delete for good", type="primary"):
                with explaining_refusals():
                    queue.delete(batch)
                    st.switch_page(page_for("batches"))


def _export(queue: Client, batch: str, file_format: str, summary: bool) -> bytes:
    about = {"optima": queue.attached(batch, OPTIMA), "refusals": queue.refusals(batch)}
    return export(list(queue.results(batch)), file_format, summary=summary, **about)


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


def _optima_button(batch: str) -> None:
    """Lets the user attach a table of known optima to the batch, or remove it."""
    with st.popover("Known optima", help="Checks the results against a table of optima that you have."):
        file = st.file_uploader('A table with the columns "instance" and "optimum". It is kept with the batch.')
        with explaining_refusals():
            if file and st.session_state.get("optima-file") != file.file_id:
                client().attach(batch, OPTIMA, read_optima(file.name, file.getvalue()))
                st.session_state["optima-file"] = file.file_id
            if client().attached(batch, OPTIMA) and st.button("Remove them"):
                client().attach(batch, OPTIMA, None)
                st.rerun()
