"""Weights, from numbers or from priorities."""

from solver.formats.grid import Cell, Row, cell_text, is_value, quoted
from solver.formats.meanings import says
from solver.formats.tables.choosing.proposals import PRIORITY, values_in
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import any_of, fold
from solver.model.errors import InputError
from solver.model.quantities import Exact
from solver.model.values import caseless

_USUAL = (
    (any_of("urgent, rush, critical, highest, very high, hot, blocker, eilig, dringend, urgente, срочн\\w+"), 10),
    (any_of("high, major, hoch, haute?, alt[oa], высок\\w+"), 5),
    (any_of("medium, normal, standard, mittel, moyenne, normale, medi[oa], средн\\w+"), 2),
)
_MOST_LABELS = 50


def suggest_weights(table: JobTable) -> None:
    """Guesses a weight for each label of a column of priorities, for people to correct."""
    if (index := table.best_columns.get("weight")) is None or "weight" in table.exported:
        return
    labels = sorted(cell_text(cell) for cell in values_in(table, index) - {""})
    if not says(table.titles[index], PRIORITY) and any(map(is_value, labels)):
        return
    spelt = {label.casefold(): label for label in reversed(labels)}.values()
    guesses = {label: next((weight for words, weight in _USUAL if words.search(fold(label))), 1) for label in spelt}
    table.priorities = dict(sorted(guesses.items(), key=lambda guess: (-guess[1], guess[0]))[:_MOST_LABELS])


def read_weights(table: JobTable, rows: list[Row]) -> list[Exact]:
    """Returns each row's weight, from its number or from --weights. Raises InputError if labels lack one."""
    labels = {caseless(label): weight for label, weight in table.options.label_weights.items()}
    if not labels and table.priorities:
        example = ",".join(f"{label}={weight}" for label, weight in list(table.priorities.items())[:12])
        raise InputError(
            f"{table.place_of('weight')}: these are priorities, which do not say how much more a job counts. "
            f'Give each a weight, as in --weights "{example}".',
            needs=["weights"],
        )

    def parse(cell: Cell) -> Exact:
        if (text := caseless(cell_text(cell))) in labels or not text:
            return labels.get(text, 1)
        if labels:
            raise InputError(f"{quoted(cell)} has no weight. Add it to --weights.", needs=["weights"])
        (value, unit), *more = table.numbers.amount(cell)
        if unit or more or value < 0:
            raise InputError(f"the weight {quoted(cell)} must be a plain number, 0 or more. Correct it.")
        return value

    return table.parsed(rows, "weight", parse)
