"""The one table of column roles. The options, the warnings and the dashboard's controls all follow from it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    """Words are alternatives split by commas, in English, German, French, Spanish and Russian."""

    name: str
    label: str = ""  # of its control. A role without one cannot be named in --columns
    settling: str = ""  # words that settle it
    alone: str = ""  # short names that do so when they are the whole header
    hints: str = ""
    decisive: bool = False  # a settling word anywhere in a header outweighs all others
    unused: str = ""  # the warning for a column that is not used


ROLES = {
    role.name: role
    for role in (
        Role(
            "job",
            "Job name",
            settling="(job|order|task|work order) (names?|ids?|no|nr|number), auftrags (nummer|nr), "
            "(номер|no) (заказа|работы), (n|no|numéro) de (commande|pedido|orden)",
            alone="jobs?, orders?, tasks?, names?, work order, wo, auftrag, aufträge, aufgabe, tâches?, "
            "commande, ordre, nom, travail, trabajos?, pedido, orden, tarea, nombre, работ[аы], "
            "заказы?, задани[ея], задача, название, наименование, требовани[ея]",
            hints="ids?, j, no, nr, number, ref, reference, label, part, item, product, artikel, "
            "bezeichnung, pièce, номер, деталь",
        ),
        Role(
            "duration",
            "Duration",
            settling="durations?, proc(ess|essing)? times?, processing, run times?, machin(e|ing) times?, "
            r"(operation|production|work|job|task|execution|service|cycle|estimated) times?, \w*dauer, "
            "(bearbeitungs|lauf|maschinen|fertigungs|prozess|arbeits|vorgabe)zeit(en)?, durées?, "
            "temps (de |d )(traitement|usinage|exécution|fabrication|production|opération), "
            "temps (opératoire|machine), duración, "
            r"tiempos? (de )?(proceso|procesamiento|ejecución|máquina|fabricación|producción), длит\w*, "
            r"продолжительност\w+, трудоёмкость, "
            "время (обработки|выполнения|работы|обслуживания|изготовления)",
            alone="p, p j, p i, pt, proc, dur, ptimes?",
            hints="times?, length, effort, workload, zeit, aufwand, temps, tiempo, время",
        ),
        Role(
            "due",
            "Due date",
            settling="due (dates?|by|on|at), due, dead lines?, "
            r"(delivery|ship|shipping|promised?|required|need|target) (date|by), fae?llig\w*, "
            "(liefer|end|soll|fertigstellungs|wunsch)?termine?, lieferdatum, (liefer)?frist, "
            "(date d )?échéances?, date (limite|due|de livraison|promise), délai, "
            "(fecha (de )?)?vencimiento, fecha (de )?(entrega|límite|compromiso), plazo, "
            r"(директ\w* |крайний )?срок\w*( сдачи| выполнения)?, дедлайн, "
            "дата (сдачи|отгрузки|поставки|готовности)",
            alone="d, d j, d i, dd, dues",
            hints="date, delivery, promised, datum, livraison, fecha, entrega, дата",
        ),
        Role(
            "instance",
            "Split into lists by",
            alone="(instance|scenario) (id|name|no|number)?, problem (id|no), instanz, szenario, instancia, "
            "escenario, экземпляр, сценарий",
        ),
        Role(
            "unit",
            alone="units?, uom, (time|duration) unit, (zeit)?einheit, unité, unidad, единица, ед изм",
        ),
        Role(
            "weight",
            decisive=True,
            unused="holds weights or priorities, which are not used: every job counts the same.",
            settling=r"weights?, priorit\w+, prio, penalty, importance, gewicht\w*, poids, peso, prioridad, вес, "
            "приоритет, штраф",
            alone="w, w j, w i",
        ),
        Role(
            "release",
            decisive=True,
            unused="holds release or start dates, which are not used: any job may begin at the start.",
            settling=r"release\w*, ready, available, arrival, earliest, not before, start (date|time), "
            r"freigabe\w*, (frühester )?start(termin|datum), disponib\w+, lanzamiento, liberación, "
            r"llegada, поступлени\w+",
            alone="r, r j, r i",
        ),
        Role(
            "setup",
            decisive=True,
            unused="holds set-up times, which are not used. Add them to the durations if they apply.",
            settling=r"set up, changeover, rue?st\w+, réglage, preparación, \w*наладк\w+",
        ),
        Role(
            "machine",
            alone="machine (id|name|no)?, resource, work cent(er|re), maschine, máquina, станок",
        ),
        Role(
            "quantity",
            alone="qty, quantity, pieces, menge, stückzahl, quantité, cantidad, количество, кол во",
        ),
    )
}
COLUMN_ROLES = tuple(name for name, role in ROLES.items() if role.label)
