"""What differs from the plan that this one follows."""

from collections import Counter
from collections.abc import Container, Sequence
from datetime import datetime

import streamlit as st

from dashboard.charts.style import titled
from dashboard.display import notice, show_table, small
from dashboard.job_table import Columns
from dashboard.queue_access import client
from dashboard.routes import page_for
from dashboard.words import days_late, figure, when
from solver import Plant, Result
from solver.model.quantities import counted
from solver.model.worktime import Clock, parse_iso
from solver.planning.changes import Change, Planned, changed_dates, changes_between, planned_jobs


def changes_panel(batch: str, results: Sequence[Result], only: Container[str] | None = None) -> None:
    """Lists the orders that are new, gone or moved since the earlier plan, and links to that plan.

    `only` names the orders that pass a filter.
    """
    earlier = client().attached(batch, "earlier")
    if not earlier:
        notice("This batch follows no earlier plan.")
        return
    instance = results[0].instance
    is_routed = isinstance(instance, Plant)
    before = [Planned(*job) for job in earlier["jobs"]]
    after = planned_jobs(results)
    changes = changed_dates(before, after, instance.clock) if is_routed else changes_between(before, after)
    if only is not None:
        changes = [change for change in changes if change.after and change.after.job in only]
    moved = sum(change.has_moved for change in changes)
    kinds = Counter(change.kind for change in changes)
    moved_only = "moved, but no more or less late"
    counts = "; ".join(
        f"{count:,} {moved_only if kind == 'Moved' else str(kind).lower()}" for kind, count in kinds.items()
    )
    order = f"{counted(moved, 'order')} moved" if moved else "The earlier sequence is kept"
    if is_routed:
        order = (
            f"{counted(moved, 'order')} now {'has' if moved == 1 else 'have'} another ready date"
            if moved
            else "No order's date moved"
        )
    notice(f"{order}.\nAll changes: {counts}." if counts else f"{order}.")
    if changes:
        unit = "hours" if instance.clock else instance.unit
        jobs = [job for change in changes if (job := change.after or change.before)]
        columns = [("Order", [job.job for job in jobs]), ("Change", [change.kind or "" for change in changes])]
        columns += [("Machine", [job.machine for job in jobs])] if len({job.machine for job in jobs}) > 1 else []
        figures: Columns = [
            ("Moved", [] if is_routed else list(map(_move, changes))),
            ("Was ready", [_finish(change.before) for change in changes]),
            ("Now ready", [_finish(change.after) for change in changes]),
            ("Days late", [_days_late(instance.clock, change.after) for change in changes]),
            (titled("Late by", unit), [change.after and (round(change.after.late, 2) or None) for change in changes]),
            (titled("Difference", unit), [_signed(change.delay) for change in changes]),
        ]
        show_table(
            [*columns, *((title, cells) for title, cells in figures if any(cells))],
            height="content" if len(changes) <= 15 else 560,
        )
    if {change.before for change in changes} - {None, *before}:
        small("The plant's hours have changed. The difference counts both plans' lateness in the new working hours.")
    st.page_link(page_for("batch"), label="Open the earlier plan", query_params={"id": earlier["batch"]})


def _move(change: Change) -> str:
    before = change.before
    after = change.after
    if not (change.has_moved and before and after):
        return ""
    return f"place {before.place} → {after.place}" if before.machine == after.machine else f"from {before.machine}"


def _days_late(clock: Clock | None, job: Planned | None) -> int | None:
    if not (clock and job and job.late and job.due):
        return None
    return days_late(clock.week, parse_iso(job.due), datetime.fromisoformat(str(job.finish))) or None


def _signed(delay: float) -> str:
    return "+" * (delay > 0) + figure(delay) if delay else ""


def _finish(job: Planned | None) -> str:
    if not job:
        return ""
    return when(datetime.fromisoformat(job.finish) if isinstance(job.finish, str) else job.finish)
