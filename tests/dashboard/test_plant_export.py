"""A plant's own export, in a real browser on the real stack."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.browser import batch_in_address, fill, gantt_chart, open_tab, press, set_start, settle, table, upload
from tests.support.plant import WEEK, as_csv, plant_rows
from tests.support.stack import run_dueline

pytestmark = pytest.mark.needs("chromium")


def test_an_export_needs_only_the_upload_the_hours_and_solve(up, page, tmp_path):
    rows = list(plant_rows())
    (path := tmp_path / "orders.csv").write_bytes(as_csv(rows))
    still_open = [row for row in rows if row["Status"] in ("Active", "Released")]
    planned = [row for row in still_open if row["Est Total Hours"]]
    page.goto(up.address)
    upload(page, {path.name: path.read_bytes()})
    closed = f"Leave out {len(rows) - len(still_open):,} finished or cancelled rows"
    for proposal in (closed, "Plan each of 30 work centres on its own"):
        expect(page.get_by_role("checkbox", name=proposal)).to_be_checked()
    expect(page.get_by_text(f"Ready to solve: {len(planned)} jobs on 30 machines")).to_be_visible()
    set_start(page, "20270308")
    fill(page, "Working hours", WEEK["hours"])
    expect(table(page).locator("tbody tr").first).to_contain_text(planned[0]["Work_Center"])
    open_tab(page, f"Left out ({len(rows) - len(planned):,})")
    expect(table(page, 1)).to_contain_text("Status: Closed")
    press(page, "Solve")

    batch = batch_in_address(page)
    assert up.client.wait(batch).proven == 30
    printed = run_dueline("solve", path, "--use", "all", "--json", "--start", WEEK["start"], "--hours", WEEK["hours"])
    results = list(up.client.results(batch))
    assert [result.to_dict() | {"seconds": 0} for result in results] == [
        json.loads(line) | {"seconds": 0} for line in printed.stdout.splitlines()
    ]
    assert sorted(job for result in results for job in result.sequence) == [row["Job"] for row in planned]
    for number, result in list(enumerate(results, 1))[::7]:
        page.goto(f"{up.address}/batch?id={batch}&instance={number}")
        expect(gantt_chart(page)).to_contain_text(result.sequence[-1])
        expect(page.get_by_text("Proven best: no other sequence")).to_be_visible()


def test_saved_choices_come_back_and_an_unused_column_is_named_with_the_proof(up, page):
    page.goto(up.address)
    upload(page, {"week 10.csv": as_csv(plant_rows(30, 3))})
    page.get_by_text("Plan each of 3 work centres").click()
    settle(page)
    fill(page, "Working hours", "mon-thu 07:00-16:00; fri 07:00-12:00")
    press(page, "Save these choices")
    fill(page, "Name", "*Weekly*")
    press(page, "Save")
    expect(page.get_by_role("combobox", name="Saved choices").or_(page.get_by_text("Saved as")).first).to_be_visible()

    page.goto(up.address)
    upload(page, {"week 11.csv": as_csv(plant_rows(40, 3, seed=2))})
    expect(page.get_by_label("Working hours", exact=True)).to_have_value("mon-thu 07:00-16:00; fri 07:00-12:00")
    expect(page.get_by_role("checkbox", name="Plan each of")).not_to_be_checked()
    expect(page.get_by_role("checkbox", name="Leave out")).to_be_checked()
    press(page, "Solve")
    expect(page.get_by_text("Proven best, without regard to Work_Center: no other sequence")).to_be_visible()
