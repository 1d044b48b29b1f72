"""Choices and working hours under a name, offered again for a file with the same headers."""

from contextlib import suppress
from itertools import chain, count
from pathlib import PurePath
from typing import Any

import streamlit as st

from dashboard.display import notice
from dashboard.queue_access import client, explaining_refusals
from dashboard.views.new_batch.corrections import FOR_TODAY, Corrections, given, renamed, with_answer, with_column
from dashboard.views.new_batch.draft import Draft, Titles, layout_of, titles_of
from dashboard.views.new_batch.more_options import usable
from dashboard.views.new_batch.proposals import ASKED
from dashboard.words import shortened
from solver.formats.reading import Reading
from worker import QueueError
from worker.store.choices import Saved

_AFRESH = ""


def offer_saved(draft: Draft) -> None:
    """Starts the draft's controls from the newest choices that fit, and lets the user pick others."""
    layouts = {layout for reading in draft.first_readings for layout in _layouts(reading) if any(layout)}
    fitting: dict[str, Saved] = {}
    with suppress(QueueError):  # Solve will say that Redis is away
        fitting = {each.name: each for each in client().choices.all() if fits(each, layouts, draft.is_together)}
    name = _AFRESH
    if fitting:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox(
                "Saved choices for these headers",
                [*fitting, _AFRESH],
                format_func=lambda name: name or "Start afresh",
                width=340,
            )
            if name and st.button("Forget them"):
                with explaining_refusals():
                    client().choices.forget(name)
                    st.rerun()
    start_from(draft, name, fitting[name].choices if name else {})


def fits(saved: Saved, layouts: set[Titles], is_together: bool) -> bool:
    """Tells whether an upload with these headers has every table that the saved choices were made for."""
    needed = [saved.headers, *saved.choices.get("tables", {}).values()]
    return saved.choices.get("together", False) == is_together and layouts.issuperset(map(layout_of, needed))


def start_from(draft: Draft, name: str, known: dict[str, Any]) -> None:
    """Makes these the choices from which the draft's controls start, unless they are already."""
    draft.known = known
    if draft.known_as != name:
        draft.known_as = name
        draft.earlier.clear()
        draft.start_from({draft.layout(each.source): known_corrections(known, each) for each in draft.first_readings})
        draft.lasting_filters = {test for each in draft.corrections.values() for test in each.get("where", ())}


def known_corrections(known: dict[str, Any], reading: Reading) -> Corrections:
    """Returns what saved choices say about a file, with its tables under the names that they have today."""
    layouts = _layouts(reading)
    corrections: Corrections = {}
    for headers, _, _, _, option, value, *_ in known.get("answers", ()):  # earlier releases kept these apart
        if layout_of(headers) in layouts:
            corrections = with_answer(corrections, option, value)
    saved = (each for headers, each in known.get("corrections", ()) if headers is None or layout_of(headers) in layouts)
    for option, value in next(saved, {}).items():
        if option == "columns":
            for role, column in value.items():
                corrections = with_column(corrections, option, role, column)
        else:
            corrections[option] = [*corrections.get(option, ()), *value] if option == "where" else value
    return renamed(corrections, _new_names(known.get("tables", {}), reading))


def _layouts(reading: Reading) -> set[Titles]:
    return {layout_of(reading.titles), *(layout_of(titles_of(table)) for table in reading.tables)}


def _new_names(saved: dict[str, list[str]], reading: Reading) -> dict[str, str]:
    """Finds each saved table that is gone by its headers, among the tables that are new."""
    today = {table.name: layout_of(titles_of(table)) for table in reading.tables}
    new = {name: layout for name, layout in today.items() if name not in saved}
    names = {}
    for old, titles in saved.items():
        if old not in today and (name := next((each for each in new if new[each] == layout_of(titles)), None)):
            names[old] = name
            del new[name]
    return names


def corrections_to_save(draft: Draft) -> dict[str, Any]:
    """Returns the part of the saved choices that holds the corrections, and the headers of the tables they name."""
    lasting = {layout: given(**usable(each) | dict.fromkeys(FOR_TODAY)) for layout, each in draft.corrections.items()}
    corrected = [each for each in draft.readings if lasting.get(draft.layout(each.source)) or draft.is_together]
    used = [table for each in corrected[:1] if each.tables[1:] for table in each.tables if table.taken_for != "unused"]
    return given(
        corrections=[[list(layout), each] for layout, each in lasting.items() if each],
        tables={table.name: list(titles_of(table)) for table in used if table.name},
        together=draft.is_together,
    )


def _headers(draft: Draft) -> list[str]:
    return list(next(filter(any, draft.first_titles.values()), ()))


def save_button(draft: Draft, choices: dict[str, Any]) -> None:
    """Lets the user save all choices under a name."""
    if not _headers(draft):
        return
    with st.popover("Save these choices"):
        st.caption("They are offered again, without the start, for any file with the same headers.")
        name = st.text_input("Name", draft.known_as or "", max_chars=80, placeholder="Weekly export").strip()
        if st.button("Save", type="primary", disabled=not name):
            with explaining_refusals():
                client().choices.save(name, _headers(draft), choices)
                notice(f"Saved as “{name}”.", "good")


def keep_answers(choices: dict[str, Any]) -> None:
    """Saves what was said of tables, columns and machines, so that a plant says it once. A typed filter is not kept."""
    draft: Draft | None = st.session_state.get("draft")
    if not (draft and choices and _headers(draft)):
        return
    corrections = []
    for layout, options in choices.get("corrections", ()):
        filters = [test for test in options.get("where", ()) if test in draft.lasting_filters]
        if lasting := given(**options | {"where": filters}):
            corrections.append([layout, lasting])
    answered = {name: tick for name, tick in choices.get("ticks", {}).items() if name.partition("-")[0] in ASKED}
    kept: dict[str, Any] = {part: choices[part] for part in ("machines", "tables", "together") if part in choices}
    if not (corrections or answered or kept.keys() - {"tables"} or draft.known_as):
        return
    rest = draft.known if draft.known_as else choices
    # The corrections hold the answers of an earlier release by now, and those of other layouts stay.
    layouts = {layout for reading in draft.first_readings for layout in _layouts(reading)}
    for part, own in (("corrections", corrections), ("answers", [])):
        kept[part] = own + [each for each in rest.get(part, ()) if each[0] and layout_of(each[0]) not in layouts]
    kept["ticks"] = rest.get("ticks", {}) | answered
    client().choices.save(draft.known_as or _new_name(draft), _headers(draft), given(**rest | kept))


def _new_name(draft: Draft) -> str:
    stem = f"As for {shortened(PurePath(next(iter(draft.first_titles))).stem, 60)}"
    taken = {each.name for each in client().choices.all()}
    return next(each for each in chain([stem], (f"{stem} ({number})" for number in count(2))) if each not in taken)
