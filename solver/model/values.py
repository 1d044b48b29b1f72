"""How a name, a step's number and a time zone are understood, whether they come from a file or from Python."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from solver.model.quantities import in_natural_order

STEP_NUMBER = re.compile(r"\D{0,6}(\d{1,9}(?:[.,]\d{1,4})?)\D{0,2}")


def composed(text: str) -> str:
    """Returns the text in Unicode's composed form, NFC. "é" may be one character or two, and is one name either way."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def caseless(text: str) -> str:
    """Returns a key that is the same for texts that differ only in letter case or in Unicode form."""
    return text.lower() if text.isascii() else composed(text.casefold())


class Spellings:
    """Known names, by which others are spelt that differ from them only in letter case or in Unicode form."""

    def __init__(self, names: Iterable[str]) -> None:
        self._composed: dict[str, str] = {}
        self._caseless: dict[str, str] = {}
        for name in names:
            self._composed.setdefault(composed(name), name)
            self._caseless.setdefault(caseless(name), name)

    def of(self, name: str) -> str:
        """Returns the known spelling of a name, or else the name itself."""
        return self._composed.get(composed(name)) or self._caseless.get(caseless(name), name)


def distinct(names: Sequence[str]) -> list[str]:
    """Returns the names with a count for each that is repeated, as in "Shaft (2)"."""
    taken = set(names)
    counts = Counter[str]()
    labels = []
    for name in names:
        counts[name] += 1
        while counts[name] > 1 and f"{name} ({counts[name]})" in taken:
            counts[name] += 1
        labels.append(name if counts[name] == 1 else f"{name} ({counts[name]})")
    return labels


def step_key(text: str) -> tuple[float, str] | None:
    """Returns a key that puts step 9 before 10, and makes 0010 the same as 10. A text without a number has None."""
    if not (found := STEP_NUMBER.fullmatch(text)):
        return (0, in_natural_order(text)) if re.search(r"\d", text) else None
    return float(found[1].replace(",", ".")), text[found.end(1) :].casefold()


def has_offset(moment: object) -> bool:
    """Tells whether this is a time with an offset from UTC, and no placeholder at either end of the calendar."""
    return isinstance(moment, datetime) and bool(moment.tzinfo) and 1 < moment.year < 9999


def common_zone(stamps: Sequence[datetime], start: date) -> tzinfo | None:
    """Returns the time zone into which these times are to be converted: the start's, or else the earliest one's.

    Returns None if their offsets differ only by daylight saving time, so that each already shows the wall clock.
    """
    zone = start.tzinfo if isinstance(start, datetime) else None
    if isinstance(zone, ZoneInfo) or not stamps:
        return zone
    stamps = [*stamps, start] if isinstance(start, datetime) and zone else stamps
    if len({each.utcoffset() for each in stamps}) == 2 and _are_of_one_place(frozenset(map(_in_brief, stamps))):
        return None
    return zone or min(stamps, key=lambda each: (each, each.utcoffset())).tzinfo


def on_wall_clock(moment: datetime, zone: tzinfo | None) -> datetime:
    """Returns a time as a clock in that zone shows it, without an offset."""
    return (moment.astimezone(zone) if zone else moment).replace(tzinfo=None)


def _in_brief(stamp: datetime) -> tuple[datetime, timedelta]:
    return stamp.replace(tzinfo=None, minute=0, second=0, microsecond=0), stamp.utcoffset() or timedelta()


@functools.lru_cache(maxsize=8)
def _are_of_one_place(hours: frozenset[tuple[datetime, timedelta]]) -> bool:
    stamps = [(hour.replace(tzinfo=timezone(offset)), offset) for hour, offset in hours]
    zones = map(ZoneInfo, available_timezones())
    return any(all(stamp.astimezone(zone).utcoffset() == offset for stamp, offset in stamps) for zone in zones)
