"""The batch and its instances, in a real browser on the real stack."""

import csv
import io
import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from solver import Instance, Job, Operation, Plant, generate, read, solve
from solver.examples.samples import benchmark_batch, first_worked_example, workshop_week
from tests.support.batches import endless
from tests.support.browser import (
    choose,
    click_header,
    click_row,
    downloaded,
    fill,
    gantt_chart,
    open_tab,
    press,
    settle,
    table,
)
from tests.support.following import next_results
from tests.support.stack import Up, eventually, holders, run_dueline
from tests.worker.test_stored_format import load

pytestmark = pytest.mark.needs("chromium")


def visit(page, up, batch, query=""):
    page.goto(f"{up.address}/batch?id={batch}{query}")


def test_results_arrive_while_the_selection_and_the_zoom_stay(up, page):
    batch = up.client.submit([workshop_week(), *(endless(seed) for seed in range(200))], time_limit=2)
    visit(page, up, batch)
    chart = gantt_chart(page)
    expect(chart).to_contain_text("Mon 15 Mar")
    place = chart.bounding_box()
    chart.hover(position={"x": 300, "y": 200})
    page.keyboard.down("Control")
    for _ in range(6):
        page.mouse.wheel(0, -300)
    page.keyboard.up("Control")
    expect(chart).not_to_contain_text("Mon 15 Mar")
    settle(page)
    zoomed, done = chart.inner_text(), up.client.progress(batch).finished

    def shown_done():
        return int(page.get_by_text(re.compile(r"\d+ of 201 done")).inner_text().split()[0])

    eventually(lambda: shown_done() > done + 1)
    expect(page.get_by_text(re.compile("left · 2 workers online"))).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled after")).to_be_visible()
    settle(page)
    assert (chart.inner_text(), chart.bounding_box()) == (zoomed, place)
    expect(table(page).locator("tbody tr").first).to_contain_text("▶")

    runs = []
    page.expose_function("ran", lambda: runs.append(1))
    page.evaluate("""new MutationObserver(() => ran()).observe(
        document.querySelector('[data-testid=stApp]'), {attributeFilter: ['data-test-script-state']})""")
    page.wait_for_timeout(3000)
    assert not runs  # polling has stopped

    page.reload()
    expect(page.get_by_role("heading", level=2).first).to_have_text("A workshop's week")


def test_a_long_proof_is_charted_cancelled_run_again_and_deleted(up, page):
    batch = up.client.submit([generate(jobs=9000)], time_limit=None)
    visit(page, up, batch)
    expect(page.get_by_text("The search goes on")).to_be_visible()
    expect(gantt_chart(page).locator('[aria-roledescription="point"]')).to_have_count(30)
    open_tab(page, "Progress")
    expect(page.get_by_text("Best plan found")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_text("It was cancelled before the end.")).to_be_visible()
    assert not holders(up, batch)
    press(page, "Search longer")
    expect(page.get_by_test_id("stPopoverBody").filter(visible=True)).to_contain_text(
        re.compile("cancelled.*each solve")
    )
    expect(page.get_by_label("Time limit (s)", exact=True)).to_have_value("300")
    fill(page, "Time limit (s)", "1")
    press(page, "Start the search")
    expect(page.get_by_text("Time ran out")).to_be_visible()
    press(page, "Delete")
    press(page, "Delete for good")
    expect(page.get_by_text("Nothing has been solved yet.")).to_be_visible()
    visit(page, up, batch)
    expect(page.get_by_text("There is no such batch")).to_be_visible()


def test_sorting_filtering_paging_and_comparing(up, page):
    batch = up.client.submit(benchmark_batch(), ["exact", "edd"], title="Classes")
    up.client.wait(batch)
    page.goto(f"{up.address}/batches")
    expect(table(page)).to_contain_text("45 of 45")
    click_row(page, 0, row_height=35)
    page.get_by_role("button", name="Page 2").click()
    first_row = table(page).locator("tbody tr").first
    expect(first_row).to_contain_text("n20_R0.6_T0.4_p100_1")
    place = {"x": click_header(page, "Total tardiness"), "y": 17}
    page.get_by_test_id("stDataFrame").last.click(position=place, delay=100)
    worst = max(up.client.rows(batch), key=lambda row: row.total)
    expect(first_row).to_contain_text(worst.label.name)
    expect(first_row).to_contain_text("Due-date order")
    choose(page, "Show", "Proven best")
    fill(page, "Find", "N50_R0.2")
    expect(page.get_by_text("5 in all")).to_be_visible()
    open_tab(page, "Compare methods")
    expect(first_row).to_contain_text("45 of 45")
    page.locator(".st-key-by").get_by_role("radio", name="Class").click()
    expect(page.get_by_text("0.6 / 0.8")).to_have_count(2)


def tab_names(page):
    return page.locator(".st-key-tab").get_by_role("tab")


def test_a_bare_list_has_the_papers_tabs_until_a_planners_are_asked_for(up, page):
    visit(page, up, up.client.submit([Instance([4, 8, 7, 3], [8, 4, 6, 6], "ABCD")], "as-given"))
    expect(tab_names(page)).to_have_text(
        ["Gantt chart", "Tardiness", "Schedule", "Compare sequences", "Saratov's steps"]
    )
    open_tab(page, "Saratov's steps")
    expect(page.get_by_text("fails the paper's condition (1)")).to_contain_text("saves 1")
    page.get_by_text("Planner's tools").click()
    expect(tab_names(page)).to_have_count(9)
    open_tab(page, "Gantt chart")
    gantt_chart(page).locator('[aria-roledescription="bar"][aria-label*="|D;"]').click()
    press(page, "Put it next")
    expect(page.get_by_test_id("stMetricValue").first).to_have_text("27")


def shown_rows(page):
    titles = table(page, -1).locator("th").all_text_contents()
    rows = table(page, -1).locator("tbody tr").all()
    return [dict(zip(titles, row.locator("td").all_text_contents(), strict=True)) for row in rows]


def test_every_row_of_a_two_method_batch_is_the_same_on_the_page_and_in_each_export(up, page):
    firm = Plant([Job("A", [Operation("M", 2)], 2), Job("B", [Operation("M", 2)], 3, firm=True)], name="firm")
    problems = [first_worked_example(), generate(jobs=40, seed=3), generate(jobs=12, heaviest=9), workshop_week(), firm]
    up.client.wait(batch := up.client.submit(problems, ["exact", "greedy"], refusals=["bad.csv: it is empty."]))
    visit(page, up, batch)
    expect(table(page, -1).locator("tbody tr")).to_have_count(10)
    shown = shown_rows(page)
    press(page, "Export")
    files = {label: downloaded(page, label)[1] for label in ("Workbook (xlsx)", "Summary (CSV)", "Summary (JSON)")}
    titles, *cells = openpyxl.load_workbook(io.BytesIO(files["Workbook (xlsx)"]))["Summary"].values
    *in_book, refusal = (dict(zip(titles, row, strict=True)) for row in cells)
    in_csv = list(csv.DictReader(files["Summary (CSV)"].decode("utf-8-sig").splitlines()))[:-1]
    in_json = json.loads(files["Summary (JSON)"])[:-1]
    with_schedules = json.loads(downloaded(page, "Schedules (JSON)")[1])
    printed = list(
        map(json.loads, run_dueline("results", batch, "--json", "--data-dir", up.data_dir).stdout.splitlines())
    )
    schedules = read(downloaded(page, "Schedules (CSV)")[1], name="plans.csv")
    assert (refusal["status"], refusal["notes"]) == ("refused", "bad.csv: it is empty.")
    for row, book, *others in zip(shown, in_book, in_csv, in_json, with_schedules, printed, strict=True):
        assert (row["Instance"], row["Result"]) == (book["instance"], book["verdict"])
        for record in (book, *others):
            assert (record["status"] == "optimal") == (row["Result"] == "Proven best")
            assert float(record["total_tardiness"]) == pytest.approx(float(row["Total tardiness"].replace(",", "")))
            assert int(record["late_jobs"]) == int(row["Late jobs"])
        assert float(others[0]["gap"]) == pytest.approx(book["gap"])
        if book["gap"] <= 1:
            assert float(row["Gap"].rstrip("%")) == pytest.approx(100 * book["gap"], abs=1e-3)
    totals = [solve(each, "as-given").total_tardiness for each in schedules if isinstance(each, Instance)]
    assert totals == [book["total_tardiness"] for book in in_book[:8]]
    assert (in_book[1]["status"], in_book[1]["lower_bound"] < in_book[1]["total_tardiness"]) == ("optimal", True)
    assert {book["status"] for book in in_book} == {"optimal", "feasible"}


def test_past_batches_show_what_was_minimised_sort_by_number_and_open_after_back(up, page):
    for name, weight in (("nine", 9), ("hundred", 100), ("twenty", 20)):
        up.client.wait(up.client.submit([Instance([2], [1], weights=[weight], name=name)]))
    page.goto(f"{up.address}/batches")
    expect(table(page)).to_contain_text("weighted")
    click_header(page, "Tardiness")
    expect(table(page).locator("tbody tr").first).to_contain_text("nine")
    assert [row["Tardiness"] for row in shown_rows(page)] == ["9", "20", "100"]
    for _ in range(2):
        click_row(page, 0, row_height=35)
        expect(page.get_by_role("heading", level=1)).to_have_text("nine")
        settle(page)
        page.go_back()
        expect(page.get_by_role("heading", level=1)).to_have_text("Past batches")


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_what_a_release_stored_opens_with_its_schedule_and_is_planned_again(up, page, number):
    stored = load(up, number)
    batch = stored.get("batch") or stored["finished"]
    first = next(up.client.results(batch))
    visit(page, up, batch, "&instance=1")
    open_tab(page, "Orders" if number > 2 else "Schedule")
    expect(table(page)).to_contain_text(str(first.schedule()[-1].finish))
    if number == 2:  # its machines were planned apart
        expect(page.locator(".dl-good")).to_have_count(0)
        machines = list(up.client.results(batch))
        press(page, "Plan again")
        [plan] = next_results(up, page, "Solve")
        assert {slot[1::4] for slot in plan.schedule()} == {slot[1::4] for each in machines for slot in each.schedule()}


def test_no_workers_no_redis_and_a_restart(tmp_path, page):
    with Up(tmp_path, workers=0) as up:
        page.goto(f"{up.address}/batch?id={up.client.submit([workshop_week()])}")
        expect(page.get_by_text("No worker is online")).to_be_visible()

        supervisor, server = up.family()[0], up.child("valkey")
        supervisor.suspend()
        try:
            server.kill()
            expect(page.get_by_text("Redis cannot be reached")).to_be_visible()
        finally:
            supervisor.resume()
        expect(page.get_by_text("No worker is online")).to_be_visible()

        up.stop()
        up.command[up.command.index("--workers") + 1] = "1"
        up.start()
        page.reload()
        expect(page.get_by_text("Proven best")).to_be_visible()
