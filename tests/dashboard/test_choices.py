"""Questions and choices from one day to the next: what is remembered, and what is not."""

import json
from datetime import date, datetime

import pytest
from playwright.sync_api import expect

from solver import read
from tests.support.browser import (
    answer,
    batch_in_address,
    choose,
    downloaded,
    fill,
    give_role,
    open_grid,
    press,
    set_start,
    settle,
    table,
    type_into_grid,
    upload,
)
from tests.support.files import xlsx
from tests.support.saved_plants import facts_of
from tests.support.shared import ROOT
from tests.support.stack import invoke, run_dueline

pytestmark = pytest.mark.needs("chromium")

LIST = b"Job,Site,Alpha,Hours,Due\na,North,9,1,1\nb,South,8,2,2\nc,North,7,3,3\n"
RELEASED = ROOT / "tests/solver/reading/released"
MORE = "Formula, row filter and more"
MACHINES = "Machines: groups, hours and down time"


def solved(up, page):
    press(page, "Solve")
    up.client.wait(batch := batch_in_address(page))
    return next(up.client.results(batch))


def workbook(day, down="", times="Times"):
    """A and B are due on the day, and C too, at the mill. Nothing but the user says which time counts."""
    due = date(2027, 3, day)
    orders = [["Order", "Item", "Machine", "Due date"], ["A", "k1", "Saw", due], ["B", "k1", "Saw", due]]
    return xlsx(
        Orders=[*orders, ["C", "k2", "Mill", due]],
        **{times: [["Item", "Hours", "Alpha"], ["k1", 1, 6], ["k2", 1, 4]]},
        Machines=[["Machine", "Down"], ["Saw", ""], ["Mill", down]],
    )


def times_of(plan):
    return {row["job"]: (f"{row['start']:%d %H}", f"{row['finish']:%d %H}") for row in plan.operations}


def test_a_workbook_of_three_sheets_on_three_days(up, page, tmp_path):
    page.goto(up.address)
    upload(page, {"monday.xlsx": workbook(8)})
    give_role(page, "Alpha", "Duration")
    give_role(page, "Hours", "Not used")
    expect(page.get_by_role("button", name="questions left")).to_be_disabled()
    answer(page, "unit of time", "Hours")
    answer(page, "working week", "Weekdays, 08:00 to 16:00")
    set_start(page, "20270308")
    open_grid(page, MACHINES)
    type_into_grid(page, 80, 0, "2", columns_further=2)
    page.get_by_text(MORE).click()
    fill(page, "Keep only rows where", "Order!=Z")
    expect(page.get_by_text("3 orders with 3 steps on 3 machines")).to_be_visible()
    assert times_of(solved(up, page)) == {"A": ("08 08", "08 14"), "B": ("08 08", "08 14"), "C": ("08 08", "08 12")}

    page.goto(up.address)
    upload(page, {"tuesday.xlsx": workbook(9, "2027-03-09 06:00..2027-03-09 11:00", times="Times (2)")})
    expect(page.get_by_text("Ready to solve")).to_be_visible()
    set_start(page, "20270309")
    fill(page, "Working hours", "mon-fri 09:00-17:00")
    fill(page, "Days off", "2027-03-11")
    assert times_of(solved(up, page)) == {"A": ("09 09", "09 15"), "B": ("09 09", "09 15"), "C": ("09 11", "09 15")}

    page.goto(up.address)
    (path := tmp_path / "wednesday.xlsx").write_bytes(workbook(10, "2027-03-10 08:00..2027-03-10 15:00"))
    upload(page, {path.name: path.read_bytes()})
    expect(page.get_by_label("Working hours", exact=True)).to_have_value("mon-fri 09:00-17:00")
    set_start(page, "20270310")
    (profile := tmp_path / "profile.toml").write_bytes(downloaded(page, "Download as a profile")[1])
    plan = solved(up, page)
    assert times_of(plan) == {"A": ("10 09", "10 15"), "B": ("10 09", "10 15"), "C": ("10 15", "12 11")}
    assert [each.name for each in up.client.choices.all()] == ["As for monday"]

    start = "2027-03-10 08:00"
    assert facts_of(*read(path, profile=profile, start=start)) == facts_of(plan.instance)
    submitted = run_dueline("submit", path, "--profile", profile, "--start", start, "--data-dir", up.data_dir)
    up.client.wait(batch := submitted.stdout.strip())
    assert facts_of(next(up.client.results(batch)).instance) == facts_of(plan.instance)


def test_a_machine_is_listed_as_edited_only_until_the_file_changes_that_cell(up, page):
    def upload_with(count):
        orders = [["Order", "Machine", "Hours", "Due"], ["A", "Saw", 1, 9], ["B", "Saw", 2, 9]]
        page.goto(up.address)
        upload(page, {"a.xlsx": xlsx(Orders=orders, Machines=[["Machine", "Count"], ["Saw", count]])})

    upload_with(1)
    open_grid(page, MACHINES)
    type_into_grid(page, 80, 0, "2", columns_further=2)
    expect(page.get_by_text("Edited by hand")).to_contain_text("Saw")
    assert solved(up, page).instance.machine_table[0].count == 2

    upload_with(3)
    expect(page.get_by_role("alert").filter(has_text="no longer counts")).to_be_visible()
    expect(page.get_by_text("Edited by hand")).to_have_count(0)
    assert solved(up, page).instance.machine_table[0].count == 3


def test_choices_that_a_release_saved_open_and_are_saved_anew(up, page):
    saved = json.loads((RELEASED / "choices.json").read_text())["4 page workbook"]
    up.client.choices.save("Weekly", saved["headers"], saved["choices"])
    page.goto(up.address)
    upload(page, {"week.xlsx": (RELEASED / "week.xlsx").read_bytes()})
    expect(page.get_by_role("combobox", name="Role of Alpha")).to_have_value("Duration")
    expect(page.get_by_label("High", exact=True)).to_have_value("7")
    fill(page, "High", "3")
    set_start(page, "20270308")
    open_grid(page, MACHINES)
    expect(table(page)).to_contain_text("2027-03-08 08:00..2027-03-08 10:00")
    type_into_grid(page, 80, 0, "2027-03-09", columns_further=5)
    plant = solved(up, page).instance
    assert (plant.jobs[0].weight, plant.machine_table[1].count, plant.changeovers["Red", "Blue"]) == (3, 2, 2)
    assert list(plant.machine_table[0].down) == [(datetime(2027, 3, 9), datetime(2027, 3, 10))]
    assert [(each.name, each.choices["format"]) for each in up.client.choices.all()] == [("Weekly", 5)]


def test_a_down_time_is_lifted_and_a_changeover_typed_in_the_grids(up, page):
    orders = [["Order", "Machine", "Hours", "Due", "Colour"], *([each, "Saw", 1, "25.03.2027", each] for each in "RB")]
    page.goto(up.address)
    upload(page, {"a.xlsx": xlsx(Orders=orders, Machines=[["Machine", "Down"], ["Saw", "15.03.2027; 16.03.2027"]])})
    press(page, "Round the clock")
    set_start(page, "20270315")
    open_grid(page, "Changeovers between families")
    type_into_grid(page, 80, 0, "30 min", columns_further=2)
    open_grid(page, MACHINES)
    expect(table(page)).to_contain_text("2027-03-15..2027-03-15; 2027-03-16..2027-03-16")
    type_into_grid(page, 80, 0, "2027-03-16..2027-03-16", columns_further=5)
    plant = solved(up, page).instance
    assert list(plant.machine_table[0].down) == [(datetime(2027, 3, 16), datetime(2027, 3, 17))]
    assert plant.changeovers["R", "B"] == 0.5


@pytest.mark.parametrize("saved", [{"pairs": [["R", "B", "9"], ["B", "R", "7"]]}, {"changeover": "7"}])
def test_the_changeover_grid_shows_the_times_that_count_and_takes_an_edit(up, page, saved):
    orders = [["Order", "Hours", "Due", "Colour"], *([each, 1, 1, each] for each in "RB")]
    up.client.choices.save("Weekly", orders[0], saved)
    page.goto(up.address)
    upload(page, {"a.xlsx": xlsx(Orders=orders, Changeovers=[["From", "To", "Time"], ["R", "B", 5]])})
    if "changeover" in saved:
        open_grid(page, "Changeovers between families")
    grid = page.get_by_test_id("stExpander").filter(has_text="Changeovers between families")
    expect(grid.locator("tbody tr")).to_have_text(["R05" if "pairs" in saved else "R07", "B70", "The start00"])
    type_into_grid(page, 80, 0, "3", columns_further=2)
    changeovers = solved(up, page).instance.changeovers
    assert (changeovers["R", "B"], changeovers["B", "R"]) == (3, 7)


def test_typed_changeovers_over_three_days(up, page):
    def solved_with(colours, red_to_blue=None, meanwhile=lambda: None):
        orders = [["Order", "Hours", "Due", "Colour"], *([each, 1, 1, each] for each in colours)]
        sheets = {"Changeovers": [["From", "To", "Minutes"], ["R", "B", red_to_blue]]} if red_to_blue else {}
        page.goto(up.address)
        upload(page, {"a.xlsx": xlsx(Orders=orders, **sheets)})
        meanwhile()
        return solved(up, page).instance.changeovers

    def type_a_time():
        open_grid(page, "Changeovers between families")
        type_into_grid(page, 80, 0, "2", columns_further=2)

    def give_green_its_times():
        expect(page.get_by_role("alert").first).to_contain_text("'G'")
        expect(page.get_by_role("button", name="Solve")).to_be_disabled()
        fill(page, "Time for the 4 changeovers without one", "30 min")

    def correct_one_in_the_tables_unit():
        expect(table(page)).to_contain_text("180 minutes")
        type_into_grid(page, 80, 1, "45", columns_further=1)
        expect(page.get_by_role("alert").first).to_contain_text('"R" to "B"')

    assert solved_with("RB", meanwhile=type_a_time) == {("R", "B"): 2, ("B", "R"): 0}
    times = solved_with("RBG", meanwhile=give_green_its_times)
    assert [times[tuple(pair)] for pair in ("RB", "BR", "RG", "GB")] == [2, 0, 0.5, 0.5]
    assert solved_with("RBG", 180, correct_one_in_the_tables_unit) == times | {("R", "B"): 3, ("B", "R"): 0.75}
    assert "RB" not in [
        source + target for source, target, *_ in up.client.choices.all()[0].choices["changeover_edits"]
    ]


def test_statuses_and_priorities_are_asked_once_and_can_be_changed(up, page):
    text = b"Job,Hours,Due,Status,Priority\na,1,1,K7,Gold\nb,2,2,K8,Tin\nc,3,3,K9,Tin\n"
    page.goto(up.address)
    upload(page, {"monday.csv": text})
    page.get_by_test_id("stCheckbox").filter(has_text="K9").locator("label").click()
    answer(page, "finished", "Only the ticked ones")
    fill(page, "Gold", "4")
    answer(page, "priorities", "Use these weights")
    expect(table(page).locator("tbody tr").first).to_contain_text("a1 hour14")
    assert solved(up, page).instance.weights == (4, 1)
    for flipped in (("K8", "K9"), ()):
        page.goto(up.address)
        upload(page, {"tuesday.csv": text})
        expect(page.get_by_text("Ready to solve: 2 jobs")).to_be_visible()
        for status in flipped:
            page.get_by_test_id("stCheckbox").filter(has_text=status).locator("label").click()
            settle(page)
        assert solved(up, page).instance.names == ("a", "c")


def test_the_next_upload_keeps_a_layouts_choices_visibly_and_not_a_days(up, page):
    page.goto(up.address)
    upload(page, {"monday.csv": LIST})
    page.get_by_text(MORE).click()
    fill(page, "Work the duration out", "[Alpha] /")
    expect(page.get_by_role("button", name="Solve")).to_be_disabled()
    expect(page.get_by_role("alert").first).not_to_contain_text("--")
    fill(page, "Work the duration out", "[Alpha] / 2")
    fill(page, "Keep only rows where", "North")
    expect(page.get_by_role("alert").first).to_contain_text("North")
    expect(page.get_by_role("alert").first).not_to_contain_text("--")
    fill(page, "Keep only rows where", "Site=North")
    fill(page, "Run these jobs first", "a")
    first = solved(up, page).instance
    assert (first.durations, first.first) == ((4.5, 3.5), (0,))

    page.get_by_role("link", name="New batch").click()
    upload(page, {"tuesday.csv": LIST.upper()})
    expect(page.get_by_role("combobox", name="Saved choices")).to_have_value("As for monday")
    expect(page.get_by_label("Keep only rows where")).to_have_value("Site=North")
    expect(page.get_by_label("Run these jobs first")).to_have_value("")
    press(page, "Save these choices")
    fill(page, "Name", "*North*")
    press(page, "Save")
    settle(page)
    page.keyboard.press("Escape")
    choose(page, "Saved choices", "Start afresh")
    assert solved(up, page).instance.durations == (1, 2, 3)
    assert [each.name for each in up.client.choices.all()] == ["*North*", "As for monday"]


def test_a_removed_files_settings_do_not_pass_to_the_next(up, page):
    dated = b"Job,Site,Hours,Due\na,North,1,2031-03-04\nb,South,2,2031-03-04\n"
    page.goto(up.address)
    upload(page, {"one.csv": dated})
    answer(page, "working week", "Weekdays, two shifts")
    set_start(page, "20310303")
    page.get_by_text(MORE).click()
    fill(page, "Keep only rows where", "Site=North")
    expect(page.get_by_text("Ready to solve: 1 job")).to_be_visible()
    page.get_by_role("button", name="Remove one.csv").click()
    upload(page, {"two.csv": dated})
    answer(page, "working week", "Round the clock")
    instance = solved(up, page).instance
    assert (instance.names, instance.clock.start < datetime(2031, 1, 1)) == (("a", "b"), True)


def test_planning_again_keeps_the_commands_options_and_the_machines_set_up(up, page, tmp_path):
    header = "Job,Site,Alpha,Due,Colour,Weight\n"
    (jobs := tmp_path / "jobs.csv").write_text(f"{header}a,N,2,2,Red,5\nb,N,2,9,Blue,1\nx,S,1,1,Red,1\n")
    (changes := tmp_path / "table.csv").write_text(",Red,Blue\nRed,0,3\nBlue,1,0\n")
    options = ["--columns", "duration=C", "--where", "Site=N", "--changeovers", changes, "--ignore", "weight"]
    up.client.wait(batch := invoke("submit", jobs, *options, "--data-dir", up.data_dir).stdout.strip())
    page.goto(f"{up.address}/again?id={batch}")
    page.get_by_text("Upload a new export").click()
    export = f"{header}b,N,2,9,Blue,4\nc,N,1,9,Red,1\ny,S,1,1,Red,1\n".encode()
    upload(page, {"next.csv": export})
    expect(page.get_by_text("Ready to solve")).to_be_visible()  # the plan stands in for the missing table
    fill(page, "Work starts at", "2")
    by_page = solved(up, page).instance
    changes.unlink()
    jobs.write_bytes(export)
    command = "submit", jobs, "--from", batch, "--start", "2", "--data-dir", up.data_dir
    up.client.wait(following := invoke(*command).stdout.strip())
    by_command = next(up.client.results(following)).instance
    assert (by_page.jobs, by_page.machines) == (by_command.jobs, by_command.machines)
    assert (by_page.changeovers, by_page.changeovers["Red", "Blue"]) == (by_command.changeovers, 3)
    page.goto(f"{up.address}/again?id={batch}")
    page.get_by_text("Upload a new export").click()
    upload(page, {"next.csv": export})
    upload(page, {"changes.csv": b",Red,Blue\nRed,0,4\nBlue,1,0\n"})
    expect(page.get_by_text("Ready to solve")).to_be_visible()
    fill(page, "Work starts at", "2")
    fresh = solved(up, page).instance
    assert (sorted(fresh.names), fresh.is_weighted, fresh.changeovers["Red", "Blue"]) == (["b", "c"], False, 4)
    assert fresh.machines[0].set_up_for == "Red"


def test_users_text_in_a_label_is_no_link_arrow_or_icon(up, page):
    labels = ["http://a.test/x", "a -> b <= c", ":material/home:", "www.a.test :smile: me@a.test", "1. x -- y"]
    rows = "".join(f"j{number},1,{number},{label}\n" for number, label in enumerate(labels))
    page.goto(up.address)
    upload(page, {"a.csv": f"Job,Hours,Due,Priority\n{rows}".encode()})
    fields = page.get_by_test_id("stNumberInput").get_by_test_id("stWidgetLabel")
    expect(fields).to_have_count(len(labels) + 1)
    assert {text.replace("\u2060", "").strip() for text in fields.all_inner_texts()} >= set(labels)
    assert not fields.locator("a, [role=img]").count()
