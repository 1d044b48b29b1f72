"""Instances to try without a file."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from solver.examples.generators import generate, seeded_draw
from solver.model.instance import Instance
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job, Machine, Operation
from solver.model.plant.small_plant import as_plant
from solver.model.problem import Problem
from solver.model.quantities import ratio
from solver.model.worktime import Clock, WorkWeek

_CUSTOMERS = ("Mining", "Water", "Rail", "Tooling")
_WEEK: dict[str, Any] = {"start": date(2027, 3, 8), "unit": "hours", "hours": "08:00-16:00", "days": "mon-fri"}


def first_worked_example() -> Instance:
    """Returns the seven jobs on which Saratov's paper shows Algorithm A."""
    durations = [17.2, 17.1, 16.9, 16.8, 0.9, 0.9, 0.9]
    due_dates = [17.2, 17.6, 51.4, 51.6, 18.0, 35.7, 36.7]
    return Instance(durations, due_dates, [f"D{job}" for job in range(1, 8)], name="Worked example 1")


def second_worked_example() -> Instance:
    """Returns the five jobs on which Saratov's paper shows its main algorithm."""
    durations = [20.1, 20, 18.1, 18, 16]
    due_dates = [52.1, 52.25, 53.7, 53.75, 54.25]
    return Instance(durations, due_dates, [f"D{job}" for job in range(1, 6)], name="Worked example 2")


def workshop_week() -> Instance:
    """Returns made-up orders for a milling machine that runs 08:00-16:00 on weekdays."""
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
    return _dated(hours, days, names, name="A workshop's week", extras={"Customer": customers})


def _dated(hours: Sequence[float], days: Sequence[int], names: Sequence[str], **more: Any) -> Instance:
    """The jobs are due on these days of March."""
    clock = Clock(datetime(2027, 3, 8, 8), "hours", WorkWeek.parse(_WEEK["hours"], _WEEK["days"]))
    dues = [date(2027, 3, day) for day in days]
    due_hours = [ratio(clock.seconds_until(due), clock.unit_seconds) for due in dues]
    return Instance(hours, due_hours, names, clock=clock, due_moments=dues, **more)


def routed_plant() -> Plant:
    """Returns made-up orders for a shop with two mills, a plater outside, and a lathe that is down for a morning."""
    routes: dict[str, list[tuple[str | None, float]]] = {
        "Shaft": [("Saw", 1), ("Lathe", 3), ("Grinder", 2)],
        "Flange": [("Saw", 1), ("Lathe", 2), ("Mills", 3), ("Drill", 1)],
        "Housing": [("Mills", 6), ("Drill", 2), ("Paint", 1.5)],
        "Bracket": [("Saw", 1.5), ("Mills", 3), (None, 8), ("Drill", 1)],
        "Cover": [("Mills", 2.5), ("Grinder", 1.5), ("Paint", 1)],
    }
    pick = _picker(3)
    jobs = []
    for number in range(16):
        item = pick(list(routes))
        lots = pick((1, 1, 1.5, 2))
        colour = pick(("White", "Black"))
        extras = {"Item": item, "Customer": pick(_CUSTOMERS)}
        steps = [
            Operation(machine, hours * lots, family=colour, setup=0.5 * (machine == "Paint"))
            if machine
            else Operation(None, wait=hours)
            for machine, hours in routes[item]
        ]
        steps = [step._replace(step=str(10 * place), extras=extras) for place, step in enumerate(steps, 1)]
        jobs.append(Job(f"W{4101 + number}", steps, date(2027, 3, pick((9, 9, 9, 10, 10, 11, 12)))))
    machines = list(map(Machine, ("Saw", "Drill", "Grinder", "Paint")))
    machines += [Machine("Mill A", "Mills"), Machine("Mill B", "Mills")]
    machines.append(Machine("Lathe", down=[(datetime(2027, 3, 9, 8), datetime(2027, 3, 9, 12))]))
    return Plant(jobs, machines, name="A plant's week", **_WEEK)


def moulding_shop() -> Plant:
    """Returns made-up orders for three presses that differ and share moulds, and two stations with one person."""
    hours_by_part: dict[str, dict[str, float]] = {
        "Cap": {"Press 1": 2, "Press 2": 2.5, "Press 3": 3},
        "Crate": {"Press 1": 5, "Press 2": 6},
        "Lid": {"Press 2": 3, "Press 3": 3.5},
        "Tray": {"Press 1": 3, "Press 3": 4.5},
    }
    pick = _picker(5)
    jobs = []
    for number in range(17):
        part = pick(list(hours_by_part))
        extras = {"Item": part, "Customer": pick(_CUSTOMERS)}
        moulding = Operation(hours_by_part[part], family=part, setup=1, needs=[f"{part} mould"], overlap=0.5)
        station = "Printing" if part in ("Cap", "Lid") else "Trimming"
        finishing = Operation(station, pick((1, 2)), needs=["Finisher"])
        steps = [moulding._replace(step="10", extras=extras), finishing._replace(step="20", extras=extras)]
        jobs.append(Job(f"M{201 + number}", steps, date(2027, 3, pick((8, 9, 9, 10, 10)))))
    machines = [Machine(f"Press {number}") for number in (1, 2, 3)]
    machines += [Machine("Printing"), Machine("Trimming")]
    machines += [Machine(f"{part} mould", kind="tool") for part in hours_by_part]
    machines.append(Machine("Finisher", kind="operator"))
    return Plant(jobs, machines, name="A moulding shop", **_WEEK)


def _picker(seed: int) -> Callable[[Sequence[Any]], Any]:
    draw = seeded_draw(seed)
    return lambda values: values[draw(0, len(values) - 1)]


def sample_plant() -> list[Instance]:
    """Returns three machines, with priorities, late material, changeovers, links and a job that is running."""
    pick = _picker(7)
    repaint = {"White": (0, 0.25, 0.25), "Red": (1, 0, 0.5), "Black": (1.5, 1, 0)}
    colours = {(old, new): time for old, times in repaint.items() for new, time in zip(repaint, times, strict=True)}

    def machine(name: str, parts: str, **shop: Any) -> Instance:
        names = parts.split(", ")
        days = [pick((8, 9, 9, 10, 10, 11, 12)) for _ in names]
        hours = [pick((1, 1.5, 2, 2.5, 3, 4, 5, 6)) for _ in names]
        shop["weights"] = [pick((1, 1, 1, 2, 5)) for _ in names]
        shop["extras"] = {"Customer": [pick(_CUSTOMERS) for _ in names]}
        return _dated(hours, days, names, name=f"Three machines/{name}", machine=name, **shop)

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
    """Returns 45 random instances: five each of three sizes and three classes."""
    return [
        generate(jobs=jobs, due_range=due_range, tardiness_factor=factor, seed=seed)
        for jobs in (20, 50, 100)
        for due_range, factor in ((0.2, 0.6), (0.6, 0.4), (0.6, 0.8))
        for seed in range(1, 6)
    ]


class Sample(NamedTuple):
    """A batch that the first page solves with one click."""

    make: Callable[[], Sequence[Problem]]
    methods: tuple[str, ...]  # those that it is there to show
    about: str
    is_from_paper: bool = False


SAMPLES = {
    "Worked example 1": Sample(
        lambda: [first_worked_example()],
        ("exact", "greedy", "pairwise"),
        "The seven jobs on which the paper shows Algorithm A.",
        is_from_paper=True,
    ),
    "Worked example 2": Sample(
        lambda: [second_worked_example()],
        ("exact", "greedy", "pairwise"),
        "The five jobs on which the paper shows its main algorithm.",
        is_from_paper=True,
    ),
    "A benchmark batch": Sample(
        benchmark_batch,
        ("exact", "fast", "greedy", "pairwise", "edd"),
        "45 random instances of the paper's problem, with five methods compared.",
    ),
    "A workshop's week": Sample(lambda: [workshop_week()], ("exact",), "Twelve orders for one machine, on real dates."),
    "Three machines": Sample(
        lambda: [as_plant(*sample_plant())],
        ("exact",),
        "Each with its own orders, priorities and changeovers.",
    ),
    "A plant's week": Sample(lambda: [routed_plant()], ("exact",), "Sixteen orders, each with its route."),
    "A moulding shop": Sample(lambda: [moulding_shop()], ("exact",), "Presses that differ, with moulds and a person."),
}
