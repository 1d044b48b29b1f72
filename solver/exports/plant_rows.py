"""What a plant's plan means for its jobs, as rows: when each is ready, why it is late, and where late ones queue."""

from collections.abc import Mapping, Sequence
from typing import Any

from solver.exports.schedule_columns import DAYS_LATE, JOB_COLUMNS, QUEUE_COLUMNS, REASON_COLUMNS, UNIT
from solver.exports.schedule_rows import Part, Rows, days_late_column, laid_out
from solver.exports.wording import days_late_in
from solver.formatting import first_few
from solver.model.lineup import lineup
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.reasons import RESOURCES, Reasons, queueing_by_machine

LateJobs = Mapping[PlantResult, list[Reasons]]

# Scripts rely on the places of the columns up to the user's own, so whatever is added stands after those.
_PARTS = ("release", "links", "work", "changeovers", "waits", "off")


def job_rows(plans: Sequence[PlantResult]) -> Rows:
    """Yields the header, and then the jobs by finish, with those of the user's columns that say one thing of each."""
    weighs = any(plan.instance.is_weighted for plan in plans)
    parts = []
    for plan in plans:
        jobs = lineup(plan)
        records = [plan.instance.jobs[job] for job in jobs.jobs]
        columns: dict[str, Any] = plan.slot_columns() | days_late_column(plan)
        columns |= {"work": columns["duration"], "steps": [len(job.operations) for job in records]}
        if weighs:
            columns |= {"weight": jobs.weights, "weighted_tardiness": jobs.costs}
        if plan.instance.routes.is_firm.any():
            columns["firm"] = ["yes" if job.firm else None for job in records]
        parts.append(Part(plan, columns, jobs.own))
    return laid_out(parts, JOB_COLUMNS, ["weight", "weighted_tardiness", "work", "steps", UNIT], [DAYS_LATE, "firm"])


def reason_rows(late: LateJobs) -> Rows:
    """Yields the header, and then where the time of each late job went."""
    added = [
        *[DAYS_LATE] * any(result.instance.clock is not None for result in late),
        "main_cause",
        *[RESOURCES, "waited_for"] * any(result.instance.resources for result in late),
        *["down"] * any(each.down for reasons in late.values() for each in reasons),
    ]
    yield [*REASON_COLUMNS, *_PARTS, "queueing", "queued_at", "queued_behind", UNIT, *added]
    for result, reasons in late.items():
        plant = result.instance
        for each in reasons:
            cells = {
                DAYS_LATE: days_late_in(plant, each.due, each.finish, each.late_by),
                "main_cause": each.main_cause and each.main_cause.label,
                RESOURCES: each.parts.get(RESOURCES),
                "waited_for": _listed(each.waiting_for),
                "down": _listed(each.down),
            }
            yield [
                *(result.name, result.method, each.job, each.due, each.finish, each.late_by, each.alone),
                *(each.parts[part] for part in _PARTS),
                *(round(sum(each.queueing.values()), 9), _listed(each.queueing)),
                *(first_few(result.explainer.most_behind(each, len(plant))), plant.unit, *map(cells.get, added)),
            ]


def _listed(times: Mapping[str, float]) -> str:
    return "; ".join(f"{name}: {time:g}" for name, time in times.items())


def queue_rows(late: LateJobs) -> Rows:
    """Yields the header, and then the machines at which late jobs queue, the worst first."""
    yield [*QUEUE_COLUMNS, UNIT]
    for result, reasons in late.items():
        for machine, figures in queueing_by_machine(reasons).items():
            yield [result.name, result.method, machine, *figures, result.instance.unit]
