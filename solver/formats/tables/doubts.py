"""Whatever could change the plan and is not settled, with the option that settles it for each likely answer."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from solver.formats.grid import column_letter, first_few, is_value, quoted
from solver.formats.options import NO_COLUMN, flag
from solver.formats.tables.evidence import Evidence
from solver.formats.tables.layout import Titles, shown_titles
from solver.formats.vocabulary import fold
from solver.model.problem import DOUBT

CURE = " To settle it, set "

_MOST_SHOWN = 6  # of the answers, in a note
_UNCLEAR = re.compile(r'[=,"\[\]\n]|!$')


class Answer(NamedTuple):
    """One way to settle a doubt: a value for an option."""

    label: str
    option: str
    value: str
    cells: str = ""  # a few, to know the column by

    @property
    def flag(self) -> str:
        """The option as the command takes it, without quotation marks."""
        return f"{flag(self.option)} {self.value}"


class Doubt(NamedTuple):
    """An open question about a list, which could change its plan."""

    topic: str  # the same from one export to the next
    text: str
    answers: tuple[Answer, ...]  # the present reading first, if there is one
    others: tuple[Answer, ...] = ()  # in a doubt about a role: every other column, whose cells do not seem to fit

    @property
    def another(self) -> str | None:
        """The option that names another column, if the doubt is about a role."""
        is_about_a_role = self.answers and all(each.value.startswith(f"{self.topic}=") for each in self.answers)
        return f"{flag(self.answers[0].option)} {self.topic}=…" if is_about_a_role else None

    @property
    def cure(self) -> str:
        """The sentence that gives the options."""
        shown = [
            each
            for place, each in enumerate(self.answers)
            if place < _MOST_SHOWN or each.value.endswith(f"={NO_COLUMN}")
        ]
        flags = " or ".join(as_typed(each.option, each.value) for each in shown)
        return f"{CURE}{flags}{f', or name another column with {self.another}' if self.another else '.'}"

    @property
    def note(self) -> str:
        """The doubt as a note of a result."""
        return f"{DOUBT}{self.text}{self.cure}"


def as_typed(option: str, value: str) -> str:
    """Writes an option with its value, in quotation marks if a shell needs them."""
    return f'{flag(option)} "{value}"' if re.search(r"[^\w=,.-]", value) else f"{flag(option)} {value}"


def references(titles: list[str]) -> list[str]:
    """Returns how an option names each column: by its header, which outlasts a new column, unless that is unclear."""
    shown = shown_titles(titles)
    counts = Counter(map(fold, shown))
    return [
        title if counts[fold(title)] == 1 and _is_clear(title) else f"#{number}"
        for number, title in enumerate(shown, 1)
    ]


def reference(titles: list[str], index: int) -> str:
    """Returns how an option names that column."""
    return references(titles)[index]


def _is_clear(title: str) -> bool:
    return len(title) > 2 and title != NO_COLUMN and not is_value(title) and not _UNCLEAR.search(title)


def column_option(titles: list[str], roles: dict[str, int]) -> str:
    """Writes --columns for a message: with letters, but with headers for a wide table, whose letters no file shows."""
    name = partial(reference, titles) if isinstance(titles, Titles) else column_letter
    pairs = ",".join(f"{role}={name(index)}" for role, index in roles.items())
    return as_typed("columns", pairs)


def column_doubt(role: str, text: str, titles: list[str], evidence: Evidence, columns: Sequence[int | None]) -> Doubt:
    """Asks which column has the role. None stands for no column."""
    names = references(titles)

    def answer(index: int | None) -> Answer:
        if index is None:
            return Answer("None of them", "columns", f"{role}={NO_COLUMN}")
        cells = first_few([quoted(text, 24)[1:-1] for text in evidence.examples(index)])
        label = shown_titles(titles)[index] or f"Column {column_letter(index)}"
        return Answer(label, "columns", f"{role}={names[index]}", cells)

    others = (answer(at) for at in range(len(titles)) if at not in columns)
    return Doubt(role, text, tuple(map(answer, dict.fromkeys(columns))), tuple(each for each in others if each.cells))
