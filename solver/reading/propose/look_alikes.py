"""Columns whose headers suggest a role, and which may well hold something else. Their claims are only asked about."""

from solver.reading.cells.vocabulary import Words
from solver.reading.propose.candidate import Candidate
from solver.reading.propose.draft import Draft
from solver.reading.propose.headers import REMAINDER, WEAK, WITHIN
from solver.reading.roles import NUMBERING, ROLES

_COUNTING = Words("number of, no of, anzahl, nb, nombre de, numero de")
_OF_OTHER_RUNS = Words("last, previous, max(imum)?, letzte, dernier, último")
_AVAILABLE = Words(r"available, disponi\w+")
_FROM = Words("from, at, on, date, day, week, em")
_NOT_ONLY_TIMES = Words("vendor, subcontract, outside, transport, move")  # also a code or a cost
_LEVEL = Words(r"level, \w*ebene, niveau, nivel, уровень")
_MASS = Words("weight, gewicht, poids, peso, вес")
_HEAVIEST_USUAL_WEIGHT = 10


def may_hold_else(role: str, column: Candidate) -> bool:
    """Tells whether a column's own header and cells leave room for another meaning than the role."""
    header, words = column.header, column.header.words
    if role == "outline":  # a code that repeats names the project that an order is booked to
        return not header.says(_LEVEL) and not column.is_unique
    if role == "setup" and header.says(_OF_OTHER_RUNS):
        return True
    if not column.holds("number"):
        return False
    is_mark = {*column.figures} <= {0, 1} and any(column.figures)  # it may say whether
    is_other_figure = header.says(_COUNTING) or not ROLES[role].within.end(words)  # as under "Set-up sheet"
    match role:
        case "tool" | "operator" | "machine":  # "Moulds" may say how many, and "Machine load" how much
            is_count = words.endswith("s") and not words.endswith("ss") and all(map(float.is_integer, column.figures))
            is_measure = header.suggests[role] == WITHIN and is_other_figure and not NUMBERING.end(words)
            return is_count or is_measure or (is_mark and role == "tool")
        case "release":  # "Available hours" are a capacity, and "Available" may be stock
            return (is_mark and header.all_words == "ready") or (header.says(_AVAILABLE) and not header.says(_FROM))
        case "overlap":
            return is_mark and "pct" not in header.all_words
        case "setup" | "wait" | "rest" if not (header.speaks_of_time or header.hinted_unit):
            is_code = role == "setup" and is_other_figure and not header.says(REMAINDER)
            return is_code or _NOT_ONLY_TIMES.are(words) or (is_mark and words.replace(" ", "") != role)
    return False


def weaken_by_other_columns(draft: Draft) -> None:
    """Weakens the claims that the due dates or the jobs speak against."""
    dues = [due] if (due := draft.column("due")) else draft.claiming("due")
    is_dated = any(each.holds("date") for each in dues)
    for column in (each for each in draft.columns if each.claim and not draft.is_wanted(each.claim)):
        header, role = column.header, column.claim
        is_bare = is_dated and column.holds("number") and not header.unit
        largest = max(column.figures, default=0) if is_bare else 0
        match role:
            case "release" | "locked":  # a bare number may count call-offs, and a lock of 1 may be a tick
                is_doubtful = is_bare and largest <= (30_000 if role == "release" else 1)
            case "weight":  # in an export, it is mostly that of the goods
                is_doubtful = _MASS.are(header.words) and largest > _HEAVIEST_USUAL_WEIGHT
            case "rest":  # in German, the pieces that are left
                is_doubtful = header.all_words == "rest" and bool(draft.claiming("quantity"))
            case "current":  # each step may name the one that follows it
                is_doubtful = draft.varies_within_jobs(column)
            case _:
                is_doubtful = False
        if is_doubtful:
            column.rank = WEAK
