"""Controls that hold no state of their own: each shows a part of what has been said, and changes it."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.display import notice
from dashboard.views.new_batch.draft import Draft
from solver.reading.files import Reading
from solver.reading.mapping import Mapping
from solver.reading.options import Change, Said, with_options
from solver.reading.propose.tables import find_table

Rows = list[list[str]]

# What an option fills, unless that is just the field of its own name.
_FIELDS = {"duration": ("formula",), "changeover": ("changeover", "changeover_by"), "hours": ("hours", "days")}


def unseen_label(text: str) -> str:
    """Makes a label for screen readers alone. They would read escapes aloud, so links and images are blanked."""
    return re.sub(r"[][<>\s]+", " ", text)


def show_in(key: str, value: object) -> None:
    """Makes a control show a value. One that has it already is left alone, since the user may be typing in it."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value


def setting(option: str) -> Change:
    """Returns the change that gives an option anew, in place of all that it said. An empty value only takes it back."""
    fields = _FIELDS.get(option, (option,))
    lasting, today = ({field: getattr(blank, field) for field in fields if hasattr(blank, field)} for blank in Said())
    return lambda said, value: with_options(said.changed(**lasting).for_today(**today), **{option: value})


class Controls:
    """The controls for the layouts of some files. They show what holds for the first."""

    def __init__(self, draft: Draft, *readings: Reading) -> None:
        self.draft = draft
        self.readings = readings
        self.reading = readings[0]
        self.given, self.today = draft.said(self.reading.source)
        self.mapping: Mapping = self.reading.mapping or self.given  # with the reader's guesses

    def key(self, *name: object) -> str:
        """Returns a control's key."""
        return f"said-{self.draft.number}-{hash((self.draft.layout(self.reading.source), *name))}"

    def say(self, change: Callable[[Said], Said], control: str = "") -> None:
        """Changes what is said."""
        self.draft.say(self.readings, lambda said: change(self._with_todays_names(said)), control)

    def _with_todays_names(self, said: Said) -> Said:
        """Saved tables are found by their headers, but a change names a table as it is called today."""
        free, uses = list(self.reading.tables), []
        for use in said.mapping.tables:
            if table := use.name and find_table(free, use, said.mapping):
                free.remove(table)
            uses.append(use.changed(name=table.name) if table else use)
        return said.changed(tables=tuple(uses))

    def bound(self, name: object, shown: object, change: Change) -> dict[str, Any]:
        """Returns the arguments that make a control show a value, and say any other that it is given."""
        key = self.key(name)
        if key not in self.draft.refused:
            show_in(key, shown)
        return {"key": key, "on_change": lambda: self.say(lambda said: change(said, st.session_state[key]), key)}

    def button(self, label: str, name: object, change: Callable[[Said], Said], **looks: Any) -> None:
        """Shows a button that makes a change."""
        st.button(label, key=self.key(name), on_click=self.say, args=(change,), **looks)

    def select(
        self, label: str, labels: dict[Any, str], shown: Any, change: Change, name: object = "", **looks: Any
    ) -> None:
        """Shows a select box. The browser sends back a label, so other labels get another control."""
        labels = labels if shown in labels else labels | {shown: str(shown)}
        bound = self.bound(
            (label, name, *labels.values()), labels[shown], lambda said, text: change(said, values[text])
        )
        values = {text: value for value, text in labels.items()}
        st.selectbox(label, list(values), **bound, **looks)

    def text(self, label: str, shown: str | None, change: Change, name: object = "", **looks: Any) -> None:
        """Shows a text field, and below it why its text was not taken."""
        bound = self.bound((label, name), shown or "", lambda said, text: change(said, text.strip()))
        with st.container(width=looks.pop("width", "stretch"), gap="xsmall"):
            st.text_input(label, **bound, **looks)
            if reason := self.draft.refused.get(bound["key"]):
                notice(reason, "error")

    def grid(
        self, name: str, titles: list[str], rows: Rows, change: Callable[[Rows], dict[str, Any]], **looks: Any
    ) -> None:
        """Shows a grid. `change` gives the mapping's fields for its edited rows.

        The grid keeps its opening rows, and so its focus, until another control changes something.
        """
        control = self.key(name)
        key = f"{control}-{sum(other != control for other, _ in self.draft.history)}-{self.draft.undone}"
        if key not in st.session_state:
            st.session_state[control] = rows, change
        rows, change = st.session_state[control]

        def edit() -> None:
            edits = st.session_state[key]
            cells = [
                dict(zip(titles, row, strict=True)) | edits["edited_rows"].get(at, {}) for at, row in enumerate(rows)
            ]
            cells = [row for at, row in enumerate(cells) if at not in edits["deleted_rows"]] + edits["added_rows"]
            edited = [[(row.get(title) or "").strip() for title in titles] for row in cells]
            self.say(lambda said: said.changed(**change(edited)), control)

        frame = pd.DataFrame(rows, columns=titles, dtype="string")
        st.data_editor(frame, key=key, on_change=edit, hide_index=True, placeholder="", **looks)
