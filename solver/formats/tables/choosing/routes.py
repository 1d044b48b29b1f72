"""Finds the columns that make a list's rows the steps of routes, and proposes to plan them so."""

from collections import defaultdict
from itertools import pairwise

from solver.formats.cells.dates import gives_date, looks_like_date
from solver.formats.cells.numerals import rough_value
from solver.formats.cells.text import has_value
from solver.formats.grid import WARNING, Cell, Row, cell_text, first_few, quoted
from solver.formats.meanings import HINTED, meaning_of, says, spaced
from solver.formats.tables.table import JobTable, Proposal
from solver.formats.vocabulary import ALTERNATIVE, LONGEST_WAIT, STEP, WAIT, any_of
from solver.model.plant.machines import spelling
from solver.model.quantities import counted
from solver.model.values import step_key

ROUTES = "the routes between machines"

_LEAD = any_of(r"lead( time| days)?, queue, lieferzeit, durchlaufzeit, délai")


def find_steps(table: JobTable) -> None:
    """Finds the column of step numbers. Even without routes, it tells a job's further rows from repeated ones."""
    if table.is_given("step") or "job" not in table.roles or not table.free_columns:
        return
    jobs = table.keys(table.evidence.rows, "job")
    has_several = len(set(jobs)) < len(jobs)
    titled = [at for at in table.free_columns if STEP.fullmatch(spaced(table.titles[at]))]
    titled = [at for at in titled if (texts := table.evidence.distinct(at)) and all(map(step_key, texts))]
    telling = [at for at in titled if not table.evidence.is_constant_within(at, jobs)] if has_several else []
    # Steps differ in their work or their machine. Rows that do not may only number a join's lines.
    has_steps = has_several and not all(
        table.evidence.is_constant_within(at, jobs) for at in (table.header.work or 0, *table.headed("machine")[:1])
    )
    regular = [at for at in (telling or (table.free_columns if has_steps else ())) if _rises_evenly(table, at, jobs)]
    if found := (regular if telling else []) or telling or ([] if regular else titled):
        step = found[0]
        if table.options.has_routes and (
            rivals := [at for at in telling if _order(table, at, jobs) != _order(table, step, jobs)]
        ):
            table.doubt_column(
                "step",
                f"The steps are in {table.named(step)}, but could be in {table.named(*rivals)}.",
                [step, *rivals],
            )
    elif regular:
        step = regular[0]
        if table.options.has_routes:
            table.doubt_column(
                "step",
                f"{table.named(step)} looks like the order of each job's steps, and was taken for it.",
                [*regular, None],
            )
    else:
        return
    (table.roles if table.options.has_routes else table.read_by)["step"] = step


def _by_job(table: JobTable, index: int, jobs: list[tuple[Cell, ...]]) -> list[list[tuple[float, str]]]:
    steps = defaultdict(list)
    for job, text in zip(jobs, table.evidence.texts(index), strict=True):
        steps[job].append(step_key(text) or (0, ""))
    return list(steps.values())


def _order(table: JobTable, index: int, jobs: list[tuple[Cell, ...]]) -> list[list[int]]:
    return [[sorted(set(steps)).index(step) for step in steps] for steps in _by_job(table, index, jobs)]


def _rises_evenly(table: JobTable, index: int, jobs: list[tuple[Cell, ...]]) -> bool:
    """Small whole numbers that rise within a job and start again in the next."""
    numbers = table.evidence.numbers(index)
    if not numbers or any(each is None or each % 1 or not 0 <= each < 10_000 for each in numbers):
        return False
    if meaning_of(table.titles[index]).role not in (None, "job") or any(
        says(table.titles[index], words) for words in (WAIT, _LEAD, ALTERNATIVE)
    ):
        return False
    routes = [sorted({step for step, _ in steps}) for steps in _by_job(table, index, jobs)]
    rises = [later - sooner for route in routes for sooner, later in pairwise(route)]
    steps = sum(map(len, routes))
    is_even = all(rise % 5 == 0 for rise in rises) or 4 * rises.count(1) >= 3 * len(rises)
    return len(rises) > 1 and is_even and len(set(numbers)) < steps and 4 * len(rises) >= len(routes)


def varies_within_operations(table: JobTable, index: int) -> bool:
    """Tells whether the rows of one operation differ in the column, which then comes from a join.

    Rows that are each work of their own, or alternatives on machines that are not known yet, are not one operation.
    """
    found = table.best_columns | table.read_by | table.roles
    if "step" not in table.roles | table.read_by or table.options.repeats == "each":
        return False
    if table.options.same_step and "machine" not in found:
        return False
    keys = table.keys(table.evidence.rows, "job", "step", "machine")
    return len(set(keys)) < len(keys) and not table.evidence.is_constant_within(index, keys)


def find_waits(table: JobTable) -> None:
    """Finds the column of waits. A lead time is a wait only if the steps without work have one, as a vendor's do."""
    if table.is_given("wait") or not table.options.has_routes:
        return
    evidence = table.evidence
    titles = table.titles
    free = [at for at in table.free_columns if meaning_of(titles[at]).role in (None, "duration")]
    free = [at for at in free if not says(titles[at], LONGEST_WAIT)]
    timed = [at for at in free if any(evidence.numbers(at) or ())]
    work = evidence.numbers(table.header.work or 0) or ()
    jobs = table.keys(evidence.rows, "job")

    def fills_steps_without_work(index: int) -> bool:
        pairs = list(zip(work, evidence.numbers(index) or (), strict=False))
        idle, busy = ([bool(wait) for time, wait in pairs if bool(time) == has_work] for has_work in (False, True))
        return any(idle) and sum(busy) <= len(busy) / 2 and not evidence.is_constant_within(index, jobs)

    # The sample may miss a rare wait, so these are judged by all their cells.
    waits = [at for at in free if says(titles[at], WAIT) and _holds_a_time(table, at)]
    timed = sorted({*timed, *waits})
    leads = [at for at in timed if says(titles[at], _LEAD) and at not in waits]
    sure = [at for at in waits if evidence.numbers(at) or _holds_only_times(table, at)]
    sure = sure or [at for at in leads if fills_steps_without_work(at)]
    others = [
        at
        for at in timed
        if at not in sure[:1] and (at in waits or (not sure and (at in leads or fills_steps_without_work(at))))
    ]
    if sure:
        table.roles["wait"] = sure[0]
    if others:
        now = f"The waits are in {table.named(sure[0])}, but" if sure else "No waits are counted, but"
        columns = [table.roles.get("wait"), *others]
        table.doubt_column("wait", f"{now} {table.named(*others)} could be the time that follows a step.", columns)


def _holds_a_time(table: JobTable, index: int) -> bool:
    return any(rough_value(cell) for cell in {cells[index] for _, cells in table.rows} if not looks_like_date(cell))


def _holds_only_times(table: JobTable, index: int) -> bool:
    return all(rough_value(cell) is not None for cell in {cells[index] for _, cells in table.rows} if has_value(cell))


def _warn_of_overruled_columns(table: JobTable) -> None:
    """Names the columns that were passed over as a join's, if the rows in which they differ were planned after all."""
    for index in table.free_columns if table.options.corrects else ():
        meaning = meaning_of(table.titles[index])
        is_headed = meaning.role in ("quantity", "due", "machine") and meaning.strength > HINTED
        if is_headed and index not in table.best_columns.values() and varies_within_operations(table, index):
            table.notes.append(
                f"{WARNING}{table.named(index)} differs between the rows of one step, and was not used. If each of "
                "those rows is work of its own, add --repeats each."
            )


def propose_routes(table: JobTable) -> None:
    """Proposes to plan the whole plant, and warns if its routes or its machine table are not used."""
    _warn_of_overruled_columns(table)
    options = table.options
    own = table.beside
    table.found |= {"route", "machine"} if options.has_routes else set()
    if own.own_machines and not own.machines:
        table.notes.append(
            f"{WARNING}The machines in {quoted(own.own_machines.name)} are not used. To change that, add --use route."
        )
    routed = [] if table.is_export else _routed_jobs(table)
    if routed or (table.layout and options.has_routes) or own.own_machines:
        text = (
            f"Plan the whole plant: {counted(len(routed), 'order')} with several steps or a choice of machines"
            if routed
            else "Plan the whole plant"
        )
        table.proposals.append(Proposal("route", text, True, options.has_routes))
    if routed and not options.has_routes:
        alone = (
            "Each machine is planned alone" if "machine" in table.roles else "Their steps are planned as separate jobs"
        )
        table.unused.append(ROUTES)
        table.notes.append(
            f"{WARNING}Some orders have several steps or visit several machines: "
            f"{first_few([quoted(job) for job in routed[:5]], len(routed))}. "
            f"{alone}, so the plan may not be possible to run. To keep the routes, add --use all,route."
        )


def _routed_jobs(table: JobTable) -> list[str]:
    found = table.best_columns | table.read_by | table.roles
    if "job" not in found or not found.keys() & {"machine", "step"}:
        return []
    routed = dict[Cell, None]()
    jobs = table.keys(table.rows, "job")
    if len(set(jobs)) < len(jobs):
        seen: dict[tuple[Cell, ...], object] = {}
        for job, visit in zip(jobs, table.keys(table.rows, "machine", "step"), strict=True):
            known = seen.setdefault(job, visit)
            if known != visit and [*map(_spelt, known)] != [*map(_spelt, visit)]:  # type: ignore[call-overload]
                routed[job[-1]] = None
    if "machine" in found and (
        choices := {cell for _, cells in table.rows if "|" in cell_text(cell := cells[found["machine"]])}
    ):
        routed |= {
            job[-1]: None
            for job, (_, cells) in zip(jobs, table.rows, strict=True)
            if cells[found["machine"]] in choices
        }
    return [cell_text(job) for job in routed if job != ""]


def _spelt(cell: Cell) -> str:
    return spelling(cell_text(cell))


def name_further_rows(table: JobTable) -> None:
    """Fills in the job's name on the steps after its first, where a report leaves it blank."""
    if "step" not in table.roles or "job" not in table.roles:
        return
    job = table.roles["job"]
    step = table.roles["step"]
    named = list[Row]()
    for (_, above), row in pairwise(table.rows):
        if (
            row[1][job] == "" != above[job]
            and (later := step_key(cell_text(row[1][step])))
            and later > (step_key(cell_text(above[step])) or later)
        ):
            row[1][job] = above[job]
            named.append(row)
    if named:
        table.notes.append(
            f"{WARNING}{counted(len(named), 'step')} without a job's name went to the job above: "
            f"{table.first_few(named)}."
        )
        table.look_again()


def share_job_cells(table: JobTable) -> None:
    """Gives all rows of a job the due date and the weight of its last step that has one, even one without work."""
    if "job" not in table.roles:
        return
    routes: dict[tuple[Cell, ...], list[Row]] = defaultdict(list)
    rows = [row for row in table.all_rows if row[0] not in table.filtered]
    step = table.roles.get("step")
    for job, row in zip(table.keys(rows, "job"), rows, strict=True):
        routes[job if job[-1] != "" else (row[0],)].append(row)
    for role, what in (("due", "due date"), ("weight", "weight"), ("firm", "mark for a firm date")):
        if (index := table.roles.get(role)) is None:
            continue
        differing = []
        for route in routes.values():
            if all(cells[index] == route[0][1][index] for _, cells in route):
                continue
            given = [row for row in route if row[1][index] != ""]
            given = [row for row in given if role != "due" or gives_date(row[1][index], table.start_day)] or given
            given = [row for row in given if row[0] not in table.finished] or given
            last = max(
                reversed(given),
                key=lambda row: (step_key(cell_text(row[1][step])) if step is not None else None) or (0, ""),
            )
            differing += (
                [last] if len({cells[index] for _, cells in given}) > 1 and last[0] not in table.finished else []
            )
            for _, cells in route:
                cells[index] = last[1][index]
        if differing:
            table.notes.append(
                f"The rows of {counted(len(differing), 'job')} differ in their {what}, and that of the last step "
                f"counts: {table.first_few(differing)}."
            )
