"""A plant's machines, groups, hours and down time as a grid. It goes through the same reader as a file."""

import csv
import io
from datetime import date

import pandas as pd
import streamlit as st

from dashboard.views.new_batch.draft import Draft
from solver import Machine
from solver.formats.grid import cell_text
from solver.model.plant.machines import spelling
from solver.model.quantities import as_plain, counted, in_natural_order

Rows = list[list[str]]

_COLUMNS = {
    "Machine": "As the list names it.",
    "Group": "A step that names the group may use any of its machines.",
    "Count": "So many identical machines, or unlimited.",
    "Hours": "Like 06:00-14:00. Empty for the plant's hours.",
    "Days": "Like mon-sat. Empty for the plant's days.",
    "Down": "Like 2027-03-10 08:00..2027-03-10 12:00, or whole days. Split several by semicolons.",
    "Set up for": "The family that it is set up for at the start. It is not saved.",
}


def machine_choices(draft: Draft) -> Rows:
    """Empty while the files' own machines stand unchanged."""
    own = [table for reading in draft.readings if (table := reading.beside.own_machines)]
    rows = draft.known.get("machines") or [_row(each) for table in own[:1] for each in table.fleet.table]
    covered = {spelling(name) for row in rows for name in row[:2]}
    covered |= {
        spelling(f"{row[0]} {number + 1}") for row in rows if row[2].isdecimal() for number in range(int(row[2]))
    }
    listed = st.session_state.setdefault(draft.todays_key("machine-names"), {})
    if names := {spelling(name): name for reading in draft.readings for name in reading.machine_names}:
        listed.clear()
        listed |= names  # they stay while a fault in the grid keeps the list from being read
    rows = [*rows, *(_row(Machine(listed[key])) for key in sorted(listed.keys() - covered, key=in_natural_order))]
    if not rows:
        return []
    with st.expander(f"Groups, hours and down time of {counted(len(rows), 'machine')}", key=draft.key("machine-box")):
        grid = st.data_editor(
            pd.DataFrame(rows, columns=list(_COLUMNS), dtype="string"),
            column_config={title: st.column_config.TextColumn(help=text) for title, text in _COLUMNS.items()},
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
            key=draft.todays_key(f"machines-{hash(str(rows))}"),
        )
        st.caption("Double-click a cell to change it. Point at a column's title for an example.")
    edited = [row for row in grid.fillna("").values.tolist() if any(row)]
    return edited if edited != rows or draft.known.get("machines") else []


def _row(machine: Machine) -> list[str]:
    ends = ([cell_text(end if isinstance(end, date) else as_plain(end)) for end in pair] for pair in machine.down)  # type: ignore[arg-type]
    count, down = "" if machine.count == 1 else str(machine.count), "; ".join(map("..".join, ends))
    return [
        text or ""
        for text in (machine.name, machine.group, count, machine.hours, machine.days, down, machine.set_up_for)
    ]


def as_table(rows: Rows) -> bytes:
    csv.writer(text := io.StringIO(), delimiter="\t").writerows([list(_COLUMNS), *rows])
    return text.getvalue().encode()


def as_saved(rows: Rows) -> Rows:
    """What a machine is set up for belongs to one day."""
    return [[*row[:-1], ""] for row in rows]
