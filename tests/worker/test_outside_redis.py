"""The system's redis-server, with a password, and workers that know only its address."""

import json
import resource
import subprocess
import time

import psutil
import pytest
import redis

from solver import generate, solve
from tests.support.batches import assert_equals_direct_solve, busy_batch
from tests.support.stack import RedisServer, eventually, free_port, holders, run_dueline, run_process, worker
from worker import Client, QueueError
from worker.store import admission
from worker.store.connection import Connection
from worker.store.leases import LOST, Report, claim
from worker.tickets import sweep

pytestmark = pytest.mark.needs("redis-server")


@pytest.fixture
def server(tmp_path):
    with RedisServer(tmp_path) as running:
        yield running


def test_two_workers_share_a_batch_and_outlast_an_absent_redis(server, tmp_path):
    client, seen = Client(server.url), set()
    with worker(tmp_path / "a", server.url, is_whole=True) as first, worker(tmp_path / "b", server.url) as second:
        eventually(lambda: len(client.workers()) == 2)
        batch = client.submit(busy_batch())
        eventually(lambda: seen.update(holders(server, batch).values()) or len(seen) == 2)
        assert all(seen & {process.pid for process in each.family()} for each in (first, second))
        assert "s3cret" not in str([process.cmdline() for process in first.family()])

        assert not client.progress(batch).ended
        server.kill_all()
        with pytest.raises(QueueError, match=r"cannot be reached at redis://127\.0\.0\.1:\d+/0\."):
            client.progress(batch)
        time.sleep(5)
        server.start()
        eventually(lambda: client.progress(batch).ended)
        assert_equals_direct_solve(client, batch, busy_batch())

        # Only the main lane proves this, so its Celery consumers have come back too.
        again = client.submit([generate(jobs=1500)])
        eventually(lambda: client.progress(again).proven)
    assert "s3cret" not in first.output + second.output


@pytest.mark.needs("openssl")
def test_tls_with_a_checked_certificate_and_messages_in_json(tmp_path):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "cert.pem", free_port()
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ["--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
    with RedisServer(tmp_path, *tls) as server:
        plain = redis.Redis.from_url(server.url.removesuffix("/0") + "/2")
        untrusting = f"rediss://:{RedisServer.QUOTED_PASSWORD}@127.0.0.1:{port}/2"
        with pytest.raises(QueueError, match="certificate is not trusted"):
            Client(untrusting).batches()
        client = Client(url := f"{untrusting}?ssl_ca_certs={certificate}")
        with worker(tmp_path / "a", url):
            batch = client.submit(busy_batch())
            message = json.loads(eventually(lambda: plain.lindex("dueline:tickets:main", 0)))
            assert message["content-type"] == "application/json"
            eventually(lambda: client.progress(batch).proven)


@pytest.mark.parametrize("password", ["wr0ng-s3cret", "s3cret/x", "s3cret#x", "123?s3cret"])
def test_a_wrong_or_malformed_password_is_never_printed(server, password):
    for run, command in ((run_dueline, "batches"), (run_process, "worker")):
        finished = run(command, DUELINE_REDIS_URL=f"redis://:{password}@127.0.0.1:{server.port}/0")
        assert finished.returncode == 1
        assert "DUELINE_REDIS_URL" in finished.stderr
        assert "s3cret" not in finished.stdout + finished.stderr


def test_a_submit_that_breaks_off_leaves_no_batch(server, monkeypatch):
    client, stage = Client(server.url), admission._stage

    def stage_then_lose_redis(*arguments):
        stage(*arguments)
        server.stop()

    monkeypatch.setattr(admission, "_stage", stage_then_lose_redis)
    with pytest.raises(QueueError, match="cannot be reached"):
        client.submit(busy_batch())
    server.start()
    assert client.batches() == []
    assert [server.redis.ttl(key) > 0 for key in server.redis.keys("dueline:*")] == [True, True]


@pytest.mark.parametrize("forbidden", [[], ["-info"], ["-config"]])
def test_a_redis_that_would_forget_a_batch_gets_none_unless_the_loss_is_accepted(
    server, forbidden, tmp_path, monkeypatch
):
    client, jobs, backup = Client(server.url), generate(jobs=5), tmp_path / "all.backup"
    old = client.submit([jobs])
    client.backup(backup)
    client.delete(old)
    server.redis.config_set("appendonly", "no", "appendfsync", "everysec")
    server.redis.execute_command("ACL", "SETUSER", "default", *forbidden)
    monkeypatch.setenv("DUELINE_ALLOW_DATA_LOSS", "0")
    for store in (lambda: client.submit([jobs]), lambda: client.keep(solve(jobs)), lambda: client.restore(backup)):
        with pytest.raises(QueueError, match=r"appendonly yes.*DUELINE_ALLOW_DATA_LOSS=1"):
            store()
    assert not server.redis.keys("dueline:batch*")
    monkeypatch.setenv("DUELINE_ALLOW_DATA_LOSS", "1")
    assert [client.submit([jobs])] == [progress.batch for progress in client.batches()]


def test_a_full_redis_refuses_new_batches_and_keeps_the_old(server):
    client = Client(server.url)
    old = client.submit([generate(jobs=10)])
    keys = set(server.redis.keys())
    server.redis.config_set("maxmemory", server.redis.info("memory")["used_memory"] + 1_000_000)
    with pytest.raises(QueueError, match="no memory left"):
        client.submit([generate(jobs=1000)] * 500)
    assert set(server.redis.keys()) == keys
    server.redis.config_set("maxmemory", 1)
    assert client.rows(old)[0].label.jobs == 10
    client.delete(old)
    assert client.batches() == []

    server.redis.config_set("maxmemory", "1gb", "maxmemory-policy", "allkeys-lru")
    with pytest.raises(QueueError, match="noeviction"):
        client.submit([generate(jobs=10)])


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs Linux to limit another process's file size")
def test_a_full_disk_refuses_new_batches_and_keeps_the_old(tmp_path):
    with RedisServer(tmp_path, ignored_signals="XFSZ") as server:
        client, process = Client(server.url), psutil.Process(server.process.pid)
        server.redis.config_set("appendfsync", "no")  # during an fsync Redis puts off writing, and so sees no fault yet
        old = client.submit([generate(jobs=10)])
        process.rlimit(resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
        with pytest.raises(QueueError, match="cannot write to its disk"):
            client.submit(busy_batch())
        assert [progress.batch for progress in client.batches()] == [old]
        assert client.rows(old)[0].label.jobs == 10
        process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
        eventually(lambda: client.submit([generate(jobs=10)]))


def test_a_worker_that_lost_its_lease_cannot_write_and_a_result_is_written_once(server, monkeypatch):
    client, connection = Client(server.url), Connection(server.url)
    batch = client.submit([generate(jobs=5)])
    monkeypatch.setenv("DUELINE_LEASE_SECONDS", "0.01")
    stale = claim(connection, "main")
    monkeypatch.delenv("DUELINE_LEASE_SECONDS")
    current = eventually(lambda: sweep(connection) or claim(connection, "main"))
    assert stale.report([Report.failure(0, "late")]) == LOST
    current.report([Report.failure(0, "first")])
    current.report([Report.failure(0, "second")])
    current.release(0)
    assert (client.rows(batch)[0].error, client.progress(batch).state) == ("first", "finished")
