"""The columns that say whose work a row is, and where it is done: the job, the step and the machine."""

from solver.reading.cells.vocabulary import Words, fold, words_in
from solver.reading.faults import Answer
from solver.reading.frames.unfolding import PROCESS
from solver.reading.mapping import NO_COLUMN
from solver.reading.propose.candidate import Candidate
from solver.reading.propose.draft import Columns, Draft, either, rivals_among
from solver.reading.propose.headers import WITHIN
from solver.reading.roles import DESCRIBING

_MACHINES = Words(
    r"(lathe|mill\w*|press\w*|saw\w*|cnc|drill\w*|grind\w*|laser|weld\w*|oven|kiln|printer|extruder|robot|turn\w*|"
    r"paint\w*|assembly|line|mach\w*|mc|m|wc|station|cell|torno|fresa\w*|prensa|säge|fräse\w*|dreh\w*)\d*"
)
_NO_ROUTES = Answer("Each row is a job of its own", "ignore", "route")


def machine_share(column: Candidate) -> float:
    """Returns the share of a column's different cells that sound like machines."""
    return sum(_MACHINES.are_in(words_in(fold(text))) for text in column.texts) / max(1, len(column.sample))


def propose_jobs(draft: Draft) -> None:
    """Gives the three roles, and says whether rows of one job are its steps."""
    given = draft.given
    if not given.says("machine"):
        _propose_machine(draft)
    steps = [] if given.says("step") else rivals_among(draft.claiming("step"))
    steps = [each for each in steps if each.distinct[1:]] or steps  # one that is the same throughout gives way
    steps = [each for each in steps if each.holds("number")] or steps  # and numbers go before names
    step = draft.column("step") or next(iter(steps), None)
    is_joined = bool(draft.mapping.tables[1:] or step) and len(set(draft.frame.origins)) < len(draft.frame)
    has_machines = bool(draft.column("machine")) or draft.has_doubt("machine")
    if not given.says("job"):
        is_grouping = given.routes is not False and not is_joined and bool(step or has_machines)
        _propose_job(draft, step if is_grouping else None, is_grouping)
    job = draft.column("job")
    is_repeated = is_joined or draft.has_doubt("job") or bool(job and not job.is_unique)
    if is_repeated or has_machines:
        steps = [each for each in steps if each is not job]
        draft.choose("step", steps if is_repeated else steps[:1])
    if draft.column("step") or not is_repeated:
        draft.settle("step")
    if given.routes is None:
        draft.change(routes=bool(draft.column("step") or has_machines or is_joined))
    if draft.column("step") and is_repeated and not has_machines:
        _need_machines(draft)
    elif job and is_repeated and has_machines and not (is_joined or step or given.says("job")):
        _check_repeated_names(draft, job)


def _propose_machine(draft: Draft) -> None:
    claims, allowed = draft.claiming("machine"), draft.claiming("allowed")
    rivals = _distinct_groupings(draft, rivals_among(draft.claiming("machine", WITHIN)))
    rivals.sort(key=lambda each: -machine_share(each))
    lesser = [each for each in claims if each.field.role == PROCESS] + claims * draft.is_wanted("machine")
    if listed := draft.texts_of("machines"):  # a column without a role by its header, if the table has all its names
        free = (each for each in draft.free() if each.claim in ("", "machine") and not each.is_settled)
        lesser += [each for each in free if each.holds("text") and each.is_among(listed)]
    if not (rivals or lesser or draft.given.says("allowed") or draft.mapping.uses_of("machines")) and len(allowed) == 1:
        allowed[0].claim = "machine"
        lesser = allowed
    instance = draft.column("instance")
    if instance and "machine" in instance.header.suggests and draft.mapping.uses_of("machines", "changeovers"):
        lesser.append(instance)  # so that each keeps its own hours and changeovers
    draft.choose("machine", rivals or lesser[:1])
    if rivals or lesser:
        draft.settle("machine")


def _propose_job(draft: Draft, step: Candidate | None, is_grouping: bool) -> None:
    """Where names only label the rows, the likeliest column will do. Where they gather steps, a choice is a doubt."""
    claims = draft.claiming("job")
    free = [each for each in draft.free() if not each.is_settled and each is not step]
    if not (rivals := rivals_among(claims)):
        unclaimed = (each for each in draft.columns if each in (*free, step) and each.claim in ("", "item", "step"))
        named = (each for each in unclaimed if each.holds("text") and not each.header.says(DESCRIBING))
        rivals = [each for each in named if len(each.distinct) == len(draft.rows)][:1]
    is_numbered = bool(step and step.distinct[1:])
    # Names that never repeat may be those of operations, and names with several due dates those of customers' orders.
    is_open = all((each.is_unique and (is_numbered or not claims)) or not _has_one_due(draft, each) for each in rivals)
    others = [each for each in free if each not in rivals and _gathers_steps(draft, each, step)] if is_open else []
    if not is_grouping:
        for column in () if rivals else others:
            column.offer = "job"
        rivals = sorted(rivals, key=lambda each: not each.is_unique)[:1]
    elif step and is_numbered:  # two orders of one item would have one step twice, with different due dates
        rivals = [each for each in rivals + others if _has_one_due(draft, each, step)] or rivals
    elif not step:
        rivals = others + rivals if others else [each for each in rivals if each.is_unique] or rivals
    rivals = _distinct_groupings(draft, rivals)
    if len(rivals) == 1 and rivals[0] not in others:
        draft.take("job", rivals[0])
    elif rivals or (step and not step.is_unique):
        rivals.sort(key=lambda each: each.is_unique)
        found = f"It could be {either(rivals)}." if rivals else "None is known to."
        draft.ask_which("job", rivals, f"Which column names the order that a step belongs to? {found}", _NO_ROUTES)
    draft.settle("job")


def _groups(draft: Draft, *columns: Candidate | None) -> int:
    """Counts the groups of rows that agree in these columns."""
    return len(set(zip(*(each.cells for each in (draft.column("instance"), *columns) if each), strict=True)))


def _has_one_due(draft: Draft, *keys: Candidate) -> bool:
    """Tells whether rows that agree in these columns also agree in their due dates."""
    never_repeats = len(keys[0].distinct) == len(draft.rows)
    return never_repeats or _groups(draft, *keys) == _groups(draft, *keys, draft.column("due"))


def _gathers_steps(draft: Draft, column: Candidate, step: Candidate | None) -> bool:
    """Its names repeat, and go with the due dates. Without steps that shows only if the due dates differ."""
    if column.header.says(DESCRIBING) or set(column.header.suggests) - {"job", "item", "family"}:
        return False
    is_telling = step or ((due := draft.column("due")) and due.distinct[1:])
    return bool(is_telling) and not column.is_unique and column.fits("job") and _has_one_due(draft, column)


def _distinct_groupings(draft: Draft, columns: Columns) -> list[Candidate]:
    """Of columns that gather the rows alike, such as a code and its name, one will do."""
    kept: list[Candidate] = []
    for column in columns:
        if not any(_groups(draft, column) == _groups(draft, each) == _groups(draft, column, each) for each in kept):
            kept.append(column)
    return kept


def _need_machines(draft: Draft) -> None:
    """Steps are seldom all on one machine."""
    if draft.given.says("machine") or draft.mapping.uses_of("machines") or draft.claiming("allowed"):
        return
    columns = [each for each in (*draft.free(), draft.column("step")) if each and each.holds("text")]
    columns = [each for each in columns if not each.is_unique and each.filled > len(draft.rows) / 2]
    columns = [each for each in columns if machine_share(each) > 0.2 or not each.header.says(DESCRIBING)]
    columns = [each for each in columns if "item" not in each.header.suggests]
    columns.sort(key=lambda each: (each.claim != "machine", -machine_share(each)))
    if columns := list(dict.fromkeys(columns + draft.claiming("machine"))):
        text = "The orders have steps, and no column is known to name their machines."
        one = Answer("All steps are done on one machine", "columns", f"machine={NO_COLUMN}")
        draft.ask_which("machine", columns, text, one)


def _check_repeated_names(draft: Draft, job: Candidate) -> None:
    """Rows of one name may be two orders of one thing, if the name is no plain one or their due dates differ."""
    is_said = draft.given.routes is not None or draft.given.same_step or draft.given.repeats
    if not is_said and not (job in draft.claiming("job", WITHIN) and _has_one_due(draft, job)):
        text = f"Several rows have the same name in {job}, and no column numbers steps."
        draft.ask("routes", text, Answer("They are its steps, in their order", "use", "route"), _NO_ROUTES)
