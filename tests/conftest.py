import shutil

import pytest

from tests.support.browser import CHROMIUM
from tests.support.stack import Up


def pytest_addoption(parser):
    parser.addoption(
        "--no-missing-programs", action="store_true", help="fail the tests that would skip for lack of one"
    )


def pytest_runtest_setup(item):
    for program in (program for mark in item.iter_markers("needs") for program in mark.args):
        if not (CHROMIUM if program == "chromium" else shutil.which(program)):
            (pytest.fail if item.config.getoption("--no-missing-programs") else pytest.skip)(
                f"{program} is not installed"
            )


@pytest.fixture(scope="module")
def shared_up(tmp_path_factory):
    with Up(tmp_path_factory.mktemp("up"), DUELINE_LEASE_SECONDS="4") as running:
        yield running


@pytest.fixture
def up(shared_up):
    """A running `dueline up` with two workers, shared by a file's tests. Each test leaves it without batches."""
    yield shared_up
    for progress in shared_up.client.batches(most=1000):
        shared_up.client.delete(progress.batch)
