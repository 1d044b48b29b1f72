"""A batch as a plan: each machine's best result."""

from itertools import groupby

import streamlit as st

from dashboard.machine_plans import MOST_MACHINES, is_plant
from dashboard.queue_access import client
from solver import Result
from solver.model.plant.plant_result import PlantResult
from worker.store.batches import Progress


def is_plant_batch(progress: Progress) -> bool:
    """Tells whether the batch's instances are the machines of one plant."""
    settings = progress.settings
    if not 1 < settings.instances <= MOST_MACHINES:
        return False
    return is_plant([row.label for row in client().rows(progress.batch)[:: len(settings.methods)]])


def best_results(progress: Progress) -> dict[int, Result]:
    """Returns each instance's best result by task, for the instances that have a schedule so far."""
    version, best = st.session_state.get("best-results", (None, {}))
    if version != (progress.batch, progress.revision):
        outcomes = enumerate(client().results(progress.batch))
        found = [(task, outcome) for task, outcome in outcomes if isinstance(outcome, Result)]
        best = dict(
            min(pairs, key=lambda pair: _rank(pair[1]))
            for _, pairs in groupby(found, lambda pair: progress.settings.instance_of(pair[0]))
        )
        st.session_state["best-results"] = (progress.batch, progress.revision), best
    return dict(best)


def _rank(result: Result) -> tuple[float, ...]:
    """Locks and firm dates come before tardiness."""
    missed = (result.missed_locks, result.missed_firm_dates) if isinstance(result, PlantResult) else ()
    return (*(sum(delays.values()) for delays in missed), result.total_ticks, -result.bound_ticks)
