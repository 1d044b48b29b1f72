"""What a power cut can leave in the data folder."""

import os
import re

import pytest

from dueline import children
from dueline.append_only import mend
from solver import DuelineError, generate
from tests.support.batches import assert_equals_direct_solve
from tests.support.stack import NO_PAGES, Program, Up, compose_config, customised, eventually, free_port, run_process
from worker import Client

INSTANCES = [generate(jobs=20, seed=seed) for seed in range(5)]


def log_of(up):
    return max((up.data_dir / "appendonlydir").glob("*.incr.aof"))


def test_up_mends_a_tail_and_leaves_the_middle_to_the_user(tmp_path):
    with Up(tmp_path, workers=1, **customised(tmp_path, NO_PAGES)) as up:
        for damage in (lambda data: data[:-300] + bytes(4096), lambda data: data[: data.rindex(b"*1\r\n$4\r\n")]):
            batch = up.client.submit(INSTANCES)
            up.client.wait(batch)
            up.kill_all()
            log_of(up).write_bytes(damaged := damage(log_of(up).read_bytes()))
            up.start()
            assert "Dropped the last" in up.output
            assert max((up.data_dir / "damaged").glob("*/*")).read_bytes() == damaged
            up.client.wait(batch)
            assert_equals_direct_solve(up.client, batch, INSTANCES)

        lost = up.client.submit(INSTANCES, title="x" * 500)
        up.stop()
        log_of(up).write_bytes(damaged := log_of(up).read_bytes().replace(b"x" * 100, bytes(100), 1))
        refused = run_process("up", "--data-dir", up.data_dir, "--port", free_port())
        assert (refused.returncode, "--salvage" in refused.stderr, log_of(up).read_bytes()) == (1, True, damaged)
        up.command.append("--salvage")
        up.start()
        assert lost not in [each.batch for each in up.client.batches()]
        assert_equals_direct_solve(up.client, batch, INSTANCES)


def test_a_missing_manifest_stops_up_until_it_is_salvaged(tmp_path):
    with Up(tmp_path, workers=0, **customised(tmp_path, NO_PAGES)) as up:
        batch = up.client.submit(INSTANCES)
        up.stop()
        (manifest := up.data_dir / "appendonlydir" / "appendonly.aof.manifest").unlink()
        refused = run_process("up", "--data-dir", up.data_dir, "--port", free_port())
        assert (refused.returncode, "--salvage" in refused.stderr, manifest.exists()) == (1, True, False)
        up.command.append("--salvage")
        up.start()
        assert up.client.progress(batch).total == len(INSTANCES)


def synced_bytes(trace):
    """Of the log, by the server's own system calls."""
    written = synced = 0
    for call, count in re.findall(r"(?m)^(write|f(?:data)?sync)\(\d+<[^>]*incr\.aof>.*= (\d+)$", trace):
        written, synced = (written + int(count), synced) if call == "write" else (written, written)
    return synced


@pytest.mark.needs("strace", "redis-server")
@pytest.mark.parametrize("kind", ["embedded", "compose"])
def test_an_accepted_batch_survives_a_cut_at_the_last_synced_byte(tmp_path, kind):
    port = free_port()
    server = children.server(tmp_path, tmp_path / "s", salvage=False).command if kind == "embedded" else None
    server = [*(server or compose_config()["redis"]["command"]), "--bind", "127.0.0.1", "--port", port]
    server += ["--unixsocket", "s"]
    client, trace = Client(f"redis://127.0.0.1:{port}/0"), tmp_path / "trace"
    with Program(
        ["strace", "-y", "-o", trace, "-e", "write,fsync,fdatasync", *server], tmp_path / "log", tmp_path
    ) as traced:
        eventually(lambda: client.batches() == [])
        batches = [client.submit(INSTANCES) for _ in range(3)]
        traced.family()[1].kill()
        traced.process.wait()
    os.truncate(max(tmp_path.glob("appendonlydir/*.incr.aof")), synced_bytes(trace.read_text()))
    with Program(server, tmp_path / "log", tmp_path):
        eventually(lambda: client.batches() is not None)
        assert [each.batch for each in client.batches()] == batches[::-1]


def command(*words):
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%s\r\n" % (len(word), word) for word in words)


def test_every_tear_is_cut_at_a_whole_change(tmp_path):
    (folder := tmp_path / "appendonlydir").mkdir()
    (folder / "appendonly.aof.manifest").write_text("file a.incr.aof seq 1 type i\n")
    first, second = command(b"SET", b"a", b"1"), command(b"MULTI") + command(b"SET", b"b", b"2" * 40) + command(b"EXEC")
    for length in range(1, len(second)):
        for zeros in (0, 2, 600):
            (folder / "a.incr.aof").write_bytes(first + second[:length] + bytes(zeros))
            assert mend(tmp_path, True, salvage=False)
            assert (folder / "a.incr.aof").read_bytes() == first
    (folder / "a.incr.aof").write_bytes(first + b"junk" + second)
    with pytest.raises(DuelineError, match=f"damaged at byte {len(first)}"):
        mend(tmp_path, True, salvage=False)
