"""What is proven, and the figures that a planner looks for first."""

import numpy as np
import streamlit as st

from dashboard.display import notice, saving_metric
from dashboard.words import amount, caveat, given_order, method_title, objective_name
from solver import solve
from solver.model.machine_result import MachineResult
from solver.model.result import BEST_FOUND, CANCELLED, MEMORY_LIMIT, TIME_LIMIT
from worker.store.batches import Detail

_STOPS = {
    TIME_LIMIT: "Time ran out before the end; “Run again” gives it more.",
    MEMORY_LIMIT: "The memory limit was reached; “Run again” can raise it.",
    CANCELLED: "It was cancelled before the end.",
}


def headline(detail: Detail) -> None:
    result = detail.result
    assert isinstance(result, MachineResult)
    instance = result.instance
    if result.status == "optimal":
        limits = caveat([instance])
        least = "total tardiness" if instance.shop.w is None else "weighted tardiness"
        notice(f"Proven best{limits}: no other order has less {least}.", "warning" if limits else "good")
    else:
        notice(_unproven(detail))

    clock = " Only working time counts." if instance.clock else ""
    total = amount(result.total_tardiness, instance.unit)
    with st.container(
        horizontal=True, gap="medium", horizontal_alignment="left" if instance.shop.changes else "distribute"
    ):
        if instance.shop.w is not None:
            weighted = amount(result.objective, instance.unit)
            st.metric(
                "Weighted tardiness",
                weighted,
                help=f"Each job's tardiness times its weight, added up.{clock}",
                width="content",
            )
        st.metric("Total tardiness", total, help=f"How late the jobs are, added up (ΣTj).{clock}", width="content")
        st.metric("Late jobs", f"{result.late_jobs:,} of {len(instance):,}", width="content")
        worst = amount(instance.in_units(result.timeline.tardiness.max()), instance.unit)
        st.metric("Worst job is late by", worst, help="The greatest tardiness (Tmax).", width="content")
        if instance.shop.changes:
            changeovers = result.timeline.changeover
            lost = amount(instance.in_units(changeovers.sum()), instance.unit)
            st.metric("Changeovers", f"{np.count_nonzero(changeovers):,}, taking {lost}", width="content")
        for method, label in (("as-given", given_order(instance)), ("edd", "due-date order")):
            _saving(result, solve(instance, method), label)


def _unproven(detail: Detail) -> str:
    result = detail.result
    assert isinstance(result, MachineResult)
    state = {"solving": "Still working.", "cancelled": _STOPS[CANCELLED]}.get(detail.row.state)
    stop = state or _STOPS.get(result.cut_short or "", f"“{method_title('exact')}” finds the best and proves it.")
    instance = result.instance
    if result.verdict.startswith(BEST_FOUND):
        saved = solve(instance, "as-given").total_ticks - result.total_ticks
        saving = f" It saves {amount(instance.cost_in_units(saved), instance.unit)} on the {given_order(instance)}." * (
            saved > 0
        )
        return f"Best found, not proven.{saving} {stop}"
    floor = f" No order can total less than {amount(result.lower_bound, instance.unit)}." if result.lower_bound else ""
    return f"This order is {result.verdict}.{floor} {stop}"


def _saving(result: MachineResult, baseline: MachineResult, label: str) -> None:
    saved, unit = baseline.total_ticks - result.total_ticks, result.instance.unit
    explanation = f"The {label} has a {objective_name(result.instance).lower()} of {amount(baseline.objective, unit)}."
    saving_metric(label, result.instance.cost_in_units(saved), baseline.objective, unit, explanation)
