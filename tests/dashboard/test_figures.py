"""The pure parts of the dashboard."""

from datetime import UTC, date, datetime

import pytest

from dashboard.charts.gantt import CHANGEOVER, LATE, ON_TIME, WAITING, gantt, lanes
from dashboard.charts.methods import by_group, profile, proof
from dashboard.charts.tardiness import buildup, by_column, overview, ranked
from dashboard.charts.timeline import OFF
from dashboard.job_table import route_stages
from dashboard.views.batch.all_rows import state_of, with_best_bounds
from dashboard.views.batch.compare import compared, finished
from dashboard.views.new_batch.preview import notes_of
from dashboard.words import lateness
from solver import Instance, Job, Operation, Plant, generate, solve
from solver.comparing import by_size_and_class
from solver.examples.samples import workshop_week
from solver.formatting import warning
from solver.model.lineup import lineup
from solver.model.worktime import Clock, WorkWeek
from tests.support.oracles import awkward_instance, awkward_shop
from worker.store.batches import Row
from worker.store.records import Label


def records(chart):
    return [row for rows in chart.to_dict()["datasets"].values() for row in rows]


def bars(chart):
    return [row for row in records(chart) if "ink" in row]


def test_a_bar_is_split_at_its_due_date_and_around_the_night():
    result = solve(workshop_week())
    chart = gantt(lineup(result), folds=False)
    pieces = [
        (row["kind"], *(f"{datetime.fromtimestamp(row[end] / 1000, UTC):%d %H:%M}" for end in ("begin", "end")))
        for row in bars(chart)
        if row["Job"] == "Valve body"
    ]
    assert pieces == [(ON_TIME, "09 15:00", "09 16:00"), (LATE, "10 08:00", "10 11:00")]
    assert max(row["end"] - row["begin"] for row in records(chart) if row.get("kind") == OFF) == 64 * 3_600_000


def test_folded_a_bar_runs_on_through_the_night_under_the_days_labels():
    chart = gantt(lineup(solve(workshop_week())))
    pieces = [(row["kind"], row["begin"], row["end"]) for row in bars(chart) if row["Job"] == "Valve body"]
    assert pieces == [(ON_TIME, 15, 16), (LATE, 16, 19)]
    axis = chart.to_dict()["layer"][0]["encoding"]["x"]["axis"]
    assert (axis["values"][:3], '["Mon 08 Mar", "Tue 09 Mar"' in axis["labelExpr"]) == ([0, 8, 16], True)


@pytest.mark.parametrize("seed", range(16))
def test_bars_cover_the_schedule_and_the_buildup_ends_at_the_objective(seed):
    result = solve(awkward_shop(seed, 7) if seed % 4 else awkward_instance(seed))
    pieces = bars(gantt(lineup(result)))

    def drawn(*kinds):
        return pytest.approx(sum(row["end"] - row["begin"] for row in pieces if row["kind"] in kinds))

    assert drawn(ON_TIME, LATE) == float(sum(result.instance.durations))
    assert drawn(CHANGEOVER) == sum(result.shop_columns().get("changeover", ()))
    assert drawn(ON_TIME, LATE, CHANGEOVER, WAITING) == result.schedule()[-1].finish - float(result.instance.start)
    assert len({row["lane"] for row in pieces if row["kind"] == LATE}) == result.late_jobs
    assert records(buildup(lineup(result)))[-1]["total"] == pytest.approx(result.objective)


def test_shares_rank_jobs_and_columns():
    jobs, sums = records(ranked("aab", [1, 2, 3], "")), records(by_column("x x", [1, 2, 3], ""))
    assert [row["text"] for row in jobs] == ["3 · 50% so far", "2 · 83% so far", "1 · 100% so far"]
    assert [(row["Name"], row["value"]) for row in sums] == [("x", 4), (" ", 2)]


def test_long_schedules_stay_small_on_the_page():
    result = solve(generate(jobs=20_000), "edd")
    for chart in (overview(lineup(result), range(30)), buildup(lineup(result)), lanes([lineup(result)])):
        assert 100 < len(records(chart)) < 600


def test_methods_are_compared_only_where_all_have_finished():
    totals = [(100, "optimal"), (110, "feasible"), (0, "optimal"), (5, "feasible"), (7, "feasible"), (7, "feasible")]
    rows = [
        Row(task, Label("x_RDD=0.2_TF=0.6", 10, None, 0, 0), ("exact", "edd")[task % 2], state, total, seconds=1)
        for task, (total, state) in enumerate([*totals, (9, "optimal"), (None, "waiting")])
    ]
    frame = compared(finished(rows, 2), 2)
    scores = by_size_and_class(frame)[["method", "optima", "proven", "mean_excess_percent", "worst_excess_percent"]]
    assert scores.values.tolist() == [["exact", 2, 2, 0, 0], ["edd", 0, 2, 5, 10]]
    means = records(by_group(frame, ["exact", "edd"], "class", "excess"))
    assert [(row["group"], row["value"]) for row in means] == [("0.2 / 0.6", 5), ("0.2 / 0.6", 0)]
    steps = [row for row in records(profile(frame, ["exact", "edd"])) if row["method"] == "edd"]
    assert [(row["value"], round(3 * row["share"])) for row in steps] == [(0, 1), (10, 2), (100, 2)]
    assert compared(finished([], 2), 2).empty


def test_a_proof_is_drawn_against_the_last_total():
    assert [row["off"] for row in records(proof([(0, 120, 50), (2, 100, 100)]))] == [20, 0, -50, 0]


def test_a_rule_that_was_stopped_says_so_and_stays_out_of_its_figures():
    label = Label("x", 9, None, 0, 0)
    rows = [Row(task, label, "exact", "optimal", 100, 100, 0, seconds=1) for task in (0, 2)]
    rows.insert(1, Row(1, label, "greedy", "feasible", 101, 10, seconds=1))
    rows.append(Row(3, label, "greedy", "feasible", 130, 10, seconds=1, cut_short="time limit"))
    rows = with_best_bounds(rows, 2)
    assert ["Stopped" in state_of(row) for row in rows] == [False, False, False, True]
    assert compared(finished(rows, 2), 2)["excess"].tolist() == [0, 1]


def test_a_plan_that_may_miss_its_dates_by_too_much_takes_no_proof_from_another():
    label = Label("x", 9, None, 0, 0, operations=9)
    rows = [Row(0, label, "exact", "optimal", 50, 50, 0), Row(1, label, "edd", "feasible", 50, 0)]
    rows.append(Row(2, label, "spt", "feasible", 50, 0, has_least_delays=True))
    assert [row.state for row in with_best_bounds(rows, 3)] == ["optimal", "feasible", "optimal"]


def test_rows_take_the_best_bound_of_their_own_instance():
    def row(task, state, total, bound, operations=0):
        gap = total and total / bound - 1
        return Row(task, Label("x", 9, None, 0, 0, operations=operations), "greedy", state, total, bound, gap)

    rows = [row(0, "optimal", 200, 200), row(1, "feasible", 200, 20), row(2, "feasible", 201, 20)]
    rows += [row(3, "solving", 900, 100), row(4, "feasible", 110, 11), row(5, "waiting", None, None)]
    rows += [row(6, "optimal", 50, 50, 9), row(7, "feasible", 50, 5, 9), row(8, "feasible", 55, 5, 9)]
    assert [state_of(each) for each in with_best_bounds(rows, 3)] == [
        *("Proven best", "Proven best", "At most 0.50% above the best possible"),
        *("So far: not proven best", "At most 10% above the best possible", "Waiting"),
        *("Proven best", "Proven best", "At most 10% above the best possible"),
    ]


@pytest.mark.parametrize(
    ("hours", "due", "finish", "said"),
    [
        ("mon-fri 08:00-16:00", date(2027, 3, 5), datetime(2027, 3, 8, 12, 30), "1 day late (4.5 working hours)"),
        ("mon-fri 08:00-16:00", date(2027, 3, 6), datetime(2027, 3, 10, 9), "2 days late (4.5 working hours)"),
        ("mon-fri 08:00-16:00", datetime(2027, 3, 8, 9), datetime(2027, 3, 8, 13, 30), "4.5 working hours late"),
        ("22:00-06:00", date(2027, 3, 3), datetime(2027, 3, 5, 2, 30), "1 day late (4.5 working hours)"),
        ("00:00-24:00", date(2027, 3, 3), datetime(2027, 3, 5), "1 day late (4.5 working hours)"),
    ],
)
def test_lateness_counts_working_days(hours, due, finish, said):
    clock = Clock(datetime(2027, 3, 1), "hours", WorkWeek.parse(hours, days_off="2027-03-09"))
    assert lateness(Instance([1], [1], clock=clock), due, finish, 4.5) == said


def test_a_route_names_each_machines_time_and_keeps_set_up_apart():
    steps = [Operation({"Old": 5, "New": 3}, needs=["Die", ["Ann", "Bob"]]), Operation("Paint", 2, family="a", setup=1)]
    plant = Plant([Job("J", steps, 9)])
    assert route_stages(plant, plant.jobs[0]) == [
        "Old: 5 with Die and Ann or Bob, or New: 3 with Die and Ann or Bob",
        "Paint: 2 (and 1 of set-up)",
    ]


def test_a_warning_about_one_of_several_lists_stays_a_warning_in_the_preview():
    notes = {"a": ["In hours.", warning("A row is left out.")], "b": ["In hours."]}
    shown = notes_of([Instance([1], [1], name=name, notes=own) for name, own in notes.items()])
    assert [(note.text, note.is_warning) for note in shown] == [("In hours.", False), ("A row is left out. (a)", True)]
