"""Saratov's method one step at a time, laid out like the paper's Figures 1 and 2."""

from collections.abc import Iterable
from itertools import islice

import numpy as np
import pandas as pd
import streamlit as st

from dashboard.display import notice, one_of, small
from dashboard.words import amount, figure, shortened
from solver import Instance, best_move
from solver.exports.rows import titled
from solver.model.lineup import Lineup
from solver.model.quantities import Ints, ratio
from solver.searches.saratov.trace import greedy_rounds, pairwise_steps

_MOST_JOBS_STEPPED = 30  # up to so many, every step is shown
_MOST_JOBS_BEGUN = 300  # and up to so many, the first few
_FIRST_STEPS = 3
_MOST_JOBS_CHECKED = 5_000
_MOST_NAMED = 30

_PAPER = (
    "From A. A. Saratov, “A greedy algorithm for the classical NP-hard scheduling problem of minimizing total "
    "tardiness” (in Russian), Avtomatika i Telemekhanika 2021, no. 11, "
    "[doi:10.31857/S0005231021110064](https://doi.org/10.31857/S0005231021110064)."
)


def saratov_steps(jobs: Lineup, key: str) -> None:
    """Shows the steps of either algorithm. Where it cannot show them all, it says why and offers the first few."""
    st.caption(_PAPER)
    problem = jobs.result.instance
    count = len(jobs)
    by_number = np.argsort(jobs.jobs)
    has_breaks = jobs.times.finish[-1] > jobs.work.sum()
    reasons = []
    if problem.is_weighted or has_breaks or jobs.release.any() or jobs.is_fixed.any() or any(jobs.after):
        reasons.append(
            "The paper's method knows only durations and due dates. This list has more, such as weights, earliest "
            "starts, changeovers or fixed jobs, so the steps leave those out and their totals differ from the plan's."
        )
    elif count <= _MOST_JOBS_CHECKED:
        _condition(_plain(jobs, np.arange(count)))
    offer = "Show the steps"
    most_steps = None
    if count > _MOST_JOBS_STEPPED:
        reasons.append(
            f"Each step compares every job with every other, and there is a step for each job. So all steps are shown "
            f"only for up to {_MOST_JOBS_STEPPED} jobs, and this list has {count:,}."
        )
    if count > _MOST_JOBS_BEGUN:
        count = _MOST_JOBS_STEPPED
        offer = f"Show the steps for its first {count} jobs alone"
    elif count > _MOST_JOBS_STEPPED:
        most_steps = _FIRST_STEPS
        offer = f"Show the first {most_steps} steps"
    if reasons:
        notice(" ".join(reasons))
        if not st.toggle(offer, key=f"steps-{key}"):
            return
    plain = _plain(jobs, by_number[:count])
    is_main = one_of("Algorithm", {True: "Main algorithm (from the back)", False: "Algorithm A (from the front)"})
    (_greedy if is_main else _pairwise)(plain, most_steps, f"{key}-{is_main}")


def _plain(jobs: Lineup, places: Ints) -> Instance:
    """Returns the jobs at these places with their durations and due dates alone."""
    problem = jobs.result.instance
    ticks = jobs.work[places], jobs.due[places] + problem.start_tick
    durations, dues = ([ratio(tick, problem.ticks_per_unit) for tick in column.tolist()] for column in ticks)
    return Instance(durations, dues, [jobs.names[place] for place in places], problem.start, unit=problem.unit)


def _condition(in_sequence: Instance) -> None:
    if not (move := best_move(in_sequence, range(len(in_sequence)))):
        small("This sequence meets the paper's condition (1): no single move or swap improves it. That is no proof.")
        return
    job, other = (in_sequence.names[place] for place in (move.source, move.target))
    step = f"swapping “{job}” with “{other}”" if move.kind == "swap" else f"moving “{job}” to place {move.target + 1:,}"
    small(f"This sequence fails the paper's condition (1): {step} saves {amount(move.gain, in_sequence.unit)}.")


def _step(count: int, key: str) -> int:
    st.caption("Step")
    return st.pagination(count, key=f"step-{key}", max_visible_pages=12) - 1


def _names(instance: Instance, jobs: Iterable[int]) -> str:
    names = [shortened(instance.names[job], 20) for job in jobs]
    return " → ".join([*names[: _MOST_NAMED // 2], "…", *names[-_MOST_NAMED // 2 :]] if names[_MOST_NAMED:] else names)


def _greedy(instance: Instance, most_steps: int | None, key: str) -> None:
    rounds = list(islice(greedy_rounds(instance), most_steps))
    st.caption(
        "Each unplaced job is tried in last place, with the others ordered by Algorithm A. The least total wins."
    )
    number = _step(len(rounds), key)
    step = rounds[number]
    tail = [earlier.winner.order[-1] for earlier in reversed(rounds[:number])]
    # In a long list the winner would be out of sight.
    shown = sorted(step.candidates, key=lambda candidate: candidate.total) if most_steps else step.candidates
    st.dataframe(
        {
            "Job tried last": [instance.names[candidate.order[-1]] for candidate in shown],
            titled("Total tardiness", instance.unit): [float(candidate.total) for candidate in shown],
            "Least": ["✔" if candidate == step.winner else "" for candidate in shown],
            "Sequence": [_names(instance, candidate.order) for candidate in shown],
        },
        hide_index=True,
        height="auto" if most_steps else "content",
    )
    if len(step.candidates) == 1 or not step.winner.total:
        order = [*step.winner.order, *tail]
        notice(f"Done: {_names(instance, order)}. Total {amount(instance.total_tardiness(order), instance.unit)}.")
    else:
        notice(f"The end of the schedule is now: {_names(instance, [step.winner.order[-1], *tail])}")


def _pairwise(instance: Instance, most_steps: int | None, key: str) -> None:
    steps = list(islice(pairwise_steps(instance), most_steps))
    st.caption(
        f"A cell is {titled('how much later', instance.unit)} the row's job becomes if the column's job goes first. "
        "Of two jobs, the one that would lose more goes first; on a tie, the one that is due sooner."
    )
    number = _step(len(steps), key)
    step = steps[number]
    labels = [f"{job + 1}: {shortened(instance.names[job], 16)}" for job in step.jobs]
    matrix = pd.DataFrame(step.matrix, index=labels, columns=labels, dtype=float)
    st.dataframe(matrix, placeholder="", height="auto" if most_steps else "content")
    so_far = _names(instance, (earlier.chosen for earlier in steps[: number + 1]))
    notice(f"At time {figure(step.time)}, “{instance.names[step.chosen]}” wins its comparisons and goes next: {so_far}")
