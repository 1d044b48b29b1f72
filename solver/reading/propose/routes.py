"""Doubts about rows and names: repeats, rows of one step, and names that may be one or several."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, pairwise

from solver.formatting import first_few, quoted
from solver.model.errors import InputError
from solver.model.plant.machines import spelling
from solver.model.quantities import counted
from solver.reading.building.listing import Listing
from solver.reading.building.machine_table import read_machines
from solver.reading.building.orders import orders_of, plain_spelling, repeated_among
from solver.reading.building.stations import BOTH, EITHER, StationNames
from solver.reading.faults import Answer, quoted_few
from solver.reading.frames.unfolding import is_unfolded
from solver.reading.propose.draft import Draft, naming
from solver.reading.propose.others import looks_like_machines


def propose_routes(draft: Draft) -> None:
    """Settles how rows of one job go together, or asks. That waits until their columns are known."""
    job = draft.column("job")
    has_repeats = job and not job.is_unique
    if draft.has_doubt("job", "step", "machine", "duration") or not (has_repeats or draft.mapping.routes):
        return
    listing = draft.listing()
    if (has_repeats or draft.mapping.tables[1:]) and (repeated := repeated_among(listing, draft.rows)):
        rows = f"{counted(len(repeated), 'row')} of {listing.jobs_in(repeated)}"
        text = f"{rows} {'repeat' if repeated[1:] else 'repeats'} an earlier one in job, step, machine and time."
        draft.ask_for("repeats", text, once="They count once", each="Each is work of its own")
        # Without routes they may be steps on machines that are not known yet, which shows only in all the rows.
        names = (each for each in draft.unclaimed() if looks_like_machines(draft, each))
        if draft.mapping.routes or not any(map(draft.varies_within_jobs, names)):
            draft.keep(sorted(set(draft.rows) - set(repeated)))
    if draft.mapping.routes and not draft.given.same_step:
        _propose_same_step(draft, listing, list(draft.rows))
    _check_names(draft, listing)


def _propose_same_step(draft: Draft, listing: Listing, rows: list[int]) -> None:
    ranks, is_numbered = listing.fields.get("alternative"), "step" in listing.fields
    orders = orders_of(listing, rows, rows) if is_numbered else []
    steps = [step for order in orders for step in order.steps if step[1:]]
    is_ranked = ranks and all(len({ranks.texts[row] for row in step}) > 1 for step in steps)
    origins = draft.frame.origins
    if is_ranked or is_unfolded(draft.frame, "machine"):
        draft.change(same_step="either")
    elif steps:
        text = f"Some steps have several rows: {listing.jobs_in([step[0] for step in steps])}."
        draft.ask_for("same_step", text, either="Any one of them will do", all="All are done, side by side")
    elif is_numbered or draft.mapping.uses_of("routings"):
        return
    elif shared := [row for above, row in pairwise(rows) if origins[row] == origins[above]]:
        jobs = listing.jobs_in(shared)
        text = f"The joined table has several rows for one order, and no column numbers steps: {jobs}."
        joined = (each for each in draft.free() if each.field.table is not draft.frame.table and each.holds("number"))
        counting = (each for each in joined if each.distinct[1:] and all(n % 1 == 0 and n < 1000 for n in each.figures))
        either = Answer("Any one of them will do", "same_step", "either")
        in_turn = Answer("They are its steps, in their order", "same_step", "all")
        draft.ask("same_step", text, either, in_turn, *(naming("step", each) for each in counting))


def _check_names(draft: Draft, listing: Listing) -> None:
    try:
        table = read_machines(draft.tables, listing)
    except InputError:  # it is refused when the plan is built
        table = []
    twins: list[list[str]] = []
    lists: list[str] = []
    for role in filter(listing.fields.get, ("machine", "tool", "operator")):
        texts = listing.texts(role)
        cells = list(dict.fromkeys(texts[row] for row in draft.rows))
        stations = StationNames(cells, table, draft.mapping)
        choices = map(stations.choices, cells) if role == "machine" else chain(*map(stations.needs, cells))
        names = {spelling(name): name for name in chain(*choices)}
        unlisted = [name for key, name in names.items() if key not in stations.listed]
        twins += [own for own in _twins([*names.values(), *stations.listed - names.keys()]) if {*own} & {*unlisted}]
        lists += [name for name in unlisted if _holds_names(name, names.keys() | stations.listed)]
    if (job := draft.column("job")) and draft.mapping.routes and not job.holds("number"):
        twins += _twins(filter(None, dict.fromkeys(" ".join(job.field.texts[row].split()) for row in draft.rows)))
    if twins:
        shown = first_few([" and ".join(map(quoted, own[:3])) for own in twins])
        text = f"Some names differ only in letter case, spaces or punctuation: {shown}."
        draft.ask_for("spellings", text, one="They are one", apart="They are different")
    if lists:
        text = f"Some names look like lists of several: {quoted_few(lists)}."
        draft.ask_for("name_lists", text, choice="Any one of those listed will do", whole="Each is one name")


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
