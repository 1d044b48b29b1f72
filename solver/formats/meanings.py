"""What a header means: its role, how sure that is, and its unit."""

import functools
import re
from typing import NamedTuple

from solver.formats.roles import ROLES
from solver.formats.vocabulary import UNIT_OF_WORD, any_of, fold

SURE, LIKELY, HINTED, FAINT = 4, 3, 2, 1

_PATTERNS = {
    name: [any_of(words) if words else None for words in (role.settling, role.alone, role.hints)]
    for name, role in ROLES.items()
}
_SOMETHING_ELSE = any_of(
    r"queue\w*, wait\w*, lead, idle, slack, amount, balance, past, late, created, warte\w*, attente, espera, ожидани\w+"
)
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")


class Meaning(NamedTuple):
    role: str | None
    strength: int
    unit: str | None


@functools.lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning:
    if len(header) > 80:
        return Meaning(None, 0, None)
    # Split camelCase, but try the unsplit form too: "DuE" is a slip of the shift key.
    readings = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header), header)
    return max((_meaning_of_folded(fold(reading)) for reading in readings), key=lambda meaning: meaning.strength)


def _meaning_of_folded(text: str) -> Meaning:
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", text))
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
    if _SOMETHING_ELSE.search(core):
        return Meaning(None, 0, unit)
    if not core:
        return Meaning("duration", HINTED, unit) if unit_words else Meaning(None, 0, unit)
    best = Meaning("duration", FAINT, unit) if unit_words else Meaning(None, 0, unit)
    for role, (settling, alone, hints) in _PATTERNS.items():
        if ROLES[role].decisive and settling and settling.search(core):
            return Meaning(role, SURE, unit)
        tests = (
            (SURE, settling and settling.fullmatch(core)),
            (LIKELY if role == "job" else SURE, alone and alone.fullmatch(core)),
            (LIKELY, role != "job" and settling and settling.search(core)),
            (HINTED, hints and hints.fullmatch(core)),
        )
        strength = next((strength for strength, found in tests if found), 0)
        if strength > best.strength:
            best = Meaning(role, strength, unit)
    return Meaning("duration", HINTED, unit) if best.role == "machine" and unit else best
