"""Columns that look like one role and hold another: each is read rightly, or asked about with the true answer."""

from datetime import date

import pytest

from solver import solve
from solver.reading.files import read_all
from solver.reading.mapping import MachineEdit
from solver.reading.options import answered
from solver.reading.public import said_by
from solver.reading.report import findings
from tests.support.reading import after_each_answer, book, doubt, durations, offers, one, reading, routes, warnings

START = {"start": "2027-03-08"}


def test_what_is_done_is_not_taken_off_what_remains():
    text = "Order,Due,Qty,Qty_Done,Remaining_Qty,Pieces per hour\nA,2027-03-09,99,59,40,10\nB,2027-03-10,99,19,80,10"
    assert durations(one(text, **START)) == (4, 8)
    assert durations(one(text, columns={"done": "Qty_Done"}, **START)) == (4, 8)


def test_a_second_date_that_may_be_the_due_date_is_offered_as_that():
    text = "Order,Hours,Needed on,Planned end\nA,5,2027-03-09,2027-03-20\nB,6,2027-03-25,2027-03-10"
    assert "due=Planned end" in offers(text, **START)[1]


def test_bare_due_dates_below_most_times_may_count_another_unit():
    found = doubt("job,Xa,Xb\nA,24,2\nB,18,1\nC,36,3", columns={"duration": "Xa", "due": "Xb"}, start=0)
    assert "duration=hours,due=days" in [answer.value for answer in found.answers]


def test_a_customer_that_repeats_does_not_name_the_orders():
    problem = one(
        "op_id,cliente,Due,Hours\nOP-1,Alfa,2027-03-09,5\nOP-2,Beta,2027-03-10,6\nOP-3,Alfa,2027-03-11,7", **START
    )
    assert problem.names == ("OP-1", "OP-2", "OP-3")


def test_outside_work_may_be_said_not_to_queue():
    text = (
        "Order,Step,Machine,Hours,Due\nA,1,M1,2,2027-03-10\n"
        "A,2,External plater,40,2027-03-10\nB,1,External plater,40,2027-03-10"
    )
    at_once, in_turn = after_each_answer(text, "others", **START)
    assert routes(in_turn) == {"A": [{"M1": 2}, {"External plater": 40}], "B": [{"External plater": 40}]}
    assert (solve(at_once).total_tardiness, solve(in_turn).total_tardiness) == (0, 8)


def test_a_time_that_may_hold_its_set_up_is_asked_about():
    text = "Order,Due,Setup time,Processing time (setup & processing)\nA,2027-03-09,1,5\nB,2027-03-10,1,6"
    found = doubt(text, unit="hours", **START)
    settled = [reading(text, answer, unit="hours", **START).problems[0] for answer in found.answers]
    assert [sum(durations(each)) for each in settled] == [11, 13]


def test_a_count_of_moulds_is_not_taken_for_a_mould_unasked():
    text = "Job,Due,Moulds,Hours\nA,2027-03-09,5,2\nB,2027-03-10,7,3\nC,2027-03-11,5,4"
    assert offers(text, **START) == ("others", ["tool=Moulds", "others"])


def test_orders_and_their_routings_are_not_read_as_two_lists_unasked(tmp_path):
    orders, routings = tmp_path / "orders.csv", tmp_path / "routings.csv"
    orders.write_text("order_id,product_id,quantity,due_day\nA,P1,60,2\nB,P2,90,1\nC,P1,30,3")
    routings.write_text("product_id,operation_sequence,machine_id,minutes_per_unit\nP1,1,M1,2\nP1,2,M2,3\nP2,1,M1,4")
    [asked] = [doubt for each in read_all([orders, routings], said_by(None, START)) for doubt in each.doubts]
    assert [answer.value for answer in asked.answers] == ["together", "apart"]


def test_every_sheet_that_is_planned_is_shown():
    rows = "Order,Hours,Due\nA,5,2027-03-09\nB,5,2027-03-10"
    found = reading(book(Before=rows, After=rows.replace("5,", "4,")), **START)
    assert len(found.problems) == 2
    assert [use.name for use in found.mapping.tables if use.kind == "orders"] == ["Before", "After"]


def test_a_job_called_d_does_not_turn_the_table_sideways():
    found = reading("Ref,Alpha,Beta\nA,4,8\nB,8,4\nC,7,6\nD,3,7")
    assert [answer.value for answer in found.doubts[0].answers] == ["due=Alpha", "due=Beta"]


def test_a_missing_sheet_takes_the_name_that_is_answered():
    rows = "Order,Hours,Due\nA,{},9"
    content = book(May=rows.format(5), June=rows.format(6))
    said = said_by(None, {"sheet": "July"})
    [asked] = read_all([("plan.xlsx", content)], said)[0].doubts
    [found] = read_all([("plan.xlsx", content)], answered(said, asked, asked.answers[1]))
    assert [durations(each) for each in found.problems] == [(6,)]


STEPS = "Order,Step,Machine,Hours,Due,Status\nA,1,Saw,1,9,{}\nA,2,Mill,2,9,Open\nB,1,Saw,3,9,Open"


@pytest.mark.parametrize(
    "cell", ["09/03/2027 - 20/03/2027", "9 Mar to 10 Mar", "6am-2pm", "6-14", "Mon-Thu", "broken", "2027-03-09"]
)
def test_times_in_an_unknown_column_of_the_machine_table_are_asked_about(cell):
    content = book(Orders=STEPS.format("Open"), Machines=f"Machine,Group,Xq\nSaw,,{cell}\nMill,,")
    assert "down=Xq" in offers(content, **START)[1]


def test_an_order_on_hold_is_left_out_whole_or_planned_as_answered():
    left, planned = after_each_answer(STEPS.format("On hold"), "held", **START)
    assert (left.names, sorted(routes(planned))) == (("B",), ["A", "B"])


def test_a_finished_step_is_not_said_to_be_a_finished_order():
    [note] = [note for note in one(STEPS.format("Done"), **START).notes if "finished" in note]
    assert "steps of open orders" in note


@pytest.mark.parametrize(("today", "counted"), [("06:00-14:00", "06:00-15:00"), ("14:00-22:00", "14:00-22:00")])
def test_an_edit_holds_until_the_file_changes_that_cell(today, counted):
    content = book(Orders=STEPS.format("Open"), Machines=f"Machine,Hours\nSaw,\nMill,{today}")
    edit = MachineEdit({"hours": "06:00-15:00"}, replaced={"hours": "06:00-14:00"})
    [found] = read_all([("plan.xlsx", content)], said_by(None, START).changed(machine_edits={"Mill": edit}))
    assert found.problems[0].machine_table[1].hours == counted
    assert bool(warnings(found.problems[0])) == (today == counted)


def with_column(title, cells, dues=("9", "4", "8")):
    rows = zip(("Axle", "Bolt", "Cam"), (5, 3, 2), dues, cells.split(","), strict=True)
    return f"Job,Duration,Due,{title}\n" + "".join(f"{job},{p},{due},{cell}\n" for job, p, due, cell in rows)


@pytest.mark.parametrize(
    ("title", "cells", "role"),
    [
        ("Setup ID", "101,102,101", "setup"),
        ("Set-up sheet", "7,8,7", "setup"),
        ("Needs setup", "1,0,1", "setup"),
        ("Subcontract", "1,,1", "wait"),
        ("MinDelay", "4,0,2", "wait"),
        ("Cure", "0,1,0", "rest"),
        ("Tardiness cost", "300,20,1", "weight"),
        ("penalty_per_day", "300,20,1", "weight"),
        ("Preferred machine", "Anna,Berta,Anna", "machine"),
        ("Requires", ",Axle,Axle|Bolt", "after"),
        ("Previous job", ",Axle,Bolt", "after"),
        ("Available hours", "40,12,25", "release"),
        ("Disponibilité (h)", "40,12,25", "release"),
        ("Ready", "1,0,1", "release"),
        ("Number of setups", "2,3,2", "setup"),
        ("Last setup time", "2,3,2", "setup"),
        ("Vendor", "4711,4712,4711", "wait"),
        ("Overlap", "1,0,0", "overlap"),
        ("Tooling", "1,0,0", "tool"),
        ("Machine load", "80,95,80", "machine"),
        ("Anzahl Maschinen", "1,2,2", "machine"),
        ("WBS", "10,20,10", "outline"),
    ],
)
def test_a_column_that_may_or_may_not_have_a_role_is_asked_about(title, cells, role):
    kind, answers = offers(with_column(title, cells))
    assert (kind, answers[0]) == ("others", f"{role}={title}")
    assert durations(one(with_column(title, cells), ignore="others")) == (5, 3, 2)


@pytest.mark.parametrize(
    ("title", "last"), [("Setup", 1), ("Setup time", 1), ("Planned setup", 2), ("Setup remaining", 2)]
)
def test_a_header_that_names_a_set_up_time_counts(title, last):
    assert durations(one(with_column(title, f"1,0,{last}"))) == (6, 3, 2 + last)


def test_beside_dates_a_one_is_no_time_of_a_lock():
    text = with_column("Locked", "1,0,0", ["2027-03-09"] * 3)
    assert offers(text, unit="hours", **START) == ("others", ["locked=Locked", "others"])


def test_the_number_of_a_process_is_not_its_time():
    assert durations(one("Job,Process No,Time,Due\nA,10,5,9\nB,20,3,4")) == (5, 3)


@pytest.mark.parametrize("title", ["Days left", "Days in process", "Hours logged", "Hours done", "Delay (days)"])
def test_time_that_has_passed_or_is_left_is_not_taken_for_the_work(title):
    text = f"Job,Due,{title}\nA,2027-03-13,5\nB,2027-03-11,3"
    assert "duration" in [each.kind for each in reading(text, **START).doubts]
    assert durations(one(text, columns={"duration": title}, **START)) == (5, 3)


def test_times_by_machine_are_offered_as_steps():
    titles = [f"Processing time on {machine}" for machine in ("Saw", "Mill", "Drill")]
    text = f"Job,{','.join(titles)},Due\nA,1,2,3,9\nB,4,5,6,9"
    [steps] = [answer for answer in doubt(text).answers if answer.option == "steps_across"]
    assert durations(reading(text, steps).problems[0]) == (1, 2, 3, 4, 5, 6)


def test_a_matrix_under_codes_is_not_taken_for_the_orders():
    sheets = {
        "Orders": "Order,Item,Qty,Due\nA,71X,2,9\nB,82X,3,9",
        "Times": "Item,Time per piece\n71X,4\n82X,5",
        "Likeness": "Item,71X,82X\n71X,0,0.3\n82X,0.1,0",
    }
    assert durations(one(book(**sheets), ignore="others")) == (8, 15)


def test_another_sheet_is_offered_where_the_orders_seem_to_lack_due_dates():
    found = reading(book(Notes="Name,Hours\nAnn,40\nBob,38", Xq="Xa,Xb,Xc\nA,5,9"))
    assert ("sheet", "Xq") in [answer[1:] for each in found.doubts for answer in each.answers]


def test_a_machines_hours_from_and_to_are_no_changeovers_and_its_table_bears_on_allowed_machines():
    orders = "Job,Hours,Due,Compatible machines\nA,2,2027-03-09,M1\nB,3,2027-03-09,M1|M2"
    machines = "Machine,Changeover time,Available from,Available to\nM1,17,06:00,14:00\nM2,27,14:00,22:00"
    plant = one(book(Orders=orders, Xq=machines), ignore="others", **START)
    assert [each.hours for each in plant.machine_table] == ["06:00-14:00", "14:00-22:00"]
    assert routes(plant) == {"A": [{"M1": 2}], "B": [{"M1": 3, "M2": 3}]}


DATES = ["2027-03-09"] * 3


@pytest.mark.parametrize("lines", ["ABA", "121"])
def test_a_few_repeated_values_among_unknown_headers_may_be_machines(lines):
    text = "Zakázka,Trvání,Lhůta,Linka\nX,5,5,{}\nY,4,4,{}\nZ,2,7,{}".format(*lines)
    named = {"job": "Zakázka", "duration": "Trvání", "due": "Lhůta"}
    on_lines, on_one = after_each_answer(text, "others", columns=named)
    assert (solve(on_lines).total_tardiness, solve(on_one).total_tardiness) == (0, 6)


def test_every_unused_column_is_named():
    titles = [f"X{letter}" for letter in "abcdefg"]
    [note] = one(f"Job,Duration,Due,{','.join(titles)}\nA,5,9{',u' * 7}\nB,3,4{',u' * 7}").notes
    assert all(f'"{title}"' in note for title in titles)


def due_days(text, *answers, **options):
    found = findings(reading(text, *answers, **options))
    return found["first_due"][:10], found["last_due"][:10]


@pytest.mark.parametrize("title", ["Due week", "KW", "Week", "Wk", "Lieferwoche", "Semana de entrega"])
def test_small_numbers_of_weeks_are_those_of_the_year_or_count_from_the_start(title):
    text, options = f"Job,Hours,{title}\nA,5,11\nB,3,2", {"columns": {"due": title}, "start": "2027-01-04"}
    of_year, counted = doubt(text, **options).answers
    assert due_days(text, of_year, **options) == ("2027-01-17", "2027-03-21")
    assert reading(text, counted, **options).problems[0].due_dates == (11 * 168, 2 * 168)
    assert reading(text).doubts[0].answers[0].value in (f"due={title}", "due=calendar-weeks")


def test_weeks_of_the_year_run_over_its_end_and_need_no_question_if_the_cells_say_so():
    text = "Job,Hours,Due week\nA,5,KW 48\nB,3,W2\nC,1,30/2028"
    assert due_days(text, start="2027-12-13") == ("2027-12-05", "2028-07-30")
    assert due_days(text.rpartition("\n")[0], start="2027-12-13") == ("2027-12-05", "2028-01-16")


def test_a_week_of_release_begins_on_its_monday():
    text = with_column("Release week", "10,11,12", DATES)
    of_year, _ = after_each_answer(text, "units", unit="hours", **START)
    assert of_year.release_dates == (0, 168, 336)


def test_a_release_that_says_from_when_needs_no_question():
    assert one(with_column("Available from", "4,0,2")).release_dates == (4, 0, 2)


@pytest.mark.parametrize("status", ["", ",Status"])
@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Kit status", "Done,Pending,Pending"),
        ("Zahlungsstatus", "Erledigt,Offen,Offen"),
        ("Artwork", "Done,Pending,Pending"),
        ("Xq", "Closed,Open,Open"),
        ("JobHeld", "True,False,False"),
        ("Löschkennzeichen", "X,,"),
        ("Cancelado", "Sí,No,No"),
        ("Date de fin réelle", "2027-03-01,,"),
        ("Istende", "2027-03-01,,"),
    ],
)
def test_rows_that_another_column_seems_to_close_are_left_out_only_if_that_is_the_answer(title, cells, status):
    header, *rows = with_column(title, cells, DATES).splitlines()
    text = "\n".join([header + status, *(row + ",Open" * bool(status) for row in rows)])
    closed, planned = after_each_answer(text, "others", unit="hours", **START)
    assert (durations(closed), durations(planned)) == ((3, 2), (5, 3, 2))


def test_the_step_that_follows_each_step_is_not_taken_for_the_current_one():
    text = "Order,Operation No.,Next Operation No.,Machine,Hours,Due\nA,10,20,Saw,1,9\nA,20,,Mill,2,9"
    assert doubt(text).kind == "others"
    assert routes(one(text, ignore="others")) == {"A": [{"Saw": 1}, {"Mill": 2}]}


def test_a_large_weight_beside_dates_may_be_that_of_the_goods():
    options = {"unit": "hours", **START}
    assert offers(with_column("Gewicht", "1200,85,430", DATES), **options) == ("others", ["weight=Gewicht", "others"])
    assert one(with_column("Weight", "10,1,3", DATES), **options).weights == (10, 1, 3)


def test_a_rest_beside_a_quantity_may_be_the_pieces_that_are_left():
    assert offers("Auftrag,Dauer,Termin,Menge,Rest\nA,5,9,100,40\nB,3,4,50,50") == ("others", ["rest=Rest", "others"])


@pytest.mark.parametrize("title", ["Coste de preparación", "Rüstkostensatz"])
def test_the_cost_of_a_set_up_is_not_its_time(title):
    assert durations(one(with_column(title, "30,20,10"))) == (5, 3, 2)


@pytest.mark.parametrize(
    ("titles", "cell", "role"),
    [
        *((f"Due,{title}", 5, "duration") for title in ("Istdauer", "Heures passées", "Kapazität (h)", "Horas reales")),
        *((f"Due,{title} hours", 5, "duration") for title in ("Rework", "Maintenance", "Billable")),
        *((f"Hours,{title}", date(2027, 3, 20), "due") for title in ("Drawing due", "Échéance de paiement")),
        *((f"Due,Minutes per piece,{title}", "2,7", "quantity") for title in ("Qty delivered", "Base quantity")),
    ],
)
def test_a_figure_of_something_else_does_not_fill_a_role_that_lacks_a_column(titles, cell, role):
    assert role in [each.kind for each in reading(f"Job,{titles}\nA,9,{cell}", **START).doubts]
