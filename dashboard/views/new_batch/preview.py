"""Shows what comes of the mapping: the jobs themselves, the rows left out, and what was assumed."""

from collections import defaultdict
from collections.abc import Callable
from itertools import islice

import pandas as pd
import streamlit as st

from dashboard.display import show_chain, show_notes, tabs
from dashboard.job_table import job_rows, route_stages
from dashboard.views.new_batch.draft import Draft
from solver import Plant
from solver.formatting import Note
from solver.model.problem import Problem
from solver.model.quantities import counted
from solver.reading.files import Reading

_MOST_ROWS = 2_000
_CHAINS = 3


def size_of(problems: list[Problem]) -> str:
    """Says how much there is to solve."""
    if isinstance(plant := problems[0], Plant) and not problems[1:]:
        machines = counted(len(plant.machines), "machine")
        return f"{counted(len(plant), 'order')} with {counted(plant.size, 'step')} on {machines}"
    return counted(sum(map(len, problems)), "job") + (f" in {len(problems):,} lists" if problems[1:] else "")


def preview(draft: Draft) -> None:
    """Shows the jobs as they were read, the rows that are left out, and the reader's notes."""
    if not (problems := draft.problems):
        return
    readings = draft.readings
    views: dict[str, Callable[[], None]] = {"Jobs": lambda: _jobs(problems)}
    if left_out := [(reading.source, *row[:3]) for reading in readings for row in reading.left_out]:
        frame = pd.DataFrame(left_out[:_MOST_ROWS], columns=["File", "Place", "Job", "Reason"])
        frame = frame if readings[1:] else frame.drop(columns="File")
        views[f"Rows left out ({len(left_out):,})"] = lambda: _table(frame, len(left_out))
    if readings[1:]:
        views["Files"] = lambda: _table(pd.DataFrame(map(_line, readings)), 0)
    tabs(views, f"preview-{draft.number}")

    show_notes(notes_of(problems))


def notes_of(problems: list[Problem]) -> list[Note]:
    """Returns each note once. One that only some lists have says which, and a warning stays a warning."""
    names = defaultdict[Note, list[str]](list)
    for problem in problems:
        for note in problem.notes:
            names[note].append(problem.name)
    return [
        Note(f"{note.text} ({f'{len(own):,} lists' if own[1:] else own[0]})", is_warning=note.is_warning)
        if len(own) < len(problems)
        else note
        for note, own in names.items()
    ]


def _jobs(problems: list[Problem]) -> None:
    rows = (row for problem in problems for row in job_rows(problem, several=len(problems) > 1))
    _table(pd.DataFrame(islice(rows, _MOST_ROWS)), sum(map(len, problems)))
    if isinstance(plant := problems[0], Plant) and plant.size > len(plant):
        for job in sorted(plant.jobs[:50], key=lambda job: -len(job.operations))[:_CHAINS]:
            show_chain(job.name, route_stages(plant, job))


def _table(frame: pd.DataFrame, count: int) -> None:
    st.dataframe(frame, hide_index=True, placeholder="", height=min(280, 30 * len(frame) + 38), row_height=30)
    if count > len(frame):
        st.caption(f"The first {len(frame):,} of {count:,}.")


def _line(reading: Reading) -> dict[str, object]:
    mapping = reading.mapping
    columns = {role: column.name for role in ("job", "duration", "due") if mapping and (column := mapping.column(role))}
    state = "In doubt" if reading.doubts else "Not read" if reading.faults else "Passed over"
    return {
        "File": reading.source,
        "State": ("Partly read" if reading.faults else "Read") if reading.problems else state,
        "Lists": len(reading.problems) or None,
        "Jobs": sum(map(len, reading.problems)) or None,
        "Job name from": columns.get("job"),
        "Duration from": (mapping and mapping.formula) or columns.get("duration"),
        "Due date from": columns.get("due"),
        "Unit": ", ".join(sorted({problem.unit or "not stated" for problem in reading.problems})),
    }
