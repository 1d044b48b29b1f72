"""Spellings of numbers, and units."""

from fractions import Fraction

import pytest

from tests.support.reading import (
    after_each_answer,
    assert_fault,
    one,
)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((cell, 1234.5) for cell in ("1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1\xa0234.50", "1'234.5")),
        *((cell, 1234.5) for cell in ("1.2345E+03", "1,2345e3", "+1234.5", "'1234.5", "１２３４.５")),
        *((cell, -12) for cell in ("-12", "−12", "(12)", "12-")),
        ("1,234,567", 1234567),
        ("0,125", 0.125),
        (".5", 0.5),
    ],
)
def test_spellings(cell, value):
    assert one(f"p;d\n1;{cell}\n").due_dates == (value,)


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ("p;d\n2,5;1.250\n", {}, 1250),
        ("p;d\n2,5;1,250\n", {}, 1.25),
        ("p\td\n2.5\t1,250\n", {}, 1250),
        ("p\td\n2\t1,250\n", {"decimal": "comma"}, 1.25),
        ("p;d\n2;1.250\n", {"decimal": "comma"}, 1250),
        ("p,d\n2,1.125\n", {}, 1.125),
        ('p,d\n2,"1,250"\n', {}, 1250),
        ("p;d\n2;1,125\n", {}, 1.125),
    ],
)
def test_other_cells_the_separator_or_the_option_settle_a_doubtful_mark(text, options, value):
    assert one(text, **options).due_dates == (value,)


@pytest.mark.parametrize(
    "text", ["p;d\n2;1.250\n", "p\td\n2\t1,250\n", "p,d\n2,950\n3,1.200\n", "p;d\n2,5;1,250\n2.5;7\n"]
)
def test_otherwise_it_asks(text):
    readings = [max(each.due_dates, key=lambda due: due not in (7, 950)) for each in after_each_answer(text, "decimal")]
    assert max(readings) == 1000 * min(readings)


@pytest.mark.parametrize("cell", ["1/2", "1 2", "5-7", "12%", "5 kg", "1,2,3", "1½", "1:75", "2027-03-08", "5 h 3 h"])
def test_what_is_no_duration_is_refused(cell):
    assert_fault(f"p;d\n{cell};9\n", "bad_row", 'row 2, column A "p"', f'"{cell}"')


@pytest.mark.parametrize(
    "cell",
    ["1:30", "01:30:00", "1h30", "1 h 30 min", "90 min", "1,5 Std.", "1.5 ч", "PT1H30M", "5400s", "0 days 01:30:00"],
)
def test_lengths_of_time(cell):
    assert one(f"Duration (h);due\n{cell};9\n").durations == (1.5,)


@pytest.mark.parametrize("cell", ["NaN", "1e999"])
def test_a_figure_without_a_value_is_refused(cell):
    assert_fault(f"p;d\n{cell};9\n", "bad_row", "row 2, column A")


def test_twenty_minutes_are_exactly_a_third():
    assert sum(one("p,d\n0:20,1\n0:20,1\n0:20,1\n").durations) == 1
    instance = one("p,d\n0.333333333333333,1\n0.30000000000000004,1\n")
    assert instance.durations == (Fraction(1, 3), Fraction(3, 10))


@pytest.mark.parametrize(
    ("text", "options", "unit", "duration", "due"),
    [
        ("Duration (min),Due (hours)\n90,2\n", {}, "minutes", 90, 120),
        ("duration_hrs,due_days\n3,2\n", {}, "hours", 3, 48),
        ("duration_hrs,due_days\n3,2\n", {"hours": "8-16"}, "hours", 3, 16),
        ("Duration (days),Due (weeks)\n3,2\n", {"days": "mon-fri"}, "days", 3, 10),
        ("p,d\n30 min,2 h\n", {}, "minutes", 30, 120),
        ("p,Due (h)\n30,2\n", {"unit": "min"}, "minutes", 30, 120),
        ("p,d\n1:30,200\n", {"unit": "minutes"}, "minutes", 90, 200),
        ("p,unit,d\n2,h,5\n30,min,5\n1,h,5\n", {}, "hours", 2, 5),
        ("p,unit,d\n2,m,5\n", {}, None, 2, 5),
        ("p_j,d_j\n2,5\n", {}, None, 2, 5),
        ("Processing time (p),Due date (d)\n2,5\n", {}, None, 2, 5),
        ("Duration (h),Due (d)\n2,5\n", {}, "hours", 2, 120),
        ("Duration (ms),Due (ms)\n2,5\n", {}, "milliseconds", 2, 5),
        ("Duration (min),d\n30,50\n", {"unit": "hours"}, "hours", 0.5, 50),
        ("Duration (mm:ss),d\n1:30,5\n", {}, "minutes", 1.5, 5),
        ("p,d\n4,2\n", {"unit": "hours", "due_unit": "days", "hours": "8-16"}, "hours", 4, 16),
        ("p,d\n90,2\n", {"unit": "hours", "units": "duration=minutes,due=days"}, "hours", 1.5, 48),
        ("p,d\n1:30,200\n", {"unit": "seconds", "units": "duration=mm:ss"}, "seconds", 90, 200),
        ("PROC_T,DUE_T\n2,5\n", {}, None, 2, 5),
    ],
)
def test_units(text, options, unit, duration, due):
    instance = one(text, **options)
    assert (instance.unit, instance.durations[0], instance.due_dates[0]) == (unit, duration, due)


def test_units_that_cannot_be_matched_are_refused():
    assert_fault("Duration (h),Due (months)\n2,5\n", "bad_row", "row 2, column B", "months")


@pytest.mark.parametrize(("period", "unit"), [("month", "months"), ("quarter", "quarters"), ("year", "years")])
def test_the_number_of_a_period_is_not_taken_for_hours(period, unit):
    assert_fault(f"Hours,Due {period}\n2,3\n", "bad_row", "row 2, column B", unit)


@pytest.mark.parametrize("period", ["month", "quarter", "year"])
def test_demand_for_a_long_period_is_no_rate(period):
    instance = one(f"Hours,Due (h),Units per {period}\n2,5,100\n")
    assert (instance.durations[0], instance.due_dates[0]) == (2, 5)


@pytest.mark.parametrize(
    ("text", "kind", "hours"),
    [
        ("p,d\n2 h,5\n30 min,5\n6,5\n", "unit", [6, 0.1, 144, 6 / 3600]),
        ("duration_h,due_days\n6,2\n", "unit", [6, 0.1, 144, 6 / 3600]),
        ("p,Setup (min),d\n6,0,2\n", "unit", [0.1, 6, 144, 6 / 3600]),
        ("Duration (min),d\n1:30,5\n", "clock", [0.025, 1.5]),
        ("Hours,Setup,d\n1,30,5\n", "units", [1.5, 31, 721, 1 + 30 / 3600]),
    ],
)
def test_an_unclear_unit_is_asked_for(text, kind, hours):
    in_hours = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1, "days": 24}
    found = [float(each.durations[-1]) * in_hours[each.unit] for each in after_each_answer(text, kind)]
    assert found == pytest.approx(hours)


@pytest.mark.parametrize("header", ["Due", "Due sprint"])
def test_due_dates_without_a_unit_that_all_lie_before_most_hours_of_work_are_asked_for(header):
    text = f"Hours,{header}\n40,1\n80,2\n20,3\n"
    assert [each.due_dates[0] for each in after_each_answer(text, "units")][:2] == [24, 1]
    assert one(text, unit="hours").due_dates[0] == 1
    assert one(text.replace("20,3", "20,50")).due_dates[0] == 1


def test_a_numeric_start():
    assert one("p,d\n2,185\n", start="180.5").start == 180.5
    assert one("p,d\n1:30,12:00\n", start="08:00").start == 8


def test_numbers_too_large_are_refused_with_the_file():
    assert_fault("p,d\n1,1\n9999999999999999999,1\n", "file", "plan.csv", "too large")


def test_numbers_too_fine_for_their_size_are_rounded():
    found = one("p,d\n108433.333333333,90000000\n0.2222222222222222,9\n7,9\n")
    assert list(map(float, found.durations)) == pytest.approx([108433 + 1 / 3, 2 / 9, 7])
