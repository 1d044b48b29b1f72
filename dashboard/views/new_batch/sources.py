"""The three ways to bring jobs in."""

import csv
import io
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from dashboard.display import kept_grid, notice
from dashboard.downloads import download
from solver import InputError, Instance, generate
from solver.exports import template
from solver.model.constraints import MAX_FAMILIES
from solver.model.instance import MAX_JOBS
from solver.reading.limits import MAX_INSTANCES

_FAMILIES = {"random": "Random (Potts and Van Wassenhove)", "lg": "LG (reconstructed)", "dl": "DL (reconstructed)"}
_MOST_GENERATED_JOBS = 5_000_000


class Upload(NamedTuple):
    """A file from the browser."""

    name: str
    data: bytes
    identity: object  # stays while it is the same upload, or the same grid


def uploaded_files() -> list[Upload]:
    """Shows the uploader, and returns its files."""
    files = st.file_uploader(
        "Job lists, or the tables of one plant: workbooks, CSV, text or JSON, or a zip of them. "
        "Each job needs a duration and a due date.",
        accept_multiple_files=True,
    )
    if not files:
        download("Download a template", lambda: template("xlsx"), "dueline-template.xlsx")
    return [Upload(file.name, file.getvalue(), file.file_id) for file in files]


def typed_jobs() -> list[Upload]:
    """Shows a grid, and returns its rows as a file, so that it takes the same dates and units."""
    st.caption(
        "Type, or paste three columns from a spreadsheet. A duration may be 2.5, 1:30 or 90 min; due may be a date."
    )
    blank = pd.DataFrame("", index=range(5), columns=["Job", "Duration", "Due"], dtype="string")
    rows = kept_grid(blank, "typed", num_rows="dynamic").fillna("").values.tolist()
    if not any(map(any, rows)):
        return []
    csv.writer(text := io.StringIO(), delimiter="\t").writerows([list(blank.columns), *rows])
    return [Upload("Typed jobs", text.getvalue().encode(), "typed")]


def generator_form() -> Callable[[], list[Instance]] | None:
    """Shows the generator's settings. Returns what makes the instances, or None if the settings are refused."""
    left, middle, right, last = st.columns([2, 1, 1, 1])
    family = left.selectbox("Family", list(_FAMILIES), format_func=_FAMILIES.__getitem__)
    jobs = middle.number_input("Jobs", 1, MAX_JOBS, 100 if family == "random" else 13)
    count = right.number_input("Instances", 1, MAX_INSTANCES, 10)
    first_seed = last.number_input("First seed", 0, value=1)
    own: dict[str, Any] = {}  # of the random family
    if family == "random":
        left, middle, right = st.columns(3)
        own["due_range"] = left.slider("Spread of due dates", 0.0, 1.0, 0.2, 0.1, help="The due-date range, R or RDD.")
        tightness = "The tardiness factor, T. 0.6 is the hardest."
        own["tardiness_factor"] = middle.slider("Tightness", 0.0, 1.0, 0.6, 0.1, help=tightness)
        own["longest"] = right.number_input("Longest duration", 1, 10**9, 100)
        with st.expander("Weights, release dates, families and links"), st.container(horizontal=True):
            own["heaviest"] = st.number_input("Heaviest weight", 1, 10**6, 1)
            share = "As a share of all work."
            own["release_range"] = st.number_input("Spread of release dates", 0.0, 10.0, 0.0, 0.1, help=share)
            own["families"] = st.number_input("Families with set-ups", 0, MAX_FAMILIES, 0)
            own["links"] = st.number_input("Links", 0, 10_000, 0)
    make = partial(generate, family, jobs=jobs, **own)
    try:
        if jobs * count > _MOST_GENERATED_JOBS:
            raise InputError(f"That is over {_MOST_GENERATED_JOBS:,} jobs in all. Generate fewer at a time.")
        for note in make(seed=first_seed).notes:
            st.caption(note)
    except InputError as error:
        notice(str(error), "error")
        return None
    return lambda: [make(seed=seed) for seed in range(first_seed, first_seed + count)]
