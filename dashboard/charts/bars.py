"""A schedule as the stretches that the Gantt charts draw: work before and after its due date, changeovers and waits."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from dashboard.charts.time_scale import Span, TimeScale
from dashboard.words import amount, lateness, when
from solver.model.machine_result import MachineResult

ON_TIME = "Before its due date"
LATE = "After its due date"
CHANGEOVER = "Changeover"
WAITING = "Machine waits"
OFF = "Machine off"

Stretch = tuple[str, float, float]


def stretches(result: MachineResult, scale: TimeScale, places: range) -> Iterator[tuple[int, Stretch]]:
    """Yields the stretches of these places in the sequence, each with its place, from 0."""
    times = result.timeline
    free_from = times.free_from
    for place in places:
        free = int(free_from[place])
        ready = free + int(times.changeover[place])
        start = int(times.start[place])
        finish = int(times.finish[place])
        turns_late = min(finish, max(start, int(result.instance.d[result.order[place]])))
        for kind, begin, end in (
            (CHANGEOVER, free, ready),
            (WAITING, ready, start),
            (ON_TIME, start, turns_late),
            (LATE, turns_late, finish),
        ):
            if begin < end:
                yield place, (kind, scale.at(begin, ending=False), scale.at(end, ending=True))


def lateness_at(result: MachineResult, place: int) -> str:
    """Says how late the job at this place is, in days too if the jobs have dates."""
    instance = result.instance
    finish = instance.time_at(result.timeline.finish[place], ending=True)
    tardiness = instance.in_units(result.timeline.tardiness[place])
    return lateness(instance, instance.due_of(result.order[place]), finish, tardiness)


def details(result: MachineResult, place: int) -> dict[str, Any]:
    """Returns what a tooltip says of the job at this place."""
    instance = result.instance
    times = result.timeline
    job = result.order[place]

    def length(ticks: int) -> str:
        return amount(instance.in_units(ticks), instance.unit)

    facts = {
        "Job": instance.names[job],
        "Place": f"{place + 1:,}" + (" (fixed)" if place < len(instance.first) else ""),
        "Start": when(instance.time_at(times.start[place], ending=False)),
        "Finish": when(instance.time_at(times.finish[place], ending=True)),
        "Due": when(instance.due_of(job)),
        "Duration": length(instance.p[job]),
        "Lateness": lateness_at(result, place),
    }
    if instance.shop.w is not None:
        facts["Weight"] = amount(int(instance.shop.w[job]) / instance.weight_scale, None)
    if instance.shop.r is not None:
        facts["Earliest start"] = "at once" if (release := instance.release_of(job)) is None else when(release)
    if instance.families:
        facts |= {"Family": instance.families[job], "Changeover before it": length(times.changeover[place])}
    if instance.shop.after:
        facts["Must follow"] = ", ".join(instance.names[other] for other in instance.shop.after[job][:10]) or "nothing"
    return facts


def without(span: Span, breaks: list[Span]) -> Iterator[Span]:
    """Yields the pieces of a span that lie between the breaks."""
    begin, end = span
    for stop, resume in breaks[bisect_right(breaks, begin, key=lambda pause: pause[1]) :]:
        if stop >= end:
            break
        if stop > begin:
            yield begin, stop
        begin = resume
    if begin <= end:
        yield begin, end
