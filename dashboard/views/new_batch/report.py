"""Shows how the files were understood: the jobs themselves, the rows left out, and what was assumed."""

from collections import Counter
from itertools import islice

import pandas as pd
import streamlit as st

from dashboard.display import heading, show_chain, show_notes, show_refusals
from dashboard.job_table import job_rows, route_stages
from solver import Plant
from solver.formats.grid import column_letter
from solver.formats.reading import Reading
from solver.model.problem import DOUBT, Problem
from solver.model.quantities import counted

_MOST_ROWS, _CHAINS = 5_000, 3


def summary(instances: list[Problem], refusals: list[str]) -> None:
    if instances:
        lists = f" in {len(instances):,} lists" if instances[1:] else ""
        if instances[1:] and all(instance.machine for instance in instances):
            lists = f" on {len(instances):,} machines"
        size = counted(sum(map(len, instances)), "job")
        if isinstance(plant := instances[0], Plant) and not instances[1:]:
            size = (
                f"{counted(len(plant), 'order')} with {counted(plant.size, 'step')} on "
                f"{counted(len(plant.machines), 'machine')}"
            )
        heading(f"Ready to solve: {size}{lists}", 3)
    show_refusals(refusals)


def understood(readings: list[Reading], instances: list[Problem]) -> None:
    if not instances:
        return
    left_out = [(reading.source, *row[:3]) for reading in readings for row in reading.left_out]
    names = ["Jobs", *([f"Left out ({len(left_out):,})"] if left_out else []), "Files"]
    jobs, *dropped, files = st.tabs(names)
    with jobs:
        if isinstance(plant := instances[0], Plant):
            longest = sorted(plant.jobs[:50], key=lambda job: -len(job.operations))[:_CHAINS]
            for job in longest:
                show_chain(job.name, route_stages(plant, job))
        rows = (row for instance in instances for row in job_rows(instance, several=len(instances) > 1))
        _table(pd.DataFrame(islice(rows, _MOST_ROWS)), sum(map(len, instances)))
    for tab in dropped:
        with tab:
            frame = pd.DataFrame(left_out[:_MOST_ROWS], columns=["File", "Place", "Job", "Reason"])
            _table(frame if readings[1:] else frame.drop(columns="File"), len(left_out))
    with files:
        _table(pd.DataFrame(map(_line, readings)), 0)

    notes = [(note, instance.name) for instance in instances for note in instance.notes if not note.startswith(DOUBT)]
    counts, example = Counter(note for note, _ in notes), dict(reversed(notes))
    show_notes(
        [
            note if count == len(instances) else f"{note} ({example[note] if count == 1 else f'{count:,} lists'})"
            for note, count in counts.items()
        ]
    )


def _table(frame: pd.DataFrame, count: int) -> None:
    st.dataframe(frame, hide_index=True, placeholder="", height=min(220, 30 * len(frame) + 38), row_height=30)
    if count > len(frame):
        st.caption(f"The first {len(frame):,} of {count:,}.")


def _line(reading: Reading) -> dict[str, object]:
    def column(role: str) -> str | None:
        index = reading.roles.get(role)
        if role == "duration" and reading.formula:
            return reading.formula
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
