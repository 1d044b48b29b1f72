"""Options that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from solver import InputError
from solver.formats.exports import EXPORT_FORMATS
from solver.formats.options import ReadOptions
from solver.methods import METHODS, method_named
from solver.solving import check_limits


def _reading(description: str, metavar: str) -> Any:
    return typer.Option(help=description, metavar=metavar, rich_help_panel="Reading files")


Files = Annotated[
    list[Path], typer.Argument(help="Job lists, folders or zip archives.", metavar="FILE...", readable=False)
]
Batch = Annotated[str, typer.Argument(help="The id that `submit` printed.", metavar="BATCH")]
Methods = Annotated[
    list[str] | None,
    typer.Option("--method", "-m", metavar="M", help=f"{', '.join(METHODS)}. Repeat it to compare. Default: exact."),
]
TimeLimit = Annotated[float, typer.Option(metavar="S", help="Seconds for each solve; inf for no limit.")]
MemoryLimit = Annotated[float, typer.Option(metavar="MB", help="Megabytes for each solve.")]
Json = Annotated[bool, typer.Option("--json", help="Print a line of JSON for each result, and nothing else.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="OUT", help="Write the schedules to a .csv, .json or .xlsx file."),
]
Summary = Annotated[bool, typer.Option("--summary", help="With -o: a line for each result, not for each job.")]
Wait = Annotated[bool, typer.Option("--wait", help="Wait for the batch to end.")]
DataDir = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where batches are kept. Default: ~/.local/share/dueline.")
]

Start = Annotated[str | None, _reading('When the machine is free: a number, or "2027-03-08 08:00".', "WHEN")]
Unit = Annotated[str | None, _reading("Of durations, where the file names none: minutes, hours, days…", "UNIT")]
Hours = Annotated[str | None, _reading("Working hours. Default: round the clock.", "08:00-16:00")]
Days = Annotated[str | None, _reading("Working days. Default: every day.", "mon-fri")]
DaysOff = Annotated[str | None, _reading("Holidays: 2027-05-01,2027-12-24..2027-12-31.", "DATES")]
DateOrder = Annotated[str | None, _reading("How to read 03/04/2027.", "dmy|mdy")]
Columns = Annotated[str | None, _reading("By letter, number or header: job=A,duration=B,due=C.", "ROLES")]
DecimalMark = Annotated[str | None, _reading("The decimal mark, where 1,250 is unclear.", "point|comma")]
Encoding = Annotated[str | None, _reading("Of text files, where the guess is wrong.", "NAME")]


@contextmanager
def usage() -> Iterator[None]:
    """Turns a refused option into wrong usage, which has exit status 2."""
    try:
        yield
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def reading_options(context: typer.Context) -> ReadOptions:
    with usage():
        return ReadOptions(**{name: context.params[name] for name in ReadOptions.__dataclass_fields__})


def checked_methods(methods: list[str] | None, time_limit: float, memory_limit: float) -> list[str]:
    with usage():
        check_limits(time_limit, memory_limit)
        names = (name.strip() for given in methods or ["exact"] for name in given.split(","))
        return [method_named(name).name for name in dict.fromkeys(names)]


def check_output(output: Path | None, inputs: list[Path], formats: tuple[str, ...] = EXPORT_FORMATS) -> None:
    """Before any work is done, so that none is lost to a typing slip."""
    if output is None:
        return
    if output.suffix.lower()[1:] not in formats:
        raise typer.BadParameter(f"-o {output} must end in one of .{', .'.join(formats)}.")
    if not output.parent.is_dir() or output.is_dir():
        raise typer.BadParameter(f"-o {output} must name a file in a folder that exists.")
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise typer.BadParameter(f"-o {output} would overwrite an input file. Choose another name.")
