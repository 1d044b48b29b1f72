"""The table of all jobs, with their ready dates and the result's downloads."""

import streamlit as st

from dashboard.display import Columns, of_one_kind, show_table
from dashboard.downloads import batch_file, download, export_buttons, print_button
from dashboard.routed import Routed
from dashboard.views.result.lists import dispatch_page
from dashboard.words import Units
from solver import Result
from solver.certificates.making import certificate, obstacle
from solver.exports import export
from solver.exports.rows import days_late_in, titled
from solver.model.lineup import Lineup
from solver.model.plant.small_plant import as_plan
from worker.store.batches import Progress


def schedule_panel(jobs: Lineup, routed: Routed | None, stored: Result, progress: Progress) -> None:
    """Lists one machine's jobs in their sequence, or a plant's orders with the worst first."""

    def page(origin: str) -> str:
        return dispatch_page(routed or Routed(as_plan(stored)), stored.name, origin)

    with st.container(horizontal=True):
        if not routed or routed.is_one_machine:
            print_button("Page to print", progress, stored.name, page)
        export_buttons(progress, stored.name, lambda kind, _: export([stored], kind), summaries=False)
        if stored.status == "optimal" and not obstacle(stored.instance):
            meaning = "A proof that this order is optimal, which anyone can check with `dueline verify`."
            name = batch_file(progress, stored.name, "certificate", "json")
            download("Certificate", lambda: certificate(stored), name, help=meaning)
    show_table(table_of(jobs, routed), most_rows=30)


def table_of(jobs: Lineup, routed: Routed | None) -> Columns:
    """Returns all columns that these jobs could have. Most are empty in any one list."""
    problem = jobs.result.instance
    units = Units(problem)
    if routed and not routed.is_one_machine:
        spare = [
            routed.cell(routed.routes.tally.delay(finish, due)) if problem.due_of(job) is not None else None
            for job, finish, due in zip(jobs.jobs, jobs.times.finish.tolist(), jobs.due.tolist(), strict=True)
        ]
        machines = list(map(routed.plan.machine_of, jobs.jobs)) if routed.has_own_lists else []
        columns: Columns = [("Order", jobs.names), *date_columns(jobs)]
        columns += [(titled("To spare", routed.working_unit), spare), ("Machine", machines)]
    else:
        columns = [
            ("Place", [] if routed and routed.only else range(1, len(jobs) + 1)),
            ("Job", jobs.names),
            (titled("Duration", problem.unit), list(map(problem.in_units, jobs.work))),
            *date_columns(jobs, with_start=True),
        ]
    if routed:
        begun = (any(map(routed.is_running, routed.plant.steps_of(job))) for job in jobs.jobs)
        columns.append(("Under way", ["Yes" if is_begun else "" for is_begun in begun]))
        columns.append(("Firm", ["Firm" if routed.plant.jobs[job].firm else "" for job in jobs.jobs]))
    return [
        *columns,
        ("Weight", jobs.weights if problem.is_weighted else []),
        ("Late by × weight", [units.shown(cost) or None for cost in jobs.costs] if problem.is_weighted else []),
        ("Family", jobs.families or []),
        (titled("Changeover", problem.unit), [problem.in_units(tick) or None for tick in jobs.times.changeover]),
        ("Earliest start", [problem.time_at(tick, ending=False) if tick else None for tick in jobs.release.tolist()]),
        ("Must follow", [", ".join(problem.names[other] for other in others) for others in jobs.after]),
        ("Held first on its machine", ["Yes" if is_fixed else "" for is_fixed in jobs.is_fixed]),
        *jobs.own.items(),
    ]


def date_columns(jobs: Lineup, *, with_start: bool = False) -> Columns:
    """Returns each job's due date, finish and lateness."""
    problem = jobs.result.instance
    units = Units(problem)
    dues = list(map(problem.due_of, jobs.jobs))
    finishes = [problem.time_at(tick, ending=True) for tick in jobs.times.finish.tolist()]
    late = jobs.times.tardiness.tolist()
    return [
        ("Due", of_one_kind(problem, dues)),
        ("Start", [problem.time_at(tick, ending=False) for tick in jobs.times.start.tolist() if with_start]),
        ("Ready", finishes),
        ("Days late", [days_late_in(problem, *job) or None for job in zip(dues, finishes, late, strict=True)]),
        (titled("Late by", units.working_unit), list(map(units.cell, late))),
    ]
