"""The start and the working week of a plan with calendar dates."""

from datetime import date, datetime, time

import streamlit as st

from dashboard.views.new_batch.controls import Controls, setting
from solver.model.week_text import names_weekdays
from solver.model.worktime import WorkWeek
from solver.reading.options import Said

_USUAL_OPENING = time(8)


def calendar(controls: Controls) -> None:
    """Shows the start, which holds for all files with dates, and the working week of one layout."""
    draft, given = controls.draft, controls.given
    if not draft.is_dated(controls.reading):
        return
    hours, days, *_ = WorkWeek.parse(given.hours, given.days).as_texts()
    clocks = (problem.clock.start for problem in controls.reading.problems if problem.clock)
    start = controls.today.start if isinstance(controls.today.start, datetime) else next(clocks, draft.opened)

    def on_day(said: Said, day: date | None) -> Said:
        """The present hour is no likely start for another day."""
        hour = _USUAL_OPENING if start == draft.opened else start.timetz()
        return said.for_today(start=datetime.combine(day, hour)) if day else said

    def at(said: Said, hour: time | None) -> Said:
        return said.for_today(start=datetime.combine(start, hour, start.tzinfo)) if hour else said

    dated = Controls(draft, controls.reading, *filter(draft.is_dated, draft.kept))
    with st.container(horizontal=True):
        with st.container(key="start-day", width=160):
            st.date_input("The plan starts on", format="YYYY-MM-DD", **dated.bound("day", start.date(), on_day))
        st.time_input("At", width=120, **dated.bound("hour", start.time(), at))
        controls.text(
            "Working hours",
            given.hours if not given.days else hours if names_weekdays(hours) else f"{days} {hours}",
            setting("hours"),
            placeholder="Like mon-fri 08:00-16:00",
            help="Several shifts: 08:00-12:00,13:00-17:00. By weekday: mon-thu 07:00-16:00; fri 07:00-12:00. "
            "Only working time counts as late.",
        )
        controls.text("Days off", given.days_off, _days_off, placeholder="Like 2027-05-01, 2027-12-24..2027-12-31")


def _days_off(said: Said, text: str) -> Said:
    """The option would take any other text for the name of a table."""
    WorkWeek.parse(None, None, text)
    return said.changed(days_off=text or None)
