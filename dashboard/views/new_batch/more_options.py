"""The parts of the mapping that no picker covers. Any answer to a question can be taken back here."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.views.new_batch.controls import Controls, setting
from solver.model.worktime import UNITS
from solver.reading.faults import names_text
from solver.reading.mapping import TableUse
from solver.reading.options import CHOICES, Said
from solver.reading.propose.tables import with_layout

_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp866", "koi8-r", "mac-roman", "gbk", "cp932", "utf-16")
_SELECTS: dict[str, tuple[str, dict[Any, str]]] = {
    "unit": ("Unit of the plan", {unit: unit.capitalize() for unit in UNITS}),
    "routes": ("Rows of one job", {True: "Are its steps", False: "Are separate jobs"}),
    **{option: choice for option, choice in CHOICES.items() if option != "files"},
    "encoding": ("Text encoding", {name: name for name in _ENCODINGS}),
    "separator": ("Cells are split by", {",": "Commas", ";": "Semicolons", "\t": "Tabs", " ": "Spaces", "|": "Bars"}),
}
_HEADERS = {(None, False): "As the file says", (0, False): "Nowhere", (1, True): "Down the first column"}
_HEADERS |= {(row, False): f"In filled row {row}" for row in range(1, 11)}
_TYPED = {  # by option: its label, and an example
    "duration": ("Work the duration out", "[Quantity] * [Minutes each] / 60, also with + - ( ) min, max and ceil"),
    "where": ("Keep only rows where", "Plant=North|East; Type!=Rework"),
    "changeover": ("Time lost at a change of family", "30 min, or by column: Colour=20, Width=45"),
    "first": ("Run these jobs first", "The running job, the next"),
    "date_format": ("Format of dates", "%d-%b-%y"),
    "start": ("Work starts at", "0, or a date"),
}


def more_options(controls: Controls) -> None:
    """Shows them folded away, unless a fault calls for one, or a filter or a formula is in force."""
    given, today = controls.given, controls.today
    key = controls.key("more options")
    is_called_for = any(fault.option in (*_SELECTS, *_TYPED) for fault in controls.reading.faults)
    if (is_called_for or given.where or given.formula) and not st.session_state.get(f"{key}-was-opened"):
        st.session_state.update({key: True, f"{key}-was-opened": True})
    box = st.expander("Formula, row filter and more", key=key, on_change="rerun")
    if not box.open:
        return
    shown = {
        "duration": given.formula,
        "where": "; ".join(map(str, given.where)),
        "changeover": given.changeover or ", ".join(map("=".join, given.changeover_by.items())),
        "first": names_text(today.first),
        "date_format": given.date_format,
    }
    if not controls.draft.is_dated(controls.reading) or isinstance(today.start, str):  # else the calendar has it
        shown["start"] = str(today.start or "")
    with box:
        for options in ([*shown][:2], [*shown][2:]):
            with st.container(horizontal=True):
                for option in options:
                    label, example = _TYPED[option]
                    change = _filter if option == "where" else setting(option)
                    controls.text(label, shown[option], change, placeholder=example)
        with st.container(horizontal=True):
            _header_place(controls)
            for field, (label, labels) in _SELECTS.items():
                labels = {None: "As the file says"} | labels
                controls.select(label, labels, getattr(given, field), partial(_set, field), width=180)
        bound = controls.bound("others", given.ignores_others, partial(_set, "ignores_others"))
        st.checkbox("Columns and sheets without a role do not bear on the plan", **bound)


def _header_place(controls: Controls) -> None:
    orders = {use.name for use in controls.mapping.uses_of("orders")}
    if not (table := next((each for each in controls.reading.tables if each.name in orders), None)):
        return

    def place(said: Said, where: tuple[int | None, bool]) -> Said:
        use = TableUse("orders", table.name, header_row=where[0], is_sideways=where[1])
        use = use.changed(headers=with_layout(table, use, said.mapping).headers)
        return Said(said.mapping.with_table(use), said.today)

    given = next(iter(controls.given.uses_of("orders")), TableUse("orders"))
    controls.select("The headers stand", _HEADERS, (given.header_row, given.is_sideways), place, width=180)


def _set(field: str, said: Said, value: Any) -> Said:
    return said.changed(**{field: value})


def _filter(said: Said, text: str) -> Said:
    return setting("where")(said, [test for test in text.split(";") if test.strip()])
