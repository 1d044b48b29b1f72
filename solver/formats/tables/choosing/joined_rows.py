"""The rows of a wide table: those without a match, and what it means that a join repeated one."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable
from copy import copy
from dataclasses import replace

from solver.formats.cells.numerals import NumberReader, rough_value
from solver.formats.grid import WARNING, Cell, Row, cell_text, first_few, quoted
from solver.formats.meanings import is_per_piece
from solver.formats.tables.choosing.repeats import leave_out_repeats
from solver.formats.tables.doubts import Answer, Doubt, reference
from solver.formats.tables.headers.quantities import quantity_columns
from solver.formats.tables.layout import Layout, Part
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.plant.machines import spelling
from solver.model.quantities import counted

_ARE_ALTERNATIVES = Answer("Any one of the machines will do", "same_step", "either")
_ARE_STEPS = Answer("They are steps, in the order of their rows", "same_step", "all")
_UNCLEAR_FIGURES = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")  # 1,250


def account_for_gaps(table: JobTable) -> None:
    """Leaves out or refuses the rows that found no match, or in which nothing is ticked."""
    if not (layout := table.layout):
        return
    if table.header.has_routings and (quantity := table.roles.get("quantity")) is not None:
        zeros = {cell for cell in {cells[quantity] for _, cells in table.rows} if cell != "" and rough_value(cell) == 0}
        _leave_out_idle(table, [row for row in table.rows if row[1][quantity] in zeros], "its quantity is 0")
    idle = []
    for row in table.rows if any(part.sheet.flaws for part in layout.parts) else ():
        for part, number, flaw in layout.flaws(row[0]):
            if flaw.is_idle:
                idle.append(row)
            else:
                column = "" if flaw.column is None else f", {part.sheet.column_name(flaw.column)}"
                table.fault_at(row, f"{part.sheet.grid.source}, row {number}{column}: {flaw.problem}")
    _leave_out_idle(table, idle, "no step is ticked")
    seen = {fault.row for fault in table.faults}
    for place, part in enumerate(layout.parts):
        if unmatched := [row for row in table.rows if not layout.origin(row[0])[place] and row[0] not in seen]:
            seen |= {number for number, _ in unmatched}
            _account_for_unmatched(table, part, unmatched)


def _leave_out_idle(table: JobTable, rows: list[Row], reason: str) -> None:
    if rows:
        table.notes.append(f"{WARNING}Left out orders with no work, since {reason}: {table.first_few(rows)}.")
        table.leave_out(rows, "no_work", lambda _: f"No work: {reason}")


def _account_for_unmatched(table: JobTable, part: Part, rows: list[Row]) -> None:
    columns = [ours for ours, _ in part.keys or ()]
    by_key = defaultdict(list)
    for row in rows:
        by_key[quoted("/".join(cell_text(row[1][at]) for at in columns))].append(row)
    name = quoted(part.sheet.name)
    if table.options.unmatched == "skip":
        table.notes.append(
            f"{WARNING}Left out {counted(len(rows), 'row')} whose {table.named(*columns)} has no match in {name} "
            f"({first_few(list(by_key))}): {table.first_few(rows)}."
        )
        table.filtered |= {number for number, _ in rows}
        table.leave_out(rows, "unmatched", lambda _: f"No match in {name}")
        return
    for key, own in by_key.items():
        problem = (
            f"{key} has no match in {name} ({counted(len(own), 'row')}). Add it there, correct it, or leave such "
            "rows out with --unmatched skip."
        )
        text = f"{table.cell_name(own[0], columns[0])}: {problem}"
        for row in own:
            table.fault_at(row, text, ["unmatched", part.option])


def doubt_missing_quantity(table: JobTable) -> None:
    """Asks for the quantity where a joined table gives a time a piece, and the orders seem to have none."""
    if not table.layout or "quantity" in table.roles or table.is_given("quantity") or table.is_given("duration"):
        return
    duration = table.roles.get("duration")
    is_for_one = duration is not None and is_per_piece(table.titles[duration]) and not table.header.counted
    own = [at for at in table.free_columns if at < table.header.joined_from and table.evidence.numbers(at)]
    if own and (is_for_one or table.roles.keys() & {"each", "rate"}):
        table.doubt_column("quantity", "No quantity was recognised, so each order is for one piece.", [None, *own])


def doubt_unused_quantity(table: JobTable) -> None:
    """Asks whether a joined time is for one piece, where orders of any quantity would get the same."""
    layout = table.layout
    duration = table.roles.get("duration")
    if not layout or duration is None or table.header.counted or "duration" in table.options.column_choices:
        return
    place = layout.place_of(duration)
    keys = {ours for ours, _ in layout.parts[place].keys or ()}
    if not place or table.roles.get("job") in keys:
        return
    quantities = [at for at in quantity_columns(table.titles, table.roles, table.options) if at not in keys]
    if quantities and any(number not in (None, 1) for number in table.evidence.numbers(quantities[0]) or ()):
        name = reference(table.titles, duration)
        text = (
            f"{table.named(duration)} was taken for the time of a whole order, whatever its "
            f"{table.named(quantities[0])}, but could be the time for one piece."
        )
        whole = Answer("It is for the whole order", "columns", f"duration={name}")
        table.doubt(Doubt("time a piece", text, (whole, Answer("It is for one piece", "columns", f"each={name}"))))


def tell_orders_apart(table: JobTable) -> None:
    """Makes each row of the orders a job of its own, where its steps come from elsewhere.

    Two lines of one order would otherwise be one job that has each step twice.
    """
    if not (layout := table.layout):
        return
    has_routings = any(part.option == "routings" for part in layout.parts)
    if not layout.repeats and not has_routings:
        return
    has_joined_steps = has_routings or table.roles.get("step", -1) >= layout.own_width
    if has_joined_steps:
        _leave_out_repeated_orders(table, layout)
    if "job" not in table.roles:
        table.roles["job"] = table.add_column("")
    job = table.roles["job"]
    given = {layout.origin(number)[0]: cell_text(cells[job]) for number, cells in table.rows}
    taken = set(given.values())
    seen = Counter[str]()
    renamed = {}
    for place, (order, name) in enumerate(given.items(), 1):
        seen[name] += 1
        if not name or (has_joined_steps and seen[name] > 1):
            name = f"{name} ({seen[name]})" if name else str(place)
            while name in taken:
                name += "'"
            taken.add(name)
            renamed[order] = name
    for number, cells in table.all_rows:
        order = layout.origin(number)[0]
        cells[job] = renamed.get(order, cells[job])
        if has_joined_steps and order not in given and cell_text(cells[job]) in taken:
            table.filtered.add(number)  # a line that is not planned lends its due date to no other
    if lines := [quoted(name) for order, name in renamed.items() if given[order]]:
        table.notes.append(f"Rows that share an order's name are jobs of their own: {first_few(lines)}.")
    table.look_again()


def _leave_out_repeated_orders(table: JobTable, layout: Layout) -> None:
    """Looks for repeats among the orders as they were before the join."""
    orders = copy(table)
    orders.rows = list({layout.origin(row[0])[0]: row for row in reversed(table.rows)}.values())[::-1]
    if len(set(table.keys(orders.rows, "job"))) == len(orders.rows):
        return
    for name in ("roles", "read_by", "best_columns"):
        setattr(orders, name, {role: at for role, at in getattr(table, name).items() if at < layout.own_width})
    leave_out_repeats(orders)
    kept = {layout.origin(number)[0] for number, _ in orders.rows}
    table.rows = [row for row in table.rows if layout.origin(row[0])[0] in kept]


def take_repeats_as_alternatives(table: JobTable) -> None:
    """Sets --same-step either where machines were unfolded, or a join repeated one step on different machines."""
    layout = table.layout
    machine = (table.best_columns | table.roles).get("machine")
    if not layout or machine is None or table.options.same_step == "all":
        return
    are_unfolded = "machines_across" in table.options.across
    place = layout.place_of(machine)
    is_joined = any(part.repeats and part.option == "join" for part in layout.parts[: place + 1])
    is_unnumbered = "step" not in table.roles and layout.parts[place].option == "routings"
    is_open = not are_unfolded and not table.options.same_step
    if not (are_unfolded or is_joined or is_unnumbered):
        return
    # Unfolded rows share their origin, and joined ones share that of the order.
    origins = [layout.origin(number)[: place + 1 if are_unfolded else 1] for number, _ in table.rows]
    machines = defaultdict(set)
    for origin, step, (_, cells) in zip(origins, table.keys(table.rows, "step"), table.rows, strict=True):
        machines[origin, step].add(cells[machine])
    if not any(len({spelling(cell_text(cell)) for cell in cells}) > 1 for cells in machines.values() if len(cells) > 1):
        return
    if is_unnumbered and is_open:
        text = "The routings give an item several machines and no step numbers, so they were taken for steps."
        table.doubt(Doubt("same_step", text, (_ARE_STEPS, _ARE_ALTERNATIVES)))
        return
    table.options = replace(table.options, same_step="either")
    if "step" not in table.roles:
        _number_steps(table, origins)
        if is_open:
            text = "The join gives an order several machines and no step numbers, so they were taken for alternatives."
            table.doubt(Doubt("same_step", text, (_ARE_ALTERNATIVES, _ARE_STEPS)))


def doubt_unexplained_repeats(table: JobTable) -> None:
    """Asks about an order that a join repeated though nothing tells its rows apart, as when an item is listed twice."""
    layout = table.layout
    if not layout or "step" in table.roles or table.options.same_step or table.options.repeats:
        return
    if not any(part.repeats and part.option == "join" for part in layout.parts):
        return
    counts = Counter(layout.origin(number)[0] for number, _ in table.rows)
    if rows := [row for row in table.rows if counts[layout.origin(row[0])[0]] > 1]:
        text = f"The join gives some orders several rows, which were taken for steps: {table.first_few(rows)}."
        table.doubt(Doubt("same_step", text, (_ARE_STEPS, Answer("Any one row will do", "same_step", "either"))))


def _number_steps(table: JobTable, origins: list[tuple[int, ...]]) -> None:
    """A job's own rows stay its steps, where only their repeats are alternatives."""
    steps: dict[Hashable, dict[Hashable, int]] = defaultdict(dict)
    jobs = table.keys(table.rows, "job")
    numbers = [steps[job].setdefault(at, len(steps[job]) + 1) for job, at in zip(jobs, origins, strict=True)]
    if max(numbers) > 1:
        step = table.roles["step"] = table.add_column("Step")
        for (_, cells), number in zip(table.rows, numbers, strict=True):
            cells[step] = number
        table.notes.append("No column of step numbers was found, so each job's steps go in the order of their rows.")


def settle_decimal_marks(table: JobTable) -> None:
    """Respells figures like 1,250 as their own table shows, since another table may have the other decimal mark."""
    layout = table.layout
    if not layout or not layout.parts[1:] or table.options.decimal:
        return
    for place, part in enumerate(layout.parts):
        columns = [at for at in table.figure_columns if layout.place_of(at) == place]
        texts = {cell for at in columns for _, cells in table.all_rows if type(cell := cells[at]) is str}
        if not (unclear := sorted(filter(_UNCLEAR_FIGURES.search, texts))):
            continue
        own = (cells[at - part.offset] for _, cells in part.sheet.rows for at in columns)
        reader = NumberReader(own, None, part.sheet.grid.separator)
        respelt: dict[Cell, Cell | InputError] = {text: _respelt(text, reader) for text in unclear}
        table.notes += reader.notes
        for row in table.all_rows:
            for at in columns:
                if isinstance(clear := respelt.get(row[1][at], row[1][at]), InputError):
                    table.fault(row, at, str(clear), clear.needs)
                else:
                    row[1][at] = clear


def _respelt(text: str, reader: NumberReader) -> Cell | InputError:
    """Four decimals are no thousands under either mark."""
    try:
        return _UNCLEAR_FIGURES.sub(lambda found: f"{float(reader.amount(found[0])[0][0]):.4f}", text)
    except InputError as error:
        return error
