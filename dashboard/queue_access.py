"""The pages' one client, and what they say when the queue cannot serve them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import streamlit as st

from dashboard.display import notice, small
from dashboard.routes import page_for
from solver import DuelineError
from solver.running.compile_notice import COMPILING
from worker import Client, QueueError
from worker.errors import NoSuchBatch, Unavailable

POLL_SECONDS = 1


@st.cache_resource(show_spinner=False)
def client() -> Client:
    """Returns the client that all pages share."""
    return Client()


@contextmanager
def explaining_outages() -> Iterator[None]:
    """Wraps a page, and shows a missing batch or an absent Redis as a notice."""
    try:
        yield
    except NoSuchBatch:
        notice("There is no such batch. It may have been deleted.", "warning")
        st.page_link(page_for("batches"), label="See past batches")
    except Unavailable as error:
        explain_outage(error)
        _rerun_when_back()
    except DuelineError as error:
        notice(str(error), "error")


@contextmanager
def explaining_refusals() -> Iterator[None]:
    """Wraps what a button does, and shows a refusal as a notice, so that the rest of the page stays."""
    try:
        yield
    except DuelineError as error:
        notice(str(error), "error")


def explain_outage(error: QueueError) -> None:
    """Says that Redis cannot be reached."""
    notice("The batches are out of reach for now. Nothing is lost, and this page comes back by itself.", "error")
    small(str(error))


@st.cache_data(ttl=30, show_spinner=False)
def _warnings() -> list[str]:
    return client().warnings()


def warn_of_set_up() -> None:
    """Shows what is wrong with how Redis is set up, if anything is."""
    with suppress(QueueError):  # a page that needs Redis explains its absence
        for warning in _warnings():
            notice(warning, "warning")


def explain_waiting() -> None:
    """Says why a batch waits, if the solver is being compiled or no worker is online."""
    if client().is_compiling():  # a new worker does so before it comes online
        notice(COMPILING)
    elif not client().workers():
        cure = "A worker's first start takes about half a minute. If none is running, run “dueline worker”."
        notice(f"No worker is online, so the batch waits. {cure}", "warning")


@st.fragment(run_every=2 * POLL_SECONDS)
def _rerun_when_back() -> None:
    with suppress(QueueError):
        client().batches(most=1)
        st.rerun()
