"""Puts the page together, and submits. The earlier batch stays as it is."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from dashboard.display import heading, notice, small
from dashboard.queue_access import client, explaining_refusals
from dashboard.views.again.submit import submit_after
from dashboard.views.again.update import new_start, updated_plans
from dashboard.views.batch.plans import best_results, is_plant_batch
from dashboard.views.new_batch.review import review
from dashboard.views.new_batch.sources import Upload
from solver import Instance, Plant, Result
from solver.model.machine_result import MachineResult
from solver.model.plant.plant_result import PlantResult
from solver.model.problem import Problem
from solver.model.week_text import names_weekdays
from solver.model.worktime import WorkWeek
from solver.planning.again import Start, carried_over, following, next_plan
from solver.planning.plants import again as plants

_UPDATE, _UPLOAD = "Update this plan", "Upload a new export"


def again_page() -> None:
    progress = client().progress(st.query_params.get("id", ""))
    batch, settings = progress.batch, progress.settings
    heading("Plan again")
    small(f"From “{settings.title}”, which stays as it is.")
    plans = list(best_results(progress).values()) if settings.instances == 1 or is_plant_batch(progress) else []
    if len(plans) < settings.instances:
        notice("Planning again needs one machine or one plant, with an order for every machine.", "warning")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        source = st.segmented_control(
            "Jobs", (_UPDATE, _UPLOAD), default=_UPDATE, required=True, label_visibility="collapsed"
        )
        fixed_next = st.number_input(
            "Also keep fixed the next", 0, 1_000, 0, width=200, help="On each machine, after the job that is running."
        )
    choices, refusals = client().attached(batch, "choices") or {}, list[str]()
    machines = [plan for plan in plans if isinstance(plan, MachineResult)]
    make: Callable[[], Sequence[Problem]] | None
    if source == _UPLOAD:
        files = st.file_uploader(
            "It is read with the same choices, and matched by job name.", accept_multiple_files=True
        )
        uploads = [Upload(file.name, file.getvalue(), file.file_id) for file in files]
        fresh, refusals, choices = review(uploads, choices | _calendar_of(plans[0].instance, choices))
        make = (lambda: [_following(plans, each, fixed_next, alone=not fresh[1:]) for each in fresh]) if fresh else None
    elif len(machines) == len(plans):
        make = updated_plans(machines, fixed_next, batch)
    else:
        start = new_start(plans[0].instance, batch)
        small(
            "Steps that the plan has finished by then count as done, and running ones stay in place with what is left."
        )
        make = partial(_advanced, plans, start, fixed_next)

    if st.button("Solve", type="primary", disabled=not make, width=160) and make:
        with explaining_refusals(), st.spinner("Sending…"):
            submit_after(progress, plans, make(), choices, refusals)


def _advanced(plans: Sequence[Result], start: Start, fixed_next: int) -> list[Problem]:
    problems: list[Problem | None] = []
    for plan in plans:
        if isinstance(plan, MachineResult):
            problems.append(next_plan(plan, carried_over(plan, start, fixed_next), [], start))
        elif isinstance(plan, PlantResult):
            problems.append(plants.advanced(plan, start, fixed_next))
    return list(filter(None, problems))


def _calendar_of(problem: Problem, choices: dict[str, Any]) -> dict[str, Any]:
    """The plan's own, which may have gained a day off since its file was read."""
    if isinstance(problem, Instance) and "machines" in (
        options := choices.get("options", {})
    ):  # its hours are one machine's
        return {"hours": options.get("hours", ""), "days_off": options.get("days_off", "")}
    if not problem.clock or problem.clock.week == WorkWeek():
        return {}
    week = (
        WorkWeek.parse(problem.hours, problem.days, problem.days_off)
        if isinstance(problem, Plant)
        else problem.clock.week
    )
    hours, days, days_off, *_ = week.as_texts()
    return {"hours": hours if names_weekdays(hours) else f"{days} {hours}", "days_off": days_off}


def _following(plans: list[Result], fresh: Problem, fixed_next: int, *, alone: bool) -> Problem:
    """The same machine's plan, or else the one with most of these jobs."""
    names, plans = set(fresh.names), [plan for plan in plans if type(plan.instance) is type(fresh)]
    fitting = [plan for plan in plans if plan.instance.machine == fresh.machine] or (plans if alone else [])
    plan = max(fitting, key=lambda plan: len(names.intersection(plan.sequence)), default=None)
    if isinstance(fresh, Instance):
        return (
            following(plan, fresh, fixed_next) if isinstance(plan, MachineResult) else fresh.replace(keeps_order=True)
        )
    return (
        plants.following(plan, fresh, fixed_next)
        if isinstance(plan, PlantResult) and isinstance(fresh, Plant)
        else fresh
    )
