"""Whatever comes in, the readers return instances that can be solved and exported, or raise our own error."""

import contextlib
import io
import json
import random
import zipfile
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from solver import InputError, read, solve
from solver.exports import export
from solver.reading.files import read_all
from solver.reading.options import Said, answered, with_options
from solver.reading.report import findings
from tests.support.files import ods, xls, xlsx, zipped
from tests.support.reading import SHIFT

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)

WORDS = st.sampled_from(
    'job|p|d|due (h)|Duration (min)|instance|unit|weight|Total|| |"|#|-|x|0|5|-3|2.5|2,5|1.250|1,250|1e400|1e-30|1:30|'
    "25:00|3 d|1h30|٣|²|2027-03-15|03/04/05|0001-01-01|9999-12-31 24:00|2027-03-15T10:00Z|0001-01-01T00:00+05:00|"
    f"46461|pt|PT5M|e5|1.|.|1e5.5|(|5 months|n=3|90%|{'9' * 30}".split("|")
)
OPTIONS = st.sampled_from(
    [{}, SHIFT, SHIFT | {"unit": "days"}, {"start": "3"}, {"columns": "duration=B,due=A"}, {"decimal": "comma"}]
)
KEYS = st.sampled_from(["p", "d", "job", "jobs", "name", "start", "unit", "columns", "data", "\ud800", ""])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-5, 50) | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4),
    max_leaves=12,
)
ROWS = [["job", "Duration (h)", "due"], ["A", 5, date(2027, 3, 9)], ["B", 2.5, date(2027, 3, 10)]]


def outcome(data, **options):
    """ "read" or "refused". Any other error fails the test."""
    with contextlib.suppress(InputError):
        instances = read(data, **options)
        assert instances
        assert export([solve(instance, "edd") for instance in instances], "csv")
        return "read"
    return "refused"


@seeded
@given(st.binary(max_size=200) | st.text(max_size=100).map(lambda text: text.encode(errors="replace")))
def test_arbitrary_bytes(data):
    assert outcome(data) in ("read", "refused")


@settings(seeded, max_examples=600)
@given(
    st.sampled_from(
        ["", "p|d", "job|Duration (h)|due", "instance|p|d|unit", "machine|p|d|step", "p|d|progress|release"]
    ),
    st.lists(st.lists(WORDS, min_size=1, max_size=4), max_size=4),
    st.sampled_from(";,\t "),
    OPTIONS,
)
def test_tables_of_awkward_cells(header, rows, separator, options):
    text = "\n".join(separator.join(row) for row in [header.split("|"), *rows])
    assert outcome(text.encode(), **options) in ("read", "refused")


@seeded
@given(JSON, OPTIONS)
def test_arbitrary_json(value, options):
    assert outcome(json.dumps(value).encode(), **options) in ("read", "refused")


def damaged(data, source):
    data = bytearray(data)
    for _ in range(source.randint(1, 4)):
        data[source.randrange(len(data))] = source.choice([source.randrange(256), *b'0 9"<'])
    return bytes(data)


def test_damaged_files():
    source, outcomes = random.Random(1), set()
    samples = [
        (zipped({"a.csv": "p,d\n1,2\n"}), 200),
        (xlsx(Jobs=ROWS), 80),
        (xls(Jobs=ROWS), 8),
        (ods(Jobs=ROWS), 8),
    ]
    for data, count in samples:
        outcomes |= {outcome(damaged(data, source), **SHIFT) for _ in range(count)}
    assert outcomes == {"read", "refused"}


def test_workbooks_with_damaged_xml():
    source = random.Random(2)
    with zipfile.ZipFile(io.BytesIO(xlsx(Jobs=ROWS))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    names = [name for name in parts if name.startswith("xl/") and "theme" not in name]
    chosen = (source.choice(names) for _ in range(80))
    assert {outcome(zipped(parts | {name: damaged(parts[name], source)}), **SHIFT) for name in chosen} == {
        "read",
        "refused",
    }


TABLES = {
    "orders": "Order,Item,Qty,Due,Cut,Glue,Status\nA,Pin,2,9,x,3,Open\nB,Nut,3,9,1,,Open\nB,Pin,1,7,,2,Done",
    "flow": "Item,Step,Machine,Minutes each,Setup\nPin,1,Saw,2,1\nPin,2,Mill,1,0\nNut,1,Saw,4,1",
    "matrix": "Item,Saw,Mill\nPin,1,2.5\nNut,0,1",
    "rates": "Process,Machine,pcs/h\nCut,Saw,2\nGlue,Mill,4",
    "machines": "Machine,Count\nSaw,1\nMill,2",
}
CHOICES = {
    "sheet": ["orders", "flow"],
    "skip_sheet": ["flow", "machines", "orders"],
    "join": ["flow", "matrix", "rates", "flow on *", "flow on B=A,Qty=Step", ["matrix", "flow"], "orders"],
    "routings": ["flow", "matrix"],
    "steps_across": ["Cut,Glue", "E:F", "B:A"],
    "machines_across": ["Saw,Mill", "B:C", "Cut"],
    "columns": ["job=none", "duration=Qty", "quantity=Qty,each=#9", "machine=Item", "instance=Status", "step=C"],
    "duration": ["[Qty] * [Setup]", "[flow.Step]"],
    "where": ["Item=Pin", "Machine!=Saw"],
    "same_step": ["either", "all"],
    "unmatched": ["skip"],
    "bad_rows": ["skip"],
}


def outcome_of_tables(seed):
    source = random.Random(seed)
    files = []
    for name in ["orders", *source.sample([*TABLES][1:], source.randint(1, 4))]:
        rows = [line.split(",") for line in TABLES[name].split("\n")]
        for row in source.choices(rows, k=source.choice([0, 0, 1, 3])):
            place = source.randrange(len(row) + 1)
            row[place : place + 1] = source.choice([[], [""], ["tbd"], ["1,250"], ["Total"], ["#N/A"], ["0"], ["Pin"]])
        files.append((name, "\n".join(map(";".join, rows)).encode()))
    options = {option: source.choice(CHOICES[option]) for option in source.sample([*CHOICES], source.randint(0, 4))}
    try:
        said = with_options(Said(), files="together", **options)
    except InputError:
        return "refused"
    for _ in range(4):
        [reading] = read_all(files, said)
        assert json.dumps(findings(reading))
        assert bool(reading.problems) or reading.is_refused, seed
        if not (answers := [(doubt, answer) for doubt in reading.doubts for answer in doubt.answers]):
            break
        said = answered(said, *source.choice(answers))
    return "read" if reading.problems else "refused"


def test_damaged_tables_under_any_options_and_answers():
    assert set(map(outcome_of_tables, range(300))) == {"read", "refused"}
