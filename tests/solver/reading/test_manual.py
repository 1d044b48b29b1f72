"""The worked examples of the pages on reading give the plans that those pages describe."""

import json
import re
import shlex

import pytest

from solver.reading.propose.headers import header_of
from tests.support.shared import ROOT
from tests.support.stack import invoke

PAGE = (ROOT / "docs" / "plants.md").read_text("utf-8")
COMMANDS = re.findall(r"```sh\n\./run (.*)\n```", PAGE)
# By the last file that a command names: the objective, and the starts that the text gives.
DESCRIBED = {
    "orders.csv": (1, {"Shaft/10": 0, "Flange/10": 2}),
    "machines.csv": (1, {"Shaft/10": "2027-03-08T08:00:00"}),
    "lathes.csv": (0, {"Shaft/10": 0, "Flange/10": 0}),
    "rolls.csv": (0, {}),
    "moulds.csv": (0, {"Lid/10": 0, "Cap/10": 4, "Tub/10": 0}),
    "lot.csv": (0, {"Pins/20": 5}),
    "promises.csv": (30, {"Spare/1": 0, "Trial/1": 4, "Rush/1": 6}),
}


@pytest.mark.parametrize(("name", "command"), list(zip(DESCRIBED, COMMANDS, strict=True)))
def test_an_example_gives_the_plan_that_the_page_describes(name, command, tmp_path, monkeypatch):
    for file, text in re.findall(r"(?s)`(\w+\.csv)`[^`\n]*:\n\n```csv\n(.*?)```", PAGE):
        (tmp_path / file).write_text(text, "utf-8")
    monkeypatch.chdir(tmp_path)
    done = invoke(*shlex.split(command), "--json")
    result = json.loads(done.stdout)
    starts = {f"{row['job']}/{row['step']}": row["start"] for row in result.get("operations", ())}
    objective, described = DESCRIBED[name]
    assert (result["objective"], result["status"], name in command) == (objective, "optimal", True)
    assert described.items() <= starts.items()
    assert "Warning" not in done.output


def test_the_example_of_times_by_item_and_machine(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "tables.md").read_text("utf-8").partition("## Times by item and machine")[2]
    for file, text in re.findall(r"(?s)`(\w+\.csv)`:\n\n```csv\n(.*?)```", page):
        (tmp_path / file).write_text(text, "utf-8")
    monkeypatch.chdir(tmp_path)
    done = invoke(*shlex.split(re.findall(r"```sh\n\./run (.*)\n```", page)[0]), "--json")
    result = json.loads(done.stdout)
    assert {row["job"]: (row["machine"], row["start"], row["finish"], row["uses"]) for row in result["operations"]} == {
        "P1": ("Press 1", 30, 210, ["M12", "Ann"]),
        "P2": ("Press 1", 210, 390, ["M12", "Ann"]),
        "P3": ("Press 2", 60, 300, ["M7", "Bob"]),
    }
    assert (result["objective"], "Warning" in done.output) == (0, False)


def test_the_headers_that_the_page_on_input_files_gives_have_their_roles():
    page = (ROOT / "docs" / "input-files.md").read_text("utf-8").partition("## Columns")[2].partition("\n## ")[0]
    listed = re.findall(r"(?m)^\| `(\w+)` \| (.*?) \|", page)
    unknown = [
        (role, each) for role, headers in listed for each in headers.split(", ") if role not in header_of(each).suggests
    ]
    assert (unknown, len(listed)) == ([], 15)
