"""The words that stand in cells, in English, German, French, Spanish, Portuguese, Italian and Russian."""

import functools
import re
import unicodedata

from solver.formatting import Cell, cell_text
from solver.reading.table import NO_VALUES


def fold(text: str) -> str:
    """Returns the text in lower case and without accents, so that each word needs only one spelling."""
    if text.isascii():
        return text.lower()
    return "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))


def words_in(folded: str) -> str:
    """Returns a text's words and figures with single spaces between them, as `Words` looks for them."""
    return " ".join(re.findall(r"[^\W_]+", folded))


class Words:
    """Alternatives, split by commas, each a regular expression in which a space is optional."""

    def __init__(self, text: str) -> None:
        self._text = text

    @functools.cached_property
    def _pattern(self) -> re.Pattern[str]:
        """Compiled at its first use, since most lists need few of them."""
        words = (word.strip().replace(" ", " ?") for word in fold(self._text).split(","))
        return re.compile(rf"\b(?:{'|'.join(words)})\b" if self._text else "(?!)")

    def are(self, folded: str) -> bool:
        """Tells whether the whole text is one of them."""
        return bool(self._pattern.fullmatch(folded))

    def are_in(self, folded: str) -> bool:
        """Tells whether one of them occurs in the text."""
        return bool(self._pattern.search(folded))

    def end(self, folded: str) -> bool:
        """Tells whether the text ends with one of them."""
        return any(found.end() == len(folded) for found in self._pattern.finditer(folded))

    def place_in(self, folded: str) -> int | None:
        """Returns where the first of them stands in the text."""
        return found.start() if (found := self._pattern.search(folded)) else None


_UNIT_WORDS = {
    "seconds": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos secondi с сек "
    "секунд секунды секундах",
    "minutes": "m mn min mins minute minutes minuten minuto minutos minuti м мин минут минута минуты минутах",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore ч час часа часов часы часах",
    "days": "d day days workdays t tag tage tagen arbeitstage j jour jours dia dias gg giorno giorni д дн день "
    "дня дней дни днях сут суток",
    "weeks": "w wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane нед неделя недели "
    "недель",
    # Known only so that they are never mistaken for another column's unit.
    "milliseconds": "ms msec millis milliseconds мс",
    "shifts": "shift shifts schichten turnos смен смены",
    "months": "month months monat monate mois meses mese mesi мес месяц месяцев",
    "quarters": "quarter quarters qtr quartal quartale trimestre trimestres trimestri квартал",
    "years": "year years yr yrs jahr jahre année ans año años anno anni год лет",
}
_UNIT_OF_WORD = {fold(word): unit for unit, words in _UNIT_WORDS.items() for word in words.split()}

TOTAL = Words(
    r"(grand |sub )?totals?, sum, (zwischen|gesamt)?summe, gesamt, insgesamt, somme, sous total, totale?s?, suma, "
    r"soma, итог\w*, всего, сумма"
)
STATISTIC = Words("average, avg, mean, median, count, max(imum)?, min(imum)?, mittelwert, moyenne, promedio, среднее")
OPENING = Words("start, initial, begin(ning)?, anfang, début, inicio, начало")  # in a changeover table
ANY_NUMBER = Words("unlimited, infinite, inf, unbegrenzt, illimitée?, ilimitad[oa], illimitat[oa]")
_UNDER_WAY = Words(
    "started, running, (work )?in[-_]? (progress|process|production), wip, in (arbeit|bearbeitung), begonnen, "
    "gestartet, en cours, en (curso|proceso), em (curso|andamento|produção), (iniciad|iniziat)[oa], "
    "in (corso|lavorazione), в работе"
)
TOOLS = Words("tools?, tooling, mou?lds?, dies?, fixtures?, werkzeuge?, outils?, herramientas?, moldes?, оснастка")
OPERATORS = Words(
    "operators?, persons?, people, workers?, labou?r, staff, employees?, mitarbeiter, personal, opérateurs?, "
    "operarios?, operatore, оператор"
)

_YES = Words("yes, y, true, x, ja, j, wahr, oui, vrai, sí, sim, да")
_NO = Words("no, n, false, nein, falsch, non, faux, não, нет")
_FIRM = Words("firm, fixed, promised, committed, confirmed, hard, fix, fest, ferme, firme")
_SOFT = Words("soft, open, tentative, requested")
_TICKS = frozenset("✓✔☑✅√●•*+×☒")


def unit_named(word: str) -> str | None:
    """Returns the unit of time that a word like "hrs" or "Minuten" names, or None."""
    return _UNIT_OF_WORD.get(fold(word).strip(". "))


def is_ticked(cell: Cell) -> bool | None:
    """Returns True for a tick, yes or 1, False for a blank, no or 0, and None for anything else."""
    text = fold(cell_text(cell)).removesuffix("\ufe0f")
    if figure := re.fullmatch(r"([01])(?:[.,]0{1,2})?", text):
        return figure[1] == "1"
    if cell in NO_VALUES or text == "☐" or _NO.are(text):
        return False
    return True if text in _TICKS or _YES.are(text) else None


def is_under_way(status: str) -> bool:
    """Tells whether a status says that the work has begun."""
    return _UNDER_WAY.are(fold(status))


def is_firm(cell: Cell) -> bool | None:
    """Tells whether the cell marks a due date as firm, or returns None if it is neither a yes nor a no."""
    text = fold(cell_text(cell))
    if _FIRM.are(text) or text == "-1":  # as Access writes true
        return True
    return False if _SOFT.are(text) else is_ticked(cell)
