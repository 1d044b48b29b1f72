"""Words for units and totals, in English, German, French, Spanish, Portuguese, Italian and Russian."""

import re
import unicodedata

from solver.formats.synonyms import FURTHER_UNIT_WORDS


def fold(text: str) -> str:
    """Returns the text in lower case and without accents, so that each word needs only one spelling."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def any_of(text: str) -> re.Pattern[str]:
    """Returns a pattern that finds any of these words, which are split by commas. A space in one is optional."""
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
UNIT_OF_WORD = {
    fold(word): unit for unit, words in (*_UNIT_WORDS.items(), *FURTHER_UNIT_WORDS.items()) for word in words.split()
}

TOTAL = any_of(
    r"(grand |sub )?totals?, sum, (zwischen|gesamt)?summe, gesamt, insgesamt, somme, sous total, totale?s, suma, "
    r"итог\w*, всего, сумма"
)
STATISTIC = any_of("average, avg, mean, median, count, max(imum)?, min(imum)?, mittelwert, moyenne, promedio, среднее")

REMAINING = any_of(
    r"remaining, remain, rem, left, to go, outstanding, open, rest\w*, offen\w*, pendientes?, residu\w+, rimanent\w+, "
    r"faltante?, остат\w+"
)
MADE = any_of(
    r"complet\w+, comp, done, made, produced, manufactured, finished, confirmed, good, reported, "
    r"(gut|ist|fertig)menge, "
    r"\w*gemeldet\w*, gefertigt\w*, réalisée?s?, produites?, fabricad[oa]s?, producid[oa]s?, produzid[oa]s?, "
    r"confirmad[oa]s?, prodott[aie], изготовлено, выполнено"
)
LINE = any_of("line, linie, ligne, línea, линия, pos, position")
ORDER = any_of("order, so, po, auftrag, commande, pedido, заказ")
HISTORY = any_of(r"actual, act, real, spent, baseline, original due, ist, réelle?, факт\w*")
NO_WORK = any_of(
    r"queue\w*, wait\w*, lead, idle, slack, past, late, overdue, age, availab\w+, avail, capacity, down\w*, move, "
    r"transit, transport\w*, shelf, warte\w*, liege\w*, verfügbar\w*, disponi\w+, attente, espera, attesa, ожидани\w+"
)
STEP = any_of(
    "((routing|route|job|work|process) )?(steps?|seq|sequence|op|opr|oper|operation|oprt|opn|stage)"
    "( (no|nr|n|num|number|id|seq|sequence|step|index))?, activity( no| number)?, "
    "(vorgang|arbeitsgang|arbeitsfolge|arbeitsschritt|schritt|folge|vrg|avo|afo|ag)s?( nr| nummer)?, "
    "(n |no |num )?(opération|étape|phase|operación|paso|secuencia|operação|etapa|sequência|operazione|fase|sequenza), "
    "(номер )?(операци[яи]|шага?)"
)
WAIT = any_of(
    "wait(ing)?(?! for), cool(ing)?, cur(e|ing), dry(ing)?, transport, transit, move, (outside|subcontract|vendor) "
    r"(time|days|hours), (warte|liege|transport|abkühl)\w*, attente, espera, attesa, ожидани\w+"
)
ITEM = any_of(
    "(items?|parts?|products?|sku|articles?|material|artikel|teil|produit|artículo|producto|artigo|produto|articolo|"
    "изделие)( (no|nr|num|number|nummer|id|code))?"
)
ALTERNATIVE = any_of(
    r"alt\d*, altern\w+, option\w*, choice, pref, preferences?, preferred, rank, ranking, mode, primary, ausweich\w*, "
    r"opción, opção, opzione, альтернатив\w*"
)
LONGEST_WAIT = any_of(
    r"(max|maximum|maximale?|longest|máx\w*) (allowed )?(wait\w*|queue|delay|gap|hold\w*|lag|warte\w*|liege\w*), "
    r"(wait\w*|queue|hold|attente|espera) (time )?(max\w*|limit), (pot|shelf) life, q time, topfzeit"
)
SETUP_CREW = any_of(r"(set up|changeover) (crew|team|operators?|staff|technician), setters?, einrichter, régleur")
NOT_PLANNED = {
    "an oven or a bath that takes batches": any_of(
        "(oven|furnace|kiln|autoclave|bath|batch|load) capacity, (oven|furnace|kiln) (load|batch|charge), "
        "max(imum)? (batch|load), ofen(kapazität|charge)"
    ),
    "splitting a lot": any_of(r"splits?, splitt\w+, sub lots?, max(imum)? machines, losteilung"),
    "a longest wait": LONGEST_WAIT,
    "stock of material": any_of(
        r"(in )?stock(?! (code|no|id|number|item)), on hand, inventory(?! (id|no)), \w*bestand"
    ),
    "a crew that only sets up": SETUP_CREW,
}


def unit_named(word: str) -> str | None:
    """Returns the unit of time that a word like "hrs" or "Minuten" names, or None."""
    return UNIT_OF_WORD.get(fold(word).strip(". "))
