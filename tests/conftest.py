import gc
import os
import shutil
from pathlib import Path

import pytest

from tests.support.browser import CHROMIUM, chromium, new_context
from tests.support.stack import Up, eventually

QUICK_SEEDS = 64
SLOW = {line for line in (Path(__file__).parent / "slow_tests.txt").read_text().splitlines() if line[0] != "#"}


def pytest_addoption(parser):
    parser.addoption(
        "--no-missing-programs", action="store_true", help="fail the tests that would skip for lack of one"
    )
    parser.addoption("--quick", action="store_true", help="no servers, no browser, no slow tests, fewer random cases")


def pytest_configure(config):
    gc.set_threshold(50_000)  # with numba and pandas loaded, collections are slow
    if config.getoption("--quick"):
        os.environ.setdefault("PROOF_SEEDS", str(QUICK_SEEDS))


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[item for item in items if is_slow(item)])
        items[:] = [item for item in items if not is_slow(item)]


def is_slow(item):
    is_marked = item.get_closest_marker("slow") or item.get_closest_marker("needs")
    is_listed = SLOW & {item.nodeid.partition("::")[0], item.nodeid.partition("[")[0]}
    return bool(is_marked or is_listed or {"shared_up", "tab"} & set(item.fixturenames))


def pytest_runtest_setup(item):
    for program in (program for mark in item.iter_markers("needs") for program in mark.args):
        if not (CHROMIUM if program == "chromium" else shutil.which(program)):
            (pytest.fail if item.config.getoption("--no-missing-programs") else pytest.skip)(
                f"{program} is not installed"
            )


@pytest.fixture(scope="session")
def shared_up(tmp_path_factory):
    with Up(tmp_path_factory.mktemp("up"), DUELINE_LEASE_SECONDS="4") as running:
        yield running


@pytest.fixture(scope="session")
def tab():
    """One tab for all tests, so that Streamlit's scripts are fetched and compiled once."""
    thrifty = [
        "--disable-gpu",
        "--disable-features=BackForwardCache",
        "--js-flags=--no-opt --no-maglev --min-semi-space-size=64",
    ]
    with chromium(*thrifty) as running:
        yield new_context(running).new_page()


@pytest.fixture
def up(shared_up):
    """A running `dueline up` with two workers, shared by the tests. Each test leaves it without batches."""
    eventually(lambda: len(shared_up.solvers()) == 2 and shared_up.is_serving())  # the last test may have killed some
    yield shared_up
    for progress in shared_up.client.batches(most=1000):
        shared_up.client.delete(progress.batch)
    for saved in shared_up.client.choices.all():
        shared_up.client.choices.forget(saved.name)
