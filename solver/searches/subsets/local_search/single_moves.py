"""The best move of one job, or swap of two, under the true objective."""

from solver.compiled import kernel
from solver.model.quantities import Ints
from solver.model.shop import Shop
from solver.searches.subsets.local_search.schedule import Schedule, gain_of, keeps_precedences, new_schedule, refresh
from solver.searches.subsets.problem import Jobs


def best_single_change(shop: Shop, sequence: Ints) -> tuple[int, int, int, bool]:
    """Returns (gain, source, target, is_swap) of the best change that keeps precedences and fixed jobs."""
    jobs = Jobs.of(shop)
    best = (0, 0, 0, False)
    first = len(shop.first) + 1
    schedule = new_schedule(jobs, sequence)
    for place in range(first, len(sequence) + 1):
        gain, target, is_swap = _best_for.sized(len(sequence))(jobs, schedule, first, place, best[0])
        if gain > best[0]:
            best = int(gain), place - 1, int(target) - 1, bool(is_swap)
    return best


@kernel
def _best_for(jobs: Jobs, schedule: Schedule, first: int, place: int, to_beat: int) -> tuple[int, int, bool]:
    if place == first:
        refresh(jobs, schedule, 1, len(jobs.p) + 1)
    best = to_beat
    target = place
    is_swap = False
    for other in range(first, len(jobs.p) + 1):
        for swaps in range(int(other != place) + int(other > place + 1)):
            cut = (
                (other, place, place, place + 1)
                if other < place
                else (place, place + 1, other if swaps else place + 1, other + 1)
            )
            gain = gain_of(schedule, cut, best)
            if gain > best and keeps_precedences(jobs, schedule, cut):
                best = gain
                target = other
                is_swap = swaps == 1
    return best, target, is_swap
