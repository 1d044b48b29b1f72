"""The reading options that correct a guess. They stay folded away unless a file calls for them."""

from typing import Any

import streamlit as st

from dashboard.display import notice, small
from dashboard.views.new_batch.draft import Draft, Titles, given, layout_of
from solver import InputError
from solver.formats.cells.formula import Formula
from solver.formats.grid import column_letter, is_value
from solver.formats.options import DECIMAL_MARKS, NO_COLUMN
from solver.formats.reading import Reading
from solver.formats.roles import COLUMN_ROLES, ROLES
from solver.formats.tables.headers.header import position_of, titled
from solver.model.worktime import UNITS

_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp866", "koi8-r", "mac-roman", "gbk", "cp932", "utf-16")
_SELECTS = {
    "unit": ("Unit of durations", UNITS, "As the file says"),
    "due_unit": ("Unit of due dates", UNITS, "As the file says"),
    "decimal": ("Decimal mark", DECIMAL_MARKS, "Work it out"),
    "encoding": ("Text encoding", _ENCODINGS, "Work it out"),
}
_MOST_FILES_OFFERED = 200
_CALL_FOR_IT = {"decimal", "encoding", "where", "first", "duration"}
_WIDTH = 220
_REMEMBERED = "remembered-corrections"


def lasting(corrections: dict[str, Any]) -> dict[str, Any]:
    """What saved choices keep."""
    return {option: value for option, value in corrections.items() if option not in ("start", "first")}


def _starting_from(draft: Draft, layout: Titles) -> tuple[dict[str, Any], bool]:
    """(a layout's corrections, whether they come from an earlier upload of this visit)."""
    for headers, options in draft.known.get("corrections", []):
        if headers is None or layout_of(headers) == layout:
            return options, False
    remembered = {} if draft.known_as else st.session_state.get(_REMEMBERED, {}).get(layout, {})
    return remembered, bool(remembered)


def file_corrections(draft: Draft) -> dict[Titles, dict[str, Any]]:
    """Options by layout, so that one correction serves every file that has it."""
    starts = {layout: _starting_from(draft, layout) for layout in map(draft.layout, draft.first_titles)}
    corrections = {layout: draft.corrections.get((draft.known_as, layout), starts[layout][0]) for layout in starts}
    urgent = {source for source, needed in draft.needs.items() if needed & _CALL_FOR_IT}
    asked = {layout for layout, _ in draft.doubts} - {
        draft.layout(each.source) for each in draft.readings if not each.roles
    }
    urgent |= {
        source for source, needed in draft.needs.items() if "columns" in needed and draft.layout(source) not in asked
    }
    urgent |= {source for source, needed in draft.needs.items() if "unit" in needed} - draft.dated
    layouts: dict[Titles, Reading] = {}
    for reading in sorted(draft.readings, key=lambda reading: reading.source not in urgent):
        if reading.titles or reading.source in urgent:
            layouts.setdefault(draft.layout(reading.source), reading)
    if not layouts:
        return corrections

    is_remembered = any(starts[layout][1] and (draft.known_as, layout) not in draft.corrections for layout in layouts)
    if is_remembered := st.session_state.setdefault(draft.todays_key("remembered"), is_remembered):
        st.caption("The corrections below are those of your earlier upload with these headers.")
    with st.expander(
        "Correct the columns, unit or start", expanded=is_remembered or (bool(urgent) and not draft.known)
    ):
        layout = next(iter(layouts))
        if len(layouts) > 1:
            layout = st.selectbox(
                "For every file laid out like",
                list(layouts)[:_MOST_FILES_OFFERED],
                format_func=lambda key: layouts[key].source,
            )
        reading, saved, key = layouts[layout], corrections[layout], draft.todays_key(f"correct-{hash(layout)}")
        titles = draft.first_titles[reading.source]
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
        chosen["duration"] = _formula(reading, saved.get("duration", ""), f"{key}-formula")
        tests = st.text_input(
            "Keep only rows where",
            "; ".join(saved.get("where", ())),
            placeholder="Plant=North|East; Type!=Rework",
            key=f"{key}-where",
        )
        chosen["first"] = st.text_input(
            "Run these jobs first", saved.get("first", ""), placeholder="The running job, the next", key=f"{key}-first"
        )
    corrections[layout] = given(**chosen, where=[test.strip() for test in tests.split(";") if test.strip()])
    draft.corrections[draft.known_as, layout] = corrections[layout]
    of_the_layout = {option: value for option, value in lasting(corrections[layout]).items() if option != "where"}
    st.session_state.setdefault(_REMEMBERED, {})[layout] = of_the_layout
    return corrections


def _formula(reading: Reading, saved: str, key: str) -> str:
    """One that is only half typed is not used yet."""
    text = st.text_input(
        "Work the duration out",
        saved,
        placeholder="[Quantity] * [Minutes each] / 60",
        help="Headers in square brackets, numbers, + - \\* /, brackets, min and max.",
        key=key,
        live=True,
    ).strip()
    try:
        Formula(text or "0")
    except InputError as error:
        notice(
            f"The formula is not used yet{str(error).removeprefix('--duration').partition(' Write it')[0]}", "warning"
        )
        return ""
    if text and reading.formula == text:
        small("The first rows give " + "; ".join(reading.examples["duration"]))
    return text


def _index_of(column: str | None, titles: Titles) -> int | None:
    if column is None or column == NO_COLUMN:
        return None
    index = titled(list(titles), column)
    index = (
        position_of(column)
        if index is None or (len(column) == 1 and column.isupper() and position_of(column) is not None)
        else index
    )
    return index if index is not None and index < len(titles) else None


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
        index = _index_of(saved.get(role), titles)
        chosen[role] = st.selectbox(
            ROLES[role].label,
            options,
            index=len(titles) if saved.get(role) == NO_COLUMN and NO_COLUMN in options else index,
            format_func=lambda option: labels.get(option, "No column"),
            placeholder=detected,
            key=f"{key}-{role}",
            width=_WIDTH,
        )
        if index is None and saved.get(role, NO_COLUMN) != NO_COLUMN:  # the reader will say that it is gone
            chosen[role] = chosen[role] or saved[role]
    if any(chosen.values()) and not any(titles):  # without headers, the other column must be named too
        for role in ("duration", "due"):
            chosen[role] = chosen[role] or (f"#{found[role] + 1}" if role in found else None)
    return given(**chosen)
