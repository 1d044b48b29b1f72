"""Weights for priority words and a grid of changeovers, for files that have such columns."""

import re
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.display import as_label
from dashboard.views.new_batch.corrections import given
from dashboard.views.new_batch.draft import Draft, Options
from dashboard.views.new_batch.sources import as_file
from dashboard.words import shortened
from solver.formats.grid import quoted
from solver.model.constraints import NO_FAMILY
from solver.model.quantities import as_plain

_MOST_IN_GRID = 40
_AS_READ = "None, unless the file gives times"
_ONE_TIME = "The same for every change"
_BY_PAIR = "By pair of families"
_BY_COLUMN = "By the columns that differ"
_TYPED = {
    _ONE_TIME: ("Time for each change", "30 min"),
    _BY_COLUMN: ("Time for a change in each column. Those that differ add up", "Colour=20 min, Width=45 min"),
}
_START = "start"
_PLACE_IN_FILE = re.compile(r'The changeover table, row (\d+)(?:, column [A-Z]( "[^"]*")?)?')


def weight_choices(draft: Draft) -> dict[str, float]:
    """Asks for the weight of each priority word, and returns the weights."""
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
    """Asks what a change of family costs. Returns {"changeover": text}, {"pairs": [[from, to, time], …]} or nothing."""
    known = draft.known
    # Changeovers by column make other families, so those that were first read are kept.
    families = st.session_state.setdefault(draft.todays_key("families"), {})
    if not any("=" in str(each.get("changeover")) for each in (draft.read_with or {}).values()):
        families.clear()
        families |= {name.casefold(): name or NO_FAMILY for reading in draft.readings for name in reading.families}
    if len(families) < 2 and "=" not in str(known.get("changeover")):
        return {}
    tables = [each.beside.changeovers or each.beside.own_changeovers for each in draft.readings]
    fits_grid = len(families) <= _MOST_IN_GRID and not any(table and table.by_machine for table in tables)
    kinds = [_AS_READ, _ONE_TIME, *([_BY_PAIR] if fits_grid else []), _BY_COLUMN]
    usual = _BY_PAIR if "pairs" in known and fits_grid else _AS_READ
    if "changeover" in known:
        usual = _BY_COLUMN if "=" in str(known["changeover"]) else _ONE_TIME
    with st.expander(f"Changeovers between {len(families):,} families", expanded=usual != _AS_READ):
        kind = st.radio(
            "Time lost at a change", kinds, kinds.index(usual), horizontal=True, key=draft.key("changeovers")
        )
        if kind in _TYPED:
            label, example = _TYPED[kind]
            text = str(known["changeover"]) if kind == usual else ""
            typed = st.text_input(label, text, placeholder=example, width=420, key=draft.key(f"changeover-{kind}"))
            return given(changeover=typed.strip())
        return {"pairs": _grid(draft, list(families.values()))} if kind == _BY_PAIR else {}


def with_changeovers(options: Options, changeovers: dict[str, Any]) -> Options:
    """Returns the reading options with these changeovers in place of any table that they name."""
    if not changeovers:
        return options
    replaced = [options["changeovers"]] if isinstance(options.get("changeovers"), str) else []
    options = options | {"changeover": None, "changeovers": None}
    options |= given(skip_sheet=[*options.get("skip_sheet", ()), *replaced])
    if "pairs" in changeovers:
        return options | {"changeovers": as_file([("from", "to", "time"), *changeovers["pairs"]])}
    return options | changeovers


def in_its_own_words(message: str, pairs: list[list[str]]) -> str:
    """Names a fault's place by its two families, since the grid shows no row numbers or column letters."""

    def place(found: re.Match[str]) -> str:
        source, target, _ = pairs[int(found[1]) - 2]
        return f"In the grid of changeovers, from {quoted(source)} to {quoted(target)}"

    return _PLACE_IN_FILE.sub(place, message) if pairs else message


def _grid(draft: Draft, families: list[str]) -> list[list[str]]:
    times = {
        pair: " ".join(f"{as_plain(value)} {(unit or '').replace('h:mm', 'hours')}".strip() for value, unit in amount)
        for reading in draft.readings
        if reading.beside.own_changeovers
        for pair, amount in reading.beside.own_changeovers.times.items()
    }
    times |= {(source.casefold(), target.casefold()): time for source, target, time in draft.known.get("pairs", ())}
    sources = [*families, *([] if _START in map(str.casefold, families) else [_START])]
    blank = "" if times else "0"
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
