"""A plant from a list of steps."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from solver.formats.cells.numerals import Amount
from solver.formats.cells.text import caseless
from solver.formats.grid import WARNING, Row, quoted
from solver.formats.tables.building.modes import ModeMerger
from solver.formats.tables.choosing import names
from solver.formats.tables.choosing.alternatives import EITHER, step_identity
from solver.formats.tables.choosing.routes import step_key
from solver.formats.tables.columns.changeovers import plant_changeovers
from solver.formats.tables.columns.families import opening_family, read_families
from solver.formats.tables.columns.groups import NO_MACHINE, machine_choices
from solver.formats.tables.columns.links import Links, has_links
from solver.formats.tables.columns.spellings import fixed_among, warn_of_near_twins
from solver.formats.tables.columns.times import Times, read_times
from solver.formats.tables.columns.weights import read_weights
from solver.formats.tables.columns.work import NO_TIME, Work
from solver.formats.tables.table import JobTable
from solver.model.constraints import NO_FAMILY
from solver.model.errors import InputError
from solver.model.plant.axis import plant_week
from solver.model.plant.machines import spelling
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job, Machine, Operation
from solver.model.problem import Problem
from solver.model.quantities import Exact, counted, ratio

ONE_MACHINE = "Machine"


class Step(NamedTuple):
    """One row's work, before its times are in the plant's unit."""

    row: Row
    job: str
    label: str
    machine: str
    length: Amount
    setup: Amount
    wait: Amount


def plant_of(
    table: JobTable, name: str, rows: list[Row], work: Work, extras: dict[str, int], alone: Machine | None = None
) -> list[Problem]:
    """Empty if cells were at fault. With a machine `alone`, each row is a job of that machine."""
    notes: list[str] = []
    where = f"{table.grid.source}, instance {quoted(name)}" if name else table.grid.source
    jobs = _job_names(table, rows, notes, is_each_its_own=bool(alone))
    steps = [] if table.faults else _listed_steps(table, rows, jobs, work)
    machines = [alone] if alone else list(table.beside.machines.fleet.table) if table.beside.machines else []
    week = plant_week(machines, *table.options.calendar.values())
    rows = [step.row for step in steps]
    setups = [step.setup for step in steps]
    if not steps or not (
        times := read_times(table, rows, [step.length for step in steps], setups, table.options, week)
    ):
        return []
    operations = _operations(table, steps, times, extras, notes)
    made = _jobs(table, steps, operations, times, notes)
    if table.faults:
        return []
    spelt = {caseless(family): family for step in operations if (family := step.family) and step.duration}
    machines = [
        each._replace(set_up_for=each.set_up_for and opening_family(table, each.set_up_for, spelt)) for each in machines
    ]
    has_families = any(step.family for step in operations)
    clock = times.axis.clock
    known = {job.name for job in made}
    settings: dict[str, Any] = (
        {"start": clock.start, **table.options.calendar} if clock else {"start": times.axis.origin}
    )
    settings["changeovers"] = (
        plant_changeovers(table, _families_on(operations, machines), times.scale, notes) if has_families else None
    )
    settings["first"] = fixed_among(table, known, with_steps=True)
    notes = table.all_notes(times.notes, notes)
    try:
        plant = Plant(made, machines, **settings, unit=times.axis.unit, name=name, notes=notes, unused=table.unused)
    except InputError as error:
        raise type(error)(f"{where}: {error}", needs=error.needs) from None
    plant.machine = alone and alone.name
    return [plant]


def _families_on(operations: list[Operation], machines: list[Machine]) -> dict[str, dict[str, None]]:
    """Returns the families of each machine or group that the steps name, with those that are set up at the start."""
    families: dict[str, dict[str, None]] = defaultdict(dict)
    for choices, family in dict.fromkeys(
        (tuple(step.machine or ()), step.family) for step in operations if step.duration
    ):
        for name in choices:
            families[name][family or NO_FAMILY] = None
    for machine in machines:
        if machine.set_up_for:
            families[machine.name][machine.set_up_for] = None
    return families


def _job_names(table: JobTable, rows: list[Row], notes: list[str], *, is_each_its_own: bool) -> list[str]:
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


def _listed_steps(table: JobTable, rows: list[Row], jobs: list[str], work: Work) -> list[Step]:
    labels, machines = (_texts(table, rows, role) for role in ("step", "machine"))
    return [
        Step(
            row,
            job,
            label,
            machine,
            work.lengths[row[0]],
            work.setups.get(row[0], NO_TIME),
            work.waits.get(row[0], NO_TIME),
        )
        for row, job, label, machine in zip(rows, jobs, labels, machines, strict=True)
    ]


def _texts(table: JobTable, rows: list[Row], role: str) -> list[str]:
    if role not in table.roles:
        return [""] * len(rows)
    table.refuse_errors(rows, table.roles[role])
    return table.texts(rows, table.roles[role])


def _operations(
    table: JobTable, steps: list[Step], times: Times, extras: dict[str, int], notes: list[str]
) -> list[Operation]:
    rows = [step.row for step in steps]
    count = len(steps)
    durations, setups = (
        _in_plant_days(table, values, times, notes) for values in (times.durations, times.setups or [])
    )
    waits = times.scale.convert_noting([step.wait for step in steps], "wait")
    families: list[Any] = [None] * count
    if "family" in table.roles:
        found = iter(
            read_families(table, [row for row, duration in zip(rows, durations, strict=True) if duration], notes)
        )
        families = [next(found) if duration else NO_FAMILY for duration in durations]
    choices = machine_choices(table, [step.machine for step in steps], notes)
    choices[""] = [NO_MACHINE] if any(choices) else _pool(table, notes)
    busy = dict.fromkeys(step.machine for step, duration in zip(steps, durations, strict=True) if duration)
    table.machine_names |= dict.fromkeys(name for text in busy for name in choices[text])
    warn_of_near_twins("machines", {spelling(name): name for name in table.machine_names}.values(), notes)
    if any(choices) and (
        lost := [step.row for step, duration in zip(steps, durations, strict=True) if duration and not step.machine]
    ):
        notes.append(
            f"{WARNING}{counted(len(lost), 'step')} with no machine share one called {quoted(NO_MACHINE)}: "
            f"{table.first_few(lost)}."
        )
    releases = times.release_moments or times.release_dates or [None] * count
    own = zip(*(table.texts(rows, index) for index in extras.values()), strict=True) if extras else [()] * count
    figures = zip(steps, durations, waits, releases, families, setups, own, strict=True)
    return [
        Operation(
            choices[step.machine],
            duration,
            wait,
            step.label,
            release,
            family,
            setup,
            extras=dict(zip(extras, cells, strict=True)) or None,
        )
        for step, duration, wait, release, family, setup, cells in figures
    ]


def _pool(table: JobTable, notes: list[str]) -> list[str]:
    """A list that names no machines may use any machine of the table."""
    if not (listed := table.beside.machines) or listed.fleet.named(ONE_MACHINE):
        return [ONE_MACHINE]
    if listed.fleet.machines[1:]:
        notes.append("The list names no machines, so each step may use any machine of the table.")
    return [machine.name for machine in listed.fleet.table]


def _in_plant_days(table: JobTable, values: list[Exact], times: Times, notes: list[str]) -> list[Exact]:
    """A day's work is one of the usual hours, even if some machine makes the plant's day longer."""
    unit = times.axis.unit
    usual = table.options.week
    plants = times.scale.week
    if unit not in ("days", "weeks") or not table.options.hours or usual.seconds_in(unit) == plants.seconds_in(unit):
        return values
    notes.append(
        f"{WARNING}Work in {unit} was counted in the usual hours. The result's {unit} are the plant's, of "
        f"{plants.seconds_in(unit) / 3600:g} hours."
    )
    return [value * ratio(usual.seconds_in(unit), plants.seconds_in(unit)) for value in values]


def _jobs(table: JobTable, steps: list[Step], operations: list[Operation], times: Times, notes: list[str]) -> list[Job]:
    rows = [step.row for step in steps]
    routes = defaultdict[str, list[int]](list)
    for place, step in enumerate(steps):
        routes[step.job].append(place)
    dues = times.due_moments or times.due_dates
    weights = read_weights(table, rows) if "weight" in table.roles else [1] * len(rows)
    after = _links(table, steps, notes) if has_links(table) else {}
    warn_of_near_twins("jobs", routes, notes)
    if table.faults:
        return []
    builder = _RouteBuilder(table, rows, operations)
    jobs = []
    for name, places in routes.items():
        route = builder.route(places)
        jobs.append(Job(name, route, dues[places[-1]], weights[places[-1]], list(after.get(name, ()))))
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


def _links(table: JobTable, steps: list[Step], notes: list[str]) -> dict[str, dict[str, None]]:
    owner = {step.row[0]: step.job for step in steps}
    after = defaultdict[str, dict[str, None]](dict)
    links = Links(table, list({step.row[0]: step.row for step in steps}.values()), notes)
    for step in steps:
        is_own_name = step.job in _texts(table, [step.row], "after")
        # A link between one job's rows by their ids says what its route does.
        after[step.job] |= {
            owner[other]: None for other in links.waits_for[step.row[0]] if owner[other] != step.job or is_own_name
        }
    return after
