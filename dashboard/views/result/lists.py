"""The dispatch lists: what each machine, tool and operator does on one day or in all, on the page and in print."""

from datetime import date, datetime
from functools import partial
from itertools import islice
from typing import Any

import streamlit as st
from jinja2 import Environment, PackageLoader

from dashboard.display import Columns, filled, notice, of_one_kind, show_table
from dashboard.downloads import print_button
from dashboard.routed import Routed
from dashboard.user_time import now
from dashboard.views.result.by_hand import EditedPlan
from dashboard.views.visit import KEPT
from dashboard.words import amount, figure, when
from solver.exports.dispatch_lists import Workload, dispatch_list
from solver.exports.rows import titled
from solver.model.constraints import NO_FAMILY
from solver.model.plant.calendars import ENDLESS, Span
from solver.model.plant.history import OUTSIDE_WORK
from solver.planning.revision import source_of

_ALL_DAYS = "All days"
_MOST_DAYS = 400
WHOLE_PLAN = (0, ENDLESS)

_MOST_OWN_COLUMNS = 4  # those that describe the step come before those of its order
_TEMPLATES = Environment(loader=PackageLoader("dashboard"), autoescape=True)


def lists_panel(routed: Routed, draft: EditedPlan) -> None:
    """Shows one station's list, and prints those of all. Both hold one day's work, or all of the plan."""
    progress, key = draft.progress, draft.key
    title = progress.settings.title + " (with changes that are not kept)" * bool(draft.changes)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        stretch, scope = _day(routed, key) if routed.plant.clock else _until(routed, key)
        at_work = [station for station in routed.queues if listed_steps(routed, station, stretch)]
        station = next(iter(at_work), None)
        if not routed.is_one_machine:
            station = _station(routed, at_work, key)
        label = "Print this day's lists" if scope and routed.plant.clock else "Print all lists"
        print_button(label, progress, title, partial(dispatch_page, routed, title, stretch=stretch, scope=scope), scope)
    if station is None or not (steps := listed_steps(routed, station, stretch)):
        who = "No machine has" if station is None else f"{routed.station_name(station)} has no"
        notice(f"{who} work {scope or 'for these orders'}.")
        return
    show_table(dispatch_columns(routed, station, steps, stretch), most_rows=20)


def _station(routed: Routed, at_work: list[int], key: str) -> int | None:
    """The address keeps the choice, so that a screen on the floor shows its own list even on a day without work."""
    numbers = {each.name: at for at, each in enumerate(routed.plant.stations)}
    station = numbers.get(st.query_params.get("machine", ""), next(iter(at_work), None))
    if station is None:
        return None
    choices = at_work if station in at_work else [*at_work, station]
    box = f"list-{key}-{station}"

    def to_address() -> None:
        st.query_params["machine"] = routed.station_name(st.session_state[box])

    st.selectbox("List for", choices, choices.index(station), routed.station_name, box, on_change=to_address, width=260)
    if "machine" not in st.query_params:
        to_address()
    return station


def _day(routed: Routed, key: str) -> tuple[Span, str]:
    """It opens on today, or on the plan's first day if today is none of its days."""
    days = dict(islice(routed.days(), _MOST_DAYS))
    today = now().date()

    def title(day: date | str) -> str:
        return day if isinstance(day, str) else ("Today, " if day == today else "") + when(day)

    choices: list[date | str] = [_ALL_DAYS, *days]
    opening = choices.index(today) if today in days else min(1, len(days))
    day = st.selectbox("Day", choices, opening, format_func=title, key=f"list-day-{key}", width=240, **KEPT)
    return (days[day], f"for {when(day)}") if isinstance(day, date) else (WHOLE_PLAN, "")


def _until(routed: Routed, key: str) -> tuple[Span, str]:
    label = "Only work that starts before"
    until = st.number_input(label, value=None, placeholder="The end", format="%g", key=f"until-{key}", width=220)
    return (WHOLE_PLAN, "") if until is None else ((0, max(0, routed.tick_at(until))), f"before {when(until)}")


def listed_steps(routed: Routed, station: int, stretch: Span = WHOLE_PLAN) -> list[int]:
    """Returns those of a station's steps for the orders shown whose work or changeover meets the stretch."""
    return [step for step in routed.shown_steps(routed.queues.get(station, [])) if any(_parts(routed, step, stretch))]


def _parts(routed: Routed, step: int, stretch: Span) -> list[range]:
    """Returns what lies in a stretch of a step's changeover and of its work, as working ticks of its calendar."""
    worked_by = routed.calendar_of(step).worked_by
    spans = routed.changeover_span(step), (int(routed.times.start[step]), int(routed.times.finish[step]))
    return [range(worked_by(max(begin, stretch[0])), worked_by(min(end, stretch[1]))) for begin, end in spans]


def dispatch_columns(routed: Routed, station: int, steps: list[int], stretch: Span = WHOLE_PLAN) -> Columns:
    """Returns the list of these steps of a station, or of their parts in a stretch. Empty columns are left out."""
    plant = routed.plant
    _, ours, own = dispatch_list(Workload(routed.plan, station, steps))
    jobs = routed.routes.job[steps].tolist()
    has_routes = plant.size > len(plant) or bool(plant.history.came_from)
    neighbours = [neighbours_of(routed, step) for step in steps] if has_routes or any(routed.routes.after) else []
    changeovers, work = zip(*(_parts(routed, step, stretch) for step in steps), strict=True)
    timed = [(routed.calendar_of(step), work[at] or changeovers[at]) for at, step in enumerate(steps)]
    remarks = zip(steps, ours.get("remark", [None] * len(steps)), strict=True)
    columns: Columns = [
        ("Order", ours["job"]),
        ("Step", ours["step"] if has_routes else []),
        ("Machine", ours.get("machine", [])),
        ("With", ours.get("uses", [])),
        ("Changeover first", [_changeover(routed, *each) for each in zip(steps, map(len, changeovers), strict=True)]),
        (titled("Work", plant.unit), [plant.in_units(len(part)) or None for part in work]),
        ("Start", [plant.time_at(calendar.start_of(part.start), ending=False) for calendar, part in timed]),
        ("Finish", [plant.time_at(calendar.end_of(part.stop), ending=True) for calendar, part in timed]),
        ("Remark", [_remark(routed, step, stretch, usual) for step, usual in remarks]),
        ("Comes from", [source for source, _ in neighbours]),
        ("Goes to", [target for _, target in neighbours]),
        ("Order due", of_one_kind(plant, ours.get("due", []))),
        ("Order is", [routed.lateness(job) if routed.times.tardiness[job] else "" for job in jobs]),
        *sorted(own.items(), key=lambda each: all(len(texts) < 2 for texts in routed.own[each[0]]))[:_MOST_OWN_COLUMNS],
    ]
    return filled(columns)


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


def _remark(routed: Routed, step: int, stretch: Span, usual: str | None) -> str | None:
    start, finish = routed.times.start[step], routed.times.finish[step]
    marks = {
        "Under way": start < stretch[0],
        "Changeover only": start >= stretch[1],
        f"Goes on until {when(routed.plan.times_of(step)[1])}": start < stretch[1] < finish,
    }
    return ", ".join(dict.fromkeys([*filter(marks.get, marks), *(usual.split(", ") if usual else ())])) or None


def dispatch_page(routed: Routed, title: str, origin: str, stretch: Span = WHOLE_PLAN, scope: str = "") -> str:
    """Returns a file to print, with a page for each station that has work in the stretch, which `scope` names."""
    steps = {station: listed_steps(routed, station, stretch) for station in routed.queues}
    lists = [(routed.plant.stations[at], dispatch_columns(routed, at, steps[at], stretch)) for at in steps if steps[at]]
    return _TEMPLATES.get_template("dispatch.html").render(
        title=title, origin=origin, scope=scope, lists=lists, routed=routed, when=when, brief=_brief, zip=zip
    )


def _brief(cell: Any) -> str:
    """A printed list has many columns, so it leaves the year out and keeps a day's words on one line."""
    if not isinstance(cell, date):
        return cell if isinstance(cell, str) else "" if cell is None else figure(cell)
    day = f"{cell:%a %d %b}".replace(" ", "\N{NO-BREAK SPACE}")
    return f"{day}, {cell:%H:%M}" if isinstance(cell, datetime) else day
