"""Planning again and promising a date, from an exported plan or from a batch."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import solver
from dueline import options as opt
from dueline.output import complain, print_table
from dueline.reading import Reader, with_reading_options
from dueline.writing import write_file
from solver import InputError
from solver.exports import export
from solver.formatting import first_few
from solver.model.plant.codec import to_plain
from solver.model.plant.small_plant import as_plant
from solver.model.problem import Problem
from solver.model.quantities import show_number
from solver.planning.lists import exported_plan, one_list
from solver.planning.next_plant import new_start
from solver.planning.promise import Offer
from solver.planning.revision import in_real_time, start_of
from solver.reading.options import Said
from solver.reading.profiles import as_plain, from_plain
from solver.running.compile_notice import announcing_the_compiler
from solver.solving import DEFAULT_MEMORY_MB, check_limits

if TYPE_CHECKING:
    from worker import Client

_PLAN = "An exported plan, a batch's id, or latest."
From = Annotated[str | None, typer.Option("--from", metavar="PLAN", help=f"Plan again from this. {_PLAN}")]
Freeze = Annotated[int, typer.Option(metavar="N", min=0, help="With --from: coming steps that stay on each machine.")]
Lists = Annotated[
    list[Path] | None,
    typer.Argument(
        help="Job lists, folders or zip archives. With --from and none, all went to plan.",
        metavar="[FILE...]",
        readable=False,
    ),
]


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

    def taken_over(self, reader: Reader) -> dict[str, Any]:
        """Returns the arguments of `submit` for the batch that follows this plan, if it is one's."""
        from worker.following import AGAIN, taken_over

        choices = as_plain(reader.kept) if reader.files else None
        return taken_over(self.client, self.progress, self.plan, AGAIN, choices=choices) if self.progress else {}


def last_plan(name: str | None, freeze: int, reader: Reader, data_dir: Path | None) -> LastPlan | None:
    """Opens what --from names, and refuses options that do not go together."""
    if name is None and (freeze or not reader.files):
        raise typer.BadParameter("--freeze needs --from." if reader.files else "Name a FILE, or a plan with --from.")
    if not reader.files and (flags := reader.flags - {"--start"}):
        raise typer.BadParameter(f"{min(flags)} says how a FILE is read. Name one, or leave it out.")
    return None if name is None else LastPlan(name, data_dir)


def to_solve(last: LastPlan | None, freeze: int, reader: Reader) -> tuple[list[Problem], list[str]]:
    """Returns the files' problems and the refusals, or the one plant that follows the last plan."""
    if not last:
        return reader.problems()
    start = new_start(last.plan.instance, reader.start())
    if not reader.files:
        return [solver.plan_again(last.plan, start=start, freeze=freeze)], []
    return [solver.plan_again(last.plan, _one_list(last, reader, start), freeze=freeze)], []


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
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="Write the plan of the first offer.")
    ] = None,
    take: Annotated[bool, typer.Option("--take", help="Store the plan of the first offer as the next batch.")] = False,
    data_dir: opt.DataDir = None,
    *,
    reader: Reader,
) -> None:
    """Find dates for a new order: first one that harms no other order, and then sooner ones that do."""
    with opt.usage():
        check_limits(time_limit, DEFAULT_MEMORY_MB)
    last = LastPlan(plan, data_dir)
    if take and not last.progress:
        raise typer.BadParameter("--take needs a batch as PLAN. For an exported plan, write the next one with -o.")
    plant = last.plan.instance
    order = as_plant(_one_list(last, reader, start_of(plant)))
    if len(order) > 1:
        raise InputError(f"{files[0]} holds {len(order):,} orders. Keep one, or choose it with --where.")
    with announcing_the_compiler(complain):
        offers = solver.promise(last.plan, in_real_time(order, order.jobs[0]), time_limit)
    if output:
        write_file(output, export([offers[0].result], output.suffix.lower()[1:]))
    if take and last.progress:
        from worker.following import PROMISE, keep_next

        origin = PROMISE._replace(sentence=f"{PROMISE.sentence}, {order.names[0]}")
        complain(f"Batch {keep_next(last.client, last.progress, last.plan, offers[0].result, origin)}")
    _print_offers(offers, as_json=as_json)


def _print_offers(offers: list[Offer], *, as_json: bool) -> None:
    if not as_json:
        delays = ([f"{job} by {show_number(time)}" for job, time in each.delays.items()] for each in offers)
        rows = [(each.finish, each.price, first_few(own) or "none") for each, own in zip(offers, delays, strict=True)]
        print_table(("Ready", "Added tardiness", "Orders delayed"), rows)
    for each in offers if as_json else ():
        fields = {"finish": to_plain(each.finish), "delays": each.delays, "price": each.price}
        print(json.dumps(fields | {"is_proven": each.is_proven, "unit": each.result.instance.unit}))
