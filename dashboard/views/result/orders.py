"""The table of all jobs, with their ready dates and the result's downloads."""

import streamlit as st

from dashboard.charts.style import titled
from dashboard.dispatch_lists import dispatch_page
from dashboard.display import show_table
from dashboard.downloads import batch_file, download, export_buttons, print_button
from dashboard.routed import Routed
from dashboard.schedule_table import Columns, date_columns, shop_columns
from solver import Result
from solver.certificates.making import certificate, obstacle
from solver.exports import export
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
    problem = jobs.result.instance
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
    show_table([*columns, *shop_columns(jobs), *jobs.own.items()], most_rows=30)
