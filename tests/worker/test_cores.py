"""A plant borrows the cores of the idle workers on its machine."""

import json

import pytest

from solver import InputError, generate, generate_plant
from solver.exports import job_lists
from tests.support.batches import endless
from tests.support.stack import RedisServer, customised, eventually, invoke, worker
from worker import Client
from worker.store import cores, leases
from worker.store.connection import MAIN, Connection

pytestmark = pytest.mark.needs("redis-server")


def test_idle_cores_are_shared_on_one_machine_and_given_back_when_work_waits(tmp_path, monkeypatch):
    def act_as(name, machine="here", usable=8):
        for module in (cores, leases):
            monkeypatch.setattr(module, "worker_name", lambda: name)
        monkeypatch.setattr(cores, "_machine", lambda: machine)
        monkeypatch.setattr(cores, "usable_cores", lambda: usable)

    def spare(name, **about):
        act_as(name, **about)
        return cores.CoreLoan(connection).spare_cores()

    def take_work(name):
        act_as(name)
        return leases.claim(connection, MAIN)

    monkeypatch.setattr(cores, "_BORROWER_SECONDS", 60)
    with RedisServer(tmp_path) as server:
        client, connection = Client(server.url), Connection(server.url)
        for name, machine in zip("abcdefg", ["here"] * 5 + ["there"] * 2, strict=True):
            act_as(name, machine)
            cores.check_in(connection, 60)
        client.submit([generate(jobs=5)])
        take_work("a")
        assert (spare("a"), spare("a", usable=2)) == (4, 1)

        client.submit([generate(jobs=5)])
        assert spare("a") == 0
        second = take_work("b")
        assert spare("a") == 3  # b has not asked for any
        assert (spare("b"), spare("a")) == (1, 2)
        second.report([leases.Report.failure(0, "A reason.")])
        second.release(0)
        assert spare("a") == 4
    assert spare("a") == 0  # without Redis it cannot know


# Writes down what the search on a plant is told, each time that it looks for a cancel.
NOTING_SPARE_CORES = """
import sys
if "main" in sys.orig_argv:
    from worker import runner
    from worker.store import cores

    def solve(instance, *arguments, real=runner.solve, spare_cores, cancel, **options):
        def noting():
            if instance.name == "plant":
                with open("spare", "a") as log:
                    print(spare_cores(), file=log)
            return cancel()

        return real(instance, *arguments, spare_cores=spare_cores, cancel=noting, **options)

    runner.solve, cores.usable_cores = solve, lambda: 2
"""


def test_a_plant_borrows_from_a_real_worker_and_gives_way_to_other_work(tmp_path):
    def is_told(spare):
        log = tmp_path / "a" / "spare"
        return log.exists() and log.read_text().split()[-1:] == [str(spare)]

    environment = customised(tmp_path, NOTING_SPARE_CORES)
    with RedisServer(tmp_path) as server, worker(tmp_path / "a", server.url, 2, **environment):
        client = Client(server.url)
        eventually(lambda: len(client.workers()) == 2)
        client.submit([generate_plant(jobs=40, machines=5).replace(name="plant")], time_limit=None)
        eventually(lambda: is_told(1))
        other = client.submit([endless()], time_limit=None)
        eventually(lambda: is_told(0))
        client.cancel(other)
        eventually(lambda: is_told(1))


def test_the_seed_and_the_threads_reach_the_search_from_both_commands(up, tmp_path):
    plant = generate_plant(jobs=20, machines=4, tardiness_factor=0.7)
    (path := tmp_path / "plant.csv").write_bytes(job_lists([plant], "csv"))

    def plan(*command, seed):
        done = invoke(*command, path, "-m", "fast", "--threads", 2, "--seed", seed, "--json")
        return json.loads(done.stdout)["operations"]

    assert plan("submit", "--wait", "--data-dir", up.data_dir, seed=7) == plan("solve", seed=7) != plan("solve", seed=8)
    [batch] = up.client.batches()
    assert (batch.settings.threads, batch.settings.seed) == (2, 7)
    assert [invoke(command, path, "--threads", 0).exit_code for command in ("solve", "submit")] == [2, 2]
    with pytest.raises(InputError, match="seed"):
        up.client.submit([plant], seed=-1)
