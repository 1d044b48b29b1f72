"""Files that the command writes. None replaces a file that the run reads, and none is left half written."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from solver import DuelineError
from solver.exports import EXPORT_FORMATS

_RESULTS = {
    "output": ("-o", EXPORT_FORMATS),
    "certificate": ("--certificate", ("json",)),
    "study": ("--study", ("csv",)),
}


def check_target(option: str, target: Path | None, inputs: Iterable[Path], formats: Sequence[str] = ()) -> None:
    """Refuses a file that cannot or must not be written, before any work is done that a typing slip would lose.

    `inputs` are the files and folders that the run reads. Those that do not exist do no harm.
    """
    if target is None:
        return
    if formats and target.suffix.lower()[1:] not in formats:
        raise typer.BadParameter(f"{option} {target} must end in one of .{', .'.join(formats)}.")
    if not os.path.isdir(target.parent) or (os.path.exists(target) and not target.is_file()):
        raise typer.BadParameter(f"{option} {target} must name a file in a folder that exists.")
    folders = {*target.parent.resolve().joinpath(target.name).parents, *Path(os.path.realpath(target)).parents}
    for path in inputs:
        if any(_are_same(path, folder) for folder in folders):
            raise typer.BadParameter(
                f"{option} {target} lies in {path}, whose files are read as job lists. Write it outside that folder."
            )
        members = path.rglob("*") if os.path.isdir(path) else [path]  # a folder may hold a link to the target
        if os.path.exists(target) and any(_are_same(member, target) for member in members):
            raise typer.BadParameter(f"{option} {target} would overwrite a file that is read. Choose another name.")


def check_results_targets(arguments: Mapping[str, Any], inputs: Sequence[Path]) -> None:
    """Checks each file for results that a command's arguments name. No two may be the same."""
    targets = {name: arguments[name] for name in _RESULTS if arguments.get(name)}
    for name, target in targets.items():
        option, formats = _RESULTS[name]
        check_target(option, target, inputs, formats)
    if len(set(map(os.path.realpath, targets.values()))) < len(targets):
        raise typer.BadParameter(
            f"{' and '.join(_RESULTS[name][0] for name in targets)} each need a file of their own."
        )


def _are_same(one: Path, other: Path) -> bool:
    return os.path.exists(one) and os.path.exists(other) and one.samefile(other)


def write_file(path: Path, content: bytes) -> None:
    """Writes a file whole, or leaves it as it was and raises DuelineError with the reason."""
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not os.access(target, os.W_OK):  # a rename would not ask
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".dueline-") as folder:
            draft = Path(folder, target.name)
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise DuelineError(f"{path} cannot be written ({error.strerror}). Close it, or choose another place.") from None
