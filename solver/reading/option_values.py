"""Splits the values of options, which are texts from a command line, or else lists and dicts."""

import csv
import re
from collections.abc import Mapping
from typing import Any

from solver.reading.mapping import Filter, Lock, TableKind, TableUse


def listed(value: Any) -> list[Any]:
    """Returns the values of an option that may be repeated."""
    return [each for each in (value if isinstance(value, list | tuple | set) else [value]) if each != ""]


def names_in(value: Any) -> tuple[str, ...]:
    """Splits "A,B". A name that holds a comma goes in quotation marks."""
    lines = (re.sub(r"[\r\n]", " ", str(text)) for text in listed(value))
    return tuple(name.strip() for names in csv.reader(lines, skipinitialspace=True) for name in names if name.strip())


def by_role(value: Any) -> dict[str, str]:
    """Splits "role=header,role=header". Headers may hold commas, so a pair ends only before the next role."""
    if isinstance(value, Mapping):
        return _once_each([(str(role).lower(), each) for role, each in value.items()])
    parts = (part.partition("=") for text in listed(value) for part in re.split(r",(?=\s*\w+\s*=)", text))
    return _once_each([(role.lower(), each) for role, _, each in parts])


def by_label(value: Any) -> dict[str, str]:
    """Splits "High=5,Low=0,5" after each value, since labels may hold commas too."""
    if isinstance(value, Mapping):
        return _once_each(list(value.items()))
    pairs = [
        pair for text in listed(value) for pair in re.findall(r"(.*?)=([^,=]*(?:,\d+[^,=]*(?=,|$))?)(?:,|$)", text)
    ]
    if ",".join(map("=".join, pairs)) != ",".join(listed(value)):
        raise ValueError
    return _once_each(pairs)


def filters_in(value: Any) -> tuple[Filter, ...]:
    """Splits tests like "Plant=North|East" and "Type!=Rework"."""
    tests = (re.findall(r"(?s)^\s*([^=]*?[^=!\s])\s*(!?)==?(.*)", text)[0] for text in listed(value))
    return tuple(Filter(name, tuple(map(str.strip, cells.split("|"))), not negation) for name, negation, cells in tests)


def locks_in(value: Any) -> tuple[Lock, ...]:
    """Splits locks like "4711/20=Lathe@2027-03-08 08:00", of which a step may have one."""
    locks: dict[str, Lock] = {}
    for text in listed(value):
        step, _, place = text.rpartition("=")
        machine, at, time = place.rpartition("@") if "@" in place else (place, "", "")
        lock = Lock(step.strip(), machine.strip() or None, time.strip() or None)
        if not lock.step or not (lock.time if at else lock.machine) or locks.setdefault(lock.step, lock) != lock:
            raise ValueError
    return tuple(locks.values())


def table_use(kind: TableKind, text: str) -> TableUse:
    """Splits "Times on Item=PARTID". A sheet's name may hold " on ", so keys must be "*" or have "="."""
    if kind not in ("join", "routings") or not (found := re.fullmatch(r"(?s)(.*)\s+on\s+(?:\*|([^=]+=.*))", text)):
        return TableUse(kind, text)
    pairs = [pair.split("=") for pair in names_in(found[2] or "")]
    return TableUse(kind, found[1].strip(), keys=tuple((pair[0].strip(), pair[-1].strip()) for pair in pairs))


def _once_each(pairs: list[tuple[Any, Any]]) -> dict[str, str]:
    texts = [(str(key).strip(), str(each).strip()) for key, each in pairs]
    if len(dict(texts)) < len(set(texts)) or not all(each for _, each in texts):
        raise ValueError
    return dict(texts)
