"""What a planner looks for first, and what is proven."""

import streamlit as st

from dashboard.display import as_label, notice, saving_metric
from dashboard.routed import Routed
from dashboard.words import amount, caveat, objective_name, shortened
from solver.model.result import CANCELLED, TIME_LIMIT

_MOST_NAMED = 3
_STOPS = {TIME_LIMIT: " “Run again” searches for longer.", CANCELLED: " The search was cancelled."}


def headline(routed: Routed, state: str) -> None:
    plan, plant = routed.plan, routed.plant
    with st.container(horizontal=True, gap="medium", horizontal_alignment="distribute"):
        st.metric("Late orders", f"{plan.late_jobs:,} of {len(plant):,}", width="content")
        clock = " Only the time counts in which some machine has hours." if plant.clock else ""
        meaning = (
            "Each order's tardiness times its weight, added up."
            if plant.is_weighted
            else "How late the orders are, added up."
        )
        name = "Weighted tardiness" if plant.is_weighted else "Total tardiness"
        st.metric(name, amount(plan.objective, plant.unit), help=meaning + clock, width="content")
        by_due_date = plant.cost_in_units(plan.due_date_ticks)
        explanation = (
            f"If each machine always took the order that is due first, it would be {amount(by_due_date, plant.unit)}."
        )
        saving = plant.cost_in_units(plan.due_date_ticks - plan.total_ticks)
        saving_metric("running by due date", saving, by_due_date, plant.unit, explanation)
        if bottleneck := routed.bottleneck:
            machine, why = bottleneck
            label = as_label(shortened(machine, 24))
            st.metric("Bottleneck", label, why, delta_color="off", delta_arrow="off", width="content")
    worst = [
        f"{shortened(plant.names[job])} by {routed.length(routed.times.tardiness[job])}"
        for job in routed.worst_first[:_MOST_NAMED]
        if routed.times.tardiness[job]
    ]
    news = f"The worst: {', '.join(worst)}.\n" if worst else ""
    limits, what = caveat([plant]), objective_name(plant).lower()
    if plan.status == "optimal":
        proof = f"Proven best{limits}: no plan has less {what}." if worst else f"No order is late{limits}."
        notice(news + proof, "warning" if limits else "good")
        return
    found = (
        "The best plan so far"
        if state == "solving"
        else "The best plan found"
        if plan.is_searched
        else "The rule's plan"
    )
    room = amount(plant.cost_in_units(plan.total_ticks - plan.bound_ticks), plant.unit)
    floor = f"No plan can get below {amount(plan.lower_bound, plant.unit)}, so a better one would save at most {room}."
    stop = " The search goes on." if state == "solving" else _STOPS.get(plan.cut_short or "", "")
    notice(
        f"{news}{found}{limits}. {floor if plan.bound_ticks else 'A better one may exist.'}{stop}",
        "warning" if limits else "info",
    )
