"""The machines and the changeovers as grids. What is typed is kept as edits, on top of each day's own tables."""

from itertools import permutations
from typing import Any

import streamlit as st

from dashboard.display import small
from dashboard.views.new_batch.controls import Controls, Rows
from dashboard.views.visit import remembered
from solver import InputError, Machine, Plant
from solver.formatting import cell_text, first_few
from solver.model.plant.machines import spelling
from solver.model.problem import Problem
from solver.model.quantities import as_plain
from solver.model.values import caseless
from solver.reading.building import build
from solver.reading.building.listing import Listing
from solver.reading.building.machine_table import cells_of, read_machines, still_holding
from solver.reading.mapping import MachineEdit
from solver.reading.report import role_fields

Cells = dict[str, str]  # a machine's row, by role

_COLUMNS = {
    "machine": "As the list names it.",
    "group": "A step that names the group may use any of its machines. Split several by |.",
    "count": "So many identical machines, or unlimited.",
    "hours": "Like 06:00-14:00. Empty for the plant's hours.",
    "days": "Like mon-sat. Empty for the plant's days.",
    "down": "Like 2027-03-10 08:00..2027-03-10 12:00, or whole days. Split several by semicolons.",
    "set_up_for": "The family that it is set up for at the start. It is not saved.",
    "speed": "Like 0.8 or 80%, if work takes longer here than the list says.",
    "kind": "Write tool or operator in a row that is no machine.",
}
_MOST_FAMILIES = 40


def _unedited(controls: Controls) -> list[Problem]:
    """Returns what today's files give without the edits."""
    mapping = controls.mapping.changed(machine_edits={}, changeover_edits=())
    if mapping == controls.mapping or controls.reading.doubts:
        return controls.reading.problems

    def make() -> list[Problem]:
        try:
            return build(controls.reading.tables, mapping, controls.today).problems
        except InputError:  # the page shows that fault already
            return []

    return remembered("unedited", (controls.key(), mapping, controls.today), make)


def machine_grid(controls: Controls) -> None:
    """Shows a plant's machines, as today's files and the edits have them."""
    edits = controls.given.machine_edits
    is_plant = controls.reading.mapping and any(isinstance(each, Plant) for each in controls.reading.problems)
    if not (edits or is_plant):
        return
    box = st.expander("Machines: groups, hours and down time", key=controls.key("machines"), on_change="rerun")
    if edits:
        with st.container(horizontal=True, vertical_alignment="center"):
            small(f"Edited by hand, on top of today's files: {first_few(list(edits))}.")
            controls.button("Take the edits back", "no edits", lambda said: said.changed(machine_edits={}))
    if not box.open:
        return
    plants = [each for each in _unedited(controls) if isinstance(each, Plant)]
    machines = [row for plant in plants for row in plant.machine_table]
    if plants and (frame := controls.reading.frame):  # an edit names a down time as the table has it, not the plant
        unedited = Listing(frame, controls.mapping.changed(machine_edits={}), controls.today)
        machines += read_machines(controls.reading.tables, unedited)
    own = {spelling(row.name): cells_of(row) for row in machines}
    named = {spelling(name): cells_of(Machine(name)) for name, edit in edits.items() if edit.is_added or not plants}
    by_key = {spelling(name): still_holding(edit, own.get(spelling(name), {})) for name, edit in edits.items()}
    shown = {key: _edited(cells, by_key.get(key, MachineEdit())) for key, cells in (own | named | own).items()}

    def change(rows: Rows) -> dict[str, Any]:
        changed = {name: edit for name, edit in edits.items() if spelling(name) not in shown}
        for cells in (dict(zip(_COLUMNS, row, strict=True)) for row in rows if row[0]):
            key = spelling(cells["machine"])
            edit = by_key.get(key, MachineEdit(is_added=key not in own))
            edit = edit if cells == shown.get(key) else _edit_for(cells, own.get(key), edit.is_added)
            changed |= {cells["machine"]: edit} if edit != MachineEdit() else {}
        return {"machine_edits": changed}

    titles = {
        role: st.column_config.TextColumn(role.replace("_", " ").capitalize(), help=text)
        for role, text in _COLUMNS.items()
    }
    with box:
        rows = [list(cells.values()) for cells in shown.values()]
        controls.grid("machine grid", list(_COLUMNS), rows, change, column_config=titles, num_rows="dynamic")
        small("Double-click a cell to change it. A machine that the files name stays, even if you delete its row.")


def _down_times(cells: Cells) -> list[str]:
    return [part.strip() for part in cells.get("down", "").split(";") if part.strip()]


def _edited(cells: Cells, edit: MachineEdit) -> Cells:
    down = [each for each in _down_times(cells) if each not in edit.not_down] + _down_times(edit.cells)
    return cells | edit.cells | {"down": "; ".join(dict.fromkeys(down))}


def _edit_for(typed: Cells, own: Cells | None, is_added: bool) -> MachineEdit:
    """Returns the edit that turns the files' `own` row into the `typed` one."""
    own = own or cells_of(Machine(typed["machine"]))
    replaced = {role: text for role, text in own.items() if role not in ("machine", "down") and text != typed[role]}
    added = "; ".join(each for each in _down_times(typed) if each not in _down_times(own))
    lifted = tuple(each for each in _down_times(own) if each not in _down_times(typed))
    cells = {role: typed[role] for role in replaced} | ({"down": added} if added else {})
    return MachineEdit(cells, replaced, lifted, is_added)


def changeover_grid(controls: Controls) -> None:
    """Shows the time from each family to each other, if the list has a few."""
    column = role_fields(controls.reading).get("family")
    families = list({caseless(text): text for text in reversed(column.texts) if text}.values())[::-1] if column else []
    if not 1 < len(families) <= _MOST_FAMILIES or controls.given.changeover_by:
        return
    fills, typed = (
        {(caseless(source), caseless(target)): (source, target, time) for source, target, time in cells}
        for cells in (controls.given.changeover_fills, controls.given.changeover_edits)
    )
    is_used = bool(fills or typed)
    box = st.expander("Changeovers between families", is_used, key=controls.key("changeovers"), on_change="rerun")
    if not box.open:
        return
    rules = next((problem.changeovers for problem in _unedited(controls)), None)  # type: ignore[attr-defined]
    if not isinstance(rules, dict):
        rules = dict.fromkeys(permutations(families, 2), rules) if rules else {}
    own = {tuple(caseless(name or "") for name in pair): cell_text(as_plain(time)) for pair, time in rules.items()}
    times = {pair: fill[2] for pair, fill in fills.items()} | own | {pair: edit[2] for pair, edit in typed.items()}
    sources = [*families, ""]
    rows = [
        [source or "The start", *(times.get((caseless(source), caseless(each)), "") for each in families)]
        for source in sources
    ]

    def change(edited: Rows) -> dict[str, Any]:
        changed = dict(typed)
        for source, before, after in zip(sources, rows, edited, strict=True):
            for target, was, time in zip(families, before[1:], after[1:], strict=True):
                changed |= {(caseless(source), caseless(target)): (source, target, time)} if time != was else {}
        return {
            "changeover_edits": tuple(edit for edit in changed.values() if edit[2]),
            "changeover_fills": tuple(fill for pair, fill in fills.items() if pair not in changed),
        }

    titles = {"from": "From"} | {f"to {at}": f"to {family}" for at, family in enumerate(families)}
    with box:
        controls.grid("changeover grid", list(titles), rows, change, column_config=titles, disabled=["from"])
        small("Write a time in the plan's unit, or like 20 min. Empty a cell to go back to what the files say.")
