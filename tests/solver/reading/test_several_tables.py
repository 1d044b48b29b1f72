"""Orders whose times, steps or machines stand in other sheets and files."""

import random

import pytest

from solver import read, solve
from solver.reading.files import read_all
from solver.reading.options import Said, answered, with_options
from solver.reading.report import findings
from tests.support.reading import (
    after_each_answer,
    assert_fault,
    book,
    doubt,
    left_out,
    offers,
    one,
    reading,
    routes,
    warnings,
)

ORDERS = "Order,Item,Qty,Due\nA,Pin,2,9\nB,Nut,3,9"
TIMES = "Item,Time per piece (h)\nNut,2\nPin,4\nBolt,1"
STEPS = "Item,Step,Machine,Time per piece (h)\nPin,20,Mill,1\nPin,10,Saw,2\nNut,10,Saw,1"
ROUTED = {"A": [{"Saw": 4}, {"Mill": 2}], "B": [{"Saw": 3}]}


@pytest.mark.parametrize("options", [{}, {"join": "times"}, {"sheet": "Orders", "join": "Times on Item=A"}])
def test_a_sheet_of_times_gives_the_durations(options):
    found = one(book(Times=TIMES, Orders=ORDERS), **options)
    assert (found.name, found.durations) == ("plan", (8, 6))


@pytest.mark.parametrize("above", ["Times by item\n", "Times by item\n\nPrinted,2027-03-01\n", "Plant,North\n\n"])
@pytest.mark.parametrize("below", ["", "Total,,9\n", "\nChecked by the office\n"])
def test_a_joined_table_is_found_by_its_shape(above, below):
    table = f"{above}Aa,Bb,Takes\nPin,x,4\nAa,Bb,Takes\nNut,y,5\n{below}"
    assert one(ORDERS, join=table.encode(), columns="duration=Takes").durations == (4, 5)


@pytest.mark.parametrize("option", ["join", "routings"])
def test_headers_that_mean_nothing_can_all_be_named(option):
    content = book(S1="Aa1,Aa2,Aa3,Aa4\nA,Pin,2,9\nB,Nut,3,9", S2=STEPS.replace(STEPS[:36], "Bb1,Bb2,Bb3,Bb4"))
    columns = "job=Aa1,quantity=Aa3,due=Aa4,step=Bb2,machine=Bb3,each=Bb4"
    assert routes(one(content, sheet="S1", columns=columns, **{option: "S2"})) == ROUTED


@pytest.mark.parametrize(
    ("ours", "theirs", "keys"),
    [
        ("Aa,Bb,Cc\nW1,pin,10\nW2,nut,20", "Dd,Ee\n10,PIN\n20,PIN\n10,Nut", (("Bb", "Ee"),)),
        ("Aa,Bb\n007001,x\n7002.0,y", "Cc,Dd\n7001,1\n7002,2", (("Aa", "Cc"),)),
        ("Item,Order\npin,W1\npin,W2\nnut,W3", "Order,Item,Hh\nW1,pin,1\nW2,pin,2\nW3,nut,1", (("Order", "Order"),)),
        ("Aa,Bb,Hh\npin,M,1\nnut,N,1", "Cc,Dd,Hh\npin,M,3\npin,N,4\nnut,N,5", None),
        ("Aa,Bb\nW1,1\nW2,2", "Cc,Dd\n1,4.5\n2,7.5", None),
    ],
)
def test_keys_are_found_from_the_cells_or_asked_for(ours, theirs, keys):
    found = reading(ours, join=theirs.encode())
    assert (found.mapping.uses_of("join")[0].keys, found.doubts[0].kind == "keys") == (keys, keys is None)


def test_a_join_agrees_with_nested_loops():
    for seed in range(40):
        source = random.Random(seed)
        ours, theirs = (
            [(source.choice("abc"), source.randint(1, 3), f"{side}{at}") for at in range(source.randint(1, 8))]
            for side in "LR"
        )
        left = "Aa,Bb,Cc,Zz\n" + "".join(f"{a},{b},{name},x\n" for a, b, name in ours)
        right = "Dd,Ee,Ff,Yy\n" + "".join(f"{a.upper()},0{b},{name},y\n" for a, b, name in theirs)
        frame = reading(left, join=("right on Aa=Dd,Bb=Ee", right.encode())).frame
        pairs = [
            (mine[2], name) for mine in ours for name in [each[2] for each in theirs if each[:2] == mine[:2]] or [""]
        ]
        assert list(zip(frame.find("Cc").texts, frame.find("Ff").texts, strict=True)) == pairs, seed


def test_a_join_that_is_too_large_is_refused_by_its_key():
    table = ("times on Site=Plant", b"Plant,Hours\n" + b"North,1\n" * 501)
    assert_fault("Order,Site,Due\n" + "W,North,9\n" * 1000, "file", "plan.csv", "501,000 rows", join=table)


def test_joins_apply_in_turn_and_one_route_may_serve_all_orders():
    content = book(Orders=ORDERS, Route="Step,Machine\n1,Saw\n2,Mill", Rates="Press,Rate (pcs/h)\nSaw,1\nMill,2")
    found = one(content, join=["Route on *", "Rates on Machine=Press"])
    assert routes(found) == {"A": [{"Saw": 2}, {"Mill": 1}], "B": [{"Saw": 3}, {"Mill": 1.5}]}


@pytest.mark.parametrize("option", ["join", "routings"])
def test_two_lines_of_one_order_are_two_jobs(option):
    found = one(book(Orders=ORDERS.replace("B,", "A,"), Flow=STEPS), **{option: "Flow"})
    assert routes(found) == {"A": ROUTED["A"], "A (2)": ROUTED["B"]}


def test_a_finished_line_of_an_order_lends_its_due_date_to_no_other():
    found = one("Order,Item,Qty,Due,Status\nA,Pin,1,9,Open\nA,Nut,1,30,Done\n", routings=STEPS.encode())
    assert [(job.name, job.due) for job in found.jobs] == [("A", 9)]


def test_a_sheet_of_each_orders_own_operations_is_joined_by_the_order():
    steps = "Order,Item,Step,Machine,Duration\nA,Pin,1,Saw,2\nB,Pin,1,Saw,5\nB,Pin,2,Mill,1"
    found = one(book(Orders="Order,Item,Qty,Due\nA,Pin,2,9\nB,Pin,3,9", Steps=steps))
    assert routes(found) == {"A": [{"Saw": 2}], "B": [{"Saw": 5}, {"Mill": 1}]}


@pytest.mark.parametrize(
    "table", [STEPS.replace("20,Mill", "10,Mill"), "Item,Machine,Each\nPin,Mill,1\nPin,Saw,2\nNut,Saw,1"]
)
def test_several_joined_rows_for_one_step_are_asked_about(table):
    found = after_each_answer(book(Orders=ORDERS, Flow=table), "same_step")
    assert [routes(each)["A"] for each in found] == [[{"Mill": 2, "Saw": 4}], [{"Mill": 2}, {"Saw": 4}]]


def test_a_joined_time_beside_quantities_is_asked_about():
    found = after_each_answer(ORDERS, "duration", join=b"Item,Duration\nPin,2\nNut,4\n")
    assert [each.durations for each in found] == [(4, 12), (2, 4)]


def test_a_jobs_own_rows_stay_its_steps_when_a_matrix_gives_their_machines():
    content = book(Orders="Order,Finish,Hours,Due\nA,Matt,2,9\nA,Gloss,3,9", Can="Finish,L1,L2\nMatt,1,1\nGloss,0,1")
    for across in ("L1,L2", "Can.L1:L2"):
        assert routes(one(content, join="Can", machines_across=across)) == {"A": [{"L1": 2, "L2": 2}, {"L2": 3}]}


def test_times_side_by_side_are_offered_as_machines():
    options = {"join": b"Item,Press 1,Press 2\nPin,2,3\nNut,,4\n"}
    across = next(each for each in doubt(ORDERS, **options).answers if each.option == "machines_across")
    per_piece = reading(ORDERS, across, **options).doubts[0].answers[0]
    [found] = reading(ORDERS, across, per_piece, **options).problems
    assert routes(found) == {"A": [{"Press 1": 4, "Press 2": 6}], "B": [{"Press 2": 12}]}


def test_columns_of_steps_hold_ticks_or_times():
    timed = one("Order,Due,Print (min),Glue (h)\nA,9,30,2\nB,9,,1.5\nC,9,0,no\n", steps_across="C:D", unit="hours")
    assert routes(timed) == {"A": [{"Print": 0.5}, {"Glue": 2}], "B": [{"Glue": 1.5}]}
    assert '"C"' in warnings(timed)
    ticked = book(
        Orders="Order,Qty,Due,Print,Glue\nA,6,9,X,yes\nB,4,9,,1", Rates="Process,Machine,pcs/h\nPrint,P,3\nGlue,G,2"
    )
    [found] = reading(ticked, doubt(ticked).answers[0]).problems
    assert routes(found) == {"A": [{"P": 2}, {"G": 3}], "B": [{"G": 2}]}


def test_routings_may_mix_their_times_and_print_a_key_once():
    flow = b"Item,Step,Machine,Each,Rate (pcs/h),Duration (min),Setup (h)\n,,,min,,,\n"
    flow += b"Pin,1,Saw,30,,,1\n,2,Mill,,4,,1\n,3,Oven,,,90,0\n"
    orders = "Order,Item,Qty,Due,Status\nA,pin,2,9,Open\nB,Gone,1,9,Done\n"
    assert routes(one(orders, routings=flow, unit="hours")) == {"A": [{"Saw": 2}, {"Mill": 1.5}, {"Oven": 1.5}]}


def test_a_workbook_carries_its_machines_routings_and_tools():
    content = book(
        Orders="Order,Item,Qty,Due\nA,Pin,30,2\nB,pin,60,9",
        Routings="Item,Step,Machine,Minutes each,Setup (h),Tool\nPin,10,Saw,2,0.5,\nPin,20,Mill,1,,T1",
        Machines="Machine,Count\nSaw,1\nMill,unlimited",
    )
    found = one(content, unit="hours")
    assert routes(found) == {"A": [{"Saw": 1.5}, {"Mill": 0.5}], "B": [{"Saw": 2.5}, {"Mill": 1}]}
    assert ([each.name for each in found.resources], solve(found).objective) == (["T1"], 0)


def test_a_shared_header_is_named_with_its_table():
    content = book(Orders="Order,Item,Hours,Setup,Due\nA,Pin,2,5,9\nB,Nut,3,5,9", Times="Item,Setup\nPin,1\nNut,2")
    found = after_each_answer(content, "setup", join="Times", columns="setup=Setup")
    assert [each.durations for each in found] == [(7, 8), (3, 5)]
    assert one(content, join="Times", columns="setup=Times.Setup").durations == (3, 5)
    options = {"duration": "[Hours] + [orders.setup]", "where": "Times.Setup=2", "ignore": "setup"}
    assert one(content, join="Times", **options).durations == (8,)


def test_a_fault_names_where_the_cell_really_stands():
    content = book(Orders=f"Backlog\n{ORDERS}\nC,Pin,1,soon", Times=TIMES.replace("Nut,2", "Nut,tbd"))
    assert [fault.place for fault in reading(content, join="Times").faults] == [
        'plan.csv, sheet "Times", row 2 (job "B"), column B "Time per piece (h)"',
        'plan.csv, sheet "Orders", row 5 (job "C"), column D "Due"',
    ]
    across = "Order,Due,Print,Glue\nA,9,1,2\nB,9,3,tbd\n"
    assert_fault(across, "bad_row", 'row 3 (job "B"), column D "Glue"', '"tbd"', steps_across="C:D")


def test_rows_without_a_match_are_refused_by_key_or_left_out():
    content = book(Orders=f"{ORDERS}\nC,Cog,1,9\nD,Cog,1,9", Times=TIMES)
    assert_fault(content, "unmatched", 'sheet "Orders", row 4', '"Cog"')
    assert left_out(content, unmatched="skip") == {"C": "unmatched", "D": "unmatched"}


def test_each_table_keeps_its_own_decimal_mark():
    times = b"Item;Time per piece (h)\nPin;1,250\nNut;0,5\n"
    assert one("Order,Item,Qty,Due\nA,Pin,2.0,9.5\nB,Nut,3,9\n", join=times).durations == (2.5, 1.5)


@pytest.mark.parametrize("legend", ["Order,Its number\nHours,How long\nDue,When", "See the office"])
@pytest.mark.parametrize("options", [{}, {"bad_rows": "skip"}, {"columns": "job=Order,duration=Hours,due=Due"}])
def test_a_sheet_of_explanations_is_skipped(legend, options):
    found = one(book(Legend=legend, Orders="Order,Hours,Due\nA,1,9\nB,2,9"), **options)
    assert (found.name, found.durations) == ("plan", (1, 2))


def test_only_the_named_sheets_hold_orders():
    content = book(May="Order,Hours,Due\nA,1,9", June="Order,Hours,Due\nA,2,9", Old="Order,Hours,Due\nA,x,9")
    assert {each.name: each.durations for each in read(content, sheet=["June", "may"])} == {
        "jobs/May": (1,),
        "jobs/June": (2,),
    }
    assert offers(content, sheet="July") == ("table", ["May", "June", "Old", "July"])


def test_a_sheet_that_only_looks_like_a_machine_table_can_be_skipped():
    content = book(Orders="Order,Machine,Hours,Due\nA,Saw,1,9", Machines="Machine,Fault\nMill,belt")
    assert assert_fault(content, "bad_row", "row 2", '"Saw"').option == "skip_sheet"
    assert routes(one(content, skip_sheet="Machines")) == {"A": [{"Saw": 1}]}


@pytest.mark.parametrize(
    ("sheets", "kind"),
    [
        (
            {"Orders": "Order,Item,Hours,Due\nA,Pin,1,9\nB,Nut,2,9", "Items": "Item,Maker\nPin,North\nNut,South"},
            "others",
        ),
        ({"Orders": "Order,Machine,Hours,Due\nA,P1,1,9\nB,P2,2,9", "Park": "EQP,Site\nP1,N\nP2,S"}, "others"),
        ({"Orders": ORDERS.replace("Qty", "Call-off"), "Flow": STEPS}, "quantity"),
        ({"Orders": ORDERS, "Times": TIMES + "\nPin,5"}, "same_step"),
        ({"Orders": ORDERS, "Route": "Step,Machine,Time per piece\n1,Saw,2\n2,Mill,1"}, "keys"),
    ],
)
def test_every_answer_about_a_sheet_gives_a_plan(sheets, kind):
    assert {each.names for each in after_each_answer(book(**sheets), kind)} == {("A", "B")}


def test_of_two_sheets_of_times_either_can_be_joined():
    content = book(Orders=ORDERS, Old=TIMES.replace("4", "5"), New=TIMES)
    answers = [each for found in reading(content).doubts for each in found.answers if each.option == "join"]
    found = [reading(content, each, ignore="others").problems[0] for each in answers]
    assert [each.durations for each in found] == [(10, 6), (8, 6)]


def test_every_table_is_shown_even_if_the_file_is_refused():
    content = book(S1="Aa1,Aa2,Aa3\nA,Pin,9\nB,Cog,9", S2="Bb1,Bb2\nPin,4\nNut,5", S3="Cc1\nSaw")
    assert findings(reading(content, sheet="S1", join="S2", columns="due=Aa3"))["tables"] == [
        {"name": "S1", "taken_for": "orders", "rows": 2},
        {"name": "S2", "taken_for": "join", "rows": 2, "keys": [["Aa2", "Bb1"]], "matched": 1, "unmatched": 1},
        {"name": "S3", "taken_for": "unused", "rows": 1},
    ]


def test_files_may_be_one_plants_tables():
    files = [("more/times.csv", TIMES.encode()), ("orders.csv", ORDERS.encode())]
    [question] = read_all(files, Said())[0].doubts
    together, apart = (read_all(files, answered(Said(), question, answer)) for answer in question.answers)
    assert [(each.name, each.durations) for each in together[0].problems] == [("orders", (8, 6))]
    assert [each.is_refused for each in apart] == [True, True]


@pytest.mark.parametrize("option", ["join", "routings", "machines", "changeovers", "days_off"])
def test_an_upload_opens_no_path(option, tmp_path):
    (path := tmp_path / "times.csv").write_text(TIMES)
    [found] = read_all([("orders.csv", ORDERS.encode())], with_options(Said(), **{option: str(path)}))
    assert ([each.kind for each in found.doubts], len(found.tables)) == (["table"], 1)


@pytest.mark.parametrize("files", [None, "apart", "together"])
def test_a_joined_file_in_the_folder_is_no_list(tmp_path, files):
    (tmp_path / "orders.csv").write_text(ORDERS)
    (tmp_path / "times.csv").write_text(TIMES)
    [found] = read(tmp_path, join=tmp_path / "times.csv", files=files)
    assert (found.name, found.durations) == ("orders", (8, 6))


def test_a_sheet_of_another_workbook_is_named_after_a_colon(tmp_path):
    (master := tmp_path / "master.xlsx").write_bytes(book(Notes="None", Times=TIMES))
    assert one(ORDERS, join=f"{master}:Times on Item=Item").durations == (8, 6)
    assert_fault(ORDERS, "file", "master.xlsx", '"Times"', join=master)
