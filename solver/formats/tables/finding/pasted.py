"""A table pasted with single spaces, in which a header or a cell may be several words."""

import functools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from solver.formats.cells.dates import looks_like_date
from solver.formats.grid import Cell, Row, cell_text, is_value
from solver.formats.meanings import LIKELY, SURE, meaning_of
from solver.formats.vocabulary import unit_named

_MOST_WORDS = 30
_WORD = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])*|\S+")  # with the brackets after it

Needed = tuple[tuple[str, int], ...]  # the columns of the duration and the due date


def regroup_header(head: list[Row]) -> tuple[int, list[Cell]] | None:
    """Returns the place and titles of a header whose words fit the columns below it in only one way."""
    for place, (_, cells) in enumerate(head[:-1]):
        if len(cells) > 2 and all(isinstance(cell, str) and " " not in cell and not is_value(cell) for cell in cells):
            below = (cells for _, cells in joined(head[place + 1 :]) if any(map(is_value, cells)))
            widths = Counter(map(len, below))
            words = _WORD.findall(" ".join(map(cell_text, cells)))
            if widths and len(words) <= _MOST_WORDS and (titles := _best_split(words, widths.most_common(1)[0][0])):
                return None if titles == cells else (place, titles)
    return None


def joined(rows: Iterable[Row]) -> Iterator[Row]:
    """Puts a number together with its unit, and a date with its time."""
    for number, words in rows:
        cells: list[Cell] = []
        for word in map(cell_text, words):
            if cells and is_value(cells[-1]) and (unit_named(word) or _is_time_after(cells[-1], word)):
                cells[-1] = f"{cells[-1]} {word}"
            else:
                cells.append(word)
        yield number, cells


def _is_time_after(cell: Cell, word: str) -> bool:
    return (":" in word or word.lower() in ("am", "pm")) and looks_like_date(cell)


def _best_split(words: list[str], columns: int) -> list[Cell] | None:
    has_capitals = any(word[0].isupper() for word in words)

    def may_begin(place: int) -> bool:
        one = meaning_of(words[place - 1])
        both = meaning_of(" ".join(words[place - 1 : place + 1]))
        is_phrase = one.role == both.role and one.strength >= LIKELY and both.strength == SURE
        is_phrase = is_phrase and meaning_of(words[place]).strength < SURE
        return not is_phrase and not (has_capitals and words[place][0].islower() and len(words[place]) > 1)

    @functools.cache
    def splits(first: int, column: int, columns: int) -> dict[Needed, tuple[int, list[Cell]]]:
        if first == len(words) or column == columns:
            return {(): (0, [])} if (first, column) == (len(words), columns) else {}
        best: dict[Needed, tuple[int, list[Cell]]] = {}
        for stop in range(first + 1, len(words) + 1):
            if stop == len(words) or may_begin(stop):
                title = " ".join(words[first:stop])
                role, strength, *_ = meaning_of(title)
                for later, (score, titles) in splits(stop, column + 1, columns).items():
                    needed = ((role, column), *later) if role in ("duration", "due") else later
                    if len(dict(needed)) == len(needed) and score + strength > best.get(needed, (-1,))[0]:
                        best[needed] = score + strength, [title, *titles]
        return best

    def ranked(columns: int) -> list[tuple[int, list[Cell]]]:
        whole = (split for needed, split in splits(0, 0, columns).items() if len(needed) == 2)
        return sorted(whole, key=lambda split: -split[0])

    best, *rivals = ranked(columns) or [(0, [])]
    if columns != sum(word[0].isupper() for word in words) or not any(word[0].islower() for word in words):
        rivals += ranked(columns - 1)  # then a cell may be two words, and the rows' width proves nothing
    return best[1] if all(score < best[0] for score, _ in rivals) else None
