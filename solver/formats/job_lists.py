"""Reads each table of a file that may hold orders, joined as asked, and accounts for the sheets that hold none."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from solver.formats.companions import Companions, sheet_of, unread
from solver.formats.grid import HEAD_ROWS, WARNING, Grid, is_value, quoted
from solver.formats.limits import Allowance
from solver.formats.options import ReadOptions, join_text
from solver.formats.schedule_columns import CUT_COLUMNS, SUMMARY_COLUMNS
from solver.formats.tables.beside.machine_header import machine_roles
from solver.formats.tables.beside.side_table import head_of
from solver.formats.tables.doubts import Answer, Doubt, reference
from solver.formats.tables.finding.cutting import find_table
from solver.formats.tables.headers.header import partly_read
from solver.formats.tables.headers.no_table import NoTable
from solver.formats.tables.joining.combining import Combination, Joined, NoKeys
from solver.formats.tables.joining.keys import Candidate, candidates
from solver.formats.tables.joining.routings import names_orders, routing_roles
from solver.formats.tables.joining.wide_table import wide_table
from solver.formats.tables.layout import Sheet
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
            found = candidates(table.titles, rows, sheet.titles, [cells for _, cells in sheet.rows])
            if not (found := [each for each in found if each.is_strong and (each.values > 1 or each.covers)]):
                continue
            name = sheet.name
            answers = [Answer("It is not needed", "skip_sheet", name), Answer("Join it", "join", name)]
            if routings and sheet is routings.sheet:
                answers[1] = Answer("It holds the routings", "routings", name)
            elif machines := [each for each in found if each.ours == (table.best_columns | table.roles).get("machine")]:
                answers += [] if table.beside.machines else [self._as_machine_table(sheet, machines[0].theirs)]
            column = quoted(sheet.titles[found[0].theirs])
            text = f"{quoted(name)} was not used, though its column {column} matches {table.named(found[0].ours)}."
            self.doubts.append(Doubt(f"sheet {name}", text, tuple(answers)))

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
            outcome.error = error.with_traceback(None)
            if not outcome.table and grid.is_sheet:
                is_unfit = bool(error.needs & {"columns", "join", *self._options.across}) and is_among_sheets
                outcome.holds_no_list = isinstance(error, NoTable) or (is_unfit and not self._has_due_dates(grid))
        return outcome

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
        orders = self._sheet(outcome.grid)
        if not orders or not isinstance(outcome.error, NoTable) or not self._lacks_times(outcome.grid):
            return None
        if self._companions.joins or self._options.across:
            return None
        suppliers = [sheet for sheet in self._free_sheets(outcome.grid) if self._supplies_times(orders, sheet)]
        suppliers = [sheet for sheet in suppliers if any(each.is_strong for each in _candidates(orders, sheet))]
        if len(suppliers) != 1:
            return None
        [sheet] = suppliers
        self._used.add(id(sheet.grid))
        note = f"The list has no durations, so they were taken from {quoted(sheet.name)}."
        return self._attempt(outcome.grid, [Joined(sheet, sheet.name)], note)

    def _with_offers(self, outcome: Outcome) -> Outcome:
        """Adds the sheets that could be joined to the refusal of a list that lacks a needed column."""
        error = outcome.error
        orders = self._sheet(outcome.grid)
        if not isinstance(error, NoTable) or not orders or self._companions.joins:
            return outcome
        offers = {}
        for sheet in self._free_sheets(outcome.grid):
            cells = {cell for _, row in sheet.rows[:_SAMPLE] for cell in row}
            if len(steps := [title for title in orders.titles if title and title in cells]) > 1 and _has_figures(
                sheet.grid
            ):
                cure = f'--steps-across "{",".join(steps)}" --join "{sheet.name}"'
                message = f"{error} {quoted(sheet.name)} lists some of these headers. If they are steps, set {cure}."
                outcome.error = NoTable(message, error.titles, True, needs=[*error.needs, "steps_across", "join"])
                return outcome
            if any(each.is_strong for each in _candidates(orders, sheet)):
                offers[sheet.name] = Answer(f"Join {sheet.name}", "join", sheet.name)
            elif self._lacks_times(outcome.grid) and _has_figures(sheet.grid):
                offers[f" {sheet.name}"] = Answer(
                    f"All of {sheet.name} for every order", "join", join_text(sheet.name, [])
                )
        if offers:
            answers = tuple(sorted(offers.values(), key=lambda answer: answer.value.endswith(" on *")))
            doubt = Doubt("join", "What the list lacks may stand in another sheet.", answers)
            message = f"{error} {doubt.text}{doubt.cure}"
            outcome.error = NoTable(
                message, error.titles, True, doubts=[doubt, *error.doubts], needs=[*error.needs, "join"]
            )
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
        return partly_read([*orders.titles, *other.titles], self._options).work is not None

    def _likeness_to_orders(self, outcome: Outcome) -> tuple[bool, bool]:
        return self._has_due_dates(outcome.grid), _has_figures(outcome.grid)


def _candidates(ours: Sheet, theirs: Sheet) -> list[Candidate]:
    return candidates(
        ours.titles, [cells for _, cells in ours.rows], theirs.titles, [cells for _, cells in theirs.rows]
    )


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
