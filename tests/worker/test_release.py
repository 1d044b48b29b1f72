"""The released commits beside today's code."""

import contextlib
import json
import subprocess

import pytest

from solver import generate, generate_plant, solve
from solver.formats.exports import job_lists
from tests.support.release import RELEASED, RELEASES, unpack_release
from tests.support.stack import Program, RedisServer, clean_environment, eventually, run_dueline, worker
from worker import Client


@pytest.mark.needs("redis-server")
def test_released_workers_never_take_what_they_would_misread(tmp_path):
    problems = [generate(jobs=8, heaviest=9), generate_plant(jobs=3, machines=2, steps=2, tardiness_factor=0.9)]
    with RedisServer(tmp_path) as server, contextlib.ExitStack() as old_workers:
        for release in RELEASES:
            environment = unpack_release(tmp_path / release, release) | {"DUELINE_REDIS_URL": server.url}
            environment |= {"HOME": str(tmp_path), "DUELINE_LEASE_SECONDS": "2"}
            environment["NUMBA_DISABLE_JIT"] = "1"  # it would compile all of its kernels before it checks in
            command = [*RELEASED, "worker", "--workers", 1]
            old_workers.enter_context(Program(command, tmp_path / f"{release}.log", tmp_path, **environment))
        client = Client(server.url)
        eventually(lambda: len(client.workers()) == len(RELEASES), 300)
        batch = client.submit(problems)
        eventually(lambda: not client.workers())  # the store refuses all that they ask, their check-ins too
        assert client.progress(batch).finished == 0
        with worker(tmp_path / "new", server.url):
            client.wait(batch)
        assert [each.objective for each in client.results(batch)] == [solve(each).objective for each in problems]


def test_released_commands_give_the_released_results(tmp_path):
    (path := tmp_path / "lists.csv").write_bytes(
        job_lists([generate(jobs=12, heaviest=9, seed=seed) for seed in range(8)], "csv")
    )
    arguments = ["solve", str(path), "--json", "-m", "exact,fast,greedy,pairwise,edd,spt,as-given"]
    environment = clean_environment(**unpack_release(tmp_path / "release"))
    old = subprocess.run([*RELEASED, *arguments], capture_output=True, text=True, env=environment, check=True).stdout
    for then, now in zip(old.splitlines(), run_dueline(*arguments).stdout.splitlines(), strict=True):
        fields = {field: value for field, value in json.loads(then).items() if field not in ("seconds", "notes")}
        assert fields.items() <= json.loads(now).items()
