"""What differs between two plans: this one and the one that it follows, or one that is tried or changed by hand."""

from collections import Counter
from collections.abc import Container
from datetime import datetime

import streamlit as st

from dashboard.display import Columns, notice, of_one_kind, show_table, small
from dashboard.queue_access import client
from dashboard.routed import Routed
from dashboard.routes import page_for
from dashboard.words import lateness, objective_name
from solver import Result
from solver.exports.rows import days_late_in, titled
from solver.model.problem import Problem
from solver.model.quantities import counted
from solver.model.worktime import parse_iso
from solver.planning.comparison import Comparison, Planned, changed_dates, planned_jobs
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


def outcome(routed: Routed, comparison: Comparison) -> str:
    """Sums a comparison up, as in "saves 3 hours of tardiness (20%). Less late: 2 orders."."""
    what = objective_name(routed.plant).lower()
    saving = comparison.saving
    if saving:
        share = f" ({abs(saving) / comparison.before:,.0%})" if comparison.before else ""
        total = f"{'saves' if saving > 0 else 'adds'} {routed.amount(abs(saving))} of {what}{share}."
    else:
        total = f"leaves the {what} as it is."
    better = sum(each.late < each.late_before for each in comparison.effects)
    worse = len(comparison.effects) - better
    harmless = len(comparison.moved) - len(comparison.effects)
    counts = {"Less late": better, "More late": worse, "Moved, and still on time": harmless}
    orders = [f"{title}: {counted(count, 'order')}." for title, count in counts.items() if count > 0]
    return " ".join([total, *(orders or ["No order's date moves."])])


def effects_table(routed: Routed, comparison: Comparison, most_rows: int = 10, first: int | None = None) -> None:
    """Lists the orders shown whose dates move: the order `first`, and then those whose lateness changes most."""
    plant = routed.plant
    effects = [each for each in comparison.moved if routed.is_shown[routed.number[each.job]]]
    if not effects:
        return
    effects.sort(key=lambda each: (routed.number[each.job] != first, -abs(each.late - each.late_before)))
    dues = [plant.due_of(routed.number[each.job]) for each in effects]
    change = titled("Change in lateness", routed.unit)
    states = [lateness(plant, due, each.finish, each.late) for each, due in zip(effects, dues, strict=True)]
    columns: Columns = [
        ("Order", [each.job for each in effects]),
        ("Due", of_one_kind(plant, dues)),
        ("Was ready", [each.finish_before for each in effects]),
        ("Now ready", [each.finish for each in effects]),
        ("It is now", states),
        (change, [round(routed.shown(each.late - each.late_before), 2) or None for each in effects]),
    ]
    show_table(columns, most_rows, signed=change)
