"""How long each job takes, and in which unit."""

from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from solver.formats.cells.formula import Formula
from solver.formats.cells.numerals import CLOCK_FACE, Amount, without_pieces
from solver.formats.cells.text import has_value
from solver.formats.grid import WARNING, Cell, Row, cell_text, quoted
from solver.formats.meanings import pieces_per_figure, says
from solver.formats.options import ReadOptions
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import REMAINING, unit_named
from solver.model.errors import InputError
from solver.model.problem import MAX_TOTAL
from solver.model.quantities import Exact, counted, ratio
from solver.model.worktime import UNITS

NO_TIME: Amount = [(0, None)]
_DONE: Amount = [(0, None)]  # no work is left, so none is set up for
_EXAMPLES = 5
_LONG_LIST = 200
_WHAT = {"duration": "duration", "setup": "set-up time", "each": "time a piece", "wait": "wait", "once": "duration"}


class Work(NamedTuple):
    """The lengths, set-up times and waits of a table's rows, by their numbers."""

    lengths: dict[int, Amount]
    setups: dict[int, Amount]
    waits: dict[int, Amount]


def read_work(table: JobTable) -> Work:
    """Reads every row's work, and leaves out the rows that have none. Raises InputError for a missing option."""
    rows = table.rows
    if table.header.formula:
        lengths = _worked_out(table, rows, table.header.formula)
    elif table.header.has_routings:
        lengths = _routing_lengths(table, rows)
    elif "duration" in table.roles:
        lengths = _times(table, rows, "duration")
    elif "quantity" in table.roles:
        lengths = _counted_lengths(table, rows)
    else:
        assert table.header.counted
        (_, quantity), (role, pace) = table.header.counted.columns.items()
        raise InputError(
            f"{table.grid.source}: no duration column was recognised. {quoted(table.titles[pace])} is "
            f"{'a rate' if role == 'rate' else 'a time a piece'}, not a duration. "
            f"To work the durations out from it and {quoted(table.titles[quantity])}, add --use quantity.",
            needs=["use"],
        )
    setups, waits = (_times(table, rows, role) if role in table.roles else [] for role in ("setup", "wait"))
    if table.faults:
        return Work({}, {}, {})
    numbers = [number for number, _ in rows]
    work = Work(*(dict(zip(numbers, amounts, strict=False)) for amounts in (lengths, setups, waits)))
    maybe = (row for row, length in zip(rows, lengths, strict=True) if not length[0][0])
    setups_are_work = table.options.has_routes or "family" not in table.roles
    if idle := [row for row in maybe if _is_idle(work, row[0], setups_are_work=setups_are_work)]:
        table.notes.append(f"{WARNING}Left out {counted(len(idle), 'row')} with no work: {table.first_few(idle)}.")
        table.leave_out(idle, "no_work", lambda _: "No work: its duration is 0")
    return work


def coarsened(table: JobTable, work: Work, steps: int) -> Work:
    """Rounds the times to so many steps a unit, except those that this would change by over a thousandth."""

    def rounded(amount: Amount) -> Amount:
        return [(ratio(round(value * steps), steps) if value * steps > 500 else value, unit) for value, unit in amount]

    coarse = Work(*({number: rounded(amount) for number, amount in amounts.items()} for amounts in work))
    if changed := [
        row
        for row in table.rows
        if any(new.get(row[0]) != old.get(row[0]) for new, old in zip(coarse, work, strict=True))
    ]:
        table.notes.append(
            f"{WARNING}Times with long decimals were rounded to 1/{steps:,}, to keep the arithmetic exact: "
            f"{table.first_few(changed)}."
        )
    return coarse


def _is_idle(work: Work, number: int, *, setups_are_work: bool) -> bool:
    """On one machine with families, a set-up is only a cost of the job, and no work of its own."""
    setup = work.setups.get(number, []) if setups_are_work and work.lengths[number] is not _DONE else []
    return not any(value for value, _ in work.lengths[number] + setup + work.waits.get(number, []))


def _times(table: JobTable, rows: list[Row], role: str) -> list[Amount]:
    what = _WHAT[role]
    stated = table.unit_of(role)
    read = table.numbers.amount

    def parse(cell: Cell) -> Amount:
        if cell == "" or (role == "wait" and not has_value(cell)):
            if role in ("setup", "wait") or "wait" in table.roles:
                return NO_TIME
            merged = ", or merged with the one above" if table.grid.merged else ""
            raise InputError(f"the {what} is empty{merged}. Fill it in, or delete the row.")
        amount = read(cell)
        if amount[0][0].numerator <= 0 and sum(value for value, _ in amount) < 0:
            if role == "duration" and table.options.corrects and says(table.titles[table.roles[role]], REMAINING):
                return _DONE  # it has overrun its estimate
            raise InputError(f"the {what} {quoted(cell)} is below zero. Correct it, or delete the row.")
        has_two_parts = amount[0][1] == CLOCK_FACE and isinstance(cell, str) and cell.count(":") == 1
        if has_two_parts and stated in ("minutes", "seconds"):
            raise InputError(f"{quoted(cell)} could be hours or minutes. Write it as h:mm:ss, or as a number.")
        return amount

    # A long list has the same few times again and again.
    amounts = table.parsed(rows, role, lru_cache(4096, typed=True)(parse) if len(rows) > _LONG_LIST else parse)
    if stated and role != "duration":
        return [[(value, unit or stated) for value, unit in amount] for amount in amounts]
    if table.unit_column is None or stated:
        return amounts
    units = (unit_named(cell_text(cells[table.unit_column])) for _, cells in rows)
    return [
        amount if amount is _DONE else [(value, unit or own) for value, unit in amount]
        for amount, own in zip(amounts, units, strict=False)
    ]


def _worked_out(table: JobTable, rows: list[Row], formula: Formula) -> list[Amount]:
    unit = _formula_unit(table, formula)
    terms = table.header.terms
    lengths = list[Amount]()
    for row in rows:
        values = {column: _term(table, row, index) for column, index in terms.items()}
        try:
            value = 0 if table.faults and table.faults[-1][0] == row[0] else formula.value(values)
        except ZeroDivisionError:
            table.fault(row, None, "the formula divides by zero here. Correct the row, or leave it out.", ["duration"])
            value = 0
        if value >= MAX_TOTAL:
            problem = "the formula's result is above 10^18 here. Correct the formula or the row."
            table.fault(row, None, problem, ["duration"])
            value = 0
        value = max(value, 0)
        lengths.append([(value, unit)] if value > 0 else _DONE)
        if len(lengths) <= _EXAMPLES and not table.faults:
            table.worked_out.append(
                f"{table.job_of(row) or table.row_name(row[0])}: {float(value):g} {unit or ''}".strip()
            )
    return to_whole_seconds(table, rows, lengths)


def _formula_unit(table: JobTable, formula: Formula) -> str | None:
    """A number in it, like 60, may turn its columns' unit into any other."""
    units = {table.units.get(index) for index in table.header.terms.values()} - {None}
    own = units.pop() if len(units) == 1 and formula.numbers <= {0, 1} else None
    chosen = table.options.unit
    if not own or (chosen and table.options.formula):
        return unit_named(chosen or "")
    table.notes.append(f"The formula's results were read as {own}.")
    return own


def _term(table: JobTable, row: Row, index: int) -> Exact:
    if (cell := row[1][index]) == "":
        return 0
    try:
        (value, unit), *more = table.numbers.amount(without_pieces(cell))
        if not unit and not more:
            return value
    except InputError as error:
        if error.needs:
            table.fault(row, index, str(error), error.needs)
            return 0
    if not table.refuse_errors([row], index):
        table.fault(
            row, index, f"the formula needs a plain number, not {quoted(cell)}. Correct the cell.", ["duration"]
        )
    return 0


def _quantities(table: JobTable, rows: list[Row]) -> list[Exact]:
    """Returns each row's number of pieces, which is 1 without a column of quantities."""
    if "quantity" not in table.roles:
        table.notes.append(
            f"{WARNING}No quantity was recognised, so each order is for one piece. If that is wrong, set --columns."
        )
        return [1] * len(rows)
    return table.parsed(rows, "quantity", lambda cell: count_in(table, cell, "quantity"))


def _counted_lengths(table: JobTable, rows: list[Row]) -> list[Amount]:
    quantities = _quantities(table, rows)
    if table.faults:
        return []
    busy = [row for row, quantity in zip(rows, quantities, strict=True) if quantity]  # the others need no pace
    paces = iter(_times(table, busy, "each") if "each" in table.roles else _times_by_rate(table, busy))
    if table.faults:
        return []
    if "each" in table.roles and (many := pieces_per_figure(table.titles[table.roles["each"]])) > 1:
        table.notes.append(f"{table.named(table.roles['each'])} is the time for {many:,} pieces.")
        quantities = [ratio(1, many) * count for count in quantities]
    if "crew" in table.roles:
        crews = iter(table.parsed(busy, "crew", lambda cell: _crew(table, cell)))
        quantities = [count and Fraction(count, next(crews, 1)) for count in quantities]
    lengths = [[(count * value, unit) for value, unit in next(paces)] if count else NO_TIME for count in quantities]
    return to_whole_seconds(table, rows, lengths)


def _routing_lengths(table: JobTable, rows: list[Row]) -> list[Amount]:
    """Gives each step the first that it has of a time a piece, a rate, and a time for the whole order."""
    counts = dict(zip((number for number, _ in rows), _quantities(table, rows), strict=False))
    lengths: dict[int, Amount] = {}
    timeless = rows
    roles = [role for role in ("each", "rate", "once") if role in table.roles]
    if not roles:
        raise InputError(
            f"{table.grid.source}: no column of the routings is left to give the steps' times. Name one, as in "
            "--columns each=… for a time a piece, rate=… or duration=…",
            needs=["columns"],
        )
    for role in roles:
        index = table.roles[role]
        timed = [row for row in timeless if row[1][index] != ""]
        timeless = [row for row in timeless if row[1][index] == ""]
        paces = _times_by_rate(table, timed) if role == "rate" else _times(table, timed, role)
        share = ratio(1, pieces_per_figure(table.titles[index]) if role == "each" else 1)
        for (number, _), pace in zip(timed, paces, strict=False):
            count = 1 if role == "once" else share * counts.get(number, 0)
            lengths[number] = [(count * value, unit) for value, unit in pace]
    for row in timeless:
        if "wait" not in table.roles or row[1][table.roles["wait"]] == "":
            table.fault(row, table.roles[roles[0]], "the step has no time. Fill one in, or write 0.")
    return to_whole_seconds(table, rows, [lengths.get(number, NO_TIME) for number, _ in rows])


def to_whole_seconds(table: JobTable, rows: list[Row], lengths: list[Amount]) -> list[Amount]:
    """Rounds to a whole second those of the worked-out lengths that have endless decimals, with a note."""
    rounded = []
    week = table.options.week
    for place, ((value, unit), *_) in enumerate(lengths):
        if unit in UNITS and 10**9 % (seconds := value * week.seconds_in(unit)).denominator:
            lengths[place] = [(ratio(max(1, round(seconds)), week.seconds_in(unit)), unit)]
            rounded.append(rows[place])
    if rounded:
        table.notes.append(
            f"Rounded {counted(len(rounded), 'duration')} to a whole second: {table.first_few(rounded)}."
        )
    return lengths


def _times_by_rate(table: JobTable, rows: list[Row]) -> list[Amount]:
    def parse(cell: Cell) -> Amount:
        figure, _, period = cell_text(cell).partition("/")  # 200 pcs/h
        unit = unit_named(period) if period else table.unit_of("rate") or unit_named(table.options.unit or "")
        if not (rate := count_in(table, figure.strip() if period else cell, "rate")):
            raise InputError("a rate of 0 would never finish the job. Correct it, or delete the row.")
        if not unit:
            raise InputError("the rate names no unit of time. Say which, as in --unit hours.", needs=["unit"])
        return [(1 / Fraction(rate), unit)]

    return table.parsed(rows, "rate", parse)


def _crew(table: JobTable, cell: Cell) -> Exact:
    if not (people := count_in(table, cell, "crew")):
        raise InputError("a crew of 0 would never finish the job. Correct it, or delete the row.")
    return people


def count_in(table: JobTable, cell: Cell, what: str) -> Exact:
    """Returns the number of pieces or people in a cell. Raises InputError, which calls it `what`."""
    if cell == "":
        raise InputError(f"the {what} is empty. Fill it in, or delete the row.")
    (value, unit), *more = table.numbers.amount(without_pieces(cell))
    if unit or more or value < 0:
        raise InputError(f"the {what} {quoted(cell)} is not a count. Write a number, 0 or more.")
    return value


def choose_unit(
    table: JobTable, lengths: list[Amount], offsets: list[Amount], options: ReadOptions, notes: list[str]
) -> str | None:
    """Returns the problem's unit: that of the durations' header, of --unit, or else the commonest in the cells."""
    chosen = unit_named(options.unit or "")
    written = Counter(amount[0][1] for amount in lengths if amount[0][0] or amount[1:])
    if CLOCK_FACE in written:
        notes.append("Durations like 1:30 were read as hours and minutes.")
        written["hours"] += written.pop(CLOCK_FACE)
    has_bare = written.pop(None, 0) > 0
    if stated := table.unit_of("duration") or unit_named(table.grid.unit):
        if chosen and chosen != stated:
            notes.append(f"{WARNING}The file gives durations in {stated}, so --unit {chosen} is not used.")
        return stated
    if chosen:
        return chosen
    if has_bare and len(written) > 1:
        raise InputError(
            f"{table.place_of('duration' if 'duration' in table.roles else 'each')}: some durations have no "
            "unit, and the "
            "others have several. Give the missing one, as in --unit hours.",
            needs=["unit"],
        )
    for_dues = table.unit_of("due") or next((unit for amount in offsets for _, unit in amount if unit), None)
    unit = written.most_common(1)[0][0] if written else ("hours" if for_dues == CLOCK_FACE else for_dues)
    if unit and has_bare and (written or offsets):
        notes.append(f"{WARNING}Durations without a unit were read as {unit}. If that is wrong, set --unit.")
    return unit if written or offsets else None
