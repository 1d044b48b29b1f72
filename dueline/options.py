"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solver import InputError

if TYPE_CHECKING:
    from worker import Client

DataDir = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where batches are kept. Default: ~/.local/share/dueline.")
]


@contextmanager
def usage() -> Iterator[None]:
    """Turns a refused option into wrong usage, which has exit status 2."""
    try:
        yield
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def in_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Lets a command take a dataclass, whose fields are then options. What it refuses is wrong usage."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        with usage():
            filled = {name: groups[name](*map(arguments.pop, fields[name])) for name in groups}
        command(**arguments, **filled)

    flat = [each for name in own for each in fields.get(name, {name: own[name]}).values()]
    run.__signature__ = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run


def content_of(path: Path) -> bytes:
    """Returns the bytes of a file that an option names, or raises InputError."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its name.") from None


def connect(data_dir: Path | None) -> "Client":
    """Returns a client of the queue. The import is here because it is slow."""
    from worker import Client

    return Client(data_dir=data_dir)
