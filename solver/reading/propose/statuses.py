"""Which rows are finished or cancelled: by a word, a tick or a date."""

import functools
import re
from collections.abc import Sequence

from solver.formatting import Cell, cell_text, first_few, quoted
from solver.model.quantities import counted
from solver.model.values import caseless
from solver.reading.building.selection import hidden_among
from solver.reading.cells.dates import gives_date, looks_like_date, spelling_of
from solver.reading.cells.vocabulary import Words, fold, is_ticked
from solver.reading.faults import Answer, names_text
from solver.reading.frames.frame import Field
from solver.reading.mapping import Column, Standing
from solver.reading.propose.draft import Draft
from solver.reading.propose.evidence import Evidence
from solver.reading.propose.headers import PLAIN, WEAK, header_of
from solver.reading.roles import HISTORY, ROLES
from solver.reading.table import NO_VALUES, is_error

_FINISHED = Words(
    "closed?, complete(d)?, comp, done, finished, shipped, delivered, invoiced, resolved, archived, "
    r"technically completed?, erledigt, fertig(gemeldet)?, (technisch )?abgeschlossen, geschlossen, beendet, "
    r"geliefert, "
    r"(termin|clôtur|ferm|livr|sold|achev)ée?s?, fini, fait, (terminad|cerrad|completad|finalizad|entregad|hech)[oa], "
    r"(concluíd|encerrad|fechad|faturad)[oa], entregue, (chius|completat|conclus|terminat|finit|evas|consegnat|spedit)"
    r"[oa], (выполнен|завершён|закрыт|отгружен|готов)[оа]?"
)
_CANCELLED = Words(
    "cancell?ed, cancel, void(ed)?, deleted, rejected, scrapped, won t (do|fix), storniert, gelöscht, abgebrochen, "
    "annulée?s?, (cancelad|anulad|annullat)[oa], отменён[оа]?"
)
_OPEN = Words(
    "open, active, released, new, planned, firm(ed)?, scheduled, pending, to do, backlog, ready, started, running, "
    "draft, (work )?in (progress|process|production|review), wip, (on )?hold, waiting, queued, confirmed, stopped, "
    "created, late, overdue, on time, offen, neu, geplant, freigegeben, in (arbeit|bearbeitung), ouverte?, en cours, "
    "planifiée?, à faire, abiert[oa], pendiente, en (curso|proceso), abert[oa], pendente, "
    "em (curso|andamento|produção|espera), (liberad|libertad|planead|planejad|iniciad)[oa], "
    "(apert|rilasciat|pianificat|iniziat|sospes)[oa], in (corso|lavorazione|attesa), da (fare|iniziare), в работе, "
    "открыт[оа]?, нов(ый|ая), запланирован[оа]?"
)
_HELD = Words(
    "hold, held, stopped, suspended, blocked, paused, gesperrt, bloquée?, bloquead[oa], sospes[oa], em espera"
)
# At the head of a phrase, these say that it is not finished yet.
_NOT_YET = Words(
    r"(not?|un\w+|part(ly|ial\w*)?|await\w*|to be|activity|nicht|teil\w*|non|pas|não|par[cz]ial\w*|не|частично)( .*)?"
)
_FILLER = re.compile(r"\b(operations?|op|order|job|task|fully|all|status|vorgang|auftrag|ordem|ordine|orden)\b")
# SAP lists all of an order's codes in one cell. PCNF and PDLV, partly confirmed or delivered, are open.
_SAP_FINISHED = {"TECO", "CLSD", "CNF", "DLV", "DLFL", "DLT", "TABG", "ABGS", "RÜCK", "GLFT", "LÖVM", "ENTE", "ENCE"}
_SAP_OPEN = {"CRTD", "REL", "PREL", "PCNF", "PDLV", "EROF", "FREI", "TRÜC", "ABER", "ABIE", "LIB"}
_MOST_STATUSES = 40


def propose_statuses(draft: Draft, candidates: Sequence[tuple[int, Field]], free: Sequence[Field]) -> None:
    """Finds the columns that say which rows are finished, and what their cells mean."""
    if draft.given.says("status"):
        fields = [*filter(None, [draft.field("status")])]
        draft.settled.update(field for _, field in candidates)
    else:
        fields = [field for rank, field in candidates if rank > WEAK or not draft.evidence(field).holds("number")]
        fields = fields or [each for each in free if _is_status_by_its_cells(draft.evidence(each))][:1]
    filtered = {draft.frame.find(test.column) for test in draft.given.where}
    columns = [_read(draft, draft.evidence(field), is_filtered=field in filtered) for field in fields]
    if columns:
        draft.change(columns=draft.mapping.columns | {"status": columns[0]})
        draft.change(further_statuses=draft.given.further_statuses or tuple(columns[1:]))
    if not draft.given.hidden_rows and "open" in draft.given.use:
        draft.change(hidden_rows="skip")


def may_be_status(column: Evidence, draft: Draft) -> bool:
    """Tells whether the cells fit a status. Work cannot have been completed after the start."""
    if not column.holds("date"):
        is_counted = "done" in column.header.suggests and max(column.figures, default=0) > 1
        return len(column.distinct) <= _MOST_STATUSES and not column.has("percent") and not is_counted
    if column.header.suggests.get("status") != PLAIN:
        return False
    return column.header.says(HISTORY) or not draft.start or not lies_ahead(column, draft)


def lies_ahead(column: Evidence, draft: Draft) -> bool:
    """Tells whether some of a column's dates are after the start."""
    assert draft.start
    orders = [draft.mapping.date_order] if draft.mapping.date_order else ["dmy", "mdy"]

    def is_ahead(cell: Cell) -> bool:
        spelling = spelling_of(cell) if isinstance(cell, str) else None
        days = [spelling.read(order, draft.start) for order in orders] if spelling else [cell]
        return any(day.toordinal() > draft.start.toordinal() for day in days if day)  # type: ignore[union-attr]

    return any(is_ahead(cell) for cell in column.distinct if looks_like_date(cell) and gives_date(cell, draft.start))


def _is_status_by_its_cells(column: Evidence) -> bool:
    if column.header.suggests or column.header.says(ROLES["status"].unless) or not 1 < len(column.distinct) < 20:
        return False
    standings = {_standing_of(cell_text(cell)) for cell in column.distinct}
    return "open" in standings and len(standings) > 1 and None not in standings


def _read(draft: Draft, column: Evidence, *, is_filtered: bool) -> Column:
    """Adds the meaning of a column's cells to the mapping. Those that are not known are a doubt."""
    name, header = draft.frame.name_of(column.field), column.header
    # Under a header like "Done" or "Open", a yes says that of the row.
    yes = _standing_of(header.words.removeprefix("is ").removesuffix(" flag")) or (
        "finished" if header.suggests.get("status") == PLAIN else None
    )
    has_dates = column.has("date")
    statuses: dict[str, Standing] = {}
    unknown = []
    for cell in (each for each in column.distinct if not is_error(each) and not (has_dates and looks_like_date(each))):
        tick = is_ticked(cell) if yes else None
        standing = (
            _standing_of(cell_text(cell)) if tick is None else yes if tick else "finished" if yes == "open" else "open"
        )
        statuses[caseless(cell_text(cell))] = standing or "open"
        unknown += [cell_text(cell)] * (not standing and caseless(cell_text(cell)) not in draft.given.statuses)
    has_one_value = len(column.distinct) == 1 and not any(cell in NO_VALUES for cell in column.cells)
    if unknown and not is_filtered and not has_one_value:
        answers = [
            Answer(f"Only {quoted(each)} is finished", "statuses", _ticked(unknown, each)) for each in unknown[:6]
        ]
        answers += [Answer("All are open", "statuses", _ticked(unknown, None))]
        answers += [Answer("It is no status", "ignore", names_text([name]))] * (not draft.given.says("status"))
        text = (
            f"Which of these in {column.field.shown} mean finished or cancelled: "
            f"{first_few(list(map(quoted, unknown)))}?"
        )
        draft.doubt(
            "statuses", text, answers, other=Answer("These", "statuses", "…=finished,…=open"), values=tuple(unknown)
        )
    held = [each for each in map(cell_text, column.distinct) if header_of(each).says(_HELD) and each not in unknown]
    if not is_filtered and (held := [each for each in held if caseless(each) not in draft.given.statuses]):
        answers = [
            Answer(label, "statuses", ",".join(f"{each}={standing}" for each in held))
            for label, standing in (("Leave them out", "held"), ("Plan them", "open"))
        ]
        draft.doubt("held", f"Some orders are {first_few(list(map(quoted, held)))}. Can they be worked on?", answers)
    draft.change(statuses=statuses | draft.mapping.statuses)
    return Column(name, format="date" if has_dates else None)


def closing(status: str) -> Standing:
    """Returns what a status means, once it is said that its rows are not planned."""
    return "held" if header_of(status).says(_HELD) else "finished"


def _ticked(values: Sequence[str], finished: str | None) -> str:
    return ",".join(f"{value}={closing(value) if value == finished else 'open'}" for value in values)


@functools.lru_cache(maxsize=1024)
def _standing_of(text: str) -> Standing | None:
    codes = set(text.split())
    if codes & (_SAP_FINISHED | _SAP_OPEN) and all(len(code) <= 4 for code in codes):
        return "finished" if codes & _SAP_FINISHED else "open"
    words = " ".join(_FILLER.sub("", " ".join(re.findall(r"[^\W\d_]+", fold(text)))).split())  # "90 - Closed" too
    if "%" in text:
        return None
    if _FINISHED.are(words) or _CANCELLED.are(words):
        return "finished" if _FINISHED.are(words) else "cancelled"
    return "open" if _OPEN.are(words) or _NOT_YET.are(words) else None


def check_hidden_rows(draft: Draft) -> None:
    """Asks about open rows that a workbook hides, unless all rows are to be planned whatever their status."""
    is_ignored = draft.given.says("status") and not draft.given.column("status")
    if draft.mapping.hidden_rows or is_ignored or not any(each.table.hidden_rows for each in draft.frame.fields):
        return
    listing = draft.listing()
    if hidden := hidden_among(listing, draft.rows):
        answers = Answer("Leave them out", "hidden_rows", "skip"), Answer("Plan them too", "hidden_rows", "plan")
        text = f"The workbook hides {counted(len(hidden), 'open row')}: {listing.jobs_in(hidden)}."
        draft.doubt("hidden_rows", text, answers)
