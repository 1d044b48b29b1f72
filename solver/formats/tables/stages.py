"""A job table to problems, as one line of stages. Each changes the table, and none goes back."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from solver.formats.grid import WARNING, quoted
from solver.formats.limits import Allowance
from solver.formats.tables.building.machines import instances_of
from solver.formats.tables.building.plants import plant_of
from solver.formats.tables.choosing import amounts, claims, finished, jobs, machines, names, repeats, routes, selection
from solver.formats.tables.choosing.proposals import propose, propose_quantities
from solver.formats.tables.columns import spellings
from solver.formats.tables.columns.exported import take_exported_columns
from solver.formats.tables.columns.families import propose_families
from solver.formats.tables.columns.groups import by_instance
from solver.formats.tables.columns.weights import suggest_weights
from solver.formats.tables.columns.work import coarsened, read_work
from solver.formats.tables.table import JobTable, NothingLeft
from solver.model.errors import InputError
from solver.model.plant.jobs import MAX_OPERATIONS, too_many_operations
from solver.model.problem import Problem, TooLarge

ALL_OFFERS = "To take all that this file offers"
_COARSER = (9_000_000, 36_000)  # steps in a unit, tried in turn on numbers that are too long for exact arithmetic

Stage = Callable[[JobTable], None]

_SETTLE_THE_COLUMNS: tuple[Stage, ...] = (
    spellings.compose_names,
    names.choose_name_column,
    jobs.settle_jobs,
    routes.find_steps,
    routes.name_further_rows,
    machines.find_machines,
    claims.settle_due_dates,
    claims.settle_durations,
    amounts.settle_paces,
)
_CHOOSE_THE_ROWS: tuple[Stage, ...] = (
    selection.leave_out_summaries,
    selection.keep_matching,
    finished.leave_out_finished,
    repeats.leave_out_down_time,
    repeats.leave_out_repeats,
)
_TAKE_WHAT_WAS_ASKED_FOR: tuple[Stage, ...] = (
    names.find_unit_column,
    propose_quantities,
    amounts.plan_what_is_left,
    take_exported_columns,
    *(partial(propose, role=role) for role in ("setup", "weight", "release", "after")),
    suggest_weights,
    routes.find_waits,
    propose_families,
    amounts.count_setups_once,
)
# After the rows without work have gone, so that they count no machine.
_SUM_UP: tuple[Stage, ...] = (partial(propose, role="machine"), routes.propose_routes)


def table_problems(table: JobTable, allowance: Allowance) -> list[Problem]:
    """Each is named after its value in the instance column, or "" without one. Raises InputError."""
    try:
        problems = _through_the_stages(table, allowance)
    except InputError as error:
        table.raise_faults(also=error)
        raise
    table.raise_faults()
    if not problems:
        reasons = " ".join(note.removeprefix(WARNING) for note in table.notes if "Left out" in note or "No row" in note)
        raise NothingLeft(f"{table.grid.source}: no job is left to plan. {reasons} Check the file and the options.")
    allowance.check_instances(len(problems), table.grid.source)
    return problems


def _through_the_stages(table: JobTable, allowance: Allowance) -> list[Problem]:
    for stage in (*_SETTLE_THE_COLUMNS, *_CHOOSE_THE_ROWS):
        stage(table)
    if table.options.has_routes and "instance" not in table.roles and len(table.rows) > MAX_OPERATIONS:
        raise InputError(f"{table.grid.source}: {too_many_operations()}")
    try:
        for stage in _TAKE_WHAT_WAS_ASKED_FOR:
            stage(table)
        work = read_work(table)
    finally:
        for stage in (*_SUM_UP, _name_the_offers):
            stage(table)
    if table.options.has_routes:
        routes.share_job_cells(table)
    extras, groups = names.own_columns(table), by_instance(table)
    allowance.check_instances(len(groups), table.grid.source)
    build = plant_of if table.options.has_routes else instances_of
    for steps in _COARSER:
        with suppress(TooLarge):
            return [each for name, rows in groups.items() for each in build(table, name, rows, work, extras)]
        work = coarsened(table, work, steps)
    return [each for name, rows in groups.items() for each in build(table, name, rows, work, extras)]


def _name_the_offers(table: JobTable) -> None:
    if len(waiting := [each.use for each in table.proposals if each.sure and not each.taken]) > 1:
        table.notes.append(f"{ALL_OFFERS}, add --use {','.join(waiting)}.")
    for use in sorted(table.options.asked - table.found):
        table.notes.append(f"{WARNING}This table has no column for {quoted(use)}, so that is not used here.")
