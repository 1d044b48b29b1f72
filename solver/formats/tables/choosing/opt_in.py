"""The roles that no `--use all` turns on, and the columns that ask for something that Dueline does not plan.

Their words are kept apart from `meaning_of`, so a header means to the other roles what it has always meant.
"""

import functools
from collections.abc import Callable

from solver.formats.cells.dates import gives_date, looks_like_date
from solver.formats.cells.numerals import rough_value, without_percent, without_pieces
from solver.formats.cells.text import has_value
from solver.formats.cells.ticks import is_firm, is_ticked
from solver.formats.grid import WARNING, Cell, cell_text, column_letter, is_value, quoted
from solver.formats.meanings import meaning_of, says, spaced
from solver.formats.roles import ROLES
from solver.formats.tables.choosing.attributes import attribute_columns
from solver.formats.tables.choosing.proposals import Fit, values_in, warn_unused
from solver.formats.tables.choosing.resources import NEED_ROLES, can_hold_up, mark_resources, plain_needs
from solver.formats.tables.headers.quantities import quantity_columns
from solver.formats.tables.table import JobTable, Proposal
from solver.formats.vocabulary import NOT_PLANNED, any_of
from solver.model.values import caseless

_WORDS = {name: any_of(role.own_words) for name, role in ROLES.items() if role.own_words}
_OVERLAPS = ("overlap", "transfer")
_PLURAL = any_of("operators, workers, employees, technicians, tools, fixtures, opérateurs, operarios")
_SUCCESSOR = any_of(r"succ\w*, nachfolger\w*, sucesor\w*, blocks, blocking")


@functools.lru_cache(maxsize=4096)
def opt_in_role(header: str) -> str | None:
    """Returns the role of this kind whose words make up the header, leaving aside what it has in brackets."""
    text = spaced(header.partition("(")[0].partition("[")[0])
    return next((role for role, words in _WORDS.items() if words.fullmatch(text)), None)


def take_columns(table: JobTable) -> None:
    """Gives the roles that were asked for their columns, before a guess at another role can take them."""
    attribute_columns(table)
    for role in _WORDS:
        if ROLES[role].use in table.options.asked and (fits := _fitting_columns(table, role)):
            table.roles[role] = max(fits, key=fits.__getitem__)
            table.found.add(ROLES[role].use)
    if not table.options.has_routes and (
        overlaps := [table.roles.pop(role) for role in _OVERLAPS if role in table.roles]
    ):
        table.notes.append(
            f"{WARNING}{table.named(*overlaps)} counts only between the steps of routes. Add --use route."
        )


def propose_columns(table: JobTable) -> None:
    """Proposes each of these roles for which the table has a column, and warns of those that are not used."""
    mark_resources(table)
    if "transfer" in table.roles and (lots := quantity_columns(table.titles, table.roles, table.options)):
        table.read_by["lot"] = lots[0]
        table.found.add("quantity")
    _report_on_machine_table(table)
    if not any(map(opt_in_role, table.titles)) and not table.roles.keys() & _WORDS.keys():
        return
    for role in _WORDS:
        if fits := _fitting_columns(table, role):
            _propose(table, role, max(fits, key=fits.__getitem__), max(fits.values()))
        if role in NEED_ROLES and role in table.roles:
            _warn_of_further_needs(table, role)


def warn_of_what_is_not_planned(table: JobTable) -> None:
    """Warns of each filled column that asks for batches, split lots, longest waits, stock or set-up crews."""
    for index in table.spare_columns:
        what = next((what for what, words in NOT_PLANNED.items() if says(table.titles[index], words)), None)
        if what and any(has_value(cell) and cell not in (0, "0") for cell in values_in(table, index)):
            column = table.column_name(index)
            table.notes.append(
                f"{WARNING}{column[0].upper()}{column[1:]} looks like {what}, which Dueline does not plan. It is not "
                "used, so check the plan against it."
            )


def _report_on_machine_table(table: JobTable) -> None:
    if not (machines := table.beside.machines):
        return
    table.found.add("machine")  # a list that names none takes those of the table
    for doubt in machines.doubts:
        table.doubt(doubt)
    if machines.speed_title is not None:
        table.found.add("speed")
        text = f"Let each machine work at its speed in {quoted(machines.speed_title)}"
        table.proposals.append(Proposal("speed", text, True, "speed" in machines.roles))


def _propose(table: JobTable, role: str, index: int, fit: Fit) -> None:
    taken = role in table.roles
    use = ROLES[role].use
    table.found.add(use)
    if fit == Fit.IDLE or any(each.use == use for each in table.proposals):
        return
    if role in _OVERLAPS and not table.options.has_routes:
        return
    column = quoted(table.titles[index] or f"column {column_letter(index)}")
    table.proposals.append(Proposal(use, ROLES[role].proposal.format(column=column), fit == Fit.SURE, taken))
    if not taken and (role not in NEED_ROLES or can_hold_up(table, index, table.roles.get("machine"))):
        warn_unused(table, role, index)


def _warn_of_further_needs(table: JobTable, role: str) -> None:
    """A column that goes along with the one in use, like a tool's name beside its number, says nothing new."""
    used = table.evidence.texts(table.roles[role])
    for index in _headed(table, role):
        if table.evidence.distinct(index) and not table.evidence.is_constant_within(index, used):
            table.notes.append(
                f"{WARNING}The {role}s are in {table.named(table.roles[role])}, and {table.named(index)} is not used. "
                "To use both, put them into one cell: A + B if both are needed, or A|B if either will do."
            )


def _headed(table: JobTable, role: str) -> list[int]:
    """A column of moulds may give the families too."""
    shared = [table.roles["family"]] if role == "tool" and "family" in table.roles else []
    columns = {*table.spare_columns, *shared} - {table.roles.get(role)}
    return [at for at in sorted(columns) if opt_in_role(table.titles[at]) == role]


def _fitting_columns(table: JobTable, role: str) -> dict[int, Fit]:
    """A column that has the role already fits it, whatever its cells are."""
    if role in table.roles:
        index = table.roles[role]
        return {index: _FITS[role](table, index, values_in(table, index)) or Fit.DOUBTFUL}
    if table.is_given(role):
        return {}
    return {at: fit for at in _headed(table, role) if (fit := _FITS[role](table, at, values_in(table, at)))}


def _fit_need(table: JobTable, index: int, values: set[Cell]) -> Fit:
    """Never sure, since an export's operator is often just who last clocked in."""
    filled = [cell for cell in values if plain_needs(cell_text(cell))]
    if filled and says(table.titles[index], _PLURAL) and all(map(is_value, filled)):
        return Fit.NONE  # how many of them
    machine = (table.best_columns | table.roles).get("machine")
    return Fit.DOUBTFUL if filled and can_hold_up(table, index, machine) else Fit.IDLE


def _fit_overlap(table: JobTable, index: int, values: set[Cell]) -> Fit:
    """Many systems write 0 for no overlap, which here is the greatest."""
    are_percentages = "%" in table.titles[index]
    shares = set()
    for cell in filter(has_value, values):
        if (figure := rough_value(without_percent(cell))) is None:
            return Fit.DOUBTFUL
        shares.add(figure / 100 if "%" in cell_text(cell) or (are_percentages and figure > 1) else figure)
    if shares <= {0} or shares == {1}:
        return Fit.IDLE
    return Fit.SURE if all(0 < share <= 1 for share in shares) else Fit.DOUBTFUL


def _fit_transfer(table: JobTable, index: int, values: set[Cell]) -> Fit:
    """A time for moving the lot is a wait, and no batch."""
    pieces = {rough_value(without_pieces(cell)) for cell in values if has_value(cell)}
    if meaning_of(table.titles[index]).unit or (pieces and pieces <= {None}):
        return Fit.NONE
    if pieces <= {0}:
        return Fit.IDLE
    has_lots = any(at != index for at in quantity_columns(table.titles, table.roles, table.options))
    return Fit.SURE if has_lots and all(each is not None and each % 1 == 0 for each in pieces) else Fit.DOUBTFUL


def _fit_locked(table: JobTable, index: int, values: set[Cell]) -> Fit:
    """Ticks say that a step is locked, but not to when."""
    times = {
        cell
        for cell in values
        if gives_date(cell, table.start_day) and (is_value(cell) or is_ticked(cell) is not False)
    }
    if not times or values <= {0, "0"}:
        return Fit.IDLE
    if all(is_ticked(cell) is not None for cell in times) or not all(
        is_value(cell) or looks_like_date(cell) for cell in times
    ):
        return Fit.DOUBTFUL
    return Fit.SURE


def _fit_firm(table: JobTable, index: int, values: set[Cell]) -> Fit:
    """In some ERP systems every order that is not a mere suggestion is firm."""
    marks = set(map(is_firm, values))
    if None in marks:
        return Fit.DOUBTFUL if True in marks else Fit.NONE
    return Fit.SURE if len(marks) == 2 else Fit.DOUBTFUL if True in marks else Fit.IDLE


def _fit_before(table: JobTable, index: int, values: set[Cell]) -> Fit:
    """A parent is often an item or a customer's order, and counts only where it names a job of the list."""
    parents = {caseless(cell_text(cell)) for cell in values if has_value(cell)} - {"0"}
    if not parents:
        return Fit.IDLE
    if says(table.titles[index], _SUCCESSOR):  # a project plan gives each link from both of its ends
        return Fit.IDLE if table.headed("after") else Fit.SURE
    if "job" not in table.roles:
        return Fit.DOUBTFUL
    pairs = {(caseless(table.job_of(row)), caseless(cell_text(row[1][index]))) for row in table.all_rows}
    named = {parent for job, parent in pairs if parent != job} & {job for job, _ in pairs if job}
    if not named:
        return Fit.IDLE
    return Fit.SURE if 2 * len(named) >= len(parents) else Fit.DOUBTFUL


_FITS: dict[str, Callable[[JobTable, int, set[Cell]], Fit]] = {
    "tool": _fit_need,
    "operator": _fit_need,
    "overlap": _fit_overlap,
    "transfer": _fit_transfer,
    "locked": _fit_locked,
    "firm": _fit_firm,
    "before": _fit_before,
}
