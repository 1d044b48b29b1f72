"""Leaves out finished, cancelled and hidden rows."""

from collections import Counter, defaultdict
from itertools import pairwise

from solver.formats.grid import WARNING, Cell, Row, cell_text, first_few, quoted
from solver.formats.meanings import meaning_of, says
from solver.formats.options import NO_COLUMN
from solver.formats.roles import ROLES
from solver.formats.tables.choosing.amounts import have_nothing_left
from solver.formats.tables.choosing.proposals import warn_unused
from solver.formats.tables.choosing.routes import varies_within_operations
from solver.formats.tables.choosing.selection import tested_column
from solver.formats.tables.choosing.status import is_about_the_job, says_what_is_finished, standings
from solver.formats.tables.doubts import Answer, Doubt, reference
from solver.formats.tables.table import JobTable, Proposal
from solver.formats.vocabulary import HISTORY, any_of
from solver.model.quantities import counted
from solver.model.values import step_key

_MANY = 0.05  # of the rows
_MOST_ANSWERS = 6
_OF_SOMETHING_ELSE = any_of(r"material\w*, payment, invoice, po, purchase, drawing, design, tool\w*, quote, approval")


def leave_out_finished(table: JobTable) -> None:
    """Leaves out finished and hidden rows if --use asks for that, and else warns of them."""
    found = [at for at in table.headed("status") if not _is_a_plan(table, at)] or _by_cells(table)
    hidden = (
        []
        if table.sideways_rows or not table.grid.hidden_rows
        else [row for row in table.rows if row[0] in table.grid.hidden_rows]
    )
    if not found and not hidden:
        return
    table.found.add("open")
    plain = [index for index in found if "status" in table.roles or is_about_the_job(table.titles[index])]
    columns = plain or found[:1]
    sure = bool(plain or hidden)
    if hidden and not plain:
        columns = []
    taken = table.takes("open", sure=sure)
    table.consulted |= dict.fromkeys(columns if taken else (), "status")
    reasons = {number: "Hidden in the workbook" for number, _ in hidden}
    marking = []
    for index in columns:
        finished, words = _finished_by(table, index)
        unknown = ", ".join(sorted(quoted(word, 30) for word in words)[:20]) + ("…" if len(words) > 20 else "")
        reasons |= {
            number: f"{table.titles[index] or 'Status'}: {cell_text(cells[index])}" for number, cells in finished
        }
        marking += [table.titles[index]] if finished else []
        if taken and _is_in_doubt(table, index, words):
            _doubt_words(table, index, words)
        elif taken and unknown:
            table.notes.append(
                f"{WARNING}In {table.column_name(index)}, these count as open, since they are not known: {unknown}. "
                "To leave one out, set --where."
            )
        elif not taken and finished:
            warn_unused(table, "status", index, count=counted(len(finished), "row"))
        elif not taken and unknown and index in plain:
            table.unused.append(table.titles[index])
            table.notes.append(
                f"{WARNING}The status in {table.column_name(index)} is not used, and its words are not known: "
                f"{unknown}. To leave rows out, set --where. To check for finished ones, add --use open."
            )
    if hidden and not taken:
        table.unused.append("the hiding of rows")
        table.notes.append(
            f"{WARNING}The workbook has {counted(len(hidden), 'hidden row')}, planned with the others: "
            f"{table.first_few(hidden)}. To leave such rows out, add --use open."
        )
    if reasons:
        kind = "hidden" if not marking else "finished, cancelled or hidden" if hidden else "finished or cancelled"
        count = counted(len(reasons), f"{kind} row")
        table.proposals.append(Proposal("open", ROLES["status"].proposal.format(count=count), sure, taken))
    if taken:
        rows = [row for row in table.rows if row[0] in reasons]
        table.finished = {number for number, _ in rows}
        table.notes += [f"Left out {count}: {table.first_few(rows)}."] if rows else []
        table.leave_out(rows, "finished", lambda row: reasons[row[0]])
        for index in columns:
            table.refuse_errors(table.rows, index)


def _is_a_plan(table: JobTable, index: int) -> bool:
    """Work cannot have been completed after the start."""
    start = table.start_day
    if table.is_given("status") or not start or says(table.titles[index], HISTORY):
        return False
    days = [day for day in table.evidence.days(index) or () if day]
    if is_plan := sum(day > start for day in days) > _MANY * len(days):
        table.notes.append(
            f"The dates in {table.named(index)} lie ahead, so they are a plan, and mark nothing as finished."
        )
    return is_plan


def _by_cells(table: JobTable) -> list[int]:
    found = [
        at
        for at in ([] if table.is_given("status") else table.free_columns)
        if meaning_of(table.titles[at]).role is None
        and len(words := table.evidence.distinct(at)) < 20
        and says_what_is_finished(words)
        and not says(table.titles[at], _OF_SOMETHING_ELSE)
        and not varies_within_operations(table, at)
    ]
    if found and table.options.corrects and table.takes("open", sure=True):
        table.doubt_column(
            "status", f"{table.named(found[0])} looks like a status, and was taken for one.", [*found, None]
        )
        return found[:1]
    if found:
        table.doubt_column(
            "status", f"{table.named(found[0])} looks like a status, but all rows were planned.", [None, *found]
        )
    elif table.options.has_routes and not table.is_given("status"):
        for index in (
            at for at in table.free_columns if not meaning_of(table.titles[at]).role and _shows_progress(table, at)
        ):
            _doubt_words(
                table, index, Counter(cells[index] for _, cells in table.rows if cells[index] != ""), is_status=False
            )
    return []


def _shows_progress(table: JobTable, index: int) -> bool:
    """A few codes, which follow each other in one order along every route."""
    evidence = table.evidence
    step = table.roles.get("step")
    routes = defaultdict(list)
    if not 1 < len(evidence.distinct(index)) <= 3 or evidence.numbers(index) or index in _tested(table):
        return False
    steps = evidence.texts(step) if step is not None else [""] * len(evidence.rows)
    for job, label, code in zip(table.keys(evidence.rows, "job"), steps, evidence.texts(index), strict=True):
        routes[job].append((step_key(label) or (0, ""), code))
    ordered = (sorted(route, key=lambda pair: pair[0]) for route in routes.values())
    changes = {(old, new) for route in ordered for (_, old), (_, new) in pairwise(route) if old != new}
    is_code = all(len(code) <= 4 for code in evidence.distinct(index))
    return is_code and bool(changes) and not any((new, old) in changes for old, new in changes)


def _tested(table: JobTable) -> set[int | None]:
    return {tested_column(table, condition) for condition in table.options.conditions}


def _finished_by(table: JobTable, index: int) -> tuple[list[Row], Counter[Cell]]:
    """(rows, the words that are not known). A word means finished if just its rows have nothing left."""
    cells = [row[1][index] for row in table.rows]
    judged = standings(table.titles[index], set(cells))
    finished = {cell for cell, standing in judged.items() if standing.is_finished}
    unknown = Counter(cell for cell in cells if not judged[cell].is_known)
    for verdicts in have_nothing_left(table, table.rows) if unknown and table.options.corrects else ():
        done, begun = (
            {cell for cell, verdict in zip(cells, verdicts, strict=False) if verdict == it} for it in (True, False)
        )
        if begun and done & unknown.keys() and not done & begun:
            words = first_few(sorted(map(quoted, done & unknown.keys())))
            table.notes.append(
                f"In {table.named(index)}, {words} counts as finished: just those rows have nothing left."
            )
            finished = finished | (done & unknown.keys())
            unknown = Counter()
    return [row for row in table.rows if row[1][index] in finished], unknown


def _is_in_doubt(table: JobTable, index: int, unknown: Counter[Cell]) -> bool:
    differ = len(table.evidence.distinct(index)) > 1
    return (
        differ
        and unknown.total() > _MANY * len(table.rows)
        and index not in _tested(table)
        and not table.is_given("status")
    )


def _doubt_words(table: JobTable, index: int, unknown: Counter[Cell], *, is_status: bool = True) -> None:
    column = reference(table.titles, index)
    words = unknown.most_common(_MOST_ANSWERS)
    answers = [
        Answer(f"{cell_text(word)} is finished", "where", f"{column}!={cell_text(word)}", counted(count, "row"))
        for word, count in words
    ]
    text = f"In {table.named(index)}, these are not known, and count as open: {first_few(list(map(quoted, unknown)))}."
    text = (
        text
        if is_status
        else f"{table.named(index)} changes along each route as a status would, but all rows were planned."
    )
    all_open = Answer("All are open", "columns", f"status={column if is_status else NO_COLUMN}")
    table.doubt(Doubt(f"words of {column}", text, (all_open, *answers)))
