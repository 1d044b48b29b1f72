"""Explains why no job table was found, with advice that fits the file."""

from collections import Counter
from collections.abc import Iterable

from solver.formats.cells.dates import looks_like_date
from solver.formats.grid import Grid, Row, column_letter, is_value, quoted
from solver.formats.meanings import meaning_of
from solver.formats.options import NO_COLUMN, ReadOptions
from solver.formats.tables.doubts import Doubt
from solver.formats.tables.headers.header import Header, partly_read
from solver.model.errors import InputError

_MOST_TITLES = 60
_WHAT = {"duration": "duration", "due": "due-date"}


class NoTable(InputError):
    """No job table was recognised. `titles` are the columns that the user could choose from."""

    def __init__(
        self,
        message: str,
        titles: list[str],
        has_figures: bool,
        *,
        is_tie: bool = False,
        doubts: Iterable[Doubt] = (),
        needs: Iterable[str] = (),
    ) -> None:
        super().__init__(message, needs=[*needs, *(["columns"] if titles[1:] else [])])
        self.titles, self.has_figures, self.is_tie = titles, has_figures, is_tie
        self.doubts = list(doubts)


def no_table(grid: Grid, head: list[Row], options: ReadOptions) -> NoTable:
    if not head:
        return NoTable(
            f"{grid.source}: it is empty. Add a header (job, duration, due) and a row for each job.", [], False
        )
    place = _likeliest_header(head)
    header = partly_read(head[place][1], options)
    is_bare = not grid.has_header and sum(is_value(title) for title in header.titles if title) > 1
    rows = head[place + (not is_bare) :]
    shown = f"Its {'first row is' if is_bare else 'headers are'} {listed(header.titles)}."
    has_figures = sum(any(is_value(cell) for cell in cells if cell != "") for _, cells in head) >= 2
    lost = [
        f"{role}={column}"
        for role, column in options.column_choices.items()
        if column != NO_COLUMN and role not in header.roles
    ]
    missing = [role for role, index in (("duration", header.work), ("due", header.roles.get("due"))) if index is None]
    if options.formula and (lacking := [each for each in options.formula.columns if each not in header.terms]):
        problem = (
            f"--duration names {quoted(lacking[0])}, which the table lacks. {shown} Use these headers, or letters."
        )
        return NoTable(f"{grid.source}: {problem}", header.titles, has_figures, needs=["duration"])
    if lost or not missing:
        problem = (
            f"--columns names {quoted(','.join(lost) or 'columns')}, which the table lacks. "
            f"{shown} Use these headers, or letters."
        )
    else:
        problem = f"no {' and no '.join(map(_WHAT.__getitem__, missing))} column was recognised. {shown} "
        problem += _advice(header, rows, missing, options)
    return NoTable(f"{grid.source}: {problem}", header.titles, has_figures)


def listed(titles: list[str]) -> str:
    named = [f"{column_letter(index)} {quoted(title, 40)}" for index, title in enumerate(titles) if title]
    return ", ".join(named[:_MOST_TITLES]) + (f" and {len(named) - _MOST_TITLES} more" if named[_MOST_TITLES:] else "")


def _likeliest_header(head: list[Row]) -> int:
    """The first row that is nearly as wide as most, since a title is narrower and a header may leave a cell blank."""
    widths = [len(cells) - cells.count("") for _, cells in head]
    usual = max(Counter(width for width in widths if width > 1).items(), key=lambda pair: pair[::-1], default=(1,))[0]
    wide = [place for place, width in enumerate(widths) if width >= max(min(2, usual), 0.6 * usual)]
    first_job = next((place for place in wide if any(is_value(cell) for cell in head[place][1] if cell != "")), None)
    above = [place for place in wide if first_job is None or place < first_job]
    return max(above, key=widths.__getitem__, default=wide[0])


def _advice(header: Header, rows: list[Row], missing: list[str], options: ReadOptions) -> str:
    numbers, dates = [], []
    for index, title in enumerate(header.titles):
        cells = [cells[index] for _, cells in rows if index < len(cells) and cells[index] != ""]
        if index not in header.roles.values() and meaning_of(title).role not in ("quantity", "rate", "weight"):
            if 2 * sum(map(looks_like_date, cells)) > len(cells):
                dates.append(index)
            elif 2 * sum(map(is_value, cells)) > len(cells):
                numbers.append(index)
    example = {}
    if "due" in missing and (dates or numbers):
        example["due"] = (dates or numbers).pop()
    if "duration" in missing and numbers:
        example["duration"] = numbers[-1]
    if any(role not in example for role in missing):
        if "duration" in missing and any(meaning_of(title).role in ("rate", "each") for title in header.titles):
            return "A rate or a time a piece is no duration. Add a column of quantities, or one of durations."
        return f"Add {'a column' if len(missing) == 1 else 'columns'} headed {' and '.join(map(quoted, missing))}."
    if len(missing) == 2 and "job" in header.roles and "job" not in options.column_choices:
        example["job"] = header.roles["job"]
    pairs = ",".join(f"{role}={column_letter(example[role])}" for role in ("job", *missing) if role in example)
    it = "it" if len(missing) == 1 else "them"
    return f"Head {it} {' and '.join(map(quoted, missing))}, or name {it}, as in --columns {pairs}."
