"""Puts a result's page together, with a tab for each view that applies to it.

A planner's tabs need a plant. One machine's list becomes a small one if it has dates, or when the user asks for them.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from dashboard.display import as_label, heading, notice, one_of, show_notes, small, tabs
from dashboard.queue_access import POLL_SECONDS, client, explaining_outages, explaining_refusals
from dashboard.routed import Routed
from dashboard.routes import ALL_RESULTS, JUST_PICKED, TAB, select_task
from dashboard.views.result import sequence
from dashboard.views.result.by_hand import EditedPlan, draft_of, draft_panel
from dashboard.views.result.change_fields import in_words
from dashboard.views.result.changes import changes_panel
from dashboard.views.result.choosing import filtered
from dashboard.views.result.headline import headline
from dashboard.views.result.lists import lists_panel
from dashboard.views.result.load import load_panel
from dashboard.views.result.orders import schedule_panel
from dashboard.views.result.plan import plan_panel
from dashboard.views.result.promise import promise_panel
from dashboard.views.result.steps import saratov_steps
from dashboard.views.result.tardiness import tardiness_panel
from dashboard.views.result.trials import trials_panel
from dashboard.views.result.why_late import late_panel
from dashboard.views.visit import KEPT, remembered
from dashboard.words import method_title
from solver import Plant
from solver.exports.summary import sharing_bounds
from solver.formatting import is_warning
from solver.model.lineup import Lineup, lineup
from solver.model.plant.small_plant import counts_alike
from solver.model.problem import Problem
from solver.model.quantities import counted
from solver.planning import record
from worker import QueueError
from worker.following import BY_HAND
from worker.store.batches import Detail, Progress, Row
from worker.store.records import Settings

Views = dict[str, Callable[[], None]]

_MOST_ENTRIES = 6
_LONGEST_UNASKED = 5_000  # jobs, beyond which making the plant would hold the page up


def shown_states(rows: list[Row]) -> list[object]:
    """Returns what changes when the view is out of date: a result has come, or a plant's plan has improved."""
    return [(row.state, row.label.operations and (row.cost, row.bound)) for row in rows]


def result_view(progress: Progress, details: list[Detail], task: int) -> None:
    """Shows one task's result, below the controls that lead to the batch's other instances and methods."""
    row, result, _ = detail = _with_best_bound(details, task)
    with st.container():
        _scroll_here_if_just_picked()
    with st.container(horizontal=True, vertical_alignment="center"):
        _title_and_neighbours(progress.settings, row)
        has_tools = bool(result and _has_planners_tools(result.instance))
    with st.container():
        if row.error:
            notice(f"This solve failed. {row.error}", "error")
        elif not result:
            notice("Cancelled before its turn." if row.state == "cancelled" else "Waiting for a worker.")
    if result:
        st.fragment(_Page(progress, details, detail).draw)(has_tools)  # so that a click does not load the result again


class _Page:
    """A stored result, and what a visit makes of it."""

    def __init__(self, progress: Progress, details: list[Detail], detail: Detail) -> None:
        assert detail.result
        self._progress = progress
        self._details = details
        self._detail = detail
        self._stored = detail.result
        self._key = f"{progress.batch}-{detail.row.task}"
        # A list's search improves too often to redraw the page each time, so only some parts of it follow.
        self._is_live = detail.row.state == "solving" and not detail.row.label.operations

    def draw(self, has_tools: bool) -> None:
        """Shows the result, with any changes that were made to it by hand in this visit."""
        with explaining_outages():
            version = self._detail.row, self._stored.best_bound_ticks
            draft = draft_of(self._progress, self._key, version, self._stored) if has_tools else None
            whole = remembered("whole-plan", draft.plan, lambda: Routed(draft.plan)) if draft else None
            with st.container():
                self._top(draft, whole)
            with st.container(horizontal=True):
                routed = filtered(whole, self._key) if whole else None
                _how_it_was_read(self._stored.instance)
            tabs(self._views(draft, routed), TAB, "query-params")

    def _top(self, draft: EditedPlan | None, whole: Routed | None) -> None:
        is_changed = bool(draft and draft.changes)
        origin = BY_HAND.sentence if is_changed else client().attached(self._progress.batch, "origin")
        knows_optimum = not is_changed and any(each.row.state == "optimal" for each in self._details)

        def draw(detail: Detail) -> None:
            shown = draft.plan if draft and (is_changed or detail.row.label.operations) else detail.result
            assert shown
            headline(shown, whole, detail.row.state, origin, knows_optimum=knows_optimum)

        self._live(draw)
        show_notes(self._stored.caveats)
        if whole and (said := [each for each in record.entries(whole.plant, only_said=True) if each.kind != "lock"]):
            sentences = [f"{in_words(whole.plant, each)}." for each in said[:_MOST_ENTRIES]]
            small(" ".join(sentences) + " …" * bool(said[_MOST_ENTRIES:]))
        if self._is_live and st.button("Redraw with the latest sequence", help="The charts hold still meanwhile."):
            st.rerun()
        if draft and origin and not is_changed and draft.plan.status != "optimal":
            with explaining_refusals():
                draft.search_button()

    def _live(self, draw: Callable[[Detail], None]) -> None:
        def latest() -> None:
            task = self._detail.row.task
            details = self._details
            with suppress(QueueError):  # the batch's own live part explains an outage
                details = client().details(self._progress.batch, self._progress.settings.instance_of(task))
            draw(_with_best_bound(details, task))

        if self._is_live:
            st.fragment(latest, run_every=2 * POLL_SECONDS)()
        else:
            draw(self._detail)

    def _jobs(self, routed: Routed | None) -> Lineup:
        """Returns the jobs shown: in their sequence on one machine, and in a plant the worst first."""
        if not routed:
            return remembered("lineup", self._stored, lambda: lineup(self._stored))
        order = [job for job in routed.plan.order if routed.is_shown[job]] if routed.is_one_machine else routed.jobs
        return remembered("lineup", routed, lambda: lineup(routed.plan, order))

    def _views(self, draft: EditedPlan | None, routed: Routed | None) -> Views:
        progress = self._progress
        stored = self._stored
        key = self._key
        jobs = partial(self._jobs, routed)
        has_routes = stored.instance.size > len(stored.instance)
        views: Views = {}
        if remembered("follows", key, lambda: bool(client().attached(progress.batch, "earlier"))):
            only = set(jobs().names) if routed and routed.only else None
            views["What changed"] = lambda: changes_panel(progress, routed.plan if routed else stored, only)
        views["Gantt chart"] = lambda: sequence.gantt_panel(jobs(), key, fitted=progress.settings.instances > 1)
        views["Tardiness"] = lambda: tardiness_panel(jobs(), routed)
        views["Orders" if has_routes else "Schedule"] = lambda: schedule_panel(jobs(), routed, stored, progress)
        if draft and routed:
            views["Why late"] = lambda: late_panel(routed, key)
            if len(routed.queues) > 1:
                views["Load"] = lambda: load_panel(routed, key)
            views["What would help"] = lambda: trials_panel(routed, draft)
            views["Promise an order"] = lambda: promise_panel(routed, draft)
            views["Dispatch lists"] = lambda: lists_panel(routed, draft)
        if not routed or routed.has_own_lists:
            results = [each.result for each in self._details if each.result]
            views["Compare sequences"] = lambda: sequence.comparison_panel(results, routed, key)
            views["Saratov's steps"] = lambda: saratov_steps(sequence.on_one_machine([stored], routed, key)[0], key)
        if stored.is_searched and (self._is_live or self._detail.history):
            views["Progress"] = lambda: self._live(sequence.proof_panel)
        if not (draft and routed):
            return views

        def below_draft(draw: Callable[[], None]) -> None:
            with st.container():
                draft_panel(routed, draft, is_brief=True)
            draw()

        views = {name: partial(below_draft, draw) for name, draw in views.items()}
        return views | {"Gantt chart": lambda: plan_panel(routed, jobs, draft)}


def _how_it_was_read(problem: Problem) -> None:
    if problem.notes:
        warnings = sum(map(is_warning, problem.notes))
        title = "How the list was read" + f": {counted(warnings, 'warning')}" * bool(warnings)
        with st.expander(title, expanded=bool(warnings)):
            show_notes(problem.notes)


def _has_planners_tools(problem: Problem) -> bool:
    """A plant has them, and so has a list with dates. For any other list it shows a switch."""
    if isinstance(problem, Plant) or (problem.clock and counts_alike(problem) and len(problem) <= _LONGEST_UNASKED):
        return True
    meaning = "Adds changes by hand, why jobs are late, trials, promised dates and dispatch lists."
    return st.toggle("Planner's tools", key="planner-tools", help=meaning, **KEPT)


def _title_and_neighbours(settings: Settings, row: Row) -> None:
    task = row.task
    if settings.instances > 1 or not settings.title.startswith(row.label.name):
        with st.container(width="content"):
            heading(row.label.machine or row.label.name, 2)
    if settings.instances > 1:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
            for label, other in (("Previous", task - len(settings.methods)), ("Next", task + len(settings.methods))):
                st.button(label, disabled=not 0 <= other < settings.tasks, on_click=select_task, args=(settings, other))
            place = f"{settings.instance_of(task) + 1:,} of {settings.instances:,}"
            link = f'<a href="#{ALL_RESULTS}">All results ↓</a>'
            st.html(f'<span class="dl-small">{place} · {link}</span>', width="content")
    if settings.methods[1:]:
        switch = f"method-of-{task}"
        tasks = settings.tasks_of(settings.instance_of(task))
        titles = {other: as_label(method_title(settings.method_of(other))) for other in tasks}
        one_of("Method", titles, task, key=switch, on_change=lambda: select_task(settings, st.session_state[switch]))


def _with_best_bound(details: list[Detail], task: int) -> Detail:
    at = [each.row.task for each in details].index(task)
    return details[at]._replace(result=[*sharing_bounds((each.result for each in details), len(details))][at])


def _scroll_here_if_just_picked() -> None:
    """The table stands below the instance, so a click on it would otherwise seem to do nothing."""
    if picked := st.session_state.pop(JUST_PICKED, None):
        scroll = "document.getElementById('instance')?.scrollIntoView({behavior: 'smooth', block: 'center'})"
        script = f"<script>setTimeout(() => {scroll}, 500) // {picked}</script>"
        st.html(
            f'<div id="instance" style="position: absolute; top: 20vh"></div>{script}', unsafe_allow_javascript=True
        )
