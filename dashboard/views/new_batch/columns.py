"""A picker for the role of each column, beside its first cells, and the control that its role brings."""

from fractions import Fraction
from functools import partial
from html import escape
from typing import Any

import streamlit as st

from dashboard.display import as_label, small
from dashboard.views.new_batch.controls import Controls, unseen_label
from dashboard.words import shortened
from solver.model.values import caseless
from solver.model.worktime import UNITS
from solver.reading.building.machine_table import MACHINE_ROLES
from solver.reading.frames.frame import Field, Frame
from solver.reading.frames.unfolding import columns_across
from solver.reading.mapping import NO_COLUMN, Column, TableUse
from solver.reading.options import Said, with_options
from solver.reading.propose.statuses import closing
from solver.reading.report import first_cells, role_fields, unused_fields
from solver.reading.roles import ROLES

_ACROSS = {"steps_across": "One of the steps", "machines_across": "One of the machines"}
_COMMONEST = ("job", "duration", "due", "machine", "step", "quantity", "each")
_LIST_ROLES = {role: ROLES[role].label for role in _COMMONEST} | _ACROSS
_LIST_ROLES |= {role: ROLES[role].label for role in sorted(ROLES, key=lambda role: ROLES[role].label)}
_MACHINE_ROLES = {role: role.replace("_", " ").capitalize() for role in MACHINE_ROLES}
_MACHINE_ROLES |= {"down": "Down time", "speed": "Speed or efficiency", "kind": "Machine, tool or operator"}
_SHARES = {None: "The whole is 1", "percent": "In percent", "pieces": "In pieces"}
_MEANINGS = {  # by role: the option that says what its cells mean, and how its controls read
    "status": ("statuses", "the ticked ones are not planned."),
    "weight": ("weights", "lateness counts so many times."),
}
_MOST_AT_FIRST = 18
_MOST_COLUMNS = 200
_MOST_VALUES = 30


def column_pickers(controls: Controls, use: TableUse, frame: Frame) -> None:
    """Shows a table's columns side by side. Of a wide table, those without a role wait behind a switch."""
    columns = (_MachineColumns if use.kind == "machines" else _ListColumns)(controls, use, frame)
    fields = [each for each in frame.fields if each.title or first_cells(each)]
    key = controls.key("all columns", use.name)
    if fields[_MOST_AT_FIRST:] and not st.toggle(f"Show all {len(fields):,} columns", key=key):
        fields = [each for each in fields if each in columns.roles]
    with st.container(horizontal=True):
        for field in fields[:_MOST_COLUMNS]:
            with st.container(width=180, gap="xxsmall"):
                _picker(controls, columns, field)
    if fields[_MOST_COLUMNS:]:
        small(f"These are the first {_MOST_COLUMNS} of {len(fields):,} columns.")
    for field, role in columns.roles.items():
        if role in _MEANINGS and not any(role in doubt.kind for doubt in controls.reading.doubts):
            _meanings(controls, field, *_MEANINGS[role])


class _MachineColumns:
    """The roles of the machine table's columns."""

    labels = _MACHINE_ROLES

    def __init__(self, controls: Controls, use: TableUse, frame: Frame) -> None:
        self.use, self.frame = use, frame
        self.roles = {field: role for role, column in use.columns.items() if (field := frame.find(column.name))}
        self.otherwise_used: set[Field] = set()

    def give(self, field: Field, said: Said, role: str) -> Said:
        """Gives a column a role, or none."""
        if not any(use.name == self.use.name for use in said.mapping.uses_of("machines")):
            said = with_options(said, machines=self.use.name)
        named = {role: self.frame.name_of(field)} if role else {self.roles[field]: NO_COLUMN}
        ignored = said.mapping.ignored if role else (*said.mapping.ignored, field.title)
        return with_options(said.changed(ignored=ignored), machine_columns=named)


class _ListColumns:
    """The roles of a table's columns. The mapping knows them as columns of the orders with all that is joined."""

    labels = _LIST_ROLES

    def __init__(self, controls: Controls, use: TableUse, frame: Frame) -> None:
        self.use, self.frame = use, frame
        wide, mapping = controls.reading.frame or frame, controls.mapping
        twins = {each.at: each for each in wide.fields if each.table is frame.table}
        self._names = {
            each: wide.name_of(twins[each.at]) if each.at in twins else frame.name_of(each) for each in frame.fields
        }
        named = role_fields(controls.reading).items()
        roles = {each.at: role for role, each in reversed(named) if each.table is frame.table}
        if not twins:  # it is not joined yet
            roles = {each.at: role for role, column in mapping.columns.items() if (each := frame.find(column.name))}
        for option in _ACROSS:
            roles |= {each.at: option for each in columns_across(frame, getattr(mapping, option)) or ()}
        self.roles = {each: roles[each.at] for each in frame.fields if each.at in roles}
        unused = unused_fields(controls.reading) if not controls.reading.doubts else wide.fields
        self.otherwise_used = {each for each in frame.fields if each.at in twins and twins[each.at] not in unused}

    def give(self, field: Field, said: Said, role: str) -> Said:
        """Gives a column a role, or none. The column that had the role loses it."""
        name, given = self._names[field], said.mapping
        columns = {other: column for other, column in given.columns.items() if other != self.roles.get(field)}
        if not self.use.header_row:  # such columns are guessed all together, or not at all
            guessed = {other: Column(self._names[each]) for each, other in self.roles.items() if each is not field}
            columns = {other: column for other, column in guessed.items() if other in ROLES} | columns
        ignored = [each for each in given.ignored if each != name] + [name] * (not role)
        said = said.changed(columns=columns, ignored=tuple(ignored))
        roles = self.roles | {field: role}
        for option in _ACROSS.keys() & {role, self.roles.get(field)}:
            said = said.changed(
                **{option: tuple(self._names[each] for each in self._names if roles.get(each) == option)}
            )
        return with_options(said, columns={role: name}) if role in ROLES else said


def _picker(controls: Controls, columns: _ListColumns | _MachineColumns, field: Field) -> None:
    role = columns.roles.get(field, "")
    title = field.title or field.shown.capitalize()
    cells = "".join(
        f"<div>{escape(shortened(cell, 40)) or '&nbsp;'}</div>" for cell in [*first_cells(field), "", "", ""][:3]
    )
    style = "dl-column dl-has-role" if role else "dl-column"
    st.html(f'<div class="{style}"><b title="{escape(title)}">{escape(title)}</b>{cells}</div>')
    labels = {"": "Key, status, formula or filter" if not role and field in columns.otherwise_used else "Not used"}
    select = partial(controls.select, name=(columns.use.name, field.at), label_visibility="collapsed")
    select(unseen_label(f"Role of {title}"), labels | columns.labels, role, partial(columns.give, field))
    if role not in ROLES or columns.use.kind == "machines" or not (column := controls.mapping.columns.get(role)):
        return

    def written(part: str, said: Said, value: str | None) -> Said:
        return Said(said.mapping.with_column(role, **{part: value}), said.today)

    label, holds = unseen_label(f"Unit of {title}"), ROLES[role].holds
    if holds == "share":
        select(label, _SHARES, column.format, partial(written, "format"))
    elif role == "rate" or (holds in ("time", "moment") and not column.format):
        units = {unit: f"Per {unit[:-1]}" if role == "rate" else f"In {unit}" for unit in UNITS}
        unit = column.unit or controls.mapping.unit
        select(label, units if unit else {None: "No unit"} | units, unit, partial(written, "unit"))


def _meanings(controls: Controls, field: Field, option: str, legend: str) -> None:
    known = getattr(controls.mapping, option)
    texts = {value: text for text in dict.fromkeys(field.texts) if text and (value := caseless(text)) in known}
    if not 0 < len(texts) <= _MOST_VALUES:
        return

    def mean(value: str, said: Said, entry: object) -> Said:
        return with_meanings(option, said, {value: entry})

    small(f"{field.shown}: {legend}")
    with st.container(horizontal=True):
        for value, text in texts.items():
            shown = known[value] != "open" if option == "statuses" else float(Fraction(known[value]))
            name = option, field.table.name, field.at, value
            meaning_control(option, text, **controls.bound(name, shown, partial(mean, value)))


def meaning_control(option: str, cell: str, **arguments: Any) -> None:
    """Shows a tick for a status that means finished, or a field for the weight of a priority."""
    if option == "statuses":
        st.checkbox(as_label(shortened(cell)), **arguments)
    else:
        st.number_input(as_label(shortened(cell)), 0.0, step=1.0, format="%g", width=140, **arguments)


def with_meanings(option: str, said: Said, entries: dict[str, Any]) -> Said:
    """Returns what was said with what those controls hold, by cell."""
    if option == "statuses":
        entries = {cell: closing(cell) if is_ticked else "open" for cell, is_ticked in entries.items()}
    return with_options(said, **{option: entries})
