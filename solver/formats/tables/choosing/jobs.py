"""Which rows belong to one job. The customer's order may hold several, and with routes the names decide the plan."""

from solver.formats.meanings import meaning_of, says
from solver.formats.tables.headers.header import PLAIN
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import any_of

_WORK_ORDER = any_of(
    r"jobs?, wo, mo, (work|shop|prod|production|manufacturing|mfg|process) order, fertigungsauftrag, "
    "(ordre|orden|ordem|ordine) d[ei] (fabrica|produ|lavor)\\w+"
)


def settle_jobs(table: JobTable) -> None:
    """Chooses the column that tells one job from another, where corrections are asked for."""
    if table.is_given("job") or not table.options.corrects or not table.free_columns or table.header.has_routings:
        return
    evidence = table.evidence
    first = table.roles.get("job")
    headed = [at for at in _own_columns(table) if _is_claimed(table, at) and "" not in evidence.texts(at)]
    if first is not None and _is_claimed(table, first):
        is_sales = not says(table.titles[first], _WORK_ORDER)
        better = [
            at for at in headed if is_sales and says(table.titles[at], _WORK_ORDER) and _lies_within(table, at, first)
        ]
    else:
        better = [
            at for at in headed if first is None or meaning_of(table.titles[at]).is_further or evidence.numbers(first)
        ]
    if better:
        _take(table, better[0])
        table.notes.append(f"Job names were taken from {table.column_name(better[0])}.")
    if table.options.has_routes:
        job = table.roles.get("job")
        if job is not None and _is_claimed(table, job):
            _doubt_finer(table, job)
        else:
            _find_by_cells(table, job)


def _own_columns(table: JobTable) -> list[int]:
    return [at for at in table.free_columns if at < table.header.joined_from]


def _take(table: JobTable, index: int) -> None:
    table.roles["job"] = index
    table.notes[:] = [note for note in table.notes if not note.startswith("Job names were")]
    table.look_again()


def _is_claimed(table: JobTable, index: int) -> bool:
    meaning = meaning_of(table.titles[index])
    return meaning.role == "job" and meaning.strength in PLAIN and not meaning.unit


def _lies_within(table: JobTable, index: int, other: int) -> bool:
    return table.evidence.is_constant_within(other, table.evidence.texts(index))


def _has_one_due_date(table: JobTable, index: int) -> bool:
    return any(
        _lies_within(table, index, due) for due in (table.roles["due"], *table.free_columns) if _is_due(table, due)
    )


def _is_due(table: JobTable, index: int) -> bool:
    meaning = meaning_of(table.titles[index])
    return index == table.roles["due"] or (meaning.role == "due" and meaning.strength in PLAIN)


def _grouping_columns(table: JobTable, columns: list[int]) -> list[int]:
    """Those with names that repeat, each with one due date. The finest goes first."""
    evidence = table.evidence
    found = []
    for at in columns:
        texts = evidence.texts(at)
        is_name = not evidence.days(at) and (not evidence.numbers(at) or evidence.is_code(at))
        repeats = 2 * texts.count("") < len(texts) > len(evidence.distinct(at)) > 1
        if meaning_of(table.titles[at]).role in (None, "job") and is_name and repeats and _has_one_due_date(table, at):
            found.append(at)
    return sorted(found, key=lambda at: -len(evidence.distinct(at)))


def _doubt_finer(table: JobTable, job: int) -> None:
    finer = _grouping_columns(table, _own_columns(table))
    finer = [at for at in finer if _lies_within(table, at, job) and not _lies_within(table, job, at)]
    finer = [at for at in finer if _is_claimed(table, at) or not _lies_within(table, at, table.header.work or 0)]
    if finer and not _has_one_due_date(table, job):
        text = (
            f"The jobs are named in {table.named(finer[0])}, since rows with one {table.named(job)} differ in their "
            "due date."
        )
        table.doubt_column("job", text, [*finer, job])
        _take(table, finer[0])
    elif rivals := [at for at in finer if _is_claimed(table, at) and not says(table.titles[job], _WORK_ORDER)]:
        text = f"The jobs are named in {table.named(job)}, but could be in {table.named(*rivals)}."
        table.doubt_column("job", text, [job, *rivals])


def _find_by_cells(table: JobTable, guess: int | None) -> None:
    guessed = [] if guess is None else [guess]
    found = _grouping_columns(table, [*guessed, *_own_columns(table)])
    found = found or [at for at in guessed if len(table.evidence.distinct(at)) < len(table.evidence.rows)]
    if found:
        text = f"Rows with the same {table.named(found[0])} were taken for the steps of one job."
        table.doubt_column("job", text, [*found, *guessed, None])
        _take(table, found[0])
