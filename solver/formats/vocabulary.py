"""What headers and unit words mean, in English, German, French, Spanish and Russian."""

import functools
import re
import unicodedata
from typing import NamedTuple


def fold(text: str) -> str:
    """Lower case without accents, so that each word needs one spelling."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def _pattern(text: str) -> re.Pattern[str]:
    """Alternatives split by commas. A space in one is optional."""
    return re.compile(r"\b(?:" + "|".join(word.strip().replace(" ", " ?") for word in fold(text).split(",")) + r")\b")


_UNIT_WORDS = {
    "seconds": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos с сек секунд "
    "секунды секундах",
    "minutes": "m mn min mins minute minutes minuten minuto minutos м мин минут минута минуты минутах",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas ч час часа часов часы часах",
    "days": "d day days workdays t tag tage tagen arbeitstage j jour jours dia dias д дн день дня дней дни "
    "днях сут суток",
    "weeks": "w wk wks week weeks woche wochen semaine semaines semana semanas нед неделя недели недель",
    # Known only so that they are never mistaken for another column's unit.
    "milliseconds": "ms msec millis milliseconds мс",
    "shifts": "shift shifts schichten turnos смен смены",
    "months": "month months monate mois meses мес месяцев",
    "years": "years jahre ans лет",
}
_UNITS = {fold(word): unit for unit, words in _UNIT_WORDS.items() for word in words.split()}

# For each role: words that settle it, short names that do so when they stand alone, and hints.
_ROLE_WORDS = {
    "duration": (
        r"durations?, proc(ess|essing)? times?, processing, run times?, machin(e|ing) times?, "
        r"(operation|production|work|job|task|execution|service|cycle|estimated) times?, \w*dauer, "
        r"(bearbeitungs|lauf|maschinen|fertigungs|prozess|arbeits|vorgabe)zeit(en)?, durées?, "
        r"temps (de |d )(traitement|usinage|exécution|fabrication|production|opération), temps (opératoire|machine), "
        r"duración, tiempos? (de )?(proceso|procesamiento|ejecución|máquina|fabricación|producción), "
        r"длит\w*, продолжительност\w+, трудоёмкость, время (обработки|выполнения|работы|обслуживания|изготовления)",
        "p, p j, p i, pt, proc, dur, ptimes?",
        "times?, length, effort, workload, zeit, aufwand, temps, tiempo, время",
    ),
    "due": (
        r"due (dates?|by|on|at), due, dead lines?, (delivery|ship|shipping|promised?|required|need|target) (date|by), "
        r"fae?llig\w*, (liefer|end|soll|fertigstellungs|wunsch)?termine?, lieferdatum, (liefer)?frist, "
        r"(date d )?échéances?, date (limite|due|de livraison|promise), délai, (fecha (de )?)?vencimiento, "
        r"fecha (de )?(entrega|límite|compromiso), plazo, (директ\w* |крайний )?срок\w*( сдачи| выполнения)?, дедлайн, "
        r"дата (сдачи|отгрузки|поставки|готовности)",
        "d, d j, d i, dd, dues",
        "date, delivery, promised, datum, livraison, fecha, entrega, дата",
    ),
    "job": (
        r"(job|order|task|work order) (names?|ids?|no|nr|number), auftrags (nummer|nr), (номер|no) (заказа|работы), "
        r"(n|no|numéro) de (commande|pedido|orden)",
        "jobs?, orders?, tasks?, names?, work order, wo, auftrag, aufträge, aufgabe, tâches?, commande, ordre, nom, "
        "travail, trabajos?, pedido, orden, tarea, nombre, работ[аы], заказы?, задани[ея], задача, название, "
        "наименование, требовани[ея]",
        "ids?, j, no, nr, number, ref, reference, label, part, item, product, artikel, bezeichnung, "
        "pièce, номер, деталь",
    ),
    "instance": (
        "",
        "(instance|scenario) (id|name|no|number)?, problem (id|no), instanz, szenario, instancia, escenario, "
        "экземпляр, сценарий",
        "",
    ),
    "unit": ("", "units?, uom, (time|duration) unit, (zeit)?einheit, unité, unidad, единица, ед изм", ""),
    "weight": (
        r"weights?, priorit\w+, prio, penalty, importance, gewicht\w*, poids, peso, prioridad, вес, приоритет, штраф",
        "w, w j, w i",
        "",
    ),
    "release": (
        r"release\w*, ready, available, arrival, earliest, not before, start (date|time), freigabe\w*, "
        r"(frühester )?start(termin|datum), disponib\w+, lanzamiento, liberación, llegada, поступлени\w+",
        "r, r j, r i",
        "",
    ),
    "setup": (r"set up, changeover, rue?st\w+, réglage, preparación, \w*наладк\w+", "", ""),
    "machine": ("", "machine (id|name|no)?, resource, work cent(er|re), maschine, máquina, станок", ""),
    "quantity": ("", "qty, quantity, pieces, menge, stückzahl, quantité, cantidad, количество, кол во", ""),
}
_ROLES = {role: [_pattern(words) if words else None for words in tiers] for role, tiers in _ROLE_WORDS.items()}
_UNUSED_FIRST = ("setup", "release", "weight")
_SOMETHING_ELSE = _pattern(
    r"queue\w*, wait\w*, lead, idle, slack, amount, balance, past, late, created, warte\w*, attente, espera, ожидани\w+"
)
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")

TOTAL = _pattern(
    r"(grand |sub )?totals?, sum, (zwischen|gesamt)?summe, gesamt, insgesamt, somme, sous total, totale?s, suma, "
    r"итог\w*, всего, сумма"
)
PER_PIECE = _pattern("per, each, cycle, piece, unit, stück, pro, par, por, шт")

SURE, LIKELY, HINTED, FAINT = 4, 3, 2, 1


class Meaning(NamedTuple):
    role: str | None
    strength: int
    unit: str | None


def unit_named(word: str) -> str | None:
    return _UNITS.get(fold(word).strip(". "))


@functools.lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning:
    if len(header) > 80:
        return Meaning(None, 0, None)
    # Split camelCase, but try the unsplit form too: "DuE" is a slip of the shift key.
    readings = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header), header)
    return max((_meaning_of_folded(fold(reading)) for reading in readings), key=lambda meaning: meaning.strength)


def _meaning_of_folded(text: str) -> Meaning:
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", text))
    bracketed = re.findall(r"[^\W_]+", " ".join(_BRACKETS.findall(text)))
    # Outside brackets one letter is a unit only at the end, and "min duration" has none.
    unit_words = [word for place, word in enumerate(words) if word in _UNITS and (place or word != "min")]
    unit_words = [word for word in unit_words if len(word) > 1 or (word == words[-1] and len(words[0]) > 1)]
    if words in (["p", "h"], ["d", "h"]):
        unit_words = ["h"]
    in_brackets = [word for word in bracketed if word in _UNITS and (len(word) > 1 or len(bracketed) == 1)]
    if in_brackets == ["j"] and words in (["p"], ["d"]):
        in_brackets = []  # the literature's index, not the French for days
    unit = next((_UNITS[word] for word in in_brackets + unit_words), None)

    core = " ".join(word for word in words if word not in unit_words and not (unit and word in ("in", "en", "в")))
    if _SOMETHING_ELSE.search(core):
        return Meaning(None, 0, unit)
    if not core:
        return Meaning("duration", HINTED, unit) if unit_words else Meaning(None, 0, unit)
    best = Meaning("duration", FAINT, unit) if unit_words else Meaning(None, 0, unit)
    for role, (settling, alone, hints) in _ROLES.items():
        if role in _UNUSED_FIRST and settling and settling.search(core):
            return Meaning(role, SURE, unit)
        tests = (
            (SURE, settling and settling.fullmatch(core)),
            (LIKELY if role == "job" else SURE, alone and alone.fullmatch(core)),
            (LIKELY, role != "job" and settling and settling.search(core)),
            (HINTED, hints and hints.fullmatch(core)),
        )
        strength = next((strength for strength, found in tests if found), 0)
        if strength > best.strength:
            best = Meaning(role, strength, unit)
    return Meaning("duration", HINTED, unit) if best.role == "machine" and unit else best
