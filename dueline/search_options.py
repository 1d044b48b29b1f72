"""The options of `solve` and `submit` that say what to solve, and how."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from dueline import again_commands as again
from dueline.options import content_of
from solver.methods import METHODS
from solver.sequences import Sequences
from solver.solving import DEFAULT_MEMORY_MB, DEFAULT_TIME_LIMIT, check_limits, check_threads_and_seed

_METHODS = f"{', '.join(METHODS)}, or in solve module:function. Repeat it to compare. Default: exact."
_SECONDS = "Seconds for each solve; inf for no limit. Default: 60, or 10 to 60 for a plant."
_THREADS = "Threads for a plant. Default: every core, or in the queue those that are idle."
_SEQUENCES = "A table of another program's sequences, to compare with."


@dataclass
class Search(again.FromPlan):
    """The options as they were typed. It checks them before any job list is read."""

    files: again.Lists = None
    method: Annotated[list[str] | None, Option("--method", "-m", metavar="M", help=_METHODS)] = None
    time_limit: Annotated[float | None, Option(metavar="S", help=_SECONDS)] = None
    memory_limit: Annotated[float, Option(metavar="MB", help="Megabytes for each solve.")] = DEFAULT_MEMORY_MB
    threads: Annotated[int | None, Option(metavar="N", help=_THREADS)] = None
    seed: Annotated[int | None, Option(metavar="N", help="Chooses the random moves on a plant. Default: 1.")] = None
    sequences: Annotated[Path | None, Option(metavar="FILE", help=_SEQUENCES)] = None

    def __post_init__(self) -> None:
        check_limits(self.time_limit, self.memory_limit)
        check_threads_and_seed(self.threads, self.seed)
        self.names = dict.fromkeys(name.strip() for given in self.method or ["exact"] for name in given.split(","))
        self.theirs = Sequences(str(self.sequences), content_of(self.sequences)) if self.sequences else None

    @property
    def limits(self) -> dict[str, Any]:
        """Returns the arguments that `solver.solve` and `Client.submit` both take."""
        seconds = DEFAULT_TIME_LIMIT if self.time_limit is None else self.time_limit
        return {"time_limit": seconds, "memory_limit_mb": self.memory_limit, "threads": self.threads, "seed": self.seed}
