"""Programs whose exports give durations in a unit that they do not name."""

from typing import NamedTuple

from solver.formats.options import ReadOptions


class Program(NamedTuple):
    """A program whose exports can be told by their headers."""

    name: str
    signs: set[str]  # headers, of which one gives it away
    durations: set[str]
    unit: str
    is_fixed: bool  # else --unit overrides it


_JIRA_TIMES = {f"{total}{kind} estimate" for total in ("", "σ ") for kind in ("original", "remaining")}
_ODOO_SIGNS = {"manufacturing order", "real duration", "production/reference", "work center/name", "component status"}
_PROGRAMS = (
    Program("Jira", {"issue key", "issue id", "issue type", "σ time spent"}, _JIRA_TIMES, "seconds", True),
    Program("Odoo", _ODOO_SIGNS, {"expected duration"}, "minutes", False),
)


def source_unit(titles: list[str], index: int, options: ReadOptions) -> tuple[str, str] | None:
    """Returns the unit of the column at `index` with a note, if a known program wrote these headers."""
    for program in _PROGRAMS:
        if titles[index].lower() in program.durations and not program.signs.isdisjoint(map(str.lower, titles)):
            if options.unit and not program.is_fixed:
                return None
            return program.unit, f"These are {program.name}'s headers, and its estimates are {program.unit}."
    return None
