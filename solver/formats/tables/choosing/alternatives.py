"""Whether the rows of one step are alternatives, of which the plan picks one, or are all done side by side."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from solver.formats.grid import WARNING, Row, cell_text
from solver.formats.meanings import says
from solver.formats.tables.doubts import Answer, Doubt
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import ALTERNATIVE, any_of, fold
from solver.model.plant.machines import spelling
from solver.model.values import caseless, step_key

EITHER = "either"

_RANK_WORD = any_of(
    r"(primary|main|preferred|first choice|haupt\w*|(alt|alternat\w+|secondary|backup|fallback|ausweich\w*)[-_ ]*\d*)"
)
_WHOLE_ROUTE = any_of(r"rout\w+, bom, recipe, arbeitsplan\w*, gamme")


def step_identity(label: str) -> Hashable:
    """Returns what the rows of one step share: its number, or else its name."""
    return step_key(label) or caseless(label)


def settle_same_step(table: JobTable) -> None:
    """Settles what --same-step leaves open: by a column that ranks the rows as alternatives, or else with a doubt."""
    if not table.options.has_routes or "job" not in table.roles:
        return
    if not table.options.same_step:
        _settle_by_the_cells(table)
    if table.options.same_step == EITHER and table.finished:
        _warn_of_finished_alternatives(table)


def _warn_of_finished_alternatives(table: JobTable) -> None:
    """The row may be that of the machine on which the step was done, or only of one that was ruled out."""
    finished = _steps(table, [row for row in table.all_rows if row[0] in table.finished])
    if still_open := [rows[0] for step, rows in _steps(table, table.rows).items() if step in finished]:
        table.notes.append(
            f"{WARNING}Some steps have one alternative that is finished or cancelled, and were planned on the others: "
            f"{table.first_few(still_open)}. If such a step is done, mark all of its rows."
        )


def _settle_by_the_cells(table: JobTable) -> None:
    rankings = [at for at in table.spare_columns if _may_rank(table, at)]
    if not (rankings or "step" in table.roles) or not (steps := _steps_with_several_rows(table)):
        return
    examples = table.first_few([rows[0] for rows in steps])
    if (index := next((at for at in rankings if _tells_apart(at, steps)), None)) is not None:
        table.options = replace(table.options, same_step=EITHER)
        table.read_by["alternative"] = index
        table.notes.append(
            f"{table.named(index)} marks the rows of one step as alternatives, so the plan picks one: {examples}. If "
            "all of them are needed, set --same-step all."
        )
    elif "step" in table.roles:
        answers = (Answer("All of them are needed", "same_step", "all"), Answer("Any one will do", "same_step", EITHER))
        text = f"Some steps have several rows, which could be alternatives, and all of them were planned: {examples}."
        table.doubt(Doubt("same_step", text, answers))


def _may_rank(table: JobTable, index: int) -> bool:
    """A column that numbers whole alternative routes does not allow each step to choose for itself."""
    title = table.titles[index]
    if says(title, _WHOLE_ROUTE):
        return False
    words = table.evidence.distinct(index)
    return says(title, ALTERNATIVE) or (bool(words) and all(_RANK_WORD.fullmatch(fold(word)) for word in words))


def _steps(table: JobTable, rows: list[Row]) -> dict[Hashable, list[Row]]:
    """Groups rows by their job and their step."""
    labels = table.texts(rows, table.roles["step"]) if "step" in table.roles else [""] * len(rows)
    identities = {label: step_identity(label) for label in set(labels)}
    steps: dict[Hashable, list[Row]] = defaultdict(list)
    for job, label, row in zip(table.keys(rows, "job"), labels, rows, strict=True):
        if job[-1] != "":
            steps[job, identities[label]].append(row)
    return steps


def _steps_with_several_rows(table: JobTable) -> list[list[Row]]:
    """Rows that differ in neither their machine nor what else they need are repeats, and no choice."""
    found = table.best_columns | table.roles
    columns = [found[role] for role in ("machine", "tool", "operator") if role in found]
    return [
        rows
        for rows in _steps(table, table.rows).values()
        if rows[1:] and len({tuple(spelling(cell_text(cells[at])) for at in columns) for _, cells in rows}) > 1
    ]


def _tells_apart(index: int, steps: list[list[Row]]) -> bool:
    """Several rows may share a rank, such as "alternate", but no step's rows are all alike in it."""
    return all(len({cells[index] for _, cells in rows}) > 1 for rows in steps)
