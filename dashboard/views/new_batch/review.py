"""Shows how each file was understood, and reads it again when that is corrected."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.display import heading, notice, show_notes, show_refusals
from dashboard.views.new_batch.corrections import DATE_NEEDS, calendar_choices, file_corrections
from dashboard.views.new_batch.sources import Upload
from dashboard.words import without_flags
from solver import InputError, Instance
from solver.formats.grid import column_letter
from solver.formats.options import ReadOptions
from solver.formats.reading import Reading, read_all
from solver.quantities import counted


@dataclass
class _Draft:
    """What is known of one set of uploads. Needs only grow, so a control stays once it has been answered."""

    identity: list[object]
    readings: list[Reading] = field(default_factory=list)
    read_with: dict[str, dict[str, Any]] | None = None
    needs: dict[str, set[str]] = field(default_factory=dict)
    first_titles: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def read(self, files: list[Upload], choices: dict[str, dict[str, Any]]) -> bool:
        """Returns whether the files were read anew."""
        if choices == self.read_with:
            return False
        overrides = {source: ReadOptions(**chosen) for source, chosen in choices.items()}
        with st.spinner("Reading…"):
            self.readings = read_all([(file.name, file.data) for file in files], ReadOptions(), overrides)
        self.read_with = choices
        for reading in self.readings:
            self.first_titles.setdefault(reading.source, tuple(reading.titles))
            needs = self.needs.setdefault(reading.source, set())
            needs.update(need for refusal in reading.refusals for need in refusal.needs)
        return True


def review(files: list[Upload]) -> tuple[list[Instance], list[str]]:
    """(instances, refusals)."""
    if not files:
        st.session_state.pop("draft", None)
        return [], []
    draft = st.session_state.get("draft")
    if not draft or draft.identity != [file.identity for file in files]:
        draft = st.session_state["draft"] = _Draft([file.identity for file in files])
        draft.read(files, {})

    report = st.container()
    dated = {source for source, needs in draft.needs.items() if needs & DATE_NEEDS}
    calendar = calendar_choices(set().union(*(draft.needs[source] for source in dated))) if dated else {}
    by_titles = file_corrections(draft.readings, draft.first_titles, draft.needs, dated)
    choices = {
        source: chosen
        for source, titles in draft.first_titles.items()
        if (chosen := (calendar if source in dated else {}) | by_titles.get(titles, {}))
    }
    try:
        if draft.read(files, choices):
            st.rerun()  # the controls above may have more to ask now
    except InputError as error:
        notice(without_flags(str(error)), "error")
        return [], []

    instances = [instance for reading in draft.readings for instance in reading.instances]
    refusals = [str(refusal) for reading in draft.readings for refusal in reading.refusals]
    with report:
        _report(draft.readings, instances, refusals)
    return instances, refusals


def _report(readings: list[Reading], instances: list[Instance], refusals: list[str]) -> None:
    if instances:
        lists = f" in {len(instances):,} lists" if instances[1:] else ""
        heading(f"Ready to solve: {counted(sum(map(len, instances)), 'job')}{lists}", 3)
        frame = pd.DataFrame(map(_line, readings))
        columns = {"Lists": st.column_config.NumberColumn(help="Each is solved on its own: an instance.")}
        st.dataframe(
            frame, hide_index=True, placeholder="", column_config=columns, height=min(250, 35 * len(frame) + 38)
        )
    show_refusals(refusals)
    notes = [(note, instance.name) for instance in instances for note in instance.notes]
    counts, example = Counter(note for note, _ in notes), dict(reversed(notes))
    show_notes(
        [
            note if len(instances) == 1 else f"{note} ({example[note] if count == 1 else f'{count:,} lists'})"
            for note, count in counts.items()
        ]
    )


def _line(reading: Reading) -> dict[str, object]:
    def column(role: str) -> str | None:
        index = reading.roles.get(role)
        return None if index is None else reading.titles[index] or f"column {column_letter(index)}"

    state = "Passed over" if reading.passed_over else "Read" if not reading.refusals else "Partly read"
    return {
        "File": reading.source,
        "State": state if reading.instances or reading.passed_over else "Not read",
        "Lists": len(reading.instances) or None,
        "Jobs": sum(map(len, reading.instances)) or None,
        "Job name from": column("job"),
        "Duration from": column("duration"),
        "Due date from": column("due"),
        "Unit": ", ".join(sorted({instance.unit or "not stated" for instance in reading.instances})),
    }
