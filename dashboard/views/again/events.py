"""What the planner has said so far, and what has happened since: breakdowns, overtime, days off and rush orders."""

from collections.abc import Callable
from itertools import count

import streamlit as st

from dashboard.display import as_label, heading, small
from dashboard.routed import Routed
from dashboard.views.result.change_fields import entry_fields, in_words
from dashboard.views.result.order_form import order_form
from dashboard.views.visit import remembered
from solver import Entry, Job, Plant
from solver.model.plant.history import Kind
from solver.planning import record
from solver.planning.standing import Start

_TITLES: dict[Kind, str] = {
    "breakdown": "a breakdown",
    "overtime": "overtime",
    "days off": "days off",
    "order": "a rush order",
}


def removed_entries(plant: Plant, start: Start, key: str) -> list[Entry]:
    """Lists what still holds at the new start, and returns the entries whose ticks are taken off."""
    said = record.holding(plant, remembered("record", plant, lambda: record.entries(plant)), start)
    with st.container():
        if not said:
            return []
        heading("What still holds", 3)
        small("Each of these goes on to the next plan until it has passed. Take a tick off to remove it.")
        with st.container(key="record", gap="xsmall", height=300 if said[8:] else "content"):
            ticks = [st.checkbox(as_label(in_words(plant, each)), True, f"holds-{key}-{each}") for each in said]
    return [entry for entry, holds in zip(said, ticks, strict=True) if not holds]


def added_events(routed: Routed, start: Start, key: str) -> tuple[list[Entry], list[Callable[[], Job]]]:
    """Shows a box for each event that is entered. Returns the entries, and what makes each rush order."""
    entered: dict[int, Kind] = st.session_state.setdefault(f"events-{key}", {})
    numbers = st.session_state.setdefault("event-numbers", count())
    entries, orders = [], []
    heading("Has anything happened?", 3)
    with st.container():
        for number, kind in entered.items():
            with st.container(border=True, key=f"event-{number}"):
                with st.container(horizontal=True, vertical_alignment="center"):
                    heading(_TITLES[kind].capitalize(), 3)
                    st.button(
                        "Remove", key=f"remove-{number}", type="tertiary", on_click=entered.__delitem__, args=(number,)
                    )
                if kind == "order":
                    orders.append(order_form(routed, f"event-{number}", "Rush order", "Due (optional)"))
                    continue
                with st.container(horizontal=True, vertical_alignment="bottom"):
                    entries.append(entry_fields(routed, kind, start, f"event-{number}"))
    with st.container(horizontal=True):
        for kind, title in _TITLES.items():
            if kind == "order" or (routed.plant.machines and (routed.plant.clock or kind == "breakdown")):
                st.button(f"Add {title}", on_click=lambda kind=kind: entered.update({next(numbers): kind}))
    return entries, orders
