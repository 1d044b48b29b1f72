"""The roles that a list may do without. Each is taken where its header is plain, and else left to a doubt."""

from collections.abc import Iterable

from solver.formatting import cell_text, first_few, quoted
from solver.model.values import caseless
from solver.reading.building.links import references_in
from solver.reading.cells.vocabulary import Words
from solver.reading.faults import Answer
from solver.reading.frames.frame import Field
from solver.reading.propose.draft import Claims, Draft, either
from solver.reading.propose.headers import PLAIN, WEAK, header_of
from solver.reading.roles import ROLES

_PRIORITY = Words(r"priorit\w+, prio, prioridade?, importance, urgency, urgent, rush, dringlichkeit, приоритет")
MEASURES = Words("mm, cm, inch(es)?, ft, met(er|re)s?, kgs?, g, lbs?, oz, t, tonn?e?s?, net, gross, кг")
_SIZES = Words("width, thickness, height, depth, diameter, dia, gauge, breite, dicke, höhe, largeur, épaisseur, ancho")
_RANKS = (  # of priorities in words, from the lowest
    Words("lowest, very low, low, niedrig, basse, baja, baixa, bassa, низкий, minor, no?, false"),
    Words("normal\\w*, medium, med, standard, mittel, moyenne, media, средний"),
    Words("high, hoch, haute, alta, высокий, major, y(es)?, true"),
    Words("highest, very high, urgent\\w*, rush, hot, critical, blocker, dringend, eilig, срочный"),
)
_WEIGHTS_OF_RANKS = (1, 2, 5, 10)
_MOST_PRIORITIES = 30


def propose_optional(draft: Draft, claims: Claims) -> None:
    """Gives the other roles."""
    if (
        not draft.free_fields()
        and draft.mapping.columns.keys() <= {"job", "duration", "due"}
        and not draft.mapping.changeover
    ):
        return  # the paper's problem, of which a batch may have thousands
    for role in ("setup", "after", "before", "rest", "wait", "locked", "firm", "overlap", "transfer", "tool", "item"):
        propose_plain(draft, role, claims)
    for role in ("current", "allowed", "alternative") if draft.mapping.routes else ():
        propose_plain(draft, role, claims)
    if draft.field("transfer") and not propose_quantity(draft, claims):
        numbers = [each for each in draft.free_fields() if draft.evidence(each).fits("number")]
        none = Answer("Do without the overlap", "ignore", "transfer")
        draft.doubt_between("quantity", numbers, "A transfer batch needs the order's quantity. Which is it?", none)
    _propose_release(draft, claims)
    _propose_family(draft, claims)
    _propose_done(draft, claims)
    _propose_weight(draft, claims)
    _propose_operator(draft, claims)
    _propose_ids(draft)
    for role, own in claims.items():
        for _, field in own if role not in ("item", "quantity", "unit", "alternative", "family", "job", "step") else ():
            draft.offered.setdefault(field, []).append(role)


def propose_plain(draft: Draft, role: str, claims: Claims) -> None:
    """Gives the role to its one likely column. Two are a doubt."""
    if not claims[role] or draft.mapping.says(role):
        return
    least = WEAK if draft.is_wanted(role) else PLAIN if ROLES[role].needs_plain_header else WEAK + 1
    best = max(rank for rank, _ in claims[role]) if draft.is_wanted(role) else least
    rivals = draft.rivals([claim for claim in claims[role] if claim[0] >= best])
    if len(rivals) == 1 or (rivals and role == "item"):
        draft.take(role, rivals[0])
    elif rivals:
        none = Answer("Neither", "ignore", role)
        draft.doubt_between(role, rivals, f"The {ROLES[role].label.lower()} could be {either(rivals)}.", none)


def propose_quantity(draft: Draft, claims: Claims) -> bool:
    """Gives the role to the one column of quantities, and tells whether any fits. What remains goes first."""
    if draft.mapping.says("quantity") or draft.has_doubt("quantity"):
        return bool(draft.field("quantity")) or draft.has_doubt("quantity")
    rivals = draft.rivals(claims["quantity"])
    wants_remainder = not draft.given.column("done")
    rivals = [each for each in rivals if header_of(each.title).is_remainder == wants_remainder] or rivals
    if len(rivals) == 1:
        draft.take("quantity", rivals[0])
        draft.settled.update(field for _, field in claims["quantity"])
    elif rivals:
        draft.doubt_between("quantity", rivals, f"The quantity could be {either(rivals)}.")
    return bool(rivals)


def _propose_release(draft: Draft, claims: Claims) -> None:
    """Beside calendar dates, a release that is a bare number counts something else, such as an order's call-offs."""
    dues = [due] if (due := draft.field("due")) else [field for _, field in claims["due"]]
    if any(draft.evidence(each).holds("date") for each in dues) and not draft.is_wanted("release"):
        columns = ((rank, draft.evidence(field)) for rank, field in claims["release"])
        claims["release"] = [
            (
                min(rank, WEAK)
                if each.holds("number") and not each.header.unit and max(each.figures) < 30_000
                else rank,
                each.field,
            )
            for rank, each in columns
        ]
    propose_plain(draft, "release", claims)


def _propose_family(draft: Draft, claims: Claims) -> None:
    """A family counts only where a change costs time. A mould is one, if nothing else is."""
    mapping = draft.mapping
    has_changeovers = bool(mapping.changeover or mapping.changeover_edits or mapping.uses_of("changeovers"))
    if mapping.says("family"):
        return
    plain = [claim for claim in claims["family"] if claim[0] == PLAIN]
    if mapping.changeover_by or not (has_changeovers or draft.field("setup")):
        if plain and (draft.field("setup") or not mapping.changeover_by):
            draft.take("family", plain[0][1])
        return
    if listed := _named_in_changeovers(draft):
        plain = [(PLAIN, listed)]
    tools = [*filter(None, [draft.field("tool")]), *(field for rank, field in claims["tool"] if rank == PLAIN)]
    rivals = draft.rivals(plain) or tools[:1]
    weak = [field for _, field in claims["family"] if not draft.evidence(field).is_unique]
    if not rivals and len(weak) == 1 and (has_changeovers or draft.is_wanted("family")):
        rivals = weak
    if len(rivals) == 1:
        draft.take("family", rivals[0])
    elif rivals or has_changeovers:
        others = (each for each in draft.free_fields() if draft.evidence(each).holds("text"))
        fields = rivals or weak or [each for each in others if not draft.evidence(each).is_unique]
        none = Answer("There are no families", "columns", "family=none")
        draft.doubt_between("family", fields, "Which column holds the families, between which time is lost?", none)
    else:
        draft.offered |= {field: ["family"] for field in weak}


def _named_in_changeovers(draft: Draft) -> Field | None:
    """Returns the column whose values the changeover table names."""
    if not (named := draft.texts_of("changeovers")):
        return None
    columns = (
        draft.evidence(each) for each in draft.frame.fields if not each.is_key and each is not draft.field("machine")
    )
    fitting = [each for each in columns if each.holds("text") and each.is_among(named)]
    return min(fitting, key=lambda each: len(each.distinct)).field if fitting else None


def _propose_done(draft: Draft, claims: Claims) -> None:
    """A share that is done counts, and so do pieces made where the time is worked out from pieces."""
    work = [header_of(field.title) for role in ("duration", "quantity") if (field := draft.field(role))]
    work += [header_of(field.title) for _, field in claims["quantity"] if not draft.field("duration") and not work]
    if draft.mapping.formula or any(header.is_remainder for header in work):
        draft.settled.update(field for _, field in claims["done"])
        return
    columns = [(rank, draft.evidence(field)) for rank, field in claims["done"]]
    is_by_pieces = bool(draft.field("each") or draft.field("rate"))
    claims["done"] = [
        (PLAIN if each.has("percent") or (is_by_pieces and "quantity" in each.header.suggests) else rank, each.field)
        for rank, each in columns
    ]
    propose_plain(draft, "done", claims)
    if (
        (done := draft.field("done"))
        and not draft.evidence(done).has("percent")
        and not ROLES["done"].plain.are(header_of(done.title).words)
    ):
        propose_quantity(draft, claims)


def has_sizes(draft: Draft) -> bool:
    """Tells whether the list describes its parts, so that a length or a weight may be theirs."""
    return any(header_of(title).says(_SIZES) for title in draft.frame.titles)


def _propose_weight(draft: Draft, claims: Claims) -> None:
    """A plain weight counts. A priority is a doubt until its values have weights."""
    given = draft.given
    if not given.says("weight") and claims["weight"]:
        own = [claim for claim in claims["weight"] if not header_of(claim[1].title).says(MEASURES)]
        draft.settled.update(field for claim in claims["weight"] if claim not in own for field in claim[1:])
        is_sure = draft.is_wanted("weight") or bool(given.weights)
        priorities = [claim for claim in own if header_of(claim[1].title).says(_PRIORITY)]
        plain = [claim for claim in own if claim[0] == PLAIN and not has_sizes(draft)]
        rivals = draft.rivals(
            (priorities if given.weights else plain) or priorities or (own or claims["weight"]) * is_sure
        )
        if len(rivals) > 1:
            draft.doubt_between(
                "weight", rivals, f"The weight could be {either(rivals)}.", Answer("Neither", "ignore", "weight")
            )
        elif rivals and (
            is_sure
            or len(draft.evidence(rivals[0]).distinct) > 1
            or plain
            or draft.evidence(rivals[0]).filled < len(draft.rows)
        ):
            draft.take("weight", rivals[0])
        elif rivals:
            draft.settled.add(rivals[0])
    if field := draft.field("weight"):
        _check_priorities(draft, field)


def _check_priorities(draft: Draft, field: Field) -> None:
    column, given = draft.evidence(field), draft.given
    is_ranked = column.header.says(_PRIORITY) and len(column.distinct) <= _MOST_PRIORITIES
    is_meant = not column.header.says(_PRIORITY) or given.says("weight") or draft.is_wanted("weight")
    if not given.weights and column.holds("number") and is_meant and not is_ranked:
        return
    spelt: dict[str, str] = {}
    for text in map(cell_text, column.distinct):
        spelt.setdefault(caseless(text), text)
    labels = [text for key, text in spelt.items() if key not in given.weights]
    if not labels:
        return
    answers = []
    ranks = [
        next((at for at, words in enumerate(_RANKS) if words.are(header_of(text).all_words)), None) for text in labels
    ]
    if column.holds("number") and len(column.figures) == len(labels) <= _MOST_PRIORITIES and not given.weights:
        rising = [label for _, label in sorted(zip(column.figures, labels, strict=True))]
        answers.append(
            Answer(f"{rising[0]} is the most urgent", "weights", _weighed(rising, range(len(rising), 0, -1)))
        )
        answers.append(Answer(f"{rising[-1]} is the most urgent", "weights", _weighed(rising, rising)))
    elif column.holds("number") and not given.weights:
        answers.append(Answer("Each number is a weight", "use", "weight"))
    elif None not in ranks and not given.weights:
        value = _weighed(labels, (_WEIGHTS_OF_RANKS[rank or 0] for rank in ranks))
        answers.append(Answer(value.replace(",", ", "), "weights", value))
    answers.append(Answer("Every job counts the same", "ignore", "weight"))
    text = (
        f"{field.shown} holds priorities. How many times does lateness count for "
        f"{first_few(list(map(quoted, labels)))}?"
    )
    other = Answer("These weights", "weights", _weighed(labels[:_MOST_PRIORITIES], "…" * _MOST_PRIORITIES))
    draft.doubt("weights", text, answers, other=other, values=tuple(labels[:_MOST_PRIORITIES]))


def _weighed(labels: Iterable[str], weights: Iterable[object]) -> str:
    return ",".join(f"{label}={weight}" for label, weight in zip(labels, weights, strict=False))


def _propose_operator(draft: Draft, claims: Claims) -> None:
    """An export's operator is often just who last clocked in, unless a cell offers a choice or a table lists them."""
    if draft.mapping.says("operator") or not claims["operator"]:
        return
    listed = draft.texts_of("machines")

    def is_meant(field: Field) -> bool:
        column = draft.evidence(field)
        return any("|" in cell_text(cell) for cell in column.distinct) or column.is_among(listed)

    claims["operator"] = [(PLAIN if is_meant(field) else rank, field) for rank, field in claims["operator"]]
    propose_plain(draft, "operator", claims)
    if not draft.field("operator") and not draft.has_doubt("operator") and not draft.given.ignores_others:
        fields = [field for _, field in claims["operator"]]
        text = f"Does each step need the person in {either(fields)}, who can do one step at a time?"
        draft.doubt_between("operator", fields, text, Answer("No, that is only a record", "ignore", "operator"))


def _propose_ids(draft: Draft) -> None:
    """Links may name the jobs by another column, such as a running number."""
    links = [field for role in ("after", "before") if (field := draft.field(role))]
    if not links or draft.given.says("id"):
        return
    cited = {part for field in links for text in list(set(field.texts))[:1000] for part in references_in(text)}
    job = draft.field("job")
    named = (each for each in draft.free_fields() if "job" in header_of(each.title).suggests or each.at == 0)
    best = max([*filter(None, [job]), *named], key=lambda each: len(cited.intersection(each.texts)), default=None)
    if best and best is not job and cited.intersection(best.texts):
        draft.take("id", best)
