"""The calendar arithmetic, against a walk through every quarter of an hour."""

import random
from datetime import date, datetime, timedelta

import pytest

from solver.worktime import WEEKDAYS, Clock, WorkWeek

QUARTER = timedelta(minutes=15)
MONDAY = datetime(2027, 3, 1)
HOURS = [
    None,
    "08:00-16:00",
    "06:15-12:00,12:30-22:00",
    "22:00-06:00",
    "18:00-23:00,01:00-04:00",
    "06:00-06:00",
    "0-24",
]


def random_week(source):
    days = ",".join(source.sample(WEEKDAYS, source.randint(2, 7)))
    off = ",".join(str(date(2027, 3, day)) for day in source.sample(range(1, 29), source.randint(0, 5)))
    return WorkWeek.parse(source.choice(HOURS), days, off)


def working_quarters(week):
    days = (MONDAY + timedelta(days=number) for number in range(-7, 42))
    return [
        day + timedelta(seconds=second)
        for day in days
        if day.weekday() in week.weekdays and day.date() not in week.days_off
        for begin, end in week.shifts
        for second in range(begin, end, 900)
    ]


@pytest.mark.parametrize("seed", range(40))
def test_clock_time_to_working_time_and_back(seed):
    source = random.Random(seed)
    week = random_week(source)
    clock = Clock(MONDAY + source.randrange(1000) * QUARTER, "hours", week)
    quarters = working_quarters(week)
    before_start = sum(quarter < clock.start for quarter in quarters)
    for number, quarter in enumerate(quarters, -before_start):
        assert clock.seconds_until(quarter) == number * 900
        assert clock.moment(number / 4, ending=False) == quarter
        assert number == -1 or clock.moment((number + 1) / 4, ending=True) == quarter + QUARTER
    for moment in (MONDAY + source.randrange(2500) * QUARTER for _ in range(50)):
        assert clock.seconds_until(moment) == (sum(quarter < moment for quarter in quarters) - before_start) * 900
        assert clock.seconds_until(moment.date()) == clock.seconds_until(clock.deadline(moment.date()))

    last = MONDAY + timedelta(days=20)
    idle = sum((end - begin for begin, end in week.breaks(MONDAY, last)), timedelta())
    assert last - MONDAY - idle == sum(MONDAY <= quarter < last for quarter in quarters) * QUARTER
    assert WorkWeek.parse(*week.as_texts()) == week


def test_a_range_of_days_may_cross_the_weekend():
    assert WorkWeek.parse(days="Sunday-Thu").weekdays == (0, 1, 2, 3, 6)
