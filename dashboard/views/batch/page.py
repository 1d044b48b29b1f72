"""Only the live part polls. The instance below it is redrawn when its own result changes, and so keeps its zoom."""

from collections.abc import Callable

import streamlit as st

from dashboard.display import heading, show_refusals, small, tabs
from dashboard.queue_access import POLL_SECONDS, client, explain_outage, warn_without_workers
from dashboard.user_time import stamp
from dashboard.views.batch.actions import actions
from dashboard.views.batch.benchmark_view import LEAST_INSTANCES, against_optima, benchmark_charts
from dashboard.views.batch.compare import compare_methods
from dashboard.views.batch.plans import is_plant_batch
from dashboard.views.batch.plant_view import plant_view
from dashboard.views.batch.results import results_table
from dashboard.views.instance.page import instance_view, shown_states
from dashboard.views.selection import selected_task, unselect
from dashboard.words import method_title, time_span
from solver.model.quantities import counted
from worker import QueueError
from worker.errors import NoSuchBatch
from worker.store.batches import Progress


def batch_page() -> None:
    progress = client().progress(st.query_params.get("id", ""))
    settings = progress.settings
    task, is_plant = selected_task(settings), is_plant_batch(progress)
    left, right = st.columns([1, 1], vertical_alignment="center")
    with left:
        heading(settings.title)
        methods = ", ".join(map(method_title, settings.methods))
        small(f"{stamp(progress.created)} · {methods} · batch {progress.batch}")
    with right:
        actions(progress, is_plant=is_plant)
    with st.container():
        show_refusals(client().refusals(progress.batch))

    details = [] if task is None else client().details(progress.batch, settings.instance_of(task))
    with st.container():
        live = st.fragment(_live_part, run_every=None if progress.ended else POLL_SECONDS)
        live(progress, task, shown_states([detail.row for detail in details]), is_plant)
    with st.container():
        if task is not None:
            instance_view(progress, details, task)


def _live_part(drawn: Progress, task: int | None, drawn_states: object, is_plant: bool) -> None:
    try:
        progress = client().progress(drawn.batch)
        tasks = range(0) if task is None else drawn.settings.tasks_of(drawn.settings.instance_of(task))
        states = shown_states(client().rows(drawn.batch, tasks.start, tasks.stop))
        if progress.state != drawn.state or selected_task(drawn.settings) != task or states != drawn_states:
            st.rerun()
        with st.container():
            if not (is_plant and progress.state == "finished" and not progress.failed):
                _progress_bar(progress)
        if is_plant and task is None:
            plant_view(progress, _tables(progress, task))
        elif is_plant:
            if st.button("← All machines", type="tertiary"):
                unselect()
                st.rerun()
        elif progress.settings.instances > 1:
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


def _tables(progress: Progress, task: int | None) -> dict[str, Callable[[], None]]:
    tables = {"Results": lambda: results_table(progress, task)}
    return tables | ({"Compare methods": lambda: compare_methods(progress)} if progress.settings.methods[1:] else {})


def _results(progress: Progress, task: int | None) -> None:
    """The table is sent first, since it needs only a page of rows. The charts keep their place above it."""
    has_charts = progress.settings.instances >= LEAST_INSTANCES
    charts, optima = st.container(height=335 if has_charts else "content", border=False), st.container()
    tabs(_tables(progress, task), "batch-tab")
    if has_charts:
        with charts:
            benchmark_charts(progress)
    with optima:
        against_optima(progress)
