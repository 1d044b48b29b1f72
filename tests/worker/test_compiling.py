"""Workers compile ahead of need, and nobody waits for the compiler without being told."""

import pytest

from solver import generate
from solver.exports import job_lists
from tests.support.stack import RedisServer, customised, eventually, run_dueline, worker
from worker import Client

pytestmark = pytest.mark.needs("redis-server")

# Compiling everything takes minutes, so a note stands in for that. A solve compiles one small kernel again and again.
QUICK_COMPILER = """
import os, sys, time
if "worker.compiling" in sys.orig_argv:
    import solver
    solver.warm_up = lambda: print("compiled ahead at priority", os.nice(0), flush=True)
elif "main" in sys.orig_argv or "express" in sys.orig_argv:
    import solver.compiled
    from solver.compiled import kernel
    solver.compiled.is_all_cached = lambda: False
    from worker import runner

    def add(one, other):
        return one + other

    def solve(*arguments, real=runner.solve, **options):
        until = time.monotonic() + 3
        while time.monotonic() < until:
            kernel(add)._compile(cache=False)(1, 2)
        return real(*arguments, **options)

    runner.solve = solve
"""


def test_a_wait_for_the_compiler_is_announced_once_and_the_rest_is_compiled_ahead(tmp_path):
    (path := tmp_path / "jobs.csv").write_bytes(job_lists([generate(jobs=5)], "csv"))
    environment = customised(tmp_path, QUICK_COMPILER)
    with RedisServer(tmp_path) as server, worker(tmp_path / "a", server.url, is_whole=True, **environment) as workers:
        client = Client(server.url)
        eventually(lambda: client.workers() and not client.is_compiling())
        done = run_dueline("submit", path, "--wait", DUELINE_REDIS_URL=server.url)
        assert (done.returncode, done.stderr.count("The solver is being compiled")) == (0, 1)
        eventually(lambda: not client.is_compiling())
        eventually(lambda: "compiled ahead at priority 19" in workers.output)
