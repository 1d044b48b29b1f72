"""Reads the uploads, asks what must be asked, and reads them again with the answers."""

from typing import Any, NamedTuple

import streamlit as st

from dashboard.display import notice
from dashboard.views.new_batch import machine_grid, report, saved, shop_choices
from dashboard.views.new_batch.calendar import calendar_choices
from dashboard.views.new_batch.corrections import given
from dashboard.views.new_batch.draft import TOGETHER, Draft, Options, Titles
from dashboard.views.new_batch.more_options import more_options, needs_more_options, usable
from dashboard.views.new_batch.profile import profile_button
from dashboard.views.new_batch.proposals import proposal_choices, uses
from dashboard.views.new_batch.questions import ask_doubts, offer_skips
from dashboard.views.new_batch.sources import Upload
from dashboard.views.new_batch.table_pickers import needs_pickers, table_pickers, with_the_pages_cure
from dashboard.views.new_batch.together import draft_of
from dashboard.words import without_flags
from solver import InputError
from solver.formats.profiles import options_from_plain
from solver.formats.reading import Reading
from solver.model.problem import Problem

_MOST_LAYOUTS_OFFERED = 200


class Reviewed(NamedTuple):
    """What the uploads gave, with the choices by which they were read."""

    instances: list[Problem]
    refusals: list[str]
    choices: dict[str, Any]  # all but the start, as they are saved


def review(files: list[Upload], known: dict[str, Any] | None = None) -> Reviewed:
    """Shows the controls for these files, which start from `known`, or else from saved choices that fit."""
    if not files:
        st.session_state.pop("draft", None)
        st.session_state.pop("drafts", None)
        return Reviewed([], [], {})
    with st.container():
        draft = st.session_state["draft"] = draft_of(files, known)
    summary = st.container()
    with st.container():
        if known is None:
            saved.offer_saved(draft)
        else:
            saved.start_from(draft, f"as before {hash(str(known))}", known)
    questions = st.container()
    pickers = st.container()
    options, choices = _ask(draft)
    fault = None
    asked = _what_is_asked(draft)
    try:
        draft.read(files, options)
    except InputError as error:
        fault = without_flags(str(error))

    instances = [] if fault else [instance for reading in draft.readings for instance in reading.instances]
    refusals = [] if fault else [refusal for reading in draft.readings for refusal in reading.refusals]
    with summary:
        if fault:
            notice(fault, "error")
        certain = [refusal for refusal in refusals if not (draft.awaits_answer and "columns" in refusal.needs)]
        report.summary(instances, [_for_the_page(refusal, choices) for refusal in certain])
        offer_skips(draft)
    with questions:
        if not draft.awaits_answer:
            ask_doubts(draft)
    with pickers:
        shown = None if draft.awaits_answer else _reading_to_correct(draft)
        if shown and shown.tables:
            table_pickers(draft, shown)
    with st.container():
        if shown:
            more_options(draft, shown)
    if _what_is_asked(draft) != asked:
        st.rerun()  # only now, since a control that a run does not reach loses its state
    with st.container():
        report.understood(draft.readings, instances)
    with st.container(horizontal=True):
        if draft.earlier:
            st.button("Undo the last choice", on_click=draft.undo)
        if instances and choices and known is None:
            saved.save_button(draft, choices)
        if instances and shown and (choices or draft.skips):
            profile_button(options[shown.source])
    return Reviewed(instances, list(map(str, refusals)), {} if fault else choices)


def _for_the_page(refusal: InputError, choices: dict[str, Any]) -> str:
    message = machine_grid.in_its_own_words(str(refusal), choices.get("machines", []))
    message = shop_choices.in_its_own_words(message, choices.get("pairs", []))
    return with_the_pages_cure(refusal) if message == str(refusal) else message


def _what_is_asked(draft: Draft) -> str:
    """Sums up all that the controls of `_ask` depend on, so that they are drawn again if a reading changes it."""
    found = [
        (each.priorities, each.families, each.machine_names, table.fleet.table if table else None)
        for each in draft.readings
        for table in [each.beside.machines or each.beside.own_machines]
    ]
    return repr((draft.proposals, {source: sorted(needs) for source, needs in draft.needs.items()}, found))


def _ask(draft: Draft) -> tuple[dict[str, Options], dict[str, Any]]:
    """Draws the controls that hold for all files. Returns each file's options, and the choices to save."""
    with st.container(gap="xsmall"):
        ticks = proposal_choices(draft)
    is_plant = bool(ticks.get("route")) or any(reading.machine_names for reading in draft.readings)
    with st.container():
        weights = shop_choices.weight_choices(draft) if ticks.get("weight-unsure") else {}
    with st.container():
        changeovers = shop_choices.changeover_choices(draft)
    with st.container():
        calendar = calendar_choices(draft, is_plant=is_plant) if draft.dated else {}
    with st.container():
        uses_speeds = bool(ticks.get("speed") or ticks.get("speed-unsure"))
        machines = machine_grid.machine_choices(draft, uses_speeds=uses_speeds) if ticks.get("route") else []
    commands = draft.known.get("options", {})  # what the command was given, and no control shows
    options = {}
    for reading in draft.readings:
        source = reading.source
        chosen = options_from_plain(commands) | {"use": uses(draft, source, ticks)}
        chosen |= TOGETHER if draft.is_together else {}
        chosen |= dict.fromkeys(sorted(draft.skips), "skip")
        chosen |= calendar if source in draft.dated else {}
        chosen |= given(weights=weights) if reading.priorities else {}
        chosen |= usable(draft.corrections.get(draft.layout(source), {}))
        if reading.families or "=" in str(changeovers.get("changeover")):
            chosen = shop_choices.with_changeovers(chosen, changeovers)
        options[source] = machine_grid.with_grid(chosen, machines) if "route" in chosen["use"] else chosen
    choices = given(
        **calendar | {"start": None},
        **changeovers,
        **saved.corrections_to_save(draft),
        ticks=ticks,
        weights=weights,
        machines=machine_grid.as_saved(machines),
        options=commands,
    )
    words = {tuple(each["use"]) for each in options.values()}
    return options, choices | ({"use": list(*words)} if "use" in draft.known and len(words) == 1 else {})


def _reading_to_correct(draft: Draft) -> Reading | None:
    """Returns the file whose pickers are shown. It stands for all files with its layout, and a refused one first."""
    layouts: dict[Titles, Reading] = {}
    for reading in draft.readings:
        layout = draft.layout(reading.source)
        is_stuck = needs_pickers(reading) or needs_more_options(draft, reading.source)
        if is_stuck or (reading.tables and layout not in layouts):
            layouts[layout] = reading
    if len(layouts) < 2:
        return next(iter(layouts.values()), None)
    refused_first = sorted(layouts.values(), key=lambda reading: not reading.refusals)[:_MOST_LAYOUTS_OFFERED]
    offered = {reading.source: reading for reading in refused_first}
    return offered[st.selectbox("Correct every file laid out like", list(offered), key=draft.todays_key("layout"))]
