"""Real processes, killed in the middle of a batch."""

import contextlib
import json
import signal
import time

import psutil

from solver import generate
from tests.support.batches import assert_equals_direct_solve, busy_batch, endless
from tests.support.stack import eventually, holders, is_alive


def under_way(up):
    eventually(lambda: len(up.solvers()) == 2)
    batch = up.client.submit(busy_batch())
    eventually(lambda: up.client.progress(batch).finished and holders(up, batch))
    assert not up.client.progress(batch).ended
    return batch


def assert_completes(up, batch):
    eventually(lambda: up.client.progress(batch).ended)
    assert_equals_direct_solve(up.client, batch, busy_batch())


def test_a_killed_pool_process(up):
    batch = under_way(up)
    for process in up.solvers():
        process.kill()
    assert_completes(up, batch)


def test_a_killed_worker_is_restarted_and_leaves_no_pool_behind(up):
    batch, pool = under_way(up), up.solvers()
    up.child("worker main").kill()
    assert_completes(up, batch)
    assert not any(map(is_alive, pool))
    eventually(lambda: len(up.solvers()) == 2)


def test_a_killed_server(up):
    batch, server = under_way(up), up.child("valkey")
    server.kill()
    eventually(lambda: not is_alive(server))
    assert_completes(up, batch)


def test_lost_messages(up):
    batch, worker = under_way(up), up.child("worker main")
    worker.suspend()
    eventually(lambda: up.redis.delete("dueline:tickets:main"))
    worker.resume()
    assert_completes(up, batch)


def test_kill_9_of_everything(up):
    batch = under_way(up)
    up.kill_all()
    up.start()
    assert_completes(up, batch)


def test_kill_9_of_up_alone_leaves_no_orphans(up):
    batch, family = under_way(up), up.family()
    up.stop(signal.SIGKILL)
    eventually(lambda: not any(map(is_alive, family)))
    up.start()
    assert_completes(up, batch)


def test_an_instance_that_keeps_killing_its_worker_fails_alone(up):
    # Sixty jobs look cheap, so it shares a chunk with its neighbours.
    neighbours = [generate(jobs=61, seed=seed) for seed in range(40)]
    poison = generate("lg", jobs=61, seed=1)
    eventually(lambda: len(up.solvers()) == 2)
    batch = up.client.submit([neighbours[0], poison, *neighbours[1:]], time_limit=None)
    killed, first_chunk = set(), None

    def kill_whoever_holds_it():
        nonlocal first_chunk
        for unit, pid in (holders(up, batch) | holders(up, batch, "express")).items():
            tasks = json.loads(up.redis.hget(f"dueline:batch:{batch}:units", unit) or "{}").get("tasks", [])
            if 1 in tasks and unit not in killed:
                first_chunk = first_chunk or tasks
                killed.add(unit)
                with contextlib.suppress(psutil.NoSuchProcess):
                    psutil.Process(pid).kill()
        return up.client.progress(batch).ended

    eventually(kill_whoever_holds_it)
    rows = up.client.rows(batch)
    assert len(first_chunk) > 1
    assert len(killed) == 3
    assert (rows[1].state, "3 tries" in rows[1].error) == ("failed", True)
    assert [row.state for row in rows if row.task != 1] == ["optimal"] * 40

    assert up.client.rerun(batch, 0.2) == 1
    eventually(lambda: up.client.progress(batch).ended)
    assert (up.client.rows(batch)[1].state, up.client.progress(batch).failed) == ("feasible", 0)


def test_a_long_solve_is_started_once_even_across_an_outage_longer_than_its_lease(up):
    eventually(lambda: len(up.solvers()) == 2)
    batch = up.client.submit([endless()], time_limit=None)
    first = eventually(lambda: holders(up, batch))
    server = up.child("valkey")
    server.suspend()
    time.sleep(5)
    server.resume()
    time.sleep(4.5)  # beyond both the lease and the grace after an outage
    assert holders(up, batch) == first


def test_a_stop_hands_work_back_and_a_cancel_survives_a_restart(up):
    eventually(lambda: len(up.solvers()) == 2)
    cancelled = up.client.submit([endless(seed) for seed in range(4)], time_limit=None)
    eventually(lambda: len(holders(up, cancelled)) == 2)
    up.client.cancel(cancelled)
    running = up.client.submit([endless()], time_limit=None)
    eventually(lambda: holders(up, running) and up.client.rows(running)[0].total)
    family = up.family()
    assert up.stop(signal.SIGINT) == 0
    assert not any(map(is_alive, family))

    up.start()
    [unit] = eventually(lambda: holders(up, running))
    assert json.loads(up.redis.hget(f"dueline:batch:{running}:units", unit))["tries"] == 0
    assert up.client.progress(cancelled).state == "cancelled"
    assert not holders(up, cancelled)
