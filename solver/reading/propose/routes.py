"""Doubts about rows and names: repeats, rows of one step, and names that may be one or several."""

import re
from collections import defaultdict
from collections.abc import Iterable

from solver.formatting import first_few, quoted
from solver.model.errors import InputError
from solver.model.plant.machines import spelling
from solver.model.quantities import counted
from solver.reading.building.listing import Listing
from solver.reading.building.machine_table import read_machines
from solver.reading.building.orders import orders_of, plain_spelling, repeated_among
from solver.reading.building.stations import BOTH, EITHER, StationNames
from solver.reading.faults import Answer
from solver.reading.frames.unfolding import is_unfolded
from solver.reading.propose.draft import Draft


def propose_routes(draft: Draft) -> None:
    """Settles how rows of one job go together, or asks."""
    job = draft.field("job")
    has_repeats = bool(job and not draft.evidence(job).is_unique)
    if not has_repeats and not draft.mapping.routes:
        return
    listing = draft.listing()
    rows = list(draft.rows)
    repeated = repeated_among(listing, rows) if has_repeats or draft.mapping.tables[1:] else []
    if repeated and not draft.given.repeats:
        answers = Answer("They count once", "repeats", "once"), Answer("Each is work of its own", "repeats", "each")
        text = (
            f"{counted(len(repeated), 'row')} of {listing.jobs_in(repeated)} repeat an earlier one in job, "
            f"step, machine and time."
        )
        draft.doubt("repeats", text, answers)
    if repeated:
        draft.keep(rows := sorted(set(rows) - set(repeated)))
    if draft.mapping.routes and not draft.given.same_step:
        _propose_same_step(draft, listing, rows)
    _check_names(draft, listing)


def _propose_same_step(draft: Draft, listing: Listing, rows: list[int]) -> None:
    ranks = draft.field("alternative")
    steps = (step for order in orders_of(listing, rows, rows) for step in order.steps if step[1:])
    if is_unfolded(draft.frame, "machine") or (
        ranks and all(len({ranks.texts[row] for row in step}) > 1 for step in steps)
    ):
        draft.change(same_step="either")
        return
    origins = draft.frame.origins
    if draft.field("step"):
        shared = [step[0] for order in orders_of(listing, rows, rows) for step in order.steps if step[1:]]
        text = "Some steps have several rows"
        done = "All are done, side by side"
    elif not draft.mapping.uses_of("routings"):
        shared = [row for row, other in zip(rows[1:], rows, strict=False) if origins[row] == origins[other]]
        text = "The joined table has several rows for one order, and no column numbers steps"
        done = "They are its steps, in their order"
    else:
        return
    if shared:
        answers = Answer("Any one of them will do", "same_step", "either"), Answer(done, "same_step", "all")
        numbers = [] if draft.field("step") else _step_numbers(draft)
        draft.doubt("same_step", f"{text}: {listing.jobs_in(shared)}.", [*answers, *numbers])


def _step_numbers(draft: Draft) -> list[Answer]:
    """Offers the joined columns of small whole numbers."""
    columns = (draft.evidence(each) for each in draft.free_fields() if each.table is not draft.frame.table)
    counting = (each for each in columns if each.holds("number") and len(each.distinct) > 1)
    return [draft.naming("step", each.field) for each in counting if all(n % 1 == 0 and n < 1000 for n in each.figures)]


def _check_names(draft: Draft, listing: Listing) -> None:
    try:
        table = read_machines(draft.tables, listing)
    except InputError:  # it is refused when the plan is built
        table = []
    twins: list[list[str]] = []
    lists: list[str] = []
    for role in ("machine", "tool", "operator"):
        if not (field := draft.field(role)):
            continue
        cells = list(dict.fromkeys(field.texts[row] for row in draft.rows))
        stations = StationNames(cells, table, draft.mapping)
        parts = (
            part
            for cell in cells
            for each in (stations.needs(cell) if role != "machine" else [stations.choices(cell)])
            for part in each
        )
        names = {spelling(name): name for name in parts}
        unlisted = {key: name for key, name in names.items() if key not in stations.listed}
        alike = _twins([*names.values(), *stations.listed - names.keys()])
        twins += [own for own in alike if not {*unlisted.values()}.isdisjoint(own)]
        lists += [name for name in unlisted.values() if _holds_names(name, names.keys() | stations.listed)]
    if (job := draft.field("job")) and draft.mapping.routes and not draft.evidence(job).holds("number"):
        twins += _twins(filter(None, dict.fromkeys(" ".join(job.texts[row].split()) for row in draft.rows)))
    if twins and not draft.given.spellings:
        answers = Answer("They are one", "spellings", "one"), Answer("They are different", "spellings", "apart")
        shown = first_few([" and ".join(map(quoted, own[:3])) for own in twins])
        draft.doubt("spellings", f"Some names differ only in letter case, spaces or punctuation: {shown}.", answers)
    if lists and not draft.given.name_lists:
        answers = (
            Answer("Any one of those listed will do", "name_lists", "choice"),
            Answer("Each is one name", "name_lists", "whole"),
        )
        draft.doubt(
            "name_lists", f"Some names look like lists of several: {first_few(list(map(quoted, lists)))}.", answers
        )


def _twins(names: Iterable[str]) -> list[list[str]]:
    by_spelling = defaultdict(list)
    for name in names:
        by_spelling[plain_spelling(name)].append(name)
    return [own for own in by_spelling.values() if own[1:]]


def _holds_names(name: str, known: set[str]) -> bool:
    """Commas and "or" make a list of anything. Other marks do so only between names that are known."""
    wholes = (whole for each in BOTH.split(name) for whole in re.split(r"(?i)\s+with\s+|\s+-\s+|[()]", each))
    parts = [part for whole in wholes for part in EITHER.split(whole)]
    is_list = bool(re.search(r"(?i)\D[,;]|[,;]\D|\sor\s|^\d+[,;]", name))
    return len(parts) > 1 and (is_list or not known.isdisjoint(map(spelling, parts)))
