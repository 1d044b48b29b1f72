"""Shows how the files were understood: the jobs themselves, the rows left out, and what was assumed."""

from collections import Counter
from collections.abc import Callable
from itertools import islice

import pandas as pd
import streamlit as st

from dashboard.display import heading, show_chain, show_notes, show_refusals, show_table, small
from dashboard.job_table import job_rows, route_stages
from solver import Plant
from solver.formats.grid import column_letter
from solver.formats.overview import ColumnView
from solver.formats.reading import Reading
from solver.model.problem import DOUBT, Problem
from solver.model.quantities import counted

_MOST_ROWS = 5_000
_CHAINS = 3


def summary(instances: list[Problem], refusals: list[str]) -> None:
    """Says how much is ready to solve, and what was not read."""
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
    """Shows the jobs as they were read, the rows and columns that were not used, and the reader's notes."""
    if not instances:
        return
    left_out = [(reading.source, *row[:3]) for reading in readings for row in reading.left_out]
    unused = _unused_columns(readings)
    views: dict[str, Callable[[], None]] = {"Jobs": lambda: _jobs(readings, instances)}
    if left_out:
        frame = pd.DataFrame(left_out[:_MOST_ROWS], columns=["File", "Place", "Job", "Reason"])
        frame = frame if readings[1:] else frame.drop(columns="File")
        views[f"Rows left out ({len(left_out):,})"] = lambda: _table(frame, len(left_out))
    if unused:
        views[f"Columns not used ({len(unused):,})"] = lambda: _unused(unused)
    views["Files"] = lambda: _table(pd.DataFrame(map(_line, readings)), 0)
    for tab, draw in zip(st.tabs(list(views)), views.values(), strict=True):
        with tab:
            draw()

    notes = [(note, instance.name) for instance in instances for note in instance.notes if not note.startswith(DOUBT)]
    counts = Counter(note for note, _ in notes)
    example = dict(reversed(notes))
    show_notes(
        [
            note if count == len(instances) else f"{note} ({example[note] if count == 1 else f'{count:,} lists'})"
            for note, count in counts.items()
        ]
    )


def _jobs(readings: list[Reading], instances: list[Problem]) -> None:
    if isinstance(plant := instances[0], Plant):
        for job in sorted(plant.jobs[:50], key=lambda job: -len(job.operations))[:_CHAINS]:
            show_chain(job.name, route_stages(plant, job))
    rows = (row for instance in instances for row in job_rows(instance, several=len(instances) > 1))
    _table(pd.DataFrame(islice(rows, _MOST_ROWS)), sum(map(len, instances)))
    if any(each.instances and "setup" in each.roles and "family" not in each.roles for each in readings):
        small("Each duration includes its set-up time, since there are no families between which it could be saved.")


def _unused_columns(readings: list[Reading]) -> list[tuple[str, ColumnView]]:
    """Returns each with its table's name, and once for all files with such a table."""
    columns = {
        (table.name, column.title, column.letter): (table.name, column)
        for reading in reversed(readings)
        for table in reading.tables
        for column in table.columns
        if column.unused
    }
    return list(columns.values())


def _unused(columns: list[tuple[str, ColumnView]]) -> None:
    tables = [("Table", [name for name, _ in columns])] if any(name for name, _ in columns) else []
    show_table(
        [
            *tables,
            ("Column", [column.title or f"Column {column.letter}" for _, column in columns]),
            ("Holds", [column.unused for _, column in columns]),
            ("First cells", [" · ".join(filter(None, column.cells)) for _, column in columns]),
        ]
    )
    st.caption("If one of these bears on the work, give it a role under “Tables and columns”.")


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
