"""A plant's records as plain values for JSON, exactly, and back. The store and the exports share this form."""

from datetime import date
from fractions import Fraction
from typing import Any

from solver.model.arguments import one_or_more
from solver.model.plant.plant import Plant
from solver.model.plant.records import Machine
from solver.model.worktime import parse_iso


def to_plain(value: Any) -> Any:
    """A fraction becomes "1/3", and a date its ISO text."""
    return value.isoformat() if isinstance(value, date) else str(value) if isinstance(value, Fraction) else value


def from_plain(value: Any) -> Any:
    return value if not isinstance(value, str) else parse_iso(value) if "-" in value[1:] else Fraction(value)


def plain_settings(plant: Plant) -> dict[str, Any]:
    """All but its jobs, its name and its notes."""
    rules = plant.changeovers
    machines = [
        {field: value for field, value in each._asdict().items() if value != Machine._field_defaults.get(field)}
        | ({"down": [list(map(to_plain, pair)) for pair in each.down]} if each.down else {})
        | ({"speed": to_plain(each.speed)} if each.speed != 1 else {})
        for each in plant.machine_table
    ]
    settings = {
        "start": to_plain(plant.clock.start if plant.clock else plant.start),
        **{field: getattr(plant, field) for field in ("unit", "hours", "days", "days_off")},
        "machines": [each["name"] if len(each) == 1 else each for each in machines],
        "changeovers": [[*one_or_more(key), to_plain(time)] for key, time in rules.items()]
        if isinstance(rules, dict)
        else to_plain(rules),
    }
    return {field: value for field, value in settings.items() if value}


def settings_from(plain: dict[str, Any]) -> dict[str, Any]:
    """As arguments of Plant."""
    rules = plain.get("changeovers")
    machines = [{"name": each} if isinstance(each, str) else each for each in plain.get("machines", ())]
    return {
        "start": from_plain(plain.get("start", 0)),
        **{field: plain.get(field) for field in ("unit", "hours", "days", "days_off")},
        "machines": [
            Machine(**each)._replace(
                down=[tuple(map(from_plain, pair)) for pair in each.get("down", ())],
                speed=from_plain(each.get("speed", 1)),
            )
            for each in machines
        ],
        "changeovers": {tuple(key) if key[1:] else key[0]: from_plain(time) for *key, time in rules}
        if isinstance(rules, list)
        else from_plain(rules),
    }
