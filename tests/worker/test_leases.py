"""A lease lasts through slow chores, and not through a search that hangs."""

import pytest

from solver import generate
from tests.support.stack import RedisServer, customised, eventually, worker
from worker import Client

pytestmark = pytest.mark.needs("redis-server")

# Each step named in an instance's name takes longer than the lease, and is written down when it begins.
SLOW_STEPS = """
import sys, time
if "main" in sys.orig_argv:
    from worker import runner
    from worker.store import records

    def slow(step, name):
        if step in name:
            with open("steps", "a") as log:
                print(step, file=log)
            time.sleep(2)

    def decode(text, real=records.decode_instance):
        slow("decode", text)
        return real(text)

    def encode(result, history, real=records.encode_schedule):
        slow("store", result.name)
        return real(result, history)

    def solve(instance, *arguments, real=runner.solve, **options):
        slow("prepare", instance.name)
        options["cancel"]()
        slow("hang", instance.name)
        return real(instance, *arguments, **options)

    records.decode_instance, records.encode_schedule, runner.solve = decode, encode, solve
"""


def test_a_lease_outlasts_slow_decoding_and_storing_but_not_a_hung_search(tmp_path):
    environment = customised(tmp_path, SLOW_STEPS) | {"DUELINE_LEASE_SECONDS": "1.2"}
    steps = tmp_path / "a" / "steps"
    with RedisServer(tmp_path) as server, worker(tmp_path / "a", server.url, **environment):
        client = Client(server.url)
        healthy = client.submit([generate(jobs=5).replace(name="decode prepare store")], "edd")
        assert (client.wait(healthy).failed, steps.read_text().split()) == (0, ["decode", "prepare", "store"])

        client.submit([generate(jobs=5).replace(name="hang")], "edd")
        eventually(lambda: steps.read_text().count("hang") > 1)  # it was taken away, and handed out again
