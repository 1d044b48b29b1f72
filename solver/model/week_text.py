"""A working week as people write it: "mon-thu 07:00-16:00; fri 07:00-12:00"."""

import re
from datetime import date, datetime
from itertools import groupby, pairwise

from solver.model.errors import InputError

Shifts = tuple[tuple[int, int], ...]  # seconds from the midnight of their day; a night shift ends past 24:00
Stretch = tuple[datetime, datetime]

DAY = 86_400
ALL_DAY: Shifts = ((0, DAY),)
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

_FULL_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NOON = DAY // 2
_HALF_OF_DAY = r"\s*([ap])\.?m\b\.?"
_TIME = re.compile(rf"(\d{{1,2}})(?::([0-5]\d))?(?:{_HALF_OF_DAY})?", re.IGNORECASE)
_ON_A_DIAL = re.compile(r"[1-9](:\d\d)?|1[0-2]")  # may be in the afternoon. `week_texts` writes none of these
_CLAUSE_END = re.compile(r"[;|]|(?:(?<=\d)|(?<=[\d .][AaPp][Mm])|(?<=\.[Mm]\.))\s*,(?=\s*[A-Za-z])")
_LONGEST_BREAK_DAYS = 3660


def parse_week(hours: str | None, days: str | None) -> tuple[Shifts, ...]:
    """Returns each weekday's shifts. Hours that name no weekdays hold for the working days. Raises InputError."""
    working = _parse_weekdays(days) if days else tuple(range(7))
    clauses = _clauses(hours or "0-24")
    week: list[set[tuple[int, int]]] = [set() for _ in range(7)]
    for named, shifts in clauses:
        for day in named or working:
            week[day].update(shifts)
    if days and all(named for named, _ in clauses):
        if lacking := [WEEKDAYS[day] for day in working if not week[day]]:
            raise InputError(
                f"The days include {', '.join(lacking)}, which the hours lack. Add hours, or leave the day out.",
                needs=["hours"],
            )
        week = [shifts if day in working else set() for day, shifts in enumerate(week)]
    spans = sorted((day * DAY + begin, day * DAY + end) for day in range(8) for begin, end in week[day % 7])
    by_day = tuple(tuple(sorted(shifts)) for shifts in week)
    overlap = any(later[0] < sooner[1] for sooner, later in pairwise(spans))
    if overlap or any(shifts[-1][1] - shifts[0][0] > DAY for shifts in by_day if shifts):
        raise InputError(
            f"The hours {hours!r} have shifts that overlap. Name each day once, like mon-thu 7-16; fri 7-12.",
            needs=["hours"],
        )
    return by_day


def names_weekdays(hours: str) -> bool:
    """Tells whether hours say on which days they hold, as "fri 7-12" does."""
    return bool(re.search("[A-Za-z]", _TIME.sub("", hours)))


def week_texts(week: tuple[Shifts, ...]) -> tuple[str, str]:
    """Returns the arguments of `parse_week` that give this week."""
    working = [day for day in range(7) if week[day]]
    if len(set(filter(None, week))) == 1:
        return _shifts_text(week[working[0]]), _days_text(working)
    runs = groupby(working, key=week.__getitem__)
    return "; ".join(f"{_days_text(list(days))} {_shifts_text(shifts)}" for shifts, days in runs), _days_text(working)


def shift_of(begin: int, length: int) -> str:
    """Returns the text of a shift that begins so many seconds after midnight, and lasts so many."""
    return _shifts_text(((begin, begin + length),))


def _shifts_text(shifts: Shifts) -> str:
    def clock_face(second: int) -> str:
        hour, minute = divmod((second if second == DAY else second % DAY) // 60, 60)
        return f"{hour:02}:{minute:02}"

    return ",".join(f"{clock_face(begin % DAY)}-{clock_face(end)}" for begin, end in shifts)


def _days_text(days: list[int]) -> str:
    is_run = len(days) > 2 and days[-1] - days[0] == len(days) - 1
    return f"{WEEKDAYS[days[0]]}-{WEEKDAYS[days[-1]]}" if is_run else ",".join(WEEKDAYS[day] for day in days)


def _clauses(hours: str) -> list[tuple[tuple[int, ...], Shifts]]:
    clauses = []
    for clause in [part for part in _CLAUSE_END.split(hours) if part.strip()] or [hours]:
        days, shifts = re.split(r"(?=\d)|$", clause.strip(), maxsplit=1)
        clauses.append((_parse_weekdays(days.strip(": "), "hours") if days else (), _parse_shifts(shifts)))
    return clauses


def _parse_shifts(text: str) -> Shifts:
    refusal = InputError(
        f"The hours {text!r} are not a working day. Write shifts in order and within 24 hours, "
        "like 08:00-16:00 or 08:00-12:00,13:00-17:00.",
        needs=["hours"],
    )
    shifts: list[tuple[int, int]] = []
    for part in text.split(","):
        times = [_TIME.fullmatch(time.strip()) for time in re.split("[-–]", part)]
        if (
            len(times) != 2
            or not (times[0] and times[1])
            or any(each and each[3] and int(each[1]) > 12 for each in times)
        ):
            raise refusal
        begin, end = _ends_of(times[0], times[1], shifts[-1][1] if shifts else 0)
        if begin >= DAY or end > DAY:
            raise refusal
        while shifts and begin < shifts[-1][1]:
            begin += DAY
        while end <= begin:
            end += DAY
        shifts.append((begin, end))
    if shifts[-1][1] - shifts[0][0] > DAY:
        raise refusal
    return tuple(shifts)


def _ends_of(first: re.Match[str], last: re.Match[str], not_before: int) -> tuple[int, int]:
    """Returns a shift's ends in seconds. Both "8-4" and the second shift of "8-12,1-4" end in the afternoon."""
    begin, end = _seconds(first), _seconds(last)
    may_be_pm = not first[3] and not first[1].startswith("0") and begin < _NOON
    shares_its_pm = last[3] and begin + _NOON < end  # as in "1-5pm"
    follows_lunch = _ON_A_DIAL.fullmatch(first[0]) and begin < not_before <= begin + _NOON
    if may_be_pm and (shares_its_pm or follows_lunch):
        begin += _NOON
    is_on_a_dial = int(first[1]) <= 12 and not first[1].startswith("0") and _ON_A_DIAL.fullmatch(last[0])
    return begin, end + _NOON if is_on_a_dial and end <= begin < end + _NOON else end


def _seconds(time: re.Match[str]) -> int:
    hour = int(time[1]) % 12 + 12 * (time[3] in "pP") if time[3] else int(time[1])
    return 3600 * hour + 60 * int(time[2] or 0)


def _parse_weekdays(text: str, option: str = "days") -> tuple[int, ...]:
    chosen: set[int] = set()
    for part in text.lower().split(","):
        words = [word.strip() for word in re.split("[-–]", part)]
        ends = [day for word in words for day, name in enumerate(_FULL_WEEKDAYS) if word[1:] and name.startswith(word)]
        if len(ends) != len(words) or len(ends) > 2:
            raise InputError(f"The {option} {text!r} name no weekdays. Write mon-fri or mon,wed,sat.", needs=[option])
        chosen.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(sorted(chosen))


def parse_days_off(text: str) -> tuple[date, ...]:
    """Returns the days of a text like "2027-05-01,2027-12-24..2027-12-31", in order. Raises InputError."""
    chosen: set[date] = set()
    for part in text.split(","):
        first, _, last = part.partition("..")
        try:
            begin, end = (date.fromisoformat(day.strip()).toordinal() for day in (first, last or first))
        except ValueError:
            begin = 1
            end = 0
        if not 0 <= end - begin <= _LONGEST_BREAK_DAYS:
            raise InputError(
                f"The days off {part.strip()!r} are not a date or a range of dates. "
                "Write 2027-05-01,2027-12-24..2027-12-31.",
                needs=["days_off"],
            )
        chosen.update(map(date.fromordinal, range(begin, end + 1)))
    return tuple(sorted(chosen))


def parse_down(text: str) -> tuple[Stretch, ...]:
    """Reads down times like "2027-03-09T08:00..2027-03-09T12:00", with commas between them. Raises InputError."""
    try:
        pairs = [part.partition("..")[::2] for part in text.split(",")]
        return tuple((datetime.fromisoformat(begin), datetime.fromisoformat(end)) for begin, end in pairs)
    except ValueError:
        raise InputError(f"The down time {text!r} is not understood.") from None
