"""Puts the page together, and submits. The earlier batch stays as it is."""

import re
from typing import Any

import streamlit as st

from dashboard.display import heading, notice, small
from dashboard.queue_access import client, explaining_refusals
from dashboard.routes import open_batch
from dashboard.views.again.update import updated_plans
from dashboard.views.batch.plans import best_results, is_plant_batch
from dashboard.views.new_batch.review import review
from dashboard.views.new_batch.sources import Upload
from solver import Instance
from solver.model.machine_result import MachineResult
from solver.model.week_text import names_weekdays
from solver.model.worktime import WorkWeek
from solver.planning.again import following
from solver.planning.changes import planned_jobs

_UPDATE, _UPLOAD = "Update this plan", "Upload a new export"
_AGAIN = re.compile(r"( \(planned again\))*$")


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
    if source == _UPDATE:
        make = updated_plans(plans, fixed_next, batch)
    else:
        files = st.file_uploader(
            "It is read with the same choices, and matched by job name.", accept_multiple_files=True
        )
        uploads = [Upload(file.name, file.getvalue(), file.file_id) for file in files]
        fresh, refusals, choices = review(uploads, choices | _calendar_of(plans[0].instance))
        lists = [each for each in fresh if isinstance(each, Instance)]
        make = (lambda: [_following(plans, each, fixed_next, alone=not lists[1:]) for each in lists]) if lists else None

    if st.button("Solve", type="primary", disabled=not make, width=160) and make:
        with explaining_refusals(), st.spinner("Sending…"):
            open_batch(
                client().submit(
                    make(),
                    settings.methods,
                    settings.time_limit,
                    memory_limit_mb=settings.memory_limit_mb,
                    title=_AGAIN.sub(" (planned again)", settings.title, count=1),
                    refusals=refusals,
                    attached={"choices": choices, "earlier": {"batch": batch, "jobs": planned_jobs(plans)}},
                )
            )


def _calendar_of(instance: Instance) -> dict[str, Any]:
    """The plan's own, which may have gained a day off since its file was read."""
    if not instance.clock or instance.clock.week == WorkWeek():
        return {}
    hours, days, days_off, *_ = instance.clock.week.as_texts()
    return {"hours": hours if names_weekdays(hours) else f"{days} {hours}", "days_off": days_off}


def _following(plans: list[MachineResult], fresh: Instance, fixed_next: int, *, alone: bool) -> Instance:
    """The same machine's plan, or else the one with most of these jobs."""
    names = set(fresh.names)
    fitting = [plan for plan in plans if plan.instance.machine == fresh.machine] or (plans if alone else [])
    if not fitting:
        return fresh.replace(keeps_order=True)
    return following(max(fitting, key=lambda plan: len(names.intersection(plan.sequence))), fresh, fixed_next)
