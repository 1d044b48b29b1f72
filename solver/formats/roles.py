"""The one table of column roles. The options, the warnings and the dashboard's controls all follow from it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    """What a column can mean. Its words are alternatives split by commas, in several languages."""

    name: str
    label: str = ""  # of its control. A role without one cannot be named in --columns
    settling: str = ""  # words that settle it
    alone: str = ""  # short names that do so when they are the whole header
    likely: str = ""  # whole headers that are less plain
    hints: str = ""
    faint: str = ""  # taken only for want of anything else
    decisive: bool = False  # a settling word anywhere in a header outweighs those of all later roles
    own_words: str = ""  # whole headers of a role that only its own word of --use turns on: see choosing/opt_in.py
    use: str = ""  # the word of --use that turns it on
    unused: str = ""  # follows the column's name in the warning that it is not used
    proposal: str = ""  # the dashboard's choice. {count} and {column} come from the file


_NUMBERED = r"( (ids?|no|nr|num|number|nummer|code|names?|required|needed|group|\d))?"

ROLES = {
    role.name: role
    for role in (
        Role(
            "job",
            "Job name",
            settling="(job|order|task|work order) (names?|ids?|no|nr|number), "
            "auftrags (nummer|nr), "
            "(номер|no) (заказа|работы), (n|no|numéro) de (commande|pedido|orden)",
            alone="jobs?, orders?, tasks?, names?, work order, wo, auftrag, aufträge, aufgabe, tâches?, "
            "commande, ordre, nom, travail, trabajos?, pedido, orden, tarea, nombre, работ[аы], "
            "заказы?, задани[ея], задача, название, наименование, требовани[ея]",
            likely="(so|wo|mo|op|of) (no|nr|num|number|id), (sales|shop|production|manufacturing|process) order( "
            "no| number)?, "
            "(job|order) num, issue key, so, mo, job card, fertigungsauftrag, vorgangsname, ordre de fabrication",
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
            likely="(est|estimated|planned|expected|std|standard|total|run|prod|production|load|work) "
            "(total|prod|run|work|time|load|effort)?, "
            "original estimate, (expected )?time required, total time, (plan|soll)(zeit|stunden), "
            "temps (prévu|total), tiempo (estimado|total)",
            hints="times?, length, effort, workload, zeit, aufwand, temps, tiempo, время",
            faint="estimate, (remaining|rem) (time|estimate|work|effort), rest(zeit|aufwand), time (left|remaining)",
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
            likely="promised? time, date (promised|required|needed|wanted), "
            "(req|reqd|requested|request|commit|committed|wanted) (date|by), "
            "(basic|bas) (finish|fin|end)( date)?, (latest|late) (finish|end)( date)?, finish by, eck end(e|termin)",
            hints="date, delivery, promised, datum, livraison, fecha, entrega, дата",
            faint="(planned |expected |scheduled |sched )?(finish|end)( date)?, ende, fin",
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
            "outline",
            alone="outline (level|number), wbs, wbs (code|number), gliederungs(ebene|nummer), psp code, "
            "niveau hiérarchique, nivel de esquema, edt, уровень структуры, сдр",
        ),
        Role(
            "status",
            "Status",
            settling=r"\w*status, state, statut, état, estado, estatus, статус, состояние",
            alone="((job|order|op|task|is) )?(closed|completed?|done|finished|cancell?ed|resolved)( at| on| "
            "date| flag)?, "
            "(percent|pct)( work)? (completed?|done), (completed?|done) pct, progress( pct)?, "
            "actual (finish|end)( date)?, date (closed|completed|finished), "
            "erledigt( am)?, (pct )?(abgeschlossen|achevé|completado), terminée?, terminado, выполнено?",
            decisive=True,
            use="open",
            unused="marks {count} as finished or cancelled, but all were planned",
            proposal="Leave out {count}",
        ),
        Role(
            "after",
            "Must follow",
            settling=r"predecessors?, preds, dependenc(y|ies), depends on, blocked by, prerequisites?, preceded by, "
            r"wait(s|ing)? for, vorgänger\w*, vorgaenger\w*, prédécesseurs?, antécédents?, predecesor\w+, "
            r"предшественник\w*",
            alone="after, after jobs?, pred, follows, must follow, precedence, nach, après, después de, после",
            decisive=True,
            use="after",
            unused="names jobs that must finish first, which is not kept",
            proposal="Keep the links in {column}",
        ),
        Role(
            "rate",
            "Pieces an hour",
            settling="(run|production|prod|output|line|piece|pack) (rate|speed), throughput, ausbringung, cadence, "
            "производительность, pph, uph",
            hints="rate, speed, leistung, velocidad, скорость",
            decisive=True,
            use="quantity",
        ),
        Role(
            "quantity",
            "Quantity",
            settling=r"qty, qnty, quantity, quantities, \w*menge, stückzahl, quantités?, qté, cantidad, "
            "количество, кол во",
            alone="pieces, pcs, lot size, batch size, losgröße, anzahl, piezas, pièces, "
            "(pieces|pcs|units) (left|remaining|ordered|open), "
            "(remaining|ordered|open) (pieces|pcs|units)",
            decisive=True,
            use="quantity",
            unused="is not used: each duration must cover its whole job",
            proposal="Work out the durations from {column}",
        ),
        Role(
            "each",
            "Time a piece",
            alone="(std |standard )?time (per |a )?(piece|pc|unit|part|each|item), (piece|unit|takt) time, takt, te, "
            "(stück|takt|zyklus|einzel)zeit, zeit (pro|je) stück, temps (par pièce|unitaire|de cycle), "
            "tiempo (por (pieza|unidad)|unitario|de ciclo), время на (штуку|единицу), штучное время",
            use="quantity",
        ),
        Role(
            "family",
            "Family",
            settling="(set up|changeover) (group|family|class|code|type), family, rüst(gruppe|familie), famille, "
            "familia, семейство",
            likely="colou?r( code| name)?, material( type| code)?, (tool|tooling|die|mou?ld)( no| id| number)?, farbe, "
            "werkzeug, werkstoff, couleur, matière, outil, herramienta, цвет, материал, оснастка",
            decisive=True,
            use="setup",
        ),
        Role(
            "setup",
            "Set-up time",
            settling=r"set ups?, changeover, change over, est set, rue?st\w+, réglage, preparación, \w*наладк\w+",
            decisive=True,
            use="setup",
            unused="holds set-up times, which are not used",
            proposal="Count the set-up times in {column}",
        ),
        Role(
            "release",
            "Earliest start",
            settling=r"release\w*, ready, available, arrival, earliest, not before, no earlier than, freigabe\w*, "
            r"frühester start(termin|datum)?, verfügbar\w*, disponib\w+, lanzamiento, liberación, llegada, "
            r"поступлени\w+",
            alone="r, r j, r i",
            hints="start (date|time|on), (planned|actual|scheduled|sched|basic|bas) start, start(termin|datum), "
            "eckstart(termin)?, "
            "date de début, fecha de inicio, дата начала",
            decisive=True,
            use="release",
            unused="holds release or start dates, which are not used: any job may begin at the start",
            proposal="Start no job before its date in {column}",
        ),
        Role(
            "weight",
            "Weight or priority",
            settling=r"weights?, priorit\w+, prio, penalty, importance, urgency, gewicht\w*, dringlichkeit, "
            "poids, peso, "
            "prioridad, вес, приоритет, штраф",
            alone="w, w j, w i",
            decisive=True,
            use="weight",
            unused="holds weights or priorities, which are not used: every job counts the same",
            proposal="Weigh each job's tardiness by {column}",
        ),
        Role(
            "machine",
            "Machine",
            settling=r"work cent(er|re)s?, work ctr, work stations?, production line, resource (grp|group)( id)?, "
            "arbeitsplatz, poste de (travail|charge), centro de trabajo, puesto de trabajo, рабочий центр, "
            "рабочее место",
            alone="(assigned |planned )?(machines?|mach|resources?|equipment|station|press|work cell|cell|wc|asset)"
            "( id| names?| no| nr| number| code| group)?, wc vendor, m c, maschinen?( nr| nummer)?, anlage, "
            "ressourcen?( ?name)?, "
            "(fertigungs|produktions)linie, máquinas?, recurso, станок, оборудование, "
            "(packing|filling|assembly|prod) line",
            hints="line( id| name| no)?, linie, ligne, línea, линия, assignee, assigned to, operator",
            use="machine",
            unused="names several machines, but all jobs were put on one",
            proposal="Plan each of {count} on its own",
        ),
        Role("crew", "People, for a rate per person", use="quantity"),
        # These are found by their cells as much as by their headers: see tables/choosing/routes.py.
        Role("step", "Step", use="route"),
        Role("wait", "Wait after it", use="route"),
        Role("item", "Item, for routings", use="route"),
        Role(
            "tool",
            "Tool or mould",
            own_words=r"(required |needed )?(tools?|tooling|dies?|mou?lds?|fixtures?|jigs?|werkzeuge?|vorrichtung|"
            r"outils?|outillage|moules?|herramientas?|moldes?|ferramentas?|stampo|utensile|attrezzo|оснастка|штамп)"
            + _NUMBERED,
            use="tool",
            unused="names tools, which are not used: the plan may need one in two places at once",
            proposal="Each tool in {column} serves one step at a time",
        ),
        Role(
            "operator",
            "Operator",
            own_words=r"(assigned |required |machine )?(operators?|workers?|employees?|person|technicians?|assignee|"
            r"assigned to|skill|bediener|mitarbeiter|werker|opérateurs?|operarios?|operador|operatore|оператор)"
            + _NUMBERED,
            use="operator",
            unused="names operators, who are not planned: the plan may need one in two places at once",
            proposal="Each person in {column} works on one step at a time",
        ),
        Role(
            "overlap",
            "Overlap with the next step",
            own_words=r"overlap(ping)?( pct| percent| percentage| share| factor| fraction)?, überlappung\w*, "
            "chevauchement, solape, solapamiento, sobreposição, sovrapposizione, перекрытие",
            use="overlap",
            unused="lets steps overlap, which is not used: each waits for the whole lot of the one before",
            proposal="Let the next step begin after the share of the lot in {column}",
        ),
        Role(
            "transfer",
            "Transfer batch",
            own_words="(transfer|send ahead)( batch| lot)?( size| qty| quantity| pieces| pcs)?, "
            "overlap (qty|quantity), (mindest)?weitergabemenge, transportlos, lot de transfert, lote de transferencia, "
            "lotto di trasferimento, передаточная партия",
            use="overlap",
            unused="holds transfer batches, which are not used: each step waits for the whole lot of the one before",
            proposal="Let the next step begin after the pieces in {column}",
        ),
        Role(
            "locked",
            "Locked start",
            own_words="lock, (locked|pinned|frozen)( at| to| time| start)?( date| time)?, (fixed|firm|lock) start"
            "( date| time)?, must start (on|at), fix(ierter)? start, starttermin fix, début (fixe|imposé), "
            "inicio fijo, inizio fisso, фиксированное начало",
            use="locked",
            unused="locks some steps to a start, which is not kept",
            proposal="Start the steps that {column} locks at those times",
        ),
        Role(
            "firm",
            "Firm due date",
            own_words="(is )?firm( due| delivery)?( date)?, (due |due date |date )(is )?(firm|fixed), (is )?promised, "
            "committed, (hard|fixed) (due|due date|deadline), fix termin, termin fix, date ferme, fecha firme",
            use="firm",
            unused="marks firm due dates, which count like the others",
            proposal="Keep the due dates that {column} marks as firm before all others",
        ),
        Role(
            "before",
            "Must come before",
            own_words="before, must (precede|(come|finish) before), precedes, successors?, blocks, feeds( into)?, "
            "used (for|in), (parent|superior|master|assembly) (order|job|wo|mo|task|work order)"
            r"( (no|nr|number|id))?, parent( id| no| number)?, nachfolger\w*, (übergeordneter|kopf) auftrag, "
            r"successeurs?, sucesor\w*, (orden|ordine) padre, последовател[ьи], родительский заказ",
            use="before",
            unused="names the jobs that must wait for each one, which is not kept",
            proposal="Finish each job before the one that {column} names",
        ),
    )
}
COLUMN_ROLES = tuple(name for name, role in ROLES.items() if role.label)
BASIC_ROLES = tuple(name for name in COLUMN_ROLES if not ROLES[name].use)
CORRECTIONS = "corrections"  # to what the headers alone would give
USES = (*dict.fromkeys(role.use for role in ROLES.values() if role.use), "speed", CORRECTIONS)
