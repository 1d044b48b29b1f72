"""Reads files of any supported kind, each with the tables that go with it. One bad file never stops the others."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

from solver.formatting import first_few, quoted, warning
from solver.model.collector import collector_paused
from solver.model.errors import InputError
from solver.model.problem import Problem
from solver.model.values import caseless
from solver.reading.beside import MOST_FILES_OF_A_PLANT, Beside
from solver.reading.building import build
from solver.reading.earlier import with_picked_sheets
from solver.reading.exported import exported_problems, is_export
from solver.reading.faults import Answer, Doubt, Fault, LeftOut, Refusal, fault_lines, faults_of
from solver.reading.frames import frame_of, widened
from solver.reading.frames.frame import Frame
from solver.reading.limits import Allowance
from solver.reading.load import load
from solver.reading.load.sources import File, Source, file_name, files_of
from solver.reading.mapping import Mapping
from solver.reading.options import Said
from solver.reading.propose import propose
from solver.reading.propose.headers import WEAK, header_of
from solver.reading.propose.keys import matching_columns
from solver.reading.propose.tables import table_uses
from solver.reading.roles import WORDS
from solver.reading.table import Table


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
        files = [file for source in sources for file in files_of(source, allowance)]
        lists = [file for file in files if file.content is not None]
        is_open = said.mapping.files is None and 1 < len(lists) <= MOST_FILES_OF_A_PLANT  # whether they belong together
        if said.mapping.files == "together" or (is_open and beside.are_one_plant(lists, said.mapping)):
            readings = [_read(lists, said, beside, allowance)] if lists else []
        else:
            readings = []
            for file in beside.lists_among(files, said.mapping):
                readings.append(_read([file], (by_source or {}).get(file.source, said), beside, allowance))
                if not (keeps_tables or said.today.asked or is_open):
                    readings[-1].forget_tables()
            readings = _asking_if_together(readings, said) if is_open else readings
    _refuse_slips(readings, said)
    _make_names_distinct(readings)
    return readings


def _read(files: Sequence[File], said: Said, beside: Beside, allowance: Allowance) -> Reading:
    reading = Reading(files[0].source)
    if files[0].content is None:
        return reading
    try:
        reading.tables = load(files, said.mapping.encoding, said.mapping.separator)
        allowance.check_instances(len(reading.tables), reading.source)
        if is_export(reading.tables):
            named = [("", each) for each in exported_problems(reading.tables, *said)]
        else:
            reading.tables, said = beside.with_named_tables(reading.tables, with_picked_sheets(said, reading.tables))
            named = _read_lists(reading, said)
        allowance.check_instances(len(named), reading.source)
    except InputError as error:
        reading.faults += faults_of(error)
        return reading
    allowance.instances -= len(named)
    stem = PurePosixPath(file_name(reading.source)).stem
    for part, problem in named:  # its sheet and its instance are in its name only where they tell it apart
        problem.name = "/".join(filter(None, (stem, part, problem.name if named[1:] else "")))
        reading.problems.append(problem)
    return reading


def _read_lists(reading: Reading, said: Said) -> list[tuple[str, Problem]]:
    """Reads each table of orders by itself, with all the other tables. Returns the problems, each with its sheet."""
    tables, given = reading.tables, said.mapping
    uses, missing = table_uses(tables, given, said.today.optional) if tables[1:] else ((), [])
    lists = {use.name: use for use in uses if use.kind == "orders" and not missing}
    reading.source = next((table.file for table in tables if table.name in [*lists][:1]), reading.source)
    if len(lists) < 2:
        reading.mapping, reading.doubts = propose(tables, given, said.today)
        problems, reading.left_out = ([], []) if reading.doubts else build(tables, reading.mapping, said.today)
        return [("", problem) for problem in problems]
    others = [table for table in tables if table.name not in lists]
    shared = tuple(use for use in given.tables if use.kind != "orders")
    named: list[tuple[str, Problem]] = []
    emptied: list[Fault] = []
    for table in (table for table in tables if table.name in lists):
        its_uses = (*shared, lists[table.name]) if given.uses_of("orders") else shared
        mapping, doubts = propose([table, *others], given.changed(tables=its_uses), said.today)
        if not reading.mapping or (doubts and not reading.doubts):
            shown = {use.name for use in mapping.tables}  # the other lists are to be shown too
            further = (use for use in lists.values() if use.name not in shown)
            reading.mapping = mapping.changed(tables=(*mapping.tables, *further))
        asked = [(each.kind, each.answers) for each in reading.doubts]
        new = (each for each in doubts if (each.kind, each.answers) not in asked)
        reading.doubts += [each._replace(text=f"In {quoted(table.name)}: {each.text}") for each in new]
        try:
            problems, left_out = ([], []) if doubts else build([table, *others], mapping, said.today)
            reading.left_out += [row._replace(place=f"{table.name}, {row.place}") for row in left_out]
            named += [(table.part, problem) for problem in problems]
        except Refusal as error:
            is_empty = all(fault.kind in ("empty", "nothing_left") for fault in error.faults)
            (emptied if is_empty else reading.faults).extend(error.faults)
    reading.faults += [] if named or reading.is_refused else emptied
    for _, problem in named:
        problem.notes += tuple(map(warning, fault_lines(emptied)))
    return [] if reading.doubts else named


def _asking_if_together(readings: list[Reading], said: Said) -> list[Reading]:
    """Files of which only one has due dates may be one plant's tables, given as if they were a batch."""
    loaded = [each for each in readings if each.tables]
    tables = [table for each in loaded for table in each.tables]
    lists = [each for each in loaded if not (each.doubts and each.mapping) or _has_due_dates(each.mapping)]
    if not len(loaded) > len(lists) == 1 or len({table.name for table in tables}) < len(tables):
        return readings
    try:
        mapping = propose(tables, *said)[0]
        orders, *others = (frame_of(tables, use) for use in mapping.tables)
    except InputError:
        return readings
    is_of_machines = any("machine" in header_of(title).suggests for frame in others for title in frame.titles[:1])
    has_keys = any(matching_columns(orders, frame, said.mapping) for frame in others)
    if not (is_of_machines or has_keys or mapping.uses_of("machines", "changeovers", "days_off")):
        return readings
    text = f"Do these files belong together: {first_few([quoted(each.source, 200) for each in loaded])}?"
    labels = {"together": "They are one plant's tables", "apart": "Each is a list of its own"}
    doubt = Doubt("files", text, tuple(Answer(label, "files", value) for value, label in labels.items()))
    return [Reading(lists[0].source, tables, mapping, doubts=[doubt]), *(each for each in readings if not each.tables)]


def _has_due_dates(mapping: Mapping) -> bool:
    return any(header_of(title).suggests.get("due", 0) > WEAK for use in mapping.tables for title in use.headers)


def _refuse_slips(readings: list[Reading], said: Said) -> None:
    """What an option names must be in some file, or a slip would pass for a plan."""
    today = said.today
    planned = [each for each in readings if not each.is_passed_over]
    if not (today.asked or today.first or today.locks) or not all(each.problems for each in planned):
        return
    jobs = {caseless(name) for each in planned for problem in each.problems for name in problem.names}
    steps = [("first", step) for step in today.first] + [("lock", lock.step) for lock in today.locks]
    slips = [
        (f"{quoted(name)} fits no column. Leave it out, or name the column.", option)
        for option, name in today.asked
        if not any(_has(each, option, name) for each in planned)
    ]
    slips += [
        (f"{quoted(step)} is no planned job. Check the name, and that its row is not left out.", option)
        for option, step in steps
        if not jobs & {caseless(step), caseless(step.rpartition("/")[0])}
    ]
    for each in planned if slips else ():
        each.problems = []
        each.faults += [Fault("slip", each.source, *slip) for slip in slips]


def _has(reading: Reading, option: str, name: str) -> bool:
    if not (mapping := reading.mapping) or not reading.frame:
        return True
    if option == "ignore":
        return bool(reading.frame.find(name)) or any(name in use.headers for use in mapping.tables)
    machines = mapping.uses_of("machines")
    has_speeds = any("speed" in use.columns for use in machines)
    elsewhere = {"quantity": mapping.formula, "machine": machines, "speed": has_speeds}
    suggested = {role for title in reading.frame.titles for role in header_of(title).suggests}
    return bool(elsewhere.get(name)) or any(mapping.column(role) or role in suggested for role in WORDS[name])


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
