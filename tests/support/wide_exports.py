"""Known plants, written as the wide exports that plants make: joined, with decoys, and under any header."""

import csv
import io
import random
from datetime import date, timedelta
from typing import NamedTuple


class Known(NamedTuple):
    header: list[str]
    roles: dict[str, int]
    finished: str


START = date(2027, 3, 8)
SYNONYMS = {
    "job": ["Job", "Work Order", "WO Number", "Auftrag", "Ordem", "Commessa", "Production order", "Order no"],
    "step": ["Op", "Seq", "Step", "Vorgang", "Operação", "Fase", "Oper No"],
    "machine": [
        "Work Center",
        "Machine",
        "Resource",
        "Arbeitsplatz",
        "Centro trabalho",
        "Facility",
        "EQP Code",
        "Where",
    ],
    "hours": ["Est Hours", "Duration (h)", "Run Time (h)", "Dauer (h)", "Durata (ore)", "Press Time (h)", "Load hrs"],
    "due": ["Due Date", "Promised Date", "Liefertermin", "Data de entrega", "Scadenza", "Must End", "Need By"],
    "status": ["Status", "Op Status", "Estado", "Stato"],
    "week": ["Week", "Wk", "Semana", "Woche"],
    "plant": ["Plant", "Site", "Centro"],
    "ordered": ["Order Date", "Created", "Entered on", "Date"],
    "total": ["Total Hours", "Job Hours", "Order Total (h)", "Hours"],
    "actual": ["Actual Hours", "Act. Labor", "Hours booked"],
    "planned": ["Scheduled End", "Planned Finish", "Complete Date"],
    "quantity": ["Qty", "Quantity", "Menge"],
    "customer": ["Customer", "Kunde", "Cliente"],
    "sales": ["Sales Order", "Order", "SO"],
    "component": ["Component", "Material No", "Komponente"],
    "needed": ["Component Qty", "Usage"],
    "arrives": ["Material Due Date", "Material Date"],
}
MACHINES = (["SAW-1", "MILL-2", "LATHE-3", "PAINT"], ["A10", "B20", "C30", "D40"], ["Ada", "Bolt", "Core", "Dune"])
STATUSES = (("Open", "Closed"), ("10-Not started", "90-Job complete"), ("Aberta", "Concluída"), ("R", "Z"))


def wide_export(seed):
    """Returns the CSV, {job: (its due date, [(machine, hours) for each open step])}, and what a planner knows of it."""
    source = random.Random(seed)
    fields = ["job", "machine", "hours", "due", *(each for each in ("step", "status") if source.random() < 0.8)]
    decoys = ["week", "plant", "ordered", "total", "actual", "planned", "quantity", "customer", "sales"]
    fields += source.sample(decoys, source.randint(2, 7))
    is_joined = source.random() < 0.5
    fields += ["component", "needed", "arrives"][: source.randint(1, 3) * is_joined]
    machines, (is_open, is_done), rows, truth = source.choice(MACHINES), source.choice(STATUSES), [], {}
    for number in range(source.randint(8, 25)):
        due = START + timedelta(source.randint(1, 40))
        route = [(each, source.randint(2, 160) / 4) for each in source.sample(machines, source.randint(1, 4))]
        done = source.randint(0, len(route)) if "status" in fields and source.random() < 0.4 else 0
        if number == 0 and "status" in fields:  # else no reader could tell a status of mere letters from any other code
            route, done = [(machine, 2.5 + place) for place, machine in enumerate(machines)], 1
        job = {
            "job": f"W{4100 + 7 * number}",
            "due": due,
            "week": due.isocalendar().week,
            "plant": 1400,
            "ordered": START - timedelta(source.randint(5, 60)),
            "total": sum(hours for _, hours in route),
            "quantity": source.randint(1, 500),
            "customer": source.choice(["North works", "South works", "Hill works"]),
            "sales": 88100 + number // 2,
        }
        truth |= {job["job"]: (due, route[done:])} if route[done:] else {}
        for place, (machine, hours) in enumerate(route):
            step = {
                "step": 10 * place + 10,
                "machine": machine,
                "hours": hours,
                "status": is_done if place < done else is_open,
            }
            step |= {"actual": hours + 0.5 if place < done else 0, "planned": due + timedelta(place + 1)}
            for line in range(source.randint(1, 3) if is_joined else 1):
                part = {"component": f"RM-{100 * line + source.randrange(100)}", "needed": source.randint(1, 90)}
                rows.append(job | step | part | {"arrives": START + timedelta(source.randint(-9, 20))})
    if "step" in fields:
        rows.sort(key=source.choice([lambda _: 0, lambda row: row["machine"], lambda _: source.random()]))
    source.shuffle(fields)
    muddle = source.choice([0, 0.1, 0.3])
    header = [
        f"Zq{source.randrange(10**4)}x" if source.random() < muddle else source.choice(SYNONYMS[f]) for f in fields
    ]
    csv.writer(text := io.StringIO()).writerows([header, *([row[field] for field in fields] for row in rows)])
    roles = {"duration" if field == "hours" else field: at for at, field in enumerate(fields)}
    return text.getvalue(), truth, Known(header, roles, is_done)
