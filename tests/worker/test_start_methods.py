"""The pool spawns on macOS. On Linux it forks, which `test_faults.py` covers."""

import json
import signal

from solver import generate
from tests.support.batches import endless
from tests.support.stack import Up, customised, eventually, holders, is_alive

# Also without Linux's signal to orphans.
LIKE_A_MAC = """
import billiard.context, celery.platforms, dueline.supervisor
billiard.context._default_context._default_context = billiard.get_context("spawn")
celery.platforms.set_pdeathsig = dueline.supervisor._die_with_parent = lambda _: None
"""


def test_a_spawned_pool_solves_hands_back_its_work_and_leaves_no_orphans(tmp_path):
    with Up(tmp_path, workers=1, **customised(tmp_path, LIKE_A_MAC)) as up:
        assert "spawn_main" in " ".join(up.solvers()[0].cmdline())
        batch = up.client.submit([generate(jobs=1500)])  # too long for the express lane
        eventually(lambda: up.client.progress(batch).proven)

        long = up.client.submit([endless()], time_limit=None)
        eventually(lambda: holders(up, long) and up.client.rows(long)[0].total)
        family, before = up.family(), [result.to_dict() for result in up.client.results(batch)]
        assert up.stop(signal.SIGTERM) == 0
        assert not any(map(is_alive, family))
        up.start()
        assert [result.to_dict() for result in up.client.results(batch)] == before
        [unit] = eventually(lambda: holders(up, long))
        assert json.loads(up.redis.hget(f"dueline:batch:{long}:units", unit))["tries"] == 0

        family, server = up.family(), up.child("valkey")
        up.stop(signal.SIGKILL)
        eventually(lambda: not any(is_alive(process) for process in family if process != server))
        up.start()
        assert not is_alive(server)
