"""A plant borrows the cores of the idle workers on its machine."""

import pytest

from solver import generate
from tests.support.stack import RedisServer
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
