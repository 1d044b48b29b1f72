"""Commands that work on batches in the queue."""

import json
import shutil
import sys
import tempfile
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dueline import options as opt
from dueline.output import Presentation, complain, print_table, printable, progress_bar
from dueline.reading import Reader, with_reading_options
from dueline.search_options import Search
from dueline.writing import check_results_targets
from solver.methods import method_named
from solver.model.quantities import counted
from solver.reading.profiles import as_plain
from solver.running.compile_notice import COMPILING

if TYPE_CHECKING:
    from worker import Client
    from worker.store.batches import Progress

_PIPE = Path("-")
_Batch = Annotated[str, typer.Argument(help="The id that `submit` printed, or latest.", metavar="BATCH")]
_Wait = Annotated[bool, typer.Option("--wait", help="Wait for the batch to end.")]
_Backup = Annotated[Path, typer.Argument(metavar="FILE", help="Or - for a pipe.")]


@with_reading_options
@opt.in_groups
def submit(
    search: Search,
    shown: Presentation,
    wait: _Wait = False,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="Default: the name of the first list.")] = None,
    *,
    reader: Reader,
) -> None:
    """Queue files as a batch and print its id; with --wait, -o or --study, its results."""
    with opt.usage():
        methods = [method_named(name).name for name in search.names]
    instances, refusals, last = search.to_solve(reader)
    if not instances:
        raise typer.Exit(1)
    client = opt.connect(search.data_dir)
    about: dict[str, Any] = {}
    if last and last.progress:
        from worker.following import again_from, taken_over

        choices = as_plain(reader.kept) if reader.files else None
        about = taken_over(client, last.progress, last.plan, again_from(instances[0]), choices=choices)
    about["title"] = title or about.get("title")
    about["attached"] = {"choices": as_plain(reader.kept)} | about.get("attached", {}) | {"optima": shown.optima}
    batch = client.submit(instances, methods, sequences=search.theirs, refusals=refusals, **search.limits, **about)
    if not (wait or shown.output or shown.study):
        print(batch)
        raise typer.Exit(1 if refusals else 0)
    complain(f"Batch {batch}")
    _wait(client, batch)
    raise typer.Exit(0 if shown.present(client.results(batch), refusals) else 1)


@opt.in_groups
def results(batch: _Batch, shown: Presentation, wait: _Wait = False, data_dir: opt.DataDir = None) -> None:
    """Print a batch's results, or what there is of them so far."""
    check_results_targets(vars(shown), [shown.known] if shown.known else [])
    client = opt.connect(data_dir)
    progress = _wait(client, batch) if wait else client.progress(batch)
    refusals = client.refusals(progress.batch)
    for refusal in refusals:
        complain(refusal)
    if not progress.ended:
        complain(f"{progress.finished:,} of {progress.total:,} are done. Add --wait for the rest.")
    raise typer.Exit(0 if shown.present(client.results(progress.batch), refusals) and progress.ended else 1)


def _wait(client: "Client", batch: str) -> "Progress":
    progress = client.progress(batch)
    said = ""
    has_said_compiling = False
    with progress_bar(progress.total) as update:

        def watch(news: "Progress | Exception") -> None:
            nonlocal said, has_said_compiling
            trouble = str(news)
            if not isinstance(news, Exception):
                update(news.finished, f"{news.proven:,} proven best")
                idle = news.seconds > 10 and not news.ended and not client.workers()
                trouble = "No worker is online. Start `dueline worker`." if idle else ""
                if news.seconds > 1 and not news.ended and client.is_compiling():
                    if not has_said_compiling:
                        complain(COMPILING)
                    has_said_compiling = True
                    trouble = ""  # a new worker comes online only after that
            if trouble and trouble != said:
                complain(f"{trouble} Still waiting.")
            said = trouble

        return client.wait(progress.batch, watch)


def batches(
    most: Annotated[int, typer.Option(min=1, help="How many to list.")] = 50,
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON for each batch.")] = False,
    data_dir: opt.DataDir = None,
) -> None:
    """List batches, newest first."""
    rows = []
    for each in opt.connect(data_dir).batches(most=most):
        created = datetime.fromtimestamp(each.created).astimezone()
        counts = {"finished": each.finished, "total": each.total, "proven": each.proven, "failed": each.failed}
        about = {"title": each.settings.title, "state": each.state, **counts}
        rows.append((each.batch, f"{created:%Y-%m-%d %H:%M}", *about.values()))
        if as_json:
            print(json.dumps({"batch": each.batch, "submitted": created.isoformat(timespec="seconds"), **about}))
    if not as_json:
        print_table(("Batch", "Submitted", "Title", "State", "Done", "Of", "Proven", "Failed"), rows)


def cancel(batch: _Batch, data_dir: opt.DataDir = None) -> None:
    """Stop a batch, and keep its best schedules so far."""
    opt.connect(data_dir).cancel(batch)


def rerun(
    batch: _Batch,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds for each solve; inf for no limit.")],
    memory_limit: Annotated[float | None, typer.Option(metavar="MB", help="Default: as before.")] = None,
    data_dir: opt.DataDir = None,
) -> None:
    """Run again what failed, was cancelled or ran out of time."""
    with opt.usage():
        count = opt.connect(data_dir).rerun(batch, time_limit, memory_limit_mb=memory_limit)
    print(f"Queued {counted(count, 'solve')} again.")


def delete(batch: _Batch, data_dir: opt.DataDir = None) -> None:
    """Delete a batch and its results."""
    opt.connect(data_dir).delete(batch)


def backup(file: _Backup, data_dir: opt.DataDir = None) -> None:
    """Write every batch and all saved choices to a file, while work goes on."""
    if file != _PIPE:
        print(f"Wrote {_batches(opt.connect(data_dir).backup(file))} to {printable(str(file))}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        complain(f"Wrote {_batches(opt.connect(data_dir).backup(file := Path(folder, 'backup')))}.")
        with file.open("rb") as written:
            shutil.copyfileobj(written, sys.stdout.buffer)


def restore(file: _Backup, data_dir: opt.DataDir = None) -> None:
    """Add the batches of a backup. One that is there already stays as it is."""
    with tempfile.NamedTemporaryFile(prefix="standard-input-") if file == _PIPE else nullcontext() as copy:
        if copy:
            shutil.copyfileobj(sys.stdin.buffer, copy)
            copy.flush()
        restored, present = opt.connect(data_dir).restore(Path(copy.name) if copy else file)
    left = f" Left {_batches(len(present))} that it already had." if present else ""
    print(f"Restored {_batches(len(restored))}.{left}")


def _batches(count: int) -> str:
    return f"{count:,} {'batch' if count == 1 else 'batches'}"
