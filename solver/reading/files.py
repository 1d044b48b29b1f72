"""Reads files of any supported kind, each with the tables that go with it. One bad file never stops the others."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath

from solver.formatting import WARNING, first_few, quoted, storable
from solver.model.collector import collector_paused
from solver.model.errors import InputError
from solver.model.problem import Problem
from solver.model.values import caseless
from solver.reading.beside import MOST_FILES_OF_A_PLANT, Beside
from solver.reading.building import build
from solver.reading.exported import exported_problems, is_export
from solver.reading.faults import Answer, Doubt, Fault, LeftOut, faults_of
from solver.reading.frames import frame_of, widened
from solver.reading.frames.frame import Frame
from solver.reading.limits import Allowance
from solver.reading.load import load
from solver.reading.load.sources import File, files_at, files_in
from solver.reading.mapping import Mapping
from solver.reading.options import Said
from solver.reading.propose import propose
from solver.reading.propose.headers import WEAK, header_of
from solver.reading.propose.keys import matching_columns
from solver.reading.propose.tables import table_uses
from solver.reading.roles import WORDS
from solver.reading.table import Table

Source = str | os.PathLike[str] | tuple[str, bytes]


@dataclass
class Reading:
    """How one file was understood, or several that are one plant's tables. While a doubt is open it has no problems."""

    source: str
    tables: list[Table] = field(default_factory=list)
    mapping: Mapping | None = None  # of its first list, or of its first that is in doubt. An export needs none
    problems: list[Problem] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    @property
    def is_refused(self) -> bool:
        """Whether a doubt or a fault keeps some of it from being planned."""
        return bool(self.doubts or self.faults)

    @property
    def is_passed_over(self) -> bool:
        """Whether it is no kind of job list, as a picture in a zip is."""
        return not self.problems and not self.is_refused

    def forget_tables(self) -> None:
        """Frees its cells now. They refer to each other, and would else wait for the garbage collector."""
        for table in self.tables:
            if table.file == self.source:
                table.cuts.clear()
        self.tables = []

    @cached_property
    def frame(self) -> Frame | None:
        """Its orders, with all that could be joined to them."""
        try:
            return widened(self.tables, self.mapping) if self.mapping and self.mapping.uses_of("orders") else None
        except InputError:
            return None


def read_all(
    sources: Iterable[Source], said: Said, by_source: dict[str, Said] | None = None, *, keeps_tables: bool = True
) -> list[Reading]:
    """Returns a reading for each file in paths or (name, bytes) pairs, or just one if they are read together.

    `by_source` holds what was said of single files. Only beside a path is another table looked for on the disk.
    Without `keeps_tables`, a large batch lets go of each file's cells once it has its problems.
    """
    sources = list(sources)
    allowance = Allowance()
    beside = Beside(opens_files=bool(said.today.folders) or not all(isinstance(each, tuple) for each in sources))
    with collector_paused():
        files = list(_files(sources, allowance))
        lists = [file for file in files if file.content is not None]
        if said.mapping.files == "together" or (said.mapping.files is None and beside.are_one_plant(lists, said)):
            readings = [_read(lists, said, beside, allowance)] if lists else []
        else:
            own = [file for file in files if not beside.is_named(file, said)] or files
            beside.offer([file for file in files if file not in own] if len(own) < len(files) else [])
            readings = []
            for file in own:
                readings.append(_read([file], (by_source or {}).get(file.source, said), beside, allowance))
                if not (keeps_tables or said.today.asked or 1 < len(lists) <= MOST_FILES_OF_A_PLANT):
                    readings[-1].forget_tables()
            if said.mapping.files is None and 1 < len(lists) <= MOST_FILES_OF_A_PLANT:
                readings = _asking_if_together(readings, said)
    _refuse_slips(readings, said)
    _make_names_distinct(readings)
    return readings


def _files(sources: Iterable[Source], allowance: Allowance) -> Iterator[File]:
    for source in sources:
        if isinstance(source, tuple):
            yield from files_in(storable(source[0]), source[1], allowance)
        else:
            yield from files_at(Path(source), allowance)


def _read(files: Sequence[File], said: Said, beside: Beside, allowance: Allowance) -> Reading:
    reading = Reading(files[0].source)
    try:
        for _, content in files:
            if isinstance(content, InputError):
                raise content
        if loaded := [(source, content) for source, content in files if isinstance(content, bytes)]:
            own = reading.tables = load(loaded, said.mapping.encoding, said.mapping.separator)
            allowance.check_instances(len(own), reading.source)
            if is_export(own):
                problems = exported_problems(own, said.mapping, said.today)
                _take(reading, [("", each) for each in problems])
            else:
                reading.tables, given = beside.with_named_tables(own, said)
                _read_lists(reading, said._replace(mapping=given))
            allowance.check_instances(len(reading.problems), reading.source)
            allowance.instances -= len(reading.problems)
    except InputError as error:
        reading.problems = []
        reading.faults += faults_of(error)
    return reading


def _read_lists(reading: Reading, said: Said) -> None:
    """Reads each table of orders by itself, with all the other tables."""
    tables, given = reading.tables, said.mapping
    uses, missing = table_uses(tables, given) if tables[1:] else ((), [])
    lists = [use for use in uses if use.kind == "orders" and not missing]
    names = [use.name for use in lists]
    others = [table for table in tables if table.name not in names]
    named: list[tuple[str, Problem]] = []
    emptied: list[Fault] = []
    for own in [[table, *others] for table in tables if table.name in names] if names[1:] else [tables]:
        its_uses = tuple(use for use in given.tables if use.kind != "orders" or not names[1:])
        its_uses += tuple(use for use in lists if use.name == own[0].name and len(its_uses) < len(given.tables))
        mapping, doubts = propose(own, given.changed(tables=its_uses), said.today)
        if not reading.mapping or (doubts and not reading.doubts):
            reading.mapping = mapping
        asked = [(each.kind, each.answers) for each in reading.doubts]
        opening = f"In {quoted(own[0].name)}: " if names[1:] else ""
        reading.doubts += [
            each._replace(text=opening + each.text) for each in doubts if (each.kind, each.answers) not in asked
        ]
        if doubts:
            continue
        try:
            problems, left_out = build(own, mapping, said.today)
        except InputError as error:
            is_empty = all(fault.kind in ("empty", "nothing_left") for fault in faults_of(error))
            (emptied if is_empty else reading.faults).extend(faults_of(error))
        else:
            reading.left_out += (
                [row._replace(place=f"{own[0].name}, {row.place}") for row in left_out] if names[1:] else left_out
            )
            named += [(own[0].part if names[1:] else "", problem) for problem in problems]
    if orders := next((table for table in tables if table.name in names[:1]), None):
        reading.source = orders.file
    if reading.mapping and names[1:]:  # so that the other lists are shown too
        shown = {use.name for use in reading.mapping.tables}
        reading.mapping = reading.mapping.changed(
            tables=(*reading.mapping.tables, *(use for use in lists if use.name not in shown))
        )
    reading.faults += [] if named or reading.is_refused else emptied
    for _, problem in named:
        problem.notes += tuple(f"{WARNING}{fault.place}: {fault.problem}" for fault in emptied[:10])
    _take(reading, [] if reading.doubts else named)


def _take(reading: Reading, named: list[tuple[str, Problem]]) -> None:
    """Names each problem after its file, and after its sheet and its instance where these tell it apart."""
    stem = PurePosixPath(reading.source.replace("\\", "/")).stem
    for part, problem in named:
        problem.name = "/".join(filter(None, (stem, part, problem.name if named[1:] else "")))
        reading.problems.append(problem)


def _asking_if_together(readings: list[Reading], said: Said) -> list[Reading]:
    """Files of which only one has due dates may be one plant's tables, given as if they were a batch."""
    tables = [table for each in readings for table in each.tables]
    listless = [each for each in readings if each.doubts and each.mapping and not _has_due_dates(each.mapping)]
    is_one_list = listless and len(listless) == sum(bool(each.tables) for each in readings) - 1
    if not is_one_list or len({table.name for table in tables}) < len(tables):
        return readings
    try:
        mapping = propose(tables, said.mapping, said.today)[0]
        frames = [frame_of(tables, use) for use in mapping.tables]
    except InputError:
        return readings
    is_of_machines = any("machine" in header_of(frame.titles[0]).suggests for frame in frames[1:] if frame.titles)
    has_keys = any(matching_columns(frames[0], frame, said.mapping) for frame in frames[1:])
    if not (is_of_machines or has_keys or mapping.uses_of("machines", "changeovers", "days_off")):
        return readings
    answers = (
        Answer("They are one plant's tables", "files", "together"),
        Answer("Each is a list of its own", "files", "apart"),
    )
    text = (
        f"Do these files belong together: {first_few([quoted(each.source, 200) for each in readings if each.tables])}?"
    )
    orders = next(each for each in readings if each.tables and each not in listless)
    return [
        Reading(orders.source, tables, mapping, doubts=[Doubt("files", text, answers)]),
        *(each for each in readings if not each.tables),
    ]


def _has_due_dates(mapping: Mapping) -> bool:
    return any(header_of(title).suggests.get("due", 0) > WEAK for use in mapping.tables for title in use.headers)


def _refuse_slips(readings: list[Reading], said: Said) -> None:
    """What an option names must be in some file, or a slip would pass for a plan."""
    today = said.today
    planned = [each for each in readings if each.problems]
    if not (today.asked or today.first or today.locks) or len(planned) < sum(
        not each.is_passed_over for each in readings
    ):
        return
    faults = [
        Fault("slip", "", f"{quoted(name)} fits no column. Leave it out, or name the column.", option)
        for option, name in today.asked
        if not any(_has(each, option, name) for each in planned)
    ]
    jobs = {caseless(name) for each in planned for problem in each.problems for name in problem.names}
    for option, steps in (("first", today.first), ("lock", [lock.step for lock in today.locks])):
        for step in (step for step in steps if not jobs & {caseless(step), caseless(step.rpartition("/")[0])}):
            faults.append(
                Fault(
                    "slip",
                    "",
                    f"{quoted(step)} is no planned job. Check the name, and that its row is not left out.",
                    option,
                )
            )
    for each in planned if faults else ():
        each.problems = []
        each.faults += [fault._replace(place=each.source) for fault in faults]


def _has(reading: Reading, option: str, name: str) -> bool:
    mapping = reading.mapping
    if not mapping or not reading.frame:
        return True
    if option == "ignore":
        return bool(reading.frame.find(name)) or any(name in use.headers for use in mapping.tables)
    has_speeds = any("speed" in use.columns for use in mapping.uses_of("machines"))
    is_replaced = (name == "quantity" and mapping.formula) or (name == "machine" and mapping.uses_of("machines"))
    suggested = {role for title in reading.frame.titles for role in header_of(title).suggests}
    return (
        any(mapping.column(role) or role in suggested for role in WORDS[name])
        or (name == "speed" and has_speeds)
        or bool(is_replaced)
    )


def _make_names_distinct(readings: list[Reading]) -> None:
    """Files with the same stem are told apart by their paths, and what still clashes is numbered."""
    counts = Counter(problem.name for reading in readings for problem in reading.problems)
    seen: Counter[str] = Counter()
    for reading in readings:
        for problem in (each for each in reading.problems if counts[each.name] > 1):
            path = PurePosixPath(reading.source)
            name = "/".join(path.parts[-2:]).lstrip("/") + problem.name.removeprefix(path.stem)
            while seen[name] or counts[name]:
                seen[base := name] += 1
                name = f"{base} ({seen[base]})"
            seen[name] += 1
            problem.name = name
