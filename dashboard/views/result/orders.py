"""The table of all jobs, with their ready dates and the result's downloads."""

import streamlit as st

from dashboard.charts.style import titled
from dashboard.display import file_name, show_table
from dashboard.downloads import download, export_buttons, print_button
from dashboard.print_page import dispatch_page
from dashboard.routed import Routed
from dashboard.schedule_table import Columns, date_columns, filled, shop_columns
from solver import Result
from solver.certificates.making import certificate, obstacle
from solver.exports import export
from solver.model.lineup import Lineup
from solver.model.plant.small_plant import as_plan
from solver.model.problem import ints


def schedule_panel(jobs: Lineup, routed: Routed | None, stored: Result) -> None:
    """Lists one machine's jobs in their sequence, or a plant's orders with the worst first."""

    def page(origin: str) -> str:
        return dispatch_page(routed or Routed(as_plan(stored)), stored.name, origin)

    with st.container(horizontal=True):
        if not routed or routed.is_one_machine:
            print_button("Page to print", stored.name, page)
        export_buttons(stored.name, lambda kind, _: export([stored], kind), "instance", summaries=False)
        if stored.status == "optimal" and not obstacle(stored.instance):
            meaning = "A proof that this order is optimal, which anyone can check with `dueline verify`."
            name = file_name(stored.name, "-certificate.json")
            download("Certificate", lambda: certificate(stored), name, help=meaning)
    columns: Columns
    if routed and not routed.is_one_machine:
        columns = [("Order", jobs.names), *date_columns(jobs), *_plant_columns(jobs, routed)]
    else:
        problem = jobs.result.instance
        columns = [
            ("Place", [] if routed and routed.only else range(1, len(jobs) + 1)),
            ("Job", jobs.names),
            (titled("Duration", problem.unit), list(map(problem.in_units, jobs.work))),
        ]
        starts = [problem.time_at(tick, ending=False) for tick in jobs.times.start]
        due, *outcome = date_columns(jobs)
        columns = [*filled(columns), due, ("Start", starts), *outcome]
    firm = filled([("Firm", ["Firm" if routed.plant.jobs[job].firm else "" for job in jobs.jobs])]) if routed else []
    show_table([*columns, *firm, *shop_columns(jobs), *jobs.own.items()], most_rows=30)


def _plant_columns(jobs: Lineup, routed: Routed) -> Columns:
    spare = ints(map(routed.routes.tally.delay, jobs.times.finish.tolist(), jobs.due.tolist()))
    spare[[routed.plant.jobs[job].due is None for job in jobs.jobs]] = 0
    machines = list(map(routed.plan.machine_of, jobs.jobs)) if routed.has_own_lists else []
    return filled([(titled("To spare", routed.working_unit), list(map(routed.cell, spare))), ("Machine", machines)])
