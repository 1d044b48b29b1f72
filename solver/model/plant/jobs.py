"""Checks a plant's jobs: their figures, their links and their fixed steps."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from solver.model.arguments import amount, is_blank, listed, moment, one_or_more, or_else, text_or_none
from solver.model.constraints import NO_FAMILY
from solver.model.errors import InputError
from solver.model.links import in_link_order
from solver.model.plant.precedences import steps_before
from solver.model.plant.records import Job, Mode, Operation, Progress
from solver.model.plant.routes import Routes
from solver.model.quantities import Exact, ratio

MAX_OPERATIONS = 500_000
_FINEST_SHARE = 1_000_000  # an overlap is rounded up to so many parts


class CheckedSteps(tuple[Operation, ...]):
    """A job's operations as a plant holds them. A plant that is made from another need not check them again."""

    __slots__ = ()


def too_many_operations() -> InputError:
    """Returns the error for a plant that is too large."""
    return InputError(f"A plant may have up to {MAX_OPERATIONS:,} operations, and this has more. Split it.")


def checked_jobs(given: Iterable[Job]) -> list[Job]:
    """Returns the jobs with exact numbers, and a tuple of names for every machine. Raises InputError.

    A step without a label gets an empty one, unless its job has no labels at all. Then its steps are numbered.
    """
    jobs = listed(given, "jobs")
    if not jobs or not all(isinstance(job, Job) for job in jobs):
        raise InputError("A plant needs a list of one or more of Job.")
    routes = [
        job.operations
        if isinstance(job.operations, CheckedSteps)
        else listed(job.operations, f"operations of job {job.name!r}")
        for job in jobs
    ]
    if sum(map(len, routes)) > MAX_OPERATIONS:
        raise too_many_operations()
    check_distinct([str(job.name) for job in jobs])
    return [_checked_job(job, route) for job, route in zip(jobs, routes, strict=True)]


def check_distinct(names: Sequence[str]) -> None:
    """Raises InputError if two jobs have one name."""
    if len(set(names)) < len(names):
        [(name, _)] = Counter(names).most_common(1)
        raise InputError(f"Two jobs are called {name!r}. Give each its own name, or make one job of them.")


def _checked_job(job: Job, route: Sequence[Operation]) -> Job:
    name = str(job.name)
    is_checked = isinstance(route, CheckedSteps)
    if not route or not (is_checked or all(isinstance(step, Operation) for step in route)):
        raise InputError(f"Job {name!r} needs a list of one or more of Operation.")
    try:
        operations = route if is_checked else CheckedSteps(map(_checked_step, route, _labels(route)))
        weight = amount(or_else(job.weight, 1), "its weight")
        due = moment(job.due, "its due date")
        is_firm = due is not None and job.firm is not False and any(one_or_more(job.firm))
        after = tuple(str(other) for other in one_or_more(job.after) if not is_blank(other))
        return Job(name, operations, due, weight, after, is_firm)
    except InputError as error:
        raise InputError(f"Job {name!r}, {error}") from None


def _labels(route: Sequence[Operation]) -> list[str]:
    labels = [step.step if step.step is None or type(step.step) is str else text_or_none(step.step) for step in route]
    if labels.count(None) == len(labels):
        return [str(number) for number in range(1, len(labels) + 1)]
    return [label or "" for label in labels]


def _checked_step(step: Operation, label: str) -> Operation:
    family = None if step.family is None else text_or_none(step.family)
    try:
        if type(step.machine) is str and not step.modes:  # the usual case, in which it is its own mode
            modes = [_checked_mode(step, step, family)]
        else:
            modes = [_checked_mode(mode, step, family) for mode in _given_modes(step)]
        quickest = modes[0] if len(modes) == 1 else _quickest(modes)
        return Operation(
            quickest.machine,
            quickest.duration,
            _time(step.wait, "its wait"),
            label,
            None if step.release is None else moment(step.release, "its release"),
            family,
            quickest.setup or 0,
            step.fixed,
            step.planned,
            step.extras,
            tuple(modes) if len(modes) > 1 and any(mode[1:] != quickest[1:] for mode in modes) else (),
            quickest.needs or (),
            _checked_overlap(step.overlap),
            None if step.locked is None else moment(step.locked, "its lock"),
            None if step.locked_to is None else text_or_none(step.locked_to),
            step.progress and _checked_progress(Progress(*step.progress)),
            _time(step.rest, "its rest"),
        )
    except InputError as error:
        raise InputError(f"step {label!r}: {error}") from None


def _quickest(modes: list[Mode]) -> Mode:
    """Returns the quickest of several modes, with the machines of all."""
    if any(mode.duration for mode in modes) and not all(mode.duration for mode in modes):
        raise InputError("one of its modes takes no time. Give it a duration, or leave that machine out.")
    names = tuple(dict.fromkeys(name for mode in modes for name in mode.machine))
    return min(modes, key=lambda mode: mode.duration)._replace(machine=names)


def _time(value: Any, what: str) -> Exact:
    """A blank is no time."""
    if type(value) is int and value >= 0:
        return value
    return 0 if is_blank(value) or (isinstance(value, str | bool) and not value) else amount(value, what)


def _checked_overlap(given: Any) -> Exact:
    share: Exact | date | None = given if type(given) is int else moment(given, "its overlap")
    if share is None:
        return 1
    if isinstance(share, date) or not 0 <= share <= 1:
        raise InputError(f"its overlap is {given}. Give the share of the lot from 0 to 1, such as 0.25 for a quarter.")
    return share if share.denominator <= _FINEST_SHARE else ratio(math.ceil(share * _FINEST_SHARE), _FINEST_SHARE)


def _checked_progress(progress: Progress) -> Progress:
    changeover, worked = (None if time is None else amount(time, "its progress") for time in progress[1:3])
    handover = moment(progress.handover, "its progress")
    return Progress(progress.machine and str(progress.machine), changeover, worked or 0, handover, (*progress.uses,))


def _given_modes(step: Operation) -> list[Mode]:
    if isinstance(step.machine, Mode):
        return [step.machine]
    if step.modes:
        return [Mode(*mode) for mode in step.modes]
    if hasattr(step.machine, "items") and len(step.machine):
        return [Mode(name, duration) for name, duration in step.machine.items()]
    names = one_or_more(step.machine)
    if Mode not in map(type, names):
        return [Mode(names, step.duration)]
    return [name if isinstance(name, Mode) else Mode(name, step.duration) for name in names]


def _checked_mode(mode: Mode | Operation, step: Operation, family: str | None) -> Mode:
    duration = amount(mode.duration, "its duration")
    setup = _time(step.setup if mode.setup is None else mode.setup, "its set-up time")
    machines = _names(mode.machine)
    if not duration:  # a set-up may be all the work
        duration = setup if family is None or (machines and family != NO_FAMILY) else 0
        setup = 0
    if not duration:
        return Mode((), 0, 0, ())
    if not machines:
        raise InputError("it has work but no machine. Name one, or give its time as a wait.")
    given = one_or_more(step.needs if mode.needs is None else mode.needs)
    return Mode(machines, duration, setup, tuple(filter(None, map(_names, given))) if given else ())


def _names(given: Any) -> tuple[str, ...]:
    if type(given) is str:
        return (given,)
    return tuple([name if type(name) is str else str(name) for name in one_or_more(given) if not is_blank(name)])


def named_steps(
    jobs: Sequence[Job], number: Mapping[str, int], named: Any, what: str, option: str
) -> tuple[int, list[int]]:
    """Finds "JOB/STEP" or (job, step), and returns the job's number and the places of those steps in its route.

    A job's name alone stands for its first step. `what` and `option` are for the InputError if there is no such step.
    """
    if isinstance(named, tuple) and len(named) == 2:
        name, label = map(str, named)
    else:
        whole = str(named)
        name, label = (whole, "") if whole in number else whole.rpartition("/")[::2]
    steps = jobs[number[name]].operations if name in number else ()
    label = label or next((str(step.step) for step in steps if step.machine), "")
    found = [at for at, step in enumerate(steps) if step.step == label] or [
        at for at, step in enumerate(steps) if str(step.step).lstrip("0") == label.lstrip("0")
    ]
    if not found:
        choices = ", ".join(f"{name}/{step.step}" for step in steps[:20])
        raise InputError(
            f"The {what} include {named!r}, but there is no such step. "
            + (f"Choose from {choices}." if choices else "Write JOB/STEP, and check that its row is not left out."),
            needs=[option],
        )
    return number[name], found


def with_fixed(jobs: list[Job], first: Sequence[Any]) -> list[Job]:
    """Marks the named steps as those that run first, in this order."""
    number = {job.name: at for at, job in enumerate(jobs)}
    for place, named in enumerate(first):
        job, found = named_steps(jobs, number, named, "fixed steps", "first")
        jobs[job] = jobs[job]._replace(
            operations=tuple(
                step._replace(fixed=place) if at in found and step.fixed is None else step
                for at, step in enumerate(jobs[job].operations)
            )
        )
    return jobs


def in_fixed_order(routes: Routes, names: Sequence[str]) -> tuple[int, ...]:
    """Returns the fixed steps in an order that can be run and keeps theirs on each machine. Raises InputError."""
    place = {step: at for at, step in enumerate(routes.first)}
    last_on: dict[int, int] = {}
    after: list[list[int]] = []
    for step in routes.first:
        earlier = steps_before(routes, step)
        if loose := [other for other in earlier if other not in place]:
            raise _ahead(names[step], names[loose[0]])
        machines = routes.held[routes.pool[step]]
        after.append([*(place[other] for other in earlier), *{last_on[each] for each in machines if each in last_on}])
        last_on |= dict.fromkeys(machines, place[step])
    if len(order := in_link_order(after)) < len(after):
        at, other = next(
            (at, other) for at in sorted({*place.values()} - {*order}) for other in after[at] if other > at
        )
        raise _ahead(names[routes.first[at]], names[routes.first[other]])
    return tuple(routes.first[at] for at in order)


def _ahead(step: str, other: str) -> InputError:
    return InputError(
        f"The fixed step {step!r} must follow {other!r}. Fix that one before it, or leave it out if it is done.",
        needs=["first"],
    )
