"""Puts the first page together, and submits."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from dashboard.display import heading
from dashboard.queue_access import client, explaining_refusals
from dashboard.routes import open_batch
from dashboard.views.new_batch import saved
from dashboard.views.new_batch.draft import Draft
from dashboard.views.new_batch.review import draft_of, how_it_is_read, what_is_open
from dashboard.views.new_batch.sources import generator_form, typed_jobs, uploaded_files
from dashboard.words import method_title
from solver import Plant
from solver.examples.samples import SAMPLES
from solver.methods import METHODS
from solver.model.problem import Problem
from solver.model.quantities import counted
from solver.sequences import Sequences
from solver.solving import DEFAULT_TIME_LIMIT

_UPLOAD = "Upload files"
_TYPE = "Type or paste jobs"
_GENERATE = "Generate instances"
_AGAINST_THE_OPTIMUM = ["greedy", "exact"]  # the batch opens on the first


def new_batch_page() -> None:
    """Takes jobs from files, a grid or a generator, and submits them as a batch."""
    heading("Dueline")
    st.write(
        "Plan one machine or a whole plant for the least total tardiness: how late the orders are, added up. "
        "Dueline grew from Saratov's greedy method for one machine (2021), and can compare it with the proven optimum."
    )
    source = st.segmented_control(
        "Jobs",
        (_UPLOAD, _TYPE, _GENERATE),
        default=_UPLOAD,
        required=True,
        label_visibility="collapsed",
        key="source",
        persist_state="session",
    )
    make: Callable[[], Sequence[Problem]] | None = None
    draft = None
    with st.container():
        if source == _GENERATE:
            make = generator_form()
        elif draft := draft_of(uploaded_files() if source == _UPLOAD else typed_jobs(), source):
            make = (lambda: draft.problems) if what_is_open(draft) else None

    left = len(draft.questions) if draft else 0
    with st.container(horizontal=True, vertical_alignment="bottom"):
        methods, limit = _methods_and_limit()
        with st.popover("Your sequences", help="Compares the sequences of another program with these methods."):
            table = st.file_uploader('A table with the columns "instance", "method", "sequence" and maybe "seconds".')
        label = f"Solve ({counted(left, 'question')} left)" if left else "Solve"
        is_pressed = st.button(
            label, "solve", type="primary", disabled=not (make and methods), width=200 if left else 140
        )
        chosen = methods if is_pressed else None
        can_compare = not (draft and (left or any(isinstance(each, Plant) for each in draft.problems)))
        if can_compare and st.button(
            "Compare Saratov's greedy with the optimum",
            disabled=not make,
            help="Solves each list with the paper's method and with the exact search, which proves the optimum.",
        ):
            chosen = _AGAINST_THE_OPTIMUM
    if chosen and make:
        with explaining_refusals(), st.spinner("Sending…"):
            about = _about(draft) if draft else {}
            sequences = Sequences(table.name, table.getvalue()) if table else None
            open_batch(client().submit(make(), chosen, limit, sequences=sequences, **about))
    with st.container():
        if draft:
            how_it_is_read(draft)
        else:
            _samples(methods, limit)


def _about(draft: Draft) -> dict[str, Any]:
    """Saves the draft's choices, and returns what its batch keeps, as arguments of `submit`."""
    saved.keep(draft)
    names = [each.name for each in draft.uploads]
    return {
        "title": names[0] if len(names) == 1 and draft.problems[1:] else None,
        "refusals": draft.refusals,
        "attached": {"choices": saved.for_batch(draft), "files": names},
    }


def _methods_and_limit() -> tuple[list[str], float]:
    methods = st.multiselect(
        "Methods",
        list(METHODS),
        ["exact"],
        format_func=lambda name: name if method_title(name) == name else f"{method_title(name)} ({name})",
        help="Choose several to compare them.\n\n"
        + "\n".join(f"- **{method.title}**: {method.description}" for method in METHODS.values()),
    )
    limit = st.number_input(
        "Time limit (s)",
        min_value=1,
        value=None,
        placeholder="Automatic",
        width=150,
        help="It holds for each list and method. Automatic is 60 for one machine, and 10 to 60 for a plant. "
        "When time runs out you get the best plan so far, and how far from the best it can be.",
    )
    return methods, limit or DEFAULT_TIME_LIMIT


def _samples(methods: list[str], limit: float) -> None:
    pressed = []
    with st.container(horizontal=True, gap="medium"):
        for caption, is_from_paper in (("No file at hand? From Saratov's paper:", True), ("Made-up samples:", False)):
            with st.container(width="content", gap="xsmall"):
                st.caption(caption)
                with st.container(horizontal=True, width="content"):
                    shown = {name: each for name, each in SAMPLES.items() if each.is_from_paper == is_from_paper}
                    pressed += [name for name, each in shown.items() if st.button(name, help=each.about)]
    if pressed:
        sample = SAMPLES[pressed[0]]
        with explaining_refusals():
            chosen = sample.methods if methods in ([], ["exact"]) else methods
            open_batch(client().submit(sample.make(), chosen, limit, title=pressed[0]))
