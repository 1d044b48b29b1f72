"""The plant view, planning again, promises and known optima, in a real browser on the real stack."""

import io
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter
from playwright.sync_api import expect

from solver import Instance, generate, read, solve
from solver.examples.samples import workshop_week
from tests.support.browser import (
    downloaded,
    fill,
    gantt_chart,
    open_tab,
    press,
    set_start,
    table,
    upload,
)
from tests.support.following import next_results
from tests.support.plant import as_csv, plant_rows

pytestmark = pytest.mark.needs("chromium")


def open_finished(up, page, instances, suffix=""):
    up.client.wait(batch := up.client.submit(instances))
    page.goto(f"{up.address}/batch?id={batch}{suffix}")
    return batch


def solved(up, page):
    return next_results(up, page, "Solve")


def metric(page, label):
    return page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue")


def test_an_export_opens_as_a_plant_and_the_next_export_follows_it(up, page):
    rows = list(plant_rows(30, 3, closed=0))
    page.goto(up.address)
    upload(page, {"monday.csv": as_csv(rows)})
    expect(page.get_by_text("Pick a working week")).to_be_visible()
    press(page, "Weekdays, 08:00 to 16:00")
    expect(page.get_by_label("Working hours", exact=True)).to_have_value("mon-fri 08:00-16:00")
    set_start(page, "20270308")
    plans = solved(up, page)
    assert plans[0].instance.clock.start == datetime(2027, 3, 8, 8)
    expect(page.get_by_text("is proven best.")).to_be_visible()
    expect(metric(page, "Total tardiness")).to_have_text(f"{sum(plan.total_tardiness for plan in plans):g} hours")
    expect(metric(page, "Bottleneck")).to_have_text(max(plans, key=lambda plan: plan.objective).instance.machine)
    open_tab(page, "Late orders")
    worst = max((slot for plan in plans for slot in plan.schedule()), key=lambda slot: slot.tardiness)
    expect(table(page).locator("tbody tr").first).to_contain_text(f"{worst.finish:%a %d %b %Y, %H:%M}")
    open_tab(page, "Breakdown")
    expect(page.get_by_test_id("stVegaLiteChart")).to_contain_text("Customer ")
    assert downloaded(page, "Print")[1].count(b"<section>") == 3
    open_tab(page, "All machines")
    page.locator(f'.st-key-plant-lanes [aria-label*="Job: {plans[1].sequence[2]}"]').first.click()
    expect(gantt_chart(page)).to_contain_text(plans[1].sequence[-1])
    press(page, "← All machines")
    expect(metric(page, "Bottleneck")).to_be_visible()

    press(page, "Plan again")
    page.get_by_text("Upload a new export").click()
    gone = plans[0].sequence[0]
    upload(page, {"tuesday.csv": as_csv(row for row in reversed(rows) if row["Job"] != gone)})
    expect(page.get_by_label("Working hours", exact=True)).to_have_value("mon-fri 08:00-16:00")
    set_start(page, "20270308")
    later = {result.instance.machine: result.sequence for result in solved(up, page)}
    assert [later[plan.instance.machine] for plan in plans[1:]] == [plan.sequence for plan in plans[1:]]
    expect(page.get_by_text("1 done or gone")).to_be_visible()


def test_planning_again_with_a_finished_job_fixed_jobs_and_a_rush_order(up, page):
    batch = open_finished(up, page, [workshop_week()])
    [plan] = up.client.results(batch)
    press(page, "Plan again")
    set_start(page, "20270309")
    fill(page, "Steps to freeze on each machine", "1")
    left = [slot for slot in plan.schedule() if slot.finish > datetime(2027, 3, 9, 8)]
    fixed = 1 + (left[0].start < datetime(2027, 3, 9, 8))
    expect(page.get_by_text(f"{12 - len(left)} done, {fixed} frozen")).to_be_visible()
    for label, text in {"Order": "*Rush*", "Duration (hours)": "2:30", "Due": "2027-03-09", "Weight": "50"}.items():
        page.get_by_label(label, exact=True).fill(text)
    press(page, "Add")
    expect(page.get_by_text("Added: *Rush*, 2.5 hours, Tue 09 Mar 2027")).to_be_visible()
    [result] = solved(up, page)
    assert result.sequence[: fixed + 1] == [*(slot.job for slot in left[:fixed]), "*Rush*"]
    assert (len(left) < 12, len(result.order), result.status) == (True, len(left) + 1, "optimal")
    expect(page.get_by_text(f"{12 - len(left)} done or gone")).to_be_visible()
    before, after = ({slot.job: slot.tardiness for slot in each.schedule()} for each in (plan, result))
    hit = max(left, key=lambda slot: after[slot.job] - slot.tardiness).job
    expect(table(page).locator("tr", has_text=hit)).to_contain_text(f"{after[hit] - before[hit]:+g}")
    assert next(up.client.results(batch)).order == plan.order


def test_a_promised_date_equals_a_direct_solve(up, page):
    durations, dues = [4, 3, 5, 2], [9, 20, 12, 4]
    open_finished(up, page, [Instance(durations, dues, "abcd")])
    open_tab(page, "Promise an order")
    page.get_by_label("Duration", exact=True).fill("3")
    with up.paused_workers():
        press(page, "Find a date")
        expect(page.get_by_text("Looking for a date")).to_be_visible()
        assert up.client.batch_count() == 1  # so it would stay if the user left now
    earliest = next(due for due in range(3, 30) if not solve(Instance([*durations, 3], [*dues, due])).total_tardiness)
    expect(page.get_by_text(f"Ready at {earliest}, with no other job later")).to_be_visible()
    expect(page.get_by_text("Proven: any earlier finish")).to_be_visible()
    cost = solve(Instance(durations, dues, start=3)).total_tardiness
    expect(table(page).locator("tbody tr").last.locator("td")).to_contain_text(["3", str(cost), "Proven", "d by 1"])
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
    page.get_by_test_id("stCheckbox").filter(has_text="Priority").locator("label").click()
    fill(page, "High", "7")
    [result] = solved(up, page)
    assert (result.sequence, result.objective, result.instance.weights[0]) == (["a", "c", "b"], 3, 7)
    expect(metric(page, "Changeovers")).to_contain_text("1, taking 2")
    expect(gantt_chart(page).locator('[aria-roledescription="bar"][aria-label*="kind: Changeover"]')).to_have_count(1)
    press(page, "Export")
    [back] = read(downloaded(page, "Workbook (xlsx)")[1], name="plan.xlsx")
    assert back.changeovers == result.instance.changeovers
    assert (solve(back).objective, solve(back).sequence) == (3, result.sequence)


def test_what_if_refuses_to_break_a_link(up, page):
    open_finished(up, page, [Instance([1, 1], [5, 1], ["Cut", "Weld"], after=[[], ["Cut"]])])
    open_tab(page, "What if")
    press(page, "Move")
    expect(page.get_by_text("That move is not possible: “Weld” must wait for “Cut”.")).to_be_visible()


def test_times_are_the_browsers(up, page):
    page.goto(up.address)
    upload(page, {"soon.csv": f"job,hours,due\na,1,{date.today() + timedelta(days=3)}\n".encode()})
    expect(page.get_by_text("Ready to solve")).to_be_visible()
    [result] = solved(up, page)
    started = result.instance.clock.start.replace(tzinfo=ZoneInfo("Pacific/Auckland"))
    assert timedelta(0) <= datetime.now(UTC) - started < timedelta(minutes=10)
    expect(page.get_by_text(started.tzname())).to_be_visible()
