"""One spelling for each name of a table."""

import re
from collections.abc import Iterable

from solver.formats.cells.text import compose_cells, names_within
from solver.formats.grid import WARNING, quoted
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import fold
from solver.model.values import composed


def compose_names(table: JobTable) -> None:
    """Makes one name of those that differ only in Unicode form. Our own export keeps its names as they were saved."""
    if not table.is_export:
        compose_cells(table.all_rows)


def fixed_among(table: JobTable, jobs: Iterable[str], *, with_steps: bool) -> list[str]:
    """Returns the entries of --first that name these jobs, spelt as the jobs are."""
    known = set(jobs) if table.options.fixed_jobs else set()
    spelt = (spelt_as(known, entry, with_step=with_steps) for entry in table.options.fixed_jobs)
    return list(filter(None, spelt))


def spelt_as(jobs: set[str], entry: str, *, with_step: bool) -> str | None:
    """Returns an option's "JOB" or "JOB/STEP" in the spelling of one of these jobs, or None if it names none."""
    for text in (entry, composed(entry)):
        if text in jobs or (with_step and text.rpartition("/")[0] in jobs):
            return text
    return None


def warn_of_listed_machines(names: Iterable[str], notes: list[str]) -> None:
    """Warns of names like "Saw or Mill", which would be a further machine beside those two."""
    for name, others in names_within(names).items():
        others = [other for other in others if not any(other in own for own in names_within(others).values())]
        if others[1:] and not re.search("[,/;]", name):  # a list with marks has its own warning
            notes.append(
                f"{WARNING}{quoted(name)} was taken for a machine of its own. For a choice of machines, write "
                f"{quoted('|'.join(others), 200)}."
            )
            return


def warn_of_near_twins(what: str, names: Iterable[str], notes: list[str]) -> None:
    """Warns of two names that differ only by a slip, which would split a job or make a machine that is not there."""
    firsts: dict[str, str] = {}
    for name in names:
        if (first := firsts.setdefault(fold(name).strip(" .,;:'"), name)) != name:
            notes.append(
                f"{WARNING}{quoted(first)} and {quoted(name)} count as two {what}. If they are one, spell them alike."
            )
            return
