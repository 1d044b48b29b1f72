"""Plain, literal versions of the algorithms. They share no code with the solver."""

import collections
import functools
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


def shop_schedule(instance, order):
    """(changeover, start, finish, weighted tardiness) for each job, from the instance's public attributes alone."""
    rows, time, previous = [], instance.start, None
    for job in order:
        rows.append(row := _step(_figures(instance), time, previous, job))
        time, previous = row[2], job
    return rows


@functools.lru_cache(maxsize=4)
def _figures(instance):
    names = ("durations", "due_dates", "weights", "release_dates", "families", "setups", "changeovers")
    return [getattr(instance, name) for name in names]


def _step(figures, time, previous, job):
    p, d, w, r, families, setups, changeovers = figures
    changeover = 0
    if families:
        before = None if previous is None else families[previous]
        if isinstance(changeovers, dict):
            changeover = changeovers.get((before, families[job]), 0)
        elif before not in (None, families[job]):
            changeover = changeovers or 0
        changeover += setups[job] if setups and before != families[job] else 0
    start = max(r[job], time + changeover)
    return changeover, start, start + p[job], 0 if d[job] is None else w[job] * max(0, start + p[job] - d[job])


def checked_cost(instance, order):
    """The order's objective, after checking that it may be worked."""
    assert sorted(order) == list(range(len(instance)))
    assert tuple(order[: len(instance.first)]) == instance.first
    place = {job: place for place, job in enumerate(order)}
    assert all(place[other] < place[job] for job, others in enumerate(instance.after) for other in others)
    return sum(row[3] for row in shop_schedule(instance, order))


def shop_optimum(instance):
    """For each set of jobs and last job, every finish with its least cost. Only a later, dearer pair is dropped."""
    figures, after, layer = _figures(instance), instance.after, {(frozenset(), None): [(instance.start, 0)]}
    for place in range(len(instance)):
        following = collections.defaultdict(list)
        for (done, last), pairs in layer.items():
            for job in instance.first[place : place + 1] or range(len(instance)):
                if job not in done and done.issuperset(after[job]):
                    for time, cost in pairs:
                        _, _, finish, own = _step(figures, time, last, job)
                        following[done | {job}, job if instance.families else None].append((finish, cost + own))
        layer = {}
        for key, pairs in following.items():
            layer[key] = kept = []
            for pair in sorted(pairs):
                if not kept or pair[1] < kept[-1][1]:
                    kept.append(pair)
    return min(cost for pairs in layer.values() for _, cost in pairs)


FEATURES = ("weights", "releases", "changeovers", "links", "fixed")


def awkward_shop(seed, most_jobs=9, features=None):
    """Each 32 seeds give every combination. Ties, zeros, decimals, idle time, and changeovers with short cuts."""
    source = random.Random(seed)
    has = set(features or (feature for bit, feature in enumerate(FEATURES) if seed >> bit & 1))
    jobs = range(source.randint(1, most_jobs) if source.random() < 0.1 else most_jobs - source.randint(0, 2))
    longest, step = source.choice([1, 2, 3, 6, 20, 20, 10**9]), source.choice([1, 1, 1, Fraction(1, 10)])
    start = source.choice([0, 0, 180, -7])

    def times(low, high):
        return [source.randint(int(low), int(high)) * step for _ in jobs]

    p = times(1, longest)
    work, fields = sum(p) / step, {}
    low = work * Fraction(source.randint(-2, 7), 10)
    d = [start + time for time in times(low, low + work * source.choice([Fraction(1, 10), Fraction(1, 2), 1]))]
    if "weights" in has:
        choices = source.choice([[1, 2], [0, 1, 3], range(1, 11), [Fraction(1, 4), Fraction(3, 2), 1000], [2]])
        fields["weights"] = [source.choice(choices) for _ in jobs]
    if "releases" in has:
        fields["release_dates"] = [start + time for time in times(-1, work * source.choice([Fraction(1, 3), 1, 2]))]
        if source.random() < 0.5:
            d = [sum(parts) for parts in zip(fields["release_dates"], p, times(0, work / 3), strict=True)]
    if "changeovers" in has:
        names, kind = "abcdefghijkl"[: source.choice([1, 2, 3, 12])], source.randrange(5)
        fields["families"] = [source.choice(names) for _ in jobs]
        if kind in (0, 1):
            fields["setups"] = times(0, longest) if kind else [longest * step] * len(jobs)
        if kind == 2:
            fields["changeovers"] = source.randint(1, longest) * step
        elif kind:
            pairs = itertools.product([*names, *[None] * source.randint(0, 1)], names)
            fields["changeovers"] = {
                (a, b): source.choice([0, 1, longest, 3 * longest]) * step for a, b in pairs if a != b or kind == 4
            }
    some_order = source.sample(jobs, len(jobs))
    if "links" in has:
        share = source.choice([0.05, 0.15, 0.4])
        fields["after"] = [
            [other for other in some_order[: some_order.index(job)] if source.random() < share] for job in jobs
        ]
    if "fixed" in has:
        fields["first"] = some_order[: source.randint(1, 2)]
    undated = [job for job in jobs if source.random() < 0.05]
    return Instance(p, d, start=start, undated=undated, name=f"shop-{seed}", **fields)


def exact_units(instance, ticks):
    return Fraction(ticks, instance.ticks_per_unit * instance.weight_scale)
