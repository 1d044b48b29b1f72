"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from dueline.output import write_file
from solver import InputError
from solver.formats.exports import EXPORT_FORMATS
from solver.formats.optima import read_optima
from solver.formats.options import OPTIONS, flag
from solver.formats.profiles import options_from, profile_text
from solver.methods import METHODS, method_named
from solver.solving import check_limits

Files = Annotated[
    list[Path], typer.Argument(help="Job lists, folders or zip archives.", metavar="FILE...", readable=False)
]
Batch = Annotated[str, typer.Argument(help="The id that `submit` printed.", metavar="BATCH")]
Methods = Annotated[
    list[str] | None,
    typer.Option("--method", "-m", metavar="M", help=f"{', '.join(METHODS)}. Repeat it to compare. Default: exact."),
]
TimeLimit = Annotated[float, typer.Option(metavar="S", help="Seconds for each solve; inf for no limit.")]
UsualTimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", help="Seconds for each solve; inf for no limit. Default: 60, or 10 to 60 for a plant."),
]
MemoryLimit = Annotated[float, typer.Option(metavar="MB", help="Megabytes for each solve.")]
Json = Annotated[bool, typer.Option("--json", help="Print a line of JSON for each result, and nothing else.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="OUT", help="Write the schedules to a .csv, .json or .xlsx file."),
]
Summary = Annotated[bool, typer.Option("--summary", help="With -o: a line for each result, not for each job.")]
Known = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A table of instances and their known optima, to compare with.")
]
Wait = Annotated[bool, typer.Option("--wait", help="Wait for the batch to end.")]
DataDir = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where batches are kept. Default: ~/.local/share/dueline.")
]

_PANEL = "Reading files"
_PREFIX = "reading_"  # keeps --files apart from a command's own argument
_PROFILES = {
    "profile": "Reading options saved earlier. Flags override them.",
    "save_profile": "Save these reading options, without the start.",
}


@contextmanager
def usage() -> Iterator[None]:
    """Turns a refused option into wrong usage, which has exit status 2."""
    try:
        yield
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each field of ReadOptions, and passes them on as its argument `reading`."""

    def parameter(name: str, kind: Any, description: str, metavar: str) -> inspect.Parameter:
        option = typer.Option(flag(name), help=description, metavar=metavar, rich_help_panel=_PANEL)
        keyword = inspect.Parameter.KEYWORD_ONLY
        return inspect.Parameter(_PREFIX + name, keyword, default=None, annotation=Annotated[kind, option])

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: _single(name, arguments.pop(_PREFIX + name)) for name in (*OPTIONS, *_PROFILES)}
        profile = given.pop("profile")
        target = given.pop("save_profile")
        with usage():
            reading = options_from(profile, given)
        if target:
            check_output(Path(target), arguments["files"], (Path(target).suffix.lower()[1:],), "--save-profile")
            folders = {path if path.is_dir() else path.parent for path in arguments["files"]}
            write_file(Path(target), profile_text(reading, folders.pop() if len(folders) == 1 else None).encode())
        command(**arguments, reading=reading)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
    added = [parameter(name, list[str] | None, option.help, option.metavar) for name, option in OPTIONS.items()]
    added += [parameter(name, list[str] | None, description, "FILE") for name, description in _PROFILES.items()]
    run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in [*own, *added]}
    return run


def _single(name: str, values: list[str] | None) -> Any:
    if not values or (name in OPTIONS and OPTIONS[name].adds_up):
        return values or None
    if len(set(values)) > 1:
        raise typer.BadParameter(f"{flag(name)} was given more than once, and one value would be lost. Give it once.")
    return values[0]


def known_optima(path: Path | None) -> dict[str, float]:
    """Reads the table that --known names. A fault in it is wrong usage."""
    with usage():
        try:
            return read_optima(str(path), path.read_bytes()) if path else {}
        except OSError as error:
            raise InputError(f"{path} cannot be read ({error.strerror}). Check its name.") from None


def checked_methods(methods: list[str] | None, time_limit: float, memory_limit: float) -> list[str]:
    """Returns the methods that were asked for, each once. An unknown one or a senseless limit is wrong usage."""
    with usage():
        check_limits(time_limit, memory_limit)
        names = (name.strip() for given in methods or ["exact"] for name in given.split(","))
        return [method_named(name).name for name in dict.fromkeys(names)]


def check_output(
    output: Path | None, inputs: list[Path], formats: tuple[str, ...] = EXPORT_FORMATS, option: str = "-o"
) -> None:
    """Refuses an output file that cannot be written, before any work is done that a typing slip would lose."""
    if output is None:
        return
    if output.suffix.lower()[1:] not in formats:
        raise typer.BadParameter(f"{option} {output} must end in one of .{', .'.join(formats)}.")
    if not output.parent.is_dir() or output.is_dir():
        raise typer.BadParameter(f"{option} {output} must name a file in a folder that exists.")
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise typer.BadParameter(f"{option} {output} would overwrite an input file. Choose another name.")
