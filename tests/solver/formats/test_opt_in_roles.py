"""The roles that only their own word of --use turns on."""

import pytest

from solver import solve
from solver.formats.options import ReadOptions
from solver.formats.reading import read_all
from tests.support.reading import notes, one, refusal


def proposals(text, **options):
    [reading] = read_all([("plan.csv", text.encode())], ReadOptions(**options))
    return {each.use: (each.sure, each.taken) for each in reading.proposals}


PARENTS = "job,duration,due,Parent order\nBike,1,1,Bike\nFrame,2,9,Bike\nFork,3,9,Frame\nBell,1,9,SO-17\n"


def test_a_component_comes_before_its_parent_on_request():
    unasked = one(PARENTS, use="all")
    assert (solve(unasked).objective, unasked.unused) == (0, ("Parent order",))
    assert "add --use before" in notes(unasked)
    assert proposals(PARENTS, use="all") == {"before": (True, False)}
    asked = one(PARENTS, use="before")
    assert asked.after == ((1,), (2,), (), ())
    assert 'Links to jobs that the list lacks were not kept: "SO-17"' in notes(asked)


def test_any_step_of_a_component_may_name_its_parent_beside_other_links():
    text = (
        "job,step,machine,duration,due,status,after,before\nFrame,1,Saw,2,9,done,,Bike\nFrame,2,Mill,2,9,open,,\n"
        "Bike,1,Saw,1,1,open,Bell,\nBike,2,Saw,1,1,open,,\nBell,1,Saw,1,9,open,,\nSeat,1,Saw,1,9,done,,Bike\n"
    )
    found = one(text, use="all,route,before")
    assert {job.name: job.after for job in found.jobs} == {"Frame": (), "Bike": ("Bell", "Frame"), "Bell": ()}


def test_parents_that_form_a_cycle_are_refused():
    assert "cycle" in refusal("job,duration,due,before\nA,1,1,B\nB,1,1,A\n", use="before")


@pytest.mark.parametrize("columns", ["Parent\nA,1,1,Pin\nB,1,1,Nut", "Predecessors,Successors\nA,1,1,,B\nB,1,1,A,"])
def test_parents_that_add_no_link_raise_no_warning(columns):
    assert "Warning" not in notes(one(f"job,duration,due,{columns}\n", use="all"))


@pytest.mark.parametrize(
    ("title", "what"),
    [
        ("Oven capacity", "takes batches"),
        ("Max splits", "splitting a lot"),
        ("Max wait", "a longest wait"),
        ("On hand", "stock of material"),
        ("Setup crew", "a crew that only sets up"),
    ],
)
def test_a_column_of_what_is_not_planned_gets_a_warning_and_changes_nothing(title, what):
    result = solve(one(f"job,step,machine,duration,due,{title}\nA,1,M,1,0,2\nA,2,N,1,0,3\n", use="all,route"))
    assert (result.objective, f"{what}, which Dueline does not plan" in notes(result.instance)) == (2, True)
    assert "does not plan" not in notes(one(f"job,duration,due,{title}\nA,1,0,0\nB,1,0,\n"))
