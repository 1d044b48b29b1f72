"""Finds the keys of a join from the cells: the columns of two tables whose values match."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from solver.formats.cells.dates import looks_like_date
from solver.formats.cells.ticks import is_ticked
from solver.formats.grid import Cell, cell_text, is_value
from solver.formats.meanings import meaning_of
from solver.formats.tables.layout import Keys
from solver.formats.vocabulary import fold
from solver.model.plant.machines import spelling

Cells = Sequence[list[Cell]]

_SAMPLE = 2_000  # different values of each of our columns
_MOST_CANDIDATES = 4
_FIGURE_ROLES = ("duration", "due", "quantity", "each", "rate", "setup", "weight", "release")
_FRACTION = re.compile(r"-?\d+[.,]\d+")


class Candidate(NamedTuple):
    """A pair of columns whose values match. The fields are in the order in which they make it likely."""

    is_strong: bool  # small numbers under different headers match by chance
    is_telling: bool  # it has several values, and so tells rows apart
    covers: bool  # nearly all values of one side are found in the other
    values: int
    ours: int
    theirs: int


class Found(NamedTuple):
    """The likeliest keys, and the others that would join the tables in another way."""

    keys: Keys
    rivals: list[Keys]
    is_strong: bool


def exact_key(cell: Cell) -> str:
    """Returns the cell as a key in which letter case and spaces do not count."""
    return spelling(cell_text(cell))


def loose_key(cell: Cell) -> str:
    """Returns the cell as a key in which leading zeros, and 12.0 against 12, do not count either."""
    text = exact_key(cell)
    if text[:1].isdecimal():
        text = re.sub(r"^0+(?=\d)", "", re.sub(r"^(\d+)[.,]00?$", r"\1", text))
    return text


def find_keys(
    our_titles: list[str], ours: Cells, their_titles: list[str], theirs: Cells, among: list[int] | None
) -> Found | None:
    """Returns the keys that the cells show, or None if no two columns match. Ours may have to be `among` some."""
    found = [each for each in candidates(our_titles, ours, their_titles, theirs) if not among or each.ours in among]
    found = [each for each in found if each.is_strong] or found
    if not found:
        return None
    best = [(found[0].ours, found[0].theirs)]
    keys = best
    rivals = []
    for other in found[1:_MOST_CANDIDATES]:
        pair = (other.ours, other.theirs)
        if _is_implied(keys, pair, ours, theirs):
            continue
        rivals.append([pair])
        is_apart = all(pair[0] != mine and pair[1] != yours for mine, yours in keys)
        if is_apart and other.is_strong:
            both = [*keys, pair]
            rivals.append(both)
            if _matched(both, ours, theirs) == _matched(keys, ours, theirs):  # it narrows the matches, and loses no row
                keys = both
    return Found(keys, [each for each in (best, *rivals) if each != keys], found[0].is_strong)


def candidates(our_titles: list[str], ours: Cells, their_titles: list[str], theirs: Cells) -> list[Candidate]:
    """Returns the pairs of columns in which half the values of one side match, the likeliest first."""
    our_values = [_values(ours, at, _SAMPLE) for at in range(len(our_titles))]
    holders = defaultdict(list)
    for at, values in enumerate(our_values):
        for value in values:
            holders[value].append(at)
    found = []
    for other, title in enumerate(their_titles):
        values = _values(theirs, other, None)
        for at, count in Counter(at for value in values for at in holders.get(value, ())).items():
            share = max(count / len(our_values[at]), count / len(values) if count > 1 else 0)
            if share >= 0.5:
                is_strong = _is_strong(our_titles[at], title, our_values[at] & values)
                found.append(Candidate(is_strong, len(values) > 1, share >= 0.9, count, at, other))

    def rank(each: Candidate) -> tuple[object, ...]:
        is_alike = fold(our_titles[each.ours]) == fold(their_titles[each.theirs])
        return each.is_strong, each.is_telling, each.covers, each.values, is_alike, -each.ours

    return sorted(found, key=rank, reverse=True)


def _values(rows: Cells, index: int, most: int | None) -> set[str]:
    """Empty for a column that can be no key: one of dates or of ticks."""
    cells = [cell for cell in islice(dict.fromkeys(row[index] for row in rows), most) if cell != ""]
    if all(map(looks_like_date, cells[:5])) or all(
        is_ticked(cell) is not None and not is_value(cell) for cell in cells[:5]
    ):
        return set()
    return set(map(loose_key, cells))


def _is_strong(our_title: str, their_title: str, shared: set[str]) -> bool:
    if not all(is_value(value) and (value.isdecimal() or _FRACTION.fullmatch(value)) for value in shared):
        return True
    if any(meaning_of(title).role in _FIGURE_ROLES or meaning_of(title).unit for title in (our_title, their_title)):
        return False
    is_code = all(len(value) >= 4 and value.isdecimal() for value in shared)
    return is_code or (bool(our_title) and fold(our_title) == fold(their_title))


def _tuples(rows: Cells, columns: list[int]) -> set[tuple[str, ...]]:
    return {tuple(map(loose_key, cells)) for cells in {tuple(row[at] for at in columns) for row in rows}}


def _sides(keys: Keys, ours: Cells, theirs: Cells) -> tuple[set[tuple[str, ...]], set[tuple[str, ...]]]:
    return _tuples(ours, [at for at, _ in keys]), _tuples(theirs, [at for _, at in keys])


def _matched(keys: Keys, ours: Cells, theirs: Cells) -> int:
    known = _tuples(theirs, [at for _, at in keys])
    counts = Counter(tuple(row[at] for at, _ in keys) for row in ours)
    return sum(count for cells, count in counts.items() if tuple(map(loose_key, cells)) in known)


def _is_implied(keys: Keys, pair: tuple[int, int], ours: Cells, theirs: Cells) -> bool:
    """Whether all rows that match by the keys agree in this pair too, as an order's item does with its number."""
    mine, yours = _sides([*keys, pair], ours, theirs)
    matching = {each[:-1] for each in mine} & {each[:-1] for each in yours}
    return sum(each[:-1] in matching for each in mine | yours) == len(matching)
