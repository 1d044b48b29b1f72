"""Reads the uploads, asks what must be asked, and reads them again with the answers."""

from typing import Any, NamedTuple

import streamlit as st

from dashboard.display import notice
from dashboard.views.new_batch import machine_grid, questions, report
from dashboard.views.new_batch.calendar import calendar_choices
from dashboard.views.new_batch.corrections import file_corrections, lasting
from dashboard.views.new_batch.draft import Draft, given
from dashboard.views.new_batch.proposals import proposal_choices, uses
from dashboard.views.new_batch.saved import offer_saved, save_button
from dashboard.views.new_batch.shop_choices import as_options, changeover_choices, weight_choices
from dashboard.views.new_batch.sources import Upload
from dashboard.words import without_flags
from solver import InputError
from solver.formats.profiles import options_from_plain
from solver.model.problem import Problem


class Reviewed(NamedTuple):
    instances: list[Problem]
    refusals: list[str]
    choices: dict[str, Any]  # all but the start, as they are saved


def review(files: list[Upload], known: dict[str, Any] | None = None) -> Reviewed:
    """The controls start from `known`, or else from saved choices that fit."""
    if not files:
        st.session_state.pop("draft", None)
        return Reviewed([], [], {})
    draft = st.session_state.get("draft")
    if not draft or draft.identity != [file.identity for file in files]:
        draft = st.session_state["draft"] = Draft([file.identity for file in files])
        draft.read(files, {})

    above = st.container()
    with st.container():
        if known is None:
            offer_saved(draft)
        else:
            draft.known, draft.known_as = known, f"as before {hash(str(known))}"
    options, choices, understood = _ask(draft)
    try:
        if draft.read(files, options):
            st.rerun()  # the controls above may have more to ask now
    except InputError as error:
        with above:
            notice(without_flags(str(error)), "error")
        return Reviewed([], [], {})

    instances = [instance for reading in draft.readings for instance in reading.instances]
    refusals = [str(refusal) for reading in draft.readings for refusal in reading.refusals]
    with above:
        report.summary(instances, refusals)
    with understood:
        report.understood(draft.readings, instances)
    if instances and choices and known is None:
        save_button(draft, choices)
    return Reviewed(instances, refusals, choices)


def _ask(draft: Draft) -> tuple[dict[str, dict[str, Any]], dict[str, Any], Any]:
    """Draws the controls. Returns (each file's options, the choices to save, the place for what was understood)."""
    with st.container():
        answers = questions.ask_doubts(draft)
    with st.container(gap="xsmall"):
        ticks = proposal_choices(draft)
    with st.container():
        weights = weight_choices(draft) if ticks.get("weight-unsure") else {}
    with st.container():
        changeovers = changeover_choices(draft)
    with st.container():
        calendar = calendar_choices(draft, is_plant=bool(ticks.get("route"))) if draft.dated else {}
    with st.container():
        machines = machine_grid.machine_choices(draft) if ticks.get("route") else []
    understood, corrections = st.container(), file_corrections(draft)
    options, commands = {}, draft.known.get("options", {})  # what the command was given, and no control shows
    for reading in draft.readings:
        source, layout = reading.source, draft.layout(reading.source)
        chosen = options_from_plain(commands) | {"use": uses(draft, source, ticks)}
        chosen |= calendar if source in draft.dated else {}
        chosen |= given(weights=weights) if reading.priorities else {}
        chosen |= as_options(changeovers) if reading.families else {}
        chosen |= {"machines": machine_grid.as_table(machines)} if machines and "route" in chosen["use"] else {}
        own = (answer for (asked_of, _), answer in answers.items() if asked_of == layout)
        options[source] = questions.with_answers(chosen | corrections.get(layout, {}), own)
    choices = given(
        **calendar | {"start": None},
        **changeovers,
        ticks=ticks,
        weights=weights,
        corrections=[[list(layout), kept] for layout, each in corrections.items() if (kept := lasting(each))],
        answers=questions.as_saved(draft, answers),
        machines=machine_grid.as_saved(machines),
        options=commands,
    )
    words = {tuple(each["use"]) for each in options.values()}
    return options, choices | ({"use": list(*words)} if "use" in draft.known and len(words) == 1 else {}), understood
