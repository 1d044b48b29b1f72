"""Links between jobs: which must finish before which. `after` lists for each job the numbers of those."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

from solver.model.arguments import is_whole, one_or_more
from solver.model.errors import InputError
from solver.model.values import composed

MAX_LINKS = 200_000

Job = int | str  # its number from 0, or its name
Links = Sequence[Sequence[int]]


class JobFinder:
    """Finds jobs by their names, or by their numbers from 0."""

    def __init__(self, names: Sequence[str]) -> None:
        self._count = len(names)
        self._numbers = defaultdict[str, list[int]](list)
        for number, name in enumerate(names):
            self._numbers[name].append(number)
        self._composed = {composed(name): numbers for name, numbers in self._numbers.items()}

    def numbers(self, jobs: Iterable[Job], where: str) -> tuple[int, ...]:
        """Returns the jobs' numbers. `where` opens the message of the InputError for one that is not found."""
        found = []
        for job in one_or_more(jobs):
            if is_whole(job):
                matches = [int(job)] * (0 <= int(job) < self._count)
            else:
                matches = self._numbers.get(str(job)) or self._composed.get(composed(str(job)), [])
            if not matches:
                raise InputError(f"{where} {job!r}, but there is no such job. Check the name.")
            if matches[1:]:
                raise InputError(f"{where} {job!r}, but {len(matches)} jobs have that name. Give each its own.")
            found += matches
        return tuple(dict.fromkeys(found))


def checked_links(given: Sequence[Iterable[Job]], names: Sequence[str]) -> tuple[tuple[int, ...], ...]:
    """Returns the links by number. Raises InputError for an unknown job, too many links, or a cycle."""
    finder = JobFinder(names)
    after = tuple(finder.numbers(jobs, f"Job {name!r} must follow") for name, jobs in zip(names, given, strict=True))
    if sum(map(len, after)) > MAX_LINKS:
        raise InputError(f"An instance may have up to {MAX_LINKS:,} links. Leave out those that others imply.")
    try:
        TopologicalSorter({job: others for job, others in enumerate(after) if others}).prepare()
    except CycleError as error:
        *cycle, first = reversed(error.args[1])
        shown = " after ".join(repr(names[job]) for job in [*cycle[:20], first])
        raise InputError(f"The links form a cycle: {shown}. Remove one of them.") from None
    return after


def followers_of(after: Links) -> list[list[int]]:
    """Lists each job's direct successors."""
    followers: list[list[int]] = [[] for _ in after]
    for job, others in enumerate(after):
        for other in others:
            followers[other].append(job)
    return followers


def in_link_order(after: Links, sequence: Sequence[int] = ()) -> list[int]:
    """Takes from a sequence, or from the jobs by number, always the first whose predecessors are done.

    The result is short if the links form a cycle.
    """
    jobs = sequence or range(len(after))
    place = {job: place for place, job in enumerate(jobs)}
    followers = followers_of(after)
    waits = list(map(len, after))
    ready = [place[job] for job in jobs if not waits[job]]
    order = []
    while ready:
        order.append(job := jobs[heapq.heappop(ready)])
        for follower in followers[job]:
            waits[follower] -= 1
            if not waits[follower]:
                heapq.heappush(ready, place[follower])
    return order
