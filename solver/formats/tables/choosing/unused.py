"""Columns that were not used, though their cells could bear on the work. No list of words would find them all."""

from solver.formats.grid import WARNING
from solver.formats.meanings import meaning_of
from solver.formats.options import ALL
from solver.formats.tables.table import JobTable

_MOST_NAMES = 30
_MOST_SHOWN = 10


def unused_columns(table: JobTable) -> dict[int, str]:
    """Returns each column without a role that holds "numbers", "dates" or a few repeated "names"."""
    evidence = table.evidence
    kinds = {}
    for at in table.spare_columns if not table.is_export else ():
        if at in table.consulted or at == table.unit_column or not (values := evidence.distinct(at)):
            continue
        if evidence.days(at):
            kinds[at] = "dates"
        elif evidence.numbers(at):
            kinds[at] = "numbers"
        elif len(values) <= _MOST_NAMES and len(values) < len(evidence.rows) - evidence.texts(at).count(""):
            kinds[at] = "names"
    return kinds


def warn_of_unused_numbers(table: JobTable) -> None:
    """With --use all, names the amounts that no other warning has named."""
    if ALL not in table.options.use_words or not table.spare_columns:
        return
    amounts = [
        at
        for at, kind in unused_columns(table).items()
        if kind == "numbers"
        and any(table.evidence.numbers(at) or ())
        and table.titles[at] not in table.unused
        and not table.evidence.is_code(at)
        and (meaning_of(table.titles[at]).role != "job" or meaning_of(table.titles[at]).unit)
    ]
    if amounts:
        more = f" and {len(amounts) - _MOST_SHOWN} more" if amounts[_MOST_SHOWN:] else ""
        names = ", ".join(map(table.named, amounts[:_MOST_SHOWN]))
        table.notes.append(
            f"{WARNING}These columns of numbers are not used: {names}{more}. "
            "If one bears on the work, set --columns or --duration."
        )
