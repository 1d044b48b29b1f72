"""Insertion and swap moves of single jobs, for one machine without weights, releases or changeovers."""

from solver.compiled import helper
from solver.model.quantities import Ints


@helper
def best_change(p: Ints, lateness: Ints, place: int, reach: int, to_beat: int) -> tuple[int, int, bool]:
    """Returns (gain, target, is_swap) of one job's best move, or swap with a later job, within `reach` places.

    `p` and `lateness` are in schedule order. The gain is `to_beat` if nothing beats that.
    """
    best = to_beat
    target = place
    is_swap = False
    own = max(0, lateness[place])

    passed = others_gain = 0
    for other in range(place - 1, max(-1, place - 1 - reach), -1):
        passed += p[other]
        others_gain += max(0, lateness[other]) - max(0, lateness[other] + p[place])
        if own + others_gain <= best:
            break  # the others only lose more, and the job cannot win more than its own tardiness
        gain = others_gain + own - max(0, lateness[place] - passed)
        if gain > best:
            best = gain
            target = other

    passed = others_gain = late_between = 0
    for other in range(place + 1, min(len(p), place + 1 + reach)):
        passed += p[other]
        own_gain = own - max(0, lateness[place] + passed)
        shift = p[other] - p[place]
        pair_gain = own_gain + max(0, lateness[other]) - max(0, lateness[other] - passed + shift)
        # Tardiness is convex, so the jobs between gain at most -shift for each late one.
        if pair_gain - shift * late_between > best:
            for between in range(place + 1, other):
                pair_gain += max(0, lateness[between]) - max(0, lateness[between] + shift)
            if pair_gain > best:
                best = pair_gain
                target = other
                is_swap = True
        others_gain += max(0, lateness[other]) - max(0, lateness[other] - p[place])
        if others_gain + own_gain > best:
            best = others_gain + own_gain
            target = other
            is_swap = False
        late_between += int(lateness[other] > 0)
    return best, target, is_swap


@helper
def rearrange(values: Ints, source: int, target: int, is_swap: bool) -> None:
    """Moves the value at `source` to `target` in place, or swaps the two."""
    moved = values[source]
    if is_swap:
        values[source] = values[target]
    elif source < target:
        span = values[source : target + 1]
        for place in range(len(span) - 1):
            span[place] = span[place + 1]
    else:
        span = values[target : source + 1]
        for place in range(len(span) - 1, 0, -1):
            span[place] = span[place - 1]
    values[target] = moved
