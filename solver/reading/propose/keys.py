"""The columns by which a table is joined: those whose values match."""

from collections.abc import Sequence

from solver.formatting import quoted
from solver.model.values import caseless
from solver.reading.faults import Answer, Doubt, names_text
from solver.reading.frames import frame_of, widened
from solver.reading.frames.frame import Field, Frame
from solver.reading.frames.joining import Pair, as_spelt_in, matched
from solver.reading.frames.unfolding import unfolded
from solver.reading.mapping import Keys, Mapping, TableUse
from solver.reading.propose.candidate import Candidate, candidates_in
from solver.reading.propose.headers import WEAK, header_of
from solver.reading.table import Table

_MEASURES = ("duration", "each", "rate", "setup", "wait", "rest", "quantity", "due", "release", "weight", "done")
_STATES = ("current", "allowed", "status")  # like measures, these are no keys
SMALL = 100  # whole numbers up to this match by chance
_MOST_ANSWERS = 4


def with_keys(tables: Sequence[Table], mapping: Mapping, doubts: list[Doubt]) -> Mapping:
    """Gives each join its keys, or adds a doubt if none match or two choices would join it in different ways."""
    for use in (use for use in mapping.uses_of("join", "routings") if use.keys is None):
        ours = widened(tables, mapping)
        theirs = unfolded(frame_of(tables, use), mapping, beside=ours)
        ways = _ways_to_join(ours, theirs, matching_columns(ours, theirs, mapping))
        choices = [tuple((ours.name_of(our), theirs.name_of(their)) for our, their in way) for way in ways if way]
        if len(choices) == 1:
            mapping = mapping.with_table(use.changed(keys=choices[0]))
        else:
            doubts.append(_doubt(ours, theirs, use, choices))
    return mapping


def _ways_to_join(ours: Frame, theirs: Frame, pairs: list[Pair]) -> list[list[Pair]]:
    def outcome(chosen: Sequence[Pair]) -> list[list[int] | None]:
        keys, matches = matched(ours, theirs, chosen)
        return list(map(matches.get, keys))

    chosen = pairs[:1]
    rivals: list[list[Pair]] = []
    for pair in pairs[1:_MOST_ANSWERS]:
        is_free = not {*pair} & {column for each in chosen for column in each}
        if outcome([*chosen, pair] if is_free else [pair]) == outcome(chosen):
            continue
        if is_free and _are_alike(*pair):
            chosen = [*chosen, pair]
        elif is_free or not _are_alike(*pairs[0]):
            rivals += [[*chosen, pair], [pair]] if is_free else [[pair]]
    return [chosen, *rivals]


def _doubt(ours: Frame, theirs: Frame, use: TableUse, choices: list[Keys]) -> Doubt:
    def joining(label: str, *pairs: str) -> Answer:
        return Answer(label, use.kind, f"{use.name} on {names_text(pairs)}")

    answers = [joining(" and ".join(map(" = ".join, keys)), *map("=".join, keys)) for keys in choices]
    found = "can be joined to the orders in several ways"
    if not choices:
        found = "has no column that matches one of the orders'"
        listed = {caseless(text) for each in theirs.fields for text in each.texts}
        if (steps := [title for title in ours.titles if title and caseless(title) in listed])[1:]:
            answers.append(Answer("It describes the steps that stand as columns", "steps_across", names_text(steps)))
        answers.append(joining("All its rows hold for every order", "*"))
    return Doubt("keys", f"{quoted(use.name)} {found}.", tuple(answers), joining("Other columns", "…=…"), (use.name,))


def matching_columns(ours: Frame, theirs: Frame, given: Mapping) -> list[Pair]:
    """Returns the pairs in which most of our values occur in their column, the likeliest key first."""
    ranks = {}
    their_columns = [each.field for each in _possible_keys(theirs, given)]
    item = given.column("item") and ours.find(given.names["item"])
    for our in _possible_keys(ours, given):
        texts = set(our.field.texts) - {""}
        probe = list(texts)[:: 1 + len(texts) // 50]
        is_small = our.holds("number") and max(our.figures, default=0) <= SMALL
        for their in (each for each in their_columns if len(theirs) > 5000 or as_spelt_in(each.texts, probe)):
            share = len(as_spelt_in(their.texts, texts)) / len(texts)
            is_alike = _are_alike(our.field, their)
            if (share >= 0.5 and (is_alike or not is_small)) or (share and is_alike and not is_small):
                ranks[our.field, their] = our.field is item, is_alike, not is_small, share, len(texts)
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def _possible_keys(frame: Frame, given: Mapping) -> list[Candidate]:
    named = {frame.find(name) for role, name in given.names.items() if role in _MEASURES + _STATES}

    def is_no_key(column: Candidate) -> bool:
        role, rank = column.header.likeliest
        is_measure = rank > WEAK and (role in _STATES or (role in _MEASURES and not column.holds("text")))
        return is_measure or column.field in named or column.field.is_key or column.field.role in ("step", "duration")

    return [each for each in candidates_in(frame) if each.fits("id") and not is_no_key(each)]


def _are_alike(our: Field, their: Field) -> bool:
    """Two columns have the same header, or plainly the same role."""
    first, second = (header_of(each.title).clear_roles[:1] for each in (our, their))
    return bool(our.title) and (caseless(our.title) == caseless(their.title) or bool(first and first == second))
