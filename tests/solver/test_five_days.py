"""A plant through a week of plans. The plain checker judges what was done, together with each day's new plan."""

import os
import random
from collections import defaultdict
from copy import deepcopy
from datetime import datetime, timedelta
from fractions import Fraction

import pytest

from solver import Entry, Job, Operation, Plant, plan_again, promise, read, solve
from solver.exports import export
from solver.planning.events import with_event
from solver.planning.revision import in_use, unsearched
from tests.support.plant_checker import Floor
from tests.support.random_plants import FEATURES, HOURS, MONDAY, plant_of, random_facts

SEEDS = int(os.environ.get("DUELINE_SEEDS", "8"))
DAYS = "mon-fri 08:00-16:00"


def moment(hour):
    return MONDAY + timedelta(hours=hour)


def hour_of(time):
    hour, rest = divmod(time - MONDAY, timedelta(hours=1))
    assert not rest
    return hour


def searched(plant):
    return solve(plant, "exact", 0.03, threads=1)


def random_order(source, due):
    part = source.choice("ABC")
    usual = {"wait": 0, "release": 0, "family": part, "setup": 0}
    press = {"step": "10", "machines": ["P1", "P2"], "setup": 1, "needs": [[f"Mould {part}"]]}
    trim = {"step": "20", "machines": [source.choice(["Trim", "Drill"])], "needs": [["Ann", "Bob"]]}
    steps = [press | {"rest": source.choice([0, 0, 20])}, trim | {"wait": source.choice([0, 0, 3])}]
    steps.append({"step": "30", "machines": ["Pack"], "needs": [["Ann"]]})
    steps = [usual | step | {"work": source.randint(1, most)} for step, most in zip(steps, (11, 6, 2), strict=True)]
    return {"due": due, "weight": 1, "after": [], "steps": steps}


def press_shop(source):
    station = {"text": DAYS, "hours": HOURS[DAYS], "down": range(0), "unlimited": False, "opening": None}
    machines = {name: station | {"regular": HOURS[DAYS]} for name in ("P1", "P2", "Trim", "Drill", "Pack")}
    machines |= {name: station | {"resource": True} for name in ("Ann", "Bob")}
    machines |= {f"Mould {part}": station | {"resource": True, "mould": True} for part in "ABC"}
    jobs = {f"J{number}": random_order(source, 24 * source.randint(1, 9) + 16) for number in range(16)}
    week = {"is_dated": True, "text": DAYS, "usual": HOURS[DAYS]}
    return {"machines": machines, "jobs": jobs, "changeovers": {}, "first": []} | week


class Week:
    """What the floor has done: by job and step, the stretches of work."""

    def __init__(self, seed):
        self.source = random.Random(seed)
        self.facts = press_shop(self.source)
        self.plan = searched(plant_of(self.facts))
        self.done = defaultdict(list)
        self.now = 0
        self.promised = {}
        self.unlisted = set()

    def worked(self, row):
        floor, team = Floor(self.facts), (row["machine"], *row.get("uses", ()))
        return floor.counted(team, row["finish"]) - floor.counted(team, row["start"])

    def with_plan_until(self, plan, until):
        done = deepcopy(self.done)
        for row in plan.operations:
            if row["machine"] and hour_of(row["start"]) < until:
                times = {"start": hour_of(row["start"]), "finish": min(hour_of(row["finish"]), until)}
                done[row["job"], row["step"]].append(row | times)
        return done

    def check(self):
        """A step that was done in stretches counts as so many steps."""
        facts = self.facts | {"jobs": {}}
        done, rows = self.with_plan_until(self.plan, 10**6), []
        for name, job in self.facts["jobs"].items():
            steps = []
            for step in job["steps"]:
                stretches = done[name, step["step"]]
                assert sum(map(self.worked, stretches)) == step["work"], (name, step)
                for number, row in enumerate(stretches, 1):
                    label = {"step": f"{step['step']}.{number}"}
                    pause = {} if number == len(stretches) else {"wait": 0, "rest": 0}
                    steps.append(step | label | pause | {"work": self.worked(row)})
                    rows.append(row | label)
            facts["jobs"][name] = job | {"steps": steps}
        floor = Floor(facts)
        floor.check(rows)
        for slot in self.plan.schedule():
            ready = done[slot.job, "30"][-1]["finish"]
            assert (hour_of(slot.finish), slot.tardiness) == (ready, pytest.approx(floor.lateness(slot.job, ready)))
        assert all(done[name, "30"][-1]["finish"] <= hour for name, hour in self.promised.items())

    def export(self):
        """The open orders alone, as a system lists them that knows of no machine, promise or breakdown."""
        jobs = []
        for name, job in self.facts["jobs"].items():
            left = [
                (step, step["work"] - sum(map(self.worked, self.done[name, step["step"]]))) for step in job["steps"]
            ]
            steps = [
                Operation(
                    step["machines"], work, **{key: step[key] for key in step.keys() - {"machines", "work", "release"}}
                )
                for step, work in left
                if work
            ]
            if steps and name not in self.unlisted:
                jobs.append(Job(name, steps, moment(job["due"] + 99 * (name[0] == "N"))))
        return Plant(jobs, start=moment(self.now), unit="hours")

    def next_morning(self, day):
        source, ran = self.source, self.plan
        now = 24 * day + source.choice([6, 8, 11])
        if source.random() < 0.5:
            name = source.choice(["P1", "P2", "Trim", "Ann"])
            down = range(max(self.now, now - source.randint(0, 24)), now + source.randint(1, 30))
            about = self.facts["machines"][name]
            about["down"] = {*about["down"], *down}
            ran = unsearched(
                ran, with_event(in_use(ran), Entry("breakdown", name, moment(down.start), moment(down.stop)))
            )
            self.promised.clear()
        self.done, self.now = self.with_plan_until(ran, now), now
        if source.random() < 0.3:  # through a file, as a script has it
            ran = unsearched(ran, read(export([ran], "csv"))[0])
        if source.random() < 0.5:
            plant = plan_again(ran, self.export(), freeze=source.choice([0, 1]))
        else:
            plant = plan_again(ran, start=moment(now), freeze=source.choice([0, 1]))
        self.plan = searched(self.with_overtime(plant, day) if day == 1 else plant)

    def with_overtime(self, plant, day):
        for name in ("Pack", "Ann"):
            self.facts["machines"][name]["hours"] = lambda hour: (
                HOURS[DAYS](hour) or (day <= hour // 24 <= day + 2 and hour % 24 in (16, 17))
            )
        return with_event(plant, Entry("overtime", "Pack", end=moment(24 * (day + 2)).date(), hours=2))

    def take_an_order(self, name):
        order = random_order(self.source, None)
        [job] = plant_of(self.facts | {"jobs": {name: order}, "machines": press_shop(self.source)["machines"]}).jobs
        offers = promise(self.plan, job, 0.01)
        before = {slot.job: slot.tardiness for slot in self.plan.schedule()}
        offer = self.source.choice(offers)
        gains = {slot.job: slot.tardiness - before.get(slot.job, 0) for slot in offer.result.schedule()}
        assert (offers[0].delays, offer.delays) == ({}, pytest.approx({job: by for job, by in gains.items() if by > 0}))
        self.plan = offer.result
        self.promised[name] = hour_of(offer.finish)
        self.facts["jobs"][name] = order | {"due": hour_of(offer.finish), "firm": True}
        self.unlisted |= {name} if self.source.random() < 0.5 else set()


@pytest.mark.parametrize("seed", range(SEEDS))
def test_what_was_done_can_be_run_with_the_last_plan_and_each_figure_and_promise_holds(seed):
    week = Week(seed)
    for day in range(1, 6):
        week.next_morning(day)
        week.check()
        if week.source.random() < 0.4:
            week.take_an_order(f"N{day}")
            week.check()


def true_export(facts, plan, now):
    """The steps that are left by that hour, each with the work that is left of it, and nothing about the machines."""
    floor, plant = Floor(facts), plan.instance
    jobs = []
    for number, job in enumerate(plant.jobs):
        steps = []
        for at, step in zip(plant.steps_of(number), job.operations, strict=True):
            start, finish = (hour_of(time) if isinstance(time, datetime) else int(time) for time in plan.times_of(at))
            if not step.machine:
                finish = floor.end({"wait": step.wait, "rest": step.rest}, finish)
            elif start < now < finish:
                team = (plan.machine_of(at), *plan.uses_of(at))
                left, whole = (floor.counted(team, finish) - floor.counted(team, each) for each in (now, start))
                modes = [mode._replace(duration=mode.duration * Fraction(left, whole)) for mode in step.modes]
                step = step._replace(duration=step.duration * Fraction(left, whole), modes=modes)
            steps += [step._replace(fixed=None)] * (finish > now)
        jobs += [job._replace(operations=steps)] * bool(steps)
    jobs = [job._replace(after=[name for name in job.after if name in {each.name for each in jobs}]) for job in jobs]
    return jobs and Plant(jobs, start=moment(now) if plant.clock else now, unit="hours", as_saved=True)


def test_a_true_export_of_the_orders_alone_makes_no_order_later():
    compared = 0
    for seed in range(10 * SEEDS):
        facts = random_facts(seed, 18, features=FEATURES.keys() - {"locks"})
        plan, now = solve(plant_of(facts), "atc"), random.Random(seed).randint(1, 60 if facts["is_dated"] else 20)
        is_stopped = any(about["down"] and about["down"][-1] >= now for about in facts["machines"].values())
        if not is_stopped and (fresh := true_export(facts, plan, now)):
            again = unsearched(plan, plan_again(plan, fresh))
            assert [each for each in again.moved if each.finish > each.was] == [], seed
            compared += 1
    assert compared > 4 * SEEDS


@pytest.mark.parametrize("seed", range(3))
def test_after_a_day_that_went_to_plan_no_order_is_later_and_few_change_their_day(seed):
    facts = press_shop(source := random.Random(seed))
    facts["jobs"] = {f"J{number}": random_order(source, 24 * source.randint(2, 42) + 16) for number in range(85)}
    plan = searched(plant_of(facts))
    plant = plan_again(plan, true_export(facts, plan, 32))
    again = solve(plant, time_limit=0.5, threads=1)
    assert [each for each in again.moved if each.finish > each.was] == []
    assert sum(each.finish.date() != each.was.date() for each in again.moved) <= 8
    assert not with_event(plant, Entry("rush", "J1")).steadiness


@pytest.mark.parametrize(("due", "most_moved", "late"), [(moment(16), 3, 0), (moment(24 * 14 + 15.5), 0, 0.5)])
def test_a_new_order_changes_few_ready_days_and_only_for_a_real_gain(due, most_moved, late):
    def plant(*more):
        jobs = [Job(f"J{number}", [Operation("Saw", 8)], moment(24 * 30)) for number in range(10)]
        return Plant([*jobs, *more], start=moment(8), unit="hours", hours="08:00-16:00", days="mon-fri")

    again = plan_again(solve(plant()), plant(Job("New", [Operation("Saw", 8)], due)))
    steady = solve(again)
    assert (sum(each.has_new_day for each in steady.moved) <= most_moved, steady.objective) == (True, late)
    assert (steady.status == "optimal", solve(again.replace()).objective) == (not late, 0)
