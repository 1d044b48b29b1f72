"""Choices and working hours under a name, offered again for a file with the same headers."""

from contextlib import suppress
from itertools import chain, count
from pathlib import PurePath
from typing import Any

import streamlit as st

from dashboard.display import notice
from dashboard.queue_access import client, explaining_refusals
from dashboard.views.new_batch.draft import Draft, given, layout_of
from dashboard.words import shortened
from worker import QueueError
from worker.store.choices import Saved

_NONE = ""


def offer_saved(draft: Draft) -> None:
    """Starts the draft's controls from the newest choices that fit."""
    layouts = {layout_of(titles) for titles in draft.first_titles.values() if any(titles)}
    fitting: dict[str, Saved] = {}
    with suppress(QueueError):  # Solve will say that Redis is away
        fitting = {each.name: each for each in client().choices.all() if layout_of(each.headers) in layouts}
    name = _NONE
    if fitting:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox(
                "Saved choices for these headers",
                [*fitting, _NONE],
                format_func=lambda name: name or "Start afresh",
                width=340,
            )
            if name and st.button("Forget them"):
                with explaining_refusals():
                    client().choices.forget(name)
                    st.rerun()
    draft.known, draft.known_as = (fitting[name].choices, name) if name else ({}, _NONE)


def save_button(draft: Draft, choices: dict[str, Any]) -> None:
    titles = next((titles for titles in draft.first_titles.values() if any(titles)), None)
    if not titles:
        return
    with st.popover("Save these choices"):
        st.caption("They are offered again, without the start, for any file with the same headers.")
        name = st.text_input("Name", draft.known_as, max_chars=80, placeholder="Weekly export").strip()
        if st.button("Save", type="primary", disabled=not name):
            with explaining_refusals():
                client().choices.save(name, list(titles), choices)
                notice(f"Saved as “{name}”.", "good")


def keep_answers(choices: dict[str, Any]) -> None:
    """So that a plant answers once, Solve saves its answers and machines. A typed filter may be for today alone."""
    draft: Draft | None = st.session_state.get("draft")
    kept = {part: choices[part] for part in ("answers", "machines") if part in choices}
    if not draft or not kept or not (titles := next(filter(any, draft.first_titles.values()), None)):
        return
    name, rest = draft.known_as, draft.known
    if not name:
        stem = f"As for {shortened(PurePath(next(iter(draft.first_titles))).stem, 60)}"
        others = {each.name for each in client().choices.all()}
        name = next(each for each in chain([stem], (f"{stem} ({number})" for number in count(2))) if each not in others)
        corrections = [
            [layout, given(**options | {"where": None})] for layout, options in choices.get("corrections", ())
        ]
        rest = choices | {"corrections": corrections}
    client().choices.save(name, list(titles), rest | kept)
