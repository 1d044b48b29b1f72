"""Reading for planning again: an exported plan, and how the list that follows a plan is read."""

from collections.abc import Sequence
from pathlib import Path

from solver.formatting import first_few
from solver.model.constraints import is_by_attribute
from solver.model.errors import InputError
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.small_plant import as_plan, as_plant
from solver.model.problem import Problem
from solver.reading.exported import is_export
from solver.reading.files import Reading, read_all
from solver.reading.options import Said
from solver.reading.report import refusal_text
from solver.searches.routes.warm_start import laid_out
from solver.solving import solve


def exported_plan(path: Path) -> PlantResult:
    """Returns the plan in an exported file, without a search. Raises InputError."""
    cure = "Name a file that -o has written for one list and one method"
    reading, *more = read_all([path], Said()) or [Reading(str(path))]
    if reading.is_refused and (not reading.tables or is_export(reading.tables)):
        raise InputError(refusal_text(reading))
    if more or not (reading.problems and is_export(reading.tables)):
        raise InputError(f"{path} is no exported plan. {cure}.")
    first, *others = problems = reading.problems
    if others and not all(each.machine for each in problems):
        raise InputError(f"{path} holds several plans. {cure}.")
    if not (isinstance(first, Plant) and (decisions := first.plan_in_use())):
        return as_plan(*(solve(each, "as-given") for each in problems))
    decisions = laid_out(first.routes, decisions)
    return PlantResult(instance=first, decisions=decisions, method="exact", bound_ticks=0, seconds=0, is_searched=True)


def one_list(problems: Sequence[Problem]) -> Problem:
    """Returns the only list that was read, or those of several machines as one plant. Raises InputError."""
    try:
        return as_plant(*problems) if problems[1:] else problems[0]
    except InputError:
        if all(each.machine for each in problems):
            raise
        names = first_few([each.name for each in problems])
        raise InputError(f"One list is needed, and these are several: {names}. Put their rows into one file.") from None


def as_before(plant: Plant, said: Said) -> Said:
    """Returns what was said, with the plan's unit and calendar. That may have gained a day off since it was read.

    The tables that describe the plant need not come again.
    """
    optional = tuple(use.name for use in said.mapping.uses_of("machines", "changeovers", "days_off"))
    said = said.changed(unit=said.mapping.unit or plant.unit)
    machines = tuple(row._replace(set_up_for=None, mounted_on=None) for row in plant.machine_table)
    said = said.for_today(optional=optional, last_machines=machines)
    if isinstance(plant.changeovers, dict) and not is_by_attribute(plant.changeovers):
        said = said.for_today(last_changeovers=plant.changeovers)
    if not plant.clock:
        return said
    has_week = plant.hours or plant.days or any(each.hours or each.days for each in plant.machines)
    return said.changed(hours=plant.hours if has_week else "00:00-24:00", days=plant.days, days_off=plant.days_off)
