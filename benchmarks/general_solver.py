"""PyJobShop on CP-SAT beside `exact`, on the same instances."""

import importlib.util
import itertools

from benchmarks.measuring import table
from benchmarks.shops import KINDS
from solver import Instance, generate, solve

_SECONDS = 20
_CASES = (
    ("Plain", 15, 1),
    ("Weights", 40, 1),
    ("Weights, releases", 40, 1),
    *(("A shop's week", 200, n) for n in (1, 2, 3)),
)


def side_by_side() -> str:
    if not importlib.util.find_spec("pyjobshop"):
        return "Not measured: PyJobShop is not installed."
    rows = []
    for kind, jobs, seed in _CASES:
        ours = solve(generate(jobs=jobs, seed=seed, **KINDS[kind]), time_limit=_SECONDS)
        outcome = "proven" if ours.status == "optimal" else f"bound {ours.lower_bound:,}"
        rows.append((kind, jobs, ours.objective, outcome, ours.seconds, *_cp_sat(ours.instance)))
    return table(("Kind", "Jobs", "`exact`", "Outcome", "s", "CP-SAT", "Outcome", "s"), rows)


def _cp_sat(instance: Instance) -> tuple[int | str, str, float]:
    from pyjobshop import Model, SolveStatus

    model, shop = Model(), instance.shop
    machine, tasks, first_changeovers = model.add_machine(), [], [0] * len(shop)
    if shop.changes:
        first_changeovers = shop.changes.setup.tolist()
    for job, (p, d, w, r) in enumerate(zip(shop.p, shop.d, shop.weights, shop.releases, strict=True)):
        # It has no set-up before the first job. But no job can start before its own set-up could be over.
        release = max(int(r), first_changeovers[job])
        tasks.append(model.add_task(model.add_job(weight=int(w), release_date=release, due_date=int(d))))
        model.add_mode(tasks[-1], machine, int(p))
    if shop.changes:
        for one, other in itertools.permutations(range(len(shop)), 2):
            if time := int(shop.changes.between(shop.changes.family[one], other)):
                model.add_setup_time(machine, tasks[one], tasks[other], time)
    for job, others in enumerate(shop.after):
        for other in others:
            model.add_end_before_start(tasks[other], tasks[job])
    model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=_SECONDS, display=False, num_workers=1)
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return "none", "no order found", result.runtime
    outcome = "proven" if result.status == SolveStatus.OPTIMAL else f"bound {result.lower_bound:,.0f}"
    return round(result.objective), outcome, result.runtime
