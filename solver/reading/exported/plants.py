"""An exported plan, as the plant that it was made for, with that plan in use."""

import json
from collections.abc import Sequence
from datetime import date, datetime, time
from itertools import groupby
from typing import Any

from solver.exports.schedule_columns import EXPORT_VERSION, OPERATION, PLANT, from_pieces, names_in, needs_in
from solver.formatting import first_few, quoted
from solver.model.errors import InputError
from solver.model.plant.codec import from_plain, settings_from
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job, Mode, Operation
from solver.reading.building.plants import fixed_steps
from solver.reading.cells.vocabulary import is_firm
from solver.reading.earlier import plant_with
from solver.reading.exported.lines import Line, given_start
from solver.reading.mapping import Mapping, Today


def exported_plant(
    lines: Sequence[Line], listed_dues: dict[str, object], given: Mapping, today: Today, about: dict[str, Any]
) -> Plant:
    """Returns the plant. `listed_dues` are the due dates as they were exported, by job. Raises InputError."""
    try:
        saved = json.loads(from_pieces(line.text(PLANT) for line in lines))
        if saved.get("version", 1) > EXPORT_VERSION:
            raise InputError("this plan was exported by a newer Dueline. Upgrade Dueline to read it.")
        settings_from(saved)  # to blame this column for what it lacks
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, ArithmeticError):
        raise lines[0].refusal(PLANT, "it was changed, or a row that holds a part of it is gone. Restore it.") from None
    settings: dict[str, Any] = {key: text for key in ("hours", "days", "days_off") if (text := getattr(given, key))}
    settings["steadiness"] = None  # whoever solves an export wants it searched
    settings["unused"] = saved.get("unused", ())
    if (start := given_start(lines[0], given, today)) is not None:
        settings["start"] = start
    lines = sorted(lines, key=lambda line: line.read(OPERATION, float) or float("inf"))
    places = _places(lines) if "version" in saved else {}
    known = {line.text("job") for line in lines}
    jobs = [
        _job(list(own), places, known, listed_dues.get(name))
        for name, own in groupby(lines, lambda line: line.text("job"))
    ]
    plant = plant_with(jobs, saved, **settings, **fixed_steps(today, list(known), given.date_order), **about)
    return plant if plant.rules else plant.replace()  # it is planned anew, so today's rules count


def _places(lines: Sequence[Line]) -> dict[int, int]:
    """Returns by row the places in the plan. They follow the starts, however the rows have been sorted."""
    starts = [(start, line.number) for line in lines if (start := line.figure("start")) is not None]
    starts = [(datetime.combine(start, time()) if type(start) is date else start, number) for start, number in starts]
    starts.sort(key=lambda each: (isinstance(each[0], date), each))
    return {number: place for place, (_, number) in enumerate(starts)}


def _job(lines: list[Line], places: dict[int, int], known: set[str], listed_due: object) -> Job:
    edited = [line for line in lines if listed_due is not None and line.cells["due"] != listed_due]
    after = _agreed(lines, "after").read("after", names_in) or []
    return Job(
        lines[0].text("job"),
        [_operation(line, places.get(line.number)) for line in lines],
        _agreed(edited or lines, "due").figure("due"),
        _agreed(lines, "weight").figure("weight"),
        [other for other in after if other in known],  # any other is done
        bool(_agreed(lines, "firm").read("firm", _is_firm)),
    )


def _agreed(lines: Sequence[Line], title: str) -> Line:
    """Returns a row that has the order's value. An edit of only some of its rows could be meant either way."""
    if len(values := dict.fromkeys(line.text(title) for line in lines)) > 1:
        listed = first_few([quoted(value) for value in values])
        raise lines[0].refusal(
            title, f"the rows of {quoted(lines[0].text('job'))} differ: {listed}. Make them all alike."
        )
    return lines[0]


def _is_firm(text: str) -> bool:
    if (mark := is_firm(text)) is None:
        raise InputError(f'{quoted(text)} is not understood. Write "yes", or leave it blank.')
    return mark


def _operation(line: Line, place: int | None) -> Operation:
    figures = {title: line.figure(title) for title in ("wait", "rest", "release", "setup", "fixed", "locked")}
    duration, overlap, machine = line.figure("duration") or 0, line.figure("overlap"), line.text("machine")
    uses = [name for names in line.read("uses", needs_in) or () for name in names]
    return Operation(
        line.read("may_use", names_in) or [machine],
        duration,
        step=line.text("step"),
        family=line.text("family") or None,
        planned=None if place is None else (machine or None, place, *uses),
        extras=line.extras or None,
        modes=line.read("modes", lambda text: _modes(text, duration)) or (),
        needs=line.read("needs", needs_in) or (),
        overlap=1 if overlap is None else overlap,
        locked_to=line.text("locked_to") or None,
        progress=line.read("progress", lambda text: from_plain("progress", json.loads(text))),
        **figures,
    )


def _modes(text: str, duration: Any) -> list[Mode]:
    """The mode in use lists only its machines, and takes the rest from its row."""
    whole = [mode if mode[1:] else [*mode, duration, None, None] for mode in json.loads(text)]
    if any(len(mode) < len(Mode._fields) for mode in whole):
        raise ValueError
    return list(from_plain("modes", whole))
