"""Why each late order is late, what could be done about it, and where the late orders wait most."""

from collections.abc import Sequence
from itertools import dropwhile

import altair as alt
import streamlit as st

from dashboard.charts.style import BLUE, MINT, ORANGE, PURPLE, RED, number_axis
from dashboard.charts.tardiness import by_column
from dashboard.charts.timeline import timeline
from dashboard.display import Columns, heading, notice, show_table, small
from dashboard.routed import Routed, order_state
from dashboard.views.result.choosing import pick_order
from dashboard.views.result.orders import date_columns
from dashboard.words import Units, at_time, shortened
from solver.exports.rows import titled
from solver.formatting import first_few
from solver.model.lineup import lineup
from solver.model.plant.reasons import Cause, Reasons
from solver.model.quantities import counted

_WAITS = ("queueing", "tool", "operator", "resource")
# By the kind of cause: what happens to the order, and what a planner can do.
_WORDS = {
    "queueing": ("queues {time} at {name}", "Put it next there, or give {name} more hours."),
    "tool": ("waits {time} for the tool {name}", "Put it next, or try a second {name}."),
    "operator": ("waits {time} for the operator {name}", "Put it next, or try overtime or another operator."),
    "resource": ("waits {time} for {name}", "Put it next, or try another like {name}."),
    "down": ("loses {time} while {name} is down", "Shorten the down time, or move the step to another machine."),
    "changeovers": ("waits {time} for changeovers", "Run it directly after a step of the same family."),
    "release": ("waits {time} for its release", "See whether its material can come sooner."),
    "lock": ("waits {time} for a locked start", "Unlock that step, or lock it sooner."),
    "links": ("waits {time} for the orders that it must follow", "Bring those orders forward."),
    "work": ("has {time} of its own work", "Only longer days or a quicker machine would shorten that."),
    "waits": ("spends {time} outside or resting", "See whether that wait can be shortened."),
    "off_shift": ("stands {time} outside working hours", "Longer days would shorten that."),
}
_AHEAD_OF_THE_BOTTLENECK = (
    "But it goes on to the bottleneck, {bottleneck}, so try more hours there first, or put the whole order first."
)
# By the kind of cause: its name in the legend, and its colour.
_LOOKS = {
    "queueing": ("Queueing", ORANGE),
    "tool": ("Waiting for a tool", "#F0E442"),
    "operator": ("Waiting for an operator", "#56B4E9"),
    "resource": ("Waiting for a tool or operator", "#A6D854"),
    "down": ("Down time", RED),
    "changeovers": ("Changeovers", PURPLE),
    "release": ("Not yet released", "#009E73"),
    "lock": ("Locked start", "#8C6D31"),
    "links": ("Linked orders", "#6A51A3"),
    "work": ("Its own work", BLUE),
    "waits": ("Outside or resting", MINT),
    "off_shift": ("Off shift", "#D5D7DD"),
}


def late_panel(routed: Routed, key: str) -> None:
    """Shows one late order's causes, then all late orders, and then where they wait."""
    if not routed.late_jobs:
        notice("None of the orders shown is late." if routed.only else "No order is late.")
        return
    job = pick_order(routed, key, late_only=True)
    assert job is not None
    _one_order(routed, job)
    heading(counted(len(routed.late), "late order"), 3)
    with st.container():
        if contrast := queue_and_bottleneck(routed):
            notice(contrast)
    jobs = lineup(routed.plan, routed.late_jobs)
    causes: Columns = [
        ("Main cause", [cause_label(routed, each) for each in routed.late]),
        ("Needs a new date", ["Yes" if each.is_late_alone else "" for each in routed.late]),
    ]
    show_table([("Order", jobs.names), *date_columns(jobs), *causes, *jobs.own.items()], most_rows=10)
    if not routed.is_one_machine:
        _waits(routed)


def _one_order(routed: Routed, job: int) -> None:
    reasons = routed.plan.explainer.reasons(job)
    lines = (order_state(routed, job), cause_and_cure(routed, reasons), prospect(reasons))
    notice("\n".join(lines), "warning" if reasons.is_late_alone else "info")
    with st.container(key="reasons"):
        if reasons.causes:
            st.altair_chart(reasons_bar(reasons.causes, routed))
        if reasons.behind:
            others = [f"{other} ({routed.amount(time)})" for other, time in reasons.behind.items()]
            small(f"It waits behind {first_few(others)}.")


def _waits(routed: Routed) -> None:
    heading("Where late orders wait most", 3)
    waits = [cause for each in routed.late for cause in each.causes if cause.kind in _WAITS]
    if not waits:
        st.caption("No late order has to queue.")
        return
    names = [cause.name or "" for cause in waits]
    chart = by_column(names, [routed.shown(cause.time) for cause in waits], titled("Waiting", routed.unit))
    st.altair_chart(chart)


def is_overdue(routed: Routed, reasons: Reasons) -> bool:
    """Tells whether an order's due date had passed by the start of the plan."""
    return bool(routed.routes.d[routed.number[reasons.job]] <= 0)


def cause_label(routed: Routed, reasons: Reasons) -> str:
    """Names an order's main cause in a few words, for a table."""
    cause = reasons.main_cause
    return "; ".join(["Already overdue"] * is_overdue(routed, reasons) + ([cause.label] if cause else []))


def cause_and_cure(routed: Routed, reasons: Reasons) -> str:
    """Names the main cause of an order's lateness, and what would work against it."""
    overdue = "It was already overdue when the plan began." if is_overdue(routed, reasons) else ""
    if not (cause := reasons.main_cause):
        return overdue
    plan = routed.plan
    what, cure = _WORDS[cause.kind]
    words = {"time": routed.amount(cause.time), "name": cause.name or "a machine"}
    if cause.kind == "queueing":
        words["bottleneck"] = routed.bottleneck[0] if routed.bottleneck else ""
        cure = _AHEAD_OF_THE_BOTTLENECK if _goes_on(routed, reasons, words["bottleneck"], cause.name) else cure
        there = (at for at in routed.plant.steps_of(routed.number[reasons.job]) if plan.machine_of(at) == cause.name)
        words["held"] = " and ".join(dict.fromkeys(name for step in there for name in plan.uses_of(step)))
        cure += " There it also needs {held}, which may be what holds it up." if words["held"] else ""
    if "Put it next" in cure:
        cure += " Going first makes others wait: the Gantt chart's tab shows what it costs before you keep it."
    opening = f"{overdue} Since then it" if overdue else "Main cause: it"
    return f"{opening} {what.format(**words)}. {cure.format(**words)}"


def prospect(reasons: Reasons) -> str:
    """Says when the order could be ready with the plant to itself. It asks for a new date only on a proof."""
    ready = at_time(reasons.alone)
    if not reasons.is_late_alone:
        doubt = "" if reasons.is_alone_exact else " An earlier date may be possible."
        return f"With the plant to itself it could be ready {ready}.{doubt}"
    return f"Even with the plant to itself it would be late, and could be ready {ready}. It needs a new date."


def queue_and_bottleneck(routed: Routed) -> str | None:
    """Explains why the late orders queue longest at one machine while another is the bottleneck, if they do."""
    if not (routed.queueing and routed.bottleneck):
        return None
    queue, (time, queued) = next(iter(routed.queueing.items()))
    bottleneck = routed.bottleneck[0]
    if queue == bottleneck:
        return None
    steps = {routed.station_name(station): steps for station, steps in routed.queues.items()}
    opening = f"Late orders queue longest at {queue} ({routed.amount(time)}), yet the bottleneck is {bottleneck}."
    busy = routed.times.work + routed.times.changeover
    work = [routed.length(busy[steps.get(name, [])].sum()) for name in (bottleneck, queue)]
    facts = f"{bottleneck} has {work[0]} of work, and {queue} has {work[1]}."
    if onward := sum(_goes_on(routed, each, bottleneck, queue) for each in routed.late if queue in each.queueing):
        why = (
            f"Of the {counted(queued, 'late order')} in that queue, {onward:,} still "
            f"{'needs' if onward == 1 else 'need'} {bottleneck} afterwards, "
            f"and for those a quicker {queue} would mostly move the wait there."
        )
    elif routed.only:
        why = "The bottleneck is that of the whole plan, and the queue is that of the orders shown."
    else:
        why = f"It is estimated that an hour at {bottleneck} brings more late work forward than one at {queue}."
    return f"{opening} {facts} {why} “What would help” can try more hours on either."


def _goes_on(routed: Routed, reasons: Reasons, bottleneck: str, queue: str | None) -> bool:
    """Tells whether an order needs the bottleneck at or after its step on another machine, where it queues."""
    plan = routed.plan
    steps = routed.plant.steps_of(routed.number[reasons.job])
    onward = dropwhile(lambda step: plan.machine_of(step) != queue, steps)
    return queue != bottleneck and any(bottleneck in (plan.machine_of(step), *plan.uses_of(step)) for step in onward)


def reasons_bar(causes: Sequence[Cause], units: Units) -> alt.LayerChart:
    """Draws the causes end to end. Ordinary off-shift time comes last, since nobody is to blame for the night."""
    bars = []
    end = 0.0
    for cause in sorted(causes, key=lambda cause: cause.kind == "off_shift"):
        kind = _LOOKS[cause.kind][0]
        begin, end = end, end + units.shown(cause.time)
        names = {"name": shortened(cause.label, 44) if cause.name else kind, "short": shortened(cause.name or kind)}
        facts = {"Cause": cause.label, "Time": units.amount(cause.time)}
        bars.append({"lane": "", "kind": kind, "begin": begin, "end": end} | names | facts)
    x = number_axis((0, end), titled("From the start of the plan until it is ready", units.unit))
    return timeline(bars, x, alt.Y("lane:N", axis=None), dict(_LOOKS.values()), 38)
