"""A plant's tables, brought to a plan by clicks alone in a real browser."""

import json
import re
from datetime import date

import pytest
from playwright.sync_api import expect

from tests.support.browser import (
    batch_in_address,
    choose,
    downloaded,
    fill,
    give_role,
    open_grid,
    press,
    table,
    take_table_as,
    type_into_grid,
    upload,
)
from tests.support.files import xlsx
from tests.support.stack import invoke

pytestmark = pytest.mark.needs("chromium")


def planned(up, page):
    fill(page, "Time limit (s)", "1")
    press(page, "Solve")
    up.client.wait(batch := batch_in_address(page))
    expect(page.get_by_test_id("stVegaLiteChart").first).to_be_visible()
    return next(up.client.results(batch))


def work(plant):
    return {job.name: [(*step.machine, step.duration) for step in job.operations] for job in plant.jobs}


def test_ticked_steps_take_their_machines_and_rates_from_another_sheet(up, page):
    orders = [["Order", "Quantity", "Due", "Cut", "Sew"], ["A", 60, 2, "x", "x"], ["B", 30, 3, "", "x"]]
    rates = [["Process", "Machine", "Rate (pcs/h)"], ["Cut", "Laser", 60], ["Sew", "Bench", 30]]
    page.goto(up.address)
    upload(page, {"shirts.xlsx": xlsx(Orders=orders, Rates=rates)})
    expect(page.get_by_role("button", name="Solve")).to_be_disabled()
    give_role(page, "Cut", "One of the steps")
    give_role(page, "Sew", "One of the steps")
    take_table_as(page, "Rates", "A table to join")
    expect(page.get_by_text("2 of 2 rows found a match")).to_be_visible()
    assert work(planned(up, page).instance) == {"A": [("Laser", 1), ("Bench", 2)], "B": [("Bench", 1)]}


def test_two_files_are_joined_once_and_for_all_and_a_bad_row_is_left_out(up, page, tmp_path):
    orders = b"Order,Made as,Sold as,Due,Crates\nA,k1,k2,4,7\nB,k2,k1,5,9\nC,k1,k2,tbd,2\nD,k1,k1,9,4\n"
    times = b"Q1,Q2\nk1,3\nk2,5\n"
    page.goto(up.address)
    upload(page, {"mon.csv": orders, "mon-times.csv": times})
    press(page, "Each is a list of its own")
    page.get_by_role("radio", name="The tables of one plant").click()
    take_table_as(page, "mon-times.csv", "A table to join")
    choose(page, "Match the orders' column", "Sold as")
    choose(page, "With this table's column", "Q1")
    expect(page.get_by_text("4 of 4 rows found a match")).to_be_visible()
    give_role(page, "Q2", "Duration")
    expect(page.get_by_role("alert").filter(has_text="tbd")).to_contain_text("mon.csv, row 4")
    press(page, "Leave out the orders of these rows")
    expect(page.get_by_role("combobox", name="Role of Crates")).to_have_value("Not used")
    (profile := tmp_path / "profile.toml").write_bytes(downloaded(page, "Download as a profile")[1])
    plan = planned(up, page)
    assert dict(zip(plan.instance.names, plan.instance.durations, strict=True)) == {"A": 5, "B": 3, "D": 3}
    expect(page.get_by_role("alert").filter(has_text=re.compile("Left out"))).to_contain_text('"C"')

    (tmp_path / "mon.csv").write_bytes(orders)
    (tmp_path / "mon-times.csv").write_bytes(times)
    printed = invoke("solve", tmp_path / "mon.csv", "--profile", profile, "--bad-rows", "skip", "--json")
    assert json.loads(printed.stdout)["sequence"] == plan.sequence

    page.goto(up.address)
    upload(page, {"tue-times.csv": times, "tue.csv": orders.replace(b"tbd", b"6")})
    expect(page.get_by_text("Ready to solve: 4 jobs")).to_be_visible()
    expect(table(page).locator("tbody tr").first).to_contain_text("A54")


def test_a_machine_table_with_unknown_headers_gives_speeds_and_its_grid_names_a_fault(up, page):
    orders = [["Order", "Machine", "Duration (h)", "Due"], *([name, name[0], 4, date(2031, 3, 4)] for name in "PQ")]
    page.goto(up.address)
    upload(page, {"week.xlsx": xlsx(Orders=orders, Z=[["Z1", "Z2"], ["P", 0.5], ["Q", 0.8]])})
    take_table_as(page, "Z", "Machines")
    give_role(page, "Z1", "Machine")
    give_role(page, "Z2", "Speed or efficiency")
    press(page, "Round the clock")
    open_grid(page, "Machines: groups, hours and down time")
    for text in ("often", "1"):
        type_into_grid(page, 330, 1, text)
        if text == "often":
            expect(page.get_by_role("alert").first).to_contain_text(re.compile('"Q".*"often"'))
    assert {each.name: float(each.speed) for each in planned(up, page).instance.machines} == {"P": 0.5, "Q": 0.8}
