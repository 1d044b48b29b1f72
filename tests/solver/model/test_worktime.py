"""The calendar arithmetic, against a walk through every quarter of an hour."""

import random
from datetime import date, datetime, timedelta

import pytest

from solver import InputError
from solver.model.week_text import WEEKDAYS
from solver.model.worktime import Clock, WorkWeek, joint_week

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
    "mon-thu 07:00-16:00; fri 07:00-12:00; sat,sun 9-10",
    "mon-wed 22:00-06:00, thu 6-8,9-11; fri-sun 23-3",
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
        if day.date() not in week.days_off
        for begin, end in week.shifts[day.weekday()]
        for second in range(begin, end, 900)
    ]


@pytest.mark.parametrize("seed", range(60))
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
    assert WorkWeek.parse(days="Sunday-Thu").as_texts()[1] == "mon,tue,wed,thu,sun"


def test_hours_by_weekday_add_up_in_any_order():
    week = WorkWeek.parse("13:00-17:00; 08:00-12:00; sat 8-10", "mon-fri")
    assert week.as_texts()[0] == "mon-fri 08:00-12:00,13:00-17:00; sat 08:00-10:00"
    assert (week.seconds_in("days"), week.seconds_in("weeks")) == (8 * 3600, 42 * 3600)


@pytest.mark.parametrize(
    ("hours", "days"),
    [("8-16; fri 8-12", None), ("mon 22-8; tue 7-9", None), ("mon 8-9", "mon-tue"), ("xy 8-9", None), (";", None)],
)
def test_hours_that_contradict_each_other_are_refused(hours, days):
    with pytest.raises(InputError) as caught:
        WorkWeek.parse(hours, days)
    assert caught.value.needs == {"hours"}


def hours_worked(week, first, days):
    spans = week.spans(first.toordinal() - 1, first.toordinal() + days)
    return {
        begin + timedelta(hours=hour) for begin, end in spans for hour in range((end - begin) // timedelta(hours=1))
    }


def assert_counts_just(week, on, first):
    moments = [first + timedelta(hours=hour) for hour in range(24 * 18)]
    for moment in moments:
        worked = week.worked_by(moment)
        assert week.worked_by(moment + timedelta(hours=1)) - worked == 3600 * (moment in on), moment
        if moment in on:
            assert week.moment_at(worked, ending=False) == moment
            assert week.moment_at(worked + 3600, ending=True) == moment + timedelta(hours=1)


SOME_HOURS = ("08:00-16:00", "22:00-06:00", "00:00-08:00", "20:00-02:00,03:00-07:00", "00:00-24:00", "05:00-09:00")


@pytest.mark.parametrize("seed", range(30))
def test_a_joint_week_runs_whenever_any_of_its_machines_does(seed):
    source, first = random.Random(seed), datetime(2027, 3, 8)
    off = ",".join(f"2027-03-{day}" for day in source.sample(range(10, 24), 3))
    weeks = [
        WorkWeek.parse(source.choice(SOME_HOURS), source.choice(["mon-fri", "mon,thu,sun", None]), off) for _ in "abc"
    ]
    assert_counts_just(joint_week(weeks), set().union(*(hours_worked(week, first, 20) for week in weeks)), first)


@pytest.mark.parametrize("seed", range(30))
def test_down_time_is_taken_out_of_the_shifts(seed):
    source, first = random.Random(seed), datetime(2027, 3, 8)
    usual = WorkWeek.parse(source.choice(SOME_HOURS), "mon-fri", "2027-03-12")
    begins = [first + timedelta(hours=source.randrange(300)) for _ in range(3)]
    down = tuple((begin, begin + timedelta(hours=source.randint(1, 60))) for begin in begins)
    week = WorkWeek(usual.shifts, usual.days_off, down)
    on = {hour for hour in hours_worked(usual, first, 20) if not any(begin <= hour < end for begin, end in down)}
    assert_counts_just(week, on, first)
    assert WorkWeek.parse(*week.as_texts()) == week
