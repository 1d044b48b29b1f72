"""Which rows are finished or cancelled, by a word, a tick, a date or a percentage."""

import functools
import re
from typing import NamedTuple

from solver.formats.cells.dates import looks_like_date
from solver.formats.cells.numerals import rough_value
from solver.formats.grid import Cell, cell_text
from solver.formats.meanings import meaning_of, says
from solver.formats.vocabulary import any_of, fold

_FINISHED = any_of(
    "closed?, complete(d)?, comp, done, finished, cancell?ed, cancel, void(ed)?, deleted, shipped, "
    "delivered, invoiced, "
    r"resolved, rejected, scrapped, archived, won t (do|fix), technically completed?, "
    r"erledigt, fertig(gemeldet)?, (technisch )?abgeschlossen, geschlossen, storniert, beendet, geliefert, gelöscht, "
    r"abgebrochen, (termin|annul|clôtur|ferm|livr|sold|achev)ée?s?, fini, fait, "
    r"(terminad|cerrad|cancelad|anulad|completad|finalizad|entregad|hech)[oa], "
    r"(concluíd|encerrad|fechad|faturad)[oa], entregue, "
    r"(chius|completat|conclus|terminat|finit|annullat|evas|consegnat|spedit)[oa], "
    r"(выполнен|завершён|закрыт|отменён|отгружен|готов)[оа]?"
)
_OPEN = any_of(
    "open, active, released, new, planned, firm(ed)?, scheduled, pending, to do, backlog, ready, started, "
    "running, draft, "
    "(work )?in (progress|process|production|review), wip, not started, (on )?hold, waiting, queued, "
    "confirmed, stopped, "
    r"offen, neu, geplant, freigegeben, in (arbeit|bearbeitung), ouverte?, en cours, planifiée?, à faire, abiert[oa], "
    r"pendiente, en (curso|proceso), abert[oa], pendente, em (curso|andamento|produção|espera), "
    r"(liberad|libertad|planead|planejad|iniciad)[oa], "
    r"(apert|rilasciat|pianificat|iniziat|sospes)[oa], in (corso|lavorazione|attesa), da (fare|iniziare), в работе, "
    r"открыт[оа]?, нов(ый|ая), запланирован[оа]?"
)
# SAP lists all of an order's codes in one cell. PCNF and PDLV, partly confirmed or delivered, are open.
_SAP_FINISHED = {"TECO", "CLSD", "CNF", "DLV", "DLFL", "DLT", "TABG", "ABGS", "RÜCK", "GLFT", "LÖVM", "ENTE", "ENCE"}
_SAP_OPEN = {"CRTD", "REL", "PREL", "PCNF", "PDLV", "EROF", "FREI", "TRÜC", "ABER", "ABIE", "LIB"}
# Beside a word for finished, these say that it is not so yet, or say nothing.
_NOT_YET = any_of(
    r"not?, un\w+, part(ly|ial\w*)?, in, await\w*, to be, ready, activity, nicht, teil\w*, non, pas, não, "
    r"par[cz]ial\w*, не, частично"
)
_FILLER = any_of(r"operations?, op, order, job, task, work, fully, all, status, vorgang, auftrag, ordem, ordine, orden")
_YES = any_of("true, yes, y, x, 1, wahr, ja, j, vrai, oui, sí, да")
_NO = any_of("false, no, n, 0, falsch, nein, faux, non, нет, na")

_WORDS = any_of(r"\w*status, state, statut, état, estado, estatus, статус, состояние, situação, stato")
_PERCENT = any_of("percent, pct, progress")
_OF_THE_JOB = any_of(
    r"((job|order|op|oper|operation|task|work order|wo|mo|so|production|prod|system|sys|current|issue|line) )*"
    r"(status|state)( code| name| category| text| description)?, (auftrags|vorgangs|system|fertigungs)status, "
    r"(statut|état|estado|estatus|статус|состояние|situação|stato|status)( de la| dell?| d[aeio])?"
    r"( commande| pedido| orden| заказа| ordem| ordine| op| operação| operazione)?"
)


class Standing(NamedTuple):
    """What a status says about its row."""

    is_finished: bool
    is_known: bool


def is_about_the_job(title: str) -> bool:
    """Returns whether a status is the job's own. A material's, or a payment's, says nothing of the work."""
    return not says(title, _WORDS) or says(title, re.compile(f"^{_OF_THE_JOB.pattern}$"))


def standings(title: str, cells: set[Cell]) -> dict[Cell, Standing]:
    """Returns what each cell of a status column means, be it a word, a percentage, a tick or a date."""
    if says(title, _WORDS) or (
        meaning_of(title).role != "status" and says_what_is_finished({*map(cell_text, cells)} - {""})
    ):
        return {cell: _of_word(cell_text(cell)) for cell in cells}
    if "%" in title or says(title, _PERCENT) or any(cell_text(cell).endswith("%") for cell in cells):
        shares = {cell: rough_value(cell_text(cell).rstrip("% ")) for cell in cells}
        # A spreadsheet keeps 100% as 1.
        as_fractions = not any(cell_text(cell).endswith("%") or (share or 0) > 1 for cell, share in shares.items())
        whole = 1 if as_fractions else 100
        return {
            cell: Standing((share or 0) >= whole, share is not None or cell == "") for cell, share in shares.items()
        }
    # "Completed" may as well head a count of pieces.
    counts = any((rough_value(cell) or 0) > 1 for cell in cells if not looks_like_date(cell))
    return {cell: Standing(False, cell == "") if counts else _of_mark(cell) for cell in cells}


def _of_mark(cell: Cell) -> Standing:
    text = fold(cell_text(cell))
    if looks_like_date(cell) or _YES.fullmatch(text) or text in ("✓", "✔"):
        return Standing(text != "00.00.0000", True)
    return Standing(False, True) if _NO.fullmatch(text) else _of_word(cell_text(cell))


@functools.lru_cache(maxsize=1024)
def _of_word(text: str) -> Standing:
    codes = set(text.split())
    if codes & (_SAP_FINISHED | _SAP_OPEN) and all(len(code) <= 4 for code in codes):
        return Standing(bool(codes & _SAP_FINISHED), True)
    words = " ".join(re.findall(r"[^\W\d_]+", fold(text)))  # without the number in "90 - Closed"
    words = " ".join(_FILLER.sub("", words).split())
    is_finished = bool(_FINISHED.fullmatch(words)) and "%" not in text
    return Standing(is_finished, is_finished or not text or bool(_OPEN.fullmatch(words) or _NOT_YET.match(words)))


def is_status_word(text: str) -> bool:
    """Returns whether the text is a status that we know, or a yes or a no."""
    return _of_word(text).is_known or bool(_YES.fullmatch(fold(text)) or _NO.fullmatch(fold(text)))


def says_what_is_finished(texts: set[str]) -> bool:
    """Returns whether these texts are a status, whatever their header says."""
    judged = list(map(_of_word, texts))
    return len(texts) > 1 and any(each.is_finished for each in judged) and all(each.is_known for each in judged)
