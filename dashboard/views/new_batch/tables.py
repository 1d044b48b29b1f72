"""What each sheet or file is, and how it is joined."""

from contextlib import suppress
from typing import Any

import streamlit as st

from dashboard.display import heading, notice, small
from dashboard.views.new_batch.columns import column_pickers
from dashboard.views.new_batch.controls import Controls, unseen_label
from dashboard.words import shortened
from solver import InputError
from solver.model.quantities import counted
from solver.reading.exported import is_export
from solver.reading.frames import frame_of, widened
from solver.reading.frames.frame import Frame
from solver.reading.frames.unfolding import unfolded
from solver.reading.mapping import Keys, TableKind, TableUse
from solver.reading.options import Said
from solver.reading.propose.tables import table_uses
from solver.reading.report import matches

_KINDS = {
    "orders": "Orders",
    "join": "A table to join",
    "machines": "Machines",
    "changeovers": "Changeovers",
    "days_off": "Days off",
    "unused": "Not used",
}
_MOST_TABLES = 30


def table_pickers(controls: Controls) -> None:
    """Shows the tables of one file, each with its columns."""
    tables = controls.reading.tables
    with suppress(InputError):  # what cannot be cut into tables has been refused above
        if not tables or is_export(tables):
            return
        proposed = controls.reading.mapping.tables if controls.reading.mapping else ()
        uses = {use.name: use for use in proposed}
        if len(uses) < len(tables):  # further lists, or a file that was refused
            uses = {use.name: use for use in table_uses(tables, controls.given)[0]} | uses
        shown = [(uses[table.name], frame_of(tables, uses[table.name])) for table in tables[:_MOST_TABLES]]
        heading("Tables and columns", 3)
        for use, frame in shown:
            with st.container(border=bool(tables[1:]), key=controls.key("table", use.name), gap="xsmall"):
                if tables[1:]:
                    _kind(controls, use, frame)
                if use.kind in ("join", "routings") and use in proposed:
                    _join(controls, use, frame)
                if use.kind in ("orders", "join", "routings", "machines") and (use in proposed or not proposed):
                    column_pickers(controls, use, frame)
                else:
                    small(shortened(" · ".join(filter(None, frame.titles)), 200))
        if tables[_MOST_TABLES:]:
            small(f"These are the first {_MOST_TABLES} of {len(tables):,} tables.")


def _kind(controls: Controls, use: TableUse, frame: Frame) -> None:
    def take_as(said: Said, kind: TableKind) -> Said:
        return Said(said.mapping.with_table(TableUse(kind, use.name, use.headers)), said.today)

    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(width="content"):
            heading(shortened(use.name, 60), 3)
        st.segmented_control(
            unseen_label(f"Table {use.name}"),
            list(_KINDS),
            format_func=_KINDS.__getitem__,
            required=True,
            label_visibility="collapsed",
            **controls.bound(("kind", use.name), "join" if use.kind == "routings" else use.kind, take_as),
        )
        small(counted(len(frame), "row"))


def _join(controls: Controls, use: TableUse, frame: Frame) -> None:
    mapping = controls.mapping
    earlier = mapping.tables[: mapping.tables.index(use)]
    ours = widened(controls.reading.tables, mapping.changed(tables=(*mapping.uses_of("orders"), *earlier)))
    sides = ours, unfolded(frame, mapping, beside=ours)

    def joined_by(said: Said, keys: Keys | None) -> Said:
        return Said(said.mapping.with_table(TableUse(use.kind, use.name, use.headers, keys=keys)), said.today)

    # Half a pair is nothing that a mapping can say, so the two boxes keep it until it is whole.
    pairs = [*(use.keys or ()), ("", "")]
    boxes = [[controls.key("key", use.name, use.keys, at, side) for side in range(2)] for at in range(len(pairs))]

    def picked() -> None:
        chosen = tuple((st.session_state[our], st.session_state[their]) for our, their in boxes)
        if (keys := tuple(pair for pair in chosen if all(pair))) != (use.keys or ()):
            controls.say(lambda said: joined_by(said, keys or None))

    looks: dict[str, Any] = {"format_func": lambda name: name or "None", "width": 190, "on_change": picked}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for at, pair in enumerate(pairs if use.keys != () else ()):
            labels = (
                ("And the orders' column", "With") if at else ("Match the orders' column", "With this table's column")
            )
            for label, side, name, key in zip(labels, sides, pair, boxes[at], strict=True):
                names = ["", *map(side.name_of, side.fields)]
                found = side.find(name) if name else None
                st.selectbox(label, names, side.fields.index(found) + 1 if found else 0, key=key, **looks)
        for_all = controls.bound(
            ("all", use.name), use.keys == (), lambda said, yes: joined_by(said, () if yes else None)
        )
        st.checkbox("No key: every order takes all rows", **for_all)
    matched, unmatched = matches(controls.reading, use)
    if use.keys and (rows := matched + unmatched):
        notice(
            f"Of the orders, {matched:,} of {counted(rows, 'row')} found a match.", "warning" if unmatched else "good"
        )
