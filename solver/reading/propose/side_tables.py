"""The columns of the tables beside the orders: machines, changeovers and days off."""

import re
from itertools import combinations

from solver.formatting import quoted
from solver.model.values import caseless
from solver.reading.building.changeovers import TICKS, TURNED, matrix_columns
from solver.reading.building.machine_table import SHIFT_ENDS, down_ranges
from solver.reading.cells.dates import WHEN, coded_moment, looks_like_date
from solver.reading.cells.moments import SERIAL
from solver.reading.cells.numerals import rough_value
from solver.reading.cells.vocabulary import OPERATORS, TOOLS, Words, fold, is_ticked
from solver.reading.faults import Answer
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Field, Frame
from solver.reading.mapping import NO_COLUMN, Column, TableUse
from solver.reading.propose.candidate import Candidate, candidates_in
from solver.reading.propose.draft import Draft
from solver.reading.propose.headers import header_of
from solver.reading.propose.moments import date_order_of, is_near
from solver.reading.roles import DESCRIBING, MONEY, NUMBERING
from solver.reading.table import is_value

_MACHINE_WORDS = {
    "machine": "(machines?|resources?|equipment|maschinen?|máquinas?|macchin[ae]|станок)( id| names?| no| nr| number"
    "| code)?",
    "group": "(machine |resource )?groups?, pool, (maschinen)?gruppe, groupe, grupp?o, группа, arbeitsplatz, "
    "work cent(er|re)( id| name| no)?, poste de (travail|charge), centro (d[ei] )?(trabajo|trabalho|lavoro)",
    "count": "count, number( of machines)?, quantity, qty, units, anzahl, nombre, cantidad, quantidade, quantità, "
    "количество",
    "hours": "((working|work|shift|daily|available) )?hours( (a|per) day)?, shifts?, arbeitszeit(en)?, schichten, "
    "horaires?, horarios?, orari?o?, часы( работы)?",
    "shift_start": r"(shift|work) (start|begin)s?( \w+)?, start of shift, (available|open) from, "
    r"(schicht|arbeits)(beginn|anfang)( \w+)?",
    "shift_end": r"(shift|work) (end|finish)s?( \w+)?, end of shift, (available|open) (to|until), "
    r"(schicht|arbeits)ende( \w+)?",
    "days": "(working |work |week )?days, (arbeits)?tage, jours, días, giorni, дни",
    "down": "down( times?)?, maintenance, outages?, out of (service|order), unavailable, not available, break downs?, "
    "stillstand, wartung, arrêts?, paradas?, ferm[oi], простой",
    "set_up_for": "set up (for|as), current (family|set up), gerüstet( für)?, réglée? pour, preparad[oa] para",
    "speed": "(machine |relative |rel )?(speed|efficiency|eff|oee|performance|productivity)( factor| pct| percent"
    r"| rate)?, (speed|rate|pace) factor, geschwindigkeit\w*, (leistungs|zeit|wirkungs|nutzungs)grad, vitesse, "
    "rendement, trs, velocidade?, velocità, eficiencia, efficienza, rendimiento, скорость, эффективность",
    "kind": "(resource )?(kind|type|category), art, typ, tipo, тип",
}
_MACHINE_ROLES = {role: Words(text) for role, text in _MACHINE_WORDS.items()}
_MACHINES = Words(
    "(list of )?(machines?|resources?|work cent(er|re)s?|equipment|maschinen|arbeitsplätze|máquinas|macchine|станки)"
    "( list| table| master| data)?( csv| xlsx)?"
)
_MINUTES = Words("min, mins, minutes?, minuten")
_SHIFTS = Words("shifts?, schichten")
_CHANGEOVERS = Words(
    r"change overs?, set ups?, trocas?, attrezzaggi\w*, \w*rüst\w*, changements?, réglages?, cambios?, \w*наладк\w+"
)
_FROM = Words(r"from, source, origin, predecessor, prev(ious)?, before, old, von, vor\w*, de, desde, da, из, с")
_TO = Words("to, destination, target, successor, next, after, new, nach, zu, auf, à, vers, hacia, para, verso, в, на")
_HOLIDAYS = Words(r"holidays?, days off, closures?, non working, feiertage?, \w*ferien, fériés, festivos, праздники")
_BROKEN = Words("broken( down)?, out of (order|service), under repair, defekt, außer betrieb, en panne, averiad[oa]")
_LEAST_PERCENTAGE = 20  # a column of speeds with no figure below this holds percentages
_MOST_PERCENTAGE = 200
_FASTEST = 5  # times the listed pace


def machine_roles(title: str) -> set[str]:
    """Returns the roles in a machine table that a header suggests."""
    header = header_of(title)
    roles = {role for role, words in _MACHINE_ROLES.items() if words.are(header.all_words) or words.are(header.words)}
    return roles or {"machine"}.intersection(header.clear_roles)


def changeover_roles(title: str) -> set[str]:
    """Returns the roles in a changeover table that a header suggests."""
    return {role for role, words in (("from", _FROM), ("to", _TO)) if title[1:] and header_of(title).says(words)}


def is_of_kind(frame: Frame, use: TableUse) -> bool:
    """Tells whether a table is plainly what the use says, by its name and its headers."""
    name = header_of(frame.table.name)
    if use.kind == "days_off":
        return name.says(_HOLIDAYS) and any(each.holds("date") for each in candidates_in(frame))
    if use.kind == "changeovers":
        if not (columns := changeover_columns(frame)) or holds_costs(frame):
            return False
        is_named = any(header.says(_CHANGEOVERS) for header in (name, *map(header_of, frame.titles)))
        has_corner = header_of(columns["from"].title).says(_FROM)
        return is_named or (has_corner and ("to" not in columns or len(frame.fields) <= 4))
    roles = {role for title in frame.titles for role in machine_roles(title)}
    roles |= {role for role, column in use.columns.items() if frame.find(column.name)}
    of_lists = {role for title in frame.titles if not machine_roles(title) for role in header_of(title).suggests}
    is_named = _MACHINES.are(name.all_words) and bool(frame.fields)
    is_plain = is_named or ("machine" in roles and bool(roles - {"machine", "count", "kind"}))
    return is_plain and not of_lists & {"each", "rate", "item", "step"}


def holds_costs(frame: Frame) -> bool:
    """Tells whether a table's name or header speaks of money, and of no unit of time."""
    headers = [header_of(title) for title in (frame.table.name, *frame.titles, *(row.job for row in frame.skipped))]
    return any(header.says(MONEY) for header in headers) and not any(header.unit for header in headers)


def propose_side_tables(draft: Draft) -> None:
    """Gives their columns their roles. A workbook's own changeover table is overruled by a time that is given today."""
    given = draft.given
    for use in draft.mapping.uses_of("machines", "changeovers", "days_off"):
        frame = frame_of(draft.tables, use)
        named = {role: each.name for role, each in use.columns.items() if each.name not in ("", NO_COLUMN)}
        if role := next((role for role in named if not frame.find(named[role])), None):
            answers = (naming_in_machine_table(role, each) for each in candidates_in(frame))
            draft.ask("machine_columns", f"{quoted(use.name)} has no column {quoted(named[role])}.", *answers)
        elif use.kind == "machines":
            use = use.changed(columns=_machine_table(draft, frame, use))
        elif not use.columns:
            use = use.changed(columns=(_holiday_table if use.kind == "days_off" else _changeover_table)(draft, frame))
        is_timed = given.changeover_by or (given.changeover and use.columns.get("time", Column()).format != TICKS)
        is_own = use.kind == "changeovers" and not given.uses_of("changeovers")
        draft.mapping = draft.mapping.with_table(
            use.changed(kind="unused") if is_own and is_timed and draft.today.sets_changeover else use
        )


def naming_in_machine_table(role: str, column: Candidate) -> Answer:
    """Returns the answer that gives a column of the machine table the role."""
    return Answer(f"{column} is the {role.replace('_', ' ')}", "machine_columns", f"{role}={column.name}")


def _machine_table(draft: Draft, frame: Frame, use: TableUse) -> dict[str, Column]:
    everything = {each.field: each for each in candidates_in(frame)}
    found = {role: everything[field] for role, column in use.columns.items() if (field := frame.find(column.name))}
    free = [each for each in everything.values() if each not in found.values()]
    free = [each for each in free if each.field.title not in draft.given.ignored]
    for role in (role for role in _MACHINE_ROLES if role not in use.columns):
        if role in SHIFT_ENDS and "hours" in found:  # then they are a doubt
            continue
        if fitting := [each for each in free if role in machine_roles(each.field.title) and _fits(role, each)]:
            found[role] = free.pop(free.index(fitting[0]))
    if "machine" not in found and everything:  # then it is the column that has most of the list's machines
        named = set(map(caseless, draft.listing().texts("machine"))) - {""}
        others = [*free, *filter(None, [found.get("group")])] or everything.values()
        shared = {each: len(named.intersection(map(caseless, each.field.texts))) for each in others}
        best = max(others, key=lambda each: (shared[each], each.holds("text")))
        found = {role: each for role, each in found.items() if each is not best} | {"machine": best}
    columns = use.columns | {role: _as_written(draft, role, each) for role, each in found.items()}
    columns |= {role: column for role, column in use.columns.items() if column.format or column.unit}
    timed = {"hours", "days", *SHIFT_ENDS} | ({"down"} if columns.get("down", Column()).format else set())
    if any(any(found[role].field.texts) for role in timed & found.keys()):
        draft.is_dated = True
        without = Answer("Do without the machine table", "skip_sheet", use.name)
        draft.ask_for_start("The machines have hours of their own.", without)
    return columns


def _fits(role: str, column: Candidate) -> bool:
    if role == "kind":  # a type is often lathe or mill
        return any(words.are(fold(text)) for text in set(column.field.texts) for words in (TOOLS, OPERATORS))
    if role in SHIFT_ENDS:
        return not column.holds("date")
    if role == "speed":  # and not revolutions a minute
        bare = column.bare_figures
        return max(bare, default=0) <= _FASTEST or _LEAST_PERCENTAGE <= min(bare) <= max(bare) <= _MOST_PERCENTAGE
    return True


def _as_written(draft: Draft, role: str, column: Candidate) -> Column:
    """Returns a column of the machine table with its unit or its format."""
    title = column.field.title
    if role == "hours" and column.holds("number"):
        is_minutes = column.header.unit == "minutes"
        return Column(column.name, "shifts" if _SHIFTS.are(fold(title)) else "minutes" if is_minutes else None)
    if role in SHIFT_ENDS and column.header.says(_MINUTES):
        return Column(column.name, "minutes")
    if role == "speed" and min(column.bare_figures, default=0) >= (2 if "%" in title else _LEAST_PERCENTAGE):
        return Column(column.name, format="percent")
    if role != "down":
        return Column(column.name)
    ends = [end for cell in column.distinct for each in down_ranges(cell) for end in each]
    if dates := list(filter(looks_like_date, ends)):
        return Column(column.name, format=date_order_of(draft, dates))
    is_serial = ends and all(is_near(coded_moment(rough_value(end) or 0), draft.start) for end in ends)
    return Column(column.name, format=SERIAL if is_serial else draft.given.date_format)


def possible_machine_roles(column: Candidate, use: TableUse) -> list[str] | None:
    """Returns the roles that a free column of the machine table could have, or None if it is harmless."""
    header = column.header
    if any(use.columns.get(role) == Column(NO_COLUMN) for role in machine_roles(column.field.title)):
        return None
    if any(header_of(text).says(_BROKEN) for text in column.texts):
        return ["down"] * ("down" not in use.columns)
    if not column.sample or header.says(DESCRIBING) or header.says(NUMBERING):
        return None
    tells_when = any(looks_like_date(text) or re.search(WHEN, fold(text)) for text in column.texts)
    if tells_when or "status" in header.suggests:
        timed = ("down", "hours", "days", *(SHIFT_ENDS if column.holds("length") else ()))
        return [role for role in timed if role not in use.columns]
    if not column.holds("number", "percent") or not (figures := column.figures):
        return None
    fits = {"speed": 0 < min(figures) <= max(figures) <= _MOST_PERCENTAGE, "count": all(map(float.is_integer, figures))}
    fits |= dict.fromkeys(SHIFT_ENDS, header.says(_MINUTES))
    fits["hours"] = header.unit == "hours" and max(figures) <= 24
    roles = [role for role, it_fits in fits.items() if it_fits and role not in use.columns]
    return None if "speed" in use.columns and not roles else roles


def changeover_columns(frame: Frame) -> dict[str, Field]:
    """Returns the columns of a table of rows, or the side of a matrix, or nothing if it is neither."""
    labels = {each: set(map(caseless, each.texts)) - {""} for each in frame.fields}
    heads = set(map(caseless, frame.titles))
    machine = next((each for each in frame.fields if machine_roles(each.title) & {"machine", "group"}), None)
    found = {"machine": machine} if machine and not heads & labels[machine] else {}
    side = max(frame.fields, key=lambda each: len(heads & labels[each]), default=None)
    if side and len(heads & labels[side]) > 1:
        return found | {"from": side}
    fields = [each for each in frame.fields if each is not machine and not machine_roles(each.title) & {*SHIFT_ENDS}]
    source = next((each for each in fields if changeover_roles(each.title) == {"from"}), None)
    target = next((each for each in fields if changeover_roles(each.title) == {"to"}), None)
    if not (source and target):
        worded = [each for each in fields if not any(map(is_value, each.cells))][:6]
        pairs = (pair for pair in combinations(worded, 2) if len(labels[pair[0]] & labels[pair[1]]) > 1)
        if not (alike := next(pairs, None)):
            return {}
        source, target = alike[::-1] if alike[1] is source or alike[0] is target else alike
    others = [each for each in fields if each not in (source, target) and not header_of(each.title).says(MONEY)]
    timed = [each for each in others if {"duration", "setup"} & header_of(each.title).suggests.keys()]
    timed = timed or [each for each in others if not others[1:] or Candidate(frame, each).fits("setup")]
    return found | {"from": source, "to": target, "time": timed[0]} if len(timed) == 1 else {}


def _changeover_table(draft: Draft, frame: Frame) -> dict[str, Column]:
    name = frame.table.name
    if not (fields := changeover_columns(frame)):
        text = (
            f"{quoted(name)} is no changeover table. Write the header from,to,time and a row for each pair, or a "
            "matrix with the families before the change down the side and those after it along the top."
        )
        draft.ask("changeovers", text, Answer("Do without it", "skip_sheet", name))
        return {}
    columns = {role: Column(frame.name_of(each)) for role, each in fields.items()}
    side, time = fields["from"], fields.get("time")
    others = [each for each in frame.fields if each not in fields.values()]
    times = [time] if time else matrix_columns(others, side.texts)
    is_ticks = all(is_ticked(cell) is not None and not is_value(cell) for each in times for cell in set(each.cells))
    titles = [(time or side).title, *(row.job for row in frame.skipped), frame.table.part]
    unit = next(filter(None, (header_of(title.replace("/", " ")).unit for title in titles)), None)
    columns["time"] = Column(frame.name_of(time) if time else "", unit, TICKS if is_ticks else None)
    before, after = (words.place_in(header_of(side.title).all_words) for words in (_FROM, _TO))
    if not time and before is not None and after is not None and after < before:
        columns["from"] = columns["from"].changed(format=TURNED)
    if is_ticks and not draft.given.changeover:
        text = f"{quoted(name)} says only whether a change of family takes time."
        draft.ask("changeover", text, other=Answer("It takes", "changeover", "…"))
    return columns


def _holiday_table(draft: Draft, frame: Frame) -> dict[str, Column]:
    dated = [each for each in candidates_in(frame) if each.holds("date")][:2]
    order = date_order_of(draft, [cell for each in dated for cell in each.distinct])
    return {role: Column(each.name, format=order) for role, each in zip(("day", "until"), dated, strict=False)}
