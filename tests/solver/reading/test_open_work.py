"""What is left to do: statuses, filters, summary rows, and orders that are under way."""

import pytest

from tests.support.reading import (
    after_each_answer,
    assert_fault,
    doubt,
    jobs,
    one,
    routes,
)


@pytest.mark.parametrize(
    ("title", "finished", "still_open"),
    [
        ("Status", "Closed", "Not completed"),
        ("Status", "7 Order closed", "Partially done"),
        ("Job status", "90 - CANCELLED", "Partially complete"),
        ("System Status", "REL CNF TECO", "REL PCNF PDLV"),
        ("Auftragsstatus", "Erledigt", "in Arbeit"),
        ("Statut", "Terminée", "En cours"),
        ("Estado", "Cerrado", "Pendiente"),
        ("Stato", "Chiuso", "Aperto"),
        ("Situação", "Concluída", "Em curso"),
        ("Статус", "Выполнен", "В работе"),
        ("JobHead_JobClosed", "TRUE", "FALSE"),
        ("Done?", "x", ""),
        ("Is deleted", "yes", "no"),
        ("Shipped on", "2027-03-01", ""),
        ("Stage", "Shipped", "Released"),
        ("Completed At", "2027-03-01", ""),
        ("% Complete", "100%", "99%"),
        ("Percent_Complete", "1", "0.5"),
    ],
)
def test_finished_rows_are_left_out(title, finished, still_open):
    text = f"job;p;d;{title}\nA;5;9;{finished}\nB;3;7;{still_open}\n"
    assert one(text).names == ("B",)
    assert one(text, ignore=title).durations == (5, 3)


def test_unknown_statuses_are_asked_about_and_closed_rows_may_hold_anything():
    text = "job,p,d,Status\nA,5,9,To Close\nB,tbd,soon,Closed\nC,,,Closed\nD,1,2,Open\nE,1,2,K\n"
    assert (doubt(text).kind, doubt(text).values) == ("statuses", ("To Close", "K"))
    assert one(text, statuses="to close=open,K=cancelled").names == ("A", "D")
    assert one(text, statuses="To Close=finished,K=open,Open=finished").names == ("E",)
    assert one(text, where="Status!=K").names == ("A", "D")


def test_another_things_status_and_a_count_of_pieces_close_nothing():
    text = "job,p,d,Material status,Completed\nA,5,9,Complete,1\nB,3,7,Open,40\n"
    assert one(text, ignore="others").names == ("A", "B")
    assert one(text, ignore="others", columns="status=D").names == ("B",)


@pytest.mark.parametrize("titles", ["Active,Cancelled", "Cancelled,Active"])
def test_a_one_may_mean_open_in_one_column_and_cancelled_in_another(titles):
    marks = {"Active": "1100", "Cancelled": "0101"}
    rows = zip("ABCD", *(marks[title] for title in titles.split(",")), strict=True)
    assert one(f"job,{titles},p,d\n" + "".join(f"{','.join(row)},2,9\n" for row in rows)).names == ("A",)


@pytest.mark.parametrize("options", [{}, {"columns": "status=On hold"}])
def test_a_tick_for_on_hold_is_asked_about(options):
    left, planned = after_each_answer("job,p,d,On hold\nA,5,9,yes\nB,3,7,no\n", "held", **options)
    assert (left.names, planned.names) == (("B",), ("A", "B"))


def test_planning_what_is_on_hold_leaves_out_what_is_done():
    text = "job,p,d,Hold,Done\nA,5,9,x,\nB,3,7,,x\nC,1,7,,\n"
    assert [each.names for each in after_each_answer(text, "held")] == [("C",), ("A", "C")]


def test_stages_beside_a_finished_one_are_asked_about():
    text = "job,p,d,Stage\nA,5,9,Welding\nB,3,7,Done\n"
    assert doubt(text).values == ("Welding",)
    assert one(text, statuses="Welding=open").names == ("A",)


def test_pieces_that_are_shipped_close_nothing():
    assert one("job,p,d,Shipped\nA,5,9,1\nB,3,7,40\n").names == ("A", "B")


def test_a_list_of_finished_rows_is_refused():
    assert_fault("job,p,d,Status\nA,5,9,Closed\n", "nothing_left", "plan.csv", "Closed")


def test_where_keeps_matching_rows_in_any_case():
    text = "job,p,d,Plant,Type\nA,1,1,North,New\nB,x,1,South,New\nC,1,1,east,Rework\nD,1,1,EAST,\n"
    assert one(text, where=["plant=north|East", "Type!=Rework"]).names == ("A", "D")
    assert one(text, where="E=").names == ("D",)
    assert_fault(text, "nothing_left", "plan.csv", "Plant=West", where="Plant=West")
    assert '"Site"' in doubt(text, where="Site=North").text


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Outline Level", "1 2 3 2"),
        ("WBS", "1 1.1 1.1.1 1.2"),
        ("Summary", "Yes Yes No No"),
        ("Gliederungsebene", "0 1 2 1"),
    ],
)
def test_summary_rows_are_left_out(title, cells):
    rows = "".join(f"{job};{p};9;{cell}\n" for job, p, cell in zip("ABCD", ("", 3, 3, 2), cells.split(), strict=True))
    assert one(f"job;p;d;{title}\n{rows}").names == ("C", "D")


@pytest.mark.parametrize(
    ("titles", "rows", "options"),
    [
        ("Hours,% Complete", "8,75% 3,0% 5,100%", {}),
        ("Hours,Progress", "8,75 3, 5,100", {}),
        ("Hours,Progress", "8,0.75 3,0 5,1", {}),
        ("Qty,Hours each,Qty made", "4,2,3 3,1,0 5,1,6", {}),
        ("Hours,Qty,Qty made", "8,4,3 3,9, 5,1,1", {"columns": "done=Qty made"}),
        ("Remaining hours,% Complete", "2,75% 3,50% -1,100%", {}),
    ],
)
def test_only_what_is_not_made_yet_is_planned(titles, rows, options):
    lines = (f"{job},9,{row}\n" for job, row in zip("ABC", rows.split(), strict=True))
    assert jobs(one(f"job,due,{titles}\n{''.join(lines)}", **options)) == [("A", 2, 9), ("B", 3, 9)]


STEPS = b"Item,Step,Machine,Duration\nPin,10,Saw,1\nPin,20,Mill,2\nPin,30,Saw,4\n"
CURRENT = "Order,Item,Due,Current step\nA,Pin,9,{}\nB,Pin,9,\n"


@pytest.mark.parametrize("cell", ["20", "020", "mill"])
def test_the_steps_before_the_current_one_are_finished(cell):
    found = routes(one(CURRENT.format(cell), join=STEPS))
    assert found == {"A": [{"Mill": 2}, {"Saw": 4}], "B": [{"Saw": 1}, {"Mill": 2}, {"Saw": 4}]}


@pytest.mark.parametrize("cell", ["25", "Saw", "Oven"])
def test_the_current_step_must_be_just_one_of_the_orders(cell):
    assert_fault(CURRENT.format(cell), "bad_row", 'row 2 (job "A"), column D', f'"{cell}"', join=STEPS)
