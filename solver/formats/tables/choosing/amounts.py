"""What sums and products between columns show about a row's work."""

from functools import partial
from operator import truediv

from solver.formats.cells.formula import Formula
from solver.formats.grid import Row
from solver.formats.meanings import is_per_piece, meaning_of, pieces_per_figure, says
from solver.formats.options import ReadOptions
from solver.formats.tables.choosing.routes import varies_within_operations
from solver.formats.tables.doubts import Answer, Doubt, reference
from solver.formats.tables.evidence import Evidence
from solver.formats.tables.headers.header import take_formula
from solver.formats.tables.headers.quantities import NOT_TO_MAKE, pace_columns, quantity_columns
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import MADE, REMAINING, any_of
from solver.model.worktime import UNITS

_WHOLE = any_of(r"est, estimated?, total, planned, plan, std, standard, soll\w*, vorgabe\w*, previst\w+, prévue?")
_TOTAL = any_of(r"total\w*, gesamt\w*, incl\w*, inkl\w*")
_PER_PERSON = any_of(
    "(per|pro|je|par|por|a) (person|head|operator|man|worker|mitarbeiter|personne|persona|pessoa), (man|person) hour"
)
_CREW = any_of(
    r"crew, team, operators, people, persons, workers, head count, manning, personen, mitarbeiter, \w*besetzung, "
    r"équipe, pessoas, personas, addetti"
)


def settle_paces(table: JobTable) -> None:
    """Chooses among several rates or quantities. A column that is the one by the other shows which are meant."""
    options = table.options
    roles = table.roles
    if not table.header.counted or "quantity" not in roles:
        return
    others = {
        role: at for role, at in roles.items() if role not in ("quantity", "each", "rate") or table.is_given(role)
    }
    quantities = [
        at for at in quantity_columns(table.titles, others, options) if not varies_within_operations(table, at)
    ]
    quantities = _unlike(table, quantities or [roles["quantity"]])
    paces = pace_columns(table.titles, others, options)
    paces = [pace for pace in paces if pace[1] in _unlike(table, [at for _, at in paces])]
    if not quantities[1:] and not paces[1:]:
        roles["quantity"] = quantities[0] if options.corrects else roles["quantity"]
    elif options.corrects and (found := _worked_out_already(table, quantities, paces)):
        index, quantity, pace = found
        for role in ("quantity", "each", "rate"):
            roles.pop(role, None)
        table.roles["duration"] = index
        table.units[index] = table.units.get(index) or table.units.get(pace)
        table.header.counted = None
        table.found.add("quantity")
        table.notes.append(
            f"The duration is {table.named(index)}, which is worked out from {table.named(quantity, pace)}."
        )
        return
    else:
        own = "each" if "each" in roles else "rate"
        for role, columns in (("quantity", quantities), (own, [at for role, at in paces if role == own])):
            if rivals := [at for at in columns if at != roles[role]]:
                text = f"Durations come from {table.named(roles[role])}, but could come from {table.named(*rivals)}."
                table.doubt_column(role, text, [roles[role], *rivals])
    _find_crew(table)


def _unlike(table: JobTable, columns: list[int]) -> list[int]:
    return list({tuple(table.evidence.texts(at)): at for at in reversed(columns)}.values())[::-1]


def _worked_out_already(
    table: JobTable, quantities: list[int], paces: list[tuple[str, int]]
) -> tuple[int, int, int] | None:
    for role, pace in paces:
        rule = truediv if role == "rate" else partial(_time_for, pieces_per_figure(table.titles[pace]))
        for quantity in quantities:
            for index in table.free_columns:
                if index not in (quantity, pace) and table.evidence.holds(index, rule, quantity, pace):
                    return index, quantity, pace
    return None


def _time_for(pieces: int, count: float, each: float) -> float:
    return count * each / pieces


def _find_crew(table: JobTable) -> None:
    pace = table.roles.get("rate", table.roles.get("each", 0))
    if says(table.titles[pace], _PER_PERSON) and not table.is_given("crew"):
        crews = [at for at in table.free_columns if says(table.titles[at], _CREW) and table.evidence.numbers(at)]
        if crews:
            table.roles["crew"] = crews[0]
            table.notes.append(f"{table.named(pace)} is for one person, and {table.named(crews[0])} share the work.")
        else:
            text = f"{table.named(pace)} is for one person, and each job was given one."
            table.doubt_column("crew", text, [None, *(at for at in table.free_columns if table.evidence.numbers(at))])


def _quantities(table: JobTable) -> tuple[list[int], list[int], list[int]]:
    """(made, ordered, left). An ordered quantity goes first if it stands near the made one."""
    free = [*table.free_columns, *([table.roles["quantity"]] if "quantity" in table.roles else [])]
    found = [at for at in free if meaning_of(table.titles[at]).role == "quantity" and table.evidence.numbers(at)]
    found = [at for at in found if not varies_within_operations(table, at)]
    made, left = ([at for at in found if says(table.titles[at], words)] for words in (MADE, REMAINING))
    made = [at for at in made if at not in left]
    ordered = [at for at in found if at not in (*made, *left) and not says(table.titles[at], NOT_TO_MAKE)]
    return made, sorted(ordered, key=lambda at: abs(at - (made or left or [0])[0])), left


def have_nothing_left(table: JobTable, rows: list[Row]) -> list[list[bool]]:
    """Returns, for each column that can tell, whether each row has nothing left to make."""
    (made, ordered, left) = _quantities(table)
    evidence = Evidence(rows)
    left += [
        at for at, title in enumerate(table.titles) if says(title, REMAINING) and meaning_of(title).role == "duration"
    ]
    verdicts = [[(number or 0) <= 0 for number in numbers] for at in left if (numbers := evidence.numbers(at))]
    if made and ordered:
        pairs = zip(evidence.numbers(made[0]) or (), evidence.numbers(ordered[0]) or (), strict=False)
        verdicts.append([(done or 0) >= (whole or 0) for done, whole in pairs])
    return verdicts


def plan_what_is_left(table: JobTable) -> None:
    """Plans only the share of begun work that is not made yet, or raises a doubt about it."""
    index = table.roles.get("duration")
    if index is None or table.is_given("duration") or not table.free_columns or not table.evidence.numbers(index):
        return
    title = table.titles[index]
    (made, ordered, left) = _quantities(table)
    if says(title, REMAINING) or is_per_piece(title) or not ordered or not (made or left):
        return
    part = (made or left)[0]
    evidence = table.evidence
    pairs = zip(evidence.numbers(part) or (), evidence.numbers(ordered[0]) or (), strict=True)
    if not any(whole and (bool(some) if made else (some or 0) < whole) for some, whole in pairs):
        return
    hours, some, whole = (f"[{reference(table.titles, at)}]" for at in (index, part, ordered[0]))
    formula = f"{hours} * max(0, 1 - {some} / {whole})" if made else f"{hours} * {some} / {whole}"
    answers = [
        Answer("Only the share that is left", "duration", formula, formula),
        Answer(f"All of {title}", "columns", f"duration={hours[1:-1]}"),
    ]
    if table.options.corrects and made and says(title, _WHOLE) and all(evidence.numbers(ordered[0]) or ()):
        take_formula(table.header, Formula(formula))
        del table.roles["duration"]
        text = (
            f"{table.named(part)} shows begun work, so only the share of {table.named(index)} that is left was planned."
        )
    else:
        answers.reverse()
        text = f"{table.named(part)} shows begun work, but all of {table.named(index)} was planned."
    table.doubt(Doubt("begun", text, tuple(answers)))


def count_setups_once(table: JobTable) -> None:
    """Keeps a set-up from counting twice where the duration holds it already."""
    roles = table.roles
    if "setup" not in roles or "duration" not in roles or (table.is_given("setup") and table.is_given("duration")):
        return
    total = roles["duration"]
    setup = roles["setup"]
    evidence = table.evidence
    factor = _factor(table.units.get(setup), table.units.get(total), table.options)
    runs = (at for at in table.free_columns if holds_setup(table, total, at, setup))
    if (run := next(runs, None)) is not None:
        table.notes.append(f"{table.named(total)} holds the set-up already, which counts once.")
        if "family" in roles:
            roles["duration"] = run
            table.units[run] = table.units.get(total)
            table.read_by["setup"] = total
        else:
            table.read_by["setup"] = roles.pop("setup")
    elif says(table.titles[total], _TOTAL) and not table.is_given("setup") and any(evidence.numbers(setup) or ()):
        pairs = zip(evidence.numbers(total) or (), evidence.numbers(setup) or (), strict=False)
        if all((whole or 0) >= (own or 0) * factor for whole, own in pairs):
            text = f"{table.named(setup)} was added to {table.named(total)}, which may hold it already."
            table.doubt_column("setup", text, [setup, None])


def holds_setup(table: JobTable, total: int, run: int, setup: int) -> bool:
    """Returns whether in every row the total is the run time plus the set-up."""
    factor = _factor(table.units.get(setup), table.units.get(total), table.options)
    return table.evidence.holds(total, lambda work, own: work + own * factor, run, setup)


def _factor(unit: str | None, into: str | None, options: ReadOptions) -> float:
    if unit in UNITS and into in UNITS:
        return options.week.seconds_in(unit) / options.week.seconds_in(into)
    return 1
