"""How a list's figures are written: their units, their decimal mark and their shares."""

import re
from collections.abc import Iterable, Sequence
from statistics import median, mode

from solver.formatting import Cell, quoted
from solver.model.worktime import UNITS
from solver.reading.cells.formula import Formula, columns_in
from solver.reading.cells.numerals import CLOCK_FACE, amount_of, decimal_marks
from solver.reading.cells.vocabulary import unit_named
from solver.reading.faults import Answer
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Field, Frame
from solver.reading.mapping import WORK_ROLES, Column
from solver.reading.propose.candidate import Candidate, candidates_in, kind_of
from solver.reading.propose.draft import Draft
from solver.reading.propose.headers import REMAINDER, USUAL_UNITS, WORKING
from solver.reading.propose.moments import MOMENT_ROLES, NUMBERS
from solver.reading.roles import ROLES

_LENGTHS = [name for name, role in ROLES.items() if role.holds == "time" and name not in WORK_ROLES]
_OF_FIGURES = {name for name, role in ROLES.items() if role.holds in ("time", "moment", "number", "share")} | {"weight"}
_SYMBOL = re.compile(r"[(\[]p[)\]]")  # beside "Processing time (p)", "Due date (d)" names no unit
_THREE_DECIMALS = re.compile(r"[.,]\d\d\d(?!\d)")  # a quick look before the next
_UNCLEAR_FIGURE = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")
_MOST_TIMES_THE_WORK = 3  # set-ups that are longer still are likely in a smaller unit


def propose_units(draft: Draft) -> None:
    """Gives each column of times its unit, and the plan its own, which one with dates needs."""
    roles = [role for role in (*WORK_ROLES, *_LENGTHS, *MOMENT_ROLES) if not _holds_dates(draft, role)]
    columns = {role: column for role in roles if (column := draft.column(role))}
    _take_units_of_headers(draft, columns)
    stated = {role: draft.mapping.columns[role].unit for role in columns}
    units = {role: stated[role] or _unit_of_cells(column) for role, column in columns.items()}
    by_row = draft.column("unit")
    bare = {role: each for role, each in columns.items() if not stated[role] and each.has("number") and not by_row}
    own = _unit_of_formula(draft) if draft.mapping.formula else _first(map(units.get, WORK_ROLES))
    own = own or (_first(map(unit_named, by_row.field.texts)) if by_row else None)
    others = [*filter(None, map(units.get, _LENGTHS)), *_units_of_changeovers(draft)]
    hinted = {role: unit for role, each in bare.items() if (unit := each.header.hinted_unit)}
    differ = hinted and len({*hinted.values(), *filter(None, units.values())}) > 1
    is_unclear = any(units[role] for role in WORK_ROLES if role in bare) or (bool(others or differ) and not own)
    unit = draft.given.unit or (None if is_unclear else own or units.get("due") or units.get("release"))
    if (draft.is_dated and unit not in UNITS) or (is_unclear and not unit):
        _ask_for_unit(draft, _first([own, *hinted.values(), *others]))
        return
    draft.change(unit=unit)
    if "due" in bare and "duration" in bare:
        _check_bare_dues(draft, bare["due"], bare["duration"])
    elif "due" in bare and own and not draft.given.unit and _are_early(bare["due"], columns.get("duration")):
        hinted.setdefault("due", "weeks" if own == "days" else "days")
    for role, column in bare.items():
        if role not in WORK_ROLES and unit and hinted.get(role, unit) != unit:
            _ask_for_units(draft, role, column, hinted[role], unit)
        elif role in ("release", "locked") and units.get("due"):
            draft.describe(role, unit=units["due"])
        elif role in _LENGTHS and own:
            _check_bare_length(draft, role, column, own)
    if "wait" in columns:
        _check_waits(draft, columns["wait"], draft.mapping.columns["wait"].unit or units["wait"] or unit)


def _first(units: Iterable[str | None]) -> str | None:
    return next(filter(None, units), None)


def _holds_dates(draft: Draft, role: str) -> bool:
    return role in MOMENT_ROLES and bool(draft.mapping.written(role).format)


def _take_units_of_headers(draft: Draft, columns: dict[str, Candidate]) -> None:
    has_symbols = any(_SYMBOL.search(each.field.title) for each in columns.values())
    for role, column in columns.items():
        said = draft.mapping.columns[role]
        is_symbol = has_symbols and re.search(r"[(\[]\w[)\]]", column.field.title)
        unit = said.unit or (None if is_symbol else column.header.unit) or unit_named(column.field.table.unit)
        draft.describe(role, unit=unit, per=max(said.per, column.header.per) if role == "each" else 1)
        if role not in MOMENT_ROLES and not said.format and column.has("length"):
            _propose_clock(draft, role, column, unit)


def _units_in(cells: Iterable[Cell]) -> list[str]:
    """Returns the unit of each length of time that names one."""
    units = (amount_of(cell, "point")[0][1] for cell in cells)
    return ["hours" if unit == CLOCK_FACE else unit for unit in units if unit]


def _unit_of_cells(column: Candidate) -> str | None:
    """Returns the commonest of the units that cells name."""
    units = column.has("length") and _units_in(cell for cell in column.sample if kind_of(cell) == "length")
    return mode(units) if units else None


def _unit_of_formula(draft: Draft) -> str | None:
    """The one unit of its headers holds, unless it has a number that may convert it."""
    formula = Formula(draft.mapping.formula or "")
    units = {each.header.unit for each in draft.named(formula.columns)} - {None}
    said = draft.mapping.written("duration").unit
    return said or (units.pop() if len(units) == 1 and formula.numbers <= {0, 1} else None)


def _units_of_changeovers(draft: Draft) -> list[str]:
    mapping = draft.mapping
    in_tables = (use.columns.get("time", Column()).unit for use in mapping.uses_of("changeovers"))
    return [*_units_in(filter(None, (mapping.changeover, *mapping.changeover_by.values()))), *filter(None, in_tables)]


def _propose_clock(draft: Draft, role: str, column: Candidate, unit: str | None) -> None:
    """Under a header of minutes or seconds, 1:30 may be either a minute and a half or an hour and a half."""
    texts = column.texts
    faces = [text for text in texts if re.fullmatch(r"\d+:\d\d", text)]
    is_typed = not isinstance(column.sample[0], str) and all(re.fullmatch(r"\d+:\d\d:00", text) for text in texts)
    if column.header.clock == "mm:ss" and (faces or is_typed):
        draft.describe(role, format="mm:ss")
    elif faces and not column.header.clock and unit in ("minutes", "seconds"):
        minutes = Answer("Minutes and seconds", "units", f"{role}=mm:ss")
        hours = Answer("Hours and minutes", "units", f"{role}={CLOCK_FACE}")
        draft.ask("clock", f"In {column}, {quoted(faces[0])} can be read in two ways.", minutes, hours)


def _unit_answers(option: str, opening: str, *likeliest: str | None) -> list[Answer]:
    units = dict.fromkeys(unit for unit in (*likeliest, *USUAL_UNITS) if unit and unit in UNITS)
    return [Answer(unit.capitalize(), option, opening + unit) for unit in units]


def _ask_for_unit(draft: Draft, likeliest: str | None) -> None:
    work = next(filter(None, map(draft.column, WORK_ROLES)), None)
    if work or draft.mapping.formula:
        what = f"{work} has cells like {work.examples}" if work else "The formula gives numbers"
        question = f"{'For' if work and work is draft.column('rate') else 'In'} which unit of time are they?"
        draft.ask("unit", f"{what}. {question}", *_unit_answers("unit", "", likeliest))


def _ask_for_units(draft: Draft, role: str, column: Candidate, *likeliest: str) -> None:
    text = f"{column} has cells like {column.examples}. In which unit are they?"
    draft.ask("units", text, *_unit_answers("units", f"{role}=", *likeliest))


def _check_bare_length(draft: Draft, role: str, column: Candidate, own: str) -> None:
    """Beside whole durations of a like size, a time without a unit has theirs. Otherwise that is a doubt."""
    work, figures = draft.column("duration"), list(filter(None, column.figures))
    is_like = work and work.figures and figures and median(figures) <= _MOST_TIMES_THE_WORK * median(work.figures)
    if not figures or is_like or (work and own == "minutes") or draft.mapping.formula:
        draft.describe(role, unit=own)
    elif not draft.given.unit or work:
        _ask_for_units(draft, role, column, "minutes", own)


def _are_early(due: Candidate, work: Candidate | None) -> bool:
    """Due dates that all lie before most jobs could end may be in a larger unit."""
    return bool(work and work.figures and due.figures[2:] and 0 < max(due.figures) < median(work.figures))


def _check_bare_dues(draft: Draft, due: Candidate, work: Candidate) -> None:
    """Where neither column names a unit, early due dates are a doubt only under a header that is not known."""
    is_known = not due.field.title or "due" in due.header.suggests or draft.given.written("due").format
    if not is_known and _are_early(due, work):
        pairs = (("hours", "days"), ("minutes", "days"), ("minutes", "hours"))
        answers = (
            Answer(f"The times are {a}, and the due dates {b}", "units", f"duration={a},due={b}") for a, b in pairs
        )
        text = f"The due dates in {due} are smaller than most times in {work}."
        draft.ask("units", text, *answers, Answer("Both are in one unit", "due_codes", NUMBERS))


def _check_waits(draft: Draft, wait: Candidate, unit: str | None) -> None:
    """With a working week, a wait in hours may or may not go on through the night."""
    given = draft.given
    is_said = given.says("wait") or draft.column("rest") or wait.header.says(WORKING)
    has_week = draft.start and (given.hours or given.days or draft.mapping.uses_of("machines"))
    if not is_said and has_week and unit in ("hours", "minutes", "seconds") and any(wait.figures):
        yes = Answer("Yes, as for cooling, drying or curing", "columns", f"rest={wait.name}")
        no = Answer("No, only in working hours, as for transport or outside work", "columns", f"wait={wait.name}")
        draft.ask("wait", f"Does the time in {wait} also pass at night and on days off?", yes, no)


def propose_shares(draft: Draft) -> None:
    """Says whether shares are those of 1, percentages or pieces, and which columns hold what is left."""
    for role in draft.mapping.names:
        if not (column := draft.column(role)):
            continue
        if ROLES[role].holds == "share" and not draft.mapping.columns[role].format:
            is_share = role != "done" or column.has("percent") or ROLES[role].plain.are(column.header.words)
            if not is_share and "pct" not in column.header.all_words.split() and draft.column("quantity"):
                draft.describe(role, format="pieces")
            elif max(column.bare_figures, default=0) > 1:
                draft.describe(role, format="percent")
        if role in ("duration", "quantity", "setup") and column.header.says(REMAINDER):
            draft.describe(role, is_remainder=True)


def propose_decimals(draft: Draft) -> None:
    """Gives a table its decimal mark if a figure like 1,250 needs one."""
    mapping = draft.mapping
    names = [name for role, name in mapping.names.items() if role in _OF_FIGURES and not _holds_dates(draft, role)]
    used = [each.field for each in draft.named([*names, *columns_in(mapping.formula)])]
    for use in mapping.uses_of("orders", "join", "routings", "machines", "changeovers"):
        frame = frame_of(draft.tables, use)
        is_side_table = use.kind in ("machines", "changeovers")
        own = frame.fields if is_side_table else [each for each in used if each.table is frame.table]
        if not use.decimal and not mapping.decimal and (decimal := _decimal_of(draft, frame, own)):
            draft.mapping = draft.mapping.with_table(use.changed(decimal=decimal))


def _decimal_of(draft: Draft, frame: Frame, used: Sequence[Field]) -> str | None:
    """If no other cell shows it, that is a doubt."""
    joined = ("\n".join([cell for cell in each.cells if type(cell) is str]) for each in used)
    texts = (text for text in joined if ("." in text or "," in text) and _THREE_DECIMALS.search(text))
    if not (unclear := next((found[0] for text in texts if (found := _UNCLEAR_FIGURE.search(text))), None)):
        return None
    numeric = [each.field for each in candidates_in(frame) if each.field in used or each.holds("number")]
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
    text = f"In {quoted(frame.table.name)}, {quoted(unclear)} could be a decimal or thousands."
    with_point, with_comma = unclear.replace(",", ""), unclear.replace(".", "").replace(",", ".")
    draft.ask_for("decimal", text, point=f"It is {with_point}", comma=f"It is {with_comma}")
    return None
