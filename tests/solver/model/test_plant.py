"""A plant's records: what they mean, and what is refused."""

import random
from datetime import date, datetime

import numpy as np
import pytest

from solver.model.errors import InputError
from solver.model.plant.calendars import Calendar
from solver.model.plant.jobs import MAX_OPERATIONS
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job, Machine, Operation
from solver.model.plant.routes import Decisions
from solver.model.plant.timetable import timetable

DATED = {"start": datetime(2027, 3, 8, 8), "unit": "hours", "hours": "08:00-16:00", "days": "mon-fri"}
TWO_STEPS = [Operation("Saw", 1), Operation("Mill", 1)]


def test_a_count_and_a_group_stand_for_their_machines():
    machines = [Machine("Mill", "Cutting", 2), Machine("Saw", "Cutting"), Machine("Oven", count="unlimited")]
    plant = Plant([Job("A", [Operation(name, 1) for name in ("mill", "Cutting", "Mill 2", "Oven")])], machines)
    assert [each.name for each in plant.machines] == ["Mill 1", "Mill 2", "Saw", "Oven"]
    assert [plant.routes.pools[pool] for pool in plant.routes.pool] == [(0, 1), (0, 1, 2), (1,), (3,)]


def test_down_time_stops_work_but_not_tardiness_and_an_unused_machine_counts_for_nothing():
    machines = [Machine("Saw", down=[(date(2027, 3, 9), date(2027, 3, 9))]), Machine("Oven", hours="08:00-20:00")]
    plant = Plant([Job("A", [Operation("Saw", 10, wait=5)], date(2027, 3, 8))], machines, **DATED)
    times = timetable(plant.routes, Decisions(np.array([0]), np.array([0])))
    assert plant.time_at(times.finish[0], ending=True) == datetime(2027, 3, 10, 10)
    assert plant.time_at(times.done[0], ending=True) == datetime(2027, 3, 10, 15)
    assert plant.in_units(times.tardiness[0]) == 8 + 7


@pytest.mark.parametrize("seed", range(20))
def test_a_calendar_repeats_for_ever(seed):
    source = random.Random(seed)
    opening, week = ([source.random() < 0.6 for _ in range(count)] for count in (5, 6))
    is_on = opening + [*week, True] * 9
    calendar = Calendar(tuple((tick, tick + 1) for tick in range(12) if is_on[tick]), 12, 7)
    assert [calendar.worked_by(tick) for tick in range(60)] == [sum(is_on[:tick]) for tick in range(60)]
    assert [calendar.start_of(work) for work in range(sum(is_on))] == [tick for tick, on in enumerate(is_on) if on]
    assert [tick for span in calendar.off(60) for tick in range(*span)] == [
        tick for tick in range(60) if not is_on[tick]
    ]


def test_a_calendar_whose_work_never_repeats_stands_for_good():
    assert Calendar(((2, 4),), 12, 7).off(60) == [(0, 2), (4, 60)]


@pytest.mark.parametrize(
    ("jobs", "more", "words"),
    [
        ([Job("A", TWO_STEPS, after="B"), Job("B", TWO_STEPS, after="A")], {}, "cycle: 'A' after 'B' after 'A'"),
        ([Job("A", TWO_STEPS, after="Z")], {}, "'Z', but there is no such job"),
        ([Job("A", TWO_STEPS)], {"machines": ["Saw"]}, "needs 'Mill', which the machine table lacks"),
        ([Job("A", TWO_STEPS)], {"machines": ["Saw", Machine("Mill", count=0)]}, "'Mill' is never up"),
        ([Job("A", TWO_STEPS)], {"machines": ["Saw", Machine("Mill", down=[(0, 10**9)])]}, "'Mill' is never up"),
        (
            [Job("A", TWO_STEPS)],
            {"machines": ["Saw", Machine("Mill", down=[(date.min, date.max)])], **DATED},
            "never up",
        ),
        ([Job("A", TWO_STEPS)], {"machines": ["Saw", Machine("Mill", hours="8-16")]}, "the start must be a date"),
        ([Job("A", TWO_STEPS)], {"machines": ["Saw", Machine("Mill", count=6_000)]}, "up to 5,000 machines"),
        ([Job("A", TWO_STEPS)], {"first": ["A/2"]}, "'A/2' must follow 'A/1'"),
        ([Job("A", TWO_STEPS)], {"first": ["A/3"]}, "Choose from A/1, A/2"),
        ([Job("A", TWO_STEPS), Job("B", TWO_STEPS[::-1])], {"first": ["A/2", "B/2", "A/1", "B/1"]}, "must follow"),
        ([Job("A", TWO_STEPS), Job("A", TWO_STEPS)], {}, "Two jobs are called 'A'"),
        ([Job("A", [Operation(None, 1)])], {}, "work but no machine"),
        ([Job("A", [Operation("Saw", -1)])], {}, "Job 'A', step '1': its duration"),
        ([Job("A", TWO_STEPS * (MAX_OPERATIONS // 2 + 1))], {}, "up to 500,000 operations"),
        ([Job("A", [Operation("Saw", 1, family=each) for each in "XY"])], {"changeovers": {("X", "Y"): 1}}, "from 'Y'"),
    ],
)
def test_what_cannot_be_run_is_refused_by_name(jobs, more, words):
    with pytest.raises(InputError, match=words):
        Plant(jobs, **more)


def test_families_that_never_share_a_machine_need_no_changeover():
    steps = [Operation("Saw", 1, family="X"), Operation("Saw", 1, family="Y"), Operation("Mill", 1, family="Z")]
    plant = Plant([Job("A", steps)], changeovers={("X", "Y"): 2, ("Y", "X"): 3})
    assert timetable(plant.routes, Decisions(np.arange(3), np.array([0, 0, 1]))).done.tolist() == [5]
