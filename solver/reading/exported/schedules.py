"""An exported schedule of one machine, as the instance that it was made for."""

import json
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from solver.exports.schedule_columns import CALENDAR, UNIT, read_calendar
from solver.model.errors import InputError
from solver.model.instance import Instance
from solver.model.quantities import to_exact
from solver.model.values import Spellings
from solver.model.worktime import UNITS, Clock, WorkWeek
from solver.reading.exported.lines import Line, given_start
from solver.reading.mapping import Mapping, Today


def exported_instance(lines: Sequence[Line], given: Mapping, today: Today, about: dict[str, Any]) -> Instance:
    """Returns the instance, with its jobs in the order of the rows. Raises InputError."""
    first = lines[0]
    unit = first.text(UNIT) or None
    saved = first.read(CALENDAR, read_calendar) or {}
    start = given_start(first, given, today)
    if start is None:
        start = first.read(CALENDAR, lambda _: _start_in(saved["start"]))
    start = min(line.figure("start") or 0 for line in lines) if start is None else start
    clock = None
    if isinstance(start, date):
        if unit not in UNITS:
            raise InputError("the start is a date, and the export has no unit of time. Give the start as a number.")
        said = {"hours": given.hours, "days": given.days, "days_off": given.days_off}
        week = WorkWeek.parse(**{key: said.get(key) or saved.get(key) for key in (*said, "down")})
        clock = Clock(start.replace(tzinfo=None) if isinstance(start, datetime) else week.opening(start), unit, week)

    def in_units(line: Line, title: str) -> Any:
        when = line.figure(title)
        if not isinstance(when, date):
            return when
        if not clock:
            raise line.refusal(
                title, "it holds a date, and the export's calendar is gone. Restore that, or give a start."
            )
        return clock.units_until(when, is_opening=title == "release")

    def column(title: str) -> list[Any] | None:
        return [in_units(line, title) for line in lines] if any(line.text(title) for line in lines) else None

    names = [line.text("job") for line in lines]
    dues = column("due") or [None] * len(lines)
    moments = [line.figure("due") for line in lines]
    has_families = any(line.text("family") for line in lines)
    fields = _links(lines) | (_changeovers(lines) if has_families else {})
    if today.first:
        fields["first"] = [job for job in map(Spellings(names).of, today.first) if job in names]
    return Instance(
        [line.figure("duration") or 0 for line in lines],
        dues,
        names,
        0 if clock else start,  # type: ignore[arg-type]
        undated=[at for at, due in enumerate(dues) if due is None],
        weights=column("weight"),
        release_dates=column("release"),
        families=[line.text("family") or None for line in lines] if has_families else None,
        setups=column("setup") if has_families else None,
        unit=unit,
        clock=clock,
        due_moments=moments if all(each is None or isinstance(each, date) for each in moments) else None,
        extras={title: cells for title in first.extras if any(cells := [line.extras[title] for line in lines])},
        as_saved=True,
        **fields,
        **about,
    )


def _start_in(text: str) -> Any:
    return datetime.fromisoformat(text) if ":" in text else to_exact(text)


def _links(lines: Sequence[Line]) -> dict[str, Any]:
    """Links and fixed jobs go by position. A row that was deleted is done."""
    if not any(line.text("after") or line.text("fixed") for line in lines):
        return {}
    place = {line.read("position", int) or 0: at for at, line in enumerate(lines)}

    def linked(text: str) -> list[int]:
        return [place[position] for word in text.split() if (position := int(word.removeprefix("#"))) in place]

    return {
        "after": [line.read("after", linked) or [] for line in lines],
        "first": [place[position] for position in sorted(place) if lines[place[position]].text("fixed")],
    }


def _changeovers(lines: Sequence[Line]) -> dict[str, Any]:
    """The rule is one time, a time for each attribute, or a table that is spread over the rows."""
    rules: dict[Any, Any] = {}
    one_time = None
    for line in lines:

        def entries(text: str, line: Line = line) -> dict[Any, Any]:
            if text.startswith("{"):
                return {name: line.number_in(time) for name, time in json.loads(text).items()}
            # An entry that names no family of its own leads to that of its row.
            return {(*pair, line.text("family"))[:2]: line.number_in(time) for *pair, time in json.loads(text)}

        if line.text("changeover_rule").startswith(("{", "[")):
            rules |= line.read("changeover_rule", entries) or {}
        elif one_time is None:
            one_time = line.figure("changeover_rule")
    return {"changeovers": rules or one_time, "set_up_for": min(line.text("set_up_for") for line in lines) or None}
