"""What a file leaves open is asked, and the offered answers lead to its plan."""

import pytest

from solver import InputError
from solver.reading.faults import Answer
from tests.support.reading import (
    SHIFT,
    after_each_answer,
    doubt,
    durations,
    offers,
    one,
    reading,
)
from tests.support.wide_exports import wide_export


@pytest.mark.parametrize(
    ("text", "kind", "outcomes"),
    [
        ("Job,Run Hours,Labour Hours,Due\nA,1,2,9\nB,3,5,9", "duration", [(1, 3), (2, 5)]),
        ("Job,Planned hours,Hours left,Due\nA,8,2,9\nB,3,3,9\nC,5,-1,9", "duration", [(2, 3), (8, 3, 5)]),
        ("job,Duration (min),Duration (h),due\nA,90,1,9", "duration", [(90,), (1,)]),
        ("Job,Qty,Cycle time,Est Total Hours,Due\nA,10,2,7,9", "duration", [(7,), (20,)]),
        ("Job,Qty,Pieces per hour,Design rate (pcs/h),Due\nA,40,10,20,9\nB,30,5,6,9", "duration", [(4, 6), (2, 5)]),
        ("Job,Total hours,Set-up (h),Due\nA,4,1,9\nB,3,2,9", "duration", [(4, 3), (5, 5)]),
        ("Job,Est. Labor,Act. Labor,Due\nA,8,2,9\nB,3,1,9", "duration", [(8, 3)]),
        ("Job,Time,Durata,Due\nA,1,2,9\nB,3,4,9", "others", [(1, 3), (3, 7), (2, 4), (2, 4)]),
        ("Job,Step,Machine,Hours,Xq,Due\nA,1,M,5,2,9\nA,2,N,5,3,9", "others", [(2, 3), (5, 5)]),
        ("Job,Due Date,Machining Need\nA,9,5", "duration", [(5,)]),
        ("Title\n\nJob;Run Time;Wish;\nA;9;5;x", "due", [(9,)]),
        ("5 2 9\n3 1 7", "duration", [(5, 3), (5, 3), (2, 1), (2, 1)]),
        ("Job,Hours,Due date,Deadline\nA,1,2027-03-09,2027-03-12", "due", [(1,), (1,)]),
        ("Job,Hours,Due,Status\nA,1,9,P\nB,3,9,Q", "statuses", [(3,), (1,), (1, 3), (1, 3)]),
        ("Job,Hours,Due,Remark\nA,1,9,x\nA,1,9,y\nB,2,9,z", "repeats", [(1, 2), (1, 1, 2)]),
        ("Job,Hours,Due,Machine,Work centre\nA,1,9,M1,X\nB,3,9,M2,X\nC,2,9,M3,Y", "machine", [(1, 3, 2)] * 2),
        ("Job,Hours,Due,Qty,Qty made\nA,4,9,10,5\nB,3,9,10,0", "others", [(2, 3), (4, 3)]),
    ],
)
def test_each_answer_settles_its_doubt(text, kind, outcomes):
    found = doubt(text, **SHIFT)
    answers = [answer for answer in found.answers if not answer.option.endswith("_across")]
    assert found.kind == kind
    assert [durations(*reading(text, answer, **SHIFT).problems) for answer in answers] == outcomes


@pytest.mark.parametrize(
    ("titles", "first", "second", "roles"),
    [
        ("Wunsch", "2027-03-12", "2027-03-11", ["release", "due"]),
        ("Date completed", "2027-03-01", "2027-03-20", []),
        ("Xq", "Lathe 1", "Saw", ["machine"]),
        ("Xq", "20%", "90%", ["done", "overlap"]),
        ("Actual duration (h)", "1", "2", []),
        ("Idle (h)", "1", "2", ["duration", "setup", "wait"]),
        ("Wait", "overnight", "some", ["wait"]),
        ("Release", "now", "asap", ["release"]),
        *((title, "2", "3", []) for title in ("Oven capacity", "Max splits", "Max wait", "Lag", "Setup crew")),
    ],
)
def test_a_column_without_a_role_that_could_change_the_plan_is_asked_about(titles, first, second, roles):
    text = f"Job,Hours,Due,{titles}\nA,1,2027-03-09,{{}}\nB,3,2027-03-10,{{}}\n"
    assert offers(text.format(first, second), **SHIFT) == (
        "others",
        [*(f"{role}={titles}" for role in roles), "others"],
    )
    for ignored in ("others", titles):
        assert one(text.format(first, second), ignore=ignored, **SHIFT).durations == (1, 3)
    assert one(text.format("", ""), **SHIFT).durations == (1, 3)


def test_numbers_are_asked_about_where_times_come_from_quantities():
    text = "Job,Qty,Units per hour per operator,Crew size,Due\nA,120,10,3,9\n"
    assert [each.durations for each in after_each_answer(text, "others")] == [(4,), (12,)]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Duration (h),Due date,Customer,Order date\nA,1,2027-03-09,X,2027-02-01\nB,2,2027-03-09,X,2027-02-03\n",
        "Job,Hours,Due,Price,Qty,Status\nA,1,9,5,3,Open\nC,2,9,7,4,Done\nB,2,4,1,1,In progress\n",
        "Job,Step,Machine,Duration,Due\nA,1,X,2,9\nA,2,Y,2,9\nB,1,X,2,9\n",
    ],
)
def test_an_ordinary_list_raises_no_doubt(text):
    assert one(text, **SHIFT).names == ("A", "B")


def test_all_of_a_files_doubts_come_together():
    with pytest.raises(InputError) as caught:
        one("Job,Run Hours,Labour Hours,Due,Priority,Status\nA,1,2,03/04/2027,High,P\nB,3,5,04/05/2027,Low,Q\n")
    kinds = {each.kind for each in caught.value.doubts}
    assert kinds == {"statuses", "duration", "weights", "date_order", "start"}
    assert '--columns "duration=Run Hours"' in str(caught.value)


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("Ref,Alpha,Beta,Due\nA,x,5,2027-03-09\nB,y,3,2027-03-10\n", ["duration=Beta"]),
        (
            "Job,Due,Shipping week,Xq\nA,2027-03-15,0,1.25\nB,2027-03-16,202712,7\nC,2027-03-17,202713,3\n",
            ["duration=Xq"],
        ),
        ("Job,Site,Xq,Due,Week\nA,1400,2.5,2027-03-09,10\nB,1400,4,2027-03-18,11\n", ["duration=Xq"]),
        ("Job,Actual Hours,Xq,Due\nA,1,2.5,9\nB,3,5,9\n", ["duration=Xq"]),
        ("job,due\nA,9\n", []),
        ('[{"Alpha": 5, "due": 9}]', ["duration=Alpha"]),
    ],
)
def test_only_columns_whose_cells_fit_are_offered(text, offered):
    first = reading(text, **SHIFT).doubts[0]
    assert (first.kind, [answer.value for answer in first.answers]) == ("duration", offered)


def test_rows_that_count_once_may_still_be_steps_on_machines_without_a_known_header():
    text = "Job,Total hours,Due,Xq\nA,5,9,Ada\nA,5,9,Bolt\nB,3,9,Ada\nC,4,9,Bolt\nD,2,9,Core"
    assert offers(text, repeats="once") == ("others", ["machine=Xq", "others"])
    assert durations(one(text.replace("Bolt", "Ada"), repeats="once")) == (5, 3, 4, 2)


def true_answer(found, known):
    """The answer of a planner who knows the export, if the doubt offers it or asks for that very role."""
    titles = {role: known.header[at] for role, at in known.roles.items()}
    if found.kind == "statuses" and f'"{titles.get("status")}"' in found.text:
        standings = (f"{each}={'finished' if each == known.finished else 'open'}" for each in found.values)
        return Answer("", "statuses", ",".join(standings))
    if found.kind == "statuses":
        return found.answers[-1]
    if found.kind in titles and found.other:
        return Answer("", "columns", f"{found.kind}={titles[found.kind]}")
    true = [("columns", f"{role}={title}") for role, title in titles.items()]
    true += [("repeats", "once"), ("use", "route"), ("ignore", "others")]
    return next((answer for pair in true for answer in found.answers if answer[1:] == pair), None)


def answers_needed(seed):
    """How many questions a planner answers until the export is read right, or what went wrong."""
    text, truth, known = wide_export(seed)
    answers = []
    while len(answers) < 8:
        found = reading(text, *answers, unit="hours", **SHIFT)
        if not found.doubts:
            plans = {
                job.name: (job.due, [(*step.machine, step.duration) for step in job.operations])
                for plant in found.problems
                for job in getattr(plant, "jobs", ())
            }
            return len(answers) if plans == truth else f"seed {seed}: wrong without a doubt {found.faults[:1]}"
        # One open question may raise others, which have no true answer and go once it is settled.
        offered = [answer for each in found.doubts if (answer := true_answer(each, known))]
        if not offered or (offered[0].value == "others" and found.doubts[1:]):
            return f"seed {seed}: the truth is not offered in {found.doubts[0]}"
        answers.append(offered[0])
    return f"seed {seed}: the questions do not end"


def test_true_answers_to_its_doubts_lead_every_wide_export_to_its_plant():
    outcomes = list(map(answers_needed, [*range(200), 835, 1357, 1362]))  # the last have no known machine or step
    assert [each for each in outcomes if isinstance(each, str)] == []
    assert sum(outcomes) <= 3 * len(outcomes)  # doubting everything would pass the rest
