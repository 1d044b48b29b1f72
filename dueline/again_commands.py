"""The plan that a command goes on from, which is an export or a batch, and the command that promises a date."""

import json
import re
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

import solver
from dueline import options as opt
from dueline.output import complain, print_table
from dueline.reading import Reader, with_reading_options
from dueline.writing import write_file
from solver import InputError
from solver.exports import export
from solver.exports.rows import titled
from solver.formatting import first_few
from solver.model.plant.codec import to_plain
from solver.model.plant.small_plant import as_plant
from solver.model.problem import Problem
from solver.model.quantities import show_number
from solver.planning.lists import exported_plan, one_list
from solver.planning.naming import in_words_of
from solver.planning.promise import Offer
from solver.planning.revision import in_real_time, start_of
from solver.reading.building.plants import when_in
from solver.reading.options import Said
from solver.reading.profiles import from_plain
from solver.running.compile_notice import announcing_the_compiler
from solver.solving import DEFAULT_MEMORY_MB, check_limits

PLANS = "An exported plan, a batch's id, or latest."


class LastPlan:
    """The plan that PLAN names. Only that of a batch has a `progress`, and `choices` for reading. Raises InputError."""

    def __init__(self, name: str, data_dir: Path | None) -> None:
        self.progress = None
        self.choices = Said()
        if not re.fullmatch(r"latest|[0-9a-f]{10}", name):
            self.plan = exported_plan(Path(name))
            return
        from worker.following import best_plan

        self.client = opt.connect(data_dir)
        self.progress = self.client.progress(name)
        batch = self.progress.batch
        if not self.progress.ended:
            raise InputError(f"Batch {batch} is still being solved. Wait for it with `dueline results {batch} --wait`.")
        self.plan = best_plan(self.client, self.progress)
        if choices := self.client.attached(batch, "choices"):
            self.choices = from_plain(choices)

    def next_list(self, reader: Reader, start: Any) -> Problem:
        """Reads the list that follows. A plan from a part of the files would drop orders, so a refusal is the end."""
        reader.follow(self.plan.instance, self.choices, start)
        problems, refusals = reader.problems()
        if refusals or not problems:
            raise typer.Exit(1)
        return one_list(problems)


@with_reading_options
def promise(
    plan: Annotated[str, typer.Argument(metavar="PLAN", help=PLANS)],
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
    order = in_words_of(plant, as_plant(last.next_list(reader, start_of(plant))))
    if len(order) > 1:
        raise InputError(f"{files[0]} holds {len(order):,} orders. Keep one, or choose it with --where.")
    with announcing_the_compiler(complain):
        offers = solver.promise(last.plan, in_real_time(order, order.jobs[0]), time_limit)
    _print_offers(offers, plant.unit, as_json=as_json)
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


def _print_offers(offers: list[Offer], unit: str | None, *, as_json: bool) -> None:
    rows = []
    for each in offers:
        delays = [f"{job} by {show_number(time)}" for job, time in each.delays.items()]
        rows.append((each.finish, each.price, first_few(delays) or "none"))
        if as_json:
            fields = {"finish": to_plain(each.finish), "delays": each.delays, "price": each.price}
            print(json.dumps(fields | {"is_proven": each.is_proven, "unit": unit}))
    if not as_json:
        print_table(("Ready", titled("Added tardiness", unit), "Orders delayed"), rows)
