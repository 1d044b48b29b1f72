"""The columns by which a table is joined: those whose values match."""

from collections.abc import Sequence

from solver.formatting import quoted
from solver.model.values import caseless
from solver.reading.faults import Answer, Doubt, names_text
from solver.reading.frames.frame import Field, Frame
from solver.reading.frames.joining import Pair, as_spelt_in, matched
from solver.reading.mapping import Keys, Mapping, TableUse
from solver.reading.propose.evidence import Evidence
from solver.reading.propose.headers import WITHIN, header_of

_NO_KEYS = {"duration", "each", "rate", "setup", "wait", "rest", "quantity", "due", "release", "weight", "done"}
_NO_KEYS |= {"current", "allowed", "status"}
_SMALL = 100  # whole numbers up to this match by chance
_MOST_ANSWERS = 4


def join_text(table: str, keys: Keys) -> str:
    """Writes a join as its option takes it."""
    return f"{table} on {names_text(list(map('='.join, keys))) or '*'}"


def find_keys(ours: Frame, theirs: Frame, use: TableUse, given: Mapping) -> Keys | Doubt:
    """Returns the keys, or a doubt if none match or two choices would join the tables in different ways."""
    pairs = matching_columns(ours, theirs, given)

    def keys_of(chosen: Sequence[Pair]) -> Keys:
        return tuple((ours.name_of(our), theirs.name_of(their)) for our, their in chosen)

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
        elif not (_are_alike(*pairs[0]) and not is_free):
            rivals += [[*chosen, pair], [pair]] if is_free else [[pair]]
    if chosen and not rivals:
        return keys_of(chosen)
    choices = [keys_of(each) for each in (chosen, *rivals) if each]
    answers = [Answer(" and ".join(map(" = ".join, keys)), use.kind, join_text(use.name, keys)) for keys in choices]
    listed = {caseless(text) for each in theirs.fields for text in each.texts}
    if not choices and len(steps := [title for title in ours.titles if title and caseless(title) in listed]) > 1:
        answers.append(Answer("It describes the steps that stand as columns", "steps_across", names_text(steps)))
    answers += [] if choices else [Answer("All its rows hold for every order", use.kind, join_text(use.name, ()))]
    found = (
        "can be joined to the orders in several ways" if choices else "has no column that matches one of the orders'"
    )
    other = Answer("Other columns", use.kind, f"{use.name} on …=…")
    return Doubt("keys", f"{quoted(use.name)} {found}.", tuple(answers), other, (use.name,))


def matching_columns(ours: Frame, theirs: Frame, given: Mapping) -> list[Pair]:
    """Returns the pairs in which most of our values occur in their column, the likeliest key first."""
    ranked = []
    their_columns = _possible_keys(theirs, given)
    item = given.column("item")
    for our in _possible_keys(ours, given):
        texts = set(our.field.texts) - {""}
        for their in their_columns:
            probe = list(texts)[:: 1 + len(texts) // 50]
            if not as_spelt_in(their.field.texts[:5000], probe) and len(theirs) <= 5000:
                continue
            share = len(as_spelt_in(their.field.texts, texts)) / len(texts)
            is_alike = _are_alike(our.field, their.field)
            is_small = our.holds("number") and max(our.figures, default=0) <= _SMALL
            if (share >= 0.5 and (is_alike or not is_small)) or (share and is_alike and not is_small):
                is_named = bool(item and ours.find(item.name) is our.field)
                ranked.append(((is_named, is_alike, not is_small, share, len(texts)), (our.field, their.field)))
    return [pair for _, pair in sorted(ranked, key=lambda each: each[0], reverse=True)]


def _possible_keys(frame: Frame, given: Mapping) -> list[Evidence]:
    named = {frame.find(column.name) for role in _NO_KEYS if (column := given.column(role))}
    columns = (Evidence(each, range(len(frame))) for each in frame.fields if each not in named and not each.is_key)

    def is_measure(column: Evidence) -> bool:
        role, rank = next(iter(column.header.suggests.items()), ("", 0))
        return (
            role in _NO_KEYS
            and rank >= WITHIN
            and (role in ("current", "allowed", "status") or not column.holds("text"))
        ) or column.field.role in ("step", "duration")

    return [each for each in columns if each.fits("names") and not is_measure(each)]


def _are_alike(our: Field, their: Field) -> bool:
    """Two columns have the same header, or plainly the same role."""
    roles = (header_of(each.title).suggests for each in (our, their))
    first, second = ([role for role, rank in each.items() if rank >= WITHIN][:1] for each in roles)
    return bool(our.title) and (caseless(our.title) == caseless(their.title) or bool(first and first == second))
