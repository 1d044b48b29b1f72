"""What kind of cells a column holds, judged from a sample of them."""

import functools
import re
from collections.abc import Sequence
from functools import cached_property

from solver.formatting import Cell, cell_text, first_few, quoted
from solver.model.errors import InputError
from solver.model.values import caseless
from solver.reading.cells.dates import looks_like_date
from solver.reading.cells.numerals import amount_of, number_of, rough_value
from solver.reading.cells.vocabulary import is_firm, unit_named
from solver.reading.frames.frame import Field
from solver.reading.propose.headers import header_of
from solver.reading.roles import Holds
from solver.reading.table import NO_VALUES, is_error

_SAMPLE = 200
_WEEK_CODE = re.compile(r"20\d\d[-./ ]?[WwKk]{1,2}\d\d?|20[1-9]\d-?(0[1-9]|[1-4]\d|5[0-3])")


class Evidence:
    """A column in the rows that count: its header, and the cells that are filled."""

    def __init__(self, field: Field, rows: Sequence[int]) -> None:
        self.field = field
        self.header = header_of(field.title)
        cells = field.cells
        self.cells = cells if len(rows) == len(cells) else [cells[row] for row in rows]
        distinct = dict.fromkeys(self.cells)
        self._blanks = [cell for cell in NO_VALUES if cell in distinct]
        for blank in self._blanks:
            del distinct[blank]
        self.distinct = list(distinct)
        self.sample = self.distinct[:: 1 + len(self.distinct) // _SAMPLE]
        self._kinds = list(map(kind_of, self.sample))

    def holds(self, *kinds: str) -> bool:
        """Tells whether at least half of its different cells are of these kinds. Errors do not count."""
        count = sum(map(self._kinds.count, kinds))
        return 0 < count >= (len(self.sample) - self._kinds.count("error")) / 2

    def has(self, kind: str) -> bool:
        """Tells whether any cell of the sample is of that kind."""
        return kind in self._kinds

    @cached_property
    def figures(self) -> list[float]:
        """Its numbers, roughly."""
        return [figure for figure in map(rough_value, self.sample) if figure is not None]

    @cached_property
    def filled(self) -> int:
        """How many of its cells are filled."""
        return len(self.cells) - sum(map(self.cells.count, self._blanks))

    @property
    def is_unique(self) -> bool:
        """Whether no two of its filled cells are alike."""
        return len(self.distinct) in (len(self.cells), self.filled)

    @property
    def holds_week_codes(self) -> bool:
        """Whether its cells are years with a week or a month, such as 202711."""
        codes = [cell for cell in self.sample if cell not in (0, "0")]
        return bool(codes) and all(_WEEK_CODE.fullmatch(cell_text(cell)) for cell in codes)

    @property
    def examples(self) -> str:
        """Its first different cells, for a message."""
        return first_few([quoted(cell, 24) for cell in self.distinct[:3]])

    def is_among(self, texts: set[str]) -> bool:
        """Tells whether each of its cells is one of these texts, which are in lower case."""
        return all(caseless(cell_text(cell)) in texts for cell in self.sample)

    def fits(self, holds: Holds) -> bool:
        """Tells whether its cells could be those of a role that holds this."""
        match holds:
            case "time":
                return self.holds("number", "length") and not self.holds_week_codes
            case "moment":
                return self.holds("number", "length", "date") or self.holds_week_codes
            case "number":
                return self.holds("number")
            case "share":
                return self.holds("number", "percent")
            case "marks":
                return 0 < sum(is_firm(cell) is not None for cell in self.sample) >= len(self.sample) / 2
            case "units":
                return bool(self.sample) and all(
                    unit_named(cell_text(cell)) and cell not in ("m", "M", "t", "T") for cell in self.sample
                )
            case "names":
                is_fractional = (
                    self.holds("number") and sum(each % 1 > 0 for each in self.figures) > len(self.sample) / 2
                )
                is_measured = is_fractional and self.header.unit
                return self.holds("text", "number", "length") and not is_measured and not self.holds("tick")
        return bool(self.sample)


@functools.lru_cache(maxsize=2**14)
def kind_of(cell: Cell) -> str:
    """Returns "number", "length", "percent", "date", "tick", "error" or "text"."""
    if looks_like_date(cell):
        return "date"
    if is_error(cell):
        return "error"
    try:
        number_of(cell, "point")
        return "percent" if isinstance(cell, str) and cell.endswith("%") else "number"
    except InputError:
        pass
    try:
        amount_of(cell, "point")
        return "length"
    except InputError:
        return "tick" if cell_text(cell).lower() in ("true", "false", "yes", "no") else "text"
