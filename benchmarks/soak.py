"""Two hundred random faults, each in the middle of a batch."""

import contextlib
import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import psutil
import redis

from benchmarks.measuring import short, table
from benchmarks.queueing import kills
from solver import generate, generate_plant
from solver.model.problem import Problem
from tests.support.batches import assert_equals_direct_solve
from tests.support.stack import Program, Up, eventually, free_port
from worker import QueueError
from worker.address import socket_path

_FAULTS, _INSTANCES_EACH, _LEASE_SECONDS = 200, 100, 2


def _freeze(up: Up) -> None:
    frozen = random.sample(solvers := eventually(up.solvers), random.randint(1, len(solvers)))
    for step in (psutil.Process.suspend, psutil.Process.resume):
        for process in frozen:
            with contextlib.suppress(psutil.NoSuchProcess):
                step(process)
        time.sleep(1.5 * _LEASE_SECONDS * (step is psutil.Process.suspend))


def _tear(up: Up) -> None:
    """Loses some of what was written after the last batch was accepted, which was synced."""

    def log() -> Path:
        return max((up.data_dir / "appendonlydir").glob("*.incr.aof"), key=lambda file: file.stat().st_mtime)

    file = log()
    synced = file.stat().st_size
    time.sleep(0.5)
    up.kill_all()
    data = log().read_bytes()
    end = random.randint(synced if log() == file else 0, len(data))
    log().write_bytes(data[:end] + bytes(random.choice([0, 4096])))
    up.start()


def _fail_over(up: Up) -> None:
    """To a standby and back. The old primary keeps its connections, and the address leads to the new one."""
    address, ports = socket_path(up.data_dir), (free_port(), free_port())
    sockets = address.with_name("first.sock"), address.with_name("second.sock")
    binary = eventually(lambda: up.child("valkey")).exe()
    settings = [
        "--bind",
        "127.0.0.1",
        "--port",
        ports[1],
        "--unixsocket",
        sockets[1],
        "--save",
        "",
        "--dir",
        up.log.parent,
    ]
    up.redis.config_set("bind", "127.0.0.1", "port", ports[0])
    servers = [redis.Redis(port=port, host="127.0.0.1", decode_responses=True) for port in ports]
    with Program([binary, *settings], up.log.with_name("standby.log")):
        eventually(servers[1].ping)
        for server in servers:
            server.config_set("repl-diskless-sync-delay", 0)
        servers[1].replicaof("127.0.0.1", ports[0])
        for old, new in ((0, 1), (1, 0)):
            eventually(lambda new=new: servers[new].info("replication")["master_link_status"] == "up")
            servers[new].replicaof("no", "one")
            servers[old].replicaof("127.0.0.1", ports[new])
            address.rename(sockets[old])
            sockets[new].rename(address)
            time.sleep(1)
    up.redis.connection_pool.disconnect()
    up.redis.config_set("port", 0)


def _fill_memory(up: Up) -> None:
    usual = up.redis.config_get("maxmemory")["maxmemory"]
    up.redis.config_set("maxmemory", up.redis.info("memory")["used_memory"] // 2)
    with contextlib.suppress(QueueError):
        up.client.submit([generate(jobs=5)])
        raise AssertionError("a full Redis accepted a batch")
    time.sleep(1.5)
    up.redis.config_set("maxmemory", usual)


def soak() -> str:
    random.seed(1)
    with tempfile.TemporaryDirectory() as folder, Up(Path(folder), DUELINE_LEASE_SECONDS=str(_LEASE_SECONDS)) as up:
        faults: dict[str, Callable[[], object]] = {
            f"Killed: {name[0].lower()}{name[1:]}": kill for name, kill in kills(up).items()
        }
        faults |= {
            "Workers frozen past their lease": partial(_freeze, up),
            "A power cut that tears the file": partial(_tear, up),
            "A failover, and one back": partial(_fail_over, up),
            "Redis's memory full": partial(_fill_memory, up),
        }
        accepted: dict[str, list[Problem]] = {}
        began, counts, in_time = time.perf_counter(), Counter[str](), 0
        for step in range(_FAULTS):
            seeds = range(step * _INSTANCES_EACH, (step + 1) * _INSTANCES_EACH)
            instances: list[Problem] = [generate(jobs=60 + seed % 80, seed=seed) for seed in seeds]
            instances[::20] = [
                generate_plant(jobs=4, machines=3, steps=2, families=2, shifts=True, tardiness_factor=0.9, seed=seed)
                for seed in seeds[::20]
            ]
            batch = eventually(partial(up.client.submit, instances))
            accepted[batch] = instances
            in_time += not eventually(lambda batch=batch: (now := up.client.progress(batch)).finished and now).ended
            counts[name := random.choice(list(faults))] += 1
            faults[name]()
        eventually(lambda: all(up.client.progress(batch).ended for batch in accepted))
        seconds = time.perf_counter() - began
        assert {progress.batch for progress in up.client.batches(most=1000)} == set(accepted)
        for batch, instances in accepted.items():
            assert_equals_direct_solve(up.client, batch, instances)
            assert up.redis.hlen(f"dueline:batch:{batch}:schedules") == len(instances)
    return table(("Fault", "Times"), [(name, counts[name]) for name in faults]) + (
        f"\n\n{in_time} of the {_FAULTS} struck a running batch. All {_FAULTS * _INSTANCES_EACH:,} instances "
        "had exactly "
        f"one result,\nequal to a direct solve, after {short(seconds)} s."
    )
