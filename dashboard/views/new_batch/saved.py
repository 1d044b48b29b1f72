"""Choices under a name, which are offered again for files with the same headers."""

from contextlib import suppress
from itertools import chain, count
from pathlib import PurePath
from typing import Any

import streamlit as st

from dashboard.display import notice
from dashboard.downloads import download
from dashboard.queue_access import client, explaining_refusals
from dashboard.views.new_batch.controls import Controls
from dashboard.views.new_batch.draft import TOGETHER, Draft, Layout, layout_of
from dashboard.views.new_batch.grids import still_typed
from dashboard.words import shortened
from solver import InputError
from solver.reading.faults import faults_of
from solver.reading.files import Reading
from solver.reading.mapping import Mapping
from solver.reading.options import Said
from solver.reading.profiles import as_plain, from_plain, profile_text, to_keep
from worker import QueueError

_AFRESH = ""


def opened(choices: dict[str, Any], draft: Draft, layout: Layout) -> Said:
    """Returns what the choices of any release say about a layout. Raises InputError."""
    try:
        return from_plain(choices, _tables(draft, layout))
    except InputError as error:  # its place is a flag, which a page lacks
        raise InputError(faults_of(error)[0].problem) from None


def _tables(draft: Draft, layout: Layout) -> set[Layout]:
    return {layout_of(headers) for source in draft.sources(layout) for headers in draft.headers[source]}


def fitting(draft: Draft, layout: Layout) -> dict[str, Said]:
    """Returns the saved choices for a layout by name, the newest first."""
    found = {}
    tables = _tables(draft, layout) - {()}
    with suppress(QueueError):  # Solve will say that Redis is away
        for saved in (each for each in client().choices.all() if layout_of(each.headers) in tables):
            with suppress(InputError):  # those of a newer Dueline
                said = opened(saved.choices, draft, layout)
                if not draft.may_be_one_plant or (said.mapping.files == "together") == (layout == TOGETHER):
                    found[saved.name] = said
    return found


def offer_saved(controls: Controls) -> None:
    """Shows which saved choices the layout started from, and lets the user pick others."""
    draft = controls.draft
    layout = draft.layout(controls.reading.source)
    if not (saved := fitting(draft, layout)):
        return

    def start_from(said: Said, name: str) -> Said:
        draft.names[layout] = name
        return saved.get(name, Said()).for_today(start=said.today.start)

    def forget() -> None:
        with explaining_refusals():
            client().choices.forget(name)
            controls.say(lambda said: start_from(said, _AFRESH))

    name = draft.names[layout] if draft.names.get(layout) in saved else _AFRESH
    with st.container(horizontal=True, vertical_alignment="bottom"):
        labels = {each: each for each in saved} | {_AFRESH: "Start afresh"}
        controls.select("Saved choices for these headers", labels, name, start_from, width=340)
        if name:
            st.button("Forget them", on_click=forget)


def lasting(draft: Draft, reading: Reading) -> Mapping:
    """Returns what is kept of a file's layout."""
    given = still_typed(Controls(draft, reading))
    given = given.changed(files="together") if draft.files == "together" else given
    return to_keep(given, filter(None, [reading.mapping]))


def _planned(draft: Draft) -> dict[Layout, Reading]:
    return {draft.layout(each.source): each for each in reversed(draft.kept) if each.problems}


def for_batch(draft: Draft) -> dict[str, Any] | None:
    """Returns the choices that a batch keeps for planning again, if all of its files were read alike."""
    first, *others = (lasting(draft, reading) for reading in _planned(draft).values())
    return as_plain(first) if all(each == first for each in others) else None


def keep(draft: Draft) -> None:
    """Saves the latest choices of each layout, so that a plant makes them once."""
    for layout, reading in _planned(draft).items():
        if _headers(draft, reading) and (draft.names.get(layout) or lasting(draft, reading) != Mapping()):
            _save(draft, reading, draft.names.get(layout) or _new_name(reading))


def _headers(draft: Draft, reading: Reading) -> list[str]:
    return list(draft.headers.get(reading.source, [()])[0])


def _save(draft: Draft, reading: Reading, name: str) -> None:
    client().choices.save(name, _headers(draft, reading), as_plain(lasting(draft, reading)))
    draft.names[draft.layout(reading.source)] = name


def _new_name(reading: Reading) -> str:
    stem = f"As for {shortened(PurePath(reading.source).stem, 60)}"
    taken = {each.name for each in client().choices.all()}
    return next(each for each in chain([stem], (f"{stem} ({number})" for number in count(2))) if each not in taken)


def save_buttons(controls: Controls) -> None:
    """Offers to keep a layout's choices under a name of the user's own, or as a profile for the command."""
    draft, reading = controls.draft, controls.reading
    if (mapping := lasting(draft, reading)) == Mapping():
        return
    download("Download as a profile", lambda: profile_text(mapping), "profile.toml")
    if _headers(draft, reading):
        with st.popover("Save these choices"):
            st.caption("They are offered again for any file with the same headers, and Solve keeps them up to date.")
            name = st.text_input("Name", max_chars=80, placeholder="Weekly export").strip()
            if st.button("Save", type="primary", disabled=not name):
                with explaining_refusals():
                    _save(draft, reading, name)
                    notice(f"Saved as “{name}”.", "good")
