"""The docs match the product: their links lead somewhere, their examples run, and they name the whole interface."""

import re
import subprocess
import sys

import pytest
import typer.main

import solver
import worker
from dueline.cli import app
from tests.support.shared import ROOT
from tests.support.stack import clean_environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = (ROOT / "docs" / "command-and-api.md").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (file or page.name)
        assert target.is_file()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_reference_names_every_command_option_and_public_name():
    commands = typer.main.get_command(app).commands
    options = [option.opts for command in commands.values() for option in command.params if option.opts[0][0] == "-"]
    for spellings in [*options, *([name] for name in [*commands, *solver.__all__, *worker.__all__])]:
        assert any(re.search(rf"[`\[ ]{spelling}[`\] (]", REFERENCE) for spelling in spellings), spellings


def test_the_python_examples_run(up):
    examples = re.findall(r"(?s)```python\n(.*?)```", REFERENCE)
    assert examples
    for example in examples:
        environment = clean_environment(DUELINE_DATA_DIR=str(up.data_dir))
        done = subprocess.run([sys.executable, "-c", example], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
