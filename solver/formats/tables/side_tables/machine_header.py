"""Finds the machine table's header, and the role of each of its columns."""

from solver.formats.grid import Grid, Row, cell_text, column_letter, is_value, quoted
from solver.formats.meanings import meaning_of, says, spaced
from solver.formats.options import NO_COLUMN, ReadOptions
from solver.formats.tables.headers.header import position_of, titled
from solver.formats.tables.side_tables.side_table import Roles, head_of, roles_by_words
from solver.formats.vocabulary import any_of, fold
from solver.model.errors import InputError
from solver.model.plant.records import OPERATOR, TOOL

_CENTRE = (
    "work cent(er|re)( id| name| no)?, arbeitsplatz, poste de (travail|charge), centro (de |di "
    ")?(trabajo|trabalho|lavoro)"
)
GROUP = any_of(f"(machine |resource )?group, pool, (maschinen)?gruppe, groupe, grupo, gruppo, группа, {_CENTRE}")
_WORDS = {
    "machine": any_of(
        "(machines?|resources?|equipment|maschinen?|máquinas?|macchin[ae]|станок)( id| names?| no| nr| number| code)?"
    ),
    "group": GROUP,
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
_SPEED = any_of(
    r"(machine |relative |rel )?(speed|efficiency|eff|oee|performance|productivity)( factor| pct| percent| rate)?, "
    r"(speed|rate|pace) factor, geschwindigkeit\w*, (leistungs|zeit|wirkungs|nutzungs)grad, vitesse, rendement, trs, "
    "velocidad, velocidade, velocità, eficiencia, efficienza, rendimiento, скорость, эффективность"
)
KIND_WORDS = {
    None: any_of("machines?, maschinen?, máquinas?, macchin[ae], equipment, work cent(er|re), станок"),
    TOOL: any_of("tools?, tooling, mou?lds?, dies?, fixtures?, werkzeuge?, outils?, herramientas?, moldes?, оснастка"),
    OPERATOR: any_of(
        "operators?, persons?, people, workers?, labou?r, staff, employees?, mitarbeiter, personal, opérateurs?, "
        "operarios?, operatore, оператор"
    ),
}
_KIND = any_of("(resource )?(kind|type|category), art, typ, tipo, тип")
_TITLE = any_of("machines?, resources?, work cent(er|re)s?, maschinen, arbeitsplätze, máquinas, macchine, станки")
_PLURAL = any_of("machines, maschinen")


def is_machine_sheet(grid: Grid, options: ReadOptions | None = None) -> bool:
    """Tells whether a workbook's sheet is a machine table, by its name, its headers and --machine-columns."""
    head = head_of(grid)
    choices = options.machine_column_choices if options else {}
    if not (found := _find(head, choices, by_place=False) or _find(head, {}, by_place=False)):
        return False
    (_, cells), roles = found
    if options and "speed" in options.asked:
        roles = _with_speed(list(map(cell_text, cells)), roles, choices)
    others = {meaning_of(cell_text(cell)).role for at, cell in enumerate(cells) if at not in roles.values()}
    return not others & {"due", "job", "each", "rate"} and (
        says(grid.part, _TITLE) or bool(roles.keys() - {"machine", "count"})
    )


def machine_roles(grid: Grid, options: ReadOptions) -> Roles:
    """Returns the column of each role, or nothing if the grid is no machine table."""
    try:
        return machine_header(grid, options)[1]
    except InputError:
        return {}


def machine_header(grid: Grid, options: ReadOptions) -> tuple[Row, Roles]:
    """Returns the header's row and the column of each role. Raises InputError, which says what column is lacking."""
    head = head_of(grid)
    choices = options.machine_column_choices
    if found := _find(head, choices, by_place=False) or _find(head, choices, by_place=True):
        row, roles = found
        roles = _with_kind(row, head, roles, choices)
        return row, _with_speed(list(map(cell_text, row[1])), roles, choices) if "speed" in options.asked else roles
    if not head:
        raise InputError(
            f"{grid.source}: it is empty. Write the header machine,group,count,hours,days,down and a row for each "
            "machine. Only the first column is needed.",
            needs=["machines"],
        )
    titles = list(map(cell_text, _widest(head)[1]))
    headers = ", ".join(quoted(title, 40) for title in titles[:60] if title)
    named = _named_roles(titles, choices, by_place=True)
    if lost := [f"{role}={column}" for role, column in choices.items() if column != NO_COLUMN and role not in named]:
        problem = f"--machine-columns names {lost[0]}, but the machine table has no such column, or it has another role"
        cure = "Use one of them, or a letter, for each role."
    else:
        problem = "the machine table lacks a column of the machines' names"
        first = next((at for at, title in enumerate(titles) if title and at not in named.values()), 0)
        cure = f'Head one "machine", or name it, as in --machine-columns machine={column_letter(first)}.'
    raise InputError(
        f"{grid.source}: {problem}. Its headers are {headers}. {cure}", needs=["machines", "machine_columns"]
    )


def speed_column(titles: list[str], roles: Roles) -> int | None:
    """Returns the column of speeds, or else a free one whose header says that it holds them."""
    headed = (at for at, title in enumerate(titles) if _SPEED.fullmatch(spaced(title)) and at not in roles.values())
    return roles.get("speed", next(headed, None))


def _with_speed(titles: list[str], roles: Roles, choices: dict[str, str]) -> Roles:
    index = None if "speed" in choices else speed_column(titles, roles)
    return roles if index is None else roles | {"speed": index}


def _with_kind(header: Row, head: list[Row], roles: Roles, choices: dict[str, str]) -> Roles:
    """A column headed "type" often says lathe or mill, and counts only if it marks some tool or operator."""
    for index, title in enumerate(map(cell_text, header[1])):
        if "kind" not in choices and index not in roles.values() and _KIND.fullmatch(spaced(title)):
            cells = [fold(cell_text(cells[index])) for number, cells in head if number > header[0] and cells[index:]]
            is_plain = spaced(title) == "kind" and all(not cell or KIND_WORDS[None].fullmatch(cell) for cell in cells)
            if is_plain or any(KIND_WORDS[kind].fullmatch(cell) for kind in (TOOL, OPERATOR) for cell in cells):
                return roles | {"kind": index}
    return roles


def _widest(head: list[Row]) -> Row:
    """A title above the table fills fewer cells than its header does."""
    return max(head, key=lambda row: sum(cell != "" and not is_value(cell) for cell in row[1]))


def _find(head: list[Row], choices: dict[str, str], *, by_place: bool) -> tuple[Row, Roles] | None:
    """Letters count only with `by_place`. They fit any row, so the header must then show itself by its words."""
    wanted = {role for role, column in choices.items() if column != NO_COLUMN}
    rows = [_widest(head)] if by_place and head and "machine" in wanted else head
    for row in rows:
        titles = list(map(cell_text, row[1]))
        roles = _named_roles(titles, choices, by_place=by_place)
        if len(roles) < len(wanted):
            continue
        free = ["" if at in roles.values() else title for at, title in enumerate(titles)]
        roles |= roles_by_words(list(free), {role: words for role, words in _WORDS.items() if role not in choices})
        if "machine" not in roles and (index := _name_column(free, roles)) is not None:
            roles = {role: at for role, at in roles.items() if at != index} | {"machine": index}
        if "machine" in roles and (len(roles) > 1 or wanted or not says(titles[roles["machine"]], _PLURAL)):
            return row, roles
    return None


def _named_roles(titles: list[str], choices: dict[str, str], *, by_place: bool) -> Roles:
    roles: Roles = {}
    for role, column in choices.items():
        place = position_of(column)
        is_place = place is not None and place < len(titles) and not (column.islower() and column in titles)
        index = (place if by_place else None) if is_place else titled(titles, column)
        if column != NO_COLUMN and index is not None and index < len(titles) and index not in roles.values():
            roles[role] = index
    return roles


def _name_column(titles: list[str], roles: Roles) -> int | None:
    """For want of a column headed "machine", one that means as much, or else that of the groups."""
    alike = (at for at, title in enumerate(titles) if meaning_of(title).role == "machine" or fold(title) == "name")
    return next((at for at in alike if at not in roles.values()), roles.get("group"))
