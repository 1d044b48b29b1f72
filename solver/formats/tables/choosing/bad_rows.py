"""Reads on past the rows that are at fault, to report all faults at once or to plan without those orders."""

from collections.abc import Callable
from copy import copy

from solver.formats.grid import WARNING, Row, quoted
from solver.formats.tables.table import Fault, JobTable
from solver.model.errors import InputError
from solver.model.problem import Problem
from solver.model.quantities import counted

_OF_ONE_ROW = frozenset(("duration", "unmatched", "join", "routings"))  # any other option would cure a whole column
_OF_THE_CLOCK = frozenset(("start", "unit", "date_order"))
_UNDONE = ("rows", "roles", "notes", "left_out", "proposals", "unused", "doubts", "worked_out", "machine_names")
_MOST_NAMED = 50
_MOST_REASONS = 3


def past_bad_rows(table: JobTable, build: Callable[[], list[Problem]]) -> list[Problem]:
    """Builds again without the orders that are at fault, until none is. Raises InputError, which lists every fault.

    It returns the problems despite such faults only with --bad-rows skip.
    """
    before = {name: copy(getattr(table, name)) for name in _UNDONE}
    faults: list[Fault] = []
    bad_rows: dict[int, str] = {}
    problems: list[Problem] = []
    error = None
    while True:
        faults += table.faults
        table.faults = []
        bad_rows = _rows_of_orders(table, before["rows"], faults) if faults else {}
        if faults and len(bad_rows) == len(before["rows"]):
            break
        if faults:
            _undo(table, before)
            _leave_out(table, bad_rows)
        problems, error = _attempt(table, build)
        if {fault.row for fault in table.faults} <= {fault.row for fault in faults}:
            break
    is_curable = len(bad_rows) < len(before["rows"]) and all(fault.needs <= _OF_ONE_ROW for fault in faults)
    if table.faults or (faults and not (is_curable and table.skips_bad_rows)):
        table.can_skip = is_curable and not table.faults
        table.faults += faults
        table.rows = before["rows"]
        table.left_out = before["left_out"]
        table.look_again()
        if error and not error.needs & _OF_THE_CLOCK:  # it may only follow from the rows that are missing
            error = None
    if error:
        raise error
    return problems


def _attempt(table: JobTable, build: Callable[[], list[Problem]]) -> tuple[list[Problem], InputError | None]:
    try:
        return build(), None
    except InputError as error:
        return [], error


def _undo(table: JobTable, before: dict[str, object]) -> None:
    for name, value in before.items():
        setattr(table, name, copy(value))
    table.header.roles = table.roles
    table.look_again()


def _rows_of_orders(table: JobTable, rows: list[Row], faults: list[Fault]) -> dict[int, str]:
    """Returns the number of each row whose order has a fault, with the first such fault."""
    texts = {fault.row: fault.text for fault in reversed(faults)}

    def orders_of(some: list[Row]) -> list[object]:
        pairs = zip(some, table.keys(some, "job"), strict=True)
        return [key if table.job_of(row) else table.own_number(row[0]) for row, key in pairs]

    bad = [row for row in reversed(table.all_rows) if row[0] in texts]
    reasons = {order: texts[row[0]] for order, row in zip(orders_of(bad), bad, strict=True)}
    return {row[0]: reasons[order] for row, order in zip(rows, orders_of(rows), strict=True) if order in reasons}


def _leave_out(table: JobTable, reasons: dict[int, str]) -> None:
    if not (rows := [row for row in table.rows if row[0] in reasons]):
        return
    names = list(dict.fromkeys(quoted(job) if (job := table.job_of(row)) else table.row_name(row[0]) for row in rows))
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    count = counted(len(names), "order")
    table.notes.append(f"{WARNING}Left out {count} for bad rows: {', '.join(names[:_MOST_NAMED])}{more}.")
    table.notes += list(dict.fromkeys(reasons.values()))[:_MOST_REASONS]
    table.unused.append(f"the {count} left out for bad rows")
    table.filtered |= {number for number, _ in rows}
    table.leave_out(rows, "bad_row", lambda row: reasons[row[0]].removeprefix(f"{table.grid.source}, "))
