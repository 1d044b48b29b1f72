"""`read`, and the options as the command and `read` are given them."""

import os
from typing import Any

from solver.model.errors import InputError
from solver.reading.beside import places_of
from solver.reading.files import read_all
from solver.reading.mapping import TableUse
from solver.reading.options import Said, with_options
from solver.reading.profiles import read_profile
from solver.reading.report import refusal_text


def read(
    source: str | os.PathLike[str] | bytes,
    *,
    name: str = "jobs",
    profile: str | os.PathLike[str] | None = None,
    **options: Any,
) -> list[Any]:
    """Returns each Instance or Plant in a file, folder or zip, or in bytes called `name`.

    The options are the command's. Raises InputError if anything is refused or in doubt, with the `doubts`.
    """
    sources = [(name, source) if isinstance(source, bytes) else source]
    readings = read_all(sources, said_by(profile, options), keeps_tables=False)
    if refused := [each for each in readings if each.is_refused]:
        doubts = [doubt for each in refused for doubt in each.doubts]
        cures: list[Any] = [fault for each in refused for fault in each.faults]
        cures += [answer for doubt in doubts for answer in (*doubt.answers, doubt.other) if answer]
        needs = {each.option for each in cures} - {""}
        raise InputError("\n".join(map(refusal_text, refused)), needs=needs, doubts=doubts)
    return [problem for each in readings for problem in each.problems]


def said_by(profile: Said | str | os.PathLike[str] | None, options: dict[str, Any]) -> Said:
    """Returns what a profile says, with the options on top. Raises InputError.

    A table that an option names by a path from the working folder is that very file, wherever the orders lie.
    """
    saved = profile if isinstance(profile, Said) else read_profile(profile) if profile else Said()
    replaced = ["join"] if options.get("join") and not _only_give_keys(options["join"], saved) else []
    if options.get("changeover") is not None or options.get("changeovers"):  # one replaces the other
        replaced.append("changeovers")
        saved = saved.changed(changeover=None, changeover_by={})
    saved = saved.changed(tables=tuple(use for use in saved.mapping.tables if use.kind not in replaced))
    said = with_options(saved, **options)

    def located(use: TableUse) -> TableUse:
        is_new = use not in saved.mapping.tables and not use.headers and use.name not in said.today.attached
        path, sheet = next(places_of(use.name, ["."]), (None, ""))
        is_file = is_new and use.kind not in ("orders", "unused")
        return use.changed(name=f"{path.resolve()}:{sheet}".removesuffix(":")) if path and is_file else use

    flags = with_options(Said(), **{name: options.get(name) for name in ("use", "ignore")}).mapping
    words = [word for word in flags.use if word not in ("route", "open")] + ["weight"] * bool(options.get("weights"))
    asked = (*(("use", word) for word in words), *(("ignore", name) for name in flags.ignored))
    located_tables = tuple(map(located, said.mapping.tables))
    return said.changed(tables=located_tables).for_today(folders=(*said.today.folders, "."), asked=asked)


def _only_give_keys(joins: Any, saved: Said) -> bool:
    """Joins that only name the keys of saved ones leave the others in place. Any other list replaces them all."""
    known = {use.name for use in saved.mapping.uses_of("join")}
    return all(use.name in known and use.keys is not None for use in with_options(Said(), join=joins).mapping.tables)
