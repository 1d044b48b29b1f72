"""Finds a grid's header, and which column plays which role."""

import re
from dataclasses import dataclass, field

from solver.formats.cells.formula import Formula
from solver.formats.grid import HEAD_ROWS, WARNING, Cell, Row, cell_text, column_letter, is_error, is_value
from solver.formats.limits import MAX_COLUMNS
from solver.formats.meanings import (
    FAINT,
    HINTED,
    LIKELY,
    PROBABLE,
    SURE,
    is_measure,
    is_per_piece,
    meaning_of,
    says,
)
from solver.formats.options import NO_COLUMN, ReadOptions
from solver.formats.roles import BASIC_ROLES
from solver.formats.tables.headers.quantities import Counted, counted_columns, quantity_columns
from solver.formats.tables.layout import Titles
from solver.formats.vocabulary import HISTORY, any_of, fold, unit_named
from solver.model.errors import InputError

_NEEDED = ("duration", "due")
PLAIN = (SURE, LIKELY, PROBABLE)
_LENGTH = any_of("length")
_POSITION = re.compile(r"#?([1-9]\d{0,3})|([A-Za-z]{1,2})")


@dataclass
class Header:
    """A table's header row, and the column that each role has so far."""

    place: int  # among the grid's rows; -1 when the table has no header
    titles: list[str]
    roles: dict[str, int]
    notes: list[str] = field(default_factory=list)
    counted: Counted | None = None  # the columns from which durations could be worked out
    has_routings: bool = False  # each row takes its time from the first filled of the roles each, rate and once
    formula: Formula | None = None
    terms: dict[str, int] = field(default_factory=dict)  # the formula's columns
    # These three are for a wide table, which was combined from several.
    settled: dict[str, int | None] = field(default_factory=dict)  # roles that combining gave a column, or none
    reserved: set[int] = field(default_factory=set)  # columns that are never guessed at
    joined_from: int = MAX_COLUMNS  # the first column that is not the orders' own

    @property
    def work(self) -> int | None:
        """The column in which every job has a figure for its work."""
        if self.has_routings:
            return self.roles.get("quantity", self.roles.get("due"))
        if self.formula:
            return next(iter(self.terms.values()), self.roles.get("due"))
        return self.roles.get("duration", self.counted.columns["quantity"] if self.counted else None)


def header_place(head: list[Row], options: ReadOptions) -> int | None:
    """Returns the header's place among a text's first rows, by which its separator is chosen."""
    if header := find_named(head, options):
        return header.place
    if header := find_sideways(turned(head, HEAD_ROWS // 10), options):
        return min(header.work or 0, header.roles["due"])
    return None


def find_sideways(columns: list[Row], options: ReadOptions) -> Header | None:
    """Returns the header of a table that lies sideways. In duration=B, the B is never the name of a job."""
    named = (options.column_choices.get(role, "") for role in _NEEDED)
    if any(
        position_of(column) is not None and meaning_of(column).role != role
        for role, column in zip(_NEEDED, named, strict=True)
    ):
        return find_named(columns, options, letters_as_titles=False)
    return find_named(columns, options)


def turned(rows: list[Row], most: int | None = None) -> list[Row]:
    """Returns the columns as rows, for a table that lies sideways."""
    width = max((len(cells) for _, cells in rows), default=0)
    columns = range(width if most is None else min(width, most))
    return [(index + 1, [cells[index] if index < len(cells) else "" for _, cells in rows]) for index in columns]


def find_named(head: list[Row], options: ReadOptions, *, letters_as_titles: bool = True) -> Header | None:
    """Returns the first row that names both needed columns, by their meaning or as --columns spells them."""
    faint = further = None
    for letters_are_places in (False, True)[not letters_as_titles : 1 + bool(options.column_choices)]:
        for place, (_, cells) in enumerate(head):
            header = _read_titles(place, cells, options, letters_are_places)
            if header and any(
                meaning_of(header.titles[at]).is_further for at in (header.work or 0, header.roles["due"])
            ):
                further = further or header
            elif header and all(_is_plain(header, role, options) for role in _NEEDED):
                return header
            else:
                faint = faint or header  # "Date" and "Time" in a title block must not hide the real header
    return faint or further


def find_by_place(source: str, head: list[Row], options: ReadOptions) -> Header | None:
    """Returns a header by the places in --columns, or for bare rows of `p d` or `job p d`. Raises InputError."""
    roles = {role: position_of(column) for role, column in options.column_choices.items() if column != NO_COLUMN}
    needed = [roles.get("duration", roles.get("quantity")), roles.get("due")]
    if options.formula:
        needed[0] = position_of(options.formula.columns[0]) if options.formula.columns else needed[1]
    if (work := needed[0]) is not None and (due := needed[1]) is not None:
        is_job = (len(cells) > max(work, due) and (is_value(cells[work]) or is_value(cells[due])) for _, cells in head)
        first = next((place for place, found in enumerate(is_job) if found), len(head))
        width = max((len(cells) for _, cells in head), default=0)
        header = Header(-1, [""] * width, {})
        for place in reversed(range(first)):  # past a row of units, or jobs without figures
            above = head[place][1]
            if len(above) > max(work, due) and "" not in (above[work], above[due]):
                header = Header(place, [cell_text(cell) for cell in above], {})
                if not is_unit_row(above[work], above[due]):
                    break
        if not _assign(header, options, letters_are_places=True, by_place=True):
            raise InputError(
                f"{source}: --columns must name a different column for each role, from A to "
                f"{column_letter(max(len(header.titles), 1) - 1)} or by its header.",
                needs=["columns"],
            )
        return header if header.work is not None else None
    if roles or options.formula:
        return None

    rows = [cells for _, cells in head if not is_remark(cells) and len(cells) - cells.count("") > 1]
    filled = [index for index, cell in enumerate(rows[0]) if cell != ""] if rows else []
    if len(filled) not in (2, 3) or not all(is_value(rows[0][index]) for index in filled[-2:]):
        return None
    header = Header(-1, [""] * (filled[-1] + 1), dict(zip(("due", "duration", "job"), filled[::-1], strict=False)))
    if len(filled) == 2:
        header.notes.append("There is no header: each row was read as a duration, then a due date.")
        return header
    labels = [cell_text(cells[filled[0]]) for cells in rows if len(cells) > filled[0]]
    counts_up = any(labels == [str(first + step) for step in range(len(labels))] for first in (0, 1))
    if not counts_up and all(map(is_value, labels)):
        return None  # it could as well be duration, weight, due date
    header.notes.append(f"{WARNING}There is no header: the columns were read as job, duration, due date.")
    return header


def is_remark(cells: list[Cell]) -> bool:
    """Returns whether a row is a comment, or a setting such as RDD=0.2, in a file of bare rows."""
    return (
        isinstance(cells[0], str)
        and not is_error(cells[0])
        and bool(re.match(r"#|//|%|[A-Za-z]\w*\s*=", "".join(map(str, cells[:2]))))
    )


def is_unit_row(duration: Cell, due: Cell) -> bool:
    """Returns whether these cells of the two needed columns hold only units."""
    words = [cell_text(cell).strip("()[]") for cell in (duration, due)]
    return any(words) and all(unit_named(word) or not word.strip("-") for word in words)


def partly_read(cells: list[Cell], options: ReadOptions) -> Header:
    """Returns what a row would give as a header, though a needed column may be missing."""
    header = Header(0, [cell_text(cell) for cell in cells], {})
    _assign(header, options, letters_are_places=True)
    return header


def assign_roles(header: Header, options: ReadOptions) -> bool:
    """Gives out the roles in a wide table. Returns False if it lacks a column that an option names."""
    return _assign(header, options, letters_are_places=False, by_place=False)


def _read_titles(place: int, cells: list[Cell], options: ReadOptions, letters_are_places: bool) -> Header | None:
    if sum(not is_value(cell) for cell in cells if cell != "") < 2:
        return None
    header = Header(place, [cell_text(cell) for cell in cells], {})
    if not _assign(header, options, letters_are_places) or header.work is None or "due" not in header.roles:
        return None
    needed = {"duration" if "duration" in header.roles else "quantity": header.work, "due": header.roles["due"]}

    def is_named(role: str) -> bool:
        """By its title or its meaning. A letter fits any row."""
        column = options.column_choices.get(role)
        if role == "quantity" and header.formula:
            return any(titled(header.titles, term) is not None for term in header.terms)
        return column is None or (
            titled(header.titles, column) == needed[role] and not _is_place(header, column, letters_are_places)
        )

    is_header = not any(is_value(header.titles[index]) for index in needed.values())
    return header if is_header and any(map(is_named, needed)) else None


def _is_place(header: Header, column: str, letters_are_places: bool) -> bool:
    is_title = titled(header.titles, column) is not None and column.islower()
    return letters_are_places and position_of(column) is not None and not is_title


def _assign(header: Header, options: ReadOptions, letters_are_places: bool, *, by_place: bool = False) -> bool:
    """Gives out the roles: first as --columns says, then by meaning. False if --columns does not fit the row."""
    fits = True
    for role, column in options.column_choices.items():
        is_place = _is_place(header, column, letters_are_places) or (by_place and position_of(column) is not None)
        index = position_of(column) if is_place else titled(header.titles, column)
        if isinstance(header.titles, Titles):
            index = column_named(header.titles, column)
        if column == NO_COLUMN:
            continue
        if index is None or index >= len(header.titles) or _is_taken(header, role, index):
            fits = False
        else:
            header.roles[role] = index
    if options.formula:
        fits = take_formula(header, options.formula) and fits
    for role, settled in header.settled.items():
        if settled is not None and role not in options.column_choices and settled not in header.roles.values():
            header.roles[role] = settled
    titles = ["" if at in header.reserved else title for at, title in enumerate(header.titles)]
    for at in header.roles.values():
        titles[at] = header.titles[at]
    for role in (role for role in BASIC_ROLES if role not in options.column_choices and role not in header.roles):
        if role == "duration" and (header.formula or header.has_routings):
            continue
        among = titles if role in _NEEDED else titles[: header.joined_from]  # an item's name is no job's
        if claims := claims_to(role, among, {*header.roles.values(), *header.terms.values()}):
            header.roles[role] = claims[0][1]
    job = header.roles.get("job")
    if job is not None and "job" not in options.column_choices and not role_of(header, job, options):
        del header.roles["job"]
    if header.has_routings:
        header.roles.update(zip(["quantity"], quantity_columns(titles, header.roles, options), strict=False))
    elif not header.formula and "duration" not in header.settled:
        header.counted = counted_columns(titles, header.roles, options)
    if header.counted and options.takes("quantity", sure=header.counted.sure):
        header.roles = {role: index for role, index in header.roles.items() if role != "duration"}
        header.roles |= header.counted.columns
    return fits


def _is_taken(header: Header, role: str, index: int) -> bool:
    """A column of moulds may be both the tool and the family. No other column has two roles."""
    return any(at == index and {role, other} != {"tool", "family"} for other, at in header.roles.items())


def role_of(header: Header, index: int, options: ReadOptions) -> str | None:
    """Returns a header's role. A synonym counts if corrections are asked for, or if the table needs such words."""
    meaning = meaning_of(header.titles[index])
    needed = (header.roles[role] for role in _NEEDED if role in header.roles)
    counts = (
        not meaning.is_further or options.corrects or any(meaning_of(header.titles[at]).is_further for at in needed)
    )
    return meaning.role if counts else None


def take_formula(header: Header, formula: Formula) -> bool:
    """Finds the formula's columns, by header before letter. Returns False if the table lacks one."""
    found = {column: column_named(header.titles, column) for column in formula.columns}
    header.formula = formula
    header.terms = {column: at for column, at in found.items() if at is not None}
    return len(header.terms) == len(found)


def claims_to(role: str, titles: list[str], taken: set[int]) -> list[tuple[int, int]]:
    """Returns (−strength, index) for each column whose header suggests the role, the best first."""
    claims = sorted(
        (-meaning_of(title).strength, index)
        for index, title in enumerate(titles)
        if meaning_of(title).role == role and not is_value(title) and index not in taken
    )
    claims = [claim for claim in claims if not meaning_of(titles[claim[1]]).is_further] or claims
    planned = [claim for claim in claims if not says(titles[claim[1]], HISTORY)] if claims[1:] else claims
    if planned and planned != claims and -planned[0][0] in PLAIN:  # what was planned goes before what happened
        claims = planned + [(max(s, -HINTED), i) for s, i in claims if (s, i) not in planned]
    if role == "duration":
        claims = [
            (s, i)
            for s, i in claims
            if -s > HINTED or not (says(titles[i], _LENGTH) and is_measure(titles[i], tuple(titles)))
        ]
        whole = [claim for claim in claims if not is_per_piece(titles[claim[1]])]
        if whole and whole != claims and any(meaning_of(title).role == "quantity" for title in titles):
            return whole if -whole[0][0] >= PROBABLE or -claims[0][0] == FAINT else claims
    return claims


def _is_plain(header: Header, role: str, options: ReadOptions) -> bool:
    if role in options.column_choices or role not in header.roles:
        return True
    return meaning_of(header.titles[header.roles[role]]).strength in PLAIN


def titled(titles: list[str], column: str) -> int | None:
    """Returns the column with that header, in any letter case. In a wide table it may be written "Times.Setup"."""
    if column in titles:
        return titles.index(column)
    folded = fold(column)
    aliases = titles.aliases if isinstance(titles, Titles) else {}
    return next((index for index, title in enumerate(titles) if fold(title) == folded), aliases.get(folded))


def column_named(titles: list[str], column: str) -> int | None:
    """Returns the column with that header, or else the one with that letter or number."""
    index = titled(titles, column)
    index = position_of(column) if index is None else index
    return index if index is not None and index < len(titles) else None


def position_of(column: str) -> int | None:
    """Returns the index of the column that a letter or a number names, or None for any other text."""
    match = _POSITION.fullmatch(column)
    if not match:
        return None
    if match[1]:
        return int(match[1]) - 1
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(match[2].upper()))) - 1
