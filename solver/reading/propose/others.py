"""The one doubt about columns and tables without a role that could change the plan. It rests on their cells."""

import re
from collections import Counter
from collections.abc import Iterator

from solver.formatting import cell_text, first_few, quoted
from solver.reading.building.orders import plain_spelling
from solver.reading.cells.dates import looks_like_date
from solver.reading.cells.vocabulary import Words, is_ticked
from solver.reading.faults import Answer, names_text
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Field, Frame
from solver.reading.mapping import NO_COLUMN, Column, TableUse
from solver.reading.propose.draft import Draft, across_answers
from solver.reading.propose.evidence import Evidence
from solver.reading.propose.headers import PLAIN, header_of
from solver.reading.propose.jobs import is_describing, machine_share
from solver.reading.propose.keys import matching_columns
from solver.reading.propose.side_tables import JUDGES, holds_costs
from solver.reading.propose.statuses import lies_ahead
from solver.reading.propose.tables import WORK_ROLES, find_table
from solver.reading.roles import HISTORY, ROLES

_NOT_PLANNED = Words(
    r"(max|maximum|maximale?|longest|máx\w*) (allowed )?(wait\w*|queue|delay|gap|hold\w*|lag|warte\w*|liege\w*), "
    r"lags?, "
    r"(wait\w*|queue|hold|attente|espera) (time )?(max\w*|limit), (pot|shelf) life, q time, topfzeit, "
    r"(oven|furnace|kiln|autoclave|bath|batch|load) capacity, (oven|furnace|kiln) (load|batch|charge), "
    r"max(imum)? (batch|load|machines), splits?, splitt\w+, sub lots?, losteilung, "
    r"(set up|changeover) (crew|team|operators?|staff|technician), setters?, einrichter"
)
_OUTSIDE = Words(r"out sourc\w+, out src, sub con\w*, vendor, extern\w*, fremd\w+, terceir\w+, sous trait\w+")
_OUT_OF_ORDER = Words(
    "broken( down)?, out of (order|service), under repair, defekt, außer betrieb, en panne, averiad[oa]"
)
# A time of day, or part of a date or of a range of hours or weekdays, anywhere in a cell.
_WHEN = re.compile(
    r"(?i)\d:\d\d|\d ?[ap]m\b|\d[-./]\d\d?[-./]|^\d\d?h? ?[-–] ?\d\d?h?$|\d "
    r"?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"|\b(mon?|tue|wed|thu)\w* ?([-–,]|to) ?(tue|wed|thu|fri?|sat?|sun)"
)
_FEW = 10  # different cells, in a column of kinds
_TIME = Words(r"times?, \w*zeit, temps, tiempo, tempo, время")
_ID = Words("ids?, no, nr, num, number, code, key, index, row, unnamed")
_FASTEST = 200  # per cent


def doubt_others(draft: Draft) -> None:
    """Asks about all of them at once."""
    if draft.given.ignores_others:
        return
    findings = [*_columns(draft), *_vendors(draft), *_tables(draft)]
    if draft.frame.headings:
        findings.append((f"rows like {quoted(draft.frame.headings[0])} stand between the jobs", []))
    if findings:
        none = Answer("None of this bears on the plan", "ignore", "others")
        text = f"These are not used, and could change the plan: {'; '.join(finding for finding, _ in findings)}."
        answers = [*(answer for _, own in findings for answer in own), none]
        has_past = any(header_of(title).says(HISTORY) for title in draft.frame.titles)
        formula = Answer("A formula for the time", "duration", "…") if draft.field("quantity") or has_past else None
        draft.doubt("others", text, answers, other=formula)


Finding = tuple[str, list[Answer]]


def _columns(draft: Draft) -> Iterator[Finding]:
    keys = {draft.frame.find(our) for use in draft.mapping.tables for our, _ in use.keys or ()}
    filtered = {draft.frame.find(test.column) for test in draft.given.where}
    spoken_for = draft.settled | keys | filtered
    columns = [draft.evidence(each) for each in draft.free_fields() if each not in spoken_for and not each.role]
    ticked = _ticked_side_by_side(columns)
    if answers := across_answers(draft, ticked):
        yield f"{first_few([each.shown for each in ticked])} hold ticks", answers
    for column in columns:
        field = column.field
        if (answers and field in ticked) or all(is_ticked(cell) is False for cell in column.sample):
            continue
        if found := _bearing(draft, column):
            holds, roles = found
            free = (role for role in roles if not draft.mapping.says(role) or role in ("duration", "due"))
            yield (
                f"{field.shown} {holds} ({column.examples})",
                [draft.naming(role, field) for role in dict.fromkeys(free)],
            )


def _ticked_side_by_side(columns: list[Evidence]) -> list[Field]:
    """Returns the columns of ticks, if each row has one among them and the rows differ."""
    ticks = [each for each in columns if each.sample and all(is_ticked(cell) is not None for cell in each.sample)]
    ticks = [each for each in ticks if not each.header.suggests.keys() - {"machine", "step", "job", "tool"}]
    rows = set(zip(*(each.cells for each in ticks), strict=True))
    is_plan = len(rows) > 1 and all(any(map(is_ticked, row)) for row in rows)
    return [each.field for each in ticks] if is_plan else []


def _bearing(draft: Draft, column: Evidence) -> tuple[str, list[str]] | None:
    """Returns what a column holds that could change the plan, with the roles that it may have."""
    field, header = column.field, column.header
    offered = draft.offered.get(field, [])
    if header.says(_NOT_PLANNED):
        return "asks for something that is not planned", []
    if column.holds("date"):
        is_ahead = draft.start and not draft.has_doubt("due") and lies_ahead(column, draft)
        roles = [role for role in header.suggests or ["release", "due"] if role in ("release", "due")]
        return ("has some dates after the start", roles) if is_ahead else None
    if holds_stations := _holds_the_plants_names(draft, column):
        return "names the plant's machines or steps", holds_stations
    if offered and not _numbers_lines(draft, column) and offered not in (["duration"], ["due"]):
        return f"may hold the {ROLES[offered[0]].label.lower()}", offered
    role, rank = next(iter(header.suggests.items()), ("", 0))
    is_mark = role == "release" and column.holds("tick")  # of an order that is released
    if rank == PLAIN and role in ("release", "locked", "wait", "rest", "overlap") and not is_mark:
        return "cannot be read", [role]
    if is_describing(field):
        return None
    if column.holds("percent") or ("pct" in header.all_words.split() and column.holds("number")):
        return "holds percentages", ["done", "overlap"]
    if column.holds("number", "length"):
        return _bearing_of_numbers(draft, column)
    if _looks_like_machines(draft, column):
        return "may name machines", ["machine"]
    if len(column.distinct) == 2 and not draft.mapping.says("status") and _varies_within_jobs(draft, column):
        return "may say which steps are finished", ["status"]
    return None


def _numbers_lines(draft: Draft, column: Evidence) -> bool:
    """A column of lines that stands right after one of orders numbers their lines, and names no machines."""
    before = draft.frame.fields[draft.frame.fields.index(column.field) - 1]
    return (
        column.header.words.startswith("line") and column.holds("number") and "job" in header_of(before.title).suggests
    )


def _bearing_of_numbers(draft: Draft, column: Evidence) -> tuple[str, list[str]] | None:
    header, given = column.header, draft.given
    is_named = given.formula or any(map(given.column, WORK_ROLES))
    is_time = header.unit in ("seconds", "minutes", "hours", "days") or header.says(_TIME) or column.holds("length")
    if is_time and not is_named and not draft.has_doubt("duration"):
        return "holds a second time", [] if header.says(HISTORY) else ["duration", "setup", "wait"]
    if _numbers_steps(draft, column):
        return "may number the steps", ["step"]
    if not is_named and not header.suggests and (work := draft.field("duration")):
        is_total = not _varies_within_jobs(draft, draft.evidence(work))
        if is_total and column.filled == len(draft.rows) and _varies_within_jobs(draft, column):
            return f"differs between the steps of a job, as {work.shown} does not", ["duration"]
    is_by_pieces = draft.field("each") or draft.field("rate")
    if is_by_pieces and not header.says(_ID) and not draft.has_doubt("quantity") and "job" not in header.suggests:
        return "holds numbers, and the times are worked out from quantities", ["crew"] * bool(draft.field("rate"))
    return None


def _varies_within_jobs(draft: Draft, column: Evidence) -> bool:
    job = draft.field("job")
    names = draft.evidence(job).cells if job and draft.mapping.routes else ()
    return len(set(zip(names, column.cells, strict=False))) > len(set(names))


def _numbers_steps(draft: Draft, column: Evidence) -> bool:
    """Whole numbers that differ within each job, and do not follow its rows."""
    job = draft.field("job")
    if not job or draft.field("step") or draft.evidence(job).is_unique or column.header.suggests:
        return False
    last: dict[object, float] = {}
    falls = False
    seen = set()
    for name, cell in zip(draft.evidence(job).cells, map(cell_text, column.cells), strict=True):
        if not cell.isdecimal() or len(cell) > 4 or (name, cell) in seen:
            return False
        seen.add((name, cell))
        falls = falls or int(cell) < last.get(name, 0)
        last[name] = int(cell)
    return falls or not draft.mapping.routes


def _holds_the_plants_names(draft: Draft, column: Evidence) -> list[str]:
    """Returns the roles of a column that names the machines of another, or the steps of a joined table."""
    machine, step = draft.field("machine"), draft.field("step")
    parts = {plain_spelling(part) for cell in column.sample for part in re.split(r"[|,;]", cell_text(cell))}
    if machine and column.holds("text") and column.cells != draft.evidence(machine).cells:
        known = {plain_spelling(part) for text in set(machine.texts) for part in text.split("|")}
        if len(parts & known) > len(parts) / 2:
            return ["allowed", "current"] if len(parts) > len(column.sample) or not step else ["current", "allowed"]
    is_beside = step and step.table is not column.field.table and not column.header.suggests.keys() - {"current"}
    return ["current"] if step and is_beside and parts <= set(map(plain_spelling, set(step.texts))) else []


def _looks_like_machines(draft: Draft, column: Evidence) -> bool:
    if (
        draft.mapping.says("machine")
        or draft.has_doubt("machine")
        or column.header.suggests
        or not column.holds("text")
    ):
        return False
    if (column.is_unique and len(draft.rows) > 3) or len(column.distinct) < 2:
        return False
    job = draft.field("job")
    is_numbered = not column.is_unique and all(re.fullmatch(r"\D+\d{1,3}", cell_text(cell)) for cell in column.sample)
    return is_numbered or machine_share(column) > 0.5 or bool(job and not draft.evidence(job).is_unique)


def _vendors(draft: Draft) -> Iterator[Finding]:
    """Outside work seldom queues as work on one machine does."""
    machine = draft.field("machine")
    if not machine or draft.mapping.uses_of("machines"):
        return
    columns = [
        draft.evidence(each) for each in (machine, *draft.free_fields()) if each not in draft.settled or each is machine
    ]
    counts: Counter[str] = Counter()
    for column in (each for each in columns if each.field is machine or len(each.distinct) <= _FEW):
        outside = {cell for cell in column.distinct if isinstance(cell, str) and header_of(cell).says(_OUTSIDE)}
        counts |= (
            Counter(machine.texts[row] for row in draft.rows if column.field.cells[row] in outside) if outside else {}
        )
    if names := [
        name for name, count in counts.items() if name and count > 1 and name not in draft.given.machine_edits
    ]:
        answer = Answer("It takes any number of orders at once", "unlimited", names_text(names))
        yield f"work at {first_few(list(map(quoted, names)))} may be done outside, and would queue there", [answer]


def _tables(draft: Draft) -> Iterator[Finding]:
    skipped = (find_table(draft.tables, use, draft.given) for use in draft.given.uses_of("unused"))
    said = {table.name for table in skipped if table} | draft.settled_tables
    for use in draft.mapping.uses_of("unused"):
        frame = frame_of(draft.tables, use)
        is_another_list = draft.given.uses_of("orders") and any(
            "due" in header_of(title).suggests for title in use.headers
        )
        if (
            use.name not in said
            and not is_another_list
            and not holds_costs(frame)
            and (answers := _uses_for(draft, use, frame)) is not None
        ):
            yield f"the sheet {quoted(use.name)} holds data", answers
    for use in draft.mapping.uses_of("machines"):
        frame = frame_of(draft.tables, use)
        used = {frame.find(column.name) for column in use.columns.values()}
        for field in (each for each in frame.fields if each not in used and each.title not in draft.given.ignored):
            if (roles := _machine_roles(Evidence(field, range(len(frame))), use)) is not None:
                answers = [
                    Answer(f"{field.shown} is the {role}", "machine_columns", f"{role}={frame.name_of(field)}")
                    for role in roles
                ]
                yield f"{field.shown} in the machine table", answers


def _uses_for(draft: Draft, use: TableUse, frame: Frame) -> list[Answer] | None:
    """Returns what an unused table could be for, or None if it holds only words, as a legend does."""
    pairs = matching_columns(draft.frame, frame, draft.given)
    columns = [Evidence(each, range(len(frame))) for each in frame.fields]
    if not pairs and not any(each.holds("number", "length", "date", "percent") for each in columns):
        return None
    name = quoted(use.name)
    answers = [Answer(f"{name} is a table to join", "join", use.name)] * bool(pairs)
    lists_machines = "machine" in columns[0].header.suggests and columns[0].is_unique
    if (lists_machines or any(our is draft.field("machine") for our, _ in pairs)) and not draft.mapping.uses_of(
        "machines"
    ):
        answers.insert(0, Answer(f"{name} lists the machines", "machines", use.name))
    if not pairs and any(each.holds("date") for each in columns):
        answers.append(Answer(f"{name} lists the days off", "days_off", use.name))
    return answers


def _machine_roles(column: Evidence, use: TableUse) -> list[str] | None:
    """Returns the roles that a free column of the machine table could have, or None if it is harmless."""
    is_ruled_out = any(use.columns.get(role) == Column(NO_COLUMN) for role in JUDGES["machines"](column.field.title))
    if is_ruled_out or not column.sample:
        return None
    texts = list(map(cell_text, column.sample))
    if any(header_of(text).says(_OUT_OF_ORDER) for text in texts):
        return ["down"] * ("down" not in use.columns)
    if is_describing(column.field) or column.header.says(_ID):
        return None
    if "status" in column.header.suggests or any(looks_like_date(text) or _WHEN.search(text) for text in texts):
        return [role for role in ("down", "hours", "days") if role not in use.columns]
    if not column.holds("number", "percent"):
        return None
    figures = column.figures
    fits = {"speed": 0 < min(figures) <= max(figures) <= _FASTEST, "count": all(each % 1 == 0 for each in figures)}
    fits["hours"] = column.header.unit == "hours" and max(figures) <= 24
    roles = [role for role, it_fits in fits.items() if it_fits and role not in use.columns]
    return None if "speed" in use.columns and not roles else roles
