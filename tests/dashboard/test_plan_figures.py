"""The figures, words and bars of a plant's page, without a browser."""

import os
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from dashboard.charts.routes import RouteCharts
from dashboard.charts.timeline import label_pixels
from dashboard.display import filled, of_one_kind
from dashboard.routed import OrderFilter, Routed
from dashboard.views.result.by_hand import EditedPlan
from dashboard.views.result.headline import missed_commitments, verdict
from dashboard.views.result.lists import dispatch_columns, dispatch_page, listed_steps, neighbours_of
from dashboard.views.result.load import Loads
from dashboard.views.result.order_form import RouteGrid
from dashboard.views.result.orders import table_of
from dashboard.views.result.plan import opening_marks
from dashboard.views.result.why_late import cause_and_cure, cause_label, prospect, queue_and_bottleneck
from solver import Entry, Job, Machine, Operation, Plant, generate_plant, plan_again, solve
from solver.examples.samples import moulding_shop
from solver.exports.plant_rows import reason_rows
from solver.model.lineup import lineup
from solver.planning.events import with_event
from solver.planning.revision import in_use, route_like
from tests.support.press_shop import press_shop
from tests.support.random_plants import plant_of, tiny_facts

WEEK = {"start": date(2027, 3, 8), "unit": "hours", "hours": "08:00-16:00", "days": "mon-fri"}


def shown(plant, only=None):
    return Routed(solve(plant, "as-given"), only)


def station(routed, name):
    return [each.name for each in routed.plant.stations].index(name)


def lane(routed, name):
    """The bars as (kind, begin, end), from left to right."""
    chart = RouteCharts(routed, (0, routed.end), None).by_machine([station(routed, name)])
    bars = chart.data if isinstance(chart.data, pd.DataFrame) else chart.layer[0].data  # Altair moves shared data up
    return bars.sort_values("begin")[["kind", "begin", "end"]].to_records(index=False).tolist()


@pytest.mark.parametrize(
    ("plant", "hours_per_unit"),
    [(generate_plant(jobs=30, machines=6, group_size=2, families=3, shifts=True), 1 / 60), (press_shop(), 1)],
)
def test_loads_add_up_to_the_work_in_hours_and_never_pass_the_time_available(plant, hours_per_unit):
    routed = shown(plant)
    loads = Loads(routed)
    for at, steps in routed.queues.items():
        load = loads.of(at).times
        assert load.work.sum() == pytest.approx(plant.in_units(routed.times.work[steps].sum()) * hours_per_unit)
        changeovers = plant.in_units(routed.times.changeover[steps].sum())
        assert (load.busy - load.work).sum() == pytest.approx(changeovers * hours_per_unit)
        assert (load.busy <= load.available + 1e-9).all()


@pytest.mark.parametrize("seed", range(int(os.environ.get("DUELINE_SEEDS", 8))))
def test_the_bars_the_load_and_the_days_lists_hold_all_the_work_of_any_plant(seed):
    routed = shown(plant_of(tiny_facts(seed)))
    plant = routed.plant
    loads = Loads(routed)
    stretches = [stretch for _, stretch in routed.days()] if plant.clock else [(0, routed.end)]
    for at, steps in routed.queues.items():
        work = pytest.approx(plant.in_units(routed.times.work[steps].sum()))
        assert loads.of(at).times.work.sum() == work
        lists = [dispatch_columns(routed, at, due, day) for day in stretches if (due := listed_steps(routed, at, day))]
        cells = [cell for columns in lists for title, cells in columns if title.startswith("Work") for cell in cells]
        assert sum(filter(None, cells)) == work
        bars = lane(routed, routed.station_name(at))
        drawn = sum(end - begin for kind, begin, end in bars if kind in ("Order on time", "Late order"))
        assert drawn / (3_600_000 if drawn > 100_000 else 1) == work  # a calendar counts milliseconds


def test_a_machine_that_waits_for_its_operator_is_not_loaded_meanwhile():
    job = Job("A", [Operation("Saw", 6, needs=["Ann"])])
    routed = shown(Plant([job], [Machine("Saw"), Machine("Ann", hours="08:00-12:00")], **WEEK))
    saw, ann = (Loads(routed).of(at).times for at in (0, 1))
    assert (saw.work.tolist(), saw.available.tolist(), ann.available.tolist()) == ([4, 2], [8, 8], [4, 4])
    assert (saw.until_the_end.sum(), ann.until_the_end.sum()) == (10, 6)


@pytest.mark.parametrize(("needs", "changeover"), [((), (0, 2)), (["Mould"], (3, 5))])
def test_a_changeover_is_drawn_directly_before_its_work_only_with_a_tool(needs, changeover):
    job = Job("A", [Operation("Press", 1, release=5, family="r", setup=2, needs=needs)])
    assert lane(shown(Plant([job])), "Press") == [("Changeover", *changeover), ("Order on time", 5, 6)]


def test_the_chart_tells_the_night_from_a_breakdown():
    down = [(datetime(2027, 3, 8, 15), datetime(2027, 3, 9, 9))]
    machines = [Machine("Saw", down=down), Machine("Mill", hours="08:00-18:00", was_used=True)]
    routed = shown(Plant([Job("A", [Operation("Saw", 8)])], machines, **WEEK))
    assert [bar for bar in lane(routed, "Saw") if "Order" not in bar[0]] == [
        ("Down time", 7, 8),
        ("Off shift", 8, 10),
        ("Down time", 10, 11),
    ]


def test_a_machine_that_is_idle_or_down_throughout_has_a_lane():
    down = [(date(2027, 3, 8), date(2027, 3, 9))]
    machines = [Machine("Saw"), Machine("Spare", down=down), Machine("Idle"), Machine("Broken", down=down)]
    routed = shown(Plant([Job("A", [Operation(["Saw", "Spare"], 4)])], machines, **WEEK))
    chart = RouteCharts(routed, (0, routed.end), None).by_machine(routed.stations).to_dict()
    labels = chart["layer"][0]["encoding"]["y"]["scale"]["domain"]
    assert [label.partition("|")[2] for label in labels] == ["Broken", "Idle", "Saw", "Spare"]
    assert sorted(routed.busiest) == [0, 1, 2, 3]
    assert [lane(routed, name) for name in ("Idle", "Spare", "Broken")] == [[], *[[("Down time", 0, 4)]] * 2]


def test_a_plant_with_rests_folds_its_nights_but_not_its_overtime():
    job = Job("A", [Operation("Saw", 8, rest=20), Operation("Saw", 10)])
    saw = Machine("Saw", overtime=[(date(2027, 3, 15), 2)])
    routed = shown(Plant([job], [saw], **WEEK | {"start": date(2027, 3, 11)}))
    assert lane(routed, "Saw") == [("Order on time", 0, 8), ("Order on time", 12, 22)]
    assert [day.day for day, _ in routed.days()] == [11, 12, 15]
    assert Loads(routed).of(0).times.available.tolist() == [8, 8, 10]


@pytest.mark.parametrize(("hours", "rest", "end"), [("8-16", 5, (16, 0)), ("0-24", 0, (23, 59)), ("22-6", 0, (23, 59))])
def test_a_bare_due_date_keeps_its_day_beside_one_with_a_time(hours, rest, end):
    dues = [date(2027, 3, 9), datetime(2027, 3, 10, 12), None]
    plant = Plant([Job("A", [Operation("Saw", 1, rest=rest)])], **WEEK | {"hours": hours})
    assert of_one_kind(plant, dues) == [datetime(2027, 3, 9, *end), *dues[1:]]


def test_most_bars_of_forty_orders_open_with_room_for_a_name():
    routed = shown(generate_plant(jobs=40, machines=4))
    end = int(routed.times.done.max())
    pixels = routed.times.work * 720 / (end * opening_marks(routed) / 40)
    assert len(set(routed.name_ends)) == 40
    assert np.mean(routed.times.work * 720 / end > label_pixels(2)) < 0.5 < 0.7 < np.mean(pixels > label_pixels(2))


def test_a_filter_narrows_the_orders_the_load_and_the_lists_but_not_the_bottleneck():
    whole = shown(press_shop())
    acme = Routed(whole.plan, OrderFilter("Customer", ("Acme",)))
    trim = station(whole, "Trim")
    assert sorted(acme.jobs) == [0, 3, 6]
    assert {each.job for each in acme.late} == {each.job for each in whole.late} & {"WO-2401", "WO-2404", "WO-2407"}
    assert Loads(acme).of(trim).times.work.sum() == 4.5
    assert set(dict(dispatch_columns(acme, trim, listed_steps(acme, trim)))["Customer"]) == {"Acme"}
    assert "Only the orders with Customer: Acme" in dispatch_page(acme, "Monday", "")
    assert acme.bottleneck == whole.bottleneck


def test_a_days_list_holds_the_steps_that_run_on_that_day():
    jobs = [Job(name, [Operation("Saw", hours)]) for name, hours in zip("ABCD", (5, 3, 9, 1), strict=True)]
    routed = shown(Plant(jobs, **WEEK | {"start": date(2027, 3, 12)}))
    lists = {day.day: listed_steps(routed, 0, stretch) for day, stretch in routed.days()}
    assert lists == {12: [0, 1], 15: [2], 16: [2, 3]}


def test_a_days_list_shows_that_days_part_and_nothing_while_the_machine_is_down():
    saw = Machine("Saw", down=[(date(2027, 3, 9), date(2027, 3, 9))])
    routed = shown(Plant([Job("A", [Operation("Saw", 10, family="Red", setup=1)])], [saw], **WEEK))
    days = dict(routed.days())
    assert [listed_steps(routed, 0, stretch) for stretch in days.values()] == [[0], [], [0]]
    first, last = (dict(dispatch_columns(routed, 0, [0], days[date(2027, 3, day)])) for day in (8, 10))
    parts = [(each["Work (hours)"], each["Start"][0].hour, each["Finish"][0].hour) for each in (first, last)]
    assert (parts, "Changeover first" in last) == ([([7], 9, 16), ([3], 8, 11)], False)


def test_the_bottleneck_is_a_shared_operator_but_not_one_who_only_tends_a_machine():
    plan = solve(moulding_shop(), "fast", threads=1)
    assert Routed(plan).bottleneck[0] == "Finisher"
    assert (
        solve(with_event(in_use(plan), Entry("overtime", "Finisher", hours=2)), "fast", threads=1).objective
        < 0.6 * plan.objective
    )
    jobs = [Job(name, [Operation("Saw", 1, needs="Ann"), Operation("Mill", 5, needs="Bob")], 2) for name in "AB"]
    assert shown(Plant(jobs)).bottleneck[0] == "Mill"


def test_lists_name_tools_operators_and_locks_only_in_a_plant_that_has_them():
    routed = shown(press_shop(locks={"WO-2401/10": "Press B"}))
    mould = station(routed, "Lid mould")
    columns = dict(dispatch_columns(routed, mould, listed_steps(routed, mould)))
    assert (columns["Machine"][0], columns["Remark"]) == ("Press B", ["Locked", None, None, None])
    plain = shown(Plant([Job("A", [Operation("Saw", 1), Operation(None, wait=2), Operation("Mill", 1)])]))
    assert not {"With", "Machine", "Remark"} & set(dict(dispatch_columns(plain, 0, [0])))
    assert [neighbours_of(plain, step) for step in (0, 2)] == [("First step", "Outside"), ("Outside", "Finished")]


@pytest.mark.parametrize(
    ("due", "down", "label"), [(12, [], "Queueing at Saw"), (5, [], "Its own work"), (5, [(2, 10)], "Saw down")]
)
def test_the_page_and_the_export_blame_an_orders_own_work_only_if_it_is_late_by_that(due, down, label):
    jobs = [Job("A", [Operation("Saw", 2)], 2), Job("B", [Operation("Saw", 11)], due)]
    routed = shown(Plant(jobs, [Machine("Saw", down=down)]))
    [reasons] = routed.late
    [row] = (rows := list(reason_rows([routed.plan])))[1:]
    assert reasons.causes[0].kind == "work"
    assert (reasons.main_cause.label, cause_label(routed, reasons), row[rows[0].index("main_cause")]) == (label,) * 3


def test_the_main_cause_is_never_the_night_and_names_the_operator():
    jobs = [Job(name, [Operation(machine, 7, needs=["Ann"])], date(2027, 3, 8)) for name, machine in ("AS", "BT")]
    routed = shown(
        Plant(
            jobs,
            [*map(Machine, "ST"), Machine("Ann", kind="operator"), Machine("U", hours="0-24", was_used=True)],
            **WEEK,
        )
    )
    [reasons] = routed.late
    assert (reasons.causes[0].kind, reasons.main_cause.name) == ("off_shift", "Ann")
    assert cause_and_cure(routed, reasons).startswith("Main cause: it waits 7 hours for the operator Ann.")
    assert routed.lateness(1).startswith("1 day late")


def test_an_overdue_order_is_called_so_and_its_lateness_is_in_hours_whatever_the_unit():
    routed = shown(Plant([Job("A", [Operation("Saw", 270)], date(2027, 3, 5))], **WEEK | {"unit": "minutes"}))
    assert cause_and_cure(routed, routed.late[0]).startswith("It was already overdue when the plan began.")
    assert "it has 4.5 hours of its own work" in cause_and_cure(routed, routed.late[0])
    assert routed.lateness(0) == "1 day late (4.5 working hours)"


def test_a_new_date_is_asked_for_only_on_a_proof():
    steps = [Operation(["M1", "M2"], 2, family="r"), Operation("M1", 2, family="b", setup=5)]
    for due, is_proven in ((7, False), (6, True)):
        routed = shown(Plant([Job("A", steps, due)]))
        assert ("It needs a new date" in prospect(routed.plan.explainer.reasons(0))) == is_proven


def test_a_queue_ahead_of_the_bottleneck_is_explained():
    jobs = [Job(name, [Operation("Saw", 3), Operation("Lathe", 4)], 7) for name in "ABC"]
    routed = Routed(replace(solve(Plant(jobs), "as-given"), worth={1: 5.0}))
    text = queue_and_bottleneck(routed)
    assert "longest at Saw (9), yet the bottleneck is Lathe. Lathe has 12 of work, and Saw has 9." in text
    assert "Of the 2 late orders in that queue, 2 still need Lathe afterwards" in text
    assert "queues 6 at Saw. But it goes on to the bottleneck, Lathe" in cause_and_cure(routed, routed.late[0])
    assert queue_and_bottleneck(Routed(replace(routed.plan, worth={0: 5.0}))) is None


def test_of_independent_machines_the_bottleneck_has_the_most_tardiness():
    jobs = [Job(name, [Operation("Saw", 3)], 8) for name in "ABC"] + [Job("D", [Operation("Mill", 4)], 1)]
    assert shown(Plant(jobs)).bottleneck == ("Mill", "75% of the tardiness")


def test_the_headline_names_what_is_missed_and_leaves_an_empty_bound_out():
    jobs = [Job("A", [Operation("Saw", 4), Operation("Mill", 1, locked=2)], 3, firm=True)]
    missed = missed_commitments(shown(Plant(jobs)))
    assert "A lock is missed: A/2 starts 2 after its lock. A firm date is missed: A is 2 late." in missed
    unlocked = missed_commitments(Routed(solve(Plant([Job("A", [Operation("Saw", 4)], 3, firm=True)]))))
    assert [("unlocking" in each, "by less" in each) for each in (missed, unlocked)] == [(True, False), (False, True)]
    plan = shown(Plant([Job("A", [Operation("Saw", 100)], 0)])).plan
    weak, good = (verdict(replace(plan, bound_ticks=bound), "feasible", None) for bound in (18, 90))
    assert ("82" in weak, "save at most 10" in good) == (False, True)


@pytest.mark.parametrize(
    ("edit", "modes"),
    [
        ({}, {("Press A", 4, "Lid mould"), ("Press B", 6, "Lid mould")}),
        ({"duration": 2.0}, {("Press A", 2, "Lid mould"), ("Press B", 3, "Lid mould")}),
        ({"needs": "Tub mould"}, {("Press A", 4, "Tub mould"), ("Press B", 6, "Tub mould")}),
        ({"machine": "Press B"}, {("Press B", 4, "Lid mould")}),
        ({"machine": "Trim"}, {("Trim", 4, "Lid mould")}),
        ({"source": None, "machine": "Trim", "needs": "Ann"}, {("Trim", 4, "Ann")}),
    ],
)
def test_a_copied_route_keeps_its_modes_and_needs_through_the_grid(edit, modes):
    plant = press_shop(2)
    grid = RouteGrid(plant, route_like(plant, 0, 2))
    first, second = grid.rows()
    pressing, trimming = plant.with_job(Job("New", grid.route([first | edit, second]))).jobs[-1].operations
    assert {(*mode.machine, mode.duration, *mode.needs[0]) for mode in pressing.modes or [pressing]} == modes
    assert trimming.needs == (("Ann", "Bob"),)


def test_offers_and_trials_are_kept_under_a_mark_that_changes_with_the_plan():
    first, same, better = (EditedPlan(solve(moulding_shop(), rule), 0, None, "") for rule in ("spt", "spt", "edd"))
    assert first.mark == same.mark != better.mark


@pytest.mark.parametrize(
    ("cut_short", "origin", "is_offered"),
    [("time limit", None, True), ("memory limit", None, True), (None, None, False), ("time limit", "By hand", False)],
)
def test_the_verdict_points_to_search_longer_only_where_a_limit_stopped_a_search(cut_short, origin, is_offered):
    plan = replace(shown(Plant([Job("A", [Operation("Saw", 9)], 0)])).plan, bound_ticks=8, cut_short=cut_short)
    assert ("“Search longer”" in verdict(plan, "feasible", origin)) == is_offered


@pytest.mark.parametrize(
    ("present", "proposed"),
    [(datetime(2027, 3, 9, 10, 7),) * 2, (datetime(2027, 3, 1, 12), datetime(2027, 3, 8, 8))],
)
def test_plan_again_proposes_now_or_the_plans_later_start_and_another_days_opening(monkeypatch, present, proposed):
    def page(plant):
        import streamlit as st

        from dashboard.views.again.update import new_start

        st.session_state["start"] = new_start(plant, "batch")

    monkeypatch.setattr("dashboard.views.again.update.now", lambda: present)
    app = AppTest.from_function(page, args=[Plant([Job("A", [Operation("Saw", 1)])], **WEEK)], default_timeout=60).run()
    assert app.session_state["start"] == proposed
    assert app.date_input[0].set_value(date(2027, 3, 11)).run().session_state["start"] == datetime(2027, 3, 11, 8)


def test_the_table_tells_a_job_that_is_under_way_from_one_that_is_only_held_first():
    def marked(plan):
        columns = dict(filled(table_of(lineup(plan), Routed(plan))))
        titles = {"Under way", "Held first on its machine"} & columns.keys()
        return {
            title: [job for job, cell in zip(columns["Job"], columns[title], strict=True) if cell] for title in titles
        }

    plan = shown(Plant([Job(name, [Operation("Saw", 4)], 20) for name in "ABC"])).plan
    assert marked(plan) == {}
    later = solve(plan_again(plan, start=1, freeze=1), "as-given")
    assert marked(later) == {"Under way": ["A"], "Held first on its machine": ["A", "B"]}


def test_a_bar_that_leaves_the_window_is_clipped_there_and_keeps_its_true_times():
    routed = shown(Plant([Job(name, [Operation("Saw", 10)]) for name in "ABCD"]))
    chart = RouteCharts(routed, (15, 25), None).by_machine([0]).to_dict()
    [bars] = chart["datasets"].values()
    assert [(bar["Order"], bar["end"], bar["Start"], bar["Finish"]) for bar in bars] == [
        ("B", 20, "10", "20"),
        ("C", 25, "20", "30"),
    ]
    assert {(layer["mark"]["clip"], layer["encoding"]["x"]["scale"]["domain"][0]) for layer in chart["layer"]} == {
        (True, 15)
    }
