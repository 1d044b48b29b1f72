"""Each job's family: the kind of work for which a machine is set up."""

import re

from solver.formats.grid import WARNING, Row, column_letter, quoted
from solver.formats.meanings import meaning_of
from solver.formats.tables.choosing.attributes import attribute_columns
from solver.formats.tables.choosing.proposals import values_in
from solver.formats.tables.columns.spellings import warn_of_near_twins
from solver.formats.tables.doubts import column_option
from solver.formats.tables.headers.no_table import listed
from solver.formats.tables.side_tables.changeover_table import ChangeoverTable
from solver.formats.tables.table import JobTable, Proposal
from solver.model.constraints import ATTRIBUTE_SEPARATOR, NO_FAMILY
from solver.model.errors import InputError
from solver.model.quantities import counted
from solver.model.values import caseless

_BLANK = "none"  # the value of an attribute whose cell is empty
_TRAILING_ZEROS = re.compile(r"(?<=\d)[.,]0{1,2}$")


def propose_families(table: JobTable) -> None:
    """Finds the column of families, which counts once set-up times or changeovers do."""
    if table.options.changeover_by_column:
        _take_attributes(table)
        return
    carried = table.beside.own_changeovers
    options = table.options
    column = _family_column(table, table.changeovers or carried)
    if carried and (not options.has_changeovers or (carried.has_marks and not options.changeovers)):
        _propose_changeovers(table, carried, sure=column is not None)
    has_times = options.has_changeovers or table.changeovers
    if column is not None:
        table.best_columns["family"] = column
        if has_times or "setup" in table.roles:
            is_of_routings = "setup" in table.roles and "family" in table.header.settled.keys() - options.column_choices
            if ("family" not in table.roles or is_of_routings) and not has_times:
                table.notes.append(
                    f"Set-up time is paid only when {table.column_name(column)} changes. To pay it for every job, "
                    "set --columns family=none."
                )
            table.roles["family"] = column
    elif has_times:
        cure = column_option(table.titles, {"family": len(table.titles) - 1})
        raise InputError(
            f"{table.grid.source}: changeovers need each job's family, and no such column was recognised. The headers "
            f"are {listed(table.titles)}. Name it, as in {cure}.",
            needs=["columns"],
        )


def _propose_changeovers(table: JobTable, carried: ChangeoverTable, *, sure: bool) -> None:
    table.found.add("setup")
    taken = table.takes("setup", sure=sure)
    text = f"Count the changeovers in {quoted(carried.name)}"
    text += ", and the set-up times" if table.headed("setup") else ""
    table.proposals = [each for each in table.proposals if each.use != "setup"]
    table.proposals.append(Proposal("setup", text, sure, taken))
    if taken:
        table.changeovers = carried
    else:
        table.unused.append(carried.name)
        table.notes.append(
            f"{WARNING}The changeovers in {quoted(carried.name)} are not used. To change that, add --use setup."
        )


def _family_column(table: JobTable, changeovers: ChangeoverTable | None) -> int | None:
    headed = table.headed("family")
    tool = table.roles.get("tool")
    if tool is not None and not table.is_given("family") and meaning_of(table.titles[tool]).role == "family":
        # A mould is both. It ranks among the other columns as if it were no tool.
        meanings = {at: meaning_of(table.titles[at]) for at in (*headed, tool)}
        headed = sorted(meanings, key=lambda at: (meanings[at].is_further, -meanings[at].strength, at))
    found = [index for index in headed if values_in(table, index) != {""}]
    if not changeovers or "family" in table.options.column_choices:
        return found[0] if found else None
    # The table's own families show which column it is about, even if that names the jobs.
    known = changeovers.families - {""}
    taken = {index for role, index in table.roles.items() if role not in ("job", "tool")}
    fitting = (
        index
        for index in [*found, *range(len(table.titles))]
        if (index in found or index not in taken)
        and {caseless(text) for text in table.texts(table.rows, index)} <= known
    )
    return next(fitting, found[0] if found else None)


def _take_attributes(table: JobTable) -> None:
    """A set-up is paid at each change of family, so the list's own column of families is one more attribute."""
    columns = attribute_columns(table)
    own = _family_column(table, None) if "setup" in table.roles else None
    table.roles["family"] = columns[0] if own is None else own
    if "setup" in table.roles:
        changing = table.named(*_family_columns(table))
        table.notes.append(f"Set-up time is paid on top of the changeover, when any of {changing} changes.")


def _family_columns(table: JobTable) -> list[int]:
    return list(dict.fromkeys([*attribute_columns(table), table.roles["family"]]))


def attribute_names(table: JobTable) -> list[str]:
    """Returns a name for each of the values of which a family's text is made. --changeover prices the first ones."""
    names = [table.titles[index] or column_letter(index) for index in _family_columns(table)]
    return [name if names.count(name) == 1 else f"{name} {place}" for place, name in enumerate(names, 1)]


def read_families(table: JobTable, rows: list[Row], notes: list[str]) -> list[str]:
    """Returns each row's family. Spellings that differ only in letter case are one family."""
    if table.options.changeover_by_column:
        columns = [_attribute_values(table, rows, index, notes) for index in _family_columns(table)]
        return list(map(ATTRIBUTE_SEPARATOR.join, zip(*columns, strict=True)))
    table.refuse_errors(rows, table.roles["family"])
    spelling: dict[str, str] = {}
    texts = table.texts(rows, table.roles["family"])
    if lost := [row for row, text in zip(rows, texts, strict=True) if not text]:
        notes.append(
            f"{WARNING}{counted(len(lost), 'job')} with no family count as one family: {table.first_few(lost)}."
        )
    if table.is_export:
        return texts
    families = [spelling.setdefault(caseless(text), text or NO_FAMILY) for text in texts]
    warn_of_near_twins("families", spelling.values(), notes)
    return families


def _attribute_values(table: JobTable, rows: list[Row], index: int, notes: list[str]) -> list[str]:
    table.refuse_errors(rows, index)
    texts = table.texts(rows, index)
    if lost := [row for row, text in zip(rows, texts, strict=True) if not text]:
        notes.append(f"{WARNING}A blank {table.named(index)} counts as a value of its own: {table.first_few(lost)}.")
    firsts: dict[str, str] = {}
    values = {text: _attribute_value(text) for text in dict.fromkeys(texts)}
    spelt = {text: firsts.setdefault(caseless(value), value) for text, value in values.items()}
    warn_of_near_twins(f"values of {table.named(index)}", firsts.values(), notes)
    return [spelt[text] for text in texts]


def _attribute_value(text: str) -> str:
    """A width of 40.0 is one of 40. A bar would part the value in two."""
    return _TRAILING_ZEROS.sub("", text.strip()).replace("|", "¦") or _BLANK


def opening_family(table: JobTable, set_up_for: str, families: dict[str, str]) -> str:
    """Returns the family for which a machine is set up, spelt as in `families`, which go by their lower case."""
    if not table.options.changeover_by_column:
        return families.setdefault(caseless(set_up_for), set_up_for)
    names = attribute_names(table)
    values = [_attribute_value(value) for value in set_up_for.split("|")]
    if len(values) != len(names):
        raise InputError(
            f"{table.grid.source}: a machine is set up for {quoted(set_up_for)}, but the changeovers go by "
            f"{', '.join(names)}. In the machine table, write it as {quoted(ATTRIBUTE_SEPARATOR.join(names))}.",
            needs=["machines"],
        )
    known = [family.split(ATTRIBUTE_SEPARATOR) for family in families.values()]
    spelt = (
        next((each[place] for each in known if caseless(each[place]) == caseless(value)), value)
        for place, value in enumerate(values)
    )
    return ATTRIBUTE_SEPARATOR.join(spelt)
