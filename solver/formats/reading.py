"""Reads files of any supported kind. One bad file never stops the others."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import permutations
from pathlib import Path, PurePosixPath
from typing import Any

from solver.formats.companions import Companions, Known
from solver.formats.containers.sources import File, files_at, files_in
from solver.formats.grid import WARNING, Grid, first_few, quoted, storable
from solver.formats.grids import grids_in
from solver.formats.job_lists import JobLists
from solver.formats.limits import Allowance
from solver.formats.options import ReadOptions
from solver.formats.overview import ColumnView, TableView, all_views, views_of_list
from solver.formats.profiles import options_from
from solver.formats.roles import ROLES, USES
from solver.formats.tables.building.exported_plants import take_exported_plants
from solver.formats.tables.columns.spellings import spelt_as
from solver.formats.tables.doubts import Doubt, as_typed
from solver.formats.tables.headers.no_table import NoTable
from solver.formats.tables.layout import shown_titles
from solver.formats.tables.table import JobTable, LeftOut, NothingLeft, Proposal, SideTables
from solver.model.collector import collector_paused
from solver.model.errors import InputError
from solver.model.plant.plant import Plant
from solver.model.problem import Problem

Source = str | os.PathLike[str] | tuple[str, bytes]

_MOST_PAIRED = 5  # files without a job list, among which a join is looked for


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
    beside: SideTables = field(default_factory=SideTables)
    doubts: list[Doubt] = field(default_factory=list)
    examples: dict[str, list[str]] = field(default_factory=dict)  # a few cells, by role
    formula: str | None = None
    found: set[str] = field(default_factory=set)  # the words of --use for which it has columns
    tables: list[TableView] = field(default_factory=list)  # every sheet, and every file that an option names

    @property
    def unused(self) -> list[ColumnView]:
        """The columns that were not used, though they hold numbers, dates or a few repeated names."""
        return [column for table in self.tables for column in table.columns if column.unused]

    @property
    def passed_over(self) -> bool:
        """Whether the file gave neither a problem nor a refusal, as a picture in a zip does."""
        return not self.instances and not self.refusals


def read(
    source: str | os.PathLike[str] | bytes,
    *,
    name: str = "jobs",
    profile: str | os.PathLike[str] | None = None,
    **options: Any,
) -> list[Any]:
    """Returns each Instance or Plant in a file, folder or zip, or in bytes called `name`.

    The options are those of ReadOptions. Raises InputError, which lists every fault, if anything is refused.
    """
    sources = [(name, source) if isinstance(source, bytes) else source]
    readings = read_all(sources, options_from(profile, options), with_views=False)
    if refusals := [refusal for reading in readings for refusal in reading.refusals]:
        raise InputError("\n".join(map(str, refusals)), needs=[need for error in refusals for need in error.needs])
    return [instance for reading in readings for instance in reading.instances]


def read_all(
    sources: Iterable[Source],
    options: ReadOptions,
    overrides: dict[str, ReadOptions] | None = None,
    *,
    opens_files: bool = True,
    with_views: bool = True,
) -> list[Reading]:
    """Returns a reading for each file in paths or (name, bytes) pairs, or just one if they are read together.

    `overrides` holds single files' options, by source. Without `opens_files`, no option's value is taken for a path.
    Without `with_views`, a plain list that was read gets no entry in `tables`, which saves time in a large batch.
    """
    allowance = Allowance()
    reader = _FileReader(allowance, opens_files=opens_files, with_views=with_views)
    with collector_paused():
        files = _files(sources, allowance)
        if options.files == "together":
            readings = [reader.read(together, options)] if (together := list(files)) else []
        else:
            readings = []
            listless: list[tuple[File, Reading]] = []
            for file in files:
                readings.append(reading := reader.read([file], (overrides or {}).get(file.source, options)))
                if reading.refusals and isinstance(reading.refusals[0], NoTable) and len(listless) < _MOST_PAIRED:
                    listless.append((file, reading))
            if opens_files and not options.joins:
                _offer_joins(listless, options)
            if joined := {view.source for each in readings for view in each.tables if view.join}:
                # As in "*.csv --join times.csv", where that file is no list of its own.
                paths = set(map(os.path.abspath, joined))
                readings = [each for each in readings if os.path.abspath(each.source) not in paths] or readings
    _refuse_if_lacking(readings, options)
    _refuse_unknown_jobs(readings, options)
    _make_names_distinct(readings)
    return readings


def _offer_joins(listless: list[tuple[File, Reading]], options: ReadOptions) -> None:
    """Orders without times and times without due dates may be one plant's tables, given as if they were a batch."""
    for (orders, ours), (other, theirs) in permutations(listless, 2):
        if not _has_due_dates(ours) or _has_due_dates(theirs) or not isinstance(other.content, bytes):
            continue
        joining = replace(options, join=[("times", other.content)])
        tried = _FileReader(Allowance(), opens_files=True).read([orders], joining)
        if any(view.join and view.join.matched for view in tried.tables):
            cure = as_typed("join", other.source) if os.path.isfile(other.source) else "--files together"
            offer = f"If {quoted(other.source, 200)} has the times for {quoted(orders.source, 200)}, add {cure}."
            for reading in (ours, theirs):
                error = reading.refusals[0]
                assert isinstance(error, NoTable)
                reading.refusals[0] = error.with_cure(offer)


def _has_due_dates(reading: Reading) -> bool:
    return any(column.role == "due" for view in reading.tables for column in view.columns)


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
                    f"or set {f'--columns {roles}' if roles else f'--machine-columns {use}=…'}"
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


def _files(sources: Iterable[Source], allowance: Allowance) -> Iterator[File]:
    for source in sources:
        if isinstance(source, tuple):
            yield from files_in(storable(source[0]), source[1], allowance)
        else:
            yield from files_at(Path(source), allowance)


class _FileReader:
    def __init__(self, allowance: Allowance, *, opens_files: bool, with_views: bool = True) -> None:
        self._allowance = allowance
        self._with_views = with_views
        self._opens_files = opens_files
        self._known: Known = {}

    def read(self, files: list[File], options: ReadOptions) -> Reading:
        """Reads one file, or several as the sheets of one workbook."""
        reading = Reading(files[0].source)
        companions = None
        try:
            grids = _grids_of(files, options)
            self._allowance.check_instances(len(grids), reading.source)
            exported = take_exported_plants(grids, options)
            if grids:
                companions = Companions(reading.source, grids, options, self._known, opens_files=self._opens_files)
                companions.set_apart()
                reading.beside = companions.beside
                _read_lists(reading, companions, self._allowance, with_views=self._with_views)
            _add_exported(reading, exported, self._allowance)
        except InputError as error:
            reading.refusals.append(error.with_traceback(None))
        if companions:
            reading.tables = all_views(companions, reading.tables)
        return reading


def _grids_of(files: list[File], options: ReadOptions) -> list[Grid]:
    """Among files that are read together, a table is named after its sheet, or else after its file."""
    found = []
    for source, content in files:
        if isinstance(content, InputError):
            raise content
        found += [(source, grid) for grid in grids_in(source, content, options)] if content is not None else []
    if options.files == "together":
        parts = Counter(grid.part for _, grid in found)
        names: Counter[str] = Counter()
        for source, grid in found:
            name = PurePosixPath(source.replace("\\", "/")).name
            name = name if not grid.part else grid.part if parts[grid.part] == 1 else f"{name}:{grid.part}"
            names[name] += 1
            grid.part = name if names[name] == 1 else f"{name} ({names[name]})"
            grid.source += "" if names[name] == 1 else f" ({names[name]})"
            grid.is_sheet = True
            grid.file = source
    return [grid for _, grid in found]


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
    reading.titles = list(shown_titles(table.titles))
    reading.roles = {"duration" if role == "once" else role: index for role, index in table.roles.items()}
    reading.formula = table.header.formula.text if table.header.formula else None
    reading.examples = {role: _first_cells(table, index) for role, index in reading.roles.items()}
    reading.examples |= {"duration": table.worked_out} if reading.formula else {}


def _first_cells(table: JobTable, index: int) -> list[str]:
    """A cell that a join has repeated is shown once."""
    rows = (table.rows or table.all_rows)[:100]
    if layout := table.layout:
        rows = list({layout.cell_place(row, index)[1:]: row for row in rows}.values())
    return table.texts(rows[:3], index)


def _read_lists(reading: Reading, companions: Companions, allowance: Allowance, *, with_views: bool) -> None:
    lists = JobLists(companions, allowance)
    parts: list[str] = []
    emptied: list[InputError] = []
    first_table = None
    count = 0
    for count, outcome in enumerate(lists, 1):
        if count == 1 and outcome.grid.file:
            reading.source = outcome.grid.file
        is_plain = not outcome.error and not outcome.combination.layout
        if outcome.grid.is_sheet or (count == 1 and (with_views or not is_plain)):
            reading.tables += views_of_list(outcome, companions.options)
        if isinstance(outcome.error, NothingLeft):
            emptied.append(outcome.error)
        elif outcome.error:
            _take_refusal(reading, outcome.error, outcome.table)
        if table := outcome.table:
            first_table = first_table or table
            _take_findings(reading, table, is_one_of_several=len(companions.lists) > 1)
            if not reading.titles:
                _describe(reading, table)
        allowance.instances -= len(outcome.problems)
        reading.instances += outcome.problems
        parts += [outcome.grid.part] * len(outcome.problems)
    if emptied and reading.passed_over:
        raise emptied[0]
    if first_table:
        reading.beside = first_table.beside
        lists.doubt_unused_sheets(first_table)
        reading.doubts += lists.doubts
    notes = (*lists.notes(), *(f"{WARNING}{error}" for error in emptied[:10]))
    for instance in reading.instances:
        instance.notes += notes
    _name_instances(reading, parts if count > 1 else [""] * len(parts))


def _take_refusal(reading: Reading, error: InputError, table: JobTable | None) -> None:
    if isinstance(error, NoTable):
        reading.doubts += error.doubts
        if not reading.refusals:
            reading.titles = list(shown_titles(error.titles))
            reading.roles = {}
    if table and not reading.refusals:
        _describe(reading, table)
    reading.refusals.append(error)


def _name_instances(reading: Reading, parts: list[str]) -> None:
    """Each is named after its file, and after its sheet, its instance and its machine where these tell it apart."""
    pairs = list(zip(parts, reading.instances, strict=True))
    several = len({(part, each.name) for part, each in pairs}) + len(reading.refusals) > 1
    stem = _stem(reading)
    for part, instance in pairs:
        instance.name = "/".join(filter(None, (stem, part, instance.name if several else "", instance.machine)))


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
