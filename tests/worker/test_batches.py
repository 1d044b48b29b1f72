"""The life of a batch on real workers."""

from dataclasses import replace

import pytest

from solver import Entry, InputError, generate, generate_plant, plan_again, solve
from solver.examples.samples import second_worked_example, workshop_week
from solver.methods import METHODS
from tests.support.batches import assert_equals_direct_solve, endless
from tests.support.stack import eventually, holders
from worker import QueueError
from worker.store.chunks import plan_chunks
from worker.store.records import Label, Settings


def test_every_method_gives_what_a_direct_solve_gives(up):
    instances = [workshop_week(), second_worked_example(), generate(jobs=150), generate("lg", jobs=13)]
    batch = up.client.submit(instances, list(METHODS), refusals=["bad.csv: no"])
    up.client.wait(batch)
    assert_equals_direct_solve(up.client, batch, instances, METHODS)
    stored = next(up.client.results(batch))
    assert stored.to_frame().equals(replace(stored, instance=instances[0]).to_frame())
    assert up.client.refusals(batch) == ["bad.csv: no"]
    assert [row.task for row in up.client.rows(batch, 5, 9)] == [5, 6, 7, 8]


def test_a_long_solve_publishes_as_it_goes_and_a_cancel_keeps_that(up):
    batch = up.client.submit([generate(jobs=9000, seed=seed) for seed in range(30)], time_limit=None)
    first = eventually(lambda: up.client.details(batch, 0)[0].result)
    later = eventually(lambda: (now := up.client.details(batch, 0)[0]).result.gap < min(first.gap, 1e-3) and now)
    assert later.row.state == "solving"
    assert "Not finished" in later.result.notes[-1]
    assert len(later.history) > 2

    up.client.cancel(batch)
    assert up.client.wait(batch).state == "cancelled"
    assert not holders(up, batch)
    kept, *_, last = up.client.results(batch)
    assert kept.total_tardiness <= later.result.total_tardiness
    assert (kept.cut_short, last.status) == ("cancelled", "cancelled")


def test_running_again_proves_what_was_cut_short_and_leaves_the_rest(up):
    instances = [generate(jobs=700), generate(jobs=10)]
    batch = up.client.submit(instances, ["exact", "edd"], time_limit=0.02)
    assert up.client.wait(batch).could_improve
    assert up.client.rerun(batch, 300) == 1
    assert not up.client.wait(batch).could_improve
    assert_equals_direct_solve(up.client, batch, instances, ["exact", "edd"])
    assert up.client.rerun(batch, 300) == 0


def test_running_again_with_less_time_loses_nothing(up):
    batch = up.client.submit([generate(jobs=5000)], time_limit=1.5)
    up.client.wait(batch)
    [before] = up.client.results(batch)
    up.client.rerun(batch, 0.001)
    up.client.wait(batch)
    [after] = up.client.results(batch)
    assert (after.total_tardiness, after.lower_bound) == (before.total_tardiness, before.lower_bound)


@pytest.mark.parametrize("kind", ["firm", "rush"])
def test_an_earlier_plan_with_less_tardiness_does_not_undo_a_firm_date_or_a_rush(up, kind):
    careless = solve(generate_plant(jobs=40, machines=5, tardiness_factor=0.8), "fast", threads=1)
    last = careless.schedule()[-1]
    plant = plan_again(careless, add=[Entry(kind, last.job, end=last.finish // 2)])
    assert (careless.instance.names, careless.instance.size) == (plant.names, plant.size)
    earlier = replace(careless, instance=plant, bound_ticks=0, has_least_delays=False, cut_short="time limit")
    up.client.rerun(batch := up.client.keep(earlier), 2)
    up.client.wait(batch)
    [plan] = up.client.results(batch)
    assert next(slot.finish for slot in plan.schedule() if slot.job == last.job) <= last.finish // 2


def test_deleting_a_running_batch_frees_its_workers_and_every_key(up):
    batch = up.client.submit([endless(seed) for seed in range(3)], time_limit=None)
    eventually(lambda: len(holders(up, batch)) == 2)
    with pytest.raises(QueueError, match="running"):
        up.client.rerun(batch, 1)
    up.client.delete(batch)
    following = up.client.submit([endless(), endless(2)], time_limit=None)
    eventually(lambda: len(holders(up, following)) == 2)
    assert not up.redis.keys(f"*{batch}*")
    with pytest.raises(QueueError, match="no batch"):
        up.client.progress(batch)


def test_a_small_batch_overtakes_a_large_one(up):
    large = up.client.submit([generate(jobs=200)] * 10_000)
    eventually(lambda: up.client.progress(large).finished)
    small = up.client.submit([generate(jobs=600)])
    assert up.client.wait(small).proven == 1
    assert up.client.progress(large).finished < 1_000


def test_with_every_worker_on_a_long_proof_a_new_batch_still_gets_schedules(up):
    long = up.client.submit([endless(1), endless(2)], time_limit=None)
    proving = eventually(lambda: len(busy := holders(up, long)) == 2 and busy)
    batch = up.client.submit([endless(3), workshop_week()], time_limit=None)
    eventually(lambda: [row.state for row in up.client.rows(batch)] == ["solving", "optimal"])
    assert holders(up, long) == proving


def test_a_slow_instance_does_not_hold_up_its_chunk(up):
    batch = up.client.submit([generate("lg", jobs=61), *[generate(jobs=61)] * 40], time_limit=None)
    eventually(lambda: up.client.progress(batch).proven == 40)
    assert up.client.rows(batch)[0].state == "solving"


def test_reading_progress_or_a_page_asks_no_more_of_a_large_batch(up):
    def commands_for(batch):
        with up.redis.monitor() as monitor:
            up.client.rows(batch, 10, 20)
            up.redis.echo("end")
            commands = iter(lambda: monitor.next_command()["command"], "ECHO end")
            return [command.replace(batch, "") for command in commands if batch in command]

    small, large = (up.client.submit([generate(jobs=3)] * count, "edd") for count in (20, 3000))
    up.client.wait(small), up.client.wait(large)
    assert commands_for(small) == commands_for(large)
    assert "HMGET dueline:batch::summaries 10 11 12 13 14 15 16 17 18 19" in commands_for(large)


def test_a_damaged_instance_fails_with_a_reason_and_alone(up):
    worker = up.child("worker main")
    blockers = up.client.submit([endless(1), endless(2)], time_limit=None)
    eventually(lambda: len(holders(up, blockers)) == 2)
    express = up.child("worker express")
    express.suspend()
    batch = up.client.submit([generate(jobs=5)] * 2)
    up.redis.hset(f"dueline:batch:{batch}:instances", 0, "{}")
    express.resume()
    up.client.cancel(blockers)
    up.client.wait(batch)
    failed, solved = up.client.results(batch)
    assert (failed.status, "KeyError" in failed.reason, solved.status) == ("failed", True, "optimal")
    assert up.child("worker main") == worker


def test_bad_requests_are_refused(up):
    for arguments in [([],), ([endless()], "best"), ([endless()], []), ([endless()], "exact", 0)]:
        with pytest.raises(InputError):
            up.client.submit(*arguments)
    assert up.client.batches() == []


def test_small_instances_share_a_chunk_and_large_ones_go_alone():
    sizes = [50] * 2000 + [2000] + [50] * 2000
    chunks = plan_chunks(
        Settings("", len(sizes), ("exact",), 60, 2048), enumerate(Label("", size, None, 0, 0) for size in sizes)
    )
    assert sorted(task for chunk in chunks for task in chunk) == list(range(4001))
    assert [2000] in chunks
    assert 8 <= len(chunks) <= 30


def test_a_passing_batch_is_in_no_list_and_goes_by_itself(up):
    batch = up.client.submit([generate(jobs=5)], lifetime=2)
    assert (up.client.wait(batch).proven, up.client.batches(), up.client.batch_count()) == (1, [], 0)
    eventually(lambda: not up.redis.keys(f"dueline:batch:{batch}:*"))


def test_a_plan_is_kept_as_it_is_without_a_search(up):
    plan = solve(generate(jobs=12), "edd")
    batch = up.client.keep(plan, attached={"origin": "by hand"})
    progress = up.client.progress(batch)
    assert (progress.state, progress.finished, progress.proven) == ("finished", 1, 0)
    assert [each.order for each in up.client.results(batch)] == [plan.order]
    assert up.client.attached(batch, "origin") == "by hand"
