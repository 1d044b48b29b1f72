"""The reading options that no picker covers. They stay folded away unless a file calls for them."""

from typing import Any

import streamlit as st

from dashboard.display import notice, small
from dashboard.views.new_batch.corrections import Corrections, with_option
from dashboard.views.new_batch.draft import Draft, show_in
from solver import InputError
from solver.formats.cells.formula import Formula
from solver.formats.options import DECIMAL_MARKS
from solver.formats.reading import Reading
from solver.model.worktime import UNITS

_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp866", "koi8-r", "mac-roman", "gbk", "cp932", "utf-16")
_AS_READ = ""
_SELECTS: dict[str, tuple[str, dict[str, str]]] = {
    "unit": ("Unit of durations", {unit: unit for unit in UNITS}),
    "due_unit": ("Unit of due dates", {unit: unit for unit in UNITS}),
    "same_step": ("Rows of one step", {"either": "Are alternatives", "all": "Are all needed"}),
    "repeats": ("Rows that repeat", {"once": "Count once", "each": "Each count"}),
    "decimal": ("Decimal mark", {mark: mark for mark in DECIMAL_MARKS}),
    "encoding": ("Text encoding", {name: name for name in _ENCODINGS}),
}
_CALL_FOR_THEM = {"decimal", "encoding", "where", "first", "duration", "due_unit"}
_WIDTH = 190


def needs_more_options(draft: Draft, source: str) -> bool:
    """Tells whether a file was refused for something that is set here."""
    needs = draft.needs.get(source, set())
    return bool(needs & _CALL_FOR_THEM) or ("unit" in needs and source not in draft.dated)


def usable(corrections: Corrections) -> Corrections:
    """Returns the corrections without a formula that is only half typed."""
    return with_option(corrections, "duration", None) if _fault_of(corrections.get("duration")) else corrections


def more_options(draft: Draft, reading: Reading) -> None:
    """Shows the further options of one file's layout."""
    layout = draft.layout(reading.source)
    corrections = draft.corrections.get(layout, {})

    def control(option: str, shown: str) -> dict[str, Any]:
        """The arguments that make a control show an option and change it."""
        key = draft.todays_key(f"{option}-{hash(layout)}")

        def change() -> None:
            text = st.session_state[key]
            value = [test.strip() for test in text.split(";") if test.strip()] if option == "where" else text
            draft.correct(layout, with_option(draft.corrections.get(layout, {}), option, value))

        show_in(key, shown)
        return {"key": key, "on_change": change}

    def text(label: str, option: str, placeholder: str, **looks: Any) -> None:
        shown = "; ".join(corrections.get(option, ())) if option == "where" else str(corrections.get(option, ""))
        st.text_input(label, placeholder=placeholder, **control(option, shown), **looks)

    is_called_for = needs_more_options(draft, reading.source) and not draft.known
    with st.expander("Units, formula and row filter", expanded=is_called_for):
        with st.container(horizontal=True):
            for option, (label, values) in _SELECTS.items():
                value = corrections.get(option, _AS_READ)
                labels = {_AS_READ: "As the file says"} | values
                labels.setdefault(value, value)  # the command takes more spellings
                st.selectbox(
                    label, list(labels), format_func=labels.__getitem__, width=_WIDTH, **control(option, value)
                )
            asks_for_zero = any("--start to 0" in str(refusal) for refusal in reading.refusals)
            if reading.source not in draft.dated or asks_for_zero or corrections.get("start"):
                text("Machine is free from", "start", "0", width=_WIDTH)
        text(
            "Work the duration out",
            "duration",
            "[Quantity] * [Minutes each] / 60",
            help="Headers in square brackets, numbers, + - \\* /, brackets, min and max.",
        )
        if fault := _fault_of(corrections.get("duration")):
            notice(f"The formula is not used yet{fault}", "warning")
        elif reading.formula and reading.examples.get("duration"):
            small("The first rows give " + "; ".join(reading.examples["duration"]))
        text("Keep only rows where", "where", "Plant=North|East; Type!=Rework")
        text("Run these jobs first", "first", "The running job, the next")


def _fault_of(formula: str | None) -> str:
    try:
        Formula(formula or "0")
    except InputError as error:
        return str(error).removeprefix("--duration").partition(" Write it")[0]
    return ""
