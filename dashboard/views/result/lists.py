"""The dispatch lists on the page, and the button that prints them."""

from datetime import date
from functools import partial
from itertools import islice

import streamlit as st

from dashboard.dispatch_lists import WHOLE_PLAN, dispatch_columns, dispatch_page, listed_steps
from dashboard.display import notice, show_table
from dashboard.downloads import print_button
from dashboard.routed import Routed
from dashboard.user_time import now
from dashboard.views.visit import KEPT
from dashboard.words import when
from solver.model.plant.calendars import Span
from worker.store.batches import Progress

_ALL_DAYS = "All days"
_MOST_DAYS = 400


def lists_panel(routed: Routed, progress: Progress, title: str, key: str) -> None:
    """Shows one station's list, and prints those of all. Both hold one day's work, or all of the plan."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        stretch, scope = _day(routed, key) if routed.plant.clock else _until(routed, key)
        at_work = [station for station in routed.queues if listed_steps(routed, station, stretch)]
        station = next(iter(at_work), None)
        if not routed.is_one_machine:
            station = _station(routed, at_work, key)
        label = "Print this day's lists" if scope and routed.plant.clock else "Print all lists"
        print_button(label, progress, title, partial(dispatch_page, routed, title, stretch=stretch, scope=scope), scope)
    if station is None or not (steps := listed_steps(routed, station, stretch)):
        who = "No machine has" if station is None else f"{routed.station_name(station)} has no"
        notice(f"{who} work {scope or 'for these orders'}.")
        return
    show_table(dispatch_columns(routed, station, steps, stretch), most_rows=20)


def _station(routed: Routed, at_work: list[int], key: str) -> int | None:
    """The address keeps the choice, so that a screen on the floor shows its own list even on a day without work."""
    numbers = {each.name: at for at, each in enumerate(routed.plant.stations)}
    station = numbers.get(st.query_params.get("machine", ""), next(iter(at_work), None))
    if station is None:
        return None
    choices = at_work if station in at_work else [*at_work, station]
    box = f"list-{key}-{station}"

    def to_address() -> None:
        st.query_params["machine"] = routed.station_name(st.session_state[box])

    st.selectbox("List for", choices, choices.index(station), routed.station_name, box, on_change=to_address, width=260)
    if "machine" not in st.query_params:
        to_address()
    return station


def _day(routed: Routed, key: str) -> tuple[Span, str]:
    """It opens on today, or on the plan's first day if today is none of its days."""
    days = dict(islice(routed.days(), _MOST_DAYS))
    today = now().date()

    def title(day: date | str) -> str:
        return day if isinstance(day, str) else ("Today, " if day == today else "") + when(day)

    choices: list[date | str] = [_ALL_DAYS, *days]
    opening = choices.index(today) if today in days else min(1, len(days))
    day = st.selectbox("Day", choices, opening, format_func=title, key=f"list-day-{key}", width=240, **KEPT)
    return (days[day], f"for {when(day)}") if isinstance(day, date) else (WHOLE_PLAN, "")


def _until(routed: Routed, key: str) -> tuple[Span, str]:
    label = "Only work that starts before"
    until = st.number_input(label, value=None, placeholder="The end", format="%g", key=f"until-{key}", width=220)
    return (WHOLE_PLAN, "") if until is None else ((0, max(0, routed.tick_at(until))), f"before {when(until)}")
