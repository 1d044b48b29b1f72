"""Says why an order is late, what could be done about it, and why the longest queue need not be the bottleneck."""

from itertools import dropwhile

from dashboard.routed import Routed
from dashboard.words import when
from solver.model.plant.reasons import Reasons
from solver.model.quantities import counted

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


def order_state(routed: Routed, job: int) -> str:
    """Says when an order is ready, when it is due, and how late that is."""
    plant = routed.plant
    at = "" if plant.clock else "at "
    ready = f"ready {at}{when(routed.ready(job))}"
    if plant.jobs[job].due is None:
        return f"{plant.names[job]} is {ready}. It has no due date."
    firm = " (firm)" if plant.jobs[job].firm else ""
    return f"{plant.names[job]} is {routed.lateness(job)}: due {at}{when(plant.due_of(job))}{firm}, {ready}."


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


def prospect(routed: Routed, reasons: Reasons) -> str:
    """Says when the order could be ready with the plant to itself. It asks for a new date only on a proof."""
    ready = f"{'' if routed.plant.clock else 'at '}{when(reasons.alone)}"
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
