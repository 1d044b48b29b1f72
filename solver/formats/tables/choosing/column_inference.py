"""Which columns hold the durations and the due dates. The headers have proposed; the cells confirm or refute."""

from solver.formats.cells.dates import LAST_EPOCH
from solver.formats.grid import WARNING, quoted
from solver.formats.meanings import LAST, LIKELY, MONEY, PROBABLE, is_per_piece, meaning_of, says
from solver.formats.tables.choosing.amounts import holds_setup
from solver.formats.tables.choosing.routes import varies_within_operations
from solver.formats.tables.doubts import column_option
from solver.formats.tables.headers.header import PLAIN, claims_to
from solver.formats.tables.headers.quantities import counted_columns
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import HISTORY, NO_WORK, REMAINING, WAIT, any_of
from solver.model.worktime import UNITS

_WHAT = {"duration": "duration", "due": "due date"}
_DONE_SO_FAR = any_of(r"booked, reported, logged, used, worked, elapsed, effettiv\w+, consuntiv\w+, realizad\w+")
_NO_DEADLINE = any_of(
    r"(order|ord|entry|entered|creat\w+|modif\w*|chang\w+|updat\w+|issued?|print\w*|receiv\w+|opened|last|birth)"
    r"( on| at| date| dt)?$, (date|data|dt) (ordered|entered|created|modif\w*|ordine|ordem), last, start\w*, begin\w*, "
    r"(auftrags|bestell|erfassungs|anlage|beleg)datum, erstellt, geändert, début, inicio, inizio, начал\w+, "
    r"material, matl, component\w*, purchase, po, invoice, payment, expiry, complet\w+, closed"
)
_OLD_PLAN = any_of(r"sched\w*, planned, plan, expected, forecast, projected, estimated, est, geplant\w*, previst\w+")
_NO_AMOUNT = any_of(r"id, no, nr, num, number, code, year, week, line, pos, rev, version, pct, percent, price, value")


def settle_due_dates(table: JobTable) -> None:
    """Confirms the column of due dates, moves the role to a better one, or raises a doubt."""
    if not table.is_given("due") and table.titles[table.roles["due"]] and table.rows:
        _settle(table, "due")


def settle_durations(table: JobTable) -> None:
    """Confirms the column of durations, moves the role to a better one, or raises a doubt."""
    is_headed = "duration" in table.roles and table.titles[table.roles["duration"]]
    if is_headed and not table.is_given("duration") and table.rows:
        _settle(table, "duration")


def _settle(table: JobTable, role: str) -> None:
    first = table.roles[role]
    titles = table.titles
    is_plain = meaning_of(titles[first]).strength in PLAIN
    if is_plain and not table.free_columns:
        return
    taken = {at for other, at in table.roles.items() if other != role}
    claims = claims_to(role, titles, taken | table.header.reserved)
    tied = [at for strength, at in claims if strength == claims[0][0]]
    fitting, fault = (_due_columns if role == "due" else _duration_columns)(table, first)
    may_move = table.options.corrects or tied[1:] or meaning_of(titles[first]).is_further
    if fault and may_move and not any(meaning_of(titles[at]).role == role for at in fitting):
        if role == "duration" and _count_instead(table):
            return None
        problem = f"no {role} column was recognised: {table.named(first)} {fault}."
        return table.refuse_until(role, problem, [*fitting, *([] if fitting else [first])])
    if tied[1:] and table.grid.separator == " ":  # the header's words may not be its columns
        return table.refuse_until(
            role, f"both {table.named(tied[0])} and {table.named(tied[1])} could be the {_WHAT[role]}.", tied
        )
    ranks = {at: _rank(table, role, at) for at in fitting}
    fitting.sort(key=lambda at: (ranks[at], at == first), reverse=True)
    best = table.roles[role] = fitting[0] if may_move and fitting else first
    rivals = [at for at in fitting if at != best and table.evidence.texts(at) != table.evidence.texts(best)]
    if tied[1:] and (equal := next((at for at in rivals if ranks[at] == ranks[best]), None)) is not None:
        problem = f"both {table.named(best)} and {table.named(equal)} could be the {_WHAT[role]}."
        return table.refuse_until(role, problem, [best, *rivals])
    rivals = [at for at in rivals if not _gives_way(table, role, at, best)]
    if fault and best == first:
        table.doubt_column(role, f"{table.named(first)} was taken as the {_WHAT[role]}, but {fault}.", [first, *rivals])
    elif rivals:
        text = f"The {_WHAT[role]} is {table.named(best)}, but could be {table.named(*rivals)}."
        table.doubt_column(role, text, [best, *rivals])
    elif passed := [at for _, at in claims if at != best and (at == first or meaning_of(titles[at]).strength in PLAIN)]:
        table.notes.append(
            f"{WARNING}The {_WHAT[role]} is {table.named(best)}, not {table.named(passed[0])}. If that is wrong, set "
            f"{column_option(titles, {role: passed[0]})}."
        )
    elif not is_plain:
        table.notes.append(
            f"{WARNING}{quoted(titles[first])} was taken as the {_WHAT[role]}. If that is wrong, set --columns."
        )
    return None


def _count_instead(table: JobTable) -> bool:
    others = {role: at for role, at in table.roles.items() if role != "duration"}
    counted = counted_columns(table.titles, others, table.options)
    if not counted or not table.options.takes("quantity", sure=counted.sure):
        return False
    del table.roles["duration"]
    table.roles.update(counted.columns)
    table.header.counted = counted
    return True


def _rank(table: JobTable, role: str, index: int) -> tuple[bool, bool, int]:
    title = table.titles[index]
    meaning = meaning_of(title)
    return (
        meaning.role == role,
        role == "duration" and says(title, REMAINING),
        meaning.strength * (meaning.role == role),
    )


def _gives_way(table: JobTable, role: str, rival: int, best: int) -> bool:
    title = table.titles[best]
    evidence = table.evidence
    if role == "due":
        is_old_plan = says(table.titles[rival], _OLD_PLAN) or meaning_of(table.titles[rival]).strength == LAST
        return is_old_plan and meaning_of(title).strength >= LIKELY and not says(title, _OLD_PLAN)
    if says(title, REMAINING) and not says(table.titles[rival], REMAINING):
        pairs = zip(evidence.numbers(best) or (), evidence.numbers(rival) or (), strict=False)
        return all((left or 0) <= (whole or 0) for left, whole in pairs)
    return any(
        holds_setup(table, total, part, setup)
        for setup in table.headed("setup")
        for total, part in ((best, rival), (rival, best))
    )


def _due_columns(table: JobTable, first: int) -> tuple[list[int], str]:
    """(those that cannot be ruled out, what speaks against the first)."""
    evidence = table.evidence
    is_dated = bool(table.evidence.days(first))

    def fits(index: int) -> bool:
        title = table.titles[index]
        meaning = meaning_of(table.titles[index])
        days = evidence.days(index)
        if meaning.role not in (None, "due") or says(title, HISTORY) or varies_within_operations(table, index):
            return False
        if meaning.role == "due" and not days:
            return bool(evidence.numbers(index)) and not is_dated and meaning.strength >= PROBABLE
        is_claimed = meaning.strength >= LIKELY and not says(title, any_of(r"material, matl, component\w*, payment"))
        return bool(days) and (is_claimed or not (says(title, _NO_DEADLINE) or _is_past(table, index)))

    rivals = list(filter(fits, table.free_columns))
    if rivals and not evidence.distinct(first):
        return rivals, "is empty"
    if rivals and meaning_of(table.titles[first]).strength not in PLAIN and _is_past(table, first):
        return rivals, "lies in the past"
    if rivals and varies_within_operations(table, first):
        return rivals, "differs between the rows of one operation"
    return [first, *rivals], ""


def _is_past(table: JobTable, index: int) -> bool:
    days = table.evidence.days(index)
    start = table.start_day
    return days is not None and start is not None and all(day <= start for day in days if day)


def _duration_columns(table: JobTable, first: int) -> tuple[list[int], str]:
    """As for due dates. Beside a vague header, any column of amounts could be the one."""
    titles = table.titles
    own = meaning_of(table.titles[first])
    timed = [
        at
        for at in table.free_columns
        if (meaning := meaning_of(titles[at])).role == "duration" or (meaning.unit and meaning.role in (None, "job"))
    ]
    timed = [at for at in timed if not says(titles[at], NO_WORK) and not says(titles[at], WAIT)]
    jobs = table.keys(table.evidence.rows, "job")
    is_the_jobs = "job" in table.roles and len(set(jobs)) < len(jobs) and table.evidence.is_constant_within(first, jobs)
    parts = (
        [at for at in amount_columns(table) if not table.evidence.is_constant_within(at, jobs)] if is_the_jobs else []
    )
    parts = [at for at in parts if not meaning_of(titles[at]).role and not _is_history(titles[at])]
    faults = {at: _against_duration(table, at, [first, *timed, *parts]) for at in (first, *timed)}
    if not table.evidence.numbers(first) or not any(table.evidence.numbers(first) or ()):
        faults[first] = "is empty" if not table.evidence.distinct(first) and "" in faults.values() else ""
    if any(day and day.year > LAST_EPOCH for day in table.evidence.days(first) or ()) and not faults[first]:
        faults[first] = "holds dates"
    fitting = [at for at, fault in faults.items() if not fault] or ([first] if own.strength in PLAIN else [])
    if fitting == [first] and own.strength in PLAIN and not parts and not _is_history(titles[first]):
        return fitting, ""
    if table.header.counted:
        fitting = [at for at in fitting if at == first or not is_per_piece(titles[at])]
    if faults[first] or _is_history(titles[first]) or (own.strength not in PLAIN and not own.unit):
        fitting += [at for at in amount_columns(table) if at not in faults and not meaning_of(titles[at]).role]
    return list(dict.fromkeys([*(at for at in fitting if not faults.get(at)), *parts])), faults[first]


def amount_columns(table: JobTable) -> list[int]:
    """Returns the free columns whose cells could be lengths of time."""
    return [
        at
        for at in table.free_columns
        if not _against_duration(table, at, [])
        and not table.evidence.is_code(at)
        and not any(says(table.titles[at], words) for words in (_NO_AMOUNT, MONEY, NO_WORK))
    ]


def _against_duration(table: JobTable, index: int, others: list[int]) -> str:
    evidence = table.evidence
    titles = table.titles
    title = table.titles[index]
    figures = [number for number in evidence.numbers(index) or () if number]
    if 2 * sum(number > 0 for number in figures) <= len(figures) * (not says(title, REMAINING)):
        return "holds no amounts of work"
    is_vague = meaning_of(title).strength not in PLAIN and meaning_of(title).unit not in UNITS[:4]
    if is_vague and evidence.is_part_of_date(index, len(table.titles)):
        return "is the calendar week, month or year of a date"
    if varies_within_operations(table, index):
        return "differs between the rows of one operation"
    others = [at for at in others if at != index and any(evidence.numbers(at) or ())]
    if _is_history(title) and any(meaning_of(titles[at]).role and not _is_history(titles[at]) for at in others):
        return "tells of work that is done"
    jobs, operations = (table.keys(evidence.rows, *roles) for roles in (["job"], ["job", "step", "machine"]))
    if "job" in table.roles and any(evidence.is_sum_over(index, other, jobs, operations) for other in others):
        return "is the total of a whole job"
    return ""


def _is_history(title: str) -> bool:
    return says(title, HISTORY) or says(title, _DONE_SO_FAR)
