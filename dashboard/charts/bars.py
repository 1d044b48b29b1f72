"""A schedule as the stretches that the Gantt charts draw: work before and after its due date, changeovers and waits."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from dashboard.charts.time_scale import Span, TimeScale
from dashboard.words import amount, when
from solver.model.machine_result import MachineResult

ON_TIME, LATE, CHANGEOVER, WAITING, OFF = (
    "Before its due date",
    "After its due date",
    "Changeover",
    "Machine waits",
    "Machine off",
)

Stretch = tuple[str, float, float]


def stretches(result: MachineResult, scale: TimeScale, places: range) -> Iterator[tuple[int, Stretch]]:
    """Each with its job's place in the order, from 0."""
    times, d = result.timeline, result.instance.d
    free_from = times.free_from
    for place in places:
        free, start, finish = int(free_from[place]), int(times.start[place]), int(times.finish[place])
        ready, turn = free + int(times.changeover[place]), min(finish, max(start, int(d[result.order[place]])))
        for kind, begin, end in (
            (CHANGEOVER, free, ready),
            (WAITING, ready, start),
            (ON_TIME, start, turn),
            (LATE, turn, finish),
        ):
            if begin < end:
                yield place, (kind, scale.at(begin, ending=False), scale.at(end, ending=True))


def details(result: MachineResult, place: int) -> dict[str, Any]:
    """What a tooltip says of a job."""
    instance, times, job = result.instance, result.timeline, result.order[place]

    def length(ticks: int) -> str:
        return amount(instance.in_units(ticks), instance.unit)

    facts = {
        "Job": instance.names[job],
        "Place": f"{place + 1:,}" + (" (fixed)" if place < len(instance.first) else ""),
        "Start": when(instance.time_at(times.start[place], ending=False)),
        "Finish": when(instance.time_at(times.finish[place], ending=True)),
        "Due": when(instance.due_of(job)),
        "Duration": length(instance.p[job]),
        "Late by": length(times.tardiness[place]) if times.tardiness[place] else "on time",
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
    begin, end = span
    for stop, resume in breaks[bisect_right(breaks, begin, key=lambda pause: pause[1]) :]:
        if stop >= end:
            break
        if stop > begin:
            yield begin, stop
        begin = resume
    if begin <= end:
        yield begin, end
