"""Planning again, trials and promises for a plant, held to the independent checker."""

import contextlib
import random
from datetime import datetime, timedelta

import pytest

from solver import InputError, Job, Machine, Operation, Plant, solve
from solver.planning.plants import trials
from solver.planning.plants.again import advanced, following
from solver.planning.plants.promise import Enquiry, added_tardiness
from solver.planning.plants.revision import in_use
from tests.support.random_plants import MONDAY, checked, plant_of, random_facts

SHIFT = {"start": datetime(2027, 3, 8, 8), "hours": "08:00-16:00", "days": "mon-fri"}


def as_it_stands(plant):
    return solve(plant, cancel=lambda: True)


def test_the_plan_in_use_is_the_same_plan_for_the_same_problem():
    for seed in range(60):
        plan = solve(plant_of(facts := random_facts(seed, 20)), "spt")
        assert checked(facts, as_it_stands(in_use(plan)).to_dict())[0] == plan.objective, seed


def test_a_day_that_went_to_plan_leaves_the_rest_of_the_plan():
    compared = 0
    for seed in range(150):
        facts = random_facts(seed, 20)
        plan, now = solve(plant_of(facts), "edd"), random.Random(seed).randint(1, 30)
        now = MONDAY + timedelta(hours=now) if facts["is_dated"] else now
        if not plan.instance.routes.has_changeovers:  # one that was under way is planned anew
            with contextlib.suppress(InputError):
                left = {slot.job: slot.finish for slot in as_it_stands(advanced(plan, now)).schedule()}
                assert left == {slot.job: slot.finish for slot in plan.schedule() if slot.job in left}, seed
                assert all(slot.finish <= now for slot in plan.schedule() if slot.duration and slot.job not in left), (
                    seed
                )
                compared += 1
    assert compared > 50


def test_a_new_export_keeps_running_steps_in_place_and_the_machines_set_up():
    def job(name, due, *steps):
        return Job(name, [Operation(machine, hours, family=name, setup=1) for machine, hours in steps], due)

    machines = [Machine("Saw", count=2), Machine("Mill")]
    plan = solve(Plant([job("A", 9, ("Saw", 1), ("Mill", 6)), job("B", 9, ("Saw", 5))], machines))
    fresh = Plant([job("Rush", 0, ("Mill", 1)), job("B", 99, ("Saw", 3)), job("A", 99, ("Mill", 5))], machines, start=3)
    rows = {row["job"]: (row["machine"], row["start"]) for row in solve(following(plan, fresh)).operations}
    saw = next(row["machine"] for row in plan.operations if row["job"] == "B")
    assert rows == {"A": ("Mill", 3), "B": (saw, 3), "Rush": ("Mill", 9)}


def test_a_step_is_not_running_if_the_new_export_still_has_the_one_before_it():
    plant = Plant([Job("A", [Operation("Saw", 1), Operation("Mill", 6)], 9)])
    assert not following(solve(plant), plant.replace(start=3)).routes.first


@pytest.mark.parametrize(("unit", "length", "saving"), [("hours", 20, 8), ("days", 2.5, 1)])
def test_overtime_is_judged_by_the_unchanged_plants_clock(unit, length, saving):
    plan = solve(Plant([Job("A", [Operation("Saw", length)], datetime(2027, 3, 8, 12))], unit=unit, **SHIFT))
    after = solve(trials.overtime(in_use(plan), "Saw", 6).plant)
    assert after.schedule()[0].finish == datetime(2027, 3, 9, 14)
    assert trials.compared(plan.instance, plan, after).saving == saving * 0.75


def test_overtime_does_not_hurry_outside_work():
    plan = solve(Plant([Job("A", [Operation(None, wait=16), Operation("Saw", 1)], MONDAY)], unit="hours", **SHIFT))
    assert trials.compared(plan.instance, plan, solve(trials.overtime(in_use(plan), "Saw", 2).plant)).saving == 0


def test_trials_show_who_gains_and_who_loses():
    jobs = [
        Job(name, [Operation("Saw", 1), Operation("Mill", 4)], due) for name, due in (("A", 5), ("B", 6), ("C", 20))
    ]
    plan = solve(Plant(jobs))
    plant = in_use(plan)

    def effects(trial):
        return [
            (each.job, each.late - each.late_before)
            for each in trials.compared(plant, plan, solve(trial.plant)).effects
        ]

    assert trials.promising(plan, plant)[0].title == "A further machine like Mill"
    assert effects(trials.further_machine(plant, "Mill")) == [("B", -3)]
    assert effects(trials.breakdown(plant, "Mill", 0, 3)) == [("A", 2), ("B", 2)]
    assert sum(change for _, change in effects(trials.rush(plant, "C"))) == 8
    with pytest.raises(InputError, match="further machine"):
        trials.overtime(plant, "Mill", 2)


def test_a_promise_delays_nobody_and_each_sooner_one_says_whom():
    inserted = sooner = 0
    for seed in range(80):
        facts = random_facts(seed, 14)
        plan = solve(plant_of(facts), "edd")
        model = list(facts["jobs"].values())[-1]
        facts["jobs"]["New"] = {"due": None, "weight": 1, "after": [], "steps": [dict(step) for step in model["steps"]]}
        enquiry = Enquiry(plan, plant_of(facts).jobs[-1])
        harmless, *others = enquiry.offers([solve(each, "fast") for each in enquiry.questions()] if seed < 20 else [])
        for offer in (harmless, *others):
            taken = as_it_stands(enquiry.taken(offer))
            checked(facts, taken.to_dict())
            slots, before = ({slot.job: slot for slot in each.schedule()} for each in (taken, plan))
            delayed = {job for job in before if slots[job].tardiness > before[job].tardiness}
            assert delayed == {each.job for each in offer.harm.effects if each.late > each.late_before}, seed
            assert (slots["New"].finish, bool(delayed)) == (offer.finish, offer is not harmless), seed
        assert all(
            a.finish > b.finish and added_tardiness(a) < added_tardiness(b)
            for a, b in zip([harmless, *others], others, strict=False)
        )
        inserted, sooner = inserted + (harmless.finish < plan.schedule()[-1].finish), sooner + len(others)
    assert min(inserted, sooner) > 5
