"""Trials of a changed plant, and how they compare with the planner's own plan."""

import random
from datetime import date, datetime, timedelta

import pytest

from solver import Entry, InputError, Job, Machine, Operation, Plant, entries, read, solve
from solver.exports import export
from solver.formatting import warning
from solver.planning import trials
from solver.planning.again import advanced
from solver.planning.comparison import changed_dates, compared, planned_jobs
from solver.planning.events import with_event
from solver.planning.revision import in_use, unsearched
from tests.support.random_plants import FEATURES, MONDAY, checked, plant_of, random_facts

SHIFT = {"start": datetime(2027, 3, 8, 8), "hours": "08:00-16:00", "days": "mon-fri"}


def twins(step, due, count=2):
    return [Job(f"J{number}", [step], due) for number in range(count)]


@pytest.mark.parametrize(("unit", "length", "saving"), [("hours", 20, 6), ("days", 2.5, 0.75)])
def test_overtime_lengthens_neither_the_day_nor_the_clock_of_lateness(unit, length, saving):
    step = Operation({"Saw": length, "Slow": 9 * length}, needs="Blade")
    machines = [Machine("Blade", hours="00:00-24:00")]
    plan = solve(Plant([Job("A", [step], datetime(2027, 3, 8, 12))], machines, unit=unit, **SHIFT))
    after = solve(with_event(in_use(plan), Entry("overtime", "Saw", hours=6)))
    assert after.schedule()[0].finish == datetime(2027, 3, 9, 14)
    assert compared(plan.instance, plan, after).saving == plan.objective - after.objective == saving


@pytest.mark.parametrize("last_day", [None, date(2027, 3, 8), date(2027, 4, 1)])
def test_overtime_does_not_hurry_outside_work(last_day):
    plan = solve(Plant([Job("A", [Operation(None, wait=16), Operation("Saw", 1)], MONDAY)], unit="hours", **SHIFT))
    after = solve(with_event(in_use(plan), Entry("overtime", "Saw", end=last_day, hours=2)))
    assert after.instance.time_at(after.timeline.end[0], ending=True) == datetime(2027, 3, 9, 16)


def test_an_adopted_plan_shows_the_figure_of_its_trial():
    tried = 0
    for seed in range(120):
        facts = random_facts(seed, 14, features=FEATURES)
        name = next(iter(facts["machines"]))
        if facts["machines"][name]["text"] == "00:00-24:00":
            continue
        plan = solve(plant_of(facts), "edd")
        plant = in_use(plan)
        changed = [with_event(plant, Entry("overtime", name, end=day, hours=2)) for day in (None, date(2027, 3, 12))]
        changed.append(with_event(plant, Entry("rush", plant.names[0])))
        answers = [solve(each, "atc") for each in (plant, *changed)]
        for finding in trials.findings(plan, ["for good", "for a week", "a rush"], answers)[1]:
            assert finding.comparison.saving == pytest.approx(plan.objective - finding.plan.objective, abs=1e-5), seed
            assert [step.wait for step in finding.plan.instance.operations] == [step.wait for step in plant.operations]
            tried += 1
    assert tried > 50


def test_a_longer_day_makes_no_order_later_that_keeps_its_date():
    jobs = [Job("A", [Operation("Saw", 30)], MONDAY), Job("B", [Operation("Mill", 30)], MONDAY)]
    plan = solve(Plant(jobs, unit="hours", **SHIFT))
    after = solve(with_event(in_use(plan), Entry("overtime", "Saw", hours=2)))
    changes = changed_dates(planned_jobs(plan), planned_jobs(after))
    assert [(each.job, each.kind, each.delay) for each in changes] == [("A", "Less late", -6)]


@pytest.mark.parametrize("hours", [None, 2])
def test_an_order_that_ends_between_two_seconds_is_not_said_to_have_changed(hours):
    jobs = [Job("A", [Operation("Mill", 30)], MONDAY), Job("B", [Operation("Saw", 1)])]
    plan = solve(Plant(jobs, [Machine("Mill", speed=0.7), Machine("Saw")], unit="hours", **SHIFT))
    after = solve(with_event(in_use(plan), Entry("overtime", "Saw", hours=hours))) if hours else plan
    assert changed_dates(planned_jobs(plan), planned_jobs(after)) == []


def test_overtime_ends_after_its_last_day_and_is_kept_with_the_plan(tmp_path):
    jobs = [Job("A", [Operation("Saw", 30)], MONDAY), Job("B", [Operation("Mill", 30)], MONDAY)]
    plant = in_use(solve(Plant(jobs, unit="hours", **SHIFT)))
    trial = with_event(plant, Entry("overtime", "Saw", end=date(2027, 3, 9), hours=2.5))
    plan = solve(trial)
    finishes = [datetime(2027, 3, 11, 9), datetime(2027, 3, 11, 14)]
    assert entries(plan) == [Entry("overtime", ("Saw",), date(2027, 3, 8), date(2027, 3, 9), 2.5)]
    assert [slot.finish for slot in plan.schedule()] == finishes
    (tmp_path / "plan.csv").write_bytes(export([plan], "csv"))
    for same in (*read(tmp_path / "plan.csv"), advanced(plan, datetime(2027, 3, 9, 17))):
        assert [slot.finish for slot in solve(same).schedule()] == finishes
    for day, cure in ((date(2027, 3, 7), "Choose a later day"), (date(2207, 3, 9), "over a year ahead")):
        with pytest.raises(InputError, match=cure):
            with_event(plant, Entry("overtime", "Saw", end=day, hours=2))


@pytest.mark.parametrize("seed", range(40))
def test_work_fills_exactly_the_hours_of_the_shifts_and_their_overtime(seed):
    rng = random.Random(seed)
    midnight = datetime(2027, 3, 8)
    days_off = [midnight.date() + timedelta(rng.randrange(9))]
    machines, jobs, finishes = [], [], {}
    for name in "ABC"[: rng.randint(1, 3)]:
        opens, length, work = rng.choice([6, 8, 14, 22]), rng.choice([4, 8]), rng.randint(1, 150)
        extra = {midnight.date() + timedelta(day): rng.choice([1, 3, 20]) for day in rng.sample(range(16), 4)}
        hours = f"{opens:02}:00-{(opens + length) % 24:02}:00"
        machines.append(Machine(name, hours=hours, days="mon-fri", overtime=list(extra.items())))
        jobs.append(Job(name, [Operation(name, work)]))
        days = (midnight + timedelta(day) for day in range(99))
        ends = [
            day + timedelta(hours=opens + hour + 1)
            for day in days
            if day.weekday() < 5 and day.date() not in days_off
            for hour in range(min(24, length + extra.get(day.date(), 0)))
        ]
        finishes[name] = ends[work - 1]
    plan = solve(Plant(jobs, machines, start=midnight, unit="hours", days_off=days_off), "edd")
    assert {slot.job: slot.finish for slot in plan.schedule()} == finishes


def test_trials_show_who_gains_and_who_loses():
    route = [Operation("Saw", 1), Operation("Mill", 4)]
    plan = solve(Plant([Job(name, route, due) for name, due in (("A", 5), ("B", 6), ("C", 20))]))
    plant = in_use(plan)

    def effects(trial):
        return [(each.job, each.late - each.late_before) for each in compared(plant, plan, solve(trial)).effects]

    assert trials.promising(plan)[0] == Entry("further", ("Mill",))
    assert effects(with_event(plant, Entry("further", "Mill"))) == [("B", -3)]
    assert effects(with_event(plant, Entry("breakdown", "Mill", 0, 3))) == [("A", 2), ("B", 2)]
    assert sum(change for _, change in effects(with_event(plant, Entry("rush", "C")))) == 8
    with pytest.raises(InputError, match="further machine"):
        with_event(plant, Entry("overtime", "Mill", hours=2))
    with pytest.raises(InputError, match="no machine, tool or operator called 'Drill'"):
        with_event(plant, Entry("breakdown", "Drill", 0, 3))


def test_a_twin_has_the_times_and_changeovers_of_its_model():
    for seed in range(40):
        facts = random_facts(seed, 14, features=FEATURES)
        plan = solve(plant_of(facts), "edd")
        name = list(facts["machines"])[-(seed % 2)]
        twin = f"{name} (new)"
        plant = with_event(in_use(plan), Entry("further", name))
        facts["machines"][twin] = facts["machines"][name] | {"down": (), "opening": None}
        facts["changeovers"] |= {(twin, *key[1:]): time for key, time in facts["changeovers"].items() if key[0] == name}
        for step in (step for job in facts["jobs"].values() for step in job["steps"]):
            for names in (step["machines"], *step.get("needs", ())):
                names += [twin] * (name in names)
            if name in step.get("times", ()):
                step["times"][twin] = step["times"][name]
        assert unsearched(plan, plant).objective == plan.objective, seed
        assert checked(facts, (tried := solve(plant, "atc")).to_dict())[0] == tried.objective, seed


@pytest.mark.parametrize("kind", ["tool", "operator"])
def test_a_tool_or_an_operator_that_late_orders_wait_for_is_promising(kind):
    jobs = [Job(press, [Operation(press, 4, needs="X")], 5) for press in ("P1", "P2")]
    plan = solve(Plant(jobs, [Machine("X", kind=kind)]))
    first = trials.promising(plan)[0]
    assert (first, solve(with_event(in_use(plan), first)).objective) == (Entry("further", ("X",)), 0)


def test_findings_compare_with_the_planners_plan_and_offer_a_better_one():
    jobs = [
        Job("Long", [Operation("M", 6)], 6),
        Job("Short", [Operation("M", 1)], 7),
        Job("Big", [Operation("M", 1)], 1),
    ]
    plan = solve(Plant(jobs), "as-given")
    plant = in_use(plan)
    tried = [with_event(plant, Entry("further", "M")), with_event(plant, Entry("rush", "Short"))]
    answers = [solve(each) for each in (plant, *tried)]
    better, (machine, rushed) = trials.findings(plan, ["a machine", "a rush"], answers)
    assert (plan.objective, better.plan.objective, better.comparison.saving) == (7, 2, 5)
    assert (machine.comparison.saving, machine.own_saving) == (7, 2)
    assert (rushed.plan.sequence[0], rushed.plan.instance.jobs[1][2:4]) == ("Short", (7, 1))
    assert trials.findings(better.plan, [], answers[:1]) == (None, [])


def test_real_events_can_be_entered_when_updating():
    plan = solve(Plant(twins(Operation("M", 4), 8)))
    plant = with_event(advanced(plan, 2), Entry("breakdown", "M", 3, 5))
    result = solve(with_event(plant, Job("Rush", [Operation("M", 1)])))
    assert [slot.finish for slot in result.schedule()] == [6, 7, 11]
    assert result.sequence[1] == "Rush"


def test_overtime_on_a_machine_keeps_its_mould_too():
    plan = solve(Plant(twins(Operation("Press", 5, needs="Mould"), 8), unit="hours", **SHIFT), "edd")
    longer = with_event(in_use(plan), Entry("overtime", "Press", hours=2))
    assert solve(longer, "edd").schedule()[-1].finish == datetime(2027, 3, 8, 18)
    assert trials.promising(plan) == [Entry("overtime", ("Press",), hours=2)]  # a second mould would have no press


def test_an_updated_plan_keeps_the_warnings_about_its_list():
    plan = solve(Plant(twins(Operation("Press", 5), 8), notes=[warning("Row 3 is left out."), "Read as CSV."]), "edd")
    assert advanced(plan, 1).notes[:2] == ("Warning: Row 3 is left out.", "Planned again: 0 orders done.")
