"""The released commits beside today's code."""

import contextlib
import json
import subprocess

import pytest

from dueline.children import PYTHON
from solver import generate, generate_plant, solve
from solver.exports import job_lists
from tests.support.release import RELEASED, RELEASES, unpack_release
from tests.support.stack import Program, RedisServer, clean_environment, eventually, invoke, worker
from worker import Client
from worker.store.connection import FORMAT


@pytest.mark.needs("redis-server")
def test_released_workers_never_take_what_they_would_misread(tmp_path):
    problems = [generate(jobs=8, heaviest=9), generate_plant(jobs=3, machines=2, steps=2, tardiness_factor=0.9)]
    older = RELEASES[: FORMAT - 1]
    with RedisServer(tmp_path) as server, contextlib.ExitStack() as old_workers:
        for release in older:
            environment = unpack_release(release) | {"DUELINE_REDIS_URL": server.url}
            environment |= {"HOME": str(tmp_path), "DUELINE_LEASE_SECONDS": "2"}
            environment["NUMBA_DISABLE_JIT"] = "1"  # it would compile all of its kernels before it checks in
            command = [*PYTHON, "worker", "main", 1]
            old_workers.enter_context(Program(command, tmp_path / f"{release}.log", tmp_path, **environment))
        client = Client(server.url)
        eventually(lambda: len(client.workers()) == len(older), 300)
        batch = client.submit(problems)
        eventually(lambda: not client.workers())  # the store refuses all that they ask, their check-ins too
        assert client.progress(batch).finished == 0
        with worker(tmp_path / "new", server.url):
            client.wait(batch)
        assert [each.objective for each in client.results(batch)] == [solve(each).objective for each in problems]


def lines_of(release, *arguments):
    """(the release's JSON, today's). The releases ignored weights unasked, and need no kernels for lists so short."""
    environment = clean_environment(**unpack_release(release), NUMBA_DISABLE_JIT="1")
    old = subprocess.run(
        [*RELEASED, "solve", *arguments, "--json"], capture_output=True, text=True, env=environment
    ).stdout
    new = invoke("solve", *arguments, "--ignore", "weight", "--json").stdout
    free_to_change = {"seconds": 0, "notes": [], "doubts": []}  # their wording is no part of the interface
    return ([json.loads(line) | free_to_change for line in text.splitlines()] for text in (old, new))


@pytest.mark.parametrize("release", RELEASES)
def test_released_commands_give_the_released_results(release, tmp_path):
    (path := tmp_path / "lists.csv").write_bytes(
        job_lists([generate(jobs=12, heaviest=9, seed=seed) for seed in range(8)], "csv")
    )
    old, new = lines_of(release, path, "-m", "exact,fast,greedy,pairwise,edd,spt,as-given")
    assert len(old) == 8 * 7
    optima = {then["name"]: then["total_tardiness"] for then in old if then["method"] == "exact"}
    for then in old:  # today one method's proof holds for the others' schedules too
        then["status"] = "optimal" if then["total_tardiness"] == optima[then["name"]] else then["status"]
    assert [{field: now[field] for field in then} for then, now in zip(old, new, strict=True)] == old
