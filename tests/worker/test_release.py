"""The released commit beside today's code."""

import json
import subprocess

import pytest

from solver import generate, solve
from solver.formats.exports import job_lists
from tests.support.release import RELEASED, unpack_release
from tests.support.stack import Program, RedisServer, clean_environment, eventually, run_dueline, worker
from worker import Client


@pytest.mark.needs("redis-server")
def test_a_released_worker_never_solves_a_weighted_instance_as_a_plain_one(tmp_path):
    release, weighted = unpack_release(tmp_path / "release"), generate(jobs=8, heaviest=9)
    with RedisServer(tmp_path) as server:
        environment = release | {"DUELINE_REDIS_URL": server.url, "HOME": str(tmp_path), "DUELINE_LEASE_SECONDS": "2"}
        environment["NUMBA_DISABLE_JIT"] = "1"  # it would compile all of its kernels before it checks in
        with Program([*RELEASED, "worker", "--workers", 1], tmp_path / "old.log", tmp_path, **environment):
            client = Client(server.url)
            eventually(client.workers, 300)
            batch = client.submit([weighted])
            eventually(lambda: not client.workers())  # the store refuses all that it asks, its check-in too
            assert client.progress(batch).finished == 0
            with worker(tmp_path / "new", server.url):
                client.wait(batch)
        [result] = client.results(batch)
    assert (
        result.objective == solve(weighted).objective != weighted.objective(solve(weighted.replace(weights=None)).order)
    )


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
