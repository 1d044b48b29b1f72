"""Lawler's decomposition (1977). A subproblem is a slice of jobs in due-date order, and a start time.

Some optimal sequence has the longest job at a place h, the jobs up to h before it and the others after it.
Moving it there in the slice leaves both sides as slices in due-date order, so nothing is ever copied.
"""

import numpy as np

from solver.compiled import helper, inlined
from solver.model.quantities import Ints
from solver.searches.lawler.problem import Jobs
from solver.searches.pricing.prices import cell_of

INFINITE = 2**61

# A place for the longest job, with lower bounds on the tardiness of the jobs before and after it.
SPLIT = np.dtype([(field, np.int64) for field in ("place", "finish", "own", "before", "after")])


@helper
def trim(jobs: Jobs, part: Ints, end: int) -> tuple[int, int]:
    """Returns (size, end) without the jobs at the back that are on time even there (Elmaghraby, 1968)."""
    size = len(part)
    while size and jobs.d[part[size - 1]] >= end:
        size -= 1
        end -= jobs.p[part[size]]
    return size, end


@inlined
def settled_total(jobs: Jobs, part: Ints, end: int) -> int:
    """Returns the optimum of a trimmed subproblem if due-date order has at most one late job, else -1.

    That sequence minimises the greatest tardiness (Jackson, 1955).
    """
    if not len(part):
        return 0
    time = end
    for place in range(len(part) - 1, 0, -1):
        time -= jobs.p[np.uint64(part[place])]  # unsigned indices skip the test for negative ones
        if time > jobs.d[np.uint64(part[place - 1])]:
            return -1
    return end - jobs.d[part[len(part) - 1]]


@inlined
def longest_in(jobs: Jobs, part: Ints, below: int) -> int:
    """Returns the longest job, given that the subproblem holds every job in its range that ranks below `below`."""
    first = part[0]
    last = part[len(part) - 1]
    for rank in range(below - 1, max(-1, below - 1 - len(part) // 2), -1):  # seldom far down in a large subproblem
        if first <= jobs.by_rank[np.uint64(rank)] <= last:
            return jobs.by_rank[rank]
    highest = 0
    for place in range(len(part)):
        highest = max(highest, jobs.rank[np.uint64(part[place])])
    return jobs.by_rank[highest]


@inlined
def place_of(part: Ints, job: int) -> int:
    """Returns a job's place in the subproblem."""
    return len(part) - 1 if job == part[len(part) - 1] else cell_of(part, job)


@helper
def list_splits(jobs: Jobs, part: Ints, start: int, longest: int, splits: np.ndarray) -> int:
    """Fills `splits` with the places that the longest job may need, and returns how many."""
    p = jobs.p
    d = jobs.d
    length = p[part[longest]]
    due = d[part[longest]]
    finish = start + _length_of(jobs, part[: longest + 1])

    count = 0
    place = longest
    last = len(part) - 1
    earliest = 0  # the greatest d + p among the jobs passed
    change = 0  # tardiness of the due-date order with the job moved, less that without
    least_change = INFINITE
    while place < last:
        following = np.uint64(part[np.uint64(place + 1)])
        own = max(0, finish - due)
        next_length = p[following]
        next_due = d[following]
        lateness = finish + next_length - next_due
        step = max(0, finish + next_length - due) - own + max(0, lateness - length) - max(0, lateness)

        # Lawler (1977): it need not end after the next job's due date. Szwarc (1993): nor before a passed job's d + p.
        # Chang, Lu, Tang and Yu (1995): nor stand where the next place or an earlier one does better.
        if (earliest <= finish) & (finish < next_due) & (step >= 0) & (change < least_change):
            _list_split(splits[count], place, finish, own)
            count += 1
        least_change = min(least_change, change if finish < next_due else INFINITE)

        if lateness + 4 * length < 0:  # so early that a run of on-time jobs is likely
            place, finish, earliest = _pass_on_time(jobs, part, place, finish, earliest)
            change += max(0, finish - due) - own
        else:
            place += 1
            finish = finish + next_length
            earliest = max(earliest, next_due + next_length)
            change += step
    if earliest <= finish and change < least_change:
        _list_split(splits[count], last, finish, max(0, finish - due))
        count += 1
    return count


@inlined
def _list_split(split: np.void, place: int, finish: int, own: int) -> None:
    split["place"] = place
    split["finish"] = finish
    split["own"] = own
    split["before"] = split["after"] = 0


@inlined
def _pass_on_time(jobs: Jobs, part: Ints, place: int, finish: int, earliest: int) -> tuple[int, int, int]:
    """Moves the longest job behind a run of on-time jobs. Szwarc's rule drops each place on the way, and none gains."""
    for following in range(place + 1, len(part)):
        job = np.uint64(part[np.uint64(following)])
        if finish + jobs.p[job] > jobs.d[job]:
            return following - 1, finish, earliest
        finish += jobs.p[job]
        earliest = max(earliest, jobs.d[job] + jobs.p[job])
    return len(part) - 1, finish, earliest


@inlined
def behind_second(part: Ints, longest: int, splits: np.ndarray) -> int:
    """Counts the jobs behind the second split, if the only other split leaves the longest job where it is.

    It returns -1 for any other list of splits.
    """
    return len(part) - 1 - splits[1]["place"] if len(splits) == 2 and splits[0]["place"] == longest else -1


@inlined
def list_both(jobs: Jobs, part: Ints, start: int, end: int, longest: int, behind: int, splits: np.ndarray) -> int:
    """Lists again the two splits that `behind_second` stands for, and returns 2."""
    due = jobs.d[part[longest]]
    second = len(part) - 1 - behind
    stays = start + _length_of(jobs, part[: longest + 1])
    moves = end - _length_of(jobs, part[second + 1 :])
    _list_split(splits[0], longest, stays, max(0, stays - due))
    _list_split(splits[1], second, moves, max(0, moves - due))
    return 2


@inlined
def _length_of(jobs: Jobs, part: Ints) -> int:
    length = 0
    for place in range(len(part)):
        length += jobs.p[np.uint64(part[place])]
    return length
