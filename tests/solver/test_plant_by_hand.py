"""Changes to a plan by hand."""

import random
from datetime import timedelta

import numpy as np
import pytest

from solver import Entry, InputError, Job, Machine, Operation, Plant, generate_plant, solve
from solver.planning import by_hand
from solver.planning.again import advanced
from solver.planning.comparison import compared
from solver.planning.events import with_event
from solver.planning.following import following
from solver.planning.revision import in_use
from tests.support.plant_checker import Floor
from tests.support.random_plants import FEATURES, MONDAY, plant_of, random_facts


@pytest.fixture
def plan():
    route = [Operation("Saw", 1), Operation({"Mill": 4, "Old mill": 20})]
    return solve(Plant([Job(name, route, due) for name, due in (("A", 5), ("B", 9), ("C", 13))]))


def starts(plan):
    return plan.timeline.start.tolist()


def test_another_machine_shows_its_effect_on_each_order_and_holds_in_a_search(plan):
    assert by_hand.machines_for(plan, 3) == ["Mill", "Old mill"]
    changed = by_hand.moved(plan, 3, "Old mill")
    effects = compared(plan.instance, plan, changed).moved
    assert [(each.job, each.finish, each.late) for each in effects] == [("C", 9, 0), ("B", 22, 13)]
    assert (changed.status, solve(in_use(changed)).machine_of(3)) == ("feasible", "Old mill")
    assert by_hand.machines_for(changed, 3) == ["Mill", "Old mill"]
    assert solve(in_use(by_hand.unlocked(changed, 3))).objective == 0


def test_idle_time_after_a_breakdown_is_filled_on_request():
    jobs = [Job("A", [Operation("Saw", 1), Operation("Mill", 4)], 40), Job("B", [Operation("Mill", 3, release=2)], 40)]
    after = solve(with_event(in_use(solve(Plant(jobs))), Entry("breakdown", "Saw", 0, 9)))
    filled = by_hand.with_gaps_filled(after)
    assert (starts(after), starts(filled), filled.status) == ([9, 10, 14], [9, 10, 2], "optimal")
    with pytest.raises(InputError, match="No step fits"):
        by_hand.with_gaps_filled(filled)


def test_an_earlier_time_brings_the_steps_before_it_forward(plan):
    assert starts(by_hand.moved(plan, 5, start=1)) == [1, 5, 2, 9, 0, 1]
    assert by_hand.moved(plan, 5, start=0).missed_locks == {"C/2": 1}


def test_a_later_time_lets_the_others_pass(plan):
    assert starts(by_hand.moved(plan, 0, start=10)) == [10, 11, 0, 1, 1, 5]


def test_a_step_that_would_run_across_the_new_time_gives_way(plan):
    assert starts(by_hand.moved(plan, 5, start=7))[1::2] == [1, 11, 7]


def test_the_rest_of_an_order_follows_a_step_that_is_put_next(plan):
    assert by_hand.put_next(plan, 4).sequence == ["C", "A", "B"]


def test_a_new_export_keeps_the_locks_and_firm_dates_that_were_set_by_hand(plan):
    changed = by_hand.made_firm(by_hand.moved(plan, 3, start=20), 2, 9)
    plant = following(changed, plan.instance.replace(start=0.5))
    assert (plant.operations[3].locked, plant.jobs[2].due, plant.jobs[2].firm) == (20, 9, True)
    longer = [job._replace(operations=[job.operations[0], Operation("Mill", 6)]) for job in plan.instance.jobs]
    clashing = following(by_hand.moved(changed, 1, start=24), plan.instance.replace(jobs=longer))
    assert "locks do not fit" in clashing.notes[0]


def test_put_next_goes_after_the_running_step(plan):
    plan = solve(advanced(plan, 1.5))
    changed = by_hand.put_next(plan, plan.instance.step_names.index("C/2"))
    assert changed.sequence == solve(in_use(changed)).sequence == ["A", "C", "B"]
    with pytest.raises(InputError, match="'A/2' is running"):
        by_hand.moved(plan, 0, "Old mill")


def test_locking_moves_nothing_and_a_firm_date_goes_first(plan):
    locked = by_hand.locked(plan, 3)
    assert (starts(locked), locked.instance.operations[3].locked) == (starts(plan), 5)
    firm = by_hand.made_firm(plan, 2, 5)
    assert (firm.missed_firm_dates, solve(in_use(firm)).sequence[0]) == ({"C": 8}, "C")


def test_in_a_large_plant_a_small_change_stays_small():
    plan = solve(generate_plant(jobs=300, machines=20, group_size=2, shifts=True), "edd")
    step = plan.steps[len(plan.steps) // 2]
    changed = by_hand.put_next(plan, step)
    assert changed.objective < 1.3 * plan.objective
    on_its_machine = changed.timeline.machine == changed.timeline.machine[step]
    assert set(np.flatnonzero(on_its_machine & (changed.timeline.start <= changed.timeline.start[step]))) <= set(
        changed.instance.routes.first
    )


def test_other_steps_pass_those_that_an_order_holds_up_which_is_put_first():
    jobs = [Job("Long", [Operation("Saw", 9), Operation("Mill", 1)], 99), Job("Cut", [Operation("Saw", 1)], 1)]
    jobs += [Job(f"J{number}", [Operation("Mill", 3)], 3 * number) for number in (1, 2, 3)]
    changed = by_hand.put_first(solve(Plant(jobs)), 0)
    assert (changed.timeline.done[0], changed.objective) == (10, 9)
    assert solve(advanced(changed, 0)).timeline.done[0] == 10


def test_a_move_takes_an_operator_who_is_there_at_that_time():
    crew = [Machine("Ann", hours="06:00-14:00"), Machine("Bob", hours="14:00-22:00")]
    plan = solve(
        Plant([Job("A", [Operation("Saw", 1, needs="Ann|Bob")], MONDAY)], crew, start=MONDAY, unit="hours"), "edd"
    )
    changed = by_hand.moved(plan, 0, start=MONDAY + timedelta(hours=15))
    assert (plan.uses_of(0), changed.uses_of(0), changed.missed_locks) == (["Ann"], ["Bob"], {})


def test_what_cannot_be_is_refused_by_name(plan):
    with pytest.raises(InputError, match="'Saw', on which it cannot run"):
        by_hand.moved(plan, 1, "Saw")
    with pytest.raises(InputError, match="'A/2' and 'B/2' clash"):
        by_hand.moved(by_hand.locked(plan, 1), 3, start=2)


def test_any_series_of_changes_gives_a_plan_that_can_be_run():
    changed = 0
    for seed in range(40):
        facts, source = random_facts(seed, 14, features=FEATURES), random.Random(seed)
        plan = solve(plant_of(facts), "edd")
        facts["first"] = []
        for step in (step for job in facts["jobs"].values() for step in job["steps"]):
            step.pop("lock", None)
        for _ in range(4):
            step, hour = source.randrange(plan.instance.size), source.randrange(30)
            machine = source.choice(by_hand.machines_for(plan, step) or [None])
            start = MONDAY + timedelta(hours=hour) if facts["is_dated"] else hour
            change, *given = source.choice(
                [
                    (by_hand.moved, machine),
                    (by_hand.moved, machine, start),
                    (by_hand.put_next,),
                    (by_hand.locked,),
                    (by_hand.unlocked,),
                ]
            )
            try:
                plan = change(plan, step, *given)
            except InputError as error:
                if not any(words in str(error) for words in ("clash", "waits for no machine", "can never run")):
                    raise
                continue
            changed += 1
            assert not given or plan.machine_of(step) == machine, seed
            rows = plan.operations
            for row in rows if facts["is_dated"] else ():
                row.update({edge: (row[edge] - MONDAY) // timedelta(hours=1) for edge in ("start", "finish")})
            assert Floor(facts).check(rows)[0] == plan.objective, seed
    assert changed > 120
