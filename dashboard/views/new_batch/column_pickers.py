"""A picker for the role of each column, beside its first cells."""

import re
from html import escape

import streamlit as st

from dashboard.display import small
from dashboard.views.new_batch.corrections import role_of, with_role
from dashboard.views.new_batch.draft import Draft, Titles, show_in
from dashboard.words import shortened
from solver.formats.options import MACHINE_COLUMNS
from solver.formats.overview import ColumnView, TableView
from solver.formats.roles import COLUMN_ROLES, ROLES

_NO_ROLE = ""
_COMMONEST = ("job", "duration", "due", "machine", "step", "quantity", "each")
_LIST_ROLES = (
    {role: ROLES[role].label for role in _COMMONEST}
    | {"steps_across": "One of the steps", "machines_across": "One of the machines"}
    | {role: ROLES[role].label for role in COLUMN_ROLES}
)
_MACHINE_ROLES = {role: role.replace("_", " ").capitalize() for role in MACHINE_COLUMNS} | {
    "hours": "Working hours",
    "days": "Working days",
    "down": "Down time",
    "speed": "Speed or efficiency",
    "kind": "Machine, tool or operator",
}
# What a column does without a role that could be picked.
_OTHER_USES = {"key": "Key of a join", "formula": "In the formula", "where": "Row filter", "unit": "Unit"}
_MOST_AT_FIRST = 18
_MOST_COLUMNS = 200
_WIDTH = 180


def unseen_label(text: str) -> str:
    """Makes a label for screen readers alone. They would read escapes aloud, so links and images are blanked."""
    return re.sub(r"[][<>\s]+", " ", text)


def column_pickers(draft: Draft, layout: Titles, table: TableView) -> None:
    """Shows a table's columns side by side. Of a wide table, those without a role wait behind a switch."""
    corrections = draft.corrections.get(layout, {})
    key = draft.todays_key(f"role-{hash((layout, table.name, table.taken_for))}")
    columns = [
        (column, role_of(corrections, table, column)) for column in table.columns if column.title or column.cells
    ]
    is_wide = len(columns) > _MOST_AT_FIRST
    has_both = {"duration", "due"} <= {role for _, role in columns}
    if is_wide and not st.toggle(f"Show all {len(columns):,} columns", not has_both, key=f"{key}-all"):
        columns = [(column, role) for column, role in columns if role]
    with st.container(horizontal=True):
        for column, role in columns[:_MOST_COLUMNS]:
            with st.container(width=_WIDTH, gap="xxsmall"):
                _picker(draft, layout, table, column, role, f"{key}-{column.letter or hash(column.title)}")
    if columns[_MOST_COLUMNS:]:
        small(f"These are the first {_MOST_COLUMNS} of {len(columns):,} columns.")


def _picker(draft: Draft, layout: Titles, table: TableView, column: ColumnView, role: str | None, key: str) -> None:
    roles = _MACHINE_ROLES if table.taken_for == "machines" else _LIST_ROLES
    labels = {_NO_ROLE: "Not used" if role is None or role in roles else _OTHER_USES.get(role, "Used")} | roles
    key += labels[_NO_ROLE]  # the browser sends back a label, so other labels need another control

    def pick() -> None:
        chosen = st.session_state[key] or None
        draft.correct(layout, with_role(draft.corrections.get(layout, {}), table, column, chosen))

    title = column.title or f"Column {column.letter}"
    cells = "".join(f"<div>{escape(shortened(cell, 40)) or '&nbsp;'}</div>" for cell in [*column.cells, "", "", ""][:3])
    looks = "dl-column dl-has-role" if role else "dl-column"
    st.html(f'<div class="{looks}"><b title="{escape(title)}">{escape(title)}</b>{cells}</div>')
    show_in(key, role if role in roles else _NO_ROLE)
    st.selectbox(
        unseen_label(f"Role of {title}"),
        list(labels),
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        key=key,
        on_change=pick,
    )
