"""Where the tardiness comes from: by job, over time, and by a column."""

import streamlit as st

from dashboard.charts.tardiness import MOST_ROWS, buildup, by_column, costs_and_title, ranked
from dashboard.display import heading, notice, small
from dashboard.routed import Routed
from solver.model.lineup import Lineup

WORST_SHOWN = 10


def tardiness_panel(jobs: Lineup, routed: Routed | None) -> None:
    """Breaks the tardiness of these jobs down."""
    if not jobs.times.cost.any():
        notice(_nothing_late(jobs))
        return
    costs, axis = costs_and_title(jobs)
    left, right = st.columns(2, gap="large")
    with left:
        heading("By job, worst first", 3)
        st.altair_chart(ranked(jobs.names, costs, axis))
        if (late := sum(map(bool, costs))) > MOST_ROWS:
            st.caption(f"The worst {MOST_ROWS} of {late:,} late jobs. The next tab lists them all.")
    columns = [*jobs.own.items(), *([("Family", jobs.families)] if jobs.families else [])]
    if routed and routed.has_own_lists and not routed.is_one_machine:
        columns.insert(0, ("Machine", [routed.plan.machine_of(job) or "" for job in jobs.jobs]))
    with right:
        heading("As it builds up along the schedule", 3)
        st.altair_chart(buildup(jobs))
        if columns:
            heading("By a column", 3)
            at = st.selectbox("Column", range(len(columns)), 0, lambda at: columns[at][0], label_visibility="collapsed")
            st.altair_chart(by_column(columns[at][1], costs, axis))


def worst_jobs(jobs: Lineup) -> None:
    """Ranks the few worst jobs, for a narrow column."""
    heading("Tardiness by job", 3)
    if not jobs.times.cost.any():
        small(_nothing_late(jobs))
        return
    costs, axis = costs_and_title(jobs)
    late = sum(map(bool, costs))
    small(axis + (f": the worst {WORST_SHOWN} of {late:,}" if late > WORST_SHOWN else ""))
    st.altair_chart(ranked(jobs.names, costs, axis, brief=WORST_SHOWN))


def _nothing_late(jobs: Lineup) -> str:
    return "No job that counts is late." if jobs.times.tardiness.any() else "No job is late."
