"""From upload to chart, in a real browser on the real stack."""

import io
import re
from datetime import date, datetime

import openpyxl
import pytest
from playwright.sync_api import expect

from solver import generate, read, solve
from solver.exports import job_lists
from solver.model.quantities import show_gap
from tests.support.browser import (
    answer,
    choose,
    click_row,
    downloaded,
    fill,
    gantt_chart,
    give_role,
    open_tab,
    press,
    set_start,
    settle,
    table,
    type_into_grid,
    upload,
)
from tests.support.files import xlsx

pytestmark = pytest.mark.needs("chromium")

CLEAN = b"job,duration,due\nA,4,8\nB,8,4\nC,7,6\nD,3,7\n"


def total(page):
    return page.get_by_test_id("stMetric").filter(has_text="Total tardiness").get_by_test_id("stMetricValue")


def test_the_papers_walk_from_a_zip_to_the_greedy_method_against_the_optimum(up, page):
    instances = [generate(jobs=35, due_range=(0.2, 1)[seed % 2], seed=seed) for seed in range(12)]
    best, greedy = ([solve(each, method).objective for each in instances] for method in ("exact", "greedy"))
    reached = [number for number in range(12) if greedy[number] == best[number]]
    assert 0 < len(reached) < 12
    page.goto(up.address)
    expect(page.get_by_text("From Saratov's paper")).to_be_visible()
    upload(page, {"set.zip": job_lists(instances, "zip")})
    expect(page.get_by_text("Ready to solve: 420 jobs in 12 lists")).to_be_visible()
    expect(page.get_by_text("Working hours")).to_have_count(0)
    press(page, "Compare Saratov's greedy with the optimum")

    bars = gantt_chart(page).locator('[aria-roledescription="bar"]')
    expect(bars.first).to_be_visible()
    breakdown = page.get_by_role("heading", name="Tardiness by job")
    assert max(each.bounding_box()["y"] for each in (gantt_chart(page), breakdown)) < 600
    assert {bar.get_attribute("fill") for bar in bars.all()} == {"#0072B2", "#E69F00"}
    expect(page.get_by_text(f"reaches the proven optimum on {len(reached)} of 12 instances")).to_be_visible()
    worst = max(range(12), key=lambda number: greedy[number] / best[number])
    names = [each.name for each in read(job_lists(instances, "zip"), name="set.zip")]
    expect(page.get_by_text("at worst")).to_contain_text(names[worst])

    choose(page, "Method", "Saratov's greedy")
    for number, row in enumerate(table(page).locator("tbody tr").all()):
        expect(row).to_contain_text("Proven best" if number in reached else show_gap(greedy[number] / best[number] - 1))
    click_row(page, reached[-1] if reached[-1] < 10 else reached[0])
    expect(page.get_by_role("radio", name="Saratov's greedy")).to_be_checked()
    expect(page.get_by_text("Proven best: no other sequence")).to_be_visible()
    open_tab(page, "Saratov's steps")
    expect(page.get_by_text("only for up to 30 jobs, and this list has 35")).to_be_visible()
    page.get_by_text("Show the first 3 steps").click()
    expect(page.get_by_text("The end of the schedule is now")).to_be_visible()

    press(page, "Export")
    name, content = downloaded(page, "Summary (CSV)")
    assert (name.startswith("set-zip-summary-"), content.decode().count(",exact,optimal,")) == (True, 12)
    page.goto(f"{up.address}/batches")
    expect(table(page).locator("tbody tr")).to_contain_text(re.compile(rf"set.zip.*set.zip420\d+{sum(best)}Finished"))


def test_a_dated_workbook_from_upload_to_real_dates_and_an_export(up, page):
    rows = [
        ["Order", "Duration", "Due date", "Customer"],
        ["Die", 10, date(2027, 3, 8), "Rail"],
        ["Cap", 3, date(2027, 3, 8), "Water"],
    ]
    page.goto(up.address)
    upload(page, {"orders.xlsx": xlsx(Orders=rows)})
    answer(page, "unit of time", "Hours")
    set_start(page, "20270305")
    expect(page.get_by_role("button", name="Solve (1 question left)")).to_be_disabled()
    fill(page, "Your working week", "mon-fri 08:00-16:00")
    fill(page, "Days off", "2027-03-08")
    press(page, "Solve")

    # Friday holds eight of the thirteen hours, and Monday is off.
    expect(total(page)).to_have_text("5 hours")
    expect(page.get_by_test_id("stMetric").filter(has_text="Worst job")).to_contain_text("1 day late5 working hours")
    expect(gantt_chart(page)).to_contain_text(re.compile(r"Fri 05 Mar[\d:]*Tue 09 Mar"))
    page.get_by_text("Show nights and days off").click()
    expect(gantt_chart(page)).to_contain_text("Sun 07 Mar")
    expect(gantt_chart(page)).to_contain_text("Machine off")
    gantt_chart(page).locator('[aria-roledescription="bar"]').last.hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text("Tue 09 Mar 2027, 13:00")
    open_tab(page, "Tardiness")
    expect(page.get_by_role("tabpanel", name="Tardiness")).to_contain_text("Rail")
    open_tab(page, "Schedule")
    sheet = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Workbook (xlsx)")[1]))["Schedules"]
    assert [cell.value for cell in sheet[3]][3:11] == [
        *("Die", 10, datetime(2027, 3, 8), datetime(2027, 3, 5, 11), datetime(2027, 3, 9, 13), 5, "hours", "Rail")
    ]
    assert "Fri 05 Mar, 11:00" in downloaded(page, "Page to print")[1].decode().replace("\xa0", " ")


def test_one_bad_file_is_explained_and_the_others_are_solved(up, page):
    page.goto(up.address)
    upload(page, {"good.csv": CLEAN, "bad.csv": b"job,duration,due\nBracket,tbd,9\n"})
    message = page.get_by_role("alert").filter(has_text='bad.csv, row 2 (job "Bracket")')
    expect(message).to_be_visible()
    press(page, "Solve")
    expect(total(page)).to_have_text("26")
    expect(message).to_be_visible()


def test_a_clean_list_has_no_question_and_solve_is_in_view(up, page):
    page.goto(up.address)
    upload(page, {"good.csv": CLEAN})
    expect(page.get_by_text("Ready to solve: 4 jobs")).to_be_visible()
    assert page.get_by_role("button", name="Solve", exact=True).bounding_box()["y"] < 600
    upload(page, {"notes.csv": b"Who,What\nAnn,Saw\nBob,Mill\n"})
    expect(page.get_by_role("button", name="left)")).to_be_disabled()
    press(page, "Leave out this file")
    press(page, "Solve")
    expect(total(page)).to_have_text("26")
    expect(page.get_by_role("alert")).to_contain_text("notes.csv")


def test_unknown_columns_can_be_chosen(up, page):
    page.goto(up.address)
    upload(page, {"odd.csv": CLEAN.replace(b"job,duration,due", b"Ref,Alpha,Beta")})
    expect(page.get_by_role("button", name="Solve")).to_be_disabled()
    expect(page.locator(".st-key-questions")).not_to_contain_text("--")
    page.get_by_text("Formula, row filter and more").click()
    settle(page)
    choose(page, "The headers stand", "In filled row 1")
    answer(page, "durations", '"Alpha" holds')
    expect(page.get_by_role("combobox", name="Role of Alpha")).to_have_value("Duration")
    give_role(page, "Beta", "Due date")
    press(page, "Solve")
    expect(total(page)).to_have_text("26")


def test_markdown_and_html_are_shown_as_typed(up, page):
    names = ["**rush** <b>A</b>", "<img src=x onerror=alert(1)>", ":red[x] $y$ :smile:", "[a](b) -> c"]
    title = "*week* <i>12 `x`"
    content = "job,p,d,**a.b[0]**\n" + "".join(f"{name},5,1,{name}\n" for name in names)
    page.goto(up.address)
    upload(page, {f"{title}.csv": content.encode(), "__b__ <u>.csv": b"p,d\n**x**,1\n"})
    refusal = page.get_by_role("alert").filter(has_text="Not read")
    expect(refusal).to_contain_text('__b__ <u>.csv, row 2, column A "p": "**x**"')
    press(page, "Solve")
    expect(page.get_by_role("heading", level=1)).to_have_text(title)
    for name in names:
        expect(gantt_chart(page)).to_contain_text(name)
    gantt_chart(page).locator('[aria-roledescription="bar"]').first.hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text(names[0])
    open_tab(page, "Tardiness")
    expect(page.get_by_role("tabpanel", name="Tardiness").get_by_text(names[1])).to_have_count(2)
    open_tab(page, "Saratov's steps")
    expect(page.get_by_role("status").last).to_contain_text(names[0])
    open_tab(page, "Schedule")
    expect(table(page)).to_contain_text("**a.b[0]**")
    printed = downloaded(page, "Page to print")[1].decode()
    assert not page.locator("section.stMain").locator("img, b, i, u").count()
    page.set_content(printed)
    expect(page.locator("table")).to_contain_text(names[1])
    assert not page.locator("img").count()


def test_typed_jobs_outlast_another_source_and_going_back(up, page):
    page.goto(up.address)
    assert read(downloaded(page, "Download a template")[1], start="2027-03-08")[0].unit == "hours"
    page.get_by_text("Type or paste jobs").click()
    for x, text in [(100, "Cap"), (600, "1:30"), (1000, "1")]:
        type_into_grid(page, x, 0, text)
    page.get_by_text("Generate instances").click()
    expect(page.get_by_text("First seed")).to_be_visible()
    page.get_by_text("Type or paste jobs").click()
    press(page, "Solve")
    expect(total(page)).to_have_text("0.5 hours")
    page.go_back()
    expect(table(page)).to_contain_text("Cap1:301")


def test_generated_instances(up, page):
    page.goto(up.address)
    page.get_by_text("Generate instances").click()
    fill(page, "Instances", "3")
    press(page, "Solve")
    expect(table(page)).to_contain_text("n100_R0.2_T0.6_p100_3")


def test_a_sample_takes_one_click_and_can_be_stepped_through(up, page):
    page.goto(up.address)
    press(page, "Worked example 2")
    expect(total(page)).to_have_text("58.4")
    open_tab(page, "Saratov's steps")
    expect(table(page)).to_contain_text("58.45")
    page.get_by_role("button", name="Page 3").click()
    expect(page.get_by_text("Done: D1 → D3 → D5 → D4 → D2. Total 58.4.")).to_be_visible()
    page.get_by_text("Algorithm A (from the front)").click()
    expect(page.get_by_text("wins its comparisons")).to_contain_text("D1")
    page.get_by_role("radio", name="Saratov's pairwise").click()
    expect(total(page)).to_have_text("60.7")
