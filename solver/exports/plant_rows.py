"""What a plant's plan means for its jobs, as rows: when each is ready, why it is late, and where late ones queue."""

from collections.abc import Mapping, Sequence

from solver.exports.rows import Part, Rows, days_late_in, job_columns, laid_out
from solver.exports.schedule_columns import DAYS_LATE, JOB_COLUMNS, UNIT
from solver.formatting import first_few
from solver.model.lineup import lineup
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.reasons import PARTS, RESOURCES, queueing_by_machine


def job_rows(plans: Sequence[PlantResult]) -> Rows:
    """Yields the header, and then the jobs by finish, with those of the user's columns that say one thing of each."""
    weighs = any(plan.instance.is_weighted for plan in plans)
    parts = []
    for plan in plans:
        jobs = lineup(plan)
        records = [plan.instance.jobs[job] for job in jobs.jobs]
        columns = job_columns(plan)
        columns |= {"work": columns["duration"], "steps": [len(job.operations) for job in records]}
        if weighs:
            columns |= {"weight": jobs.weights, "weighted_tardiness": jobs.costs}
        if plan.instance.routes.is_firm.any():
            columns["firm"] = ["yes" if job.firm else None for job in records]
        parts.append(Part(plan, columns, jobs.own))
    return laid_out(parts, JOB_COLUMNS, ["weight", "weighted_tardiness", "work", "steps", UNIT], [DAYS_LATE, "firm"])


def reason_rows(plans: Sequence[PlantResult]) -> Rows:
    """Yields the header, and then where the time of each late job went."""
    # Scripts rely on the places of the columns up to the unit, so whatever is added stands after that.
    titles = ["instance", "method", "job", "due", "finish", "tardiness", "finish_alone", *PARTS]
    titles += ["queueing", "queued_at", "queued_behind", UNIT]
    titles += [DAYS_LATE] * any(plan.instance.clock is not None for plan in plans) + ["main_cause"]
    titles += [RESOURCES, "waited_for"] * any(plan.instance.resources for plan in plans)
    titles += ["down"] * any(each.down for plan in plans for each in plan.why_late())
    yield titles
    for plan in plans:
        for each in plan.why_late():
            cells = each.parts | {
                "queueing": round(sum(each.queueing.values()), 9),
                "queued_at": _listed(each.queueing),
                "queued_behind": first_few(each.find_behind()[0]),
                UNIT: plan.instance.unit,
                DAYS_LATE: days_late_in(plan.instance, each.due, each.finish, each.late_by),
                "main_cause": each.main_cause and each.main_cause.label,
                "waited_for": _listed(each.waiting_for),
                "down": _listed(each.down),
            }
            opening = plan.name, plan.method, each.job, each.due, each.finish, each.late_by, each.alone
            yield [*opening, *map(cells.get, titles[len(opening) :])]


def _listed(times: Mapping[str, float]) -> str:
    return "; ".join(f"{name}: {time:g}" for name, time in times.items())


def queue_rows(plans: Sequence[PlantResult]) -> Rows:
    """Yields the header, and then the machines at which late jobs queue, the worst first."""
    yield ["instance", "method", "machine", "queueing", "late_jobs", UNIT]
    for plan in plans:
        for machine, figures in queueing_by_machine(plan.why_late()).items():
            yield [plan.name, plan.method, machine, *figures, plan.instance.unit]
