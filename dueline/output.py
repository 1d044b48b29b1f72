"""What the command prints. Users' text is never markup, and never a control code for the terminal."""

import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from solver import DuelineError, Instance, Result
from solver.formats.exports import Outcome, export
from solver.formats.grid import WARNING, cell_text
from solver.formats.options import ReadOptions
from solver.formats.reading import read_all
from solver.quantities import counted, show_number
from solver.result import verdict

_MOST_JOBS_SHOWN, _MOST_NOTES_SHOWN = 100, 30
_LARGEST_RICH_TABLE = 500  # rich needs about a millisecond a row
_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL_CODES.sub(lambda code: repr(code[0])[1:-1], text)


def complain(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def read_files(paths: list[Path], options: ReadOptions) -> tuple[list[Instance], list[str]]:
    """(instances, refusals). Refusals are printed at once."""
    readings = read_all(paths, options)
    refusals = [str(refusal) for reading in readings for refusal in reading.refusals]
    for message in refusals + [
        f"{reading.source}: passed over, as no job list." for reading in readings if reading.passed_over
    ]:
        complain(message)
    return [instance for reading in readings for instance in reading.instances], refusals


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise DuelineError(f"{path} cannot be written ({error.strerror}). Close it, or choose another place.") from None


def present(outcomes: Iterable[Outcome], *, as_json: bool, output: Path | None, summary: bool) -> bool:
    """Prints and writes the outcomes. Returns whether every one has a schedule."""
    kept, complete = [], True
    for outcome in outcomes:
        complete = complete and isinstance(outcome, Result)
        if as_json:
            print(json.dumps(outcome.to_dict()), flush=True)
        if output or not as_json:
            kept.append(outcome)
    try:
        if output and kept:
            write_file(output, export(kept, output.suffix.lower()[1:], summary=summary))
    finally:
        if kept and not as_json:
            _print_outcomes(kept)
    return complete


@contextmanager
def progress_bar(total: int, *, wanted: bool = True) -> Iterator[Callable[[int, str], None]]:
    """Yields update(done, text). Drawn on stderr, and only on a terminal."""
    if not wanted or not sys.stderr.isatty():
        yield lambda done, text: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, text: bar.update(task, completed=done, description=printable(text))


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    texts = [[_text(cell) for cell in row] for row in rows]
    if len(rows) > _LARGEST_RICH_TABLE:
        widths = [max(map(len, column)) for column in zip(header, *texts, strict=True)]
        print("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in [header, *texts]))
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        is_number = any(isinstance(row[index], int | float) for row in rows)
        table.add_column(title, justify="right" if is_number else "left", overflow="fold")
    for row in texts:
        table.add_row(*row)
    Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 400).print(table)


def _text(cell: object) -> str:
    if isinstance(cell, int | float):
        return show_number(cell)
    return cell_text(cell) if isinstance(cell, date) else "" if cell is None else printable(str(cell))


def _print_outcomes(outcomes: list[Outcome]) -> None:
    only = outcomes[0]
    if len(outcomes) == 1 and isinstance(only, Result):
        slots = only.schedule()
        print_table(("#", "Job", "Duration", "Due", "Start", "Finish", "Late by"), slots[:_MOST_JOBS_SHOWN])
        if slots[_MOST_JOBS_SHOWN:]:
            print(f"…and {counted(len(slots) - _MOST_JOBS_SHOWN, 'more job')}. -o writes them all.")
        print()
    print_table(
        ("Instance", "Method", "Jobs", "Late", "Total tardiness", "Unit", "Seconds", "Status"),
        list(map(_line, outcomes)),
    )

    notes = [(note, outcome.name) for outcome in outcomes for note in outcome.notes]
    counts, example = Counter(note for note, _ in dict.fromkeys(notes)), dict(reversed(notes))
    ordered = sorted(counts, key=lambda note: not note.startswith(WARNING))
    for note in ordered[:_MOST_NOTES_SHOWN]:
        others = f" and {counted(counts[note] - 1, 'other')}" if counts[note] > 1 else ""
        print(printable(f"{example[note]}{others}: {note}"))
    if ordered[_MOST_NOTES_SHOWN:]:
        print(f"…and {counted(len(ordered) - _MOST_NOTES_SHOWN, 'more note')}. --json and -o give them all.")


def _line(outcome: Outcome) -> Sequence[object]:
    if not isinstance(outcome, Result):
        return outcome.name, outcome.method, None, None, None, None, None, outcome.status
    figures = (len(outcome.order), outcome.late_jobs, outcome.total_tardiness, outcome.instance.unit)
    return (
        outcome.name,
        outcome.method,
        *figures,
        round(outcome.seconds, 3),
        verdict(outcome.gap, outcome.instance.unused),
    )
