"""What was understood of a file, in figures."""

from collections import Counter
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from solver.formats.grid import column_letter
from solver.formats.reading import Reading
from solver.formats.tables.building.plants import ONE_MACHINE
from solver.formats.tables.columns.groups import NO_MACHINE
from solver.model.instance import Instance
from solver.model.plant.plant import Plant
from solver.model.problem import DOUBT, Problem
from solver.model.quantities import Exact, as_plain
from solver.model.worktime import UNITS, WorkWeek


def findings(reading: Reading) -> dict[str, Any]:
    """The fields that `dueline check --json` prints."""
    problems = reading.instances
    unit, work = next((each.unit for each in problems if each.unit), None), Counter[str]()
    for problem in problems:
        for machine, amount in _work(problem).items():
            work[machine] += amount * _factor(problem, unit)  # type: ignore[assignment]
    dues = [due for problem in problems for job in range(len(problem)) if (due := _due(problem, job)) is not None]
    dues = sorted(due.isoformat() for due in dues if isinstance(due, date)) or sorted(dues)
    columns = {role: reading.titles[at] or column_letter(at) for role, at in reading.roles.items()}
    return {
        "file": reading.source,
        "jobs": sum(map(len, problems)),
        "operations": sum(
            int((each.routes.p > 0).sum()) if isinstance(each, Plant) else len(each) for each in problems
        ),
        "unit": unit,
        "work": {machine: as_plain(round(Fraction(amount), 6)) for machine, amount in work.most_common()},
        "first_due": dues[0] if dues else None,
        "last_due": dues[-1] if dues else None,
        "columns": columns | ({"duration": reading.formula} if reading.formula else {}),
        "left_out": dict(Counter(row.kind for row in reading.left_out)),
        "doubts": [{"text": each.text, "options": [answer.flag for answer in each.answers]} for each in reading.doubts],
        "refusal": "\n".join(map(str, reading.refusals)) or None,
        "notes": list(dict.fromkeys(note for each in problems for note in each.notes if not note.startswith(DOUBT))),
    }


def _work(problem: Problem) -> dict[str, Exact]:
    work: dict[str, Exact] = {}
    if isinstance(problem, Instance):
        work[problem.machine or ""] = sum(problem.durations) + sum(problem.setups or ())
    if isinstance(problem, Plant):
        by_pool: dict[int, Exact] = {}
        for step, pool in zip(problem.operations, problem.routes.pool.tolist(), strict=True):
            by_pool[pool] = by_pool.get(pool, 0) + step.duration + step.setup
        for pool, amount in by_pool.items():
            for machine in (machines := problem.routes.pools[pool]):
                name = problem.machines[machine].name
                work[name] = work.get(name, 0) + Fraction(amount, len(machines))
    nameless = (NO_MACHINE, ONE_MACHINE) if len(work) == 1 else (NO_MACHINE,)
    return {"" if name in nameless else name: amount for name, amount in work.items()}


def _factor(problem: Problem, unit: str | None) -> Exact:
    week = problem.clock.week if problem.clock else WorkWeek()
    return (
        Fraction(week.seconds_in(problem.unit), week.seconds_in(unit)) if problem.unit in UNITS and unit in UNITS else 1
    )


def _due(problem: Problem, job: int) -> Any:
    """A date alone gains the hour at which work ends, unless that falls on the next day."""
    due = problem.due_of(job)
    if problem.clock and isinstance(due, date) and not isinstance(due, datetime):
        return closing if (closing := problem.clock.deadline(due)).date() == due else due
    return due
