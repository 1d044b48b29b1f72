"""Columns that would change the problem. Each is proposed, and taken only when the options ask for it."""

from collections.abc import Callable
from enum import IntEnum

from solver.formats.cells.dates import looks_like_date
from solver.formats.grid import WARNING, Cell, cell_text, column_letter, is_value, quoted
from solver.formats.meanings import HINTED, is_measure, is_per_piece, meaning_of, says, spaced
from solver.formats.roles import ROLES
from solver.formats.tables.doubts import column_option
from solver.formats.tables.table import JobTable, Proposal
from solver.formats.vocabulary import LINE, ORDER, SETUP_CREW, any_of
from solver.model.quantities import counted

PRIORITY = any_of(r"priorit\w+, prio, urgency, dringlichkeit, prioridad, приоритет")

_MACHINE_NOUNS = {"work centre": any_of("work cent(er|re)s?, work ctr, wc"), "line": LINE}
_CAPACITY = any_of(r"(\w+ )*(available|verfügbar\w*|disponib\w+)( (?!from|at|on|after|in|ab)\w+)*")
_NOT_A_RELEASE = any_of("finish, end, actual, by, num, no, number, version")


class Fit(IntEnum):
    """How well a column's cells suit the role that its header suggests."""

    NONE = 0  # the cells show that it is something else
    IDLE = 1  # using it would change nothing
    DOUBTFUL = 2
    SURE = 3


def propose(table: JobTable, role: str) -> None:
    """Proposes the role's best column, and gives it the role if the options take it."""
    fits = {index: _FITS[role](table, index, values_in(table, index)) for index in table.headed(role)}
    is_named = role in table.roles
    use = ROLES[role].use
    ranked = sorted((index for index, fit in fits.items() if fit or is_named), key=lambda index: -fits[index])
    if not ranked:
        return
    best = ranked[0]
    sure = fits[ranked[0]] == Fit.SURE or is_named
    # One machine is worth naming, so that tomorrow's list with two gives the same names.
    taken = table.takes(use, sure=sure or (role == "machine" and fits[best] == Fit.IDLE and _is_plain(table, best)))
    taken = taken or (is_named and role in table.exported)
    table.found.add(use)
    if taken:
        table.roles[role] = best
    table.best_columns[role] = best
    if fits[best] > Fit.IDLE:
        title = table.titles[best] or f"column {column_letter(best)}"
        text = ROLES[role].proposal.format(column=quoted(title), count=_machines(table, best))
        table.proposals.append(Proposal(use, text, sure, taken))
        if not taken and any(doubt.topic == role for doubt in table.doubts):
            table.unused.append(table.titles[best])
        elif not taken:
            warn_unused(table, role, best)
    for rival in ranked[1:] if role != "machine" else ():
        if fits[rival] > Fit.IDLE:
            warn_unused(table, role, rival, cure=f"set {column_option(table.titles, {role: rival})}")


def propose_quantities(table: JobTable) -> None:
    """Proposes to work the durations out. Whether that is done was settled with the header."""
    if found := table.header.counted:
        table.found.add("quantity")
        taken = "quantity" in table.roles
        titles = [table.titles[index] for index in found.columns.values()]
        columns = " and ".join(map(quoted, titles))
        duration = table.roles.get("duration")
        if taken or duration is None or is_per_piece(table.titles[duration]):
            text = ROLES["quantity"].proposal.format(column=columns)
            table.proposals.append(Proposal("quantity", text, found.sure, taken))
            if not taken:
                warn_unused(table, "quantity", found.columns["quantity"])
        if taken:
            table.notes.append(f"Durations were worked out from {columns}.")


def warn_unused(table: JobTable, role: str, index: int, *, count: str = "", cure: str = "") -> None:
    """Warns that the column could have this role and is not used, and says how to change that."""
    column = table.column_name(index)
    cure = cure or f"add --use {ROLES[role].use}"
    table.unused.append(table.titles[index])
    problem = ROLES[role].unused.format(count=count)
    table.notes.append(f"{WARNING}{column[0].upper()}{column[1:]} {problem}. To change that, {cure}.")


def values_in(table: JobTable, index: int) -> set[Cell]:
    """Returns the distinct cells of a column, in the rows that are still to be planned."""
    return {cells[index] for _, cells in table.rows}


def _is_plain(table: JobTable, index: int) -> bool:
    return meaning_of(table.titles[index]).strength > HINTED


def _are_figures(values: set[Cell]) -> bool:
    filled = values - {""}
    return 2 * sum(is_value(cell) or looks_like_date(cell) for cell in filled) > len(filled)


def _machines(table: JobTable, index: int) -> str:
    noun = next((noun for noun, words in _MACHINE_NOUNS.items() if says(table.titles[index], words)), "machine")
    return counted(len({cell_text(cell).casefold() for cell in values_in(table, index)}), noun)


def _fit_machine(table: JobTable, index: int, values: set[Cell]) -> Fit:
    lists = table.roles.get("instance")
    pairs = {("" if lists is None else cells[lists], cell_text(cells[index]).casefold()) for _, cells in table.rows}
    if len(pairs) == len({key for key, _ in pairs}):
        return Fit.IDLE if values != {""} else Fit.NONE
    # An order's lines are numbers, and a plant's have names.
    is_line = says(table.titles[index], LINE) and not any(is_value(cell) for cell in values - {""})
    return Fit.SURE if _is_plain(table, index) or is_line else Fit.DOUBTFUL


def _fit_setup(table: JobTable, index: int, values: set[Cell]) -> Fit:
    if says(table.titles[index], SETUP_CREW):
        return Fit.NONE
    if values <= {"", "0", 0}:
        return Fit.IDLE
    is_planned = not says(table.titles[index], any_of("actual, act, ist, start, date, complete"))
    return Fit.SURE if _are_figures(values) and is_planned and not any(map(looks_like_date, values)) else Fit.DOUBTFUL


def _fit_weight(table: JobTable, index: int, values: set[Cell]) -> Fit:
    if values == {""}:
        return Fit.IDLE
    title = table.titles[index]
    has_units = any(cell_text(cell)[-1:].isalpha() for cell in values)
    in_doubt = says(title, PRIORITY) or has_units or is_measure(title, tuple(table.titles))
    return Fit.DOUBTFUL if in_doubt or not _are_figures(values) else Fit.SURE


def _fit_release(table: JobTable, index: int, values: set[Cell]) -> Fit:
    if values == {""}:
        return Fit.IDLE
    title = table.titles[index]
    if not _are_figures(values):
        return Fit.DOUBTFUL if any(map(looks_like_date, values)) else Fit.NONE  # "Released: yes"
    if meaning_of(title).unit and _CAPACITY.fullmatch(spaced(title)) and "(" not in title:
        return Fit.DOUBTFUL if "release" in table.options.asked else Fit.NONE
    if not _is_plain(table, index) or (says(title, _NOT_A_RELEASE) and not says(title, any_of("no earlier"))):
        return Fit.DOUBTFUL
    dated = any(looks_like_date(cells[table.roles["due"]]) for _, cells in table.rows[:200])
    if any(map(looks_like_date, values)):
        return Fit.SURE
    # Order 5012, line 2, release 1.
    numbers_order = len(title.split()) == 1 and any(says(other, LINE) for other in table.titles)
    return Fit.DOUBTFUL if dated or numbers_order or says(title, ORDER) else Fit.SURE


def _fit_after(table: JobTable, index: int, values: set[Cell]) -> Fit:
    return Fit.IDLE if values <= {"", "-", "[]"} else Fit.SURE


_FITS: dict[str, Callable[[JobTable, int, set[Cell]], Fit]] = {
    "machine": _fit_machine,
    "setup": _fit_setup,
    "weight": _fit_weight,
    "release": _fit_release,
    "after": _fit_after,
}
