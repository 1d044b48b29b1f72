"""Planning again and promising a date, from an exported plan or from a batch."""

import json
import re
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import solver
from dueline import options as opt
from dueline.output import complain, print_table
from dueline.reading import Reader, with_reading_options
from dueline.writing import write_file
from solver import Entry, InputError, Result
from solver.exports import export
from solver.formatting import first_few
from solver.model.plant.codec import to_plain
from solver.model.plant.machines import spelling
from solver.model.plant.small_plant import as_plant
from solver.model.problem import Problem
from solver.model.quantities import show_number
from solver.planning.lists import exported_plan, one_list
from solver.planning.next_plant import new_start
from solver.planning.promise import Offer
from solver.planning.revision import in_real_time, start_of
from solver.reading.building.plants import when_in
from solver.reading.options import Said
from solver.reading.profiles import as_plain, from_plain
from solver.running.compile_notice import announcing_the_compiler
from solver.solving import DEFAULT_MEMORY_MB, check_limits

if TYPE_CHECKING:
    from worker import Client

_PLAN = "An exported plan, a batch's id, or latest."
Lists = Annotated[
    list[Path] | None,
    typer.Argument(
        help="Job lists, folders or zip archives. With --from and none, all went to plan.",
        metavar="[FILE...]",
        readable=False,
    ),
]


def _with_from(metavar: str, meaning: str, **limits: Any) -> Any:
    return typer.Option(metavar=metavar, help=f"With --from: {meaning}.", **limits)


@dataclass
class FromPlan:
    """The options of `solve` and `submit` for planning again."""

    plan: Annotated[str | None, typer.Option("--from", metavar="PLAN", help=f"Plan again from this. {_PLAN}")] = None
    freeze: Annotated[int, _with_from("N", "coming steps that stay on each machine", min=0)] = 0
    breakdown: Annotated[list[str] | None, _with_from("NAME=FROM..UNTIL", "a time in which it cannot work")] = None
    overtime: Annotated[list[str] | None, _with_from("NAME=HOURS@LAST", "more hours a day; @LAST may be left out")] = (
        None
    )
    remove: Annotated[list[str] | None, _with_from("NAME", "drops what still holds for that machine or order")] = None
    data_dir: opt.DataDir = None

    def changes(self, plan: Result) -> dict[str, Any]:
        """Returns these options as arguments of `plan_again`. Raises InputError."""
        add = []
        for text in self.breakdown or ():
            if not (parts := re.fullmatch(r"(.+)=(.+)\.\.(.+)", text)):
                raise InputError(f"{text!r} is no breakdown. Write Saw=2027-03-10 08:00..2027-03-10 12:00.")
            begin, end = (when_in(each, None, "breakdown") for each in parts.group(2, 3))
            add.append(Entry("breakdown", (parts[1].strip(),), begin, end))
        for text in self.overtime or ():
            if not (parts := re.fullmatch(r"(.+)= *(\d*\.?\d+) *(?:@(.+))?", text)):
                raise InputError(f"{text!r} is no overtime. Write Saw=2, or Saw=2@2027-03-12 with its last day.")
            last_day = when_in(parts[3], None, "overtime") if parts[3] else None
            add.append(Entry("overtime", (parts[1].strip(),), None, last_day, float(parts[2])))
        remove = []
        for name in self.remove or ():
            if not (
                own := [
                    each
                    for each in solver.entries(plan)
                    if spelling(name) in map(spelling, each.names if each.kind == "overtime" else each.names[:1])
                ]
            ):
                raise InputError(f"Nothing holds for {name!r} in that plan, so there is nothing to remove.")
            remove += own
        return {"freeze": self.freeze, "add": add, "remove": remove}


def connect(data_dir: Path | None) -> "Client":
    """Returns a client of the queue. The import is here because it is slow."""
    from worker import Client

    return Client(data_dir=data_dir)


class LastPlan:
    """The plan that PLAN names. Only that of a batch has a `progress`, and `choices` for reading. Raises InputError."""

    def __init__(self, name: str, data_dir: Path | None) -> None:
        self.progress = None
        self.choices = Said()
        if not re.fullmatch(r"latest|[0-9a-f]{10}", name):
            self.plan = exported_plan(Path(name))
            return
        from worker.following import best_plan

        self.client = connect(data_dir)
        self.progress = self.client.progress(name)
        batch = self.progress.batch
        if not self.progress.ended:
            raise InputError(f"Batch {batch} is still being solved. Wait for it with `dueline results {batch} --wait`.")
        self.plan = best_plan(self.client, self.progress)
        if choices := self.client.attached(batch, "choices"):
            self.choices = from_plain(choices)

    def taken_over(self, reader: Reader, plant: Problem) -> dict[str, Any]:
        """Returns the arguments of `submit` for the batch that follows this plan, if it is one's."""
        from worker.following import again_from, taken_over

        choices = as_plain(reader.kept) if reader.files else None
        return (
            taken_over(self.client, self.progress, self.plan, again_from(plant), choices=choices)
            if self.progress
            else {}
        )


def last_plan(given: FromPlan, reader: Reader) -> LastPlan | None:
    """Opens what --from names, and refuses options that do not go together."""
    if given.plan is None and not reader.files:
        raise typer.BadParameter("Name a FILE, or a plan with --from.")
    for option in ("freeze", "breakdown", "overtime", "remove") if given.plan is None else ():
        if getattr(given, option):
            raise typer.BadParameter(f"--{option} needs --from.")
    if not reader.files and (flags := reader.flags - {"--start"}):
        raise typer.BadParameter(f"{min(flags)} says how a FILE is read. Name one, or leave it out.")
    return None if given.plan is None else LastPlan(given.plan, given.data_dir)


def to_solve(last: LastPlan | None, given: FromPlan, reader: Reader) -> tuple[list[Problem], list[str]]:
    """Returns the files' problems and the refusals, or the one plant that follows the last plan."""
    if not last:
        return reader.problems()
    with opt.usage():
        changes = given.changes(last.plan)
    start = new_start(last.plan.instance, reader.start())
    if not reader.files:
        return [solver.plan_again(last.plan, start=start, **changes)], []
    return [solver.plan_again(last.plan, _one_list(last, reader, start), **changes)], []


def _one_list(last: LastPlan, reader: Reader, start: Any) -> Problem:
    """A plan from a part of the files would drop orders, so a refusal ends the command."""
    reader.follow(last.plan.instance, last.choices, start)
    problems, refusals = reader.problems()
    if refusals or not problems:
        raise typer.Exit(1)
    return one_list(problems)


@with_reading_options
def promise(
    plan: Annotated[str, typer.Argument(metavar="PLAN", help=_PLAN)],
    files: Annotated[list[Path], typer.Argument(metavar="ORDER_FILE", help="A list of one order.", readable=False)],
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for each of up to five searches. Default: 3 to 10.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON for each offer.")] = False,
    by: Annotated[
        str | None, typer.Option(metavar="WHEN", help="Choose the first offer that is ready by then. Default: any.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="Write the plan of that offer.")
    ] = None,
    take: Annotated[bool, typer.Option("--take", help="Store the plan of that offer as the next batch.")] = False,
    data_dir: opt.DataDir = None,
    *,
    reader: Reader,
) -> None:
    """Find dates for a new order: first one that harms no other order, and then sooner ones that do."""
    with opt.usage():
        check_limits(time_limit, DEFAULT_MEMORY_MB)
        latest = None if by is None else when_in(by, None, "date")
    last = LastPlan(plan, data_dir)
    if take and not last.progress:
        raise typer.BadParameter("--take needs a batch as PLAN. For an exported plan, write the next one with -o.")
    plant = last.plan.instance
    if latest is not None and isinstance(latest, date) != bool(plant.clock):
        raise typer.BadParameter(f"--by must be a {'date' if plant.clock else 'number'}, as the plan's times are.")
    order = as_plant(_one_list(last, reader, start_of(plant)))
    if len(order) > 1:
        raise InputError(f"{files[0]} holds {len(order):,} orders. Keep one, or choose it with --where.")
    with announcing_the_compiler(complain):
        offers = solver.promise(last.plan, in_real_time(order, order.jobs[0]), time_limit)
    _print_offers(offers, as_json=as_json)
    if not (chosen := next((each for each in offers if _is_ready_by(each.finish, latest)), None)):
        raise InputError(f"No offer is ready by {by}, so nothing is kept. Choose one of the dates that are offered.")
    if output or take:
        complain(f"The order is planned for {chosen.finish}. --by chooses among the offers.")
    if output:
        write_file(output, export([chosen.result], output.suffix.lower()[1:]))
    if take and last.progress:
        from worker.following import PROMISE, keep_next

        origin = PROMISE._replace(sentence=f"{PROMISE.sentence}, {order.names[0]}")
        complain(f"Batch {keep_next(last.client, last.progress, last.plan, chosen.result, origin)}")


def _is_ready_by(finish: Any, latest: Any) -> bool:
    is_day = isinstance(finish, datetime) and not isinstance(latest, datetime)
    return latest is None or bool((finish.date() if is_day else finish) <= latest)


def _print_offers(offers: list[Offer], *, as_json: bool) -> None:
    if not as_json:
        delays = ([f"{job} by {show_number(time)}" for job, time in each.delays.items()] for each in offers)
        rows = [(each.finish, each.price, first_few(own) or "none") for each, own in zip(offers, delays, strict=True)]
        print_table(("Ready", "Added tardiness", "Orders delayed"), rows)
    for each in offers if as_json else ():
        fields = {"finish": to_plain(each.finish), "delays": each.delays, "price": each.price}
        print(json.dumps(fields | {"is_proven": each.is_proven, "unit": each.result.instance.unit}))
