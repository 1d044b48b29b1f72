"""The machine table: groups, counts, hours, down time, and what each machine is set up for."""

from contextlib import suppress
from typing import Any, NamedTuple

from solver.formats.cells.numerals import rough_value
from solver.formats.grid import Grid, Row, cell_text, quoted
from solver.formats.meanings import meaning_of, says
from solver.formats.options import ReadOptions
from solver.formats.tables.beside.down_times import DownTimes
from solver.formats.tables.beside.side_table import Roles, SideTable, head_of, roles_by_words
from solver.formats.vocabulary import any_of, fold
from solver.model.errors import InputError
from solver.model.plant.machines import MAX_MACHINES, Fleet, never_up, spelling, week_of
from solver.model.plant.records import UNLIMITED, Machine

_CENTRE = (
    "work cent(er|re)( id| name| no)?, arbeitsplatz, poste de (travail|charge), centro (de |di "
    ")?(trabajo|trabalho|lavoro)"
)
_WORDS = {
    "machine": any_of(
        "(machines?|resources?|equipment|maschinen?|máquinas?|macchin[ae]|станок)( id| names?| no| nr| number| code)?"
    ),
    "group": any_of(f"(machine |resource )?group, pool, (maschinen)?gruppe, groupe, grupo, gruppo, группа, {_CENTRE}"),
    "count": any_of(
        "count, number( of machines)?, quantity, qty, units, anzahl, nombre, cantidad, quantidade, quantità, количество"
    ),
    "hours": any_of(
        "(working |work |shift )?hours, shifts?, arbeitszeit(en)?, schichten, horaires?, horarios?, orari?o?, часы( "
        "работы)?"
    ),
    "days": any_of("(working |work |week )?days, (arbeits)?tage, jours, días, giorni, дни"),
    "down": any_of("down( times?)?, maintenance, outages?, stillstand, wartung, arrêts?, paradas?, ferm[oi], простой"),
    "set_up_for": any_of("set up (for|as), current (family|set up), gerüstet( für)?, réglée? pour, preparad[oa] para"),
}
_TITLE = any_of("machines?, resources?, work cent(er|re)s?, maschinen, arbeitsplätze, máquinas, macchine, станки")
_UNLIMITED = any_of("unlimited, infinite, inf, unbegrenzt, illimitée?, ilimitad[oa], illimitat[oa]")
_NEVER = any_of("none, never, off, closed, 0")


class MachineTable(NamedTuple):
    name: str
    fleet: Fleet
    notes: list[str]


def _header(grid: Grid) -> tuple[Row, Roles] | None:
    for row in head_of(grid):
        roles = roles_by_words(row[1], _WORDS)
        others = (
            at
            for at, cell in enumerate(row[1])
            if meaning_of(cell_text(cell)).role == "machine" or fold(cell_text(cell)) == "name"
        )
        if (
            "machine" not in roles
            and (index := next((at for at in others if at not in roles.values()), roles.get("group"))) is not None
        ):
            roles = {role: at for role, at in roles.items() if at != index} | {"machine": index}
        if "machine" in roles and (
            len(roles) > 1 or not says(cell_text(row[1][roles["machine"]]), any_of("machines, maschinen"))
        ):
            return row, roles
    return None


def is_machine_sheet(grid: Grid) -> bool:
    if not (found := _header(grid)):
        return False
    (_, cells), roles = found
    others = {meaning_of(cell_text(cell)).role for at, cell in enumerate(cells) if at not in roles.values()}
    return not others & {"due", "job", "each", "rate"} and (
        says(grid.part, _TITLE) or bool(roles.keys() - {"machine", "count"})
    )


def read_machines(grid: Grid, options: ReadOptions) -> MachineTable:
    """Raises InputError."""
    if not (found := _header(grid)):
        raise InputError(
            f"{grid.source}: this is no machine table. Write the header machine,group,count,hours,days,down and a row "
            "for each machine. Only the first column is needed.",
            needs=["machines"],
        )
    table, machines = SideTable(grid, "machines", *found, options.decimal), dict[str, Machine]()
    down_times = DownTimes(table, options)
    for row in table.rows:
        with table.reading(row, "machine"):
            if not (name := table.text(row, "machine")):
                raise InputError("the machine has no name. Fill it in, or delete the row.")
            if len(machines) > MAX_MACHINES:
                break
        machine, known = _machine(table, row, name, down_times, options), machines.get(spelling(name))
        machines[spelling(name)] = _joined(table, row, known, machine) if known else machine
    try:
        fleet = Fleet(machine._replace(count=machine.count or 1) for machine in machines.values())
    except InputError as error:
        raise InputError(f"{grid.source}: {error}", needs=["machines"]) from None
    if not machines:
        raise InputError(f"{grid.source}: it lists no machine. Add a row for each.", needs=["machines"])
    return MachineTable(grid.part, fleet, table.notes + table.numbers.notes)


def _machine(table: SideTable, row: Row, name: str, down_times: DownTimes, options: ReadOptions) -> Machine:
    texts: dict[str, Any] = {role: table.text(row, role) or None for role in ("group", "hours", "days", "set_up_for")}
    with table.reading(row, "count"):
        count = _count(name, table.text(row, "count"), table)
    with table.reading(row, "down"):
        down = down_times.of(row)
    machine = Machine(name, count=count, down=down, **texts)
    for role, alone in (("days", machine._replace(hours=None)), ("hours", machine)):
        with table.reading(row, role):
            if _NEVER.fullmatch(fold(texts[role] or "")) or texts[role] in ("-", "–"):
                raise never_up(name, f"it has no {role}")
            week_of(alone, *([None] * 3 if role == "days" else options.calendar.values()))
    return machine


def _count(name: str, text: str, table: SideTable) -> Any:
    if not text:
        return None
    if _UNLIMITED.fullmatch(fold(text)) or text == "∞":
        return UNLIMITED
    with suppress(InputError):
        (count, unit), *more = table.numbers.amount(text)
        if count > 0 and count.denominator == 1 and not unit and not more:
            return int(count)
    if rough_value(text) == 0:
        raise never_up(name, "its count is 0")
    raise InputError(f'{quoted(text)} is no count. Write a whole number, or "{UNLIMITED}".')


def _joined(table: SideTable, row: Row, known: Machine, more: Machine) -> Machine:
    """A further row adds down time, and may say nothing else anew."""
    for field in ("group", "count", "hours", "days", "set_up_for"):
        old, new = getattr(known, field), getattr(more, field)
        with table.reading(row, field):
            if old and new and old != new:
                raise InputError(f"{known.name!r} already has {quoted(old)} here. Keep one.")
        known = known._replace(**{field: old or new})
    down: Any = known.down
    down += more.down  # in place, since one machine may have thousands of rows
    return known
