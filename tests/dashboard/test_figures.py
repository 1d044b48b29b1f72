"""The pure parts of the dashboard."""

from datetime import UTC, date, datetime

import pandas as pd
import pytest

from dashboard import comparison
from dashboard.charts import shares
from dashboard.charts.buildup import buildup
from dashboard.charts.gantt import LATE, OFF, ON_TIME, gantt
from dashboard.charts.lanes import lanes
from dashboard.charts.overview import overview
from dashboard.views.instance.what_if import with_changes
from dashboard.words import without_flags
from solver import InputError, Instance, generate, solve
from solver.samples import workshop_week
from tests.support.oracles import awkward_instance
from worker.store.batches import Row
from worker.store.records import Label


def records(chart):
    return [row for rows in chart.to_dict()["datasets"].values() for row in rows]


def test_a_bar_is_split_at_its_due_date_and_around_the_night():
    result = solve(workshop_week())
    drawn = records(gantt(result.instance, result.schedule()))
    pieces = [
        (row["kind"], *(f"{datetime.fromtimestamp(row[end] / 1000, UTC):%d %H:%M}" for end in ("begin", "end")))
        for row in drawn
        if row.get("Job") == "Valve body" and "kind" in row
    ]
    assert pieces == [(ON_TIME, "09 15:00", "09 16:00"), (LATE, "10 08:00", "10 11:00")]
    assert max(row["end"] - row["begin"] for row in drawn if row.get("kind") == OFF) == 64 * 3_600_000


@pytest.mark.parametrize("seed", range(8))
def test_bars_cover_the_work_and_the_buildup_ends_at_the_total(seed):
    result = solve(awkward_instance(seed))
    instance, slots = result.instance, result.schedule()
    bars = [row for row in records(gantt(instance, slots)) if "kind" in row]
    assert sum(row["end"] - row["begin"] for row in bars) == pytest.approx(float(sum(instance.durations)))
    assert len({row["label"] for row in bars if row["kind"] == LATE}) == result.late_jobs
    assert records(buildup(instance, slots))[-1]["total"] == pytest.approx(result.total_tardiness)


def test_shares_rank_jobs_and_columns():
    slots = solve(Instance([1, 1, 1], [0, 0, 0], "aab"), "as-given").schedule()
    assert [row["text"] for row in records(shares.by_job(slots, None))] == [
        "3 · 50% so far",
        "2 · 83% so far",
        "1 · 100% so far",
    ]
    assert [(row["Name"], row["value"]) for row in records(shares.by_column(slots, "x x", None))] == [
        ("x", 4),
        (" ", 2),
    ]


def test_long_schedules_stay_small_on_the_page():
    result = solve(generate(jobs=20_000), "edd")
    slots = result.schedule()
    for chart in (overview(slots, range(30), None), buildup(result.instance, slots), lanes([result])):
        assert 100 < len(records(chart)) < 600


def test_methods_are_compared_only_where_all_have_finished():
    totals = [(100, "optimal"), (110, "feasible"), (0, "optimal"), (5, "feasible"), (7, "feasible"), (7, "feasible")]
    rows = [
        Row(task, Label("x_RDD=0.2_TF=0.6", 10, None, 0, 0), ("exact", "edd")[task % 2], state, total, seconds=1)
        for task, (total, state) in enumerate([*totals, (9, "optimal"), (None, "waiting")])
    ]
    frame = comparison.compared(rows, 2)
    scores = pd.DataFrame(comparison.scoreboard(frame))[["method", "optimal", "proven", "mean_gap", "worst_gap"]]
    assert scores.values.tolist() == [["exact", 2, 2, 0, 0], ["edd", 0, 2, 5, 10]]
    assert set(frame["class"]) == {"0.2 / 0.6"}
    assert comparison.compared([], 2).empty


def test_changing_a_dated_job_keeps_the_calendar():
    changed = with_changes(workshop_week(), {1: {"job": "Pump flange", "duration": "1:20", "due": "2027-03-15"}})
    assert (changed.durations[1] * 3, changed.due_dates[1], changed.due_moments[1]) == (4, 48, date(2027, 3, 15))
    assert changed.due_moments[0] == date(2027, 3, 9)
    with pytest.raises(InputError, match="Pump flange"):
        with_changes(workshop_week(), {1: {"job": "Pump flange", "duration": "", "due": ""}})


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("If it does not, set --hours and --days.", "If it does not, set the working hours and the working days."),
        ("Or name them, as in --columns job=A,duration=B,due=C.", "Or name them (set the columns before solving)."),
        (
            "Say which with --date-order dmy or --date-order mdy.",
            "Say which (set how dates are written before solving).",
        ),
        ('Job "a --start b" is late.', 'Job "a --start b" is late.'),
    ],
)
def test_pages_name_controls_and_not_flags(message, shown):
    assert without_flags(message) == shown
