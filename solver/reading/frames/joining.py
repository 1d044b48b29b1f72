"""Gives each row of the orders the columns of the rows that match it in another table."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from solver.formatting import quoted, warning
from solver.model.errors import InputError
from solver.model.plant.jobs import MAX_OPERATIONS
from solver.model.values import caseless
from solver.reading.faults import Fault
from solver.reading.frames.frame import Field, Frame
from solver.reading.limits import MAX_JOINED_CELLS
from solver.reading.mapping import Keys

Pair = tuple[Field, Field]  # our column and theirs
Key = tuple[str, ...]

_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:[.,]0+)?")


def joined(ours: Frame, theirs: Frame, keys: Keys) -> Frame:
    """Returns our rows, each once for every match. One without a match stays, with a fault. Raises InputError."""
    pairs = [(ours.column(our, "join"), theirs.column(their, "join")) for our, their in keys]
    our_keys, matches = matched(ours, theirs, pairs)
    _check_size(ours, theirs, our_keys, matches)
    rows = [(row, match) for row, key in enumerate(our_keys) for match in matches.get(key) or (-1,)]
    frame = ours.taking([row for row, _ in rows])
    brought = [match for _, match in rows]
    key_columns = [their for _, their in pairs]
    frame.fields += [replace(each.taking(brought), is_key=each in key_columns) for each in theirs.fields]
    for at, (row, match) in enumerate(rows):
        if match < 0:
            key = " with ".join(f"{their.shown} = {quoted(our.cells[row])}" for our, their in pairs)
            problem = f"{quoted(theirs.table.name)} has no row {f'for {key}' if key else 'at all'}. Add one there."
            frame.faults.setdefault(at, Fault("unmatched", f"{ours.table.source}, {ours.line_name(row)}", problem))
        elif match in theirs.faults:
            frame.faults.setdefault(at, theirs.faults[match])
    described = " and ".join(f"{our.shown} = {their.shown}" for our, their in pairs)
    name = quoted(theirs.table.name)
    frame.notes += [*theirs.notes, f"{name} was joined by {described}." if pairs else f"{name} holds for every order."]
    if pairs and any(not any(key) for key in zip(*(each.texts for each in key_columns), strict=True)):
        frame.notes.append(warning(f"In {name}, a row without a key was taken to belong to the row above it."))
    return frame


def matched(ours: Frame, theirs: Frame, pairs: Sequence[Pair]) -> tuple[list[Key], dict[Key, list[int]]]:
    """Returns the key of each of our rows, and their rows by key. A row without a key has that of the row above."""
    our_columns = []
    for our, their in pairs:
        spelt = as_spelt_in(their.texts, our.texts)
        our_columns.append([spelt.get(text, "\0") for text in our.texts])
    their_columns = ([strict_key(text) for text in their.texts] for _, their in pairs)
    matches: dict[Key, list[int]] = defaultdict(list)
    above: Key = ("",) * len(pairs)
    for row, key in enumerate(zip(*their_columns, strict=True) if pairs else [()] * len(theirs)):
        above = key if any(key) else above
        matches[above].append(row)
    return list(zip(*our_columns, strict=True)) if pairs else [()] * len(ours), dict(matches)


def as_spelt_in(theirs: Iterable[str], ours: Iterable[str]) -> dict[str, str]:
    """Returns their key for each of our texts that has one. 007 finds 7, unless they have 007 too."""
    known = {strict_key(text) for text in set(theirs)} - {""}
    by_figure = {_figure(key): key for key in sorted(known, key=len, reverse=True)}
    found = ((text, strict_key(text)) for text in set(ours))
    return {text: spelt for text, key in found if (spelt := key if key in known else by_figure.get(_figure(key)))}


def strict_key(text: str) -> str:
    """Returns a text without its letter case and its spaces."""
    return "".join(caseless(text).split())


def _figure(key: str) -> str:
    return found[1] if (found := _WHOLE_NUMBER.fullmatch(key)) else key


def _check_size(ours: Frame, theirs: Frame, keys: list[Key], matches: dict[Key, list[int]]) -> None:
    sizes = {key: count * len(matches.get(key, "1")) for key, count in Counter(keys).items()}
    rows = sum(sizes.values())
    if rows > max(MAX_OPERATIONS, len(ours)) or rows * (len(ours.fields) + len(theirs.fields)) > MAX_JOINED_CELLS:
        largest = max(sizes, key=sizes.__getitem__)
        cause = f"The key {quoted(', '.join(largest))} alone gives {sizes[largest]:,}. " if largest else ""
        raise InputError(
            f"{ours.table.source}: joining {quoted(theirs.table.name)} would make {rows:,} rows, and a join may have "
            f"{MAX_OPERATIONS:,} rows and {MAX_JOINED_CELLS:,} cells. {cause}Choose other keys, or split the list."
        )
