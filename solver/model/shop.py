"""One machine's problem in whole ticks, and the one place that turns a sequence into times and costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solver.model.links import in_link_order
from solver.model.quantities import Ints


class Changes(NamedTuple):
    """From family f to job j the machine loses table[f, family[j]], and setup[j] too if j is of another family."""

    family: Ints
    setup: Ints
    table: Ints  # its last row is the start
    opening: int = -1  # the family for which the machine is set up at the start; -1 for none

    def between(self, previous: Any, jobs: Any) -> Ints:
        """Returns the changeover from each of the `previous` families to each of the jobs."""
        return self.table[previous, self.family[jobs]] + self.setup[jobs] * (previous != self.family[jobs])


class Timeline(NamedTuple):
    """The times and costs of a schedule, by position. A changeover is done as soon as the machine is free."""

    work: Ints
    changeover: Ints
    start: Ints
    finish: Ints
    tardiness: Ints
    cost: Ints


@dataclass(frozen=True, eq=False)
class Shop:
    """The jobs of one machine, with times counted from the start. What a problem does not have is None or empty."""

    p: Ints
    d: Ints
    w: Ints | None = None
    r: Ints | None = None
    changes: Changes | None = None
    after: Sequence[Sequence[int]] = ()  # for each job, those that must finish first
    first: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.p)

    @property
    def is_plain(self) -> bool:
        """Says whether the jobs have only durations and due dates, as in 1||ΣTj."""
        return self.w is None and self.r is None and not (self.changes or self.after or self.first)

    @property
    def weights(self) -> Ints:
        """Returns each job's weight, which is 1 in a problem without weights."""
        return np.ones_like(self.p) if self.w is None else self.w

    @property
    def releases(self) -> Ints:
        """Returns each job's release, which is 0 in a problem without releases."""
        return np.zeros_like(self.p) if self.r is None else self.r

    def timeline(self, sequence: Sequence[int] | Ints) -> Timeline:
        """Times a sequence, with every job as early as it can be."""
        jobs = np.asarray(sequence, dtype=np.int64)
        p = self.p[jobs]
        changeover = np.zeros(len(jobs), dtype=np.int64)
        if self.changes:
            changeover = self.changes.between(np.append(self.changes.opening, self.changes.family[jobs])[:-1], jobs)
        finish = (p + changeover).cumsum()
        if self.r is not None:  # each wait for a release delays all later jobs alike
            finish += np.maximum.accumulate(np.maximum(self.r[jobs] + p - finish, 0))
        tardiness = np.maximum(finish - self.d[jobs], 0)
        cost = tardiness if self.w is None else self.w[jobs] * tardiness
        return Timeline(p, changeover, finish - p, finish, tardiness, cost)

    def cost(self, sequence: Sequence[int] | Ints) -> int:
        """Returns the sequence's total weighted tardiness, in ticks."""
        return int(self.timeline(sequence).cost.sum())

    def broken_link(self, sequence: Sequence[int] | Ints) -> tuple[int, int] | None:
        """Returns (a job, a predecessor that does not come before it), or None if all precedences hold."""
        place = {int(job): place for place, job in enumerate(sequence)} if self.after else {}
        broken = (
            (job, other) for job in place for other in self.after[job] if place.get(other, len(self)) > place[job]
        )
        return next(broken, None)

    def feasible(self, sequence: Ints) -> Ints:
        """Repairs a sequence: the fixed jobs come first, then always its first job whose predecessors are done."""
        if self.first:
            sequence = np.concatenate((self.first, sequence[~np.isin(sequence, self.first)]))
        return np.array(in_link_order(self.after, sequence.tolist()), dtype=np.int64) if self.after else sequence

    def retimed(self, convert: Callable[[Ints], Ints]) -> "Shop":
        """Returns the problem with all of its times converted to other ticks."""
        old = self.changes
        changes = old and old._replace(setup=convert(old.setup), table=convert(old.table))
        r = None if self.r is None else convert(self.r)
        return replace(self, p=convert(self.p), d=convert(self.d), r=r, changes=changes)

    def part(self, jobs: Ints, time: int = 0, family: int = -1) -> "Shop":
        """Returns the problem of these jobs alone, on a machine that is free from `time` and set up for `family`.

        None of the jobs may be fixed.
        """
        releases = np.maximum(self.releases[jobs] - time, 0)
        changes = None
        after = []
        if self.changes:
            used, numbers = np.unique(self.changes.family[jobs], return_inverse=True)
            setup = self.changes.setup[jobs]
            table = self.changes.table[np.ix_(np.append(used, family), used)]
            changes = Changes(numbers, setup, table, int(np.searchsorted(used, family)) if family in used else -1)
        if self.after:
            number = {job: number for number, job in enumerate(jobs.tolist())}
            after = [[number[other] for other in self.after[job] if other in number] for job in number]
        return Shop(
            self.p[jobs],
            self.d[jobs] - time,
            None if self.w is None else self.w[jobs],
            releases if releases.any() else None,
            changes if changes and (changes.table.any() or changes.setup.any()) else None,
            after if any(after) else (),
        )
