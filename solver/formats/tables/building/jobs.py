"""A plant's jobs, with their rows put in order as routes."""

from collections import Counter, defaultdict
from typing import Any

from solver.formats.grid import WARNING, Row, quoted
from solver.formats.tables.building.modes import ModeMerger
from solver.formats.tables.building.operations import Step, role_texts
from solver.formats.tables.choosing import names
from solver.formats.tables.choosing.alternatives import EITHER, step_identity
from solver.formats.tables.columns.locks import read_firm
from solver.formats.tables.columns.precedences import Precedences
from solver.formats.tables.columns.spellings import warn_of_near_twins
from solver.formats.tables.columns.times import Times
from solver.formats.tables.columns.weights import read_weights
from solver.formats.tables.table import JobTable
from solver.model.plant.records import Job, Operation
from solver.model.quantities import counted
from solver.model.values import step_key


def job_names(table: JobTable, rows: list[Row], notes: list[str], *, is_each_its_own: bool) -> list[str]:
    """Returns the name of each row's job. A row without one is a job of its own."""
    given = names.job_names(table, rows) or [""] * len(rows)
    if "job" in table.roles and (lost := [row for row, name in zip(rows, given, strict=True) if not name]):
        notes.append(
            f"{WARNING}{counted(len(lost), 'row')} without a job's name count as jobs of one step: "
            f"{table.first_few(lost)}."
        )
    taken = set(given)
    seen = Counter[str]()
    jobs = []
    for number, name in enumerate(given, 1):
        seen[name] += 1
        if not name or (is_each_its_own and seen[name] > 1):
            name = f"{name} ({seen[name]})" if name else str(number)
            while name in taken:
                name += "'"
            taken.add(name)
        jobs.append(name)
    return jobs


def jobs_of(
    table: JobTable,
    steps: list[Step],
    operations: list[Operation],
    times: Times,
    links: Precedences | None,
    notes: list[str],
) -> list[Job]:
    """Returns the jobs that these operations make, one for each step, or none if cells were at fault."""
    rows = [step.row for step in steps]
    routes = defaultdict[str, list[int]](list)
    for place, step in enumerate(steps):
        routes[step.job].append(place)
    dues = times.due_moments or times.due_dates
    weights = read_weights(table, rows) if "weight" in table.roles else [1] * len(rows)
    after = _linked_jobs(table, steps, links) if links else {}
    firm = read_firm(table, rows)
    warn_of_near_twins("jobs", routes, notes)
    if table.faults:
        return []
    builder = _RouteBuilder(table, rows, operations)
    jobs = []
    for name, places in routes.items():
        route = builder.route(places)
        due = dues[places[-1]]
        is_firm = due is not None and any(firm[place] for place in places)
        jobs.append(Job(name, route, due, weights[places[-1]], list(after.get(name, ())), firm=is_firm))
    notes += builder.warnings()
    return jobs


class _RouteBuilder:
    """Turns each job's rows into its route. `operations` has one for each row, labelled with its cell of the step."""

    def __init__(self, table: JobTable, rows: list[Row], operations: list[Operation]) -> None:
        self._table = table
        self._rows = rows
        self._operations = operations
        self._labels = [each.step or "" for each in operations]
        self._keys = {label: step_key(label) for label in set(self._labels)}
        self._has_numbers = any(self._keys.values())
        self._merger = ModeMerger(table) if table.options.same_step == EITHER else None
        self._went_by_rows = False

    def route(self, places: list[int]) -> list[Operation]:
        """Sorts these places among the rows by their steps, and returns the operations that they make."""
        labels = self._labels
        if self._has_numbers and places[1:]:
            for place in [place for place in places if not self._keys[labels[place]]][:1]:
                problem = f"the step {quoted(labels[place])} has no number. Give it one."
                self._table.fault(self._rows[place], self._table.roles.get("step"), problem)
            places.sort(key=lambda place: self._keys[labels[place]] or ())
        route = self._merged(places, self._merger) if self._merger else [self._operations[place] for place in places]
        self._went_by_rows |= bool(route[1:]) and not self._has_numbers
        final = _labels([each.step or "" for each in route], self._keys if self._has_numbers else None)
        return [
            each if each.step == label else each._replace(step=label) for each, label in zip(route, final, strict=True)
        ]

    def _merged(self, places: list[int], merger: ModeMerger) -> list[Operation]:
        steps: dict[object, list[int]] = defaultdict(list)
        for place in places:
            steps[self._keys[self._labels[place]] or step_identity(self._labels[place])].append(place)
        return [
            merger.merged([self._rows[place] for place in step], [self._operations[place] for place in step])
            for step in steps.values()
        ]

    def warnings(self) -> list[str]:
        """Returns what the user should know of how the routes were made."""
        by_rows = (
            f"{WARNING}No column of step numbers was found, so each job's steps go in the order of their rows. If "
            "that is wrong, set --columns step=…"
        )
        if not self._table.options.same_step and "step" not in self._table.roles:
            by_rows += " If its rows are alternatives, add --same-step either."
        return [by_rows] * self._went_by_rows + (self._merger.warnings() if self._merger else [])


def _labels(texts: list[str], keys: dict[str, Any] | None) -> list[str]:
    """Steps with one number share a label, and no others do."""
    if keys:
        spelt: dict[object, str] = {}
        return [spelt.setdefault(keys[text], text or "1") for text in texts]
    return [
        text if text and texts.count(text) == 1 else f"{number} {text}".strip() for number, text in enumerate(texts, 1)
    ]


def _linked_jobs(table: JobTable, steps: list[Step], links: Precedences) -> dict[str, dict[str, None]]:
    owner = {step.row[0]: step.job for step in steps}
    after = defaultdict[str, dict[str, None]](dict)
    for step in steps:
        is_own_name = step.job in role_texts(table, [step.row], "after")
        # A link between one job's rows by their ids says what its route does.
        others = (owner[other] for other in links.waits_for[step.row[0]] if other in owner)
        after[step.job] |= {other: None for other in others if other != step.job or is_own_name}
    return after
