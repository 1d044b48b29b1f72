"""Splits the values of options, which are texts from a command line or else lists and dicts. Raises ValueError."""

import csv
import re
from collections.abc import Mapping
from typing import Any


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


def _once_each(pairs: list[tuple[Any, Any]]) -> dict[str, str]:
    texts = [(str(key).strip(), str(each).strip()) for key, each in pairs]
    if len(dict(texts)) < len(set(texts)) or not all(each for _, each in texts):
        raise ValueError
    return dict(texts)
