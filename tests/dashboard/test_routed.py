"""A plant with routes, from the planner's file to the next day's plan."""

import re
from datetime import datetime

import openpyxl
import pytest
from playwright.sync_api import expect

from solver import generate_plant, solve
from solver.examples.samples import routed_plant
from tests.support.browser import (
    answer,
    choose,
    downloaded,
    fill,
    open_grid,
    open_tab,
    press,
    set_start,
    table,
    type_into_grid,
    upload,
)
from tests.support.files import saved
from tests.support.following import next_results
from tests.support.shared import SHARED, needs_shared

needs_browser = pytest.mark.needs("chromium")


def metric(page, label):
    return page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue")


def solved(up, page):
    return next_results(up, page, "Solve")[0]


def bars(page, chart, job):
    return page.locator(f'.st-key-{chart} [aria-roledescription="bar"][aria-label*="Order: {job};"]')


@needs_browser
@needs_shared
def test_from_an_export_to_reasons_overtime_the_next_day_a_promise_and_the_lists(up, page):
    report = SHARED / "full-exports" / "job-shop-report.xlsx"
    page.goto(up.address)
    upload(page, {report.name: report.read_bytes()})
    set_start(page, "20270308")
    press(page, "Weekdays, 08:00 to 16:00")
    press(page, "They count once")
    answer(page, "could change the plan", '"Lead_Days" holds the wait')
    press(page, "None of this bears on the plan")
    expect(page.get_by_text("Ready to solve: 15 orders with 36 steps on 7 machines")).to_be_visible()
    expect(page.locator(".dl-chain").first).to_contain_text("→")
    fill(page, "Time limit (s)", "1")
    plan = solved(up, page)
    worst = plan.why_late()[0]
    expect(metric(page, "Late orders")).to_have_text(f"{plan.late_jobs} of 15")
    expect(page.get_by_text(f"The worst: {worst.job}, ")).to_be_visible()
    assert bool(page.locator(".dl-good").count()) == (plan.status == "optimal")

    open_tab(page, "Why late")
    expect(page.get_by_text("Main cause: it")).to_contain_text(
        re.compile(f"{worst.job} is .* late.*plant to itself", re.S)
    )
    expect(page.locator('.st-key-reasons [aria-roledescription="bar"]')).to_have_count(len(worst.causes))
    open_tab(page, "What would help")
    press(page, "Try it")
    bottleneck = metric(page, "Bottleneck").inner_text()
    expect(page.get_by_text(f"2 more hours a day for {bottleneck}: it saves")).to_be_visible()
    expect(table(page)).to_contain_text("-")

    book = openpyxl.load_workbook(report)
    titles, first = [cell.value for cell in book.active[1]], plan.operations[0]
    done = next(row for row in plan.operations if row["finish"] <= datetime(2027, 3, 9, 8) and row["machine"])
    for row in book.active.iter_rows(min_row=2):
        if (str(row[0].value), str(row[titles.index("Sequence")].value)) == (done["job"], done["step"]):
            row[titles.index("Status")].value = "Closed"
    press(page, "Plan again")
    page.get_by_text("Upload a new export").click()
    upload(page, {"tuesday.xlsx": saved(book.save)})
    expect(page.get_by_text("with 35 steps")).to_be_visible()
    set_start(page, "20270309")
    later = solved(up, page)
    running = [
        row for row in plan.operations if row["start"] == first["start"] and row["finish"] > datetime(2027, 3, 9, 8)
    ]
    starts = {(row["job"], row["step"], row["machine"]): row["start"] for row in later.operations}
    assert {starts[row["job"], row["step"], row["machine"]] for row in running} == {datetime(2027, 3, 9, 8)}
    expect(page.get_by_text(re.compile(r"\d+ orders now have another ready date"))).to_be_visible()

    open_tab(page, "Promise an order")
    choose(page, "Copy the route of", "Item Drive hub")
    press(page, "Find a date")
    expect(page.get_by_text("without making any other order late")).to_be_visible()
    expect(page.get_by_text("That delays").first).to_be_visible()
    assert up.client.batch_count() == 2
    open_tab(page, "Dispatch lists")
    choose(page, "Day", "All days")
    page.set_content(downloaded(page, "Print all lists")[1].decode())
    assert (page.locator("section").count(), page.locator("tbody tr").count()) == (7, 33)
    expect(page.locator("body")).to_contain_text(re.compile("Comes from.*Goes to.*Outside", re.DOTALL))


@needs_browser
def test_the_sample_lights_a_route_offers_hours_and_is_planned_again(up, page):
    page.goto(up.address)
    press(page, "A plant's week")
    expect(page.locator(".dl-good")).to_contain_text("Proven best")
    expect(metric(page, "Bottleneck")).to_have_text("Lathe")
    expect(page.get_by_test_id("stMetricDelta").filter(has_text="% less")).to_have_count(1)
    expect(page.locator(".st-key-by-machine")).to_contain_text(re.compile("Mon 08 Mar.*W41.*Down time", re.DOTALL))
    bars(page, "by-machine", "W4107").first.click()
    for chart in ("by-machine", "by-order"):
        expect(bars(page, chart, "W4101").first).to_have_attribute("opacity", "0.25")
        expect(bars(page, chart, "W4107").first).to_have_attribute("opacity", "1")
    open_tab(page, "Load")
    expect(page.locator('[aria-label*="Machine: Lathe"][aria-label*="Wed 10 Mar"]').first).to_have_attribute(
        "aria-label", re.compile("100%")
    )
    open_tab(page, "What would help")
    press(page, "Try the three most promising")
    expect(page.get_by_role("status").filter(has_text="it saves").first).to_contain_text("for Lathe")
    press(page, "Plan again")
    set_start(page, "20270310")
    later = solved(up, page)
    assert (len(later.instance) < 16, later.objective) == (True, solve(routed_plant()).objective)


@needs_browser
def test_the_grid_of_machines_is_filled_from_the_list_and_kept(up, page):
    text = b"job,step,machine,hours,due\n*a*,1,<b>M,4,4\nb,1,<b>M,4,4\nb,2,N,1,4\n"
    page.goto(up.address)
    upload(page, {"monday.csv": text})
    open_grid(page, "Machines: groups, hours and down time")
    type_into_grid(page, 80, 0, "2", columns_further=2)
    assert [each.name for each in solved(up, page).instance.machines] == ["<b>M 1", "<b>M 2", "N"]
    expect(page.locator(".st-key-by-machine")).to_contain_text("<b>M 1")
    expect(page.locator(".st-key-by-order")).to_contain_text("*a*")
    page.goto(up.address)
    upload(page, {"tuesday.csv": text + b"c,1,O,1,9\n"})
    expect(page.get_by_text("Ready to solve: 3 orders with 4 steps on 4 machines")).to_be_visible()


@needs_browser
def test_a_plan_improves_on_the_page(up, page):
    with up.paused_workers():
        batch = up.client.submit(
            [generate_plant(jobs=600, machines=20, heaviest=5, tardiness_factor=0.8)], time_limit=None
        )
        page.goto(f"{up.address}/batch?id={batch}")
        expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    expect(page.get_by_text("The search goes on")).to_be_visible()
    first = metric(page, "Weighted tardiness").inner_text()
    expect(metric(page, "Weighted tardiness")).not_to_have_text(first)
    expect(page.get_by_text("By order: the 20 worst of 600")).to_be_visible()
    up.client.cancel(batch)
