"""Planning one machine again and promising on it, as a small plant, against every order of small plans."""

import itertools
import os
import random
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction

import pytest

from solver import Entry, Instance, Job, Operation, Plant, generate, solve
from solver.examples.samples import sample_plant, workshop_week
from solver.model.plant.small_plant import as_plan
from solver.planning.again import advanced, with_figures
from solver.planning.comparison import Planned, changed_dates, planned_jobs
from solver.planning.events import with_event
from solver.planning.following import following
from solver.planning.promise import Enquiry
from tests.support.oracles import awkward_shop


def planned(instance, method="exact"):
    return as_plan(solve(instance, method))


def finishes(result):
    return [(slot.job, slot.finish) for slot in result.schedule()]


def offers_for(plan, job):
    enquiry = Enquiry(plan, job)
    return enquiry.offers([solve(question) for question in enquiry.questions()])


@pytest.mark.parametrize("instance", [workshop_week(), *sample_plant()], ids=lambda instance: instance.name)
@pytest.mark.parametrize("moment", [datetime(2027, 3, 8, 8), datetime(2027, 3, 9, 10, 7)])
def test_a_plan_that_was_kept_to_stays_as_it_is(instance, moment):
    plan = planned(instance)
    result = solve(advanced(plan, moment))
    left = [(job, finish) for job, finish in finishes(plan) if finish > moment]
    assert (result.status, finishes(result)) == ("optimal", left)
    changes = changed_dates(planned_jobs(plan), planned_jobs(result))
    assert [change.kind for change in changes] == ["Done or gone"] * (len(instance) - len(left))


def test_advancing_to_any_moment_leaves_every_finish():
    for seed in range(int(os.environ.get("DUELINE_SEEDS", "40"))):
        plan, source = planned(awkward_shop(seed), "atc"), random.Random(seed)
        for _ in range(2):
            plant = plan.instance
            tick = Fraction(source.randrange(2 * plan.timeline.done.max()), 2)
            left = [
                pair for pair, job in zip(finishes(plan), plan.order, strict=True) if plan.timeline.done[job] > tick
            ]
            later = advanced(plan, plant.start + tick / plant.ticks_per_unit, source.randrange(3))
            plan = solve(later, cancel=lambda: True)
            assert finishes(plan) == left, seed


@pytest.mark.parametrize("start", [3, 5, 6])
def test_a_new_export_does_not_repeat_a_changeover_that_has_begun(start):
    plan = planned(Instance([2, 2], [2, 7], "ab", families="XY", changeovers=3))
    fresh = Instance([2 - max(start - 5, 0)], [7], "b", start, families="Y", changeovers=3)
    assert finishes(solve(following(plan, fresh))) == [("b", 7)]


def test_the_running_job_and_the_next_are_fixed_and_a_day_off_delays_the_rest():
    plan = planned(workshop_week())
    plant = with_event(
        advanced(plan, datetime(2027, 3, 8, 9), 2), Entry("days off", (), date(2027, 3, 9), date(2027, 3, 9))
    )
    result = solve(with_event(plant, Job("Rush", [Operation("Machine", 1)], date(2027, 3, 8))))
    assert result.sequence[:4] == [*plan.sequence[:3], "Rush"]
    assert finishes(result)[0] == finishes(plan)[0]
    assert not [slot for slot in result.schedule() if slot.finish.day == 9]


@pytest.mark.parametrize(
    ("start", "left", "expected"),
    [
        (2, {}, {"b": 7, "c": 9}),
        (7, {}, {"c": 9}),
        (1, {0: 3}, {"a": 4, "b": 9, "c": 11}),  # the running job takes longer
        (1, {0: 0, 1: 0}, {"c": 3}),  # the floor is ahead, and set up for Y
        (7, {1: 1}, {"b": 11, "c": 13}),  # it is behind, and still set up for X
        (2, {2: 5}, {"b": 7, "c": 12}),
    ],
)
def test_the_planner_says_what_is_really_left(start, left, expected):
    plan = planned(Instance([2, 2, 2], [2, 4, 20], "abc", families="XYY", changeovers=3))
    assert dict(finishes(solve(advanced(plan, start, left=left)))) == expected


def test_changed_figures_are_those_of_the_whole_order():
    plant = Plant([Job("a", [Operation("Saw", 1), Operation("Mill", 1)], 9), Job("b", [Operation("Saw", 1)], 9)])
    result = solve(with_figures(plant, {"a": {"due": 1, "weight": 3, "release": 4}, "done": {"due": 0}}))
    assert (result.objective, result.instance.jobs[1]) == (15, plant.jobs[1])


def test_a_new_export_is_matched_by_name():
    plan = planned(Instance([4, 4, 4, 4], [90, 91, 92, 93], "abcd"), "as-given")
    result = solve(following(plan, Instance([4, 1, 2, 4], [93, 7, 91, 92], "dnbc", start=6)))
    assert result.sequence == list("bncd")


def test_changes_come_with_the_worst_first():
    def plan(names, ends, lates):
        return [Planned("", name, 0, end, late) for name, end, late in zip(names, ends, lates, strict=True)]

    earlier = plan("aabdefg", range(7), [0, 0, 0, 2, 3, 1, 0])
    changes = changed_dates(earlier, plan("aabdegn", [0, 1, 3, 6, 2, 9, 8], [0, 0, 1, 5, 0, 0, 0]))
    assert [(each.job, each.kind, each.delay) for each in changes] == [
        ("b", "Now late", 1),
        ("d", "Later still", 3),
        ("n", "New", 0),
        ("e", "Now on time", -3),
        ("g", "Moved", 0),
        ("f", "Done or gone", 0),
    ]


@pytest.mark.parametrize(
    ("changeovers", "finish"), [({("r | 1", "b | 2"): 3, ("b | 2", "r | 1"): 4}, 6), ({"Colour": 2, "Width": 5}, 10)]
)
def test_a_family_that_no_job_has_yet_can_be_promised(changeovers, finish):
    plan = planned(Instance([2], [2], families=["r | 1"], changeovers=changeovers))
    assert offers_for(plan, Job("new", [Operation("Machine", 1, family="b | 2")]))[0].finish == finish


def with_one_more(instance, duration):
    """The same machine with a new job of the first one's family."""
    more = {"durations": duration, "due_dates": None, "names": "new", "weights": 1, "release_dates": None, "after": ()}
    more |= {field: cells[0] for field in ("families", "setups") if (cells := getattr(instance, field))}
    columns = {field: [*getattr(instance, field), cell] for field, cell in more.items()}
    return instance.replace(**columns, undated=[*instance.undated, len(instance)], extras=None)


def test_promises_equal_the_best_of_all_orders_and_no_gain_lessens_their_price():
    sooner = 0
    for seed in range(60):
        instance = awkward_shop(seed, 5) if seed % 3 else generate(jobs=5, longest=9, seed=seed)
        if instance.p.sum() > 10**5:  # no weight is heavy enough for such numbers, so proofs may be lacking
            continue
        result = solve(instance, ("exact", "as-given")[seed // 3 % 2])
        plan = as_plan(result)
        duration = Fraction(3 + seed % 5, 2)
        step = plan.instance.operations[0]
        new = Job("new", [Operation("Machine", duration, family=step.family, setup=step.setup)])
        harmless, *earlier = offers_for(plan, new)

        whole, options = with_one_more(instance, duration), []
        before = dict(zip(result.order, (slot.tardiness for slot in result.schedule()), strict=True))
        for order in itertools.permutations(range(len(whole))):
            if not whole.objection(order):
                slots = dict(zip(order, replace(result, instance=whole, order=order).schedule(), strict=True))
                delays = {job: max(0, slots[job].tardiness - late) for job, late in before.items()}
                price = sum(instance.weights[job] * delay for job, delay in delays.items())
                options.append((slots[len(instance)].finish, price, any(delays.values())))
        assert (harmless.is_proven, harmless.delays) == (True, {}), seed
        assert harmless.finish == min(end for end, _, delays in options if not delays), seed
        for offer in earlier:
            sooner += offer.is_proven
            least = min(price for end, price, _ in options if end <= offer.finish)
            assert offer.delays
            assert offer.price == pytest.approx(least) if offer.is_proven else offer.price >= least - 1e-6, seed
    assert sooner > 20


def test_a_date_is_still_proven_after_an_order_was_taken():
    first = offers_for(planned(workshop_week()), Job("First", [Operation("Machine", 3)]))[0]
    second = offers_for(first.result, Job("Second", [Operation("Machine", 2)]))
    assert (first.is_proven, second[0].is_proven) == (True, True)
    assert not [offer for offer in second if offer.result.missed_firm_dates]
