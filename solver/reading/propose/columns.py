"""Which column has which role, and above all which hold the due dates and the work."""

import math

from solver.formatting import cell_text, first_few, quoted
from solver.reading.building.selection import filtered_rows, open_rows
from solver.reading.cells.formula import columns_in
from solver.reading.cells.numerals import rough_value
from solver.reading.cells.vocabulary import is_ticked
from solver.reading.faults import Answer
from solver.reading.frames.unfolding import PROCESS, columns_across, is_unfolded
from solver.reading.mapping import NO_COLUMN, WORK_ROLES, Filter
from solver.reading.propose import optional, statuses
from solver.reading.propose.candidate import Candidate
from solver.reading.propose.draft import Columns, Draft, either, naming, rivals_among
from solver.reading.propose.headers import PLAIN, REMAINDER, WEAK, WITHIN
from solver.reading.propose.jobs import propose_jobs
from solver.reading.propose.look_alikes import may_hold_else
from solver.reading.roles import DESCRIBING, PAST, ROLES

_MOST_OFFERED = 12
_A_FORMULA = Answer("A formula", "duration", "…")
_USUAL_LAYOUTS = ("duration weight due", "duration due weight", "job duration due", "release duration due")


def check_names(draft: Draft) -> bool:
    """Tells whether every column that was named exists, and only once. Each that does not is a doubt."""
    given, frame = draft.given, draft.frame
    headers = frame.headers_text
    for role, name in given.names.items():
        twins = [each for each in draft.columns if each.field.title == name and not each.field.is_key]
        if not (column := draft.column(role)):
            none = [Answer("No column has it", "columns", f"{role}={NO_COLUMN}")] * (role not in ("duration", "due"))
            text = f"There is no column {quoted(name)} for the role {role}. {headers}"
            draft.ask_which(role, _fitting(role, draft.columns), text, *none)
        elif column in twins and (places := [each.field.address for each in rivals_among(twins)])[1:]:
            answers = (Answer(f"That in {place}", "columns", f"{role}={place}") for place in places)
            draft.ask(role, f"Several columns are called {column}. Which is meant?", *answers)
    named = {"where": [test.column for test in given.where], "changeover": list(given.changeover_by)}
    named["duration"] = columns_in(given.formula)
    for kind, names in (("step", given.steps_across), ("machine", given.machines_across)):
        if names and not is_unfolded(frame, kind):
            lacking = [name for name in names if not columns_across(frame, [name])]
            named[f"{kind}s_across"] = lacking or [", ".join(names)]
    for option, name in ((option, name) for option, names in named.items() for name in names if not frame.find(name)):
        draft.ask("name", f"There is no column {quoted(name)}. {headers}", other=Answer("Name another", option, "…"))
    return not draft.doubts


def propose_columns(draft: Draft) -> None:
    """Gives the columns their roles, where their headers and their cells agree."""
    if draft.given.where:
        draft.keep(filtered_rows(draft.listing()))
    _make_claims(draft)
    for role in optional.OF_ROWS:
        optional.propose_plain(draft, role)
    _leave_out_summaries(draft)
    statuses.propose_statuses(draft)
    if draft.column("status") or draft.column("outline") or draft.mapping.hidden_rows:
        draft.keep(open_rows(draft.listing(), list(draft.rows)))
    if any(draft.frame.titles):
        _propose_due(draft)
        _propose_work(draft)
    else:
        _by_place(draft)
    propose_jobs(draft)
    optional.propose_optional(draft)
    statuses.check_hidden_rows(draft)


def _fitting(role: str, columns: Columns) -> list[Candidate]:
    """Returns the columns whose cells fit a role, with those that are all alike last."""
    fitting = [each for each in columns if each.fits(role) and not each.field.is_key]
    fitting.sort(key=lambda each: (len(each.distinct) < 2, role == "due" and not each.holds("date")))
    return fitting[:_MOST_OFFERED]


def _make_claims(draft: Draft) -> None:
    """Each free column claims the first role that its header suggests and its cells fit."""
    ignored = draft.named(draft.given.ignored)
    for column in draft.free():
        header, made_for = column.header, column.field.role
        if column in ignored:
            column.is_settled = True
        elif made_for:
            column.claim, column.rank = ("machine", WEAK) if made_for == PROCESS else (made_for, PLAIN)
        elif role := next((role for role in header.suggests if _may_claim(draft, role, column)), None):
            column.claim, column.rank = role, WEAK if may_hold_else(role, column) else header.suggests[role]
    draft.settle(*filter(draft.given.says, draft.given.columns))


def _may_claim(draft: Draft, role: str, column: Candidate) -> bool:
    header = column.header
    if role == "status":
        return statuses.may_be_status(column, draft)
    if role == "locked":  # it may say no where a step is free
        return any(map(column.has, ("number", "date", "length")))
    if role == "done" and header.suggests[role] < PLAIN and "status" in header.suggests and {*column.figures} <= {0, 1}:
        return False
    is_length = role == "duration" and header.words == "length" and not header.unit  # perhaps that of the part
    return column.fits(role) and not (is_length and (optional.has_sizes(draft) or header.says(optional.MEASURES)))


def _leave_out_summaries(draft: Draft) -> None:
    """A project plan without levels may tick the rows that sum up others."""
    for column in (each for each in draft.columns if each.header.words == "summary" and each.holds("tick")):
        if not draft.column("outline") and column in draft.unclaimed():
            ticks = tuple(cell_text(cell) for cell in column.distinct if is_ticked(cell))
            draft.change(where=(*draft.mapping.where, Filter(column.name, ticks, keeps=False)))
            draft.keep(filtered_rows(draft.listing()))


def _by_place(draft: Draft) -> None:
    """Without a header, two columns are the durations and the due dates, perhaps after one of names."""
    columns, count = draft.free(), len(draft.rows)
    if len(columns) == 3 and not draft.given.says("job"):
        is_counting = count > 2 and columns[0].figures == list(range(1, count + 1))
        if is_counting or columns[0].holds("text"):
            draft.take("job", columns.pop(0))
    lacking = [role for role in ("duration", "due")[draft.given.gives_work :] if not draft.mapping.says(role)]
    if len(columns) == 2 and columns[0].holds("date"):
        columns.reverse()
    if len(columns) == len(lacking):
        for role, column in zip(lacking, columns, strict=True):
            draft.take(role, column)
    elif lacking:
        layouts = (zip(each.split(), columns, strict=True) for each in _USUAL_LAYOUTS if len(columns) == 3)
        pairs = ([f"{role}={column.name}" for role, column in layout] for layout in layouts)
        answers = (Answer(", ".join(each), "columns", ",".join(each)) for each in pairs)
        text = f"It has no header, and {len(columns)} columns. Which is which?"
        draft.ask("duration", text, *answers, other=Answer("Other columns", "columns", "duration=…,due=…"))
        for column in columns:
            column.is_settled = True


def _propose_due(draft: Draft) -> None:
    if draft.given.says("due"):
        return
    rivals = rivals_among(draft.claiming("due"))
    if rivals and rivals[0].rank == WEAK:
        unknown = (each for each in draft.unclaimed() if not each.header.suggests and not each.header.says(PAST))
        rivals += [each for each in unknown if each.holds("date")]
    dated = [each for each in rivals if each.holds("date")]
    draft.choose("due", dated if len(dated) == 1 else rivals)  # beside dates, numbers are the days that are left
    if not rivals:
        _lacking(draft, "due")


def _propose_work(draft: Draft) -> None:
    """The work is a whole time, a time a piece or a rate. Several count only if no row has two of them."""
    has_quantity = bool(draft.column("quantity") if draft.given.says("quantity") else draft.claiming("quantity"))
    if draft.given.gives_work:
        draft.settle(*WORK_ROLES)
        if (named := draft.column("duration")) and named.header.says(ROLES["setup"].within):
            _check_set_up_inside(draft, named)
    elif not (ways := _ways_of_work(draft, has_quantity)):
        _lacking(draft, "duration")
    elif len({each.claim for each in ways}) == len(ways) and sum(each.filled for each in ways) <= len(draft.rows):
        for column in ways:
            draft.take(column.claim, column)
        if whole := draft.column("duration"):
            _check_whole_time(draft, whole, has_quantity)
    else:
        _ask_for_work(draft, ways)
    if ((each := draft.column("each")) or draft.column("rate")) and not optional.propose_quantity(draft):
        answers = [Answer("The time is for the whole order", "columns", f"duration={each.name}")] if each else []
        text = "The times need a quantity, and no column is known to hold one."
        draft.ask_which("quantity", _fitting("quantity", draft.unclaimed()), text, *answers)


def _ways_of_work(draft: Draft, has_quantity: bool) -> list[Candidate]:
    given = draft.given
    for column in draft.claiming("each") if not has_quantity and not given.says("duration") else ():
        if "cycle" in column.header.words or given.says("quantity"):  # then it is a job's whole time
            column.claim = "duration"
    possible = WORK_ROLES if has_quantity or not draft.claiming("duration") else ("duration",)
    roles = [role for role in possible if not given.says(role)]
    least = WITHIN if any(draft.claiming(role, WITHIN) for role in roles) else WEAK
    return [column for role in roles for column in rivals_among(draft.claiming(role, least))]


def _ask_for_work(draft: Draft, ways: list[Candidate]) -> None:
    ways.sort(key=lambda each: (not each.header.says(REMAINDER), -each.header.likeliest[1]))
    setups = [] if draft.given.says("setup") else draft.claiming("setup")
    answers = []
    for column in ways:
        column.is_settled = True
        label, option, value = naming(column.claim, column)
        if column.claim == "duration" and len(setups) == 1 and any(_is_sum(column, each, *setups) for each in ways):
            label, value = f"{label}, with the set-up", f"{value},setup={NO_COLUMN}"
        answers.append(Answer(label, option, value))
    lots = rivals_among(draft.claiming("quantity"))
    if sorted(each.claim for each in ways) == ["duration", "each"] and len(lots) == 1:
        whole, piece = sorted(ways, key=lambda each: each.claim)
        if (whole.header.unit, whole.header.per) == (piece.header.unit, piece.header.per):
            answers.append(Answer("Both count", "duration", f"[{whole.name}] + [{lots[0].name}] * [{piece.name}]"))
    if ways[2:] or not any(ROLES["duration"].within.are_in(each.header.words) for each in ways):
        answers += draft.across_answers(ways)
    draft.ask("duration", f"The time of the work could be {either(ways)}.", *answers, other=_A_FORMULA)


def _is_sum(*columns: Candidate) -> bool:
    """Tells whether the first of three columns is the sum of the others."""
    rows = list(zip(*([rough_value(cell) or 0 for cell in each.cells[:50]] for each in columns), strict=True))
    return any(row[2] for row in rows) and all(math.isclose(total, a + b, rel_tol=0.01) for total, a, b in rows)


def _check_whole_time(draft: Draft, column: Candidate, has_quantity: bool) -> None:
    """A total may hold the set-up, and a time from a table of items may be for one piece."""
    is_by_job = any(key.claim == "job" or key is draft.column("job") for key in draft.named(draft.mapping.key_names))
    if column.field.table is not draft.frame.table and has_quantity and not is_by_job and not draft.column("each"):
        piece = Answer("For one piece", "columns", f"each={column.name}")
        whole = Answer("For the whole order", "columns", f"duration={column.name}")
        draft.ask("duration", f"Is the time in {column} for one piece, or for the whole order?", piece, whole)
    elif "total" in column.header.words.split() or column.header.says(ROLES["setup"].within):
        _check_set_up_inside(draft, column)


def _check_set_up_inside(draft: Draft, column: Candidate) -> None:
    if (setups := draft.claiming("setup")) and not draft.given.says("setup"):
        yes = Answer("Yes", "columns", f"duration={column.name},setup={NO_COLUMN}")
        no = Answer("No, the set-up adds to it", "columns", f"duration={column.name},setup={setups[0].name}")
        draft.ask("duration", f"Does {column} hold the set-up time already?", yes, no)


def _lacking(draft: Draft, role: str) -> None:
    """A column that is plainly meant has the role even if its cells do not fit, so that those get their messages."""
    free = draft.unclaimed()
    fitting = _fitting(role, free)
    meant = [each for each in free if each.header.clear_roles[:1] == [role]]
    if len(meant) == 1 and not (role == "duration" and meant[0].holds("date") and fitting):
        draft.take(role, meant[0])
        return
    weeks = [each for each in fitting if role == "due" and each.header.names_a_week]
    fitting = [
        each for each in fitting if each in weeks or role in each.header.suggests or not each.header.says(DESCRIBING)
    ]
    fitting = [each for each in fitting if not each.header.says(ROLES[role].unless)]
    if role == "due":  # in a list that has dates, the due dates are among them
        answers = [naming(role, each) for each in [each for each in draft.free() if each.holds("date")] or fitting]
    else:
        answers = [naming(role, each) for each in fitting]
        answers += draft.across_answers(fitting + _fitting(role, draft.claiming("machine")))
    other = Answer("Another column" if answers else "A column", "columns", f"{role}=…")
    headers = first_few(list(map(str, draft.columns)))
    text = f"No column is known to hold the {ROLES[role].label.lower()}s. The headers are {headers}."
    draft.ask(role, text, *answers, other=_A_FORMULA if answers and role == "duration" else other)
