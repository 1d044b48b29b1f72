"""The queue on real processes: throughput, fairness, and recovery."""

import contextlib
import multiprocessing
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import psutil

from benchmarks.measuring import short, table, timed
from solver import Instance, generate, solve, warm_up
from tests.support.batches import assert_equals_direct_solve, endless
from tests.support.stack import Up, eventually, holders


@contextlib.contextmanager
def running(workers: int = 2) -> Iterator[Up]:
    with tempfile.TemporaryDirectory() as folder, Up(Path(folder), workers) as up:
        yield up


def _total(instance: Instance) -> float:
    return solve(instance).total_tardiness


def _seconds_to_finish(up: Up, instances: list[Instance]) -> float:
    return timed(lambda: up.client.wait(up.client.submit(instances)))


def _first_schedule(up: Up, instance: Instance) -> float:
    began, batch = time.perf_counter(), up.client.submit([instance])
    eventually(lambda: up.client.rows(batch)[0].total is not None)
    return time.perf_counter() - began


def throughput() -> str:
    small = [generate(jobs=50, seed=seed) for seed in range(10_000)]
    heavy = [generate(jobs=100 + 50 * (seed % 11), seed=seed) for seed in range(2_200)]
    with running() as up:
        before, began = up.redis.info("memory")["used_memory"], time.perf_counter()
        batch = up.client.submit(small)
        eventually(lambda: up.client.progress(batch).finished)
        first = time.perf_counter() - began
        assert up.client.wait(batch).proven == len(small)
        whole, stored = time.perf_counter() - began, (up.redis.info("memory")["used_memory"] - before) / len(small)

        before = up.redis.info("memory")["used_memory"]
        up.client.wait(up.client.submit([generate(jobs=1000, seed=seed) for seed in range(500)], "pairwise"))
        stored_large = (up.redis.info("memory")["used_memory"] - before) / 500

        large = up.client.submit([generate(jobs=200)] * 10_000)
        eventually(lambda: up.client.progress(large).finished)
        behind_many = _first_schedule(up, generate(jobs=30))
        up.client.delete(large)
        proofs = up.client.submit([endless(1), endless(2)], time_limit=None)
        eventually(lambda: len(holders(up, proofs)) == 2)
        behind_proofs = _first_schedule(up, generate(jobs=2000))
        time.sleep(3)
        cancel = timed(lambda: (up.client.cancel(proofs), up.client.wait(proofs)))
        time.sleep(10)
        two = _seconds_to_finish(up, heavy)
    with multiprocessing.get_context("spawn").Pool(2, warm_up) as pool:
        pool.map(time.sleep, [2, 2], 1)
        plain = timed(lambda: pool.map(_total, heavy, 1))
    with running(workers=1) as up:
        one = _seconds_to_finish(up, heavy)
    rows = [
        ("10,000 instances of 50 jobs: first result", f"{short(first)} s"),
        ("… all results", f"{short(whole)} s"),
        ("2,200 instances of 100 to 600 jobs", f"{short(two)} s"),
        ("… in a plain pool of two processes", f"{short(plain)} s (the queue takes {two / plain:.2f}× that)"),
        ("… with one worker", f"{short(one)} s (two are {one / two:.2f}× as fast)"),
        ("A new batch's first schedule, behind 10,000 queued instances", f"{short(behind_many)} s"),
        ("… with every worker on a long proof", f"{short(behind_proofs)} s"),
        ("From a cancel until the workers are free", f"{short(cancel)} s"),
        ("Redis memory for an instance with one result: 50 jobs", f"{short(stored / 1000)} kB"),
        ("… 1,000 jobs", f"{short(stored_large / 1000)} kB"),
    ]
    return table(("What", "Measured"), rows)


def kills(up: Up) -> dict[str, Callable[[], object]]:
    def kill(find: Callable[[], list[psutil.Process | None]]) -> Callable[[], object]:
        return lambda: random.choice(eventually(lambda: [each for each in find() if each])).kill()

    return {
        "A pool process": kill(up.solvers),
        "The worker": kill(lambda: [up.child("worker main")]),
        "Redis": kill(lambda: [up.child("valkey")]),
        "All of `dueline up`, then a new `up`": lambda: (up.kill_all(), up.start()),
    }


def recovery() -> str:
    instances, rows = [generate(jobs=250, seed=seed) for seed in range(60)], []
    with running() as up:
        for name, fault in kills(up).items():
            eventually(lambda: len(up.solvers()) == 2)
            batch = up.client.submit(instances)
            eventually(lambda batch=batch: up.client.progress(batch).finished)
            rows.append((name, timed(fault) + timed(partial(eventually, partial(_has_ended, up, batch)))))
            assert_equals_direct_solve(up.client, batch, instances)
    return table(("Killed with SIGKILL", "Seconds until the batch is complete"), rows)


def _has_ended(up: Up, batch: str) -> bool:
    return bool(up.client.progress(batch).ended)
