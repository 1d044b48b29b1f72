"""The start and the working week, asked for when due dates are calendar dates."""

from datetime import datetime, time
from typing import Any

import streamlit as st

from dashboard.display import heading, notice
from dashboard.views.new_batch.corrections import given
from dashboard.views.new_batch.draft import Draft
from solver.model.week_text import WEEKDAYS, names_weekdays
from solver.model.worktime import UNITS

_ORDERS = {"dmy": "Day first (31/12/2027)", "mdy": "Month first (12/31/2027)", "ymd": "Year first (27/12/31)"}
_WEEKS = {
    "Weekdays, 08:00 to 16:00": "mon-fri 08:00-16:00",
    "Weekdays, two shifts": "mon-fri 06:00-22:00",
    "Round the clock": "00:00-24:00",
}


def calendar_choices(draft: Draft, *, is_plant: bool) -> dict[str, Any]:
    """Asks for the start and the working week, and returns them as reading options."""
    needs = set().union(*(draft.needs[source] for source in draft.dated))
    known = draft.known
    with st.container(border=True):
        heading(f"The due dates are calendar dates. When does the {'plant' if is_plant else 'machine'} work?", 3)
        reminder = st.container()
        moment = draft.opened
        with st.container(horizontal=True):
            day = st.date_input("The plan starts on", moment.date(), key="start-day", width=160, format="YYYY-MM-DD")
            is_today = day == moment.date()
            hour = st.time_input("At", moment.time() if is_today else time(8), key=f"start-time-{is_today}", width=120)
            hours = st.text_input(
                "Working hours",
                known.get("hours", ""),
                key=draft.key("hours"),
                placeholder="Round the clock, or 08:00-16:00",
                help="Several shifts: 08:00-12:00,13:00-17:00. By weekday: mon-thu 07:00-16:00; fri 07:00-12:00. "
                "Only working time counts as late.",
            )
            days_off = st.text_input(
                "Days off",
                known.get("days_off", ""),
                key=draft.key("days-off"),
                placeholder="2027-05-01, 2027-12-24..2027-12-31",
            )
        with st.container(horizontal=True):
            days = unit = order = None
            if not names_weekdays(hours):
                usual = known["days"].split(",") if "days" in known else WEEKDAYS
                picked = st.pills(
                    "Working days",
                    WEEKDAYS,
                    default=usual,
                    selection_mode="multi",
                    format_func=str.title,
                    key=draft.key("days"),
                )
                days = ",".join(picked) or "none"
            if "unit" in needs:
                unit = draft.select("Durations are in", "unit", dict(zip(UNITS, UNITS, strict=True)), width=220)
            if "date_order" in needs or "date_order" in known:
                order = draft.select("Dates are written", "date_order", _ORDERS, width=260)
        if not hours and not known.get("hours"):
            with reminder:
                _ask_for_a_week(draft.key("hours"))
    start = datetime.combine(day, hour) if day and hour else None
    return given(start=start, hours=hours, days=days, days_off=days_off, unit=unit, date_order=order)


def _ask_for_a_week(hours_key: str) -> None:
    notice("Pick a working week, or type your hours below. Until then work goes on day and night.", "warning")
    with st.container(horizontal=True):
        for label, hours in _WEEKS.items():
            st.button(label, on_click=st.session_state.update, args=({hours_key: hours},))
