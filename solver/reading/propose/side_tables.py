"""The columns of the tables beside the orders: machines, changeovers and days off."""

from collections.abc import Callable
from itertools import combinations

from solver.formatting import cell_text, quoted
from solver.model.values import caseless
from solver.reading.building.changeovers import TICKS, TURNED, matrix_columns
from solver.reading.building.machine_table import down_ranges
from solver.reading.cells.dates import coded_moment, looks_like_date
from solver.reading.cells.moments import SERIAL
from solver.reading.cells.numerals import rough_value
from solver.reading.cells.vocabulary import OPERATORS, TOOLS, Words, fold, is_ticked
from solver.reading.faults import Answer
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Field, Frame
from solver.reading.mapping import NO_COLUMN, Column, Mapping, TableUse
from solver.reading.propose.draft import Draft
from solver.reading.propose.evidence import Evidence
from solver.reading.propose.headers import WITHIN, header_of
from solver.reading.propose.moments import date_order_of
from solver.reading.roles import MONEY
from solver.reading.table import Table, is_value

_MACHINE_WORDS = {
    "machine": Words(
        "(machines?|resources?|equipment|maschinen?|máquinas?|macchin[ae]|станок)( id| names?| no| nr| number| code)?"
    ),
    "group": Words(
        "(machine |resource )?groups?, pool, (maschinen)?gruppe, groupe, grupp?o, группа, arbeitsplatz, "
        "work cent(er|re)( id| name| no)?, poste de (travail|charge), centro (d[ei] )?(trabajo|trabalho|lavoro)"
    ),
    "count": Words(
        "count, number( of machines)?, quantity, qty, units, anzahl, nombre, cantidad, quantidade, quantità, количество"
    ),
    "hours": Words(
        "((working|work|shift|daily|available) )?hours( (a|per) day)?, shifts?, arbeitszeit(en)?, schichten, "
        "horaires?, "
        "horarios?, orari?o?, часы( работы)?"
    ),
    "days": Words("(working |work |week )?days, (arbeits)?tage, jours, días, giorni, дни"),
    "down": Words(
        "down( times?)?, maintenance, outages?, out of (service|order), unavailable, not available, break downs?, "
        "stillstand, wartung, arrêts?, paradas?, ferm[oi], простой"
    ),
    "set_up_for": Words("set up (for|as), current (family|set up), gerüstet( für)?, réglée? pour, preparad[oa] para"),
    "speed": Words(
        r"(machine |relative |rel )?(speed|efficiency|eff|oee|performance|productivity)( factor| pct| percent| rate)?, "
        r"(speed|rate|pace) factor, geschwindigkeit\w*, (leistungs|zeit|wirkungs|nutzungs)grad, vitesse, rendement, "
        "trs, velocidade?, velocità, eficiencia, efficienza, rendimiento, скорость, эффективность"
    ),
    "kind": Words("(resource )?(kind|type|category), art, typ, tipo, тип"),
}
_MACHINES = Words(
    "(list of )?(machines?|resources?|work cent(er|re)s?|equipment|maschinen|arbeitsplätze|máquinas|macchine|станки)"
    "( list| table| master| data)?( csv| xlsx)?"
)
_SHIFTS = Words("shifts?, schichten")
_CHANGEOVERS = Words(
    r"change overs?, set ups?, trocas?, attrezzaggi\w*, \w*rüst\w*, changements?, réglages?, cambios?, \w*наладк\w+"
)
_FROM = Words(r"from, source, origin, predecessor, prev(ious)?, before, old, von, vor\w*, de, desde, da, из, с")
_TO = Words("to, destination, target, successor, next, after, new, nach, zu, auf, à, vers, hacia, para, verso, в, на")
_HOLIDAYS = Words(r"holidays?, days off, closures?, non working, feiertage?, \w*ferien, fériés, festivos, праздники")
_LEAST_PERCENTAGE = 20  # a column of speeds with no figure below this holds percentages
_FASTEST = 5  # times the listed pace


def _machine_roles(title: str) -> set[str]:
    header = header_of(title)
    texts = header.all_words, header.words
    roles = {role for role, words in _MACHINE_WORDS.items() if any(map(words.are, texts))}
    return roles or {"machine"} & {role for role, rank in header.suggests.items() if rank >= WITHIN}


def _changeover_roles(title: str) -> set[str]:
    header = header_of(title)
    return {role for role, words in (("from", _FROM), ("to", _TO)) if header.says(words)} if title[1:] else set()


JUDGES: dict[str, Callable[[str], set[str]]] = {"machines": _machine_roles, "changeovers": _changeover_roles}


def is_of_kind(table: Table, use: TableUse) -> bool:
    """Tells whether a table is plainly what the use says, by its name and its headers."""
    frame, name = frame_of([table], use), header_of(table.name)
    if use.kind == "days_off":
        return name.says(_HOLIDAYS) and any(_evidence(each).holds("date") for each in frame.fields)
    if use.kind == "changeovers":
        columns = _changeover_columns(frame)
        corner = header_of(columns["from"].title if columns else "")
        is_named = any(header_of(title).says(_CHANGEOVERS) for title in (table.name, *frame.titles))
        is_plain = is_named or (corner.says(_FROM) and ("to" not in columns or len(frame.fields) <= 4))
        return bool(columns) and is_plain and not holds_costs(frame)
    roles = {role for title in frame.titles for role in _machine_roles(title)}
    roles |= {role for role, column in use.columns.items() if frame.find(column.name)}
    of_lists = {role for title in frame.titles if not _machine_roles(title) for role in header_of(title).suggests}
    is_named = _MACHINES.are(name.all_words) and bool(frame.fields)
    is_plain = is_named or ("machine" in roles and bool(roles - {"machine", "count", "kind"}))
    return is_plain and not of_lists & {"each", "rate", "item", "step"}


def holds_costs(frame: Frame) -> bool:
    """Tells whether a table's name or header speaks of money, and of no unit of time."""
    headers = [header_of(title) for title in (frame.table.name, *frame.titles, *(row.job for row in frame.skipped))]
    return any(header.says(MONEY) for header in headers) and not any(header.unit for header in headers)


def gives_way(use: TableUse, given: Mapping) -> bool:
    """Tells whether a workbook's own changeover table is overruled by a time that was given."""
    has_times = use.columns.get("time", Column()).format != TICKS
    return bool(given.changeover_by or (given.changeover and has_times)) and not given.uses_of("changeovers")


def with_columns(draft: Draft, frame: Frame, use: TableUse) -> TableUse:
    """Returns a side table's use with the roles of its columns filled in."""
    for role, column in use.columns.items():
        if column.name != NO_COLUMN and not frame.find(column.name):
            text = f"{quoted(use.name)} has no column {quoted(column.name)}."
            answers = [Answer(each.shown, "machine_columns", f"{role}={frame.name_of(each)}") for each in frame.fields]
            draft.doubt("machine_columns", text, answers)
            return use
    propose = {"machines": _machine_table, "changeovers": _changeover_table, "days_off": _holiday_table}[use.kind]
    return use.changed(columns=propose(draft, frame, use))


def _evidence(field: Field) -> Evidence:
    return Evidence(field, range(len(field.cells)))


def _machine_table(draft: Draft, frame: Frame, use: TableUse) -> dict[str, Column]:
    fields = {role: found for role, column in use.columns.items() if (found := frame.find(column.name))}
    free = [each for each in frame.fields if each not in fields.values() and each.title not in draft.given.ignored]
    for role in (role for role in _MACHINE_WORDS if role not in use.columns):
        fitting = (each for each in free if role in _machine_roles(each.title) and _fits(role, _evidence(each)))
        if found := next(fitting, None):
            fields[role] = found
            free.remove(found)
    if "machine" not in fields and frame.fields:
        ours = draft.field("machine")
        named = set(map(caseless, ours.texts)) if ours else set()
        others = [*free, *filter(None, [fields.get("group")])] or frame.fields
        names = max(
            others, key=lambda each: (len(named.intersection(map(caseless, each.texts))), _evidence(each).holds("text"))
        )
        fields = {role: each for role, each in fields.items() if each is not names} | {"machine": names}
    columns = use.columns | {role: Column(frame.name_of(each)) for role, each in fields.items()}
    if (hours := fields.get("hours")) and _evidence(hours).holds("number"):
        is_minutes = header_of(hours.title).unit == "minutes"
        unit = "shifts" if _SHIFTS.are(fold(hours.title)) else "minutes" if is_minutes else None
        columns["hours"] = columns["hours"].changed(unit=unit)
    if speed := fields.get("speed"):
        bare = [rough_value(cell) or 0 for cell in _evidence(speed).distinct if "%" not in str(cell)]
        is_percent = bool(bare) and min(bare) >= (2 if "%" in speed.title else _LEAST_PERCENTAGE)
        columns["speed"] = columns["speed"].changed(format="percent" if is_percent else None)
    if down := fields.get("down"):
        columns["down"] = columns["down"].changed(format=_down_format(draft, down))
    return columns | {role: column for role, column in use.columns.items() if column.format or column.unit}


def _fits(role: str, column: Evidence) -> bool:
    if role == "kind":  # a type is often lathe or mill
        return any(words.are(fold(cell_text(cell))) for cell in column.distinct for words in (TOOLS, OPERATORS))
    if role == "speed":  # and not revolutions a minute
        bare = [rough_value(cell) or 0 for cell in column.distinct if "%" not in str(cell)]
        return all(each <= _FASTEST for each in bare) or all(_LEAST_PERCENTAGE <= each <= 200 for each in bare)
    return True


def _down_format(draft: Draft, field: Field) -> str | None:
    ends = [end for cell in _evidence(field).distinct for each in down_ranges(cell) for end in each]
    if dates := list(filter(looks_like_date, ends)):
        return date_order_of(draft, dates)
    days = [coded_moment(rough_value(end) or 0) for end in ends]
    is_near = draft.start and ends and all(day and abs(day.toordinal() - draft.start.toordinal()) < 730 for day in days)
    return SERIAL if is_near else draft.given.date_format


def _changeover_columns(frame: Frame) -> dict[str, Field]:
    """Returns the columns of a table of rows, or the side of a matrix, or nothing if it is neither."""
    machine = next((each for each in frame.fields if _machine_roles(each.title) & {"machine", "group"}), None)
    fields = [each for each in frame.fields if each is not machine]
    labels = {each: set(map(caseless, each.texts)) - {""} for each in fields}
    heads = set(map(caseless, frame.titles))
    found = {"machine": machine} if machine and not heads.intersection(map(caseless, machine.texts)) - {""} else {}
    side = max(frame.fields, key=lambda each: len(heads & set(map(caseless, each.texts)) - {""}), default=None)
    if side and len(heads & set(map(caseless, side.texts)) - {""}) > 1:
        return found | {"from": side}
    source, target = (
        next((each for each in fields if _changeover_roles(each.title) == {role}), None) for role in ("from", "to")
    )
    if not (source and target):
        worded = [each for each in fields if not any(map(is_value, each.cells))][:6]
        alike = next((pair for pair in combinations(worded, 2) if len(labels[pair[0]] & labels[pair[1]]) > 1), None)
        source, target = (alike[::-1] if alike[1] is source or alike[0] is target else alike) if alike else (None, None)
    others = [each for each in fields if each not in (source, target) and not header_of(each.title).says(MONEY)]
    timed = [each for each in others if {"duration", "setup"} & header_of(each.title).suggests.keys()]
    timed = timed or [each for each in others if not others[1:] or _evidence(each).fits("time")]
    if source and target and len(timed) == 1:
        return found | {"from": source, "to": target, "time": timed[0]}
    return {}


def _changeover_table(draft: Draft, frame: Frame, use: TableUse) -> dict[str, Column]:
    if use.columns:
        return use.columns
    fields = _changeover_columns(frame)
    if not fields:
        draft.doubt(
            "changeovers",
            f"{quoted(use.name)} is no changeover table. Write the header from,to,time and a row for each pair, or a "
            "matrix with the families before the change down the side and those after it along the top.",
            [Answer("Do without it", "skip_sheet", use.name)],
        )
        return {}
    columns = {role: Column(frame.name_of(each)) for role, each in fields.items()}
    side = fields["from"]
    others = [each for each in frame.fields if each not in fields.values()]
    times = [fields["time"]] if "time" in fields else matrix_columns(others, side.texts)
    cells = {cell for each in times for cell in each.cells}
    is_ticks = all(is_ticked(cell) is not None for cell in cells) and not any(map(is_value, cells))
    titles = [fields.get("time", side).title, *(row.job for row in frame.skipped), frame.table.part]
    unit = next(filter(None, (header_of(title.replace("/", " ")).unit for title in titles)), None)
    name = columns["time"].name if "time" in columns else ""
    columns["time"] = Column(name, unit, TICKS if is_ticks else None)
    before, after = (words.place_in(header_of(side.title).all_words) for words in (_FROM, _TO))
    if "to" not in fields and before is not None and after is not None and after < before:
        columns["from"] = columns["from"].changed(format=TURNED)
    if is_ticks and not draft.given.changeover:
        text = f"{quoted(use.name)} says only whether a change of family takes time."
        draft.doubt("changeover", text, other=Answer("It takes", "changeover", "…"))
    return columns


def _holiday_table(draft: Draft, frame: Frame, use: TableUse) -> dict[str, Column]:
    dated = [each for each in map(_evidence, frame.fields) if each.holds("date")][:2]
    if use.columns or not dated:
        return use.columns
    order = date_order_of(draft, [cell for each in dated for cell in each.distinct])
    return {
        role: Column(frame.name_of(each.field), format=order)
        for role, each in zip(("day", "until"), dated, strict=False)
    }
