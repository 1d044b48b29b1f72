"""What a schedule that Dueline exported says beyond its jobs."""

import json
from dataclasses import replace
from typing import Any

from solver.formats.grid import Cell, Row, cell_text
from solver.formats.options import ReadOptions
from solver.formats.roles import ROLES
from solver.formats.schedule_columns import CALENDAR, read_calendar
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.quantities import Exact


def take_exported_columns(table: JobTable) -> None:
    """Gives an export's columns their roles. They are part of the problem that was solved, so no option need ask."""
    for role in ("weight", "release", "family", "setup"):
        if role in table.exported and role not in table.options.column_choices:
            table.roles[role] = table.exported[role]
            table.found.add(ROLES[role].use)
    table.found |= {"after"} & table.exported.keys()


def exported_fields(table: JobTable, rows: list[Row]) -> dict[str, Any]:
    """Returns an export's links, fixed jobs and changeovers, as arguments of Instance."""

    def texts(title: str) -> list[str]:
        return table.texts(rows, table.exported[title]) if title in table.exported else []

    def time(value: Cell) -> Exact:
        return table.numbers.amount(value)[0][0]

    fields: dict[str, Any] = {"as_saved": True}
    try:
        place = {
            int(position): place
            for place, position in enumerate(texts("position") if any(texts("after") + texts("fixed")) else ())
        }
        if any(texts("after")):  # a row that was deleted is done
            linked = ([int(word.removeprefix("#")) for word in text.split()] for text in texts("after"))
            fields["after"] = [[place[position] for position in positions if position in place] for positions in linked]
        if any(fixed := texts("fixed")):
            fields["first"] = [place[position] for position in sorted(place) if fixed[place[position]]]
        fields["set_up_for"] = min(texts("set_up_for"), default="") or None
        rules = [pair for pair in zip(texts("family"), texts("changeover_rule"), strict=False) if pair[1]]
        if rules and not table.options.has_changeovers and "family" in table.roles:
            if rules[0][1].startswith("{"):
                fields["changeovers"] = {name: time(value) for name, value in json.loads(rules[0][1]).items()}
            elif rules[0][1].startswith("["):  # an entry that names no family of its own leads to that of its row
                entries = ((family, entry) for family, rule in rules for entry in json.loads(rule))
                fields["changeovers"] = {(*pair, family)[:2]: time(value) for family, (*pair, value) in entries}
            else:
                fields["changeovers"] = time(rows[0][1][table.exported["changeover_rule"]])
    except (ValueError, TypeError):
        raise InputError(
            f'{table.grid.source}: the exported column "position", "after" or "changeover_rule" was '
            "changed. Restore it."
        ) from None
    return fields


def export_options(table: JobTable, rows: list[Row]) -> ReadOptions:
    """Returns the options with the export's own start and working week. Those that the user gives still win."""
    options = table.options
    columns = table.exported
    calendar = cell_text(rows[0][1][columns[CALENDAR]]) if CALENDAR in columns else ""
    try:
        if calendar:
            stored = read_calendar(calendar)
        elif options.start is None:
            stored = {"start": min(table.numbers.amount(cells[columns["start"]])[0][0] for _, cells in rows)}
        else:
            stored = {}
        return replace(options, **{key: value for key, value in stored.items() if getattr(options, key) is None})
    except InputError as error:
        raise InputError(
            f"{table.grid.source}: the exported start or calendar was changed: {error} Restore it, or clear the "
            "calendar column and give --start.",
            needs=["start"],
        ) from None
