"""A planner's morning in a browser: a change by hand, a trial, a promise, the day's lists, and the next update."""

import re
from datetime import datetime

import pytest
from playwright.sync_api import expect

from solver import Entry, Job, Operation, Plant, solve
from solver.planning.events import with_event
from solver.planning.revision import in_use
from tests.support.browser import (
    batch_in_address,
    choose,
    downloaded,
    fill,
    open_tab,
    press,
    set_start,
    settle,
    table,
    type_into_grid,
)
from tests.support.following import next_results
from tests.support.press_shop import press_shop

pytestmark = pytest.mark.needs("chromium")


def opened(up, page, plan):
    batch = up.client.keep(plan, 1)
    page.goto(f"{up.address}/batch?id={batch}")
    return batch


def next_plan(up, page, button):
    return next_results(up, page, button)[0]


def bar(page, order, step):
    return page.locator(f'.st-key-by-machine [aria-label*="Order: {order}; Step: {step};"][aria-label*="kind: Late"]')


def test_a_step_is_moved_undone_put_first_kept_and_searched_around(up, page):
    plan = solve(press_shop(), "edd")
    batch = opened(up, page, plan)
    worst = plan.why_late()[0].job
    step = plan.instance.step_names.index(f"{worst}/10")
    other = ({"Press A", "Press B"} - {plan.machine_of(step)}).pop()
    chart, draft = page.locator(".st-key-by-machine"), page.locator(".st-key-draft")
    expect(chart).to_contain_text(re.compile(r"Lid mould \(tool\).*Ann \(operator\)", re.DOTALL))
    expect(chart).not_to_contain_text("Locked")

    bar(page, worst, 10).first.click()
    choose(page, "Machine", other)
    press(page, "Move")
    expect(draft).to_contain_text(f"{worst}, step 10 is moved to {other}, ")
    expect(bar(page, worst, 10).first).to_have_attribute("aria-label", re.compile(f"Machine: {other};"))
    expect(chart).to_contain_text("Locked")
    press(page, "Undo")
    expect(draft).to_have_count(0)
    settle(page)
    press(page, "Put the whole order first")
    expect(draft.locator("tr", has_text=worst).locator("td").last).to_have_text(re.compile(r"^-\d"))
    press(page, "Make its date firm")
    expect(draft).to_contain_text(f"The date of {worst} is firm.")
    press(page, "Undo")
    page.get_by_role("spinbutton", name="day, Due").click()
    page.keyboard.type("09")
    page.keyboard.press("Escape")
    settle(page)
    press(page, "Make its date firm")
    expect(draft).to_contain_text(f"{worst} is promised for Tue 09 Mar 2027.")
    expect(page.get_by_text("A firm date is missed")).to_have_count(0)
    shown = page.get_by_test_id("stMetricValue").first.inner_text()

    with up.paused_workers():
        kept = next_plan(up, page, "Keep this plan")
    assert (f"{kept.objective:g} hours", kept.sequence[0]) == (shown, worst)
    assert next(up.client.results(batch)).operations == plan.operations
    expect(page.get_by_text("This plan was changed by hand")).to_be_visible()
    searched = next_plan(up, page, "Search again around the locks")
    assert (searched.sequence[0], searched.instance.jobs[plan.instance.names.index(worst)].firm) == (worst, True)
    assert searched.objective <= kept.objective

    choose(page, "Filter by", "Customer")
    choose(page, "Show only", "*Cole*")
    page.keyboard.press("Escape")
    open_tab(page, "Orders")
    expect(table(page).locator("tbody tr")).to_have_count(2)
    open_tab(page, "Dispatch lists")
    choose(page, "Day", "Tue 09 Mar")
    stored = batch_in_address(page)
    page.set_content(downloaded(page, "Print this day's lists")[1].decode())
    tuesday = [
        row
        for row in searched.operations
        if row["job"] in ("WO-2403", "WO-2406") and row["start"].day <= 9 <= row["finish"].day
    ]
    assert tuesday
    expect(page.locator("tbody tr")).to_have_count(sum(1 + len(row["uses"]) for row in tuesday))
    expect(page.locator("section").first).to_contain_text(
        re.compile(rf"Batch {stored}, printed \w+ \d\d \w+ \d+, \d\d:")
    )


def test_a_trial_survives_a_refresh_and_is_adopted_an_offer_is_kept_and_real_events_are_entered(up, page):
    plan = solve(press_shop(), "edd")
    opened(up, page, plan)
    open_tab(page, "What would help")
    page.get_by_role("radio", name="One more machine, tool or operator").click()
    settle(page)
    choose(page, "Machine, tool or operator", "Lid mould")
    press(page, "Try it")
    finding = page.get_by_role("status").filter(has_text="A second Lid mould: it")
    saving = float(re.search(r"adopting it saves ([\d.]+) hours", finding.inner_text())[1])
    page.reload()
    open_tab(page, "What would help")
    expect(finding).to_contain_text(f"({saving / plan.objective:.0%})")
    expect(page.get_by_text("Searching longer, with no change: it saves")).to_be_visible()
    adopted = next_plan(up, page, "Adopt this trial")
    assert adopted.objective == plan.objective - saving
    assert "Lid mould (new)" in [each.name for each in adopted.instance.resources]

    open_tab(page, "Promise an order")
    choose(page, "Copy the route of", "Order WO-2402")
    type_into_grid(page, 600, 1, "2")
    for tab in ("Orders", "Promise an order"):
        open_tab(page, tab)
    press(page, "Find a date")
    offer = page.get_by_text("without making any other order late").inner_text()
    expect(page.get_by_text("for “New order”, with 2 steps and 5 hours of work")).to_be_visible()
    take = page.get_by_role("button", name="Take the order for this date")
    open_tab(page, "Gantt chart")
    choose(page, "Order", "WO-2403")
    press(page, "Lock")
    settle(page)  # the page that is still being drawn would take its tab back
    open_tab(page, "Promise an order")
    expect(page.get_by_role("button", name="Find a date")).to_be_visible()
    expect(take).to_have_count(0)  # the offers were for the plan without that lock
    press(page, "Undo")
    expect(take.first).to_be_visible()
    with up.paused_workers():
        taken = next_plan(up, page, "Take the order for this date")
    [new] = [slot for slot in taken.schedule() if slot.job == "New order"]
    assert offer.startswith(f"Ready {new.finish:%a %d %b %Y, %H:%M}")
    assert (taken.instance.jobs[-1].firm, new.tardiness, taken.objective <= adopted.objective) == (True, 0, True)

    earlier = batch_in_address(page)
    press(page, "Plan again")
    set_start(page, "20270309")
    for event in ("a breakdown", "overtime", "a rush order"):
        press(page, f"Add {event}")
        settle(page)
        if event == "a breakdown":
            choose(page, "Machine, tool or operator", "Press A")
    page.get_by_role("spinbutton", name="year, Last day").click()
    page.keyboard.type("20270310")
    page.keyboard.press("Escape")
    settle(page)
    fill(page, "Rush order", "Hot")
    choose(page, "Copy the route of", "Order WO-2401")
    updated = next_plan(up, page, "Solve")
    assert (datetime(2027, 3, 9, 6), datetime(2027, 3, 10, 6)) in updated.instance.machines[0].down
    assert (updated.instance.names[-1], updated.instance.history.orders("rush")) == ("Hot", {"Hot"})
    assert {day.day for each in updated.instance.stations for day, _ in each.overtime} == {9, 10}
    open_tab(page, "Gantt chart")
    press(page, "Fill idle time")
    expect(page.get_by_text(re.compile("Idle time is filled|No step fits into an earlier gap"))).to_be_visible()
    page.go_back()
    expect(page.get_by_text("starts from “Press shop (order taken)”")).to_be_visible()
    page.go_back()
    expect(page.get_by_text(f"· batch {earlier}")).to_be_visible()


def test_a_missed_firm_date_comes_first_and_an_idle_machine_counts_in_the_load(up, page):
    jobs = [Job("a", [Operation("M", 4)], 3, firm=True), Job("b", [Operation(["N", "O"], 2)], 9)]
    opened(up, page, solve(Plant(jobs, unit="hours"), "edd"))
    open_tab(page, "Load")
    expect(table(page).locator("tbody tr").first.locator("td")).to_have_text(["All machines", "6", "12", "50"])
    expect(page.locator(".dl-notice").first).to_contain_text("A firm date is missed: a is 1 hour late.")


def test_an_entry_is_listed_and_removed_and_a_screen_keeps_its_list_of_the_latest_plan(up, page):
    plant = in_use(solve(press_shop(), "edd"))
    broken = with_event(plant, Entry("breakdown", "Press A", datetime(2027, 3, 8), datetime(2027, 3, 20)))
    up.client.keep(solve(with_event(broken, Entry("rush", "WO-2402")), "edd"), 1)
    page.goto(f"{up.address}/batch?id=latest")
    open_tab(page, "Dispatch lists")
    choose(page, "Day", "All days")
    choose(page, "List for", "Lid mould")
    page.reload()
    expect(page.get_by_role("combobox", name="List for")).to_have_value("Lid mould")
    assert re.search(r"(?=.*id=latest)(?=.*tab=Dispatch)(?=.*machine=Lid)", page.url)
    screen = page.url
    press(page, "Plan again")
    set_start(page, "20270309")
    record = page.locator(".st-key-record")
    record.get_by_text("Press A is down").click()
    settle(page)
    assert not next_plan(up, page, "Solve").instance.machines[0].down
    page.goto(screen)
    expect(page.get_by_text(f"· batch {up.client.progress('latest').batch}")).to_be_visible()
    expect(page.get_by_role("tab", name="Dispatch lists")).to_have_attribute("aria-selected", "true")
