"""Reads each table of a file that may hold orders, joined as asked, and accounts for the sheets that hold none."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from solver.formats.companions import Companions, sheet_of, unread
from solver.formats.grid import HEAD_ROWS, WARNING, Cell, Grid, is_value, quoted
from solver.formats.limits import Allowance
from solver.formats.meanings import meaning_of
from solver.formats.options import ReadOptions, join_text
from solver.formats.schedule_columns import CUT_COLUMNS, SUMMARY_COLUMNS
from solver.formats.tables.doubts import Answer, Doubt, reference, references
from solver.formats.tables.finding.cutting import find_table
from solver.formats.tables.headers.header import partly_read
from solver.formats.tables.headers.no_table import NoTable
from solver.formats.tables.joining.combining import Combination, Joined, NoKeys
from solver.formats.tables.joining.keys import Candidate, candidates, exact_key
from solver.formats.tables.joining.routings import names_orders, routing_roles
from solver.formats.tables.joining.wide_table import wide_table
from solver.formats.tables.layout import Sheet
from solver.formats.tables.side_tables.machine_header import machine_roles
from solver.formats.tables.side_tables.side_table import head_of
from solver.formats.tables.stages import table_problems
from solver.formats.tables.table import JobTable, NothingLeft
from solver.model.errors import InputError
from solver.model.problem import Problem

_MOST_SHEETS = 10  # that are named in notes, or searched for a join
_SAMPLE = 200


@dataclass
class Outcome:
    """What came of reading one grid as a job list."""

    grid: Grid
    combination: Combination = field(default_factory=Combination)
    table: JobTable | None = None
    problems: list[Problem] = field(default_factory=list)
    error: InputError | None = None
    holds_no_list: bool = False  # which is no fault of a sheet, if another sheet holds one


class JobLists:
    """The job lists of one file. Iterating reads them, and `skipped` then holds the sheets that had none."""

    def __init__(self, companions: Companions, allowance: Allowance) -> None:
        self.skipped: list[Outcome] = []
        self.doubts: list[Doubt] = []  # about sheets that were not used
        self._companions = companions
        self._options = companions.options
        self._allowance = allowance
        self._cut: dict[int, Sheet | None] = {}
        self._used: set[int] = set()

    def __iter__(self) -> Iterator[Outcome]:
        has_list = False
        for grid in self._companions.lists:
            outcome = self._read(grid)
            if outcome.holds_no_list:
                self.skipped.append(outcome)
            else:
                has_list = True
                yield outcome
        if has_list and not self._options.sheets:
            return
        for outcome in list(self.skipped):
            if joined := self._joined_unasked(outcome):
                has_list = True
                self.skipped = [other for other in self.skipped if other is not outcome]
                yield joined
        self.skipped = [outcome for outcome in self.skipped if id(outcome.grid) not in self._used]
        if self._options.sheets or not has_list:
            refused = self.skipped if self._options.sheets else [max(self.skipped, key=self._likeness_to_orders)]
            self.skipped = [outcome for outcome in self.skipped if not any(outcome is other for other in refused)]
            yield from map(self._with_offers, refused)

    def notes(self) -> list[str]:
        """Returns a note for each sheet that was not used, and for each doubt about one."""
        notes = list(self._companions.notes)
        for outcome in self.skipped[:_MOST_SHEETS]:
            error = outcome.error
            titles = tuple(error.titles) if isinstance(error, NoTable) else ()
            if titles[: len(SUMMARY_COLUMNS)] != SUMMARY_COLUMNS and titles != CUT_COLUMNS:
                has_figures = error.has_figures if isinstance(error, NoTable) else _has_figures(outcome.grid)
                warning = WARNING if has_figures else ""
                notes.append(f"{warning}Skipped {quoted(outcome.grid.part)}, where no job table was recognised.")
        passed = [grid for grid in self._companions.passed if id(grid) not in self._used]
        notes += [f"Skipped {quoted(grid.part)}, which --sheet does not name." for grid in passed[:_MOST_SHEETS]]
        return notes + [doubt.note for doubt in self.doubts]

    def doubt_unused_sheets(self, table: JobTable) -> None:
        """Offers to join each unused sheet that has a column with the values of one of the orders'."""
        if table.is_export or not self._companions.sheets[1:]:
            return
        rows = [cells for _, cells in table.all_rows]
        routings = self._companions.own_routings if not self._options.routings else None
        for sheet in (*self._free_sheets(table.grid), *([routings.sheet] if routings else [])):
            if id(sheet.grid) in self._used or (routings and sheet is routings.sheet and self._has_routed):
                continue
            if doubt := self._doubt_about(sheet, table, rows, is_routings=bool(routings and sheet is routings.sheet)):
                self.doubts.append(doubt)

    def _doubt_about(self, sheet: Sheet, table: JobTable, rows: list[list[Cell]], *, is_routings: bool) -> Doubt | None:
        name = sheet.name
        cells = [cells for _, cells in sheet.rows]
        found = candidates(table.titles, rows, sheet.titles, cells)
        found = [each for each in found if each.is_strong and (each.values > 1 or not rows[1:])]
        answers = [Answer("It is not needed", "skip_sheet", name)]
        text = ""
        if found:
            column = quoted(sheet.titles[found[0].theirs])
            text = f"{quoted(name)} was not used, though its column {column} matches {table.named(found[0].ours)}."
            answers.append(
                Answer("It holds the routings", "routings", name) if is_routings else Answer("Join it", "join", name)
            )
        if not is_routings and not table.beside.machines and (index := _machines_in(sheet, table)) is not None:
            text = text or f"{quoted(name)} was not used, though it lists the orders' machines."
            answers.append(self._as_machine_table(sheet, index))
        return Doubt(f"sheet {name}", text, tuple(answers)) if text else None

    @property
    def _has_routed(self) -> bool:
        return id(self._companions.own_routings) in self._used

    def _as_machine_table(self, sheet: Sheet, index: int) -> Answer:
        if machine_roles(unread(sheet.grid), self._options).get("machine") == index:
            return Answer("It is the machine table", "machines", sheet.name)
        return Answer("It is the machine table", "machine_columns", f"machine={reference(sheet.own_titles, index)}")

    def _read(self, grid: Grid) -> Outcome:
        joins = self._companions.joins
        outcome = self._attempt(grid, joins)
        if isinstance(outcome.error, NoKeys) and "routings" in outcome.error.needs:
            # Among the lists of a batch, one may have its own times.
            alone = self._attempt(grid, joins[1:], f"{WARNING}The routings are not used, since no items were found.")
            outcome = alone if alone.table else outcome
        routings = self._companions.own_routings
        if isinstance(outcome.error, NoTable) and routings and not self._options.routings and self._lacks_times(grid):
            self._used.add(id(routings))
            if routings.sheet.grid.file != grid.file:  # among files that are read together
                note = f"The list has no durations, so they were taken from {quoted(routings.name)}."
                return self._attempt(grid, [routings._replace(option="join"), *joins], note)
            note = f"The orders' steps and times were taken from the routings in {quoted(routings.name)}."
            return self._attempt(grid, [self._by_item_or_order(grid, routings), *joins], note)
        return outcome

    def _by_item_or_order(self, grid: Grid, routings: Joined) -> Joined:
        """A sheet of each order's own operations has the headers of routings, and the order's number too."""
        orders = self._sheet(grid)
        theirs = routings.sheet
        item = (routing_roles(theirs.titles) or {}).get("item")
        if orders and any(names_orders(title) for at, title in enumerate(theirs.titles) if at != item):
            for each in _candidates(orders, theirs):
                if each.is_strong and each.theirs != item and names_orders(theirs.titles[each.theirs]):
                    return routings._replace(option="join")
        return routings

    def _attempt(self, grid: Grid, joins: list[Joined], *notes: str) -> Outcome:
        outcome = Outcome(grid)
        is_among_sheets = grid.is_sheet and bool(self._companions.lists[1:]) and not self._options.sheets
        try:
            if joins or self._options.across:
                layout = outcome.combination.combine(sheet_of(grid, self._options), joins, self._options)
                table = wide_table(layout, self._options, self._companions.beside)
            else:
                table = self._own_table(grid)
            outcome.table = table
            table.notes += notes
            for doubt in outcome.combination.doubts:
                table.doubt(doubt)
            outcome.holds_no_list = is_among_sheets and not _holds_figures(table)
            table.skips_bad_rows &= not outcome.holds_no_list
            outcome.problems = table_problems(table, self._allowance)
            outcome.holds_no_list = False
        except NothingLeft as error:
            outcome.error = error.with_traceback(None)
            outcome.holds_no_list = False
        except InputError as error:
            outcome.error = self._with_sheet_cure(error.with_traceback(None), outcome.table)
            if not outcome.table and grid.is_sheet:
                is_unfit = bool(error.needs & {"columns", "join", *self._options.across}) and is_among_sheets
                outcome.holds_no_list = isinstance(error, NoTable) or (is_unfit and not self._has_due_dates(grid))
        return outcome

    def _with_sheet_cure(self, error: InputError, table: JobTable | None) -> InputError:
        """A sheet that was taken for the machine table unasked may be something else."""
        machines = table and table.beside.machines
        if not machines or self._options.machines or "machine table lacks" not in str(error):
            return error
        cure = f'If {quoted(machines.name)} is no machine table, add --skip-sheet "{machines.name}".'
        return InputError(f"{error} {cure}", needs=[*error.needs, "skip_sheet"])

    def _own_table(self, grid: Grid) -> JobTable:
        """A text file's rows are read as they come, and kept only if no table is found in them."""
        if isinstance(grid.rows, list):
            return find_table(unread(grid), self._options, self._companions.beside)
        rows = iter(grid.rows)
        head = list(islice(rows, HEAD_ROWS))
        grid.rows = head
        try:
            return find_table(replace(grid, rows=chain(head, rows)), self._options, self._companions.beside)
        except NoTable:
            with suppress(InputError):
                head.extend(rows)
            raise

    def _joined_unasked(self, outcome: Outcome) -> Outcome | None:
        """A list without durations takes them from the one sheet that has them."""
        orders = self._orders_of(outcome)
        if not orders or not self._lacks_times(outcome.grid):
            return None
        suppliers = [sheet for sheet in self._free_sheets(outcome.grid) if self._supplies_times(orders, sheet)]
        suppliers = [sheet for sheet in suppliers if _matches(orders, sheet)]
        if len(suppliers) != 1:
            return None
        [sheet] = suppliers
        self._used.add(id(sheet.grid))
        note = f"The list has no durations, so they were taken from {quoted(sheet.name)}."
        return self._attempt(outcome.grid, [Joined(sheet, sheet.name)], note)

    def _orders_of(self, outcome: Outcome) -> Sheet | None:
        """The table, unfolded if that was asked for, of a list that lacks a needed column and has no join yet."""
        if not isinstance(outcome.error, NoTable) or self._companions.joins or not self._companions.sheets[1:]:
            return None
        layout = outcome.combination.layout
        return layout.parts[0].sheet if layout else self._sheet(outcome.grid)

    def _with_offers(self, outcome: Outcome) -> Outcome:
        """Adds the sheets that could be joined to the refusal of a list that lacks a needed column."""
        error = outcome.error
        if not isinstance(error, NoTable) or not (orders := self._orders_of(outcome)):
            return outcome
        sheets = self._free_sheets(outcome.grid)
        answers = [Answer(f"Join {each.name}", "join", each.name) for each in sheets if _matches(orders, each)]
        doubt = Doubt("join", "What the list lacks may stand in another sheet.", tuple(answers))
        if not answers and self._lacks_times(outcome.grid):
            timed = [sheet for sheet in sheets if _has_figures(sheet.grid)]
            routes = (Answer(f"All of {each.name} for every order", "join", join_text(each.name, [])) for each in timed)
            doubt = _steps_doubt(orders, timed) or doubt._replace(answers=tuple(routes))
        if doubt.answers:
            message = f"{error} {doubt.text}{doubt.cure}"
            needs = [*error.needs, doubt.answers[0].option]
            doubts = [doubt, *error.doubts]
            outcome.error = NoTable(message, error.titles, True, doubts=doubts, needs=needs, roles=error.roles)
        return outcome

    def _free_sheets(self, but: Grid) -> list[Sheet]:
        """The sheets that are not used, and hold no job list of their own."""
        grids = [*(outcome.grid for outcome in self.skipped), *self._companions.passed]
        sheets = [self._sheet(grid) for grid in grids[: _MOST_SHEETS + 1] if grid.source != but.source]
        return [sheet for sheet in sheets if sheet and sheet.rows and not _is_a_list(sheet)]

    def _sheet(self, grid: Grid) -> Sheet | None:
        if id(grid) not in self._cut and isinstance(grid.rows, list):
            self._cut[id(grid)] = None
            with suppress(InputError):
                self._cut[id(grid)] = sheet_of(grid, self._options)
        return self._cut.get(id(grid))

    def _has_due_dates(self, grid: Grid) -> bool:
        sheet = self._sheet(grid)
        if not sheet or (due := partly_read([*sheet.titles], self._options).roles.get("due")) is None:
            return False
        return any(is_value(cells[due]) for _, cells in sheet.rows[:_SAMPLE])

    def _lacks_times(self, grid: Grid) -> bool:
        sheet = self._sheet(grid)
        if not sheet or not self._has_due_dates(grid):
            return False
        header = partly_read([*sheet.titles], self._options)
        return header.work is None or (header.formula is not None and len(header.terms) < len(header.formula.columns))

    def _supplies_times(self, orders: Sheet, other: Sheet) -> bool:
        header = partly_read([*orders.titles, *other.titles], self._options)
        return header.work is not None or any(meaning_of(title).role == "each" for title in other.titles)

    def _likeness_to_orders(self, outcome: Outcome) -> tuple[bool, bool]:
        return self._has_due_dates(outcome.grid), _has_figures(outcome.grid)


def _candidates(ours: Sheet, theirs: Sheet) -> list[Candidate]:
    return candidates(
        ours.titles, [cells for _, cells in ours.rows], theirs.titles, [cells for _, cells in theirs.rows]
    )


def _machines_in(sheet: Sheet, table: JobTable) -> int | None:
    """Returns the sheet's column that names each of the orders' machines once."""
    names = [*table.machine_names]
    if not names and (index := table.best_columns.get("machine")) is not None:
        names = table.texts(table.rows, index)
    wanted = set(map(exact_key, names)) - {""}
    for at in range(len(sheet.titles)) if wanted else ():
        listed = [exact_key(cells[at]) for _, cells in sheet.rows]
        if wanted <= set(listed) and len(set(listed)) == len(listed):
            return at
    return None


def _matches(ours: Sheet, theirs: Sheet) -> bool:
    return any(each.is_strong for each in _candidates(ours, theirs))


def _steps_doubt(orders: Sheet, others: list[Sheet]) -> Doubt | None:
    """Headers that another sheet lists in its cells may be steps."""
    for sheet in others:
        cells = {cell for _, row in sheet.rows[:_SAMPLE] for cell in row}
        steps = [
            name for title, name in zip(orders.titles, references(orders.titles), strict=True) if title in cells - {""}
        ]
        if steps[1:]:
            text = f"{quoted(sheet.name)} lists some of these headers, so they may be steps."
            return Doubt("steps_across", text, (Answer("They are steps", "steps_across", ",".join(steps)),))
    return None


def _is_a_list(sheet: Sheet) -> bool:
    header = partly_read([*sheet.titles], ReadOptions())
    return header.work is not None and "due" in header.roles


def _has_figures(grid: Grid) -> bool:
    return sum(any(is_value(cell) for cell in cells if cell != "") for _, cells in head_of(unread(grid))) >= 2


def _holds_figures(table: JobTable) -> bool:
    """A sheet of explanations has the orders' headers too, with words beside them."""
    work = table.header.work or 0
    due = table.roles["due"]
    return 2 * sum(is_value(cells[work]) or is_value(cells[due]) for _, cells in table.rows) > len(table.rows)
