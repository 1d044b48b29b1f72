"""The work of each machine, tool and operator as rows: a dispatch list for each, and the load of them all."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from solver.exports.rows import Part, Rows, days_late_in, laid_out, own_columns, step_columns, without_empty
from solver.exports.schedule_columns import DAYS_LATE, UNIT
from solver.exports.workbook_writer import Total
from solver.model.lineup import own_titles_of
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import OPERATOR, RESOURCE, TOOL, Job, Machine, Operation
from solver.model.plant.routes import OUTSIDE
from solver.model.problem import Problem
from solver.model.quantities import in_natural_order

_TOTALS = {None: "All machines", TOOL: "All tools", OPERATOR: "All operators", RESOURCE: "All tools and operators"}
_OPENING = ("instance", "method", "list_for", "turn", "start", "finish", "job")
_DETAILS = ("step", "machine", "work", "changeover", "uses", "due", "order_late_by", DAYS_LATE, "remark")
_LOAD_FIGURES = ("steps", "work", "changeover", "available")
_MOST_SHEETS = 100  # more lists than this share one sheet
_MOST_CELLS = 1_400_000  # with more, the lists would make the workbook too large to read back
_USUAL_COLUMNS = 13
_LONGEST_NAME = 31
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\s]+|[^\x00-\ufffd]")
_TAKEN = re.compile(r"(?i)(schedules|operations|jobs|why late|queues|summary|notes|load|cut cells|history)( \d+)?")
_PER_HOUR = {"seconds": 3600, "minutes": 60, "hours": 1}


class Workload(NamedTuple):
    """What one machine, tool or operator has to do in one plan."""

    plan: PlantResult
    station: int
    steps: list[int]

    @property
    def row(self) -> Machine:
        """The station, with its name and its kind."""
        return self.plan.instance.stations[self.station]


def workloads(plan: PlantResult) -> list[Workload]:
    """Returns those of the machines, and then of each kind of resource, by name. It has all that some step can take."""
    modes = plan.instance.routes.modes
    queues: dict[int, list[int]] = {station: [] for seat in modes for station in (seat.machine, *seat.uses)}
    for step, mode in zip(plan.steps, plan.decisions.mode[plan.steps].tolist(), strict=True):
        for station in (modes[mode].machine, *modes[mode].uses):
            queues[station].append(step)
    found = [Workload(plan, station, steps) for station, steps in queues.items() if station != OUTSIDE]
    return sorted(found, key=lambda each: (list(_TOTALS).index(each.row.kind), in_natural_order(each.row.name)))


def dispatch_list(work: Workload) -> Part:
    """Returns a station's list, for the workbook and the pages alike. A column that would be empty is left out."""
    plan, _, steps = work
    plant = plan.instance
    name = work.row.name
    jobs = plant.routes.job[steps].tolist()
    dues = list(map(plant.due_of, jobs))
    late = [plant.in_units(ticks) or None for ticks in plan.timeline.tardiness[jobs].tolist()]
    columns = step_columns(plan, steps)
    if not work.row.kind:
        del columns["machine"]
    columns |= {
        "list_for": [name] * len(steps),
        "turn": range(1, len(steps) + 1),
        "uses": [", ".join(other for other in plan.uses_of(step) if other != name) or None for step in steps],
        "due": dues,
        "order_late_by": late,
        DAYS_LATE: [
            (time and days_late_in(plant, due, plant.time_at(plan.timeline.done[job], ending=True), time)) or None
            for job, due, time in zip(jobs, dues, late, strict=True)
        ],
        "remark": [_remark(plant.operations[step], plant.jobs[job]) for step, job in zip(steps, jobs, strict=True)],
    }
    return Part(
        plan, without_empty(columns), {title: cells for title, cells in own_columns(plant, steps).items() if any(cells)}
    )


def _remark(step: Operation, job: Job) -> str | None:
    marks = {
        "Under way": step.progress and step.progress.worked,
        "Locked": step.locked is not None or step.locked_to,
        "Firm date": job.firm,
    }
    return ", ".join(mark for mark, holds in marks.items() if holds) or None


def lists_fit(stations: Sequence[Workload]) -> bool:
    """Tells whether a workbook has room for the dispatch lists."""
    own = max((len(own_titles_of(plan.instance)) for plan in {each.plan for each in stations}), default=0)
    return sum(len(each.steps) for each in stations) * (_USUAL_COLUMNS + own) <= _MOST_CELLS


def dispatch_sheets(stations: Sequence[Workload]) -> dict[str, Rows]:
    """Returns by a sheet's name the list of each machine, tool and operator that has work. Several plans share it."""

    def rows(lists: list[Workload]) -> Rows:
        yield from laid_out(list(map(dispatch_list, lists)), _OPENING, [*_DETAILS, UNIT], [])

    at_work = [each for each in stations if each.steps]
    by_name = defaultdict(list)
    for each in at_work:
        by_name[each.row.name].append(each)
    if len(by_name) > _MOST_SHEETS:
        return {"Dispatch lists": rows(at_work)}
    return dict(zip(_sheet_names(by_name), map(rows, by_name.values()), strict=True))


def _sheet_names(names: Iterable[str]) -> Iterator[str]:
    """Yields each name as nearly as a workbook allows, and numbers those that would clash."""
    taken: set[str] = set()
    for name in names:
        stem = sheet = _NOT_IN_NAMES.sub(" ", name)[:_LONGEST_NAME].strip(" '") or "Machine"
        number = 1
        while sheet.upper().casefold() in taken or _TAKEN.fullmatch(sheet):
            number += 1
            sheet = f"{stem[: _LONGEST_NAME - len(f' ({number})')]} ({number})"
        taken.add(sheet.upper().casefold())
        yield sheet


def load_rows(stations: Sequence[Workload]) -> Rows:
    """Yields the header, a row for each machine, tool and operator, and the totals of each kind in each plan.

    The load is work and changeovers as a share of the working time until the plan ends. Unlimited ones have none.
    """
    yield ["instance", "method", "list_for", *_LOAD_FIGURES, "load", UNIT]
    for (plan, kind), group in groupby(stations, lambda each: (each.plan, each.row.kind)):
        per_unit, unit = _load_unit(plan.instance)
        times = plan.timeline
        end = int(times.finish.max())
        total = Counter[str]()
        for each in group:
            work, changeover = (int(ticks[each.steps].sum()) / per_unit for ticks in (times.work, times.changeover))
            figures = {"steps": len(each.steps), "work": work, "changeover": changeover}
            station = plan.instance.routes.stations[each.station]
            available = station.calendar.worked_by(end) if station.calendar else end
            if available and not station.is_unlimited:
                figures |= {"available": available / per_unit, "busy": work + changeover}
            total.update(figures)
            yield [plan.name, plan.method, each.row.name, *_load_cells(figures), unit]
        yield [plan.name, plan.method, Total(_TOTALS[kind]), *_load_cells(total), unit]


def _load_cells(figures: dict[str, Any]) -> list[float | None]:
    available = figures.get("available")
    return [*map(figures.get, _LOAD_FIGURES), figures["busy"] / available if available else None]


def _load_unit(problem: Problem) -> tuple[float, str | None]:
    """Returns the ticks in an hour, or in the problem's own unit if its length in hours is not known."""
    per_hour = 3600 / problem.clock.unit_seconds if problem.clock else _PER_HOUR.get(problem.unit or "")
    return (problem.ticks_per_unit * per_hour, "hours") if per_hour else (problem.ticks_per_unit, problem.unit)
