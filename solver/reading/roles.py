"""The one table of what a column can mean. The options, the pickers and the guesses all follow from it."""

from typing import Literal

from solver.reading.cells.vocabulary import Words

Holds = Literal["names", "labels", "time", "moment", "number", "share", "marks", "units", "anything"]

_NUMBERED = r"( (ids?|no|nr|n|num|number|nummer|code|cod|key|ref|names?|\d))?"
_HISTORY = r"actual\w*, act, real, spent, worked, booked, used, baseline, ist, réel(le)?, posted, факт\w*"
_MONEY = (
    r"(?<!centro\sde\s)cost[seo]?(?!\scent), price\w*, value, amount, wages?, hourly, billing, burden, usd, eur, gbp, "
    r"\w*kosten(satz)?, \w*preis, coût, prix, montant, precio, importe"
)
_PENALTY = "penalt(y|ies), (tardiness|late(ness)?|delay) (costs?|fees?), cost of delay"
_PRIORITY = (
    r"priorit\w+, prio, prty, prioridade?, importance, urgency, urgent, rush, criticality, severity, dringlichkeit, "
    "приоритет, ^(is )?(hot|expedited?)( job| order)?$"
)
_NO_WORK = (
    r"queue\w*, wait\w*, lead, idle, slack, past, late, overdue, age, availab\w+, avail, capacity, down\w*, shelf, "
    r"warte\w*, verfügbar\w*, disponi\w+, attente, espera, attesa, ожидани\w+, tardiness, buffer, shift, stamp, "
    "created, start\\w*, finish, end, completion, flow, rate, per day, delay, overtime, break, makespan, fee, yield, "
    "rework, maintenance, billable, billed, "
    "temperature, logged, charged, earned, to date, (?<!be\\s)(completed|done), realizad[oa]s?, "
    "days (left|remaining|open|ahead|since|in \\w+|to (ship|go)), "
    r"early, free, elapsed, variance, deviation, overhead, indirect, scrap, warranty, net days, confirmed, reported, "
    r"ist(dauer|zeit|stunden), \w*gemeldet\w*, gebucht\w*, stillstand\w*, verzug, kapazität, (durchlauf|liefer)zeit, "
    "réalisée?s?, passée?s?, réel(le)?s, arrêts?, retard, capacité, reales, trabajad[oa]s?, consumid[oa]s?, parada, "
    "muerto, retraso, capacidad"
)


class Role:
    """A role, and the words of the headers that suggest it, without their units and brackets."""

    def __init__(
        self, label: str, holds: Holds, *, plain: str = "", within: str = "", weak: str = "", unless: str = ""
    ) -> None:
        self.label = label
        self.holds = holds
        self.plain = Words(plain)  # whole headers that leave no doubt
        self.within = Words(within)  # words that make a candidate of any header that has them
        self.weak = Words(weak)  # whole headers that count for want of any other
        self.unless = Words(unless)  # words that rule it out


# Where one header has words of several roles, the first of those whose cells fit has it.
ROLES = {
    "instance": Role(
        "List that it belongs to",
        "labels",
        plain="(instance|scenario)( id| name| no| number)?, problem (id|no), instanz, szenario, instancia, escenario, "
        "экземпляр, сценарий",
    ),
    "unit": Role(
        "Unit of the times",
        "units",
        plain="units?, uom, (time|duration) unit, (zeit)?einheit, unité, unidad, единица, ед изм",
    ),
    "outline": Role(
        "Outline level",
        "anything",
        plain="outline (level|number), wbs( code| number)?, gliederungs(ebene|nummer), psp code, edt, сдр, "
        "niveau hiérarchique, nivel de esquema, уровень структуры",
    ),
    "current": Role(
        "Current step",
        "anything",
        plain=f"(current|curr|cur|next) (step|op|oper|operation|stage|seq){_NUMBERED}, aktueller vorgang",
        weak=r"current \w+( \w+)?, now at, at, location, position",
    ),
    "done": Role(
        "Part that is made already",
        "share",
        plain="(percent|pct)( work)? (completed?|done|fertig|abgeschlossen|achevé|completado), fortschritt, "
        "(completed?|done|completion|progress) (pct|percent), progress, avancement, avance, progresso",
        within=r"complet\w+, comp, done, made, produced, manufactured, finished, confirmed, good, reported, "
        r"(gut|ist|fertig)menge, \w*gemeldet\w*, gefertigt\w*, réalisée?s?, produites?, fabricad[oa]s?, "
        "produ[cz]id[oa]s?, confirmad[oa]s?, prodott[aie], изготовлено, выполнено",
        unless="to be, to complete, time, hours, hrs, minutes, days",
    ),
    "status": Role(
        "Status",
        "labels",
        plain="((job|order|op|task|is) )?(closed|completed?|done|finished|cancell?ed|resolved|shipped|delivered|"
        "delet(ed|ion)|archived|void(ed)?|open|active)( at| on| date| flag)?, "
        "(is )?((on )?hold|held|blocked|suspended), "
        "actual (finish|end|completion)( date)?, date (closed|completed|finished|shipped|delivered), completion date, "
        "erledigt( am)?, abgeschlossen, terminée?, terminado, concluíd[oa], completat[oa], выполнено?",
        within=r"\w*status, state, statut, état, estado, estatus, situação, stato, статус, состояние",
        weak="st, stat, sts",
        unless=r"material\w*, payment, invoice, po, purchase, drawing, design, tool\w*, quote, approval, ship to, "
        "customer, delivery, due, risk, late",
    ),
    "after": Role(
        "Jobs that it waits for",
        "anything",
        plain="after( jobs?)?, pred, follows, must follow, precedence, nach, après, después de, после",
        within="predecessors?, preds, dependenc(y|ies), depends on, blocked by, prerequisites?, preceded by, "
        r"wait(s|ing)? for, vorgae?nger\w*, prédécesseurs?, antécédents?, predecess?or\w*, depende de, dipende da, "
        r"предшественник\w*",
    ),
    "before": Role(
        "Jobs that wait for it",
        "anything",
        plain="before, must (precede|(come|finish) before), precedes, successors?, blocks, feeds( into)?, "
        rf"(parent|superior|assembly) (order|job|wo|mo|work order){_NUMBERED}, nachfolger\w*, übergeordneter auftrag, "
        r"successeurs?, sucesor\w*, (orden|ordine) padre, последовател[ьи], родительский заказ",
        within="parent, used (for|in), master order, kopf auftrag",
    ),
    "alternative": Role(
        "Rank among alternatives",
        "anything",
        plain=r"(alt|altern\w+|option|choice|pref|preference|preferred|mode|primary|ausweich\w*|opción|opção|opzione|"
        rf"альтернатив\w*)( (machine|routing|rank))?{_NUMBERED}, machine (rank|preference|option)",
    ),
    "allowed": Role(
        "Allowed machines",
        "names",
        plain="(allowed|eligible|qualified|possible|compatible|capable) (machines?|resources?|lines?|tools), "
        "(can|may) (run on|use), zulässige maschinen",
        within="allowed, eligible, qualified",
    ),
    "transfer": Role(
        "Transfer batch",
        "number",
        plain="(transfer|send ahead) (batch|lot|qty|quantity|pieces|pcs)( size| qty| quantity)?, transfer, "
        "overlap (qty|quantity), (mindest)?weitergabemenge, transportlos, lot de transfert, lote de transferencia, "
        "lotto di trasferimento, передаточная партия",
    ),
    "overlap": Role(
        "Overlap with the next step",
        "share",
        plain=r"overlap(ping)?( pct| percent| percentage| share| factor| fraction)?, überlappung\w*, chevauchement, "
        "solape, solapamiento, sobreposição, sovrapposizione, перекрытие",
    ),
    "rate": Role(
        "Rate",
        "number",
        within="(run|production|prod|output|line|piece|pack) (rate|speed), throughput, ausbringung, cadence, "
        "cadência, cadenza, производительность, pph, uph",
        weak="rate, speed, leistung, velocidade?, velocità, скорость",
        unless=_MONEY,
    ),
    "crew": Role("Crew size, for a rate per person", "number", weak="crew( size)?, people, headcount"),
    "family": Role(
        "Family",
        "labels",
        plain=f"((set up|changeover|product|part|item) )?family{_NUMBERED}, colou?r{_NUMBERED}, farbe, couleur, "
        "(set up|changeover) (group|class|code|type|key), (rüst|produkt|teile|artikel)?familie, rüstgruppe, famille, "
        "familia, famiglia, cor, colore, цвет, семейство",
        weak="set up, material( type| code)?, werkstoff, matière, материал, group, type, class, recipe",
    ),
    "setup": Role(
        "Set-up time",
        "time",
        within=r"set ups?, changeover, change over, est set, rue?st\w+, réglage, prepara(ción|ção|zione), "
        r"attrezzaggio, make ready, \w*наладк\w+",
        unless=f"{_HISTORY}, {_MONEY}, crew, start, end, date, family, group, class, code, type, qty, scrap",
    ),
    "rest": Role(
        "Rest, by the wall clock",
        "time",
        plain="(cool|cooling|cool down|cure|curing|dry|drying)( time)?, rest( time| after(wards)?)?, "
        "(abkühl|trocken|aushärte)zeit, refroidissement, séchage, enfriamiento, secado",
        within="cool(ing)?, cur(e|ing), dry(ing)?",
    ),
    "wait": Role(
        "Wait, in working time",
        "time",
        plain="(wait|waiting|transport|transit|move|outside|subcontract|vendor)( time)?( after(wards)?)?, "
        "(warte|liege|transport)zeit, (temps d )?attente, (tiempo de )?espera, attesa, ожидание",
        within="wait(ing)?, transport, transit, queue, lead, min(imum)? (delay|gap)",
        unless="max(imum)?, longest, limit, material",
    ),
    "locked": Role(
        "Locked start",
        "moment",
        plain="lock, (locked|pinned|frozen)( at| to| time| start)?( date| time)?, must start (on|at), "
        "(fixed|firm|lock) start( date| time)?, fix(ierter)? start, starttermin fix, début (fixe|imposé), "
        "inicio fijo, inizio fisso, фиксированное начало",
    ),
    "firm": Role(
        "Mark of a firm due date",
        "marks",
        plain="(is )?firm( due| delivery)?( date)?, (due |due date |date )(is )?(firm|fixed), (is )?promised, "
        "committed, (hard|fixed) (due|due date|deadline), fix termin, termin fix, date ferme, fecha firme",
    ),
    "release": Role(
        "Earliest start",
        "moment",
        plain="(job |order )?(release|ready|available|arrival)( dates?| times?| from| at| on| day)?, r, r j, r i, "
        "(earliest start|not before|(start )?no earlier than)( date| time)?, freigabe(datum|termin)?, verfügbar ab, "
        "frühester start(termin|datum)?, (date de )?disponibilité, (fecha de )?(liberación|llegada), "
        r"disponível( em)?, (data )?(d[ei] )?(liberação|libertação|rilascio), (дата |момент )?поступлени\w+",
        within=r"release\w*, ready, available, arrival, earliest, eta, \w*start\w*, début, inicio, inizio, начала",
        unless=f"{_HISTORY}, qty, quantity, hours, hrs, stock",
    ),
    "quantity": Role(
        "Quantity",
        "number",
        plain="pieces, pcs, units, (lot|batch|order) size, losgröße, anzahl, piezas, pièces, peças, pezzi, "
        "(parts|pieces|pcs|units) (to go|left|remaining|ordered|required|open), "
        "(remaining|ordered|open) (pieces|pcs|units)",
        within=r"qty, qnty, quantit(y|ies), \w*menge, stückzahl, quantités?, qté, cantidad, qtde?, quantidade, qta, "
        "quantità, количество, кол во",
        unless=r"scrap\w*, reject\w*, shipped, stock, on hand, compon\w+, per, base, basis\w*, ausschuss\w*, "
        "delivered, received, invoiced, picked, issued, reserved, allocated, available, min, reorder, pack, box, po, "
        r"geliefert\w*, lager\w*, livrées?, entregadas?, recibidas?",
    ),
    "weight": Role(
        "Weight or priority",
        "labels",
        plain="((job|order|tardiness|priority) )?weights?, w, w j, w i, (tardiness |late )?penalty, gewichtung, "
        "gewicht, poids, peso, вес, штраф",
        within=rf"weights?, gewicht\w*, poids, peso, вес, {_PENALTY}, {_PRIORITY}",
    ),
    "due": Role(
        "Due date",
        "moment",
        plain="due( dates?| by| on| at| time)?, dead lines?, d, d j, d i, dd, dues, fae?lligkeit, liefertermin",
        within="due, dead lines?, (delivery|ship|shipping|promised?|required|need(ed)?|target|req|reqd|request(ed)?|"
        r"commit(ted)?|wanted) (date|by|on|time), date (promised|required|needed|wanted), fae?llig\w*, "
        "(liefer|end|soll|fertigstellungs|wunsch|kunden)?termine?, lieferdatum, (liefer)?frist, échéances?, délai, "
        "date (limite|de livraison|promise), vencim(i)?ento, entrega, fecha (límite|compromiso), plazo, prazo, "
        r"consegna, scadenza, (data|dt) (limite|prometida|promessa|richiesta), (data|dt) base (d[eio] )?fim, срок\w*, "
        "дедлайн, дата (сдачи|отгрузки|поставки|готовности), (basic|bas|latest|late) (finish|fin|end), "
        "must (end|finish|ship|complete|be), (finish|complete|deliver|done) by, eck end(e|termin)",
        weak="date, delivery, promised, datum, livraison, fecha, дата, ende, fin, data (d[eio] )?(fim|fine), "
        "(planned |expected |scheduled |sched )?(finish|end)( date)?",
        unless=f"{_HISTORY}, {_MONEY}, material, past, balance, qty, quantity, pieces, flag, payment, invoice, "
        "supplier, vendor, component, drawing, tooling, quote, maintenance, calibration, fournisseur, paiement, "
        "facture, proveedor, pago, factura",
    ),
    "each": Role(
        "Time a piece",
        "time",
        plain="each",
        within="(piece|unit|takt|cycle) times?, takt, te, (stück|takt|zyklus|einzel)zeit, ciclo, cycle, "
        "temps unitaire, tiempo unitario, tempo unitário, штучное время",
        unless=f"{_HISTORY}, {_MONEY}, cycles, count",
    ),
    "duration": Role(
        "Duration",
        "time",
        plain="durations?, proc(ess|essing)? times?, p, p j, p i, pt, proc, dur, ptimes?, dauer, durée",
        within="durations?, proc(ess|essing)?, (run|machin(e|ing)|operation|production|work|job|task|execution|"
        "service|estimated|est|planned|expected|std|standard|total|remaining|burst) times?, "
        r"time (required|left|remaining|needed), estimate, effort, workload, \w*dauer, \w*aufwand, "
        "(bearbeitungs|lauf|maschinen|fertigungs|prozess|arbeits|vorgabe|plan|soll|rest)(zeit(en)?|stunden), durées?, "
        r"duración, duração, durata, (temps|tiempos?|tempo) \w+, длит\w*, продолжительност\w+, трудоёмкость, время \w+",
        weak="times?, length, zeit, temps, tiempo, tempo, время, work, load, run",
        unless=f"{_HISTORY}, {_MONEY}, {_NO_WORK}, (id|no|nr|number|code)$",
    ),
    "step": Role(
        "Step",
        "names",
        plain="((routing|route|job|work|process) )?(steps?|seq|sequence|op|opr|oper|operation|oprt|opn|stage)( seq|"
        f" sequence| step| index| order)?{_NUMBERED}, activity (no|number), "
        f"(vorgang|arbeitsgang|arbeitsfolge|arbeitsschritt|schritt|folge|vrg|avo|afo|ag)s?{_NUMBERED}, (n |no |"
        "num )?(opération|étape|phase|operación|paso|secuencia|operação|etapa|sequência|operazione|fase|sequenza), "
        "(номер )?(операци[яи]|шага?)",
        within="steps?, seq, sequence",
        weak="process, activity",
        unless="steps, count, total, last, previous, prev",
    ),
    "tool": Role(
        "Tool or mould",
        "names",
        plain="(required |needed )?(tools?|tooling|dies?|mou?lds?|fixtures?|jigs?|werkzeuge?|vorrichtung|outils?|"
        f"outillage|moules?|herramientas?|moldes?|ferramentas?|stampo|attrezzo|оснастка|штамп){_NUMBERED}( required|"
        " needed)?",
        within="tools?, mou?lds?, fixtures?, werkzeuge?",
    ),
    "operator": Role(
        "Operator",
        "names",
        plain="(required|needed) (operators?|skills?), (operators?|skills?) (required|needed)",
        within="operators?, workers?, employees?, person, technicians?, assignee, assigned to, skill, bediener, "
        "mitarbeiter, werker, opérateurs?, operarios?, operador, operatore, оператор",
    ),
    "machine": Role(
        "Machine",
        "names",
        plain="(assigned |planned )?(machines?|mach|mc|m c|resources?|equipment|eqpt?|equip|station|press|work cell|"
        f"wc|wkctr|wrk ctr|asset|cdl){_NUMBERED}, anlage, ressourcen?( name)?, recurso, risorsa, impianto",
        within="machines?, work cent(er|re)s?, work ctr, work stations?, resource (grp|group), "
        "(production|prod|packing|filling|assembly) line, (arbeitsplatz|maschinen?)(nummer|nr)?, "
        "(fertigungs|produktions)linie, "
        "poste de (travail|charge), (centro|puesto|posto) (d[ei] )?(trabajo|trabalho|lavoro), máquinas?, macchina, "
        r"equipamento, (linha|linea) d[ei] produ\w+, рабочий центр, рабочее место, станок, оборудование",
        weak="(line|linie|ligne|línea|linha|линия|facility|cell|department|dept|sec?tor|secteur|abteilung|"
        f"reparto){_NUMBERED}",
        unless=f"{_MONEY}, times?, rate, speed, count, number of, next, previous, prev, last, pct, program\\w*, "
        "excluded, not",
    ),
    "job": Role(
        "Job name",
        "names",
        plain="((work|shop|prod|production|mfg|manufacturing|process|works) )?(jobs?|orders?|ord|tasks?|wo|"
        f"mo)( card)?{_NUMBERED}, names?, (fertigungs)?auftrags?{_NUMBERED}, aufträge, aufgabe, tâches?, nom, nombre, "
        "nome, ((n|no|nr|num|numéro|cod|codice) (d[aeio] )?)?(commande|ordre|travail|trabajos?|pedido|orden|tarea|"
        r"ordem|ordine|commessa|encomenda|tarefa|lavoro|odp|odl|of)( d[ei] (fabrica\w+|produ\w+|lavoro))?, "
        "vorgangsname, ((номер|no) )?(работ[аы]|заказ[аы]?|задани[ея]|задача|требовани[ея]), название, наименование, "
        "issue key",
        within=f"jobs?, orders?, wo, auftrags?, ordem de produção, ordine, so{_NUMBERED}",
        weak=rf"ids?, j, no, nr, number, label, (\w+ )?ref(erence)?, (lot|batch|ticket|project){_NUMBERED}, summary, "
        "title, bezeichnung, номер",
        unless=rf"{_MONEY}, date, type, kind, class, qty, size, count, line, desc\w*, text, notes?, tipo, item, "
        "priority, times?, prev(ious)?, prior, next, follows",
    ),
    "id": Role("Number that links use", "names"),
    "item": Role(
        "Item",
        "names",
        plain="(items?|parts?|products?|sku|articles?|material|artikel|teil|produit|pièce|artículo|producto|artigo|"
        f"produto|articolo|изделие|деталь){_NUMBERED}",
    ),
}

# What --use and --ignore accept, each with the roles that it stands for.
WORDS: dict[str, tuple[str, ...]] = {
    "open": ("status",),
    "machine": ("machine", "allowed"),
    "route": ("step", "wait", "rest", "current", "overlap", "transfer"),
    "quantity": ("rate", "crew", "quantity", "each"),
    "setup": ("family", "setup"),
    "overlap": ("transfer", "overlap"),
    "after": ("after", "id"),
    "speed": (),  # a role of the machine table
}
WORDS |= {role: (role,) for role in ROLES if role not in (*WORDS, "duration", "due")}

MONEY = Words(_MONEY)
PRIORITY = Words(_PRIORITY)
PENALTY = Words(_PENALTY)
HISTORY = Words(_HISTORY)
DESCRIBING = Words(  # columns that describe an order, and do not bear on its plan
    r"customers?, client\w*, cust, kunden?\w*, cliente, клиент, заказчик, desc\w*, notes?, comments?, remarks?, text, "
    r"bemerkung\w*, bezeichnung, region, area, city, country, address, zip, phone, mail, planner, sales\w*, buyer, "
    "supplier, drawing, rev(ision)?, uom, currency, year, week, month, quarter, plant, site, category, po, margin, "
    f"discount, tax, revenue, profit, slack, late, overdue, age, tardiness, {_MONEY}"
)
PAST = Words(rf"{_HISTORY}, order(ed)?, created, entered, issued, received, modified, updated, last, bestell\w*")
NUMBERING = Words("ids?, no, nr, num, number, code, key, index, row, unnamed")
