"""Puts the page together, reads any new export with the last one's choices, and submits."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple, NoReturn

import streamlit as st

from dashboard.display import heading, notice, one_of, small
from dashboard.queue_access import client, explaining_refusals
from dashboard.routed import Routed
from dashboard.routes import open_batch
from dashboard.user_time import now
from dashboard.views.again.events import added_events, removed_entries
from dashboard.views.again.update import corrections, new_start
from dashboard.views.new_batch import saved
from dashboard.views.new_batch.draft import Draft, Layout
from dashboard.views.new_batch.review import draft_of, how_it_is_read, what_is_open
from dashboard.views.new_batch.sources import Upload
from dashboard.views.visit import remembered
from solver import InputError, Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.problem import Problem
from solver.planning.following import following
from solver.planning.lists import as_before, one_list
from solver.planning.next_plant import amended, as_it_ran
from solver.planning.standing import Standing
from solver.reading.options import Said
from worker.following import again_from, best_plan, taken_over
from worker.store.batches import Progress


def again_page() -> None:
    """Makes the next plan from the batch that the address names: by updating it, or from a new export."""
    progress = client().progress(st.query_params.get("id", ""))
    batch = progress.batch
    heading("Plan again")
    small(f"The next plan starts from “{progress.settings.title}”, which stays as it is.")
    plan = remembered("best-plan", (batch, progress.revision), lambda: best_plan(client(), progress))
    routed = remembered("plan-to-update", plan, lambda: Routed(plan))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        is_update = one_of("Jobs", {True: "Update this plan", False: "Upload a new export"})
        meaning = "So many stay in place after the one that is running."
        fixed_next = st.number_input("Steps to freeze on each machine", 0, 1_000, 0, width=260, help=meaning)
    export = NewExport()
    if is_update:
        with st.container(horizontal=True):
            start = new_start(plan.instance, batch)
    elif (export := _uploaded(plan, batch)).problems:
        fresh = export.problems[0]
        start = fresh.clock.start if fresh.clock else fresh.start
    else:
        st.button("Solve", type="primary", disabled=True, width=160)
        return
    with explaining_refusals():
        Standing.at(plan, start)  # which refuses a start that is too early
        removed = removed_entries(plan.instance, start, batch)
        entries, orders = added_events(routed, start, batch)
        ran = as_it_ran(plan, entries)
        if is_update:
            make = corrections(routed if ran is plan else Routed(ran), start, fixed_next, batch)
        else:
            make = partial(following, ran, one_list(export.problems), fixed_next)
        if st.button("Solve", type="primary", width=160):
            with st.spinner("Sending…"):
                plant = amended(plan, make(), [*entries, *(order() for order in orders)], removed)
                _submit(progress, plan, plant, export)


class NewExport(NamedTuple):
    """What was read from the uploaded files, and how. It has no problems while a question is open."""

    problems: Sequence[Problem] = ()
    refusals: Sequence[str] = ()
    choices: dict[str, Any] | None = None
    files: Sequence[str] = ()


def _uploaded(plan: PlantResult, batch: str) -> NewExport:
    """Asks for the files that follow a batch's plan, and shows how they are understood."""
    plant, choices = plan.instance, client().attached(batch, "choices") or {}
    files = st.file_uploader(
        "It is read with the same choices, and its orders are matched by name.", accept_multiple_files=True
    )
    uploads = [Upload(file.name, file.getvalue(), file.file_id) for file in files]
    typed_key = f"typed-start-{batch}"  # it outlasts the swap of a file for its mended version
    start = st.session_state.get(typed_key) or (max(now(), plant.clock.start) if plant.clock else None)
    with st.container():
        draft = draft_of(uploads, "again", partial(_as_before, plant, choices), start)
    if not draft:
        return NewExport()
    for said in (said for said in draft.saids.values() if isinstance(said.today.start, datetime)):
        st.session_state[typed_key] = said.today.start
    with st.container():
        is_ready = what_is_open(draft, partial(_objection, plan))
    how_it_is_read(draft, offers_saved=False)
    if not is_ready:
        return NewExport()
    # A release's choices may hold whole tables, which today's cannot. They pass on for as long as they are not changed.
    opening = draft.history[0][1] if draft.history else draft.saids
    stay = any(said.today.attached and said.mapping == draft.saids[layout].mapping for layout, said in opening.items())
    kept = None if stay else saved.for_batch(draft)
    return NewExport(draft.problems, draft.refusals, kept, [each.name for each in uploads])


def _objection(plan: PlantResult, draft: Draft) -> str | None:
    """Says why the files cannot follow the plan, if they cannot."""
    if any(each.faults for each in draft.kept):
        return "The orders that were not read would count as done. Correct the rows named above, or remove their file."

    def tried() -> str | None:
        try:
            following(plan, one_list(draft.problems))
        except InputError as error:
            return str(error)
        return None

    return remembered("objection", (plan, draft.problems), tried)


def _as_before(plant: Plant, choices: dict[str, Any], draft: Draft, layout: Layout) -> Said:
    try:
        said = (
            saved.opened(choices, draft, layout)
            if choices
            else next(iter(saved.fitting(draft, layout).values()), Said())
        )
    except InputError as error:
        notice(f"The last plan's choices are not used: {error}", "warning")
        said = Said()
    return as_before(plant, said)


def _submit(progress: Progress, plan: PlantResult, plant: Plant, export: NewExport) -> NoReturn:
    """Solves the plant that follows a plan, with the same methods and limits, and opens its batch."""
    settings = progress.settings
    about = taken_over(client(), progress, plan, again_from(plant), choices=export.choices, files=export.files)
    open_batch(client().submit([plant], settings.methods, refusals=export.refusals, **settings.limits, **about))
