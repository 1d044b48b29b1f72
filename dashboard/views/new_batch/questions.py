"""The reader's doubts, asked as questions. An answer is an option, and holds for every file of that layout."""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from dashboard.display import as_label, heading
from dashboard.views.new_batch.draft import Draft, Titles
from solver.formats.tables.doubts import Answer, Doubt
from solver.model.quantities import counted

Answers = dict[tuple[Titles, str], Answer]  # by layout and topic

_MOST_QUESTIONS = 12


def ask_doubts(draft: Draft) -> Answers:
    """Those that were answered on an earlier day stay folded away."""
    earlier = {
        (tuple(layout), topic): (text, Answer(*rest)) for layout, topic, text, *rest in draft.known.get("answers", ())
    }
    still_open = {(draft.layout(each.source), doubt.topic) for each in draft.readings for doubt in each.doubts}
    asked = [
        place
        for place in draft.doubts
        if place not in earlier and (place in still_open or st.session_state.get(_key(draft, place)))
    ][:_MOST_QUESTIONS]
    answers: dict[tuple[Titles, str], Answer | None] = {}
    if asked:
        with st.container(border=True):
            heading("Is this how the list is meant?", 3)
            answers |= {place: _ask(draft, place, draft.doubts[place], None) for place in asked}
    if earlier:
        with st.expander(f"{counted(len(earlier), 'answer')} kept from before"):
            for place, (text, answer) in earlier.items():
                answers[place] = _ask(draft, place, draft.doubts.setdefault(place, Doubt(place[1], text, ())), answer)
    return {place: answer for place, answer in answers.items() if answer}


def _ask(draft: Draft, place: tuple[Titles, str], doubt: Doubt, known: Answer | None) -> Answer | None:
    key = _key(draft, place)
    kept = st.session_state.setdefault(f"{key}-offered", {})  # an answer stays on offer once the doubt is settled
    kept |= {each.flag: each for each in (*([known] if known else []), *doubt.answers)}
    flag = st.radio(
        as_label(doubt.text),
        list(kept),
        0 if known else None,
        lambda flag: as_label(kept[flag].label),
        captions=[as_label(each.cells) for each in kept.values()],
        horizontal=True,
        key=key,
    )
    return kept[flag] if flag else None


def _key(draft: Draft, place: tuple[Titles, str]) -> str:
    return draft.todays_key(f"doubt-{hash(place)}")


def with_answers(options: dict[str, Any], answers: Iterable[Answer]) -> dict[str, Any]:
    """A correction that the user made by hand goes first."""
    options = dict(options)
    for answer in answers:
        if answer.option == "columns":
            role, _, column = answer.value.partition("=")
            if role != "duration" or not options.get("duration"):
                options["columns"] = {role: column} | options.get("columns", {})
        elif answer.option == "where":
            options["where"] = [*options.get("where", ()), answer.value]
        elif answer.option != "duration" or "duration" not in options.get("columns", {}):
            options.setdefault(answer.option, answer.value)
    return options


def as_saved(draft: Draft, answers: Answers) -> list[list[Any]]:
    return [
        [list(layout), topic, draft.doubts[layout, topic].text, *answer] for (layout, topic), answer in answers.items()
    ]
