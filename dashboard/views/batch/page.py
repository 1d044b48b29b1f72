"""A batch's page: its progress, one open instance, and all results.

Only the progress and the results poll. The instance between them is redrawn when its own result changes, and so keeps
its place and its zoom.
"""

from contextlib import suppress
from functools import partial

import streamlit as st

from dashboard.display import heading, show_refusals, small, tabs
from dashboard.queue_access import POLL_SECONDS, client, explain_outage, explain_waiting
from dashboard.routes import ALL_RESULTS, selected_task
from dashboard.user_time import local
from dashboard.views.batch.actions import actions
from dashboard.views.batch.all_rows import all_rows
from dashboard.views.batch.compare import against_optima, benchmark_charts, compare_methods, study_table, verdict
from dashboard.views.batch.results import results_table
from dashboard.views.result.page import result_view, shown_states
from dashboard.words import method_title, time_span
from solver.comparing import LEAST_INSTANCES
from solver.model.quantities import counted
from worker import QueueError
from worker.errors import NoSuchBatch
from worker.store.batches import Progress

_FIRST_TASKS = 200  # where the first result is looked for, before all rows are read


def batch_page() -> None:
    """Shows the batch that the address names."""
    progress = client().progress(st.query_params.get("id", ""))
    settings = progress.settings
    task = _open_task(progress)
    left, right = st.columns([1, 1], vertical_alignment="center")
    with left, st.container(gap="xsmall"):
        heading(settings.title)
        methods = " and ".join(map(method_title, settings.methods))
        methods = counted(len(settings.methods), "method") if settings.methods[2:] else methods
        methods = "stored without a search" if client().attached(progress.batch, "origin") else methods
        small(f"{local(progress.created):%d %b %Y, %H:%M %Z} · {methods} · batch {progress.batch}")
    with right:
        actions(progress)
    with st.container():
        show_refusals(client().refusals(progress.batch))

    details = [] if task is None else client().details(progress.batch, settings.instance_of(task))
    every = None if progress.ended else POLL_SECONDS
    with st.container():
        states = shown_states([detail.row for detail in details])
        st.fragment(_live_part, run_every=every)(progress, task, states)
    with st.container():
        if task is not None:
            result_view(progress, details, task)
    with st.container():
        if settings.instances > 1:
            st.fragment(_all_results, run_every=every)(progress.batch, task)


def _open_task(progress: Progress) -> int | None:
    """The task in the address, or else the first result that this visit saw, so that later ones do not displace it."""
    task = selected_task(progress.settings)
    if task is not None:
        return task
    key = f"first-result-{progress.batch}"
    if st.session_state.get(key) is None:
        arrived = [row for row in client().rows(progress.batch, 0, _FIRST_TASKS) if row.total is not None]
        if not arrived and progress.finished > progress.failed:
            arrived = [row for row in all_rows(progress) if row.total is not None]
        # A result that is final and has late jobs shows the most.
        first = min(arrived, key=lambda row: (row.state == "solving", not row.total), default=None)
        st.session_state[key] = first.task if first else None
    kept: int | None = st.session_state[key]
    return kept


def _live_part(drawn: Progress, task: int | None, drawn_states: object) -> None:
    try:
        progress = client().progress(drawn.batch)
        settings = progress.settings
        tasks = range(0) if task is None else settings.tasks_of(settings.instance_of(task))
        states = shown_states(client().rows(drawn.batch, tasks.start, tasks.stop))
        if progress.state != drawn.state or _open_task(progress) != task or states != drawn_states:
            st.rerun()
        # These keep their height in a list of instances, so that the open one stays where it is.
        is_list = settings.instances > 1
        with st.container(gap=None):
            with st.container(key="batch-progress" if is_list else None):
                _progress_bar(progress)
            if settings.methods[1:]:
                with st.container(key="batch-verdict"):
                    verdict(progress)
    except NoSuchBatch:
        st.rerun()
    except QueueError as error:
        explain_outage(error)


def _progress_bar(progress: Progress) -> None:
    parts = [f"{progress.finished:,} of {progress.total:,} done"]
    if not progress.settings.methods[1:]:  # the count knows nothing of the bounds that methods share
        parts.append(f"{progress.proven:,} proven best")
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
    explain_waiting()


def _all_results(batch: str, task: int | None) -> None:
    with suppress(QueueError):  # the live part above explains an outage
        progress = client().progress(batch)
        if selected_task(progress.settings) not in (None, task):
            st.rerun()
        st.html(f'<h2 class="dl-heading" id="{ALL_RESULTS}" style="scroll-margin-top: 5rem">All results</h2>')
        views = {"Results": partial(results_table, progress, task)}
        if progress.settings.methods[1:]:
            views["Compare methods"] = partial(compare_methods, progress)
        views["By size and class"] = partial(study_table, progress)
        with st.container(key="all-results"):
            tabs(views, "batch-tab")
        with st.container():
            against_optima(progress)
        if progress.settings.instances >= LEAST_INSTANCES:
            with st.container(height=460, border=False):
                benchmark_charts(progress)
