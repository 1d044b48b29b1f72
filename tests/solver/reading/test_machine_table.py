"""The table of machines, as people and spreadsheets write it."""

from datetime import datetime

import pytest

from solver import read, solve
from solver.planning.following import following
from solver.planning.lists import as_before
from solver.reading.files import read_all
from solver.reading.mapping import MachineEdit, Mapping
from solver.reading.options import Said, with_options
from tests.support.files import xlsx
from tests.support.reading import (
    SHIFT,
    after_each_answer,
    assert_fault,
    book,
    doubt,
    one,
    read_text,
    reading,
    warnings,
)

ORDERS = "job,step,machine,hours,due\nA,1,Saw,6,2027-03-08\nA,2,Mill,3,2027-03-08\n"


def plant(machines, orders=ORDERS, **options):
    return one(orders, machines=machines.encode(), **SHIFT | options)


def assert_refused(machines, place, value, **options):
    assert_fault(ORDERS, "side_table", place, value, machines=machines.encode(), **SHIFT | options)


def names(found):
    return [machine.name for machine in found.machines]


@pytest.mark.parametrize("units", [",pcs,h", "-,[no],hh:mm", "(no),,", ",-,-"])
def test_a_row_of_units_under_the_header_is_no_machine(units):
    assert names(plant(f"machine,count,hours\n{units}\nSaw,1,\nMill,2,\n")) == ["Saw", "Mill 1", "Mill 2"]


@pytest.mark.parametrize(
    ("titles", "saw", "mill"),
    [
        ("shift_start_minute,shift_end_minute", "480,1020", "1320,360"),
        ("Shift start,Shift end", "08:00:00,17:00:00", "22:00,6:00"),
        ("Schichtbeginn,Schichtende", "8,5", "10pm,6am"),
    ],
)
def test_a_shift_may_be_given_by_its_ends(titles, saw, mill):
    found = plant(f"machine,{titles}\nSaw,{saw}\nMill,{mill}\n")
    same = plant("machine,hours\nSaw,08:00-17:00\nMill,22:00-06:00\n")
    assert solve(found, "edd").to_dict()["operations"] == solve(same, "edd").to_dict()["operations"]


def test_each_row_of_a_machine_adds_its_shift():
    found = plant("machine,shift start,shift end\nSaw,06:00,10:00\nSaw,11:00,15:00\nMill,,\n")
    assert [row.hours for row in found.machine_table] == ["06:00-10:00,11:00-15:00", None]


def test_ends_of_shifts_under_other_headers_are_offered():
    machines = b"machine,Opens (min),Closes (min)\nSaw,480,1020\nMill,540,960\n"
    offered = {answer.value for answer in doubt(ORDERS, machines=machines, **SHIFT).answers}
    assert offered >= {"shift_start=Opens (min)", "shift_end=Closes (min)"}
    found = plant(machines.decode(), machine_columns="shift_start=Opens (min),shift_end=Closes (min)")
    assert [row.hours for row in found.machine_table] == ["08:00-17:00", "09:00-16:00"]


@pytest.mark.parametrize(
    ("ends", "value"), [("08:00,", "start and its end"), ("480,1020", "480"), ("0.25,0.5", "0.25")]
)
def test_a_shift_that_cannot_be_read_is_refused(ends, value):
    assert_refused(f"machine,shift start,shift end\nSaw,{ends}\nMill,,\n", "machines", value)


def test_a_machine_that_is_called_like_a_unit_stays():
    assert names(plant("machine,count\nM,\nSaw,1\nMill,1\n")) == ["M", "Saw", "Mill"]


@pytest.mark.parametrize("count", ["2", "2.0", '"2,00"', "2E+00", "2.00E+00", "+2", "'2", "02"])
def test_spellings_of_a_count(count):
    assert names(plant(f"machine,count\nSaw,1\nMill,{count}\n")) == ["Saw", "Mill 1", "Mill 2"]


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *(("count", cell) for cell in ("2.5", "-1", "0", "2 h", "two")),
        *(("hours", cell) for cell in ("40", "2 days", "0.0")),
        *(("speed", cell) for cell in ("0", "-1", "fast", "2 h")),
        ("shifts", "2"),
        ("down", "soon"),
    ],
)
def test_a_bad_cell_is_refused_with_its_place(title, cell):
    assert_refused(f"machine,{title}\nSaw,\nMill,{cell}\n", f'row 3, column B "{title}"', f'"{cell}"')


MACHINES = """machine,group,count,hours,down
Mill,,2,,
S1,Saw,,08:00-12:00,2027-03-09
S2,Saw,,,2027-03-08 08:00..09:00
S2,Saw,,,2027-03-11
Total,,2,,
"""


def test_it_gives_groups_counts_hours_and_down_time():
    found = plant(MACHINES)
    assert (names(found), len(found.machines[3].down)) == (["Mill 1", "Mill 2", "S1", "S2"], 2)
    first, second = solve(found).operations
    assert (first["machine"], first["start"]) == ("S2", datetime(2027, 3, 8, 9))
    assert second["finish"] == datetime(2027, 3, 9, 10)


def test_a_groups_own_row_is_no_machine_and_gives_its_members_their_hours():
    found = plant("machine,group,hours\nSaw,,06:00-14:00\nS1,Saw,\nS2,Saw,08:00-12:00\nMill,,\n")
    assert {each.name: each.hours for each in found.machine_table} == {
        "S1": "06:00-14:00",
        "S2": "08:00-12:00",
        "Mill": None,
    }


def test_a_machine_that_is_planned_alone_has_its_own_hours():
    table = b"machine,hours,down\nSaw,08:00-12:00,2027-03-09\nMill,,\n"
    saw, mill = map(solve, read_text(ORDERS, columns="instance=machine", machines=table, **SHIFT))
    assert (saw.status, saw.schedule()[0].finish) == ("optimal", datetime(2027, 3, 10, 10))
    assert mill.schedule()[0].finish == datetime(2027, 3, 8, 11)


def test_a_machine_that_it_lacks_is_named_in_the_orders():
    assert_fault(ORDERS, "bad_row", 'row 3 (job "A"), column C', '"Mill"', machines=b"machine\nSaw\n", **SHIFT)


def test_a_machine_that_is_never_up_is_named():
    orders = ORDERS.replace("2027-03-08", "9")
    assert_fault(orders, "file", "plan.csv", "Mill", machines=b"machine,down\nSaw,\nMill,0..1e9\n")


def test_edits_apply_on_top_of_todays_table():
    edits = {
        "saw": MachineEdit({"hours": "06:00-14:00", "down": "2027-03-12"}),
        "Mill": MachineEdit({"count": ""}, not_down=("2027-03-09",)),
        "Gone": MachineEdit({"count": "3"}),
        "Spare": MachineEdit({"group": "Saws"}, is_added=True),
    }
    today = b"machine,count,down\nSaw,2,2027-03-10\nMill,4,2027-03-09; 2027-03-11\nNew,,\n"
    said = with_options(Said(Mapping(machine_edits=edits)), machines=today, **SHIFT)
    [found] = read_all([("plan.csv", ORDERS.encode())], said)
    table = found.problems[0].machine_table
    assert [(each.name, each.count, each.hours, [begin.day for begin, _ in each.down]) for each in table] == [
        ("Saw", 2, "06:00-14:00", [10, 12]),
        ("Mill", 1, None, [11]),
        ("New", 1, None, []),
        ("Spare", 1, None, []),
    ]


def test_a_machine_may_be_edited_without_a_table():
    said = with_options(Said(Mapping(machine_edits={"Mill": MachineEdit({"count": "2"})})), **SHIFT)
    assert names(read_all([("plan.csv", ORDERS.encode())], said)[0].problems[0]) == ["Saw", "Mill 1", "Mill 2"]


@pytest.mark.parametrize(
    ("cell", "begin", "end"),
    [
        ("46456", (10, 0), (11, 0)),
        ("20270310", (10, 0), (11, 0)),
        ("46456..46457", (10, 0), (12, 0)),
        ("46456.25..46456.5", (10, 6), (10, 12)),
        ("46456.75..46457", (10, 18), (11, 0)),
    ],
)
def test_a_down_time_may_be_a_date_without_its_format(cell, begin, end):
    found = plant(f"machine,down\nSaw,{cell}\nMill,\n")
    assert found.machines[0].down == ((datetime(2027, 3, *begin), datetime(2027, 3, *end)),)


def test_a_serial_in_a_sheet_is_a_date_and_minutes_stay_minutes():
    sheet = xlsx(Machines=[["Machine", "Down"], ["Saw", 46456], ["Mill", None]])
    [found] = read(ORDERS.encode(), machines=sheet, **SHIFT)
    assert found.machines[0].down == ((datetime(2027, 3, 10), datetime(2027, 3, 11)),)
    found = plant("machine,down\nSaw,46456..46500\nMill,\n", ORDERS.replace("2027-03-08", "9"), unit="minutes", start=0)
    assert found.machines[0].down == ((46456, 46500),)


def test_the_order_of_dates_is_settled_once_for_all_down_times():
    found = plant("machine,down\nMill,\n" + "".join(f"Saw,{day}/04/2027\n" for day in range(1, 29)))
    assert [begin for begin, _ in found.machines[1].down] == [datetime(2027, 4, day) for day in range(1, 29)]


@pytest.mark.parametrize(
    "columns", ["machine=Kit,count=How many", "machine=A,count=2", {"machine": "kit", "count": "B"}]
)
def test_the_columns_can_be_named(columns):
    found = plant("Our park,\nKit,How many\nSaw,1\nMill,2\n", machine_columns=columns)
    assert names(found) == ["Saw", "Mill 1", "Mill 2"]


def test_a_column_can_be_turned_off():
    assert names(plant("machine,count\nSaw,1\nMill,2\n", machine_columns="count=none")) == ["Saw", "Mill"]


def test_the_names_are_found_by_their_cells_and_a_named_column_must_exist():
    table = "count,Kit\n1,Saw\n2,Mill\n"
    assert names(plant(table)) == ["Saw", "Mill 1", "Mill 2"]
    assert (
        reading(ORDERS, machines=table.encode(), machine_columns="hours=Shift", **SHIFT).doubts[0].kind
        == "machine_columns"
    )


@pytest.mark.parametrize(
    ("cell", "default", "hours"),
    [
        ("16", "08:00-16:00", "08:00-24:00"),
        ("7.5", "mon-thu 7-16; fri 7-12", "07:00-14:30"),
        ("7:30", None, "00:00-07:30"),
        ("450 min", None, "00:00-07:30"),
        ("24", None, "00:00-24:00"),
        ("24", "08:00-16:00", "08:00-08:00"),
    ],
)
def test_hours_may_be_a_number_a_day(cell, default, hours):
    found = plant(f"machine,hours\nSaw,{cell}\nMill,\n", hours=default)
    assert found.machines[0].hours == hours


def test_a_letter_names_a_column_even_if_a_machine_is_called_so():
    assert names(plant("Kit\nSaw\nA\nMill\n", machine_columns="machine=A")) == ["Saw", "A", "Mill"]


def test_a_list_without_machines_may_use_any_of_the_table():
    found = plant("machine,count\nLoom,2\nOld loom,\n", "job,hours,due\nA,2,0\nB,2,0\nC,2,0\n")
    assert {row["machine"] for row in solve(found).operations} == {"Loom 1", "Loom 2", "Old loom"}


SET_UP = "job,machine,hours,setup,due\nA,Saw,6,1,0\nB,Mill,3,0,0\n"


@pytest.mark.parametrize(
    "rows",
    [
        "speed\nSaw;0.8\nMill;",
        "Speed\nSaw;80%\nMill;-",
        "Efficiency\nSaw;80\nMill;100",
        "OEE (%)\nSaw;80,0 %\nMill;100",
        "speed\nSaw;0,8\nSaw;\nMill;100%",
    ],
)
def test_a_speed_divides_the_duration_and_not_the_set_up(rows):
    table = f"machine;{rows}\n".encode()
    assert solve(one(SET_UP, machines=table)).objective == 8.5 + 3
    assert solve(one(SET_UP, machines=table, ignore="speed")).objective == 7 + 3


def test_speeds_that_mix_shares_and_percentages_are_asked_about():
    assert '"speed"' in doubt(SET_UP, machines=b"machine,speed\nSaw,0.8\nMill,90\n").text


def test_an_unused_column_of_numbers_is_a_doubt_whose_answers_work():
    settled = after_each_answer(ORDERS, "others", machines=b"machine,Cap (hours)\nSaw,2\nMill,4\n", **SHIFT)
    firsts = [each.machine_table[0] for each in settled]
    assert [(each.speed, each.count, each.hours) for each in firsts] == [
        (2, 1, None),
        (1, 2, None),
        (1, 1, "08:00-10:00"),
        (1, 1, None),
    ]


def test_a_column_of_the_tables_names_is_found():
    text = "job,step,Ort,hours,due\nA,1,Bertha,1,0\nB,1,Otto,1,0\n"
    found = plant("machine\nOtto\nBertha\n", text)
    assert [step.machine for step in found.operations] == [("Bertha",), ("Otto",)]


@pytest.mark.parametrize("replaced", ["", "07:00-15:00"])
def test_with_the_orders_alone_edits_hold_and_the_other_machines_stay_as_in_the_last_plan(replaced):
    orders = "Order,Machine,Hours,Due\nA,Saw,1,2027-03-09\nB,Mill,1,2027-03-09"
    edits = {
        "Mill": MachineEdit({"hours": "06:00-14:00", "count": "2"}, {"hours": replaced, "count": ""}),
        "Spare": MachineEdit({"speed": "50%"}, is_added=True),
    }
    said = with_options(Said(Mapping(machine_edits=edits)), **SHIFT)
    monday = book(Orders=orders, Machines=f"Machine,Hours\nSaw,10:00-12:00\nMill,{replaced}")
    [plant] = read_all([("monday.xlsx", monday)], said)[0].problems
    for _ in range(2):
        [fresh] = read_all([("next.csv", orders.encode())], as_before(plant, said))[0].problems
        plant = following(solve(plant, "edd"), fresh)
        hours = {"Saw": "10:00-12:00", "Mill 1": "06:00-14:00", "Mill 2": "06:00-14:00", "Spare": None}
        assert ({each.name: each.hours for each in plant.machines}, warnings(fresh)) == (hours, "")
