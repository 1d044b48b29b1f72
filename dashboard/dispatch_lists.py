"""What each machine, tool and operator does, in sequence, for one day or for the whole plan."""

from datetime import date, timedelta
from typing import Any

from dashboard.charts.style import titled
from dashboard.routed import Routed, worked_by
from dashboard.schedule_table import Columns, filled, of_one_kind
from dashboard.station_loads import end_of_day
from dashboard.words import amount, when
from solver.exports.dispatch_lists import Workload, dispatch_list
from solver.model.constraints import NO_FAMILY
from solver.model.plant import timing
from solver.model.plant.calendars import Span, hours_of
from solver.model.plant.history import OUTSIDE_WORK
from solver.planning.revision import source_of

_MOST_OWN_COLUMNS = 4  # those that describe the step come before those of its order
_MOST_DAYS = 400


def working_days(routed: Routed) -> dict[date, Span]:
    """Returns the days on which the plan has hours, each with its stretch of ticks. Without dates there are none."""
    plant = routed.plant
    if not plant.clock:
        return {}
    days: dict[date, Span] = {}
    begin = 0
    end = int(routed.times.finish.max())
    day = plant.clock.moment(0, ending=False).date() - timedelta(1)  # its night shift may still be running
    while begin < end and len(days) < _MOST_DAYS:
        if (closing := end_of_day(plant, day)) > begin:
            days[day] = (begin, closing)
            begin = closing
        day += timedelta(1)
    return days


def listed_steps(routed: Routed, station: int, stretch: Span | None = None) -> list[int]:
    """Returns a station's steps for the orders shown. With a stretch, only those whose work or changeover meets it."""
    steps = routed.shown_steps(routed.queues[station])
    return [step for step in steps if any(_parts(routed, step, stretch))] if stretch else steps


def _parts(routed: Routed, step: int, stretch: Span | None) -> tuple[int, int]:
    """Returns the ticks of a step's changeover and of its work that lie in a stretch."""
    times = routed.times
    calendar = routed.seat(step).calendar

    def within(begin: int, end: int) -> int:
        begin, end = (max(begin, stretch[0]), min(end, stretch[1])) if stretch else (begin, end)
        return worked_by(calendar, end) - worked_by(calendar, begin) if begin < end else 0

    changeover = within(*routed.changeover_span(step)) if times.changeover[step] else 0
    return changeover, within(int(times.start[step]), int(times.finish[step]))


def _times(routed: Routed, step: int, stretch: Span | None) -> tuple[Any, Any]:
    """Returns when the work in a stretch begins and ends. A step that has only its changeover there has that one's."""
    if not stretch:
        return routed.plan.times_of(step)
    has_work = _parts(routed, step, stretch)[1]
    begin, end = (routed.times.start[step], routed.times.finish[step]) if has_work else routed.changeover_span(step)
    hours = hours_of(routed.seat(step).calendar)
    start = timing.start_of(*hours, timing.worked_by(*hours, int(max(begin, stretch[0]))))
    finish = timing.end_of(*hours, timing.worked_by(*hours, int(min(end, stretch[1]))))
    return routed.plant.time_at(start, ending=False), routed.plant.time_at(finish, ending=True)


def _remark(routed: Routed, step: int, stretch: Span | None, usual: str | None) -> str | None:
    start, finish = routed.times.start[step], routed.times.finish[step]
    marks = {"Under way": start < stretch[0], "Changeover only": start >= stretch[1]} if stretch else {}
    if stretch and start < stretch[1] < finish:
        marks[f"Goes on until {when(routed.plan.times_of(step)[1])}"] = True
    return ", ".join(dict.fromkeys([*filter(marks.get, marks), *(usual.split(", ") if usual else ())])) or None


def dispatch_columns(routed: Routed, station: int, steps: list[int], stretch: Span | None = None) -> Columns:
    """Returns the list of these steps of a station, or of their parts in a stretch. Empty columns are left out."""
    plant = routed.plant
    _, ours, own = dispatch_list(Workload(routed.plan, station, steps))
    jobs = routed.routes.job[steps].tolist()
    has_routes = plant.size > len(plant) or bool(plant.history.came_from)
    neighbours = [neighbours_of(routed, step) for step in steps] if has_routes or any(routed.routes.after) else []
    parts = [_parts(routed, step, stretch) for step in steps]
    starts, finishes = map(list, zip(*(_times(routed, step, stretch) for step in steps), strict=True))
    remarks = zip(steps, ours.get("remark", [None] * len(steps)), strict=True)
    before: Columns = [
        ("Order", ours["job"]),
        ("Step", ours["step"] if has_routes else []),
        ("Machine", ours.get("machine", [])),
        ("With", ours.get("uses", [])),
        ("Changeover first", [_changeover(routed, step, part[0]) for step, part in zip(steps, parts, strict=True)]),
        (titled("Work", plant.unit), [plant.in_units(work) for _, work in parts]),
    ]
    after: Columns = [
        ("Remark", [_remark(routed, step, stretch, usual) for step, usual in remarks]),
        ("Comes from", [source for source, _ in neighbours]),
        ("Goes to", [target for _, target in neighbours]),
        ("Order due", of_one_kind(plant, ours.get("due", []))),
        ("Order is", [routed.lateness(job) if routed.times.tardiness[job] else "" for job in jobs]),
        *sorted(own.items(), key=lambda each: all(len(texts) < 2 for texts in routed.own[each[0]]))[:_MOST_OWN_COLUMNS],
    ]
    return [*filled(before), ("Start", starts), ("Finish", finishes), *filled(after)]


def neighbours_of(routed: Routed, step: int) -> tuple[str, str]:
    """Says where a step's part comes from, and where it goes next."""
    stage = routed.routes.stage
    later = (at for at in routed.plant.steps_of(routed.routes.job[step]) if stage[at] == stage[step] + 1)
    target = " + ".join(routed.plan.machine_of(at) or OUTSIDE_WORK for at in later)
    operation = routed.plant.operations[step]
    pauses = {"a rest": operation.rest, "a wait": operation.wait}
    after = " and ".join(f"{name} of {amount(float(time), routed.plant.unit)}" for name, time in pauses.items() if time)
    return source_of(routed.plan, step) or "First step", (target or "Finished") + f", after {after}" * bool(after)


def _changeover(routed: Routed, step: int, ticks: int) -> str:
    family = routed.plant.operations[step].family
    time = amount(routed.plant.in_units(ticks), routed.plant.unit)  # the floor knows the unit of the list
    return time + (f", to {family}" if family not in (None, NO_FAMILY) else "") if ticks else ""
