"""Which column has which role."""

import math
from collections import defaultdict
from collections.abc import Sequence

from solver.formatting import cell_text, first_few, quoted
from solver.reading.building.selection import filtered_rows, open_rows
from solver.reading.cells.formula import Formula
from solver.reading.cells.numerals import rough_value
from solver.reading.cells.vocabulary import is_ticked
from solver.reading.faults import Answer
from solver.reading.frames.frame import Field
from solver.reading.frames.unfolding import PROCESS, columns_across, is_unfolded
from solver.reading.mapping import NO_COLUMN, Filter
from solver.reading.propose import jobs, optional
from solver.reading.propose.draft import Claims, Draft, across_answers, either
from solver.reading.propose.evidence import Evidence
from solver.reading.propose.headers import PLAIN, WEAK, WITHIN, header_of
from solver.reading.propose.statuses import check_hidden_rows, may_be_status, propose_statuses
from solver.reading.propose.tables import WORK_ROLES
from solver.reading.roles import PAST, ROLES

_MOST_OFFERED = 12


def check_names(draft: Draft) -> bool:
    """Tells whether every column that was named exists. Each that does not is a doubt."""
    given, frame = draft.given, draft.frame
    headers = f"The columns are {', '.join(each.shown for each in frame.fields[:60])}."
    count = len(draft.doubts)
    for role in (role for role in given.columns if given.column(role) and not draft.field(role)):
        none = [Answer("No column has it", "columns", f"{role}={NO_COLUMN}")] * (role not in ("duration", "due"))
        text = f"There is no column {quoted(given.columns[role].name)} for the role {role}. {headers}"
        draft.doubt_between(role, fitting(draft, role, frame.fields), text, *none)
    for role in (role for role in given.columns if draft.field(role)):
        twins = [each for each in frame.fields if each.title == given.columns[role].name and not each.is_key]
        if draft.field(role) in twins and len(rivals := draft.rivals([(PLAIN, each) for each in twins])) > 1:
            answers = [Answer(f"That in {each.address}", "columns", f"{role}={each.address}") for each in rivals]
            draft.doubt(role, f"Several columns are called {rivals[0].shown}. Which is meant?", answers)
    named = {"where": [test.column for test in given.where], "changeover": list(given.changeover_by)}
    named["duration"] = Formula(given.formula).columns if given.formula else []
    for kind, names in (("step", given.steps_across), ("machine", given.machines_across)):
        if names and not is_unfolded(frame, kind):
            named[f"{kind}s_across"] = [name for name in names if not columns_across(frame, [name])] or [
                ", ".join(names)
            ]
    for option, name in ((option, name) for option, names in named.items() for name in names if not frame.find(name)):
        draft.doubt("name", f"There is no column {quoted(name)}. {headers}", other=Answer("Name another", option, "…"))
    return len(draft.doubts) == count


def propose_columns(draft: Draft) -> None:
    """Gives the columns their roles, where their headers and their cells agree."""
    if draft.given.where:
        draft.keep(filtered_rows(draft.listing()))
    claims = _claims(draft)
    draft.settled.update(field for role in claims if draft.given.says(role) for _, field in claims[role])
    for role in ("instance", "unit", "outline"):
        optional.propose_plain(draft, role, claims)
    _leave_out_summaries(draft, claims)
    propose_statuses(draft, claims["status"], _unclaimed(draft, claims))
    if draft.field("status") or draft.field("outline") or draft.mapping.hidden_rows:
        draft.keep(open_rows(draft.listing(), list(draft.rows)))
    if not any(draft.frame.titles):
        _by_place(draft)
    else:
        _propose_due(draft, claims)
        _propose_work(draft, claims)
    jobs.propose_jobs(draft, claims)
    optional.propose_optional(draft, claims)
    check_hidden_rows(draft)


def fitting(draft: Draft, role: str, fields: Sequence[Field]) -> list[Field]:
    """Returns the columns whose cells fit a role, with those that are all alike last."""
    columns = [each for each in map(draft.evidence, fields) if each.fits(ROLES[role].holds) and not each.field.is_key]
    columns.sort(key=lambda each: (len(each.distinct) < 2, role == "due" and not each.holds("date")))
    return [each.field for each in columns[:_MOST_OFFERED]]


def _claims(draft: Draft) -> Claims:
    """Each free column claims the first role that its header suggests and its cells fit."""
    claims: Claims = defaultdict(list)
    ignored = set(map(draft.frame.find, draft.given.ignored))
    for field in draft.free_fields():
        if field in ignored:
            draft.settled.add(field)
        elif field.role:
            claims["machine" if field.role == PROCESS else field.role].append(
                (WEAK if field.role == PROCESS else PLAIN, field)
            )
        elif suggests := header_of(field.title).suggests:
            column = draft.evidence(field)
            if role := next((role for role in suggests if _fits(draft, role, column)), None):
                is_unsure = role in ("tool", "operator", "machine") and _may_be_count(column)
                claims[role].append((WEAK if is_unsure else suggests[role], field))
    return claims


def _may_be_count(column: Evidence) -> bool:
    """Whole numbers under a plural, like "Moulds", may say how many and not which."""
    is_plural = column.header.words.endswith("s") and not column.header.words.endswith("ss")
    return is_plural and column.holds("number") and all(figure == int(figure) for figure in column.figures)


def _fits(draft: Draft, role: str, column: Evidence) -> bool:
    if role == "status":
        return bool(column.sample) and may_be_status(column, draft)
    if role == "done" and column.header.suggests["done"] < PLAIN and set(column.figures) <= {0, 1}:
        return "status" not in column.header.suggests and column.fits("share")
    if role == "duration" and column.header.words == "length" and not column.header.unit:  # that of the part
        return column.fits("time") and not optional.has_sizes(draft) and not column.header.says(optional.MEASURES)
    if role == "locked":  # it may say no where a step is free
        return any(map(column.has, ("number", "date", "length")))
    return column.fits(ROLES[role].holds)


def _unclaimed(draft: Draft, claims: Claims) -> list[Field]:
    claimed = {field for own in claims.values() for _, field in own}
    return [each for each in draft.free_fields() if each not in claimed and each not in draft.settled]


def _leave_out_summaries(draft: Draft, claims: Claims) -> None:
    """A project plan without levels may tick the rows that sum up others."""
    for field in () if draft.field("outline") else _unclaimed(draft, claims):
        if header_of(field.title).words == "summary" and (column := draft.evidence(field)).holds("tick"):
            ticks = tuple(cell_text(cell) for cell in column.distinct if is_ticked(cell))
            draft.change(where=(*draft.mapping.where, Filter(draft.frame.name_of(field), ticks, keeps=False)))
            draft.keep(filtered_rows(draft.listing()))


def _by_place(draft: Draft) -> None:
    """Without a header, two columns are the durations and the due dates, perhaps after one of names."""
    fields = draft.free_fields()
    first = draft.evidence(fields[0]) if fields else None
    is_counting = first and len(draft.rows) > 2 and first.figures == list(range(1, len(draft.rows) + 1))
    if first and len(fields) == 3 and (is_counting or first.holds("text")) and not draft.given.says("job"):
        draft.take("job", fields.pop(0))
    is_timed = draft.given.formula or any(map(draft.given.column, WORK_ROLES))
    lacking = [role for role in ("duration", "due")[bool(is_timed) :] if not draft.mapping.says(role)]
    if len(fields) == 2 and draft.evidence(fields[0]).holds("date"):
        fields.reverse()
    if len(fields) == len(lacking):
        for role, field in zip(lacking, fields, strict=True):
            draft.take(role, field)
    elif lacking:
        names = [draft.frame.name_of(each) for each in fields]
        layouts = [("duration", "weight", "due"), ("duration", "due", "weight"), ("job", "duration", "due")]
        layouts += [("release", "duration", "due")]
        values = (",".join(map("=".join, zip(each, names, strict=True))) for each in layouts if len(names) == 3)
        answers = [Answer(value.replace(",", ", "), "columns", value) for value in values]
        other = Answer("Other columns", "columns", "duration=…,due=…")
        draft.settled.update(fields)
        draft.doubt("duration", f"It has no header, and {len(fields)} columns. Which is which?", answers, other=other)


def _propose_due(draft: Draft, claims: Claims) -> None:
    if draft.given.says("due"):
        return
    rivals = draft.rivals(claims["due"])
    if rivals and all(rank == WEAK for rank, _ in claims["due"]):
        unknown = (each for each in _unclaimed(draft, claims) if not header_of(each.title).suggests)
        rivals += [
            each for each in unknown if draft.evidence(each).holds("date") and not header_of(each.title).says(PAST)
        ]
    if len(dated := [each for each in rivals if draft.evidence(each).holds("date")]) == 1:
        rivals = dated  # beside dates, numbers are the days that are left
    if len(rivals) == 1:
        draft.take("due", rivals[0])
    elif rivals:
        draft.doubt_between("due", rivals, f"The due date could be {either(rivals)}.")
    else:
        _lacking(draft, "due", claims, "No column is known to hold the due dates.")


def _propose_work(draft: Draft, claims: Claims) -> None:
    """The work is a whole time, a time a piece or a rate. Several count only if no row has two of them."""
    given = draft.given
    quantity = draft.field("quantity") or (not given.says("quantity") and claims["quantity"])
    if given.formula or any(map(given.column, WORK_ROLES)):
        draft.settled.update(field for role in WORK_ROLES for _, field in claims[role])
        ways = []
        if (named := draft.field("duration")) and header_of(named.title).says(ROLES["setup"].within):
            _check_set_up_inside(draft, named, claims)
    else:
        if not quantity and not given.says("duration"):  # then a cycle is a job's whole time
            for claim in [
                each for each in claims["each"] if "cycle" in header_of(each[1].title).words or given.says("quantity")
            ]:
                claims["each"].remove(claim)
                claims["duration"].append(claim)
        roles = [
            role
            for role in WORK_ROLES
            if not given.says(role) and (quantity or role == "duration" or not claims["duration"])
        ]
        best = max((min(rank, WITHIN) for role in roles for rank, _ in claims[role]), default=0)
        ways = [
            (role, field)
            for role in roles
            for field in draft.rivals([each for each in claims[role] if each[0] >= best])
        ]
        if not ways:
            formula = Answer("A formula", "duration", "…")
            _lacking(draft, "duration", claims, "No column is known to hold the durations.", formula)
    if len(ways) == 1 or (ways and _are_exclusive(draft, ways)):
        for role, field in ways:
            draft.take(role, field)
        _check_whole_time(draft, claims, bool(quantity))
    elif ways:
        _ask_for_work(draft, ways, claims)
    if draft.field("each") or draft.field("rate"):
        _need_quantity(draft, claims)


def _are_exclusive(draft: Draft, ways: Sequence[tuple[str, Field]]) -> bool:
    is_each_once = len({role for role, _ in ways}) == len(ways)
    return is_each_once and sum(draft.evidence(field).filled for _, field in ways) <= len(draft.rows)


def _ask_for_work(draft: Draft, ways: list[tuple[str, Field]], claims: Claims) -> None:
    ways.sort(
        key=lambda way: (
            not header_of(way[1].title).is_remainder,
            -max(header_of(way[1].title).suggests.values(), default=0),
        )
    )
    answers = [draft.naming(role, field) for role, field in ways]
    for at, (role, field) in enumerate(ways if len(claims["setup"]) == 1 and not draft.given.says("setup") else ()):
        if role == "duration" and any(_is_sum(draft, field, other, claims["setup"][0][1]) for _, other in ways):
            answers[at] = Answer(
                f"{answers[at].label}, with the set-up", "columns", f"{answers[at].value},setup={NO_COLUMN}"
            )
    lots = draft.rivals(claims["quantity"])
    if sorted(role for role, _ in ways) == ["duration", "each"] and len(lots) == 1:
        whole, each, lot = (
            f"[{draft.frame.name_of(field)}]" for field in (dict(ways)["duration"], dict(ways)["each"], lots[0])
        )
        if len({header_of(field.title)[3:5] for _, field in ways}) == 1:  # the same unit, for one piece
            answers.append(Answer("Both count", "duration", f"{whole} + {lot} * {each}"))
    unnamed = [field for _, field in ways if not ROLES["duration"].within.are_in(header_of(field.title).words)]
    answers += across_answers(draft, unnamed) if len(unnamed) == len(ways) else []
    draft.settled.update(field for _, field in ways)
    text = f"The time of the work could be {either([field for _, field in ways])}."
    draft.doubt("duration", text, answers, other=Answer("A formula", "duration", "…"))


def _is_sum(draft: Draft, *fields: Field) -> bool:
    """Tells whether the first of three columns is the sum of the others."""
    rows = [[rough_value(field.cells[row]) or 0 for field in fields] for row in draft.rows[:50]]
    return any(row[2] for row in rows) and all(math.isclose(total, a + b, rel_tol=0.01) for total, a, b in rows)


def _check_whole_time(draft: Draft, claims: Claims, has_quantity: bool) -> None:
    """A total may hold the set-up, and a time from a table of items may be for one piece."""
    if not (field := draft.field("duration")):
        return
    name = draft.frame.name_of(field)
    jobs_by_name = {each for _, each in claims["job"]} | {draft.field("job")}
    keys = {draft.frame.find(our) for use in draft.mapping.tables for our, _ in use.keys or ()}
    if field.table is not draft.frame.table and has_quantity and not keys & jobs_by_name and not draft.field("each"):
        answers = (
            Answer("For one piece", "columns", f"each={name}"),
            Answer("For the whole order", "columns", f"duration={name}"),
        )
        draft.doubt("duration", f"Is the time in {field.shown} for one piece, or for the whole order?", answers)
    elif "total" in header_of(field.title).words.split() or header_of(field.title).says(ROLES["setup"].within):
        _check_set_up_inside(draft, field, claims)


def _check_set_up_inside(draft: Draft, field: Field, claims: Claims) -> None:
    if claims["setup"] and not draft.given.says("setup"):
        name, setup = draft.frame.name_of(field), draft.frame.name_of(claims["setup"][0][1])
        answers = (
            Answer("Yes", "columns", f"duration={name},setup={NO_COLUMN}"),
            Answer("No, the set-up adds to it", "columns", f"duration={name},setup={setup}"),
        )
        draft.doubt("duration", f"Does {field.shown} hold the set-up time already?", answers)


def _need_quantity(draft: Draft, claims: Claims) -> None:
    if not optional.propose_quantity(draft, claims):
        each = draft.field("each")
        whole = (
            [Answer("The time is for the whole order", "columns", f"duration={draft.frame.name_of(each)}")]
            if each
            else []
        )
        fields = fitting(draft, "quantity", _unclaimed(draft, claims))
        draft.doubt_between(
            "quantity", fields, "The times need a quantity, and no column is known to hold one.", *whole
        )


def _lacking(draft: Draft, role: str, claims: Claims, text: str, *more: Answer) -> None:
    """A column that is plainly meant has the role even if its cells do not fit, so that those get their messages."""
    free = _unclaimed(draft, claims)
    meant = [
        each
        for each in free
        if next(iter(header_of(each.title).suggests.items()), None) in ((role, PLAIN), (role, WITHIN))
    ]
    if len(meant) == 1 and not (
        role == "duration" and draft.evidence(meant[0]).holds("date") and fitting(draft, role, free)
    ):
        draft.take(role, meant[0])
        return
    headers = first_few([each.shown for each in draft.frame.fields[:5]], len(draft.frame.fields))
    fields = [each for each in fitting(draft, role, free) if not _is_ruled_out(each, role)]
    if role == "due":  # in a list that has dates, the due dates are among them
        fields = [each for each in draft.free_fields() if draft.evidence(each).holds("date")] or fields
    side_by_side = fields + fitting(draft, role, [field for _, field in claims["machine"]])
    answers = [draft.naming(role, each) for each in fields] + across_answers(draft, side_by_side * (role == "duration"))
    other = next(iter(more), Answer("Another column", "columns", f"{role}=…"))
    draft.doubt(
        role,
        f"{text} The headers are {headers}.",
        answers,
        other=other if answers else Answer("A column", "columns", f"{role}=…"),
    )


def _is_ruled_out(field: Field, role: str) -> bool:
    header = header_of(field.title)
    return (jobs.is_describing(field) and role not in header.suggests) or header.says(ROLES[role].unless)
