"""The rounds of an annealing, on a clock that runs with the work."""

from types import SimpleNamespace

import pytest

from solver.searches.routes.pacing import Allowance, Pacer

SLICE = 3_000_000


def rounds_of(seconds_per_work, time_limit, allowed=float("inf")):
    """Each round as a list of (seconds, progress), until the time or the work is used up."""
    run = SimpleNamespace(seconds=0.0, time_limit=time_limit, work=0)
    pacer = Pacer(run, Allowance(allowed), lambda: run.work, lambda: run.work)
    rounds = []
    for progress in pacer.rounds(12 * SLICE, 3, 10**12):
        rounds.append([])
        for share in progress:
            if run.seconds >= time_limit or run.work >= allowed:
                return rounds
            rounds[-1].append((run.seconds, share))
            run.work += SLICE
            run.seconds += SLICE * seconds_per_work


@pytest.mark.parametrize("seconds_per_work", [0.7e-9, 2e-9, 6e-9])
def test_the_last_long_round_ends_just_before_the_time_limit(seconds_per_work):
    last = [each for each in rounds_of(seconds_per_work, 10) if each and each[-1][0] - each[0][0] > 2][-1]
    shares = [share for _, share in last]
    assert shares == sorted(shares)
    assert (9.6 < last[-1][0] < 10, 0.99 < shares[-1] < 1) == (True, True)


def test_the_first_half_of_the_time_does_not_depend_on_the_clock():
    slow, quick = ([share for each in rounds_of(pace, 10) for _, share in each] for pace in (2.5e-9, 1e-9))
    early = int(5 / 2.5e-9 / SLICE)
    assert (slow[:early], slow == quick) == (quick[:early], False)


def test_an_allowance_of_work_ends_cold_and_ignores_a_clock_that_leaves_it_time():
    timed, untimed = ([[share for _, share in each] for each in rounds_of(4e-9, limit, 2e9)] for limit in (10, 1e99))
    assert (timed, max(timed, key=len)[-1] > 0.99) == (untimed, True)
