"""Each job's family: the kind of work for which a machine is set up."""

from solver.formats.cells.text import caseless
from solver.formats.grid import WARNING, Row, column_letter, quoted
from solver.formats.tables.beside.changeover_table import ChangeoverTable
from solver.formats.tables.choosing.proposals import values_in
from solver.formats.tables.headers.no_table import listed
from solver.formats.tables.table import JobTable, Proposal
from solver.model.constraints import NO_FAMILY
from solver.model.errors import InputError
from solver.model.quantities import counted


def propose_families(table: JobTable) -> None:
    """Families count once set-up times or changeovers do."""
    carried = table.beside.own_changeovers
    options, column = table.options, _family_column(table, table.changeovers or carried)
    if carried and (not options.has_changeovers or (carried.has_marks and not options.changeovers)):
        table.found.add("setup")
        taken = table.takes("setup", sure=column is not None)
        text = f"Count the changeovers in {quoted(carried.name)}"
        table.proposals = [each for each in table.proposals if each.use != "setup"]
        table.proposals.append(
            Proposal(
                "setup",
                text + (", and the set-up times" if table.headed("setup") else ""),
                column is not None,
                taken,
            )
        )
        if taken:
            table.changeovers = carried
        else:
            table.unused.append(carried.name)
            table.notes.append(
                f"{WARNING}The changeovers in {quoted(carried.name)} are not used. To change that, add --use setup."
            )
    has_times = options.has_changeovers or table.changeovers
    if column is not None:
        table.best_columns["family"] = column
        if has_times or "setup" in table.roles:
            if "family" not in table.roles and not has_times:
                table.notes.append(
                    f"Set-up time is paid only when {table.column_name(column)} changes. To pay it for every job, "
                    "set --columns family=none."
                )
            table.roles["family"] = column
    elif has_times:
        raise InputError(
            f"{table.grid.source}: changeovers need each job's family, and no such column was recognised. The headers "
            f"are {listed(table.titles)}. Name it, as in --columns family={column_letter(len(table.titles) - 1)}.",
            needs=["columns"],
        )


def _family_column(table: JobTable, changeovers: ChangeoverTable | None) -> int | None:
    found = [index for index in table.headed("family") if values_in(table, index) != {""}]
    if not changeovers or "family" in table.options.column_choices:
        return found[0] if found else None
    # The table's own families show which column it is about, even if that names the jobs.
    known = changeovers.families
    fitting = (
        index
        for index in [*found, *range(len(table.titles))]
        if (index in found or index == table.roles.get("job") or index not in table.roles.values())
        and {caseless(text) for text in table.texts(table.rows, index)} <= known
    )
    return next(fitting, found[0] if found else None)


def read_families(table: JobTable, rows: list[Row], notes: list[str]) -> list[str]:
    table.refuse_errors(rows, table.roles["family"])
    spelling: dict[str, str] = {}
    texts = table.texts(rows, table.roles["family"])
    if lost := [row for row, text in zip(rows, texts, strict=True) if not text]:
        notes.append(
            f"{WARNING}{counted(len(lost), 'job')} with no family count as one family: {table.first_few(lost)}."
        )
    return [text if table.is_export else spelling.setdefault(caseless(text), text or NO_FAMILY) for text in texts]
