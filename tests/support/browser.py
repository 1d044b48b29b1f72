"""Drives the dashboard in the system's Chromium."""

import contextlib
import re
import shutil
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect, sync_playwright

from dashboard.gate import cookie_name
from tests.support.stack import TOKEN

_PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")  # the first is the quickest
CHROMIUM = next(filter(None, map(shutil.which, _PROGRAMS)), None)

expect.set_options(timeout=45_000)


@contextlib.contextmanager
def chromium(*args):
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*quiet, *args])
        yield browser
        browser.close()


def new_context(browser, height=1500, is_signed_in=True, **options):
    # A zone far from UTC shows up any chart that shifts clock times.
    context = browser.new_context(viewport={"width": 1366, "height": height}, timezone_id="Pacific/Auckland", **options)
    context.set_default_timeout(45_000)
    if is_signed_in:
        context.add_cookies([{"name": cookie_name(TOKEN), "value": TOKEN, "url": "http://127.0.0.1"}])
    return context


def sign_in(page, secret):
    page.locator("input[type=password]").fill(secret)
    press(page, "Sign in")


def settle(page):
    """Waits until the script has run to its end."""
    page.wait_for_timeout(300)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def upload(page, files):
    payload = [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()]
    page.locator("input[type=file]").set_input_files(payload)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).filter(visible=True).first.click()


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()
    settle(page)


def fill(page, label, text):
    field = page.get_by_label(label, exact=True).filter(visible=True).first
    field.fill(text)
    field.press("Enter")
    settle(page)


def choose(page, label, option):
    box, choice = page.get_by_role("combobox", name=label), page.get_by_role("option", name=option).first
    box.click()
    try:
        choice.click(timeout=10_000)
    except BrowserTimeout:  # the list closes if the page still moves, as when an expander opens
        page.keyboard.press("Escape")
        box.blur()
        box.click()
        choice.click()
    settle(page)


def give_role(page, column, role):
    picker = page.get_by_role("combobox", name=f"Role of {column}", exact=True).last
    picker.wait_for()
    settle(page)
    picker.click()
    picker.fill(role)
    page.get_by_role("option", name=role, exact=True).click()
    settle(page)


def take_table_as(page, name, kind):
    page.get_by_role("radiogroup", name=f"Table {name}", exact=True).get_by_role("radio", name=kind).click()
    settle(page)


def answer(page, question, label):
    page.locator('[class*="st-key-question-"]').filter(has_text=question).get_by_role(
        "button", name=label
    ).first.click()
    settle(page)


def click_row(page, row, row_height=30):
    """Tables are drawn on a canvas, so a row is found by its place."""
    settle(page)
    grid = page.get_by_test_id("stDataFrame").last
    place = {"x": 120, "y": 35 + row_height * (row + 0.5)}
    grid.hover(position=place)  # just after a select box has closed, the grid misses a click that comes from nowhere
    page.wait_for_timeout(300)
    grid.click(position=place, delay=100)


def click_header(page, title):
    """The canvas does not say where its columns are, so this clicks along the header until the order is by that one."""
    settle(page)
    grid = page.get_by_test_id("stDataFrame").last
    width = int(grid.bounding_box()["width"])
    for x in range(width - 40, 0, -70):
        grid.hover(position={"x": x, "y": 17})
        grid.click(position={"x": x, "y": 17}, delay=100)
        settle(page)
        if page.get_by_text(f"Sorted by {title},").count():
            return x
    raise AssertionError(f"no column is called {title}")


def table(page, index=0):
    """The table that the canvas keeps for screen readers."""
    return page.get_by_test_id("stDataFrame").nth(index).locator("table")


def gantt_chart(page):
    return page.locator('[class*="st-key-gantt"]')


def downloaded(page, label):
    with page.expect_download() as download:
        press(page, label)
    return download.value.suggested_filename, download.value.path().read_bytes()


def open_grid(page, title):
    box = page.get_by_test_id("stExpander").filter(has_text=title)
    box.wait_for()
    settle(page)
    box.get_by_text(title).click()
    box.locator("table").wait_for(state="attached")


def type_into_grid(page, x, row, text, columns_further=0):
    """The grid drops a key that comes before it has taken the last, so each waits for the chosen cell's focus."""
    settle(page)
    grid = page.get_by_test_id("stDataFrame").first
    grid.click(position={"x": x, "y": 35 * (row + 1.5)}, delay=100)
    chosen = grid.locator('td[aria-selected="true"]')
    expect(chosen).to_have_attribute("id", re.compile(rf"-{row}$"))
    for _ in range(columns_further):
        expect(chosen).to_be_focused()
        last = chosen.get_attribute("id")
        page.keyboard.press("ArrowRight", delay=50)
        expect(chosen).not_to_have_attribute("id", last)
    expect(chosen).to_be_focused()
    page.keyboard.press("Enter")
    editor = page.locator(".gdg-input")
    editor.fill(text)
    editor.press("Enter")
    settle(page)


def set_start(page, day):
    page.locator(".st-key-start-day").get_by_role("spinbutton").first.click()
    page.keyboard.type(day)
    page.keyboard.press("Escape")
    settle(page)


def batch_in_address(page):
    page.wait_for_url("**/batch?id=*")
    return parse_qs(urlsplit(page.url).query)["id"][0]
