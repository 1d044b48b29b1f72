"""Independent machines, planning again, promises and known optima, in a real browser on the real stack."""

import io
import re
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter
from playwright.sync_api import expect

from solver import Instance, generate, read, solve
from solver.examples.samples import sample_plant, workshop_week
from tests.support.browser import (
    choose,
    downloaded,
    fill,
    gantt_chart,
    open_tab,
    press,
    set_start,
    settle,
    table,
    type_into_grid,
    upload,
)
from tests.support.following import next_results
from tests.support.plant import as_csv

pytestmark = pytest.mark.needs("chromium")


def open_finished(up, page, instances, suffix=""):
    up.client.wait(batch := up.client.submit(instances))
    page.goto(f"{up.address}/batch?id={batch}{suffix}")
    return batch


def solved(up, page):
    return next_results(up, page, "Solve")


def metric(page, label):
    return page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue")


def test_independent_machines_are_one_plan_with_the_papers_tabs_for_each(up, page):
    page.goto(up.address)
    [plan] = next_results(up, page, "Three machines")
    expect(page.locator(".dl-good")).to_contain_text("Proven best")
    assert plan.objective == sum(solve(machine).objective for machine in sample_plant())
    expect(page.locator(".st-key-by-machine")).to_contain_text(re.compile("Lathe.*Paint booth.*Press", re.DOTALL))
    open_tab(page, "Tardiness")
    expect(page.get_by_test_id("stVegaLiteChart").last).to_contain_text("Paint booth")
    open_tab(page, "Compare sequences")
    choose(page, "Machine", "Press")
    expect(page.get_by_text(f"Exact search: {solve(sample_plant()[1]).objective:g} hours")).to_be_visible()
    open_tab(page, "Saratov's steps")
    page.get_by_text("Show the steps").click()
    expect(table(page)).to_contain_text("Cover blank")


def test_a_list_is_planned_again_with_a_correction_fixed_jobs_and_a_rush_order(up, page):
    batch = open_finished(up, page, [workshop_week()])
    [plan] = up.client.results(batch)
    press(page, "Plan again")
    set_start(page, "20270309")
    fill(page, "Steps to freeze on each machine", "1")
    left = [slot for slot in plan.schedule() if slot.finish > datetime(2027, 3, 9, 8)]
    expect(page.get_by_text(f"{12 - len(left)} done, and {len(left)} left")).to_be_visible()
    type_into_grid(page, 550, 12 - len(left), "7")
    for source in ("Upload a new export", "Update this plan"):
        page.get_by_text(source).click()
        settle(page)
    press(page, "Add a rush order")
    fill(page, "Rush order", "*Rush*")
    fill(page, "Work (hours)", "2.5")
    [result] = solved(up, page)
    assert result.sequence[:3] == [left[0].job, left[1].job, "*Rush*"]
    assert (result.schedule()[0].duration, len(result.order)) == (7, len(left) + 1)
    expect(page.get_by_text(f"{12 - len(left)} done or gone")).to_be_visible()
    before, after = ({slot.job: slot.tardiness for slot in each.schedule()} for each in (plan, result))
    hit = max(left, key=lambda slot: after[slot.job] - slot.tardiness).job
    expect(table(page).locator("tr", has_text=hit).locator("td").last).to_have_text(f"{after[hit] - before[hit]:g}")
    assert next(up.client.results(batch)).order == plan.order
    open_tab(page, "Gantt chart")
    expect(gantt_chart(page)).to_contain_text("*Rush*")


def test_an_export_that_is_read_only_in_part_is_not_planned_until_the_rest_is_settled(up, page):
    files = {"north.csv": b"job,duration,due\na,4,9\n", "south.csv": b"job,duration,due\nb,tbd,20\n"}
    open_again_with(up, page, Instance([4, 3], [9, 20], "ab"), files)
    expect(page.get_by_role("alert").filter(has_text="would count as done")).to_be_visible()
    expect(page.get_by_role("button", name="Solve", exact=True)).to_be_disabled()
    expect(page.get_by_text("Ready to solve")).to_have_count(0)


def open_again_with(up, page, problem, files):
    up.client.wait(batch := up.client.submit([problem]))
    page.goto(f"{up.address}/again?id={batch}")
    page.get_by_text("Upload a new export").click()
    upload(page, files)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [([b"a,4,9,Red\n", b"b,3,20,Blue\n"], "into one file"), ([b"a,4,9,Red\nc,3,20,Green\n"], "Green")],
    ids=["two lists", "a family without changeovers"],
)
def test_an_export_that_cannot_follow_the_plan_is_not_called_ready(up, page, rows, cause):
    changeovers = {("Red", "Blue"): 1, ("Blue", "Red"): 2}
    instance = Instance([4, 3], [9, 20], "ab", families=["Red", "Blue"], changeovers=changeovers)
    files = {f"{at}.csv": b"job,duration,due,family\n" + own for at, own in enumerate(rows)}
    open_again_with(up, page, instance, files)
    expect(page.get_by_role("alert").filter(has_text="Solve waits")).to_contain_text(cause)
    expect(page.get_by_role("button", name="Solve", exact=True)).to_be_disabled()
    expect(page.get_by_text("Ready to solve")).to_have_count(0)


def test_the_typed_start_outlasts_the_swap_of_an_export_for_its_mended_version(up, page):
    text = b"job,duration (h),due\na,4,2099-03-20\nb,%s,2099-03-20\n"
    [instance] = read(text % b"3", start="2099-03-02 08:00", hours="08:00-16:00")
    open_again_with(up, page, instance, {"bad.csv": text % b"tbd"})
    set_start(page, "20990304")
    page.get_by_role("button", name="Remove bad.csv").click()
    settle(page)
    upload(page, {"mended.csv": text % b"3"})
    expect(page.get_by_text("Ready to solve")).to_be_visible()
    [plan] = solved(up, page)
    assert plan.instance.clock.start == datetime(2099, 3, 4, 8)


def test_two_tables_of_orders_may_each_have_a_status_and_their_warnings_are_announced(up, page):
    orders = b"job,duration,due,family,status\na,4,9,Red,open\nb,3,5,Blue,open\nc,1,5,Red,done\nd,tbd,5,Red,open\n"
    page.goto(up.address)
    upload(
        page, {"north.csv": orders, "south.csv": orders, "changeovers.csv": b"from,to,time\nRed,Blue,1\nBlue,Red,2\n"}
    )
    page.get_by_role("radio", name="The tables of one plant").click()
    expect(page.get_by_role("checkbox", name="done")).to_have_count(2)
    press(page, "Leave out the orders of these rows")
    expect(page.get_by_text("First read the 1 warning")).to_be_visible()


def test_the_next_plan_keeps_every_limit_of_the_last(up, page):
    limits = {"time_limit": 7, "memory_limit_mb": 900, "threads": 1, "seed": 5}
    up.client.wait(batch := up.client.submit([Instance([4, 3], [9, 20])], **limits))
    page.goto(f"{up.address}/again?id={batch}")
    solved(up, page)
    assert up.client.progress("latest").settings.limits == limits


def test_a_promised_date_equals_a_direct_solve_and_what_was_typed_outlasts_another_tab(up, page):
    durations, dues = [4, 3, 5, 2], [9, 20, 12, 4]
    open_finished(up, page, [Instance(durations, dues, "abcd")])
    page.get_by_text("Planner's tools").click()
    open_tab(page, "Promise an order")
    fill(page, "Work", "3")
    open_tab(page, "Schedule")
    open_tab(page, "Promise an order")
    with up.paused_workers():
        press(page, "Find a date")
        expect(page.get_by_text("Looking for a date")).to_be_visible()
        assert up.client.batch_count() == 1  # so it would stay if the user left now
    earliest = next(due for due in range(3, 30) if not solve(Instance([*durations, 3], [*dues, due])).total_tardiness)
    expect(page.get_by_text(f"Ready at {earliest}, without making")).to_be_visible()
    expect(page.get_by_text("Proven: any earlier finish")).to_be_visible()
    cost = solve(Instance(durations, dues, start=3)).total_tardiness
    expect(page.get_by_text("That delays").last).to_contain_text(f"adds {cost} of tardiness. Proven")
    assert up.client.batch_count() == 1


def test_known_optima_stay_with_the_batch_and_a_wrong_one_is_flagged(up, page):
    instances = [generate(jobs=jobs, seed=seed) for jobs in (10, 20) for seed in range(3)]
    open_finished(up, page, instances)
    expect(metric(page, "Instances proven")).to_have_text("6 of 6")
    expect(page.get_by_text("Mean seconds")).to_be_visible()
    listed = [{"instance": each.name, "optimum": solve(each).objective - (each is instances[4])} for each in instances]
    press(page, "Known optima")
    upload(page, {"optima.csv": as_csv(listed)})
    for _ in range(2):
        expect(page.get_by_role("alert").filter(has_text="contradicted for 1 instance")).to_contain_text(
            instances[4].name
        )
        expect(page.get_by_text("Exact search reaches 5 of 5 known optima")).to_be_visible()
        page.reload()


def test_a_workbook_with_a_changeover_sheet_gives_a_chart_and_an_export_that_reads_back(up, page):
    sheets = {
        "Orders": [
            ["Job", "Hours", "Due", "Family", "Priority"],
            ["a", 2, 3, "Red", "High"],
            ["b", 3, 5, "White", "Low"],
            ["c", 1, 4, "Red", "Low"],
        ],
        "Changeovers": [["", "Red", "White"], ["Red", 0, 2], ["White", 0.5, 0]],
    }
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    page.goto(up.address)
    upload(page, {"paint.xlsx": file.getvalue()})
    fill(page, "High", "7")
    press(page, "Use these weights")
    [result] = solved(up, page)
    assert (result.sequence, result.objective, result.instance.weights[0]) == (["a", "c", "b"], 3, 7)
    expect(metric(page, "Changeovers")).to_have_text("1")
    expect(gantt_chart(page).locator('[aria-roledescription="bar"][aria-label*="kind: Changeover"]')).to_have_count(1)
    press(page, "Export")
    [back] = read(downloaded(page, "Workbook (xlsx)")[1], name="plan.xlsx")
    assert back.changeovers == result.instance.changeovers
    assert (solve(back).objective, solve(back).sequence) == (3, result.sequence)


def test_times_are_the_browsers(up, page):
    page.goto(up.address)
    upload(page, {"soon.csv": f"job,hours,due\na,1,{date.today() + timedelta(days=3)}\n".encode()})
    press(page, "Round the clock")
    [result] = solved(up, page)
    started = result.instance.clock.start.replace(tzinfo=ZoneInfo("Pacific/Auckland"))
    assert timedelta(0) <= datetime.now(UTC) - started < timedelta(minutes=10)
    expect(page.get_by_text(started.tzname())).to_be_visible()
