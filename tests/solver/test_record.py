"""What the planner has said goes from plan to plan, and what the floor has not done is planned again."""

import pickle
from datetime import date, datetime

import pytest

from solver import Entry, InputError, Job, Machine, Operation, Plant, entries, plan_again, promise, read, solve
from solver.exports import export
from solver.planning import by_hand, record
from solver.planning.again import advanced
from solver.planning.events import with_event
from solver.planning.revision import in_use, source_of, unsearched

WEEK = {"unit": "hours", "hours": "08:00-16:00", "days": "mon-fri"}


def at(day, hour=8):
    return datetime(2027, 3, day, hour)


def finishes(plan):
    return {slot.job: slot.finish for slot in plan.schedule()}


def orders(hours=30):
    return [Job(name, [Operation("Saw", hours), Operation("Presses", 4)], date(2027, 3, 31)) for name in "ABC"]


@pytest.fixture
def plan():
    """A plan with an entry of each kind."""
    machines = [Machine("Saw", hours="06:00-22:00"), Machine("P1", "Presses"), Machine("P2", "Presses")]
    plant = in_use(solve(Plant(orders(), machines, start=at(8), **WEEK)))
    plant = with_event(plant, Entry("breakdown", "P1", at(9), at(19)))
    plant = with_event(plant, Entry("overtime", "P2", end=date(2027, 3, 12), hours=2))
    plant = with_event(plant, Entry("days off", (), date(2027, 3, 11), date(2027, 3, 11)))
    plant = with_event(with_event(plant, Entry("further", "Saw")), Entry("rush", "C"))
    plan = by_hand.made_firm(by_hand.moved(solve(plant), 3, start=at(24)), 0, at(25))
    return promise(plan, Job("New", [Operation("P2", 30)]), 0.1)[0].result


KINDS = ["breakdown", "days off", "firm", "firm", "further", "lock", "order", "overtime", "rush"]


@pytest.mark.parametrize("has_table", [False, True])
def test_the_record_outlasts_an_export_of_the_plan_and_two_new_lists(plan, has_table):
    said = record.entries(plan.instance)
    assert sorted(entry.kind for entry in said) == KINDS
    plan = solve(read(export([plan], "xlsx"), name="plan.xlsx")[0])
    machines = [Machine("Saw", hours="06:00-22:00"), Machine("P1", "Presses"), Machine("P2", "Presses")]
    for hour in (9, 10):
        plan = solve(plan_again(plan, Plant(orders(), machines * has_table, start=at(8, hour), unit="hours")))
    plant = plan.instance
    assert set(record.entries(plant)) == set(said)
    assert {each.name: each.hours for each in plant.machines if each.hours} == dict.fromkeys(
        ["Saw", "Saw (new)"], "06:00-22:00"
    )
    assert "P1" not in {row["machine"] for row in plan.operations if row["start"] < at(19)}
    assert (plan.times_of(3)[0], plan.missed_firm_dates, plant.hours) == (at(24), {}, WEEK["hours"])


def test_an_entry_holds_until_it_has_passed_or_is_removed(plan):
    assert sorted(entry.kind for entry in record.entries(plan_again(plan, start=at(22)))) == ["further", "lock"]
    plant = plan_again(plan, Plant(orders(), start=at(8), unit="hours"))
    for entry in record.entries(plant):
        lost = {each.kind for each in {*record.entries(plant)} - {*record.entries(record.without(plant, [entry]))}}
        assert lost == {entry.kind, *["firm"] * (entry.kind == "order")}
    bare = record.without(plant, record.entries(plant))
    assert (bare.names, bare.days_off, bare.down_times, len(bare.machines)) == (("A", "B", "C"), None, {}, 3)


def test_a_new_table_withdraws_its_own_down_time_and_a_listed_order_is_no_longer_added(plan):
    machines = [Machine("Saw", hours="07:00-15:00", down=[(at(9), at(10))]), Machine("Presses", count=2)]
    first = solve(Plant(orders(), machines, start=at(8), **WEEK))
    machines[0] = Machine("Saw", hours="07:00-15:00")
    assert record.entries(plan_again(first, Plant(orders(), machines, start=at(8), **WEEK))) == []
    listed = Plant([*orders(), Job("New", [Operation("P2", 30)])], start=at(8), unit="hours")
    assert "New" not in plan_again(solve(plan_again(plan, listed)), Plant(orders(), start=at(8), **WEEK)).names


def test_an_adopted_rush_holds_and_the_figures_are_the_true_ones():
    jobs = [Job(name, [Operation("Saw", 4)], due) for name, due in (("A", 4), ("B", 8), ("C", 12), ("D", 40))]
    plan = solve(with_event(in_use(solve(Plant(jobs))), Entry("rush", "D")))
    for later in (plan, solve(plan_again(plan, start=0)), solve(plan_again(plan, Plant(jobs)))):
        assert (later.sequence[0], later.objective, later.status) == ("D", 12, "feasible")
    assert {finishes(offer.result)["D"] for offer in promise(plan, Job("New", [Operation("Saw", 1)]))} == {4}


def test_a_kept_promise_is_not_given_up_to_lessen_a_miss():
    jobs = [Job("Kept", [Operation("Saw", 9)], 9, firm=True), Job("Missed", [Operation("Saw", 1)], 1, firm=True)]
    plant = Plant([jobs[0], jobs[1]._replace(firm=False)])
    plan = by_hand.made_firm(solve(plant), 1)
    again = solve(plan_again(plan, start=0))
    assert (again.missed_firm_dates, again.status) == ({"Missed": 9}, "feasible")
    assert solve(Plant(jobs)).missed_firm_dates == {"Kept": 1}  # a first plan has promised nothing yet


def test_a_kept_promise_is_not_given_up_to_lessen_the_miss_of_a_lock():
    kept = Job("Kept", [Operation("Saw", 4)], 6, firm=True)
    locked = Job("Locked", [Operation("Saw", 2), Operation("Mill", 1, locked=6)])
    plan = solve(plan_again(solve(Plant([kept, locked]), "as-given"), add=[Entry("breakdown", "Saw", 0, 2)]))
    assert (plan.missed_firm_dates, plan.missed_locks, plan.status) == ({}, {"Locked/2": 2}, "feasible")
    first = solve(Plant([kept, locked], [Machine("Saw", down=[(0, 2)]), Machine("Mill")]))
    assert (first.missed_firm_dates, first.missed_locks) == ({"Kept": 2}, {})  # nothing is promised yet
    assert "Locks come first" in first.notes[0]


def test_a_script_adds_and_removes_entries():
    plan = solve(Plant(orders(4), start=at(8), **WEEK))
    down, longer = (
        Entry("breakdown", ("Saw",), at(8, 10), at(9)),
        Entry("overtime", ("Saw",), *[date(2027, 3, 9)] * 2, 2),
    )
    hot = Job("Hot", [Operation("Presses", 1)])
    later = solve(plan_again(plan, start=at(8, 12), add=[down, longer._replace(names="saw"), hot]))
    assert {down, longer, Entry("order", ("Hot",))} < set(entries(later))
    assert max(row["finish"] for row in later.operations if row["machine"] == "Saw") == at(9, 18)
    mended = solve(plan_again(later, start=at(8, 12), remove=[down]))
    assert min(row["start"] for row in mended.operations if row["machine"] == "Saw") == at(8, 12)
    for change in (
        {"remove": [down]},
        {"add": [Entry("breakdown", "Saw")]},
        {"add": [Entry("breakdown", "Saw", at(10), at(9))]},
        {"add": [Entry("overtime", "Saw", hours=-1)]},
        {"add": [Entry("days off", (), 3, 4)]},
        {"add": [Entry("lock", "A")]},
        {"add": ["Saw"]},
    ):
        with pytest.raises(InputError):
            plan_again(mended, start=at(8, 12), **change)


@pytest.mark.parametrize("family", [None, "Red"])
def test_a_step_on_a_broken_machine_is_not_done_and_frees_its_operator(family):
    jobs = [
        Job("A", [Operation(["P1", "P2"], 4, setup=1, family=family, needs="Ann", locked_to="P1")], 5),
        Job("B", [Operation("Drill", 2, needs="Ann")], 8),
    ]
    plan = solve(plan_again(solve(Plant(jobs)), start=2))
    ran = unsearched(plan, with_event(in_use(plan), Entry("breakdown", "P1", 3, 50)))
    later = solve(plan_again(ran, start=6))
    assert [(row["job"], row["machine"], row["finish"]) for row in later.operations] == [
        ("B", "Drill", 8),
        ("A", "P2", 11),
    ]
    assert finishes(by_hand.moved(later, 0, "P1"))["A"] == 52


def test_a_step_that_is_not_done_holds_up_those_after_it():
    steps = [Operation("Saw", 2), Operation(None, wait=3), Operation("Mill", 4)]
    plan = solve(Plant([Job("A", steps, 0)]))
    for left, finish in (({0: 1}, 15), ({1: 2}, 13), ({2: 4}, 11), ({2: 1}, 8)):
        assert finishes(solve(advanced(plan, 7, left=left))) == {"A": finish}


def test_a_start_before_the_plans_own_is_refused(plan):
    for arguments in ({"start": at(5)}, {"start": 3}, {"plant": Plant(orders(), start=at(5), **WEEK)}):
        with pytest.raises(InputError) as refusal:
            plan_again(plan, **arguments)
        assert refusal.value.needs == {"start"}


@pytest.mark.parametrize("family", [None, "Red"])
@pytest.mark.parametrize(("start", "left"), [(4, 4), (20, 2)])
def test_a_begun_step_stays_first_and_pays_no_second_set_up(family, start, left):
    def job(name, hours, due):
        return Job(name, [Operation("Saw", hours, setup=2, family=family and name)], due)

    plan = solve(Plant([job("A", 6, 90)]))
    later = solve(plan_again(plan, Plant([job("Urgent", 1, 0), job("A", left, 90)], start=start)))
    assert finishes(later) == {"A": start + left, "Urgent": start + left + 3}


def test_a_part_cools_on_and_keeps_its_source_through_updates_and_new_lists():
    plan = solve(Plant([Job("A", [Operation("Oven", 2, rest=10), Operation("Mill", 1)], 0)]))
    for start, is_listed in ((3, False), (4, True), (5, True), (6, False)):
        plan = solve(plan_again(plan, Plant([Job("A", [Operation("Mill", 1)], 0)]) if is_listed else None, start=start))
        assert (finishes(plan), plan.moved, source_of(plan, plan.instance.size - 1)) == ({"A": 13}, [], "Oven")


def test_a_result_says_which_orders_moved():
    jobs = [Job(name, [Operation("Saw", 2)], due) for name, due in (("A", 2), ("B", 9))]
    later = solve(plan_again(solve(Plant(jobs)), Plant([*jobs, Job("C", [Operation("Saw", 1)], 3)])))
    assert later.to_dict()["moved"] == [{"job": "B", "was": 4, "finish": 5}]


@pytest.mark.parametrize("has_table", [False, True])
@pytest.mark.parametrize("freeze", [0, 1])
@pytest.mark.parametrize("start", [1, 2, 3])
def test_a_new_list_may_spell_stations_and_families_otherwise(has_table, freeze, start):
    def plant(names, spelt=str):
        families = {"A": "Brass", "B": "Copper", "C": "Copper"}
        steps = {
            name: Operation([spelt("Saw"), spelt("Mill")], 2, family=spelt(family), needs=[spelt(f"{family} die")])
            for name, family in families.items()
        }
        machines = [Machine(spelt("Saw"), set_up_for=spelt("Brass")), Machine(spelt("Mill"), down=[(0, 50)])]
        changeovers = {(spelt("Brass"), spelt("Copper")): 3, (spelt("Copper"), spelt("Brass")): 4}
        jobs = [Job(name, [steps[name]], due) for due, name in enumerate(names)]
        return Plant(jobs, machines if has_table or "A" in names else (), changeovers=changeovers)

    plan = solve(with_event(plant("ABC"), Entry("breakdown", "Saw", 30, 40)))
    same, other = (plan_again(plan, plant("CB", spelt), start=start, freeze=freeze) for spelt in (str, str.lower))
    assert finishes(solve(other)) == finishes(solve(same))
    assert (entries(other), other.notes) == (entries(same), same.notes)


def _listed(hours, status="open"):
    text = f"job,machine,duration,due,status\nA,Saw,{hours},9,{status}\nB,Saw,3,4,open\nC,Saw,{hours},9,open\n"
    return read(text.encode(), name="orders.csv", bad_rows="skip", statuses="open=open,stop=held,done=finished")[0]


@pytest.mark.parametrize("kind", ["firm", "lock", "rush"])
def test_an_order_that_cannot_be_read_stays_as_planned_if_something_was_said_of_it(kind):
    plan = solve(_listed(2))
    if kind == "rush":
        plan = solve(plan_again(plan, start=0, add=[Entry("rush", "A")]))
    else:
        plan = by_hand.made_firm(plan, 0, 20) if kind == "firm" else by_hand.moved(plan, 0, start=15)
    said = entries(plan)
    between = solve(plan_again(plan, _listed("tbd"), start=0))
    assert (set(finishes(between)), entries(between)) == ({"A", "B"}, said)
    assert [each.kind for each in entries(plan_again(between, _listed(2), start=0))] == [kind]


def test_a_promise_that_ends_before_its_order_was_to_be_ready_is_warned_of():
    plan = by_hand.made_firm(solve(_listed(2)), 0, 20)
    for start, count in ((0, 1), (30, 0)):
        notes = plan_again(plan, _listed(2, "done"), start=start).notes
        assert sum(note.is_warning and note.text.endswith(": A.") for note in notes) == count


@pytest.mark.parametrize("is_taken", [False, True])
def test_an_order_on_hold_is_not_planned_and_returns_with_its_firm_date(is_taken):
    plan = solve(_listed(2, "done" if is_taken else "open"))
    plan = promise(plan, Job("A", [Operation("Saw", 2)]))[0].result if is_taken else by_hand.made_firm(plan, 0, 20)
    promised = next(job.due for job in plan.instance.jobs if job.firm)
    for listed in (_listed(2, "stop"), None, _listed(2, "stop")):
        plan = solve(plan_again(plan, listed, start=0))
        plan = solve(read(export([plan], "csv"), name="plan.csv")[0])
        assert (set(finishes(plan)), entries(plan)) == ({"B", "C"}, [Entry("firm", ("A",), end=promised)])
    back = plan_again(plan, _listed(2), start=0)
    assert (back.jobs[0].due, entries(back)) == (promised, [Entry("firm", ("A",))])
    assert entries(plan_again(plan, _listed(2, "done"), start=0)) == []
    assert entries(plan_again(plan, _listed(2), start=0, remove=entries(plan))) == []


def test_a_new_list_may_spell_its_orders_otherwise(plan):
    def following(spelt):
        jobs = [*orders(), Job("New", [Operation("P2", 30)], after=[spelt("B")])]
        return plan_again(plan, Plant([job._replace(name=spelt(job.name)) for job in jobs], start=at(9), **WEEK))

    same, other = following(str), following(str.swapcase)
    assert (other.jobs, other.history, other.notes) == (same.jobs, same.history, same.notes)
    assert {"firm", "lock", "rush"} < {each.kind for each in entries(other)}


def test_orders_that_differ_only_in_letter_case_stay_apart():
    plan = by_hand.made_firm(solve(Plant([Job(name, [Operation("Saw", 2)], 9) for name in ("ab", "AB")])), 0, 20)
    later = plan_again(plan, Plant([Job(name, [Operation("Saw", 2)], 9) for name in ("AB", "Ab", "ab")]), start=0)
    assert [(job.name, job.firm) for job in later.jobs] == [("AB", False), ("Ab", False), ("ab", True)]


@pytest.mark.parametrize("options", [{}, {"changeover": 3}])
@pytest.mark.parametrize(("family", "finish"), [("Red", 4), ("RED", 4), ("Blue", 7)])
def test_a_new_list_keeps_its_families_beside_a_taken_order(options, family, finish):
    text = "job,machine,duration,due,family\nA,Paint,2,9,{}\n"
    plan = solve(read(text.format("Red").encode(), changeover=3)[0])
    plan = promise(plan, Job("N", [Operation("Paint", 2, family="Red")]))[0].result
    later = solve(plan_again(plan, read(text.format(family).encode(), **options)[0], start=0))
    assert max(finishes(later).values()) == finish


@pytest.mark.parametrize("column", ["family", "setup", "machine"])
def test_a_list_with_a_history_can_be_sent_to_another_process(column):
    [problem] = read(f"job,duration,due,{column}\nA,2,9,1\nB,3,1,1\n".encode())
    assert pickle.loads(pickle.dumps(problem)).history == problem.history is not None
