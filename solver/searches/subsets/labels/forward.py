"""The forward dynamic programme over subsets (Held and Karp, 1962), for releases and changeovers.

It places jobs from the front, and a label also holds its time and its last family.

Of all optimal sequences, one is the best when read from the last place forwards: at each place the earlier finish wins,
and then the higher job number. Every rule here keeps a label that can end as that sequence does.
"""

from solver.compiled import inlined, kernel
from solver.model.quantities import Ints
from solver.searches.bitsets import holds, lowest, meet
from solver.searches.pricing.prices import cell_of, price_in
from solver.searches.subsets.labels.pruning import Pruning, surcharge
from solver.searches.subsets.labels.store import Labels, add_child, next_parent
from solver.searches.subsets.path_bound.paths import FAR, Paths
from solver.searches.subsets.problem import Jobs, cost_at, finish_after, has_predecessors

_JOBS, _TIMES, _COSTS, _FAMILIES, _LEFT = range(5)  # rows of Labels.window; the middle three are before each job
_WINDOW = 8


@kernel
def advance(jobs: Jobs, pruning: Pruning, store: Labels, detours: Ints, pause_at: int) -> int:
    """Extends labels until the work reaches `pause_at`, and returns DONE, PAUSED or FULL.

    `detours[f, g]` is the most by which a changeover from family f can exceed that from g. It is empty without
    changeovers.
    """
    while True:
        row = next_parent(store, len(jobs.p), pause_at)
        if row < 0:
            return row
        _extend(jobs, pruning, store, detours, row)


@inlined
def _extend(jobs: Jobs, pruning: Pruning, store: Labels, detours: Ints, row: int) -> None:
    label = store.labels[row]
    left = store.sets[row]
    child = store.child[0]
    cursor = store.cursor[0]
    bounds = pruning.bounds
    paths = pruning.paths
    time = label["time"]
    head = -1
    count, soonest_finish, first_release, second_release, last_release = _survey(jobs, pruning, store, row)
    cursor["work"] += 20 + 2 * count
    multipliers = label["multipliers"]
    cells = paths.ng.cells
    for index in range(count if len(cells) else 0):
        multipliers += paths.ng.multipliers[cells[min(time, len(cells) - 1)], store.window[_LEFT, index]]
    for index in range(count):
        job = store.window[_LEFT, index]
        if not len(detours) and jobs.r[job] >= soonest_finish:
            continue  # another job fits in before it starts
        if (time >= last_release and meet(left, pruning.precedence.dominance[job])) or (
            has_predecessors(jobs, job) and meet(left, pruning.precedence.given[job])
        ):
            continue
        finish = finish_after(jobs, time, label["family"], job)
        cost = label["cost"] + cost_at(jobs, job, finish)
        limit = min(pruning.budget, cursor["cutoff"])
        by_path = 0.0
        if cost > pruning.budget:
            continue
        if paths.scale:
            onward = _completion_bound(
                paths, job, (finish - jobs.p[job]) * len(jobs.p) + job, finish, left, label["tracked"]
            )
            scaled = label["cost"] * paths.scale + multipliers + onward
            by_path = scaled / paths.scale
            if onward == FAR or scaled > pruning.budget * paths.scale or by_path > cursor["cutoff"]:
                continue
        free = finish
        if not len(detours) and count > 1:  # until a release, all times are alike
            free = max(finish, second_release if jobs.r[job] == first_release else first_release)
        cell = cell_of(bounds.prices.edges, free)
        grains = label["grains"] - pruning.least[job]
        rest = bounds.prices.level[len(bounds.prices.level) - 1] - price_in(bounds.prices, cell, free)
        priced = cost + (grains * bounds.grain - rest) - bounds.margin
        if priced <= limit:
            priced += surcharge(pruning, cell, left, job, limit - priced)
        if priced > limit:
            continue
        head = _read_head(jobs, store, row) if head < 0 else head
        cursor["work"] += 5 * head
        weight_left = label["weight_left"] - jobs.w[job]
        if not _is_beaten_in_head(jobs, store.window, detours, head, job, weight_left):
            child["time"] = free
            child["cost"] = cost
            child["job"] = job
            child["step"] = label["step"]
            child["family"] = jobs.family[job]
            child["weight_left"] = weight_left
            child["grains"] = grains
            child["multipliers"] = label["multipliers"] - paths.multipliers[job]
            child["bound"] = max(priced, by_path, cost)
            child["tracked"] = label["tracked"] ^ paths.bits[job]
            add_child(store, row)


@inlined
def _completion_bound(paths: Paths, job: int, place: int, finish: int, left: Ints, tracked: int) -> int:
    """The shortest path from this place that suits the jobs left."""
    ng = paths.ng
    if not len(ng.cells):
        for node in range(paths.starts[place], paths.starts[place + 1]):
            if paths.tracked[node] == tracked:
                return paths.value[node]
        return FAR
    if finish >= len(ng.cells):
        return 0
    for label in range(paths.starts[place], ng.stops[place]):
        used = ng.labels[label]["used"]
        while used and holds(left, ng.owners[ng.zones[job] + ng.cells[finish], lowest(used)]):
            used &= used - 1
        if not used:
            return ng.labels[label]["value"]
    return FAR


@inlined
def _survey(jobs: Jobs, pruning: Pruning, store: Labels, row: int) -> tuple[int, int, int, int, int]:
    """Lists the jobs left. Returns (count, the soonest finish, the two earliest releases, the latest release)."""
    left = store.sets[row]
    time = store.labels[row]["time"]
    count = 0
    soonest_finish = FAR
    first_release = FAR
    second_release = FAR
    last_release = 0
    for at in range(len(left)):
        word = left[at]
        while word:
            job = 64 * at + lowest(word)
            word &= word - 1
            store.window[_LEFT, count] = job
            release = jobs.r[job]
            count += 1
            second_release = min(second_release, max(first_release, release))
            first_release = min(first_release, release)
            last_release = max(last_release, release)
            if not (has_predecessors(jobs, job) and meet(left, pruning.precedence.given[job])):
                soonest_finish = min(soonest_finish, max(time, release) + jobs.p[job])
    return count, soonest_finish, first_release, second_release, last_release


@inlined
def _read_head(jobs: Jobs, store: Labels, row: int) -> int:
    """Copies the last jobs placed, in their sequence."""
    window = store.window
    step = store.labels[row]["step"]
    size = min(_WINDOW, store.cursor[0]["depth"])
    for place in range(size - 1, -1, -1):
        window[_JOBS, place] = store.steps[step]["job"]
        step = store.steps[step]["parent"]
    time = store.steps[step]["time"]
    cost = 0
    family = jobs.family[store.steps[step]["job"]] if step else jobs.opening
    for place in range(size + 1):
        window[_TIMES, place] = time
        window[_COSTS, place] = cost
        window[_FAMILIES, place] = family
        if place < size:
            job = window[_JOBS, place]
            time = finish_after(jobs, time, family, job)
            cost = cost + cost_at(jobs, job, time)
            family = jobs.family[job]
    return size


@inlined
def _is_beaten_in_head(jobs: Jobs, window: Ints, detours: Ints, size: int, job: int, weight_left: int) -> bool:
    """Whether moving the job forward, moving another behind it, or swapping the two is better for all that follows."""
    finish = finish_after(jobs, window[_TIMES, size], window[_FAMILIES, size], job)
    cost = window[_COSTS, size] + cost_at(jobs, job, finish)
    for place in range(size - 1, -1, -1):
        other = window[_JOBS, place]
        for job_moves, other_moves in ((True, True), (True, False), (False, True)):
            is_linked = (job_moves and has_predecessors(jobs, job)) or (other_moves and jobs.has_successors[other])
            if is_linked or (place == size - 1 and job_moves != other_moves):  # neighbours can only swap
                continue
            state = window[_TIMES, place], window[_COSTS, place], window[_FAMILIES, place]
            if job_moves:
                state = _then(jobs, state, job)
            for between in range(place + int(other_moves), size):
                state = _then(jobs, state, window[_JOBS, between])
                if state[1] > cost:
                    break
            if not job_moves:
                state = _then(jobs, state, job)
            time, new_cost, family = _then(jobs, state, other) if other_moves else state
            if new_cost <= cost:
                last = other if other_moves else window[_JOBS, size - 1]
                delay = time - finish + (detours[family, jobs.family[job]] if len(detours) else 0)
                if new_cost + max(0, delay) * weight_left < cost or delay < 0 or (delay == 0 and last > job):
                    return True
    return False


@inlined
def _then(jobs: Jobs, state: tuple[int, int, int], job: int) -> tuple[int, int, int]:
    """(time, cost, family) after one more job."""
    finish = finish_after(jobs, state[0], state[2], job)
    return finish, state[1] + cost_at(jobs, job, finish), jobs.family[job]
