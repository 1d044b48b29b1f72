"""Finds a grid's header, and which column plays which role."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from solver.errors import InputError
from solver.formats.grid import HEAD_ROWS, WARNING, Cell, Row, cell_text, column_letter, is_value, quoted
from solver.formats.meanings import HINTED, LIKELY, meaning_of
from solver.formats.options import ReadOptions
from solver.formats.roles import COLUMN_ROLES
from solver.formats.vocabulary import fold

_NEEDED = ("duration", "due")
_POSITION = re.compile(r"#?([1-9]\d{0,3})|([A-Za-z]{1,2})")
_NO_COLUMN = "none"


@dataclass
class Header:
    place: int  # among the grid's rows; -1 when the table has no header
    titles: list[str]
    roles: dict[str, int]
    notes: list[str] = field(default_factory=list)
    tie: str = ""  # two columns with an equal claim, which the user must settle


def header_place(head: list[Row], options: ReadOptions) -> int | None:
    if header := find_named(head, options):
        return header.place
    if header := find_sideways(turned(head, HEAD_ROWS // 10), options):
        return min(header.roles["duration"], header.roles["due"])
    return None


def find_sideways(columns: list[Row], options: ReadOptions) -> Header | None:
    """In duration=B, the B is a column of an upright table, and never the name of a job."""
    named = (options.column_choices.get(role, "") for role in _NEEDED)
    if any(_is_letter(column) and meaning_of(column).role != role for role, column in zip(_NEEDED, named, strict=True)):
        header = find_named(columns, options, letters_as_titles=False)
    else:
        header = find_named(columns, options)
    return header


def turned(rows: list[Row], most: int | None = None) -> list[Row]:
    """Columns as rows, for a table that lies sideways."""
    width = max((len(cells) for _, cells in rows), default=0)
    columns = range(width if most is None else min(width, most))
    return [(index + 1, [cells[index] if index < len(cells) else "" for _, cells in rows]) for index in columns]


def find_named(head: list[Row], options: ReadOptions, *, letters_as_titles: bool = True) -> Header | None:
    """The first row that names both needed columns, by their meaning or as --columns spells them."""
    faint = None
    for letters_are_places in (False, True)[not letters_as_titles : 1 + bool(options.column_choices)]:
        for place, (_, cells) in enumerate(head):
            header = _read_titles(place, cells, options.column_choices, letters_are_places)
            if header and all(_is_plain(header, role, options) for role in _NEEDED):
                return header
            faint = faint or header  # "Date" and "Time" in a title block must not hide the real header
    return faint


def find_by_place(source: str, head: list[Row], options: ReadOptions) -> Header | None:
    """For headers that mean nothing to us, or none: the places in --columns, else rows of `p d` or `job p d`."""
    roles = {role: _position(column) for role, column in options.column_choices.items() if column != _NO_COLUMN}
    if roles.keys() >= set(_NEEDED) and None not in roles.values():
        chosen = {role: index for role, index in roles.items() if index is not None}
        needed = [chosen[role] for role in _NEEDED]
        width = max((len(cells) for _, cells in head), default=0)
        if max(chosen.values()) >= width or len(set(chosen.values())) < len(chosen):
            raise InputError(
                f"{source}: --columns must name a different column for each role, from A to "
                f"{column_letter(max(width, 1) - 1)}.",
                needs=["columns"],
            )
        is_job = (len(cells) > max(needed) and any(is_value(cells[i]) for i in needed) for _, cells in head)
        first = next((place for place, found in enumerate(is_job) if found), len(head))
        above = head[first - 1][1] if first else []
        if len(above) > max(needed) and all(above[index] != "" for index in needed):
            return Header(first - 1, [cell_text(cell) for cell in above], chosen)
        return Header(-1, [""] * width, chosen)
    if roles:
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
    """A comment, or a setting such as RDD=0.2, in a file of bare rows."""
    return isinstance(cells[0], str) and bool(re.match(r"#|//|%|[A-Za-z]\w*\s*=", "".join(map(str, cells[:2]))))


def likely_titles(head: list[Row]) -> list[str]:
    """What to offer as columns when none was recognised: the first of the widest rows."""
    widest = max((cells for _, cells in head), key=lambda cells: len(cells) - cells.count(""), default=[])
    return [cell_text(cell) for cell in widest]


def _read_titles(place: int, cells: list[Cell], choices: dict[str, str], letters_are_places: bool) -> Header | None:
    if sum(not is_value(cell) for cell in cells if cell != "") < 2:
        return None
    header = Header(place, [cell_text(cell) for cell in cells], {})
    titles, named = header.titles, False
    for role, column in choices.items():
        index = _titled(titles, column)
        if letters_are_places and _position(column) is not None and (index is None or not column.islower()):
            index = _position(column)
        else:
            named = named or (role in _NEEDED and index is not None)
        if column != _NO_COLUMN:
            if index is None or index >= len(titles) or index in header.roles.values():
                return None
            header.roles[role] = index

    for role in (role for role in COLUMN_ROLES if role not in choices):
        claims = sorted(_claims(header, role))
        if claims:
            header.roles[role] = claims[0][1]
            if role in _NEEDED:
                named = True
                _weigh_rivals(header, role, claims)
    if named and all(role in header.roles and not is_value(titles[header.roles[role]]) for role in _NEEDED):
        return header
    return None


def _claims(header: Header, role: str) -> Iterator[tuple[int, int]]:
    for index, title in enumerate(header.titles):
        if title and not is_value(title) and index not in header.roles.values() and meaning_of(title).role == role:
            yield -meaning_of(title).strength, index


def _weigh_rivals(header: Header, role: str, claims: list[tuple[int, int]]) -> None:
    what = "due date" if role == "due" else role
    (strength, index), title = claims[0], quoted(header.titles[claims[0][1]])
    cure = f"--columns {role}={column_letter(index)}"
    if claims[1:]:
        rival_strength, rival = claims[1][0], quoted(header.titles[claims[1][1]])
        if rival_strength == strength:
            header.tie = f"both {title} and {rival} could be the {what}. Choose one, as in {cure}."
        elif -rival_strength >= HINTED:
            header.notes.append(f"{WARNING}The {what} is {title}, not {rival}. If that is wrong, set --columns.")
    if -strength < LIKELY:
        header.notes.append(f"{WARNING}{title} was taken as the {what}. If that is wrong, set --columns.")


def _is_plain(header: Header, role: str, options: ReadOptions) -> bool:
    return role in options.column_choices or meaning_of(header.titles[header.roles[role]]).strength >= LIKELY


def _titled(titles: list[str], column: str) -> int | None:
    if column in titles:
        return titles.index(column)
    return next((index for index, title in enumerate(titles) if fold(title) == fold(column)), None)


def _is_letter(column: str) -> bool:
    return _position(column) is not None


def _position(column: str) -> int | None:
    match = _POSITION.fullmatch(column)
    if not match:
        return None
    if match[1]:
        return int(match[1]) - 1
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(match[2].upper()))) - 1
