"""The one doubt about columns and tables without a role that could change the plan. It rests on their cells."""

import operator
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from solver.formatting import cell_text, first_few, quoted
from solver.reading.building.orders import plain_spelling
from solver.reading.cells.vocabulary import Words, is_ticked
from solver.reading.faults import Answer, names_text, quoted_few
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Frame
from solver.reading.mapping import TableUse
from solver.reading.propose.candidate import Candidate, candidates_in
from solver.reading.propose.draft import Draft, naming
from solver.reading.propose.headers import PLAIN, header_of
from solver.reading.propose.jobs import machine_share
from solver.reading.propose.keys import SMALL, matching_columns
from solver.reading.propose.moments import lies_ahead
from solver.reading.propose.side_tables import holds_costs, naming_in_machine_table, possible_machine_roles
from solver.reading.propose.statuses import answers_if_closing
from solver.reading.propose.tables import find_table
from solver.reading.roles import DESCRIBING, HISTORY, NUMBERING, ROLES

Finding = tuple[str, list[Answer]]
Bearing = tuple[str, list[str]] | None  # what a column holds that could change the plan, and the roles that it may have

_NOT_PLANNED = Words(
    r"(max|maximum|maximale?|longest|máx\w*) (allowed )?(wait\w*|queue|delay|gap|hold\w*|lag|warte\w*|liege\w*), "
    r"lags?, (wait\w*|queue|hold|attente|espera) (time )?(max\w*|limit), (pot|shelf) life, q time, topfzeit, "
    r"(oven|furnace|kiln|autoclave|bath|batch|load) capacity, (oven|furnace|kiln) (load|batch|charge), "
    r"max(imum)? (batch|load|machines), splits?, splitt\w+, sub lots?, losteilung, "
    r"(set up|changeover) (crew|team|operators?|staff|technician), setters?, einrichter"
)
_OUTSIDE = Words(r"out sourc\w+, out src, sub con\w*, vendor, extern\w*, fremd\w+, terceir\w+, sous trait\w+")
_FEW = 10  # different cells, in a column of kinds
_CHORES = Words("tear down, clean(ing| up)?, prep(aration)?")  # which take time without saying so


def doubt_others(draft: Draft) -> None:
    """Asks about all of them at once."""
    if draft.given.ignores_others:
        return
    findings = [*_columns(draft), *_vendors(draft), *_tables(draft), *_machine_columns(draft)]
    if draft.frame.headings:
        findings.append((f"rows like {quoted(draft.frame.headings[0])} stand between the jobs", []))
    if findings:
        text = f"These are not used, and could change the plan: {'; '.join(finding for finding, _ in findings)}."
        answers = [answer for _, own in findings for answer in own]
        has_parts = draft.column("quantity") or any(each.header.says(HISTORY) for each in draft.columns)
        formula = Answer("A formula for the time", "duration", "…") if has_parts else None
        draft.ask("others", text, *answers, Answer("None of this bears on the plan", "ignore", "others"), other=formula)


def _columns(draft: Draft) -> Iterator[Finding]:
    spoken_for = draft.named([*draft.mapping.key_names, *(test.column for test in draft.given.where)])
    columns = [each for each in draft.free() if not (each.is_settled or each.field.role or each in spoken_for)]
    ticked = _ticked_side_by_side(columns)
    if answers := draft.across_answers(ticked):
        yield f"{first_few(list(map(str, ticked)))} hold ticks", answers
        columns = [each for each in columns if each not in ticked]
    for column in columns:
        if answers := answers_if_closing(draft, column):
            yield f"{column} may mark rows that are not to be planned ({column.examples})", answers
        elif any(is_ticked(cell) is not False for cell in column.sample) and (found := _bearing(draft, column)):
            holds, roles = found
            free = (role for role in roles if not draft.mapping.says(role) or role in ("duration", "due"))
            yield f"{column} {holds} ({column.examples})", [naming(role, column) for role in free]


def _ticked_side_by_side(columns: list[Candidate]) -> list[Candidate]:
    """Returns the columns of ticks, if each row has one among them and the rows differ."""
    ticks = [each for each in columns if each.sample and all(is_ticked(cell) is not None for cell in each.sample)]
    ticks = [each for each in ticks if not each.header.suggests.keys() - {"machine", "step", "job", "tool"}]
    rows = set(zip(*(each.cells for each in ticks), strict=True))
    return ticks if len(rows) > 1 and all(any(map(is_ticked, row)) for row in rows) else []


def _bearing(draft: Draft, column: Candidate) -> Bearing:
    header = column.header
    if header.says(_NOT_PLANNED):
        return "asks for something that is not planned", []
    if column.holds("date"):
        roles = [role for role in header.suggests or ["release", "due"] if role in ("release", "due")]
        is_ahead = not draft.has_doubt("due") and lies_ahead(column, draft)
        return ("has some dates after the start", roles) if is_ahead else None
    if holds_stations := _holds_the_plants_names(draft, column):
        return "names the plant's machines or steps", holds_stations
    if _names_other_jobs(draft, column):
        return "names other jobs", ["after", "before"]
    if column.offer not in ("", "duration", "due") and not _numbers_lines(draft, column):
        return f"may hold the {ROLES[column.offer].label.lower()}", [column.offer]
    role, rank = header.likeliest
    is_mark = role == "release" and column.holds("tick")  # of an order that is released
    if rank == PLAIN and role in ("release", "locked", "wait", "rest", "overlap") and not is_mark:
        return "cannot be read", [role]
    if header.says(DESCRIBING):
        return None
    if column.holds("percent") or ("pct" in header.all_words.split() and column.holds("number")):
        return "holds percentages", ["done", "overlap"]
    if column.holds("number", "length") and (found := _bearing_of_numbers(draft, column)):
        return found
    if looks_like_machines(draft, column):
        return "may name machines", ["machine"]
    may_be_status = len(column.distinct) == 2 and draft.mapping.routes and not draft.mapping.says("status")
    if may_be_status and not column.holds("number", "length") and draft.varies_within_jobs(column):
        return "may say which steps are finished", ["status"]
    return None


def _names_other_jobs(draft: Draft, column: Candidate) -> bool:
    """Small numbers would do so by chance."""
    job = draft.column("job")
    if not job or column.filled == len(draft.rows) or column.claim:
        return False
    is_telling = column.holds("text") or min(column.figures, default=0) > SMALL
    cited = {part.strip() for text in column.texts for part in re.split("[|,;]", text)}
    is_own = any(map(operator.eq, column.cells, job.cells))
    return is_telling and not is_own and cited <= set(job.field.texts)


def _numbers_lines(draft: Draft, column: Candidate) -> bool:
    """A column of lines that stands right after one of orders numbers their lines, and names no machines."""
    before = draft.columns[draft.columns.index(column) - 1]
    return column.header.words.startswith("line") and column.holds("number") and "job" in before.header.suggests


def _bearing_of_numbers(draft: Draft, column: Candidate) -> Bearing:
    header, is_named = column.header, draft.given.gives_work
    is_time = header.speaks_of_time or _CHORES.are(header.words) or column.holds("length")
    if is_time and not is_named and not draft.has_doubt("duration"):
        return "holds a second time", [] if header.says(HISTORY) else ["duration", "setup", "wait"]
    if _numbers_steps(draft, column):
        return "may number the steps", ["step"]
    if draft.mapping.routes and not is_named and not header.suggests and (work := draft.column("duration")):
        is_total = not draft.varies_within_jobs(work)
        if is_total and column.filled == len(draft.rows) and draft.varies_within_jobs(column):
            return f"differs between the steps of a job, as {work} does not", ["duration"]
    is_by_pieces = draft.column("each") or draft.column("rate")
    if is_by_pieces and not header.says(NUMBERING) and not draft.has_doubt("quantity") and "job" not in header.suggests:
        return "holds numbers, and the times are worked out from quantities", ["crew"] * bool(draft.column("rate"))
    return None


def _numbers_steps(draft: Draft, column: Candidate) -> bool:
    """Whole numbers that differ within each job, and do not follow its rows."""
    job = draft.column("job")
    if not job or draft.column("step") or job.is_unique or column.header.suggests:
        return False
    numbers: dict[object, list[int]] = defaultdict(list)
    for name, text in zip(job.cells, map(cell_text, column.cells), strict=True):
        if not text.isdecimal() or len(text) > 4 or int(text) in numbers[name]:
            return False
        numbers[name].append(int(text))
    return not draft.mapping.routes or any(own != sorted(own) for own in numbers.values())


def _holds_the_plants_names(draft: Draft, column: Candidate) -> list[str]:
    """Returns the roles of a column that names the machines of another, or the steps of a joined table."""
    machine, step = draft.column("machine"), draft.column("step")
    parts = {plain_spelling(part) for text in column.texts for part in re.split(r"[|,;]", text)}
    if machine and column.holds("text") and column.cells != machine.cells:
        known = {plain_spelling(part) for text in set(machine.field.texts) for part in text.split("|")}
        if len(parts & known) > len(parts) / 2:
            return ["allowed", "current"] if len(parts) > len(column.sample) or not step else ["current", "allowed"]
    if not step or step.field.table is column.field.table or column.header.suggests.keys() - {"current"}:
        return []
    return ["current"] * (parts <= set(map(plain_spelling, set(step.field.texts))))


def looks_like_machines(draft: Draft, column: Candidate) -> bool:
    """Tells whether a column without a known header may name the machines, which no other does."""
    suggests = column.header.suggests
    is_unknown = (not suggests or "machine" in suggests) and not column.header.says(DESCRIBING)
    is_open = is_unknown and not draft.mapping.says("machine") and not draft.has_doubt("machine")
    if is_open and _is_a_foreign_grouping(draft, column):
        return True
    if not (is_open and column.holds("text") and column.distinct[1:]) or (column.is_unique and len(draft.rows) > 3):
        return False
    job = draft.column("job")
    is_numbered = not column.is_unique and all(re.fullmatch(r"\D+\d{1,3}", text) for text in column.texts)
    return bool(suggests) or is_numbered or machine_share(column) > 0.5 or bool(job and not job.is_unique)


def _is_a_foreign_grouping(draft: Draft, column: Candidate) -> bool:
    """Where most headers say nothing to us, any few names or whole numbers that repeat may be those of machines."""
    headers = [each.header for each in draft.columns if each.field.title]
    known = sum(bool(each.suggests) or each.says(DESCRIBING) for each in headers)
    is_code = column.holds("number") and all(map(float.is_integer, column.figures))
    is_name = column.holds("text") or (is_code and not draft.has_doubt("duration", "due"))
    is_few = 1 < len(column.distinct) <= _FEW and not column.is_unique
    return 2 * known <= len(headers) > 0 and is_name and is_few and None in map(is_ticked, column.distinct)


def _vendors(draft: Draft) -> Iterator[Finding]:
    """Outside work seldom queues as work on one machine does."""
    if not (machine := draft.column("machine")) or draft.mapping.uses_of("machines"):
        return
    counts: Counter[str] = Counter()
    for column in (machine, *(each for each in draft.free() if not each.is_settled and len(each.distinct) <= _FEW)):
        if outside := {cell for cell in column.distinct if isinstance(cell, str) and header_of(cell).says(_OUTSIDE)}:
            counts |= Counter(machine.field.texts[row] for row in draft.rows if column.field.cells[row] in outside)
    edited = draft.given.machine_edits
    if names := [name for name, count in counts.items() if name and count > 1 and name not in edited]:
        answer = Answer("It takes any number of orders at once", "unlimited", names_text(names))
        yield f"work at {quoted_few(names)} may be done outside, and would queue there", [answer]


def _tables(draft: Draft) -> Iterator[Finding]:
    said = [find_table(draft.tables, use, draft.given) for use in draft.given.uses_of("unused")]
    for use in (use for use in draft.mapping.uses_of("unused") if not use.columns):  # or it was overruled
        frame = frame_of(draft.tables, use)
        is_list = draft.given.uses_of("orders") and any("due" in header_of(title).suggests for title in use.headers)
        if frame.table in said or is_list or holds_costs(frame):
            continue
        if (answers := _uses_for(draft, use, frame)) is not None:
            yield f"the sheet {quoted(use.name)} holds data", answers


def _uses_for(draft: Draft, use: TableUse, frame: Frame) -> list[Answer] | None:
    """Returns what an unused table could be for, or None if it holds only words, as a legend does."""
    keys = [our for our, _ in matching_columns(draft.frame, frame, draft.given)]
    columns, machine, name = candidates_in(frame), draft.column("machine"), quoted(use.name)
    if not keys and not any(each.holds("number", "length", "date", "percent") for each in columns):
        return None
    answers = [Answer(f"{name} holds the orders", "sheet", use.name)] * draft.has_doubt("due")
    lists_machines = "machine" in columns[0].header.suggests and columns[0].is_unique
    if (lists_machines or (machine and machine.field in keys)) and not draft.mapping.uses_of("machines"):
        answers.append(Answer(f"{name} lists the machines", "machines", use.name))
    if keys:
        answers.append(Answer(f"{name} is a table to join", "join", use.name))
    elif any(each.holds("date") for each in columns):
        answers.append(Answer(f"{name} lists the days off", "days_off", use.name))
    return answers


def _machine_columns(draft: Draft) -> Iterator[Finding]:
    for use in draft.mapping.uses_of("machines"):
        frame = frame_of(draft.tables, use)
        used = {frame.find(column.name) for column in use.columns.values()}
        for column in candidates_in(frame):
            is_free = column.field not in used and column.field.title not in draft.given.ignored
            if is_free and (roles := possible_machine_roles(column, use)) is not None:
                yield f"{column} in the machine table", [naming_in_machine_table(role, column) for role in roles]
