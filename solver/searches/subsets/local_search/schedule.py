"""A sequence with running sums, from which the cost of a move is bounded at once and worked out only if it may pay.

A move cuts out two stretches of places, [a, b) and [c, d), and exchanges them. With b = c it moves a block.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined
from solver.model.quantities import Ints
from solver.searches.subsets.problem import Jobs

_OWN = ("job", "p", "d", "w", "r", "family", "setup", "changeover", "finish")
_SUMS = ("cost", "late_weight", "idle")  # up to and with this place
_NEXT = ("next_idle", "next_released")  # the next place that waits for its release, or that starts at it
PLACE = np.dtype([(field, np.int64) for field in (*_OWN, *_SUMS, *_NEXT)])

Cut = tuple[int, int, int, int]


class Schedule(NamedTuple):
    """A timed sequence. Places count from 1: place 0 is the start, and one more place follows the last job."""

    sequence: Ints
    place_of: Ints
    places: np.ndarray
    table: Ints
    spare: Ints


def new_schedule(jobs: Jobs, sequence: Ints) -> Schedule:
    """Makes a schedule of this sequence, which needs a `refresh` before use."""
    places = np.zeros(len(sequence) + 2, PLACE)
    places["family"][0] = jobs.opening
    places["family"][-1] = len(jobs.table) - 1
    places["next_idle"] = places["next_released"] = len(sequence) + 1
    padded = np.concatenate(([0], sequence, [0]))
    return Schedule(padded, np.zeros_like(sequence), places, jobs.table, np.empty_like(padded))


@inlined
def changeover_between(schedule: Schedule, before: int, after: int) -> int:
    """Returns the changeover if the job at place `after` directly followed the job at place `before`."""
    one = schedule.places[np.uint64(before)]
    other = schedule.places[np.uint64(after)]
    time = schedule.table[np.uint64(one["family"]), np.uint64(other["family"])]
    return time + (other["setup"] if one["family"] != other["family"] else 0)


@helper
def refresh(jobs: Jobs, schedule: Schedule, first: int, stop: int) -> None:
    """Works out the times and sums again, after the sequence has changed from place `first` up to `stop`."""
    places = schedule.places
    n = len(jobs.p)
    for at in range(first, stop):
        place = places[at]
        job = schedule.sequence[at]
        place["job"] = job
        place["p"] = jobs.p[job]
        place["d"] = jobs.d[job]
        place["w"] = jobs.w[job]
        place["r"] = jobs.r[job]
        place["family"] = jobs.family[job]
        place["setup"] = jobs.setup[job]
        schedule.place_of[job] = at
    for at in range(first, n + 1):
        place = places[at]
        before = places[at - 1]
        place["changeover"] = changeover_between(schedule, at - 1, at)
        wait = max(0, place["r"] - before["finish"] - place["changeover"])
        place["finish"] = before["finish"] + place["changeover"] + wait + place["p"]
        tardiness = max(0, place["finish"] - place["d"])
        place["cost"] = before["cost"] + place["w"] * tardiness
        place["idle"] = before["idle"] + wait
        place["late_weight"] = before["late_weight"] + (place["w"] if tardiness else 0)
    for at in range(n - 1, 0, -1):
        place = places[at]
        after = places[at + 1]
        place["next_idle"] = at + 1 if after["idle"] > place["idle"] else after["next_idle"]
        place["next_released"] = at + 1 if after["finish"] - after["p"] == after["r"] else after["next_released"]


@inlined
def total(schedule: Schedule) -> int:
    """Returns the schedule's total weighted tardiness."""
    return schedule.places[len(schedule.places) - 2]["cost"]


@inlined
def _bound(schedule: Schedule, before: int, time: int, first: int, stop: int) -> tuple[int, int]:
    """(cost, finish) at the least, if this stretch follows place `before`, which now ends at `time`.

    Costs are convex, so a shift changes them by at least itself times the weight of the late jobs that it reaches.
    """
    ahead = schedule.places[np.uint64(first - 1)]
    head = schedule.places[np.uint64(first)]
    last = schedule.places[np.uint64(stop - 1)]
    shift = max(head["r"], time + changeover_between(schedule, before, first)) + head["p"] - head["finish"]
    reached = min(stop, head["next_idle"] if shift >= 0 else head["next_released"])
    late_weight = schedule.places[np.uint64(reached - 1)]["late_weight"] - ahead["late_weight"]
    passed_on = shift if reached == stop else max(0, shift - (last["idle"] - head["idle"]))
    return max(0, last["cost"] - ahead["cost"] + shift * late_weight), last["finish"] + passed_on


@inlined
def _exactly(schedule: Schedule, before: int, time: int, first: int, stop: int, most: int) -> tuple[int, int]:
    """The same exactly. Gives up once the cost is above `most`."""
    cost = 0
    changeover = changeover_between(schedule, before, first)
    for at in range(first, stop):
        place = schedule.places[np.uint64(at)]
        time = max(place["r"], time + changeover) + place["p"]
        cost += place["w"] * max(0, time - place["d"])
        if time == place["finish"]:  # the rest is as it was
            last = schedule.places[stop - 1]
            return cost + last["cost"] - place["cost"], last["finish"]
        if cost > most:
            break
        changeover = schedule.places[np.uint64(at + 1)]["changeover"]
    return cost, time


@inlined
def gain_of(schedule: Schedule, cut: Cut, to_beat: int) -> int:
    """Returns what the move saves if that is more than `to_beat`, and else no more than `to_beat`.

    It does not look at precedences.
    """
    a, b, c, d = cut
    end = len(schedule.places) - 1
    start = schedule.places[np.uint64(a - 1)]
    room = total(schedule) - start["cost"] - to_beat - 1
    first, time = _bound(schedule, a - 1, start["finish"], c, d)
    middle, time = _bound(schedule, d - 1, time, b, c) if b < c else (0, time)
    third, time = _bound(schedule, c - 1 if b < c else d - 1, time, a, b)
    rest = _bound(schedule, b - 1, time, d, end)[0] if d < end else 0
    if first + middle + third + rest > room:
        return to_beat

    first, time = _exactly(schedule, a - 1, start["finish"], c, d, room - middle - third - rest)
    if b < c and first + middle + third + rest <= room:
        middle, time = _exactly(schedule, d - 1, time, b, c, room - first - third - rest)
    if first + middle + third + rest <= room:
        third, time = _exactly(schedule, c - 1 if b < c else d - 1, time, a, b, room - first - middle - rest)
    if d < end and first + middle + third + rest <= room:
        rest = _exactly(schedule, b - 1, time, d, end, room - first - middle - third)[0]
    return to_beat + 1 + room - (first + middle + third + rest)


@helper
def keeps_precedences(jobs: Jobs, schedule: Schedule, cut: Cut) -> bool:
    """Says whether every job still follows its predecessors after the move."""
    a, b, c, d = cut
    for at in range(b, d if len(jobs.predecessors) else b):
        job = schedule.sequence[at]
        for link in range(jobs.predecessor_starts[job], jobs.predecessor_starts[job + 1]):
            if a <= schedule.place_of[jobs.predecessors[link]] < (b if at < c else c):
                return False
    return True


@helper
def exchange(jobs: Jobs, schedule: Schedule, cut: Cut) -> None:
    """Makes the move, and times the schedule again."""
    a, b, c, d = cut
    count = 0
    for first, stop in ((c, d), (b, c), (a, b)):
        for at in range(first, stop):
            schedule.spare[count] = schedule.sequence[at]
            count += 1
    for at in range(count):
        schedule.sequence[a + at] = schedule.spare[at]
    refresh(jobs, schedule, a, d)
