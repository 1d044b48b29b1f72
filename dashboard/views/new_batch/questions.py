"""The open questions in one list, each with its answers as controls."""

from functools import partial

import streamlit as st

from dashboard.display import as_label, heading, small
from dashboard.views.new_batch.columns import meaning_control, with_meanings
from dashboard.views.new_batch.controls import Controls, setting
from dashboard.views.new_batch.draft import WEEK, Draft, Question
from solver.formatting import first_few
from solver.model.quantities import counted
from solver.reading.faults import Answer, Doubt
from solver.reading.options import Said, answered

_MOST_QUESTIONS = 12
_MOST_ANSWERS = 8  # any other column has its picker
_EXAMPLES = {"hours": ", like mon-thu 7-16; fri 7-12", "duration": ", like [Qty] * [Minutes]"}
_SKIPS = {
    "bad_row": ("Leave out the orders of these rows", "The orders of rows that cannot be read are left out."),
    "unmatched": ("Leave out the rows without a match", "Rows without a match in a joined table are left out."),
}


def ask(draft: Draft, questions: list[Question]) -> None:
    """Shows the questions. An answer holds for every file of that layout, and the controls below then show it."""
    with st.container(border=bool(questions), key="questions"):
        if questions:
            heading(f"{counted(len(questions), 'question')} before you solve", 3)
        for doubt, readings in questions[:_MOST_QUESTIONS]:
            controls = Controls(draft, *readings)
            sources = [each.source for each in readings]
            is_of_some = len(sources) < len(draft.kept)
            with st.container(gap="xsmall", key=f"question-{controls.key(doubt)}"):
                st.text(f"{first_few(sources)}: " * is_of_some + doubt.text)
                with st.container(horizontal=True, vertical_alignment="bottom"):
                    _answers(controls, doubt)
                    if is_of_some and doubt is not WEEK:
                        label = f"Leave out {'these files' if sources[1:] else 'this file'}"
                        key = controls.key(doubt, "drop")
                        st.button(label, key, on_click=draft.dropped.update, args=(sources,), type="tertiary")
        if more := len(questions[_MOST_QUESTIONS:]):
            small(f"{more:,} more follow when these are answered.")


def _answers(controls: Controls, doubt: Doubt) -> None:
    answers = doubt.answers[:_MOST_ANSWERS] + doubt.answers[_MOST_ANSWERS:][-1:]  # the last is "none of these"
    if doubt.kind == "statuses":
        _answer_for_each(controls, doubt)
        answers = tuple(each for each in doubt.answers if each.option != "statuses")
    for answer in answers:
        if answer.option == "files":
            st.button(answer.label, on_click=setattr, args=(controls.draft, "files", answer.value))
        else:
            controls.button(as_label(answer.label), (doubt, answer), partial(answered, doubt=doubt, answer=answer))
    if doubt.kind == "weights":
        _answer_for_each(controls, doubt)
    elif doubt.other and doubt.kind != "statuses":
        _own_answer(controls, doubt, doubt.other)


def _answer_for_each(controls: Controls, doubt: Doubt) -> None:
    """Asks for a tick beside each status, or a weight for each priority, and takes them all at once."""
    keys = {value: controls.key(doubt, value) for value in doubt.values}
    for value, key in keys.items():
        meaning_control(doubt.kind, value, value=1.0 if doubt.kind == "weights" else False, key=key)

    def take(said: Said) -> Said:
        return with_meanings(doubt.kind, said, {value: st.session_state[key] for value, key in keys.items()})

    controls.button("Only the ticked ones" if doubt.kind == "statuses" else "Use these weights", doubt, take)


def _own_answer(controls: Controls, doubt: Doubt, other: Answer) -> None:
    def fill_in(said: Said, text: str) -> Said:
        return answered(said, doubt, other._replace(value=other.value.replace("…", text)))

    frame = controls.reading.frame
    if other.value.count("…") != 1 or other.option.endswith("_across"):
        small("You can also settle this under “Tables and columns”.")
    elif other.option == "columns" and frame:
        names = {"": other.label} | {frame.name_of(each): frame.name_of(each) for each in frame.fields}
        controls.select(other.label, names, "", fill_in, doubt, label_visibility="collapsed", width=220)
    else:
        hint = other.label + _EXAMPLES.get(other.option, "")
        controls.text(other.label, "", fill_in, doubt, placeholder=hint, label_visibility="collapsed", width=340)
    if doubt.kind == "name":
        controls.button("Do without it", doubt, lambda said: setting(other.option)(said, None))


def offer_skips(draft: Draft) -> None:
    """Offers to go on without the rows that block a list. That holds for these files only, and can be taken back."""

    def toggled(kind: str, said: Said) -> Said:
        return said.for_today(skips=said.today.skips ^ {kind})

    for kind, (offer, state) in _SKIPS.items():
        if skipping := [each for each in draft.kept if kind in draft.said(each.source).today.skips]:
            with st.container(horizontal=True, vertical_alignment="center"):
                small(state)
                Controls(draft, *skipping).button("Take them back", kind, partial(toggled, kind))
        elif blocked := [each for each in draft.kept if any(fault.kind == kind for fault in each.faults)]:
            Controls(draft, *blocked).button(offer, kind, partial(toggled, kind), help="They are named with the plan.")
