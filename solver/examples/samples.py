"""Instances to try without a file."""

import random
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from solver.examples.generators import generate
from solver.model.instance import Instance
from solver.model.quantities import ratio
from solver.model.worktime import Clock, WorkWeek


def first_worked_example() -> Instance:
    durations = [17.2, 17.1, 16.9, 16.8, 0.9, 0.9, 0.9]
    due_dates = [17.2, 17.6, 51.4, 51.6, 18.0, 35.7, 36.7]
    return Instance(durations, due_dates, [f"D{job}" for job in range(1, 8)], name="Worked example 1")


def second_worked_example() -> Instance:
    durations = [20.1, 20, 18.1, 18, 16]
    due_dates = [52.1, 52.25, 53.7, 53.75, 54.25]
    return Instance(durations, due_dates, [f"D{job}" for job in range(1, 6)], name="Worked example 2")


def workshop_week() -> Instance:
    """Made-up orders for a milling machine that runs 08:00-16:00 on weekdays."""
    orders = [
        ("Gearbox housing", 9, 9, "Mining"),
        ("Pump flange", 2.5, 8, "Water"),
        ("Drive shaft", 6, 10, "Rail"),
        ("Valve body", 4, 9, "Water"),
        ("Bearing cap", 1.5, 8, "Rail"),
        ("Press die", 11, 11, "Tooling"),
        ("Motor mount", 3, 10, "Mining"),
        ("Brake disc", 2, 9, "Rail"),
        ("Impeller", 5, 12, "Water"),
        ("Guide rail", 3.5, 11, "Tooling"),
        ("Spacer set", 1, 12, "Mining"),
        ("Coupling", 2.5, 12, "Rail"),
    ]
    names, hours, days, customers = zip(*orders, strict=True)
    clock = Clock(datetime(2027, 3, 8, 8), "hours", WorkWeek.parse("08:00-16:00", "mon-fri"))
    dues = [date(2027, 3, day) for day in days]
    due_hours = [ratio(clock.seconds_until(due), clock.unit_seconds) for due in dues]
    extras = {"Customer": customers}
    return Instance(hours, due_hours, names, name="A workshop's week", clock=clock, due_moments=dues, extras=extras)


def sample_plant() -> list[Instance]:
    """Three machines, with priorities, late material, changeovers, links and a job that is already running."""
    source, clock = random.Random(7), Clock(datetime(2027, 3, 8, 8), "hours", WorkWeek.parse("08:00-16:00", "mon-fri"))
    repaint = {"White": (0, 0.25, 0.25), "Red": (1, 0, 0.5), "Black": (1.5, 1, 0)}
    colours = {(old, new): time for old, times in repaint.items() for new, time in zip(repaint, times, strict=True)}

    def pick(values: Sequence[Any]) -> Any:
        return values[int(source.random() * len(values))]  # only random() is stable across Python versions

    def machine(name: str, parts: str, **shop: Any) -> Instance:
        names = parts.split(", ")
        dues = [date(2027, 3, pick((8, 9, 9, 10, 10, 11, 12))) for _ in names]
        return Instance(
            [pick((1, 1.5, 2, 2.5, 3, 4, 5, 6)) for _ in names],
            [ratio(clock.seconds_until(due), clock.unit_seconds) for due in dues],
            names,
            weights=[pick((1, 1, 1, 2, 5)) for _ in names],
            name=f"A plant's week/{name}",
            machine=name,
            clock=clock,
            due_moments=dues,
            extras={"Customer": [pick(("Mining", "Water", "Rail", "Tooling")) for _ in names]},
            **shop,
        )

    return [
        machine(
            "Lathe",
            "Axle, Bush, Collar, Crank pin, Hub, Nozzle, Piston, Pulley, Roller, Spindle",
            release_dates=[0, 0, 16, 0, 0, 8, 0, 26, 0, 32],
            first=["Hub"],
        ),
        machine(
            "Press",
            "Base blank, Base bend, Bracket, Clip, Cover blank, Cover bend, Hinge, Lid, Shim, Tray, Washer",
            families=[f"Die {die}" for die in "ABCCABCBAAC"],
            setups=[0.75, 1, 0.5, 0.5, 0.75, 1, 0.5, 1, 0.75, 0.75, 0.5],
            after=[[], ["Base blank"], [], [], [], ["Cover blank"], [], [], [], [], []],
        ),
        machine(
            "Paint booth",
            "Bonnet, Cabinet, Door, Frame, Gate, Grille, Guard, Housing, Ladder, Panel, Rack, Step",
            families=[pick(list(repaint)) for _ in range(12)],
            changeovers=colours,
        ),
    ]


def benchmark_batch() -> list[Instance]:
    return [
        generate(jobs=jobs, due_range=due_range, tardiness_factor=factor, seed=seed)
        for jobs in (20, 50, 100)
        for due_range, factor in ((0.2, 0.6), (0.6, 0.4), (0.6, 0.8))
        for seed in range(1, 6)
    ]


class Sample(NamedTuple):
    make: Callable[[], list[Instance]]
    methods: tuple[str, ...]  # those that it is there to show


SAMPLES = {
    "A workshop's week": Sample(lambda: [workshop_week()], ("exact",)),
    "A plant's week": Sample(sample_plant, ("exact",)),
    "Worked example 1": Sample(lambda: [first_worked_example()], ("exact", "pairwise")),
    "Worked example 2": Sample(lambda: [second_worked_example()], ("exact", "greedy", "pairwise")),
    "A benchmark batch": Sample(benchmark_batch, ("exact", "fast", "greedy", "pairwise", "edd")),
}
