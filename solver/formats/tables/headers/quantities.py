"""Finds the columns from which a duration can be worked out: a quantity, with a time a piece or a rate."""

from typing import NamedTuple

from solver.formats.meanings import LIKELY, is_per_piece, meaning_of, says
from solver.formats.options import ReadOptions
from solver.formats.vocabulary import any_of

_REMAINING = any_of(
    r"remaining, remain, rem, open, left, balance, bal, outstanding, pending, due, to go, rest\w*, offen\w*, "
    r"pendiente, остат\w+"
)
NOT_TO_MAKE = any_of(
    r"complet\w+, comp, done, made, produced, manufactured, shipped, delivered, scrap\w*, reject\w*, confirmed, good, "
    r"stock, on hand, per, base, received, transfer(red)?, send ahead, overlap, "
    r"(gut|ist|ausschuss|basis)menge, gelieferte?"
)
_PACES: tuple[str, ...] = ("each", "rate")


class Counted(NamedTuple):
    """The columns from which durations can be worked out."""

    columns: dict[str, int]  # "quantity", and "each" or "rate"
    sure: bool


def counted_columns(titles: list[str], roles: dict[str, int], options: ReadOptions) -> Counted | None:
    """Returns a quantity with a time a piece or a rate. They are sure unless a whole duration stands beside them."""
    if not (quantities := quantity_columns(titles, roles, options)):
        return None
    if not (paces := pace_columns(titles, roles, options)):
        return None
    plain = paces[0][0] in roles or _is_plain(titles, *paces[0])
    role, index = paces[0]
    has_total = roles.get("duration", index) != index and meaning_of(titles[roles["duration"]]).role == "duration"
    is_named = "duration" in options.column_choices
    return Counted({"quantity": quantities[0], role: index}, plain and not has_total and not is_named)


def pace_columns(titles: list[str], roles: dict[str, int], options: ReadOptions) -> list[tuple[str, int]]:
    """Returns the columns of times a piece and of rates, with their roles. The plain ones go first."""
    if roles.keys() & _PACES:
        return [(role, roles[role]) for role in _PACES if role in roles]
    paces = [(role, index) for role in _PACES for index in _candidates(titles, roles, options, role)]
    return sorted(paces, key=lambda pace: (not _is_plain(titles, *pace), meaning_of(titles[pace[1]]).is_further))


def _is_plain(titles: list[str], role: str, index: int) -> bool:
    return role == "each" or meaning_of(titles[index]).strength >= LIKELY


def quantity_columns(titles: list[str], roles: dict[str, int], options: ReadOptions) -> list[int]:
    """Returns the columns of quantities. What is left to make goes before what was ordered."""
    found = _candidates(titles, roles, options, "quantity")
    if "quantity" in roles:
        return found
    found = [index for index in found if not says(titles[index], NOT_TO_MAKE)]
    return [index for index in found if says(titles[index], _REMAINING)] or found


def _candidates(titles: list[str], roles: dict[str, int], options: ReadOptions, role: str) -> list[int]:
    if role in options.column_choices:
        return [roles[role]] if role in roles else []
    taken = {index for other, index in roles.items() if other != "duration"}
    found = [
        index
        for index, title in enumerate(titles)
        if (meaning_of(title).role == role or (role == "each" and is_per_piece(title))) and index not in taken
    ]
    return sorted(found, key=lambda index: meaning_of(titles[index]).is_further)
