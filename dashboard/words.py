"""Figures in plain words."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from fractions import Fraction

from solver.formats.options import OPTIONS, flag
from solver.methods import METHODS
from solver.model.problem import Problem
from solver.model.quantities import Exact, as_plain, counted, show_gap, show_number
from solver.model.result import BEST_FOUND, in_doubt, is_weak, without
from worker.store.batches import Row

_CONTROLS = {flag(name)[2:]: OPTIONS[name].control for name in sorted(OPTIONS, key=len, reverse=True)}
_FLAG = rf"--({'|'.join(_CONTROLS)})"
_ARGUMENT = r""" (?:"[^"]*"|\w+=[\w=,]*[\w…]|dmy|mdy|ymd|point|comma|hours|[\d.]*\d)"""
_TICK = re.compile(r'"[^"\n]*"|(add --use [a-z,]*[a-z])')
# Quoted text is the user's own, and stays as it is.
_MENTION = re.compile(rf'"[^"\n]*"|(,? as in|,? with|like)? ?(?<![\w-]){_FLAG}(?:{_ARGUMENT}(?: or --[\w-]+ \w+)?)?')


def without_flags(message: str) -> str:
    """The reader's messages name the command's options. On a page, the same things are set with controls."""

    def control(found: re.Match[str]) -> str:
        if not found[2]:
            return found[0]
        if found[1]:
            return f" (set {_CONTROLS[found[2]]} before solving)"
        return (" " if found[0].startswith(" ") else "") + _CONTROLS[found[2]]

    return _MENTION.sub(control, _TICK.sub(lambda found: "tick it before solving" if found[1] else found[0], message))


def figure(value: float) -> str:
    """Two decimals are enough for the eye. Exports keep them all."""
    return show_number(round(value, 2) if abs(value) >= 0.1 else value)


def amount(value: float, unit: str | None) -> str:
    return f"{figure(value)} {unit.removesuffix('s') if value == 1 else unit}" if unit else figure(value)


def when(value: float | Exact | date | None) -> str:
    if value is None:
        return "no due date"
    if isinstance(value, date):
        return value.strftime("%a %d %b %Y, %H:%M" if isinstance(value, datetime) else "%a %d %b %Y")
    return figure(as_plain(value) if isinstance(value, Fraction) else value)


def time_span(seconds: float) -> str:
    if seconds < 90:
        return counted(max(1, round(seconds)), "second")
    return counted(round(seconds / 60), "minute") if seconds < 5400 else f"{seconds / 3600:.1f} hours"


def objective_name(problem: Problem) -> str:
    return "Weighted tardiness" if problem.is_weighted else "Tardiness"


def given_order(instance: Problem) -> str:
    return "earlier order" if instance.keeps_order else "uploaded order"


def method_title(name: str) -> str:
    return METHODS[name].title


def state_of(row: Row) -> str:
    return _state_of(row) + (in_doubt(row.label.doubts) if row.total is not None else "")


def caveat(problems: Sequence[Problem]) -> str:
    """What a proof does not cover. A proof with one is never shown in green."""
    unused = list(dict.fromkeys(column for problem in problems for column in problem.unused))
    doubts = {doubt for problem in problems for doubt in problem.doubts}
    return (f", {without(unused)}" if unused else "") + in_doubt(len(doubts))


def _state_of(row: Row) -> str:
    if row.state == "optimal":
        return f"Proven best, {without(row.label.unused)}" if row.label.unused else "Proven best"
    gap = "not proven best" if not row.gap else f"at most {show_gap(row.gap)} above the best"
    if METHODS[row.method].any_order_will_do and is_weak(row.gap):
        gap = BEST_FOUND
    if row.state == "feasible":
        return gap.capitalize()
    if row.state == "failed" or row.total is None:
        return row.state.capitalize()
    return f"{'So far' if row.state == 'solving' else 'Cancelled'}: {gap}"


def shortened(text: str, most: int = 32) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"
