"""A new export for the next plan, read with the choices of the last one."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from dashboard.display import notice
from dashboard.views.new_batch import saved
from dashboard.views.new_batch.draft import Draft, Layout
from dashboard.views.new_batch.review import draft_of, how_it_is_read, what_is_open
from dashboard.views.new_batch.sources import Upload
from solver import InputError, Plant
from solver.model.problem import Problem
from solver.planning.lists import as_before
from solver.reading.options import Said


class NewExport(NamedTuple):
    """What was read from the uploaded files, and how. It has no problems while a question is open."""

    problems: Sequence[Problem] = ()
    refusals: Sequence[str] = ()
    choices: dict[str, Any] | None = None
    files: Sequence[str] = ()


def uploaded(plant: Plant, choices: dict[str, Any]) -> NewExport:
    """Asks for the files, and shows how they are understood. `plant` is that of the last plan."""
    files = st.file_uploader(
        "It is read with the same choices, and its orders are matched by name.", accept_multiple_files=True
    )
    uploads = [Upload(file.name, file.getvalue(), file.file_id) for file in files]
    with st.container():
        draft = draft_of(uploads, "again", partial(_as_before, plant, choices))
    if not draft:
        return NewExport()
    with st.container():
        what_is_open(draft)
    how_it_is_read(draft, offers_saved=False)
    if not draft.is_ready:
        return NewExport()
    # A release's choices may hold whole tables, which today's cannot. They pass on for as long as they are not changed.
    opening = draft.history[0][1] if draft.history else draft.saids
    stay = any(said.today.attached and said.mapping == draft.saids[layout].mapping for layout, said in opening.items())
    kept = None if stay else saved.for_batch(draft)
    return NewExport(draft.problems, draft.refusals, kept, [each.name for each in uploads])


def _as_before(plant: Plant, choices: dict[str, Any], draft: Draft, layout: Layout) -> Said:
    if plant.clock:  # the start that is proposed
        draft.opened = max(draft.opened, plant.clock.start)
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
