"""Weights for priority words and a grid of changeovers, for files that have such columns."""

import csv
import io
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.display import as_label
from dashboard.views.new_batch.draft import Draft, given
from dashboard.words import shortened
from solver.model.constraints import NO_FAMILY
from solver.model.quantities import as_plain

_MOST_IN_GRID = 40
_AS_READ, _ONE_TIME, _BY_PAIR = "As the file says", "The same for every change", "By pair of families"
_START = "start"


def weight_choices(draft: Draft) -> dict[str, float]:
    labels = {label: guess for reading in draft.readings for label, guess in reading.priorities.items()}
    if labels:
        st.caption("How many times does an hour of tardiness count for each priority? An empty cell counts once.")
    known = draft.known.get("weights", {})
    with st.container(horizontal=True):
        return {
            label: st.number_input(
                as_label(shortened(label)),
                0.0,
                value=float(known.get(label, known.get(label.casefold(), guess))),
                step=1.0,
                format="%g",
                width=140,
                key=draft.key(f"weight-{label}"),
            )
            for label, guess in labels.items()
        }


def changeover_choices(draft: Draft) -> dict[str, Any]:
    """{"changeover": time} or {"pairs": [[from, to, time], …]}, or nothing."""
    families = list(
        {family.casefold(): family or NO_FAMILY for reading in draft.readings for family in reading.families}.values()
    )
    if len(families) < 2:
        return {}
    known, kinds = draft.known, [_AS_READ, _ONE_TIME, *([_BY_PAIR] if len(families) <= _MOST_IN_GRID else [])]
    usual = _ONE_TIME if "changeover" in known else _BY_PAIR if "pairs" in known and _BY_PAIR in kinds else _AS_READ
    with st.expander(f"Changeovers between {len(families):,} families", expanded=usual != _AS_READ):
        kind = st.radio(
            "Time lost at a change", kinds, kinds.index(usual), horizontal=True, key=draft.key("changeovers")
        )
        if kind == _ONE_TIME:
            time = st.text_input(
                "Time for each change",
                known.get("changeover", ""),
                placeholder="30 min",
                width=220,
                key=draft.key("changeover"),
            )
            return given(changeover=time.strip())
        return {"pairs": _grid(draft, families)} if kind == _BY_PAIR else {}


def as_options(changeovers: dict[str, Any]) -> dict[str, Any]:
    """The grid goes through the same reader as a file."""
    if "pairs" not in changeovers:
        return changeovers
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows([("from", "to", "time"), *changeovers["pairs"]])
    return {"changeovers": text.getvalue().encode()}


def _grid(draft: Draft, families: list[str]) -> list[list[str]]:
    times = {
        pair: " ".join(f"{as_plain(value)} {(unit or '').replace('h:mm', 'hours')}".strip() for value, unit in amount)
        for reading in draft.readings
        if reading.beside.own_changeovers
        for pair, amount in reading.beside.own_changeovers.times.items()
    }
    times |= {(source.casefold(), target.casefold()): time for source, target, time in draft.known.get("pairs", ())}
    sources, blank = [*families, *([] if _START in map(str.casefold, families) else [_START])], "" if times else "0"
    cells = {
        f"to {index}": [
            times.get((source.casefold(), target.casefold()), "0" if source in (target, _START) else blank)
            for source in sources
        ]
        for index, target in enumerate(families)
    }
    st.caption(
        "From the row's family to the column's, in the durations' unit or like 20 min. “start” is before the first job."
    )
    titles = {"from": "From"} | dict(zip(cells, (f"to {family}" for family in families), strict=True))
    key = draft.key(f"pairs-{hash(tuple(families))}")
    grid = st.data_editor(
        pd.DataFrame({"from": sources} | cells), disabled=["from"], hide_index=True, column_config=titles, key=key
    ).fillna("")
    return [
        [source, target, time]
        for source, *row in grid.values.tolist()
        for target, time in zip(families, row, strict=True)
    ]
