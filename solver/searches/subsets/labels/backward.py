"""The backward dynamic programme over subsets (Held and Karp, 1962), for a machine that never idles.

It places jobs from the back, and the jobs left fill [0, t] however they are sequenced.

Of all optimal sequences, one has the highest job numbers, read from the last place forwards. Every rule here keeps it.
"""

from solver.compiled import inlined, kernel
from solver.model.quantities import Ints
from solver.searches.bitsets import highest_member, holds, lowest, meet
from solver.searches.pricing.prices import cell_of, price_in
from solver.searches.subsets.labels.pruning import Pruning, surcharge
from solver.searches.subsets.labels.store import WINDOW, Labels, add_child, next_parent
from solver.searches.subsets.problem import Jobs, cost_at, has_predecessors

_JOBS, _FINISHES, _COSTS, _DELAYS, _CANDIDATES, _HEADS = range(6)  # rows of Labels.window


@kernel
def advance(jobs: Jobs, pruning: Pruning, store: Labels, pause_at: int) -> int:
    """Extends labels until the work reaches `pause_at`, and returns DONE, PAUSED or FULL."""
    while True:
        row = next_parent(store, len(jobs.p), pause_at)
        if row < 0:
            return row
        _extend(jobs, pruning, store, row)


@inlined
def _extend(jobs: Jobs, pruning: Pruning, store: Labels, row: int) -> None:
    label = store.labels[row]
    left = store.sets[row]
    child = store.child[0]
    cursor = store.cursor[0]
    bounds = pruning.bounds
    paths = pruning.paths
    end = label["time"]
    tail = -1
    end_cell = cell_of(bounds.prices.edges, end)
    count = _list_candidates(jobs, pruning, store, row, end_cell)
    cursor["work"] += 20 + count
    for index in range(count):
        job = store.window[_CANDIDATES, index]
        if meet(left, pruning.precedence.dominance[job]) or (
            jobs.has_successors[job] and meet(left, pruning.precedence.given[job])
        ):
            continue
        cost = label["cost"] + cost_at(jobs, job, end)
        start = end - jobs.p[job]
        cell = end_cell
        while bounds.prices.edges[cell] > start:
            cell -= 1
        grains = label["grains"] - pruning.least[job]
        priced = cost + (grains * bounds.grain - price_in(bounds.prices, cell, start)) - bounds.margin
        by_path = store.window[_HEADS, index] / paths.scale if paths.scale else 0.0
        limit = min(pruning.budget, cursor["cutoff"])
        if cost > pruning.budget or priced > limit or by_path > limit + 1e-9 * abs(limit):
            continue
        priced += surcharge(pruning, cell, left, job, limit - priced)
        if priced > limit:
            continue
        tail = _read_tail(jobs, store, row) if tail < 0 else tail
        cursor["work"] += 2 * tail
        if not _is_beaten_in_tail(jobs, store.window, tail, job, end):
            child["time"] = start
            child["cost"] = cost
            child["job"] = job
            child["step"] = label["step"]
            child["grains"] = grains
            child["bound"] = max(priced, by_path)
            child["multipliers"] = label["multipliers"] - paths.multipliers[job]
            child["tracked"] = label["tracked"] ^ paths.bits[job]
            add_child(store, row)


@inlined
def _list_candidates(jobs: Jobs, pruning: Pruning, store: Labels, row: int, cell: int) -> int:
    """The jobs that may end at the label's time, each with its path bound."""
    label = store.labels[row]
    left = store.sets[row]
    paths = pruning.paths
    count = 0
    # A job that is on time even in last place stays there.
    last = highest_member(left)
    is_forced = jobs.d[last] >= label["time"] and not meet(left, pruning.precedence.given[last])
    if paths.scale:
        known = label["cost"] * paths.scale + label["multipliers"]
        for node in range(paths.starts[label["time"]], paths.starts[label["time"] + 1]):  # by rising value
            job = paths.job[node]
            bound = known + paths.value[node]
            if bound > pruning.budget * paths.scale:
                break
            if paths.tracked[node] == label["tracked"] and (job == last or not is_forced) and holds(left, job):
                store.window[_CANDIDATES, count] = job
                store.window[_HEADS, count] = bound
                count += 1
        return count
    if is_forced:
        store.window[_CANDIDATES, 0] = last
        return 1
    for at in range(len(left)):
        word = left[at] & pruning.possible[cell, at]
        while word:
            store.window[_CANDIDATES, count] = 64 * at + lowest(word)
            word &= word - 1
            count += 1
    return count


@inlined
def _read_tail(jobs: Jobs, store: Labels, row: int) -> int:
    """Copies the first jobs of the tail, each with what those before it would lose if it went in front of them."""
    window = store.window
    step = store.labels[row]["step"]
    time = store.labels[row]["time"]
    size = 0
    while size < WINDOW and step > 0:
        job = store.steps[step]["job"]
        step = store.steps[step]["parent"]
        time += jobs.p[job]
        window[_JOBS, size] = job
        window[_FINISHES, size] = time
        window[_COSTS, size] = cost_at(jobs, job, time)
        window[_DELAYS, size] = _shifted(jobs, window, size, jobs.p[job])
        size += 1
    return size


@inlined
def _shifted(jobs: Jobs, window: Ints, size: int, shift: int) -> int:
    change = 0
    for place in range(size):
        change += cost_at(jobs, window[_JOBS, place], window[_FINISHES, place] + shift) - window[_COSTS, place]
    return change


@inlined
def _is_beaten_in_tail(jobs: Jobs, window: Ints, size: int, job: int, end: int) -> bool:
    """Whether moving the job back, moving another in front of it, or swapping the two costs strictly less."""
    length = jobs.p[job]
    own = cost_at(jobs, job, end)
    may_go_back = not jobs.has_successors[job]
    advanced = late_weight = 0
    for place in range(size):
        other = window[_JOBS, place]
        finish = window[_FINISHES, place]
        cost = window[_COSTS, place]
        job_back = cost_at(jobs, job, finish) - own
        if not has_predecessors(jobs, other):
            shift = jobs.p[other] - length
            other_forward = cost_at(jobs, other, end + shift) - cost
            if other_forward + window[_DELAYS, place] + cost_at(jobs, job, end + jobs.p[other]) - own < 0:
                return True
            # Costs are convex, so the jobs between change by at least the shift times the weight of the late ones.
            may_pay = may_go_back and other_forward + job_back + shift * late_weight < 0
            if may_pay and other_forward + job_back + _shifted(jobs, window, place, shift) < 0:
                return True
        advanced += cost_at(jobs, other, finish - length) - cost
        if may_go_back and advanced + job_back < 0:
            return True
        late_weight += jobs.w[other] if cost else 0
    return False
