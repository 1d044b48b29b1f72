"""What differs from the plan that this one follows."""

from collections import Counter
from collections.abc import Container
from datetime import datetime

import streamlit as st

from dashboard.charts.style import titled
from dashboard.display import notice, show_table, small
from dashboard.queue_access import client
from dashboard.routes import page_for
from dashboard.schedule_table import Columns
from solver import Result
from solver.exports.rows import days_late_in
from solver.model.problem import Problem
from solver.model.quantities import counted
from solver.model.worktime import parse_iso
from solver.planning.comparison import Planned, changed_dates, planned_jobs
from worker.store.batches import Progress


def changes_panel(progress: Progress, result: Result, only: Container[str] | None = None) -> None:
    """Lists the orders that are new, gone or moved since the earlier plan, and links to that plan.

    `only` names the orders that pass a filter.
    """
    earlier = client().attached(progress.batch, "earlier")
    problem = result.instance
    before = [Planned(*job) for job in earlier["jobs"]]
    if progress.settings.instances > 1:
        before = [job for job in before if job.machine in ("", problem.machine, problem.name)]
    changes = changed_dates(before, planned_jobs(result))
    if only is not None:
        changes = [change for change in changes if change.after and change.after.job in only]
    moved = sum(change.has_moved for change in changes)
    kinds = Counter(change.kind for change in changes)
    moved_only = "moved, but no more or less late"
    counts = "; ".join(
        f"{count:,} {moved_only if kind == 'Moved' else str(kind).lower()}" for kind, count in kinds.items()
    )
    dates = f"{counted(moved, 'order')} now {'has' if moved == 1 else 'have'} another ready date."
    notice((dates if moved else "No order's date moved.") + (f"\nAll changes: {counts}." if counts else ""))
    if changes:
        unit = "hours" if problem.clock else problem.unit
        columns: Columns = [
            ("Order", [job.job for change in changes if (job := change.after or change.before)]),
            ("Change", [change.kind for change in changes]),
            ("Was ready", [_finish(change.before) for change in changes]),
            ("Now ready", [_finish(change.after) for change in changes]),
            ("Days late", [_days_late(problem, change.after) for change in changes]),
            (titled("Late by", unit), [change.after and (round(change.after.late, 2) or None) for change in changes]),
            (titled("Difference", unit), [round(change.delay, 2) or None for change in changes]),
        ]
        show_table(columns, signed=titled("Difference", unit))
    if {change.before for change in changes} - {None, *before}:
        small("The plant's hours have changed. The difference counts both plans' lateness in the new working hours.")
    st.page_link(page_for("batch"), label="Open the earlier plan", query_params={"id": earlier["batch"]})


def _days_late(problem: Problem, job: Planned | None) -> int | None:
    finish = _finish(job)
    return days_late_in(problem, parse_iso(job.due), finish, job.late) or None if job and job.due and finish else None


def _finish(job: Planned | None) -> float | datetime | None:
    return job and (datetime.fromisoformat(job.finish) if isinstance(job.finish, str) else job.finish)
