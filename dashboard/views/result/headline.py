"""What a planner looks for first, and what is proven."""

from typing import Any

import numpy as np
import streamlit as st

from dashboard.display import as_label, notice
from dashboard.routed import Routed
from dashboard.words import Units, capital, lateness_at, method_title, objective_name, shortened
from solver import Result, solve
from solver.formatting import first_few
from solver.model.lineup import lineup
from solver.model.machine_result import MachineResult
from solver.model.plant.plant_result import PlantResult
from solver.model.result import CANCELLED, MEMORY_LIMIT, TIME_LIMIT, says_nothing

_MOST_NAMED = 3
_STOPS = {
    TIME_LIMIT: "Time ran out before the end; “Search longer” gives it more.",
    MEMORY_LIMIT: "The memory limit was reached; “Search longer” can raise it.",
    CANCELLED: "It was cancelled before the end.",
}
_ALONE = "This machine was planned on its own, so any route or link to another machine is not kept. "


def headline(result: Result, routed: Routed | None, state: str, origin: str | None, *, knows_optimum: bool) -> None:
    """Shows the whole result in a few figures. `origin` says where a plan comes from that no search has made."""
    problem = result.instance
    missed = missed_commitments(routed) if routed else ""
    with st.container():
        if missed:
            notice(missed, "error")
    plant = routed if routed and not routed.is_one_machine else None
    with st.container(horizontal=True, gap="medium"):
        _totals(result)
        _savings(result)
        if not plant:
            jobs = lineup(result)
            days, _, worked = lateness_at(jobs, int(jobs.times.tardiness.argmax())).partition(" (")
            _metric("Worst job", days, worked.removesuffix(")") or None, help="The greatest tardiness (Tmax).")
        elif plant.bottleneck:
            _metric("Bottleneck", as_label(shortened(plant.bottleneck[0], 24)), plant.bottleneck[1])
    text = _ALONE * bool(problem.machine) + verdict(result, state, origin, knows_optimum=knows_optimum)
    if plant and (late := plant.late_jobs[:_MOST_NAMED]):
        worst = "; ".join(f"{shortened(problem.names[job])}, {plant.lateness(job)}" for job in late)
        text = f"The worst: {worst}.\n{text}"
    is_good = result.status == "optimal" and not missed
    has_caveat = problem.unused or problem.doubts or problem.machine  # such a proof is never shown in green
    notice(text, "warning" if has_caveat else "good" if is_good else "info")


def missed_commitments(routed: Routed) -> str:
    """Names the locks and firm dates that the plan does not keep, the worst first. It is empty if there are none."""
    plan = routed.plan
    locks = sorted(plan.missed_locks, key=lambda name: -plan.missed_locks[name])
    dates = sorted(plan.missed_firm_dates, key=lambda name: -plan.missed_firm_dates[name])
    lines = []
    if delays := [f"{name} starts {routed.amount(plan.missed_locks[name])} after its lock" for name in locks]:
        lines.append(f"{'Locks are' if locks[1:] else 'A lock is'} missed: {first_few(delays)}.")
    if delays := [f"{name} is {routed.lateness(routed.number[name])}" for name in dates]:
        lines.append(f"{'Firm dates are' if dates[1:] else 'A firm date is'} missed: {first_few(delays)}.")
    if not lines:
        return ""
    if dates and (routed.routes.lock >= 0).any():
        lines.append("Locks come before firm dates, so unlocking a step may keep the date.")
    elif plan.has_least_delays:
        lines.append("No plan can miss them by less.")
    cure = "unlock the step or give the order a new date" + ", or search again" * (not plan.has_least_delays)
    return " ".join([*lines, f"Find the order above the Gantt chart to {cure}."])


def verdict(result: Result, state: str, origin: str | None, *, knows_optimum: bool = False) -> str:
    """Says what is proven, in the words of the exports, and then what follows from that."""
    problem = result.instance
    units = Units(problem)
    said = (f"{origin}. " if origin else "") + capital(result.verdict)
    if result.status == "optimal":
        rivals = "no other sequence"
        if isinstance(result, PlantResult):
            has_holds = result.instance.routes.has_commitments or any(s.locked_to for s in result.instance.operations)
            rivals = "no plan that keeps the locks and firm dates as well" if has_holds else "no plan"
        return f"{said}: {rivals} has less {objective_name(problem).lower()}."
    excess = units.amount(problem.cost_in_units(result.total_ticks - result.best_bound_ticks))
    sentences = [f"{said}."]
    if knows_optimum and result.gap is not None:
        sentences.append(f"It totals {excess} more than the proven optimum of {units.amount(result.best_lower_bound)}.")
    elif not says_nothing(result.gap):
        sentences.append(f"A better plan would save at most {excess}.")
    if state == "solving":
        sentences.append("The search goes on.")
    elif stop := _STOPS.get(CANCELLED if state == "cancelled" else result.cut_short or ""):
        sentences.append(stop if not origin else "Searching again may find a better one.")
    elif not (origin or knows_optimum or result.method == "exact"):
        sentences.append(f"“{method_title('exact')}” looks for the best, and for its proof.")
    return " ".join(sentences)


def _metric(label: str, value: str, below: str | None = None, help: str | None = None) -> None:
    st.metric(label, value, below, delta_color="off", delta_arrow="off", help=help, width="content")


def _totals(result: Result) -> None:
    problem = result.instance
    units = Units(problem)
    clock = " Only working time counts." if problem.clock else ""
    if problem.is_weighted:
        meaning = f"Each job's tardiness times its weight, added up.{clock}"
        _metric("Weighted tardiness", units.amount(result.objective), help=meaning)
    meaning = f"How late the jobs are, added up (ΣTj).{clock}"
    _metric("Total tardiness", units.amount(result.total_tardiness), help=meaning)
    is_plant = isinstance(result, PlantResult)
    _metric("Late orders" if is_plant else "Late jobs", f"{result.late_jobs:,} of {len(problem):,}")
    times: Any = result.timeline
    if changeovers := np.count_nonzero(times.changeover):
        _metric("Changeovers", f"{changeovers:,}", f"taking {units.length(times.changeover.sum())}")


def _savings(result: Result) -> None:
    """Shows how much less tardiness there is than with the simplest rules."""
    problem = result.instance
    units = Units(problem)
    baselines = {}
    if isinstance(result, MachineResult):
        rules = {"uploaded order": "as-given", "due-date order": "edd"}
        baselines = {title: solve(problem, rule).total_ticks for title, rule in rules.items()}
    elif isinstance(result, PlantResult) and result.due_date_ticks:
        baselines = {"due-date order": result.due_date_ticks}
    for title, total in baselines.items():
        saved = total - result.total_ticks
        _metric(
            f"{'Less late' if saved >= 0 else 'Later'} than {title}{', weighted' * problem.is_weighted}",
            units.amount(problem.cost_in_units(abs(saved))),
            f"{abs(saved) / total:.0%} {'less' if saved > 0 else 'more'}" if saved and total else None,
            help=f"In the {title}, it would be {units.amount(problem.cost_in_units(total))}.",
        )
