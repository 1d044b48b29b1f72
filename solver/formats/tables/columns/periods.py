"""Due dates like 202703, which stand for a month or a week of a year."""

from calendar import monthrange
from datetime import date, datetime

from solver.formats.cells.numerals import Amount
from solver.formats.grid import Row, quoted
from solver.formats.tables.doubts import Answer, Doubt
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError

_LABELS = {"numbers": "They are plain numbers", "months": "They are months", "weeks": "They are calendar weeks"}
_PERIODS = ("months", "weeks")


def period_ends(table: JobTable, rows: list[Row], dues: list[Amount], notes: list[str]) -> list[datetime | date] | None:
    """Returns the last day of each month or week, if --due-codes says so. Otherwise such numbers raise a doubt."""
    kind = table.options.due_codes
    if kind == "numbers" or table.is_export:
        return None
    index = table.roles["due"]
    example = quoted(rows[0][1][index])
    if not kind:
        fitting = [each for each in _PERIODS if all(_last_day(amount, each) for amount in dues)]
        if fitting and not table.unit_of("due"):
            text = f"Due dates like {example} were read as numbers, but could be {' or '.join(fitting)} of a year."
            answers = tuple(Answer(_LABELS[each], "due_codes", each) for each in ("numbers", *fitting))
            table.doubt(Doubt("due_codes", text, answers))
        return None
    days = [_last_day(amount, kind) for amount in dues]
    if (row := next((row for row, day in zip(rows, days, strict=True) if not day), None)) is not None:
        raise InputError(
            f"{table.cell_name(row, index)}: {quoted(row[1][index])} is no year with one of its {kind}. "
            "Write it like 202703, or leave out --due-codes.",
            needs=["due_codes"],
        )
    notes.append(f"Due dates like {example} were read as {kind}, and each job is due on the last day of its own.")
    return list(filter(None, days))


def _last_day(amount: Amount, kind: str) -> date | None:
    code, unit = amount[0]
    if unit or code % 1 or not 200_000 < code < 210_000:
        return None
    year, period = divmod(int(code), 100)
    try:
        if kind == "weeks":
            return date.fromisocalendar(year, period, 7)
        return date(year, period, monthrange(year, period)[1])
    except ValueError:
        return None
