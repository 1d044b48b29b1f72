"""Reads a table of known optima."""

import re

from solver.formatting import cell_text, quoted
from solver.model.errors import InputError
from solver.model.quantities import as_plain
from solver.model.values import composed
from solver.reading.cells.numerals import number_of
from solver.reading.load import load
from solver.reading.table import is_value

_NAME = re.compile(r"(?i)instance|name|file|problem|id")
_VALUE = re.compile(r"(?i)opt(imum|imal)?|(best[ _-]?)?known([ _-]optimum)?|best|objective|value|total[ _]tardiness")
_CURE = 'Give it a column "instance" and a column "optimum".'


def read_optima(source: str, data: bytes) -> dict[str, float]:
    """Returns the optima by instance name. A table without known headers must have two columns. Raises InputError."""
    table = load([(source, data)])[0]
    if not table.rows:
        raise InputError(f"{source}: it is empty. {_CURE}")
    rows = table.rows
    if all(len(cells) == 1 for _, cells in rows):  # split by spaces
        rows = [(number, [*cell_text(cells[0]).rsplit(maxsplit=1)]) for number, cells in rows]
    header = list(map(cell_text, rows[0][1]))
    found = [[at for at, title in enumerate(header) if word.fullmatch(title)] for word in (_NAME, _VALUE)]
    if not (is_named := all(len(places) == 1 for places in found)) and len(header) != 2:
        raise InputError(f"{table.source}: it is not clear which columns hold the names and the optima. {_CURE}")
    [name_at], [value_at] = found if is_named else ([0], [1])
    rows = [(number, [*cells, *[""] * len(header)]) for number, cells in rows]
    optima = dict[str, float]()
    for number, cells in rows if is_value(rows[0][1][value_at]) else rows[1:]:
        name, cell = composed(cell_text(cells[name_at])), cells[value_at]
        place = f"{source}, {table.row_word} {number}"
        if cell == "":
            continue  # not known
        try:
            value = as_plain(number_of(cell, "comma" if table.separator == ";" else "point"))
        except InputError:
            raise InputError(f"{place}: {quoted(cell)} is not a number. Correct it, or leave the cell empty.") from None
        if value < 0 or not name:
            raise InputError(f"{place}: it needs an instance's name, and a plain number of 0 or more.")
        if optima.setdefault(name, value) != value:
            raise InputError(f"{place}: {quoted(name)} is listed twice, with different optima. Keep one.")
    if not optima:
        raise InputError(f"{source}: it lists no optimum. {_CURE}")
    return optima
