"""Planning again and promising from a script."""

import json
import os
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from solver import InputError, plan_again, read, solve
from tests.support.shared import ROOT
from tests.support.stack import clean_environment, invoke

HEADER = "Order,Step,Machine,Hours,Setup (h),Due,Status\n"
MONDAY = HEADER + "A,10,Saw,20,2,2027-03-12,Open\nA,20,Mills,3,0,2027-03-12,Open\nB,10,Saw,4,2,2027-03-19,Open\n"
TUESDAY = HEADER + "A,10,Saw,6,2,2027-03-12,Open\nA,20,Mills,3,0,2027-03-12,Open\nB,10,Saw,4,2,2027-03-19,Open\n"
MACHINES = (
    "Machine,Group,Hours,Days\nSaw,,06:00-22:00,mon-fri\nM1,Mills,08:00-16:00,mon-fri\nM2,Mills,08:00-16:00,mon-fri\n"
)
FIRST = ("monday.csv", "--machines", "machines.csv", "--start", "2027-03-08 06:00")
NEXT = ("--start", "2027-03-09 06:00")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    files = {"monday": MONDAY, "tuesday": TUESDAY, "machines": MACHINES}
    files |= {"urgent": TUESDAY + "C,10,Saw,1,0,2027-03-08,Open\n", "order": HEADER + "N,10,Saw,2,0,2027-03-08,Open\n"}
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    monkeypatch.chdir(tmp_path)


def records(*arguments):
    done = invoke(*arguments, "--json")
    assert done.exit_code == 0, (done.output, done.exception)
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_the_nightly_script_of_the_manual_keeps_the_plant_and_says_what_moved():
    script = ROOT / "examples" / "nightly.sh"
    assert script.read_text() in (ROOT / "docs" / "every-morning.md").read_text("utf-8")
    Path("dueline").write_text(f'#!/bin/sh\nPYTHONPATH="{ROOT}" exec "{sys.executable}" -m dueline "$@"\n')
    Path("dueline").chmod(0o700)
    environment = clean_environment() | {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"}

    def night(*arguments):
        return subprocess.run([script, *arguments], env=environment, check=False).returncode

    assert (night(*FIRST), night("urgent.csv", *NEXT)) == (0, 0)
    moved = json.loads(Path("report.json").read_text())["moved"]
    assert moved == [{"job": "B", "was": "2027-03-09T18:00:00", "finish": "2027-03-09T19:00:00"}]
    kept = Path("plan.xlsx").read_bytes()
    assert (night("missing.csv", *NEXT), Path("plan.xlsx").read_bytes()) == (1, kept)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("files", [(), ("tuesday.csv",)])
def test_a_day_that_went_to_plan_moves_nothing(ending, files):
    records("solve", *FIRST, "-o", f"plan.{ending}")
    [later] = records("solve", *files, "--from", f"plan.{ending}", *NEXT)
    assert (later["moved"], later["operations"][0]["finish"]) == ([], "2027-03-09T12:00:00")


def test_one_machine_is_planned_again_with_its_changeovers_from_the_orders_alone():
    Path("a.csv").write_text("Job,Hours,Due,Colour\na,2,2,Red\nb,2,7,White\n")
    Path("b.csv").write_text("Job,Hours,Due,Colour\nb,2,7,White\nc,1,20,Red\n")
    Path("times.csv").write_text(",Red,White\nRed,0,3\nWhite,5,0\n")
    records("solve", "a.csv", "--changeovers", "times.csv", "-o", "plan.csv")
    [later] = records("solve", "b.csv", "--from", "plan.csv", "--start", "2")
    assert [(row["job"], row["finish"]) for row in later["operations"]] == [("b", 7), ("c", 13)]


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (("solve",), 2),
        (("solve", "monday.csv", "--freeze", "1"), 2),
        (("solve", "monday.csv", "--overtime", "Saw=2"), 2),
        (("solve", "--from", "plan.csv", "--breakdown", "Saw"), 2),
        (("solve", "--from", "plan.csv", "--overtime", "Saw=two"), 2),
        (("solve", "--from", "plan.csv", "--remove", "Saw"), 2),
        (("promise", "plan.csv", "order.csv", "--by", "4"), 2),
        (("promise", "plan.csv", "order.csv", "--by", "2027-03-07"), 1),
        (("solve", "--from", "plan.csv", "--hours", "8-16"), 2),
        (("solve", "--from", "plan.csv", "-o", "plan.csv"), 2),
        (("solve", "--from", "plan.csv", "--start", "2027-03-01"), 1),
        (("solve", "--from", "monday.csv"), 1),
        (("promise", "plan.csv", "monday.csv"), 1),
        (("promise", "plan.csv", "order.csv", "--take"), 2),
    ],
)
def test_what_does_not_go_together_is_refused(arguments, status):
    records("solve", *FIRST, "-o", "plan.csv")
    if status == 1:
        with pytest.raises(InputError):
            invoke(*arguments)
    else:
        assert invoke(*arguments).exit_code == status


def test_a_table_that_is_named_for_the_new_list_must_be_there():
    records("solve", *FIRST, "-o", "plan.csv")
    assert invoke("solve", "tuesday.csv", "--from", "plan.csv", "--machines", "lost.csv", *NEXT).exit_code == 1


def test_a_breakdown_and_overtime_are_entered_and_removed_without_an_export():
    def saw_ends(plan, *options):
        [later] = records("solve", "--from", plan, *NEXT, *options)
        return max(row["finish"] for row in later["operations"] if row["machine"] == "Saw")

    records("solve", *FIRST, "-o", "plan.csv")
    down = "--breakdown", "saw=2027-03-09 06:00..2027-03-09 12:00"
    assert saw_ends("plan.csv", *down, "-o", "down.csv") == "2027-03-10T08:00:00"
    assert saw_ends("down.csv", "--overtime", "Saw=2@2027-03-09") == "2027-03-10T00:00:00"
    assert saw_ends("down.csv", "--remove", "Saw") == "2027-03-09T18:00:00"


def test_a_sooner_offer_is_chosen_by_its_date():
    Path("a.csv").write_text("Job,Hours,Due\na,4,4\n")
    Path("new.csv").write_text("Job,Hours,Due\nnew,1,1\n")
    records("solve", "a.csv", "-o", "plan.csv")
    for by, finish in (("9", 5), ("2", 1)):
        records("promise", "plan.csv", "new.csv", "--by", by, "-o", f"{by}.csv")
        assert dict(finishes(read(f"{by}.csv")[0]))["new"] == finish


def test_the_start_may_be_now():
    [plant] = read("monday.csv", start="now")
    assert timedelta(0) <= datetime.now() - plant.clock.start < timedelta(minutes=5)


LAYOUTS = {  # further columns, and their cells for the orders A and B
    "one machine": ("", "", ""),
    "one machine with families": (",Family", ",Red", ",White"),
    "one machine with a blank family": (",Family", ",", ",White"),
    "plant": (",Step,Machine", ",10,Saw", ",10,Saw"),
    "plant with a blank family": (",Step,Machine,Family", ",10,Saw,", ",10,Saw,White"),
}


def two_orders(layout, column, first, second, start=0):
    rows = f"Order,Hours,Setup (h),Due,{column}", f"A,{first}", f"B,{second}"
    [problem] = read("\n".join(map(str.__add__, rows, LAYOUTS[layout])).encode(), start=start)
    return problem


def finishes(problem):
    return [(slot.job, slot.finish) for slot in solve(problem).schedule()]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("column", "begun", "waiting", "left"), [("Status", "In progress", "Open", 4), ("% complete", "50%", "0%", 2)]
)
def test_a_step_that_the_export_has_begun_stays_first_without_a_set_up(layout, column, begun, waiting, left):
    problem = two_orders(layout, column, f"4,2,90,{begun}", f"4,2,0,{waiting}")
    assert finishes(problem) == [("A", left), ("B", left + 6)]
    both = two_orders(layout, column, f"4,2,90,{begun}", f"4,2,0,{begun}")
    assert finishes(both)[0][0] == "B"  # one machine cannot be running both


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("start", "left", "status", "finish"),
    [(1, 8, "Open", 10), (5, 5, "Open", 10), (5, 5, "In progress", 10), (11, 1, "Open", 12)],
)
def test_a_step_that_the_plan_has_begun_pays_no_second_set_up(layout, start, left, status, finish):
    plan = solve(two_orders(layout, "Status", "8,2,10,Open", "4,2,30,Open"))
    export = two_orders(layout, "Status", f"{left},2,90,{status}", "4,2,0,Open", start)
    assert finishes(plan_again(plan, export)) == [("A", finish), ("B", finish + 6)]


def test_the_export_overrules_the_plan_on_which_job_has_begun_on_one_machine():
    plan = solve(two_orders("one machine", "Status", "8,2,10,Open", "4,2,30,Open"))
    export = two_orders("one machine", "Status", "8,2,10,Open", "3,2,30,In progress", start=3)
    assert finishes(plan_again(plan, export)) == [("B", 6), ("A", 16)]


def test_batches_follow_each_other_as_latest_and_a_promise_is_taken(up, monkeypatch):
    monkeypatch.setenv("DUELINE_DATA_DIR", str(up.data_dir))
    records("submit", *FIRST, "--title", "Shop", "--wait")
    [offer] = records("promise", "latest", "order.csv", "--take", "--time-limit", "0.2")
    assert (offer["delays"], offer["finish"]) == ({}, "2027-03-08T08:00:00")
    Path("machines.csv").unlink()
    [later] = records("submit", "tuesday.csv", "--from", "latest", *NEXT, "--wait")
    assert records("results", "latest")[0]["operations"] == later["operations"]
    newest, taken, first = records("batches", "--most", "3")
    assert [each["title"] for each in (first, taken, newest)] == [
        "Shop",
        "Shop (order taken)",
        "Shop (planned again from Tue 09 Mar)",
    ]
    assert up.client.attached("latest", "earlier")["batch"] == taken["batch"]
    assert {each.name for each in next(up.client.results("latest")).instance.machines} == {"Saw", "M1", "M2"}


def test_a_promised_order_keeps_its_family_although_its_file_comes_without_changeovers():
    for name, job in (("plant", "A"), ("new", "N")):
        Path(f"{name}.csv").write_text(f"Job,Machine,Duration,Due,Family\n{job},Paint,2,2,Red\n")
    records("solve", "plant.csv", "--changeover", "3", "-o", "plan.csv")
    assert records("promise", "plan.csv", "new.csv")[0]["finish"] == 4
