"""How a list's figures are written: their units, their decimal mark and their shares."""

import re
from collections.abc import Sequence
from statistics import median, mode

from solver.formatting import cell_text, quoted
from solver.model.worktime import UNITS
from solver.reading.cells.formula import Formula
from solver.reading.cells.numerals import CLOCK_FACE, amount_of, decimal_marks
from solver.reading.cells.vocabulary import unit_named
from solver.reading.faults import Answer
from solver.reading.frames.frame import Field, Frame
from solver.reading.mapping import Column
from solver.reading.propose.draft import Draft
from solver.reading.propose.evidence import Evidence, kind_of
from solver.reading.propose.headers import header_of
from solver.reading.propose.moments import MOMENT_ROLES, NUMBERS
from solver.reading.roles import ROLES

_WORK = ("duration", "each", "rate")
_LENGTHS = ("setup", "wait", "rest")
_LIKELY_UNITS = ("hours", "minutes", "days", "seconds")
_SYMBOL = re.compile(r"[(\[]p[)\]]")  # beside "Processing time (p)", "Due date (d)" names no unit
_THREE_DECIMALS = re.compile(r"[.,]\d\d\d(?!\d)")  # a quick look before the next
_UNCLEAR_FIGURE = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")
_MOST_TIMES_THE_WORK = 3  # set-ups that are longer still are likely in a smaller unit


def propose_units(draft: Draft, *, needs_unit: bool) -> None:
    """Gives each column of times its unit, and the plan its own. A plan with dates `needs_unit`."""
    roles = [
        *_WORK,
        *_LENGTHS,
        *(role for role in MOMENT_ROLES if not draft.mapping.columns.get(role, Column()).format),
    ]
    columns = {role: draft.evidence(field) for role in roles if (field := draft.field(role))}
    _take_units_of_headers(draft, columns)
    stated = {role: draft.mapping.columns[role].unit for role in columns}
    units = {role: stated[role] or _unit_of_cells(column) for role, column in columns.items()}
    bare = [
        role for role, each in columns.items() if not stated[role] and each.has("number") and not draft.field("unit")
    ]
    own = _unit_of_formula(draft) if draft.mapping.formula else next(filter(None, map(units.get, _WORK)), None)
    own = own or _unit_of_rows(draft)
    others = [*filter(None, map(units.get, _LENGTHS)), *_units_of_changeovers(draft)]
    hinted = {role: unit for role in bare if (unit := columns[role].header.hinted_unit)}
    differ = hinted and len({*hinted.values(), *filter(None, units.values())}) > 1
    is_unclear = any(units[role] for role in _WORK if role in bare) or (bool(others or differ) and not own)
    unit = draft.given.unit or (None if is_unclear else own or units.get("due") or units.get("release"))
    if (needs_unit and unit not in UNITS) or (is_unclear and not unit):
        if columns.keys() & _WORK or draft.mapping.formula:
            _ask_for_unit(draft, columns, own or next(iter([*hinted.values(), *others]), None))
        return
    draft.change(unit=unit)
    if "due" in bare and "duration" in bare:
        _check_bare_dues(draft, columns["due"], columns["duration"])
    for role in bare:
        if role not in _WORK and unit and hinted.get(role, unit) != unit:
            _ask_for_units(draft, role, columns[role], hinted[role], unit)
        elif role in ("release", "locked") and units.get("due"):
            draft.mapping = draft.mapping.with_column(role, unit=units["due"])
        elif role in _LENGTHS and own:
            _check_bare_length(draft, role, columns, own)
    _check_waits(draft, columns)


def _take_units_of_headers(draft: Draft, columns: dict[str, Evidence]) -> None:
    has_symbols = any(_SYMBOL.search(each.field.title) for each in columns.values())
    for role, column in columns.items():
        said = draft.mapping.columns[role]
        is_symbol = has_symbols and re.search(r"[(\[]\w[)\]]", column.field.title)
        unit = said.unit or (None if is_symbol else column.header.unit) or unit_named(column.field.table.unit)
        per = max(said.per, column.header.per) if role == "each" else 1
        if (unit, per) != (said.unit, said.per):
            draft.mapping = draft.mapping.with_column(role, unit=unit, per=per)
        if role not in MOMENT_ROLES and not said.format and column.has("length"):
            _propose_clock(draft, role, column)


def _unit_of_cells(column: Evidence) -> str | None:
    """Returns the commonest of the units that cells name."""
    lengths = [cell for cell in column.sample if kind_of(cell) == "length"] if column.has("length") else []
    units = [amount_of(cell, "point")[0][1] for cell in lengths]
    return mode("hours" if unit == CLOCK_FACE else unit for unit in units) if units else None


def _unit_of_rows(draft: Draft) -> str | None:
    column = draft.field("unit")
    return next(filter(None, map(unit_named, column.texts)), None) if column else None


def _unit_of_formula(draft: Draft) -> str | None:
    """The one unit of its headers holds, unless it has a number that may convert it."""
    formula = Formula(draft.mapping.formula or "")
    headers = (header_of(field.title) for name in formula.columns if (field := draft.frame.find(name)))
    units = {header.unit for header in headers} - {None}
    said = draft.mapping.columns.get("duration", Column()).unit
    return said or (units.pop() if len(units) == 1 and formula.numbers <= {0, 1} else None)


def _units_of_changeovers(draft: Draft) -> list[str]:
    mapping = draft.mapping
    texts = [*filter(None, [mapping.changeover]), *mapping.changeover_by.values()]
    units = [unit for text in texts for _, unit in amount_of(text, "point")]
    units += [use.columns["time"].unit for use in mapping.uses_of("changeovers") if "time" in use.columns]
    return ["hours" if unit == CLOCK_FACE else unit for unit in units if unit]


def _propose_clock(draft: Draft, role: str, column: Evidence) -> None:
    """Under a header of minutes or seconds, 1:30 may be either a minute and a half or an hour and a half."""
    texts = [cell_text(cell) for cell in column.sample]
    faces = [text for text in texts if re.fullmatch(r"\d+:\d\d", text)]
    is_typed_as_hours = all(re.fullmatch(r"\d+:\d\d:00", text) for text in texts) and not isinstance(
        column.sample[0], str
    )
    if column.header.clock == "mm:ss" and (faces or is_typed_as_hours):
        draft.mapping = draft.mapping.with_column(role, format="mm:ss")
    elif faces and not column.header.clock and draft.mapping.columns[role].unit in ("minutes", "seconds"):
        labels = {"mm:ss": "Minutes and seconds", CLOCK_FACE: "Hours and minutes"}
        answers = (Answer(label, "units", f"{role}={written}") for written, label in labels.items())
        draft.doubt("clock", f"In {column.field.shown}, {quoted(faces[0])} can be read in two ways.", answers)


def _ask_for_unit(draft: Draft, columns: dict[str, Evidence], likeliest: str | None) -> None:
    work = next((columns[role] for role in _WORK if role in columns), None)
    what = f"{work.field.shown} has cells like {work.examples}" if work else "The formula gives numbers"
    units = dict.fromkeys([*filter(UNITS.__contains__, [likeliest]), *_LIKELY_UNITS])
    answers = (Answer(str(unit).capitalize(), "unit", str(unit)) for unit in units)
    question = (
        "For which unit of time are they?"
        if work is columns.get("rate") and work
        else "In which unit of time are they?"
    )
    draft.doubt("unit", f"{what}. {question}", answers)


def _check_bare_length(draft: Draft, role: str, columns: dict[str, Evidence], own: str) -> None:
    """Beside whole durations of a like size, a time without a unit has theirs. Otherwise that is a doubt."""
    column, work = columns[role], columns.get("duration")
    figures = [each for each in column.figures if each]
    is_like = work and work.figures and figures and median(figures) <= _MOST_TIMES_THE_WORK * median(work.figures)
    if not figures or is_like or (work and own == "minutes") or draft.mapping.formula:
        draft.mapping = draft.mapping.with_column(role, unit=own)
    elif not draft.given.unit or work:
        _ask_for_units(draft, role, column, "minutes", own)


def _check_bare_dues(draft: Draft, due: Evidence, work: Evidence) -> None:
    """Under a header that is not known, due dates that lie before most jobs could end may be in a larger unit."""
    is_unknown = (
        due.field.title and "due" not in due.header.suggests and not draft.given.columns.get("due", Column()).format
    )
    if is_unknown and due.figures[2:] and work.figures and 0 < max(due.figures) < median(work.figures):
        pairs = (("hours", "days"), ("minutes", "days"), ("minutes", "hours"))
        answers = [
            Answer(f"The times are {a}, and the due dates {b}", "units", f"duration={a},due={b}") for a, b in pairs
        ]
        text = f"The due dates in {due.field.shown} are smaller than most times in {work.field.shown}."
        draft.doubt("units", text, [*answers, Answer("Both are in one unit", "due_codes", NUMBERS)])


def _ask_for_units(draft: Draft, role: str, column: Evidence, *likeliest: str) -> None:
    units = dict.fromkeys(unit for unit in (*likeliest, *_LIKELY_UNITS) if unit in UNITS)
    answers = (Answer(unit.capitalize(), "units", f"{role}={unit}") for unit in units)
    draft.doubt("units", f"{column.field.shown} has cells like {column.examples}. In which unit are they?", answers)


def _check_waits(draft: Draft, columns: dict[str, Evidence]) -> None:
    """With a working week, a wait in hours may or may not go on through the night."""
    wait, given = columns.get("wait"), draft.given
    if not wait or given.says("wait") or draft.field("rest") or wait.header.counts_working_time:
        return
    unit = draft.mapping.columns["wait"].unit or _unit_of_cells(wait) or draft.mapping.unit
    has_week = draft.start and (given.hours or given.days or draft.mapping.uses_of("machines"))
    if has_week and unit in ("hours", "minutes", "seconds") and any(wait.figures):
        name = draft.frame.name_of(wait.field)
        answers = (
            Answer("Yes, as for cooling, drying or curing", "columns", f"rest={name}"),
            Answer("No, only in working hours, as for transport or outside work", "columns", f"wait={name}"),
        )
        draft.doubt("wait", f"Does the time in {wait.field.shown} also pass at night and on days off?", answers)


def propose_shares(draft: Draft) -> None:
    """Says whether what is done and the overlaps are shares of 1, percentages or pieces."""
    for role in ("done", "overlap"):
        if (field := draft.field(role)) and not draft.mapping.columns[role].format:
            column = draft.evidence(field)
            is_share = role == "overlap" or column.has("percent") or ROLES[role].plain.are(column.header.words)
            is_share = is_share or "pct" in column.header.all_words.split()
            bare = [figure for cell, figure in zip(column.sample, column.figures, strict=False) if "%" not in str(cell)]
            is_percent = max(bare, default=0) > 1 and not (role == "done" and not is_share and draft.field("quantity"))
            is_pieces = not is_share and draft.field("quantity")
            draft.mapping = draft.mapping.with_column(
                role, format="pieces" if is_pieces else "percent" if is_percent else None
            )
    for role in ("duration", "quantity", "setup"):
        if (field := draft.field(role)) and header_of(field.title).is_remainder:
            draft.mapping = draft.mapping.with_column(role, is_remainder=True)


def decimal_of(draft: Draft, frame: Frame, used: Sequence[Field]) -> str | None:
    """Returns a table's decimal mark if a figure like 1,250 needs one. If no other cell shows it, that is a doubt."""
    joined = ("\n".join([cell for cell in each.cells if type(cell) is str]) for each in used)
    texts = (text for text in joined if ("." in text or "," in text) and _THREE_DECIMALS.search(text))
    unclear = next((found[0] for text in texts if (found := _UNCLEAR_FIGURE.search(text))), None)
    if not unclear or draft.given.decimal:
        return None
    numeric = [each for each in frame.fields if each in used or Evidence(each, range(len(frame))).holds("number")]
    for fields in (used, numeric):
        marks = {decimal_marks(cell) for each in fields for cell in set(each.cells) if isinstance(cell, str)}
        if len(shown := {mark for each in marks if len(each) == 1 for mark in each}) == 1:
            return shown.pop()
    # No cell shows it, so go by the separator: semicolons come with decimal commas.
    usual, written = ("comma" if frame.table.separator == ";" else "point"), ("comma" if "," in unclear else "point")
    cells = [cell for each in used for cell in set(each.cells) if isinstance(cell, str) and cell]
    has_unmarked = any(cell.isdecimal() for cell in cells)
    is_padded = any(_UNCLEAR_FIGURE.search(cell) and cell.endswith("0") for cell in cells)
    is_decimal = written == usual and not (has_unmarked and is_padded)
    if not shown and (is_decimal or ((written, frame.table.separator) == ("comma", ",") and has_unmarked)):
        return usual
    if not draft.has_doubt("decimal"):
        readings = {"point": unclear.replace(",", ""), "comma": unclear.replace(".", "").replace(",", ".")}
        answers = (Answer(f"It is {figure}", "decimal", mark) for mark, figure in readings.items())
        draft.doubt(
            "decimal", f"In {quoted(frame.table.name)}, {quoted(unclear)} could be a decimal or thousands.", answers
        )
    return None
