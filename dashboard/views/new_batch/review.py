"""Reads the uploads, asks what must be asked, and reads them again with the answers."""

from typing import Any, NamedTuple

import streamlit as st

from dashboard.display import notice
from dashboard.views.new_batch import report
from dashboard.views.new_batch.calendar import calendar_choices
from dashboard.views.new_batch.corrections import file_corrections
from dashboard.views.new_batch.draft import Draft, given
from dashboard.views.new_batch.proposals import proposal_choices, uses
from dashboard.views.new_batch.saved import offer_saved, save_button
from dashboard.views.new_batch.shop_choices import as_options, changeover_choices, weight_choices
from dashboard.views.new_batch.sources import Upload
from dashboard.words import without_flags
from solver import InputError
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
        if known:
            draft.known = known
        else:
            offer_saved(draft)
    with st.container(gap="xsmall"):
        ticks = proposal_choices(draft)
    with st.container():
        weights = weight_choices(draft) if ticks.get("weight-unsure") else {}
    with st.container():
        changeovers = changeover_choices(draft)
    with st.container():
        calendar = calendar_choices(draft) if draft.dated else {}
    understood = st.container()
    by_titles, dated = file_corrections(draft), draft.dated
    found = {reading.source: reading for reading in draft.readings}
    options = {
        source: {"use": uses(draft.proposals[source], ticks)}
        | (calendar if source in dated else {})
        | (given(weights=weights) if found[source].priorities else {})
        | (as_options(changeovers) if found[source].families else {})
        | by_titles.get(titles, {})
        for source, titles in draft.first_titles.items()
        if source in found
    }
    try:
        if draft.read(files, options):
            st.rerun()  # the controls above may have more to ask now
    except InputError as error:
        with above:
            notice(without_flags(str(error)), "error")
        return Reviewed([], [], {})

    instances = [instance for reading in draft.readings for instance in reading.instances]
    refusals = [str(refusal) for reading in draft.readings for refusal in reading.refusals]
    corrections = [
        [list(titles), given(**by_titles[titles] | {"start": None, "first": None})]
        for titles in set(draft.first_titles.values())
        if by_titles.get(titles)
    ]
    choices = given(**calendar | {"start": None}, **changeovers, ticks=ticks, weights=weights, corrections=corrections)
    with above:
        report.summary(instances, refusals)
    with understood:
        report.understood(draft.readings, instances)
    if instances and choices and not known:
        save_button(draft, choices)
    return Reviewed(instances, refusals, choices)
