"""Submits the plan that follows a batch, which stays as it is."""

import re
from collections.abc import Sequence
from typing import Any, NoReturn

from dashboard.queue_access import client
from dashboard.routes import open_batch
from solver import Result
from solver.model.problem import Problem
from solver.planning.changes import planned_jobs
from worker.store.batches import Progress

_AGAIN = re.compile(r"( \(planned again\))*$")


def submit_after(
    progress: Progress,
    plans: Sequence[Result],
    problems: Sequence[Problem],
    choices: dict[str, Any] | None = None,
    refusals: Sequence[str] = (),
) -> NoReturn:
    batch, settings = progress.batch, progress.settings
    earlier = {"batch": batch, "jobs": planned_jobs(plans)}
    open_batch(
        client().submit(
            problems,
            settings.methods,
            settings.time_limit,
            memory_limit_mb=settings.memory_limit_mb,
            title=_AGAIN.sub(" (planned again)", settings.title, count=1),
            refusals=refusals,
            attached={"choices": choices or client().attached(batch, "choices"), "earlier": earlier},
        )
    )
