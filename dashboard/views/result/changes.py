"""What differs between two plans: this one and the one that it follows, or one that is tried or changed by hand."""

from collections import Counter
from collections.abc import Container

import streamlit as st

from dashboard.display import Columns, notice, of_one_kind, show_table
from dashboard.queue_access import client
from dashboard.routed import Routed
from dashboard.routes import page_for
from dashboard.words import Units, objective_name
from solver import Result
from solver.exports.rows import days_late_in, titled
from solver.model.problem import Problem
from solver.model.quantities import counted
from solver.planning.comparison import Comparison, Effect, Planned, changed_dates, planned_jobs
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
    changes = changed_dates(before, planned_jobs(result), 3600 / problem.clock.unit_seconds if problem.clock else 1)
    if only is not None:
        changes = [change for change in changes if change.finish is not None and change.job in only]
    moved = sum(change.is_in_both and change.finish != change.finish_before for change in changes)
    kinds = Counter(change.kind for change in changes)
    moved_only = "moved, but no more or less late"
    counts = "; ".join(f"{count:,} {moved_only if kind == 'Moved' else kind.lower()}" for kind, count in kinds.items())
    dates = f"{counted(moved, 'order')} now {'has' if moved == 1 else 'have'} another ready date."
    notice((dates if moved else "No order's date moved.") + (f"\nAll changes: {counts}." if counts else ""))
    _table(problem, changes, 15)
    st.page_link(page_for("batch"), label="Open the earlier plan", query_params={"id": earlier["batch"]})


def outcome(routed: Routed, comparison: Comparison) -> str:
    """Sums a comparison up, as in "saves 3 hours of tardiness (20%). Less late: 2 orders."."""
    what = objective_name(routed.plant).lower()
    saving = comparison.saving
    if saving:
        share = f" ({abs(saving) / comparison.before:,.0%})" if comparison.before else ""
        total = f"{'saves' if saving > 0 else 'adds'} {routed.amount(abs(saving))} of {what}{share}."
    else:
        total = f"leaves the {what} as it is."
    better = sum(each.delay < 0 for each in comparison.effects)
    worse = len(comparison.effects) - better
    harmless = len(comparison.moved) - len(comparison.effects)
    counts = {"Less late": better, "More late": worse, "Moved, and still on time": harmless}
    orders = [f"{title}: {counted(count, 'order')}." for title, count in counts.items() if count > 0]
    return " ".join([total, *(orders or ["No order's date moves."])])


def effects_table(routed: Routed, comparison: Comparison, most_rows: int = 10, first: int | None = None) -> None:
    """Lists the orders shown whose dates move: the order `first`, and then those whose lateness changes most."""
    effects = [each for each in comparison.moved if routed.is_shown[routed.number[each.job]]]
    effects.sort(key=lambda each: (routed.number[each.job] != first, -abs(each.delay)))
    _table(routed.plant, effects, most_rows)


def _table(problem: Problem, effects: list[Effect], most_rows: int) -> None:
    units = Units(problem)
    difference = titled("Difference", units.unit)
    columns: Columns = [
        ("Order", [each.job for each in effects]),
        ("Change", [each.kind for each in effects]),
        ("Due", of_one_kind(problem, [each.due for each in effects])),
        ("Was ready", [each.finish_before for each in effects]),
        ("Now ready", [each.finish for each in effects]),
        ("Days late", [days_late_in(problem, each.due, each.finish, each.late) or None for each in effects]),
        (titled("Late by", units.working_unit), [round(units.shown(each.late), 2) or None for each in effects]),
        (difference, [round(units.shown(each.delay), 2) or None for each in effects]),
    ]
    if effects:
        show_table(columns, most_rows, signed=difference)
