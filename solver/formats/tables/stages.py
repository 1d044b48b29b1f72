"""A job table to problems, as one line of stages. Each changes the table, and none goes back."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from solver.formats.grid import WARNING, quoted
from solver.formats.limits import Allowance
from solver.formats.tables.building.machines import instances_of
from solver.formats.tables.building.plants import plant_of
from solver.formats.tables.choosing import (
    alternatives,
    amounts,
    column_inference,
    finished,
    jobs,
    joined_rows,
    machines,
    names,
    opt_in,
    repeats,
    routes,
    selection,
)
from solver.formats.tables.choosing.bad_rows import past_bad_rows
from solver.formats.tables.choosing.proposals import propose, propose_quantities
from solver.formats.tables.choosing.resources import NEED_ROLES
from solver.formats.tables.choosing.unused import warn_of_unused_numbers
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


def _propose(table: JobTable, role: str) -> None:
    """A routing's set-up times count without being asked for."""
    if table.header.has_routings:
        table.found.add("quantity")
    if role in table.header.settled and role not in table.options.column_choices:
        table.found.add(role)
    else:
        propose(table, role)


_SETTLE_THE_COLUMNS: tuple[Stage, ...] = (
    spellings.compose_names,
    opt_in.take_columns,
    names.choose_name_column,
    jobs.settle_jobs,
    routes.find_steps,
    routes.name_further_rows,
    machines.find_machines,
    column_inference.settle_due_dates,
    column_inference.settle_durations,
    amounts.settle_paces,
)
_CHOOSE_THE_ROWS: tuple[Stage, ...] = (
    selection.leave_out_summaries,
    selection.keep_matching,
    finished.leave_out_finished,
    repeats.leave_out_down_time,
    joined_rows.account_for_gaps,
    joined_rows.doubt_missing_quantity,
    joined_rows.doubt_unused_quantity,
    joined_rows.tell_orders_apart,
    joined_rows.take_repeats_as_alternatives,
    alternatives.settle_same_step,
    repeats.leave_out_repeats,
    joined_rows.doubt_unexplained_repeats,
)
_TAKE_WHAT_WAS_ASKED_FOR: tuple[Stage, ...] = (
    names.find_unit_column,
    propose_quantities,
    amounts.plan_what_is_left,
    take_exported_columns,
    *(partial(_propose, role=role) for role in ("setup", "weight", "release", "after")),
    suggest_weights,
    routes.find_waits,
    propose_families,
    amounts.count_setups_once,
    joined_rows.settle_decimal_marks,
)
# After the rows without work have gone, so that they count no machine.
_SUM_UP: tuple[Stage, ...] = (
    partial(propose, role="machine"),
    routes.propose_routes,
    opt_in.propose_columns,
    opt_in.warn_of_what_is_not_planned,
    warn_of_unused_numbers,
)


def table_problems(table: JobTable, allowance: Allowance) -> list[Problem]:
    """Returns the table's problems, each named after its value in the instance column, or "". Raises InputError."""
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
    except InputError:
        _sum_up(table)
        raise
    return past_bad_rows(table, partial(_built, table, allowance))


def _sum_up(table: JobTable) -> None:
    for stage in (*_SUM_UP, _name_the_offers):
        stage(table)


def _built(table: JobTable, allowance: Allowance) -> list[Problem]:
    try:
        work = read_work(table)
    finally:
        _sum_up(table)
    if table.options.has_routes:
        routes.share_job_cells(table)
    extras = names.own_columns(table)
    groups = by_instance(table)
    allowance.check_instances(len(groups), table.grid.source)
    build = plant_of if table.options.has_routes else instances_of
    for steps in _COARSER:
        with suppress(TooLarge):
            return [each for name, rows in groups.items() for each in build(table, name, rows, work, extras)]
        work = coarsened(table, work, steps)
    return [each for name, rows in groups.items() for each in build(table, name, rows, work, extras)]


def _name_the_offers(table: JobTable) -> None:
    # Tools and operators are never sure, but unlike an unsure column they can always be read.
    waiting = {each.use: each.sure or each.use in NEED_ROLES for each in table.proposals if not each.taken}
    if len(offered := [use for use, is_offered in waiting.items() if is_offered]) > 1:
        unsure = ",".join(use for use in waiting if use not in offered)
        but = f" That leaves out {unsure}, of which Dueline is not sure." if unsure else ""
        table.notes.append(f"{ALL_OFFERS}, add --use {','.join(offered)}.{but}")
    for use in sorted(table.options.asked - table.found):
        table.notes.append(f"{WARNING}This table has no column for {quoted(use)}, so that is not used here.")
