"""The roles that a list may do without. Each is taken where its header is plain, and else left to a doubt."""

from collections.abc import Iterable

from solver.formatting import cell_text
from solver.model.values import caseless
from solver.reading.building.links import references_in
from solver.reading.cells.vocabulary import Words
from solver.reading.faults import Answer, quoted_few
from solver.reading.mapping import WORK_ROLES
from solver.reading.propose.candidate import Candidate
from solver.reading.propose.draft import Draft, either, rivals_among
from solver.reading.propose.headers import PLAIN, REMAINDER, WITHIN, header_of
from solver.reading.propose.look_alikes import weaken_by_other_columns
from solver.reading.roles import PRIORITY, ROLES

OF_ROWS = ("instance", "unit", "outline")  # given first, since they bear on how the other columns are judged
MEASURES = Words("mm, cm, inch(es)?, ft, met(er|re)s?, kgs?, g, lbs?, oz, t, tonn?e?s?, net, gross, кг")

_WITH_OWN_RULES = {*OF_ROWS, *WORK_ROLES, "status", "due", "job", "step", "machine", "quantity", "crew", "family"}
_WITH_OWN_RULES |= {"done", "weight", "operator"}
_OF_ROUTES = ("current", "allowed", "alternative")
_HARMLESS = ("item", "quantity", "unit", "alternative", "family", "job", "step")  # claims that need no question
_SIZES = Words("width, thickness, height, depth, diameter, dia, gauge, breite, dicke, höhe, largeur, épaisseur, ancho")
_WEIGHTS = {  # of priorities in words
    1: Words("lowest, very low, low, niedrig, basse, baja, baixa, bassa, низкий, minor, no?, false"),
    2: Words("normal\\w*, medium, med, standard, mittel, moyenne, media, средний"),
    5: Words("high, hoch, haute, alta, высокий, major, y(es)?, true"),
    10: Words("highest, very high, urgent\\w*, rush, hot, critical, blocker, dringend, eilig, срочный"),
}
_MOST_PRIORITIES = 30


def propose_optional(draft: Draft) -> None:
    """Gives the other roles."""
    mapping = draft.mapping
    if not draft.free() and mapping.columns.keys() <= {"job", "duration", "due"} and not mapping.changeover:
        return  # the paper's problem, of which a batch may have thousands
    weaken_by_other_columns(draft)
    has_machines = mapping.routes or mapping.uses_of("machines")
    for role in ROLES:
        if role not in _WITH_OWN_RULES and (has_machines or role not in _OF_ROUTES):
            propose_plain(draft, role)
    if draft.column("transfer") and not propose_quantity(draft):
        numbers = [each for each in draft.free() if each.fits("quantity")]
        none = Answer("Do without the overlap", "ignore", "transfer")
        draft.ask_which("quantity", numbers, "A transfer batch needs the order's quantity. Which is it?", none)
    _propose_family(draft)
    _propose_done(draft)
    _propose_weight(draft)
    _propose_operator(draft)
    _propose_ids(draft)
    for column in draft.columns:
        column.offer = column.offer or ("" if column.claim in _HARMLESS else column.claim)


def propose_plain(draft: Draft, role: str) -> None:
    """Gives the role to its one likely column. Two are a doubt."""
    if (claims := draft.claiming(role)) and not draft.mapping.says(role):
        least = WITHIN if role in ("setup", "after") else PLAIN
        least = max(each.rank for each in claims) if draft.is_wanted(role) else least
        rivals = rivals_among(draft.claiming(role, least))
        draft.choose(role, rivals[:1] if role == "item" else rivals, Answer("Neither", "ignore", role))


def propose_quantity(draft: Draft) -> bool:
    """Gives the role to the one column of quantities, and tells whether any fits. What remains goes first."""
    if not draft.mapping.says("quantity") and not draft.has_doubt("quantity"):
        rivals = rivals_among(draft.claiming("quantity"))
        wants_remainder = not draft.given.column("done")
        draft.choose("quantity", [each for each in rivals if each.header.says(REMAINDER) == wants_remainder] or rivals)
    if draft.column("quantity"):
        draft.settle("quantity")
    return bool(draft.column("quantity")) or draft.has_doubt("quantity")


def _propose_family(draft: Draft) -> None:
    """A family counts only where a change costs time. A mould is one, if nothing else is."""
    mapping, plain = draft.mapping, draft.claiming("family", PLAIN)
    if mapping.says("family"):
        return
    if mapping.changeover_by or not (mapping.has_changeovers or draft.column("setup")):
        if draft.column("setup") or not mapping.changeover_by:
            draft.choose("family", plain[:1])
        return
    tools = [tool] if (tool := draft.column("tool")) else draft.claiming("tool", PLAIN)
    rivals = _named_in_changeovers(draft) or rivals_among(plain) or tools[:1]
    weak = [each for each in draft.claiming("family") if not each.is_unique]
    if not rivals and len(weak) == 1 and (mapping.has_changeovers or draft.is_wanted("family")):
        rivals = weak
    if len(rivals) == 1:
        draft.take("family", rivals[0])
    elif rivals or mapping.has_changeovers:
        columns = rivals or weak or [each for each in draft.free() if each.holds("text") and not each.is_unique]
        none = Answer("There are no families", "columns", "family=none")
        draft.ask_which("family", columns, "Which column holds the families, between which time is lost?", none)
    else:
        for column in weak:
            column.offer = "family"


def _named_in_changeovers(draft: Draft) -> list[Candidate]:
    """Returns the column whose values the changeover table names, if there is one."""
    named, machine = draft.texts_of("changeovers"), draft.column("machine")
    columns = (each for each in draft.columns if named and not each.field.is_key and each is not machine)
    fitting = (each for each in columns if each.holds("text") and each.is_among(named))
    return sorted(fitting, key=lambda each: len(each.distinct))[:1]


def _propose_done(draft: Draft) -> None:
    """A share that is done counts, and so do pieces made where the time is worked out from pieces."""
    work = [*filter(None, map(draft.column, ("duration", "quantity")))] or draft.claiming("quantity")
    if draft.mapping.formula or any(each.header.says(REMAINDER) for each in work):
        draft.settle("done")
        return
    is_by_pieces = draft.column("each") or draft.column("rate")
    for column in draft.claiming("done"):
        if column.has("percent") or (is_by_pieces and "quantity" in column.header.suggests):
            column.rank = PLAIN
    propose_plain(draft, "done")
    if (done := draft.column("done")) and not done.has("percent") and not ROLES["done"].plain.are(done.header.words):
        propose_quantity(draft)


def has_sizes(draft: Draft) -> bool:
    """Tells whether the list describes its parts, so that a length or a weight may be theirs."""
    return any(each.header.says(_SIZES) for each in draft.columns)


def _propose_weight(draft: Draft) -> None:
    """A plain weight counts. A priority is a doubt until its values have weights."""
    given = draft.given
    if (claims := draft.claiming("weight")) and not given.says("weight"):
        for column in claims:
            column.is_settled |= column.header.says(MEASURES)
        own = [each for each in claims if not each.header.says(MEASURES)]
        is_sure = draft.is_wanted("weight") or bool(given.weights)
        priorities = [each for each in own if each.header.says(PRIORITY)]
        plain = [each for each in own if each.rank == PLAIN and not has_sizes(draft)]
        rivals = rivals_among((priorities if given.weights else plain) or priorities or (own or claims) * is_sure)
        if len(rivals) == 1 and len(set(rivals[0].cells)) == 1 and rivals[0].filled and not (is_sure or plain):
            rivals[0].is_settled = True  # every job has the same priority
        else:
            draft.choose("weight", rivals, Answer("Neither", "ignore", "weight"))
    if weight := draft.column("weight"):
        _check_priorities(draft, weight)


def _check_priorities(draft: Draft, column: Candidate) -> None:
    given = draft.given
    is_meant = len(column.distinct) > _MOST_PRIORITIES and (given.says("weight") or draft.is_wanted("weight"))
    if not given.weights and column.holds("number") and (is_meant or not column.header.says(PRIORITY)):
        return
    spelt: dict[str, str] = {}
    for text in map(cell_text, column.distinct):
        spelt.setdefault(caseless(text), text)
    if labels := [text for key, text in spelt.items() if key not in given.weights]:
        text = f"{column} holds priorities. How many times does lateness count for {quoted_few(labels)}?"
        answers = [] if given.weights else _likely_weights(column, labels)
        none = Answer("Every job counts the same", "ignore", "weight")
        other = _weighing("These weights", labels, "…" * _MOST_PRIORITIES)
        draft.ask("weights", text, *answers, none, other=other, values=tuple(labels[:_MOST_PRIORITIES]))


def _likely_weights(column: Candidate, labels: list[str]) -> list[Answer]:
    if column.holds("number") and len(column.figures) == len(labels) <= _MOST_PRIORITIES:
        rising = [label for _, label in sorted(zip(column.figures, labels, strict=True))]
        lowest = _weighing(f"{rising[0]} is the most urgent", rising, range(len(rising), 0, -1))
        return [lowest, _weighing(f"{rising[-1]} is the most urgent", rising, rising)]
    if column.holds("number"):
        return [Answer("Each number is a weight", "use", "weight")]
    texts = [header_of(label).all_words for label in labels]
    weights = [weight for text in texts for weight, words in _WEIGHTS.items() if words.are(text)]
    return [_weighing("", labels, weights)] if len(weights) == len(labels) else []


def _weighing(label: str, priorities: Iterable[str], weights: Iterable[object]) -> Answer:
    pairs = [f"{priority}={weight}" for priority, weight in zip(priorities, weights, strict=False)]
    return Answer(label or ", ".join(pairs), "weights", ",".join(pairs))


def _propose_operator(draft: Draft) -> None:
    """An export's operator is often just who last clocked in, unless a cell offers a choice or a table lists them."""
    if not (claims := draft.claiming("operator")) or draft.mapping.says("operator"):
        return
    for column in claims:
        if any("|" in cell_text(cell) for cell in column.distinct) or column.is_among(draft.texts_of("machines")):
            column.rank = PLAIN
    propose_plain(draft, "operator")
    if not draft.column("operator") and not draft.has_doubt("operator") and not draft.given.ignores_others:
        text = f"Does each step need the person in {either(claims)}, who can do one step at a time?"
        draft.ask_which("operator", claims, text, Answer("No, that is only a record", "ignore", "operator"))


def _propose_ids(draft: Draft) -> None:
    """Links may name the jobs by another column, such as a running number."""
    links = [column.field for role in ("after", "before") if (column := draft.column(role))]
    if not links or draft.given.says("id"):
        return
    cited = {part for field in links for text in list(set(field.texts))[:1000] for part in references_in(text)}
    job = draft.column("job")
    named = (each for each in draft.free() if "job" in each.header.suggests or each.field.at == 0)
    best = max(filter(None, (job, *named)), key=lambda each: len(cited.intersection(each.field.texts)), default=None)
    if best and best is not job and cited.intersection(best.field.texts):
        draft.take("id", best)
