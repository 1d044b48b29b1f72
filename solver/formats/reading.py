"""Reads files of any supported kind. One bad file never stops the others."""

import gc
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from solver.formats.containers.decoding import decode
from solver.formats.containers.json_grids import LOOKS_LIKE_JSON, json_grids
from solver.formats.containers.sources import File, files_at, files_in
from solver.formats.containers.text_grids import text_grids
from solver.formats.containers.workbook_grids import WORKBOOK_MARKS, workbook_grids
from solver.formats.grid import WARNING, Grid, first_few, quoted, storable
from solver.formats.limits import Allowance
from solver.formats.options import ReadOptions
from solver.formats.profiles import options_from
from solver.formats.roles import ROLES
from solver.formats.schedule_columns import SUMMARY_COLUMNS
from solver.formats.tables.beside.changeover_table import ChangeoverTable, is_changeover_sheet, read_changeovers
from solver.formats.tables.finding.cutting import find_table
from solver.formats.tables.headers.header import header_place
from solver.formats.tables.headers.no_table import NoTable
from solver.formats.tables.instances import table_instances
from solver.formats.tables.table import LeftOut, NothingLeft, Proposal
from solver.model.errors import InputError
from solver.model.instance import Instance

Source = str | os.PathLike[str] | tuple[str, bytes]


@dataclass
class Reading:
    """How one file was understood. `titles` and `roles` describe its first table, or its first refused one."""

    source: str
    instances: list[Instance] = field(default_factory=list)
    refusals: list[InputError] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    roles: dict[str, int] = field(default_factory=dict)
    proposals: list[Proposal] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    priorities: dict[str, int] = field(default_factory=dict)  # labels, each with a guess at its weight
    families: dict[str, None] = field(default_factory=dict)  # in order
    changeovers: ChangeoverTable | None = None  # that the file itself holds
    found: set[str] = field(default_factory=set)  # the words of --use for which it has columns

    @property
    def passed_over(self) -> bool:
        return not self.instances and not self.refusals


def read(
    source: str | os.PathLike[str] | bytes,
    *,
    name: str = "jobs",
    profile: str | os.PathLike[str] | None = None,
    **options: Any,
) -> list[Instance]:
    """The instances in a file, folder or zip, or in bytes called `name`. The options are those of ReadOptions.

    Raises InputError, which lists every fault, if anything is refused.
    """
    readings = read_all([(name, source) if isinstance(source, bytes) else source], options_from(profile, options))
    if refusals := [refusal for reading in readings for refusal in reading.refusals]:
        raise InputError("\n".join(map(str, refusals)), needs=[need for error in refusals for need in error.needs])
    return [instance for reading in readings for instance in reading.instances]


def read_all(
    sources: Iterable[Source], options: ReadOptions, overrides: dict[str, ReadOptions] | None = None
) -> list[Reading]:
    """A reading for each file in paths or (name, bytes) pairs. `overrides` holds single files' options, by source."""
    allowance = Allowance()
    tables: dict[object, ChangeoverTable] = {}
    with _collector_paused():
        readings = [
            _read_file(file, (overrides or {}).get(file.source, options), allowance, tables)
            for file in _files(sources, allowance)
        ]
    _refuse_if_lacking(readings, options)
    _make_names_distinct(readings)
    return readings


def _refuse_if_lacking(readings: list[Reading], options: ReadOptions) -> None:
    """What was asked for by name must be in some file, or a slip would pass for a plan."""
    for use in sorted(options.asked.difference(*(reading.found for reading in readings))):
        roles = ",".join(
            f"{role.name}=…" for role in ROLES.values() if role.use == use and role.name not in ("family", "rate")
        )
        for reading in readings:
            if reading.instances:
                reading.instances = []
                headers = ", ".join(quoted(title, 40) for title in reading.titles[:60] if title) or "none"
                problem = (
                    f"--use {use} finds no such column. The headers are {headers}. Leave it out, "
                    f"or set --columns {roles}"
                )
                reading.refusals.append(InputError(f"{reading.source}: {problem}", needs=["use"]))
    planned = (
        {name for reading in readings for instance in reading.instances for name in instance.names}
        if options.first
        else set()
    )
    if unknown := [quoted(job) for job in options.fixed_jobs if job not in planned]:
        for reading in readings:
            if reading.instances:
                reading.instances, problem = [], f"--first names {first_few(unknown)}, which is no planned job"
                reading.refusals.append(
                    InputError(
                        f"{reading.source}: {problem}. Check the name, and that its row is not left out.",
                        needs=["first"],
                    )
                )


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of lists and no garbage, so the cycle collector would only walk them again and again."""
    if not gc.isenabled():  # whoever paused it, perhaps another thread's read, may resume it at any moment
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _files(sources: Iterable[Source], allowance: Allowance) -> Iterator[File]:
    for source in sources:
        if isinstance(source, tuple):
            yield from files_in(storable(source[0]), source[1], allowance)
        else:
            yield from files_at(Path(source), allowance)


def _read_file(
    file: File, options: ReadOptions, allowance: Allowance, tables: dict[object, ChangeoverTable]
) -> Reading:
    reading = Reading(file.source)
    try:
        if isinstance(file.content, InputError):
            raise file.content
        if file.content is not None:
            grids = grids_in(file.source, file.content, options)
            allowance.check_instances(len(grids), file.source)
            given = _set_changeovers_apart(reading, grids, options, tables)
            _read_grids(reading, grids, options, allowance, given)
    except InputError as error:
        reading.refusals.append(error.with_traceback(None))
    return reading


def grids_in(source: str, data: bytes, options: ReadOptions) -> list[Grid]:
    """The content decides the format, since exports often carry the wrong extension."""
    if data.startswith(WORKBOOK_MARKS):
        return workbook_grids(source, data)
    text, notes = decode(source, data, options.encoding)
    if text.lstrip()[:5].lower() in ("<html", "<!doc", "<?xml", "<tabl"):
        raise InputError(f"{source}: this is a web page or XML. Open it in a spreadsheet and save it as xlsx or CSV.")
    if text.lstrip().startswith("```"):  # copied from a chat or a wiki
        text = re.sub(r"(?m)^[ \t]*```\w*", "", text)
    grids = (
        json_grids(source, text)
        if LOOKS_LIKE_JSON.match(text)
        else text_grids(source, text, partial(header_place, options=options))
    )
    for grid in grids:
        grid.notes += notes
    return grids


def _set_changeovers_apart(
    reading: Reading, grids: list[Grid], options: ReadOptions, tables: dict[object, ChangeoverTable]
) -> ChangeoverTable | None:
    """Takes a sheet of changeovers out of the grids. Returns the table that --changeovers names, read once."""
    named = options.changeovers
    is_this_file = isinstance(named, str | os.PathLike) and os.path.abspath(named) == os.path.abspath(reading.source)
    sheets = [grid for grid in grids if grid.is_sheet and grid.part == named] or _changeover_sheets(grids)
    grids[:] = [grid for grid in grids if not any(grid is sheet for sheet in sheets[:1])]
    if own := sheets[0] if sheets else grids[0].changeovers:
        try:
            reading.changeovers = read_changeovers(own, options.decimal)
        except InputError:
            if not options.changeover and not named and not options.takes("setup", sure=True):
                grids[0].notes.append(f"{WARNING}Skipped {quoted(own.part)}, whose changeovers cannot be read.")
            elif own.part == named or is_this_file or not options.has_changeovers:
                raise
        if own.part == named or is_this_file:
            return reading.changeovers
    if named and named not in tables:
        source = "The changeover table" if isinstance(named, bytes) else str(named)
        [file, *_] = [File(source, named)] if isinstance(named, bytes) else files_at(Path(named), Allowance())
        if not isinstance(file.content, bytes):
            raise InputError(f"--changeovers {file.content or source}", needs=["changeovers"])
        found = grids_in(source, file.content, ReadOptions(encoding=options.encoding))
        tables[named] = read_changeovers((_changeover_sheets(found) or found)[0], options.decimal)
    return tables.get(named)


def _changeover_sheets(grids: list[Grid]) -> list[Grid]:
    return [grid for grid in grids if grid.is_sheet and is_changeover_sheet(grid)] if grids[1:] else []


def _read_grids(
    reading: Reading, grids: list[Grid], options: ReadOptions, allowance: Allowance, given: ChangeoverTable | None
) -> None:
    parts: list[str] = []
    tableless: list[tuple[Grid, NoTable]] = []
    emptied: list[NothingLeft] = []
    for grid in grids:
        table, titles, roles = None, [], {}
        try:
            table = find_table(grid, options)
            titles, roles = table.titles, table.roles
            table.changeovers = given
            instances = table_instances(table, allowance, reading.changeovers)
        except NothingLeft as error:
            emptied.append(error)
            reading.titles, reading.roles = reading.titles or titles, reading.roles or roles
            continue
        except InputError as error:
            if isinstance(error, NoTable) and grid.is_sheet and not error.is_tie:
                tableless.append((grid, error))
                continue
            if not reading.refusals:
                reading.titles, reading.roles = (error.titles, {}) if isinstance(error, NoTable) else (titles, roles)
            reading.refusals.append(error.with_traceback(None))
            continue
        finally:
            if table:
                reading.proposals += table.proposals
                reading.left_out += (
                    [row._replace(place=f"{grid.part}, {row.place}") for row in table.left_out]
                    if grids[1:]
                    else table.left_out
                )
                reading.found |= table.found
                reading.priorities |= table.priorities
                if "family" in table.best_columns:
                    reading.families |= dict.fromkeys(table.texts(table.rows, table.best_columns["family"]))
        if not reading.titles:
            reading.titles, reading.roles = titles, roles
        allowance.instances -= len(instances)
        reading.instances += instances
        parts += [grid.part] * len(instances)

    if emptied and reading.passed_over:
        raise emptied[0]
    if tableless and reading.passed_over:
        _, likeliest = max(tableless, key=lambda pair: pair[1].has_figures)
        reading.titles = likeliest.titles
        raise likeliest
    skipped = [
        f"{WARNING if error.has_figures else ''}Skipped {quoted(grid.part)}, where no job table was recognised."
        for grid, error in tableless[:10]
        if tuple(error.titles[: len(SUMMARY_COLUMNS)]) != SUMMARY_COLUMNS
    ]
    stem = PurePosixPath(reading.source.replace("\\", "/")).stem
    skipped += [f"{WARNING}{error}" for error in emptied[:10]]
    several_parts = len(grids) - len(tableless) > 1
    several = (
        len({(part, each.name) for part, each in zip(parts, reading.instances, strict=True)}) + len(reading.refusals)
        > 1
    )
    for instance, part in zip(reading.instances, parts, strict=True):
        instance.name = "/".join(
            filter(None, (stem, part if several_parts else "", instance.name if several else "", instance.machine))
        )
        instance.notes += tuple(skipped)


def _make_names_distinct(readings: list[Reading]) -> None:
    """Files with the same stem are told apart by their paths, and what still clashes is numbered."""
    counts = Counter(instance.name for reading in readings for instance in reading.instances)
    seen: Counter[str] = Counter()
    for reading in readings:
        for instance in reading.instances:
            if counts[instance.name] > 1:
                path = PurePosixPath(reading.source)
                name = "/".join(path.parts[-2:]).lstrip("/") + instance.name.removeprefix(path.stem)
                while seen[name] or counts[name]:
                    seen[base := name] += 1
                    name = f"{base} ({seen[base]})"
                seen[name] += 1
                instance.name = name
