"""Tables and columns: what each sheet or file is, how it is joined, and what its columns hold."""

import re
from typing import Any

import streamlit as st

from dashboard.display import heading, notice, small
from dashboard.views.new_batch.column_pickers import column_pickers, unseen_label
from dashboard.views.new_batch.corrections import Keys, kind_of, with_keys, with_kind
from dashboard.views.new_batch.draft import Draft, Titles, show_in
from dashboard.words import shortened
from solver import InputError
from solver.formats.overview import JoinView, TableView
from solver.formats.reading import Reading
from solver.model.quantities import counted

_KINDS = {
    "orders": "Orders",
    "join": "A table to join",
    "machines": "Machines",
    "changeovers": "Changeovers",
    "unused": "Not used",
}
_CALL_FOR_THEM = {"columns", "sheet", "join", "unmatched", "machines", "machine_columns", "routings"}
_MOST_TABLES = 30
_QUOTED = re.compile(r'"[^"\n]*"')
_ADVICE = re.compile(r'(?<=\.)\s[A-Z](?:"[^"\n]*"|[^."\n]|\.(?!\s|$))*\.?')  # a sentence after the first


def needs_pickers(reading: Reading) -> bool:
    """Tells whether a file was refused for something that the pickers settle."""
    return any(refusal.needs & _CALL_FOR_THEM for refusal in reading.refusals)


def with_the_pages_cure(refusal: InputError) -> str:
    """Returns a refusal that points to the pickers or a button, in place of its advice about the command's options."""
    if not refusal.needs & {*_CALL_FOR_THEM, "bad_rows"}:
        return str(refusal)
    message = _ADVICE.sub(lambda found: "" if "--" in _QUOTED.sub("", found[0]) else found[0], str(refusal)).strip()
    if "steps_across" in refusal.needs:
        return f"{message} If they are steps, give each the role “One of the steps” below, and join that table."
    return f"{message} You can settle this under “Tables and columns”." if refusal.needs & _CALL_FOR_THEM else message


def table_pickers(draft: Draft, reading: Reading) -> None:
    """Shows the pickers of one file. They are folded away for a single table that was read, and then cost nothing."""
    key = draft.todays_key("tables")
    is_called_for = needs_pickers(reading) or (bool(reading.tables[1:]) and not draft.known)
    if is_called_for and not st.session_state.get(f"{key}-was-opened"):
        st.session_state.update({key: True, f"{key}-was-opened": True})
    box = st.expander("Tables and columns", key=key, on_change="rerun")
    if not box.open:
        return
    layout = draft.layout(reading.source)
    with box:
        if reading.tables[1:]:
            small("Say what each table is. A table to join gives each order more columns, such as its times or steps.")
        for table in reading.tables[:_MOST_TABLES]:
            with st.container(border=bool(reading.tables[1:]), key=f"table-{hash(table.name)}", gap="xsmall"):
                _table(draft, layout, reading.tables, table)
        if reading.tables[_MOST_TABLES:]:
            small(f"These are the first {_MOST_TABLES} of {len(reading.tables):,} tables.")


def _table(draft: Draft, layout: Titles, tables: list[TableView], table: TableView) -> None:
    kind = kind_of(draft.corrections.get(layout, {}), table)
    kind = "join" if kind == "routings" else kind
    key = draft.todays_key(f"kind-{hash((layout, table.name))}")

    def pick() -> None:
        draft.correct(layout, with_kind(draft.corrections.get(layout, {}), tables, table, st.session_state[key]))

    if tables[1:]:
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(width="content"):
                heading(shortened(table.name, 60), 3)
            show_in(key, kind)
            st.segmented_control(
                unseen_label(f"Table {table.name}"),
                list(_KINDS),
                format_func=_KINDS.__getitem__,
                required=True,
                label_visibility="collapsed",
                key=key,
                on_change=pick,
            )
            small(counted(table.row_count, "row"))
    if kind == "join" and table.join:
        _join(draft, layout, tables, table, table.join)
    if (kind in ("unused", "changeovers") and tables[1:]) or kind == "machines" != table.taken_for:
        small(shortened(" · ".join(column.title for column in table.columns if column.title), 200))
    else:
        column_pickers(draft, layout, table)


def _join(draft: Draft, layout: Titles, tables: list[TableView], table: TableView, join: JoinView) -> None:
    ours = {each.reference: each.reference if each.title else f"Column {each.letter}" for each in join.our_columns}
    theirs = {each.own_reference: each.title or f"Column {each.letter}" for each in table.columns}
    key = draft.todays_key(f"join-{hash((layout, table.name, str(join.keys), *ours, *theirs))}")
    pairs: list[tuple[str | None, str | None]] = list(join.keys or ())
    if join.keys is None or st.session_state.get(f"{key}-has-more"):
        pairs.append((None, None))

    def set_keys(keys: Keys | None) -> None:
        draft.correct(layout, with_keys(draft.corrections.get(layout, {}), tables, table.name, keys))

    def picked(dropped: int | None = None) -> None:
        chosen = [
            (st.session_state[f"{key}-{n}-ours"], st.session_state[f"{key}-{n}-theirs"]) for n in range(len(pairs))
        ]
        keys = [pair for number, pair in enumerate(chosen) if all(pair) and number != dropped]
        if dropped is not None or len(keys) == len(pairs):
            set_keys(keys)

    def side(label: str, columns: dict[str, str], chosen: str | None, name: str) -> None:
        index = list(columns).index(chosen) if chosen in columns else None
        looks: dict[str, Any] = {"placeholder": "Choose a column", "width": 230}
        st.selectbox(label, list(columns), index, columns.__getitem__, key=f"{key}-{name}", on_change=picked, **looks)

    for number, (our_key, their_key) in enumerate(pairs):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            side("And the orders' column" if number else "Match the orders' column", ours, our_key, f"{number}-ours")
            side("With this table's column", theirs, their_key, f"{number}-theirs")
            if our_key and len(join.keys or ()) > 1:
                st.button("Remove", key=f"{key}-{number}-remove", on_click=picked, args=(number,))
            if our_key and number == len(pairs) - 1:
                st.button(
                    "Add a key", key=f"{key}-add", on_click=st.session_state.update, args=({f"{key}-has-more": 1},)
                )
    is_for_all = join.keys == []
    show_in(f"{key}-all", is_for_all)
    st.checkbox(
        "No key: every order takes all of these rows",
        key=f"{key}-all",
        on_change=set_keys,
        args=(None if is_for_all else [],),
    )
    if join.keys:
        matched = f"On the orders' side, {join.matched:,} of {counted(join.rows, 'row')} found a match."
        notice(matched, "good" if join.matched == join.rows else "warning")
