"""The reading options that correct a guess. They stay folded away unless a file calls for them."""

from typing import Any

import streamlit as st

from dashboard.views.new_batch.draft import Draft, Titles, given
from solver.formats.grid import column_letter, is_value
from solver.formats.options import DECIMAL_MARKS, NO_COLUMN
from solver.formats.reading import Reading
from solver.formats.roles import COLUMN_ROLES, ROLES
from solver.model.worktime import UNITS

_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp866", "koi8-r", "mac-roman", "gbk", "cp932", "utf-16")
_SELECTS = {
    "unit": ("Unit of durations", UNITS, "As the file says"),
    "due_unit": ("Unit of due dates", UNITS, "As the file says"),
    "decimal": ("Decimal mark", DECIMAL_MARKS, "Work it out"),
    "encoding": ("Text encoding", _ENCODINGS, "Work it out"),
}
_MOST_FILES_OFFERED = 200
_WIDTH = 220


def file_corrections(draft: Draft) -> dict[Titles, dict[str, Any]]:
    """Options by headers, so that one correction serves every file of the same layout."""
    corrections: dict[Titles, dict[str, Any]] = st.session_state.setdefault(draft.key("corrections"), {})
    for headers, options in draft.known.get("corrections", []):
        corrections.setdefault(tuple(headers), options)
    urgent = {
        source
        for source, needed in draft.needs.items()
        if needed & {"columns", "decimal", "encoding", "where", "first"}
    }
    urgent |= {source for source, needed in draft.needs.items() if "unit" in needed} - draft.dated
    layouts: dict[Titles, Reading] = {}
    for reading in sorted(draft.readings, key=lambda reading: reading.source not in urgent):
        if reading.titles or reading.source in urgent:
            layouts.setdefault(draft.first_titles[reading.source], reading)
    if not layouts:
        return {}

    with st.expander("Correct the columns, unit or start", expanded=bool(urgent) and not draft.known):
        titles = next(iter(layouts))
        if len(layouts) > 1:
            titles = st.selectbox(
                "For every file laid out like",
                list(layouts)[:_MOST_FILES_OFFERED],
                format_func=lambda key: layouts[key].source,
            )
        reading, saved, key = layouts[titles], corrections.get(titles, {}), draft.key(f"correct-{hash(titles)}")
        with st.container(horizontal=True):
            chosen: dict[str, Any] = {
                "columns": _column_choices(titles, reading.roles, saved.get("columns", {}), key) if titles else {}
            }
        with st.container(horizontal=True):
            for option, (label, values, unset) in _SELECTS.items():
                index = values.index(saved[option]) if saved.get(option) in values else None
                chosen[option] = st.selectbox(
                    label, values, index, placeholder=unset, key=f"{key}-{option}", width=_WIDTH
                )
            asks_for_zero = any("--start to 0" in str(refusal) for refusal in reading.refusals)
            if reading.source not in draft.dated or asks_for_zero or saved.get("start"):
                chosen["start"] = st.text_input(
                    "Machine is free from", saved.get("start", ""), placeholder="0", key=f"{key}-start", width=_WIDTH
                )
        tests = st.text_input(
            "Keep only rows where",
            "; ".join(saved.get("where", ())),
            placeholder="Plant=North|East; Type!=Rework",
            key=f"{key}-where",
        )
        chosen["first"] = st.text_input(
            "Run these jobs first", saved.get("first", ""), placeholder="The running job, the next", key=f"{key}-first"
        )
    corrections[titles] = given(**chosen, where=[test.strip() for test in tests.split(";") if test.strip()])
    return corrections


def _column_choices(titles: Titles, found: dict[str, int], saved: dict[str, str], key: str) -> dict[str, str]:
    labels = {
        title
        if title and titles.count(title) == 1 and not is_value(title) and title != NO_COLUMN
        else f"#{index + 1}": (f"{column_letter(index)}: {title}" if title else f"Column {column_letter(index)}")
        for index, title in enumerate(titles)
    }
    chosen = {}
    for role in COLUMN_ROLES:
        options = [*labels, *([] if role in ("duration", "due") else [NO_COLUMN])]
        detected = list(labels.values())[found[role]] if found.get(role, len(labels)) < len(labels) else "Not used"
        chosen[role] = st.selectbox(
            ROLES[role].label,
            options,
            index=options.index(saved[role]) if saved.get(role) in options else None,
            format_func=lambda option: labels.get(option, "No column"),
            placeholder=detected,
            key=f"{key}-{role}",
            width=_WIDTH,
        )
    if any(chosen.values()) and not any(titles):  # without headers, the other column must be named too
        for role in ("duration", "due"):
            chosen[role] = chosen[role] or (f"#{found[role] + 1}" if role in found else None)
    return given(**chosen)
