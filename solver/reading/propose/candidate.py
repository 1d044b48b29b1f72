"""A column that may get a role, and the kind of cells that it holds, judged from a sample of them."""

import functools
import re
from collections.abc import Sequence
from contextlib import suppress

from solver.formatting import Cell, cell_text, first_few, quoted
from solver.model.errors import InputError
from solver.model.values import caseless
from solver.reading.cells.dates import looks_like_date
from solver.reading.cells.numerals import amount_of, number_of, rough_value
from solver.reading.cells.vocabulary import is_firm, unit_named
from solver.reading.frames.frame import Field, Frame
from solver.reading.propose.headers import header_of
from solver.reading.roles import ROLES
from solver.reading.table import NO_VALUES, is_error

_SAMPLE = 200
_WEEK_CODE = re.compile(r"20\d\d[-./ ]?[WwKk]{1,2}\d\d?|20[1-9]\d-?(0[1-9]|[1-4]\d|5[0-3])")


class Candidate:
    """A column's header, its cells in the rows that count, and how it has been judged. A text names it by `str`."""

    def __init__(self, frame: Frame, field: Field) -> None:
        self._frame = frame
        self.field = field
        self.header = header_of(field.title)
        self.claim = ""  # the first role that its header suggests and its cells fit
        self.rank = 0  # of that claim
        self.offer = ""  # the role that it may well have, if it gets none
        self.is_settled = False  # nothing more is to be asked about it
        self.judge_by(field.cells)

    def __str__(self) -> str:
        return self.field.shown

    def judge_by(self, cells: Sequence[Cell]) -> None:
        """Takes these for its cells."""
        distinct = dict.fromkeys(cells)
        self.cells = cells
        self.filled = len(cells)
        for blank in distinct.keys() & NO_VALUES:
            del distinct[blank]
            self.filled -= cells.count(blank)
        self.distinct = list(distinct)
        self.is_unique = len(distinct) == self.filled
        self.sample = self.distinct[:: 1 + len(distinct) // _SAMPLE]
        self._kinds = list(map(kind_of, self.sample))

    @property
    def name(self) -> str:
        """How a mapping names it."""
        return self._frame.name_of(self.field)

    @property
    def texts(self) -> list[str]:
        """Its sample, as a person would type it."""
        return list(map(cell_text, self.sample))

    @property
    def figures(self) -> list[float]:
        """Its numbers, roughly."""
        return [figure for figure in map(rough_value, self.sample) if figure is not None]

    @property
    def bare_figures(self) -> list[float]:
        """Those without a per cent sign, with 0 for a cell that is no number."""
        return [rough_value(cell) or 0 for cell in self.sample if "%" not in str(cell)]

    @property
    def examples(self) -> str:
        """Its first different cells, for a message."""
        return first_few([quoted(cell, 24) for cell in self.distinct[:3]])

    def holds(self, *kinds: str) -> bool:
        """Tells whether at least half of its different cells are of these kinds. Errors do not count."""
        count = sum(map(self._kinds.count, kinds))
        return 0 < count >= (len(self.sample) - self._kinds.count("error")) / 2

    def has(self, kind: str) -> bool:
        """Tells whether any cell of the sample is of that kind."""
        return kind in self._kinds

    def holds_week_codes(self) -> bool:
        """Tells whether its cells are years with a week or a month, such as 202711."""
        codes = [cell for cell in self.sample if cell not in (0, "0")]
        return bool(codes) and all(_WEEK_CODE.fullmatch(cell_text(cell)) for cell in codes)

    def is_among(self, texts: set[str]) -> bool:
        """Tells whether each of its cells is one of these texts, which are in lower case."""
        return texts.issuperset(map(caseless, self.texts))

    def fits(self, role: str) -> bool:
        """Tells whether its cells could be those of a role."""
        match ROLES[role].holds:
            case "time":
                return self.holds("number", "length") and not self.holds_week_codes()
            case "moment":
                return self.holds("number", "length", "date") or self.holds_week_codes()
            case "number":
                return self.holds("number")
            case "share":
                return self.holds("number", "percent")
            case "marks":
                return 0 < sum(is_firm(cell) is not None for cell in self.sample) >= len(self.sample) / 2
            case "units":
                named = [unit_named(text) for text in self.texts if text.lower() not in ("m", "t")]  # metres, tonnes
                return all(named) and len(named) == len(self.sample) > 0
            case "names" if self.header.unit and self.holds("number"):  # mostly fractions are measures
                return sum(each % 1 > 0 for each in self.figures) <= len(self.sample) / 2
            case "names":
                return self.holds("text", "number", "length") and not self.holds("tick")
        return bool(self.sample)


def candidates_in(frame: Frame) -> list[Candidate]:
    """Returns a frame's columns, judged by all its rows."""
    return [Candidate(frame, each) for each in frame.fields]


@functools.lru_cache(maxsize=2**14)
def kind_of(cell: Cell) -> str:
    """Returns "number", "length", "percent", "date", "tick", "error" or "text"."""
    if looks_like_date(cell):
        return "date"
    if is_error(cell):
        return "error"
    with suppress(InputError):
        number_of(cell, "point")
        return "percent" if isinstance(cell, str) and cell.endswith("%") else "number"
    with suppress(InputError):
        amount_of(cell, "point")
        return "length"
    return "tick" if cell_text(cell).lower() in ("true", "false", "yes", "no") else "text"
