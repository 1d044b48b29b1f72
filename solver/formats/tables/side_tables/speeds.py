"""The machine table's column of speeds, and the doubts about its columns of numbers that have no role."""

from fractions import Fraction

from solver.formats.cells.numerals import rough_value, without_percent
from solver.formats.cells.text import has_value
from solver.formats.grid import WARNING, Cell, cell_text, column_letter, first_few, is_value, quoted
from solver.formats.meanings import meaning_of, says
from solver.formats.options import NO_COLUMN, ReadOptions
from solver.formats.tables.doubts import Answer, Doubt, reference
from solver.formats.tables.side_tables.side_table import SideTable
from solver.formats.vocabulary import any_of
from solver.model.errors import InputError
from solver.model.quantities import Exact

_LEAST_PERCENTAGE = 20  # a column with no figure below this holds percentages
_MOST_SPREAD = 20  # no plant has one machine that is so many times as fast as another at the same work
_HOURS = any_of("hours?, hrs, h, stunden, std, heures, horas, ore")
_OFFERS = {"speed": "the speed", "count": "the number of machines", "hours": "the hours a day"}


def read_speeds(table: SideTable) -> dict[int, Exact]:
    """Returns the speed of each row that gives one, by its number. 0.8, 80% and 80 are all four fifths."""
    figures: dict[int, Exact] = {}
    marked = set()
    for row in table.rows:
        if not has_value(cell := table.cell(row, "speed")):
            continue
        with table.reading(row, "speed"):
            figures[row[0]] = _speed_figure(table, cell)
        marked |= {row[0]} if "%" in cell_text(cell) else set()
    bare = [figure for number, figure in figures.items() if number not in marked]
    # A workbook's cell that shows 80% holds 0.8, whatever its header says.
    is_headed = bool(bare) and "%" in table.titles[table.roles["speed"]] and min(bare) > 2
    if bare and (is_headed or min(bare) >= _LEAST_PERCENTAGE):
        table.notes.append(f"In {table.grid.source}, speeds like {float(bare[0]):g} were read as percentages.")
        marked = set(figures)
    speeds = {number: Fraction(figure, 100) if number in marked else figure for number, figure in figures.items()}
    if speeds and max(speeds.values()) > _MOST_SPREAD * min(speeds.values()):
        table.notes.append(
            f"{WARNING}In {table.grid.source}, the speeds go from {float(min(speeds.values())):g} to "
            f"{float(max(speeds.values())):g} times the listed pace. If some are percentages, write them with %."
        )
    return speeds


def _speed_figure(table: SideTable, cell: Cell) -> Exact:
    figure = without_percent(cell)
    if rough_value(figure) is not None:
        (value, unit), *more = table.numbers.amount(figure)
        if value > 0 and not unit and not more:
            return value
    raise InputError(f"{quoted(cell)} is no speed. Write a number above 0, like 0.8 or 80%, or leave it blank for 1.")


def holds_figures(table: SideTable, index: int) -> bool:
    """Tells whether the column has filled cells, and all of them are numbers or percentages."""
    cells = list(map(without_percent, _filled(table, index)))
    return bool(cells) and all(is_value(cell) and rough_value(cell) is not None for cell in cells)


def doubts_about_figures(table: SideTable, options: ReadOptions) -> list[Doubt]:
    """Returns one doubt about the columns of numbers without a role, as long as a role is open that they could have."""
    settled = table.roles.keys() | options.machine_column_choices.keys()
    fitting = {
        index: [role for role in _OFFERS if role not in settled and _fits(table, index, role)]
        for index in range(len(table.titles))
        if index not in table.roles.values() and holds_figures(table, index)
    }
    if not (fitting := {index: roles for index, roles in fitting.items() if roles}):
        return []
    names = {index: quoted(table.titles[index] or f"column {column_letter(index)}") for index in fitting}
    offered = [role for role in _OFFERS if any(role in roles for roles in fitting.values())]
    answers = [Answer("They are not needed", "machine_columns", ",".join(f"{role}={NO_COLUMN}" for role in offered))]
    for index, roles in fitting.items():
        column = reference(table.titles, index)
        examples = first_few([*dict.fromkeys(map(cell_text, _filled(table, index)))][:3])
        answers += [
            Answer(f"{names[index]} is {_OFFERS[role]}", "machine_columns", f"{role}={column}", examples)
            for role in roles
        ]
    text = f"The machine table has numbers in {first_few(list(names.values()))}, which are not used."
    return [Doubt("machine columns", text, tuple(answers))]


def _filled(table: SideTable, index: int) -> list[Cell]:
    return [cells[index] for _, cells in table.rows if has_value(cells[index])]


def _fits(table: SideTable, index: int, role: str) -> bool:
    cells = _filled(table, index)
    title = table.titles[index]
    if role == "hours" and (not says(title, _HOURS) or meaning_of(title).role == "rate"):
        return False
    figures = [rough_value(without_percent(cell)) or 0 for cell in cells]
    if min(figures) <= 0:
        return False
    if role == "speed":
        return True
    is_plain = not any("%" in cell_text(cell) for cell in cells)
    return is_plain and (max(figures) <= 24 if role == "hours" else all(figure % 1 == 0 for figure in figures))
