"""Which column names the machines. They have few values, which jobs share."""

import re

from solver.formats.grid import is_value
from solver.formats.meanings import HINTED, meaning_of, says, spaced
from solver.formats.tables.choosing.resources import machine_fleet
from solver.formats.tables.choosing.routes import varies_within_operations
from solver.formats.tables.choosing.status import is_status_word
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import LINE, ORDER, any_of, fold
from solver.model.plant.machines import Fleet

_MACHINE_WORD = re.compile(
    fold(
        r"mach|masch|máqui|macch|lathe|mill|press|saw|drill|grind|cnc|vmc|hmc|edm|laser|weld|oven|furnace|paint|"
        r"extru|mixer|filler|robot|turn|cutt|punch|assembl|dreh|fräs|säge|bohr|torn[io]|fres|prens|fraise|станок|"
        r"\b(mc|wc|m|line|linha|linea|linie|cell)[-_ ]?\d"
    )
)
_TOOL = re.compile(r"(mou?ld[eo]?|tool|die|fixture|jig|werkzeug|wz|outil|moule|stampo)(?![a-z])")
_CODE = re.compile(r"[^\W\d]{1,10}[-_ .]{0,3}\d{1,4}")
_NEARLY_A_MACHINE = any_of(r"facility, unit, cent(er|re), ctr, operation, process, location, posto, poste, postazione")
_NO_MACHINE = any_of(
    r"cust\w*, client\w*, kunde\w*, vendor, supplier, plant, site, werk, project, category, type, class, group, "
    r"dep\w*, "
    r"part, item, product, sku, rev\w*, planner, buyer, owner, name, region, notes?, comments?, batch, lot, drawing, "
    r"uom"
)
_RESOURCE = any_of(r"res+ource\w*, recurso, asset")


def find_machines(table: JobTable) -> None:
    """Ranks the columns that could name the machines, by their headers or else by their cells."""
    if table.is_given("machine") or not table.free_columns:
        return
    headed = [at for at in table.headed("machine") if not _numbers_lines(table, at)]
    plain = [at for at in headed if meaning_of(table.titles[at]).strength > HINTED]
    if table.options.corrects:
        plain.sort(
            key=lambda at: (_holds_tools(table, at), not table.evidence.distinct(at), says(table.titles[at], _RESOURCE))
        )
    table.likely["machine"] = [*plain, *(at for at in headed if at not in plain)]
    if any(map(table.evidence.distinct, plain)):
        table.best_columns["machine"] = plain[0]
        if table.takes("machine", sure=True):
            _doubt_rivals(table, plain)
    elif (not headed or table.options.has_routes) and (found := _by_cells(table)):
        if all(_is_a_jobs_key(table, at) for at in found):
            text = f"{table.named(found[0])} is the key of a join, but could name machines. All jobs were put on one."
            table.doubt_column("machine", text, [None, *found])
            return
        found.sort(key=lambda at: _is_a_jobs_key(table, at))
        table.likely["machine"] = found
        table.best_columns["machine"] = found[0]
        if table.options.has_routes or "machine" in table.options.asked:
            table.roles["machine"] = found[0]
            text = f"{table.named(found[0])} looks like the machines, and was taken for them."
            table.doubt_column("machine", text, [*found, None])
        else:
            text = f"{table.named(found[0])} looks like machines, but all jobs were put on one."
            table.doubt_column("machine", text, [None, *found])


def _is_a_jobs_key(table: JobTable, index: int) -> bool:
    """An item is shared between jobs as a machine is, and is the usual key by which a job finds its times."""
    if table.consulted.get(index) != "key" or machine_fleet(table) or meaning_of(table.titles[index]).role:
        return False
    return "job" not in table.roles or table.evidence.is_constant_within(index, table.keys(table.evidence.rows, "job"))


def _numbers_lines(table: JobTable, index: int) -> bool:
    """An order's lines are numbers, and a plant's have names."""
    is_line = meaning_of(table.titles[index]).strength == HINTED and says(table.titles[index], LINE)
    if not is_line or "machine" in table.options.asked or not all(map(is_value, table.evidence.distinct(index))):
        return False
    return index > 0 and says(table.titles[index - 1], ORDER) and "job" in table.roles


def _holds_tools(table: JobTable, index: int) -> bool:
    return all(_TOOL.match(fold(text)) for text in table.evidence.distinct(index))


def _doubt_rivals(table: JobTable, plain: list[int]) -> None:
    """A rival matters if it would share out the jobs in another way."""
    evidence = table.evidence
    best = plain[0]
    rivals = [
        at
        for at in plain[1:]
        if not _holds_tools(table, at)
        and not varies_within_operations(table, at)
        and not (
            evidence.is_constant_within(at, evidence.texts(best))
            and evidence.is_constant_within(best, evidence.texts(at))
        )
    ]
    if rivals:
        text = f"The machines are in {table.named(best)}, but could be in {table.named(*rivals)}."
        table.doubt_column("machine", text, [best, *rivals])


def _names_only(fleet: Fleet, cells: set[str]) -> bool:
    """Numbers match by chance, so they do not count."""
    return not all(map(is_value, cells)) and all(fleet.named(name) for cell in cells for name in cell.split("|"))


def _by_cells(table: JobTable) -> list[int]:
    evidence = table.evidence
    ranks = {}
    jobs = table.keys(evidence.rows, "job") if "job" in table.roles else [(row[0],) for row in evidence.rows]
    has_routes = len(set(jobs)) < len(jobs)
    fleet = machine_fleet(table)
    if listed := [at for at in table.free_columns if fleet and _names_only(fleet, evidence.distinct(at))]:
        return listed
    for at in table.free_columns:
        title = table.titles[at]
        values = evidence.distinct(at)
        if meaning_of(title).role not in (None, "machine") or meaning_of(title).unit or len(values) < 2:
            continue
        if evidence.days(at) or (evidence.numbers(at) and not evidence.is_code(at)) or all(map(is_status_word, values)):
            continue
        visits = {pair for pair in zip(jobs, evidence.texts(at), strict=True) if pair[1]}
        is_shared = len(visits) >= 1.5 * len(values) and 2 * evidence.texts(at).count("") < len(jobs)
        sounds_so = 2 * sum(bool(_MACHINE_WORD.search(fold(text))) for text in values) >= len(values)
        varies = has_routes and not evidence.is_constant_within(at, jobs)
        are_codes = all(map(_CODE.fullmatch, values))
        is_other = says(title, _NO_MACHINE)
        is_hinted = bool(_NEARLY_A_MACHINE.search(spaced(title)) or meaning_of(title).role)
        looks_so = varies or (not is_other and is_shared and (sounds_so or are_codes))
        if looks_so and (is_shared or sounds_so or is_hinted) and not varies_within_operations(table, at):
            ranks[at] = sounds_so, is_hinted, not is_other, varies, are_codes, len(values)
    return sorted(ranks, key=ranks.__getitem__, reverse=True)
