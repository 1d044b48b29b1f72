"""Rows that a join repeated are one operation, and rows of down time are no job."""

from solver.formats.grid import WARNING, Cell, Row, cell_text
from solver.formats.meanings import says
from solver.formats.tables.choosing.resources import BOTH, NEED_ROLES, plain_needs
from solver.formats.tables.doubts import Answer, Doubt
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import any_of, fold
from solver.model.quantities import counted

_JOINED = any_of(
    r"\w*components?, componente?s?, komponente\w*, composants?, materials?, matl, mtl, bom, ingredients?, reserv\w+, "
    r"employee, booking, ticket, material\w+, компонент\w*"
)
_DOWN_TIME = any_of(
    "(planned |machine )?(down[-_]? time|maintenance|break down|shut down|idle), stillstand, wartung, arrêt, parada, "
    "mantenimiento, manutenção, manutenzione, fermo( macchina)?, простой"
)


def leave_out_repeats(table: JobTable) -> None:
    """Leaves out the rows that only repeat an operation, or raises a doubt if they may be work of their own."""
    options = table.options
    found = table.best_columns | table.read_by | table.roles
    if (
        "job" not in found
        or table.is_export
        or options.repeats == "each"
        or len({cells[found["job"]] for _, cells in table.rows}) == len(table.rows)
        or len(set(table.keys(table.rows, "job"))) == len(table.rows)
    ):
        return
    # The columns that go into a row's work, but for quantities that a join with materials may bring.
    roles = (
        "job",
        "step",
        "machine",
        "item",
        "duration",
        "quantity",
        "each",
        "rate",
        "crew",
        *([] if "step" in found else ["due"]),
        *(NEED_ROLES if options.same_step == "either" else ()),
    )
    firsts: dict[tuple[Cell, ...], Row] = {}
    keys = table.keys(table.rows, *roles)
    work = [table.header.work or 0, *table.header.terms.values()]
    pairs = [
        (first, row)
        for key, row in zip(keys, table.rows, strict=True)
        if table.job_of(row) and (first := firsts.setdefault((*key, *(row[1][at] for at in work)), row)) is not row
    ]
    if not pairs:
        _doubt_steps_given_twice(table)
        return
    repeated = [row for _, row in pairs]
    differing = [at for at in table.free_columns if any(first[1][at] != row[1][at] for first, row in pairs[:200])]
    is_sure = "step" in found or any(says(table.titles[at], _JOINED) for at in differing)
    count = counted(len(repeated), "row")
    names = table.first_few(repeated)
    if options.repeats or (is_sure and options.corrects):
        table.notes.append(f"{WARNING}Left out {count} that only repeat an operation: {names}.")
        _gather_needs(table, pairs)
        table.leave_out(repeated, "repeated", lambda _: "Repeats an operation")
        _doubt_steps_given_twice(table)
    else:
        answers = (
            Answer("Each row is work of its own", "repeats", "each"),
            Answer("They are one operation", "repeats", "once"),
        )
        table.doubt(Doubt("repeats", f"{count} look like repeats of others, and each was planned: {names}.", answers))


def _gather_needs(table: JobTable, pairs: list[tuple[Row, Row]]) -> None:
    """An operation that a join with its tools repeated needs all of them."""
    for role in filter(table.roles.__contains__, NEED_ROLES):
        index = table.roles[role]
        gathered = []
        for first, repeat in pairs:
            known = plain_needs(cell_text(first[1][index]))
            if more := [each for each in plain_needs(cell_text(repeat[1][index])) if each not in known]:
                first[1][index] = BOTH.join("|".join(names) for names in (*known, *more))
                gathered += [first] if known else []
        if gathered:
            table.notes.append(f"An operation needs the {role}s of all its rows: {table.first_few(gathered)}.")


def _doubt_steps_given_twice(table: JobTable) -> None:
    if "step" not in table.roles | table.read_by or table.options.repeats or table.options.same_step == "either":
        return
    firsts: dict[tuple[Cell, ...], Row] = {}
    keys = table.keys(table.rows, "job", "step", "machine")
    if twice := [
        row
        for key, row in zip(keys, table.rows, strict=True)
        if firsts.setdefault(key, row) is not row and table.job_of(row)
    ]:
        text = (
            "A step stands twice on one machine with different work, and both rows were planned: "
            f"{table.first_few(twice)}."
        )
        table.doubt(Doubt("steps twice", text, (Answer("Each row is work of its own", "repeats", "each"),)))


def leave_out_down_time(table: JobTable) -> None:
    """Leaves out the rows that have no job and say "maintenance" or the like."""
    if "job" not in table.roles or not table.options.corrects:
        return
    job = table.roles["job"]
    nameless = (row for row in table.rows if row[1][job] == "")
    if found := [
        row for row in nameless if any(type(cell) is str and _DOWN_TIME.fullmatch(fold(cell)) for cell in row[1])
    ]:
        table.notes.append(
            f"{WARNING}Left out {counted(len(found), 'row')} of down time: {table.first_few(found)}. To keep a machine "
            "free then, list it with --machines."
        )
        table.leave_out(found, "down_time", lambda _: "Down time, and no job")
