"""Questions, corrections and saved choices: what is remembered, and what is not."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import answer, batch_in_address, fill, give_role, press, set_start, upload
from tests.support.shared import SHARED, needs_shared
from tests.support.stack import run_dueline

pytestmark = pytest.mark.needs("chromium")

LIST = b"Job,Site,Alpha,Hours,Due\na,North,9,1,1\nb,South,8,2,2\nc,North,7,3,3\n"


def solved(up, page):
    press(page, "Solve")
    up.client.wait(batch := batch_in_address(page))
    return next(up.client.results(batch))


@needs_shared
def test_an_export_goes_to_a_plan_by_answers_and_the_next_one_asks_none(up, page):
    export = (SHARED / "full-exports" / "shop-orders.csv").read_bytes()
    page.goto(up.address)
    upload(page, {"monday.csv": export})
    expect(page.locator(".st-key-questions")).to_contain_text("3/12/2027")
    expect(page.get_by_role("button", name="Solve")).to_be_disabled()
    answer(page, "could be the due date", "Req. By")
    answer(page, "looks like the machines", "Operation Description")
    answer(page, "begun work", "Only the share that is left")
    set_start(page, "20270308")
    fill(page, "Time limit (s)", "1")
    ready = page.get_by_text("Ready to solve: 20 orders with 46 steps on 7 machines")
    expect(ready).to_be_visible()
    plant = solved(up, page).instance
    assert (float(sum(step.duration + step.setup for step in plant.operations)), plant.doubts) == (1334.25, [])

    page.goto(up.address)
    upload(page, {"tuesday.csv": export})
    expect(ready).to_be_visible()
    expect(page.get_by_text("Is this how the list is meant?")).to_have_count(0)
    page.get_by_text("Tables and columns", exact=True).click()
    expect(page.get_by_role("combobox", name="Role of Req. By")).to_have_value("Due date")


def test_the_next_upload_keeps_a_layouts_corrections_visibly_and_not_a_days(up, page):
    page.goto(up.address)
    upload(page, {"monday.csv": LIST})
    page.get_by_text("Units, formula and row filter").click()
    fill(page, "Work the duration out", "[Alpha] / 2")
    expect(page.get_by_text("The first rows give a: 4.5; b: 4; c: 3.5")).to_be_visible()
    fill(page, "Keep only rows where", "Site=North")
    fill(page, "Run these jobs first", "a")
    first = solved(up, page).instance
    assert (first.durations, first.first) == ((4.5, 3.5), (0,))

    page.get_by_role("link", name="New batch").click()
    upload(page, {"tuesday.csv": LIST})
    expect(page.get_by_role("combobox", name="Saved choices")).to_have_value("As for monday")
    second = solved(up, page).instance
    assert (second.durations, second.first) == ((4.5, 4, 3.5), ())


def test_saved_choices_keep_their_filter_when_the_headers_change_case(up, page):
    page.goto(up.address)
    upload(page, {"monday.csv": LIST})
    page.get_by_text("Tables and columns", exact=True).click()
    give_role(page, "Alpha", "Duration")
    page.get_by_text("Units, formula and row filter").click()
    fill(page, "Keep only rows where", "Site=North")
    press(page, "Save these choices")
    fill(page, "Name", "North")
    press(page, "Save")
    expect(page.get_by_role("combobox", name="Saved choices").or_(page.get_by_text("Saved as")).first).to_be_visible()
    page.goto(up.address)
    upload(page, {"tuesday.csv": LIST.upper()})
    expect(page.get_by_text("Ready to solve: 2 jobs")).to_be_visible()
    assert solved(up, page).instance.durations == (9, 7)


def test_planning_again_keeps_the_commands_options_and_the_machines_set_up(up, page, tmp_path):
    header = "Job,Site,Alpha,Due,Colour,Weight\n"
    (jobs := tmp_path / "jobs.csv").write_text(f"{header}a,N,2,2,Red,5\nb,N,2,9,Blue,1\nx,S,1,1,Red,1\n")
    (table := tmp_path / "table.csv").write_text(",Red,Blue\nRed,0,3\nBlue,1,0\n")
    options = ["--columns", "duration=C", "--where", "Site=N", "--changeovers", table, "--data-dir", up.data_dir]
    up.client.wait(batch := run_dueline("submit", jobs, *options).stdout.strip())
    table.unlink()
    page.goto(f"{up.address}/again?id={batch}")
    page.get_by_text("Upload a new export").click()
    upload(page, {"next.csv": f"{header}b,N,2,9,Blue,4\nc,N,1,9,Red,1\ny,S,1,1,Red,1\n".encode()})
    page.get_by_text("Units, formula and row filter").click()
    fill(page, "Machine is free from", "2")
    fresh = solved(up, page).instance
    assert (sorted(fresh.names), fresh.is_weighted, fresh.changeovers["Red", "Blue"]) == (["b", "c"], False, 3)
    assert fresh.set_up_for == "Red"


def test_users_text_in_a_label_is_no_link_arrow_or_icon(up, page):
    labels = ["http://a.test/x", "a -> b <= c", ":material/home:", "www.a.test :smile: me@a.test", "1. x -- y"]
    page.goto(up.address)
    upload(
        page, {"a.csv": ("Job,Hours,Due,Priority\n" + "".join(f"j,1,{n},{x}\n" for n, x in enumerate(labels))).encode()}
    )
    page.get_by_test_id("stCheckbox").filter(has_text="Priority").locator("label").click()
    fields = page.get_by_test_id("stNumberInput").get_by_test_id("stWidgetLabel")
    expect(fields).to_have_count(len(labels) + 1)
    assert {text.replace("\u2060", "").strip() for text in fields.all_inner_texts()} >= set(labels)
    assert not fields.locator("a, [role=img]").count()
