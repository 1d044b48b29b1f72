"""Commands that need no queue."""

import json
import math
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated, Any

import typer

import solver
from dueline import again_commands as again
from dueline import options as opt
from dueline import research_commands as research
from dueline import search_options
from dueline.findings import print_findings
from dueline.output import complain, present, progress_bar
from dueline.reading import Reader, with_reading_options
from dueline.writing import check_target, write_file
from solver import InputError, Result, exports
from solver.exports import Outcome, Unsolved
from solver.exports.shared_bounds import sharing_bounds
from solver.methods import Method
from solver.model.problem import Problem
from solver.model.quantities import show_number
from solver.reading.limits import MAX_INSTANCES
from solver.reading.report import findings
from solver.running.compile_notice import announcing_the_compiler
from solver.sequences import Sequences
from solver.solving import DEFAULT_MEMORY_MB, DEFAULT_TIME_LIMIT


@with_reading_options
def solve(
    files: again.Lists = None,
    method: opt.Methods = None,
    time_limit: opt.UsualTimeLimit = None,
    memory_limit: opt.MemoryLimit = DEFAULT_MEMORY_MB,
    threads: search_options.Threads = None,
    seed: search_options.Seed = None,
    as_json: opt.Json = False,
    output: opt.Output = None,
    summary: opt.Summary = False,
    known: opt.Known = None,
    sequences: opt.SequenceTable = None,
    study: opt.Study = None,
    certificate: research.Certificate = None,
    plan: again.From = None,
    freeze: again.Freeze = 0,
    data_dir: opt.DataDir = None,
    *,
    reader: Reader,
) -> None:
    """Solve files here and now, without the queue. Ctrl-C keeps what was found so far."""
    time_limit = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    methods = list(map(research.method_for, opt.checked_methods(method, time_limit, memory_limit, imports=True)))
    search_options.check(threads, seed)
    optima = opt.known_optima(known)
    theirs = opt.listed_sequences(sequences)
    instances, refusals = again.to_solve(again.last_plan(plan, freeze, reader, data_dir), freeze, reader)
    if theirs:
        theirs.check_names(instances)
    if certificate:
        research.check_certifiable(instances)
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C ends it outright

    signal.signal(signal.SIGINT, interrupt)
    show_bar = not (as_json and sys.stdout.isatty())  # the lines themselves show progress
    settings = {"time_limit": time_limit, "memory_limit_mb": memory_limit, "threads": threads, "seed": seed}
    outcomes = _solve_each(instances, methods, theirs, settings, interrupted, show_bar)
    results = sharing_bounds(outcomes, len(methods) + len(theirs.methods if theirs else ()))
    with announcing_the_compiler(complain):
        kept = list(results) if certificate else []
        is_sound = present(
            kept or results, optima, refusals, as_json=as_json, output=output, summary=summary, study=study
        )
        if certificate:
            research.write_certificate(certificate, kept)
    if interrupted.is_set():
        complain("Interrupted. The results so far are kept.")
    raise typer.Exit(1 if refusals or interrupted.is_set() or not is_sound else 0)


def _solve_each(
    instances: list[Problem],
    methods: list[Method],
    theirs: Sequences | None,
    settings: dict[str, Any],
    interrupted: threading.Event,
    show_bar: bool,
) -> Iterator[Outcome]:
    tasks = list(product(instances, methods))
    done = 0
    with progress_bar(len(tasks), wanted=show_bar) as update:

        def show(result: Result) -> None:
            if result.seconds > 0.1:
                update(done, f"{result.name}: {show_number(result.objective)}, {result.verdict}")

        for instance, method in tasks:
            if interrupted.is_set():
                return
            update(done, instance.name)
            try:
                with redirect_stdout(sys.stderr):  # the user's own function may print
                    result = solver.solve(instance, method, **settings, progress=show, cancel=interrupted.is_set)
                yield result
            except InputError as error:  # a method that does not suit this one
                complain(str(error))
                yield Unsolved(instance.name, method.name, "failed", str(error))
            except Exception as error:  # a fault of ours must not cost the other instances their results
                reason = f"The solver failed: {type(error).__name__}: {error}"
                complain(f"{traceback.format_exc()}{instance.name}: {reason}")
                yield Unsolved(instance.name, method.name, "failed", reason)
            if theirs and method is methods[-1]:
                yield from theirs.outcomes(instance)
            done += 1


@with_reading_options
def check(
    files: opt.Files,
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON for each file.")] = False,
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


def generate(
    jobs: Annotated[list[int], typer.Option("--jobs", "-n", help="Jobs in each instance.")],
    family: Annotated[
        str, typer.Option(metavar="random|lg|dl", help="Random is Potts and Van Wassenhove's.")
    ] = "random",
    machines: Annotated[int | None, typer.Option(help="Makes a plant with so many machines.")] = None,
    steps: Annotated[int | None, typer.Option(help="In a plant: a job's mean number of steps. Default: 5.")] = None,
    group_size: Annotated[
        int | None, typer.Option(help="In a plant: machines in each work centre. Default: 1.")
    ] = None,
    due_range: Annotated[
        list[float] | None, typer.Option(help="Spread of the due dates, 0 to 1. Default: 0.2, or 0.6 in a plant.")
    ] = None,
    tardiness_factor: Annotated[
        list[float] | None, typer.Option(help="How early the due dates lie, 0 to 1. Default: 0.6, or 0.4 in a plant.")
    ] = None,
    longest: Annotated[int, typer.Option(help="The longest duration.")] = 100,
    heaviest: Annotated[int, typer.Option(help="The heaviest weight.")] = 1,
    release_range: Annotated[float, typer.Option(help="Spread of the release dates, as a share of all work.")] = 0,
    families: Annotated[int, typer.Option(help="Families, each with a set-up time.")] = 0,
    links: Annotated[int, typer.Option(help="Pairs of jobs of which one must wait for the other.")] = 0,
    line: Annotated[
        bool, typer.Option("--line", help="In a plant: every job visits all work centres in turn.")
    ] = False,
    duration_range: Annotated[
        float | None, typer.Option(help="In a plant: how much longer a step may take on other machines, as a share.")
    ] = None,
    tools: Annotated[
        int | None, typer.Option(help="In a plant: tools, of which each job's first step needs one.")
    ] = None,
    operators: Annotated[int | None, typer.Option(help="In a plant: operators, of whom every step needs one.")] = None,
    overlap: Annotated[
        float | None, typer.Option(help="In a plant: the share of a step after which the next may begin.")
    ] = None,
    locks: Annotated[int | None, typer.Option(help="In a plant: jobs whose first step is locked.")] = None,
    firm: Annotated[int | None, typer.Option(help="In a plant: jobs with a firm due date.")] = None,
    seed: Annotated[int, typer.Option(help="Of the first instance; each further one adds 1.")] = 1,
    count: Annotated[
        int, typer.Option(min=1, max=MAX_INSTANCES, help="How many instances of each size and class.")
    ] = 1,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv or .zip file. Default: print CSV.")
    ] = None,
) -> None:
    """Make benchmark instances. The defaults give the hardest random class.

    Repeat -n, --due-range or --tardiness-factor for a grid of sizes and classes.
    """
    check_target("-o", output, [], ("csv", "zip"))
    if (machines is None and (steps or group_size)) or (machines is not None and family != "random"):
        raise typer.BadParameter("--steps and --group-size need --machines, and a plant has no --family.")
    of_plants = {"line": line or None, "duration_range": duration_range, "tools": tools, "operators": operators}
    of_plants |= {"overlap": overlap, "locks": locks, "firm": firm}
    if machines is None and (named := [name for name, value in of_plants.items() if value is not None]):
        raise typer.BadParameter(f"--{named[0].replace('_', '-')} needs --machines.")
    if line and steps:
        raise typer.BadParameter("On a line every job has a step at each work centre. Leave out --steps.")
    settings: dict[str, Any] = {"machines": machines, "steps": steps, "group_size": group_size}
    settings |= {"jobs": jobs, "longest": longest, "heaviest": heaviest}
    settings["due_range"] = due_range or [0.2 if machines is None else 0.6]
    settings["tardiness_factor"] = tardiness_factor or [0.6 if machines is None else 0.4]
    if (
        count * math.prod(len(set(settings[axis])) for axis in ("jobs", "due_range", "tardiness_factor"))
        > MAX_INSTANCES
    ):
        raise typer.BadParameter(f"That grid has over {MAX_INSTANCES:,} instances. Lower --count.")
    settings |= {"release_range": release_range, "families": families, "links": links} | of_plants
    make: Any = partial(solver.generate, family) if machines is None else solver.generate_plant
    with opt.usage():
        given = {name: value for name, value in settings.items() if value is not None}
        instances = solver.generate_grid(**given, count=count, seed=seed, make=make)
    for note in instances[0].notes:
        complain(note)
    if output:
        write_file(output, exports.job_lists(instances, output.suffix.lower()[1:]))
    else:
        print(exports.job_lists(instances, "csv").decode(), end="")


def template(
    output: Annotated[Path, typer.Argument(metavar="OUT", help="A new .xlsx or .csv file.")],
    plant: Annotated[bool, typer.Option("--plant", help="With steps and machines.")] = False,
) -> None:
    """Write a job list to fill in."""
    check_target("OUT", output, [], ("xlsx", "csv"))
    if output.exists():
        raise typer.BadParameter(f"{output} exists already. Choose another name.")
    write_file(output, exports.template(output.suffix.lower()[1:], plant=plant))
