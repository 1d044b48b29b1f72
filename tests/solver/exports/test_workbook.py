"""The workbook as people see it, and as scripts do."""

import io
import re
from datetime import date, datetime

import openpyxl

from solver import Job, Machine, Operation, Plant, generate_plant, read, solve
from solver.exports import Unsolved, dispatch_lists, export
from solver.formatting import warning
from solver.model.plant.reasons import Explainer
from tests.support.reading import SHIFT, read_text
from tests.support.saved_plants import RISKY, plant_under_way


def book_of(*outcomes):
    return openpyxl.load_workbook(io.BytesIO(export(outcomes, "xlsx")))


def in_view(sheet):
    """The rows that a person sees, by the labels that the headers show."""
    spans = [range(each.min, each.max + 1) for each in sheet.column_dimensions.values() if each.hidden]
    header, *rows = ([cell for cell in row if not any(cell.column in span for span in spans)] for row in sheet.rows)
    labels = [found[1] if (found := re.search('"(.*)"', cell.number_format)) else cell.value for cell in header]
    return [dict(zip(labels, (cell.value for cell in row), strict=True)) for row in rows]


def friday():
    """Lid is due on Friday, and is ready on Monday."""
    jobs = [
        Job(
            "Cup", [Operation("Press", 360, needs=["Mould", "Ann"], locked=datetime(2027, 3, 12, 8))], date(2027, 3, 12)
        ),
        Job(
            "Lid",
            [Operation("Press", 180, needs="Mould"), Operation("Saw", 60, extras={"start": "=1"})],
            date(2027, 3, 12),
        ),
    ]
    machines = [Machine("Press"), Machine("Saw"), Machine("Mould", kind="tool"), Machine("Ann", kind="operator")]
    week = {"start": datetime(2027, 3, 12, 8), "unit": "minutes", "hours": "mon-fri 08:00-16:00"}
    return solve(Plant(jobs, machines, **week, notes=["Read as hours.", warning("Shift is not used.")]))


def test_scripts_find_the_released_sheets_and_columns_in_their_places():
    book = book_of(solve(generate_plant(jobs=4, machines=2, shifts=True, tardiness_factor=1), "edd"))
    released = {
        "Operations": "position job step machine duration due start finish tardiness operation unit plant",
        "Jobs": "job due start finish tardiness work steps unit",
        "Why late": "job due finish tardiness finish_alone release links work changeovers waits off queueing "
        "queued_at queued_behind unit",
        "Queues": "machine queueing late_jobs unit",
        "Summary": "status total_tardiness lower_bound gap unit job_count late_jobs seconds notes",
    }
    assert (book.sheetnames[:5], book.active.title) == ([*released], "Operations")
    for name, titles in released.items():
        expected = ("instance", "method", *titles.split())
        assert next(book[name].values)[: len(expected)] == expected


def test_a_planner_sees_days_late_the_load_and_a_list_for_each_machine_tool_and_operator():
    book = book_of(friday())
    assert book.sheetnames[5:] == ["Notes", "Load", "Press", "Saw", "Mould", "Ann"]
    lid = in_view(book["Jobs"])[1]
    assert (lid["Order"], lid["Late by (working minutes)"], lid["Days late"]) == ("Lid", 120, 1)
    assert [[*row.values()] for row in in_view(book["Load"])] == [
        ["Press", 2, 9, 0, 10, 0.9],
        ["Saw", 1, 1, 0, 10, 0.1],
        ["All machines", 3, 10, 0, 20, 0.5],
        ["Mould", 2, 9, 0, 10, 0.9],
        ["All tools", 2, 9, 0, 10, 0.9],
        ["Ann", 1, 6, 0, 10, 0.6],
        ["All operators", 1, 6, 0, 10, 0.6],
    ]
    assert "Work (hours)" in in_view(book["Load"])[0]
    assert [(row["Order"], row["With"], row["Remark"]) for row in in_view(book["Press"])] == [
        ("Cup", "Mould, Ann", "Locked"),
        ("Lid", "Mould", None),
    ]
    assert [(row["Machine"], row["With"]) for row in in_view(book["Ann"])] == [("Press", "Mould")]
    assert in_view(book["Notes"])[0]["Note"] == "Warning: Shift is not used."


def test_why_late_names_tools_and_breakdowns():
    jobs = [Job("A", [Operation("X", 4, needs="Mould")], 4), Job("B", [Operation("Y", 3, needs="Mould")], 5)]
    plan = solve(Plant(jobs, [Machine("X"), Machine("Y", down=[(5, 6)])]), "edd")
    [row] = in_view(book_of(plan)["Why late"])
    labels = ("Order", "Late by", "Main cause", "Waiting for tools or operators", "Waited for", "Breakdowns")
    assert [row[label] for label in labels] == ["B", 3, "Waiting for Mould", 4, "Mould: 4", "Y: 1"]


def test_nothing_for_programs_is_in_view():
    for seed in range(12):
        plant = plant_under_way(seed)
        for sheet in book_of(solve(plant, "edd"), Unsolved("big", "exact", "failed", "Its worker died.")):
            for row in in_view(sheet):
                ours = {label: cell for label, cell in row.items() if cell not in RISKY}
                assert not [label for label in ours if "_" in label], (seed, sheet.title)
                assert not [cell for cell in ours.values() if re.search(r'[{\[]["\[]|--', str(cell))], (
                    seed,
                    sheet.title,
                )


def test_any_machine_name_gives_a_sheet_and_stays_text():
    names = ["Summary", "jobs 2", "=A1", "a/b", "a:b", "'q'", "???", "x" * 40, "x" * 41, "History", "&F", "😀" * 31]
    plan = solve(Plant([Job(name, [Operation(name, 1)], 0) for name in names]), "edd")
    book = book_of(plan)
    lists = [in_view(book[name])[0] for name in book.sheetnames[6:]]
    assert sorted(row["Order"] for row in lists) == sorted(names)
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert [plant.names for plant in read(export([plan], "xlsx"))] == [tuple(names)]


def test_very_many_machines_share_one_sheet(monkeypatch):
    monkeypatch.setattr(dispatch_lists, "_MOST_SHEETS", 3)
    rows = in_view(book_of(friday())["Dispatch lists"])
    assert [row["Machine, tool or operator"] for row in rows] == ["Press", "Press", "Saw", "Mould", "Mould", "Ann"]


def test_a_workbook_says_when_it_has_no_room_for_the_lists(monkeypatch):
    monkeypatch.setattr(dispatch_lists, "_MOST_CELLS", 50)
    book = book_of(friday())
    assert book.sheetnames[5:] == ["Notes", "Load"]
    assert "too many steps" in in_view(book["Notes"])[-1]["Note"]


def test_a_list_of_single_machines_gets_their_sheets_and_reads_back_without_them():
    text = "job,machine,duration (h),due\nA,Saw,10,2027-03-08\nB,Mill,2,2027-03-08\nC,Mill,2,2027-03-08\n"
    saw, mill = read_text(text, columns="instance=machine", **SHIFT)
    results = [solve(saw.replace(machine="Saw")), solve(mill.replace(machine="Mill"))]
    book = book_of(*results)
    assert (book.sheetnames[-3], sorted(book.sheetnames[-2:])) == ("Load", ["Mill", "Saw"])
    assert [(row["Job"], row["Days late"]) for row in in_view(book["Saw"])] == [("A", 1)]
    loads = {row["Machine, tool or operator"]: row["Work (hours)"] for row in in_view(book["Load"])}
    assert (loads["Saw"], loads["Mill"]) == (10, 4)
    again = read(export(results, "xlsx"))
    assert [(each.durations, each.extras, each.notes) for each in again] == [
        (each.instance.durations, each.instance.extras, ()) for each in results
    ]


def test_the_reasons_are_worked_out_once(monkeypatch):
    calls = []
    reasons = Explainer.reasons
    monkeypatch.setattr(Explainer, "reasons", lambda explainer, job: calls.append(job) or reasons(explainer, job))
    export([plan := friday()], "xlsx")
    assert len(calls) == plan.late_jobs > 0
