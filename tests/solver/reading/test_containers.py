"""Workbooks, JSON, archives and folders, and the limits on them."""

import json
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from solver import InputError, read
from solver.reading import building
from solver.reading.files import read_all
from solver.reading.limits import Allowance
from solver.reading.load import sources, workbooks
from solver.reading.options import Said
from tests.support.files import ods, with_part_changed, xls, xlsx, zipped
from tests.support.reading import (
    SHIFT,
    assert_fault,
    jobs,
    offers,
    one,
    read_text,
    reading,
)

CSV = "job,p,d\nA,5,9\nB,2.5,7\n"
ROWS = [["job", "p", "d"], ["A", 5, 9], ["B", 2.5, 7]]
JOBS = [("A", 5, 9), ("B", 2.5, 7)]
RECORDS = [{"job": "A", "p": 5, "d": 9}, {"job": "B", "p": 2.5, "d": 7}]
ARRAYS = {"names": ["A", "B"], "durations": [5, 2.5], "due_dates": [9, 7]}


@pytest.mark.parametrize("workbook", [xlsx, xls, ods])
def test_each_sheet_with_a_job_table_is_an_instance(workbook):
    dated = [["Plan"], ["Order", "Duration (h)", "Due date"], ["007", 3, date(2027, 3, 9)], [12, 1.5, date(2027, 3, 8)]]
    lathe, mill = read_text(workbook(Notes=[["Read me"]], Lathe=ROWS, Mill=dated), **SHIFT)
    assert (lathe.name, jobs(lathe)) == ("plan/Lathe", JOBS)
    assert (mill.name, jobs(mill)) == ("plan/Mill", [("007", 3, 16), ("12", 1.5, 8)])


def test_time_cells_and_offsets_in_a_workbook():
    due = datetime(2027, 3, 8, 12, 30)
    rows = [[], [None, "Duration", "Due"], [None, time(1, 30), due], [None, timedelta(hours=26), due]]
    assert jobs(one(xlsx(Jobs=rows), **SHIFT)) == [("1", 1.5, 4.5), ("2", 26, 4.5)]
    assert_fault(xlsx(Jobs=[*rows[:2], [None, date(2027, 5, 5), 9]]), "bad_row", 'sheet "Jobs", row 3, column B')


def test_a_hidden_sheet_is_named_and_an_unused_one_asked_about():
    assert '"Hidden"' in one(xlsx(Jobs=ROWS, Hidden=ROWS)).notes[0]
    assert offers(xlsx(Jobs=ROWS, Other=[["job", "p"], ["A", 1], ["B", 2]])) == ("others", ["Other", "others"])


def test_a_bad_sheet_does_not_stop_the_others():
    found = reading(xlsx(Good=ROWS, Bad=[["p", "d"], [2, 1], ["x", 1]]))
    assert [instance.name for instance in found.problems] == ["plan/Good"]
    assert 'sheet "Bad", row 3' in found.faults[0].place


def test_a_stray_far_cell_is_refused_before_it_can_exhaust_memory(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_SHEET_CELLS", 200_000)  # the memory that it may fill follows from this
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    stray = with_part_changed(xlsx(Jobs=ROWS), "xl/worksheets/sheet1.xml", b"</sheetData>", far)
    assert_fault(stray, "file", "plan.csv", "200,000 cells")
    repeated = with_part_changed(
        ods(Jobs=ROWS), "content.xml", b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">'
    )
    assert_fault(repeated, "file", "plan.csv")


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        "\n".join(map(json.dumps, RECORDS)),
        "// exported\n" + json.dumps(RECORDS, indent=1),
        json.dumps({"meta": {"by": "erp"}, "data": {"jobs": RECORDS}}),
        json.dumps({"jobs": RECORDS, "sites": [{"city": "Ulm"}]}),
        json.dumps([RECORDS[0] | {"tags": ["x"]}, {"JOB": "B", "P": "2,5", "d": 7}]),
        json.dumps(ARRAYS),
        json.dumps(ROWS),
        json.dumps({"columns": ROWS[0], "data": ROWS[1:]}),
        json.dumps({"A": {"p": 5, "d": 9}, "B": {"p": 2.5, "d": 7}}),
        json.dumps({"job": {"0": "A", "1": "B"}, "p": {"0": 5, "1": 2.5}, "d": {"0": 9, "1": 7}}),
    ],
)
def test_json_shapes(text):
    assert jobs(one(text)) == JOBS


def test_json_with_several_instances():
    lines = [{"name": "mon", "t0": 3, "jobs": RECORDS}, {"name": "tue", "unit": "h", **ARRAYS}]
    monday, tuesday = read_text("\n".join(map(json.dumps, lines)))
    assert (monday.name, monday.start, tuesday.name, tuesday.unit) == ("plan/mon", 3, "plan/tue", "hours")
    assert [instance.name for instance in read_text(json.dumps({"a": RECORDS, "b": ARRAYS}))] == ["plan/a", "plan/b"]
    weighted = one('{"p": [1.250], "d": [2], "w": [3]}')
    assert (weighted.durations, weighted.weights) == ((1.25,), (3,))


def test_lists_of_ids_beside_a_job_list_are_no_instances():
    for ids in ({"0": {"71": [10, 20], "72": [11, 21]}}, [[1, 2], [2, 3]]):
        assert one(json.dumps({"jobs": [{"p": 5, "d": 9}], "links": ids}), ignore="others").durations == (5,)


@pytest.mark.parametrize(
    ("text", "kind", "place", "value"),
    [
        ('[{"p": 1, "d": 2},]', "file", "line 1, column 1", ""),
        ('{"p": [1, 2], "d": [2]}', "file", "plan.csv", '"p" has 2, "d" has 1'),
        ('[{"p": 1, "d": 2}, {"d": 1, "job": "B"}]', "bad_row", "record 2", ""),
        ('[{"p": 1, "d": 2}, {"d": 1}]', "bad_row", "record 2", ""),
        ('[{"p": 1, "d": 2, "p": 3}]', "file", "plan.csv", '"p"'),
        ('[{"p": true, "d": 2}]', "bad_row", "record 1", '"true"'),
        ('[{"p": [1], "d": [2]}, {"p": [], "x": {}}]', "file", "item 2", ""),
        ("[]", "file", "plan.csv", ""),
        pytest.param("[" * 100_000, "file", "plan.csv", "8 deep", id="deep"),
    ],
)
def test_json_faults(text, kind, place, value):
    assert_fault(text, kind, place, value)


def test_archives_and_folders(tmp_path):
    files = {
        "week/a.csv": CSV,
        "week/bad.csv": "p,d\n2,1\nx,1\n",
        "week/notes.pdf": "%PDF",
        "__MACOSX/week/._a.csv": "x",
    }
    files |= {"more.zip": zipped({"b.xlsx": xlsx(Jobs=ROWS), "old/a.csv": CSV})}
    (tmp_path / "all.zip").write_bytes(zipped(files))
    for name in ("10.csv", "9.csv", ".hidden.csv", "~$lock.xlsx"):
        (tmp_path / name).write_text(CSV)
    readings = read_all([tmp_path], Said())
    assert [instance.name for each in readings for instance in each.problems] == [
        "9",
        "10",
        "week/a.csv",
        "b",
        "old/a.csv",
    ]
    assert [each.source for each in readings if each.faults] == [f"{tmp_path}/all.zip/week/bad.csv"]
    assert [each.source for each in readings if each.is_passed_over] == [f"{tmp_path}/all.zip/week/notes.pdf"]


def test_the_same_file_twice_gives_two_names():
    readings = read_all([("a.csv", CSV.encode())] * 3, Said())
    assert len({each.problems[0].name for each in readings}) == 3


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: it cannot be opened"):
        read(tmp_path / "gone.csv")


def test_bad_archives():
    nested = zipped({"a.csv": CSV})
    for _ in range(3):
        nested = zipped({"inner.zip": nested})
    assert_fault(nested, "file", "plan.csv", "3 deep")
    assert_fault(zipped({"a.csv": CSV})[:-10], "file", "plan.csv", "damaged")
    assert_fault(zipped({}), "file", "plan.csv", "no job lists")
    assert_fault(zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2), "file", "plan.csv", "unusual method")


def test_size_limits_are_checked_before_unpacking(monkeypatch):
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    monkeypatch.setattr(sources, "unpack", pytest.fail)
    for data, allowance in [
        (BIG_ZIP, Allowance(bytes=10_000)),
        (BIG_BOOK, Allowance(bytes=10_000)),
        (BIG_ZIP, Allowance(instances=1)),
    ]:
        [file] = sources.files_of(("big", data), allowance)
        assert "past its limit" in str(file.content)


BIG_ZIP = zipped({"a.csv": "0" * 9_000, "b.csv": "0" * 9_000})
BIG_BOOK = zipped({"xl/workbook.xml": "0" * 20_000})


def test_the_limits_on_jobs_and_columns():
    assert len(one("p,d\n" + "1,2\n" * 100_000)) == 100_000
    assert_fault("p,d\n" + "1,2\n" * 100_001, "file", "plan.csv", "100,000 jobs")
    assert_fault("p,d" + ",x" * 1000 + "\n1,2\n", "file", "plan.csv", "1,000 columns")


def test_too_many_instances_are_refused_before_any_is_built(monkeypatch):
    monkeypatch.setattr(building, "instance_of", None)
    text = "instance,p,d\n" + "".join(f"{n},1,2\n" for n in range(50_001))
    assert_fault(text, "file", "plan.csv", "50,000 instances")


def test_a_list_far_past_the_limit_is_refused_without_being_read_to_its_end():
    unreadable = '"an open quotation mark,2\n'
    assert_fault("p,d\n" + "1,2\n" * 200_000 + unreadable, "file", "plan.csv", "100,000 jobs")
