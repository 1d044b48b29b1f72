"""The fields for an entry of the record, which a trial and an update of the plan both ask for, and its words."""

from datetime import datetime, timedelta
from typing import Any

import streamlit as st

from dashboard.routed import Routed
from dashboard.views.visit import KEPT
from dashboard.words import when
from solver import Entry, Plant
from solver.formatting import first_few
from solver.model.plant.history import Kind
from solver.model.plant.records import OPERATOR
from solver.planning.events import helpers_of, station_number
from solver.planning.standing import Start
from solver.planning.trials import USUAL_OVERTIME

_DAY: dict[str, Any] = {"format": "YYYY-MM-DD", "width": 140, **KEPT}


def entry_fields(routed: Routed, kind: Kind, start: Start, key: str) -> Entry:
    """Asks for an entry of that kind. The fields of a stop open on one that begins at `start`."""
    if kind == "rush":
        orders = [routed.plant.names[job] for job in routed.jobs]
        return Entry(kind, (st.selectbox("Order to rush", orders, key=f"{key}-order", width=260, **KEPT),))
    if kind == "days off" and isinstance(start, datetime):
        first = st.date_input("First day off", start.date(), key=f"{key}-first", **_DAY)
        return Entry(kind, (), first, st.date_input("Last day off", first, first, key=f"{key}-{first}", **_DAY))
    names = (_station(routed, key),)
    if kind == "overtime":
        usual = float(USUAL_OVERTIME)
        hours = st.number_input("More hours each day", 0.25, 16.0, usual, 0.5, "%g", f"{key}-hours", width=180, **KEPT)
        meaning = "Leave it empty for overtime on every working day."
        return Entry(kind, names, None, st.date_input("Last day", None, key=f"{key}-last", help=meaning, **_DAY), hours)
    if kind == "breakdown":
        length: Any = timedelta(days=1) if routed.plant.clock else routed.plant.in_units(routed.routes.p.max())
        begin = time_field(routed.plant, "Down from", start, f"{key}-from-{start}")
        return Entry(kind, names, begin, time_field(routed.plant, "Until", start + length, f"{key}-until-{start}"))
    return Entry(kind, names)


def _station(routed: Routed, key: str) -> str:
    """The box opens on the bottleneck."""
    names = list(map(routed.station_name, routed.queues or range(len(routed.plant.stations))))
    bottleneck = routed.bottleneck[0] if routed.bottleneck else None
    label = "Machine, tool or operator" if routed.routes.has_resources else "Machine"
    return st.selectbox(
        label, names, names.index(bottleneck) if bottleneck in names else 0, key=f"{key}-of", width=240, **KEPT
    )


def time_field(plant: Plant, label: str, opening: Any, key: str, *, is_kept: bool = True) -> Any:
    """Asks for a number, or in a plant with dates for a day. One that opens on a moment asks for its time too."""
    looks: dict[str, Any] = {"key": key, "width": 140 if opening is not None else 180} | (KEPT if is_kept else {})
    if not plant.clock:
        st.number_input(label, value=None if opening is None else float(opening), format="%g", **looks)
    elif not isinstance(opening, datetime):
        st.date_input(label, opening, format="YYYY-MM-DD", **looks)
    else:
        with st.container(horizontal=True, width="content", gap="xsmall"):
            st.date_input(label, opening.date(), format="YYYY-MM-DD", **looks)
            looks |= {"key": f"{key}-time", "width": 100}
            st.time_input("At", opening.time(), **looks)
    return entered_time(key)


def entered_time(key: str) -> Any:
    """Returns what that field holds. A button's callback needs this, since it runs before the field is shown again."""
    entry, time = st.session_state[key], st.session_state.get(f"{key}-time")
    return datetime.combine(entry, time) if entry and time else entry


def in_words(plant: Plant, entry: Entry) -> str:
    """Says what an entry means, as the title of a trial or a line of the record."""
    names = entry.names or ("",)
    first, last = names[0], names[-1]
    begin, end = (time is not None and when(time) for time in (entry.begin, entry.end))  # type: ignore[arg-type]
    match entry.kind:
        case "breakdown":
            return f"{first} is down from {begin} until {end}"
        case "overtime":
            has_company = not entry.names[1:] and helpers_of(plant, station_number(plant, first))
            limits = f" up to {end}" * bool(end) + ", with all that it works with" * bool(has_company)
            return f"{entry.hours:g} more hours a day for {first_few(entry.names)}{limits}"
        case "days off":
            return f"No work from {begin} to {end}"
        case "further":
            kind = next((each.kind for each in plant.stations if each.name == last), None)
            title = {None: "A further machine like", OPERATOR: "Another operator like"}.get(kind, "A second")
            return f"{title} {last}"
        case "order":
            return f"{first} is taken, and is planned even if an export lacks it"
        case "rush":
            return f"{first} is rushed"
        case "firm" if end:
            return f"{first} is on hold, and still promised for {end}"
        case "firm":
            return f"{first} is promised for {when(plant.due_of(plant.names.index(first)))}"
        case "lock":
            return f"{first}, step {last} is locked"
