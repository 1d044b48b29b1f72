"""Plain, literal versions of the algorithms. They share no code with the solver."""

import heapq
import itertools
import random
from fractions import Fraction

from solver import Instance


def total_of(p, d, order, start=0):
    time, total = start, 0
    for job in order:
        time += p[job]
        total += max(0, time - d[job])
    return total


def subset_optimum(p, d, start=0):
    """The best total of each set of jobs is the best choice of its last job."""
    best, length = [0] * (1 << len(p)), [start] * (1 << len(p))
    for subset in range(1, len(best)):
        members = [job for job in range(len(p)) if subset >> job & 1]
        length[subset] = end = length[subset ^ 1 << members[0]] + p[members[0]]
        best[subset] = min(best[subset ^ 1 << job] + max(0, end - d[job]) for job in members)
    return best[-1]


def tournament(p, d, jobs, start=0):
    jobs, time, order = list(jobs), start, []
    while jobs:
        holder = jobs[0]
        for rival in jobs[1:]:
            stays, leaves = total_of(p, d, (holder, rival), time), total_of(p, d, (rival, holder), time)
            if leaves < stays or (leaves == stays and d[rival] < d[holder]):
                holder = rival
        order.append(holder)
        jobs.remove(holder)
        time += p[holder]
    return order


def literal_greedy(p, d, start=0, order_others=tournament):
    unplaced, tail = list(range(len(p))), []
    while unplaced:
        orders = [[*order_others(p, d, [job for job in unplaced if job != last], start), last] for last in unplaced]
        winner = min(orders, key=lambda order: total_of(p, d, order, start))
        if total_of(p, d, winner, start) == 0:
            return winner + tail
        tail.insert(0, winner[-1])
        unplaced.remove(winner[-1])
    return tail


def neighbours(order):
    for source, target in itertools.permutations(range(len(order)), 2):
        moved, swapped = list(order), list(order)
        moved.insert(target, moved.pop(source))
        swapped[source], swapped[target] = swapped[target], swapped[source]
        yield moved
        yield swapped


def awkward_instance(seed, most_jobs=10):
    """Ties, decimals, huge numbers, due dates before the start, and a start that is not 0."""
    source = random.Random(seed)
    jobs = source.randint(1, most_jobs) if seed % 4 == 0 else most_jobs - source.randint(0, 2)
    longest = source.choice([2, 3, 5, 20, 100, 10**6, 10**17 // jobs**2])
    shortest = source.choice([1, 1, max(1, longest * 9 // 10)])
    p = [source.randint(shortest, longest) for _ in range(jobs)]
    low = int(sum(p) * source.uniform(-0.2, 0.7))
    high = low + int(sum(p) * source.choice([0.05, 0.2, 0.5, 1]))
    d = [source.randint(low, high) for _ in range(jobs)]
    if source.random() < 0.4:  # long jobs due first: the fewest dominance rules apply
        p, d = sorted(p, reverse=True), sorted(d)
    step, start = source.choice([1, 1, Fraction(1, 10), Fraction(1, 1000)]), source.choice([0, 0, 180, -7])
    return Instance([x * step for x in p], [x * step + start for x in d], start=start, name=f"awkward-{seed}")


def optimum_ticks(instance):
    return subset_optimum(instance.p.tolist(), instance.d.tolist())


def modified_due_date(p, d, jobs, start=0):
    """The tournament's equal, as the tests show, with two heaps: quick enough to check `greedy` on 500 jobs."""
    calm = sorted((d[job], job) for job in jobs)
    turning = sorted(((d[job] - p[job], job) for job in jobs), reverse=True)
    urgent, gone, time, order = [], set(), start, []
    while len(order) < len(jobs):
        while turning and turning[-1][0] <= time:
            if (job := turning.pop()[1]) not in gone:
                gone.add(job)
                heapq.heappush(urgent, (p[job], d[job], job))
        while calm and calm[0][1] in gone:
            heapq.heappop(calm)
        if urgent and (not calm or (time + urgent[0][0], *urgent[0][1:]) < (calm[0][0], *calm[0])):
            job = heapq.heappop(urgent)[2]
        else:
            gone.add(job := calm[0][1])
        order.append(job)
        time += p[job]
    return order
