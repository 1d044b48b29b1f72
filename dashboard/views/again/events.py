"""What the planner has said so far, and what has happened since: breakdowns, overtime, days off and rush orders."""

from datetime import datetime
from itertools import count
from typing import Any, NamedTuple, cast

import streamlit as st

from dashboard.display import as_label, heading, small
from dashboard.routed import Routed
from dashboard.views.result.change_fields import Apply, breakdown_fields, days_off_fields, overtime_fields
from dashboard.views.result.order_form import order_form
from dashboard.views.visit import remembered
from dashboard.words import when
from solver import Plant
from solver.formatting import first_few
from solver.model.plant.history import Entry
from solver.model.plant.plant_result import PlantResult
from solver.planning import record, trials
from solver.planning.revision import in_use, unsearched
from solver.planning.standing import Start

_BREAKDOWN = "a breakdown"
_OVERTIME = "overtime"
_DAYS_OFF = "days off"
_RUSH_ORDER = "a rush order"


class Events(NamedTuple):
    """A stop may have begun before the new start, so it bears on the earlier plan too."""

    removed: list[Entry]
    stops: list[Apply]
    others: list[Apply]

    def as_it_ran(self, plan: PlantResult) -> PlantResult:
        """Returns the plan in its own sequence, held up by the stops. Raises InputError."""
        return unsearched(plan, _changed(in_use(plan), self.stops)) if self.stops else plan

    def added_to(self, plant: Plant) -> Plant:
        """Returns the next plant without the removed entries, and with the other events. Raises InputError."""
        return _changed(record.without(plant, self.removed), self.others)


def _changed(plant: Plant, changes: list[Apply]) -> Plant:
    for change in changes:
        plant = change(plant).plant
    return plant


def events(routed: Routed, start: Start, key: str) -> Events:
    """Lists the record, and shows a box for each event that is entered."""
    found = Events(_removed(routed.plant, start, key), [], [])
    entered: dict[int, str] = st.session_state.setdefault(f"events-{key}", {})
    numbers = st.session_state.setdefault("event-numbers", count())
    heading("Has anything happened?", 3)
    with st.container():
        for number, kind in entered.items():
            with st.container(border=True, key=f"event-{number}"):
                with st.container(horizontal=True, vertical_alignment="center"):
                    heading(kind.capitalize(), 3)
                    st.button(
                        "Remove", key=f"remove-{number}", type="tertiary", on_click=entered.__delitem__, args=(number,)
                    )
                changes = found.stops if kind in (_BREAKDOWN, _DAYS_OFF) else found.others
                changes.append(_fields(routed, kind, start, f"event-{number}"))
    kinds = [_BREAKDOWN, *[_OVERTIME, _DAYS_OFF] * bool(routed.plant.clock)] if routed.plant.machines else []
    with st.container(horizontal=True):
        for kind in (*kinds, _RUSH_ORDER):
            st.button(f"Add {kind}", on_click=lambda kind=kind: entered.update({next(numbers): kind}))
    return found


def _removed(plant: Plant, start: Start, key: str) -> list[Entry]:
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


def in_words(plant: Plant, entry: Entry) -> str:
    """Says what an entry of the plant's record means."""
    name, *others = entry.names or ("",)
    begin, end = (time is not None and when(cast(Any, time)) for time in (entry.begin, entry.end))
    match entry.kind:
        case "breakdown":
            return f"{name} is down from {begin} until {end}."
        case "overtime":
            until = f"up to {end}" if end else "for good"
            return f"{entry.hours:g} more hours a day for {first_few(entry.names)}, {until}."
        case "days off":
            return f"No work from {begin} to {end}."
        case "further":
            return f"{name} is added, like {others[0]}."
        case "order":
            return f"{name} is taken, and is planned even if an export lacks it."
        case "rush":
            return f"{name} is rushed."
        case "firm":
            return f"{name} is promised for {when(plant.due_of(plant.names.index(name)))}."
        case "lock":
            return f"{name}, step {others[0]} is locked."


def _fields(routed: Routed, kind: str, start: Start, key: str) -> Apply:
    if kind == _RUSH_ORDER:
        make = order_form(routed, key, "Rush order", "Due (optional)")
        return lambda plant: trials.rush_order(plant, make())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if kind == _DAYS_OFF and isinstance(start, datetime):
            return days_off_fields(key, start)
        return breakdown_fields(routed, key, start) if kind == _BREAKDOWN else overtime_fields(routed, key)
