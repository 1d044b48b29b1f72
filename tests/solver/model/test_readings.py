"""Values mean the same in Python as in a file."""

import csv
import io
import os
import random
from datetime import UTC, date, datetime, timedelta, timezone
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from solver import InputError, Instance, Job, Machine, Operation, Plant, read, solve

MONDAY = datetime(2027, 3, 8, 8)
BLANKS = [None, np.nan, pd.NA, pd.NaT]


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    for row in rows:
        writer.writerow({key: "" if pd.isna(cell) else cell for key, cell in row.items()})
    return text.getvalue().encode()


def random_tables(source):
    zone = source.choice([None, UTC, timezone(timedelta(hours=9))])
    has_numbers = source.random() < 0.7

    def maybe(value):
        return value if source.random() < 0.6 else source.choice(BLANKS)

    def moment():
        time = MONDAY + timedelta(hours=source.randint(1, 90), minutes=30)  # a file's midnights are bare dates
        return time.replace(tzinfo=source.choice([zone, timezone(timedelta(hours=-5))])) if zone else time

    steps = []
    for job in range(source.randint(2, 4)):
        due = moment() if job == 0 else maybe(moment())
        for number in source.sample([5, 10, 20, 100], source.randint(1, 3)):
            duration = source.choice([2, 1.5, 20 / 60, 7 / 60, 0.1 + 0.2])
            steps.append(
                {
                    "job": f"J{job}",
                    "step": source.choice([number, f"{number:04}"]) if has_numbers else source.choice(BLANKS),
                    "machine": source.choice(["Saw", "Mill", "saw", "Saw|Mill", "Mill | Oven"]),
                    "duration": duration,
                    "wait": maybe(source.choice([1, 10 / 60])),
                    "release": maybe(moment()),
                    "family": source.choice(["red", "bl\u00e9", "ble\u0301"]),
                    "setup": maybe(source.choice([1, 0.5])) if steps else 1,
                    "due": due,
                }
            )
    machines = [
        {"machine": name, "hours": maybe(source.choice([8, 7.5, "06:00-14:00"])), "set up for": maybe("RED")}
        for name in ("Saw", "Mill", "Oven")
    ]
    return steps, machines, MONDAY.replace(tzinfo=zone)


def facts(plant):
    routes, names = plant.routes, [each.name for each in plant.machines]
    columns = [routes.stage, routes.wait, routes.release, routes.family, routes.d, routes.efforts]
    return (
        plant.names,
        plant.clock,
        plant.ticks_per_unit,
        [column.tolist() for column in columns],
        [[names[machine] for machine in routes.pools[pool]] for pool in routes.pool],
        list(routes.stations),
    )


def test_a_plant_built_by_hand_equals_the_same_plant_read_from_a_file(tmp_path):
    for seed in range(int(os.environ.get("DUELINE_SEEDS", "40"))):
        steps, machines, start = random_tables(random.Random(seed))
        (tmp_path / "machines.csv").write_bytes(as_csv(machines))
        settings = {"start": start, "unit": "hours", "hours": "07:00-17:00"}
        [plant] = read(
            as_csv(steps), columns="wait=wait", repeats="each", machines=tmp_path / "machines.csv", **settings
        )
        jobs = {}
        for row in steps:
            operation = Operation(**{field: row[field] for field in Operation._fields if field in row})
            jobs.setdefault(row["job"], Job(row["job"], [], row["due"])).operations.append(operation)
        table = [Machine(row["machine"], hours=row["hours"], set_up_for=row["set up for"]) for row in machines]
        assert facts(Plant(jobs.values(), table, **settings)) == facts(plant), seed


def route(*labels, **more):
    plant = Plant([Job("A", [Operation(f"M{at}", 1, step=label) for at, label in enumerate(labels)])], **more)
    assert plant.replace(jobs=[job._replace(operations=list(job.operations)) for job in plant.jobs]).jobs == plant.jobs
    return [step.machine[0] for step in plant.operations], plant.routes.stage.tolist()


@pytest.mark.parametrize(
    ("labels", "machines", "stages"),
    [
        ((20, 100, 9), "201", [0, 1, 2]),
        (("OP10", "op20", "OP010"), "021", [0, 0, 1]),
        (("Cut 2", "Bend 1"), "01", [0, 1]),
        ((np.nan, np.nan), "01", [0, 1]),
        ((2, None), "01", [0, 1]),
        ((10, pd.NA, 20), "012", [0, 1, 2]),
    ],
)
def test_numbers_order_the_steps_and_a_step_without_one_stands_alone(labels, machines, stages):
    assert route(*labels) == ([f"M{at}" for at in machines], stages)


def test_a_saved_plant_and_its_copies_keep_their_form():
    assert route(20, 10, as_saved=True) == (["M0", "M1"], [0, 1])
    saved = Plant([Job("A", [Operation("M", 1)])], as_saved=True)
    assert saved.replace(jobs=[Job("B", [Operation("M", 1, step=2), Operation("M", 1, step=1)])]).step_names[0] == "B/1"


def test_steps_out_of_order_must_all_have_numbers():
    with pytest.raises(InputError, match="Job 'A' has steps out of order"):
        route(20, None, 10)


def test_a_bar_parts_names_unless_the_table_has_that_name():
    jobs = [Job("A", [Operation("A|B", 2, needs="Ann|Bob")])]
    assert [each.name for each in Plant(jobs).stations] == ["A", "B", "Ann", "Bob"]
    assert [each.name for each in Plant(jobs, ["A|B"]).machines] == ["A|B"]


def test_offsets_count_in_every_time():
    start = MONDAY.replace(tzinfo=ZoneInfo("Europe/Berlin"))
    at = [datetime(2027, 3, 8, hour, tzinfo=UTC) for hour in range(24)]
    jobs = [Job("A", [Operation("M", 2, release=at[8])], pd.Timestamp(at[9]))]
    plant = Plant(jobs, [Machine("M", down=[(at[10], at[11])])], start=start, unit="hours", locks={"A": ("M", at[9])})
    [slot] = solve(plant).schedule()
    assert (slot.start.hour, slot.finish.hour, slot.tardiness) == (10, 13, 3)
    assert plant.replace(jobs=jobs).jobs[0].due.hour == 10


def test_a_set_up_without_work_is_the_work():
    assert solve(Plant([Job("A", [Operation("M", 0, setup=4, family="r")], 0)])).objective == 4


def test_a_family_is_found_in_any_letter_case():
    changeovers = {("RED", "Blue"): 3, ("Blue", "RED"): 5}
    jobs = [Job(family, [Operation("M", 1, family=family, setup=2)], 0) for family in ("red", "blue")]
    assert solve(Plant(jobs, [Machine("M", set_up_for="Red")], changeovers=changeovers)).objective == 8
    same = Instance([1, 1], [0, 0], families=["red", "blue"], setups=2, set_up_for="Red", changeovers=changeovers)
    assert solve(same).objective == 8


def test_new_fixed_steps_and_locks_replace_the_old():
    plant = Plant([Job(name, [Operation("M", 1)]) for name in "AB"], first="A", locks={"B": ("M", 4)})
    assert [plant.replace(first=first).routes.first for first in ((), "B")] == [(), (1,)]
    assert (plant.replace(name="x").routes.first, plant.replace(locks={}).routes.has_commitments) == ((0,), False)


def test_days_and_days_off_may_be_lists():
    days_off = [date(2027, 3, 8), pd.Timestamp("2027-03-09"), np.datetime64("2027-03-10"), pd.NaT]
    week = {"hours": ["08:00-12:00", "13:00-17:00"], "days": ["mon", "tue", "wed", "fri"], "days_off": days_off}
    plant = Plant([Job("A", [Operation("M", 5)], np.datetime64("2027-03-12"))], start=MONDAY, unit="hours", **week)
    assert solve(plant).schedule()[0][3:] == (date(2027, 3, 12), datetime(2027, 3, 12, 8), datetime(2027, 3, 12, 14), 0)


ODD = [*BLANKS, np.timedelta64(2, "h"), np.timedelta64("NaT"), timedelta(hours=1), np.datetime64("2027-03-09T10"), 8]
ODD += [[1, 2], ["mon"], [date(2027, 3, 9)], np.array([1.5]), -1, "x", [("A", 1, 2)]]
RECORDS = {
    Operation: ("machine", "duration", "wait", "step", "release", "family", "setup", "needs", "overlap", "locked"),
    Job: ("due", "weight", "after", "firm"),
    Machine: Machine._fields[1:],
    Plant: ("start", "unit", "hours", "days", "days_off", "changeovers", "first", "locks"),
}


@pytest.mark.parametrize(("kind", "field"), [(kind, field) for kind in RECORDS for field in RECORDS[kind]])
def test_any_value_is_taken_or_refused_clearly(kind, field):
    for value in ODD:
        given = {each: {field: value} if each is kind else {} for each in RECORDS}
        step = Operation(**{"machine": "M", "duration": 1, "family": "r"} | given[Operation])
        try:
            plant = Plant(
                [Job("A", [step], **given[Job])],
                [Machine("M", **given[Machine])],
                **{"start": MONDAY, "unit": "hours"} | given[Plant],
            )
        except InputError as error:
            assert str(error).endswith("."), value  # noqa: PT017 (either outcome is right)
        else:
            assert (
                not isinstance(value, np.timedelta64) or field not in ("duration", "wait", "setup") or np.isnat(value)
            )
            assert plant.size == 1


def test_one_value_does_for_all_jobs():
    one = Instance([1, 2], [0, 0], "ab", weights=2, release_dates=3, setups=1, families="red", after="b")
    assert (one.weights, one.release_dates, one.setups, one.families) == ((2, 2), (3, 3), (1, 1), ("red", "red"))
    assert one.after == ((1,), ())


def test_minutes_as_shares_of_an_hour_are_exact():
    instance = Instance([20 / 60] * 25, [0] * 25)
    assert (instance.durations[0], instance.ticks_per_unit) == (Fraction(1, 3), 3)
    assert Instance([0.123456789012], [0]).durations == (Fraction("0.123456789012"),)
