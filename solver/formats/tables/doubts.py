"""Whatever could change the plan and is not settled, with the option that settles it for each likely answer."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from solver.formats.grid import column_letter, first_few, is_value, quoted
from solver.formats.options import NO_COLUMN, flag
from solver.formats.tables.evidence import Evidence
from solver.formats.vocabulary import fold
from solver.model.problem import DOUBT

CURE = " To settle it, set "

_MOST_COLUMNS = 6


class Answer(NamedTuple):
    label: str
    option: str
    value: str
    cells: str = ""  # a few, to know the column by

    @property
    def flag(self) -> str:
        return f"{flag(self.option)} {self.value}"


class Doubt(NamedTuple):
    topic: str  # the same from one export to the next
    text: str
    answers: tuple[Answer, ...]  # the present reading first, if there is one

    @property
    def note(self) -> str:
        flags = (
            f'{flag(each.option)} "{each.value}"' if re.search(r"[^\w=,.-]", each.value) else each.flag
            for each in self.answers
        )
        return f"{DOUBT}{self.text}{CURE}{' or '.join(flags)}."


def reference(titles: list[str], index: int) -> str:
    """How an option names the column: by its header, which outlasts a new column, unless that is unclear."""
    title = titles[index]
    is_clear = len(title) > 2 and title != NO_COLUMN and not is_value(title) and not re.search(r'[=,"\[\]\n]|!$', title)
    return title if is_clear and [*map(fold, titles)].count(fold(title)) == 1 else f"#{index + 1}"


def column_doubt(role: str, text: str, titles: list[str], evidence: Evidence, columns: Sequence[int | None]) -> Doubt:
    """Which column has the role? None stands for no column."""

    def answer(index: int | None) -> Answer:
        if index is None:
            return Answer("None of them", "columns", f"{role}={NO_COLUMN}")
        cells = first_few([quoted(text, 24)[1:-1] for text in evidence.examples(index)])
        return Answer(
            titles[index] or f"Column {column_letter(index)}", "columns", f"{role}={reference(titles, index)}", cells
        )

    shown = [index for place, index in enumerate(dict.fromkeys(columns)) if place < _MOST_COLUMNS or index is None]
    return Doubt(role, text, tuple(map(answer, shown)))
