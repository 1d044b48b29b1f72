"""A Redis that is full, failing over, shared or careless, with real workers on it."""

import json
import time

import pytest

from solver import generate
from tests.support.batches import assert_equals_direct_solve, busy_batch
from tests.support.stack import RedisServer, eventually, free_port, run_dueline, worker
from tests.support.switchboard import Switchboard
from worker import Client, QueueError
from worker.errors import Unavailable
from worker.store.connection import Connection
from worker.store.leases import HELD, Report, claim

pytestmark = pytest.mark.needs("redis-server")

RULES = ["edd", "spt", "pairwise", "as-given"]


def test_every_batch_that_a_filling_redis_accepts_is_finished_within_its_memory(tmp_path):
    instances, batches = [generate(jobs=1500, seed=seed) for seed in range(25)], []
    with RedisServer(tmp_path, "--maxmemory", "14mb") as server:
        client = Client(server.url)
        with pytest.raises(QueueError, match="no memory left"):
            batches.extend(client.submit(instances, RULES) for _ in range(100))
        assert len(batches) > 4
        with worker(tmp_path / "a", server.url):
            eventually(lambda: all(client.progress(batch).ended for batch in batches))
        assert_equals_direct_solve(client, batches[-1], instances, RULES)
        assert server.redis.info("memory")["used_memory"] < 14 * 2**20


def test_work_goes_on_when_others_have_filled_redis(tmp_path):
    with RedisServer(tmp_path) as server:
        client = Client(server.url)
        batch = client.submit([*busy_batch()[:30], generate(jobs=1500)])  # only the main lane proves the last
        server.redis.config_set("maxmemory", 1)
        with worker(tmp_path / "a", server.url, is_whole=True):
            eventually(lambda: client.progress(batch).proven == 31)
            assert server.redis.info("stats")["total_connections_received"] < 30


def test_a_failover_that_keeps_its_connections(tmp_path):
    (tmp_path / "new").mkdir()
    settings = ("--masterauth", RedisServer.PASSWORD, "--repl-diskless-sync-delay", 0)
    with (
        RedisServer(tmp_path, *settings) as old,
        RedisServer(tmp_path / "new", *settings) as new,
        Switchboard(old.port) as board,
    ):
        new.redis.replicaof("127.0.0.1", old.port)
        eventually(lambda: new.redis.info("replication")["master_link_status"] == "up")
        url = old.url.replace(str(old.port), str(board.port))
        client, reader = Client(url), Client(url)
        with worker(tmp_path / "a", url):
            batch = client.submit(busy_batch())
            eventually(lambda: reader.progress(batch).finished)
            old.redis.replicaof("127.0.0.1", free_port())  # so it never catches up
            new.redis.replicaof("no", "one")
            with pytest.raises(Unavailable, match="failover"):
                client.submit(busy_batch())
            old.redis.config_set("replica-serve-stale-data", "no")
            with pytest.raises(Unavailable, match="failover"):
                client.progress(batch)
            old.redis.config_set("replica-serve-stale-data", "yes")
            assert not reader.progress(batch).ended

            board.target = new.port
            eventually(lambda: reader.progress(batch).ended)
            assert_equals_direct_solve(reader, batch, busy_batch())
            again = eventually(lambda: client.submit([generate(jobs=1500)]))
            eventually(lambda: client.progress(again).proven)


def test_loading_is_a_passing_state(tmp_path):
    slowly = ("--key-load-delay", 50)
    with RedisServer(tmp_path, *slowly) as server:
        filling = server.redis.pipeline(transaction=False)
        for number in range(40_000):
            filling.set(f"other:{number}", "x")
        filling.execute()
        server.stop()
        super(RedisServer, server).start()

        def complaint():
            with pytest.raises(Unavailable) as caught:
                Client(server.url).batches()
            return "cannot be reached" not in str(caught.value) and str(caught.value)

        assert "loading its data" in eventually(complaint)
        eventually(server.redis.ping)


def test_a_user_limited_to_our_keys_solves_and_another_apps_task_is_left_alone(tmp_path):
    with RedisServer(tmp_path) as server:
        server.redis.execute_command("ACL", "SETUSER", "plant", "on", ">pw", "~dueline:*", "+@all", "-@dangerous")
        theirs = json.dumps([{"body": "", "headers": {}, "properties": {"delivery_info": {}}}, "", "celery"])
        server.redis.hset("unacked", "tag", theirs)
        server.redis.zadd("unacked_index", {"tag": time.time() - 7200})
        for name, url in (("a", f"redis://plant:pw@127.0.0.1:{server.port}/0"), ("b", server.url)):
            client = Client(url)
            with worker(tmp_path / name, url, is_whole=name == "a"):
                batch = client.submit([generate(jobs=1500)])
                eventually(lambda client=client, batch=batch: client.progress(batch).proven)
        assert {key for key in server.redis.scan_iter() if not key.startswith("dueline:")} == {
            "unacked",
            "unacked_index",
        }
        assert server.redis.hget("unacked", "tag") == theirs


def test_thousands_of_held_reports_get_through(tmp_path):
    with RedisServer(tmp_path) as server:
        batch = Client(server.url).submit([generate(jobs=2)] * 3000, "edd")
        lease = claim(Connection(server.url), "main")
        assert lease.report([Report.failure(task, "held") for task in range(3000)]) == HELD
        assert Client(server.url).progress(batch).failed == 3000


def test_status_warns_of_a_redis_that_keeps_nothing(tmp_path):
    with RedisServer(tmp_path) as server:
        assert not run_dueline("status", DUELINE_REDIS_URL=server.url).stderr
        server.redis.config_set("appendfsync", "everysec")
        assert "Set appendfsync always" in Client(server.url).warnings()[0]
        server.redis.config_set("appendonly", "no")
        assert "appendonly yes" in run_dueline("status", DUELINE_REDIS_URL=server.url).stderr
