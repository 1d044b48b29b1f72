"""A plant's records as plain values for JSON, exactly, and back. The store and the exact export share this form.

A fraction is written as "1/3", a date as its ISO text, and a record within another as the list of its fields.
"""

from collections.abc import Callable
from datetime import date
from fractions import Fraction
from functools import partial
from itertools import starmap
from typing import Any

from solver.model.arguments import one_or_more
from solver.model.plant.history import Entry, History
from solver.model.plant.plant import Plant
from solver.model.plant.records import Machine, Mode, Progress
from solver.model.worktime import parse_iso

_TEXTS = ("unit", "hours", "days", "days_off")


def to_plain(value: Any) -> Any:
    """Returns a record, or the value of one of its fields, in the form that JSON can hold."""
    if isinstance(value, tuple):
        return list(map(to_plain, value))
    return value.isoformat() if isinstance(value, date) else str(value) if isinstance(value, Fraction) else value


def from_plain(field: str, plain: Any) -> Any:
    """Returns the value that `to_plain` wrote for a record's field of that name."""
    return _READERS[field](plain) if plain is not None and field in _READERS else plain


def _figure(plain: Any) -> Any:
    return plain if not isinstance(plain, str) else parse_iso(plain) if "-" in plain[1:] else Fraction(plain)


def _record(kind: Any, plain: list[Any]) -> Any:
    return kind(*starmap(from_plain, zip(kind._fields, plain, strict=False)))


_READERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("duration", "wait", "rest", "release", "setup", "overlap", "locked"), _figure),
    **dict.fromkeys(("due", "weight", "speed", "changeover", "worked", "handover", "begin", "end"), _figure),
    **dict.fromkeys(("down", "overtime"), lambda pairs: [tuple(map(_figure, pair)) for pair in pairs]),
    "modes": lambda modes: [_record(Mode, mode) for mode in modes],
    "progress": partial(_record, Progress),
    **dict.fromkeys(("planned", "names", "uses"), tuple),
}


def plain_changeovers(rules: Any, plain_time: Callable[[Any], Any] = to_plain) -> Any:
    """Returns one time, or a table as rows of [from, to, time], [machine, from, to, time] or [attribute, time]."""
    if not isinstance(rules, dict):
        return rules and plain_time(rules)
    return [[*one_or_more(key), plain_time(time)] for key, time in rules.items()]


def changeovers_from(plain: Any, time_from: Callable[[Any], Any] = _figure) -> Any:
    """Returns the changeovers that `plain_changeovers` wrote."""
    if not isinstance(plain, list):
        return plain and time_from(plain)
    return {tuple(key) if key[1:] else key[0]: time_from(time) for *key, time in plain}


def plain_settings(plant: Plant) -> dict[str, Any]:
    """Returns a plant's start, hours, machines, changeovers and history, but for those that have their defaults."""
    settings = {
        "start": to_plain(plant.clock.start if plant.clock else plant.start),
        **{field: getattr(plant, field) for field in _TEXTS},
        "machines": list(map(_plain_machine, plant.machine_table)),
        "changeovers": plain_changeovers(plant.changeovers),
        "entries": to_plain(plant.history.entries),
        "ready": {name: to_plain(time) for name, time in plant.history.ready.items()},
        "came_from": dict(plant.history.came_from),
        "steadiness": plant.steadiness,
        "rules": plant.rules,
    }
    return {field: value for field, value in settings.items() if value}


def settings_from(plain: dict[str, Any]) -> dict[str, Any]:
    """Returns what `plain_settings` wrote, as arguments of Plant."""
    return {
        "start": _figure(plain.get("start", 0)),
        **{field: plain.get(field) for field in _TEXTS},
        "machines": list(map(_machine_from, plain.get("machines", ()))),
        "changeovers": changeovers_from(plain.get("changeovers")),
        "steadiness": plain.get("steadiness"),
        "history": History(
            tuple(_record(Entry, each) for each in plain.get("entries", ())),
            {name: _figure(time) for name, time in plain.get("ready", {}).items()},
            plain.get("came_from", {}),
        ),
    }


def _plain_machine(machine: Machine) -> str | dict[str, Any]:
    defaults = Machine._field_defaults
    fields = {field: to_plain(value) for field, value in machine._asdict().items() if value != defaults.get(field)}
    return fields if len(fields) > 1 else machine.name


def _machine_from(plain: str | dict[str, Any]) -> Machine:
    if isinstance(plain, str):
        return Machine(plain)
    return Machine(**{field: from_plain(field, value) for field, value in plain.items()})
