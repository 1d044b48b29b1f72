"""Puts the page together, and submits."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from dashboard.display import heading
from dashboard.queue_access import client, explaining_refusals
from dashboard.routes import open_batch
from dashboard.views.new_batch.review import review
from dashboard.views.new_batch.saved import keep_answers
from dashboard.views.new_batch.sources import generator_form, typed_jobs, uploaded_files
from dashboard.words import method_title
from solver.examples.samples import SAMPLES
from solver.methods import METHODS
from solver.model.problem import Problem
from solver.solving import DEFAULT_TIME_LIMIT

_UPLOAD, _TYPE, _GENERATE = "Upload files", "Type or paste jobs", "Generate instances"


def new_batch_page() -> None:
    heading("Dueline")
    st.write("Plan one machine or a whole plant for the least total tardiness: how late the orders are, added up.")
    source = st.segmented_control(
        "Jobs", (_UPLOAD, _TYPE, _GENERATE), default=_UPLOAD, required=True, label_visibility="collapsed"
    )
    make: Callable[[], Sequence[Problem]] | None
    refusals: list[str] = []
    choices: dict[str, Any] = {}
    with st.container():
        if source == _GENERATE:
            make, title = generator_form(), None
        else:
            files = uploaded_files() if source == _UPLOAD else typed_jobs()
            instances, refusals, choices = review(files)
            make = (lambda: instances) if instances else None
            title = files[0].name if len(files) == 1 and instances[1:] else None

    with st.container(horizontal=True, vertical_alignment="bottom"):
        methods = st.multiselect(
            "Methods",
            list(METHODS),
            ["exact"],
            format_func=lambda name: f"{method_title(name)} ({name})",
            help="Choose several to compare them.\n\n"
            + "\n".join(f"- **{method.title}**: {method.description}" for method in METHODS.values()),
        )
        chosen_limit = st.number_input(
            "Seconds for each",
            min_value=1,
            value=None,
            placeholder="Automatic",
            width=180,
            help="Automatic is 60 for one machine, and 10 to 60 for a plant. "
            "When time runs out you get the best order so far, and how far from the best it can be.",
        )
        limit = chosen_limit or DEFAULT_TIME_LIMIT
        solve = st.button("Solve", type="primary", disabled=not (make and methods), width=160)
    if solve and make:
        with explaining_refusals(), st.spinner("Sending…"):
            keep_answers(choices)
            attached = {"choices": choices}
            open_batch(client().submit(make(), methods, limit, title=title, refusals=refusals, attached=attached))

    st.caption("No file at hand? Solve a sample:")
    with st.container(horizontal=True):
        pressed = [name for name in SAMPLES if st.button(name)]
    if pressed:
        sample = SAMPLES[pressed[0]]
        with explaining_refusals():
            shown = sample.methods if methods in ([], ["exact"]) else methods
            open_batch(client().submit(sample.make(), shown, limit, title=pressed[0]))
