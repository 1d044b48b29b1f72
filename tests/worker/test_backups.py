"""From the embedded server to another Redis, while both run."""

import random

import pytest

from solver import generate, generate_plant
from solver.examples.samples import workshop_week
from solver.exports import EXPORT_FORMATS, export
from tests.support.batches import assert_equals_direct_solve, busy_batch, endless
from tests.support.stack import RedisServer, eventually, run_dueline, worker
from worker import Client, QueueError

pytestmark = pytest.mark.needs("redis-server")

PLANT = generate_plant(jobs=3, machines=2, steps=2, tardiness_factor=0.9, families=2, shifts=True)


def exports(client, batch):
    return [export(list(client.results(batch)), kind) for kind in EXPORT_FORMATS if kind != "xlsx"]  # xlsx holds a date


def test_a_backup_of_a_running_stack_gives_the_same_exports_elsewhere(up, tmp_path):
    done = up.client.submit([workshop_week(), generate(jobs=200), PLANT], ["exact", "edd"], refusals=["bad.csv: no"])
    up.client.wait(done)
    cancelled = up.client.submit([endless(seed) for seed in range(9)], time_limit=None)
    eventually(lambda: up.client.rows(cancelled)[0].total)
    up.client.cancel(cancelled)
    up.client.wait(cancelled)
    up.client.choices.save("Weekly", ["Job"], {"hours": "8-16"})
    running = up.client.submit(busy_batch())
    eventually(lambda: up.client.progress(running).finished)
    assert up.client.backup(file := tmp_path / "all.backup") == 3

    with RedisServer(tmp_path) as server:
        other = Client(server.url)
        assert run_dueline("restore", file, DUELINE_REDIS_URL=server.url).stdout == "Restored 3 batches.\n"
        assert [each.batch for each in other.batches()] == [running, cancelled, done]
        for batch in (done, cancelled):
            assert exports(other, batch) == exports(up.client, batch)
            assert vars(other.progress(batch)) | {"revision": 0} == vars(up.client.progress(batch)) | {"revision": 0}
        assert (other.refusals(done), other.choices.all()) == (["bad.csv: no"], up.client.choices.all())
        assert 0 < other.progress(running).finished < 120
        with worker(tmp_path / "a", server.url):
            other.wait(running)
        assert_equals_direct_solve(other, running, busy_batch())

        other.delete(done)
        assert other.restore(file) == ([done], [cancelled, running])
        assert other.progress(running).ended
        assert "Wrote 3 batches" in run_dueline("backup", file, DUELINE_REDIS_URL=server.url).stdout


def test_a_damaged_backup_changes_nothing_and_no_other_file_is_overwritten(up, tmp_path):
    batches = [up.client.submit([generate(jobs=30, seed=seed)]) for seed in range(2)]
    expected = [up.client.wait(batch) and exports(up.client, batch) for batch in batches]
    up.client.backup(file := tmp_path / "all.backup")
    whole, source, refused = file.read_bytes(), random.Random(1), 0
    for place in [*source.sample(range(len(whole)), 80), None]:
        for each in up.client.batches():
            up.client.delete(each.batch)
        file.write_bytes(
            whole[:-30] if place is None else whole[:place] + bytes([whole[place] ^ 85]) + whole[place + 1 :]
        )
        try:
            up.client.restore(file)
        except QueueError:
            refused += 1
            assert not up.redis.keys("dueline:batch*")
        else:  # the byte was a date in the archive, or the like
            assert [exports(up.client, batch) for batch in batches] == expected
    assert refused > 50

    (notes := tmp_path / "notes.txt").write_text("mine")
    for command in ("backup", "restore"):
        assert run_dueline(command, notes, "--data-dir", up.data_dir).returncode == 1
    assert notes.read_text() == "mine"
