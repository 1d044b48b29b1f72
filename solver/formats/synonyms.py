"""Whole headers that give way to those of roles.py, unless the options ask for corrections.

A script must not get another column for its file because a word was added. So every new word goes here.
"""

_NUMBERED = "( (id|no|nr|n|num|number|code|cod|name))?"

FURTHER_WORDS = {
    "job": r"((n|no|nr|num|número|numero|cod|codice) (d[aeio] )?)?(ordem( de (produção|fabrico|fabricação|serviço))?|"
    r"ordine( di (produzione|lavoro|lavorazione))?|commessa|encomenda|tarefa|trabalho|lavoro|odp|odl), nome, "
    f"(prod|mfg|works|shop|production|manufacturing) (order|ord){_NUMBERED}",
    "duration": r"(duração|durata)( \w+)?, (tempo|horas|ore) (d[aeio] )?(produção|processamento|processo|fabrico|"
    r"fabricação|execução|operação|máquina|trabalho|lavorazione|produzione|esecuzione|macchina|lavoro|total|totale|"
    r"previst[oaie]s?|estimad[oa]s?|stimat[oe]|restantes?|residu[oe]|rimanent[ei]), "
    r"(est|estimated|planned|std|standard|act|actual) (labou?r|work|effort|run)",
    "due": r"(data |dt )?(d[aeio] )?(entrega|consegna|scadenza|vencimento)( \w+)?, prazo( \w+)*, "
    r"(data|dt) (limite|prometida|promessa|richiesta), (data|dt) (base )?(d[eio] )?(fim|fine)( cardine| base)?, "
    r"termine (di consegna|ultimo), must (end|finish|ship|complete|be (done|finished|ready))( by| on| date)?, "
    "(complete|deliver|done|wanted|needed|required) by",
    "status": "(situação|stato)( d[aeio]| dell)?( ordem| operação| op| ordine| operazione| commessa| fase)?, "
    "(actual )?completion( date)?, concluíd[oa], completat[oa]",
    "after": "predecessor(as?|es|[ei]), depende de, dipende da",
    "rate": r"(cadência|cadenza|velocidade|velocità|produttività)( \w+)?",
    "quantity": r"(qtd|qtde|quantidade|qta|q tà|quantità)( \w+)*, peças, pezzi, "
    "(parts|pieces|pcs|units) (to go|left|remaining|required|ordered|made|done|completed?|produced)",
    "each": "tempo (por peça|unitário|(de |di )?ciclo|(per |al )?pezzo)",
    "family": r"(produkt|teile|artikel)?familie, famiglia( \w+)?, cor, colore",
    "setup": r"(tempo |ore |horas )?(d[ei] )?(preparação|attrezzaggio|preparazione)",
    "release": "(data )?(d[ei] )?(liberação|libertação|rilascio), disponível( em)?",
    "weight": "prioridade, priorità",
    "machine": "(cod |codice )?(eqp|eqpt|eqt|equip|equipamento|macchina|mach|mc|wkctr|wrk ctr|risorsa|impianto)"
    f"{_NUMBERED}, "
    "(centro|posto) (d[ei] )?(trabalho|lavoro), cdl, (linha|linea) d[ei] (produção|produzione)",
}
FURTHER_UNIT_WORDS = {
    "seconds": "secondi",
    "minutes": "minuti",
    "hours": "ore ora",
    "days": "giorni giorno gg",
    "weeks": "settimana settimane",
}
