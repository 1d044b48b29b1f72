"""A small plant with all that a page can show: modes, a mould, operators with their own hours, and a breakdown."""

from datetime import date, datetime

from solver import Job, Machine, Operation, Plant


def press_shop(orders=8, **changes):
    jobs = []
    for number in range(orders):
        extras = {"Customer": ("Acme", "Birch & Co", "*Cole*")[number % 3]}
        family = ("Lid", "Tub")[number % 2]
        presses = {"Press A": 2 + number % 3, "Press B": 3 + number % 3}
        steps = [
            Operation(presses, step="10", family=family, setup=0.5, needs=[f"{family} mould"], extras=extras),
            Operation("Trim", 1.5, step="20", family=family, needs=[["Ann", "Bob"]], extras=extras),
        ]
        jobs.append(Job(f"WO-{2401 + number}", steps, date(2027, 3, 8 + number // 5)))
    machines = [
        Machine("Press A", hours="06:00-18:00"),
        Machine("Press B", down=[(datetime(2027, 3, 8, 14), datetime(2027, 3, 9, 10))]),
        Machine("Trim"),
        Machine("Lid mould", kind="tool", hours="06:00-18:00"),
        Machine("Tub mould", kind="tool", hours="06:00-18:00"),
        Machine("Ann", kind="operator", hours="08:00-12:00"),
        Machine("Bob", kind="operator", hours="10:00-16:00"),
    ]
    week = {"start": date(2027, 3, 8), "unit": "hours", "hours": "08:00-16:00", "days": "mon-fri"}
    return Plant(jobs, machines, **week | {"name": "Press shop"} | changes)
