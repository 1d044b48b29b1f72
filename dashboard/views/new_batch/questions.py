"""The reader's doubts, asked as questions. An answer is a correction, and holds for every file of that layout."""

import streamlit as st

from dashboard.display import as_label, heading, small
from dashboard.views.new_batch.corrections import with_answer
from dashboard.views.new_batch.draft import Draft, Titles
from dashboard.words import shortened
from solver.formats.tables.doubts import Answer

_MOST_QUESTIONS = 12
_MOST_ANSWERS = 8  # any other column has its picker
_SKIPS = {
    "bad_rows": ("Leave out the orders of these rows", "The orders of rows that cannot be read are left out."),
    "unmatched": ("Leave out the rows without a match", "Rows without a match in a joined table are left out."),
}


def ask_doubts(draft: Draft) -> None:
    """Shows each open doubt with a button for each answer. The pickers show the answer afterwards."""
    doubts = {(draft.layout(each.source), doubt.topic): doubt for each in draft.readings for doubt in each.doubts}
    if not doubts:
        return
    with st.container(border=True, key="questions"):
        heading("Is this how the list is meant?", 3)
        for place, doubt in list(doubts.items())[:_MOST_QUESTIONS]:
            with st.container(gap="xsmall", key=f"question-{hash(place)}"):
                st.text(doubt.text)
                with st.container(horizontal=True):
                    for number, answer in enumerate(doubt.answers[:_MOST_ANSWERS]):
                        _offer(draft, place[0], answer, f"answer-{hash(place)}-{number}-{hash(answer)}")
        if any(answer.option == "columns" for doubt in doubts.values() for answer in doubt.answers):
            small("If it is another column, pick it under “Tables and columns”.")


def _offer(draft: Draft, layout: Titles, answer: Answer, key: str) -> None:
    def take() -> None:
        draft.correct(layout, with_answer(draft.corrections.get(layout, {}), answer.option, answer.value))
        if answer.option == "where":
            draft.lasting_filters.add(answer.value)

    with st.container(width="content", gap=None):
        st.button(as_label(answer.label), key=key, on_click=take)
        if answer.cells:
            small(shortened(answer.cells, 60))


def offer_skips(draft: Draft) -> None:
    """Offers to go on without the rows that block a list. That holds for these files only, and can be taken back."""
    needs = {need for reading in draft.readings for refusal in reading.refusals for need in refusal.needs}
    for option, (offer, state) in _SKIPS.items():
        if option in draft.skips:
            with st.container(horizontal=True, vertical_alignment="center"):
                small(state)
                st.button("Take them back", key=f"keep-{option}", on_click=draft.skips.discard, args=(option,))
        elif option in needs:
            st.button(offer, on_click=draft.skips.add, args=(option,), help="They are named beside the plan.")
