"""Reads files of any supported kind. One bad file never stops the others."""

import gc
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from solver.formats.companions import Known, set_apart
from solver.formats.containers.sources import File, files_at, files_in
from solver.formats.grid import WARNING, Grid, first_few, quoted, storable
from solver.formats.grids import grids_in
from solver.formats.limits import Allowance
from solver.formats.options import ReadOptions
from solver.formats.profiles import options_from
from solver.formats.roles import ROLES, USES
from solver.formats.schedule_columns import CUT_COLUMNS, SUMMARY_COLUMNS
from solver.formats.tables.building.exported_plants import take_exported_plants
from solver.formats.tables.columns.spellings import spelt_as
from solver.formats.tables.doubts import Doubt
from solver.formats.tables.finding.cutting import find_table
from solver.formats.tables.headers.no_table import NoTable
from solver.formats.tables.stages import table_problems
from solver.formats.tables.table import Beside, JobTable, LeftOut, NothingLeft, Proposal
from solver.model.errors import InputError
from solver.model.plant.plant import Plant
from solver.model.problem import Problem

Source = str | os.PathLike[str] | tuple[str, bytes]


@dataclass
class Reading:
    """How one file was understood. `titles` and `roles` describe its first table, or its first refused one."""

    source: str
    instances: list[Problem] = field(default_factory=list)
    refusals: list[InputError] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    roles: dict[str, int] = field(default_factory=dict)
    proposals: list[Proposal] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    priorities: dict[str, int] = field(default_factory=dict)  # labels, each with a guess at its weight
    families: dict[str, None] = field(default_factory=dict)  # in order
    machine_names: dict[str, None] = field(default_factory=dict)  # those that routes name
    beside: Beside = field(default_factory=Beside)
    doubts: list[Doubt] = field(default_factory=list)
    examples: dict[str, list[str]] = field(default_factory=dict)  # a few cells, by role
    formula: str | None = None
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
) -> list[Any]:
    """Each Instance or Plant in a file, folder or zip, or in bytes called `name`. The options are those of ReadOptions.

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
    tables: Known = {}
    with _collector_paused():
        readings = [
            _read_file(file, (overrides or {}).get(file.source, options), allowance, tables)
            for file in _files(sources, allowance)
        ]
    _refuse_if_lacking(readings, options)
    _refuse_unknown_jobs(readings, options)
    _make_names_distinct(readings)
    return readings


def _refuse_if_lacking(readings: list[Reading], options: ReadOptions) -> None:
    """What was asked for by name must be in some file, or a slip would pass for a plan."""
    for use in sorted(options.asked.difference(*(reading.found for reading in readings))):
        roles = ",".join(
            f"{role.name}=…"
            for role in ROLES.values()
            if role.use == use and role.name not in ("family", "rate", "crew")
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


def _refuse_unknown_jobs(readings: list[Reading], options: ReadOptions) -> None:
    """A job that --first or --lock names must be planned in some file."""
    for option, named in (("first", options.fixed_jobs), ("lock", [lock.step for lock in options.locks])):
        problems = [problem for reading in readings for problem in reading.instances] if named else []
        planned = {name for problem in problems for name in problem.names}
        routed = {name for problem in problems if isinstance(problem, Plant) for name in problem.names}
        unknown = [
            quoted(job)
            for job in named
            if not spelt_as(planned, job, with_step=False) and not spelt_as(routed, job, with_step=True)
        ]
        for reading in readings:
            if unknown and reading.instances:
                reading.instances = []
                problem = f"--{option} names {first_few(unknown)}, which is no planned job"
                cure = "Check the name, and that its row is not left out"
                reading.refusals.append(InputError(f"{reading.source}: {problem}. {cure}.", needs=[option]))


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


def _read_file(file: File, options: ReadOptions, allowance: Allowance, tables: Known) -> Reading:
    reading = Reading(file.source)
    try:
        if isinstance(file.content, InputError):
            raise file.content
        if file.content is not None:
            grids = grids_in(file.source, file.content, options)
            allowance.check_instances(len(grids), file.source)
            exported = take_exported_plants(grids, options)
            if grids:
                reading.beside = set_apart(file.source, grids, options, tables)
                _read_grids(reading, grids, options, allowance)
            _add_exported(reading, exported, allowance)
    except InputError as error:
        reading.refusals.append(error.with_traceback(None))
    return reading


def _add_exported(reading: Reading, plants: list[Plant], allowance: Allowance) -> None:
    allowance.check_instances(len(plants), reading.source)
    allowance.instances -= len(plants)
    for plant in plants:
        plant.name = "/".join([_stem(reading), *([plant.name] if plants[1:] or reading.instances else [])])
        reading.found.update(USES)
    reading.instances += plants


def _stem(reading: Reading) -> str:
    return PurePosixPath(reading.source.replace("\\", "/")).stem


def _take_findings(reading: Reading, table: JobTable, *, is_one_of_several: bool) -> None:
    part = f"{table.grid.part}, " if is_one_of_several else ""
    reading.left_out += [row._replace(place=part + row.place) for row in table.left_out] if part else table.left_out
    reading.proposals += table.proposals
    reading.doubts += [doubt for doubt in table.doubts if doubt not in reading.doubts]
    reading.found |= table.found
    reading.machine_names |= table.machine_names
    reading.priorities |= table.priorities
    if "family" in table.best_columns:
        reading.families |= dict.fromkeys(table.texts(table.rows, table.best_columns["family"]))


def _describe(reading: Reading, table: JobTable) -> None:
    reading.titles, reading.roles = table.titles, table.roles
    reading.formula = table.header.formula.text if table.header.formula else None
    rows = table.rows or table.all_rows
    reading.examples = {role: table.texts(rows[:3], index) for role, index in reading.roles.items()}
    reading.examples |= {"duration": table.worked_out} if reading.formula else {}


def _read_grids(reading: Reading, grids: list[Grid], options: ReadOptions, allowance: Allowance) -> None:
    parts: list[str] = []
    tableless: list[tuple[Grid, NoTable]] = []
    emptied: list[NothingLeft] = []
    for grid in grids:
        table = None
        try:
            table = find_table(grid, options, reading.beside)
            instances = table_problems(table, allowance)
        except NothingLeft as error:
            emptied.append(error)
            instances = []
        except InputError as error:
            if isinstance(error, NoTable) and grid.is_sheet:
                tableless.append((grid, error))
                continue
            if isinstance(error, NoTable) and not reading.refusals:
                reading.titles, reading.roles = error.titles, {}
            if table and not reading.refusals:
                _describe(reading, table)
            reading.doubts += error.doubts if isinstance(error, NoTable) else []
            reading.refusals.append(error.with_traceback(None))
            instances = []
        if table:
            _take_findings(reading, table, is_one_of_several=len(grids) > 1)
            if not reading.titles:
                _describe(reading, table)
        allowance.instances -= len(instances)
        reading.instances += instances
        parts += [grid.part] * len(instances)

    if emptied and reading.passed_over:
        raise emptied[0]
    if tableless and reading.passed_over:
        _, likeliest = max(tableless, key=lambda pair: pair[1].has_figures)
        reading.titles, reading.doubts = likeliest.titles, likeliest.doubts
        raise likeliest
    skipped = [
        f"{WARNING if error.has_figures else ''}Skipped {quoted(grid.part)}, where no job table was recognised."
        for grid, error in tableless[:10]
        if tuple(error.titles[: len(SUMMARY_COLUMNS)]) != SUMMARY_COLUMNS and tuple(error.titles) != CUT_COLUMNS
    ]
    stem = _stem(reading)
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
