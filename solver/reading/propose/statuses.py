"""Which rows are finished or cancelled: by a word, a tick or a date."""

import functools
import re
from collections.abc import Sequence

from solver.formatting import Cell, cell_text, quoted
from solver.model.quantities import counted
from solver.model.values import caseless
from solver.reading.building.selection import hidden_among, status_in
from solver.reading.cells.dates import gives_date, looks_like_date
from solver.reading.cells.vocabulary import Words, fold, is_ticked
from solver.reading.faults import Answer, names_text, quoted_few
from solver.reading.mapping import Column, Standing
from solver.reading.propose.candidate import Candidate
from solver.reading.propose.draft import Draft, naming
from solver.reading.propose.headers import PLAIN, WEAK, Header, header_of
from solver.reading.propose.moments import lies_ahead
from solver.reading.roles import HISTORY, ROLES
from solver.reading.table import is_error

_FINISHED = Words(
    "closed?, complete(d)?, comp, done, finished, shipped, delivered, invoiced, resolved, archived, "
    "technically completed?, erledigt, fertig(gemeldet)?, (technisch )?abgeschlossen, geschlossen, beendet, geliefert, "
    "(termin|clôtur|ferm|livr|sold|achev)ée?s?, fini, fait, (terminad|cerrad|completad|finalizad|entregad|hech)[oa], "
    "(concluíd|encerrad|fechad|faturad)[oa], entregue, (chius|completat|conclus|terminat|finit|evas|consegnat|spedit)"
    "[oa], (выполнен|завершён|закрыт|отгружен|готов)[оа]?"
)
_CANCELLED = Words(
    "cancell?ed, cancel, void(ed)?, delet(ed|ion), rejected, scrapped, won t (do|fix), storniert, gelöscht, "
    "abgebrochen, annulée?s?, (cancelad|anulad|annullat)[oa], отменён[оа]?"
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
_COUNTED = Words("shipped, delivered, hold")  # with figures, they are pieces or times
_STAGES = Words("stage, phase, progress, etapa, fase")
_OWN_STATUS = Words(  # headers that speak of nothing but the order or its step
    "((status|state|stat|sts?|statut|état|estado|estatus|situação|stato|статус|состояние|stage|phase|progress|etapa|"
    "fase|job|order|ord|op|oper|operation|step|task|issue|line|head(er)?|work|shop|wo|mo|so|prod|production|mfg|"
    "manufacturing|routing|current|overall|system|sys|user|code|name|text|desc|description|auftrags?|vorgangs?|"
    "fertigungs|produktions|bearbeitungs|anwender|sistema|système|ordre|orden|ordem|ordine|commande|pedido|commessa|"
    r"operación|operação|operazione|fabrication|of|odp|заказа|операции|d[aeiou]?|del|dell|l|la|\d) )*"
)
_ENDED = Words(  # with ticks or past dates, beside the words of the statuses themselves
    r"lösch\w*, inactive, obsolete, final confirmation, end(rück|gelief)\w+, rückmelde\w+, completion, clôture, "
    r"cierre, (actual|act|ist) (finish|end|ship|deliver)\w*, fin (réelle|real)"
)
_FILLER = re.compile(r"\b(operations?|op|order|job|task|fully|all|status|vorgang|auftrag|ordem|ordine|orden)\b")
# SAP lists all of an order's codes in one cell. PCNF and PDLV, partly confirmed or delivered, are open.
_SAP_FINISHED = {"TECO", "CLSD", "CNF", "DLV", "DLFL", "DLT", "TABG", "ABGS", "RÜCK", "GLFT", "LÖVM", "ENTE", "ENCE"}
_SAP_OPEN = {"CRTD", "REL", "PREL", "PCNF", "PDLV", "EROF", "FREI", "TRÜC", "ABER", "ABIE", "LIB"}
_MOST_STATUSES = 40


def propose_statuses(draft: Draft) -> None:
    """Finds the columns that say which rows are finished, and what their cells mean."""
    if draft.given.says("status"):
        found = [*filter(None, [draft.column("status")])]
    else:
        found = [each for each in draft.claiming("status") if each.rank > WEAK or not each.holds("number")]
        unknown = [each for each in draft.free() if each.claim in ("", "step") and not each.is_settled]
        if not draft.is_wanted("status"):  # "Kit status" and "Artwork" say "Done" of something else than the order
            found = [each for each in found if each.rank == PLAIN or _OWN_STATUS.are(each.header.words)]
            unknown = [each for each in unknown if each.header.suggests or _OWN_STATUS.are(each.header.words)]
        found = found or [*filter(_is_status_by_its_cells, unknown)][:1]
    if found:
        found.sort(key=lambda each: bool(_ticked_status(each)))
        first, *further = (_as_written(each, is_first=each is found[0]) for each in found)
        columns = draft.mapping.columns | {"status": first}
        draft.change(columns=columns, further_statuses=draft.given.further_statuses or tuple(further))
        for written in (first, *draft.mapping.further_statuses):
            for column in draft.named([written.name]):
                _read(draft, column, written)
    if not draft.given.hidden_rows and "open" in draft.given.use:
        draft.change(hidden_rows="skip")


def _ticked_status(column: Candidate) -> str | None:
    """Returns the status for which a tick stands in a column like "Shipped" or "On hold"."""
    status = _status_named_by(column.header)
    is_closing = _standing_of(status) in ("finished", "cancelled") or column.header.says(_HELD)
    return status if is_closing and None not in map(is_ticked, column.distinct) else None


def _status_named_by(header: Header) -> str:
    return header.words.removeprefix("is ").removesuffix(" flag")


def _as_written(column: Candidate, *, is_first: bool) -> Column:
    """A yes can have only one meaning in the mapping, so a further column names the status that it stands for."""
    status = _ticked_status(column) if not is_first or column.header.says(_HELD) else None
    return Column(column.name, format="date" if column.has("date") else status)


def may_be_status(column: Candidate, draft: Draft) -> bool:
    """Tells whether the cells fit a status. Work cannot have been completed after the start."""
    header = column.header
    if column.holds("date"):
        is_plain = header.suggests["status"] == PLAIN and not header.says(_HELD)
        return is_plain and (header.says(HISTORY) or not lies_ahead(column, draft))
    is_counted = ("done" in header.suggests or header.says(_COUNTED)) and max(column.figures, default=0) > 1
    return 0 < len(column.distinct) <= _MOST_STATUSES and not column.has("percent") and not is_counted


def _is_status_by_its_cells(column: Candidate) -> bool:
    """Some cells are open and some closed, or stages like "Welding", which are asked about, go with "Done"."""
    header = column.header
    if header.suggests.keys() - {"step", "done"} or header.says(ROLES["status"].unless):
        return False
    standings = set(map(_standing_of, column.texts)) if len(column.distinct) < 20 else set()
    is_stage = None in standings and header.says(_STAGES)
    return bool(standings - {"open", None}) and (is_stage or ("open" in standings and None not in standings))


def answers_if_closing(draft: Draft, column: Candidate) -> list[Answer]:
    """Returns how to leave out the rows that a column without a role seems to mark as closed, if some are."""
    header, cells = column.header, set(column.cells)
    says_closed = any(map(header.says, (_FINISHED, _CANCELLED, _HELD, _ENDED)))
    is_ticks = says_closed and None not in map(is_ticked, cells)
    if is_ticks:
        closed = set(filter(is_ticked, cells))
    elif header.says(ROLES["status"].unless):
        return []
    elif says_closed and column.holds("date") and not lies_ahead(column, draft):
        closed = {cell for cell in cells if looks_like_date(cell) and gives_date(cell, None)}
    elif column.claim == "status" or _is_status_by_its_cells(column):
        closed = {cell for cell in cells if _standing_of(cell_text(cell)) in ("finished", "cancelled")}
    else:
        return []
    if not closed or closed == cells:
        return []
    if not (is_ticks or draft.mapping.says("status")):
        return [naming("status", column)]
    test, values = ("=", cells - closed) if column.holds("date") else ("!=", closed)
    where = column.name + test + "|".join(sorted(map(cell_text, values)))
    return [Answer(f"Leave out the rows that {column} marks", "where", where)]


def _read(draft: Draft, column: Candidate, written: Column) -> None:
    """Adds the meaning of a column's cells to the mapping. Unknown ones are a doubt, unless a filter picks the rows."""
    cells = (status_in(cell, written) for cell in column.distinct if not is_error(cell) and not looks_like_date(cell))
    standings = {cell_text(cell): _standing_under(column.header, cell) for cell in cells if cell != ""}
    draft.change(statuses={caseless(text): each or "open" for text, each in standings.items()} | draft.mapping.statuses)
    if column in draft.named(test.column for test in draft.given.where):
        return
    unsaid = [text for text in standings if caseless(text) not in draft.given.statuses]
    if (unknown := [text for text in unsaid if not standings[text]]) and len(set(column.cells)) > 1:
        answers = [_closing_only(f"Only {quoted(each)} is finished", unknown, each) for each in unknown[:6]]
        answers += [_closing_only("All are open", unknown, None)]
        answers += [Answer("It is no status", "ignore", names_text([column.name]))] * (not draft.given.says("status"))
        text = f"Which of these in {column} mean finished or cancelled: {quoted_few(unknown)}?"
        other = Answer("These", "statuses", "…=finished,…=open")
        draft.ask("statuses", text, *answers, other=other, values=tuple(unknown))
    if held := [text for text in unsaid if standings[text] and closing(text) == "held"]:
        leave = Answer("Leave them out", "statuses", ",".join(f"{each}=held" for each in held))
        text = f"Some orders are {quoted_few(held)}. Can they be worked on?"
        draft.ask("held", text, leave, _closing_only("Plan them", held, None))


def closing(status: str) -> Standing:
    """Returns what a status means, once it is said that its rows are not planned."""
    return "held" if header_of(status).says(_HELD) else "finished"


def _closing_only(label: str, statuses: Sequence[str], closed: str | None) -> Answer:
    meanings = (f"{each}={closing(each) if each == closed else 'open'}" for each in statuses)
    return Answer(label, "statuses", ",".join(meanings))


def _standing_under(header: Header, cell: Cell) -> Standing | None:
    """Under a header like "Done" or "Open", a yes says that of the row."""
    yes = _standing_of(_status_named_by(header))
    if (tick := is_ticked(cell)) is None or not (yes or header.suggests.get("status") == PLAIN):
        return _standing_of(cell_text(cell))
    return (yes or "finished") if tick else "finished" if yes == "open" else "open"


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
    hides_rows = any(each.table.hidden_rows for each in draft.frame.fields)
    if not hides_rows or draft.mapping.hidden_rows or draft.given.rules_out("status"):
        return
    listing = draft.listing()
    if hidden := hidden_among(listing, draft.rows):
        text = f"The workbook hides {counted(len(hidden), 'open row')}: {listing.jobs_in(hidden)}."
        draft.ask_for("hidden_rows", text, skip="Leave them out", plan="Plan them too")
