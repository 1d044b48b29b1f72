"""The options that steer the search on a plant."""

from typing import Annotated

import typer

from dueline.options import usage
from solver.solving import check_threads_and_seed

Threads = Annotated[
    int | None,
    typer.Option(metavar="N", help="Threads for a plant. Default: every core, or in the queue those that are idle."),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Chooses the random moves on a plant. Default: 1.")]


def check(threads: int | None, seed: int | None) -> None:
    """Refuses a wrong number of threads or a wrong seed as wrong usage, before any file is read."""
    with usage():
        check_threads_and_seed(threads, seed)
