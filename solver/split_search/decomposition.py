"""Lawler's decomposition (1977). A subproblem is a slice of jobs in due-date order, and a start time.

Some optimal order has the longest job at a place h, the jobs up to h before it and the others after it.
Moving it there in the slice leaves both sides as slices in due-date order, so nothing is ever copied.
"""

import numpy as np

from solver.compiled import helper
from solver.quantities import Ints
from solver.split_search.problem import Jobs

INFINITE = 2**61

# A place for the longest job, with lower bounds on the tardiness of the jobs before and after it.
SPLIT = np.dtype([(field, np.int64) for field in ("place", "finish", "own", "before", "after")])


@helper
def trim(jobs: Jobs, part: Ints, end: int) -> tuple[int, int]:
    """(size, end) without the jobs at the back that are on time even there: they stay last (Elmaghraby, 1968)."""
    size = len(part)
    while size and jobs.d[part[size - 1]] >= end:
        size -= 1
        end -= jobs.p[part[size]]
    return size, end


@helper
def survey(jobs: Jobs, part: Ints, start: int) -> tuple[int, int]:
    """(tardiness in due-date order, place of the longest job). The place is -1 if that order is optimal.

    It is with at most one late job, since it minimises the greatest tardiness (Jackson, 1955).
    """
    time = start
    total = late = longest = 0
    for place in range(len(part)):
        job = np.uint64(part[place])  # unsigned indices skip the test for negative ones
        time += jobs.p[job]
        over = max(0, time - jobs.d[job])
        total += over
        late += int(over > 0)
        longest = max(longest, jobs.rank[job] << 20 | place)
    return total, (longest & 0xFFFFF) if late > 1 else -1


@helper
def list_splits(jobs: Jobs, part: Ints, end: int, longest: int, splits: np.ndarray) -> int:
    """Fills `splits` with the places that the longest job may need, and returns how many."""
    p, d = jobs.p, jobs.d
    length, due = p[part[longest]], d[part[longest]]
    finish = end
    for job in part[longest + 1 :]:
        finish -= p[np.uint64(job)]

    count = 0
    earliest = 0  # the greatest d + p among the jobs passed
    change, least_change = 0, INFINITE  # tardiness of the due-date order with the job moved, less that without
    for place in range(longest, len(part)):
        own = max(0, finish - due)
        next_length = next_due = step = 0
        is_last = place == len(part) - 1
        if not is_last:
            following = np.uint64(part[place + 1])
            next_length, next_due = p[following], d[following]
            lateness = finish + next_length - next_due
            step = max(0, finish + next_length - due) - own + max(0, lateness - length) - max(0, lateness)

        if is_last or finish < next_due:  # else the next job belongs before it (Lawler, 1977)
            # Szwarc (1993): it need not end before a passed job's d + p.
            # Chang, Lu, Tang and Yu (1995): nor stand where the next place or an earlier one does better.
            if finish >= earliest and step >= 0 and change < least_change:
                split = splits[count]
                split["place"], split["finish"], split["own"] = place, finish, own
                split["before"] = split["after"] = 0
                count += 1
            least_change = min(least_change, change)

        change += step
        finish += next_length
        earliest = max(earliest, next_due + next_length)
    return count
