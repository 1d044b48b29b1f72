"""What a header says by its words alone: the roles that it suggests, and its unit."""

import functools
import re
from typing import NamedTuple

from solver.reading.cells.numerals import CLOCK_FACE
from solver.reading.cells.vocabulary import Words, fold, unit_named, words_in
from solver.reading.roles import MONEY, PENALTY, ROLES

PLAIN = 3
WITHIN = 2
WEAK = 1
USUAL_UNITS = ("hours", "minutes", "days", "seconds")  # the likeliest first

_LONGEST = 80
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")
_TABLE_NAME = re.compile(r"^(Job(Head|Oper|Asmbl|OpDtl|Prod)|Calculated)[_.]")  # a query may put its table first
_GLUED = re.compile("est|act|prod|setup|set|run|total|rem|hours|hrs|mins|minutes|time|job|order|op|req|due|date|qty")
_PER = re.compile(r"([^\W\d]*) ?\b(?:per|pro|je|par|por|an|a|al|на|в) (\d[\d ]*\b|[^\W\d]+)")
_MANY = {"hundred": 100, "hundert": 100, "cent": 100, "thousand": 1000, "tausend": 1000, "mille": 1000, "mil": 1000}
_PIECE = Words("each, ea, pieces?, pcs?, units?, parts?, items?, stück, stk, pièce, pieza, unidad, peça, pezzo, шт\\w*")
_FILLER = Words("in, en, в, working, calendar")
REMAINDER = Words(
    r"remaining, remain, rem, left, to go, outstanding, open, balance, qty due, rest\w*, offen\w*, pendientes?, "
    r"residu\w+, rimanent\w+, faltante?, остат\w+"
)
WORKING = Words(r"working, work (hours|days|minutes), business, shift hours, arbeits\w+, ouvr\w+")
_TIME = Words(r"times?, durations?, \w*zeit(en)?, \w*dauer, temps, durée, tiempo, tempo, время")
_WEEK = Words(r"week, wk, kw, cw, \w*woche, semaine, semana, settimana, неделя")
_CALENDAR = Words(r"calendar, elapsed, wall clock, kalender\w*, calendaires?")


class Header(NamedTuple):
    """A header's words in lower case, without its unit and its brackets, and what they say."""

    words: str
    all_words: str
    suggests: dict[str, int]  # the rank of each role, the likeliest first
    unit: str | None = None
    per: int = 1  # pieces, of a time a piece
    clock: str | None = None  # how 1:30 is to be read

    def says(self, words: Words) -> bool:
        """Tells whether any of these words occurs in it."""
        return words.are_in(self.all_words)

    @property
    def likeliest(self) -> tuple[str, int]:
        """The role that it suggests first, with its rank."""
        return next(iter(self.suggests.items()), ("", 0))

    @property
    def clear_roles(self) -> list[str]:
        """The roles that it suggests more than weakly."""
        return [role for role, rank in self.suggests.items() if rank > WEAK]

    @property
    def speaks_of_time(self) -> bool:
        """Whether it has a unit of time, or a word for time."""
        return self.unit in USUAL_UNITS or self.says(_TIME)

    @property
    def names_a_week(self) -> bool:
        """Whether it speaks of one week, as "Due week" does and "Due (weeks)" does not."""
        return self.says(_WEEK)

    @property
    def hinted_unit(self) -> str | None:
        """The unit that a last letter may stand for, as in "duration_h". It is never taken without a question."""
        return unit_named(self.words[-1]) if re.search(r"\w\w [hdms]$", self.words) else None


@functools.lru_cache(maxsize=4096)
def header_of(title: str) -> Header:
    """Returns what a header says."""
    if not title or len(title) > _LONGEST:
        return Header("", "", {})
    title = _TABLE_NAME.sub("", title)
    # Split camelCase, but try the unsplit form too: "DuE" is a slip of the shift key.
    spellings = [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title), title]
    if "".join(parts := _GLUED.findall(title.lower())) == title.lower():  # a database's ESTPRODHOURS
        spellings.append(" ".join(parts))
    headers = map(_read, dict.fromkeys(map(fold, spellings)))
    return max(headers, key=lambda header: header.likeliest[1])


def _read(text: str) -> Header:
    clock = "mm:ss" if re.search(r"(?<![h:])\bm+:ss?\b", text) else CLOCK_FACE if re.search(r"h:mm?\b", text) else None
    text = re.sub(r"\b[hm]+:[ms:]+\b", "", text).replace("%", " pct ").replace("#", " no ")
    text = re.sub(r"[$€£]", " cost ", re.sub(r"(?<=\d)[,.](?=000)", "", text))
    everything = words_in(text.replace("/", " per "))
    words = words_in(_BRACKETS.sub(" ", text)).split()
    bracketed = words_in(" ".join(_BRACKETS.findall(text))).split()
    # One letter is a unit only in brackets, and "min" and "std" before another word mean something else.
    is_unit = [len(word) > 1 and bool(unit_named(word)) for word in words]
    if words[1:] and words[0] in ("min", "std") and words[1] not in ("per", "each", "pro", "je", "left", "remaining"):
        is_unit[0] = "/" in text
    if words in (["p"], ["d"], ["r"], ["w"]) and bracketed in (["j"], ["i"]):
        bracketed = []  # the literature's index, not the French for days
    in_brackets = [word for word in bracketed if unit_named(word) and (len(word) > 1 or word == bracketed[0])]
    named = [*in_brackets, *(word for word, it_is in zip(words, is_unit, strict=True) if it_is)]
    unit = unit_named(named[0]) if named else {"mm:ss": "minutes", CLOCK_FACE: "hours"}.get(clock or "")
    rest = [word for word, it_is in zip(words, is_unit, strict=True) if not it_is and not _FILLER.are(word)]
    header = Header(" ".join(rest if unit else words), everything, {}, unit, clock=clock)
    return _with_roles(header, names_unit=any(is_unit))


def _with_roles(header: Header, *, names_unit: bool) -> Header:
    ranks = {}
    for name, role in ROLES.items():
        is_plain = role.plain.are(header.words) and (role.holds in ("time", "moment") or not names_unit)
        rank = PLAIN if is_plain else WITHIN if role.within.are_in(header.words) else role.weak.are(header.words) * WEAK
        if rank and (is_plain or not role.unless.are_in(header.all_words)):
            ranks[name] = rank
    if "weight" in ranks and header.says(PENALTY):  # and its unit is that of the lateness
        return header._replace(unit=None, suggests={"weight": ranks["weight"]})
    if header.unit in USUAL_UNITS and not header.says(ROLES["duration"].unless):
        ranks["duration"] = max(ranks.get("duration", 0), WITHIN if names_unit or not ranks else WEAK)
    elif header.all_words in ("weeks", "wochen"):
        ranks["duration"] = WEAK
    if header.says(_CALENDAR) and "wait" in ranks:
        ranks["rest"] = ranks.pop("wait")
    if "rest" in ranks and header.says(WORKING):
        ranks["wait"] = ranks.pop("rest")
    if names_unit:
        ranks = {name: rank for name, rank in ranks.items() if ROLES[name].holds in ("time", "moment", "number")}
    ordered = sorted(ranks, key=lambda name: (-ranks[name], list(ROLES).index(name)))
    return _per_something(header._replace(suggests={name: ranks[name] for name in ordered}))


def _per_something(header: Header) -> Header:
    """A time for so many pieces is a time a piece, and anything else for a unit of time is a rate."""
    if header.words in ("pph", "uph"):
        return header._replace(unit="hours")
    is_work = header.likeliest[0] in ("", "duration", "each")
    for counted, divisor in _PER.findall(header.all_words):
        if period := unit_named(divisor):
            is_rate = not header.says(MONEY) and not (len(counted) > 1 and unit_named(counted))
            if is_rate and "due" in header.suggests:  # "Due in a week"
                continue
            is_demand = period in ("months", "quarters", "years")
            return header._replace(unit=period, suggests={"rate": WITHIN} if is_rate and not is_demand else {})
        pieces = int(divisor.replace(" ", "")[:9]) if divisor[0].isdecimal() else _MANY.get(divisor, divisor == "k")
        if is_work and (header.suggests or header.unit or header.words.startswith(("time", "zeit", "temp", "врем"))):
            if pieces or _PIECE.are(divisor):
                return header._replace(per=1000 if divisor == "k" else pieces or 1, suggests={"each": WITHIN})
            return header._replace(suggests={"duration": WITHIN} if header.suggests.keys() & {"duration"} else {})
    if is_work and header.suggests and re.search(r"\b(each|ea)\b", header.words):
        return header._replace(suggests={"each": WITHIN})
    return header
