"""Saratov's method one step at a time, laid out like the paper's Figures 1 and 2."""

from collections.abc import Iterable

import pandas as pd
import streamlit as st

from dashboard.display import notice
from dashboard.words import amount, figure, shortened
from solver import Instance, trace_greedy, trace_pairwise

MOST_JOBS_STEPPED = 30

_GREEDY, _PAIRWISE = "Main algorithm (from the back)", "Algorithm A (from the front)"


def saratov_steps(instance: Instance, key: str) -> None:
    choice = st.segmented_control(
        "Algorithm", (_GREEDY, _PAIRWISE), default=_GREEDY, required=True, label_visibility="collapsed"
    )
    (_greedy if choice == _GREEDY else _pairwise)(instance, f"{key}-{choice}")


def _step(count: int, key: str) -> int:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.write("Step")
        return st.pagination(count, key=f"step-{key}", max_visible_pages=12) - 1


def _names(instance: Instance, jobs: Iterable[int]) -> str:
    return " → ".join(shortened(instance.names[job], 20) for job in jobs)


def _greedy(instance: Instance, key: str) -> None:
    rounds = trace_greedy(instance)
    st.caption(
        "Each unplaced job is tried in last place, with the others ordered by Algorithm A. The least total wins."
    )
    number = _step(len(rounds), key)
    step, tail = rounds[number], [earlier.winner.order[-1] for earlier in reversed(rounds[:number])]
    st.dataframe(
        {
            "Job tried last": [instance.names[candidate.order[-1]] for candidate in step.candidates],
            "Total tardiness": [float(candidate.total) for candidate in step.candidates],
            "Least": ["✔" if candidate == step.winner else "" for candidate in step.candidates],
            "Order": [_names(instance, candidate.order) for candidate in step.candidates],
        },
        hide_index=True,
        height="content",
    )
    if number == len(rounds) - 1:
        order = [*step.winner.order, *tail]
        notice(f"Done: {_names(instance, order)}. Total {amount(instance.total_tardiness(order), instance.unit)}.")
    else:
        notice(f"The end of the schedule is now: {_names(instance, [step.winner.order[-1], *tail])}")


def _pairwise(instance: Instance, key: str) -> None:
    steps = trace_pairwise(instance)
    st.caption(
        "A cell is how much later the row's job becomes if the column's job goes first. Of two jobs, the one that "
        "would lose more goes first; on a tie, the one that is due sooner."
    )
    number = _step(len(steps), key)
    step = steps[number]
    labels = [f"{job + 1}: {shortened(instance.names[job], 16)}" for job in step.jobs]
    st.dataframe(pd.DataFrame(step.matrix, index=labels, columns=labels, dtype=float), placeholder="", height="content")
    so_far = _names(instance, (earlier.chosen for earlier in steps[: number + 1]))
    notice(f"At time {figure(step.time)}, “{instance.names[step.chosen]}” wins its comparisons and goes next: {so_far}")
