"""Questions that a page puts to the workers. Their batch is in no list, and goes by itself after a while."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import streamlit as st

from dashboard.display import notice, small
from dashboard.queue_access import POLL_SECONDS, client, explain_waiting
from solver import Result
from solver.model.problem import Problem
from worker.errors import NoSuchBatch, Unavailable

_LIFETIME_SECONDS = 3_600
_NOTED_LIFETIME_SECONDS = 12 * 3_600
_NOTES = "enquiries"  # attached to a batch: by key, the subject and the batch of its questions


class _Asked(NamedTuple):
    subject: Any
    batch: str
    is_noted: bool
    answers: list[Any] | None = None


def ask(key: str, subject: Any, questions: Sequence[Problem], seconds_each: float, noted_in: str | None = None) -> None:
    """Has the questions solved. `subject` comes back with the answers.

    An enquiry that is noted in a batch survives a refresh of that batch's page, so its subject must suit JSON.
    """
    forget(key)
    lifetime = _NOTED_LIFETIME_SECONDS if noted_in else _LIFETIME_SECONDS
    batch = client().submit(questions, "exact", seconds_each, lifetime=lifetime)
    st.session_state[key] = _Asked(subject, batch, bool(noted_in))
    if noted_in:
        client().attach(noted_in, _NOTES, (client().attached(noted_in, _NOTES) or {}) | {key: [subject, batch]})


def recall(key: str, noted_in: str) -> None:
    """Takes up the enquiry that an earlier visit noted in a batch, unless it has expired."""
    if key not in st.session_state and (note := (client().attached(noted_in, _NOTES) or {}).get(key)):
        subject, batch = note
        with suppress(NoSuchBatch):
            client().progress(batch)
            st.session_state[key] = _Asked(subject, batch, is_noted=True)


def forget(key: str) -> None:
    """Drops an enquiry, and stops any work on it."""
    if (asked := st.session_state.pop(key, None)) and (asked.answers is None or asked.is_noted):
        with suppress(NoSuchBatch):
            client().delete(asked.batch)


def answered(key: str, waiting: str) -> tuple[Any, list[Any]] | None:
    """Returns the subject and a result for each question. Until they have come, it shows the text `waiting`."""
    if key not in st.session_state:
        return None
    if st.session_state[key].answers is None and not _collect(key):
        _wait(key, waiting)
        return None
    asked = st.session_state[key]
    if not asked.answers:
        notice("The search was cancelled or failed. Ask again.", "warning")
        return None
    return asked.subject, asked.answers


def _collect(key: str) -> bool:
    """Fetches the answers if the workers have ended, and tells whether they have."""
    asked = st.session_state.get(key)
    if not asked or asked.answers is not None:
        return True
    try:
        if not client().progress(asked.batch).ended:
            return False
        outcomes = list(client().results(asked.batch))
        is_whole = all(isinstance(outcome, Result) for outcome in outcomes)
        st.session_state[key] = asked._replace(answers=outcomes if is_whole else [])
        if not asked.is_noted:
            client().delete(asked.batch)
    except NoSuchBatch:
        st.session_state[key] = asked._replace(answers=[])
    return True


@st.fragment(run_every=POLL_SECONDS / 2)
def _wait(key: str, waiting: str) -> None:
    small(waiting)
    with suppress(Unavailable):  # it tries again
        if _collect(key):
            st.rerun()
        explain_waiting()
