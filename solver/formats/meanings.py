"""What a header means: its role, how sure that is, and its unit."""

import functools
import re
from typing import NamedTuple

from solver.formats.roles import ROLES
from solver.formats.synonyms import FURTHER_UNIT_WORDS, FURTHER_WORDS
from solver.formats.vocabulary import NO_WORK, UNIT_OF_WORD, any_of, fold

# A probable header is taken without a warning. It ranks below a hint, which is what released versions would take.
SURE = 6
LIKELY = 5
HINTED = 4
PROBABLE = 3
FAINT = 2
LAST = 1

_PATTERNS = {
    name: [
        any_of(words) if words else None for words in (role.settling, role.alone, role.likely, role.hints, role.faint)
    ]
    for name, role in ROLES.items()
}
_FURTHER = {role: any_of(words) for role, words in FURTHER_WORDS.items()}
_FURTHER_UNITS = {word for words in FURTHER_UNIT_WORDS.values() for word in words.split()}
_TIME = any_of(
    r"times?, load, work, labou?r, effort, \w*zeit, \w*aufwand, belegung, temps, charge, tiempo, tempo, carga, "
    r"carico, время"
)
_SOMETHING_ELSE = any_of(
    r"queue\w*, wait\w*, lead, idle, slack, amount, balance, past, late, created, warte\w*, attente, espera, "
    r"ожидани\w+, "
    "blocking, successors?"
)
MONEY = any_of(
    r"costs?, price, wages?, labou?r rate, hourly, billing, burden, usd, eur, gbp, \w*kosten, \w*preis, coût, costo"
)
_PER = re.compile(r"([^\W\d_]*)\W*(?:/|\b(?:per|pro|je|par|por|an|a|в)\b)\s*([^\W\d_]+)")
_PER_PIECE = any_of("per, each, cycle, piece, pc, unit, stück, stk, pro, par, por, шт")
_PER_MANY = re.compile(
    r"(?:/|(?<![^\W_])(?:per|pro|je|par|por|на))[ _]?"
    r"(?:(10{0,2}[,. ]000|10{1,4})(?!\d)|(hundred|hundert|cento?)|thousand|tausend|mille|mil|k)(?![^\W\d_])"
)
_PER_JOB = any_of("(per|pro|par|por) (job|order|lot|batch|task|operation|auftrag|los|commande|pedido)")
_SIZES = any_of(
    "width, thickness, height, depth, diameter, dia, gauge, breite, dicke, höhe, largeur, épaisseur, ancho, ширина"
)
_MEASURES = any_of("mm, cm, inch(es)?, ft, feet, met(er|re)s?, kgs?, g, lbs?, oz, t, tonn?e?s?, net, gross, кг")
_GLUED = re.compile("est|act|prod|setup|set|run|total|rem|hours|hrs|mins|minutes|time|job|order|op|req|due|date|qty")
_TABLE_NAME = re.compile(r"^(Job(Head|Oper|Asmbl|OpDtl|Prod)|Calculated)[_.]")  # Epicor's queries put it first
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")


class Meaning(NamedTuple):
    """The role that a header suggests, how strongly it does so, and the unit of time that it names."""

    role: str | None
    strength: int
    unit: str | None
    is_further: bool = False  # it comes from the further words


@functools.lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning:
    """Returns what a header means by its words alone."""
    if len(header) > 80:
        return Meaning(None, 0, None)
    header = _TABLE_NAME.sub("", header)
    # Split camelCase, but try the unsplit form too: "DuE" is a slip of the shift key.
    readings = [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header), header]
    if "".join(parts := _GLUED.findall(header.lower())) == header.lower():  # a database's ESTPRODHOURS
        readings.append(" ".join(parts))
    meanings = (_meaning_of_folded(fold(reading)) for reading in readings)
    return max(meanings, key=lambda meaning: (bool(meaning.role) and not meaning.is_further, meaning.strength))


@functools.lru_cache(maxsize=4096)
def is_per_piece(header: str) -> bool:
    """Tells whether the header names a duration for one piece, or for a fixed number of them."""
    text = spaced(header)
    if meaning_of(header).role == "duration" and pieces_per_figure(header) > 1:
        return True
    return meaning_of(header).role == "duration" and bool(_PER_PIECE.search(text) and not _PER_JOB.search(text))


@functools.lru_cache(maxsize=4096)
def is_measure(header: str, others: tuple[str, ...]) -> bool:
    """Tells whether a length or a weight is that of the part: it is in mm or kg, or stands beside other sizes."""
    return bool(_MEASURES.search(spaced(header)) or any(_SIZES.search(spaced(other)) for other in others))


def pieces_per_figure(header: str) -> int:
    """Returns for how many pieces a time is given, such as 1,000 for "Minutes per 1000"."""
    if not (found := _PER_MANY.search(fold(header))):
        return 1
    return int(re.sub(r"\D", "", found[1])) if found[1] else 100 if found[2] else 1000


def says(header: str, words: re.Pattern[str]) -> bool:
    """Tells whether any of these words occurs in the header."""
    return bool(words.search(spaced(header)))


@functools.lru_cache(maxsize=4096)
def spaced(header: str) -> str:
    """Returns the header's words in lower case with one space between them, as "due date" for "DueDate"."""
    return " ".join(re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _TABLE_NAME.sub("", header)))))


def _meaning_of_folded(text: str) -> Meaning:
    is_money = bool(MONEY.search(text.replace("_", " ")) or re.search("[$€£]", text))
    for counted, period in _PER.findall(text.replace("_", " ")):
        if period in UNIT_OF_WORD and (len(counted) == 1 or counted not in UNIT_OF_WORD):
            role = (
                _meaning_of_words(text[: text.rindex(period)]).role
                if len(counted) != 1 or text[1:2].isalpha()
                else None
            )
            if role in (None, "rate", "quantity", "job", "unit") or is_money:
                return Meaning(None, 0, None) if is_money else Meaning("rate", SURE, UNIT_OF_WORD[period])
    meaning = _meaning_of_words(text)
    if meaning.strength < LIKELY and any({*pair} <= UNIT_OF_WORD.keys() for pair in _PER.findall(text)):
        return Meaning(None, 0, None)  # hours a day
    if is_money and (meaning.role in ("rate", "setup", "quantity") or meaning.strength == FAINT):
        return Meaning(None, 0, None)
    return meaning._replace(unit="hours") if text.strip() in ("pph", "uph") else meaning


def _meaning_of_words(text: str) -> Meaning:
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", text.replace("%", " pct ")))
    bracketed = re.findall(r"[^\W_]+", " ".join(_BRACKETS.findall(text)))
    # Outside brackets one letter is a unit only at the end, and "min duration" has none.
    unit_words = [word for place, word in enumerate(words) if word in UNIT_OF_WORD and (place or word != "min")]
    unit_words = [word for word in unit_words if len(word) > 1 or (word == words[-1] and len(words[0]) > 1)]
    if words in (["p", "h"], ["d", "h"]):
        unit_words = ["h"]
    in_brackets = [word for word in bracketed if word in UNIT_OF_WORD and (len(word) > 1 or len(bracketed) == 1)]
    if in_brackets == ["j"] and words in (["p"], ["d"]):
        in_brackets = []  # the literature's index, not the French for days
    unit = next((UNIT_OF_WORD[word] for word in in_brackets + unit_words), None)

    core = " ".join(word for word in words if word not in unit_words and not (unit and word in ("in", "en", "в")))
    meaning = _meaning_of_core(core, unit, bool(unit_words))
    if meaning.role is None and core in ("each", "min each"):  # "Hours each" stays a duration a piece
        return Meaning("each", LIKELY, unit if core == "each" else "minutes", is_further=True)
    if meaning.role is None or meaning[:2] == ("duration", FAINT):
        whole = " ".join(words)
        if role := next(
            (role for role, each in _FURTHER.items() if each.fullmatch(core) or each.fullmatch(whole)), None
        ):
            return Meaning(role, SURE if ROLES[role].decisive else LIKELY, unit, is_further=role != meaning.role)
        if unit and not meaning.role and _TIME.search(core) and not NO_WORK.search(core):
            return Meaning("duration", PROBABLE, unit, is_further=True)
    return meaning._replace(is_further=bool(meaning.role and _FURTHER_UNITS.intersection(unit_words)))


def _meaning_of_core(core: str, unit: str | None, has_unit_word: bool) -> Meaning:
    if not core:
        return Meaning("duration", HINTED, unit) if has_unit_word else Meaning(None, 0, unit)
    for role, (settling, alone, *_) in _PATTERNS.items():
        if ROLES[role].decisive and not (unit and role == "quantity"):
            if alone and alone.fullmatch(core) and not has_unit_word:
                return Meaning(role, SURE, unit)
            if settling and settling.search(core):
                return Meaning(role, SURE, unit)
    best = _best_role(core, Meaning("duration", FAINT, unit) if has_unit_word else Meaning(None, 0, unit))
    for role, (_, _, _, hints, _) in _PATTERNS.items():
        if (
            ROLES[role].decisive
            and hints
            and hints.search(core)
            and (best.role != "duration" or best.strength < LIKELY)
        ):
            return Meaning(role, HINTED, unit)
    if _SOMETHING_ELSE.search(core) and not (best.role == "due" and core.startswith("late ")):
        return Meaning(None, 0, unit)
    return Meaning("duration", HINTED, unit) if best.role == "machine" and unit else best


def _best_role(core: str, best: Meaning) -> Meaning:
    for role, (settling, alone, likely, hints, faint) in _PATTERNS.items():
        # "Total" and "Run" are durations only with a unit of time.
        is_vague = (
            role == "duration" and not best.unit and not re.search("time|zeit|stunden|tempo?s|tiempo|original", core)
        )
        tests = (
            (SURE, settling and settling.fullmatch(core)),
            (LIKELY if role == "job" else SURE, alone and alone.fullmatch(core)),
            (LIKELY, role != "job" and settling and settling.search(core)),
            (LIKELY if role == "due" else PROBABLE, likely and not is_vague and likely.fullmatch(core)),
            (HINTED, hints and hints.fullmatch(core)),
            (LAST, faint and faint.fullmatch(core)),
        )
        strength = next((strength for strength, found in tests if found), 0)
        if strength > best.strength:
            best = Meaning(role, strength, best.unit)
    return best
