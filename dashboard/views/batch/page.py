"""Only the live part polls. The instance below it is redrawn when its own result changes, and so keeps its zoom."""

from datetime import datetime

import streamlit as st

from dashboard.display import heading, show_refusals, small
from dashboard.queue_access import POLL_SECONDS, client, explain_outage, warn_without_workers
from dashboard.views.batch.actions import actions
from dashboard.views.batch.compare import compare_methods
from dashboard.views.batch.results import results_table
from dashboard.views.instance.page import instance_view, shown_states
from dashboard.views.selection import selected_task
from dashboard.words import method_title, time_span
from solver.quantities import counted
from worker import QueueError
from worker.errors import NoSuchBatch
from worker.store.batches import Progress


def batch_page() -> None:
    progress = client().progress(st.query_params.get("id", ""))
    settings = progress.settings
    task = selected_task(settings)
    left, right = st.columns([3, 2], vertical_alignment="center")
    with left:
        heading(settings.title)
        submitted = datetime.fromtimestamp(progress.created).astimezone()
        methods = ", ".join(map(method_title, settings.methods))
        small(f"{submitted:%d %b %Y, %H:%M %Z} · {methods} · batch {progress.batch}")
    with right:
        actions(progress)
    with st.container():
        show_refusals(client().refusals(progress.batch))

    details = [] if task is None else client().details(progress.batch, settings.instance_of(task))
    with st.container():
        live = st.fragment(_live_part, run_every=None if progress.ended else POLL_SECONDS)
        live(progress, task, shown_states([detail.row for detail in details]))
    with st.container():
        if task is not None:
            instance_view(progress, details, task)


def _live_part(drawn: Progress, task: int | None, drawn_states: object) -> None:
    try:
        progress = client().progress(drawn.batch)
        tasks = range(0) if task is None else drawn.settings.tasks_of(drawn.settings.instance_of(task))
        states = shown_states(client().rows(drawn.batch, tasks.start, tasks.stop))
        if progress.state != drawn.state or selected_task(drawn.settings) != task or states != drawn_states:
            st.rerun()
        with st.container():
            _progress_bar(progress)
        if progress.settings.instances > 1:
            _results(progress, task)
    except NoSuchBatch:
        st.rerun()
    except QueueError as error:
        explain_outage(error)


def _progress_bar(progress: Progress) -> None:
    parts = [f"{progress.finished:,} of {progress.total:,} done", f"{progress.proven:,} proven best"]
    parts += [f"{progress.failed:,} failed"] if progress.failed else []
    if progress.ended:
        ending = "Cancelled after" if progress.state == "cancelled" else "Finished in"
        if progress.settings.instances > 1 or progress.state == "cancelled":
            st.write(" · ".join([f"**{ending} {time_span(progress.seconds)}**", *parts]))
        return
    workers = len(client().workers())
    if progress.state == "cancelling":
        parts.append("cancelling…")
    elif progress.seconds_left and workers:
        parts.append(f"about {time_span(progress.seconds_left)} left")
    st.progress(progress.finished / progress.total, " · ".join([*parts, f"{counted(workers, 'worker')} online"]))
    warn_without_workers(workers)


def _results(progress: Progress, task: int | None) -> None:
    if len(progress.settings.methods) == 1:
        results_table(progress, task)
        return
    table, comparison = st.tabs(["Results", "Compare methods"], key="batch-tab", on_change="rerun")
    if comparison.open:
        with comparison:
            compare_methods(progress)
    else:
        with table:
            results_table(progress, task)
