"""A list with machines or steps, as one plant."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from functools import cache
from typing import Any

from solver.formatting import Cell, cell_text, quoted
from solver.model.errors import InputError
from solver.model.plant.history import OUTSIDE_WORK, History
from solver.model.plant.machines import Fleet, aliases, spelling
from solver.model.plant.plant import Plant
from solver.model.plant.records import OPERATOR, TOOL, UNLIMITED, Job, Machine, Mode, Operation, Progress
from solver.model.plant.small_plant import UNNAMED
from solver.model.values import Spellings, distinct
from solver.reading.building.begun import included_setups, marked_as_begun, resume
from solver.reading.building.figures import Figures, When
from solver.reading.building.machine_table import with_edits
from solver.reading.building.orders import Order
from solver.reading.building.stations import StationNames
from solver.reading.cells.dates import looks_like_date
from solver.reading.cells.moments import moment_in
from solver.reading.cells.numerals import number_of
from solver.reading.faults import quoted_few
from solver.reading.mapping import Today


class PlantMaker:
    """Reads the orders' machines, tools and operators at once, so that their faults come with all others."""

    def __init__(self, figures: Figures, table: Sequence[Machine]) -> None:
        listing, orders = figures.listing, figures.orders
        self._listing = listing
        self._figures = figures
        self._table = list(table)
        rows = [row for order in orders for row in order.rows if row not in listing.frame.faults]
        self._names = StationNames([*listing.texts("machine"), *listing.texts("allowed")], table, listing.mapping)
        self._kinds: dict[str, str] = {}  # of the tools and operators that are needed
        self._needs = self._read_needs(rows)
        self._machines = self._read_machines(rows)
        for order in orders if "allowed" in listing.fields else ():
            self._narrow(order)
        for step in (step for order in orders for step in order.steps if step[1:]) if listing.has_alternatives else ():
            self._check_alternatives(step)
        self._labels = [text.removesuffix(".0") for text in listing.texts("step")]  # as a program may write 10
        self._extras = cache(lambda texts: dict(zip(listing.carried_fields, texts, strict=True)))
        self._carried = [column.texts for column in listing.carried_fields.values()]

    def plant(self, name: str, orders: Sequence[Order]) -> Plant:
        """Returns the plant of these orders. Raises InputError."""
        listing, scale, figures = self._listing, self._figures.scale, self._figures
        labels = distinct([order.name for order in orders])
        names = dict(zip((order.all_rows[0] for order in orders), labels, strict=True))
        begun = self._begun(orders)
        included = included_setups(figures, zip(names.values(), orders, strict=True)) if listing.has_families else {}
        jobs = [
            Job(
                names[first],
                self._operations(order, begun),
                figures.dues.get(first),
                figures.weights.get(first, 1),
                [names[other] for other in figures.links.get(first, ())],
                first in figures.firm,
            )
            for order, first in zip(orders, names, strict=True)
        ]
        if "step" not in listing.fields and any(len(job.operations) > 1 for job in jobs):
            text = "No column numbers the steps, so an order's rows are its steps in their order."
            listing.note(text, is_warning=True)
        return Plant(
            jobs,
            self._whole_table(orders),
            start=scale.start or scale.origin,
            unit=scale.unit,
            changeovers=figures.changeovers,
            name=name,
            notes=tuple(listing.notes),
            unused=listing.caveats,
            history=History(came_from=self._sources(orders, jobs), included_setups=included),
            **(scale.calendar if scale.start else {}),
            **fixed_steps(listing.today, list(names.values()), listing.mapping.date_order),
        )

    def _read_needs(self, rows: list[int]) -> dict[int, tuple[tuple[str, ...], ...]]:
        needs: dict[int, tuple[tuple[str, ...], ...]] = {}
        for kind in (TOOL, OPERATOR):
            if column := self._listing.fields.get(kind):
                names = StationNames(column.texts, self._table, self._listing.mapping)
                own = self._listing.parsed(column, rows, names.needs)
                self._kinds |= {name: kind for need in dict.fromkeys(own.values()) for each in need for name in each}
                needs |= {row: needs.get(row, ()) + need for row, need in own.items()}
        return needs

    def _read_machines(self, rows: list[int]) -> dict[int, tuple[str, ...]]:
        listing, figures = self._listing, self._figures
        kinds = {spelling(name): kind for name, kind in self._kinds.items()}
        for at, row in enumerate(self._table):  # a row that the list needs is a tool or an operator
            self._table[at] = row._replace(kind=row.kind or next(filter(None, map(kinds.get, aliases(row))), None))
        pool = tuple(row.name for row in self._table if not row.kind)
        if not (column := listing.fields.get("machine")):
            allowed = (self._names.choices(listing.texts("allowed")[row]) for row in rows)
            return dict.fromkeys(rows, pool or tuple({name: None for own in allowed for name in own}) or (UNNAMED,))

        def parse(cell: Cell) -> tuple[str, ...]:
            if not (names := self._names.choices(cell_text(cell))):
                raise InputError("the work has no machine. Name one, or give its time as a wait.")
            if pool and (lacking := [name for name in names if spelling(name) not in self._names.listed]):
                problem = f"the machine table lacks {quoted(lacking[0])}. Add it there, or correct the name."
                raise InputError(problem, needs=["skip_sheet"])
            return names

        working = (row for row in rows if figures.durations.get(row) or figures.setups.get(row))
        return listing.parsed(column, working, parse)

    def _narrow(self, order: Order) -> None:
        """An order's allowed machines narrow each step that has some of them, and must narrow at least one."""
        listing, column = self._listing, self._listing.fields["allowed"]
        allowed = {row: self._names.choices(column.texts[row]) for row in order.rows if row in self._machines}
        left = {row: self._names.narrowed(self._machines[row], own) for row, own in allowed.items() if own}
        if left and not any(left.values()):
            needed = quoted_few(list({name: None for row in left for name in self._machines[row]}))
            listing.fault(next(iter(left)), column, f"none of these can do its work, which needs {needed}. Allow one.")
        for step in (step for step in order.steps if any(map(left.get, step))):
            narrowed = (row for row in step if row in left and (left[row] or listing.has_alternatives))
            self._machines |= {row: left[row] for row in narrowed}

    def _check_alternatives(self, rows: list[int]) -> None:
        listing, figures = self._listing, self._figures
        outside = [row for row in rows if figures.durations.get(row) == 0 and not figures.setups.get(row)]
        if outside and len(outside) < len(rows) and (column := listing.fields.get("machine")):
            listing.fault(outside[0], column, "outside work cannot be an alternative to a machine. Keep one of them.")
        if (locked := [row for row in rows if row in figures.locks])[1:] and (column := listing.fields.get("locked")):
            listing.fault(locked[1], column, "another alternative of this step is locked too. Lock only one.")

    def _begun(self, orders: Sequence[Order]) -> dict[int, int]:
        """Returns the first rows of the steps that are running, each with its place.

        Where more steps claim some machines than those can run, the list does not say which of them are on there now.
        """
        claims = defaultdict[tuple[str, ...], list[list[int]]](list)
        for step in marked_as_begun(self._figures, orders):
            if names := self._machines.get(step[0]):
                claims[names].append(step)
        fleet = Fleet(self._table)

        def room(names: tuple[str, ...]) -> float:
            machines = [fleet.stations[at] for name in names for at in fleet.named(name)]
            return math.inf if any(each.count == UNLIMITED for each in machines) else len(machines or names)

        running = (claims[names] for names in sorted(claims, key=room) if len(claims[names]) <= room(names))
        steps = [step for own in running for step in own]
        resume(self._figures, steps)
        return {step[0]: place for place, step in enumerate(steps, 1)}

    def _sources(self, orders: Sequence[Order], jobs: Sequence[Job]) -> dict[str, str]:
        """Returns where each order's part lies if the list has a finished step before its open ones."""
        machines = self._listing.texts("machine")
        sources = {}
        for order, job in zip(orders, jobs, strict=True):
            before = order.all_rows[: min(map(order.all_rows.index, order.steps[0]))]
            if before and "step" in self._listing.fields:
                sources[f"{job.name}/{job.operations[0].step}"] = machines[before[-1]] or OUTSIDE_WORK
        return sources

    def _operations(self, order: Order, begun: dict[int, int]) -> list[Operation]:
        labels = self._labels
        operations = []
        for step in order.steps:
            label = labels[step[0]] or str(order.all_rows.index(step[0]) + 1 if len(order.all_rows) > len(step) else 1)
            if len(step) > 1 and self._listing.has_alternatives:
                operations.append(self._with_modes(step, label))
            else:
                operations += [self._operation(row, label) for row in step]
        if (place := begun.get(order.steps[0][0])) is not None:
            operations[0] = operations[0]._replace(fixed=place, progress=Progress(changeover=0))
        return operations

    def _operation(self, row: int, label: str) -> Operation:
        figures = self._figures
        duration, setup, family = figures.work_of(row)
        return Operation(
            self._machines.get(row),
            duration,
            figures.waits.get(row, 0),
            label,
            figures.releases.get(row),
            family if duration else None,
            setup,
            extras=self._extras(tuple([texts[row] for texts in self._carried])) if self._carried else None,
            needs=self._needs.get(row, ()),
            overlap=figures.overlaps.get(row, 1),
            locked=figures.locks.get(row),
            rest=figures.rests.get(row, 0),
        )

    def _with_modes(self, rows: list[int], label: str) -> Operation:
        """A step has one wait, release and overlap in any mode. Where its rows differ, the safest counts."""
        steps = [self._operation(row, label) for row in rows if self._machines.get(row) != ()]
        modes = [Mode(each.machine, each.duration, each.setup, each.needs) for each in steps if each.machine]
        if len({(each.wait, each.rest, each.release, each.overlap, each.family) for each in steps}) > 1:
            self._listing.note(
                "Where the alternatives of a step differ in their wait, release, overlap or family, the "
                "longest, the latest, the largest and the first count.",
                is_warning=True,
            )
        locked = next((each for each in steps if each.locked is not None), None)
        return steps[0]._replace(
            machine=(),
            modes=modes,
            wait=max(each.wait for each in steps),
            rest=max(each.rest for each in steps),
            release=max((each.release for each in steps if each.release is not None), key=_sortable, default=None),
            overlap=max(each.overlap for each in steps),
            locked=locked and locked.locked,
            locked_to=locked.machine[0] if locked and len(locked.machine or ()) == 1 else None,
        )

    def _whole_table(self, orders: Sequence[Order]) -> list[Machine] | None:
        """Adds to the machine table what only the list names, so that an edit and a kind have a row to go to."""
        used = (self._machines.get(row, ()) for order in orders for row in order.rows)
        kinds = {name: None for names in dict.fromkeys(used) for name in names} | self._kinds
        lacking = {spelling(name): name for name in reversed(kinds) if spelling(name) not in self._names.listed}
        added = [Machine(name, kind=kinds[name]) for name in kinds if lacking.get(spelling(name)) == name]
        return [*self._table, *with_edits(added, self._listing)]


def fixed_steps(today: Today, jobs: Sequence[str], date_order: str | None) -> dict[str, Any]:
    """Returns today's fixed steps and locks of these jobs, as arguments of Plant. Raises InputError."""
    if not today.first and not today.locks:
        return {}
    spellings, known = Spellings(jobs), set(jobs)

    def own(step: str) -> str | None:
        job, _, label = step.rpartition("/")
        if spellings.of(step) in known:
            return spellings.of(step)
        return f"{spellings.of(job)}/{label}" if spellings.of(job) in known else None

    locks = {
        step: (each.machine, each.time and when_in(each.time, date_order, "lock"))
        for each in today.locks
        if (step := own(each.step))
    }
    return {"first": list(filter(None, map(own, today.first))), "locks": locks}


def when_in(text: str, date_order: str | None, option: str) -> When:
    """Returns the date or the number that an option gives. Raises InputError."""
    if looks_like_date(text):
        return moment_in(text, date_order or "ymd", None)
    try:
        return number_of(text, "point")
    except InputError:
        raise InputError(f"a {option} at {quoted(text)} needs its day, or a plain number.", needs=[option]) from None


def _sortable(when: Any) -> Any:
    return datetime.combine(when, datetime.min.time()) if type(when) is date else when
