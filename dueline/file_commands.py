"""Commands that need no queue."""

import inspect
import json
import math
import os
import pkgutil
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from itertools import product
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import solver
from dueline import options as opt
from dueline.findings import print_findings
from dueline.output import Presentation, complain, progress_bar
from dueline.reading import Reader, with_reading_options
from dueline.search_options import Search
from dueline.writing import check_target, write_file
from solver import InputError, Result, exports
from solver.certificates import checker
from solver.certificates.making import certificate, obstacle
from solver.exports import Outcome, Unsolved
from solver.exports.summary import sharing_bounds
from solver.methods import Method, method_named, own_method
from solver.model.problem import Problem
from solver.model.quantities import show_number
from solver.reading.limits import MAX_INSTANCES
from solver.reading.report import findings
from solver.running.compile_notice import announcing_the_compiler
from solver.solving import best_of

Certificate = Annotated[
    Path | None, typer.Option(metavar="OUT.json", help="Write a proof of the optimum, which `verify` checks.")
]


@with_reading_options
@opt.in_groups
def solve(search: Search, shown: Presentation, certificate: Certificate = None, *, reader: Reader) -> None:
    """Solve files here and now, without the queue. Ctrl-C keeps what was found so far."""
    methods = list(map(_method_for, search.names))
    instances, refusals, _ = search.to_solve(reader)
    if search.theirs:
        search.theirs.check_names(instances)
    if certificate:
        _check_certifiable(instances)
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C ends it outright

    signal.signal(signal.SIGINT, interrupt)
    show_bar = not (shown.as_json and sys.stdout.isatty())  # the lines themselves show progress
    outcomes = _solve_each(instances, methods, search, interrupted, show_bar)
    results = sharing_bounds(outcomes, len(methods) + len(search.theirs.methods if search.theirs else ()))
    with announcing_the_compiler(complain):
        kept = list(results) if certificate else []
        is_sound = shown.present(kept or results, refusals)
        if certificate:
            _write_certificate(certificate, kept)
    if interrupted.is_set():
        complain("Interrupted. The results so far are kept.")
    raise typer.Exit(1 if interrupted.is_set() or not is_sound else 0)


def _solve_each(
    instances: list[Problem], methods: list[Method], search: Search, interrupted: threading.Event, show_bar: bool
) -> Iterator[Outcome]:
    tasks = list(product(instances, methods))
    with progress_bar(len(tasks), wanted=show_bar) as update:

        def show(result: Result) -> None:
            if result.seconds > 0.1:
                update(done, f"{result.name}: {show_number(result.objective)}, {result.verdict}")

        for done, (instance, method) in enumerate(tasks):
            if interrupted.is_set():
                return
            update(done, instance.name)
            try:
                with redirect_stdout(sys.stderr):  # the user's own function may print
                    result = solver.solve(instance, method, **search.limits, progress=show, cancel=interrupted.is_set)
                yield result
            except InputError as error:  # a method that does not suit this one
                complain(str(error))
                yield Unsolved(instance.name, method.name, "failed", str(error))
            except Exception as error:  # a fault of ours must not cost the other instances their results
                reason = f"The solver failed: {type(error).__name__}: {error}"
                complain(f"{traceback.format_exc()}{instance.name}: {reason}")
                yield Unsolved(instance.name, method.name, "failed", reason)
            if search.theirs and method is methods[-1]:
                yield from search.theirs.outcomes(instance)


@with_reading_options
def check(
    files: Annotated[
        list[Path], typer.Argument(help="Job lists, folders or zip archives.", metavar="FILE...", readable=False)
    ],
    as_json: Annotated[bool, Option("--json", help="Print a line of JSON for each file.")] = False,
    *,
    reader: Reader,
) -> None:
    """Show how files are understood, and solve nothing."""
    readings = reader.readings(asks=False)
    for each in readings:
        if each.is_passed_over:
            complain(f"{each.source}: passed over, as no job list.")
        elif as_json:
            print(json.dumps(findings(each)), flush=True)
        else:
            print_findings(each)
    raise typer.Exit(1 if any(each.is_refused for each in readings) else 0)


def _of_plants(description: str, *names: str) -> Any:
    return Option(*names, help=description, rich_help_panel="Plants")


def generate(
    context: typer.Context,
    jobs: Annotated[list[int], Option("--jobs", "-n", help="Jobs in each instance.")],
    family: Annotated[str, Option(metavar="random|lg|dl", help="Random is Potts and Van Wassenhove's.")] = "random",
    due_range: Annotated[
        list[float] | None, Option(help="Spread of the due dates, 0 to 1. Default: 0.2, or 0.6 in a plant.")
    ] = None,
    tardiness_factor: Annotated[
        list[float] | None, Option(help="How early the due dates lie, 0 to 1. Default: 0.6, or 0.4 in a plant.")
    ] = None,
    longest: Annotated[int, Option(help="The longest duration.")] = 100,
    heaviest: Annotated[int, Option(help="The heaviest weight.")] = 1,
    release_range: Annotated[float, Option(help="Spread of the release dates, as a share of all work.")] = 0,
    families: Annotated[int, Option(help="Families, each with a set-up time.")] = 0,
    links: Annotated[int, Option(help="Pairs of jobs of which one must wait for the other.")] = 0,
    machines: Annotated[int | None, _of_plants("Makes a plant with so many machines.")] = None,
    steps: Annotated[int | None, _of_plants("A job's mean number of steps. Default: 5.")] = None,
    group_size: Annotated[int | None, _of_plants("Machines in each work centre. Default: 1.")] = None,
    line: Annotated[bool | None, _of_plants("Every job visits all work centres in turn.", "--line")] = None,
    duration_range: Annotated[float | None, _of_plants("The share that other machines may add to a step.")] = None,
    tools: Annotated[int | None, _of_plants("Tools, of which each job's first step needs one.")] = None,
    operators: Annotated[int | None, _of_plants("Operators, of whom every step needs one.")] = None,
    overlap: Annotated[float | None, _of_plants("The share of a step after which the next may begin.")] = None,
    locks: Annotated[int | None, _of_plants("Jobs whose first step is locked.")] = None,
    firm: Annotated[int | None, _of_plants("Jobs with a firm due date.")] = None,
    seed: Annotated[int, Option(help="Of the first instance; each further one adds 1.")] = 1,
    count: Annotated[int, Option(min=1, max=MAX_INSTANCES, help="How many instances of each size and class.")] = 1,
    output: Annotated[Path | None, Option("--output", "-o", help="A .csv or .zip file. Default: print CSV.")] = None,
) -> None:
    """Make benchmark instances. The defaults give the hardest random class.

    Repeat -n, --due-range or --tardiness-factor for a grid of sizes and classes.
    """
    check_target("-o", output, [], ("csv", "zip"))
    given = {name: value for name, value in context.params.items() if value is not None and name != "output"}
    given["due_range"] = due_range or [0.2 if machines is None else 0.6]
    given["tardiness_factor"] = tardiness_factor or [0.6 if machines is None else 0.4]
    if machines is None and (named := given.keys() - {"count", *inspect.signature(solver.generate).parameters}):
        raise typer.BadParameter(f"--{min(named).replace('_', '-')} needs --machines.")
    if machines is not None and given.pop("family") != "random":
        raise typer.BadParameter("A plant has no --family.")
    if line and steps:
        raise typer.BadParameter("On a line every job has a step at each work centre. Leave out --steps.")
    if count * math.prod(len(set(given[axis])) for axis in ("jobs", "due_range", "tardiness_factor")) > MAX_INSTANCES:
        raise typer.BadParameter(f"That grid has over {MAX_INSTANCES:,} instances. Lower --count.")
    with opt.usage():
        instances = solver.generate_grid(**given, make=solver.generate if machines is None else solver.generate_plant)
    for note in instances[0].notes:
        complain(note)
    if output:
        write_file(output, exports.job_lists(instances, output.suffix.lower()[1:]))
    else:
        print(exports.job_lists(instances, "csv").decode(), end="")


def template(
    output: Annotated[Path, typer.Argument(metavar="OUT", help="A new .xlsx or .csv file.")],
    plant: Annotated[bool, Option("--plant", help="With steps and machines.")] = False,
) -> None:
    """Write a job list to fill in."""
    check_target("OUT", output, [], ("xlsx", "csv"))
    if output.exists():
        raise typer.BadParameter(f"{output} exists already. Choose another name.")
    write_file(output, exports.template(output.suffix.lower()[1:], plant=plant))


def verify(file: Annotated[Path, typer.Argument(metavar="FILE", help="What `solve --certificate` wrote.")]) -> None:
    """Check a certificate. The exit status is 0 only if its order is optimal."""
    raise typer.Exit(checker.verify(file))


def _method_for(name: str) -> Method:
    """Returns a known method, or imports module:function, which may lie in the current folder."""
    if ":" not in name:
        with opt.usage():
            return method_named(name)
    sys.path.append(os.getcwd())
    try:
        function = pkgutil.resolve_name(name)
    except Exception as error:  # importing runs the user's code
        raise typer.BadParameter(f"{name} cannot be imported. {type(error).__name__}: {error}") from None
    if not callable(function):
        raise typer.BadParameter(f"{name} is no function. Name one that takes an Instance and returns an order.")
    return own_method(name, lambda: function)


def _check_certifiable(problems: Sequence[Problem]) -> None:
    """Refuses --certificate as wrong usage, before any time goes into solving."""
    if problems[1:]:
        raise typer.BadParameter(f"--certificate takes one instance, and there are {len(problems):,}.")
    if problems and (reason := obstacle(problems[0])):
        raise typer.BadParameter(reason)


def _write_certificate(path: Path, outcomes: Sequence[Outcome]) -> None:
    """Certifies the best of an instance's results. Raises InputError unless it is proven."""
    if results := [each for each in outcomes if isinstance(each, Result)]:
        write_file(path, certificate(best_of(*results)).encode())
