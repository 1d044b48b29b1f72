"""A plant's machines, groups, hours and down time as a grid. It goes through the same reader as a file."""

import re
from datetime import date

import pandas as pd
import streamlit as st

from dashboard.views.new_batch.draft import Draft, Options
from dashboard.views.new_batch.sources import as_file
from solver import Machine
from solver.formats.grid import cell_text, quoted
from solver.model.plant.machines import spelling
from solver.model.quantities import as_plain, counted, in_natural_order

Rows = list[list[str]]

_COLUMNS = {
    "Machine": "As the list names it.",
    "Group": "A step that names the group may use any of its machines. Split several by |.",
    "Count": "So many identical machines, or unlimited.",
    "Hours": "Like 06:00-14:00. Empty for the plant's hours.",
    "Days": "Like mon-sat. Empty for the plant's days.",
    "Down": "Like 2027-03-10 08:00..2027-03-10 12:00, or whole days. Split several by semicolons.",
    "Set up for": "The family that it is set up for at the start. It is not saved.",
    "Speed": "Like 0.8 or 80%, if work takes longer here than the list says.",
    "Kind": "Write tool or operator in a row that is no machine.",
}
_SET_UP_FOR = list(_COLUMNS).index("Set up for")
_SPEED = list(_COLUMNS).index("Speed")
_PLACE_IN_FILE = re.compile(r'The machine table, row (\d+)(?:, column [A-Z] ("[^"]*"))?')


def machine_choices(draft: Draft, *, uses_speeds: bool) -> Rows:
    """Shows the grid, and returns its rows. They are empty while the files' own machines stand unchanged."""
    saved = [[*row, *[""] * (len(_COLUMNS) - len(row))] for row in draft.known.get("machines", ())]
    rows = saved or _rows_in_files(draft)
    covered = {spelling(name) for row in rows for name in (row[0], *row[1].split("|"))}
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
    # When the files' table is to be read in another way, it takes one reading without the grid to see it.
    basis = (uses_speeds, [each.get("machines") for each in draft.corrections.values()])
    was_read_so = st.session_state.get(draft.todays_key("machines-basis"), basis) == basis
    st.session_state[draft.todays_key("machines-basis")] = basis
    return edited if saved or (edited != rows and was_read_so) else []


def _rows_in_files(draft: Draft) -> Rows:
    """Once the grid has been changed it replaces the files' table, whose rows are therefore remembered."""
    key = draft.todays_key("machines-in-files")
    if not any(isinstance(each.get("machines"), bytes) for each in (draft.read_with or {}).values()):
        tables = (each.beside.machines or each.beside.own_machines for each in draft.readings)
        table = next(filter(None, tables), None)
        st.session_state[key] = list(map(_row, table.fleet.table)) if table else []
    return list(st.session_state.get(key, ()))


def _row(machine: Machine) -> list[str]:
    ends = ([cell_text(end if isinstance(end, date) else as_plain(end)) for end in pair] for pair in machine.down)  # type: ignore[arg-type]
    cells = (
        machine.name,
        machine.group if isinstance(machine.group, str) else " | ".join(machine.group or ()),
        "" if machine.count == 1 else str(machine.count),
        machine.hours,
        machine.days,
        "; ".join(map("..".join, ends)),
        machine.set_up_for,
        "" if machine.speed == 1 else f"{as_plain(100 * machine.speed)}%",
        machine.kind if machine.kind in ("tool", "operator") else "",
    )
    return [text or "" for text in cells]


def with_grid(options: Options, rows: Rows) -> Options:
    """Returns the reading options with the grid in place of any machine table of the files."""
    if not rows:
        return options
    speed = {"speed": "Speed"} if any(row[_SPEED] for row in rows) else None
    replaced = [options["machines"]] if isinstance(options.get("machines"), str) else []
    return options | {
        "machines": as_file([list(_COLUMNS), *rows]),
        "machine_columns": speed,
        "skip_sheet": [*options.get("skip_sheet", ()), *replaced],
        "use": [use for use in options["use"] if use != "speed"],
    }


def as_saved(rows: Rows) -> Rows:
    """Returns the rows without what each machine is set up for, which belongs to one day."""
    return [[*row[:_SET_UP_FOR], "", *row[_SET_UP_FOR + 1 :]] for row in rows]


def in_its_own_words(message: str, rows: Rows) -> str:
    """Names a fault's place by its machine and title, since the grid shows no row numbers or column letters."""

    def place(found: re.Match[str]) -> str:
        name = rows[int(found[1]) - 2][0]
        row = f"the row of {quoted(name)}" if name else "the row without a machine"
        return f"In the grid of machines, {row}" + (f", under {found[2]}" if found[2] else "")

    return _PLACE_IN_FILE.sub(place, message) if rows else message
