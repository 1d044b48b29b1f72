"""A from/to table of changeover times, as a matrix or as rows, for all machines or for each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from solver.formats.cells.numerals import Amount, NumberReader
from solver.formats.cells.text import compose_cells
from solver.formats.grid import HEAD_ROWS, WARNING, Cell, Grid, Row, cell_text, column_letter, is_value, quoted
from solver.formats.meanings import MONEY, meaning_of, says, spaced
from solver.formats.options import ReadOptions
from solver.formats.tables.side_tables.machine_header import GROUP
from solver.formats.tables.side_tables.side_table import head_of, with_units
from solver.formats.vocabulary import any_of, fold
from solver.model.errors import InputError
from solver.model.plant.machines import spelling
from solver.model.values import caseless

_FROM = any_of(r"from, source, origin, predecessor, prev(ious)?, before, old, von, vor\w*, de, desde, da, из, с")
_TO = any_of("to, destination, target, successor, next, after, new, nach, zu, auf, à, vers, hacia, para, verso, в, на")
_START = any_of("start, initial, begin(ning)?, anfang, début, inicio, начало")
_TITLE = any_of(
    r"change overs?, set ups?, trocas?, attrezzaggi\w*, cambio, \w*rüst\w*, changements?, réglages?, cambios?, "
    r"\w*наладк\w+"
)
_MOST_TITLE_ROWS = 6
_NOTHING = ("", "-", "–", "—", "x", "X")
_YES = any_of("yes, y, true, x, ja, oui, sí, sim, да")
_NO = any_of("no, n, false, nein, non, não, нет")

Pairs = dict[tuple[str, str], Amount]  # by the families before and after, in lower case. From "" is the start


class Entry(NamedTuple):
    """One cell of the table that may hold a time."""

    row: int
    column: int
    machine: str
    source: Cell
    target: Cell
    time: Cell


@dataclass
class ChangeoverTable:
    """The times that hold for every machine, and those that hold only for one machine or group."""

    source: str
    name: str
    times: Pairs = field(default_factory=dict)
    by_machine: dict[str, Pairs] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)  # of the families that it changes to, by their lower case
    notes: list[str] = field(default_factory=list)
    has_marks: bool = False  # it says only whether a change takes time: 1 or 0

    @property
    def families(self) -> set[str]:
        """Every family that the table names, in lower case."""
        return {family for pairs in (self.times, *self.by_machine.values()) for pair in pairs for family in pair}

    @cached_property
    def for_all(self) -> Pairs | None:
        """All the times as one table, or None if some pair takes longer on one machine than on another."""
        merged: Pairs = {}
        for pairs in (self.times, *self.by_machine.values()):
            if any(merged.setdefault(pair, time) != time for pair, time in pairs.items()):
                return None
        return merged


def between(pairs: Pairs, families: Iterable[str]) -> dict[tuple[str | None, str], Amount]:
    """Returns the pairs of these families, in their spelling. From None is the start, unless a family is called so."""
    spelt = {caseless(family): family for family in families}
    return {
        (spelt.get(source), spelt[target]): time
        for (source, target), time in pairs.items()
        if target in spelt and (source in spelt or _is_start(source))
    }


def _is_start(label: str) -> bool:
    return not label or bool(_START.fullmatch(fold(label).strip("()")))


def is_changeover_sheet(grid: Grid) -> bool:
    """Tells whether a workbook's sheet is a changeover table, by its name or by "from" and "to" in its header."""
    head = head_of(grid)
    if (place := _header_place(head)) is None:
        return False
    titles, body = _cut(head, place)
    if any(meaning_of(title).role == "due" and len(title) > 1 for title in titles):
        return False
    titles = _without_machines(titles, body)[0]
    named = any(says(title, _TITLE) for title in (grid.part, *titles))
    side = _label_column(titles, body)
    is_rows = _row_columns(titles, body) is not None and sum(map(bool, titles)) <= 4
    is_matrix = len({*titles} & {cell_text(cells[side]) for _, cells in body} - {""}) > 1
    return (is_rows and named) or (is_matrix and (named or says(titles[side] or min(filter(None, titles)), _FROM)))


def holds_costs(grid: Grid) -> bool:
    """Tells whether the table's name or header speaks of money, and of no unit of time."""
    head = head_of(grid)
    texts = [grid.part, *(cell_text(cell) for _, cells in head[: (_header_place(head) or 0) + 1] for cell in cells)]
    return any(says(text, MONEY) or re.search("[$€£]", text) for text in texts) and not _unit_in(texts)


def read_changeovers(grid: Grid, options: ReadOptions) -> ChangeoverTable:
    """Reads a grid as a changeover table. Raises InputError, which names the row and the column."""
    rows = list(grid.rows)
    if (place := _header_place(rows)) is None:
        raise _no_changeover_table(grid)
    compose_cells(rows)
    table = ChangeoverTable(grid.source, grid.part)
    title, entries = _entries(*_cut(rows, place), grid.merged, table.notes)
    # A matrix names the same families along both its edges. A table of rows whose headers are unknown does not.
    sources = [caseless(cell_text(entry.source)) for entry in entries if entry.column == entries[0].column]
    is_matrix = len({entry.column for entry in entries}) > 1
    if (
        is_matrix
        and len(set(sources)) < len(sources)
        and not {caseless(cell_text(each.target)) for each in entries} & {*sources}
    ):
        raise _no_changeover_table(grid)
    unit = _unit_in([title, *(cell_text(cell) for _, cells in rows[:place] for cell in cells), grid.part])
    numbers = NumberReader((entry.time for entry in entries), options.decimal, grid.separator)
    marks = {fold(cell_text(cell)) for cell in {entry.time for entry in entries}} - set(_NOTHING[:-2])
    table.has_marks = any(map(_YES.fullmatch, marks)) and all(_YES.fullmatch(m) or _NO.fullmatch(m) for m in marks)
    pairs_of = {"": table.times}
    for entry in entries:
        if entry.time in _NOTHING and not table.has_marks:
            continue
        if (pairs := pairs_of.get(key := spelling(entry.machine))) is None:
            pairs = pairs_of[key] = table.by_machine[entry.machine] = {}
        try:
            _add(pairs, entry, _mark(entry.time) if table.has_marks else _time(entry.time, numbers, unit))
        except InputError as error:
            raise InputError(
                f"{grid.source}, row {entry.row}, column {column_letter(entry.column)}: {error}",
                needs=[*error.needs, "changeovers"],
            ) from None
    targets = dict.fromkeys(cell_text(entry.target) for entry in entries)
    table.spellings = {caseless(text): text for text in reversed(targets) if text and not _is_start(text)}
    table.notes += numbers.notes
    return table


def _no_changeover_table(grid: Grid) -> InputError:
    return InputError(
        f"{grid.source}: this is no changeover table. Write the header from,to,time and a row for each pair, with a "
        "column machine if the times differ by machine. Or write a matrix, with the families before the change down "
        "the side and those after it along the top.",
        needs=["changeovers"],
    )


def _mark(cell: Cell) -> Amount:
    return [(int(bool(_YES.fullmatch(fold(cell_text(cell))))), None)]


def _time(cell: Cell, numbers: NumberReader, unit: str | None) -> Amount:
    amount = [(value, own or unit) for value, own in numbers.amount(cell)]
    if any(value < 0 for value, _ in amount):
        raise InputError(f"{quoted(cell)} is below zero. Correct it.")
    return amount


def _add(pairs: Pairs, entry: Entry, time: Amount) -> None:
    source = cell_text(entry.source)
    if pairs.setdefault((caseless(source), caseless(cell_text(entry.target))), time) != time:
        origin = quoted(source) if source else "the start, which a blank stands for,"
        machine = f" on {quoted(entry.machine)}" if entry.machine else ""
        raise InputError(f"there is already another time from {origin} to {quoted(entry.target)}{machine}. Keep one.")


def _entries(
    titles: list[str], body: list[Row], merged: dict[int, dict[int, Cell]], notes: list[str]
) -> tuple[str, list[Entry]]:
    """Returns the header that may give the unit, and the cells that may hold times."""
    for number, cells in body if merged else ():
        for index, cell in merged.get(number, {}).items():
            if index < len(cells) and cells[index] == "":
                cells[index] = cell
    titles, machines = _without_machines(titles, body)
    if columns := _row_columns(titles, body):
        source, target, time = columns
        if not says(titles[source], _FROM) and not says(titles[target], _TO):
            notes.append(
                f"{WARNING}Changeovers were read as going from {quoted(titles[source])} to {quoted(titles[target])}."
            )
        if body[1:] and (with_unit := with_units(titles, body[0][1], target)):
            titles = with_unit
            body = body[1:]
        return titles[time], [
            Entry(number, time, machines.get(number, ""), cells[source], cells[target], cells[time])
            for number, cells in body
        ]
    side = _label_column(titles, body)
    if any(cell != "" for _, cells in body for cell in cells[len(titles) :]):
        titles = [*[""] * (side + 1), *filter(None, titles)]  # pasted without its corner
    labels = {caseless(cell_text(cells[side])) for _, cells in body}
    heads = {*map(caseless, titles)}
    across = [
        at
        for at, title in enumerate(titles)
        if title
        and at != side
        and (
            caseless(title) in labels
            or (at > side and not (labels & heads and len(body) > 1 and _holds_words(body, at)))
        )
    ]
    entries = [
        Entry(number, at, machines.get(number, ""), cells[side], titles[at], cells[at])
        for number, cells in body
        if cells[side] != ""  # such as a row of totals
        for at in across
    ]
    if _is_turned(titles[side]):
        entries = [entry._replace(source=entry.target, target=entry.source) for entry in entries]
    return titles[side], entries


def _without_machines(titles: list[str], body: list[Row]) -> tuple[list[str], dict[int, str]]:
    """Blanks the column of machines, if there is one. Returns the titles, and each row's machine by its number."""
    headed = (
        at
        for at, title in enumerate(titles)
        if (meaning_of(title).role == "machine" or GROUP.fullmatch(spaced(title)))
        and not (says(title, _FROM) and says(title, _TO))
    )
    heads = {*map(caseless, titles)}
    labels = {caseless(cell_text(cell)) for _, cells in body[:HEAD_ROWS] for cell in cells[:3]}
    index = next((at for at in headed if not _texts(body, at) & heads and caseless(titles[at]) not in labels), None)
    if index is None:
        return titles, {}
    machines = {number: cell_text(cells[index]) for number, cells in body}
    for _, cells in body:
        cells[index] = ""
    return [*titles[:index], "", *titles[index + 1 :]], machines


def _unit_in(titles: list[str]) -> str | None:
    return next((unit for title in titles if (unit := meaning_of(title.replace("/", " ")).unit)), None)


def _header_place(rows: list[Row]) -> int | None:
    """A row that says "from" and "to" in cells of their own goes before any wide title above it."""
    wide = [place for place, (_, cells) in enumerate(rows[:-1][:HEAD_ROWS]) if len(cells) - cells.count("") > 1]
    for place in wide[:_MOST_TITLE_ROWS]:
        texts = [spaced(cell_text(cell)) for cell in rows[place][1]]
        if not any(is_value(cell) for cell in rows[place][1]) and {"from", "to"} <= set(texts):
            return place
    return next(iter(wide), None)


def _cut(rows: list[Row], place: int) -> tuple[list[str], list[Row]]:
    titles = list(map(cell_text, rows[place][1]))
    return titles, [(number, cells + [""] * (len(titles) + 1 - len(cells))) for number, cells in rows[place + 1 :]]


def _texts(body: list[Row], index: int) -> set[str]:
    return {caseless(cell_text(cells[index])) for _, cells in body} - {""}


def _holds_words(body: list[Row], index: int) -> bool:
    texts = _texts(body, index)
    return bool(texts) and not any(is_value(each) or _YES.fullmatch(each) or _NO.fullmatch(each) for each in texts)


def _label_column(titles: list[str], body: list[Row]) -> int:
    """The one that names the families of the header again, or else the first."""
    heads = {*map(caseless, titles)}
    filled = [at for at in range(len(titles)) if _texts(body, at)]
    others = [at for at in filled[1:] if _holds_words(body, at)]
    return max([*filled[:1], *others], key=lambda at: len(heads & _texts(body, at)), default=0)


def _row_columns(titles: list[str], body: list[Row]) -> tuple[int, int, int] | None:
    """Returns the columns from, to and time: by their headers, or as the two columns that hold the same families."""
    headed = [at for at, title in enumerate(titles) if title and not is_value(title)]
    source = next((at for at in headed if says(titles[at], _FROM) and not says(titles[at], _TO)), None)
    target = next((at for at in headed if says(titles[at], _TO) and not says(titles[at], _FROM)), None)
    if source is None or target is None:
        texts = {at: _texts(body, at) for at in headed if _holds_words(body, at)}
        alike = (pair for pair in combinations(list(texts)[:6], 2) if len(texts[pair[0]] & texts[pair[1]]) > 1)
        if not (pair := next(alike, None)) or {*map(caseless, titles)} & texts[pair[0]]:
            return None
        source, target = pair[::-1] if source == pair[1] or target == pair[0] else pair
    others = [at for at in headed if at not in (source, target)]
    timed = [
        at for at in others if meaning_of(titles[at]).role in ("duration", "setup") and not says(titles[at], MONEY)
    ]
    timed = timed or [at for at in others if not others[1:] or not (_holds_words(body, at) or says(titles[at], MONEY))]
    return (source, target, timed[0]) if len(timed) == 1 else None


def _is_turned(corner: str) -> bool:
    """A corner like "to/from" puts the families before the change along the top."""
    source, target = (pattern.search(fold(corner)) for pattern in (_FROM, _TO))
    return bool(source and target and target.start() < source.start())
