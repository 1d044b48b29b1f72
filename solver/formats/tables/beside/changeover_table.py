"""A from/to table of changeover times, as a matrix or as rows."""

from dataclasses import dataclass, field

from solver.formats.cells.numerals import Amount, NumberReader
from solver.formats.grid import Cell, Grid, Row, cell_text, column_letter, is_value, quoted
from solver.formats.meanings import meaning_of, says
from solver.formats.options import ReadOptions
from solver.formats.tables.beside.side_table import head_of
from solver.formats.vocabulary import any_of, fold
from solver.model.errors import InputError

_FROM = any_of(r"from, prev(ious)?, before, old, von, vor\w*, de, desde, из, с")
_TO = any_of("to, next, after, new, nach, zu, auf, à, vers, hacia, в, на")
_START = any_of("start, initial, begin(ning)?, anfang, début, inicio, начало")
_TITLE = any_of(r"change overs?, set ups?, \w*rüst\w*, changements?, réglages?, cambios?, \w*наладк\w+")
_NOTHING = ("", "-", "–", "—", "x", "X")


@dataclass
class ChangeoverTable:
    source: str
    name: str
    times: dict[tuple[str, str], Amount] = field(default_factory=dict)  # families in lower case
    notes: list[str] = field(default_factory=list)

    def between(self, families: list[str]) -> dict[tuple[str | None, str], Amount]:
        """The pairs that it has for these families. A row called "start" is the start, unless a family is called so."""
        spelt = {family.casefold(): family for family in families}
        return {
            (spelt.get(source), spelt[target]): time
            for (source, target), time in self.times.items()
            if target in spelt and (source in spelt or _START.fullmatch(fold(source).strip("()")))
        }


def is_changeover_sheet(grid: Grid) -> bool:
    """By its name, or by "from" and "to" in its header."""
    head = head_of(grid)
    place = _header_place(head)
    if place is None or any(
        meaning_of(cell_text(cell)).role == "due" and len(cell_text(cell)) > 1 for cell in head[place][1]
    ):
        return False
    titles = [cell_text(cell) for cell in head[place][1] if cell != ""]
    is_rows = _row_columns(head[place][1]) is not None and len(titles) == 3
    is_matrix = (
        len({*titles} & {next(cell_text(cell) for cell in cells if cell != "") for _, cells in head[place + 1 :]}) > 1
    )
    named = says(grid.part, _TITLE) or any(says(title, _TITLE) for title in titles)
    return (is_rows and named) or (is_matrix and (named or says(titles[0], _FROM)))


def read_changeovers(grid: Grid, options: ReadOptions) -> ChangeoverTable:
    """Raises InputError."""
    rows = list(grid.rows)
    if (place := _header_place(rows)) is None:
        raise InputError(
            f"{grid.source}: this is no changeover table. Write the header from,to,time and a row for each pair, or a "
            "matrix with the families before the change down the side and those after it along the top.",
            needs=["changeovers"],
        )
    header, body = (
        rows[place][1],
        [(number, cells + [""] * (len(rows[place][1]) - len(cells))) for number, cells in rows[place + 1 :]],
    )
    titles = [cell_text(cell) for _, cells in rows[:place] for cell in cells] + [grid.part]
    if columns := _row_columns(header):
        source, target, time = columns
        entries = [(number, time, cells[source], cells[target], cells[time]) for number, cells in body]
        titles.insert(0, cell_text(header[time]))
    else:
        side = min(next(index for index, cell in enumerate(cells) if cell != "") for _, cells in body)
        if any(cell != "" for _, cells in body for cell in cells[len(header) :]):
            header = [*[""] * (side + 1), *(cell for cell in header if cell != "")]  # pasted without its corner
        across = [index for index in range(side + 1, len(header)) if header[index] != ""]
        entries = [
            (number, index, cells[side], header[index], cells[index]) for number, cells in body for index in across
        ]
        titles.insert(0, cell_text(header[side]))
        if _is_turned(titles[0]):
            entries = [(number, index, target, source, time) for number, index, source, target, time in entries]
    unit = next((unit for title in titles if (unit := meaning_of(title.replace("/", " ")).unit)), None)
    numbers = NumberReader((entry[4] for entry in entries), options.decimal, grid.separator)
    table = ChangeoverTable(grid.source, grid.part, notes=numbers.notes)
    for number, index, before, after, cell in entries:
        if cell in _NOTHING:
            continue
        try:
            amount = [(value, own or unit) for value, own in numbers.amount(cell)]
            if any(value < 0 for value, _ in amount):
                raise InputError(f"{quoted(cell)} is below zero. Correct it.")
            if table.times.setdefault((cell_text(before).casefold(), cell_text(after).casefold()), amount) != amount:
                raise InputError(f"there is already another time from {quoted(before)} to {quoted(after)}. Keep one.")
        except InputError as error:
            raise InputError(
                f"{grid.source}, row {number}, column {column_letter(index)}: {error}",
                needs=[*error.needs, "changeovers"],
            ) from None
    return table


def _header_place(rows: list[Row]) -> int | None:
    wide = (place for place, (_, cells) in enumerate(rows[:-1]) if len(cells) - cells.count("") > 1)
    return next(wide, None)


def _row_columns(header: list[Cell]) -> tuple[int, int, int] | None:
    """(from, to, time)."""
    titles = {index: cell_text(cell) for index, cell in enumerate(header) if cell != "" and not is_value(cell)}
    source = next((index for index, title in titles.items() if says(title, _FROM) and not says(title, _TO)), None)
    target = next((index for index, title in titles.items() if says(title, _TO) and not says(title, _FROM)), None)
    others = [index for index in titles if index not in (source, target)]
    timed = [index for index in others if meaning_of(titles[index]).role in ("duration", "setup")] or others
    return (source, target, timed[0]) if source is not None and target is not None and len(timed) == 1 else None


def _is_turned(corner: str) -> bool:
    """A corner like "to/from" puts the families before the change along the top."""
    source, target = (pattern.search(fold(corner)) for pattern in (_FROM, _TO))
    return bool(source and target and target.start() < source.start())
