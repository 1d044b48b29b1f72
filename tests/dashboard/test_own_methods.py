"""An installed method and another program's sequences, through real workers and a browser."""

import csv
import json
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from solver import generate_grid
from solver.certificates.checker import totals
from solver.exports import job_lists
from solver.sequences import Sequences
from tests.support.browser import batch_in_address, choose, downloaded, open_tab, press, settle, upload
from tests.support.shared import ROOT
from tests.support.stack import Up

pytestmark = pytest.mark.needs("chromium")

GRID = generate_grid(jobs=[10, 30], count=3)
THEIRS = "A* _tabu_"
ROWS = [f"{each.name},{THEIRS},{' '.join(each.names)},0.5" for each in GRID[1:]]
TABLE = "\n".join(["instance,method,sequence,seconds", *ROWS]).encode()


def test_an_installed_method_and_uploaded_sequences_are_compared_with_ours(page, tmp_path):
    package = shutil.copytree(ROOT / "examples/study", tmp_path / "package")
    offline = ["--no-index", "--no-build-isolation", "--target", tmp_path / "site"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, package], check=True, capture_output=True)
    with Up(tmp_path, workers=1, PYTHONPATH=str(tmp_path / "site")) as up:
        page.goto(up.address)
        upload(page, {"grid.csv": job_lists(GRID, "csv")})
        expect(page.get_by_role("button", name="Solve", exact=True)).to_be_enabled()
        choose(page, "Methods", "mdd")
        page.keyboard.press("Escape")
        page.get_by_role("button", name="Your sequences").first.click()
        file = {"name": "theirs.csv", "mimeType": "text/csv", "buffer": TABLE}
        page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(file)
        expect(page.get_by_text("theirs.csv")).to_be_visible()
        settle(page)
        page.keyboard.press("Escape")
        press(page, "Solve")
        expect(page.get_by_text("18 of 18 done · 1 failed")).to_be_visible()
        batch = batch_in_address(page)
        expect(page.get_by_text("mdd reaches the proven optimum on")).to_be_visible()
        expect(page.get_by_role("radio", name=THEIRS)).to_be_visible()
        open_tab(page, "By size and class")
        expect(page.get_by_text("Performance profile")).to_be_visible()
        rows = list(csv.DictReader(downloaded(page, "Table (CSV)")[1].decode("utf-8-sig").splitlines()))
        counts = [(row["method"], int(row["count"])) for row in rows]
        assert counts == [("exact", 3), ("mdd", 3), (THEIRS, 2), ("exact", 3), ("mdd", 3), (THEIRS, 3)]

        results = list(up.client.results(batch))  # this process does not have the package
        excess = [100 * (results[at + 1].objective / results[at].objective - 1) for at in (9, 12, 15)]
        assert float(rows[4]["worst_excess_percent"]) == pytest.approx(max(excess))
        assert {each.time_limit for each in results[::3]} == {60}
        page.get_by_role("radio", name="Exact search").click()
        settle(page)
        open_tab(page, "Schedule")
        proof = json.loads(downloaded(page, "Certificate")[1])
        assert totals(proof) == (next(each.objective for each in results if each.name == proof["name"]),) * 2


def test_a_missing_sequence_keeps_its_reason_and_is_not_queued_again(up):
    batch = up.client.submit(GRID, "edd", sequences=Sequences("theirs.csv", TABLE))
    assert (up.client.wait(batch).failed, up.client.rerun(batch, 5)) == (1, 0)
    outcomes = list(up.client.results(batch))
    assert "theirs.csv" in outcomes[1].reason
    assert [(each.order, each.seconds) for each in outcomes[-1:]] == [(tuple(range(30)), 0.5)]
