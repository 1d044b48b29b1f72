"""Questions that a page puts to the workers. Their batch is in no list, and goes by itself if the user leaves."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import streamlit as st

from dashboard.display import notice, small
from dashboard.queue_access import POLL_SECONDS, client, warn_without_workers
from solver import Result
from solver.model.problem import Problem
from worker.errors import NoSuchBatch, Unavailable

_LIFETIME_SECONDS = 3_600


class _Asked(NamedTuple):
    subject: Any
    batch: str
    answers: list[Any] | None = None


def ask(key: str, subject: Any, questions: Sequence[Problem], seconds_each: float) -> None:
    """`subject` comes back with the answers."""
    forget(key)
    st.session_state[key] = _Asked(
        subject, client().submit(questions, "exact", seconds_each, lifetime=_LIFETIME_SECONDS)
    )


def forget(key: str) -> None:
    if (asked := st.session_state.pop(key, None)) and asked.answers is None:
        with suppress(NoSuchBatch):
            client().delete(asked.batch)


def is_asked(key: str) -> bool:
    return key in st.session_state


def answered(key: str, waiting: str) -> tuple[Any, list[Any]] | None:
    """(subject, a result for each question). Until then it shows that it waits."""
    if not (asked := st.session_state.get(key)):
        return None
    if asked.answers is None:
        _wait(key, asked, waiting)
    elif not asked.answers:
        notice("The search was cancelled or failed. Ask again.", "warning")
    return (asked.subject, asked.answers) if asked.answers else None


@st.fragment(run_every=POLL_SECONDS / 2)
def _wait(key: str, asked: _Asked, waiting: str) -> None:
    small(waiting)
    with suppress(Unavailable):  # it tries again
        try:
            if not client().progress(asked.batch).ended:
                warn_without_workers(len(client().workers()))
                return
            outcomes = list(client().results(asked.batch))
            is_whole = all(isinstance(outcome, Result) for outcome in outcomes)
            st.session_state[key] = asked._replace(answers=outcomes if is_whole else [])
            client().delete(asked.batch)
        except NoSuchBatch:
            st.session_state[key] = asked._replace(answers=[])
        st.rerun()
