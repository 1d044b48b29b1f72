"""One mapping says all: `build` needs no header's words, and every way in gives the same plant."""

import csv
import io
import json
import random
import re
from datetime import date, timedelta

import msgspec

from solver import read, solve
from solver.reading.building import build
from solver.reading.load import load
from solver.reading.mapping import Mapping
from solver.reading.options import Said, answered, with_options
from solver.reading.profiles import profile_text
from solver.reading.propose import propose
from tests.support.reading import SHIFT
from tests.support.saved_plants import facts_of
from tests.support.stack import invoke

MACHINES = ["Saw", "Mill", "Lathe"]
ITEMS = ["Pin", "Nut", "Cog"]
FAMILIES = ["Red", "Blue"]


def random_files(source):
    """A plant's tables as {file: {header: cells}}, with some of all that a header can say: roles, units and formats."""

    def some(columns):
        return {title: cells for title, cells in columns.items() if source.random() < 0.6}

    def drawn(values, count):
        return source.choices(values, k=count)

    count = source.randint(4, 8)
    written = source.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y"])
    days = [f"{date(2027, 3, 13) + timedelta(day):{written}}" for day in range(9)]
    names = [f"W{100 + number}" for number in range(count)]
    orders = {
        "Order": names,
        "Item": drawn(ITEMS, count),
        "Qty": drawn([10, 25, 40], count),
        "Due date": drawn(days, count),
    }
    orders |= some(
        {
            "Status": ["Open", *drawn(["Released", "Open", "Closed"], count - 1)],
            "Priority": ["Low", "High", *drawn(["Low", "High"], count - 2)],
            "Release date": drawn([*days[:2], ""], count),
            "Predecessors": ["", *(source.choice(["", name]) for name in names[:-1])],
            "% Complete": drawn(["0%", "20%", "50%"], count),
            "Current step": drawn(["", 10, 20], count),
            "Firm date": drawn(["yes", "no"], count),
            "Colour": drawn(FAMILIES, count),
            "Customer": drawn(["North", "South"], count),
        }
    )
    work = source.choice(
        [
            ("Minutes each", [2, 1.5]),
            ("Pieces per hour", [20, 50]),
            ("Hours per 100", [4, 6]),
            ("Cycle time (mm:ss)", ["1:30", "2:15"]),
        ]
    )
    steps = {
        "Part": ITEMS * 2,
        "Step": [20] * 3 + [10] * 3,
        "Machine": drawn([*MACHINES, "Saw|Mill"], 6),
        work[0]: drawn(work[1], 6),
    }
    steps |= some(
        {
            "Setup (min)": drawn([0, 15, 30], 6),
            "Wait (working days)": drawn([0, 1], 6),
            "Overlap %": drawn([50, 100], 6),
            "Tool": drawn(["", "Jig"], 6),
        }
    )
    machines = {"Resource": MACHINES, "Count": drawn([1, 2], 3)}
    machines |= some(
        {"Hours a day": drawn([8, 16], 3), "Efficiency": drawn([80, 100], 3), "Down": drawn([days[3], ""], 3)}
    )
    files = {"orders.csv": orders, "steps.csv": steps}
    files |= some({"machines.csv": machines, "holidays.csv": {"Day": days[2:3], "Reason": ["Fair"]}})
    if "Colour" in orders:
        files["changeovers.csv"] = {"From": FAMILIES, "To": FAMILIES[::-1], "Time (min)": drawn([10, 45], 2)}
    return {name: dict(source.sample([*columns.items()], len(columns))) for name, columns in files.items()}


def as_csv(columns, labels=None):
    csv.writer(text := io.StringIO()).writerows(
        [[(labels or {}).get(title, title) for title in columns], *zip(*columns.values(), strict=True)]
    )
    return text.getvalue().encode()


def settled(files):
    """The mapping that first answers lead to, and today's start."""
    tables = load((name, as_csv(columns)) for name, columns in files.items())
    said = with_options(Said(), unit="hours", **SHIFT)
    for _ in range(5):
        mapping, doubts = propose(tables, *said)
        if not doubts:
            return mapping, said.today
        said = answered(said, doubts[0], doubts[0].answers[0])
    raise AssertionError(doubts)


def plant_of(files, mapping, today, labels=None):
    [plant] = build(load((name, as_csv(columns, labels)) for name, columns in files.items()), mapping, today).problems
    return plant


def test_build_gives_the_same_plant_when_every_header_is_a_meaningless_label():
    roles = set()
    for seed in range(60):
        files = random_files(source := random.Random(seed))
        mapping, today = settled(files)
        titles = [title for columns in files.values() for title in columns]
        labels = {
            title: f"Zq{number}x" for title, number in zip(titles, source.sample(range(999), len(titles)), strict=True)
        }
        text = re.sub(
            r'"([^"]*)"',
            lambda found, labels=labels: f'"{labels.get(found[1], found[1])}"',
            msgspec.json.encode(mapping).decode(),
        )
        blind = plant_of(files, msgspec.json.decode(text, type=Mapping), today, labels)
        assert facts_of(blind, ["extras"]) == facts_of(plant_of(files, mapping, today), ["extras"]), seed
        roles |= {*mapping.columns, *(role for use in mapping.tables for role in (use.kind, *use.columns))}
    expected = "job due quantity status weight release after done current"
    expected += (
        " firm family step machine each rate setup wait overlap tool join count hours speed down days_off changeovers"
    )
    assert roles >= set(expected.split())


def test_the_command_and_read_give_the_plant_of_a_profiles_mapping(tmp_path):
    for seed in range(12):
        files = random_files(random.Random(seed))
        mapping, today = settled(files)
        (folder := tmp_path / str(seed)).mkdir()
        for name, columns in files.items():
            (folder / name).write_bytes(as_csv(columns))
        (profile := tmp_path / "plant.toml").write_text(profile_text(mapping))
        built = plant_of(files, mapping, today)

        [by_read] = read(folder / "orders.csv", profile=profile, start=SHIFT["start"])
        assert facts_of(by_read) == facts_of(built), seed
        options = ["--profile", profile, "--start", SHIFT["start"], "-m", "edd", "--json", "-o", tmp_path / "plan.json"]
        printed = json.loads(invoke("solve", folder / "orders.csv", *options).stdout)
        assert printed["operations"] == solve(built, "edd").to_dict()["operations"], seed
        aside = ["planned", "extras"]
        assert facts_of(*read(tmp_path / "plan.json"), aside) == facts_of(built, aside), seed
