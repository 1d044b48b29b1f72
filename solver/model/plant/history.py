"""What a plant takes over from the plans before it."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, Self

from solver.model.plant.records import When
from solver.model.quantities import Exact

Kind = Literal["breakdown", "overtime", "days off", "further", "order", "rush", "firm", "lock"]
IncludedSetups = Mapping[tuple[str, Exact], Exact]  # by order and duration: the set-up that is part of that duration

OUTSIDE_WORK = "Outside"  # where a part is that no machine has


class Entry(NamedTuple):
    """One thing that the planner has said.

    `names` are the stations of a breakdown or of overtime, a further station and its model, an order, or for a lock an
    order and its step. Overtime without an `end` goes on for good. A firm date has an `end` only while its order is
    on hold, and so in no plan.
    """

    kind: Kind
    names: tuple[str, ...] = ()
    begin: When | None = None
    end: When | None = None
    hours: float | None = None


class History(NamedTuple):
    """The plant's own records already hold the effect of each entry, but for a rush, which only steers the search.

    The fields after `came_from` are what a newly read list tells the next plan, and are not stored.
    """

    entries: tuple[Entry, ...] = ()
    ready: Mapping[str, When] = {}  # by order: its finish in the last plan
    came_from: Mapping[str, str] = {}  # by "JOB/STEP": where the finished step before it ran
    included_setups: IncludedSetups = {}  # noqa: RUF012, since a read-only mapping cannot be copied or pickled
    running: int | None = None  # the job of an Instance that has begun
    unread: frozenset[str] = frozenset()  # the orders that are left out for a fault in their rows
    held: frozenset[str] = frozenset()  # those that are left out since they are on hold
    family_column: str | None = None  # the header of the families, if no change of them was known to take time

    def plus(self, *entries: Entry) -> Self:
        """Returns a copy with further entries."""
        return self._replace(entries=tuple(dict.fromkeys((*self.entries, *entries))))

    def orders(self, *kinds: Kind) -> set[str]:
        """Returns the orders that have an entry of one of these kinds."""
        return {entry.names[0] for entry in self.entries if entry.kind in kinds}
