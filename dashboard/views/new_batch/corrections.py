"""The reading options as controls. Each appears only when a file calls for it."""

from datetime import datetime, time
from typing import Any

import streamlit as st

from dashboard.display import heading
from solver.formats.grid import column_letter, is_value
from solver.formats.options import DECIMAL_MARKS
from solver.formats.reading import Reading
from solver.formats.roles import COLUMN_ROLES, ROLES
from solver.week_text import WEEKDAYS
from solver.worktime import UNITS

DATE_NEEDS = {"start", "date_order"}

_ORDERS = {"dmy": "Day first (31/12/2027)", "mdy": "Month first (12/31/2027)", "ymd": "Year first (27/12/31)"}
_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp866", "koi8-r", "mac-roman", "gbk", "cp932", "utf-16")
_MOST_FILES_OFFERED = 200

Titles = tuple[str, ...]


def calendar_choices(needs: set[str]) -> dict[str, Any]:
    with st.container(border=True):
        heading("The due dates are calendar dates. When does the machine work?", 3)
        with st.container(horizontal=True):
            day = st.date_input("Free from", key="start-day", width=160, format="YYYY-MM-DD")
            hour = st.time_input("At", time(8), key="start-time", width=120)
            hours = st.text_input(
                "Working hours",
                key="hours",
                placeholder="Round the clock, or 08:00-16:00",
                help="Several shifts: 08:00-12:00,13:00-17:00. Lateness counts working time only.",
            )
            days_off = st.text_input("Days off", key="days-off", placeholder="2027-05-01, 2027-12-24..2027-12-31")
        with st.container(horizontal=True):
            days = st.pills("Working days", WEEKDAYS, default=WEEKDAYS, selection_mode="multi", format_func=str.title)
            unit = order = None
            if "unit" in needs:
                unit = st.selectbox("Durations are in", UNITS, index=None, key="unit", width=220)
            if "date_order" in needs:
                order = st.selectbox(
                    "Dates are written",
                    list(_ORDERS),
                    index=None,
                    format_func=_ORDERS.__getitem__,
                    key="order",
                    width=260,
                )
    start = datetime.combine(day, hour) if day and hour else None
    return _given(
        start=start, hours=hours, days=",".join(days) or "none", days_off=days_off, unit=unit, date_order=order
    )


def file_corrections(
    readings: list[Reading], first_titles: dict[str, Titles], needs: dict[str, set[str]], dated: set[str]
) -> dict[Titles, dict[str, Any]]:
    """Options by headers, so that one correction serves every file of the same layout."""
    corrections: dict[Titles, dict[str, Any]] = st.session_state.setdefault("corrections", {})
    urgent = {source for source, needed in needs.items() if needed & {"columns", "decimal", "encoding"}}
    urgent |= {source for source, needed in needs.items() if "unit" in needed and source not in dated}
    layouts: dict[Titles, Reading] = {}
    for reading in sorted(readings, key=lambda reading: reading.source not in urgent):
        if reading.titles or reading.source in urgent:
            layouts.setdefault(first_titles[reading.source], reading)
    if not layouts:
        return {}

    with st.expander("Correct the columns, unit or start", expanded=bool(urgent)):
        titles = next(iter(layouts))
        if len(layouts) > 1:
            titles = st.selectbox(
                "For every file laid out like",
                list(layouts)[:_MOST_FILES_OFFERED],
                format_func=lambda key: layouts[key].source,
            )
        reading, saved, key = layouts[titles], corrections.get(titles, {}), f"correct-{hash(titles)}"
        with st.container(horizontal=True):
            columns = _column_choices(titles, reading.roles, saved.get("columns", {}), key) if titles else {}
        with st.container(horizontal=True):

            def choose(option: str, label: str, values: tuple[str, ...], unset: str) -> str | None:
                index = values.index(saved[option]) if saved.get(option) in values else None
                return st.selectbox(label, values, index=index, placeholder=unset, key=f"{key}-{option}")

            unit = choose("unit", "Unit of durations", UNITS, "As the file says")
            start = None
            if (
                reading.source not in dated
                or any("--start to 0" in str(refusal) for refusal in reading.refusals)
                or saved.get("start")
            ):
                start = st.text_input(
                    "Machine is free from", saved.get("start", ""), placeholder="0", key=f"{key}-start"
                )
            decimal = choose("decimal", "Decimal mark", DECIMAL_MARKS, "Work it out")
            encoding = choose("encoding", "Text encoding", _ENCODINGS, "Work it out")
    corrections[titles] = _given(columns=columns, unit=unit, start=start, decimal=decimal, encoding=encoding)
    return corrections


def _column_choices(titles: Titles, found: dict[str, int], saved: dict[str, str], key: str) -> dict[str, str]:
    labels = {
        title if title and titles.count(title) == 1 and not is_value(title) and title != "none" else f"#{index + 1}": (
            f"{column_letter(index)}: {title}" if title else f"Column {column_letter(index)}"
        )
        for index, title in enumerate(titles)
    }
    chosen = {}
    for role in COLUMN_ROLES:
        options = [*labels, *(["none"] if role in ("job", "instance") else [])]
        detected = list(labels.values())[found[role]] if found.get(role, len(labels)) < len(labels) else "Not found"
        chosen[role] = st.selectbox(
            ROLES[role].label,
            options,
            index=options.index(saved[role]) if saved.get(role) in options else None,
            format_func=lambda option: labels.get(option, "No column"),
            placeholder=detected,
            key=f"{key}-{role}",
        )
    if any(chosen.values()) and not any(titles):  # without headers, the other column must be named too
        for role in ("duration", "due"):
            chosen[role] = chosen[role] or (f"#{found[role] + 1}" if role in found else None)
    return _given(**chosen)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value}
