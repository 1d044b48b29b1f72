"""The options of `solve` and `submit` that say what to solve, and how."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import solver
from dueline.again_commands import PLANS, LastPlan
from dueline.options import DataDir, content_of
from dueline.reading import Reader
from solver import Result
from solver.methods import METHODS
from solver.model.errors import InputError
from solver.model.plant.history import Entry
from solver.model.plant.machines import spelling
from solver.model.problem import Problem
from solver.planning.next_plant import new_start
from solver.reading.building.plants import when_in
from solver.sequences import Sequences
from solver.solving import DEFAULT_MEMORY_MB, DEFAULT_TIME_LIMIT, check_limits, check_threads_and_seed

_METHODS = f"{', '.join(METHODS)}, or in solve module:function. Repeat it to compare. Default: exact."
_SECONDS = "Seconds for each solve; inf for no limit. Default: 60, or 10 to 60 for a plant."
_THREADS = "Threads for a plant. Default: every core, or in the queue those that are idle."
_SEQUENCES = "A table of another program's sequences, to compare with."
_LISTS = "Job lists, folders or zip archives. With --from and none, all went to plan."
_OVERTIME = "more hours a day; @LAST may be left out"


def _with_from(metavar: str, meaning: str, **limits: Any) -> Any:
    return Option(metavar=metavar, help=f"With --from: {meaning}.", **limits)


@dataclass
class Search:
    """The options as they were typed. It checks them before any job list is read."""

    plan: Annotated[str | None, Option("--from", metavar="PLAN", help=f"Plan again from this. {PLANS}")] = None
    freeze: Annotated[int, _with_from("N", "coming steps that stay on each machine", min=0)] = 0
    breakdown: Annotated[list[str] | None, _with_from("NAME=FROM..UNTIL", "a time in which it cannot work")] = None
    overtime: Annotated[list[str] | None, _with_from("NAME=HOURS@LAST", _OVERTIME)] = None
    remove: Annotated[list[str] | None, _with_from("NAME", "drops what still holds for that machine or order")] = None
    data_dir: DataDir = None
    files: Annotated[list[Path] | None, typer.Argument(help=_LISTS, metavar="[FILE...]", readable=False)] = None
    method: Annotated[list[str] | None, Option("--method", "-m", metavar="M", help=_METHODS)] = None
    time_limit: Annotated[float | None, Option(metavar="S", help=_SECONDS)] = None
    memory_limit: Annotated[float, Option(metavar="MB", help="Megabytes for each solve.")] = DEFAULT_MEMORY_MB
    threads: Annotated[int | None, Option(metavar="N", help=_THREADS)] = None
    seed: Annotated[int | None, Option(metavar="N", help="Chooses the random moves on a plant. Default: 1.")] = None
    sequences: Annotated[Path | None, Option(metavar="FILE", help=_SEQUENCES)] = None

    def __post_init__(self) -> None:
        if self.plan is None and not self.files:
            raise InputError("Name a FILE, or a plan with --from.")
        for option in ("freeze", "breakdown", "overtime", "remove"):
            if getattr(self, option) and self.plan is None:
                raise InputError(f"--{option} needs --from.")
        self.events = [*map(_breakdown, self.breakdown or ()), *map(_overtime, self.overtime or ())]
        check_limits(self.time_limit, self.memory_limit)
        check_threads_and_seed(self.threads, self.seed)
        self.names = dict.fromkeys(name.strip() for given in self.method or ["exact"] for name in given.split(","))
        self.theirs = Sequences(str(self.sequences), content_of(self.sequences)) if self.sequences else None

    @property
    def limits(self) -> dict[str, Any]:
        """Returns the arguments that `solver.solve` and `Client.submit` both take."""
        seconds = DEFAULT_TIME_LIMIT if self.time_limit is None else self.time_limit
        return {"time_limit": seconds, "memory_limit_mb": self.memory_limit, "threads": self.threads, "seed": self.seed}

    def to_solve(self, reader: Reader) -> tuple[list[Problem], list[str], LastPlan | None]:
        """Returns the files' problems and the refusals, or the one plant that follows the last plan, and that plan."""
        if self.plan is None:
            return *reader.problems(), None
        if not self.files and (flags := reader.flags - {"--start"}):
            raise typer.BadParameter(f"{min(flags)} says how a FILE is read. Name one, or leave it out.")
        last = LastPlan(self.plan, self.data_dir)
        removed = [entry for name in self.remove or () for entry in _entries_for(last.plan, name)]
        again = partial(solver.plan_again, last.plan, freeze=self.freeze, add=self.events, remove=removed)
        start = new_start(last.plan.instance, reader.start())
        return [again(last.next_list(reader, start)) if self.files else again(start=start)], [], last


def _breakdown(text: str) -> Entry:
    if not (parts := re.fullmatch(r"(.+)=(.+)\.\.(.+)", text)):
        raise InputError(f"{text!r} is no breakdown. Write Saw=2027-03-10 08:00..2027-03-10 12:00.")
    begin, end = (when_in(each, None, "breakdown") for each in parts.group(2, 3))
    return Entry("breakdown", (parts[1].strip(),), begin, end)


def _overtime(text: str) -> Entry:
    if not (parts := re.fullmatch(r"(.+)= *(\d*\.?\d+) *(?:@(.+))?", text)):
        raise InputError(f"{text!r} is no overtime. Write Saw=2, or Saw=2@2027-03-12 with its last day.")
    last_day = when_in(parts[3], None, "overtime") if parts[3] else None
    return Entry("overtime", (parts[1].strip(),), None, last_day, float(parts[2]))


def _entries_for(plan: Result, name: str) -> list[Entry]:
    owners = {each: each.names if each.kind == "overtime" else each.names[:1] for each in solver.entries(plan)}
    if own := [entry for entry, names in owners.items() if spelling(name) in map(spelling, names)]:
        return own
    raise typer.BadParameter(f"Nothing holds for {name!r} in that plan, so there is nothing to remove.")
