"""Keeps the draft of the uploads, and lays out its questions and its controls."""

from collections.abc import Callable
from datetime import datetime

import streamlit as st

from dashboard.display import heading, notice, show_refusals, small
from dashboard.views.new_batch import saved
from dashboard.views.new_batch.calendar import calendar
from dashboard.views.new_batch.controls import Controls, show_in
from dashboard.views.new_batch.draft import TOGETHER, Draft, Layout
from dashboard.views.new_batch.grids import changeover_grid, machine_grid, offer_missing_times
from dashboard.views.new_batch.more_options import more_options
from dashboard.views.new_batch.preview import notes_of, preview, size_of
from dashboard.views.new_batch.questions import ask, offer_skips
from dashboard.views.new_batch.sources import Upload
from dashboard.views.new_batch.tables import table_pickers
from solver.model.quantities import counted
from solver.reading.options import CHOICES, Said

Known = Callable[[Draft, Layout], Said]  # gives what was said of a layout before

_MOST_LAYOUTS_OFFERED = 200


def draft_of(
    uploads: list[Upload], slot: str, known: Known | None = None, start: datetime | None = None
) -> Draft | None:
    """Returns the draft of these files, as they now read. It starts from `known`, or else from saved choices.

    A new draft proposes that `start`, or else the present.
    """
    draft: Draft | None = st.session_state.get(f"draft-{slot}")
    if not uploads:
        draft = None
    elif not draft or draft.uploads != uploads:
        draft = _new_draft(uploads, draft, known)
        draft.opened = start or draft.opened
    st.session_state[f"draft-{slot}"] = draft
    if draft:
        draft.read()
    return draft


def _new_draft(uploads: list[Upload], earlier: Draft | None, known: Known | None) -> Draft:
    """What was said of a layout stays only while one of the files stays of which it was said."""
    draft = Draft(uploads)
    identities = {each.identity for each in earlier.uploads} if earlier else set()
    stayed = tuple(each.name for each in uploads if each.identity in identities)
    for layout in draft.layouts:
        stays = [source.startswith(stayed) for source in earlier.sources(layout)] if earlier else []
        if earlier and layout in earlier.saids and (all(stays) if layout == TOGETHER else any(stays)):
            name, said = earlier.names[layout], earlier.saids[layout]
        elif known:
            name, said = "", known(draft, layout)
        else:
            name, said = next(iter(saved.fitting(draft, layout).items()), ("", Said()))
        draft.names[layout], draft.saids[layout] = name, said
    plant = draft.saids.get(TOGETHER, Said()).mapping
    if plant.files == "together" or any(use.kind not in ("orders", "unused") for use in plant.tables):
        draft.files = "together"
    return draft


def what_is_open(draft: Draft, objection: Callable[[Draft], str | None] = lambda _: None) -> bool:
    """Shows what stands between the files and their plan, or else how much is ready. Returns whether to solve.

    `objection` says what else keeps a draft that reads well from being planned.
    """
    questions = draft.questions
    if draft.may_be_one_plant and not any(each.doubt.kind == "files" for each in questions):
        show_in(key := f"files-{draft.number}", draft.files or "apart")
        title, labels = CHOICES["files"]
        st.segmented_control(
            title,
            list(labels),
            format_func=labels.__getitem__,
            required=True,
            key=key,
            on_change=lambda: setattr(draft, "files", st.session_state[key]),
            help="Separate lists are each planned on their own. A plant's tables are combined into one plan.",
        )
    ask(draft, questions)
    show_refusals(draft.refusals)
    offer_skips(draft)
    for reading in {
        draft.layout(each.source): each for each in draft.kept if each.faults or not draft.kept[1:]
    }.values():
        offer_missing_times(Controls(draft, reading))
    for reason in draft.refused.values():
        notice(f"Solve waits until this is mended: {reason}", "error")
    if not draft.is_ready:
        return False
    if objected := objection(draft):
        notice(f"Solve waits until this is mended: {objected}", "error")
        return False
    heading(f"Ready to solve: {size_of(draft.problems)}", 3)
    if warnings := sum(note.is_warning for note in notes_of(draft.problems)):
        small(f"First read the {counted(warnings, 'warning')} below the jobs, at the foot of the page.")
    return True


def how_it_is_read(draft: Draft, *, offers_saved: bool = True) -> None:
    """Shows the mapping of one layout, with a control for each part of it, and the jobs that come of all."""
    if not draft.kept or any(doubt.kind == "files" for each in draft.kept for doubt in each.doubts):
        return
    with st.container():
        controls = _layout_to_show(draft)
    sections = [saved.offer_saved] if offers_saved else []
    for section in (*sections, calendar, table_pickers, machine_grid, changeover_grid, more_options):
        with st.container():  # each keeps its place, and so its focus, when one above it comes or goes
            section(controls)
    with st.container():
        preview(draft)
    with st.container(horizontal=True):
        if draft.history:
            st.button("Undo the last choice", on_click=draft.undo)
        saved.save_buttons(controls)


def _layout_to_show(draft: Draft) -> Controls:
    """A file stands for all with its layout, and one that is refused comes first."""
    refused_first = sorted(draft.kept, key=lambda each: not each.is_refused)
    layouts = {draft.layout(each.source): each for each in reversed(refused_first)}
    if len(layouts) == 1:
        return Controls(draft, *layouts.values())
    offered = sorted(layouts.values(), key=lambda each: (not each.is_refused, each.source))[:_MOST_LAYOUTS_OFFERED]
    by_name = {draft.sources(draft.layout(each.source))[0]: each for each in offered}
    return Controls(draft, by_name[st.selectbox("Show the files laid out like", by_name, key=f"like-{draft.number}")])
