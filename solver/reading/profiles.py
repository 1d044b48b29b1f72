"""A mapping as it is kept: as TOML for --profile, and as JSON with a batch or under a name."""

import os
import tomllib
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

import msgspec

from solver.model.errors import InputError
from solver.reading import earlier
from solver.reading.mapping import Mapping, TableUse
from solver.reading.options import Said, with_options
from solver.reading.roles import ROLES, WORDS

FORMAT = 5  # of all that is stored. What releases kept without a number is opened in earlier.py


def to_keep(given: Mapping, proposed: Iterable[Mapping], folders: Sequence[Path] = ()) -> Mapping:
    """Returns what was given, with the headers by which its tables are found again.

    `proposed` are the mappings that came of it. A file in one of the orders' `folders` is kept by its bare name.
    """
    found = [use for mapping in proposed for use in mapping.tables]

    def kept(use: TableUse) -> TableUse:
        path = Path(use.name)
        is_beside = path.is_absolute() and any(path.parent == folder.resolve() for folder in folders)
        names = {path.name.casefold(), path.name.rpartition(":")[2].casefold()}
        own = [each for each in found if each.kind == use.kind]
        alike = [each for each in found if each.name.casefold() in names]
        alike += [each for each in own if each.headers == use.headers or not own[1:]]
        today = next(iter(alike), use)
        name = path.name if is_beside else use.name
        return use.changed(
            kind=today.kind if use.kind == "unused" else use.kind, name=name, headers=today.headers if name else ()
        )

    given = given.changed(tables=tuple(map(kept, given.tables)))
    for use in (use for use in found if use.kind == "unused" and use.columns):  # a time was given in its place
        given = given.with_table(TableUse("unused", use.name, use.headers))
    return given


def as_plain(mapping: Mapping) -> dict[str, Any]:
    """Returns a mapping as plain values, with the number of their format."""
    return {"format": FORMAT, **msgspec.to_builtins(mapping)}


def from_plain(plain: dict[str, Any], layouts: Collection[tuple[str, ...]] = ()) -> Said:
    """Returns what the choices say that any release saved, for tables with these headers. Raises InputError."""
    if "format" not in plain:
        return earlier.from_choices(plain, layouts)
    if plain["format"] != FORMAT:
        raise InputError("it was saved by a newer Dueline. Upgrade Dueline to read it.")
    try:
        mapping = msgspec.convert({key: value for key, value in plain.items() if key != "format"}, Mapping)
    except msgspec.ValidationError as error:
        raise InputError(f"{error}. Mend it there, or save it again.") from None
    if unknown := (mapping.columns.keys() - ROLES.keys()) | (set(mapping.use) - WORDS.keys()):
        raise InputError(f"there is no role {min(unknown)!r}. The roles are {', '.join(ROLES)}.")
    checked = {name: getattr(mapping, name) for name in ("unit", "encoding", "separator", "weights", "changeover")}
    with_options(Said(mapping), duration=mapping.formula, **checked)
    return Said(mapping)


def profile_text(mapping: Mapping) -> str:
    """Writes a mapping as TOML."""
    import tomli_w  # only saving needs it

    return tomli_w.dumps(as_plain(mapping))


def read_profile(path: str | os.PathLike[str]) -> Said:
    """Returns what a profile of any release says. Raises InputError."""
    try:
        text, attached = earlier.unzipped_profile(Path(path))
        plain = tomllib.loads(text)
        said = from_plain(plain) if "format" in plain else earlier.from_profile(plain, attached)
    except OSError as error:
        raise InputError(f"{path}: the profile cannot be opened ({error.strerror}). Check the path.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}", needs=error.needs) from None
    except ValueError as error:
        raise InputError(f"{path}: this is not a profile ({error}). Mend it there, or save it again.") from None
    return said.for_today(folders=(str(Path(path).parent),))
