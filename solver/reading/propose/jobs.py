"""The columns that say whose work a row is, and where it is done: the job, the step and the machine."""

import re
from collections.abc import Hashable, Sequence

from solver.formatting import cell_text
from solver.reading.cells.vocabulary import Words, fold
from solver.reading.faults import Answer
from solver.reading.frames.frame import Field
from solver.reading.frames.unfolding import PROCESS
from solver.reading.mapping import NO_COLUMN
from solver.reading.propose.draft import Claims, Draft, either
from solver.reading.propose.evidence import Evidence
from solver.reading.propose.headers import WEAK, header_of
from solver.reading.roles import MONEY

# Headers of columns that describe an order, and do not bear on its plan.
DESCRIBING = Words(
    r"customers?, client\w*, cust, kunden?\w*, cliente, клиент, заказчик, desc\w*, notes?, comments?, remarks?, text, "
    r"bemerkung\w*, bezeichnung, region, area, city, country, address, zip, phone, mail, planner, sales\w*, buyer, "
    r"supplier, drawing, rev(ision)?, uom, currency, year, week, month, quarter, plant, site, category, po, "
    r"margin, discount, tax, revenue, profit, slack, late, overdue, age, tardiness"
)
_MACHINES = Words(
    r"(lathe|mill\w*|press\w*|saw\w*|cnc|drill\w*|grind\w*|laser|weld\w*|oven|kiln|printer|extruder|robot|turn\w*|"
    r"paint\w*|assembly|line|mach\w*|mc|m|wc|station|cell|torno|fresa\w*|prensa|säge|fräse\w*|dreh\w*)\d*"
)


def is_describing(field: Field) -> bool:
    """Tells whether a header is that of a column that only describes an order."""
    header = header_of(field.title)
    return header.says(DESCRIBING) or header.says(MONEY)


def machine_share(column: Evidence) -> float:
    """Returns the share of a column's different cells that sound like machines."""
    texts = [" ".join(re.findall(r"[^\W_]+", fold(cell_text(cell)))) for cell in column.sample]
    return sum(map(_MACHINES.are_in, texts)) / max(1, len(texts))


def propose_jobs(draft: Draft, claims: Claims) -> None:
    """Gives the three roles, and says whether rows of one job are its steps."""
    given = draft.given
    _propose_machine(draft, claims)
    steps = [] if given.says("step") else _step_rivals(draft, claims)
    step = draft.field("step") or next(iter(steps), None)
    is_joined = len(set(draft.frame.origins)) < len(draft.frame) if draft.mapping.tables[1:] or step else False
    has_machines = bool(draft.field("machine")) or draft.has_doubt("machine")
    if not given.says("job"):
        is_grouping = given.routes is not False and not is_joined and bool(step or has_machines)
        _propose_job(draft, claims, step if is_grouping else None, is_grouping)
    job = draft.field("job")
    steps = [each for each in steps if each is not job]
    is_repeated = is_joined or draft.has_doubt("job") or bool(job and not draft.evidence(job).is_unique)
    if steps and (is_repeated or has_machines):
        if steps[1:] and is_repeated:
            draft.doubt_between("step", steps, f"The steps could be numbered by {either(steps)}.")
        else:
            draft.take("step", steps[0])
    draft.settled.update(field for _, field in claims["step"] if draft.field("step") or not is_repeated)
    if given.routes is None:
        draft.change(routes=bool(draft.field("step") or has_machines or is_joined))
    if draft.field("step") and is_repeated and not has_machines:
        _need_machines(draft, claims)
    elif (
        has_machines
        and job
        and is_repeated
        and not (is_joined or step or given.says("job") or given.routes is not None)
    ):
        _check_repeated_names(draft, job, claims)


def _propose_machine(draft: Draft, claims: Claims) -> None:
    if draft.given.says("machine"):
        return
    strong = [claim for claim in claims["machine"] if claim[0] > WEAK]
    rivals = _distinct_groupings(draft, draft.rivals(strong))
    processes = [field for _, field in claims["machine"] if field.role == PROCESS]
    instance, has_own_tables = draft.field("instance"), draft.mapping.uses_of("machines", "changeovers")
    if len(rivals) > 1:
        rivals.sort(key=lambda each: -machine_share(draft.evidence(each)))
        draft.doubt_between("machine", rivals, f"The machine could be {either(rivals)}.")
    elif rivals or processes or (claims["machine"] and draft.is_wanted("machine")):
        draft.take("machine", [*rivals, *processes, *(field for _, field in claims["machine"])][0])
    elif listed := _named_in_machine_table(draft, claims):
        draft.take("machine", listed)
    elif len(claims["allowed"]) == 1 and not draft.given.says("allowed") and not draft.mapping.uses_of("machines"):
        draft.take("machine", claims["allowed"].pop()[1])
    elif instance and "machine" in header_of(instance.title).suggests and has_own_tables:
        draft.take("machine", instance)  # so that each keeps its own hours and changeovers
    if draft.field("machine") or len(rivals) > 1:
        draft.settled.update(field for _, field in claims["machine"])


def _named_in_machine_table(draft: Draft, claims: Claims) -> Field | None:
    """Returns a column that has no role by its header, if the machine table has all its names."""
    listed = draft.texts_of("machines")
    claimed = {field for role, own in claims.items() for _, field in own if role != "machine"}
    columns = (
        draft.evidence(each) for each in draft.free_fields() if each not in claimed and each not in draft.settled
    )
    return next((each.field for each in columns if listed and each.holds("text") and each.is_among(listed)), None)


def _step_rivals(draft: Draft, claims: Claims) -> list[Field]:
    """Numbers go before names, and a column that is the same throughout gives way."""
    rivals = draft.rivals(claims["step"])
    for is_better in (lambda column: len(column.distinct) > 1, lambda column: column.holds("number")):
        rivals = [each for each in rivals if is_better(draft.evidence(each))] or rivals
    return rivals


def _propose_job(draft: Draft, claims: Claims, step: Field | None, is_grouping: bool) -> None:
    """Where names only label the rows, the likeliest column will do. Where they gather steps, a choice is a doubt."""
    free = [each for each in draft.free_fields() if each not in draft.settled and each is not step]
    rivals = draft.rivals(claims["job"])
    if not rivals:
        claimed = {field for role, own in claims.items() for _, field in own if role not in ("item", "step")}
        unclaimed = [each for each in (*free, *filter(None, [step])) if each not in claimed and not is_describing(each)]
        named = (
            each for each in map(draft.evidence, sorted(unclaimed, key=draft.frame.fields.index)) if each.holds("text")
        )
        rivals = [each.field for each in named if each.is_unique and each.filled == len(draft.rows)][:1]
    is_numbered = bool(step and len(draft.evidence(step).distinct) > 1)
    # Names that never repeat may be those of operations, and names with several due dates those of customers' orders.
    is_open = all(
        (draft.evidence(each).is_unique and (is_numbered or not claims["job"])) or not _has_one_due(draft, each)
        for each in rivals
    )
    others = [each for each in free if each not in rivals and _gathers_steps(draft, each, step)] if is_open else []
    if step and is_numbered:
        rivals = [each for each in rivals + others if _has_distinct_steps(draft, each, step)] or rivals
    elif others and not step and is_grouping:
        rivals = others + rivals
    elif not step and is_grouping and any(draft.evidence(each).is_unique for each in rivals):
        rivals = [each for each in rivals if draft.evidence(each).is_unique]
    if not is_grouping:
        draft.offered |= {each: ["job"] for each in others if not rivals}
        rivals = sorted(rivals, key=lambda each: not draft.evidence(each).is_unique)[:1]
    rivals = _distinct_groupings(draft, rivals)
    is_known = not set(others).intersection(rivals)
    if len(rivals) == 1 and is_known:
        draft.take("job", rivals[0])
    elif rivals or (step and not draft.evidence(step).is_unique):
        rivals.sort(key=lambda each: draft.evidence(each).is_unique)
        none = Answer("Each row is a job of its own", "ignore", "route")
        found = f"It could be {either(rivals)}." if rivals else "None is known to."
        draft.doubt_between("job", rivals, f"Which column names the order that a step belongs to? {found}", none)
    draft.settled.update(field for _, field in claims["job"])


def _keys(draft: Draft, *fields: Field | None) -> list[Hashable]:
    return list(zip(*(draft.evidence(each).cells for each in (draft.field("instance"), *fields) if each), strict=True))


def _has_distinct_steps(draft: Draft, job: Field, step: Field) -> bool:
    """Tells whether no job would have one step twice with different due dates, as two orders of one item would."""
    return len(set(_keys(draft, job, step))) == len(set(_keys(draft, job, step, draft.field("due"))))


def _gathers_steps(draft: Draft, field: Field, step: Field | None) -> bool:
    """Its names repeat, and go with the due dates. Without steps that shows only if the due dates differ."""
    column, due = draft.evidence(field), draft.field("due")
    if is_describing(field) or set(column.header.suggests) - {"job", "item", "family"}:
        return False
    is_telling = step or (due and len(draft.evidence(due).distinct) > 1)
    return bool(is_telling) and not column.is_unique and column.fits("names") and _has_one_due(draft, field)


def _has_one_due(draft: Draft, job: Field) -> bool:
    if len(draft.evidence(job).distinct) == len(draft.rows):
        return True
    return len(set(_keys(draft, job))) == len(set(_keys(draft, job, draft.field("due"))))


def _distinct_groupings(draft: Draft, fields: Sequence[Field]) -> list[Field]:
    """Of columns that gather the rows alike, such as a code and its name, one will do."""
    kept: list[Field] = []
    for field in fields:
        counts = (
            (len(set(_keys(draft, field))), len(set(_keys(draft, other))), len(set(_keys(draft, field, other))))
            for other in kept
        )
        kept += [] if any(len(set(each)) == 1 for each in counts) else [field]
    return kept


def _need_machines(draft: Draft, claims: Claims) -> None:
    """Steps are seldom all on one machine."""
    if draft.given.says("machine") or draft.mapping.uses_of("machines") or claims["allowed"]:
        return
    free = [*draft.free_fields(), *filter(None, [draft.field("step")])]
    weak = [field for _, field in claims["machine"]]
    columns = [each for each in map(draft.evidence, free) if each.holds("text") and not each.is_unique]
    columns = [each for each in columns if each.filled > len(draft.rows) / 2 and "item" not in each.header.suggests]
    columns = [each for each in columns if machine_share(each) > 0.2 or not is_describing(each.field)]
    columns.sort(key=lambda each: (each.field not in weak, -machine_share(each)))
    fields = list(dict.fromkeys([*(each.field for each in columns), *weak]))
    if fields:
        one = Answer("All steps are done on one machine", "columns", f"machine={NO_COLUMN}")
        draft.doubt_between(
            "machine", fields, "The orders have steps, and no column is known to name their machines.", one
        )


def _check_repeated_names(draft: Draft, job: Field, claims: Claims) -> None:
    """Rows of one name may be two orders of one thing, if the name is no plain one or their due dates differ."""
    is_plain = any(field is job and rank > WEAK for rank, field in claims["job"])
    if not (is_plain and _has_one_due(draft, job)) and not draft.given.same_step and not draft.given.repeats:
        answers = (
            Answer("They are its steps, in their order", "use", "route"),
            Answer("Each row is a job of its own", "ignore", "route"),
        )
        draft.doubt("routes", f"Several rows have the same name in {job.shown}, and no column numbers steps.", answers)
