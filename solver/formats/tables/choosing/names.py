"""Which column names the jobs, and which are the user's own."""

from solver.formats.cells.dates import looks_like_date
from solver.formats.grid import NO_VALUE, Row, cell_text, column_letter, is_value
from solver.formats.meanings import meaning_of
from solver.formats.schedule_columns import unguarded
from solver.formats.tables.headers.header import role_of
from solver.formats.tables.layout import shown_titles
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import any_of, fold, unit_named

_NO_NAME = any_of(
    "y, n, yes, no, true, false, ja, nein, oui, non, sí, да, нет, task, sub task, milestone, story, bug, epic"
)
_SAMPLE = 200
_CONSUMED = (
    *("job", "duration", "due", "instance", "each", "rate", "once", "setup", "weight", "release", "after", "family"),
    *("tool", "operator", "overlap", "transfer", "locked", "firm", "before"),
)
_CONSUMED_BY_ROUTES = (*_CONSUMED, "step", "wait", "machine")


def choose_name_column(table: JobTable) -> None:
    """Chooses the jobs' names. A header stands unless its cells are ticks or kinds, or else the first names do."""
    if "job" in table.options.column_choices or not table.rows or table.is_export:
        return
    if "job" in table.roles and not _holds_kinds(table, table.roles["job"], is_claimed=True):
        return
    claimed = table.roles.pop("job", None)
    own = range(min(len(table.titles), table.header.joined_from))
    free = [index for index in own if index not in table.roles.values() and index != claimed]
    titled = [index for index in free if role_of(table.header, index, table.options) == "job"]
    titled.sort(key=lambda index: -meaning_of(table.titles[index]).strength)
    in_front = [
        index
        for index in free
        if index < min(table.header.work or 0, table.roles["due"])
        and role_of(table.header, index, table.options) in (None, "family")
        and any(
            cells[index] != "" and not is_value(cells[index]) and not looks_like_date(cells[index])
            for _, cells in table.rows
        )
    ]
    for index in titled + in_front:
        if not _holds_kinds(table, index, is_claimed=index in titled):
            table.roles["job"] = index
            table.notes.append(f"Job names were taken from {table.column_name(index)}.")
            return
    if claimed is not None:
        table.roles["job"] = claimed


def _holds_kinds(table: JobTable, index: int, *, is_claimed: bool) -> bool:
    rows = list({table.own_number(row[0]): row for row in table.rows}.values()) if table.layout else table.rows
    texts = [text for _, cells in rows[:_SAMPLE] if (text := cell_text(cells[index]))]
    distinct = set(texts)
    if len(distinct) == len(texts) > 2 or len(texts) == 1:
        return False
    if all(_NO_NAME.fullmatch(fold(text).replace("-", " ")) for text in distinct):
        return len(distinct) < len(texts) or not is_claimed
    if is_claimed and table.options.has_routes:  # one job's steps
        return False
    return len(distinct) == 1 < len(texts) - is_claimed or (
        not is_claimed and 3 * len(distinct) <= len(texts) and len(distinct) < 5
    )


def job_names(table: JobTable, rows: list[Row]) -> list[str] | None:
    """Returns each row's job, or None if no column names the jobs."""
    if "job" not in table.roles:
        return None
    names = table.texts(rows, table.roles["job"])
    if NO_VALUE in names:
        table.refuse_errors(
            [row for row, name in zip(rows, names, strict=True) if name == NO_VALUE], table.roles["job"]
        )
    return names


def completed_names(names: list[str] | None, notes: list[str]) -> list[str] | None:
    """Numbers the jobs that have no name, and notes names that are shared."""
    if names and "" in names:
        names = [name or str(number) for number, name in enumerate(names, 1)]
        notes.append("Jobs without a name were numbered by their place in the list.")
    if names and len(set(names)) < len(names):
        notes.append("Some jobs share a name. Each row is still a job of its own.")
    return names


def find_unit_column(table: JobTable) -> None:
    """Takes a column headed "unit" if it holds units of time, and not pieces or metres."""
    for index, title in enumerate(table.titles):
        if meaning_of(title).role == "unit":
            words = {cell_text(cells[index]) for _, cells in table.rows} - {""}
            if table.is_export or all(unit_named(word) and fold(word) not in ("m", "t", "м") for word in words):
                table.unit_column = index
                return


def own_columns(table: JobTable) -> dict[str, int]:
    """Returns the columns that travel with the jobs.

    One that went into a figure does not, or an export would count it twice.
    """
    roles = _CONSUMED_BY_ROUTES if table.options.has_routes else _CONSUMED
    consumed = {
        table.unit_column,
        table.read_by.get("setup"),
        *(index for role, index in table.roles.items() if role in roles),
    }
    # Beside routings, the orders' own machine would be mistaken for the step's.
    reserved = table.header.reserved
    consumed |= {
        at for at in reserved if at >= table.header.joined_from or meaning_of(table.titles[at]).role == "machine"
    }
    extras: dict[str, int] = {}
    for index, title in enumerate(table.titles):
        if index in consumed or index in table.exported.values() or all(cells[index] == "" for _, cells in table.rows):
            continue
        if not title and index not in table.roles.values():
            column = table.column_name(index)
            table.notes.append(f"{column[0].upper()}{column[1:]} has no header, and is kept as an extra column.")
        name = (unguarded(title) if table.is_export else title) or f"Column {column_letter(index)}"
        name = shown_titles(table.titles)[index] if name in extras and title else name
        extras[name if name not in extras else f"{name} ({column_letter(index)})"] = index
    return extras
