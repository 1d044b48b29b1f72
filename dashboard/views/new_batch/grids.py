"""The machines and the changeovers as grids. What is typed is kept as edits, on top of each day's own tables."""

import re
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import streamlit as st

from dashboard.display import small
from dashboard.views.new_batch.controls import Controls, Rows
from dashboard.views.visit import remembered
from solver import InputError, Machine, Plant
from solver.formatting import cell_text, first_few
from solver.model.constraints import Pair
from solver.model.plant.machines import spelling
from solver.model.quantities import as_plain, counted
from solver.reading.building import build
from solver.reading.building.changeovers import families_in, holding_edits, listed_times, pair_of
from solver.reading.building.listing import Listing
from solver.reading.building.machine_table import cells_of, read_machines, still_holding
from solver.reading.mapping import ChangeoverEdit, Column, MachineEdit, Mapping
from solver.reading.options import Said, with_options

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


def _own_machines(controls: Controls) -> dict[str, Cells]:
    """Returns the rows that today's files give without the edits."""
    reading, mapping = controls.reading, controls.mapping.changed(machine_edits={})

    def make() -> dict[str, Cells]:
        machines: list[Machine] = []
        with suppress(InputError):  # the page shows that fault already
            is_read = mapping == controls.mapping or reading.doubts
            problems = reading.problems if is_read else build(reading.tables, mapping, controls.today).problems
            machines += [row for each in problems if isinstance(each, Plant) for row in each.machine_table]
        with suppress(InputError):  # an edit names a down time as the table has it, not the plant
            machines += (
                read_machines(reading.tables, Listing(reading.frame, mapping, controls.today)) if reading.frame else []
            )
        return {spelling(row.name): cells_of(row) for row in machines}

    return remembered("own machines", (controls.key(), mapping, controls.today), make)


def _holding_edits(controls: Controls) -> dict[str, MachineEdit]:
    """Returns the machines' edits without what today's files have overtaken."""
    edits = {
        name: still_holding(edit, _own_machines(controls).get(spelling(name), {}), controls.mapping)
        for name, edit in controls.given.machine_edits.items()
    }
    return {name: edit for name, edit in edits.items() if edit.cells or edit.not_down or edit.is_added}


def _offer_to_take_back(controls: Controls, what: str, **unedited: Any) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        small(f"Edited by hand, on top of today's files: {what}.")
        controls.button("Take the edits back", (*unedited,), lambda said: said.changed(**unedited))


def machine_grid(controls: Controls) -> None:
    """Shows a plant's machines, as today's files and the edits have them."""
    edits = _holding_edits(controls)
    is_plant = controls.reading.mapping and any(isinstance(each, Plant) for each in controls.reading.problems)
    if not (edits or is_plant):
        return
    box = st.expander("Machines: groups, hours and down time", key=controls.key("machines"), on_change="rerun")
    if edits:
        _offer_to_take_back(controls, first_few(list(edits)), machine_edits={})
    if not box.open:
        return
    own = _own_machines(controls)
    named = {spelling(name): cells_of(Machine(name)) for name, edit in edits.items() if edit.is_added or not own}
    by_key = {spelling(name): edit for name, edit in edits.items()}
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


class _Changeovers:
    """The times that count today. One that the files or the edits lack is missing, and is never taken for 0."""

    def __init__(self, controls: Controls) -> None:
        self.sources: list[str] = []
        self.targets: list[str] = []
        self.listed: dict[Pair, str] = {}
        tables, mapping = controls.reading.tables, controls.mapping
        if controls.reading.frame and mapping.column("family") and not mapping.changeover_by:
            with suppress(InputError):  # the page shows that fault already
                listing = Listing(controls.reading.frame, mapping, controls.today)
                self.listed = listed_times(tables, listing)
                self.sources, self.targets = families_in(tables, listing)
        self.edits = holding_edits(mapping.changeover_edits, self.listed)
        last = {} if self.listed or controls.today.sets_changeover else controls.today.last_changeovers
        self._times = {pair_of(*key[-2:]): cell_text(as_plain(time)) for key, time in last.items()} | self.listed
        self._times |= {pair: edit.time for pair, edit in self.edits.items()}
        self._usual = mapping.changeover
        self._said = controls.given.changeover_edits
        units = (use.columns.get("time", Column()).unit for use in mapping.uses_of("changeovers"))
        self.unit = next(filter(None, units), mapping.unit)  # of a plain number
        self._suffix = f" {self.unit}" if self.unit != mapping.unit else ""
        self._may_lack_times = bool(last) or any(fault.option == "changeovers" for fault in controls.reading.faults)
        self._has_starts = any(not source for source, _ in self._times)

    def time(self, source: str, target: str) -> str:
        """Returns a cell of the grid. No time is lost until something says so."""
        if not source:
            usual = "" if self._has_starts else "0"
        else:
            usual = "0" if source == target else self._usual or ("" if self._times else "0")
        return self._times.get(pair_of(source, target), usual)

    @property
    def cells(self) -> list[tuple[str, str]]:
        """The families before and after each change in the grid, row by row."""
        return [*product([*self.sources, ""], self.targets)] if 0 < len(self.targets) <= _MOST_FAMILIES else []

    @property
    def missing(self) -> list[tuple[str, str]]:
        """The changes without a time, if that may keep the list from being planned."""
        return [cell for cell in self.cells if not self.time(*cell)] if self._may_lack_times else []

    def with_times(self, typed: dict[tuple[str, str], str]) -> dict[str, Any]:
        """Returns the mapping's edits with these. The first keep the zeros that stood beside them."""
        if typed and not self._times and not self._usual:
            typed = {(source, target): "0" for source, target in self.cells if source not in ("", target)} | typed
        if not self._has_starts and any(not source for source, _ in typed):
            typed = {("", target): "0" for target in self.targets} | typed
        edits = {pair_of(edit.source, edit.target): edit for edit in self._said}
        for cell, text in typed.items():
            time = text + self._suffix if re.fullmatch(r"[\d.,]+", text) else text
            edits[pair_of(*cell)] = ChangeoverEdit(*cell, time, self.listed.get(pair_of(*cell), ""))
        return {"changeover_edits": tuple(edit for edit in edits.values() if edit.time)}


def changeover_grid(controls: Controls) -> None:
    """Shows the time from each family to each other, if the list has a few."""
    times = _Changeovers(controls)
    if not ((times.cells and times.sources[1:]) or times.edits):
        return
    is_open = bool(times.edits or times.missing)
    box = st.expander("Changeovers between families", is_open, key=controls.key("changeovers"), on_change="rerun")
    if times.edits:
        _offer_to_take_back(controls, counted(len(times.edits), "changeover"), changeover_edits=())
    if not (box.open and times.cells):
        return

    def change(rows: Rows) -> dict[str, Any]:
        cells = zip(times.cells, (time for row in rows for time in row[1:]), strict=True)
        return times.with_times({cell: time for cell, time in cells if time != times.time(*cell)})

    rows = [[each or "The start", *map(partial(times.time, each), times.targets)] for each in (*times.sources, "")]
    titles = {"from": "From"} | {f"to {at}": f"to {family}" for at, family in enumerate(times.targets)}
    with box:
        controls.grid("changeover grid", list(titles), rows, change, column_config=titles, disabled=["from"])
        small(
            f"Write a time like 20 min, or a number{f' of {times.unit}' * bool(times.unit)}. "
            f"Empty a cell to go back to what the files say."
        )


def offer_missing_times(controls: Controls) -> None:
    """Asks for one time for all the changes that have none, as those of a new family."""
    times = _Changeovers(controls)
    if not (missing := times.missing):
        return

    def fill(said: Said, time: str) -> Said:
        with_options(said, changeover=time)
        return said.changed(**times.with_times(dict.fromkeys(missing, time)))

    label = f"Time for the {counted(len(missing), 'changeover')} without one"
    controls.text(label, "", fill, placeholder="Like 30 min. Or fill in the grid below.", width=340)


def still_typed(controls: Controls) -> Mapping:
    """Returns what was said without the edits that the files have overtaken, which must not return another day.

    What a machine is set up for belongs to one day too.
    """
    if not (controls.given.machine_edits or controls.given.changeover_edits):
        return controls.given
    edits = {}
    for name, edit in _holding_edits(controls).items():
        kept = {role: text for role, text in edit.cells.items() if role != "set_up_for"}
        if kept or edit.not_down or edit.is_added:
            edits[name] = edit.changed(cells=kept)
    return controls.given.changed(machine_edits=edits, changeover_edits=tuple(_Changeovers(controls).edits.values()))
